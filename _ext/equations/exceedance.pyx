"""The chance that wear has reached a level.

For gamma wear it is the incomplete gamma function. Under shocks it is sum_j Poisson(j; t) P(j damages reach x). Only
upper tails are summed, so a small chance keeps its digits.
"""

from libc.math cimport M_PI, copysign, exp, fabs, log, log1p, sqrt
from libc.string cimport memset

from overhaul._ext.curves.convolution cimport convolve_at
from overhaul._ext.curves.curves cimport Tolerance, node_fractions, value_at, values_at
from overhaul._ext.equations.sum_tails cimport Tail, repeated_tail
from overhaul._ext.equations.sums cimport mass_of, repeated, usual_tolerance
from overhaul._ext.laws.gamma cimport gamma_law
from overhaul._ext.laws.law cimport law_cdf, law_error, law_inverse, law_sum, law_values, standard
from overhaul._ext.runtime.work cimport Entry, attach, poll, recall_numbers, refuse, scratch
from overhaul._ext.simd.panels cimport ORDER, series_combine
from overhaul._ext.simd.vector cimport block_exp, block_polynomial, mills_ratio

cdef enum:
    LARGE_SHAPE = 300
    TERMS = 24   # of Temme's series

TAIL_FLOOR = 1e-6
cdef double TEMME[TERMS + 2]   # the power series of eta / (x / t - 1)
cdef char POISSON

cdef struct Poisson:    # at the nodes of a span of time; each has a row of `size` numbers, for first, first + 1, ...
    long first, size
    double* chances
    double* or_more


cdef void make_temme() noexcept:
    """x / t - 1 is a series m in eta, for which m m' = eta (1 + m)."""
    cdef double m[TERMS + 3]
    cdef int n, k
    m[1] = TEMME[0] = 1
    for n in range(2, TERMS + 3):
        m[n] = m[n - 1] / (n + 1)
        for k in range(2, n):
            m[n] -= m[k] * m[n + 1 - k] / 2
    for n in range(1, TERMS + 2):
        TEMME[n] = 0
        for k in range(1, n + 1):
            TEMME[n] -= m[k + 1] * TEMME[n - k]


make_temme()


cdef void large_gamma_tails(double t, const double* x, double* Q) noexcept nogil:
    """Gil, Segura and Temme, "Efficient and accurate algorithms for the computation and inversion of the incomplete
    gamma function ratios". Unlike a series or a continued fraction, this takes no longer for a larger shape.
    """
    cdef double[ORDER] eta, rest, normal
    cdef double beta[TERMS + 2]
    cdef double root = sqrt(t), mu, s, s2, half_square
    cdef int i
    beta[TERMS] = beta[TERMS + 1] = 0
    for i in range(TERMS - 1, -1, -1):
        beta[i] = TEMME[i + 1] + (i + 2) / t * beta[i + 2]
    for i in range(ORDER):
        mu = (x[i] - t) / t
        s = mu / (2 + mu)
        s2 = s * s
        half_square = mu - log1p(mu) if fabs(s) > 0.03 else s * (
            mu - 2 * s2 * (1. / 3 + s2 * (1. / 5 + s2 * (1. / 7 + s2 * (1. / 9 + s2 / 11)))))
        eta[i], normal[i] = copysign(sqrt(2 * min(half_square, 2.)), mu), -t * half_square
    block_exp(normal, ORDER, normal)
    block_polynomial(beta, TERMS, eta, ORDER, rest)
    for i in range(ORDER):
        Q[i] = copysign(mills_ratio(fabs(eta[i]) * root), eta[i]) + rest[i] * (root / (t + beta[1]))
        Q[i] = (copysign(1, eta[i]) < 0) + Q[i] * normal[i] * (1 / sqrt(2 * M_PI))


cdef long stride(long j) noexcept nogil:
    """Curves are made only for the numbers of shocks that are below the stride, or multiples of it."""
    cdef long size = 4
    while size * size * size < 8 * j:
        size *= 2
    return size


cdef int tails_of_sum(Levels* levels, long j, const double* x, int n, double* y, Work* work) except -1 nogil:
    """The chances that j >= 1 damages reach n <= ORDER levels."""
    cdef Law law = standard(&levels.process.damage)
    cdef Tolerance tolerance = Tolerance(1e-12, TAIL_FLOOR, False)
    cdef double[ORDER] z, alone
    cdef long part = j % stride(j)
    cdef int i
    poll(work)
    for i in range(n):
        z[i] = max(x[i] - j * levels.process.damage.shift, 0.)
    if j == 1 or law_sum(&law, j, &law):
        law_values(&law, z, n, y, NULL, NULL)
        levels.error = max(levels.error, law_error(&law))
        return 0
    cdef const Tail* most = repeated_tail(&law, j - part if j > part else j, tolerance, work)
    levels.error = max(levels.error, most.error)
    if part == 0 or part == j:
        values_at(most.sf, z, n, y)
        return 0
    cdef const Tail* rest = repeated_tail(&law, part, tolerance, work)
    cdef double mass = mass_of(rest.pdf)
    levels.error = max(levels.error, most.error + rest.error)
    convolve_at(most.sf, rest.pdf, z, n, y, work)
    values_at(rest.sf, z, n, alone)
    for i in range(n):
        y[i] = (y[i] + alone[i]) / mass
    return 0


cdef bint reaches(Levels* levels, long j, bint surely, Work* work) except -1 nogil:
    """Whether j damages surely reach the highest level, or else whether they can reach the lowest."""
    cdef Law law = standard(&levels.process.damage)
    cdef double z = levels.x[ORDER - 1] - j * levels.process.damage.shift, chance
    if not surely:
        tails_of_sum(levels, j, levels.x, 1, &chance, work)
        return chance > 1e-20
    if z <= 0 or j == 1 or law_sum(&law, j, &law):
        return law_cdf(&law, z) < 1e-15
    return value_at(repeated(&law, j, usual_tolerance(), work).cdf, z) < 4e-15


cdef long fewest(Levels* levels, long low, bint surely, Work* work) except -1 nogil:
    """The first number past `low` that `reaches`, among those that have curves."""
    cdef long high = low, middle
    while True:
        low, high = high, high + 1 + (high - low + <long>sqrt(high)) * (high > 3)
        high += (stride(high) - high % stride(high)) % stride(high) if high > 3 else 0
        if high > 2 * MOST_SHOCKS:
            refuse(work, "wear.damage is too small: a life can take over {:,.0f} shocks", 2 * MOST_SHOCKS)
        if reaches(levels, high, surely, work):
            break
    while True:
        middle = (low + high) // 2
        middle -= middle % stride(middle)
        if middle <= low:
            return high if surely else low + 1
        if reaches(levels, middle, surely, work):
            high = middle
        else:
            low = middle


cdef int open_levels(Levels* levels, const Process* process, const double* x, Work* work) except -1 nogil:
    cdef double low = x[0], high = x[ORDER - 1]
    cdef long j
    levels[0] = Levels(process, x, 0, 0, 1, 0, 0, NULL, 1e-14)
    if process.by_shocks:
        if in_steps(process):
            levels.first = levels.stop = <long>x[ORDER // 2] + 1
        else:
            levels.first = fewest(levels, 0, False, work)
            levels.stop = fewest(levels, levels.first - 1, True, work)
        levels.tails = <double*>scratch(work, (levels.stop - levels.first) * ORDER * sizeof(double))
        for j in range(levels.first, levels.stop):
            tails_of_sum(levels, j, x, ORDER, levels.tails + (j - levels.first) * ORDER, work)
        low, high = levels.first, levels.stop
    else:
        levels.early = 4 / (2 + max(-log(low), log(high)))
    levels.start, levels.end = low - 9.6 * sqrt(low), high + 9 * sqrt(high) + 30
    return 0


cdef const Poisson* poisson(double low, double high, Work* work) except NULL nogil:
    """Terms run outward from the largest, and are normalised by their own sum."""
    cdef double[2] span = [low, high]
    cdef Entry* entry = recall_numbers(work, &POISSON, span, 2)
    if entry.ready:
        return <const Poisson*>entry.block
    cdef long first = <long>max(low - 9 * sqrt(low), 0.), size = <long>(high + 10 * sqrt(high) + 16) - first, j, mode
    cdef Poisson* made = <Poisson*>attach(entry, sizeof(Poisson) + 2 * ORDER * size * sizeof(double), work)
    made[0] = Poisson(first, size, <double*>(made + 1), <double*>(made + 1) + ORDER * size)
    cdef double* p
    cdef double* more
    cdef double t, total
    cdef int i
    for i in range(ORDER):
        p, more, t = made.chances + i * size, made.or_more + i * size, low + (high - low) * node_fractions()[i]
        mode, total = <long>t - first, 0
        p[mode] = 1
        for j in range(mode + 1, size):
            p[j] = p[j - 1] * (t / (first + j))
        for j in range(mode, 0, -1):
            p[j - 1] = p[j] * ((first + j) / t)
        for j in range(size - 1, -1, -1):
            total = more[j] = total + p[j]
        for j in range(size):
            p[j], more[j] = p[j] * (1 / total), more[j] * (1 / total)
    entry.ready = True
    return made


cdef int exceedances(const Levels* levels, double low, double high, double* Q, Work* work) except -1 nogil:
    cdef const Poisson* counts = poisson(low, high, work) if levels.process.by_shocks else NULL
    cdef double t, surely
    cdef double* row
    cdef long first, stop
    cdef Law law
    cdef int i, j
    poll(work)
    for i in range(ORDER):
        t, row = low + (high - low) * node_fractions()[i], Q + i * ORDER
        if counts != NULL:
            first, stop = max(levels.first, counts.first), min(levels.stop, counts.first + counts.size)
            memset(row, 0, ORDER * sizeof(double))
            if first < stop:
                series_combine(levels.tails + (first - levels.first) * ORDER,
                               counts.chances + i * counts.size + first - counts.first, stop - first, ORDER, row)
            stop = max(levels.stop - counts.first, 0)
            surely = counts.or_more[i * counts.size + stop] if stop < counts.size else 0
            for j in range(ORDER):
                row[j] += surely
        elif t == 0:
            memset(row, 0, ORDER * sizeof(double))
        elif t < LARGE_SHAPE:
            law = gamma_law(t)
            law_values(&law, levels.x, ORDER, row, NULL, NULL)
        else:
            large_gamma_tails(t, levels.x, row)
    return 0


cdef double level_spread(const Process* process, double x) noexcept nogil:
    """Under shocks the variance is x E[Z^2] / E[Z], where a damage Z is cut off at x. A rough rule will do."""
    cdef double first = 0, second = 0, H = 0.1, z = 0, weight
    if not process.by_shocks:
        return sqrt(x)
    while H < 25 and z < x:
        z, weight = min(law_inverse(&process.damage, H), x), H * exp(-H)
        first, second, H = first + weight * z, second + weight * z * z, H * 1.6
    return sqrt(x * second / first) if z < x or H > 0.2 else x
