"""The shares of time failed, repairable and up, by the shortest route for each rule of repair.

The symbols are those of wear_law.pyx, with v the rate of visits, a the threshold and tau(x) the time from x down to 0.

Restoring repairs:  repairable = 1 - p0,   up = repairable + v (tau(top) - tau(a)),   p0 = exp(-v tau(a)).

"clip":  a life is tau(top) and what its repairs add, and one from y adds G(y) = int_y^top S(x - y) / rate(x) dx. So

    up = v (p0 tau(top) + int_0^a f G).

Neither f nor G depends on the threshold, so one solve serves them all.

"skip":  at a distance z below the threshold, f = (v / rate) exp(-v Q(z)), with Q = int_0^z k / rate, and

    up = repairable + v (p0 (tau(top) - tau(a)) + int_0^a f W),

where W is the mean time that a repair adds above the threshold. Neither Q nor W depends on the rate of visits.
"""

from libc.math cimport exp, expm1

from overhaul._ext.curves.convolution cimport convolve, convolve_at
from overhaul._ext.curves.curves cimport (
    Stops, Tolerance, add_stop, append_constant, breaks, count, fit, integrate, integrate_product, merge_stops,
    new_stops, sort_stops, value_at, values_at,
)
from overhaul._ext.laws.law cimport law_values
from overhaul._ext.models.wear_law cimport CLIP, RESTORE, area_error, check_visits, low_density, mirror, state_kinks
from overhaul._ext.models.wear_rate cimport slowness
from overhaul._ext.runtime.work cimport poll, scratch, scratch_curve
from overhaul._ext.simd.panels cimport ORDER, gauss_rule
from overhaul._ext.simd.vector cimport BLOCK, block_dot, block_exp

cdef double USUAL_VISITS = 100   # in the time to wear out; G is made for so many
cdef double MOST_FALL = 5        # of v Q across one Gauss rule,
cdef double LAST_FALL = 50       # until it has reached this

cdef struct Repairs:
    const Wear* wear
    double threshold
    Curve* slowness   # by distance from the top


cdef int sample_gain(void* context, const double* room, double* values) except -1 nogil:
    cdef const Repairs* job = <const Repairs*>context
    return convolve_at(job.slowness, job.wear.overshoot, room, ORDER, values, job.wear.work)


cdef Curve* gain_by_room(const Wear* wear, double visits, double threshold) except NULL nogil:
    """G by distance from the top. An error in it counts `visits` times."""
    cdef Repairs job = Repairs(wear, threshold, scratch_curve(wear.work))
    cdef Curve* gain = scratch_curve(wear.work)
    cdef int i, j, m = count(wear.amount_kinks), n = count(wear.rate_kinks)
    cdef int paired = m if n * m <= 64 else 0
    cdef Stops* stops = new_stops(n * (paired + 1) + m, wear.work)
    for j in range(m):
        add_stop(stops, wear.amount_kinks.at[j])
    for i in range(n - 1, -1, -1):
        add_stop(stops, wear.top - wear.rate_kinks.at[i])
        for j in range(paired):
            add_stop(stops, wear.top - wear.rate_kinks.at[i] + wear.amount_kinks.at[j])
    mirror(job.slowness, wear.slowness, 0, wear.top, wear.work)
    if threshold < wear.top:
        append_constant(gain, wear.top - threshold, 0, wear.work)
    gain.step = threshold
    fit(gain, sample_gain, &job, Tolerance(wear.rtol, 1 / visits, False), sort_stops(stops), wear.top, wear.work)
    return gain


cdef Curve* repair_gain(const Wear* wear, double highest) except NULL nogil:
    cdef Curve* by_state = scratch_curve(wear.work)
    mirror(by_state, gain_by_room(wear, USUAL_VISITS / wear.travel.area, highest), wear.top - highest, wear.top,
           wear.work)
    return by_state


cdef bint make_sweep(const Wear* wear, double visits, const Curve* gain, double highest, Sweep* out) except -1 nogil:
    cdef Curve* density = scratch_curve(wear.work)
    if visits * value_at(wear.travel, highest) > 10 * USUAL_VISITS or low_density(wear, visits, highest, density) < 0:
        return False
    out[0] = Sweep(visits, scratch_curve(wear.work), scratch_curve(wear.work))
    integrate(out.repairable, density, wear.work)
    integrate_product(out.gained, density, gain, wear.work)
    return True


cdef void sweep_shares(const Wear* wear, const Sweep* sweep, const double* thresholds, int n,
                       Shares* out) noexcept nogil:
    cdef double[BLOCK] repairable, gained
    cdef int i
    values_at(sweep.repairable, thresholds, n, repairable)
    values_at(sweep.gained, thresholds, n, gained)
    for i in range(n):
        out[i] = Shares(1, repairable[i], sweep.visits * (wear.travel.area + gained[i]), 0)


cdef int clip_shares(const Wear* wear, double visits, double threshold, Curve* density, Shares* out) except -1 nogil:
    cdef Curve* gain = gain_by_room(wear, visits, threshold)
    cdef double log_failed = low_density(wear, visits, threshold, density), failed = exp(log_failed)
    out[0] = Shares(failed, density.area,
                    visits * (failed * wear.travel.area + convolve(density, gain, wear.top, wear.work)),
                    wear.error * (1 - log_failed / 10) + area_error(density) + area_error(gain))
    return 0


cdef void slowness_below(const Repairs* job, const double* z, double* values) noexcept nogil:
    cdef double x[ORDER]
    cdef int i
    for i in range(ORDER):
        x[i] = job.threshold - z[i]
    slowness(&job.wear.rate, x, values)


cdef int sample_accepted(void* context, const double* z, double* values) except -1 nogil:
    cdef const Repairs* job = <const Repairs*>context
    cdef double[2 * ORDER] gaps, sf, cdf
    cdef int i
    for i in range(ORDER):
        gaps[i], gaps[ORDER + i] = z[i], job.wear.top - job.threshold + z[i]
    law_values(&job.wear.amount, gaps, 2 * ORDER, sf, cdf, NULL)
    slowness_below(job, z, values)
    for i in range(ORDER):
        values[i] *= sf[i] - sf[ORDER + i] if sf[i] < 0.5 else cdf[ORDER + i] - cdf[i]
    return 0


cdef int sample_added(void* context, const double* z, double* values) except -1 nogil:
    """W / rate."""
    cdef const Repairs* job = <const Repairs*>context
    cdef double[ORDER] room, beyond, reached
    cdef int i
    for i in range(ORDER):
        room[i] = job.wear.top - job.threshold + z[i]
    law_values(&job.wear.amount, room, ORDER, beyond, NULL, NULL)
    slowness_below(job, z, values)
    convolve_at(job.slowness, job.wear.overshoot, room, ORDER, reached, job.wear.work)
    for i in range(ORDER):
        values[i] *= reached[i] - beyond[i] * job.slowness.area
    return 0


cdef Stops* pieces(const Wear* wear, const Curve* exponent, const Stops* mesh, double visits) except NULL nogil:
    """Cut the mesh until a Gauss rule follows exp(-v Q) on each piece, for every v up to `visits`."""
    cdef Stops* ends = new_stops(2 * mesh.n + 16, wear.work)
    cdef double a = 0, b, low = 0, high
    cdef int i = 0, room = 2 * mesh.n + 16
    while i < mesh.n:
        poll(wear.work)
        b = mesh.at[i]
        high = value_at(exponent, b)
        while high - low > MOST_FALL * max(1 / visits, low / LAST_FALL) and a < (a + b) / 2 < b:
            b = a + (b - a) * max(0.1, 0.8 * MOST_FALL * max(1 / visits, low / LAST_FALL) / (high - low))
            high = value_at(exponent, b)
        if not b > a:
            b = mesh.at[i]
        if ends.n == room:
            room *= 2
            ends = with_room(ends, room, wear)
        add_stop(ends, b)
        i += b == mesh.at[i]
        a, low = b, high
    return ends


cdef Stops* with_room(const Stops* stops, int room, const Wear* wear) except NULL nogil:
    cdef Stops* larger = new_stops(room, wear.work)
    while larger.n < stops.n:
        add_stop(larger, stops.at[larger.n])
    return larger


cdef int make_section(const Wear* wear, double most_visits, double threshold, Section* out) except -1 nogil:
    cdef Repairs job = Repairs(wear, threshold, scratch_curve(wear.work))
    cdef Stops* kinks = state_kinks(wear, threshold, threshold, -1)
    cdef Curve* accepted = scratch_curve(wear.work)
    cdef Curve* exponent = scratch_curve(wear.work)
    cdef Curve* added = scratch_curve(wear.work)
    cdef Curve* below = scratch_curve(wear.work)
    cdef double[ORDER] z, weight
    cdef int i, j
    mirror(job.slowness, wear.slowness, threshold, wear.top, wear.work)
    mirror(below, wear.slowness, 0, threshold, wear.work)
    fit(accepted, sample_accepted, &job, Tolerance(1e-12, 1 / most_visits, True), kinks, threshold, wear.work)
    integrate(exponent, accepted, wear.work)
    if accepted.n:  # W is one derivative smoother than k
        added.step = 10 * accepted.panels[0].b
    fit(added, sample_added, &job, Tolerance(wear.rtol, 1 / most_visits / most_visits, True), kinks, threshold,
        wear.work)
    kinks = merge_stops(breaks(accepted, 1, wear.work), breaks(added, 1, wear.work), wear.work)
    cdef Stops* ends = pieces(wear, exponent, merge_stops(kinks, breaks(below, 1, wear.work), wear.work), most_visits)
    cdef int n = ends.n * ORDER
    cdef double* nodes = <double*>scratch(wear.work, 3 * <size_t>n * sizeof(double))
    out[0] = Section(threshold, most_visits, nodes, nodes + n, nodes + 2 * n, n, exponent.area, job.slowness.area,
                     wear.error + accepted.error + area_error(added))
    for i in range(ends.n):
        gauss_rule(ends.at[i - 1] if i else 0, ends.at[i], z, weight)
        values_at(exponent, z, ORDER, out.exponent + i * ORDER)
        values_at(below, z, ORDER, out.time + i * ORDER)
        values_at(added, z, ORDER, out.gain + i * ORDER)
        for j in range(ORDER):
            out.time[i * ORDER + j] *= weight[j]
            out.gain[i * ORDER + j] *= weight[j]
    return 0


cdef Shares section_shares(const Section* section, double visits) noexcept nogil:
    cdef double kept[BLOCK]
    cdef double fall = visits * section.last, failed = exp(-fall), time = 0, gain = 0
    cdef int i, n, start = 0
    while start < section.n:
        n = min(<int>BLOCK, section.n - start)
        for i in range(n):
            kept[i] = -visits * section.exponent[start + i]
        block_exp(kept, n, kept)
        time += block_dot(kept, section.time + start, n)
        gain += block_dot(kept, section.gain + start, n)
        start += n
    return Shares(failed, visits * time, visits * (time + failed * section.above + visits * gain),
                  section.error * (1 + min(fall, 700.) / 10))


cdef int shares(const Wear* wear, double visits, double threshold, Shares* out) except -1 nogil:
    cdef double below
    cdef Section section
    check_visits(wear, visits)
    if visits == 0:
        out[0] = Shares(1, 0, 0, wear.error)
    elif wear.rule == RESTORE or threshold == 0:
        below = visits * value_at(wear.travel, threshold)
        out.failed, out.repairable = exp(-below), -expm1(-below)
        out.up = out.repairable + max(visits * wear.travel.area - below, 0.)
        out.error = wear.error * (1 + min(below, 700.) / 10)
    elif wear.rule == CLIP:
        clip_shares(wear, visits, threshold, scratch_curve(wear.work), out)
    else:
        make_section(wear, max(visits, 1 / wear.travel.area), threshold, &section)
        out[0] = section_shares(&section, visits)
    return 0


cdef int cycle_shares(const Wear* wear, double visits, double threshold, Shares* out) except -1 nogil:
    """The visits that end a cycle are p0 + int_0^a q(y, a) f(y) dy. But for "clip", the shares make that 1 already."""
    if wear.rule != CLIP or visits == 0 or threshold == 0:
        return shares(wear, visits, threshold, out)
    cdef Curve* density = scratch_curve(wear.work)
    check_visits(wear, visits)
    clip_shares(wear, visits, threshold, density, out)
    cdef double ends = out.failed + convolve(density, wear.overshoot, threshold, wear.work)
    out[0] = Shares(out.failed / ends, out.repairable / ends, out.up / ends, out.error)
    return 0
