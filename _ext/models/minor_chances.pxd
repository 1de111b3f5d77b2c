# How a unit's service ends: at an age, at an update or at a failure, whichever comes first.

from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Work

cdef struct Endings:
    double length                        # of the service, on average
    double at_age, at_update, failure    # the three chances
    double error                         # relative, of each of the four

# The age and the number of updates may be infinite.
cdef int endings(const Law* life, const Law* update, double age, double updates, Endings* out,
                 Work* work) except -1 nogil
