"""Partial fractions of a ratio of polynomials that are given by their coefficients."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs

from overhaul._ext.fleet cimport Workspace, doubles
from overhaul._ext.residues cimport Pole, Terms, expand, terms_to_array
from overhaul._ext.work cimport scratch

cdef struct Polynomial:
    const double* c   # highest power first
    int n

cdef struct Ratio:
    Polynomial top, bottom

cdef struct Value:
    long double complex value, slope
    double size       # of the terms that made the value


cdef Value horner(Polynomial p, long double complex s) noexcept nogil:
    """In long double, since expanded polynomials cancel near their roots."""
    cdef Value v
    cdef double modulus = abs(<double complex>s)
    cdef int j
    v.value, v.slope, v.size = 0, 0, 0
    for j in range(p.n):
        v.slope = v.slope * s + v.value
        v.value = v.value * s + p.c[j]
        v.size = v.size * modulus + fabs(p.c[j])
    return v


cdef double complex ratio_at(const void* context, double anchor, double complex offset) noexcept nogil:
    cdef const Ratio* ratio = <const Ratio*>context
    return <double complex>(horner(ratio.top, anchor + offset).value / horner(ratio.bottom, anchor + offset).value)


cdef Pole polish(const Ratio* ratio, const double complex* roots, int i) noexcept nogil:
    cdef long double complex s = roots[i], step
    cdef double gap = INFINITY
    cdef Value top, bottom
    cdef int j
    for j in range(ratio.bottom.n - 1):
        gap = min(gap, abs(roots[j] - roots[i])) if j != i else gap
    for j in range(4):
        bottom = horner(ratio.bottom, s)
        step = bottom.value / bottom.slope
        if j < 3 and abs(<double complex>step) < 1e-2 * gap:  # the scattered roots of a repeated pole stay as they are
            s = s - step
    top = horner(ratio.top, s)
    return Pole(0, <double complex>s, <double complex>(top.value / bottom.slope),
                abs(<double complex>top.value) < 16 * DBL_EPSILON * top.size and gap > 1e-4 * abs(roots[i]))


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
            poles[i] = polish(&ratio, guesses, i)
            s = abs(guesses[i])
            size = max(size, s * abs(ratio_at(&ratio, 0, s * (0.3 + 0.6j))) if s > 0 else 0)
        expand(ratio_at, &ratio, poles, n, ratio.top.c[0] / ratio.bottom.c[0] if ratio.top.n == n else 0, size, True,
               &terms, &space.work)
    return terms_to_array(&terms), terms.error
