# A fleet of units in service, and the first life of each. Time is in units of the life's scale.

from overhaul._ext.laws.law cimport Law, LawRow
from overhaul._ext.runtime.work cimport Curve, Work

cdef enum:
    WIDTH = 10

cdef struct Asset:       # that of age replacement
    LawRow life
    double preventive_cost, failure_cost, discount_rate

cdef struct Unit:
    Asset asset
    double current_age, age, wait

cdef struct Source:      # the columns of a fleet
    const double* arrays[WIDTH]   # NULL for a column that is one number
    Unit unit

cdef struct FirstLife:
    const Law* law
    double age, hazard   # now, and H there
    double wait
    double spared        # the chance that it lasts the wait
    Curve* failed        # the chance of a failure, until the wait, the horizon or the end of all doubt
    double error         # relative to the larger of that chance and the floor


cdef int open_source(Source* source, list columns, Py_ssize_t stop) except -1
cdef const Unit* fetch(Source* source, Py_ssize_t i) noexcept nogil

# H at a unit's age. It refuses an age that no unit reaches.
cdef double hazard_so_far(const Law* law, double age, double unit) except -1 nogil

# The error in what is left of a life from that age, if the law's far tail is known only from samples.
cdef double doubt_at(const Law* law, double age) noexcept nogil

# No panel is wider than `widest` until 20 times that, so that a discount factor can be followed on them too.
cdef int follow_first_life(FirstLife* out, const Law* law, const Unit* unit, double horizon, double widest,
                           double floor, Work* work) except -1 nogil

# The chance that it has failed by each of n <= BLOCK times, to its own digits.
cdef void chances_of_failure(const FirstLife* life, const double* t, int n, double* chances) noexcept nogil
