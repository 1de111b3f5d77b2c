# The gamma family, to which the sums of exponential draws belong.

from overhaul._ext.laws.estimator cimport Jet
from overhaul._ext.laws.law cimport HazardShape, Law

cdef Law gamma_law(double shape) noexcept nogil

# The shape of a hazard that is, or starts as, z ** (shape - 1), and never turns.
cdef HazardShape monotone_by_shape(const Law* law) noexcept nogil

# k log k - k - log Gamma(k), with its derivatives in u = log k.
cdef Jet gamma_constant(double k) noexcept nogil
