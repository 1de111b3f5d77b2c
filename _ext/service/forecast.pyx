"""The replacements that units in service will have. Time is in units of the life's scale.

Let G be the law of a unit's first replacement: a failure, or with the chance s one at the wait w. Later units are cut
off at the age A, which they reach with the chance p. With u from cut_renewal.pyx, I(t) = int G(x) u(t - x) dx counts
the replacements from a later unit's failure on. Each replacement is followed by a planned one with the chance p, so

    failures(t) = F(min(t, w)) + I(t) - p I(t - A)
    planned(t) = p I(t - A) + sum over k >= 1 of p^k F(min(t - k A, w)) + s sum over w + k A < t of p^k.

Present values obey the same, with G, u, p and s discounted.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, ceil, exp, expm1, floor

from overhaul._ext.curves.convolution cimport convolve_at
from overhaul._ext.curves.curves cimport (
    MOST_PANELS, append, append_constant, curve_end, integrate_nodes, interpolate, last_terms, panel_nodes, value_at,
    values_at,
)
from overhaul._ext.equations.cut_renewal cimport Counts, CutRenewal, counts_until, cut_renewal
from overhaul._ext.equations.renewal cimport renewal_error
from overhaul._ext.laws.law cimport Law, just_before, open_law
from overhaul._ext.runtime.fleet cimport Workspace, doubles
from overhaul._ext.runtime.work cimport Curve, Work, finish_asset, poll, scratch_curve
from overhaul._ext.service.units cimport (
    FirstLife, Source, Unit, chances_of_failure, fetch, follow_first_life, open_source,
)
from overhaul._ext.simd.panels cimport ORDER, Panel
from overhaul._ext.simd.vector cimport BLOCK, block_exp, block_product

cdef struct Process:     # all discounted alike
    Curve* failed        # F, as far as it changes
    double last          # its last value
    double spared        # s
    double decay         # -log p
    double age           # A
    Counts counts

cdef struct Times:       # n <= BLOCK of them
    const double* given
    double t[BLOCK]
    double atoms[BLOCK]  # how many of the times w + k A lie before each
    int n

cdef struct Tally:
    double failures[BLOCK]
    double planned[BLOCK]
    double later[BLOCK]  # I(t)

cdef struct Outputs:
    double* failures
    double* planned
    double* cost
    double* error


cdef inline double geometric(double decay, double terms) noexcept nogil:
    """1 + p + ..., with so many terms."""
    return terms if terms <= 1 or decay == 0 else expm1(-decay * terms) / expm1(-decay)


cdef void count_atoms(Times* times, const Unit* unit) noexcept nogil:
    """In the user's unit of time. One that falls on t, but for rounding, is not before it."""
    cdef double t
    cdef int i
    for i in range(times.n):
        times.t[i], t = times.given[i] / unit.asset.life.scale, just_before(times.given[i])
        times.atoms[i] = max(ceil((t - unit.wait) / unit.age), 1.) if unit.wait < t else 0


cdef int later_replacements(const Process* process, const double* t, int n, double* out, Work* work) except -1 nogil:
    cdef double[BLOCK] since, after
    cdef double end = curve_end(process.failed)
    cdef int i
    convolve_at(process.failed, process.counts.density, t, n, out, work)
    for i in range(n):
        since[i] = t[i] - end
    values_at(process.counts.count, since, n, after)
    for i in range(n):
        out[i] += (process.last + process.spared) * after[i]
    return 0


cdef int after_early_failure(const Process* process, double t, double* planned, Work* work) except -1 nogil:
    """Add the planned replacements between the first unit's failure and the next."""
    cdef double whole = max(floor((t - curve_end(process.failed)) / process.age), 0.), k = whole + 1
    cdef double kept = exp(-process.decay), share = exp(-process.decay * k) if whole else kept
    planned[0] += process.last * kept * geometric(process.decay, whole)
    while k * process.age < t and share > 1e-17 * planned[0] and k < k + 1:
        planned[0] += share * value_at(process.failed, t - k * process.age)
        k, share = k + 1, share * kept
        poll(work)
    return 0


cdef int tally(const Process* process, const Times* times, Tally* out, Work* work) except -1 nogil:
    """Add all but the first unit's failure to the failures."""
    cdef double[BLOCK] earlier, before
    cdef int places[BLOCK]
    cdef double kept = exp(-process.decay), atoms = 0, planned = 0
    cdef int i, j, n = 0
    later_replacements(process, times.t, times.n, out.later, work)
    for i in range(times.n):
        if times.atoms[i] != atoms:
            atoms, planned = times.atoms[i], process.spared * geometric(process.decay, times.atoms[i])
        out.failures[i] += out.later[i]
        out.planned[i] = planned
        earlier[n], places[n] = times.t[i] - process.age, i
        n += earlier[n] > 0 and kept > 0
    if n:
        later_replacements(process, earlier, n, before, work)
    for j in range(n):
        i = places[j]
        out.failures[i] -= kept * before[j]
        out.planned[i] += kept * before[j]
        if process.last > 0:
            after_early_failure(process, times.t[i], out.planned + i, work)
    return 0


cdef double discount_first(Curve* out, const Curve* failed, double delta, Work* work) except -1 nogil:
    """The integral of exp(-delta x) dF, by parts. Returns its absolute error."""
    cdef double[ORDER] t, values, factors, areas
    cdef double area = 0, error = 0
    cdef const Panel* panel
    cdef int i
    for panel in failed.panels[:failed.n]:
        if delta * panel.a >= 39.9:
            append_constant(out, curve_end(failed), value_at(out, INFINITY), work)
            break
        panel_nodes(panel, t)
        values_at(failed, t, ORDER, values)
        for i in range(ORDER):
            factors[i] = -delta * t[i]
        block_exp(factors, ORDER, factors)
        block_product(values, factors, ORDER, values)
        integrate_nodes(values, areas)
        for i in range(ORDER):
            values[i] += area + delta * (panel.b - panel.a) * areas[i]
        area += delta * (panel.b - panel.a) * areas[ORDER - 1]
        interpolate(values, append(out, panel.a, panel.b, work).c)
        error = max(error, last_terms(out.panels + out.n - 1))
    return error


cdef double forecast_unit(const Unit* unit, const double* t, Py_ssize_t n, double horizon, Outputs out,
                          Work* work) except -1 nogil:
    """Add to the outputs. Returns the largest relative error."""
    cdef double scale = unit.asset.life.scale, delta = unit.asset.discount_rate * scale, worst = 0, blur = 0, error
    cdef double cp = unit.asset.preventive_cost, cf = unit.asset.failure_cost
    cdef Law law = open_law(&unit.asset.life, scale, work)
    cdef CutRenewal* cut = cut_renewal(&law, unit.age / scale, work)
    cdef double least = cut.renewal.tolerance.floor
    cdef FirstLife first
    cdef Process plain, present
    cdef Times times
    cdef Tally counted, valued
    cdef const Tally* money = &valued if delta > 0 else &counted
    cdef Py_ssize_t i, j, start = 0
    horizon /= scale
    follow_first_life(&first, &law, unit, horizon, 2 / delta, least, work)
    cdef bint is_endless = min(curve_end(first.failed) / cut.age, 40 / cut.hazard) > MOST_PANELS   # the sum over k
    if (is_endless and value_at(first.failed, INFINITY) > 0) or not (
            counts_until(cut, horizon, 0, &plain.counts, work)
            and counts_until(cut, horizon, delta, &present.counts, work)):
        for j in range(n):
            out.failures[j] = out.planned[j] = out.cost[j] = NAN
            out.error[j] = INFINITY
        return INFINITY
    plain = Process(first.failed, value_at(first.failed, INFINITY), first.spared, cut.hazard, cut.age, plain.counts)
    if delta > 0:
        present = Process(scratch_curve(work), 0, first.spared * exp(-delta * first.wait),
                          cut.hazard + delta * cut.age, cut.age, present.counts)
        blur = discount_first(present.failed, first.failed, delta, work)
        present.last = value_at(present.failed, INFINITY)
    while start < n:
        times.given, times.n = t + start, min(n - start, <Py_ssize_t>BLOCK)
        count_atoms(&times, unit)
        chances_of_failure(&first, times.t, times.n, counted.failures)
        tally(&plain, &times, &counted, work)
        if delta > 0:
            values_at(present.failed, times.t, times.n, valued.failures)
            tally(&present, &times, &valued, work)
        for i in range(times.n):
            j = start + i
            if t[j] == 0:
                continue
            error = (max(counted.failures[i], least) * (first.error + renewal_error(cut.renewal)) + blur
                     + 4 * cut.renewal.density.error * min(counted.later[i], 10.) + 8 * DBL_EPSILON * counted.later[i])
            worst = max(worst, error / max(counted.failures[i], least)) if error < INFINITY else INFINITY
            out.failures[j] += max(counted.failures[i], 0.)
            out.planned[j] += max(counted.planned[i], 0.)
            out.cost[j] += cf * max(money.failures[i], 0.) + cp * max(money.planned[i], 0.)
            out.error[j] += error / max(counted.failures[i], least) * (cf * max(money.failures[i], least)
                                                                       + cp * money.planned[i])
        start += times.n
        poll(work)
    return worst


def add_forecasts(Workspace space not None, list columns not None, times, list outputs not None, Py_ssize_t group,
                  Py_ssize_t start, Py_ssize_t stop):
    """Add unit i to row i // group of the four outputs, and return the largest relative error."""
    cdef Py_ssize_t i = start, n = len(times), row, size = ((stop - 1) // group + 1) * n
    cdef const double* t = doubles(times, n)
    cdef double horizon = times.max(initial=0), worst = 0
    cdef Outputs out = Outputs(doubles(outputs[0], size), doubles(outputs[1], size), doubles(outputs[2], size),
                               doubles(outputs[3], size))
    cdef Source source
    open_source(&source, columns, stop)
    with nogil:
        while i < stop:
            row = i // group * n
            worst = max(worst, forecast_unit(fetch(&source, i), t, n, horizon, Outputs(
                out.failures + row, out.planned + row, out.cost + row, out.error + row), &space.work))
            finish_asset(&space.work)
            poll(&space.work)
            i += 1
    return worst
