"""Periodic replacement with minimal repair. Time is in units of the life's scale.

    C(T) = (cp + cr H(T)) / T,   C'(T) = (cr (T h - H) - cp) / T^2
"""

from libc.math cimport INFINITY, NAN, exp, isnan

from overhaul._ext.curves.curves cimport Stops, merge_stops
from overhaul._ext.curves.grids cimport hazard_grid, kink_stops
from overhaul._ext.curves.least_hazard cimport slope_at_zero
from overhaul._ext.curves.search cimport (
    ACCURACY, NOT_CONVERGED, OPTIMAL, Best, Outcome, Range, Rate, beats, conclude, geometric_grid, least_margin,
    minimize, on_bound, scaled, unscaled,
)
from overhaul._ext.curves.survival cimport survival_curve
from overhaul._ext.laws.age_batch cimport AgeBatch
from overhaul._ext.laws.draws cimport Stream, expect_events, exponential
from overhaul._ext.laws.law cimport (
    HUMPED, IRREGULAR, BatchRule, Doubts, HazardShape, LawRow, enter_law, law_cumulative, law_doubts, law_end,
    law_error, law_hazard_limit, law_hazard_shape, law_hazards, law_middle, law_minimal_age, open_law, row_batches,
)
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.runtime.fleet cimport ZEROS, kernel
from overhaul._ext.simd.vector cimport BLOCK


cdef struct Asset:
    LawRow life
    double preventive_cost, repair_cost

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

cdef struct Stint:
    const Simulation* job
    double exposure   # the cumulative hazard at the end of the interval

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
    double cp, cr
    Doubts doubts


cdef Problem pose(const Asset* asset, Work* work) noexcept nogil:
    cdef Law life = open_law(&asset.life, asset.life.scale, work)
    return Problem(life, asset.preventive_cost, asset.repair_cost, law_doubts(&life))


cdef int objective(void* context, const double* T, int n, double* value, double* slope) except -1 nogil:
    cdef const Problem* p = <const Problem*>context
    cdef double H[BLOCK]
    cdef double h[BLOCK]
    cdef int i
    law_hazards(&p.life, T, n, H, h)
    for i in range(n):
        if p.cr == 0:
            H[i] = h[i] = 0
        if T[i] == 0:
            value[i], slope[i] = INFINITY if p.cp > 0 else p.cr * h[i], -p.cp
        elif T[i] == INFINITY:
            value[i], slope[i] = p.cr * h[i], 0
        else:
            value[i] = (p.cp + p.cr * H[i]) / T[i]
            slope[i] = p.cr * (T[i] * h[i] - H[i]) - p.cp if H[i] < INFINITY else INFINITY
    return 0


cdef double error_at(const Problem* p, double T) noexcept nogil:
    """The relative error of C(T). Unlike the other models, this one feels the tail however little mass it has."""
    cdef double error = 4 * law_error(&p.life), H, h, noise
    if p.cr == 0:
        return error
    if T == INFINITY:
        return error + p.doubts.limit
    if p.doubts.last < T < law_end(&p.life):
        return INFINITY
    if T > p.life.shift and (p.doubts.lower > 0 or p.doubts.upper > 0):
        law_hazards(&p.life, &T, 1, &H, &h)
        noise = p.doubts.lower if H < 1 else p.doubts.upper
        if noise > 0 and H < INFINITY:
            error += noise * exp(H) / (p.cp / p.cr + H)
    return error


cdef double repairs_error(const Law* life, double cp, double cr, double age) noexcept nogil:
    cdef Problem p = Problem(life[0], cp, cr, law_doubts(life))
    return error_at(&p, age)


cdef double least_past_samples(const Problem* p, double high) noexcept nogil:
    """A lower bound on C from the end of the samples to `high`, if the hazard goes on to its limit without a turn."""
    cdef double end = p.doubts.last, H, h
    if high <= end or p.cr == 0:
        return INFINITY
    law_hazards(&p.life, &end, 1, &H, &h)
    h = min(h, law_hazard_limit(&p.life)) if p.doubts.limit <= ACCURACY else 0
    # C(T) is a weighted mean of C(end), which the search has seen, and of cr times the hazard since.
    return (p.cp + p.cr * H) / high + p.cr * h * (1 - end / high)


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef Problem p = pose(&job.asset, work)
    cdef double unit = job.asset.life.scale, T = job.interval / unit, value, slope
    objective(&p, &T, 1, &value, &slope)
    (<Gradient*>out)[0] = Gradient(Rate(value / unit, error_at(&p, T)), slope / job.interval / job.interval)
    if T == 0 and p.cp == 0:
        (<Gradient*>out).interval = slope_at_zero(&p.life, p.cr) / unit / unit
    return 0


cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Policy* job = <const Policy*>row
    cdef Asset counted = Asset(job.asset.life, 0, 1)
    cdef Problem p = pose(&counted, work)
    cdef double T = job.interval / counted.life.scale, H = law_cumulative(&p.life, T)
    (<Breakdown*>out)[0] = Breakdown(job.interval, error_at(&p, T) if 0 < T < INFINITY else 0, H, T < INFINITY, H)
    return 0


cdef int search(Problem* p, Range span, Best* best, Work* work) except -1 nogil:
    cdef double root = law_minimal_age(&p.life, p.cp / p.cr) if p.cr > 0 else NAN, middle, slope
    cdef HazardShape shape = law_hazard_shape(&p.life)
    if shape == HUMPED and span.high == INFINITY and law_hazard_limit(&p.life) == 0:  # the cost falls to 0 too
        root = INFINITY
    if not isnan(root):
        best.x = max(span.low, min(root, span.high))
        return objective(p, &best.x, 1, &best.value, &slope)
    cdef const Stops* grid = kink_stops(&p.life, work)
    if shape == HUMPED or shape == IRREGULAR:
        grid = hazard_grid(&p.life, survival_curve(&p.life, work), True, work)
    if shape != IRREGULAR:
        # T h - H moves with the hazard, so a monotone hazard has one root at most, and any bracket will do.
        middle = law_middle(&p.life)
        grid = merge_stops(grid, geometric_grid(middle, 1e14 * middle, 10, work), work)
    return minimize(objective, p, grid, span, least_margin(4 * law_error(&p.life)), best, work)


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef Problem p = pose(&job.asset, work)
    cdef double unit = job.asset.life.scale, baseline = p.cr * law_hazard_limit(&p.life) if p.cr > 0 else 0
    cdef Best best
    search(&p, scaled(job.interval, unit), &best, work)
    cdef double error = error_at(&p, best.x), further = 1.001 * best.x, value, slope
    if 0 < further < job.interval.high / unit:
        objective(&p, &further, 1, &value, &slope)
        if value < best.value * (1 - 1e-12):  # still falling where the grid ends
            error = INFINITY
    if job.interval.low < job.interval.high and beats(least_past_samples(&p, job.interval.high / unit), best.value,
                                                      ACCURACY):
        error = INFINITY
    result.interval = unscaled(best.x, job.interval, unit)
    conclude(&result.outcome, best.value / unit, baseline / unit, error, result.interval == INFINITY,
             on_bound(result.interval, job.interval, 0, INFINITY))
    if not error_at(&p, INFINITY) <= ACCURACY:  # the baseline
        result.outcome.status = NOT_CONVERGED
    return 0


cdef int optimize_batch(const double* rows, Py_ssize_t width, int n, double* out, bint* solved,
                        Work* work) except -1 nogil:
    cdef const Search* jobs = <const Search*>rows
    cdef AgeBatch batch
    cdef double unit, interval, value
    cdef int i
    cdef BatchRule rule = row_batches(&jobs.asset.life).minimal_optima
    if rule == NULL:
        return 0
    for i in range(n):
        enter_law(&batch, i, &jobs[i].asset.life)
        batch.cp[i], batch.cf[i] = jobs[i].asset.preventive_cost, jobs[i].asset.repair_cost
        batch.age[i] = batch.delta[i] = 0
    rule(&batch, n)
    for i in range(n):
        unit = jobs[i].asset.life.scale
        interval, value = batch.age[i] * unit, batch.value[i] / unit
        solved[i] = value < INFINITY and jobs[i].interval.low < interval < jobs[i].interval.high
        (<Optimum*>out)[i] = Optimum(Outcome(value, batch.baseline[i] / unit, 1e-12 * value, OPTIMAL), interval)
    return 0


cdef int play(const void* stint, const Law* life, Stream* stream, Cycle* cycle) except -1 nogil:
    # A minimal repair leaves the hazard as it was, so each failure comes one exponential further along it.
    cdef const Simulation* job = (<const Stint*>stint).job
    cdef double reached = exponential(stream)
    cycle.reward, cycle.length = job.asset.preventive_cost, job.interval
    while reached < (<const Stint*>stint).exposure:
        cycle.reward += job.asset.repair_cost
        reached += exponential(stream)
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef Law life = open_law(&job.asset.life, 1, work)
    cdef Stint stint = Stint(job, law_cumulative(&life, job.interval))
    expect_events(stint.exposure)
    return simulate_cycles(play, &stint, &life, job.run, out, work)


evaluate = kernel(evaluate_asset, (<Evaluation*>ZEROS)[0], (<Gradient*>ZEROS)[0])
optimize = kernel(optimize_asset, (<Search*>ZEROS)[0], (<Optimum*>ZEROS)[0], optimize_batch)
breakdown = kernel(breakdown_asset, (<Policy*>ZEROS)[0], (<Breakdown*>ZEROS)[0])
simulate = kernel(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
