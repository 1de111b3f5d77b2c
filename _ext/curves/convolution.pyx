"""Convolutions of piecewise polynomials, exact but for rounding.

A singular curve has dozens of tiny panels next to 0, over all of which the other factor is one polynomial. So each
curve keeps its heads: heads[i] is its least-squares polynomial on [0, panels[i].b], which has the same integral
against any polynomial. One head then stands in for all the panels under it.
"""

from overhaul._ext.curves.curves cimport curve_end, from_moments, locate
from overhaul._ext.runtime.work cimport grow
from overhaul._ext.simd.panels cimport ORDER, Stretch, series_moments, series_products

cdef enum:
    WAITING = 32

cdef struct Integral:   # stretches are gathered, and integrated many at a time
    Stretch waiting[WAITING]
    int n, flushes
    double total


cdef const Panel* head(Curve* curve, int i, Work* work) except NULL nogil:
    cdef double moments[ORDER]
    cdef Stretch parts[2]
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
            parts[0] = Stretch(&(made - 1).c[0], NULL, -1, 1, -1, 2 * share - 1, share)
            parts[1] = Stretch(&last.c[0], NULL, -1, 1, 2 * share - 1, 1, (last.b - last.a) / last.b)
            series_moments(parts, 2, moments)
            from_moments(moments, made.c)
        curve.n_heads += 1
    return curve.heads + i


cdef int panels_within(const Curve* curve, double room) noexcept nogil:
    if room < curve.panels[0].b:
        return 0
    cdef int i = locate(curve, room)
    return i + 1 if curve.panels[i].b <= room else i


cdef inline void flush(Integral* integral) noexcept nogil:
    if integral.n:
        integral.total += series_products(integral.waiting, integral.n)
        integral.n, integral.flushes = 0, integral.flushes + 1


cdef inline void gather(Integral* integral, const Panel* f, const Panel* g, double t, double low,
                        double high) noexcept nogil:
    cdef double rest = t - g.a, u = 2 / (f.b - f.a), v = 2 / (g.b - g.a)
    if integral.n == WAITING:
        flush(integral)
    integral.waiting[integral.n] = Stretch(&f.c[0], &g.c[0], (low - f.a) * u - 1, (high - f.a) * u - 1,
                                           (rest - low) * v - 1, (rest - high) * v - 1, high - low)
    integral.n += 1


cdef int first_half(Integral* integral, Curve* f, const Curve* g, double t, Work* work) except -1 nogil:
    """The integral for x up to t / 2. There t minus a break of g is exact, so no sliver of a panel is lost."""
    cdef double stop = min(t / 2, curve_end(f)), x = max(0., t - curve_end(g)), high
    if not x < stop:
        return 0
    cdef int j = locate(g, t), i = panels_within(f, x if x > 0 else min(stop, t - g.panels[j].a))
    if x == 0 and i > 0:
        x = f.panels[i - 1].b
        gather(integral, head(f, i - 1, work) if i > 1 else f.panels, g.panels + j, t, 0, x)
    while x < stop:
        high = min(f.panels[i].b, t - g.panels[j].a, stop)
        if high > x:
            gather(integral, f.panels + i, g.panels + j, t, x, high)
            x = high
        i += f.panels[i].b <= x
        j -= t - g.panels[j].a <= x
    return 0


cdef inline void join(Stretch* left, Integral* integral) noexcept nogil:
    """The halves end in one stretch if neither curve has a break at t / 2."""
    cdef const Stretch* right = integral.waiting + integral.n - 1
    if left < right and left.f == right.g and left.g == right.f:
        left.f1, left.g1 = right.g0, right.f0
        left.length += right.length
        integral.n -= 1


cdef double convolve(Curve* f, Curve* g, double t, Work* work) except? -1 nogil:
    cdef Integral integral
    if f.n == 0 or g.n == 0:
        return 0
    integral.n, integral.flushes, integral.total = 0, 0, 0
    first_half(&integral, f, g, t, work)
    cdef int middle = integral.n
    first_half(&integral, g, f, t, work)  # if g is f, this makes no head, so none that is waiting can move
    if middle and not integral.flushes:
        join(integral.waiting + middle - 1, &integral)
    flush(&integral)
    return integral.total


cdef int panel_moments(Curve* kernel, double reach, double width, double* moments, Work* work) except -1 nogil:
    cdef Stretch parts[2]
    cdef int n = 0, i = panels_within(kernel, reach) if kernel.n else 0
    cdef double done = kernel.panels[i - 1].b if i else 0, middle = 2 * (reach - done) / width - 1
    cdef const Panel* panel
    if i:
        panel = head(kernel, i - 1, work)
        parts[0] = Stretch(&panel.c[0], NULL, -1, 1, 2 * reach / width - 1, middle, done)
        n = 1
    if i < kernel.n and done < reach:
        panel = kernel.panels + i
        parts[n] = Stretch(&panel.c[0], NULL, -1, 2 * (reach - done) / (panel.b - panel.a) - 1, middle, -1,
                           reach - done)
        n += 1
    series_moments(parts, n, moments)
    return 0
