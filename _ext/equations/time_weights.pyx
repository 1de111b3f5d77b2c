"""Sums over time, as weights for the rows of a tile. They are exact for a polynomial of the tile's degree."""

from libc.math cimport floor

from overhaul._ext.curves.curves cimport interpolate
from overhaul._ext.simd.panels cimport gauss_rule, series_combine, series_transform

cdef enum:
    CORRECTIONS = 8   # terms of the Euler-Maclaurin formula, which is then exact for a series

cdef double[ORDER] GAUSS_NODES, GAUSS_WEIGHTS   # on [0, 1]
cdef double TO_WEIGHTS[ORDER * ORDER]           # from the sums of 1 and of T_j(z) - T_j(-1)
cdef double MIDPOINT[CORRECTIONS * ORDER]      # see `visit_weights`


cdef void make_rules() noexcept:
    # B_2m(1/2) 4^m / (2m)!, of the Euler-Maclaurin formula for midpoints
    cdef double[CORRECTIONS] factors = [1, -1. / 6, 7. / 360, -31. / 15120, 127. / 604800, -73. / 3421440,
                                        1414477. / 653837184000., -8191. / 37362124800.]
    cdef double[ORDER] unit, series, legendre
    cdef double z, derivative
    cdef int i, j, k
    gauss_rule(0, 1, GAUSS_NODES, GAUSS_WEIGHTS)
    for i in range(ORDER):
        for j in range(ORDER):
            unit[j] = i == j
        interpolate(unit, series)
        for j in range(ORDER):
            TO_WEIGHTS[j * ORDER + i] = series[j] if j else i == 0
        z, legendre[0] = 2 * GAUSS_NODES[i] - 1, 1
        legendre[1], MIDPOINT[i] = z, GAUSS_WEIGHTS[i]
        for j in range(2, ORDER):
            legendre[j] = ((2 * j - 1) * z * legendre[j - 1] - (j - 1) * legendre[j - 2]) / j
        for j in range(2, ORDER, 2):
            derivative = 1   # the k-th of the j-th Legendre polynomial, at 1
            for k in range(1, j):
                derivative *= (j + k) * (j - k + 1) / (2. * k)
                if k % 2:
                    MIDPOINT[(k + 1) // 2 * ORDER + i] += (factors[(k + 1) // 2] * derivative * (2 * j + 1)
                                                           * legendre[j] * GAUSS_WEIGHTS[i])


make_rules()


cdef void node_weights_for(const Tile* tile, const double* offsets, const double* masses, int n, double* value,
                           double* change) noexcept nogil:
    """Weights that give the sums of Q and of t dQ/dt over n <= ORDER masses, at offsets from the start of a tile.

    The recurrence is that of T_j(z) - T_j(-1), so Q keeps its digits however near the time is to 0.
    """
    cdef double[ORDER] sums, slopes, u, now, before, slope, slope_before, moment
    cdef double stretch = 2 / (tile.high - tile.low), sign = -1, total = 0, slope_total, twice
    cdef int i, j
    for i in range(n):
        u[i], moment[i] = offsets[i] * stretch, masses[i] * (tile.low + offsets[i]) * stretch
        now[i], before[i], slope[i], slope_before[i] = u[i], 0, 1, 0
        total += masses[i]
    sums[0], slopes[0] = total, 0
    for j in range(1, ORDER):
        total = slope_total = 0
        for i in range(n):
            total += masses[i] * now[i]
            slope_total += moment[i] * slope[i]
        for i in range(n):
            twice = 2 * (u[i] - 1)
            slope[i], slope_before[i] = twice * slope[i] - slope_before[i] + 2 * (now[i] + sign), slope[i]
            now[i], before[i] = twice * now[i] - before[i] + 2 * sign * u[i], now[i]
        sums[j], slopes[j], sign = total, slope_total, -sign
    series_transform(TO_WEIGHTS, sums, value)
    if change != NULL:
        series_transform(TO_WEIGHTS, slopes, change)


cdef bint is_current(Weights* weights, const Tile* tile, double interval) noexcept nogil:
    """If they are not, the caller must make them so."""
    if weights.interval == interval and weights.low == tile.low and weights.high == tile.high:
        return True
    weights.interval, weights.low, weights.high = interval, tile.low, tile.high
    return False


cdef const Weights* visit_weights(Recent* recent, const Tile* tile, double T) noexcept nogil:
    """If there are many visits, masses at Gauss's nodes give the same sum of any polynomial."""
    cdef Weights* weights = &recent.of_visits[<unsigned>tile.number % (SLOTS - 1) + 1 if tile.low else 0]
    cdef double[ORDER] offsets, masses, powers
    if is_current(weights, tile, T):
        return weights
    cdef double earlier = floor(tile.low / T), n = floor(tile.high / T) - earlier
    cdef double first = (earlier + 1) * T - tile.low
    cdef int i
    weights.count = n
    if n > ORDER:
        for i in range(CORRECTIONS):
            powers[i] = powers[i - 1] / n / n if i else n
        series_combine(MIDPOINT, powers, CORRECTIONS, ORDER, masses)
    for i in range(<int>min(n, ORDER)):
        offsets[i] = first + (n * GAUSS_NODES[i] - 0.5 if n > ORDER else i) * T
        masses[i] = masses[i] if n > ORDER else 1
    if n:
        node_weights_for(tile, offsets, masses, <int>min(n, ORDER), weights.value, weights.change)
    return weights


cdef const Weights* interval_weights(Recent* recent, const Tile* tile, double T) noexcept nogil:
    cdef Weights* weights = &recent.of_interval[tile.low > 0]
    cdef double[ORDER] offsets, masses
    cdef double offset = T - tile.low, one = 1
    if not is_current(weights, tile, T):
        node_weights_for(tile, &offset, &one, 1, weights.value, weights.change)
        gauss_rule(0, offset, offsets, masses)
        node_weights_for(tile, offsets, masses, ORDER, weights.area, NULL)
    return weights


cdef void forget_weights(Recent* recent) noexcept nogil:
    cdef int i
    for i in range(SLOTS):
        recent.of_visits[i].interval = recent.of_interval[i % 2].interval = 0
