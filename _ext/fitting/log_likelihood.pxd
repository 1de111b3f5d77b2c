# The log-likelihood of a sample, with its derivatives in a family's working parameters.

from overhaul._ext.fitting.sample cimport Sample
from overhaul._ext.laws.estimator cimport Estimator, Jet

cdef int log_likelihood(const Sample* s, const Estimator* family, double u, double v, bint derivatives,
                        Jet* out) except -1 nogil
