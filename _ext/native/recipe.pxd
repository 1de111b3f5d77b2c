# From a caller's row to a kernel's. models/_recipe.py writes the steps; each gives one number, and checks its range.

from overhaul._ext.runtime.domains cimport Limits
from overhaul._ext.runtime.work cimport Work

cdef enum Action:
    ARGUMENT, VARIABLE                      # the `first` of the caller's row, or of the policy
    ADD, SUBTRACT, MULTIPLY, DIVIDE, EXP    # of the slots `first` and `second`
    JUST_BELOW                              # the next float toward 0
    PICK                                    # the element of the array `data` that slot `first` numbers
    COMPOSE                                 # see `compose`

cdef struct Step:
    Action action
    int target, first, second
    Limits limits
    void* data

cdef struct Course:      # steps, and the slots that then make a kernel's row
    Step* steps
    int* places
    int n_steps, width

cdef struct Kitchen:     # what the courses of one model share
    double* slots        # the constants are there from the start
    bint stale           # a law of parts has changed, and those that contain it have not all been made again
    int fault            # the slot that was last out of its range


cdef class Steps:
    cdef Course course
    cdef list kept

# False if a number is out of its range.
cdef bint follow(const Course* course, Kitchen* kitchen, const double* arguments, const double* policy,
                 Work* work) noexcept nogil
