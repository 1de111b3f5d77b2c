# What a cycle of the model of measured wear holds, in the units of exceedance.pxd.

from overhaul._ext.equations.time_weights cimport Recent
from overhaul._ext.equations.wear_table cimport Table

cdef struct Amounts:
    double visits, failures, up, down   # as if failures were hidden

cdef struct Totals:
    Amounts value
    Amounts change     # the interval times the derivative in it
    Amounts error      # absolute

cdef struct Cycles:
    Table* table
    double limit            # the failure level
    double interval         # positive and finite
    bint rough              # six digits will do
    double threshold
    Totals totals           # at that threshold
    Recent weights

cdef void start_cycles(Cycles* cycles, Table* table, double limit) noexcept nogil

# This sets the threshold to 0.
cdef int set_interval(Cycles* cycles, double interval) except -1 nogil

# The totals gain or lose only what lies between the two thresholds, so small ones keep their digits only on a rise.
cdef int move_threshold(Cycles* cycles, double threshold) except -1 nogil

# What one more interval holds, for a unit whose wear is `room` short of failure. At 0 this is the limit.
cdef int next_interval(Cycles* cycles, double room, Totals* out) except -1 nogil

# How fast the visits grow as the threshold nears its value from below, or leaves 0.
cdef double visit_density(Cycles* cycles) except -1 nogil
