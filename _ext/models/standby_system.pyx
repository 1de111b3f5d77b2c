"""The utility of a standby strategy. Time is in units of the life's scale.

With R the repair time, T the life and V = max(T - delay, 0), the downtime is max(R - V, 0). Let
X = 1 - exp(-K2 downtime), Y = 1 - exp(-c R), c = K4 repair_cost_rate / E[T] and K = K3 exp(-K4 fixed_cost). Then

    U = K1 + K - (K1 X + K Y).

Given R = r, the moments of X are convolutions of F(delay + v) with X' and (X^2)'. The variance is taken as the mean
of the conditional variance plus the variance of the conditional mean, which keeps its digits when it is small.
standby_moments has a quicker route, which serves most laws.
"""

from libc.math cimport INFINITY, exp, expm1, fabs, pow

from overhaul._ext.curves.convolution cimport convolve_at
from overhaul._ext.curves.curves cimport (
    Sampler, Stops, Tolerance, breaks, curve_end, differentiate, fit, fit_next, multiply, panel_area, stretch, value_at,
    values_at,
)
from overhaul._ext.curves.grids cimport kink_stops
from overhaul._ext.curves.search cimport Rate
from overhaul._ext.curves.survival cimport law_mean, mean_error
from overhaul._ext.laws.draws cimport Stream
from overhaul._ext.laws.law cimport (
    Law, LawRow, is_fixed, key_law, law_cdf, law_draw, law_end, law_error, law_hazards, law_middle, law_sf, law_stages,
    law_values, open_law,
)
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.models.standby_moments cimport Loss, Moments, loss_moments
from overhaul._ext.runtime.fleet cimport ZEROS, kernel
from overhaul._ext.runtime.work cimport (
    RAISED, Curve, Entry, Key, Work, new_curve, recall, refuse, scratch_curve, start_key,
)
from overhaul._ext.simd.panels cimport ORDER

cdef enum:
    EXACT, PUBLISHED

WORDS = {"method": {"exact": EXACT, "published": PUBLISHED}}

cdef struct Asset:
    LawRow life, repair_time
    double downtime_weight, downtime_aversion, cost_weight, cost_aversion, method

cdef struct Strategy:
    double delay, fixed_cost, repair_cost_rate

cdef struct Evaluation:
    Asset asset
    Strategy strategy
    double with_gradient

cdef struct Question:
    Asset asset
    double delay, t

cdef struct Simulation:
    Asset asset
    Strategy strategy
    Run run

cdef struct Episode:
    const Simulation* job
    double mean_life

cdef struct Utility:
    Rate mean
    Strategy gradient
    double variance

cdef struct Problem:
    Law life, repair
    Law later          # of T - delay
    double K1, K2, K, c, delay
    double lam, mu     # the rates of failure and of repair, if both are constant; otherwise 0
    Curve* density     # of R, or NULL if R is fixed
    Curve* failed      # F(delay + v)
    Curve* failing     # its derivative
    Curve* first       # X'
    Curve* second      # (X^2)'
    Curve* given       # E[X | R = r]
    Stops* kinks
    double reach, error
    Work* work

cdef struct Slopes:    # of the mean, by the delay and by c; and E[exp(-c R)]
    double delay, c, spared

cdef char DENSITY


cdef int sample_repair(void* law, const double* t, double* values) except -1 nogil:
    law_values(<const Law*>law, t, ORDER, values, NULL, NULL)
    return 0


cdef Curve* repair_density(const Law* repair, Work* work) except NULL nogil:
    """From S to relative accuracy, since a variance can lie far out in the tail."""
    cdef Key key
    start_key(&key, &DENSITY)
    key_law(&key, repair)
    cdef Entry* entry = recall(work, &key)
    cdef Curve* sf
    cdef Curve* density
    cdef Stops* kinks
    cdef double end = min(law_end(repair), 1e290)
    if not entry.ready:
        sf, density = scratch_curve(work), new_curve(entry, work)
        kinks, sf.step = kink_stops(repair, work), law_middle(repair)
        while curve_end(sf) < end and (sf.n == 0 or value_at(sf, INFINITY) > 1e-28):
            if not fit_next(sf, sample_repair, <void*>repair, Tolerance(1e-12, 1e-28 if end == 1e290 else 1e-3, False),
                            kinks, end, work):
                sf.error = INFINITY
                break
        differentiate(density, sf, -1, work)
        density.panels[sf.n - 1].c[0] += value_at(sf, INFINITY) / (curve_end(sf) - sf.panels[sf.n - 1].a)
        entry.ready = True
    return entry.curves


cdef int sample_failed(void* context, const double* v, double* values) except -1 nogil:
    law_values(&(<const Problem*>context).later, v, ORDER, NULL, values, NULL)
    return 0


cdef int pose(Problem* p, const Asset* asset, double delay, Work* work) except -1 nogil:
    cdef double unit = asset.life.scale
    p.life, p.repair, p.work = open_law(&asset.life, unit, work), open_law(&asset.repair_time, unit, work), work
    p.K1, p.K2, p.delay = asset.downtime_weight, asset.downtime_aversion * unit, delay / unit
    p.error = law_error(&p.life) + law_error(&p.repair) + mean_error(&p.life, work)
    if not p.repair.scale + p.repair.shift < 1e250:
        refuse(work, "repair_time must be less than 1e250 times as long as life")
    p.later, p.lam, p.mu = p.life, 0, 0
    p.later.shift -= p.delay
    if law_stages(&p.life) == 1 and law_stages(&p.repair) == 1:
        p.lam, p.mu = 1 / p.life.scale, 1 / p.repair.scale
    elif asset.method == PUBLISHED:
        p.lam, p.mu = constant_hazard(&p.life, work), constant_hazard(&p.repair, work)
    return 0


cdef double constant_hazard(const Law* law, Work* work) except -1 nogil:
    cdef double t[3]
    cdef double H[3]
    cdef double h[3]
    cdef double mean = law_mean(law, work)
    t[0], t[1], t[2] = mean / 100, mean, 9 * mean
    law_hazards(law, t, 3, H, h)
    if not fabs(100 * H[0] - 1) + fabs(H[1] - 1) + fabs(H[2] / 9 - 1) < 1e-11:
        refuse(work, 'method "published" needs exponential laws for life and repair_time; use "exact"')
    return 1 / mean


cdef double telling_size(Problem* p, Sampler sample) except -1 nogil:
    """How small a value of a function of R still tells in its mean, from the median of R out to its end."""
    cdef double r[ORDER]
    cdef double values[ORDER]
    cdef double size = 0, middle = law_middle(&p.repair)
    cdef int i
    for i in range(ORDER):
        r[i] = middle * pow(p.reach / middle, (i / (ORDER - 1.)) ** 2) if middle > 0 else 0
    sample(p, r, values)
    for i in range(ORDER):
        # A function that is 0 at first is judged by two values, as the first may lie just past where it starts.
        size = max(size, values[i] * max(law_sf(&p.repair, r[i]), 0.03 if i == 0 or values[max(i - 2, 0)] == 0 else 0))
    return max(size, 1e-40)


cdef int tabulate(Problem* p) except -1 nogil:
    cdef Work* work = p.work
    p.density, p.reach = NULL, p.repair.shift
    if not is_fixed(&p.repair):
        p.density = repair_density(&p.repair, work)
        p.reach = curve_end(p.density)
        p.error += p.density.error
    p.kinks = kink_stops(&p.later, work)
    p.failed = scratch_curve(work)
    p.failed.step = min(law_middle(&p.repair), law_middle(&p.life))
    cdef double floor = max(0.03 * telling_size(p, sample_failed), 1e-30)
    fit(p.failed, sample_failed, p, Tolerance(1e-12, floor, False), p.kinks, p.reach, work)
    p.error += p.failed.error
    return 0


cdef double weighted_area(const Curve* f, const Curve* density, Work* work) except? RAISED nogil:
    cdef Curve* product = scratch_curve(work)
    cdef double area = 0
    cdef int i
    multiply(product, f, density, work)
    for i in range(product.n):
        area += panel_area(product.panels + i)
    return area


cdef double expect(Problem* p, Sampler sample, Sampler size, Curve* curve) except? RAISED nogil:
    """The mean over R of a function that `size` bounds. Unless R is fixed, the function is left in `curve`."""
    cdef double r[ORDER]
    cdef double values[ORDER]
    cdef int i
    if p.density == NULL:
        for i in range(ORDER):
            r[i] = p.reach
        sample(p, r, values)
        return values[0]
    curve.step = law_middle(&p.repair)
    fit(curve, sample, p, Tolerance(3e-12, telling_size(p, size), False), p.kinks, p.reach, p.work)
    p.error += curve.error
    return weighted_area(curve, p.density, p.work)


cdef int sample_first(void* context, const double* u, double* values) except -1 nogil:
    cdef int i
    for i in range(ORDER):
        values[i] = (<Problem*>context).K2 * exp(-(<Problem*>context).K2 * u[i])
    return 0


cdef int sample_second(void* context, const double* u, double* values) except -1 nogil:
    cdef int i
    sample_first(context, u, values)
    for i in range(ORDER):
        values[i] *= -2 * expm1(-(<Problem*>context).K2 * u[i])
    return 0


cdef int sample_loss(void* context, const double* r, double* values) except -1 nogil:
    cdef Problem* p = <Problem*>context
    cdef int i
    if p.density != NULL:
        values_at(p.given, r, ORDER, values)
    else:
        sample_mean(context, r, values)
    for i in range(ORDER):
        values[i] = p.K1 * values[i] - p.K * expm1(-p.c * r[i])
    return 0


cdef int sample_square(void* context, const double* r, double* values) except -1 nogil:
    cdef Problem* p = <Problem*>context
    return convolve_at(p.second, p.failed, r, ORDER, values, p.work)


cdef int sample_mean(void* context, const double* r, double* values) except -1 nogil:
    cdef Problem* p = <Problem*>context
    return convolve_at(p.first, p.failed, r, ORDER, values, p.work)


cdef double mean_square(const Problem* p, const Curve* f) except? RAISED nogil:
    cdef Curve* product = scratch_curve(p.work)
    multiply(product, f, p.density, p.work)
    return weighted_area(f, product, p.work)


cdef int sample_spared(void* context, const double* r, double* values) except -1 nogil:
    cdef int i
    for i in range(ORDER):
        values[i] = exp(-(<Problem*>context).c * r[i])
    return 0


cdef int sample_spared_time(void* context, const double* r, double* values) except -1 nogil:
    cdef int i
    sample_spared(context, r, values)
    for i in range(ORDER):
        values[i] *= r[i]
    return 0


cdef int sample_delayed(void* context, const double* r, double* values) except -1 nogil:
    """The derivative of E[X | r] in the delay."""
    cdef Problem* p = <Problem*>context
    return convolve_at(p.first, p.failing, r, ORDER, values, p.work)


cdef int sample_delayed_size(void* context, const double* r, double* values) except -1 nogil:
    cdef int i
    sample_delayed(context, r, values)
    for i in range(ORDER):
        values[i] = 1e3 * fabs(values[i]) + (<Problem*>context).K2 * value_at((<Problem*>context).failed, r[i])
    return 0


cdef int any_laws(Problem* p, bint with_gradient, Utility* out, Slopes* slopes) except -1 nogil:
    cdef Work* work = p.work
    cdef Curve* loss = scratch_curve(work)
    cdef int i
    tabulate(p)
    p.first, p.second = scratch_curve(work), scratch_curve(work)
    cdef double span = min(p.reach, 60 / p.K2), scale = min(law_middle(&p.repair), 1 / p.K2)
    p.first.step = p.second.step = 1 / p.K2
    fit(p.first, sample_first, p, Tolerance(1e-13, 1e-6 * p.K2, False), NULL, span if p.K2 else 0, work)
    fit(p.second, sample_second, p, Tolerance(1e-13, 1e-2 * p.K2 * p.K2 * scale, False), NULL, span if p.K2 else 0,
        work)
    cdef double square = expect(p, sample_square, sample_square, scratch_curve(work))
    p.given = scratch_curve(work)
    cdef double within = square - expect(p, sample_mean, sample_mean, p.given) ** 2
    cdef Stops* kinks = p.kinks
    p.kinks = breaks(p.given, 1, work)
    cdef double mean = expect(p, sample_loss, sample_loss, loss)
    out.mean.value, p.kinks = p.K1 + p.K - mean, kinks
    out.variance = 0
    p.error += 2e-15 * mean / max(out.mean.value, 1e-300)   # what is left of the weights may be mostly rounding
    if p.density != NULL:
        for i in range(loss.n):
            loss.panels[i].c[0] -= mean
        within, out.variance = square - mean_square(p, p.given), max(mean_square(p, loss), 0.)
    out.variance += p.K1 * p.K1 * within if within > 1e-13 * square else 0
    if with_gradient:
        p.failing = scratch_curve(work)
        differentiate(p.failing, p.failed, 1, work)
        slopes.delay = -p.K1 * expect(p, sample_delayed, sample_delayed_size, scratch_curve(work))
        slopes.c = -p.K * expect(p, sample_spared_time, sample_spared_time, scratch_curve(work))
        slopes.spared = expect(p, sample_spared, sample_spared, scratch_curve(work))
    return 0


cdef bint in_one_pass(Problem* p, bint with_gradient, Utility* out, Slopes* slopes) except -1 nogil:
    cdef Loss loss = Loss(p.later, p.repair, p.K1, p.K2, p.K, p.c)
    cdef Moments found
    if not loss_moments(&loss, with_gradient, &found, p.work):
        return False
    out.mean.value, out.variance = p.K1 + p.K - found.mean, found.variance
    slopes[0] = Slopes(-p.K1 * found.by_delay, -p.K * found.spared_time, found.spared)
    p.error += found.error
    return True


cdef double down_chance(const Problem* p) noexcept nogil:
    """P(downtime > 0) for exponential laws. Given that, the downtime has the law of R."""
    return (p.lam - p.mu * expm1(-p.lam * p.delay)) / (p.lam + p.mu)


cdef void exponential_laws(const Problem* p, bint published, Utility* out, Slopes* slopes) noexcept nogil:
    cdef double lam = p.lam, mu = p.mu, K2 = p.K2, c = p.c, q = down_chance(p)
    cdef double waited = exp(-lam * p.delay), rest = mu * waited / (lam + mu), kept = mu / (K2 + mu)
    cdef double weight = 2 * p.K if published else p.K
    cdef double cost_variance = mu / (mu + 2 * c) * (c / (mu + c)) ** 2
    cdef double spread = mu / (2 * K2 + mu) * (K2 / (K2 + mu)) ** 2  # of exp(-K2 R)
    slopes[0] = Slopes(p.K1 * lam * rest * (kept if published else -K2 / (K2 + mu)), -weight * mu / (mu + c) ** 2,
                       mu / (mu + c) * (2 if published else 1))
    out.mean.value = p.K1 * ((1 if published else rest) + q * kept) + weight * mu / (mu + c)
    out.variance = p.K1 * p.K1 * q * (spread + rest * (kept if published else K2 / (K2 + mu)) ** 2)
    out.variance += weight * weight * cost_variance
    if not published:
        out.variance += (2 * p.K1 * p.K * mu / (mu + c) * K2 / (K2 + mu) * c / (mu + c + K2)
                         * (q + (K2 + mu) * waited * lam / ((lam + mu) * (lam + mu + c))))


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef Utility* result = <Utility*>out
    cdef Slopes slopes = Slopes(0, 0, 0)
    cdef Problem p
    pose(&p, &job.asset, job.strategy.delay, work)
    cdef double per_rate = job.asset.cost_aversion / law_mean(&p.life, work)
    p.K = job.asset.cost_weight * exp(-job.asset.cost_aversion * job.strategy.fixed_cost)
    p.c = per_rate * job.strategy.repair_cost_rate
    if p.lam > 0:
        exponential_laws(&p, job.asset.method == PUBLISHED, result, &slopes)
    elif not in_one_pass(&p, job.with_gradient != 0, result, &slopes):
        any_laws(&p, job.with_gradient != 0, result, &slopes)
    result.mean = Rate(max(result.mean.value, 0.), p.error)
    result.gradient = Strategy(slopes.delay / job.asset.life.scale, -job.asset.cost_aversion * p.K * slopes.spared,
                               slopes.c * per_rate)
    return 0


cdef int downtime_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Question* job = <const Question*>row
    cdef double t = job.t / job.asset.life.scale, longer
    cdef Curve* shifted
    cdef Problem p
    pose(&p, &job.asset, job.delay, work)
    if t >= law_end(&p.repair):
        longer = 0
    elif is_fixed(&p.repair):
        longer = law_cdf(&p.life, p.delay + p.repair.shift - t)
    elif p.lam > 0:
        longer = down_chance(&p) * exp(-t * p.mu)
    else:
        # P(downtime > t) is the mean over R > t of F(delay + R - t).
        tabulate(&p)
        shifted = scratch_curve(work)
        stretch(shifted, p.failed, 1, t, work)
        if t > 0:
            shifted.panels[0].c[0] = 0
        longer = weighted_area(shifted, p.density, work)
    (<Rate*>out)[0] = Rate(max(0., min(1 - longer, 1.)), p.error)
    return 0


cdef int play(const void* context, const Law* laws, Stream* stream, Cycle* cycle) except -1 nogil:
    cdef const Episode* episode = <const Episode*>context
    cdef const Simulation* job = episode.job
    cdef double second_failure = law_draw(laws, stream), repair = law_draw(laws + 1, stream)
    cdef double repaired = min(job.strategy.delay, second_failure) + repair
    cdef double cost = job.strategy.fixed_cost + job.strategy.repair_cost_rate * repair / episode.mean_life
    cycle.length = 1
    cycle.reward = (job.asset.downtime_weight * exp(-job.asset.downtime_aversion * max(repaired - second_failure, 0.))
                    + job.asset.cost_weight * exp(-job.asset.cost_aversion * cost))
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef Law laws[2]
    laws[0], laws[1] = open_law(&job.asset.life, 1, work), open_law(&job.asset.repair_time, 1, work)
    cdef Episode episode = Episode(job, law_mean(laws, work))
    return simulate_cycles(play, &episode, laws, job.run, out, work)


evaluate = kernel(evaluate_asset, (<Evaluation*>ZEROS)[0], (<Utility*>ZEROS)[0])
downtime = kernel(downtime_asset, (<Question*>ZEROS)[0], (<Rate*>ZEROS)[0])
simulate = kernel(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
