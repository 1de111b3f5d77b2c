# The cost of a policy of the wear model, and the search for the best.

from overhaul._ext.curves.curves cimport Stops
from overhaul._ext.curves.search cimport Best, Range
from overhaul._ext.laws.law cimport LawRow
from overhaul._ext.models.wear_law cimport Wear
from overhaul._ext.models.wear_rate cimport RateRow
from overhaul._ext.models.wear_shares cimport Section, Shares
from overhaul._ext.runtime.work cimport RAISED, Curve, Work

cdef enum:
    WALK = 48
    SEARCH_VISITS = 3000   # the most that a search tries, in the time that a new unit takes to wear out

cdef struct System:
    double initial_state
    RateRow wear_rate
    LawRow repair_amount   # a fixed 0 if repairs restore
    double repair_rule

cdef struct Asset:
    System system
    double visit_cost, repair_cost, replacement_cost, down_cost_rate

cdef struct Problem:
    Wear wear
    const Asset* asset
    double interval, threshold
    Range log_intervals
    double error, upkeep   # of the last cost; upkeep is the part for visits and repairs
    double down, up        # the shares of time failed and not
    bint while_up          # cost gives that of visits, repairs and replacements for each unit of time not failed
    Section section        # under "skip", that of the threshold being searched; otherwise its `most_visits` is -1
    const Curve* gain      # under "clip", while each interval is given its best threshold; otherwise NULL
    const Stops* grid      # for that threshold,
    Range thresholds       # and its range
    bint sharp             # that threshold must be placed well, and not only its cost
    double least_spent     # by any policy, for each unit of time, beside its visits
    double least           # the best cost of the walk so far
    double open_up_to      # the highest threshold tried at which visits and repairs alone cost less than that
    Best walk[WALK]
    double highest[WALK]   # the thresholds above this are ruled out, at that interval and all shorter ones
    int walked
    bint at_floor

cdef struct Policy:
    double log_interval, threshold, value

cdef int pose(Problem* p, const Asset* asset, bint rough, Work* work) except -1 nogil
cdef double price(Problem* p, double interval, const Shares* time) noexcept nogil
cdef double cost(Problem* p, double interval, double threshold) except -1 nogil
cdef double by_log_interval(void* context, double log_interval) except? RAISED nogil
cdef double by_threshold(void* context, double threshold) except? RAISED nogil
cdef Stops* threshold_kinks(const Wear* wear) except NULL nogil
cdef double threshold_at(const Wear* wear, Range span, double share, double by_time) noexcept nogil
cdef Stops* threshold_grid(const Wear* wear, Range span) except NULL nogil
cdef double time_gained(const Wear* wear) noexcept nogil   # the most life that a repair can add on average
cdef int search(Problem* p, Range thresholds, const Stops* grid, Policy* best) except -1 nogil
