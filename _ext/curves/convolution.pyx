"""Convolutions of piecewise polynomials, exact but for rounding.

A singular curve has dozens of tiny panels next to 0, over all of which the other factor is one polynomial. So each
curve keeps its heads: heads[i] holds masses at the Gauss nodes of [0, panels[i].b], which give the same integral
against any polynomial. One head then stands in for all the panels under it.

Each curve also keeps its panels in powers of z, with dz / dt for their base, since Horner's rule takes half the time
of Clenshaw's. That form magnifies the rounding of the last terms 300,000 times, but those are as small as the error.
"""

from libc.string cimport memset

from overhaul._ext.curves.curves cimport curve_end, locate, to_masses, to_powers
from overhaul._ext.runtime.work cimport grow
from overhaul._ext.simd.panels cimport ORDER, Factor, Rule, series_convolutions, series_moments, series_quadrature


cdef const Panel* head(Curve* curve, int i, Work* work) except NULL nogil:
    cdef double[ORDER] x, masses, moments
    cdef Rule parts[2]
    cdef const Panel* last
    cdef Panel* made
    cdef double middle
    while curve.n_heads <= i:
        if curve.n_heads == curve.head_room:
            grow(work, &curve.heads, &curve.head_room, min(curve.n, 32))
        last, made = curve.panels + curve.n_heads, curve.heads + curve.n_heads
        made.a, made.b, middle = 0, last.b, 2 * (last.a / last.b) - 1
        series_quadrature(last.c, -1, 1, last.a, last.b - last.a, x, &masses[0] if curve.n_heads else &made.c[0])
        if curve.n_heads:
            parts[0], parts[1] = Rule(&(made - 1).c[0], -1, middle), Rule(&masses[0], middle, 1)
            series_moments(parts, 2, moments)
            to_masses(moments, made.c)
        curve.n_heads += 1
    return curve.heads + i


cdef int panels_within(const Curve* curve, double room) noexcept nogil:
    if room < curve.panels[0].b:
        return 0
    cdef int i = locate(curve, room)
    return i + 1 if curve.panels[i].b <= room else i


cdef int prepare(Curve* curve, double latest, Work* work) except -1 nogil:
    cdef const Panel* source
    cdef Panel* made
    if curve.n_heads < curve.n and curve.panels[curve.n_heads].b <= latest / 2:
        head(curve, panels_within(curve, latest / 2) - 1, work)
    while curve.n_powers < curve.n and curve.panels[curve.n_powers].a <= latest:
        if curve.n_powers == curve.power_room:
            grow(work, &curve.powers, &curve.power_room, min(curve.n, 32))
        source, made = curve.panels + curve.n_powers, curve.powers + curve.n_powers
        made.a, made.b, made.base = source.a, source.b, 2 / (source.b - source.a)
        to_powers(source.c, made.c)
        curve.n_powers += 1
    return 0


cdef int convolve_at(Curve* f, Curve* g, const double* t, int n, double* y, Work* work) except -1 nogil:
    cdef double latest = 0
    cdef int i
    if f.n == 0 or g.n == 0:
        memset(y, 0, n * sizeof(double))
        return 0
    for i in range(n):
        latest = max(latest, t[i])
    prepare(f, latest, work)
    prepare(g, latest, work)
    cdef Factor first = Factor(f.powers, f.heads, f.n_powers, curve_end(f))
    cdef Factor second = Factor(g.powers, g.heads, g.n_powers, curve_end(g))
    series_convolutions(&first, &second, t, n, y)
    return 0


cdef double convolve(Curve* f, Curve* g, double t, Work* work) except? RAISED nogil:
    convolve_at(f, g, &t, 1, &t, work)
    return t


cdef int panel_moments(Curve* kernel, double reach, double width, double* moments, Work* work) except -1 nogil:
    cdef double[ORDER] x, masses
    cdef Rule parts[2]
    cdef int n = 0, i = panels_within(kernel, reach) if kernel.n else 0
    cdef double done = kernel.panels[i - 1].b if i else 0, middle = 2 * (reach - done) / width - 1
    cdef const Panel* panel
    if i:
        parts[0] = Rule(&head(kernel, i - 1, work).c[0], 2 * reach / width - 1, middle)
        n = 1
    if i < kernel.n and done < reach:
        panel = kernel.panels + i
        series_quadrature(panel.c, -1, 2 * (reach - done) / (panel.b - panel.a) - 1, done, reach - done, x, masses)
        parts[n] = Rule(&masses[0], middle, -1)
        n += 1
    series_moments(parts, n, moments)
    return 0
