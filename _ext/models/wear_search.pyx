"""The cost of a policy of the wear model, and the search for the best, by values alone."""

from libc.math cimport INFINITY, exp, log

from overhaul._ext.curves.curves cimport add_stop, count, merge_stops, new_stops, sort_stops, value_at
from overhaul._ext.curves.search cimport least_margin, minimize_values
from overhaul._ext.laws.law cimport Law, is_fixed, open_law
from overhaul._ext.models.wear_law cimport RESTORE, Stationary, pose_wear, stationary
from overhaul._ext.models.wear_rate cimport open_rate
from overhaul._ext.runtime.work cimport Entry, key_number, look_up, release, scratch_entry, start_key

cdef char SHARES


cdef const void* shares_tag() noexcept nogil:
    return &SHARES


cdef int pose(Problem* p, const Asset* asset, Work* work, bint timed=False) except -1 nogil:
    cdef const System* system = &asset.system
    cdef Law amount = open_law(&system.repair_amount, 1, work)
    p.asset, p.error, p.at_floor, p.while_up = asset, 0, False, False
    cdef int rule = RESTORE if is_fixed(&amount) and amount.shift == 0 else <int>system.repair_rule
    return pose_wear(&p.wear, open_rate(&system.wear_rate, work), rule, amount, system.initial_state, timed, work)


cdef Key policy_key(const void* tag, const System* system, double interval, double threshold) noexcept nogil:
    cdef Key key
    cdef size_t i
    start_key(&key, tag)
    for i in range(sizeof(System) // sizeof(double)):
        key_number(&key, (<const double*>system)[i])
    key_number(&key, interval)
    key_number(&key, threshold)
    return key


cdef double cost(Problem* p, double interval, double threshold) except -1 nogil:
    """A search tries too many policies to store their laws, but one that is stored is the same to the last digit."""
    cdef Key key = policy_key(&SHARES, &p.asset.system, interval, threshold)
    cdef const Asset* asset = p.asset
    cdef Work* work = p.wear.work
    cdef Entry* mark = work.temporary
    cdef Entry* known = look_up(work, &key)
    cdef Stationary law
    if known != NULL:
        law = (<const Stationary*>known.block)[0]
    else:
        stationary(&p.wear, 1 / interval, threshold, True, scratch_entry(work), &law)
        release(work, mark)
    p.error, p.down, p.up = law.error, law.failed / law.total, (law.total - law.failed) / law.total
    p.upkeep = (asset.visit_cost + asset.repair_cost * law.repairable / law.total) / interval
    if p.while_up and interval == INFINITY:
        return (asset.visit_cost + asset.replacement_cost) / p.wear.travel.area
    if p.while_up:
        return (p.upkeep + asset.replacement_cost / interval * p.down) / p.up
    return p.upkeep + (asset.replacement_cost / interval + asset.down_cost_rate) * law.failed / law.total


cdef double by_log_interval(void* context, double log_interval) except? -1 nogil:
    return cost(<Problem*>context, exp(log_interval), (<Problem*>context).threshold)


cdef double by_threshold(void* context, double threshold) except? -1 nogil:
    return cost(<Problem*>context, (<Problem*>context).interval, threshold)


cdef Stops* threshold_kinks(const Wear* wear) except NULL nogil:
    cdef Stops* stops = new_stops(2 * count(wear.amount_kinks), wear.work)
    cdef int i
    for i in range(count(wear.amount_kinks)):
        add_stop(stops, wear.amount_kinks.at[i])
        add_stop(stops, wear.top - wear.amount_kinks.at[i])
    return merge_stops(stops, wear.rate_kinks, wear.work)


cdef double scanned(void* context, double log_interval) except? -1 nogil:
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
    p.walked = 0
    while span.low < span.high and p.walked < WALK:
        p.walk[p.walked] = Best(y, by_log_interval(p, y))
        least = min(least, p.walk[p.walked].value)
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


cdef double at_best_interval(void* context, double threshold) except? -1 nogil:
    cdef Best best
    (<Problem*>context).threshold = threshold
    best_interval(<Problem*>context, False, &best)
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


cdef int search(Problem* p, Range thresholds, const Stops* grid, Policy* best) except -1 nogil:
    """Over p.log_intervals and these thresholds."""
    cdef Best interval, threshold = Best(thresholds.low, 0)
    cdef Stops* kinks
    if thresholds.low < thresholds.high:
        if at_best_interval(p, thresholds.high) < 1e-20 * p.asset.down_cost_rate and p.at_floor:
            threshold.x = thresholds.high
        else:
            kinks = threshold_kinks(&p.wear)
            minimize_values(at_best_interval, p, merge_stops(grid, kinks, p.wear.work), kinks, thresholds,
                            least_margin(0), True, &threshold, p.wear.work)
    p.threshold = threshold.x
    best_interval(p, True, &interval)
    best[0] = Policy(interval.x, threshold.x, interval.value)
    return 0
