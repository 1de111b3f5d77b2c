# The inverse of a rational Laplace transform, as a sum of terms coefficient * t^power * exp(pole * t).

from overhaul._ext.runtime.work cimport Work

cdef enum:
    EXTRA_TERMS = 24   # that a cluster of poles may need beyond its size

cdef struct Pole:
    # The pole is anchor + offset. Kept apart, they can place it nearer to a known point than floats could.
    double anchor
    double complex offset
    double complex residue   # if it is simple; exactly 0 with `cancels` if a zero takes it away
    bint cancels

cdef struct Term:
    double complex pole, coefficient
    double power

cdef struct Terms:
    Term* at      # complex poles come in conjugate pairs
    int n
    double error  # absolute

ctypedef double complex (*Transform)(const void* context, double anchor, double complex offset) noexcept nogil

# `start` is the value at t = 0, and errors below 1e-11 * `size` are good enough. The terms are in scratch
# memory. Without `cluster`, only poles that coincide exactly are expanded together.
cdef int expand(Transform transform, const void* context, const Pole* poles, int n, double start, double size,
                bint cluster, Terms* out, Work* work) except -1 nogil

cdef void terms_at(const Terms* terms, const double* t, int n, double* y) noexcept nogil  # for n <= BLOCK
cdef object terms_to_array(const Terms* terms)   # rows of pole, coefficient and power, as five floats


cdef inline double norm(double complex z) noexcept nogil:
    """Within a factor 1.5 of the modulus, and quick."""
    return (z.real if z.real > 0 else -z.real) + (z.imag if z.imag > 0 else -z.imag)
