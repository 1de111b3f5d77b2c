"""Convolutions of piecewise polynomials, exact but for rounding.

A singular curve has dozens of tiny panels next to 0, over all of which the other factor is one polynomial. So each
curve keeps its heads: heads[i] is its least-squares polynomial on [0, panels[i].b], which has the same integral
against any polynomial. One head then stands in for all the panels under it.
"""

from libc.string cimport memset

from overhaul._ext.curves cimport curve_end, from_moments, locate
from overhaul._ext.panels cimport ORDER, series_mean_product, series_moments
from overhaul._ext.work cimport Panel, grow


cdef const Panel* head(Curve* curve, int i, Work* work) except NULL nogil:
    cdef double moments[ORDER]
    cdef const Panel* last
    cdef Panel* made
    cdef double share
    while curve.n_heads <= i:
        if curve.n_heads == curve.head_room:
            grow(work, &curve.heads, &curve.head_room)
        last, made = curve.panels + curve.n_heads, curve.heads + curve.n_heads
        made[0] = last[0]
        if curve.n_heads:
            made.a, share = 0, last.a / last.b
            memset(moments, 0, sizeof(moments))
            series_moments((made - 1).c, -1, 1, -1, 2 * share - 1, share, moments)
            series_moments(last.c, -1, 1, 2 * share - 1, 1, (last.b - last.a) / last.b, moments)
            from_moments(moments, made.c)
        curve.n_heads += 1
    return curve.heads + i


cdef inline int panels_within(const Curve* curve, double room) noexcept nogil:
    cdef int i = locate(curve, room)
    return i + 1 if curve.panels[i].b <= room else i


cdef inline double along(double offset, const Panel* panel) noexcept nogil:
    return 2 * offset / (panel.b - panel.a) - 1


cdef inline double piece(const Panel* f, const Panel* g, double t, double low, double high) noexcept nogil:
    cdef double rest = t - g.a
    return (high - low) * series_mean_product(f.c, along(low - f.a, f), along(high - f.a, f),
                                              g.c, along(rest - low, g), along(rest - high, g))


cdef double first_half(Curve* f, const Curve* g, double t, Work* work) except? -1 nogil:
    """The integral for x up to t / 2. There t minus a break of g is exact, so no sliver of a panel is lost."""
    cdef double stop = min(t / 2, curve_end(f)), x = max(0., t - curve_end(g)), total = 0, high
    if not x < stop:
        return 0
    cdef int j = locate(g, t), i = panels_within(f, x if x > 0 else min(stop, t - g.panels[j].a))
    if x == 0 and i > 0:
        x = f.panels[i - 1].b
        total = piece(head(f, i - 1, work), g.panels + j, t, 0, x)
    while x < stop:
        high = min(f.panels[i].b, t - g.panels[j].a, stop)
        if high > x:
            total += piece(f.panels + i, g.panels + j, t, x, high)
            x = high
        i += f.panels[i].b <= x
        j -= t - g.panels[j].a <= x
    return total


cdef double convolve(Curve* f, Curve* g, double t, Work* work) except? -1 nogil:
    if f.n == 0 or g.n == 0:
        return 0
    return first_half(f, g, t, work) + first_half(g, f, t, work)


cdef int panel_moments(Curve* kernel, double reach, double width, double* moments, Work* work) except -1 nogil:
    memset(moments, 0, ORDER * sizeof(double))
    if kernel.n == 0 or reach == 0:
        return 0
    cdef int i = panels_within(kernel, reach)
    cdef double done = kernel.panels[i - 1].b if i else 0, middle = 2 * (reach - done) / width - 1
    if i:
        series_moments(head(kernel, i - 1, work).c, -1, 1, 2 * reach / width - 1, middle, done, moments)
    if i < kernel.n and done < reach:
        series_moments(kernel.panels[i].c, -1, along(reach - done, kernel.panels + i), middle, -1, reach - done,
                       moments)
    return 0
