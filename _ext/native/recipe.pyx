"""The steps from a caller's row to a kernel's."""

from cpython.mem cimport PyMem_Free
from libc.math cimport NAN, exp, nextafter

from overhaul._ext.laws.parts cimport PART_WIDTH, Parts, Whole, arrange
from overhaul._ext.runtime.domains cimport Interval, admits
from overhaul._ext.runtime.fleet cimport Resource, doubles, zeros
from overhaul._ext.runtime.work cimport clear

ACTIONS = {
    "argument": ARGUMENT, "variable": VARIABLE, "add": ADD, "subtract": SUBTRACT, "multiply": MULTIPLY,
    "divide": DIVIDE, "exp": EXP, "just_below": JUST_BELOW, "pick": PICK, "compose": COMPOSE,
}

cdef struct Composition:
    Whole* whole
    int* places          # the slot of each number of its parts
    double* given        # those numbers, when it was last made


cdef class OwnParts(Parts):
    """One law of parts, which belongs to one context and is made again whenever its numbers change."""

    cdef Composition composition

    def __init__(self, kind, rows, resources, list places not None):
        self.composition = Composition(&self.whole, whole_numbers(places), NULL)
        self.composition.given = <double*>zeros(len(places), sizeof(double))
        if len(places) != PART_WIDTH * self.whole.listed:
            raise ValueError("each number of each part needs a place")

    def __dealloc__(self):
        PyMem_Free(self.composition.places)
        PyMem_Free(self.composition.given)

    cdef Resource for_workspace(self):
        return self


cdef int* whole_numbers(list numbers) except NULL:
    cdef int* made = <int*>zeros(len(numbers), sizeof(int))
    for i, number in enumerate(numbers):
        made[<Py_ssize_t>i] = number
    return made


cdef class Steps:
    """A step is (action, target, first, second, range, data)."""

    def __cinit__(self, list steps not None, list places not None):
        cdef Step* step = <Step*>zeros(len(steps), sizeof(Step))
        self.course.steps, self.course.n_steps, self.kept = step, len(steps), list(steps)
        self.course.places, self.course.width = whole_numbers(places), len(places)
        for action, target, first, second, domain, data in steps:
            step[0] = Step(ACTIONS[action], target, first, second, (<Interval?>domain).limits(), NULL)
            if step.action == PICK:
                step.data = doubles(data, 0)
            elif step.action == COMPOSE:
                step.data = &(<OwnParts?>data).composition
            step += 1

    def __dealloc__(self):
        PyMem_Free(self.course.steps)
        PyMem_Free(self.course.places)


cdef double compose(const Step* step, Kitchen* kitchen, Work* work) noexcept nogil:
    """What `arrange` says of a law of parts. Its scale and its shift go to the slots `first` and `second`."""
    cdef Composition* law = <Composition*>step.data
    cdef double* rows = <double*>law.whole.rows
    cdef int i, n = PART_WIDTH * law.whole.listed
    for i in range(n):
        kitchen.stale |= law.given[i] != kitchen.slots[law.places[i]]
    if not kitchen.stale:
        return 0
    clear(work)  # the store knows such a law by its address alone
    for i in range(n):
        rows[i] = law.given[i] = kitchen.slots[law.places[i]]
    law.whole.current = -1
    return arrange(law.whole, 0, kitchen.slots + step.first, kitchen.slots + step.second)


cdef bint follow(const Course* course, Kitchen* kitchen, const double* arguments, const double* policy,
                 Work* work) noexcept nogil:
    cdef double* slots = kitchen.slots
    cdef const Step* step
    cdef double x = NAN
    for step in course.steps[:course.n_steps]:
        if step.action == ARGUMENT:
            x = arguments[step.first]
        elif step.action == VARIABLE:
            x = policy[step.first]
        elif step.action == ADD:
            x = slots[step.first] + slots[step.second]
        elif step.action == SUBTRACT:
            x = slots[step.first] - slots[step.second]
        elif step.action == MULTIPLY:
            x = slots[step.first] * slots[step.second]
        elif step.action == DIVIDE:
            x = slots[step.first] / slots[step.second]
        elif step.action == EXP:
            x = exp(slots[step.first])
        elif step.action == JUST_BELOW:
            x = nextafter(slots[step.first], 0)
        elif step.action == PICK:
            x = (<const double*>step.data)[<Py_ssize_t>slots[step.first]]
        elif step.action == COMPOSE:
            x = compose(step, kitchen, work)
        slots[step.target] = x + 0.0  # not -0.0
        if not admits(&step.limits, x):
            kitchen.fault = step.target
            return False
    kitchen.stale = False
    return True
