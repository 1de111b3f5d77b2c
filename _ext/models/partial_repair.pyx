"""Periodic replacement with partial repair. Time is in units of the life's scale.

    C(T) = (cp + cr M(T)) / T,   C'(T) = (cr (T m - M) - cp) / T^2

M comes from partial_renewal.pyx. An effect of 0 is handed to minimal repair, and one of 1 to block replacement.
"""

from libc.math cimport INFINITY, exp, isnan
from libc.string cimport memcpy

cimport overhaul._ext.models.block_replacement as as_new
cimport overhaul._ext.models.minimal_repair as as_old
from overhaul._ext.curves.curves cimport breaks, shared_floor
from overhaul._ext.curves.least_hazard cimport LeastHazard, least_hazard, slope_at_zero, survey_hazard
from overhaul._ext.curves.search cimport (
    ACCURACY, NOT_CONVERGED, Best, Outcome, Range, Rate, beats, conclude, least_margin, minimize, on_bound, scaled,
    unscaled,
)
from overhaul._ext.curves.survival cimport law_mean
from overhaul._ext.equations.partial_renewal cimport (
    Failures, failure_values, failures_error, failures_of, follow_failures,
)
from overhaul._ext.laws.draws cimport Stream, expect_events, exponential
from overhaul._ext.laws.law cimport (
    RISING, Law, LawRow, law_cdf, law_cumulative, law_doubts, law_end, law_hazard_limit, law_hazard_shape, law_inverse,
    law_pdf, open_law,
)
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.runtime.fleet cimport ZEROS, Solver, kernel
from overhaul._ext.runtime.work cimport Curve, Work
from overhaul._ext.simd.vector cimport BLOCK


cdef struct Asset:
    LawRow life
    double preventive_cost, repair_cost, repair_effect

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
    double cycle, error, failures, planned, repairs

cdef struct Problem:
    Law life
    double cp, cr, baseline
    Failures* failures
    Work* work


cdef bint hand_over(const double* row, int more, Solver if_old, Solver if_new, double* out, Work* work) except -1 nogil:
    """Run the kernel of a limit, on the row without its effect. `more` columns follow the asset."""
    cdef double[16] shorter
    cdef double effect = (<const Asset*>row).repair_effect
    cdef size_t before = sizeof(Asset) // sizeof(double) - 1
    if 0 < effect < 1:
        return False
    memcpy(shorter, row, before * sizeof(double))
    memcpy(shorter + before, row + before + 1, more * sizeof(double))
    (if_new if effect else if_old)(shorter, out, work)
    return True


cdef int pose(Problem* p, const Asset* asset, double least_count, Work* work) except -1 nogil:
    p.life = open_law(&asset.life, asset.life.scale, work)
    p.cp, p.cr, p.work = asset.preventive_cost, asset.repair_cost, work
    p.baseline = p.cr * law_hazard_limit(&p.life) if p.cr > 0 else 0
    p.failures = failures_of(&p.life, asset.repair_effect, shared_floor(least_count) if least_count < 1 else 1, work)
    return 0


cdef int objective(void* context, const double* T, int n, double* value, double* slope) except -1 nogil:
    cdef Problem* p = <Problem*>context
    cdef double[BLOCK] M, m
    cdef int i
    if p.cr > 0:
        failure_values(p.failures, T, n, M, m, p.work)
    for i in range(n):
        if p.cr == 0:
            M[i] = m[i] = 0
        value[i] = (p.cp + p.cr * M[i]) / T[i]
        slope[i] = p.cr * (T[i] * m[i] - M[i]) - p.cp if M[i] != INFINITY else INFINITY
        if T[i] == INFINITY:
            value[i], slope[i] = p.baseline, 0
        elif T[i] == 0:
            value[i] = INFINITY if p.cp > 0 else p.cr * law_pdf(&p.life, 0) if p.cr > 0 else 0
    return 0


cdef double error_at(const Problem* p, double T) noexcept nogil:
    """The law is felt from the virtual age at T on, for as long as a unit of that age may last."""
    cdef double age = p.failures.kept * T, last = law_doubts(&p.life).last
    cdef double error = as_old.repairs_error(&p.life, p.cp + p.cr * law_cdf(&p.life, T), p.cr, age)
    if p.cr == 0 or not 0 < T < p.failures.end:
        return error
    if last < min(T, law_end(&p.life)):
        error += exp(law_cumulative(&p.life, age) - law_cumulative(&p.life, last))
    return error + failures_error(p.failures)


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    if hand_over(row, 2, as_old.evaluate_asset, as_new.evaluate_asset, out, work):
        return 0
    cdef const Evaluation* job = <const Evaluation*>row
    cdef double unit = job.asset.life.scale, T = job.interval / unit, value, slope
    cdef Problem p
    pose(&p, &job.asset, job.asset.preventive_cost / job.asset.repair_cost, work)
    objective(&p, &T, 1, &value, &slope)
    (<Gradient*>out)[0] = Gradient(Rate(value / unit, INFINITY if isnan(value) else error_at(&p, T)),
                                   slope / job.interval / job.interval)
    if T == 0 and p.cp == 0:
        (<Gradient*>out).interval = slope_at_zero(&p.life, p.cr) / unit / unit
    return 0


cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Policy* job = <const Policy*>row
    cdef Breakdown* parts = <Breakdown*>out
    cdef Asset counted = Asset(job.asset.life, 0, 1, job.asset.repair_effect)
    cdef double T = job.interval / counted.life.scale, rate
    cdef Problem p
    if not hand_over(row, 1, as_old.breakdown_asset, as_new.breakdown_asset, out, work):
        p.life = open_law(&counted.life, counted.life.scale, work)
        pose(&p, &counted, law_cdf(&p.life, T) or 1, work)
        failure_values(p.failures, &T, 1, &parts.failures, &rate, work)
        parts.error = INFINITY if isnan(parts.failures) else error_at(&p, T) if T < INFINITY else 0
    parts.cycle, parts.planned, parts.repairs = job.interval, T < INFINITY, parts.failures
    return 0


cdef bint none_later(Problem* p, const LeastHazard* survey, double reach, double cost, double least) except -1 nogil:
    """Whether no interval past `reach`, which has this cost, can cost less than `least`.

    From then on the virtual age is at least q reach, which bounds the rate of failures. If the hazard rises, no life
    is longer than a new one either, and by Wald's identity a further time t brings t / mean - 1 failures at least.
    """
    if not beats(p.cr * least_hazard(survey, p.failures.kept * reach), least, 1e-12):
        return True
    if survey.shape != RISING:
        return False
    return least * law_mean(&p.life, p.work) <= min(p.cr, reach * (cost - least))


cdef bint search(Problem* p, Range span, Best* best) except -1 nogil:
    """False if the mesh ran out before the best interval was sure."""
    cdef Curve* counts = p.failures.count
    cdef double reach = span.low, cost, slope, least = p.baseline if span.high == INFINITY else INFINITY
    cdef double limit = min(span.high, p.failures.end)
    cdef bint is_sure = True
    cdef LeastHazard survey
    cdef int i = 0
    if span.low >= limit or p.cr == 0:
        minimize(objective, p, NULL, Range(span.high, span.high) if p.cr == 0 else span, 0, best, p.work)
        return True
    survey_hazard(&survey, &p.life, p.work)
    while True:  # over the panels, whether or not an earlier call has made them
        objective(p, &reach, 1, &cost, &slope)
        least = min(least, cost)
        if reach >= limit or isnan(cost) or none_later(p, &survey, reach, cost, least):
            break
        while is_sure and (i == counts.n or counts.panels[i].b <= reach):
            if i < counts.n:
                i += 1
            else:
                is_sure = follow_failures(p.failures, p.work)
        if not is_sure:
            break
        reach = min(counts.panels[i].b, limit)
    minimize(objective, p, breaks(counts, 6, p.work), Range(span.low, reach), 1e-13, best, p.work)
    if span.high == INFINITY and not beats(best.value, p.baseline, least_margin(failures_error(p.failures))):
        best[0] = Best(INFINITY, p.baseline)
    return is_sure and not isnan(cost)


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    if hand_over(row, 2, as_old.optimize_asset, as_new.optimize_asset, out, work):
        return 0
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef double unit = job.asset.life.scale
    cdef Problem p
    cdef Best best
    pose(&p, &job.asset, job.asset.preventive_cost / job.asset.repair_cost, work)
    cdef bint is_sure = search(&p, scaled(job.interval, unit), &best)
    result.interval = unscaled(best.x, job.interval, unit)
    conclude(&result.outcome, best.value / unit, p.baseline / unit, error_at(&p, best.x) if is_sure else INFINITY,
             result.interval == INFINITY, on_bound(result.interval, job.interval, 0, INFINITY))
    if not error_at(&p, INFINITY) <= ACCURACY:  # the baseline
        result.outcome.status = NOT_CONVERGED
    return 0


cdef int play(const void* row, const Law* life, Stream* stream, Cycle* cycle) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef double clock = 0, age = 0, lived
    cycle.reward, cycle.length = job.asset.preventive_cost, job.interval
    while True:
        lived = max(law_inverse(life, law_cumulative(life, age) + exponential(stream)) - age, 0.)
        clock += lived
        if clock >= job.interval:
            return 0
        cycle.reward += job.asset.repair_cost
        age += (1 - job.asset.repair_effect) * lived


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef Law life = open_law(&job.asset.life, 1, work)
    cdef double kept = 1 - job.asset.repair_effect
    expect_events(law_cumulative(&life, kept * job.interval))
    if kept == 0 or law_hazard_shape(&life) == RISING:
        expect_events(job.interval / law_mean(&life, work))
    return simulate_cycles(play, job, &life, job.run, out, work)


evaluate = kernel(evaluate_asset, (<Evaluation*>ZEROS)[0], (<Gradient*>ZEROS)[0])
optimize = kernel(optimize_asset, (<Search*>ZEROS)[0], (<Optimum*>ZEROS)[0])
breakdown = kernel(breakdown_asset, (<Policy*>ZEROS)[0], (<Breakdown*>ZEROS)[0])
simulate = kernel(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
