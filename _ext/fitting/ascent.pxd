# The search for the maximum of a likelihood, in a family's working parameters.

from overhaul._ext.fitting.sample cimport Sample
from overhaul._ext.laws.estimator cimport Estimator, Jet, Start

cdef enum Finding:
    FOUND, NO_FAILURES, NO_EXPOSURE, ONE_AGE, LOW_BOUNDARY, HIGH_BOUNDARY, FLAT, OUT_OF_RANGE

cdef Start starting_point(const Sample* s, const Estimator* family) noexcept nogil

# Returns a `Finding`. If that is FOUND, `at` has the log-likelihood at (u, v).
cdef int maximize(const Sample* s, const Estimator* family, double* u, double* v, Jet* at) except -1 nogil


cdef inline double profile_slope(Jet a) noexcept nogil:
    return a.u - a.v * (a.uv / a.vv)


cdef inline double profile_curvature(Jet a) noexcept nogil:
    return a.uu - a.uv * (a.uv / a.vv)
