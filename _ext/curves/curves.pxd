# Functions as piecewise Chebyshev polynomials, on meshes that adapt by themselves.
#
# A curve grows from left to right. Each panel is as wide as its tolerance allows, so the mesh grades itself toward
# singular points and closes in on kinks; kinks that are known beforehand are passed as stops. The mesh depends
# only on the function, never on how far the curve is needed, so a stored curve can be extended later.

from overhaul._ext.runtime.work cimport Curve, Key, Work, key_number
from overhaul._ext.simd.panels cimport Panel

cdef enum:
    MOST_PANELS = 200000

ctypedef int (*Sampler)(void* context, const double* t, double* values) except -1 nogil  # at ORDER points

# Fill a panel's series, given its ends; return its error as a multiple of the tolerance.
ctypedef double (*Trial)(void* context, Panel* panel) except -1 nogil

cdef struct Stops:      # in scratch memory; NULL stands for none
    double* at          # in order
    int n

cdef struct Tolerance:
    double rtol
    double floor        # below this size a value (or the area so far) is held to rtol * floor
    bint by_area        # only the running integral need be accurate; without a floor, values are held to rtol too

# A floor at or below x, from so short a list that assets with nearly the same costs share their curves.
cdef double shared_floor(double x) noexcept nogil

# Building. Set `curve.step` to a first guess of the width. False means that the curve has MOST_PANELS.
cdef Panel* append(Curve* curve, double a, double b, Work* work) except NULL nogil
cdef int append_constant(Curve* curve, double b, double value, Work* work) except -1 nogil
cdef bint advance(Curve* curve, Trial trial, void* context, double rtol, const Stops* stops, double end,
                  Work* work) except -1 nogil
cdef bint fit_next(Curve* curve, Sampler sample, void* context, Tolerance tolerance, const Stops* stops, double end,
                   Work* work) except -1 nogil
cdef int fit(Curve* curve, Sampler sample, void* context, Tolerance tolerance, const Stops* stops, double end,
             Work* work) except -1 nogil

# One panel. Its nodes include both ends, moved just inside, so that neither a jump between them nor one at a stop
# goes unseen or is seen twice.
cdef void panel_nodes(const Panel* panel, double* t) noexcept nogil
cdef const double* node_fractions() noexcept nogil   # of the way from a to b
cdef const double* node_basis() noexcept nogil       # [i * ORDER + j] is T_j at node i
cdef void interpolate(const double* values, double* c) noexcept nogil
cdef double last_terms(const Panel* panel) noexcept nogil  # about the error of the series
cdef double misfit(const double* values) noexcept nogil    # the same, from the values at the nodes
cdef double excess(const Panel* panel, const double* values, double scale, double rtol) noexcept nogil
cdef double panel_area(const Panel* panel) noexcept nogil
cdef void running_mean(const double* c, double* mean) noexcept nogil
cdef void integrate_nodes(const double* values, double* integrals) noexcept nogil  # up to each, if the width is 1
cdef const double* node_weights() noexcept nogil                           # for the last of those
cdef void to_masses(const double* moments, double* masses) noexcept nogil  # at Gauss nodes, with such sums of T_j
cdef void to_powers(const double* c, double* powers) noexcept nogil        # of z, lowest first

# Reading. Outside its panels a curve keeps its end values.
cdef double value_at(const Curve* curve, double t) noexcept nogil
cdef void values_at(const Curve* curve, const double* t, int n, double* y) noexcept nogil
cdef Stops* breaks(const Curve* curve, int parts, Work* work) except NULL nogil  # cut each panel into `parts`
cdef Stops* merge_stops(const Stops* first, const Stops* second, Work* work) except NULL nogil
cdef Stops* new_stops(size_t room, Work* work) except NULL nogil             # empty
cdef Stops* sort_stops(Stops* stops) noexcept nogil

# New curves from old. The first two add to `out` only the panels that it lacks.
cdef int differentiate(Curve* out, const Curve* curve, double sign, Work* work) except -1 nogil
cdef int integrate(Curve* out, const Curve* curve, Work* work) except -1 nogil
cdef int multiply(Curve* out, const Curve* f, const Curve* g, Work* work) except -1 nogil  # as far as both go
cdef int integrate_product(Curve* out, const Curve* f, const Curve* g, Work* work) except -1 nogil
cdef int complement(Curve* out, const Curve* curve, Work* work) except -1 nogil             # 1 - curve
cdef int stretch(Curve* out, const Curve* curve, double scale, double shift, Work* work) except -1 nogil


cdef inline void key_tolerance(Key* key, Tolerance tolerance) noexcept nogil:
    key_number(key, tolerance.rtol)
    key_number(key, tolerance.floor)
    key_number(key, tolerance.by_area)


cdef inline double curve_end(const Curve* curve) noexcept nogil:
    return curve.panels[curve.n - 1].b if curve.n else 0


cdef inline int locate(const Curve* curve, double t) noexcept nogil:
    """The first panel with b >= t, or else the last."""
    cdef int low = 0, n = curve.n, half
    while n > 1:  # with no branch on the data, which the processor could not predict
        half = n >> 1
        low += 0 if curve.panels[low + half - 1].b >= t else half
        n -= half
    return low


cdef inline int count(const Stops* stops) noexcept nogil:
    return stops.n if stops != NULL else 0


cdef inline void add_stop(Stops* stops, double t) noexcept nogil:
    stops.at[stops.n] = t
    stops.n += 1
