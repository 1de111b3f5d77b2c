# The mean number M of failures by time t, and their rate m, when each repair takes back a share of the age gained.

from overhaul._ext.curves.curves cimport Stops, Tolerance
from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Curve, Work

cdef struct Failures:
    Curve* density
    Curve* count
    Curve* moments      # on each panel of m, its integrals against the terms of a series
    Curve* exposures    # and H at the virtual ages that repairs at its nodes leave
    Law law
    double effect       # the share of age that a repair takes back, above 0
    double kept         # and the share that it leaves, also above 0
    double end          # from this time on M is infinite
    double samples      # of the kernel, so far
    Tolerance tolerance
    Stops law_kinks, kinks

# The stored curves, which are accurate relative to the larger of M and `floor`.
cdef Failures* failures_of(const Law* law, double effect, double floor, Work* work) except NULL nogil

# Add a panel. False means that the mesh has reached the end, or its limit.
cdef bint follow_failures(Failures* failures, Work* work) except -1 nogil

# M and m at n <= BLOCK points, extending as needed. They are NaN where the mesh ran out.
cdef int failure_values(Failures* failures, const double* t, int n, double* M, double* m, Work* work) except -1 nogil


cdef inline double failures_error(const Failures* failures) noexcept nogil:
    return failures.tolerance.rtol + 4 * failures.density.error
