"""The visits, failures and times of a cycle, when wear is read at intervals T.

U(x) = 1 + sum_k (1 - Q(k T, x)) counts the intervals that start with wear below x. One that starts y short of the
failure level L holds a failure with chance Q(T, y), and a mean time int_0^T Q(t, y) dt past it. Each total is

    int_0^M f(L - x) dU(x),

with f one of these and M the threshold. Both U and f are sums over time, so in a column of the table each is a
weighted sum of its rows. A column keeps them for the last interval, which then serve every threshold:

    column.visits   U and T dU/dT, and as third and fourth their derivatives across the column
    column.risk     Q(T, y) and T dQ/dT, and as third the integral over time, as far as the last tile
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, expm1, fabs, floor, nextafter
from libc.string cimport memset

from overhaul._ext.curves.curves cimport node_weights
from overhaul._ext.equations.exceedance cimport TAIL_FLOOR, in_steps
from overhaul._ext.equations.time_weights cimport Weights, forget_weights, interval_weights, visit_weights
from overhaul._ext.equations.wear_table cimport Column, Reading, Tile, column_at, column_value, last_time, weigh_rows
from overhaul._ext.runtime.work cimport poll
from overhaul._ext.simd.panels cimport ORDER, gauss_rule, series_transform, series_values

cdef double[ORDER] GAUSS_NODES, GAUSS_WEIGHTS   # on [0, 1]
cdef double TO_SLOPE[ORDER * ORDER]             # from a series to that of its derivative


cdef void make_rules() noexcept:
    cdef int i, j
    gauss_rule(0, 1, GAUSS_NODES, GAUSS_WEIGHTS)
    for i in range(ORDER):
        for j in range(i - 1, -1, -2):
            TO_SLOPE[i * ORDER + j] = 2 * i if j else i


make_rules()


cdef inline double series_error(const double* c) noexcept nogil:
    return 0.2 * (fabs(c[ORDER - 2]) + fabs(c[ORDER - 1]))


cdef const Column* with_visits(Cycles* cycles, double x) except NULL nogil:
    cdef Column* column = column_at(cycles.table, x)
    cdef Reading* U = &column.visits
    cdef double[ORDER] value, change, values, changes
    cdef double count = 0, error = 0
    cdef const Weights* weights
    cdef const Tile* tile
    cdef int j
    if U.interval == cycles.interval:
        return column
    for j in range(ORDER):
        value[j] = change[j] = values[j] = changes[j] = 0
    for tile in column.tiles[:column.n]:
        weights = visit_weights(&cycles.weights, tile, cycles.interval)
        if weights.count:
            weigh_rows(tile, column.terms, weights.value, value)
            weigh_rows(tile, column.terms, weights.change, change)
            for j in range(ORDER):
                values[j] -= value[j]
                changes[j] -= change[j]
            count, error = count + weights.count, error + weights.count * tile.time_error
    for j in range(ORDER):
        U.value[j], U.change[j] = values[j], changes[j]
    U.error = error + series_error(values) + column.error * (1 + fabs(count + values[0]))
    U.value[0] += 1 + floor(column.tiles[0].low / cycles.interval) + count
    series_transform(TO_SLOPE, values, U.third)
    series_transform(TO_SLOPE, changes, U.fourth)
    U.interval = cycles.interval
    return column


cdef const Column* with_risk(Cycles* cycles, double y) except NULL nogil:
    cdef Column* column = column_at(cycles.table, y)
    cdef Reading* f = &column.risk
    cdef const Tile* tile = column.tiles
    cdef double T = cycles.interval, error
    cdef int j, terms = column.terms
    if f.interval == T:
        return column
    memset(f, 0, sizeof(Reading))
    f.interval = T
    if T <= tile.low:
        f.error, f.other_error = 1e-20 * min(T, 1.), 1e-20 * T
        return column
    while tile.high < T and tile < column.tiles + column.n - 1:
        tile += 1
    cdef const Weights* weights = interval_weights(&cycles.weights, tile, T) if T <= tile.high else NULL
    weigh_rows(tile, terms, node_weights() if T > tile.high else &weights.area[0], f.third)
    for j in range(terms):
        f.third[j] = tile.rows[ORDER * terms + j] + f.third[j] * (tile.high - tile.low if T > tile.high else 1)
    if T > tile.high:
        f.value[0] = 1
    else:
        weigh_rows(tile, terms, weights.value, f.value)
        weigh_rows(tile, terms, weights.change, f.change)
    error = min(1., 50 * T / tile.high) * tile.time_error + series_error(f.value)
    f.error = error + column.error * (fabs(f.value[0]) + TAIL_FLOOR * min(T, 1.))
    f.other_error = (tile.earlier_error + error * (min(T, tile.high) - tile.low)
                     + column.error * (fabs(f.third[0]) + TAIL_FLOOR * min(T, tile.high) * min(T, 1.)))
    return column


cdef void start_cycles(Cycles* cycles, Table* table, double limit) noexcept nogil:
    cycles.table, cycles.limit, cycles.rough = table, limit, False
    forget_weights(&cycles.weights)


cdef inline Totals one_interval(const Column* column, double T, double q, double change, double area) noexcept nogil:
    cdef double covered = min(T, last_time(column)), error = column.risk.other_error
    return Totals(Amounts(1, q, covered - area, T - covered + area), Amounts(0, change, T * (1 - q), T * q),
                  Amounts(0, column.risk.error, error + DBL_EPSILON * covered, error))


cdef int next_interval(Cycles* cycles, double room, Totals* out) except -1 nogil:
    cdef double T = cycles.interval, shocked = -expm1(-T)
    if room <= 0:
        memset(out, 0, sizeof(Totals))
        out.value = Amounts(1, shocked, shocked, T - shocked) if cycles.table.process.by_shocks else Amounts(1, 1, 0, T)
        return 0
    cdef const Column* column = with_risk(cycles, room)
    out[0] = one_interval(column, T, column_value(column, column.risk.value, room),
                          column_value(column, column.risk.change, room), column_value(column, column.risk.third, room))
    return 0


cdef int set_interval(Cycles* cycles, double interval) except -1 nogil:
    cycles.interval, cycles.threshold = interval, 0
    return next_interval(cycles, cycles.limit, &cycles.totals)


cdef inline void add(Amounts* sums, const Amounts* part, double factor) noexcept nogil:
    sums.visits += factor * part.visits
    sums.failures += factor * part.failures
    sums.up += factor * part.up
    sums.down += factor * part.down


cdef inline void add_mass(Totals* sums, const Totals* f, double mass, double change) noexcept nogil:
    add(&sums.value, &f.value, mass)
    add(&sums.change, &f.value, change)
    add(&sums.change, &f.change, mass)
    add(&sums.error, &f.error, fabs(mass))


cdef inline Amounts distance(const Amounts* a, const Amounts* b) noexcept nogil:
    return Amounts(0, fabs(a.failures - b.failures), fabs(a.up - b.up), fabs(a.down - b.down))


cdef struct Front:   # where the integral has got to, from the top down
    double x, y      # their sum is the limit, and the lesser is exact
    double U, change
    Totals f         # just before


cdef void add_piece(Totals* sums, Front* front, const Column* U, const Column* f, double length,
                    double T) noexcept nogil:
    """Gauss's rule, on a stretch where each factor is one polynomial."""
    cdef double[ORDER] zx, zy, density, drift, q, change, area
    cdef double dx = 2 / (U.b - U.a), dy = 2 / (f.b - f.a), mass, moved
    cdef double masses = 0, moves = 0, risk = 0, risk_moved = 0, risk_change = 0, lost = 0, lost_moved = 0
    cdef int i
    for i in range(ORDER):
        zx[i] = (front.x - U.a - length * GAUSS_NODES[i]) * dx - 1
        zy[i] = (front.y - f.a + length * GAUSS_NODES[i]) * dy - 1
    series_values(U.visits.third, zx, ORDER, density)
    series_values(U.visits.fourth, zx, ORDER, drift)
    series_values(f.risk.value, zy, ORDER, q)
    series_values(f.risk.change, zy, ORDER, change)
    series_values(f.risk.third, zy, ORDER, area)
    for i in range(ORDER):
        mass, moved = GAUSS_WEIGHTS[i] * density[i], GAUSS_WEIGHTS[i] * drift[i]
        masses, moves, risk_change = masses + mass, moves + moved, risk_change + mass * change[i]
        risk, risk_moved = risk + mass * q[i], risk_moved + moved * q[i]
        lost, lost_moved = lost + mass * area[i], lost_moved + moved * area[i]
    cdef double covered = min(T, last_time(f))
    cdef Amounts value = Amounts(masses, risk, covered * masses - lost, (T - covered) * masses + lost)
    cdef Amounts slope = Amounts(moves, risk_moved + risk_change, covered * moves - lost_moved + T * (masses - risk),
                                 (T - covered) * moves + lost_moved + T * risk)
    cdef Totals last = one_interval(f, T, q[ORDER - 1], change[ORDER - 1], area[ORDER - 1])
    cdef Amounts variation = distance(&last.value, &front.f.value)
    add(&sums.value, &value, length * dx)
    add(&sums.change, &slope, length * dx)
    add(&sums.error, &last.error, fabs(masses) * length * dx)
    add(&sums.error, &variation, U.visits.error)
    front.U, front.change, front.f = front.U - masses * length * dx, front.change - moves * length * dx, last


cdef const Column* visits_at(Cycles* cycles, double x, double* U, double* change) except NULL nogil:
    cdef const Column* column = with_visits(cycles, x)
    U[0], change[0] = column_value(column, column.visits.value, x), column_value(column, column.visits.change, x)
    return column


cdef int integrate_between(Cycles* cycles, double low, double high, Totals* sums) except -1 nogil:
    """From the top down, until f varies too little over what is left for the places of its masses to matter."""
    cdef double L = cycles.limit, T = cycles.interval, U_low = 1, change_low = 0, x, y, U_next, change_next
    cdef bint whole = in_steps(&cycles.table.process)
    cdef double negligible = 1e-6 if cycles.rough else 3e-12
    cdef Totals last
    cdef Amounts doubt, known = cycles.totals.value
    cdef Front front
    cdef const Column* f
    if low > 0:
        visits_at(cycles, low, &U_low, &change_low)
    cdef double U_inside = -1 / expm1(-T) if low == 0 and cycles.table.process.by_shocks else U_low
    front.x, front.y = high, max(L - high, 0 if whole else 0.25 * DBL_EPSILON * L)
    cdef const Column* U = visits_at(cycles, high, &front.U, &front.change)
    memset(sums, 0, sizeof(Totals))
    sums.error.visits = U.visits.error
    next_interval(cycles, L - low, &last)
    next_interval(cycles, front.y, &front.f)
    while front.x > max(low, 1e-300):
        poll(cycles.table.work)
        doubt, x = distance(&front.f.value, &last.value), fabs(front.U - U_inside)
        if (x * (doubt.failures - last.error.failures) <= negligible * fabs(sums.value.failures + known.failures)
                and x * (doubt.down - last.error.down) <= negligible * fabs(sums.value.down + known.down)):
            add(&sums.error, &doubt, x)
            break
        f = with_risk(cycles, nextafter(front.y, INFINITY))
        x = max(U.a, low)
        y = L - x
        if x < L - f.b if f.b >= L / 2 else y > f.b:
            x, y = L - f.b, f.b
        add_piece(sums, &front, U, f, y - front.y if front.y < x else front.x - x, T)
        front.x, front.y = x, y
        if low < x <= U.a:  # U may jump from one column to the next
            U = visits_at(cycles, U.a, &U_next, &change_next)
            add_mass(sums, &front.f, front.U - U_next, front.change - change_next)
            front.U, front.change = U_next, change_next
    add_mass(sums, &last, front.U - U_low, front.change - change_low)
    return 0


cdef int move_threshold(Cycles* cycles, double threshold) except -1 nogil:
    cdef double sign = 1 if threshold > cycles.threshold else -1
    cdef Totals part
    if threshold == 0:
        return set_interval(cycles, cycles.interval)
    if threshold != cycles.threshold:
        integrate_between(cycles, min(threshold, cycles.threshold), max(threshold, cycles.threshold), &part)
        add(&cycles.totals.value, &part.value, sign)
        add(&cycles.totals.change, &part.change, sign)
        add(&cycles.totals.error, &part.error, 1)
        cycles.threshold = threshold
    return 0


cdef double visit_density(Cycles* cycles) except -1 nogil:
    if cycles.threshold == 0:
        return INFINITY if cycles.table.process.by_shocks or cycles.interval < 1 else cycles.interval == 1
    cdef const Column* U = with_visits(cycles, cycles.threshold)
    return max(column_value(U, U.visits.third, cycles.threshold) * 2 / (U.b - U.a), 0.)
