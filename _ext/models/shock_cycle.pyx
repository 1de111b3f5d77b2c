"""The healthy time and the wait for a periodic visit, under shocks.

With p_j the chance that j shocks stay within the margin, the system is healthy at t with chance
R(t) = sum_j p_j Poisson(j; t), for a mean time A = sum_j p_j. Visits every x end a cycle after x sum_n R(n x) on
average, and the wait is that less A.
"""

from libc.math cimport INFINITY, M_PI, ceil, exp, expm1, floor, pow, sqrt
from libc.string cimport memset
from scipy.special.cython_special cimport zetac

from overhaul._ext.curves.convolution cimport convolve
from overhaul._ext.curves.curves cimport Tolerance, append_constant, breaks, differentiate, fit, value_at, values_at
from overhaul._ext.curves.survival cimport law_mean
from overhaul._ext.equations.successive_sums cimport Inversion, invert, start_inversion
from overhaul._ext.equations.sums cimport MOST_TERMS, Sum, repeated, usual_tolerance
from overhaul._ext.laws.law cimport is_fixed, law_error, law_next_kink, law_stages, law_sum, law_values, standard
from overhaul._ext.runtime.work cimport attach, new_curve, poll, refuse
from overhaul._ext.simd.panels cimport ORDER
from overhaul._ext.simd.vector cimport BLOCK, block_poisson_sums

cdef double NEGLIGIBLE = 2e-15
cdef double BERNOULLI[CORRECTIONS]   # -B_2k / (2k)!


cdef void make_bernoulli() noexcept:
    cdef int k
    for k in range(1, CORRECTIONS + 1):
        BERNOULLI[k - 1] = (-2 if k % 2 else 2) * (1 + zetac(2 * k)) / pow(2 * M_PI, 2 * k)


make_bernoulli()

cdef struct Shocks:
    Law damage
    double margin
    long stride
    bint with_density
    Inversion inversion
    double error
    Work* work


cdef int chance(Shocks* shocks, long j, double* p, double* density) except -1 nogil:
    """p_j, and its derivative in the margin.

    Where there is no closed form and the inversion declines, j is split at a multiple of the stride, and the two
    sums are convolved at the one point that is needed. So a window of many j takes few curves.
    """
    cdef double z = shocks.margin - j * shocks.damage.shift
    cdef long part = j % shocks.stride
    cdef Law law = standard(&shocks.damage)
    poll(shocks.work)
    if is_fixed(&law):
        p[0], density[0] = max(0., min(z, 1.)), 0 < z <= 1
        return 0
    p[0], density[0] = j == 0, 0
    if j == 0 or z <= 0:
        return 0
    if j > 4 * MOST_TERMS:
        refuse(shocks.work, "damage is too small: a cycle can take more than {:,.0f} shocks", 4 * MOST_TERMS)
    if j == 1 or law_sum(&law, j, &law):
        law_values(&law, &z, 1, NULL, p, density)
        shocks.error = max(shocks.error, law_error(&law))
        return 0
    if invert(&shocks.inversion, j, p, density):
        shocks.error = max(shocks.error, shocks.inversion.error)
        return 0
    cdef Sum* most = repeated(&law, j - part if j > part else j, usual_tolerance(), shocks.work)
    cdef Sum* rest
    shocks.error = max(shocks.error, most.error)
    if part == 0 or part == j:
        p[0], density[0] = value_at(most.cdf, z), value_at(most.pdf, z) if z < most.end else 0
        return 0
    rest = repeated(&law, part, usual_tolerance(), shocks.work)
    p[0] = convolve(most.cdf, rest.pdf, z, shocks.work) / rest.mass
    if shocks.with_density:
        density[0] = convolve(most.pdf, rest.pdf, z, shocks.work)
    return 0


cdef long first_below(Shocks* shocks, long guess, double level) except -1 nogil:
    """Some j with p_j < level that lies not far past the first, if the guess is too low; or else before the first."""
    cdef double p, density
    cdef long step = 2 + <long>sqrt(guess)
    cdef bint upward = level < 0.5
    while True:
        guess = guess + step if upward else max(guess - step, 0)
        chance(shocks, guess, &p, &density)
        if (p < level) == upward:
            return guess
        step += step // 2


cdef void poisson_tails(double margin, long n, double* p, double* density) noexcept nogil:
    """Under exponential damage, the shocks that fit into the margin are Poisson."""
    cdef double tail = 0
    cdef long j
    density[0], density[1] = 0, exp(-margin)
    for j in range(2, n):
        density[j] = density[j - 1] * (margin / (j - 1))
    for j in range(n - 1, 0, -1):
        p[j] = tail
        tail += density[j]
    p[0] = 1


cdef int prepare(Arrivals* mixture, const Health* health, Entry* entry) except -1 nogil:
    cdef double factorial = 1
    cdef int j
    mixture.total = health.first * mixture.level
    for j in range(health.first, health.stop):
        mixture.total += mixture.weights[j - health.first]
    if health.stop > FEW_SHOCKS:
        mixture.curve, mixture.slope = new_curve(entry, health.work), new_curve(entry, health.work)
    else:
        for j in range(health.stop):
            mixture.terms[j] = weight(mixture, health, j) / factorial
            mixture.slope_terms[j] = (weight(mixture, health, j + 1) - weight(mixture, health, j)) / factorial
            factorial *= j + 1
    return 0


cdef Health* health(Entry* entry, const Law* damage, double margin, bint with_sensitivity,
                    Work* work) except NULL nogil:
    if entry.ready:
        return <Health*>entry.block
    cdef double expected = margin / law_mean(damage, work)
    if expected > MOST_TERMS:
        refuse(work, "damage is too small: a cycle takes about {:.3g} shocks, and the limit is {:,.0f}", expected,
               MOST_TERMS)
    cdef Shocks shocks
    shocks.damage, shocks.margin, shocks.stride, shocks.with_density = damage[0], margin, 4, with_sensitivity
    shocks.inversion.terms, shocks.error, shocks.work = 0, 0, work
    cdef Law total
    if expected < 500 and law_next_kink(damage, 0) == INFINITY and not law_sum(damage, 2, &total):
        start_inversion(&shocks.inversion, damage, margin, work)
    while pow(shocks.stride, 3) < 8 * expected:
        shocks.stride *= 2
    cdef long first = first_below(&shocks, <long>expected, 1 - 4 * NEGLIGIBLE) if expected > 30 else 0
    cdef bint counted = law_stages(damage) == 1 and first == 0 and expected < 200
    cdef long j, room = <long>(expected + 9 * sqrt(expected) + 20)
    if not counted:
        room = first_below(&shocks, <long>expected, NEGLIGIBLE) - first
    cdef Health* made = <Health*>attach(entry, sizeof(Health) + 2 * room * sizeof(double), work)
    cdef double* p = <double*>(made + 1)
    memset(made, 0, sizeof(Health))
    made.first = first
    made.survival.weights, made.sensitivity.weights, made.survival.level = p, p + room, 1
    if counted:
        poisson_tails(expected, room, p, p + room)
    for j in range(room):
        if not counted:
            chance(&shocks, made.first + j, p + j, p + room + j)
        if p[j] < NEGLIGIBLE:
            break
        made.stop = made.first + j + 1
    made.early = max(0., made.first - 9 * sqrt(made.first))
    made.late = made.stop + 9 * sqrt(made.stop) + 25
    if counted:  # Chernoff's bound on the difference of two Poisson counts leaves less than 3e-15
        made.late = min(made.late, (sqrt(expected) + 5.8) ** 2)
    made.error, made.work = shocks.error + 1e-13, work
    prepare(&made.survival, made, entry)
    if with_sensitivity:
        prepare(&made.sensitivity, made, entry)
    entry.ready = True
    return made


cdef double smooth_interval(const Health* health) noexcept nogil:
    # The wait differs from x / 2 by the Fourier transform of the healthy time at 2 pi / x. That time includes
    # `first` exponential gaps, whose transform is below 1e-17 here.
    return 2 * M_PI / sqrt(expm1(80. / health.first)) if health.first else 0


cdef struct Sampling:
    const Arrivals* mixture
    const Health* health


cdef int sample_mixture(void* context, const double* t, double* values) except -1 nogil:
    """Poisson terms run outward from the largest, and are normalised by their own sum."""
    cdef const Arrivals* mixture = (<Sampling*>context).mixture
    cdef const Health* health = (<Sampling*>context).health
    cdef double term, total, weighted, inverse
    cdef long j, mode
    cdef int i
    for i in range(ORDER):
        mode, inverse = <long>t[i], 1 / t[i]
        total, weighted = 1, weight(mixture, health, mode)
        j, term = mode, 1
        while term > 1e-17:
            j += 1
            term *= t[i] / j
            total += term
            weighted += term * weight(mixture, health, j)
        j, term = mode, 1
        while term > 1e-17 and j > 0:
            term *= j * inverse
            j -= 1
            total += term
            weighted += term * weight(mixture, health, j)
        values[i] = weighted / total
    return 0


cdef Curve* mixture_curve(Arrivals* mixture, Health* health) except NULL nogil:
    """This fills its slope too."""
    cdef Sampling job = Sampling(mixture, health)
    cdef double largest = 1e-300
    cdef int j
    if mixture.curve.n == 0:
        mixture.curve.step = 2 * sqrt(health.first + 1)
        for j in range(health.stop - health.first):
            largest = max(largest, mixture.weights[j])
        if health.early > 0:
            append_constant(mixture.curve, health.early, mixture.level, health.work)
        # The sensitivity is a bump, which the mesh of the monotone survival keeps from being missed.
        fit(mixture.curve, sample_mixture, &job, Tolerance(1e-13, largest, False),
            NULL if mixture.level else breaks(mixture_curve(&health.survival, health), 1, health.work), health.late,
            health.work)
        differentiate(mixture.slope, mixture.curve, 1, health.work)
    return mixture.curve


cdef void short_interval(Arrivals* mixture, const Health* health, double x, double* wait, double* slope) noexcept nogil:
    """The Euler-Maclaurin series, which converges for x < pi. At 0 the derivatives of R are differences of p."""
    cdef double differences[2 * CORRECTIONS]
    cdef int j, order
    if not mixture.corrected:
        for j in range(2 * CORRECTIONS):
            differences[j] = weight(mixture, health, j)
        for order in range(1, 2 * CORRECTIONS):
            for j in range(2 * CORRECTIONS - order):
                differences[j] = differences[j + 1] - differences[j]
            if order % 2:
                mixture.corrections[order // 2] = BERNOULLI[order // 2] * differences[0]
        mixture.corrected = True
    wait[0] = slope[0] = 0
    for j in range(CORRECTIONS - 1, -1, -1):
        wait[0] = (wait[0] + mixture.corrections[j]) * x * x
        slope[0] = slope[0] * x * x + (2 * j + 2) * x * mixture.corrections[j]
    wait[0] += mixture.level * x / 2
    slope[0] += mixture.level / 2


cdef int curve_sums(Arrivals* mixture, Health* health, double n, double x, double* sums) except -1 nogil:
    cdef double t[BLOCK]
    cdef double R[BLOCK]
    cdef double fall[BLOCK]
    cdef int i, size
    while n * x < health.late:
        poll(health.work)
        size = <int>min(<double>BLOCK, max(ceil(health.late / x - n), 1.))
        for i in range(size):
            t[i] = (n + i) * x
        values_at(mixture_curve(mixture, health), t, size, R)
        values_at(mixture.slope, t, size, fall)
        for i in range(size):
            if t[i] < health.late:
                sums[0] += R[i]
                sums[1] += t[i] * fall[i]
        n += size
    return 0


cdef int mixture_wait(Arrivals* mixture, Health* health, double x, double* wait, double* slope) except -1 nogil:
    if x <= smooth_interval(health):
        wait[0], slope[0] = mixture.level * x / 2, mixture.level / 2
        return 0
    if x <= 1:
        short_interval(mixture, health, x, wait, slope)
        return 0
    cdef double sums[2]   # of R and of t R', over the visits
    cdef double first = floor(health.early / x) + 1 if health.early else 1
    sums[0], sums[1] = first * mixture.level, 0
    if health.stop <= FEW_SHOCKS:
        block_poisson_sums(mixture.terms, mixture.slope_terms, health.stop, first, x, health.late, sums)
    else:
        curve_sums(mixture, health, first, x, sums)
    wait[0], slope[0] = x * sums[0] - mixture.total, sums[0] + sums[1]
    return 0


cdef int periodic_wait(Health* health, double interval, bint with_sensitivity, Wait* wait) except -1 nogil:
    cdef double unused
    wait[0] = Wait(INFINITY, 1, 0)
    if interval < INFINITY:
        mixture_wait(&health.survival, health, interval, &wait.mean, &wait.by_interval)
        if with_sensitivity:
            mixture_wait(&health.sensitivity, health, interval, &wait.by_margin, &unused)
    return 0
