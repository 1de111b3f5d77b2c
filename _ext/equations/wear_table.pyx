"""The table of a process of wear.

Q is an entire function of time, which changes over about sqrt(t), so the spans of time are fixed. A stretch of levels
starts as an octave, and is cut until it is about two standard deviations wide, holds no kink, and fits.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport ceil, fabs, floor, frexp, ldexp, pow, sqrt
from libc.string cimport memcpy, memset

from overhaul._ext.curves.curves cimport interpolate, last_terms, misfit, node_fractions, node_weights, panel_nodes
from overhaul._ext.curves.grids cimport kink_stops
from overhaul._ext.equations.exceedance cimport Levels, exceedances, in_steps, level_spread, open_levels
from overhaul._ext.equations.sums cimport add_kinks
from overhaul._ext.laws.law cimport key_law
from overhaul._ext.runtime.work cimport (
    Entry, Key, attach, key_address, key_number, recall, refuse, release, scratch, start_key,
)
from overhaul._ext.simd.panels cimport Panel, series_values

cdef enum:
    MOST_COLUMNS = 10000   # of full series, for one asset
    KINK_ROUNDS = 12

cdef char TABLE, CELL
cdef double ROOT_STEP = 0.72   # of the square root of time, across a span past 8


cdef Table* wear_table(const Process* process, Work* work) except NULL nogil:
    cdef Key key
    cdef Stops before
    cdef const Stops* kinks
    cdef int _
    start_key(&key, &TABLE)
    if process.by_shocks:
        key_law(&key, &process.damage)
    cdef Entry* entry = recall(work, &key)
    cdef Table* table = <Table*>(entry.block if entry.ready else attach(entry, sizeof(Table), work))
    if not entry.ready:
        memset(table, 0, sizeof(Table))
        table.kinks = Stops(&table.kink_room[0], 0)
        if process.by_shocks and not in_steps(process):
            kinks = kink_stops(&process.damage, work)
            for _ in range(KINK_ROUNDS):
                before = table.kinks
                add_kinks(&table.kinks, MOST_SUMS, &before, kinks)
        entry.ready = True
    table.process, table.work, table.made = process[0], work, 0
    return table


cdef double span_start(int number) noexcept nogil:
    return ldexp(1, number) if number <= 3 else (sqrt(8) + ROOT_STEP * (number - 3)) ** 2


cdef int span_of(double t) noexcept nogil:
    cdef int exponent
    frexp(t, &exponent)
    return exponent - 1 if t < 8 else 3 + <int>((sqrt(t) - sqrt(8)) / ROOT_STEP)


cdef void* stored(Table* table, double a, double b, size_t size) except NULL nogil:
    """Zeroed memory for what a cell becomes."""
    cdef Key key
    start_key(&key, &CELL)
    key_address(&key, table)
    key_number(&key, a)
    key_number(&key, b)
    return memset(attach(recall(table.work, &key), size, table.work), 0, size)


cdef inline double allowance(double Q) noexcept nogil:
    """For the last terms of a series. A small chance is held more tightly, since a failure may be very dear."""
    return 3e-11 * pow(Q, 0.4) + 1e-15


cdef bint fit_tile(Tile* tile, const double* Q, Panel* panel, int terms) noexcept nogil:
    """Turn samples into series, and say whether those fit."""
    cdef double[ORDER] lowest, highest
    cdef double worst = 0, rise = 0, early = 0
    cdef int i
    for i in range(ORDER):
        interpolate(Q + i * ORDER, panel.c)
        memcpy(tile.rows + i * terms, panel.c, terms * sizeof(double))
        lowest[i], highest[i] = Q[i * ORDER], Q[i * ORDER + ORDER - 1]
        if i == 1 and tile.low == 0:  # over short times Q is small, but counts as often as they recur
            early = last_terms(panel) / node_fractions()[1]
        worst, rise = max(worst, last_terms(panel)), max(rise, lowest[i] - highest[i])
    cdef double size = fabs(lowest[ORDER - 1]), rounding = 4 * DBL_EPSILON * rise * panel.b / (panel.b - panel.a)
    tile.time_error = 0.03 * max(misfit(lowest), misfit(highest)) + DBL_EPSILON * size
    tile.error = 0.1 * worst + tile.time_error
    return (worst <= allowance(size) + rounding
            and early <= allowance(fabs(lowest[1]) / node_fractions()[1]) + rounding)


cdef Column* sample_column(Table* table, double a, double b, bint must_fit) except? <Column*>1 nogil:
    """In scratch memory. It is NULL if it must fit and does not."""
    cdef double x[ORDER]
    cdef double Q[ORDER * ORDER]
    cdef Panel panel
    cdef Levels levels
    panel.a, panel.b = a, b
    panel_nodes(&panel, x)
    open_levels(&levels, &table.process, x, table.work)
    cdef int first = span_of(levels.early), number = span_of(levels.start) if levels.start > levels.early else first - 1
    cdef int room = span_of(levels.end) + 1 - number, terms = 1 if in_steps(&table.process) else ORDER
    cdef Column* column = <Column*>scratch(table.work, column_size(room, terms))
    cdef Tile* tile
    column.a, column.b, column.terms, column.n, column.tiles = a, b, terms, 0, <Tile*>(column + 1)
    column.error = levels.error
    for number in range(number, number + room):
        tile = column.tiles + column.n
        tile.low, tile.high, tile.number = span_start(number) if number >= first else 0, span_start(number + 1), number
        tile.rows = <double*>(column.tiles + room) + column.n * (ORDER + 1) * terms
        exceedances(&levels, tile.low, tile.high, Q, table.work)
        if Q[(ORDER - 1) * ORDER] < 1e-20 and column.n == 0:
            continue
        if not fit_tile(tile, Q, &panel, terms) and must_fit:
            return NULL
        column.n += 1
        if Q[ORDER * ORDER - 1] > 1 - 1e-15:
            break
    return column


cdef size_t column_size(int tiles, int terms) noexcept nogil:
    return sizeof(Column) + tiles * (sizeof(Tile) + (ORDER + 1) * terms * sizeof(double))


cdef double add_tile(const Tile* tile, int terms, double* integral) noexcept nogil:
    """Fill in the integral of Q to the end of a tile, and return its error."""
    cdef int j
    weigh_rows(tile, terms, node_weights(), integral)
    for j in range(terms):
        integral[j] = tile.rows[ORDER * terms + j] + (tile.high - tile.low) * integral[j]
    return tile.earlier_error + (tile.high - tile.low) * tile.error


cdef Column* keep(Table* table, const Column* sampled) except NULL nogil:
    cdef int i, terms = sampled.terms
    table.made += terms > 1
    if table.made > MOST_COLUMNS:
        refuse(table.work, "wear.damage varies too little for a life of so many shocks; give it as a fixed amount")
    cdef Column* column = <Column*>stored(table, sampled.a, sampled.b, column_size(sampled.n, terms))
    cdef Tile* tile
    column.a, column.b, column.terms, column.n, column.error = sampled.a, sampled.b, terms, sampled.n, sampled.error
    column.tiles = <Tile*>(column + 1)
    for i in range(column.n):
        tile = column.tiles + i
        tile[0] = sampled.tiles[i]
        tile.rows = <double*>(column.tiles + column.n) + i * (ORDER + 1) * terms
        memcpy(tile.rows, sampled.tiles[i].rows, ORDER * terms * sizeof(double))
        tile.earlier_error = add_tile(tile - 1, terms, tile.rows + ORDER * terms) if i else 0
    return column


cdef double planned_cut(const Table* table, double a, double b) noexcept nogil:
    """Where to cut a stretch without sampling it, or else 0."""
    if in_steps(&table.process):
        return floor((a + b) / 2) if b - a > 1 else 0
    cdef double parts = ceil((b - a) / (1.55 * level_spread(&table.process, a))), cut = 0, kink
    for kink in table.kinks.at[:table.kinks.n]:
        if a * (1 + 8 * DBL_EPSILON) < kink < b * (1 - 8 * DBL_EPSILON):
            cut = kink if fabs(kink - (a + b) / 2) < fabs(cut - (a + b) / 2) else cut
    return a + (b - a) * (floor(parts / 2) / parts) if parts > 1 and cut == 0 else cut


cdef int settle(Table* table, Cell* cell, double a, double b) except -1 nogil:
    cdef Entry* mark = table.work.temporary
    cdef const Column* sampled = NULL
    cell.cut = planned_cut(table, a, b)
    if cell.cut == 0:
        sampled = sample_column(table, a, b, table.process.by_shocks and b - a > 32 * DBL_EPSILON * b)
        cell.cut = (a + b) / 2
    if sampled != NULL:
        cell.column = keep(table, sampled)
    else:
        cell.halves = <Cell*>stored(table, a, b, 2 * sizeof(Cell))
    release(table.work, mark)
    return 0


cdef Column* column_at(Table* table, double x) except NULL nogil:
    cdef bint first_step = x <= 1 and in_steps(&table.process)
    cdef int exponent
    cdef double fraction = frexp(1 if first_step else x, &exponent)
    exponent -= fraction == 0.5
    cdef Cell* cell = &table.octaves[exponent + OCTAVES // 2 + 24]
    cdef double b = ldexp(1, exponent), a = 0 if first_step else b / 2
    while cell.column == NULL:
        if cell.halves == NULL:
            settle(table, cell, a, b)
        elif x <= cell.cut:
            b, cell = cell.cut, cell.halves
        else:
            a, cell = cell.cut, cell.halves + 1
    return cell.column


cdef double column_value(const Column* column, const double* series, double x) noexcept nogil:
    cdef double z = (x - column.a) / (column.b - column.a) * 2 - 1, y = series[0]
    if column.terms > 1:
        series_values(series, &z, 1, &y)
    return y


cdef double time_to_reach(Table* table, double x, double* error) except -1 nogil:
    cdef const Column* column = column_at(table, x)
    cdef double integral[ORDER]
    error[0] = add_tile(column.tiles + column.n - 1, column.terms, integral)
    cdef double time = last_time(column) - column_value(column, integral, x)
    error[0] += column.error * time
    return time
