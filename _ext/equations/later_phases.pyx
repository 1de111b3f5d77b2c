"""The later phases of a cycle, as a Fourier series.

With g_i the product of the Laplace transforms of the laws up to the i-th, and g that of a whole cycle, the chance of
being up has the transform (1 - g_0 + g_1 - ...) / (s (1 - g)), where the sum runs over one cycle. Each life in a
product makes it fall faster, so without the first terms a few hundred values along s = damping + i w are enough. They
are the Fourier coefficients of exp(-damping t) times the function, whose later periods the damping makes negligible.
"""

from libc.math cimport INFINITY, M_PI, exp, fabs, log, pow, sin
from libc.string cimport memcmp, memcpy

from overhaul._ext.equations.fourier_sums cimport Measure, discretise
from overhaul._ext.equations.sums cimport Sum, repeated
from overhaul._ext.laws.law cimport (
    IRREGULAR, is_fixed, law_cdf, law_hazard_shape, law_inverse, law_middle, law_next_kink,
)
from overhaul._ext.runtime.work cimport attach, poll, release, scratch
from overhaul._ext.simd.vector cimport BLOCK, block_exp, block_fourier_moments, block_fourier_sum, block_turn

cdef enum:
    STRETCH = 128         # terms at a time
    MOST_TERMS = 768      # past so many, convolution is quicker

cdef double PERIODS = 4   # in horizons
cdef double DECAY = 23.5  # of the damping over a period; what wraps around is below exp(-DECAY)
cdef double ALLOWED = 2.5e-10
cdef double LAST_HAZARD = 28   # a law is cut off where 7e-13 of it is left

cdef struct Values:       # of a transform on one stretch, conjugated
    double real[STRETCH]
    double imag[STRETCH]


cdef int first_phases(const Law* life, int n) noexcept nogil:
    """An abrupt start makes a transform fall slowly. These limits are Weibull shapes of 2.8, 1.5 and 2.1."""
    cdef double early = law_cdf(life, 0.01 * law_middle(life))
    if n > 6 and 2e-6 < early < 7e-4:
        return 6
    return 4 if n > 4 and early < 5e-5 else 0


cdef bint suits(const Law* law) noexcept nogil:
    """The transform of a law with several peaks can fall and then rise again."""
    return is_fixed(law) or (law_next_kink(law, 0) == INFINITY and law_hazard_shape(law) != IRREGULAR
                             and 1e-30 < law.scale < 1e30)


cdef double transform(const Law* law, double period, int first, Tolerance tolerance, Values* out,
                      Work* work) except -1 nogil:
    """From the term `first` on. It gives the error of the law's curve, or infinity if it takes too many points."""
    cdef double[16] x, mass
    cdef Measure measure
    cdef const Sum* draw = NULL
    cdef double scale = 1, end
    cdef int i
    if is_fixed(law):
        measure.x, measure.mass, measure.n = &x[0], &mass[0], 16
        for i in range(measure.n):
            x[i], mass[i] = min(law.shift, 40 * period), i == 0
    else:
        draw, scale, end = repeated(law, 1, tolerance, work), law.scale, min(law_inverse(law, LAST_HAZARD), period)
        if not discretise(draw, 22 * period / (2 * M_PI * (first + STRETCH)) / scale, end / scale, &measure, work):
            return INFINITY
    cdef double* damped = <double*>scratch(work, measure.n * sizeof(double))
    for i in range(measure.n):
        measure.x[i] *= scale / period
        damped[i] = -DECAY * measure.x[i]
    block_exp(damped, measure.n, damped)
    for i in range(measure.n):
        damped[i] *= measure.mass[i]
    block_fourier_moments(measure.x, damped, measure.n, first, STRETCH, out.real, out.imag)
    return draw.error if draw != NULL else 0


cdef double stretch_of_terms(const Law* laws, int n, int known, double period, int first, Tolerance tolerance,
                             double* cosines, double* sines, Work* work) except -1 nogil:
    """It gives the largest error of a law."""
    cdef Values[2] latest   # of each kind of phase
    cdef Values[2] sums     # over the first phases, and over the others
    cdef Values g
    cdef Entry* mark = work.temporary
    cdef Values* total
    cdef double error = 0, sign
    cdef double complex top, bottom
    cdef int i, k
    for k in range(STRETCH):
        g.real[k] = sums[0].real[k] = 1
        g.imag[k] = sums[0].imag[k] = sums[1].real[k] = sums[1].imag[k] = 0
    for i in range(n):
        if not (is_fixed(laws + i) and laws[i].shift == 0):
            if i < 2 or not same_law(laws + i, laws + i - 2):
                error = max(error, transform(laws + i, period, first, tolerance, latest + i % 2, work))
            block_turn(latest[i % 2].real, latest[i % 2].imag, STRETCH, g.real, g.imag)
        total, sign = sums + (i >= known), 1 if i % 2 else -1
        for k in range(STRETCH if i < n - 1 else 0):
            total.real[k] += sign * g.real[k]
            total.imag[k] += sign * g.imag[k]
    release(work, mark)
    block_turn(g.real, g.imag, STRETCH, sums[0].real, sums[0].imag)
    for k in range(STRETCH):
        top = sums[0].real[k] + sums[1].real[k] + 1j * (sums[0].imag[k] + sums[1].imag[k])
        bottom = (1 - g.real[k] - 1j * g.imag[k]) * (DECAY - 2j * M_PI * (first + k))
        top *= bottom.conjugate() * (2 / (bottom.real * bottom.real + bottom.imag * bottom.imag))
        cosines[k], sines[k] = top.real, top.imag
    return error


cdef inline bint same_law(const Law* first, const Law* second) noexcept nogil:
    return not memcmp(first, second, sizeof(Law))


cdef double left_out(const double* cosines, const double* sines, int terms) noexcept nogil:
    """What the further terms could add, at any time up to the horizon.

    They fall at least as the fourth power of their number, so they sum to less than 2.2 times the last eighth. Undoing
    the damping magnifies them at late times, but there they cancel: summed by parts, only their differences count.
    """
    cdef double sizes = 0, changes = 0
    cdef int k
    for k in range(terms - terms // 8, terms):
        sizes += fabs(cosines[k]) + fabs(sines[k])
        changes += fabs(cosines[k] - cosines[k - 1]) + fabs(sines[k] - sines[k - 1])
    changes = 2.2 * changes + fabs(cosines[terms - 1]) + fabs(sines[terms - 1])
    return max(2.2 * sizes * exp(DECAY / PERIODS / 8), changes * exp(DECAY / PERIODS) / (2 * sin(M_PI / PERIODS)))


cdef int later_phases(Entry* entry, const Law* laws, int n, int known, double horizon, Tolerance tolerance,
                      const Later** out, Work* work) except -1 nogil:
    cdef double[MOST_TERMS] cosines, sines
    cdef double period = PERIODS * horizon, law_error = 0, error = INFINITY, before, power
    cdef int i, terms = 0
    out[0] = NULL
    for i in range(n):
        if not suits(laws + i):
            return 0
    while not error <= ALLOWED:
        poll(work)
        law_error = stretch_of_terms(laws, n, known, period, terms, tolerance, cosines + terms, sines + terms, work)
        terms += STRETCH
        before, error = error, left_out(cosines, sines, terms)
        # Give up as soon as the rate of fall, or somewhat more, would not be enough.
        power = 2 + log(before / error) / log(terms / <double>(terms - STRETCH)) if terms > STRETCH else 12
        if not (law_error < 1e-10 and error * pow(terms / <double>MOST_TERMS, power) <= ALLOWED):
            return 0
    cdef Later* later = <Later*>attach(entry, sizeof(Later) + 2 * terms * sizeof(double), work)
    later[0] = Later(period, DECAY / period, cosines[0] / 2, terms - 1, <double*>(later + 1),
                     <double*>(later + 1) + terms, error + exp(-DECAY) + 2 * law_error)
    memcpy(later.cosines, cosines + 1, later.terms * sizeof(double))
    memcpy(later.sines, sines + 1, later.terms * sizeof(double))
    out[0] = later
    return 0


cdef void later_values(const Later* later, const double* t, int n, double* y) noexcept nogil:
    cdef double[BLOCK] turns, growth
    cdef int i
    for i in range(n):
        turns[i], growth[i] = t[i] / later.period, later.damping * t[i]
    block_fourier_sum(later.cosines, later.sines, later.terms, turns, n, y)
    block_exp(growth, n, growth)
    for i in range(n):
        y[i] = (y[i] + later.constant) * growth[i]
