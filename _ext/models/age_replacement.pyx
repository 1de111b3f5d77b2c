"""Age replacement. Time is in units of the life's scale.

    C(T) = (cp w + cf D) / L,   w = exp(-delta T) S(T),   L = int_0^T w,   D = int_0^T exp(-delta t) dF
    C'(T) = w / L^2 * ((cf - cp) (h L - D) - cp)

D equals 1 - w - delta L, but that cancels when failures are rare. It is computed as
exp(-delta T) F(T) + delta int_0^T exp(-delta t) F, whose terms are positive.

Without discounting, gamma and lognormal lives need no curve: L = T S(T) + mean * B(T), where B is the CDF of the
length-biased law, which is of the same family.
"""

from libc.math cimport INFINITY, exp, expm1, isnan, sqrt
from scipy.special.cython_special cimport gammaln

from overhaul._ext.curves.curves cimport (
    Stops, Tolerance, breaks, curve_end, fit, integrate, merge_stops, shared_floor, value_at, values_at,
)
from overhaul._ext.curves.search cimport (
    NEVER, OPTIMAL, Best, Outcome, Range, Rate, conclude, geometric_grid, least_margin, minimize, on_bound, scaled,
    unscaled,
)
from overhaul._ext.curves.survival cimport Survival, hazard_grid, kink_stops, survival
from overhaul._ext.laws.age_batch cimport (
    AgeBatch, gamma_costs, gamma_optima, lognormal_costs, lognormal_optima, weibull_costs, weibull_make_rules,
    weibull_optima,
)
from overhaul._ext.laws.laws cimport (
    GAMMA, LOGNORMAL, TABLE, WEIBULL, Law, LawRow, family_mean, gamma_law, hazards_to_values, law_cdf, law_error,
    law_hazards, law_key, law_middle, law_values, open_law,
)
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, Stream, draw, simulate_cycles
from overhaul._ext.runtime.fleet cimport kernel
from overhaul._ext.runtime.work cimport Curve, Entry, Work, recall, scratch_curve
from overhaul._ext.simd.panels cimport ORDER
from overhaul._ext.simd.vector cimport BLOCK, block_exp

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
    Law biased           # if `survival.curve` is NULL
    Survival survival
    const Curve* early   # int_0^T exp(-delta t) F, if delta > 0
    double error

cdef char EARLY
cdef double NOTHING = 1e-280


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


cdef int integrate_early(Problem* p, double floor, Curve* early, Work* work) except -1 nogil:
    """Go on until w, which bounds what D has still to gain, is negligible. Heavy discounting makes D itself tiny."""
    cdef Curve* integrand = scratch_curve(work)
    cdef const Stops* stops = merge_stops(breaks(p.survival.curve, 1, work), kink_stops(&p.life, work), work)
    cdef double end = curve_end(p.survival.curve), S, F
    while True:
        fit(integrand, sample_early, p, Tolerance(1e-12, floor / p.delta, True), stops, end, work)
        law_values(&p.life, &end, 1, &S, &F, NULL)
        if not exp(-p.delta * end) * (S - 1e-15 * F) > 1e-15 * max(p.delta * integrand.area, NOTHING) or end >= 1e250:
            return integrate(early, integrand, work)
        end = min(end + 10 / p.delta, 2 * end)


cdef double share_before_table(const Problem* p) noexcept nogil:
    """The share of D, at an infinite age, that comes from a far lower tail which a table only extrapolates."""
    cdef double z = exp(p.life.table.edges[0]), t = p.life.shift + (z / (1 + z) if p.life.table.bounded else z)
    cdef double F = law_cdf(&p.life, t), whole = p.delta * p.early.area + exp(-p.delta * curve_end(p.early))
    return (p.delta * value_at(p.early, t) + exp(-p.delta * t) * F) / max(whole, NOTHING) if F < 1e-17 else 0


cdef int pose(Problem* p, const Asset* asset, Work* work) except -1 nogil:
    cdef double key[6]
    p.life = open_law(&asset.life, asset.life.scale, work)
    p.cp, p.cf, p.delta = asset.preventive_cost, asset.failure_cost, asset.discount_rate * asset.life.scale
    if p.delta == 0 and (p.life.kind == GAMMA or (p.life.kind == LOGNORMAL and p.life.shape < 20)):
        p.biased = gamma_law(p.life.shape + 1) if p.life.kind == GAMMA else p.life
        p.biased.scale = 1 if p.life.kind == GAMMA else exp(p.life.shape ** 2)
        p.error = 4 * law_error(&p.life) + 1e-13
        p.survival = Survival(NULL, NULL, family_mean(&p.life), p.error)
        return 0
    survival(&p.life, p.delta, &p.survival, work)
    p.error = p.survival.error
    if p.life.kind == TABLE and p.life.table.doubts.lower > 0 and p.cf > p.cp:
        p.error += p.life.table.doubts.lower * p.cf / p.cp
    if p.delta == 0:
        return 0
    # D matters down to the least that the numerator can be, as a share of cf.
    law_key(&p.life, key)
    key[4], key[5] = p.delta, shared_floor(p.cp / p.cf if p.cf > 0 else 1)
    cdef Entry* entry = recall(work, &EARLY, key, 6)
    if not entry.ready:
        integrate_early(p, max(key[5] * exp(-p.delta * law_middle(&p.life)), NOTHING), entry.curves, work)
        entry.ready = True
    p.early = entry.curves
    p.error += p.early.error
    if p.life.kind == TABLE and p.delta * p.early.area < 1e-6:
        p.error += share_before_table(p)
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
    cdef double end
    cdef int i
    law_hazards(&p.life, T, n, H, h)
    hazards_to_values(H, h, n, at.w, D, NULL)
    if p.survival.curve != NULL:
        values_at(p.survival.area, T, n, at.L)
    else:
        law_values(&p.biased, T, n, NULL, at.L, NULL)
        for i in range(n):
            at.L[i] = T[i] * at.w[i] + p.survival.total * at.L[i]
    if p.delta > 0:
        end = curve_end(p.early)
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


cdef Stops* plain_grid(const Law* life, Work* work) except NULL nogil:
    """Out to where nothing survives. A gamma hazard is monotone, and a lognormal one peaks above exp(-k^2)."""
    cdef double k = life.shape
    if life.kind == GAMMA:
        return geometric_grid(k / 8, k + 10 * sqrt(k) + 45, 2, work)
    return geometric_grid(exp(-k * (k + 5)), exp(9 * k), exp(max(k / 2, 1e-15)), work)


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef double unit = job.asset.life.scale, T = job.age / unit, value, slope
    cdef Problem p
    cdef Terms at
    pose(&p, &job.asset, work)
    terms(&p, &T, 1, &value, &slope, &at)
    slope = slope * at.w[0] / (at.L[0] * unit) / (at.L[0] * unit) if at.w[0] > 0 else 0
    (<Gradient*>out)[0] = Gradient(Rate(value / unit, p.error), slope)
    return 0


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef double unit = job.asset.life.scale, never = INFINITY, baseline, slope
    cdef const Stops* grid = NULL
    cdef Problem p
    cdef Best best
    cdef bint further
    pose(&p, &job.asset, work)
    objective(&p, &never, 1, &baseline, &slope)
    if p.cf > p.cp and p.survival.curve != NULL:
        further = p.delta > 0 and curve_end(p.early) > curve_end(p.survival.curve)
        grid = hazard_grid(&p.life, p.early if further else p.survival.curve, False, work)
    elif p.cf > p.cp:
        grid = plain_grid(&p.life, work)
    minimize(objective, &p, grid, scaled(job.age, unit), least_margin(p.error), &best, work)
    result.age = unscaled(best.x, job.age, unit)
    conclude(&result.outcome, best.value / unit, baseline / unit, p.error, result.age == INFINITY,
             on_bound(result.age, job.age, 0, INFINITY))
    return 0


# Assets with the commonest laws are first offered to the routines of age_batch.h, which need no curves.

cdef double BATCH_ERROR = 1e-12
weibull_make_rules()


cdef inline void enter(AgeBatch* batch, int lane, const Asset* asset, double age) noexcept nogil:
    batch.k[lane], batch.delta[lane] = asset.life.shape, asset.discount_rate * asset.life.scale
    batch.cp[lane], batch.cf[lane] = asset.preventive_cost, asset.failure_cost
    batch.age[lane], batch.second[lane] = age, gammaln(asset.life.shape + 1) if asset.life.kind == GAMMA else 0


cdef int evaluate_batch(const double* rows, Py_ssize_t width, int n, double* out, bint* solved,
                        Work* work) except -1 nogil:
    cdef const Evaluation* jobs = <const Evaluation*>rows
    cdef AgeBatch batch
    cdef double inverse
    cdef int i, kind = <int>jobs.asset.life.kind
    if kind != WEIBULL and kind != GAMMA and kind != LOGNORMAL:
        return 0
    for i in range(n):
        enter(&batch, i, &jobs[i].asset, jobs[i].age / jobs[i].asset.life.scale)
    if kind == WEIBULL:
        weibull_costs(&batch, n)
    elif kind == GAMMA:
        gamma_costs(&batch, n)
    else:
        lognormal_costs(&batch, n)
    for i in range(n):
        inverse, solved[i] = 1 / jobs[i].asset.life.scale, not isnan(batch.value[i])
        (<Gradient*>out)[i] = Gradient(Rate(batch.value[i] * inverse, BATCH_ERROR),
                                       batch.second[i] * inverse * inverse)
    return 0


cdef int optimize_batch(const double* rows, Py_ssize_t width, int n, double* out, bint* solved,
                        Work* work) except -1 nogil:
    cdef const Search* jobs = <const Search*>rows
    cdef AgeBatch batch
    cdef double inverse, age, value
    cdef int i, kind = <int>jobs.asset.life.kind
    if kind != WEIBULL and kind != GAMMA and kind != LOGNORMAL:
        return 0
    for i in range(n):
        enter(&batch, i, &jobs[i].asset, 0)
    if kind == WEIBULL:
        weibull_optima(&batch, n)
    elif kind == GAMMA:
        gamma_optima(&batch, n)
    else:
        lognormal_optima(&batch, n)
    for i in range(n):
        inverse, age = 1 / jobs[i].asset.life.scale, batch.age[i] * jobs[i].asset.life.scale
        value = batch.value[i] * inverse
        solved[i] = value < INFINITY and jobs[i].age.low < age <= jobs[i].age.high
        (<Optimum*>out)[i] = Optimum(Outcome(value, batch.second[i] * inverse, BATCH_ERROR * value,
                                             NEVER if age == INFINITY else OPTIMAL), age)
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


evaluate = kernel(evaluate_asset, sizeof(Evaluation), sizeof(Gradient), evaluate_batch)
optimize = kernel(optimize_asset, sizeof(Search), sizeof(Optimum), optimize_batch)
simulate = kernel(simulate_asset, sizeof(Simulation), sizeof(Estimate))
