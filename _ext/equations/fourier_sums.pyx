"""Sums of draws through their characteristic function, phi^n.

Two bounds make the series safe. Chernoff's gives a window that holds all but 1e-16 of the sum, and
|phi(w)| <= V / w, with V the total variation of the density, says where the series may stop even if phi revives.
"""

from libc.math cimport INFINITY, M_PI, atan2, ceil, cos, exp, fabs, floor, log, pow, sin, sqrt
from libc.string cimport memcpy

from overhaul._ext.curves.convolution cimport head, panels_within
from overhaul._ext.curves.curves cimport locate
from overhaul._ext.runtime.work cimport attach, scratch
from overhaul._ext.simd.panels cimport ORDER, Panel, gauss_rule, series_quadrature
from overhaul._ext.simd.vector cimport BLOCK, block_exp, block_fourier_moments, block_fourier_sum

cdef enum:
    MOST_TERMS = 1024
    MOST_NODES = 8192


cdef bint discretise(const Sum* draw, double widest, double end, Measure* out, Work* work) except -1 nogil:
    # A head's terms do not fall off as a panel's do, so it must be narrower.
    cdef int j, parts, first = max(panels_within(draw.pdf, min(0.2 * widest, end)) - 1, 0)
    cdef int stop = locate(draw.pdf, end) + 1
    cdef const Panel* panel
    cdef double pieces = 0, width, share
    for panel in draw.pdf.panels[first:stop]:
        pieces += floor((min(panel.b, end) - panel.a) / widest) + 1
    if not pieces * ORDER <= MOST_NODES:
        return False
    out.x, out.n = <double*>scratch(work, 2 * <int>pieces * ORDER * sizeof(double)), 0
    out.mass = out.x + <int>pieces * ORDER
    if first:
        panel = head(draw.pdf, first, work)
        gauss_rule(0, panel.b, out.x, out.mass)
        memcpy(out.mass, panel.c, ORDER * sizeof(double))
        out.n = ORDER
    for panel in draw.pdf.panels[first + (first > 0):stop]:
        parts = <int>((min(panel.b, end) - panel.a) / widest) + 1
        width = (min(panel.b, end) - panel.a) / parts
        share = 2 * width / (panel.b - panel.a)
        for j in range(parts):
            series_quadrature(panel.c, j * share - 1, (j + 1) * share - 1, panel.a + j * width, width, out.x + out.n,
                              out.mass + out.n)
            out.n += ORDER
    return True


cdef double variation(const Sum* draw) noexcept nogil:
    """A bound on the total variation of the density, from its values at 16 points a panel."""
    cdef double x[ORDER]
    cdef double mass[ORDER]
    cdef double weight[ORDER]
    cdef double one[ORDER]
    cdef double total = 0, last = 0
    cdef const Panel* panel
    cdef int i
    for i in range(ORDER):
        one[i] = i == 0
    series_quadrature(one, -1, 1, 0, 1, x, weight)
    for panel in draw.pdf.panels[:draw.pdf.n]:
        series_quadrature(panel.c, -1, 1, 0, 1, x, mass)
        for i in range(ORDER):
            total += fabs(mass[i] / weight[i] - last)
            last = mass[i] / weight[i]
    return 1.05 * (total + fabs(last))


cdef double reach(const Measure* measure, double n, double rate) noexcept nogil:
    """How far the sum can lie from its mean, on the side that the sign of `rate` says."""
    cdef double values[ORDER]
    cdef double best = INFINITY, total, bound
    cdef int start, i, _
    for _ in range(12):
        total, start = 0, 0
        while start < measure.n:
            for i in range(ORDER):
                values[i] = rate * measure.x[start + i]
            block_exp(values, ORDER, values)
            for i in range(ORDER):
                total += fabs(measure.mass[start + i]) * values[i]
            start += ORDER
        bound = (n * log(total) + 37) / fabs(rate)
        if bound > best:
            break
        best, rate = min(best, bound), rate / 2
    return best


cdef int fourier_series(Entry* entry, const Sum* draw, double n, const Series** out, Work* work) except -1 nogil:
    cdef double highest, mean = 0, variance = 0, low, high, real, imag, size, angle
    cdef Measure measure
    cdef Series* series
    cdef int i, terms
    out[0] = <const Series*>entry.block
    if entry.ready:
        return 0
    entry.ready = True
    highest = variation(draw) * pow(1e15 / n, 1 / n)
    if not discretise(draw, 14 / highest, INFINITY, &measure, work):
        return 0
    for i in range(measure.n):
        measure.mass[i] /= draw.mass
        mean += measure.mass[i] * measure.x[i]
    for i in range(measure.n):
        measure.x[i] -= mean
        variance += measure.mass[i] * measure.x[i] * measure.x[i]
    size = min(sqrt(74 / (n * variance)), 2 * highest)
    low, high = min(reach(&measure, n, -size), n * mean), reach(&measure, n, size)
    if not (low + high) * highest < 2 * M_PI * MOST_TERMS:
        return 0
    terms = <int>ceil((low + high) * highest / (2 * M_PI))
    series = <Series*>attach(entry, sizeof(Series) + 2 * terms * sizeof(double), work)
    series[0] = Series(n * mean - low, low + high, terms, <double*>(series + 1), <double*>(series + 1) + terms,
                       1e-15 * n + 2e-14, draw.error + 5e-15 * n)
    for i in range(measure.n):
        measure.x[i] /= series.period
    block_fourier_moments(measure.x, measure.mass, measure.n, 1, terms, series.cosines, series.sines)
    for i in range(terms):
        # The density of the sum is (1 + 2 sum of size cos(k x - angle)) / period; these are its integral's terms.
        real, imag = series.cosines[i], series.sines[i]
        size = real * real + imag * imag
        size = exp(n / 2 * log(size)) / (M_PI * (i + 1)) if n / 2 * (size - 1) > -45 else 0
        angle = n * atan2(imag, real) + 2 * M_PI * (i + 1) * low / series.period if size > 1e-19 else 0
        series.cosines[i], series.sines[i] = -size * sin(angle), size * cos(angle)
    while series.terms > 1 and fabs(series.cosines[series.terms - 1]) + fabs(series.sines[series.terms - 1]) < 1e-17:
        series.terms -= 1
    out[0] = series
    return 0


cdef void series_cdf(const Series* series, const double* t, int n, double* cdf) noexcept nogil:
    cdef double turns[BLOCK]
    cdef double start = 0
    cdef int i
    for i in range(series.terms):
        start += series.cosines[i]
    for i in range(n):
        turns[i] = max(0., min((t[i] - series.low) / series.period, 1.))
    block_fourier_sum(series.cosines, series.sines, series.terms, turns, n, cdf)
    for i in range(n):
        cdf[i] = max(0., min(turns[i] + cdf[i] - start, 1.)) if 0 < turns[i] < 1 else turns[i]
