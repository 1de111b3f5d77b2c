"""Block replacement. Time is in units of the life's scale.

    C(T) = (cp + cf M(T)) / T,   C'(T) = (cf (T m - M) - cp) / T^2
"""

from libc.math cimport INFINITY, NAN, isnan

from overhaul._ext.curves.curves cimport Tolerance, breaks, curve_end, shared_floor
from overhaul._ext.curves.search cimport (
    Best, Outcome, Range, Rate, conclude, least_margin, minimize, on_bound, scaled, unscaled,
)
from overhaul._ext.curves.survival cimport law_mean
from overhaul._ext.equations.renewal cimport Renewal, law_renewal, renew_until, renewal_error, renewal_values
from overhaul._ext.laws.draws cimport Stream, expect_events
from overhaul._ext.laws.law cimport (
    CONSTANT, FALLING, Law, LawRow, law_draw, law_hazard_shape, law_middle, law_pdf, open_law,
)
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.runtime.fleet cimport ZEROS, kernel
from overhaul._ext.runtime.work cimport Work
from overhaul._ext.simd.vector cimport BLOCK

cdef struct Asset:
    LawRow life
    double preventive_cost, failure_cost

cdef struct Evaluation:
    Asset asset
    double interval, with_gradient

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

cdef struct Problem:
    Law life
    double cp, cf
    Renewal* renewal
    Work* work


cdef int pose(Problem* p, const Asset* asset, Work* work) except -1 nogil:
    p.life = open_law(&asset.life, asset.life.scale, work)
    p.cp, p.cf, p.work = asset.preventive_cost, asset.failure_cost, work
    # M matters down to cp / cf.
    p.renewal = law_renewal(&p.life, Tolerance(1e-12, shared_floor(p.cp / p.cf), False), work)
    return 0


cdef int objective(void* context, const double* T, int n, double* value, double* slope) except -1 nogil:
    cdef Problem* p = <Problem*>context
    cdef double M[BLOCK]
    cdef double m[BLOCK]
    cdef int i
    renewal_values(p.renewal, T, n, M, m, p.work)
    for i in range(n):
        value[i], slope[i] = (p.cp + p.cf * max(M[i], 0.)) / T[i], p.cf * (T[i] * m[i] - M[i]) - p.cp
        if T[i] == INFINITY:
            value[i], slope[i] = p.cf * p.renewal.rate, 0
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
    objective(&p, &T, 1, &value, &slope)
    (<Gradient*>out)[0] = Gradient(Rate(value / unit, INFINITY if isnan(value) else renewal_error(p.renewal)),
                                   slope / job.interval / job.interval)
    return 0


cdef int search(Problem* p, Range span, Best* best) except -1 nogil:
    """C = cf / mean + (cp + cf D) / T, where D = M - T / mean >= -1. That limits how far a saving can lie.

    Once T is past the longest life, D is an average of its own past, so it sets no new low either.
    """
    cdef double baseline = p.cf * p.renewal.rate, reach = span.low + 2 * law_middle(&p.life)
    cdef double limit = span.high if span.high < INFINITY else span.low + curve_end(p.renewal.survival)
    cdef bint no_wear = law_hazard_shape(&p.life) in (CONSTANT, FALLING)
    if span.low == span.high or span.high == INFINITY and (no_wear or p.cp >= p.cf or baseline == 0):
        return minimize(objective, p, NULL, Range(span.high, span.high), 0, best, p.work)
    while True:
        reach = min(reach, limit)
        if not renew_until(p.renewal, reach, p.work):
            best[0] = Best(span.high, NAN)
            return 0
        minimize(objective, p, breaks(p.renewal.count, 8, p.work), Range(span.low, reach), 1e-13, best, p.work)
        if reach == limit or (baseline - best.value) * reach >= p.cf - p.cp > 0:
            break
        reach *= 8
    cdef Best top
    minimize(objective, p, NULL, Range(span.high, span.high), 0, &top, p.work)
    if not best.value < top.value * (1 - least_margin(renewal_error(p.renewal))):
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
    conclude(&result.outcome, best.value / unit, p.cf * p.renewal.rate / unit, renewal_error(p.renewal),
             result.interval == INFINITY, on_bound(result.interval, job.interval, 0, INFINITY))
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
simulate = kernel(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
