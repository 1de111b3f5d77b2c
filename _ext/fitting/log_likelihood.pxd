# The log-likelihood of a sample, with its derivatives in a family's working parameters.

from overhaul._ext.fitting.sample cimport Sample
from overhaul._ext.laws.estimator cimport Estimator, Jet, Working

cdef int log_likelihood(const Sample* s, const Estimator* family, double u, double v, bint derivatives,
                        Jet* out) except -1 nogil

# log(1 - S(x) / S(x - width)), for n <= BLOCK.
cdef void log_probability(const Estimator* family, const Working* p, const double* x, const double* width, int n,
                          Jet* out) noexcept nogil
