"""The covariance of changes that a gauge has read with independent errors.

Wear over a span t has the variance v t. An error of variance s in a reading adds s to the change on each side of it,
and -s to their covariance, so the matrix is tridiagonal, and its pivots take one pass. The arrays are the span of each
change, the number of its two readings that have an error, and 1 if it shares a reading with the change before, or 0.
"""

from libc.math cimport log

from overhaul._ext.runtime.fleet cimport doubles

import numpy as np

cdef struct Chain:
    const double* spans
    const double* errors
    const double* links
    Py_ssize_t n


cdef int open_chain(Chain* chain, tuple arrays) except -1:
    spans, errors, links = arrays
    cdef Py_ssize_t n = len(spans)
    chain[0] = Chain(doubles(spans, n), doubles(errors, n), doubles(links, n), n)
    return 0


def whitened(tuple arrays not None, residuals, double ratio):
    """The logarithm of the determinant, and the residuals' quadratic form in the inverse, for v = 1 and s = `ratio`."""
    cdef Chain c
    open_chain(&c, arrays)
    cdef const double* r = doubles(residuals, c.n)
    cdef double pivot = 1, surprise = 0, logs = 0, product = 1, squares = 0, gain
    cdef Py_ssize_t i
    with nogil:
        for i in range(c.n):
            gain = c.links[i] * ratio / pivot
            surprise = r[i] + gain * surprise
            pivot = c.spans[i] + ratio * (c.errors[i] - gain)
            squares += surprise * surprise / pivot
            product *= pivot
            if not 1e-100 < product < 1e100:
                logs, product = logs + log(product), 1
    return logs + log(product), squares


def precisions(tuple arrays not None, double variance_rate, double noise):
    """The diagonal of the inverse, from the pivots of a pass each way."""
    cdef Chain c
    open_chain(&c, arrays)
    out = np.empty(c.n)
    cdef double* diagonal = doubles(out, c.n)
    cdef double pivot = 1, taken = 0
    cdef Py_ssize_t i
    with nogil:
        for i in range(c.n):
            pivot = variance_rate * c.spans[i] + noise * (c.errors[i] - c.links[i] * noise / pivot)
            diagonal[i] = pivot
        for i in range(c.n - 1, -1, -1):
            diagonal[i] = 1 / (diagonal[i] - taken)
            taken = c.links[i] * noise * noise / (variance_rate * c.spans[i] + noise * c.errors[i] - taken)
    return out
