# How long a system stays healthy under Poisson shocks, and how long it then waits for a periodic visit.
# Time is in mean gaps between shocks, and damage in units of its law's scale.

from overhaul._ext.laws.law cimport Law
from overhaul._ext.runtime.work cimport Curve, Entry, Work

cdef enum:
    FEW_SHOCKS = 120
    CORRECTIONS = 17

cdef struct Arrivals:
    # t -> sum of weights[j] Poisson(j; t). Weights below `first` equal `level`, and those from `stop` on are 0.
    double* weights
    double level
    double total
    double terms[FEW_SHOCKS]          # weights[j] / j!, and those of the derivative, while there are few
    double slope_terms[FEW_SHOCKS]
    double corrections[CORRECTIONS]   # of the Euler-Maclaurin formula
    bint corrected
    Curve* curve                      # when there are many; filled on demand
    Curve* slope

cdef struct Health:
    int first, stop
    Arrivals survival      # weights p_j: the chance of being healthy at t; `total` is the mean healthy time
    Arrivals sensitivity   # weights dp_j / d(margin)
    double early, late    # before the one the system is healthy for sure, after the other it is not
    double error
    Work* work

cdef struct Wait:
    double mean, by_interval, by_margin   # and its two derivatives

# `margin` is the damage that the system can take. The Health is made in the entry, unless that is ready.
# Under a fixed damage it is the number of shocks that end the healthy time. Between two whole numbers, one or the
# other is taken at random. That gives a search a slope to follow, and the least cost still lies at a whole number.
cdef Health* health(Entry* entry, const Law* damage, double margin, bint with_sensitivity,
                    Work* work) except NULL nogil
cdef int periodic_wait(Health* health, double interval, bint with_sensitivity, Wait* wait) except -1 nogil

# Below this interval the wait is exactly half of it.
cdef double smooth_interval(const Health* health) noexcept nogil


cdef inline double weight(const Arrivals* mixture, const Health* health, long j) noexcept nogil:
    return mixture.level if j < health.first else mixture.weights[j - health.first] if j < health.stop else 0
