# What the models of better repairs need of minimal repair, which is their limit.

from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Work

cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil
cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil
cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil

# The relative error that the law leaves in cp + cr H(age), or at an infinite age in cr times the hazard's limit.
cdef double repairs_error(const Law* life, double cp, double cr, double age) noexcept nogil
