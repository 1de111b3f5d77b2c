"""Wear at a rate that depends on the state, under Poisson visits.

    C = visits * (visit_cost + repair_cost P(0 < X <= threshold) + replacement_cost p0) + down_cost_rate p0

wear_law finds the probabilities. They have no cheap derivative, so searches and gradients use values alone.
"""

from libc.math cimport INFINITY, exp, fabs, log
from libc.string cimport memcpy

from overhaul._ext.curves cimport Stops, add_stop, count, integrate, merge_stops, new_stops, sort_stops, value_at
from overhaul._ext.fleet cimport kernel
from overhaul._ext.laws cimport FIXED, Law, LawRow, open_law
from overhaul._ext.search cimport (
    Best, Outcome, Range, Rate, conclude, derivative, least_margin, minimize_values, on_bound,
)
from overhaul._ext.simulation cimport Cycle, Estimate, Run, Stream, draw, expect_events, exponential, simulate_cycles
from overhaul._ext.wear_law cimport MOST_VISITS, RESTORE, SKIP, Stationary, Wear, low_life, pose_wear, stationary
from overhaul._ext.wear_rate cimport RateRow, open_rate
from overhaul._ext.work cimport Curve, Entry, Work, attach, look_up, recall, release, scratch_entry

cdef enum:
    WALK = 48
    KEY = 10   # the numbers in a System, and a policy

cdef struct System:
    double initial_state
    RateRow wear_rate
    LawRow repair_amount   # of kind FIXED if repairs restore
    double repair_rule

cdef struct Asset:
    System system
    double visit_cost, repair_cost, replacement_cost, down_cost_rate

cdef struct Evaluation:
    Asset asset
    double interval, threshold, with_gradient

cdef struct Question:
    Asset asset
    double interval, threshold, state

cdef struct Search:
    Asset asset
    Range interval, threshold

cdef struct Simulation:
    Asset asset
    double interval, threshold
    Run run

cdef struct Gradient:
    Rate rate
    double interval, threshold

cdef struct Optimum:
    Outcome outcome
    double interval, threshold

cdef struct Problem:
    Wear wear
    const Asset* asset
    double interval, threshold
    Range log_intervals
    double error, upkeep   # of the last cost; upkeep is the part for visits and repairs
    Best walk[WALK]
    int walked
    bint at_floor

cdef char SHARES, DENSITY, LIFE
cdef double SEARCH_VISITS = 3000  # the most that a search tries, in the time that a new unit takes to wear out


cdef int pose(Problem* p, const Asset* asset, Work* work, bint timed=False) except -1 nogil:
    cdef const System* system = &asset.system
    cdef Law amount = open_law(&system.repair_amount, 1, work)
    p.asset, p.error, p.at_floor = asset, 0, False
    cdef int rule = RESTORE if amount.kind == FIXED else <int>system.repair_rule
    return pose_wear(&p.wear, open_rate(&system.wear_rate, work), rule, amount, system.initial_state, timed, work)


cdef const double* policy_key(const System* system, double interval, double threshold, double* key) noexcept nogil:
    memcpy(key, system, sizeof(System))
    key[KEY - 2], key[KEY - 1] = interval, threshold
    return key


cdef double cost(Problem* p, double interval, double threshold) except -1 nogil:
    """A search tries too many policies to store their laws, but one that is stored is the same to the last digit."""
    cdef double key[KEY]
    cdef const Asset* asset = p.asset
    cdef Work* work = p.wear.work
    cdef Entry* mark = work.temporary
    cdef Entry* known = look_up(work, &SHARES, policy_key(&asset.system, interval, threshold, key), KEY)
    cdef Stationary law
    if known != NULL:
        law = (<const Stationary*>known.block)[0]
    else:
        stationary(&p.wear, 1 / interval, threshold, True, scratch_entry(work), &law)
        release(work, mark)
    p.error = law.error
    p.upkeep = (asset.visit_cost + asset.repair_cost * law.repairable / law.total) / interval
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


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef Gradient* result = <Gradient*>out
    cdef Problem p
    pose(&p, &job.asset, work)
    p.interval, p.threshold = job.interval, job.threshold
    result.rate.value = cost(&p, p.interval, p.threshold)
    result.rate.error, result.interval, result.threshold = p.error, 0, 0
    # p0 changes by a factor e when the threshold moves by the wear between two visits.
    cdef double step = 3e-3 / (1 + p.wear.travel.area / p.interval)
    if job.with_gradient and p.interval < INFINITY:
        result.interval = derivative(by_log_interval, &p, log(p.interval), step, NULL,
                                     Range(log(p.wear.travel.area / MOST_VISITS) + 1e-9, INFINITY)) / p.interval
        step *= min(p.wear.top, max(10 * min(p.threshold, p.wear.top - p.threshold), 1e-3 * p.wear.top)) / 3
        result.threshold = derivative(by_threshold, &p, p.threshold, step, threshold_kinks(&p.wear),
                                      Range(0, p.wear.top))
    return 0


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


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef Range span = job.threshold
    cdef Best interval, threshold = Best(span.low, 0)
    cdef Problem p
    cdef Stops* grid = new_stops(16, work)
    cdef Stops* kinks
    cdef int i
    pose(&p, &job.asset, work)
    p.log_intervals = Range(log(job.interval.low), log(job.interval.high))
    if span.low < span.high and at_best_interval(&p, span.high) < 1e-20 * job.asset.down_cost_rate and p.at_floor:
        threshold.x = span.high
    elif span.low < span.high:
        kinks = threshold_kinks(&p.wear)
        for i in range(1, 12):
            add_stop(grid, span.low + (span.high - span.low) * i / 12)
        add_stop(grid, span.low + (span.high - span.low) / 50)
        add_stop(grid, span.high - (span.high - span.low) / 50)
        minimize_values(at_best_interval, &p, merge_stops(grid, kinks, work), kinks, span, least_margin(0), True,
                        &threshold, work)
    p.threshold = result.threshold = threshold.x
    best_interval(&p, True, &interval)
    result.interval = (job.interval.low if interval.x == p.log_intervals.low else job.interval.high
                       if interval.x == p.log_intervals.high else exp(interval.x))
    interval.value = cost(&p, result.interval, result.threshold)
    conclude(&result.outcome, interval.value, job.asset.down_cost_rate, INFINITY if p.at_floor else p.error,
             result.interval == INFINITY, on_bound(result.interval, job.interval, 1e-300, INFINITY)
             or on_bound(result.threshold, span, 0, p.wear.top))
    return 0


cdef Entry* stored(const Question* job, const void* tag, Work* work) except NULL nogil:
    cdef double key[KEY]
    return recall(work, tag, policy_key(&job.asset.system, job.interval, job.threshold, key), KEY)


cdef Entry* stored_law(const Question* job, bint by_area, Work* work) except NULL nogil:
    cdef Entry* entry = stored(job, &SHARES if by_area else &DENSITY, work)
    cdef Problem p
    if not entry.ready:
        pose(&p, &job.asset, work)
        stationary(&p.wear, 1 / job.interval, job.threshold, by_area, entry,
                   <Stationary*>attach(entry, sizeof(Stationary), work))
        integrate(entry.curves + 2, entry.curves, work)
        integrate(entry.curves + 3, entry.curves + 1, work)
        entry.ready = True
    return entry


cdef int cdf_row(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Question* job = <const Question*>row
    cdef const Entry* entry = stored_law(job, True, work)
    cdef const Stationary* law = <const Stationary*>entry.block
    cdef double x = job.state, top = job.asset.system.initial_state
    cdef double below = law.failed + value_at(entry.curves + 2, x) + value_at(entry.curves + 3, x - job.threshold)
    (<Rate*>out)[0] = Rate(0 if x < 0 else 1 if x >= top else min(max(below / law.total, 0.), 1.), law.error)
    return 0


cdef int pdf_row(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Question* job = <const Question*>row
    cdef const Stationary* law = <const Stationary*>stored_law(job, False, work).block
    cdef double x = job.state, top = job.asset.system.initial_state
    cdef bint low = x <= job.threshold and law.low.n
    cdef double density = value_at(law.low, x) if low else value_at(law.high, x - job.threshold)
    (<Rate*>out)[0] = Rate(max(density, 0.) / law.total if 0 <= x <= top else 0, law.error)
    return 0


cdef int life_row(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Question* job = <const Question*>row
    cdef Entry* entry = stored(job, &LIFE, work)
    cdef Problem p
    pose(&p, &job.asset, work, timed=True)
    if not entry.ready:
        low_life(&p.wear, 1 / job.interval, job.threshold, entry)
        entry.ready = True
    cdef double life = exp(entry.notes[0]) * value_at(entry.curves, job.state) if job.state > 0 else 0
    if job.state > job.threshold:
        life += value_at(p.wear.travel, job.state) - value_at(p.wear.travel, job.threshold)
    (<Rate*>out)[0] = Rate(life, entry.notes[1])
    return 0


cdef struct Machine:
    const Simulation* job
    const Wear* wear


cdef double state_at(const Curve* travel, double time_left, double high) noexcept nogil:
    """The state, below `high`, from which wear takes `time_left` to reach 0."""
    cdef double low = 0, x = high, step
    cdef int _
    for _ in range(100):
        step = (time_left - value_at(travel, x)) / value_at(travel + 1, x)
        if fabs(step) <= 1e-9 * x:
            return x + step
        low, high = (x, high) if step > 0 else (low, x)
        x = x + step if low < x + step < high else (low + high) / 2
    return x


cdef int play(const void* context, const Law* amount, Stream* stream, Cycle* cycle) except -1 nogil:
    # A cycle runs from one passage down through the threshold to the next, so it is short even if failures are rare.
    cdef const Simulation* job = (<const Machine*>context).job
    cdef const Wear* wear = (<const Machine*>context).wear
    cdef double state = job.threshold, left = value_at(wear.travel, state), start = left, gap, repaired
    while True:
        gap = job.interval * exponential(stream)
        cycle.length += gap
        cycle.reward += job.asset.visit_cost
        if gap >= left:
            cycle.reward += job.asset.down_cost_rate * (gap - left) + job.asset.replacement_cost
            state = wear.top
            break
        left -= gap
        cycle.reward += job.asset.repair_cost
        if wear.rule == RESTORE:
            state = wear.top
            break
        state = state_at(wear.travel, left, state)
        repaired = state + draw(amount, stream)
        if wear.rule != SKIP or job.threshold < repaired < wear.top:
            state = min(repaired, wear.top)
            if state >= job.threshold:
                break
            left = value_at(wear.travel, state)
    left = value_at(wear.travel, state) - start
    cycle.length += left
    gap = job.interval * exponential(stream)
    while gap < left:
        cycle.reward += job.asset.visit_cost
        gap += job.interval * exponential(stream)
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef Problem p
    pose(&p, &job.asset, work, timed=True)
    cdef Machine machine = Machine(job, &p.wear)
    if p.wear.rule == RESTORE:
        expect_events((p.wear.travel.area - value_at(p.wear.travel, job.threshold)) / job.interval)
    return simulate_cycles(play, &machine, &p.wear.amount, job.run, out, work)


evaluate = kernel(evaluate_asset, sizeof(Evaluation), sizeof(Gradient))
optimize = kernel(optimize_asset, sizeof(Search), sizeof(Optimum))
simulate = kernel(simulate_asset, sizeof(Simulation), sizeof(Estimate))
cdf = kernel(cdf_row, sizeof(Question), sizeof(Rate))
pdf = kernel(pdf_row, sizeof(Question), sizeof(Rate))
mean_life = kernel(life_row, sizeof(Question), sizeof(Rate))
