# The stationary law and the mean remaining life of the wear model, for one policy.

from overhaul._ext.curves.curves cimport Stops
from overhaul._ext.laws.law cimport Law
from overhaul._ext.models.wear_rate cimport WearRate
from overhaul._ext.runtime.work cimport RAISED, Curve, Entry, Work

cdef enum:
    CLIP, SKIP, RESTORE

cdef enum:
    MOST_VISITS = 20000    # in the time that a new unit takes to wear out

cdef struct Wear:
    WearRate rate
    int rule
    Law amount
    double top              # the initial state
    Curve* travel           # these two are a Travel: see wear_rate.pxd
    Curve* slowness
    Curve* overshoot        # P(amount > x) up to the top, or NULL if repairs restore
    Stops* rate_kinks
    Stops* amount_kinks
    double rtol             # of the curves from which only a cost's shares are taken
    double error
    Work* work

cdef struct Stationary:     # not normalised: divide by `total`
    double failed, repairable, total
    Curve* low              # the density up to the threshold
    Curve* high             # and above it, by distance from it
    double error

cdef struct LowLife:        # up to the threshold, the mean life is exp(log_factor) times the curve
    Curve* curve
    double log_factor
    double error            # relative

# A rough one serves only for the shares of time, which are integrals.
cdef int pose_wear(Wear* wear, WearRate rate, int rule, Law amount, double top, bint rough, Work* work) except -1 nogil


cdef inline double area_error(const Curve* curve) noexcept nogil:
    """A curve's error is that of its last terms, which nearly cancel in an integral."""
    return 0.03 * curve.error


cdef int check_visits(const Wear* wear, double visits) except -1 nogil

# Where the equations' coefficients have kinks, as distances sign * (state - origin).
cdef Stops* state_kinks(const Wear* wear, double threshold, double origin, double sign) except NULL nogil

# out(t) = curve(high - t), for t up to high - low.
cdef int mirror(Curve* out, const Curve* curve, double low, double high, Work* work) except -1 nogil

# Under "clip", the density up to the threshold, good by area. It returns the logarithm of p0 on the same scale.
cdef double low_density(const Wear* wear, double visits, double threshold, Curve* density) except? RAISED nogil

# `visits` is their rate. Both make their curves in the entry. `by_area` is enough for the sums and the CDF.
cdef int stationary(const Wear* wear, double visits, double threshold, bint by_area, Entry* entry,
                    Stationary* out) except -1 nogil
cdef int low_life(const Wear* wear, double visits, double threshold, Entry* entry, LowLife* out) except -1 nogil
