"""Age replacement. Time is in units of the life's scale.

    C(T) = (cp w + cf D) / L,   w = exp(-delta T) S(T),   L = int_0^T w,   D = int_0^T exp(-delta t) dF
    C'(T) = w / L^2 * ((cf - cp) (h L - D) - cp)

D equals 1 - w - delta L, but that cancels when failures are rare. It is computed as
exp(-delta T) F(T) + delta int_0^T exp(-delta t) F, whose terms are positive.
"""

from libc.math cimport INFINITY, ceil, exp, expm1, fabs, log, log10, pow

from overhaul._ext.curves cimport Stops, Tolerance, breaks, curve_end, fit, integrate, values_at
from overhaul._ext.fleet cimport kernel
from overhaul._ext.laws cimport (
    WEIBULL, Law, LawRow, family_mean, hazards_to_values, law_hazards, law_key, law_middle, law_values, open_law,
)
from overhaul._ext.panels cimport ORDER
from overhaul._ext.search cimport (
    Best, Outcome, Range, Rate, beats, conclude, least_margin, minimize, on_bound, scaled, unscaled,
)
from overhaul._ext.simulation cimport Cycle, Estimate, Run, Stream, draw, simulate_cycles
from overhaul._ext.survival cimport Survival, hazard_grid, survival
from overhaul._ext.vector cimport BLOCK, block_exp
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


cdef int tabulate(Problem* p, Work* work) except -1 nogil:
    cdef double key[6]
    survival(&p.life, p.delta, &p.survival, work)
    p.error = p.survival.error
    if p.delta == 0:
        return 0
    # D matters down to the least that the numerator can be, as a share of cf. Rounding it lets assets share a curve.
    cdef double least = (min(p.cp / p.cf, 1.) if p.cf > 0 else 1) * exp(-p.delta * law_middle(&p.life))
    law_key(&p.life, key)
    key[4], key[5] = p.delta, pow(100, -ceil(-log10(max(least, 1e-40)) / 2))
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


# Without discounting, the Weibull law needs no curve. With x = T^k and a = 1 / k,
#     L = T exp(-x) (1 + x / (a + 1) + x^2 / ((a + 1)(a + 2)) + ...).

cdef double WEIBULL_ERROR = 2e-14
cdef double LAST_HAZARD = 40  # past this cumulative hazard, nothing is left to save


cdef double weibull_series(double a, double x) noexcept nogil:
    """The sum above, less its first term."""
    cdef double term = x / (a + 1), total = term, j = a + 2, inverse
    while term > 1e-17 * total:
        inverse = x / (j * (j + 1))
        total += term * inverse * (j + 1 + x)
        term *= inverse * x
        j += 2
    return total


cdef Best weibull_optimum(const Problem* p) noexcept nogil:
    """Newton's method for log(h L - F) = log(cp / (cf - cp)) in log x, where the left side is nearly a line."""
    cdef double k = p.life.shape, target = p.cp / (p.cf - p.cp), x = target / (k - 1), F, hL, gain, step
    cdef int _
    for _ in range(50):
        x = min(x, LAST_HAZARD)
        F = -expm1(-x)
        hL = k * x * (1 - F if x < 1 else exp(-x)) * (1 + weibull_series(1 / k, x))
        gain = hL - F
        if x == LAST_HAZARD and gain < target:
            break
        step = log(target / gain) * gain / ((1 - 1 / k) * hL)
        x *= exp(step)
        if fabs(step) < 1e-8:
            # At a stationary point C = (cf - cp) h, but rounding in x reaches that form to first order.
            F, step = -expm1(-x), exp(-x)
            hL = pow(x, 1 / k)
            return Best(hL, (p.cp * step + p.cf * F) / (hL * step * (1 + weibull_series(1 / k, x))))
    return Best(INFINITY, INFINITY)


cdef bint has_weibull_optimum(const Problem* p, Range span) noexcept nogil:
    return (p.life.kind == WEIBULL and p.delta == 0 and p.cp > 1e-200 * p.cf and span.low == 0
            and span.high == INFINITY and not 1 < p.life.shape < 1.001)


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef Problem p
    pose(&p, &job.asset, work)
    cdef double unit = job.asset.life.scale, T = job.age / unit, value, slope, x
    cdef Terms at
    if p.life.kind == WEIBULL and p.delta == 0 and 1e-200 < pow(T, p.life.shape) < LAST_HAZARD:
        x = pow(T, p.life.shape)
        at.w[0] = exp(-x)
        at.L[0] = T * at.w[0] * (1 + weibull_series(1 / p.life.shape, x))
        value = (p.cp * at.w[0] - p.cf * expm1(-x)) / at.L[0]
        slope = (p.cf - p.cp) * (p.life.shape * x / T * at.L[0] + expm1(-x)) - p.cp
        p.error = WEIBULL_ERROR
    else:
        tabulate(&p, work)
        terms(&p, &T, 1, &value, &slope, &at)
    slope = slope * at.w[0] / (at.L[0] * unit) / (at.L[0] * unit) if at.w[0] > 0 else 0
    (<Gradient*>out)[0] = Gradient(Rate(value / unit, p.error), slope)
    return 0


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef Problem p
    pose(&p, &job.asset, work)
    cdef double unit = job.asset.life.scale, never = INFINITY, baseline, slope
    cdef Stops* grid = NULL
    cdef Best best = Best(INFINITY, INFINITY)
    if has_weibull_optimum(&p, job.age):
        baseline, p.error = p.cf / family_mean(&p.life), WEIBULL_ERROR
        if p.life.shape > 1 and p.cf > p.cp:
            best = weibull_optimum(&p)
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
