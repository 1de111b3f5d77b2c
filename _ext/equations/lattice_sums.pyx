"""Sums at evenly spaced times: term by term where a function has detail, and elsewhere by Euler and Maclaurin.

On a panel that holds many terms, their formula is exact. It leaves only the jumps of the curve's derivatives at the
panel's ends, and between two such panels of a smooth function there are none.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport M_PI, ceil, fabs
from libc.string cimport memset

from overhaul._ext.curves.curves cimport curve_end, integrate_nodes, interpolate, node_weights, panel_area, values_at
from overhaul._ext.curves.search cimport Range
from overhaul._ext.curves.survival cimport Survival, law_mean, survival
from overhaul._ext.laws.law cimport law_error, law_inverse, law_values
from overhaul._ext.runtime.work cimport poll
from overhaul._ext.simd.panels cimport ORDER, Panel, series_transform, series_values
from overhaul._ext.simd.vector cimport BLOCK, block_dot

cdef enum:
    FEW = 128    # terms of a whole sum
    WIDE = 16    # terms in a panel, from which on the formula magnifies the error of its series by little

cdef double AT_START[ORDER * ORDER]    # [j * ORDER + r] is derivative r of T_j
cdef double AT_END[ORDER * ORDER]
cdef double BERNOULLI[ORDER * ORDER]   # row r is the series of B_(r + 1) / (r + 1)! on [0, 1]


cdef void make_matrices() noexcept:
    cdef double[ORDER] values, integrals
    cdef double mean
    cdef int j, r
    for j in range(ORDER):
        values[j] = 1
        for r in range(ORDER):
            AT_END[j * ORDER + r] = AT_END[j * ORDER + r - 1] * (j * j - (r - 1) * (r - 1)) / (2. * r - 1) if r else 1
            AT_START[j * ORDER + r] = -AT_END[j * ORDER + r] if (j + r) % 2 else AT_END[j * ORDER + r]
    for r in range(ORDER):
        integrate_nodes(values, integrals)
        mean = block_dot(integrals, node_weights(), ORDER)
        for j in range(ORDER):
            values[j] = integrals[j] - mean
        interpolate(values, BERNOULLI + r * ORDER)


make_matrices()


cdef inline double first_term(double t, double step, double offset) noexcept nogil:
    return max(ceil(t / step - offset), 0.)


cdef inline double sum_of(const double* x, int n) noexcept nogil:
    cdef double even = x[n - 1] if n % 2 else 0, odd = 0
    cdef int i
    for i in range(n // 2):
        even, odd = even + x[2 * i], odd + x[2 * i + 1]
    return even + odd


cdef void add_derivatives(const Panel* panel, const double* matrix, double sign, double step,
                          double* jumps) noexcept nogil:
    """Those at one end of a panel, with the step for the unit of time."""
    cdef double derivatives[ORDER]
    cdef int r
    series_transform(matrix, panel.c, derivatives)
    for r in range(ORDER):
        jumps[r] += sign * derivatives[r]
        sign *= 2 * step / (panel.b - panel.a)


cdef void add_jumps(const double* jumps, double t, double step, const double* offsets, int n,
                    double* excess) noexcept nogil:
    cdef double[ORDER] series, z, values
    cdef double size = 0
    cdef int i
    for i in range(ORDER - 1, -1, -1):
        size = size / (2 * M_PI) + fabs(jumps[i])
    if size < 1e-12:  # only the error of the series on either side
        return
    for i in range(n):
        z[i] = 2 * (first_term(t, step, offsets[i]) - (t / step - offsets[i])) - 1
    series_transform(BERNOULLI, jumps, series)
    series_values(series, z, n, values)
    for i in range(n):
        excess[i] += values[i]


cdef double add_terms(const Curve* curve, Range span, double step, double offset) noexcept nogil:
    cdef double[BLOCK] t, values
    cdef double first = first_term(span.low, step, offset), total = 0
    cdef int i, n, done = 0, terms = <int>(first_term(span.high, step, offset) - first)
    while done < terms:
        n = min(terms - done, <int>BLOCK)
        for i in range(n):
            t[i] = (first + (done + i) + offset) * step
        values_at(curve, t, n, values)
        total += sum_of(values, n)
        done += n
    return total


cdef int curve_excess(const Curve* curve, double step, const double* offsets, int n, double* excess,
                      Work* work) except -1 nogil:
    cdef double jumps[ORDER]
    cdef const Panel* panel = curve.panels
    cdef const Panel* stop = curve.panels + curve.n
    cdef double start, area
    cdef int i
    memset(excess, 0, n * sizeof(double))
    memset(jumps, 0, sizeof(jumps))
    while panel < stop:
        poll(work)
        start, area = panel.a, 0
        if panel.b - panel.a >= WIDE * step:
            add_derivatives(panel, AT_START, -1, step, jumps)
        add_jumps(jumps, start, step, offsets, n, excess)
        memset(jumps, 0, sizeof(jumps))
        if panel.b - panel.a >= WIDE * step:
            add_derivatives(panel, AT_END, 1, step, jumps)
            panel += 1
            continue
        while panel < stop and panel.b - panel.a < WIDE * step:
            area += panel_area(panel)
            panel += 1
        for i in range(n):
            excess[i] += add_terms(curve, Range(start, (panel - 1).b), step, offsets[i]) - area / step
    add_jumps(jumps, curve_end(curve), step, offsets, n, excess)
    return 0


cdef int open_lattice(Lattice* lattice, const Law* law, Work* work) except -1 nogil:
    lattice[0] = Lattice(law[0], law_mean(law, work), law_inverse(law, 38), 0, work)
    return 0


cdef int few_terms(const Lattice* lattice, double step) noexcept nogil:
    return <int>(lattice.end / step) + 1 if lattice.end < FEW * step else 0


cdef int survival_excess(Lattice* lattice, double step, const double* offsets, int n, double* excess) except -1 nogil:
    cdef double[BLOCK] t, values
    cdef int i, k, terms = few_terms(lattice, step)
    cdef Survival found
    if terms == 0:
        survival(&lattice.law, 0, &found, lattice.work)
        lattice.error = 4 * (found.curve.error + law_error(&lattice.law)) + 1e-12
        return curve_excess(found.curve, step, offsets, n, excess, lattice.work)
    for i in range(n):
        for k in range(terms):
            t[k] = (k + offsets[i]) * step
        law_values(&lattice.law, t, terms, values, NULL, NULL)
        excess[i] = sum_of(values, terms) - lattice.mean / step
    lattice.error = (law_error(&lattice.law) / 4 + DBL_EPSILON) * (1 + lattice.mean / step)
    return 0
