"""The cost of a policy of the wear model, and the search for the best.

The search is nested, with the variable that is dear to change on the outside. Under "clip" that is the interval, and
under "skip" the threshold: see wear_shares.pyx.
"""

from libc.math cimport INFINITY, exp, fabs, log

from overhaul._ext.curves.curves cimport (
    add_stop, breaks, count, merge_stops, new_stops, sort_stops, value_at, values_at,
)
from overhaul._ext.curves.search cimport least_margin, minimize, minimize_values
from overhaul._ext.laws.law cimport Law, is_fixed, open_law
from overhaul._ext.models.wear_law cimport CLIP, RESTORE, SKIP, pose_wear
from overhaul._ext.models.wear_rate cimport open_rate
from overhaul._ext.models.wear_shares cimport (
    Sweep, make_section, make_sweep, repair_gain, section_shares, shares, sweep_shares,
)
from overhaul._ext.runtime.work cimport Entry, release
from overhaul._ext.simd.panels cimport ORDER
from overhaul._ext.simd.vector cimport BLOCK

cdef struct Across:   # the thresholds, at one interval
    Problem* problem
    Sweep sweep


cdef int pose(Problem* p, const Asset* asset, bint rough, Work* work) except -1 nogil:
    cdef const System* system = &asset.system
    cdef Law amount = open_law(&system.repair_amount, 1, work)
    p.asset, p.error, p.at_floor, p.while_up, p.gain, p.section.most_visits = asset, 0, False, False, NULL, -1
    cdef int rule = RESTORE if is_fixed(&amount) and amount.shift == 0 else <int>system.repair_rule
    return pose_wear(&p.wear, open_rate(&system.wear_rate, work), rule, amount, system.initial_state, rough, work)


cdef double price(Problem* p, double interval, const Shares* time) noexcept nogil:
    cdef const Asset* asset = p.asset
    cdef double total = time.failed + time.up
    p.error, p.down, p.up = time.error, time.failed / total, time.up / total
    p.upkeep = (asset.visit_cost + asset.repair_cost * time.repairable / total) / interval
    if p.while_up and interval == INFINITY:
        return (asset.visit_cost + asset.replacement_cost) / p.wear.travel.area
    if p.while_up:
        return (p.upkeep + asset.replacement_cost / interval * p.down) / p.up
    return p.upkeep + (asset.replacement_cost / interval + asset.down_cost_rate) * p.down


cdef double cost(Problem* p, double interval, double threshold) except -1 nogil:
    cdef Entry* mark = p.wear.work.temporary
    cdef Shares time
    if 1 / interval <= p.section.most_visits:
        time = section_shares(&p.section, 1 / interval)
    else:
        shares(&p.wear, 1 / interval, threshold, &time)
        release(p.wear.work, mark)
    return price(p, interval, &time)


cdef inline void note_open(Problem* p, double threshold) noexcept nogil:
    if not p.upkeep > p.least:
        p.open_up_to = max(p.open_up_to, threshold)


cdef int across_thresholds(void* context, const double* threshold, int n, double* value,
                           double* slope) except -1 nogil:
    """A higher threshold pays while the time that a repair gains there is worth more than its cost."""
    cdef Problem* p = (<Across*>context).problem
    cdef Shares time[BLOCK]
    cdef int i
    sweep_shares(&p.wear, &(<Across*>context).sweep, threshold, n, time)
    values_at(p.gain, threshold, n, slope)
    for i in range(n):
        value[i] = price(p, p.interval, time + i)
        note_open(p, threshold[i])
        slope[i] = p.asset.repair_cost - slope[i] * (value[i] - p.asset.visit_cost / p.interval)
    return 0


cdef double at_best_threshold(Problem* p, double log_interval) except -1 nogil:
    """Visits and repairs grow more frequent as the interval shrinks, so what the walk has ruled out stays so."""
    cdef Work* work = p.wear.work
    cdef Entry* mark = work.temporary
    cdef Range span = p.thresholds
    cdef Stops* grid
    cdef Stops* kinks
    cdef Across across
    cdef Best best
    cdef int i
    for i in range(p.walked):
        span.high = p.highest[i] if p.walk[i].x > log_interval else span.high
    across.problem, p.interval, p.open_up_to = p, exp(log_interval), span.low
    if make_sweep(&p.wear, 1 / p.interval, p.gain, span.high, &across.sweep):
        grid = breaks(p.gain, 4, work)  # between two turns of G, the cost has at most one
        minimize(across_thresholds, &across, grid, span, least_margin(0), &best, work)
    else:
        kinks = threshold_kinks(&p.wear)
        grid = merge_stops(p.grid, kinks, work)
        minimize_values(by_open_threshold, p, grid, kinks, span, least_margin(0), p.sharp, &best, work)
    if p.walked < WALK:
        p.highest[p.walked] = span.high
        for i in range(grid.n):
            if p.open_up_to < grid.at[i] < p.highest[p.walked]:
                p.highest[p.walked] = grid.at[i]
    release(work, mark)
    p.threshold, p.upkeep = best.x, p.asset.visit_cost / p.interval + p.least_spent
    return best.value


cdef double by_open_threshold(void* context, double threshold) except? RAISED nogil:
    cdef Problem* p = <Problem*>context
    cdef double value = cost(p, p.interval, threshold)
    note_open(p, threshold)
    return value


cdef double by_log_interval(void* context, double log_interval) except? RAISED nogil:
    cdef Problem* p = <Problem*>context
    if p.gain != NULL:
        return at_best_threshold(p, log_interval)
    return cost(p, exp(log_interval), p.threshold)


cdef double by_threshold(void* context, double threshold) except? RAISED nogil:
    return cost(<Problem*>context, (<Problem*>context).interval, threshold)


cdef Stops* threshold_kinks(const Wear* wear) except NULL nogil:
    cdef Stops* stops = new_stops(2 * count(wear.amount_kinks), wear.work)
    cdef int i
    for i in range(count(wear.amount_kinks)):
        add_stop(stops, wear.amount_kinks.at[i])
        add_stop(stops, wear.top - wear.amount_kinks.at[i])
    return merge_stops(stops, wear.rate_kinks, wear.work)


cdef double scanned(void* context, double log_interval) except? RAISED nogil:
    cdef Problem* p = <Problem*>context
    cdef int i
    for i in range(p.walked):
        if p.walk[i].x == log_interval:
            return p.walk[i].value
    return by_log_interval(p, log_interval)


cdef int best_interval(Problem* p, bint sharp, Best* best) except -1 nogil:
    """In the logarithm of the interval.

    Visits and repairs grow more frequent as the interval shrinks. So the grid is walked downward, and ends where
    those two alone cost more than some policy does in all.
    """
    cdef Range span = p.log_intervals
    cdef Entry* mark = p.wear.work.temporary
    cdef Stops* grid = new_stops(WALK, p.wear.work)
    cdef double centre = log(p.wear.travel.area), floor = min(centre - log(SEARCH_VISITS), span.high)
    cdef double y = min(max(centre, span.low) + 16, span.high), least = INFINITY
    p.walked, p.least = 0, INFINITY
    while span.low < span.high and p.walked < WALK:
        p.walk[p.walked] = Best(y, by_log_interval(p, y))
        least = p.least = min(least, p.walk[p.walked].value)
        p.walked += 1
        add_stop(grid, y)
        # Free visits can drive the cost toward 0 without end.
        p.at_floor = (p.walk[p.walked - 1].value == least and p.log_intervals.low < y
                      and (y <= floor or least < 1e-20 * p.asset.down_cost_rate))
        if p.at_floor:
            best[0] = p.walk[p.walked - 1]
            release(p.wear.work, mark)
            return 0
        if y <= max(span.low, floor) or p.upkeep > least or least == 0:
            span.low = y
            break
        y = max(y - (0.7 if y < centre + 3 else 0.5 * (y - centre)), span.low, floor)
    minimize_values(scanned, p, sort_stops(grid), NULL, span, least_margin(0), sharp, best, p.wear.work)
    release(p.wear.work, mark)
    return 0


cdef int at_threshold(Problem* p, double threshold, bint sharp, Best* best) except -1 nogil:
    cdef Entry* mark = p.wear.work.temporary
    cdef double most_visits = min(SEARCH_VISITS / p.wear.travel.area, exp(-p.log_intervals.low)) * (1 + 1e-9)
    p.threshold = threshold
    if p.wear.rule == SKIP and threshold > 0 and p.log_intervals.low < p.log_intervals.high:
        if p.asset.visit_cost > 0:  # more would cost more than no visits do
            most_visits = min(most_visits, 3 * p.asset.down_cost_rate / p.asset.visit_cost)
        make_section(&p.wear, max(most_visits, 1 / p.wear.travel.area), threshold, &p.section)
    best_interval(p, sharp, best)
    p.section.most_visits = -1
    release(p.wear.work, mark)
    return 0


cdef double at_best_interval(void* context, double threshold) except? RAISED nogil:
    cdef Best best
    at_threshold(<Problem*>context, threshold, False, &best)
    return best.value


cdef double threshold_at(const Wear* wear, Range span, double share, double by_time) noexcept nogil:
    """The threshold that lies a share of the way along its range: in state, in time to wear down, or in a blend."""
    cdef double low = span.low, high = span.high, x = span.low
    cdef double start = value_at(wear.travel, low), time = value_at(wear.travel, high) - start
    cdef int _
    if not 0 < share < 1 or not time > 0:
        return span.high if share >= 1 else span.low + share * (span.high - span.low)
    for _ in range(50):
        x = (low + high) / 2
        if (by_time * (value_at(wear.travel, x) - start) / time
                + (1 - by_time) * (x - span.low) / (span.high - span.low) < share):
            low = x
        else:
            high = x
    return x


cdef Stops* threshold_grid(const Wear* wear, Range span) except NULL nogil:
    """Even steps in the state, and more where a unit spends much of its life within one of them."""
    cdef Stops* grid = new_stops(26, wear.work)
    cdef double x, step = (span.high - span.low) / 12
    cdef double time = value_at(wear.travel, span.high) - value_at(wear.travel, span.low)
    cdef int i
    for i in range(1, 12):
        add_stop(grid, span.low + step * i)
        x = threshold_at(wear, span, i / 12., 1)
        if value_at(wear.travel, min(x + step / 2, span.high)) - value_at(wear.travel, x - step / 2) > time / 6:
            add_stop(grid, x)
    add_stop(grid, span.low + (span.high - span.low) / 50)
    add_stop(grid, span.high - (span.high - span.low) / 50)
    return sort_stops(grid)


cdef double time_gained(const Wear* wear) noexcept nogil:
    cdef double slowest = 0, bound
    cdef int i, j
    if wear.rule == RESTORE:
        return wear.travel.area
    for i in range(wear.slowness.n):
        bound = 0
        for j in range(ORDER):
            bound += fabs(wear.slowness.panels[i].c[j])
        slowest = max(slowest, bound)
    return min(wear.travel.area, slowest * wear.overshoot.area)


cdef int search_sweeps(Problem* p, Range thresholds, const Stops* grid, Policy* best) except -1 nogil:
    cdef Entry* mark = p.wear.work.temporary
    cdef const Asset* asset = p.asset
    cdef Best interval
    # All life is bought by replacements and repairs, and the rest of the time is down.
    p.least_spent = min(asset.replacement_cost / p.wear.travel.area, asset.repair_cost / time_gained(&p.wear),
                        asset.down_cost_rate)
    p.thresholds, p.grid, p.gain = thresholds, grid, repair_gain(&p.wear, thresholds.high)
    p.sharp = False
    best_interval(p, True, &interval)
    p.sharp = True
    by_log_interval(p, interval.x)
    best[0], p.gain = Policy(interval.x, p.threshold, interval.value), NULL
    release(p.wear.work, mark)
    return 0


cdef int search(Problem* p, Range thresholds, const Stops* grid, Policy* best) except -1 nogil:
    """Over p.log_intervals and these thresholds."""
    cdef Best interval, threshold = Best(thresholds.low, 0)
    cdef Stops* kinks
    if thresholds.low < thresholds.high:
        if p.wear.rule == CLIP:
            return search_sweeps(p, thresholds, grid, best)
        if at_best_interval(p, thresholds.high) < 1e-20 * p.asset.down_cost_rate and p.at_floor:
            threshold.x = thresholds.high
        else:
            kinks = threshold_kinks(&p.wear)
            minimize_values(at_best_interval, p, merge_stops(grid, kinks, p.wear.work), kinks, thresholds,
                            least_margin(0), True, &threshold, p.wear.work)
    at_threshold(p, threshold.x, True, &interval)
    best[0] = Policy(interval.x, threshold.x, interval.value)
    return 0
