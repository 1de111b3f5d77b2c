"""Wear at a rate that depends on the state, under Poisson visits.

    C = visits * (visit_cost + repair_cost P(0 < X <= threshold) + replacement_cost p0) + down_cost_rate p0

wear_shares finds these probabilities, wear_law the whole law of the state, and wear_search and wear_bound the best
policy. Gradients are taken by differences.
"""

from libc.math cimport INFINITY, exp, fabs, log

from overhaul._ext.curves.curves cimport integrate, value_at
from overhaul._ext.curves.search cimport Outcome, Range, Rate, conclude, derivative, on_bound
from overhaul._ext.laws.draws cimport Stream, expect_events, exponential
from overhaul._ext.laws.law cimport Law, law_draw
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.models.wear_bound cimport rule_out_better
from overhaul._ext.models.wear_law cimport (
    CLIP, MOST_VISITS, RESTORE, SKIP, LowLife, Stationary, Wear, low_life, stationary,
)
from overhaul._ext.models.wear_search cimport (
    Asset, Policy, Problem, System, by_log_interval, by_threshold, cost, pose, search, threshold_grid, threshold_kinks,
)
from overhaul._ext.models.wear_shares cimport Shares, cycle_shares
from overhaul._ext.runtime.fleet cimport ZEROS, kernel
from overhaul._ext.runtime.work cimport Curve, Entry, Key, Work, attach, key_number, new_curve, recall, start_key

cdef struct Evaluation:
    Asset asset
    double interval, threshold, with_gradient

cdef struct LongRun:
    Asset asset
    double interval, threshold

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

cdef struct Breakdown:
    double cycle, error, down, failures, visits, repairs

cdef struct StoredLaw:
    Stationary law
    Curve* low_area
    Curve* high_area

cdef char AREAS, DENSITY, LIFE

WORDS = {"repair_rule": {"clip": CLIP, "skip": SKIP}}


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef Gradient* result = <Gradient*>out
    cdef Problem p
    pose(&p, &job.asset, True, work)
    p.interval, p.threshold = job.interval, job.threshold
    result.rate.value = cost(&p, p.interval, p.threshold)
    result.rate.error, result.interval, result.threshold = p.error, 0, 0
    # p0 changes by a factor e when the threshold moves by the wear between two visits.
    cdef double step = 3e-3 / (1 + p.wear.travel.area / p.interval)
    if job.with_gradient and p.interval < INFINITY:
        p.wear.rtol = 1e-12  # differences magnify the error
        result.interval = derivative(by_log_interval, &p, log(p.interval), step, NULL,
                                     Range(log(p.wear.travel.area / MOST_VISITS) + 1e-9, INFINITY)) / p.interval
        step *= min(p.wear.top, max(10 * min(p.threshold, p.wear.top - p.threshold), 1e-3 * p.wear.top)) / 3
        result.threshold = derivative(by_threshold, &p, p.threshold, step, threshold_kinks(&p.wear),
                                      Range(0, p.wear.top))
    return 0


cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const LongRun* job = <const LongRun*>row
    cdef Problem p
    cdef Shares found
    pose(&p, &job.asset, False, work)
    cycle_shares(&p.wear, 1 / job.interval, job.threshold, &found)
    cdef double visits = found.failed + found.up
    (<Breakdown*>out)[0] = Breakdown(visits * job.interval, found.error, found.failed / visits, found.failed,
                                     visits if job.interval < INFINITY else 0, found.repairable)
    return 0


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef double baseline = job.asset.down_cost_rate, value
    cdef Problem p
    cdef Policy best
    pose(&p, &job.asset, True, work)
    p.log_intervals = Range(log(job.interval.low), log(job.interval.high))
    cdef bint is_free = job.threshold.low < job.threshold.high
    search(&p, job.threshold, threshold_grid(&p.wear, job.threshold) if is_free else NULL, &best)
    cdef bint is_sure = not p.at_floor
    if is_sure and 0.9 * baseline < best.value <= baseline:
        is_sure = rule_out_better(&p, job.threshold, &best)
    result.threshold = best.threshold
    result.interval = (job.interval.low if best.log_interval == p.log_intervals.low else job.interval.high
                       if best.log_interval == p.log_intervals.high else exp(best.log_interval))
    value = cost(&p, result.interval, result.threshold)
    conclude(&result.outcome, value, baseline, p.error if is_sure else INFINITY, result.interval == INFINITY,
             on_bound(result.interval, job.interval, 1e-300, INFINITY)
             or on_bound(result.threshold, job.threshold, 0, p.wear.top))
    return 0


cdef Entry* stored(const Question* job, const void* tag, Work* work) except NULL nogil:
    cdef Key key
    cdef size_t i
    start_key(&key, tag)
    for i in range(sizeof(System) // sizeof(double)):
        key_number(&key, (<const double*>&job.asset.system)[i])
    key_number(&key, job.interval)
    key_number(&key, job.threshold)
    return recall(work, &key)


cdef const StoredLaw* stored_law(const Question* job, bint by_area, Work* work) except NULL nogil:
    cdef Entry* entry = stored(job, &AREAS if by_area else &DENSITY, work)
    cdef StoredLaw* kept = <StoredLaw*>entry.block
    cdef Problem p
    if not entry.ready:
        pose(&p, &job.asset, False, work)
        kept = <StoredLaw*>attach(entry, sizeof(StoredLaw), work)
        stationary(&p.wear, 1 / job.interval, job.threshold, by_area, entry, &kept.law)
        kept.low_area, kept.high_area = new_curve(entry, work), new_curve(entry, work)
        integrate(kept.low_area, kept.law.low, work)
        integrate(kept.high_area, kept.law.high, work)
        entry.ready = True
    return kept


cdef int cdf_row(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Question* job = <const Question*>row
    cdef const StoredLaw* kept = stored_law(job, True, work)
    cdef const Stationary* law = &kept.law
    cdef double x = job.state, top = job.asset.system.initial_state
    cdef double below = law.failed + value_at(kept.low_area, x) + value_at(kept.high_area, x - job.threshold)
    (<Rate*>out)[0] = Rate(0 if x < 0 else 1 if x >= top else min(max(below / law.total, 0.), 1.), law.error)
    return 0


cdef int pdf_row(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Question* job = <const Question*>row
    cdef const Stationary* law = &stored_law(job, False, work).law
    cdef double x = job.state, top = job.asset.system.initial_state
    cdef bint low = x <= job.threshold and law.low.n
    cdef double density = value_at(law.low, x) if low else value_at(law.high, x - job.threshold)
    (<Rate*>out)[0] = Rate(max(density, 0.) / law.total if 0 <= x <= top else 0, law.error)
    return 0


cdef int life_row(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Question* job = <const Question*>row
    cdef Entry* entry = stored(job, &LIFE, work)
    cdef Problem p
    pose(&p, &job.asset, False, work)
    if not entry.ready:
        low_life(&p.wear, 1 / job.interval, job.threshold, entry, <LowLife*>attach(entry, sizeof(LowLife), work))
        entry.ready = True
    cdef const LowLife* low = <const LowLife*>entry.block
    cdef double life = exp(low.log_factor) * value_at(low.curve, job.state) if job.state > 0 else 0
    if job.state > job.threshold:
        life += value_at(p.wear.travel, job.state) - value_at(p.wear.travel, job.threshold)
    (<Rate*>out)[0] = Rate(life, low.error)
    return 0


cdef struct Machine:
    const Simulation* job
    const Wear* wear


cdef double state_at(const Wear* wear, double time_left, double high) noexcept nogil:
    """The state, below `high`, from which wear takes `time_left` to reach 0."""
    cdef double low = 0, x = high, step
    cdef int _
    for _ in range(100):
        step = (time_left - value_at(wear.travel, x)) / value_at(wear.slowness, x)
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
        state = state_at(wear, left, state)
        repaired = state + law_draw(amount, stream)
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
    pose(&p, &job.asset, False, work)
    cdef Machine machine = Machine(job, &p.wear)
    if p.wear.rule == RESTORE:
        expect_events((p.wear.travel.area - value_at(p.wear.travel, job.threshold)) / job.interval)
    return simulate_cycles(play, &machine, &p.wear.amount, job.run, out, work)


evaluate = kernel(evaluate_asset, (<Evaluation*>ZEROS)[0], (<Gradient*>ZEROS)[0])
optimize = kernel(optimize_asset, (<Search*>ZEROS)[0], (<Optimum*>ZEROS)[0])
breakdown = kernel(breakdown_asset, (<LongRun*>ZEROS)[0], (<Breakdown*>ZEROS)[0])
simulate = kernel(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
cdf = kernel(cdf_row, (<Question*>ZEROS)[0], (<Rate*>ZEROS)[0])
pdf = kernel(pdf_row, (<Question*>ZEROS)[0], (<Rate*>ZEROS)[0])
mean_life = kernel(life_row, (<Question*>ZEROS)[0], (<Rate*>ZEROS)[0])
