# What the laws that are made of other laws share. Such a law's `data` is a `Whole`, in whose unit the parts are.

from overhaul._ext.laws.law cimport Doubts, Family, HazardShape, Law, LawRow, Shelf

cdef struct Part:
    Law law
    double weight        # positive
    double age           # that it has survived

cdef struct Whole:
    Shelf head
    int n                # of the parts, less those without weight
    Part* parts
    int listed           # the rest is for `open_parts`
    const PartRow* rows
    const void** resources
    double current

cdef struct PartRow:
    LawRow law
    double weight, age

# A family that is good for any law of parts, but has no hazards and no end.
cdef Family of_parts() noexcept nogil

cdef double parts_error(const Law* law) noexcept nogil
cdef Doubts parts_doubts(const Law* law) noexcept nogil

# Whether the hazard of every part is constant or has this shape.
cdef bint all_parts(const Law* law, HazardShape shape) noexcept nogil


cdef inline const Whole* whole_of(const Law* law) noexcept nogil:
    return <const Whole*>law.data
