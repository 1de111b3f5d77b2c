"""One cycle of the delay-time model.

Let u T be the wait from the defect to the next visit, r the chance of detection and q = 1 - r. With S and F those of
the delay, and sums over j = 0, 1, ...

    A(u) = sum of q^j S((j + u) T)      the mean number of visits that come while there is a defect
    B(u) = sum of r q^j F((j + u) T)    the chance of a failure
    V(u) = the chance of a longer wait

The cycle has the means of A and B over the wait, and the defect lasts T int A (q + r V) du. All three are monotone, so
nothing hides between nodes. They are interpolated piece by piece, and the means taken exactly for the interpolants, so
that no density is needed. All but the first terms of each sum are mostly smooth, and then one series serves them all.
"""

from libc.math cimport exp, fabs, floor, log1p
from libc.string cimport memset

from overhaul._ext.curves.curves cimport (
    add_stop, interpolate, misfit, new_stops, node_fractions, node_weights, sort_stops,
)
from overhaul._ext.curves.search cimport Range
from overhaul._ext.curves.survival cimport Survival, survival
from overhaul._ext.equations.lattice_sums cimport curve_excess, survival_excess
from overhaul._ext.laws.law cimport is_fixed, law_error, law_values
from overhaul._ext.runtime.work cimport Entry, poll, release
from overhaul._ext.simd.panels cimport ORDER, Rule, series_moments, series_quadrature, series_transform, series_values
from overhaul._ext.simd.vector cimport BLOCK, block_add_multiple, block_dot

cdef enum:
    NEAR = 2            # terms that are always evaluated
    MOST_TERMS = 400    # of A and B, that are added one by one
    MOST_PIECES = 20000

cdef double AVERAGED = 0.03                # the share of an interpolant's last terms that survives in a mean
cdef double TO_MASSES[ORDER * ORDER]       # from a law's chances of lying past the nodes to weights there

cdef struct Values:     # at the nodes of a piece
    double A[ORDER]
    double B[ORDER]
    double V[ORDER]     # but for a constant

cdef struct Job:
    Defects* defects
    double interval, rtol
    Values far          # the series of the later terms
    bint far_defect, far_delay
    double level        # V(1)
    double noise        # absolute, of V
    double rounding     # relative, of A and B
    double blur         # absolute, of B
    double lowest, highest
    int pieces
    Course* out


cdef void make_masses() noexcept:
    cdef double[ORDER] unit, x, masses, moments
    cdef double lagrange[ORDER][ORDER]
    cdef double slope[ORDER + 1]
    cdef Rule rule = Rule(&masses[0], -1, 1)
    cdef int i, j
    for i in range(ORDER):
        memset(unit, 0, sizeof(unit))
        unit[i] = 1
        interpolate(unit, lagrange[i])
    for i in range(ORDER):
        slope[ORDER] = slope[ORDER - 1] = 0
        for j in range(ORDER - 1, 0, -1):
            slope[j - 1] = slope[j + 1] + 2 * j * lagrange[i][j]
        slope[0] /= 2
        series_quadrature(slope, -1, 1, -1, 2, x, masses)
        series_moments(&rule, 1, moments)
        for j in range(ORDER):
            TO_MASSES[i * ORDER + j] = -block_dot(moments, lagrange[j], ORDER)


make_masses()


cdef void add_delay_terms(const Job* job, const double* u, int first, int stop, double sign,
                          Values* out) noexcept nogil:
    cdef double[BLOCK] t, sf, cdf
    cdef double r = job.defects.detection, weight = sign
    cdef int i, j, rows, _
    for _ in range(first):
        weight *= 1 - r
    while first < stop:
        rows = min(stop - first, BLOCK // ORDER)
        for j in range(rows):
            for i in range(ORDER):
                t[j * ORDER + i] = (first + j + u[i]) * job.interval
        law_values(&job.defects.delay.law, t, rows * ORDER, sf, cdf, NULL)
        for j in range(rows):
            block_add_multiple(weight, sf + j * ORDER, ORDER, out.A)
            block_add_multiple(weight * r, cdf + j * ORDER, ORDER, out.B)
            weight *= 1 - r
        first += rows


cdef int far_delay(Job* job, const double* u, Values* out) except -1 nogil:
    """Set A and B to the sums of their terms from NEAR on."""
    cdef Defects* d = job.defects
    cdef double r = d.detection, decay = -log1p(-r), terms = min(d.delay.end / job.interval, 36 / decay) + 1, rest
    cdef Survival weighted
    cdef int i
    if terms <= MOST_TERMS:
        terms = max(floor(terms), <double>NEAR)
        rest = exp(-decay * terms)
        for i in range(ORDER):
            out.A[i], out.B[i] = 0, rest
        add_delay_terms(job, u, NEAR, <int>terms, 1, out)
        return 0
    survival(&d.delay.law, decay / job.interval, &weighted, d.delay.work)
    curve_excess(weighted.curve, job.interval, u, ORDER, out.A, d.delay.work)
    for i in range(ORDER):
        out.A[i] = (out.A[i] + weighted.total / job.interval) * exp(decay * u[i])
        out.B[i] = 1 - r * out.A[i]
    job.rounding = job.blur = 1e-12 + weighted.error
    add_delay_terms(job, u, 0, NEAR, -1, out)
    return 0


cdef void add_near_defect(const Job* job, const double* u, double sign, double* V) noexcept nogil:
    cdef double[NEAR * ORDER] t, sf
    cdef int i, k
    for k in range(NEAR):
        for i in range(ORDER):
            t[k * ORDER + i] = (k + (1 - u[i])) * job.interval
    law_values(&job.defects.defect.law, t, NEAR * ORDER, sf, NULL, NULL)
    for k in range(NEAR):
        block_add_multiple(-sign, sf + k * ORDER, ORDER, V)


cdef int whole_defect(Job* job, const double* u, double* V) except -1 nogil:
    cdef double offsets[ORDER]
    cdef int i
    for i in range(ORDER):
        offsets[i] = 1 - u[i]
    survival_excess(&job.defects.defect, job.interval, offsets, ORDER, V)
    for i in range(ORDER):
        V[i] = -V[i]
    return 0


cdef int prepare(Job* job) except -1 nogil:
    cdef const double* u = node_fractions()
    cdef Values far
    whole_defect(job, u, far.V)
    job.level, job.noise = far.V[ORDER - 1], job.defects.defect.error
    job.out.early_visits = max(job.defects.defect.mean / job.interval - job.level - 1, 0.)
    add_near_defect(job, u, -1, far.V)
    far_delay(job, u, &far)
    job.far_defect = misfit(far.V) <= job.noise + 1e-3 * job.rtol
    job.far_delay = (misfit(far.A) <= (job.rounding + 0.1 * job.rtol) * max(far.A[ORDER - 1], job.defects.floor.chances)
                     and misfit(far.B) <= job.blur + (job.rounding + 0.1 * job.rtol)
                     * max(far.B[0], job.defects.floor.failures))
    job.noise += misfit(far.V) if job.far_defect else 0
    interpolate(far.V, job.far.V)
    interpolate(far.A, job.far.A)
    interpolate(far.B, job.far.B)
    return 0


cdef int sample(Job* job, Range piece, double* u, Values* out) except -1 nogil:
    cdef double[ORDER] z, inner
    cdef bint is_step = is_fixed(&job.defects.delay.law)   # then A and B are level between the kinks
    cdef int i
    for i in range(ORDER):
        u[i] = piece.low + (piece.high - piece.low) * node_fractions()[i] if i < ORDER - 1 else piece.high
        z[i], inner[i] = 2 * u[i] - 1, (piece.low + piece.high) / 2 if is_step else u[i]
    if job.far_defect:
        series_values(job.far.V, z, ORDER, out.V)
        add_near_defect(job, u, 1, out.V)
    else:
        whole_defect(job, u, out.V)
    if job.far_delay:
        series_values(job.far.A, z, ORDER, out.A)
        series_values(job.far.B, z, ORDER, out.B)
    else:
        far_delay(job, inner, out)
    add_delay_terms(job, inner, 0, NEAR if job.defects.detection < 1 else 1, 1, out)
    return 0


cdef inline double mean_misfit(double rough, double change, double rough_law, double mass) noexcept nogil:
    return AVERAGED * (rough * mass + rough_law * change) + 10 * rough * rough_law


cdef int add_piece(Job* job, Range piece, bint low_is_kink, bint high_is_kink) except -1 nogil:
    """Later waits come first, since they hold most of the failures, against which the rest are judged."""
    cdef double[ORDER] u, masses, lasting
    cdef double r = job.defects.detection, width = piece.high - piece.low, cut
    cdef Course* out = job.out
    cdef const Parts* least = &job.defects.floor
    cdef Values at
    cdef int i
    poll(job.defects.defect.work)
    job.pieces += 1
    sample(job, piece, u, &at)
    for i in range(ORDER):
        at.V[i] -= job.level
        lasting[i] = at.A[i] * (1 - r + r * at.V[i])
        job.lowest, job.highest = min(job.lowest, at.V[i] + u[i] - 1), max(job.highest, at.V[i] + u[i] - 1)
        u[i] = at.V[i] - at.V[0]
    series_transform(TO_MASSES, u, masses)
    cdef double mass = fabs(u[ORDER - 1]), rough_law = max(misfit(u) - job.noise, 0.)
    cdef double rough_A = max(misfit(at.A) - job.rounding * at.A[0], 0.)
    cdef double rough_B = max(misfit(at.B) - job.rounding * at.B[ORDER - 1] - job.blur, 0.)
    cdef Parts change = Parts(fabs(at.B[ORDER - 1] - at.B[0]), fabs(at.A[0] - at.A[ORDER - 1]), 0)
    cdef Parts part = Parts(block_dot(at.B, masses, ORDER), block_dot(at.A, masses, ORDER),
                            job.interval * width * block_dot(lasting, node_weights(), ORDER))
    cdef Parts error = Parts(mean_misfit(rough_B, change.failures, rough_law, mass),
                             mean_misfit(rough_A, change.chances, rough_law, mass),
                             AVERAGED * job.interval * width
                             * max(misfit(lasting) - (job.noise + job.rounding) * at.A[0], 0.))
    if width > 1e-15 * piece.high > 1e-300 and job.pieces < MOST_PIECES and (
            error.failures > job.rtol * max(out.mean.failures + part.failures, least.failures)
            or error.chances > job.rtol * max(out.mean.chances + part.chances, least.chances)
            or error.exposure > job.rtol * max(out.mean.exposure + part.exposure, least.exposure)):
        # A density may be infinite just after a kink of the delay's, and so just before one of the defect's.
        cut = (0.25 if low_is_kink else 0.5) if rough_A * mass > rough_law * change.chances else (
            0.75 if high_is_kink else 0.5)
        cut = piece.low + cut * width
        add_piece(job, Range(cut, piece.high), False, high_is_kink)
        return add_piece(job, Range(piece.low, cut), low_is_kink, False)
    out.mean = Parts(out.mean.failures + part.failures, out.mean.chances + part.chances,
                     out.mean.exposure + part.exposure)
    out.error = Parts(out.error.failures + error.failures, out.error.chances + error.chances,
                      out.error.exposure + error.exposure)
    if piece.high == 1:
        out.range = Parts(at.B[ORDER - 1], -at.A[ORDER - 1], 0)
    if piece.low == 0:
        out.range = Parts(out.range.failures - at.B[0], out.range.chances + at.A[0], 0)
    return 0


cdef Stops* kink_waits(const Defects* d, double interval) except NULL nogil:
    cdef Stops* waits = new_stops(d.defect_kinks.n + d.delay_kinks.n + 2, d.defect.work)
    cdef double visits
    cdef int i
    add_stop(waits, 0)
    add_stop(waits, 1)
    for i in range(d.defect_kinks.n):
        visits = d.defect_kinks.at[i] / interval
        add_stop(waits, 1 - (visits - floor(visits)))
    for i in range(d.delay_kinks.n):
        visits = d.delay_kinks.at[i] / interval
        add_stop(waits, visits - floor(visits))
    sort_stops(waits).at[waits.n - 1] = 1
    return waits


cdef int follow_cycle(Defects* defects, double interval, double rtol, Course* out) except -1 nogil:
    cdef Entry* mark = defects.defect.work.temporary
    cdef const Stops* waits = kink_waits(defects, interval)
    cdef Job job
    cdef int i
    memset(out, 0, sizeof(Course))
    job.defects, job.interval, job.rtol, job.out, job.pieces = defects, interval, rtol, out, -waits.n
    job.rounding, job.blur, job.lowest, job.highest = law_error(&defects.delay.law), 0, 0, 0
    prepare(&job)
    for i in range(waits.n - 1, 0, -1):
        add_piece(&job, Range(waits.at[i - 1], waits.at[i]), True, True)
    release(defects.defect.work, mark)
    out.mean.failures, out.mean.chances = max(0., min(out.mean.failures, 1.)), max(out.mean.chances, 0.)
    out.range.exposure = min(interval, defects.delay.mean)
    out.unevenness = job.highest - job.lowest
    out.error.failures += job.noise * out.range.failures + job.rounding * out.mean.failures + job.blur
    out.error.chances += job.noise * out.range.chances + job.rounding * out.mean.chances
    out.error.exposure += job.noise * out.range.exposure + job.rounding * out.mean.exposure
    return 0
