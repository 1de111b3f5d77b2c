# Block replacement, as the limit of partial repair.

from overhaul._ext.runtime.work cimport Work

cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil
cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil
cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil
