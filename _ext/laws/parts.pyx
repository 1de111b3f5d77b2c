"""The parts of mixtures, competing risks and remaining lives."""

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport INFINITY
from libc.string cimport memset

from overhaul._ext.laws.law cimport (
    CONSTANT, law_doubts, law_error, law_hazard_shape, law_next_kink, law_reach, open_row, registered,
)
from overhaul._ext.runtime.fleet cimport Resource, doubles


cdef class Parts(Resource):
    """For each law of a fleet, a `PartRow` for each part. Those may refer to resources of their own."""

    cdef Whole whole
    cdef double kind
    cdef object rows
    cdef tuple resources

    def __cinit__(self, double kind, rows, tuple resources not None):
        cdef Py_ssize_t i
        self.kind, self.rows, self.data = kind, rows, &self.whole
        self.resources = tuple([(<Resource?>resource).for_workspace() for resource in resources])
        self.whole.head.family, self.whole.listed, self.whole.current = registered(kind), rows.shape[1], -1
        self.whole.rows = <const PartRow*>doubles(rows, len(rows) * rows.shape[1] * (sizeof(PartRow) // sizeof(double)))
        self.whole.parts = <Part*>PyMem_Calloc(self.whole.listed, sizeof(Part))
        self.whole.resources = <const void**>PyMem_Calloc(len(resources) + 1, sizeof(void*))
        if self.whole.parts == NULL or self.whole.resources == NULL:
            raise MemoryError
        for i in range(len(resources)):
            self.whole.resources[i] = (<Resource>self.resources[i]).data

    def __dealloc__(self):
        PyMem_Free(self.whole.parts)
        PyMem_Free(self.whole.resources)

    cdef Resource for_workspace(self):
        return Parts(self.kind, self.rows, self.resources)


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
