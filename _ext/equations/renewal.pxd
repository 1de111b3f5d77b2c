# The renewal function M, which counts the expected replacements by time t, and its density m.

from libc.math cimport pow

from overhaul._ext.curves.curves cimport Stops, Tolerance
from overhaul._ext.laws.law cimport Law, PowerSeries
from overhaul._ext.runtime.work cimport Curve, Entry, Work
from overhaul._ext.simd.panels cimport Panel

cdef struct Renewal:
    Curve* density
    Curve* count
    Curve* survival     # of one cycle; zero past its last panel
    Law law             # if `has_law`, gives F to relative accuracy; otherwise 1 - survival has to do
    bint has_law
    double rate         # 1 / mean
    double horizon      # past it the mesh is sure to run out
    Tolerance tolerance
    bint settled        # past its last panel M rises at `rate`
    double error        # relative to the larger of M and the tolerance's floor, before that of `density`
    Stops kinks
    double period       # if a unit is cut off at this age, with `period_hazard` its H there: see cut_renewal.pyx
    double period_hazard

# The stored renewal function of a law.
cdef Renewal* law_renewal(const Law* law, Tolerance tolerance, Work* work) except NULL nogil

# The same for a cycle known only by its survival curve, which must last as long as the entry. `law` may be NULL.
cdef Renewal* start_renewal(Entry* entry, Curve* sf, const Law* law, const Stops* kinks, double mean,
                            double error, Tolerance tolerance, Work* work) except NULL nogil

# Extend the curves to t, or until they settle. False means that the mesh has reached its limit.
cdef bint renew_until(Renewal* renewal, double t, Work* work) except -1 nogil

# One more panel, for a caller that knows the stops.
cdef bint renew_once(Renewal* renewal, const Stops* stops, double end, Work* work) except -1 nogil

# The chance of a failure by each of ORDER times, which is the right side of the equation.
cdef void first_failures(const Renewal* renewal, const double* t, double* chances) noexcept nogil

# M and m at n <= BLOCK points, extending as needed. They are NaN where the mesh ran out.
cdef int renewal_values(Renewal* renewal, const double* t, int n, double* M, double* m, Work* work) except -1 nogil

# Solve for m on a panel, given each node's row of the matrix but the first, and the right side in panel.c. `rise` gets
# what M gains up to each node, and `counted` its series.
cdef void solve_for_counts(double* matrix, Panel* panel, Panel* counted, double* rise) noexcept nogil

# M and m from a law's own series, at times up to its end. m may be NULL.
cdef void series_renewals(const PowerSeries* series, const double* t, int n, double* M, double* m) noexcept nogil


cdef inline double series_end(const PowerSeries* series) noexcept nogil:
    return series.scale * pow(series.reach, 1 / series.power)


cdef inline double renewal_error(const Renewal* renewal) noexcept nogil:
    return renewal.error + 4 * renewal.density.error
