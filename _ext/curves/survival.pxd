# A law's survival function as a curve, with what follows from it. Results are stored, once for each law.

from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Curve, Work

cdef struct Survival:
    Curve* curve     # exp(-discount * t) S(t), until what is left of its area is below rounding
    Curve* area      # its integral from 0
    double total     # its integral to infinity, which may be infinite
    double error     # relative, of the integral

cdef int survival(const Law* law, double discount, Survival* out, Work* work) except -1 nogil
cdef Curve* survival_curve(const Law* law, Work* work) except NULL nogil
cdef double law_mean(const Law* law, Work* work) except -1 nogil
cdef double mean_error(const Law* law, Work* work) except -1 nogil

# The relative error of the smaller of F(t) and S(t), for a law whose tails are known only from samples.
cdef double chances_error(const Law* law, double t) noexcept nogil

# H(age + t) - H(age) at n <= BLOCK points, given the latter. It is quicker than `law_gained`, but only its absolute
# error is small.
cdef void gained_since(const Law* law, double age, double hazard, const double* t, int n, double* H) noexcept nogil

# The integral of exp(-discount * t) S(age + t) / S(age), over a length of time that may be infinite.
cdef double remaining_area(const Law* law, double age, double discount, double length, double* error,
                           Work* work) except -1 nogil

# It may end just past `reach`. A rough one has values good to 1e-10, and so areas that are far better.
cdef Curve* survival_until(const Law* law, double reach, bint rough, Work* work) except NULL nogil
