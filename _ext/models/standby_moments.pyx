"""The standby loss in one pass over the repair time r, with no convolution.

The first two moments of X, given R = r, obey

    first' = K2 (F(delay + r) - first),   second' = 2 K2 (first - second),

which an integrating factor solves on each panel. The same nodes integrate them against the density of R. The pass
declines where that takes many panels, as under a heavy tail or a strong aversion, and where the errors that it has
gathered are too large for the variance.
"""

from libc.math cimport INFINITY, exp, expm1, fabs, sqrt

from overhaul._ext.curves.curves cimport (
    Stops, advance, curve_end, integrate_nodes, interpolate, last_terms, merge_stops, misfit, node_fractions,
    node_weights, panel_nodes,
)
from overhaul._ext.curves.grids cimport kink_stops
from overhaul._ext.laws.law cimport is_fixed, law_cdf, law_end, law_inverse, law_middle, law_values
from overhaul._ext.runtime.work cimport Curve, scratch_curve
from overhaul._ext.simd.panels cimport ORDER, Panel
from overhaul._ext.simd.vector cimport block_exp, block_expm1

cdef enum:
    MOST_PANELS = 80

cdef double RTOL = 3e-10       # of the last terms on a panel
cdef double CANCELLED = 0.03   # the share of those that is left in an integral
cdef double LEFT_OUT = 1e-16   # the chance of a repair before the first panel that counts

cdef struct Sums:      # over panels
    double mass, mean, spread   # the last is the sum of the squares of the loss about its mean
    double second, within       # of X: E[X^2], and the mean of its variance given r
    double by_delay, spared, spared_time

cdef struct Errors:
    double mass, square, second   # absolute, of the mass, of the mean square of the loss given r, and of E[X^2]
    double carried                # relative, of the moments given r

cdef struct Pass:
    const Loss* loss
    double start                  # of the panels that count
    double least_first, least_second, least_square   # that the moments can be, from the median of R
    double first, second          # at the end of the panels so far
    Sums sums
    Errors errors
    # Of the last panel tried:
    double[ORDER] r, F, firsts, seconds, masses, losses
    double beyond                 # P(R > its end)
    Errors missed


cdef double follow_moments(Pass* job, const Panel* panel) noexcept nogil:
    """Fill the moments of X given r, and return their relative error."""
    cdef double[ORDER] growth, decay, source
    cdef double step = job.loss.K2 * (panel.b - panel.a), first_error, second_error
    cdef const double* fractions = node_fractions()
    cdef int i
    law_values(&job.loss.later, job.r, ORDER, NULL, job.F, NULL)
    for i in range(ORDER):
        growth[i] = min(step, 100.) * fractions[i]
    block_exp(growth, ORDER, growth)
    for i in range(ORDER):
        source[i], decay[i] = step * growth[i] * job.F[i], 1 / growth[i]
    first_error = misfit(source)
    integrate_nodes(source, job.firsts)
    for i in range(ORDER):
        source[i] = 2 * step * growth[i] * (job.first + job.firsts[i])
        job.firsts[i] = decay[i] * (job.first + job.firsts[i])
    second_error = misfit(source)
    integrate_nodes(source, job.seconds)
    for i in range(ORDER):
        job.seconds[i] = decay[i] * decay[i] * (job.second + job.seconds[i])
    return max(first_error / max(job.firsts[ORDER // 2], job.least_first),
               second_error / max(job.seconds[ORDER // 2], job.least_second))


cdef double try_panel(void* context, Panel* panel) except -1 nogil:
    cdef Pass* job = <Pass*>context
    cdef const Loss* loss = job.loss
    cdef double[ORDER] sf, density, squares, seconds
    cdef double width = panel.b - panel.a, mass = 0, square = 0, second = 0
    cdef const double* weights = node_weights()
    cdef int i
    panel_nodes(panel, job.r)
    job.missed = Errors(0, 0, 0, follow_moments(job, panel))
    law_values(&loss.repair, job.r, ORDER, sf, NULL, density)
    job.beyond = sf[ORDER - 1]
    for i in range(ORDER):
        job.losses[i], density[i] = -loss.c * job.r[i], width * density[i] if panel.b > job.start else 0
    block_expm1(job.losses, ORDER, job.losses)
    for i in range(ORDER):
        job.losses[i], job.masses[i] = loss.K1 * job.firsts[i] - loss.K * job.losses[i], weights[i] * density[i]
        squares[i], seconds[i] = density[i] * job.losses[i] * job.losses[i], density[i] * job.seconds[i]
    for i in range(ORDER):
        mass, square, second = mass + job.masses[i], square + weights[i] * squares[i], second + weights[i] * seconds[i]
    interpolate(density, panel.c)
    if panel.b > job.start:  # a peak that lies between the nodes shows in the mass
        job.missed.mass = max(last_terms(panel), fabs(mass - (sf[0] - job.beyond)) / CANCELLED)
        job.missed.square, job.missed.second = misfit(squares), misfit(seconds)
    else:
        interpolate(job.F, panel.c)
    square += job.least_square + job.sums.spread + job.sums.mass * job.sums.mean * job.sums.mean
    # The moments given r matter only as far as repairs last so long.
    job.missed.carried *= min(1., (sf[0] * job.seconds[ORDER - 1] + second) / (job.sums.second + 1e-300))
    cdef double worst = max(job.missed.carried, job.missed.mass, job.missed.square / square,
                            job.missed.second / (job.least_second + job.sums.second + second))
    return worst / RTOL if worst + mass + square + second < INFINITY and loss.K2 * width < 20 else INFINITY


cdef void add_panel(Pass* job, bint with_gradient) noexcept nogil:
    cdef Sums* sums = &job.sums
    cdef double mass = 0, mean = 0, spread = 0, spared, at_once
    cdef int i
    job.first, job.second = job.firsts[ORDER - 1], job.seconds[ORDER - 1]
    job.errors = Errors(job.errors.mass + job.missed.mass, job.errors.square + job.missed.square,
                        job.errors.second + job.missed.second, job.errors.carried + job.missed.carried)
    for i in range(ORDER):
        mass, mean = mass + job.masses[i], mean + job.masses[i] * job.losses[i]
    if mass == 0:
        return
    mean /= mass
    for i in range(ORDER):
        spread += job.masses[i] * (job.losses[i] - mean) * (job.losses[i] - mean)
        sums.second += job.masses[i] * job.seconds[i]
        sums.within += job.masses[i] * (job.seconds[i] - job.firsts[i] * job.firsts[i])
    sums.spread += spread + (mean - sums.mean) * (mean - sums.mean) * sums.mass * mass / (sums.mass + mass)
    sums.mass += mass
    sums.mean += (mean - sums.mean) * mass / sums.mass
    if with_gradient:
        at_once = law_cdf(&job.loss.later, 0)
        for i in range(ORDER):
            spared = job.masses[i] * exp(-job.loss.c * job.r[i])
            sums.spared, sums.spared_time = sums.spared + spared, sums.spared_time + spared * job.r[i]
            sums.by_delay += job.masses[i] * (job.F[i] - at_once * exp(-job.loss.K2 * job.r[i]) - job.firsts[i])


cdef bint loss_moments(const Loss* loss, bint with_gradient, Moments* out, Work* work) except -1 nogil:
    cdef double middle = law_middle(&loss.repair), end = law_end(&loss.repair), most = loss.K1 + loss.K
    cdef double X = -expm1(-loss.K2 * middle / 2), chance = law_cdf(&loss.later, middle / 2), variance = 0
    if is_fixed(&loss.repair) or not (1e-100 < middle < 1e100 and max(loss.c, loss.K2) * middle < 8):
        return False
    cdef Pass job
    job.loss, job.start, job.first, job.second, job.beyond = loss, law_inverse(&loss.repair, LEFT_OUT), 0, 0, 1
    job.least_first, job.least_second = chance * X + 1e-100, chance * X * X + 1e-100
    job.least_square = (loss.K1 * job.least_first - loss.K * expm1(-loss.c * middle)) ** 2 + 1e-300
    job.sums, job.errors = Sums(0, 0, 0, 0, 0, 0, 0, 0), Errors(LEFT_OUT / CANCELLED, 0, 0, 0)
    cdef Stops start = Stops(&job.start, 1)
    cdef Stops* stops = merge_stops(merge_stops(kink_stops(&loss.later, work), &start, work),
                                    kink_stops(&loss.repair, work), work)
    cdef Curve* mesh = scratch_curve(work)
    mesh.step = middle / 8
    while curve_end(mesh) < end and not job.beyond * most * most <= 1e-13 * variance:
        advance(mesh, try_panel, &job, RTOL, stops, end, work)
        if mesh.n > MOST_PANELS or not mesh.error < INFINITY:
            return False
        add_panel(&job, with_gradient)
        variance = job.sums.spread + loss.K1 * loss.K1 * job.sums.within
    cdef double mean = job.sums.mean, square = variance + mean * mean
    cdef double error = (job.errors.mass * mean * mean + job.errors.square + loss.K1 * loss.K1 * job.errors.second
                         + (job.errors.carried + 1e-13) * 2 * sqrt(square * variance))
    error = CANCELLED * (error / variance + (job.errors.mass + job.errors.carried) * mean / (most - mean))
    out[0] = Moments(mean, variance, error + fabs(job.sums.mass - 1), loss.K2 * job.sums.by_delay, job.sums.spared,
                     job.sums.spared_time)
    return variance > 1e-4 * square and 0 <= out.error < 2e-10
