# The weights that turn the rows of a tile into sums of Q over time. Columns share their spans of time, so recent
# weights are kept.

from overhaul._ext.equations.wear_table cimport Tile
from overhaul._ext.simd.panels cimport ORDER

cdef enum:
    SLOTS = 32

cdef struct Weights:
    double interval, low, high   # what they are for
    double count                 # of visits; if it is 0 the rest is not filled
    double value[ORDER]
    double change[ORDER]         # for t dQ/dt
    double area[ORDER]

cdef struct Recent:
    Weights of_visits[SLOTS]
    Weights of_interval[2]       # for a span that starts at 0, and for another

cdef void forget_weights(Recent* recent) noexcept nogil

# For the sum over the multiples of T within the tile.
cdef const Weights* visit_weights(Recent* recent, const Tile* tile, double T) noexcept nogil

# For the value at T, which lies in the tile, and as `area` for the integral up to there.
cdef const Weights* interval_weights(Recent* recent, const Tile* tile, double T) noexcept nogil
