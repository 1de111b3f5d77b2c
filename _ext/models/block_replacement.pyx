"""Block replacement. Time is in units of the life's scale.

    C(T) = (cp + cf M(T)) / T,   C'(T) = (cf (T m - M) - cp) / T^2

M comes from the life's own series where it has one, and otherwise from a curve.
"""

from libc.math cimport INFINITY, NAN, exp, isnan

from overhaul._ext.curves.curves cimport Stops, Tolerance, add_stop, breaks, curve_end, new_stops, shared_floor
from overhaul._ext.curves.least_hazard cimport slope_at_zero
from overhaul._ext.curves.search cimport (
    Best, Outcome, Range, Rate, beats, conclude, least_margin, minimize, on_bound, scaled, unscaled,
)
from overhaul._ext.curves.survival cimport law_mean
from overhaul._ext.equations.renewal cimport (
    Renewal, law_renewal, renew_until, renewal_error, renewal_values, series_end, series_renewals,
)
from overhaul._ext.laws.draws cimport Stream, expect_events
from overhaul._ext.laws.law cimport (
    CONSTANT, FALLING, RISING, HazardShape, Law, LawRow, PowerSeries, law_cdf, law_draw, law_hazard_shape, law_hazards,
    law_middle, law_pdf, law_renewal_series, open_law,
)
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.runtime.fleet cimport ZEROS, kernel
from overhaul._ext.runtime.work cimport Work
from overhaul._ext.simd.vector cimport BLOCK, block_exp, block_log

cdef enum:
    STEPS = 20   # of the grid along a series

cdef struct Asset:
    LawRow life
    double preventive_cost, failure_cost

cdef struct Evaluation:
    Asset asset
    double interval, with_gradient

cdef struct Policy:
    Asset asset
    double interval

cdef struct Search:
    Asset asset
    Range interval

cdef struct Simulation:
    Asset asset
    double interval
    Run run

cdef struct Gradient:
    Rate rate
    double interval

cdef struct Optimum:
    Outcome outcome
    double interval

cdef struct Breakdown:
    double cycle, error, failures, planned

cdef struct Problem:
    Law life
    double cp, cf, baseline
    Renewal* renewal     # NULL while the series serves
    PowerSeries series
    double series_end    # or -1 if the life has none
    Work* work


cdef int pose(Problem* p, const Asset* asset, Work* work) except -1 nogil:
    p.life = open_law(&asset.life, asset.life.scale, work)
    p.cp, p.cf, p.work, p.renewal = asset.preventive_cost, asset.failure_cost, work, NULL
    p.series_end = series_end(&p.series) if law_renewal_series(&p.life, &p.series) else -1
    p.baseline = p.cf / law_mean(&p.life, work)
    return 0


cdef int use_curve(Problem* p) except -1 nogil:
    # M matters down to cp / cf.
    p.renewal = law_renewal(&p.life, Tolerance(1e-12, shared_floor(p.cp / p.cf), False), p.work)
    return 0


cdef double error_of(const Problem* p) noexcept nogil:
    return renewal_error(p.renewal) if p.renewal != NULL else p.series.error


cdef int objective(void* context, const double* T, int n, double* value, double* slope) except -1 nogil:
    cdef Problem* p = <Problem*>context
    cdef double M[BLOCK]
    cdef double m[BLOCK]
    cdef int i
    if p.renewal != NULL:
        renewal_values(p.renewal, T, n, M, m, p.work)
    else:
        series_renewals(&p.series, T, n, M, m)
    for i in range(n):
        value[i], slope[i] = (p.cp + p.cf * max(M[i], 0.)) / T[i], p.cf * (T[i] * m[i] - M[i]) - p.cp
        if T[i] == INFINITY:
            value[i], slope[i] = p.baseline, 0
        elif T[i] == 0:
            value[i] = INFINITY if p.cp > 0 else p.cf * law_pdf(&p.life, 0) if p.cf > 0 else 0
        elif isnan(M[i]):
            value[i] = M[i]
    return 0


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef double unit = job.asset.life.scale, T = job.interval / unit, value, slope
    cdef Problem p
    pose(&p, &job.asset, work)
    if T > p.series_end:
        use_curve(&p)
    objective(&p, &T, 1, &value, &slope)
    (<Gradient*>out)[0] = Gradient(Rate(value / unit, INFINITY if isnan(value) else error_of(&p)),
                                   slope / job.interval / job.interval)
    if T == 0 and p.cp == 0:
        (<Gradient*>out).interval = slope_at_zero(&p.life, p.cf) / unit / unit
    return 0


cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Policy* job = <const Policy*>row
    cdef Asset counted = Asset(job.asset.life, 0, 1)
    cdef double T = job.interval / counted.life.scale, M = INFINITY
    cdef Problem p
    pose(&p, &counted, work)
    if T <= p.series_end:
        series_renewals(&p.series, &T, 1, &M, NULL)
    else:
        p.cp = law_cdf(&p.life, T) or 1   # so that M keeps its digits however small it is
        use_curve(&p)
        renewal_values(p.renewal, &T, 1, &M, NULL, work)
    (<Breakdown*>out)[0] = Breakdown(job.interval, INFINITY if isnan(M) else error_of(&p), 0 if M < 0 else M,
                                     T < INFINITY)
    return 0


cdef bint none_later(Problem* p, double reach, double least) except -1 nogil:
    """Whether no interval past `reach` can cost less than `least`, if none before it does.

    E = T (C - least) obeys a renewal equation. If the hazard rises, the part of it that comes from before `reach`
    rises against S, and keeps E positive for good once E(reach) >= least * int_reach^inf S, which is below
    least * S / h.
    """
    cdef double value, slope, H, h
    if law_hazard_shape(&p.life) != RISING or p.cp > p.cf:
        return False
    least = min(least, p.baseline)
    objective(p, &reach, 1, &value, &slope)
    law_hazards(&p.life, &reach, 1, &H, &h)
    return reach * (value - least) > least * exp(-H) / h


cdef Stops* series_grid(const Problem* p) except NULL nogil:
    """Even steps in x, and two points around the minimum of the series' first term."""
    cdef Stops* grid = new_stops(STEPS + 2, p.work)
    cdef double first = p.cp / (p.cf * p.series.c[0] * (p.series.power - 1))
    cdef int i
    if 0 < 1.5 * first < p.series.reach / STEPS:
        add_stop(grid, 0.9 * first)
        add_stop(grid, 1.5 * first)
    for i in range(1, STEPS):
        add_stop(grid, p.series.reach * i / STEPS)
    block_log(grid.at, grid.n, grid.at)
    for i in range(grid.n):
        grid.at[i] /= p.series.power
    block_exp(grid.at, grid.n, grid.at)
    return grid


cdef bint search_series(Problem* p, Range span, Best* best) except -1 nogil:
    """False if the best interval may lie past the end of the series."""
    if span.high <= p.series_end:
        minimize(objective, p, series_grid(p), span, 1e-12, best, p.work)
        return True
    if span.low > p.series_end:
        return False
    minimize(objective, p, series_grid(p), Range(0, p.series_end), 1e-13, best, p.work)
    if not none_later(p, p.series_end, best.value):
        return False
    if not beats(best.value, p.baseline, least_margin(p.series.error)):
        best[0] = Best(INFINITY, p.baseline)
    return span.low <= best.x <= span.high


cdef int search(Problem* p, Range span, Best* best) except -1 nogil:
    """C = cf / mean + (cp + cf D) / T, where D = M - T / mean >= -1. That limits how far a saving can lie.

    Once T is past the longest life, D is an average of its own past, so it sets no new low either.
    """
    cdef HazardShape shape = law_hazard_shape(&p.life)
    cdef bint hopeless = span.high == INFINITY and (shape in (CONSTANT, FALLING) or p.cp >= p.cf or p.baseline == 0)
    if p.series_end > 0 and (hopeless or search_series(p, span, best)):
        best[0] = Best(INFINITY, p.baseline) if hopeless else best[0]
        return 0
    use_curve(p)
    cdef double reach = span.low + 2 * law_middle(&p.life)
    cdef double limit = span.high if span.high < INFINITY else span.low + curve_end(p.renewal.survival)
    if span.low == span.high or hopeless:
        return minimize(objective, p, NULL, Range(span.high, span.high), 0, best, p.work)
    while True:
        reach = min(reach, limit)
        if not renew_until(p.renewal, reach, p.work):
            best[0] = Best(span.high, NAN)
            return 0
        minimize(objective, p, breaks(p.renewal.count, 8, p.work), Range(span.low, reach), 1e-13, best, p.work)
        if reach == limit or (p.baseline - best.value) * reach >= p.cf - p.cp > 0:
            break
        if span.low == 0 and (span.high == INFINITY or best.value <= p.baseline) and none_later(p, reach, best.value):
            break
        reach *= 2 if shape == RISING else 8
    cdef Best top
    minimize(objective, p, NULL, Range(span.high, span.high), 0, &top, p.work)
    if not best.value < top.value * (1 - least_margin(error_of(p))):
        best[0] = top
    return 0


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef double unit = job.asset.life.scale
    cdef Problem p
    cdef Best best
    pose(&p, &job.asset, work)
    search(&p, scaled(job.interval, unit), &best)
    result.interval = unscaled(best.x, job.interval, unit)
    conclude(&result.outcome, best.value / unit, p.baseline / unit, error_of(&p), result.interval == INFINITY,
             on_bound(result.interval, job.interval, 0, INFINITY))
    return 0


cdef int play(const void* row, const Law* life, Stream* stream, Cycle* cycle) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef double clock = law_draw(life, stream)
    cycle.reward, cycle.length = job.asset.preventive_cost, job.interval
    while clock < job.interval:
        cycle.reward += job.asset.failure_cost
        clock += law_draw(life, stream)
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef Law life = open_law(&job.asset.life, 1, work)
    expect_events(job.interval / law_mean(&life, work))
    return simulate_cycles(play, job, &life, job.run, out, work)


evaluate = kernel(evaluate_asset, (<Evaluation*>ZEROS)[0], (<Gradient*>ZEROS)[0])
optimize = kernel(optimize_asset, (<Search*>ZEROS)[0], (<Optimum*>ZEROS)[0])
breakdown = kernel(breakdown_asset, (<Policy*>ZEROS)[0], (<Breakdown*>ZEROS)[0])
simulate = kernel(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
