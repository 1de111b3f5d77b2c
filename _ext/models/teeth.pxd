# The best interval between visits, where the cost has teeth: it dips wherever a visit falls just after a feature of
# a law, such as a narrow peak or a kink.

from overhaul._ext.curves.curves cimport Stops
from overhaul._ext.curves.search cimport Best, Function, Range
from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Work

cdef struct Feature:     # a panel of a law's survival curve
    double end, width, mass

cdef struct Features:
    Feature* at
    int n
    const Stops* kinks
    double visits        # features that lie past so many visits do not count

cdef struct Spot:        # a sample of the cost
    double x, value
    double falling       # the part of the value that may fall as x grows, and then no faster than 1 / x
    double depth         # of the teeth around here
    double visits        # for the model's own floor

ctypedef int (*Survey)(void* context, Spot* sample) except -1 nogil   # fill in all but x

# A proved lower bound between two samples. The first may be at 0, or the second at infinity.
ctypedef double (*Floor)(void* context, const Spot* left, const Spot* right) noexcept nogil

cdef struct Toothed:
    void* context
    Function value
    Survey survey
    Floor floor
    Features laws[2]
    int n_laws
    double margin        # by which a finite interval must beat an infinite one
    long budget          # of samples

cdef int find_features(Features* out, const Law* law, double visits, Work* work) except -1 nogil

# How many samples in each unit of log(interval) show every tooth.
cdef double tooth_density(const Features* law, double interval) noexcept nogil

# A bound on how far the law of the wait for the next visit lies from the uniform one, from 0 to 1.
cdef double unevenness(const Features* law, double interval) noexcept nogil

# The intervals in a range at which a visit falls on a kink, but only a few for each kink.
cdef Stops* kink_intervals(Toothed* cost, Range span, Work* work) except NULL nogil

# Search outward from `start`. `around` gets a bracket of the minimum. False means that a limit was met.
cdef bint search_teeth(Toothed* cost, Range span, double start, Best* best, Range* around, Work* work) except -1 nogil
