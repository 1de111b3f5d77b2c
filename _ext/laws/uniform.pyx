"""The uniform law on [0, 1]."""

from libc.math cimport expm1

from overhaul._ext.laws.hazards cimport uniform_hazards
from overhaul._ext.laws.law cimport RISING, Family, HazardShape, Law, register

cdef Family UNIFORM


cdef void hazards(const Law* law, const double* z, int n, double* H, double* h) noexcept nogil:
    uniform_hazards(z, n, H, h)


cdef double inverse(const Law* law, double H) noexcept nogil:
    return -expm1(-H)


cdef double mean(const Law* law) noexcept nogil:
    return 0.5


cdef double end(const Law* law) noexcept nogil:
    return 1


cdef HazardShape hazard_shape(const Law* law) noexcept nogil:
    return RISING


UNIFORM.hazards, UNIFORM.inverse, UNIFORM.mean, UNIFORM.end = hazards, inverse, mean, end
UNIFORM.hazard_shape = hazard_shape
KIND = register(&UNIFORM)
