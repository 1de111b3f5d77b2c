# The cost rate of measured wear, and its least value, in the units of exceedance.pxd.

from overhaul._ext.curves.search cimport Range
from overhaul._ext.models.measured_cycle cimport Amounts, Cycles
from overhaul._ext.runtime.work cimport RAISED

cdef struct Problem:
    Cycles cycles
    bint hidden
    double visit, planned, failure, down   # the costs
    double life, life_error                # the mean time to failure; the error is relative

cdef struct Price:
    double value, error     # relative
    double change           # the interval times the derivative in it
    Amounts amounts         # `visits` are those paid for, and `down` is 0 unless failures are hidden

cdef struct Choice:
    double interval, threshold

# For any interval from 0 to infinity.
cdef int price(Problem* p, Choice choice, Price* out) except -1 nogil

# The derivative in the threshold, at the policy that was last priced. Its interval must be finite.
cdef double threshold_slope(Problem* p, const Price* at) except? RAISED nogil

cdef int best_choice(Problem* p, Range intervals, Range thresholds, Choice* out) except -1 nogil
