"""Wear that is read at intervals T, and replaced once it reads M or more. It fails at the level L.

With n the intervals in a cycle, p its chance of failure and R = preventive (1 - p) + failure p,

    evident   C = (visit (n - p) + R) / up
    hidden    C = (visit n + R + down_cost (n T - up)) / (n T)

measured_cycle has n, p and up, and measured_search the optimum. This file takes the user's units to theirs and back.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, ceil, exp, fabs, log

from overhaul._ext.curves.search cimport Outcome, Range, Rate, conclude, on_bound, scaled, unscaled
from overhaul._ext.curves.survival cimport law_mean
from overhaul._ext.equations.exceedance cimport MOST_SHOCKS, Process, in_steps
from overhaul._ext.equations.wear_table cimport time_to_reach, wear_table
from overhaul._ext.laws.draws cimport Stream, count_event, expect_events, exponential
from overhaul._ext.laws.gamma cimport gamma_law
from overhaul._ext.laws.law cimport Law, LawRow, law_draw, open_law, row_unit
from overhaul._ext.models.measured_cycle cimport start_cycles
from overhaul._ext.models.measured_search cimport Choice, Price, Problem, best_choice, price, threshold_slope
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.runtime.fleet cimport ZEROS, kernel
from overhaul._ext.runtime.work cimport RAISED, Work, refuse

cdef enum:
    EVIDENT, HIDDEN

WORDS = {"failure": {"evident": EVIDENT, "hidden": HIDDEN}}

cdef double MOST_SHAPE = 1e7, LEAST_LEVEL = 1e-250

cdef struct WearRow:   # the arguments of the other process are 0
    double mean_rate, variance_rate, rate
    LawRow damage

cdef struct Asset:
    WearRow wear
    double failure_level, visit_cost, preventive_cost, failure_cost, down_cost_rate, failure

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
    double cycle, error, down, failures, planned, visits

cdef struct Units:
    Process process
    double pace, level   # the kernels' time in one unit of the user's, and the user's wear in one unit of theirs
    double limit         # the failure level

cdef struct Game:
    const Asset* asset
    Units units
    double interval, threshold
    double life          # roughly


cdef double level_in(const Units* units, double level) noexcept nogil:
    """Three shocks of 0.1 reach a level of 0.3, however those numbers are rounded."""
    if level == 0:
        return 0
    level = max(level / units.level, 1e-300)
    return ceil(level * (1 - 4 * DBL_EPSILON)) if in_steps(&units.process) else level


cdef int find_units(Units* units, const Asset* asset, Work* work) except -1 nogil:
    cdef const WearRow* wear = &asset.wear
    units.process.by_shocks = wear.rate > 0
    units.level = row_unit(&wear.damage) if wear.rate > 0 else wear.variance_rate / wear.mean_rate
    units.pace = wear.rate if wear.rate > 0 else wear.mean_rate / units.level
    units.process.damage = open_law(&wear.damage, units.level if wear.rate > 0 else 1, work)
    units.limit = level_in(units, asset.failure_level)
    cdef double size = units.limit
    if wear.rate > 0 and not in_steps(&units.process):
        size /= law_mean(&units.process.damage, work)
    if wear.rate > 0 and not size <= MOST_SHOCKS:
        refuse(work, "wear.damage is too small: a life takes about {:.3g} shocks, and the limit is {:,.0f}", size,
               MOST_SHOCKS)
    if wear.rate == 0 and not size <= MOST_SHAPE:
        refuse(work, "wear.variance_rate is too small: failure_level * mean_rate / variance_rate is {:.3g}, and the "
               "limit is {:,.0f}", size, MOST_SHAPE)
    if not (LEAST_LEVEL < units.limit < 1 / LEAST_LEVEL and 1e-300 < units.pace < 1e300):
        refuse(work, "wear and failure_level must not span more than the range of floating-point numbers")
    return 0


cdef int pose(Problem* p, Units* units, const Asset* asset, Work* work) except -1 nogil:
    find_units(units, asset, work)
    start_cycles(&p.cycles, wear_table(&units.process, work), units.limit)
    p.hidden, p.visit, p.planned = asset.failure == HIDDEN, asset.visit_cost, asset.preventive_cost
    p.failure, p.down = asset.failure_cost, asset.down_cost_rate / units.pace if p.hidden else 0
    p.life = time_to_reach(p.cycles.table, units.limit, &p.life_error)
    p.life_error /= p.life
    return 0


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef Gradient* result = <Gradient*>out
    cdef Problem p
    cdef Units units
    cdef Price at
    pose(&p, &units, &job.asset, work)
    cdef Choice choice = Choice(job.interval * units.pace, level_in(&units, job.threshold))
    price(&p, choice, &at)
    result[0] = Gradient(Rate(at.value * units.pace, at.error), 0, 0)
    if not job.with_gradient or choice.interval > 1e280:
        return 0
    if p.visit + p.planned * (choice.threshold == 0) == 0 and choice.interval < 1e-7 * min(p.life, 1.):
        choice.interval = 1e-7 * min(p.life, 1.)  # rounding would hide the slope, which is then near its limit
        price(&p, choice, &at)
    result.interval = at.change / choice.interval * units.pace * units.pace
    if choice.interval < 1e-280:  # the cost of the visits does not move with the threshold, and may be infinite
        p.visit = 0
        price(&p, choice, &at)
    result.threshold = threshold_slope(&p, &at) * units.pace / units.level
    return 0


cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Policy* job = <const Policy*>row
    cdef Problem p
    cdef Units units
    cdef Price at
    pose(&p, &units, &job.asset, work)
    p.visit = p.planned = p.failure = p.down = 0
    price(&p, Choice(job.interval * units.pace, level_in(&units, job.threshold)), &at)
    cdef double cycle = at.amounts.up + at.amounts.down
    cdef double down = 0 if at.amounts.down == 0 else 1 if cycle == INFINITY else at.amounts.down / cycle
    (<Breakdown*>out)[0] = Breakdown(cycle / units.pace, at.error, down, at.amounts.failures, 1 - at.amounts.failures,
                                     at.amounts.visits)
    return 0


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef Problem p
    cdef Units units
    cdef Choice best
    cdef Price at
    pose(&p, &units, &job.asset, work)
    cdef Range thresholds = Range(level_in(&units, job.threshold.low), level_in(&units, job.threshold.high))
    best_choice(&p, scaled(job.interval, 1 / units.pace), thresholds, &best)
    price(&p, best, &at)
    result.interval = unscaled(best.interval, job.interval, 1 / units.pace)
    result.threshold = max(job.threshold.low, min(best.threshold * units.level, job.threshold.high))
    if best.threshold == thresholds.high or best.threshold == thresholds.low:
        result.threshold = job.threshold.high if best.threshold == thresholds.high else job.threshold.low
    conclude(&result.outcome, at.value * units.pace,
             job.asset.down_cost_rate if p.hidden else p.failure / p.life * units.pace, at.error,
             result.interval == INFINITY,
             on_bound(result.interval, job.interval, 0, INFINITY)
             or on_bound(result.threshold, job.threshold, 0, job.asset.failure_level))
    return 0


cdef double log_gamma_draw(double shape, Stream* stream) except? RAISED nogil:
    """A draw of a small shape would underflow."""
    cdef Law law = gamma_law(shape + 1)
    return log(law_draw(&law, stream)) - exponential(stream) / shape


cdef double crossing(double span, double rise, double room, Stream* stream) except -1 nogil:
    """When, within a span over which gamma wear rises so much, it passes `room`. Each halving draws the share of the
    rise that falls in the first half. The last is so short that its middle is off by 1e-8 of the span on average.
    """
    cdef double start = 0, first
    cdef int _
    for _ in range(12):
        span /= 2
        first = rise / (1 + exp(log_gamma_draw(span, stream) - log_gamma_draw(span, stream)))
        if first >= room:
            rise = first
        else:
            start, rise, room = start + span, rise - first, room - first
    return start + span / 2


cdef double wear_on(const Game* game, double* wear, Stream* stream) except -1 nogil:
    """Play one interval, and return the time of a failure in it, or else infinity."""
    cdef double t = 0, span, rise
    cdef Law law
    while game.units.process.by_shocks:
        t += exponential(stream)
        if t > game.interval:
            return INFINITY
        wear[0] += law_draw(&game.units.process.damage, stream)
        if wear[0] >= game.units.limit:
            return t
    while t < game.interval:
        span = min(game.interval - t, game.life)
        law = gamma_law(span)
        rise = law_draw(&law, stream)
        if wear[0] + rise >= game.units.limit:
            return t + crossing(span, rise, game.units.limit - wear[0], stream)
        wear[0], t = wear[0] + rise, game.interval if span < game.life else t + span
    return INFINITY


cdef int play(const void* row, const Law* unused, Stream* stream, Cycle* cycle) except -1 nogil:
    cdef const Game* game = <const Game*>row
    cdef const Asset* asset = game.asset
    cdef double wear = 0, visits = 0, failed = INFINITY
    while visits == 0 or failed == INFINITY and wear < game.threshold:
        count_event(stream)
        failed, visits = wear_on(game, &wear, stream), visits + 1
    cycle.length = visits * game.interval / game.units.pace
    cycle.reward = asset.visit_cost * visits + (asset.preventive_cost if failed == INFINITY else asset.failure_cost)
    if failed < INFINITY and asset.failure == HIDDEN:
        cycle.reward += asset.down_cost_rate * (game.interval - failed) / game.units.pace
    elif failed < INFINITY:
        cycle.length = ((visits - 1) * game.interval + failed) / game.units.pace
        cycle.reward = asset.visit_cost * (visits - 1) + asset.failure_cost
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef Game game
    find_units(&game.units, &job.asset, work)
    game.asset, game.threshold = &job.asset, level_in(&game.units, job.threshold)
    game.interval = min(job.interval * game.units.pace, 1e280)
    game.life = max(game.units.limit, 1 / (1 + fabs(log(game.units.limit))))
    if game.threshold > 0:
        expect_events((1 if game.units.process.by_shocks else max(game.threshold, 1e-3)) / game.interval)
    return simulate_cycles(play, &game, NULL, job.run, out, work)


evaluate = kernel(evaluate_asset, (<Evaluation*>ZEROS)[0], (<Gradient*>ZEROS)[0])
optimize = kernel(optimize_asset, (<Search*>ZEROS)[0], (<Optimum*>ZEROS)[0])
breakdown = kernel(breakdown_asset, (<Policy*>ZEROS)[0], (<Breakdown*>ZEROS)[0])
simulate = kernel(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
