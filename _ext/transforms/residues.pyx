"""Partial fractions that stay accurate where poles meet.

Poles that nearly coincide have huge residues of opposite signs. Such a cluster is expanded about its centre c
instead: the coefficient of t^m exp(c t) is the contour integral of F(s) (s - c)^m / m! round it, which never looks
inside. Ever wider clusters are tried, until the expansion passes its checks.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_PI, cos, exp, fabs, pow, sin
from libc.string cimport memcpy, memset

from overhaul._ext.runtime.fleet cimport Workspace, doubles
from overhaul._ext.runtime.work cimport RAISED, poll, scratch
from overhaul._ext.simd.vector cimport BLOCK, block_wave

import numpy as np

cdef enum:
    CONTOUR = 256    # points, and four times as many round a large cluster
    SMALL = 4        # the most poles in a cluster that is not large
    UNLISTED = 64    # terms after those of a large cluster, which count toward its error
    WIDTHS = 7

cdef double[WIDTHS] CLUSTER_WIDTHS = [0, 1e-6, 1e-4, 3e-3, 3e-2, 0.1, 0.3]  # relative to the poles' size

cdef struct Problem:
    Transform transform
    const void* context
    const Pole* poles
    int n
    int* cluster
    Work* work


cdef inline double complex position(const Pole* pole) noexcept nogil:
    return pole.anchor + pole.offset


cdef inline double complex apart(const Pole* pole, double anchor, double complex offset) noexcept nogil:
    return (pole.anchor - anchor) + (pole.offset - offset)


cdef bint link(Problem* p, double width) except -1 nogil:
    """Join the clusters that have poles within `width` of each other. Say whether any were joined."""
    cdef bint changed = False
    cdef int i, j, k, old
    for i in range(p.n):
        poll(p.work)
        for j in range(i):
            if p.cluster[i] != p.cluster[j] and (norm(apart(p.poles + i, p.poles[j].anchor, p.poles[j].offset))
                                                 <= width * norm(position(p.poles + i))):
                old, changed = p.cluster[i], True
                for k in range(p.n):
                    p.cluster[k] = p.cluster[j] if p.cluster[k] == old else p.cluster[k]
    return changed


cdef double moments(const Problem* p, double anchor, double complex centre, double radius, int points, int n,
                    double complex* out) noexcept nogil:
    """out[m] = the contour integral of F ((s - centre) / radius)^m, over 2 pi i. Returns their rounding error."""
    cdef double complex turn, term
    cdef double largest = 0
    cdef int j, m
    memset(out, 0, n * sizeof(double complex))
    for j in range(points):
        turn = cos(M_PI * (2 * j + 1) / points) + 1j * sin(M_PI * (2 * j + 1) / points)
        term = p.transform(p.context, anchor, centre + radius * turn) * turn * (radius / points)
        largest += norm(term)
        for m in range(n):
            out[m] = out[m] + term
            term = term * turn
    return 32 * DBL_EPSILON * largest


cdef void drop_noise(double complex* mu, int n, double noise) noexcept nogil:
    cdef int m
    for m in range(n):
        if norm(mu[m]) <= noise:
            mu[m] = 0


cdef double refine_series(const Problem* p, double anchor, double complex centre, double narrow, double radius,
                          int points, int first, int n, double complex* mu) except? RAISED nogil:
    """Take the moments from `first` on from a narrower circle, in the units of `radius`. Returns that one's noise."""
    cdef double complex* close = <double complex*>scratch(p.work, n * sizeof(double complex))
    cdef double noise = moments(p, anchor, centre, narrow, points, n, close)
    cdef int m
    noise *= max(1., abs(centre) / narrow / 8)  # the rounding of the points
    drop_noise(close, n, noise)
    for m in range(first, n):
        mu[m] = close[m] * pow(narrow / radius, m)
    return noise


cdef double quietest_radius(const Problem* p, double anchor, double complex centre, double spread, double gap,
                            int size) noexcept nogil:
    """The transform soars toward a large cluster, so find the circle whose noise counts least; 0 if none has room."""
    cdef double complex unused
    cdef double reach = abs(anchor + centre), decay = -(anchor + centre.real), best = 0, least = INFINITY, noise
    cdef double radius = min(0.9 * gap, reach) if reach > 0 else min(0.6 * gap, 1.)
    cdef int _
    for _ in range(6):
        noise = moments(p, anchor, centre, radius, 16, 0, &unused) if spread < 0.9 * radius else INFINITY
        noise *= pow(radius / decay, size - 1) if 1e-9 * reach < decay < radius else 1
        if noise < least:
            best, least = radius, noise
        radius *= 0.8
    return best


cdef int expand_cluster(const Problem* p, int first, Terms* out) except -1 nogil:
    cdef double anchor = p.poles[first].anchor, spread = 0, gap = INFINITY, distance, factor = 1
    cdef double complex centre = 0, shift
    cdef int i, m, size = 0
    for i in range(p.n):
        if p.cluster[i] == first:
            size += 1
            centre = centre + apart(p.poles + i, anchor, 0)
    centre = centre / size
    for i in range(p.n):
        distance = abs(apart(p.poles + i, anchor, centre))
        spread, gap = (max(spread, distance), gap) if p.cluster[i] == first else (spread, min(gap, distance))
    cdef double reach = abs(anchor + centre), radius = 0.6 * min(gap, reach if reach > 0 else gap)
    radius = radius if radius < INFINITY else 1
    if fabs(centre.imag) <= spread:
        centre = centre.real
    cdef bint large = size > SMALL and size + EXTRA_TERMS <= CONTOUR // 2
    cdef int listed = size + EXTRA_TERMS, n = listed + UNLISTED * large, points = 4 * CONTOUR if large else CONTOUR
    if large:
        radius = quietest_radius(p, anchor, centre, spread, gap, size)
    if radius == 0 or (not large and (spread > 0.6 * radius or listed > CONTOUR // 2)):
        out.error = INFINITY
        return 0
    cdef double complex* mu = <double complex*>scratch(p.work, n * sizeof(double complex))
    cdef double noise = moments(p, anchor, centre, radius, points, n, mu)
    # Rounding scatters the roots of a repeated pole, but its moments say where it is.
    shift = mu[size] / (size * mu[size - 1]) * radius
    if norm(shift) < min(2 * spread + 1e-14 * reach, 1e-4 * reach):
        centre = centre + (shift if centre.imag != 0 else shift.real)
        noise = moments(p, anchor, centre, radius, points, n, mu)
    drop_noise(mu, n, noise)
    cdef double decay = -(anchor + centre.real)
    # Terms beyond the cluster's size are a series in t, which must converge while the poles die away.
    cdef bint converges = spread <= ((0.7 if large else 0.3) * decay if decay > 0 else -1e-4 * decay)
    # In time the m-th moment counts (radius / decay)^m times, so a circle wider than the decay hides these in noise.
    if 1e-9 * reach < decay < 0.9 * radius:
        noise *= pow(radius / decay, size - 1)
        noise += refine_series(p, anchor, centre, decay, radius, points, size, n, mu) if converges else INFINITY
    for m in range(listed, n):
        if mu[m] != 0:  # t^m exp(-decay t) / m! stays below decay^-m
            out.error += norm(mu[m]) * pow(radius / decay, m) if converges and decay > 0 else INFINITY
    for m in range(listed):
        if mu[m] != 0:
            out.at[out.n] = Term(anchor + centre, mu[m] * factor, m)
            out.n += 1
            if m >= size and (m == n - 1 or not converges):
                out.error = INFINITY
        factor *= radius / (m + 1)
    out.error += noise
    return 0


cdef double peak(const Term* term) noexcept nogil:
    """The largest that a term gets; for one that does not die away, its size on its own scale of time."""
    cdef double rate = -term.pole.real if term.pole.real < -1e-9 * norm(term.pole) else norm(term.pole)
    return norm(term.coefficient) * (pow(term.power / rate / exp(1), term.power) if term.power and rate else 1)


cdef void check(const Problem* p, double start, Terms* terms) noexcept nogil:
    """Add to the error what the terms can lose to cancellation, and how far they miss f(0) and the transform."""
    cdef double complex total = 0, s
    cdef double least = INFINITY, most = 0, miss, scale, turns
    cdef const Term* term
    cdef int j
    for term in terms.at[:terms.n]:
        # A rounded frequency puts a wave out of phase, for as long as it lasts.
        turns = fabs(term.pole.imag / term.pole.real) if term.pole.real < -1e-9 * norm(term.pole) else 0
        terms.error += (8 + turns * (term.power + 0.4)) * DBL_EPSILON * peak(term)
        total = total + (term.coefficient if term.power == 0 else 0)
        if norm(term.pole) > 0:
            least, most = min(least, abs(term.pole)), max(most, abs(term.pole))
    miss = abs(total - start)
    for j in range(5 if most > 0 else 0):
        scale = least * pow(most / least, j / 4.)
        s, total = scale * (0.83 + 0.91j), 0
        for term in terms.at[:terms.n]:
            total = total + term.coefficient / (s - term.pole) * factorial_power(s - term.pole, <int>term.power)
        scale *= abs(total - p.transform(p.context, 0, s))
        miss = miss if scale <= miss else scale
    terms.error += 4 * miss
    terms.error = terms.error if terms.error < INFINITY else INFINITY


cdef double complex factorial_power(double complex z, int m) noexcept nogil:
    """m! / z^m"""
    cdef double complex product = 1
    cdef int j
    for j in range(m):
        product = product * (j + 1) / z
    return product


cdef int expand(Transform transform, const void* context, const Pole* poles, int n, double start, double size,
                bint cluster, Terms* out, Work* work) except -1 nogil:
    cdef size_t room = (n + (n // 2) * EXTRA_TERMS) * sizeof(Term)
    cdef Problem p = Problem(transform, context, poles, n, <int*>scratch(work, n * sizeof(int)), work)
    cdef Terms trial = Terms(<Term*>scratch(work, room), 0, 0)
    cdef int attempt, i, j, members
    out[0] = Terms(<Term*>scratch(work, room), 0, INFINITY)
    for i in range(n):
        p.cluster[i] = i
    for attempt in range(WIDTHS if cluster else 1):
        if not link(&p, CLUSTER_WIDTHS[attempt]) and attempt:
            continue
        trial.n, trial.error = 0, 0
        for i in range(n):
            members = 0
            for j in range(n):
                members += p.cluster[j] == i
            if members > 1:
                expand_cluster(&p, i, &trial)
            elif members and not poles[i].cancels:
                trial.at[trial.n] = Term(position(poles + i), poles[i].residue, 0)
                trial.n += 1
        check(&p, start, &trial)
        if trial.error < out.error / 4 or attempt == 0:
            out[0], trial = trial, out[0]
        if out.error < 1e-11 * size:
            break
    for i in range(out.n):
        if fabs(out.at[i].pole.imag) <= 1e-13 * fabs(out.at[i].pole.real) and is_alone(out, i):
            out.at[i].pole, out.at[i].coefficient = out.at[i].pole.real, out.at[i].coefficient.real
    return 0


cdef bint is_alone(const Terms* terms, int i) noexcept nogil:
    """Whether a pole that is real but for rounding has a real coefficient, and so no conjugate beside it."""
    return fabs(terms.at[i].coefficient.imag) <= 1e-9 * fabs(terms.at[i].coefficient.real) + terms.error


cdef void terms_at(const Terms* terms, const double* t, int n, double* y) noexcept nogil:
    cdef double wave[BLOCK]
    cdef const Term* term
    cdef double weight
    cdef int i
    memset(y, 0, n * sizeof(double))
    for term in terms.at[:terms.n]:
        if term.pole.imag < 0:
            continue
        weight = 2 if term.pole.imag > 0 else 1
        block_wave(term.pole.real, term.pole.imag, weight * term.coefficient.real, -weight * term.coefficient.imag,
                   t, n, wave)
        if term.power:
            for i in range(n):
                wave[i] *= pow(t[i], term.power) if wave[i] != 0 else 0
        for i in range(n):
            y[i] += wave[i]


cdef object terms_to_array(const Terms* terms):
    rows = np.empty((terms.n, 5))
    if terms.n:
        memcpy(doubles(rows, 5 * terms.n), terms.at, terms.n * sizeof(Term))
    return rows


def evaluate(rows, t):
    """The sum of the terms in `rows`, as from `terms_to_array`, at the times t."""
    y = np.empty(t.shape)
    cdef Workspace space = Workspace()
    cdef Terms terms = Terms(<Term*>doubles(rows, 5 * len(rows)), len(rows), 0)
    cdef Py_ssize_t i = 0, n = t.size
    cdef const double* times = doubles(t, n)
    cdef double* values = doubles(y, n)
    with nogil:
        while i < n:
            poll(&space.work)
            terms_at(&terms, times + i, <int>min(<Py_ssize_t>BLOCK, n - i), values + i)
            i += BLOCK
    return y
