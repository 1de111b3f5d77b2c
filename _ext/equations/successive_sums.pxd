# The chances that 2, 3, 4, ... draws total less than one point, from the Laplace transform of a smooth law. This
# needs no curve for any sum, but it is accurate only in absolute terms, and it may decline.

from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Work

cdef struct Inversion:   # in scratch memory
    Law law
    double z
    int level, terms     # there are no terms once it has declined
    long n
    const double* transform
    double* power        # this and the rest hold real parts, and then imaginary ones
    double* for_cdf
    double* for_pdf
    double* for_check    # two of them
    double error
    Work* work

# For a law in standard form.
cdef int start_inversion(Inversion* inversion, const Law* law, double z, Work* work) except -1 nogil

# The CDF and the density at z of the sum of n draws. It is quickest if n rises by one from call to call.
cdef bint invert(Inversion* inversion, long n, double* cdf, double* pdf) except -1 nogil
