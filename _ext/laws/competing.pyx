"""Competing risks: the first of several parts to fail. Their hazards add."""

from libc.math cimport INFINITY

from overhaul._ext.laws.draws cimport Stream
from overhaul._ext.laws.law cimport (
    FALLING, IRREGULAR, RISING, Family, HazardShape, Law, law_draw, law_end, law_gained, register,
)
from overhaul._ext.laws.parts cimport Part, all_parts, of_parts, whole_of
from overhaul._ext.simd.vector cimport BLOCK

cdef Family COMPETING = of_parts()


cdef void gained(const Law* law, double age, const double* z, int n, double* H, double* h) noexcept nogil:
    cdef double[BLOCK] own_H, own_h
    cdef const Part* part
    cdef int i
    for i in range(n):
        H[i] = h[i] = 0
    for part in whole_of(law).parts[:whole_of(law).n]:
        law_gained(&part.law, age, z, n, own_H, own_h)
        for i in range(n):
            H[i] += own_H[i]
            h[i] += own_h[i]


cdef void hazards(const Law* law, const double* z, int n, double* H, double* h) noexcept nogil:
    gained(law, 0, z, n, H, h)


cdef double draw(const Law* law, Stream* stream) except -1 nogil:
    cdef const Part* part
    cdef double first = INFINITY
    for part in whole_of(law).parts[:whole_of(law).n]:
        first = min(first, law_draw(&part.law, stream))
    return first


cdef double end(const Law* law) noexcept nogil:
    cdef const Part* part
    cdef double first = INFINITY
    for part in whole_of(law).parts[:whole_of(law).n]:
        first = min(first, law_end(&part.law))
    return first


cdef HazardShape hazard_shape(const Law* law) noexcept nogil:
    return FALLING if all_parts(law, FALLING) else RISING if all_parts(law, RISING) else IRREGULAR


COMPETING.hazards, COMPETING.gained, COMPETING.draw, COMPETING.end = hazards, gained, draw, end
COMPETING.hazard_shape = hazard_shape
KIND = register(&COMPETING)
