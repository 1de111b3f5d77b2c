"""Inspection under shocks. Time is in mean gaps between shocks, and damage in units of its law's scale.

With x the interval, A the mean healthy time and W the mean wait for the visit that repairs,

    C = visit / x + wear + degraded * W / (A + W).

W is x for random visits and x / 2 in the published approximation; then A = 1 + M(margin), with M the renewal
function of the damage. shock_cycle has the exact W for periodic visits. A fixed damage is the unit itself, and the
margin is then the number of shocks that reach the threshold.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, ceil, rint, sqrt

from overhaul._ext.curves.curves cimport Stops, add_stop, breaks, merge_stops, new_stops, value_at
from overhaul._ext.curves.search cimport (
    Best, Outcome, Range, Rate, beats, conclude, geometric_grid, least_margin, minimize, minimize_values, on_bound,
    scaled, unscaled,
)
from overhaul._ext.curves.survival cimport law_mean, mean_error
from overhaul._ext.equations.renewal cimport Renewal, law_renewal, renew_until, renewal_error, renewal_values
from overhaul._ext.equations.sums cimport usual_tolerance
from overhaul._ext.laws.draws cimport Stream, count_event, expect_events, exponential
from overhaul._ext.laws.law cimport Law, LawRow, is_fixed, key_law, law_draw, open_law, row_is_fixed, row_unit
from overhaul._ext.models.shock_bound cimport BOUNDED_SHOCKS, narrowing_gain
from overhaul._ext.models.shock_cycle cimport Health, Wait, health, periodic_wait, smooth_interval
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.runtime.fleet cimport ZEROS, kernel
from overhaul._ext.runtime.work cimport (
    RAISED, Entry, Key, Work, key_number, recall, refuse, release, scratch_entry, start_key,
)

cdef enum:
    PERIODIC, RANDOM
cdef enum:
    EXACT, PUBLISHED

WORDS = {"schedule": {"periodic": PERIODIC, "random": RANDOM}, "method": {"exact": EXACT, "published": PUBLISHED}}

cdef struct Asset:
    double shock_rate
    LawRow damage
    double initial_state, visit_cost, repair_unit_cost, degraded_cost_rate, schedule, method

cdef struct Evaluation:
    Asset asset
    double interval, threshold, with_gradient

cdef struct Policy:
    Asset asset
    double interval, threshold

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
    double cycle, error, down, visits, repairs

cdef struct Problem:
    Law damage
    double visit, wear, degraded
    double share            # W / x, or 0 where that varies
    Range intervals
    # These follow the margin.
    Health* health
    double A, A_by_margin, error
    double least            # the best cost at the widest margin
    Work* work

cdef struct Cost:
    double value, by_interval, by_margin

cdef char HEALTH


cdef int pose(Problem* p, const Asset* asset, Work* work) except -1 nogil:
    p.damage, p.work = open_law(&asset.damage, row_unit(&asset.damage), work), work
    p.visit, p.wear, p.degraded = asset.visit_cost * asset.shock_rate, 0, asset.degraded_cost_rate
    p.share = 1 if asset.schedule == RANDOM else 0.5 if asset.method == PUBLISHED else 0
    p.error = mean_error(&p.damage, work)
    if asset.repair_unit_cost > 0:
        p.wear = asset.shock_rate * asset.repair_unit_cost * row_unit(&asset.damage) * law_mean(&p.damage, work)
        if p.wear == INFINITY:
            refuse(work, "damage must have a finite mean, or its repairs cost without end")
    return 0


cdef double margin_at(const Asset* asset, double threshold) noexcept nogil:
    cdef double margin = (asset.initial_state - threshold) / row_unit(&asset.damage)
    if not row_is_fixed(&asset.damage):
        return margin
    # Three shocks of 0.1 take a state of 1 to a threshold of 0.7, however those numbers are rounded.
    return max(ceil(margin - 8 * DBL_EPSILON * asset.initial_state / asset.damage.shift), 1.)


cdef int set_margin(Problem* p, double margin, bint with_sensitivity, bint keep) except -1 nogil:
    cdef Renewal* renewal
    cdef Key key
    if p.share == 0:
        start_key(&key, &HEALTH)
        key_law(&key, &p.damage)
        key_number(&key, margin)
        key_number(&key, with_sensitivity)
        p.health = health(recall(p.work, &key) if keep else scratch_entry(p.work), &p.damage, margin, with_sensitivity,
                          p.work)
        p.A, p.A_by_margin = p.health.survival.total, p.health.sensitivity.total
        p.error = max(p.error, p.health.error)
    elif is_fixed(&p.damage):
        p.A, p.A_by_margin = margin, 0
    else:
        renewal = law_renewal(&p.damage, usual_tolerance(), p.work)
        renewal_values(renewal, &margin, 1, &p.A, &p.A_by_margin, p.work)
        p.A += 1
        p.error = max(p.error, renewal_error(renewal)) if p.A > 0 else INFINITY
    return 0


cdef int cost(Problem* p, double x, bint with_sensitivity, Cost* out) except -1 nogil:
    cdef Wait wait = Wait(p.share * x, p.share, 0)
    if x == INFINITY:
        out[0] = Cost(p.wear + p.degraded, 0, 0)
        return 0
    if p.share == 0:
        periodic_wait(p.health, x, with_sensitivity, &wait)
    cdef double cycle = p.A + wait.mean, visits = p.visit / x if p.visit > 0 else 0
    out.value = visits + p.wear + p.degraded * (wait.mean / cycle)
    out.by_interval = p.degraded * wait.by_interval * p.A / cycle / cycle - (visits / x if p.visit > 0 else 0)
    out.by_margin = p.degraded * (p.A * wait.by_margin - wait.mean * p.A_by_margin) / cycle / cycle
    return 0


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef double unit = row_unit(&job.asset.damage), rate = job.asset.shock_rate
    cdef Problem p
    cdef Cost at
    pose(&p, &job.asset, work)
    set_margin(&p, margin_at(&job.asset, job.threshold), job.with_gradient != 0, True)
    cost(&p, job.interval * rate, job.with_gradient != 0, &at)
    (<Gradient*>out)[0] = Gradient(Rate(at.value, p.error), at.by_interval * rate,
                                   0 if is_fixed(&p.damage) else -at.by_margin / unit)
    return 0


cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef Policy job = (<const Policy*>row)[0]
    cdef double x = job.interval * job.asset.shock_rate
    cdef Problem p
    if x == INFINITY:
        (<Breakdown*>out)[0] = Breakdown(INFINITY, 0, 1, 0, 0)
        return 0
    job.asset.repair_unit_cost = 0  # so that the damage needs no mean
    pose(&p, &job.asset, work)
    set_margin(&p, margin_at(&job.asset, job.threshold), False, True)
    cdef Wait wait = Wait(p.share * x, p.share, 0)
    if p.share == 0:
        periodic_wait(p.health, x, False, &wait)
    cdef double cycle = p.A + wait.mean
    (<Breakdown*>out)[0] = Breakdown(cycle / job.asset.shock_rate, p.error, wait.mean / cycle, cycle / x, 1)
    return 0


cdef int by_interval(void* context, const double* x, int n, double* value, double* slope) except -1 nogil:
    cdef Cost at
    cdef int i
    for i in range(n):
        cost(<Problem*>context, x[i], False, &at)
        value[i], slope[i] = at.value, at.by_interval
    return 0


cdef double proportional_optimum(const Problem* p, double share) noexcept nogil:
    """The best interval if W = share * x. The cost has no other minimum."""
    if p.degraded == 0 or p.visit * share >= p.degraded * p.A:
        return INFINITY
    return p.A / (sqrt(p.degraded * p.A * share / p.visit) - share)


cdef Stops* tooth_grid(Problem* p, Range span) except NULL nogil:
    """Teeth are about sqrt(shocks) wide.

    The published optimum is right wherever W is x / 2, and a fair trial elsewhere. No better interval lies where the
    visits alone cost more than the trial does, nor past the longest healthy time, nor where cycles of one visit do.
    """
    cdef double start = max(span.low, min(proportional_optimum(p, 0.5), span.high))
    cdef Cost trial
    cost(p, start, False, &trial)
    cdef double saving = p.wear + p.degraded - trial.value, shortest = p.visit / (trial.value - p.wear)
    cdef double longest = (p.degraded * p.A - p.visit) / saving * 1.001 if saving > 1e-9 * trial.value else INFINITY
    cdef double low = max(shortest, smooth_interval(p.health), span.low, 0.5)
    cdef double high = min(p.health.late, span.high, longest)
    cdef Stops* grid = geometric_grid(low, high, 1 + 1 / sqrt(p.health.stop + 8), p.work)
    cdef Stops trials = Stops(&start, 1)
    cdef double spread = sqrt(p.A)
    if p.health.first:  # the first, faint teeth are closer together: at x, they are x / A of it apart
        grid = merge_stops(grid, geometric_grid(max(low, spread), min(high, 4 * spread), 1 + 0.3 / spread, p.work),
                           p.work)
    if not low < start < high:
        grid = merge_stops(grid, &trials, p.work)
    if start > 0.5 and not shortest > 0.5:
        grid = merge_stops(grid, geometric_grid(p.visit / p.degraded / 2, 0.5, 1e3, p.work), p.work)
    return grid


cdef int best_interval(Problem* p, Best* best) except -1 nogil:
    cdef Range span = p.intervals
    if p.share:
        span.low = max(span.low, min(proportional_optimum(p, p.share), span.high))
        return better_end(p, span, best)
    cdef Stops* grid = tooth_grid(p, span) if span.low < span.high and p.degraded > 0 else NULL
    return minimize(by_interval, p, grid, span, least_margin(p.error), best, p.work)


cdef int better_end(Problem* p, Range span, Best* best) except -1 nogil:
    cdef Cost low, high
    cost(p, span.low, False, &low)
    cost(p, span.high, False, &high)
    best[0] = Best(span.low, low.value) if beats(low.value, high.value, 1e-12) else Best(span.high, high.value)
    return 0


cdef int by_margin(void* context, const double* margin, int n, double* value, double* slope) except -1 nogil:
    """The cost at the best interval. Its slope is the partial derivative there, as the interval adds nothing."""
    cdef Problem* p = <Problem*>context
    cdef Entry* mark = p.work.temporary
    cdef Best best
    cdef Cost at
    cdef int i
    for i in range(n):
        set_margin(p, margin[i], True, False)
        best_interval(p, &best)
        cost(p, best.x, True, &at)
        value[i], slope[i] = at.value, at.by_margin if best.x < INFINITY else -1
        release(p.work, mark)
    return 0


cdef Stops* first_counts(Range margins, Work* work) except NULL nogil:
    cdef Stops* counts = new_stops(64, work)
    while counts.n < 64:
        add_stop(counts, margins.low + counts.n)
    return counts


cdef Stops* renewal_mesh(Problem* p, Range margins) except NULL nogil:
    cdef Renewal* renewal = law_renewal(&p.damage, usual_tolerance(), p.work)
    renew_until(renewal, margins.high, p.work)
    cdef Stops* mesh = breaks(renewal.count, 2, p.work)
    cdef int i, n = mesh.n
    mesh.n = 0
    for i in range(n):
        if value_at(renewal.count, mesh.at[i]) > 1e-4:
            add_stop(mesh, mesh.at[i])
    return mesh


cdef Stops* margin_grid(Problem* p, Range margins) except NULL nogil:
    """The mesh of the damage's renewal function, which shows where shocks fall into step with the margin.

    If the interval cannot follow the margin, the cost also has a tooth for each visit that fits into the healthy
    time. The deepest are the last ones.
    """
    cdef Stops* mesh = first_counts(margins, p.work) if is_fixed(&p.damage) else renewal_mesh(p, margins)
    cdef Stops* grid = new_stops(1008, p.work)
    cdef double mean = law_mean(&p.damage, p.work), shocks = margins.high / mean
    cdef double lowest = max(0., shocks - 3 * p.intervals.high)
    cdef int i
    for i in range(1, 8):
        add_stop(grid, margins.low + (margins.high - margins.low) * i / 8)
    while shocks > lowest and p.intervals.high < INFINITY and grid.n < 1008:
        shocks -= max(0.5 * sqrt(shocks), 0.25)
        add_stop(grid, shocks * mean)
    return merge_stops(mesh, grid, p.work)


cdef double narrowed_cost(void* context, double x) except? RAISED nogil:
    """It is below `least` if the cost at this interval is so for any narrower margin."""
    cdef Problem* p = <Problem*>context
    cdef Wait wait
    periodic_wait(p.health, x, False, &wait)
    cdef double spent = p.visit / x + p.wear, gain = narrowing_gain(p.health, x, 1 - (p.least - spent) / p.degraded)
    return spent + p.degraded * (wait.mean - gain) / (p.A + wait.mean)


cdef bint widest_is_best(Problem* p, double least) except -1 nogil:
    """Only at intervals at which visits alone, and cycles of one visit, cost less than `least` can another win."""
    cdef double saving = p.wear + p.degraded - least
    cdef Range span = Range(max(p.intervals.low, p.visit / (least - p.wear)), min(p.intervals.high, p.health.late))
    cdef Best bound
    if saving > 1e-9 * least:
        span.high = min(span.high, (p.degraded * p.A - p.visit) / saving * 1.001)
    if not (p.degraded > 0 and span.low > 1e-9 and max(p.health.stop, span.high) <= BOUNDED_SHOCKS):
        return False
    if span.low > span.high:
        return True
    p.least = least
    minimize_values(narrowed_cost, p, geometric_grid(span.low, span.high, 1 + 0.8 / sqrt(p.health.stop + 8), p.work),
                    NULL, span, 0, False, &bound, p.work)
    return bound.value >= least * (1 - 1e-12)


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef double unit = row_unit(&job.asset.damage), top = job.asset.initial_state
    cdef Range margins = Range(margin_at(&job.asset, job.threshold.high), margin_at(&job.asset, job.threshold.low))
    cdef Best margin = Best(margins.high, 0), interval
    cdef Problem p
    pose(&p, &job.asset, work)
    p.intervals = scaled(job.interval, 1 / job.asset.shock_rate)
    set_margin(&p, margins.high, False, True)
    best_interval(&p, &interval)
    # Where W is in proportion to x, the widest margin is the best.
    if p.share == 0 and margins.low < margins.high and not widest_is_best(&p, interval.value):
        minimize(by_margin, &p, margin_grid(&p, margins), margins, least_margin(p.error), &margin, work)
        margin.x = rint(margin.x) if is_fixed(&p.damage) else margin.x
        set_margin(&p, margin.x, False, True)
        best_interval(&p, &interval)
    result.interval = unscaled(interval.x, job.interval, 1 / job.asset.shock_rate)
    result.threshold = (job.threshold.low if margin.x == margins.high else job.threshold.high
                        if margin.x == margins.low else top - margin.x * unit)
    conclude(&result.outcome, interval.value, p.wear + p.degraded, p.error, result.interval == INFINITY,
             on_bound(result.interval, job.interval, 0, INFINITY)
             or on_bound(result.threshold, job.threshold, 0, top * (1 - 1e-15)))
    return 0


cdef int play(const void* row, const Law* damage, Stream* stream, Cycle* cycle) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef double state = job.asset.initial_state, shock = exponential(stream) / job.asset.shock_rate
    cdef double visit = 0, since = 0
    while True:
        visit += job.interval * (exponential(stream) if job.asset.schedule == RANDOM else 1)
        count_event(stream)
        while shock < visit:
            if state > job.threshold:
                since = shock
            state -= law_draw(damage, stream)
            shock += exponential(stream) / job.asset.shock_rate
        cycle.reward += job.asset.visit_cost
        if state <= job.threshold:
            break
    cycle.length = visit
    cycle.reward += (job.asset.repair_unit_cost * (job.asset.initial_state - state)
                     + job.asset.degraded_cost_rate * (visit - since))
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef Simulation job = (<const Simulation*>row)[0]
    cdef Law damage = open_law(&job.asset.damage, 1, work)
    if is_fixed(&damage):  # midway between two states, where rounding cannot tell
        job.threshold = job.asset.initial_state - (margin_at(&job.asset, job.threshold) - 0.5) * damage.shift
    cdef double shocks = max((job.asset.initial_state - job.threshold) / law_mean(&damage, work), 1.)
    cdef double shocks_per_visit = job.asset.shock_rate * job.interval
    expect_events(max(shocks, shocks_per_visit, shocks / shocks_per_visit))
    return simulate_cycles(play, &job, &damage, job.run, out, work)


evaluate = kernel(evaluate_asset, (<Evaluation*>ZEROS)[0], (<Gradient*>ZEROS)[0])
optimize = kernel(optimize_asset, (<Search*>ZEROS)[0], (<Optimum*>ZEROS)[0])
breakdown = kernel(breakdown_asset, (<Policy*>ZEROS)[0], (<Breakdown*>ZEROS)[0])
simulate = kernel(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
