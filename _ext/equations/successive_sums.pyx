"""Sums of draws at one point z, by inverting their Laplace transforms.

With phi the transform of the law, s_k = (DAMPING + 2 pi i k) / P and a period P of several times z,

    F_n(z) = (2 / P) Re sum_k w_k phi(s_k)^n exp(s_k z) / s_k,   the term k = 0 being halved.

Later periods add less than exp(-DAMPING). The weights w_k fall from 1 to 0 as erfc does, which removes what the
singularity at 0 would add at z like a Gaussian of their distance. For the same reason the law may be cut off at some
way past z. The sum is also taken with weights that fall earlier: if the two differ, F_n has a feature near z that
these terms cannot resolve, and more are tried.

The transform is stored for a range of z, so a search over z computes few of them.
"""

from libc.math cimport M_PI, erfc, exp, frexp, ldexp, pow
from libc.string cimport memcpy

from overhaul._ext.equations.fourier_sums cimport Measure, discretise
from overhaul._ext.equations.sums cimport Sum, repeated, usual_tolerance
from overhaul._ext.laws.law cimport key_law
from overhaul._ext.runtime.work cimport Entry, Key, attach, key_number, poll, recall, release, scratch, start_key
from overhaul._ext.simd.vector cimport block_dot, block_exp, block_fourier_moments, block_turn, block_wave

cdef enum:
    LEVELS = 3
    FEWEST_TERMS = 320   # each level has twice as many as the one before
    MOST_TERMS = 1280

cdef char TRANSFORM
cdef double DAMPING = 37, PERIOD = 8, CUT = 1.75   # the last two in units of the top of the range of z
cdef double TOLERANCE = 2e-13
cdef double NUMBERS[MOST_TERMS]
cdef double WEIGHTS[LEVELS][MOST_TERMS]
cdef double DIFFERENCES[LEVELS][MOST_TERMS]

cdef struct Transformed:
    const double* phi    # at the s_k; NULL if the law has too many panels
    double error         # of the law


cdef void make_weights() noexcept:
    cdef double width, x
    cdef int level, k
    for level in range(LEVELS):
        width = 20.4 * pow(1.5, level)
        for k in range(FEWEST_TERMS << level):
            NUMBERS[k], x = k, (k - (FEWEST_TERMS << level)) / width + 5.3
            WEIGHTS[level][k] = erfc(x) / (2 if k else 4)
            DIFFERENCES[level][k] = (erfc(x) - erfc(x + 1)) / 2


make_weights()


cdef double top_of_range(double z) noexcept nogil:
    """The next number of the form 2^j or 1.4 * 2^j."""
    cdef int exponent
    cdef double fraction = frexp(z, &exponent)
    return ldexp(0.7 if fraction < 0.7 else 1, exponent)


cdef const Transformed* transform(const Law* law, double top, int terms, Work* work) except NULL nogil:
    cdef Key key
    start_key(&key, &TRANSFORM)
    key_law(&key, law)
    key_number(&key, top)
    key_number(&key, terms)
    cdef Entry* entry = recall(work, &key)
    if entry.ready:
        return <const Transformed*>entry.block
    cdef Transformed* made = <Transformed*>attach(entry, sizeof(Transformed) + 2 * terms * sizeof(double), work)
    cdef Sum* draw = repeated(law, 1, usual_tolerance(), work)
    cdef Entry* mark = work.temporary
    cdef double period = PERIOD * top
    cdef Measure measure
    cdef double* phi = NULL
    cdef double* decay
    cdef int i
    if discretise(draw, 20 * period / (2 * M_PI * terms), CUT * top, &measure, work):
        phi = <double*>(made + 1)
        decay = <double*>scratch(work, measure.n * sizeof(double))
        for i in range(measure.n):
            decay[i], measure.x[i] = -DAMPING * measure.x[i] / period, -measure.x[i] / period
        block_exp(decay, measure.n, decay)
        phi[0], phi[terms] = block_dot(measure.mass, decay, measure.n), 0
        for i in range(measure.n):
            measure.mass[i] *= decay[i]
        block_fourier_moments(measure.x, measure.mass, measure.n, 1, terms - 1, phi + 1, phi + terms + 1)
    release(work, mark)
    made[0], entry.ready = Transformed(phi, draw.error), True
    return made


cdef int set_level(Inversion* job, int level) except -1 nogil:
    cdef double top = top_of_range(job.z), period = PERIOD * top, size = 2 * exp(DAMPING * job.z / period)
    cdef double real, imag, frequency, inverse
    cdef int k, terms = FEWEST_TERMS << level
    cdef const Transformed* found = transform(&job.law, top, terms, job.work) if level < LEVELS else NULL
    job.level, job.terms, job.n = level, 0, 0
    if found == NULL or found.phi == NULL:
        return 0
    job.terms, job.transform, job.error = terms, found.phi, found.error + TOLERANCE
    job.power = <double*>scratch(job.work, 10 * terms * sizeof(double))
    job.for_cdf, job.for_pdf, job.for_check = job.power + 2 * terms, job.power + 4 * terms, job.power + 6 * terms
    # The real part of a product is a dot product with the conjugate, so conjugates are what is kept.
    cdef double* wave = job.for_pdf
    block_wave(0, 2 * M_PI * job.z / period, size, 0, NUMBERS, terms, wave)
    block_wave(0, 2 * M_PI * job.z / period, 0, -size, NUMBERS, terms, wave + terms)
    for k in range(terms):
        frequency = 2 * M_PI * NUMBERS[k]
        inverse = 1 / (DAMPING * DAMPING + frequency * frequency)
        real = (wave[k] * DAMPING - wave[terms + k] * frequency) * inverse
        imag = (wave[terms + k] * DAMPING + wave[k] * frequency) * inverse
        job.for_cdf[k], job.for_cdf[terms + k] = WEIGHTS[level][k] * real, WEIGHTS[level][k] * imag
        job.for_check[k] = job.for_check[3 * terms + k] = DIFFERENCES[level][k] * real
        job.for_check[terms + k] = DIFFERENCES[level][k] * imag
        job.for_check[2 * terms + k] = -DIFFERENCES[level][k] * imag
        wave[k] *= WEIGHTS[level][k] / period
        wave[terms + k] *= WEIGHTS[level][k] / period
    return 0


cdef int start_inversion(Inversion* inversion, const Law* law, double z, Work* work) except -1 nogil:
    inversion.law, inversion.z, inversion.work = law[0], z, work
    return set_level(inversion, 0 if 1e-100 < z < 1e100 else LEVELS)


cdef void raise_to(Inversion* job, long n) noexcept nogil:
    cdef double square[2 * MOST_TERMS]
    cdef int terms = job.terms
    cdef long bit = 1
    if job.n and n == job.n + 1:
        block_turn(job.transform, job.transform + terms, terms, job.power, job.power + terms)
    else:
        memcpy(job.power, job.transform, 2 * terms * sizeof(double))
        while 2 * bit <= n:
            bit *= 2
        while bit > 1:
            bit //= 2
            memcpy(square, job.power, 2 * terms * sizeof(double))
            block_turn(square, square + terms, terms, job.power, job.power + terms)
            if n & bit:
                block_turn(job.transform, job.transform + terms, terms, job.power, job.power + terms)
    job.n = n


cdef bint invert(Inversion* inversion, long n, double* cdf, double* pdf) except -1 nogil:
    cdef double real, imag
    cdef int size
    while inversion.terms:
        poll(inversion.work)
        raise_to(inversion, n)
        size = 2 * inversion.terms
        real = block_dot(inversion.power, inversion.for_check, size)
        imag = block_dot(inversion.power, inversion.for_check + size, size)
        if real * real + imag * imag <= TOLERANCE * TOLERANCE:
            cdf[0] = block_dot(inversion.power, inversion.for_cdf, size)
            cdf[0] = 1 if cdf[0] > 1 - TOLERANCE else max(cdf[0], 0.)
            pdf[0] = max(block_dot(inversion.power, inversion.for_pdf, size), 0.)
            return True
        set_level(inversion, inversion.level + 1)
    return False
