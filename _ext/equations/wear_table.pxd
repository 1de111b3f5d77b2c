# Q(t, x), the chance that wear has reached the level x by the time t, as polynomials in both. It holds no cost and no
# policy, so one stored table serves every interval, threshold and failure level of a process.
#
# Levels are cut into columns, and the times at which Q rises in a column into tiles. A column is made when it is first
# asked for, on a mesh that depends on the process alone.

from overhaul._ext.curves.curves cimport Stops
from overhaul._ext.equations.exceedance cimport Process
from overhaul._ext.runtime.work cimport Work
from overhaul._ext.simd.panels cimport ORDER, series_combine, series_transform

cdef enum:
    OCTAVES = 2100
    MOST_SUMS = 512

cdef struct Tile:
    double low, high        # of time
    int number              # among the spans of time, which all columns share
    double error            # absolute, of Q
    double time_error       # the part of it that does not show in the last terms of a row
    double earlier_error    # of its integral up to `low`
    double* rows            # a series in the level for each node of time, and then one for that integral

cdef struct Reading:        # series that belong to one interval; see measured_cycle.pyx
    double interval
    double value[ORDER]
    double change[ORDER]
    double third[ORDER]
    double fourth[ORDER]
    double error, other_error

cdef struct Column:
    double a, b             # it holds the levels in (a, b]
    int terms               # of each series: 1 if the wear goes in whole steps, or else ORDER
    int n
    Tile* tiles             # Q is 0 before the first and 1 after the last
    double error            # of the samples, as in exceedance.pxd
    Reading visits, risk    # room for the user of the table

cdef struct Cell:           # a stretch of levels that is cut in two, or is a column, or is yet to be looked at
    double cut
    Cell* halves
    Column* column

cdef struct Table:
    Process process
    Work* work
    int made                # columns, for this asset
    Stops kinks
    double kink_room[MOST_SUMS]
    Cell octaves[OCTAVES]

cdef Table* wear_table(const Process* process, Work* work) except NULL nogil
cdef Column* column_at(Table* table, double x) except NULL nogil   # for a positive x

# The mean time that the wear takes to reach a positive level, and its absolute error.
cdef double time_to_reach(Table* table, double x, double* error) except -1 nogil

cdef double column_value(const Column* column, const double* series, double x) noexcept nogil


cdef inline void weigh_rows(const Tile* tile, int terms, const double* weights, double* series) noexcept nogil:
    if terms == ORDER:
        series_transform(tile.rows, weights, series)
    else:
        series_combine(tile.rows, weights, ORDER, terms, series)


cdef inline double last_time(const Column* column) noexcept nogil:
    return column.tiles[column.n - 1].high
