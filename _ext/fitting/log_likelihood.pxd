# The log-likelihood of a sample, with its derivatives in the working parameters (u, v) of log_likelihood.pyx.

from overhaul._ext.runtime.work cimport Work
from overhaul._ext.simd.vector cimport BLOCK

cdef enum Family:
    FIT_EXPONENTIAL
    FIT_WEIBULL
    FIT_GAMMA
    FIT_LOGNORMAL
    FIT_GOMPERTZ


# A function of (u, v), with its first and second derivatives.
cdef struct Jet:
    double value, u, v, uu, uv, vv


cdef struct Terms:
    double* x
    double* weight
    Py_ssize_t n


cdef struct Sample:
    Terms exact        # each adds weight log f(x)
    Terms survived     # each adds -weight H(x); the weight of an entry is negative
    Terms interval     # each adds weight log(1 - exp(H(x - width) - H(x)))
    double* width      # inf for left censoring
    double log_reference, units, failures
    double last_alive, first_failed  # the greatest x that a unit was seen to survive, and the least x of a failure
    Work* work


cdef int log_likelihood(const Sample* s, Family family, double u, double v, bint derivatives, Jet* out) except -1 nogil


cdef inline int block_size(const Terms* terms, Py_ssize_t start) noexcept nogil:
    return <int>min(terms.n - start, <Py_ssize_t>BLOCK)
