# What the laws that are made of other laws share. Such a law's `data` is a `Whole`, in whose unit the parts are.

from overhaul._ext.laws.law cimport Doubts, Family, HazardShape, Law, LawRow, Shelf
from overhaul._ext.runtime.fleet cimport Resource

cdef enum:
    PART_WIDTH = 6       # of a PartRow

cdef struct Part:
    Law law
    double weight        # positive
    double age           # that it has survived

cdef struct Whole:
    Shelf head
    int n                # of the parts, less those without weight
    Part* parts
    int listed           # the rest is for `open_parts`
    PartRow* rows
    const void** resources
    double current

cdef struct PartRow:
    LawRow law
    double weight, age


cdef class Parts(Resource):
    cdef Whole whole
    cdef double kind
    cdef object rows
    cdef tuple resources

# Rewrite the rows of one law, which are in the user's unit of time, from the law's own shift and in its own scale.
# It gives 0, or TOO_OLD if no unit survives to a part's age, or another code if they span too far.
cdef double arrange(Whole* whole, Py_ssize_t place, double* scale, double* shift) noexcept nogil

# A family that is good for any law of parts, but has no hazards and no end.
cdef Family of_parts() noexcept nogil

cdef double parts_error(const Law* law) noexcept nogil
cdef Doubts parts_doubts(const Law* law) noexcept nogil

# Whether the hazard of every part is constant or has this shape.
cdef bint all_parts(const Law* law, HazardShape shape) noexcept nogil


cdef inline const Whole* whole_of(const Law* law) noexcept nogil:
    return <const Whole*>law.data
