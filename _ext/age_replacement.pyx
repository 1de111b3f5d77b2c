"""Age replacement. Time is in units of the life's scale.

    C(T) = (cp w + cf D) / L,   w = exp(-delta T) S(T),   L = int_0^T w,   D = int_0^T exp(-delta t) dF
    C'(T) = w / L^2 * ((cf - cp) (h L - D) - cp)

D equals 1 - w - delta L, but that cancels when failures are rare. It is computed as
exp(-delta T) F(T) + delta int_0^T exp(-delta t) F, whose terms are positive.
"""

from libc.math cimport INFINITY, exp, expm1, pow

from overhaul._ext.curves cimport Stops, Tolerance, breaks, curve_end, fit, integrate, shared_floor, values_at
from overhaul._ext.fleet cimport kernel
from overhaul._ext.laws cimport (
    WEIBULL, Law, LawRow, hazards_to_values, law_hazards, law_key, law_middle, law_values, open_law,
)
from overhaul._ext.panels cimport ORDER
from overhaul._ext.search cimport (
    Best, Outcome, Range, Rate, beats, conclude, least_margin, minimize, on_bound, scaled, unscaled,
)
from overhaul._ext.simulation cimport Cycle, Estimate, Run, Stream, draw, simulate_cycles
from overhaul._ext.survival cimport Survival, hazard_grid, survival
from overhaul._ext.vector cimport BLOCK, block_exp
from overhaul._ext.weibull_age cimport Exposure, weibull_exposure, weibull_optimum
from overhaul._ext.work cimport Curve, Entry, Work, recall, scratch_curve

cdef struct Asset:
    LawRow life
    double preventive_cost, failure_cost, discount_rate

cdef struct Evaluation:
    Asset asset
    double age, with_gradient

cdef struct Search:
    Asset asset
    Range age

cdef struct Simulation:
    Asset asset
    double age
    Run run

cdef struct Gradient:
    Rate rate
    double age

cdef struct Optimum:
    Outcome outcome
    double age

cdef struct Problem:
    Law life
    double cp, cf, delta
    Survival survival
    const Curve* early   # int_0^T exp(-delta t) F, if delta > 0
    double error

cdef char EARLY


cdef int sample_early(void* context, const double* t, double* values) except -1 nogil:
    cdef const Problem* p = <const Problem*>context
    cdef double discount[ORDER]
    cdef int i
    law_values(&p.life, t, ORDER, NULL, values, NULL)
    for i in range(ORDER):
        discount[i] = -p.delta * t[i]
    block_exp(discount, ORDER, discount)
    for i in range(ORDER):
        values[i] *= discount[i]
    return 0


cdef void pose(Problem* p, const Asset* asset, Work* work) noexcept nogil:
    p.life = open_law(&asset.life, asset.life.scale, work)
    p.cp, p.cf, p.delta = asset.preventive_cost, asset.failure_cost, asset.discount_rate * asset.life.scale
    p.error = 1e-13  # of the routes that need no curves


cdef int tabulate(Problem* p, Work* work) except -1 nogil:
    cdef double key[6]
    survival(&p.life, p.delta, &p.survival, work)
    p.error = p.survival.error
    if p.delta == 0:
        return 0
    # D matters down to the least that the numerator can be, as a share of cf.
    cdef double least = (min(p.cp / p.cf, 1.) if p.cf > 0 else 1) * exp(-p.delta * law_middle(&p.life))
    law_key(&p.life, key)
    key[4], key[5] = p.delta, shared_floor(least)
    cdef Entry* entry = recall(work, &EARLY, key, 6)
    cdef Curve* integrand
    if not entry.ready:
        integrand = scratch_curve(work)
        fit(integrand, sample_early, p, Tolerance(1e-12, key[5] / p.delta, True), breaks(p.survival.curve, 1, work),
            curve_end(p.survival.curve), work)
        integrate(entry.curves, integrand, work)
        entry.ready = True
    p.early = entry.curves
    p.error += p.early.error
    return 0


cdef struct Terms:
    double w[BLOCK]
    double L[BLOCK]


cdef void terms(const Problem* p, const double* T, int n, double* value, double* slope, Terms* at) noexcept nogil:
    """C, and C' times L^2 / w."""
    cdef double H[BLOCK]
    cdef double h[BLOCK]
    cdef double D[BLOCK]
    cdef double early[BLOCK]
    cdef double discount[BLOCK]
    cdef double end = curve_end(p.survival.curve)
    cdef int i
    law_hazards(&p.life, T, n, H, h)
    hazards_to_values(H, h, n, at.w, D, NULL)
    values_at(p.survival.area, T, n, at.L)
    if p.delta > 0:
        values_at(p.early, T, n, early)
        for i in range(n):
            discount[i] = -p.delta * min(T[i], end)
        block_exp(discount, n, discount)
        for i in range(n):
            at.w[i] *= discount[i] if T[i] <= end else exp(-p.delta * T[i])
            D[i] = discount[i] * D[i] + p.delta * early[i]
    for i in range(n):
        if T[i] == INFINITY:
            at.L[i] = p.survival.total
        value[i] = (p.cp * at.w[i] + p.cf * D[i]) / at.L[i]
        slope[i] = (p.cf - p.cp) * (h[i] * at.L[i] - D[i]) - p.cp if p.cf != p.cp else -p.cp
        if T[i] == 0:
            value[i] = INFINITY if p.cp > 0 else p.cf * h[i] if p.cf > 0 else 0
            slope[i] = -p.cp


cdef int objective(void* context, const double* T, int n, double* value, double* slope) except -1 nogil:
    cdef Terms at
    terms(<const Problem*>context, T, n, value, slope, &at)
    return 0


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef Problem p
    pose(&p, &job.asset, work)
    cdef double unit = job.asset.life.scale, T = job.age / unit, value, slope
    cdef Terms block
    cdef Exposure at
    if p.life.kind == WEIBULL and weibull_exposure(p.life.shape, p.delta, T, &at):
        value = (p.cp * at.w + p.cf * at.D) / at.L
        slope = (p.cf - p.cp) * (p.life.shape * pow(T, p.life.shape - 1) * at.L - at.D) - p.cp
    else:
        tabulate(&p, work)
        terms(&p, &T, 1, &value, &slope, &block)
        at.w, at.L = block.w[0], block.L[0]
    slope = slope * at.w / (at.L * unit) / (at.L * unit) if at.w > 0 else 0
    (<Gradient*>out)[0] = Gradient(Rate(value / unit, p.error), slope)
    return 0


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef Problem p
    pose(&p, &job.asset, work)
    cdef double unit = job.asset.life.scale, never = INFINITY, baseline, slope
    cdef Stops* grid = NULL
    cdef Best best
    if (p.life.kind == WEIBULL and job.age.low == 0 and job.age.high == INFINITY
            and weibull_optimum(p.life.shape, p.delta, p.cp, p.cf, &best, &baseline)):
        if not beats(best.value, baseline, least_margin(0)):
            best = Best(INFINITY, baseline)
    else:
        tabulate(&p, work)
        objective(&p, &never, 1, &baseline, &slope)
        if p.cf > p.cp:
            grid = hazard_grid(&p.life, p.survival.curve, work)
        minimize(objective, &p, grid, scaled(job.age, unit), least_margin(p.error), &best, work)
    result.age = unscaled(best.x, job.age, unit)
    conclude(&result.outcome, best.value / unit, baseline / unit, p.error, result.age == INFINITY,
             on_bound(result.age, job.age, 0, INFINITY))
    return 0


cdef int play(const void* row, const Law* life, Stream* stream, Cycle* cycle) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef double failure = draw(life, stream), end = min(failure, job.age), rate = job.asset.discount_rate
    cycle.reward = (job.asset.failure_cost if failure <= job.age else job.asset.preventive_cost) * exp(-rate * end)
    cycle.length = -expm1(-rate * end) / rate if rate > 0 else end
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef Law life = open_law(&job.asset.life, 1, work)
    return simulate_cycles(play, job, &life, job.run, out, work)


evaluate = kernel(evaluate_asset, sizeof(Evaluation), sizeof(Gradient))
optimize = kernel(optimize_asset, sizeof(Search), sizeof(Optimum))
simulate = kernel(simulate_asset, sizeof(Simulation), sizeof(Estimate))
