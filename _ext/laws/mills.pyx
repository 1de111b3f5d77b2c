"""The tails of laws, from their log densities alone.

With l the log density in some variable, the ratio m of a tail to the density obeys m' + l' m = 1 in the lower tail,
and -1 in the upper. It varies slowly however fast the density falls, so collocation finds it on wide panels, as in
Levin, "Procedures for computing one- and two-dimensional integrals of functions with rapid irregular oscillations".
"""

from libc.math cimport NAN, fabs

from overhaul._ext.runtime.fleet cimport doubles
from overhaul._ext.simd.panels cimport ORDER, series_solve, series_transform

import numpy as np

cdef double LEAST_FALL = 25   # of l across an outermost panel, for its m to need no value to start from


cdef void panel_ratios(const double* by_rows, const double* by_columns, const double* log_density, double source,
                       int known, double start, double* m) noexcept nogil:
    """The two matrices differentiate. m is `start` at the node `known`, unless that is -1."""
    cdef double matrix[ORDER * ORDER]
    cdef double[ORDER] centred, slope
    cdef double size
    cdef int i, j
    for i in range(ORDER):
        centred[i] = log_density[i] - log_density[ORDER // 2]
    series_transform(by_columns, centred, slope)
    for i in range(ORDER):
        size = 1 / (1 + fabs(slope[i])) if i != known else 0
        for j in range(ORDER):
            matrix[i * ORDER + j] = size * by_rows[i * ORDER + j]
        matrix[i * ORDER + i] += size * slope[i] if i != known else 1
        m[i] = size * source if i != known else start
    series_solve(matrix, m)


def tail_ratios(log_density, widths, int lower, derivative):
    """m, like `log_density`, has a row of nodes for each law and panel. The first `lower` panels are the lower tail.

    `derivative` takes the values at the nodes of [-1, 1] to their derivatives there.
    """
    cdef Py_ssize_t law, place, laws = widths.shape[0], panels = widths.shape[1], step, inward
    ratios, transposed = np.empty((laws, panels, ORDER)), derivative.T.copy()
    cdef const double* logs = doubles(log_density, laws * panels * ORDER)
    cdef const double* width = doubles(widths, laws * panels)
    cdef const double* by_rows = doubles(derivative, ORDER * ORDER)
    cdef const double* by_columns = doubles(transposed, ORDER * ORDER)
    cdef double* m = doubles(ratios, laws * panels * ORDER)
    cdef int outer
    with nogil:
        for law in range(laws):
            for step in range(panels):
                inward, outer = (1, 0) if step < lower else (-1, ORDER - 1)
                place = law * panels + (step if step < lower else panels - 1 - (step - lower))
                if step != 0 and step != lower:
                    panel_ratios(by_rows, by_columns, logs + place * ORDER, inward * width[place] / 2, outer,
                                 m[place * ORDER + outer - inward], m + place * ORDER)
                else:
                    panel_ratios(by_rows, by_columns, logs + place * ORDER, inward * width[place] / 2, -1, 0,
                                 m + place * ORDER)
                    if not fabs(logs[place * ORDER] - logs[place * ORDER + ORDER - 1]) > LEAST_FALL:
                        m[place * ORDER] = NAN
    return ratios
