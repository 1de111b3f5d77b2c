"""Partial fractions of a ratio of polynomials that are given by their coefficients.

Expanded polynomials cancel near their roots, so they are evaluated in double-double arithmetic: a number is the sum of
two floats, and has about 32 digits. Every product in it is an explicit `fma`, which leaves a compiler nothing to
contract, so the digits are the same on every processor.
"""

from libc.float cimport DBL_EPSILON
from libc.limits cimport INT_MIN
from libc.math cimport INFINITY, fabs, fma, frexp, isfinite, ldexp

from overhaul._ext.runtime.fleet cimport Workspace, doubles
from overhaul._ext.runtime.work cimport poll, scratch
from overhaul._ext.transforms.residues cimport Pole, Terms, expand, terms_to_array

cdef struct Wide:
    double high, low

cdef struct WideComplex:
    Wide real, imag

cdef struct Polynomial:
    const double* c   # highest power first
    int n

cdef struct Ratio:
    Polynomial top, bottom

cdef struct Value:    # scaled by powers of 2, since a high degree leaves the range of floats
    double complex value, slope
    double size       # of the terms that made the value, and scaled like it
    int exponent, slope_exponent


cdef inline Wide exact_sum(double a, double b) noexcept nogil:
    cdef double total = a + b, from_b = total - a
    return Wide(total, (a - (total - from_b)) + (b - from_b))


cdef inline Wide plus(Wide a, Wide b) noexcept nogil:
    cdef Wide total = exact_sum(a.high, b.high)
    return exact_sum(total.high, total.low + (a.low + b.low))


cdef inline Wide times(Wide a, Wide b) noexcept nogil:
    cdef double product = fma(a.high, b.high, 0)
    return Wide(product, fma(a.high, b.low, fma(a.low, b.high, fma(a.high, b.high, -product))))


cdef inline Wide wide_scaled(Wide a, int exponent) noexcept nogil:
    return Wide(ldexp(a.high, exponent), ldexp(a.low, exponent))


cdef inline WideComplex multiply_add(WideComplex a, WideComplex b, WideComplex c) noexcept nogil:
    return WideComplex(plus(plus(times(a.real, b.real), times(a.imag, Wide(-b.imag.high, -b.imag.low))), c.real),
                       plus(plus(times(a.real, b.imag), times(a.imag, b.real)), c.imag))


cdef inline WideComplex widened(double complex z) noexcept nogil:
    return WideComplex(Wide(z.real, 0), Wide(z.imag, 0))


cdef inline WideComplex moved(WideComplex z, double complex step) noexcept nogil:
    return WideComplex(plus(z.real, Wide(step.real, 0)), plus(z.imag, Wide(step.imag, 0)))


cdef inline double complex rounded(WideComplex z) noexcept nogil:
    return z.real.high + 1j * z.imag.high


cdef inline double complex scaled(double complex z, int exponent) noexcept nogil:
    return ldexp(z.real, exponent) + 1j * ldexp(z.imag, exponent)


cdef inline int exponent_of(double x) noexcept nogil:
    cdef int exponent = 0
    if isfinite(x):
        frexp(x, &exponent)
    return exponent


cdef Value horner(Polynomial p, WideComplex s, bint with_slope) noexcept nogil:
    cdef double c, size = 0, modulus = abs(rounded(s))
    cdef int j, unit = exponent_of(modulus), largest = INT_MIN
    cdef WideComplex value = widened(0), slope = widened(0)
    for j in range(p.n):
        if p.c[j] != 0:
            largest = max(largest, exponent_of(p.c[j]) + (p.n - 1 - j) * unit)
    s, modulus = WideComplex(wide_scaled(s.real, -unit), wide_scaled(s.imag, -unit)), ldexp(modulus, -unit)
    for j in range(p.n):
        c = ldexp(p.c[j], (p.n - 1 - j) * unit - largest)
        if with_slope:
            slope = multiply_add(slope, s, value)
        value = multiply_add(value, s, widened(c))
        size = size * modulus + fabs(c)
    return Value(rounded(value), rounded(slope), size, largest, largest - unit)


cdef double complex ratio_at(const void* context, double anchor, double complex offset) noexcept nogil:
    cdef const Ratio* ratio = <const Ratio*>context
    cdef WideComplex s = moved(widened(anchor), offset)
    cdef Value top = horner(ratio.top, s, False), bottom = horner(ratio.bottom, s, False)
    return scaled(top.value / bottom.value, top.exponent - bottom.exponent)


cdef Pole polish(const Ratio* ratio, const double complex* roots, int i) noexcept nogil:
    cdef WideComplex s = widened(roots[i])
    cdef double complex step
    cdef double gap = INFINITY
    cdef Value top, bottom
    cdef int j
    for j in range(ratio.bottom.n - 1):
        gap = min(gap, abs(roots[j] - roots[i])) if j != i else gap
    for j in range(5):
        bottom = horner(ratio.bottom, s, True)
        step = scaled(bottom.value / bottom.slope, bottom.exponent - bottom.slope_exponent)
        # The scattered roots of a repeated pole stay as they are.
        if j == 4 or not 1e-25 * abs(roots[i]) < abs(step) < 1e-2 * gap:
            break
        s = moved(s, -step)
    top = horner(ratio.top, s, False)
    return Pole(0, rounded(s), scaled(top.value / bottom.slope, top.exponent - bottom.slope_exponent),
                abs(top.value) < 16 * DBL_EPSILON * top.size and gap > 1e-4 * abs(roots[i]))


def expand_ratio(numerator, denominator, roots):
    """Return the terms and their error. `roots` holds the real and imaginary parts of the denominator's."""
    cdef Workspace space = Workspace()
    cdef Ratio ratio = Ratio(Polynomial(doubles(numerator, len(numerator)), len(numerator)),
                             Polynomial(doubles(denominator, len(denominator)), len(denominator)))
    cdef int i, n = ratio.bottom.n - 1
    cdef const double complex* guesses = <const double complex*>doubles(roots, 2 * n)
    cdef Pole* poles = <Pole*>scratch(&space.work, n * sizeof(Pole))
    cdef double size = 0, s
    cdef Terms terms
    with nogil:
        for i in range(n):
            poll(&space.work)
            poles[i] = polish(&ratio, guesses, i)
            s = abs(guesses[i])
            size = max(size, s * abs(ratio_at(&ratio, 0, s * (0.3 + 0.6j))) if s > 0 else 0)
        expand(ratio_at, &ratio, poles, n, ratio.top.c[0] / ratio.bottom.c[0] if ratio.top.n == n else 0, size, True,
               &terms, &space.work)
    return terms_to_array(&terms), terms.error
