# Q(t, x), the chance that wear which starts at 0 has reached the level x by the time t, on blocks of points.
#
# Gamma wear is in the units that make its shape t and its scale 1. Under shocks, time is in mean gaps between them.

from overhaul._ext.laws.law cimport Law, is_fixed
from overhaul._ext.runtime.work cimport Work

cdef enum:
    MOST_SHOCKS = 20000    # in a mean life; a long one may have twice as many

cdef struct Process:
    bint by_shocks
    Law damage             # with a scale of 1, or a fixed amount of 1

cdef struct Levels:        # what Q needs at the ORDER nodes of a panel of levels; in scratch memory
    const Process* process
    const double* x
    double start, end      # Q is below 1e-20 before the one time, and within rounding of 1 after the other
    double early           # it is smooth from 0 to this time
    long first, stop       # fewer shocks than the one reach none of the levels, and the other number reaches all
    double* tails          # for each number between them, the chances of reaching the levels
    double error           # relative to the larger of a value and TAIL_FLOOR

cdef double TAIL_FLOOR

cdef int open_levels(Levels* levels, const Process* process, const double* x, Work* work) except -1 nogil

# Q[i * ORDER + j], at the i-th node of a span of time and the j-th level.
cdef int exceedances(const Levels* levels, double low, double high, double* Q, Work* work) except -1 nogil

# About the standard deviation of the wear, when it is near a level.
cdef double level_spread(const Process* process, double x) noexcept nogil


cdef inline bint in_steps(const Process* process) noexcept nogil:
    """Whether the wear is always a whole number."""
    return process.by_shocks and is_fixed(&process.damage)
