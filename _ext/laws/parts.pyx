"""The parts of mixtures, competing risks and remaining lives."""

from cpython.mem cimport PyMem_Free
from libc.math cimport INFINITY, exp2, fabs, log2, rint, sqrt
from libc.string cimport memset

from overhaul._ext.laws.law cimport (
    CONSTANT, law_doubts, law_error, law_hazard_shape, law_hazards, law_next_kink, law_reach, open_row, registered,
)
from overhaul._ext.runtime.fleet cimport doubles, zeros

cdef enum:
    OLD = 1
    WIDE = 2

TOO_OLD = OLD


cdef class Parts(Resource):
    """For each law of a fleet, a `PartRow` for each part. Those may refer to resources of their own."""

    def __cinit__(self, double kind, rows, tuple resources not None, *more):
        cdef Py_ssize_t i
        self.kind, self.rows, self.data = kind, rows, &self.whole
        self.resources = tuple([(<Resource?>resource).for_workspace() for resource in resources])
        self.whole.head.family, self.whole.listed, self.whole.current = registered(kind), rows.shape[1], -1
        self.whole.rows = <PartRow*>doubles(rows, len(rows) * rows.shape[1] * PART_WIDTH)
        self.whole.parts = <Part*>zeros(self.whole.listed, sizeof(Part))
        self.whole.resources = <const void**>zeros(len(resources), sizeof(void*))
        for i in range(len(resources)):
            self.whole.resources[i] = (<Resource>self.resources[i]).data

    def __dealloc__(self):
        PyMem_Free(self.whole.parts)
        PyMem_Free(self.whole.resources)

    cdef Resource for_workspace(self):
        return Parts(self.kind, self.rows, self.resources)

    def arrange(self, scales, shifts, faults):
        """Arrange the rows of every law, once, and fill an element of each array for it."""
        cdef Py_ssize_t i, n = len(self.rows)
        cdef double* scale = doubles(scales, n)
        cdef double* shift = doubles(shifts, n)
        cdef double* fault = doubles(faults, n)
        with nogil:
            for i in range(n):
                fault[i] = arrange(&self.whole, i, scale + i, shift + i)


cdef double typical_time(const PartRow* row, const void** resources) noexcept nogil:
    """Of what is left of a part. It is 0 if no unit lives to its age."""
    cdef double H, h
    if row.age <= row.law.shift:
        return row.law.scale
    cdef Law law = open_row(&row.law, 1, resources)
    law_hazards(&law, &row.age, 1, &H, &h)
    return 0 if not H < 1e100 else min(row.law.scale, 1 / h) if h < INFINITY else row.law.scale


cdef double arrange(Whole* whole, Py_ssize_t place, double* scale, double* shift) noexcept nogil:
    cdef PartRow* rows = whole.rows + place * whole.listed
    cdef PartRow* row
    cdef double shortest = INFINITY, longest = 0, time
    shift[0] = INFINITY
    for row in rows[:whole.listed]:
        time = typical_time(row, whole.resources)
        shortest, longest = min(shortest, time), max(longest, time)
        row.law.shift, row.age = max(row.law.shift - row.age, 0.), max(row.age - row.law.shift, 0.)
        if row.weight > 0:
            shift[0] = min(shift[0], row.law.shift)
    if shortest == 0:
        return OLD
    # Dividing by a power of 2 rounds nothing.
    scale[0] = exp2(max(-1020., min(rint(log2(sqrt(shortest) * sqrt(longest))), 1020.)))
    for row in rows[:whole.listed]:
        row.law.scale, row.law.shift = row.law.scale / scale[0], (row.law.shift - shift[0]) / scale[0]
        row.age /= scale[0]
        if not (0 < row.law.scale < INFINITY and fabs(row.law.shift) < INFINITY and row.age < INFINITY):
            return WIDE
    return 0


cdef void open_parts(Law* law, const void* resource) noexcept nogil:
    cdef Whole* whole = <Whole*>resource
    cdef const PartRow* row
    law.data = whole
    if whole.current == law.shape:
        return
    whole.current, whole.n = law.shape, 0
    cdef const PartRow* rows = whole.rows + <size_t>law.shape * whole.listed
    for row in rows[:whole.listed]:
        if row.weight > 0:
            whole.parts[whole.n] = Part(open_row(&row.law, 1, whole.resources), row.weight, row.age)
            whole.n += 1


cdef double next_kink(const Law* law, double z) noexcept nogil:
    cdef const Part* part
    cdef double first = INFINITY, kink
    for part in whole_of(law).parts[:whole_of(law).n]:
        kink = law_next_kink(&part.law, part.age + z)
        while kink - part.age <= z and kink < INFINITY:  # by rounding
            kink = law_next_kink(&part.law, kink)
        first = min(first, kink - part.age)
    return first


cdef double reach(const Law* law) noexcept nogil:
    cdef const Part* part
    cdef double furthest = 0
    for part in whole_of(law).parts[:whole_of(law).n]:
        furthest = max(furthest, law_reach(&part.law), part.age)
    return furthest


cdef double parts_error(const Law* law) noexcept nogil:
    cdef const Part* part
    cdef double largest = 0
    for part in whole_of(law).parts[:whole_of(law).n]:
        largest = max(largest, law_error(&part.law))
    return largest + 4e-15


cdef Doubts parts_doubts(const Law* law) noexcept nogil:
    cdef const Part* part
    cdef Doubts worst = Doubts(0, 0, 0, 0, 0, INFINITY), own
    for part in whole_of(law).parts[:whole_of(law).n]:
        own = law_doubts(&part.law)
        worst = Doubts(max(worst.limit, own.limit), max(worst.area, own.area), max(worst.lower, own.lower),
                       max(worst.upper, own.upper), max(worst.first, own.first), min(worst.last, own.last))
    return worst


cdef bint all_parts(const Law* law, HazardShape shape) noexcept nogil:
    cdef const Part* part
    for part in whole_of(law).parts[:whole_of(law).n]:
        if law_hazard_shape(&part.law) not in (CONSTANT, shape):
            return False
    return True


cdef Family of_parts() noexcept nogil:
    cdef Family family
    memset(&family, 0, sizeof(Family))
    family.open, family.next_kink, family.reach = open_parts, next_kink, reach
    family.error, family.doubts = parts_error, parts_doubts
    return family
