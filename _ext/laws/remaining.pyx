"""What is left of a life at an age: S(t) = S(age + t) / S(age). Its one part is the whole life."""

from libc.math cimport INFINITY, exp

from overhaul._ext.laws.draws cimport Stream, exponential
from overhaul._ext.laws.law cimport (
    Doubts, Family, HazardShape, Law, law_cumulative, law_doubts, law_end, law_gained, law_hazard_shape, law_inverse,
    register, standard,
)
from overhaul._ext.laws.parts cimport Part, of_parts, parts_error, whole_of

cdef Family REMAINING = of_parts()


cdef void gained(const Law* law, double age, const double* z, int n, double* H, double* h) noexcept nogil:
    cdef const Part* part = whole_of(law).parts
    law_gained(&part.law, part.age + age, z, n, H, h)


cdef void hazards(const Law* law, const double* z, int n, double* H, double* h) noexcept nogil:
    gained(law, 0, z, n, H, h)


cdef double draw(const Law* law, Stream* stream) except -1 nogil:
    cdef const Part* part = whole_of(law).parts
    cdef double before = law_cumulative(&part.law, part.age), further = exponential(stream)
    cdef Law plain = standard(law)
    if before > 100:  # where the inverse of the whole life may be out of its range, or cancel against the age
        return law_inverse(&plain, further)
    return max(law_inverse(&part.law, before + further) - part.age, 0.)


cdef double end(const Law* law) noexcept nogil:
    cdef const Part* part = whole_of(law).parts
    return law_end(&part.law) - part.age


cdef HazardShape hazard_shape(const Law* law) noexcept nogil:
    return law_hazard_shape(&whole_of(law).parts.law)


cdef double error(const Law* law) noexcept nogil:
    """A difference may lose five bits, and much of what is left may lie past the end of the samples."""
    cdef const Part* part = whole_of(law).parts
    cdef double last = law_doubts(&part.law).last
    if last == INFINITY:
        return 32 * parts_error(law)
    return 32 * parts_error(law) + exp(law_cumulative(&part.law, part.age) - law_cumulative(&part.law, last))


cdef Doubts doubts(const Law* law) noexcept nogil:
    cdef const Part* part = whole_of(law).parts
    cdef Doubts found = law_doubts(&part.law)
    cdef double rarity = exp(min(law_cumulative(&part.law, part.age), 700.))
    if part.age > 0:
        found.lower = (found.lower + found.upper) * rarity
    return Doubts(found.limit, found.area * rarity, found.lower, found.upper * rarity, found.first - part.age,
                  max(found.last - part.age, 0.))


REMAINING.hazards, REMAINING.gained, REMAINING.draw, REMAINING.end = hazards, gained, draw, end
REMAINING.hazard_shape, REMAINING.error, REMAINING.doubts = hazard_shape, error, doubts
KIND = register(&REMAINING)
