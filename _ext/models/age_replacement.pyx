"""Age replacement. Time is in units of the life's scale.

    C(T) = (cp w + cf D) / L,   w = exp(-delta T) S(T),   L = int_0^T w,   D = int_0^T exp(-delta t) dF
    C'(T) = w / L^2 * ((cf - cp) (h L - D) - cp)

D equals 1 - w - delta L, but that cancels when failures are rare. It is computed as
exp(-delta T) F(T) + delta int_0^T exp(-delta t) F, whose terms are positive.

Without discounting, a life whose length-biased law has a closed form needs no curve: L = T S(T) + mean * B(T), where
B is the CDF of that law.
"""

from libc.math cimport INFINITY, exp, expm1, isnan

from overhaul._ext.curves.curves cimport (
    Stops, Tolerance, breaks, curve_end, fit, integrate, merge_stops, shared_floor, value_at, values_at,
)
from overhaul._ext.curves.grids cimport hazard_grid, kink_stops
from overhaul._ext.curves.least_hazard cimport slope_at_zero
from overhaul._ext.curves.search cimport (
    AT_BOUND, NEVER, OPTIMAL, Best, Outcome, Range, Rate, beats, conclude, geometric_grid, least_margin, minimize,
    on_bound, scaled, unscaled,
)
from overhaul._ext.curves.survival cimport Survival, chances_error, survival
from overhaul._ext.laws.age_batch cimport AgeBatch
from overhaul._ext.laws.draws cimport Stream
from overhaul._ext.laws.hazards cimport hazards_to_values
from overhaul._ext.laws.law cimport (
    HUMPED, BatchRule, Doubts, Ladder, Law, LawRow, closed_mean, enter_law, key_law, law_cdf, law_doubts, law_draw,
    law_error, law_hazard_shape, law_hazards, law_length_biased, law_middle, law_values, open_law, row_batches,
)
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.runtime.fleet cimport BATCH, ZEROS, kernel
from overhaul._ext.runtime.work cimport Curve, Entry, Key, Work, key_number, new_curve, recall, scratch_curve, start_key
from overhaul._ext.simd.panels cimport ORDER
from overhaul._ext.simd.vector cimport BLOCK, block_exp

cdef struct Asset:
    LawRow life
    double preventive_cost, failure_cost, discount_rate

cdef struct Evaluation:
    Asset asset
    double age, with_gradient

cdef struct Policy:
    Asset asset
    double age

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

cdef struct Breakdown:
    double cycle, error, failures, planned

cdef struct Problem:
    Law life
    double cp, cf, delta
    Law biased           # these two serve if `survival.curve` is NULL
    Ladder ladder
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


cdef double share_extrapolated(const Problem* p, double t) noexcept nogil:
    """The share of D, at an infinite age, that comes from the lower tail before t, where the samples start."""
    cdef double F = law_cdf(&p.life, t), whole = p.delta * p.early.area + exp(-p.delta * curve_end(p.early))
    return (p.delta * value_at(p.early, t) + exp(-p.delta * t) * F) / max(whole, NOTHING) if F < 1e-17 else 0


cdef int pose(Problem* p, const Asset* asset, Work* work) except -1 nogil:
    p.life = open_law(&asset.life, asset.life.scale, work)
    p.cp, p.cf, p.delta = asset.preventive_cost, asset.failure_cost, asset.discount_rate * asset.life.scale
    if p.delta == 0 and law_length_biased(&p.life, &p.biased, &p.ladder):
        p.error = 4 * law_error(&p.life) + 1e-13
        p.survival = Survival(NULL, NULL, closed_mean(&p.life), p.error)
        return 0
    survival(&p.life, p.delta, &p.survival, work)
    p.error = p.survival.error
    cdef Doubts doubts = law_doubts(&p.life)
    if doubts.lower > 0 and p.cf > p.cp:
        p.error += doubts.lower * p.cf / p.cp
    if p.delta == 0:
        return 0
    # D matters down to the least that the numerator can be, as a share of cf.
    cdef double least = shared_floor(p.cp / p.cf if p.cf > 0 else 1)
    cdef Key key
    start_key(&key, &EARLY)
    key_law(&key, &p.life)
    key_number(&key, p.delta)
    key_number(&key, least)
    cdef Entry* entry = recall(work, &key)
    if not entry.ready:
        integrate_early(p, max(least * exp(-p.delta * law_middle(&p.life)), NOTHING), new_curve(entry, work), work)
        entry.ready = True
    p.early = entry.curves
    p.error += p.early.error + (1e-12 * least * p.cf / p.cp if p.cp > 0 else 0)  # `least` has a floor of its own
    if doubts.first > 0 and p.delta * p.early.area < 1e-6:
        p.error += share_extrapolated(p, doubts.first)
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


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef double unit = job.asset.life.scale, T = job.age / unit, value, slope
    cdef Problem p
    cdef Terms at
    pose(&p, &job.asset, work)
    terms(&p, &T, 1, &value, &slope, &at)
    slope = slope * at.w[0] / (at.L[0] * unit) / (at.L[0] * unit) if at.w[0] > 0 else 0
    (<Gradient*>out)[0] = Gradient(Rate(value / unit, p.error), slope)
    if T == 0 and p.cp == 0:
        (<Gradient*>out).age = slope_at_zero(&p.life, p.cf) / unit / unit
    return 0


cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Policy* job = <const Policy*>row
    cdef Asset undiscounted = Asset(job.asset.life, 1, 1, 0)
    cdef double unit = job.asset.life.scale, T = job.age / unit, value, slope
    cdef Problem p
    cdef Terms at
    pose(&p, &undiscounted, work)
    terms(&p, &T, 1, &value, &slope, &at)
    (<Breakdown*>out)[0] = Breakdown(at.L[0] * unit, p.error + chances_error(&p.life, T), law_cdf(&p.life, T), at.w[0])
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
        grid = geometric_grid(p.ladder.low, p.ladder.high, p.ladder.ratio, work)
    minimize(objective, &p, grid, scaled(job.age, unit), least_margin(p.error), &best, work)
    result.age = unscaled(best.x, job.age, unit)
    conclude(&result.outcome, best.value / unit, baseline / unit, p.error, result.age == INFINITY,
             on_bound(result.age, job.age, 0, INFINITY))
    return 0


# Assets are first offered to the batches of their family, if it has any. Those need no curves.

cdef double BATCH_ERROR = 1e-12


cdef inline void enter(AgeBatch* batch, int lane, const Asset* asset, double age) noexcept nogil:
    enter_law(batch, lane, &asset.life)
    batch.cp[lane], batch.cf[lane] = asset.preventive_cost, asset.failure_cost
    batch.age[lane], batch.delta[lane] = age, asset.discount_rate * asset.life.scale


cdef int evaluate_batch(const double* rows, Py_ssize_t width, int n, double* out, bint* solved,
                        Work* work) except -1 nogil:
    cdef const Evaluation* jobs = <const Evaluation*>rows
    cdef AgeBatch batch
    cdef double inverse
    cdef BatchRule rule = row_batches(&jobs.asset.life).costs
    cdef int i
    if rule == NULL:
        return 0
    for i in range(n):
        enter(&batch, i, &jobs[i].asset, jobs[i].age / jobs[i].asset.life.scale)
    batch.alone = work.door != NULL
    rule(&batch, n)
    for i in range(n):
        inverse, solved[i] = 1 / jobs[i].asset.life.scale, not isnan(batch.value[i])
        (<Gradient*>out)[i] = Gradient(Rate(batch.value[i] * inverse, BATCH_ERROR),
                                       batch.slope[i] * inverse * inverse)
    return 0


cdef int breakdown_batch(const double* rows, Py_ssize_t width, int n, double* out, bint* solved,
                         Work* work) except -1 nogil:
    """Where both costs are 1, C is 1 / L."""
    cdef const Policy* jobs = <const Policy*>rows
    cdef Breakdown* parts = <Breakdown*>out
    cdef AgeBatch batch
    cdef Asset undiscounted
    cdef Law life
    cdef BatchRule rule = row_batches(&jobs.asset.life).costs
    cdef int i
    if rule == NULL:
        return 0
    for i in range(n):
        undiscounted = Asset(jobs[i].asset.life, 1, 1, 0)
        enter(&batch, i, &undiscounted, jobs[i].age / undiscounted.life.scale)
    rule(&batch, n)
    for i in range(n):
        life, solved[i] = open_law(&jobs[i].asset.life, 1, work), 0 < batch.value[i] < INFINITY
        parts[i].cycle, parts[i].error = jobs[i].asset.life.scale / batch.value[i], BATCH_ERROR
        law_values(&life, &jobs[i].age, 1, &parts[i].planned, &parts[i].failures, NULL)
    return 0


cdef bint is_humped(const Asset* asset, Work* work) noexcept nogil:
    cdef Law life = open_law(&asset.life, 1, work)
    return law_hazard_shape(&life) == HUMPED


cdef void to_bounds(const Search* jobs, const int* outside, int n, Optimum* results, bint* solved) noexcept nogil:
    """The cost has one local minimum, so if that lies outside the bounds, one of them is best.

    It is the nearer one, unless the hazard falls again and the cost may do so too.
    """
    cdef AgeBatch batch
    cdef const Search* job
    cdef Optimum* result
    cdef double value
    cdef int i
    for i in range(n):
        job, result = jobs + outside[i], results + outside[i]
        result.age = job.age.high if result.age > job.age.high else job.age.low
        enter(&batch, i, &job.asset, result.age / job.asset.life.scale)
    row_batches(&jobs.asset.life).costs(&batch, n)
    for i in range(n):
        job, result = jobs + outside[i], results + outside[i]
        value = batch.value[i] / job.asset.life.scale
        # From its hill a cost falls toward the baseline, so one that is below that has not begun to.
        solved[outside[i]] = value < INFINITY and (result.age == job.age.high
                                                   or beats(value, result.outcome.baseline, 1e-9))
        result.outcome = Outcome(value, result.outcome.baseline, BATCH_ERROR * value,
                                 AT_BOUND if job.age.low < job.age.high else OPTIMAL)


cdef int optimize_batch(const double* rows, Py_ssize_t width, int n, double* out, bint* solved,
                        Work* work) except -1 nogil:
    cdef const Search* jobs = <const Search*>rows
    cdef AgeBatch batch
    cdef double inverse, age, value
    cdef BatchRule rule = row_batches(&jobs.asset.life).optima
    cdef int outside[BATCH]
    cdef int i, n_outside = 0
    if rule == NULL:
        return 0
    for i in range(n):
        enter(&batch, i, &jobs[i].asset, 0)
    batch.alone = work.door != NULL
    rule(&batch, n)
    for i in range(n):
        inverse, age = 1 / jobs[i].asset.life.scale, batch.age[i] * jobs[i].asset.life.scale
        value = batch.value[i] * inverse
        solved[i] = value < INFINITY and jobs[i].age.low < age <= jobs[i].age.high
        (<Optimum*>out)[i] = Optimum(Outcome(value, batch.baseline[i] * inverse, BATCH_ERROR * value,
                                             NEVER if age == INFINITY else OPTIMAL), age)
        # Under a humped hazard, "never" may hide a local minimum, which a bound would bring out.
        if value < INFINITY and not solved[i] and (age < INFINITY or not is_humped(&jobs[i].asset, work)):
            outside[n_outside] = i
            n_outside += 1
    if n_outside:
        to_bounds(jobs, outside, n_outside, <Optimum*>out, solved)
    return 0


cdef int play(const void* row, const Law* life, Stream* stream, Cycle* cycle) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef double failure = law_draw(life, stream), end = min(failure, job.age), rate = job.asset.discount_rate
    cycle.reward = (job.asset.failure_cost if failure <= job.age else job.asset.preventive_cost) * exp(-rate * end)
    cycle.length = -expm1(-rate * end) / rate if rate > 0 else end
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef Law life = open_law(&job.asset.life, 1, work)
    return simulate_cycles(play, job, &life, job.run, out, work)


evaluate = kernel(evaluate_asset, (<Evaluation*>ZEROS)[0], (<Gradient*>ZEROS)[0], evaluate_batch)
optimize = kernel(optimize_asset, (<Search*>ZEROS)[0], (<Optimum*>ZEROS)[0], optimize_batch)
breakdown = kernel(breakdown_asset, (<Policy*>ZEROS)[0], (<Breakdown*>ZEROS)[0], breakdown_batch)
simulate = kernel(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
