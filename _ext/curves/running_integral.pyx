"""The integrals of a Python function up to many limits, from one curve.

The function is called once a round, with the nodes of all the pieces that still need halving.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite

from overhaul._ext.curves.curves cimport append, integrate, interpolate, last_terms, panel_area, panel_nodes, values_at
from overhaul._ext.runtime.fleet cimport Workspace, doubles
from overhaul._ext.runtime.work cimport Curve, Work, scratch_curve
from overhaul._ext.simd.panels cimport ORDER, Panel

import numpy as np

cdef enum:
    ROUNDS = 60
    MOST_PIECES = 20000


cdef int sample(f, Curve* curve) except -1:
    """Fit the pieces whose base is negative, and leave their error there."""
    cdef Py_ssize_t n = 0
    cdef Panel* piece
    for piece in curve.panels[:curve.n]:
        n += ORDER * (piece.base < 0)
    points = np.empty(n)
    cdef double* t = doubles(points, n)
    for piece in curve.panels[:curve.n]:
        if piece.base < 0:
            panel_nodes(piece, t)
            t += ORDER
    returned = f(points)
    t = doubles(returned, n)
    for piece in curve.panels[:curve.n]:
        if piece.base < 0:
            interpolate(t, piece.c)
            piece.base = last_terms(piece) if isfinite(last_terms(piece)) else INFINITY
            t += ORDER
    return 0


cdef bint halve(Curve* out, const Curve* curve, double rtol, Work* work) except -1 nogil:
    """Copy the pieces, and halve those whose error tells against the integral so far. Say whether there was one."""
    cdef const Panel* piece
    cdef double size = 0, middle, share
    out.n = 0
    for piece in curve.panels[:curve.n]:
        middle = (piece.a + piece.b) / 2
        share = min(piece.b - curve.panels.a, 1000 * (piece.b - piece.a))
        if rtol * (fabs(piece.c[0]) + size / share) < piece.base < INFINITY and piece.a < middle < piece.b:
            append(out, piece.a, middle, work).base = -1
            append(out, middle, piece.b, work).base = -1
        else:
            append(out, 0, 0, work)[0] = piece[0]
        size += fabs(panel_area(piece)) if piece.base < INFINITY else 0
    return out.n > curve.n


def running_integral(f, edges, limits, double rtol):
    """Rows of the integrals from the first edge to the sorted limits, their errors, and the integrals of |f|.

    The edges cut the range into its first pieces. An error is infinite if f is not finite on the way, or if at the
    limit itself it leaves the curve, as it may at a singularity or a thin layer.
    """
    cdef Workspace space = Workspace()
    cdef Work* work = &space.work
    cdef Curve* curve = scratch_curve(work)
    cdef Curve* spare = scratch_curve(work)
    cdef Curve* area = scratch_curve(work)
    cdef Py_ssize_t i, n = len(limits)
    cdef const double* x = doubles(edges, len(edges))
    cdef const Panel* piece
    cdef double error = 0, size = 0, scale
    for i in range(len(edges) - 1):
        append(curve, x[i], x[i + 1], work).base = -1
    for i in range(ROUNDS):
        sample(f, curve)
        if i == ROUNDS - 1 or curve.n > MOST_PIECES or not halve(spare, curve, 1e-2 * rtol, work):
            break
        curve, spare = spare, curve
    results, returned = np.empty((3, n)), f(np.nextafter(limits, -np.inf))
    cdef double* values = doubles(results, 3 * n)
    cdef const double* there = doubles(returned, n)
    x, piece = doubles(limits, n), curve.panels
    with nogil:
        integrate(area, curve, work)
        for i in range(0, n, 65536):
            values_at(area, x + i, <int>min(n - i, <Py_ssize_t>65536), values + i)
            values_at(curve, x + i, <int>min(n - i, <Py_ssize_t>65536), values + n + i)
        for i in range(n):
            while piece.b < x[i] and piece < curve.panels + curve.n - 1:
                error, size = error + piece.base * (piece.b - piece.a), size + fabs(panel_area(piece))
                piece += 1
            scale = fabs(piece.c[0]) + fabs(piece.c[1])
            values[2 * n + i] = size + fabs(piece.c[0]) * (x[i] - piece.a)
            if fabs(values[n + i] - there[i]) <= 10 * piece.base + 1e-12 * scale:
                values[n + i] = error + (piece.base + 32 * DBL_EPSILON * scale) * (x[i] - piece.a)
                values[n + i] += 32 * DBL_EPSILON * size
            else:
                values[n + i] = INFINITY
    return results
