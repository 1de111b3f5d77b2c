"""The renewal function, by collocation on panels that widen as its oscillations die away.

The usual equation, M = F + M * dF, subtracts numbers of the size of M to find steps of size 1. Integrated by parts,

    int_0^t S(t - y) m(y) dy = F(t),

it has positive terms only, and stays well conditioned over a million mean lives.
"""

from libc.math cimport INFINITY, NAN, expm1, fabs, floor
from libc.string cimport memset

from overhaul._ext.curves.convolution cimport convolve_at, panel_moments
from overhaul._ext.curves.curves cimport (
    MOST_PANELS, advance, curve_end, excess, integrate, interpolate, key_tolerance, node_basis, node_fractions,
    panel_nodes, running_mean, values_at,
)
from overhaul._ext.curves.grids cimport kink_stops
from overhaul._ext.curves.survival cimport Survival, survival
from overhaul._ext.equations.sums cimport add_kinks
from overhaul._ext.laws.law cimport SERIES_TERMS, key_law, law_hazards, law_stages, law_values
from overhaul._ext.runtime.work cimport Key, attach, new_curve, recall, start_key
from overhaul._ext.simd.panels cimport ORDER, series_solve
from overhaul._ext.simd.vector cimport BLOCK, block_exp, block_log, block_polynomial

cdef enum:
    MOST_KINKS = 2048
    KINK_ROUNDS = 12

cdef char RENEWAL

cdef struct Step:
    Renewal* renewal
    Work* work


cdef Renewal* start_renewal(Entry* entry, Curve* sf, const Law* law, const Stops* kinks, double mean,
                            double error, Tolerance tolerance, Work* work) except NULL nogil:
    cdef int room = MOST_KINKS if kinks.n else 0, first = 0, _
    cdef Renewal* renewal = <Renewal*>attach(entry, sizeof(Renewal) + room * sizeof(double), work)
    cdef Stops before
    memset(renewal, 0, sizeof(Renewal))
    renewal.density, renewal.count, renewal.survival = new_curve(entry, work), new_curve(entry, work), sf
    renewal.rate, renewal.tolerance, renewal.error = 1 / mean, tolerance, error
    renewal.density.step = sf.panels[0].b
    # Cycles that hardly vary give M a step each, for about 1 / spread^2 of them.
    while first < sf.n - 1 and sf.panels[first].c[0] > 0.99:
        first += 1
    renewal.horizon = MOST_PANELS * mean if curve_end(sf) - sf.panels[first].a < 5e-3 * mean else INFINITY
    if law != NULL:
        renewal.law, renewal.has_law = law[0], True
    # M has a kink at every sum of the law's kinks, each time one derivative smoother.
    renewal.kinks = Stops(<double*>(renewal + 1), 0)
    for _ in range(KINK_ROUNDS if kinks.n else 0):
        before = renewal.kinks
        add_kinks(&renewal.kinks, room, &before, kinks)
    entry.ready = True
    return renewal


cdef Renewal* law_renewal(const Law* law, Tolerance tolerance, Work* work) except NULL nogil:
    cdef Survival sf
    cdef Key key
    start_key(&key, &RENEWAL)
    key_law(&key, law)
    key_tolerance(&key, tolerance)
    cdef Entry* entry = recall(work, &key)
    if entry.ready:
        return <Renewal*>entry.block
    survival(law, 0, &sf, work)
    return start_renewal(entry, sf.curve, law, kink_stops(law, work), sf.total, sf.error, tolerance, work)


cdef void solve_for_counts(double* matrix, Panel* panel, Panel* counted, double* rise) noexcept nogil:
    cdef double mean[ORDER]
    cdef double width = panel.b - panel.a
    cdef const double* fractions = node_fractions()
    cdef const double* basis = node_basis()
    cdef int i, j
    # The equation holds already at the first node. Its row drops the last term, so that M fits in a panel.
    memset(matrix, 0, ORDER * sizeof(double))
    matrix[ORDER - 1], panel.c[0] = width, 0
    series_solve(matrix, panel.c)
    running_mean(panel.c, mean)
    for i in range(ORDER):
        rise[i] = 0
        for j in range(ORDER):
            rise[i] += basis[i * ORDER + j] * mean[j]
        rise[i] *= width * fractions[i]
    counted.a, counted.b = panel.a, panel.b
    interpolate(rise, counted.c)


cdef void first_failures(const Renewal* renewal, const double* t, double* chances) noexcept nogil:
    cdef double[ORDER] periods, ages, h
    cdef int i
    if renewal.period > 0:
        for i in range(ORDER):
            periods[i] = floor(t[i] / renewal.period)
            ages[i] = t[i] - periods[i] * renewal.period
        law_hazards(&renewal.law, ages, ORDER, chances, h)
        for i in range(ORDER):
            chances[i] = -expm1(-chances[i] - periods[i] * renewal.period_hazard)
    elif renewal.has_law:
        law_values(&renewal.law, t, ORDER, NULL, chances, NULL)
    else:
        values_at(renewal.survival, t, ORDER, chances)
        for i in range(ORDER):
            chances[i] = 1 - chances[i] if t[i] <= curve_end(renewal.survival) else 1


cdef double collocate(void* context, Panel* panel) except -1 nogil:
    cdef Renewal* renewal = (<Step*>context).renewal
    cdef Work* work = (<Step*>context).work
    cdef double matrix[ORDER * ORDER]
    cdef double[ORDER] t, earlier, rise
    cdef double width = panel.b - panel.a, largest
    cdef const double* fractions = node_fractions()
    cdef Panel counted
    cdef int i
    panel_nodes(panel, t)
    first_failures(renewal, t, panel.c)
    convolve_at(renewal.density, renewal.survival, t + 1, ORDER - 1, earlier + 1, work)
    for i in range(1, ORDER):
        panel.c[i] -= earlier[i]
        panel_moments(renewal.survival, width * fractions[i], width, matrix + i * ORDER, work)
    solve_for_counts(matrix, panel, &counted, rise)
    # The tolerance stops growing with M, since differences of M, and so availabilities, must be accurate too.
    largest = max(min(renewal.density.area, 10.), 0.05 * min(fabs(rise[ORDER - 1]), renewal.density.area))
    return excess(&counted, rise, max(largest, renewal.tolerance.floor), renewal.tolerance.rtol)


cdef bint has_settled(const Renewal* renewal) noexcept nogil:
    """Whether m has been flat for longer than any cycle lasts. From then on it is an average of its past."""
    cdef const Panel* last = renewal.density.panels + renewal.density.n - 1
    cdef double deviation = fabs(last.c[0] - renewal.rate)
    cdef int j
    for j in range(1, ORDER):
        deviation += fabs(last.c[j])
    return last.b - last.a >= curve_end(renewal.survival) and deviation < 1e-11 * renewal.rate


cdef bint renew_once(Renewal* renewal, const Stops* stops, double end, Work* work) except -1 nogil:
    cdef Step step = Step(renewal, work)
    if renewal.density.n > 1000 and curve_end(renewal.density) < 1e-280:  # it is lost among the smallest floats
        return False
    if not advance(renewal.density, collocate, &step, renewal.tolerance.rtol, stops, end, work):
        return False
    renewal.settled = has_settled(renewal)
    return True


cdef bint renew_until(Renewal* renewal, double t, Work* work) except -1 nogil:
    cdef bint reached = t <= 1e290
    if t > renewal.horizon:
        return False
    while not renewal.settled and (curve_end(renewal.density) < min(t, 1e290) or renewal.density.n == 0):
        if not renew_once(renewal, &renewal.kinks, INFINITY, work):
            reached = False
            break
    integrate(renewal.count, renewal.density, work)
    return reached or renewal.settled


cdef int renewal_values(Renewal* renewal, const double* t, int n, double* M, double* m, Work* work) except -1 nogil:
    cdef double furthest = 0, end
    cdef int i
    if renewal.has_law and law_stages(&renewal.law) == 1:
        for i in range(n):
            M[i] = t[i] / renewal.law.scale
            if m != NULL:
                m[i] = 1 / renewal.law.scale
        return 0
    for i in range(n):
        furthest = max(furthest, t[i] if t[i] < renewal.horizon else 0)
    if furthest > curve_end(renewal.count) or renewal.count.n == 0:
        renew_until(renewal, furthest, work)
    end = curve_end(renewal.count)
    values_at(renewal.count, t, n, M)
    if m != NULL:
        values_at(renewal.density, t, n, m)
    for i in range(n):
        if t[i] > end:
            M[i] = t[i] if t[i] == INFINITY else M[i] + (t[i] - end) * renewal.rate if renewal.settled else NAN
            if m != NULL:
                m[i] = renewal.rate
    return 0


cdef void series_renewals(const PowerSeries* series, const double* t, int n, double* M, double* m) noexcept nogil:
    cdef double x[BLOCK]
    cdef double slopes[SERIES_TERMS]
    cdef int i
    for i in range(n):
        x[i] = t[i] / series.scale
    block_log(x, n, x)
    for i in range(n):
        x[i] *= series.power
    block_exp(x, n, x)
    block_polynomial(series.c, SERIES_TERMS, x, n, M)
    for i in range(n):
        M[i] *= x[i]
    if m != NULL:
        for i in range(SERIES_TERMS):
            slopes[i] = (i + 1) * series.c[i]
        block_polynomial(slopes, SERIES_TERMS, x, n, m)
        for i in range(n):
            m[i] *= series.power * x[i] / t[i] if t[i] > 0 else 0
