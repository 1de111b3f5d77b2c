"""The law of the number of failures among units in service. Time is in units of the life's scale.

Let C_n(t) be the chance that a new unit and its successors have failed n times by t, and C_0 = 1. The first of them
fails before the age A, or is replaced there with the chance p, so

    C_n(t) = int_0^A f(x) C_(n-1)(t - x) dx + p C_n(t - A).

A unit in service has the same with its own first life and its wait. Units are independent, so their laws convolve.
"""

from libc.math cimport INFINITY, exp

from overhaul._ext.curves.convolution cimport convolve, convolve_at
from overhaul._ext.curves.curves cimport (
    Stops, Tolerance, append_constant, curve_end, differentiate, fit_next, value_at, values_at,
)
from overhaul._ext.equations.cut_renewal cimport CutRenewal, cut_renewal, next_stops, truncate
from overhaul._ext.equations.renewal cimport first_failures
from overhaul._ext.equations.sums cimport Sum, single, usual_tolerance
from overhaul._ext.laws.law cimport Law, law_middle, open_law
from overhaul._ext.runtime.fleet cimport Workspace, doubles
from overhaul._ext.runtime.work cimport (
    Curve, Entry, Key, Work, attach, finish_asset, key_address, key_number, new_curve, poll, recall, refuse, scratch,
    scratch_curve, scratch_entry, start_key,
)
from overhaul._ext.service.units cimport (
    FirstLife, Source, Unit, chances_of_failure, fetch, follow_first_life, open_source,
)
from overhaul._ext.simd.panels cimport ORDER
from overhaul._ext.simd.vector cimport block_add_multiple

import numpy as np

cdef enum:
    MOST_LIVES = 1000   # in the horizon, on average
    MOST_FAILURES = 20000

cdef char COUNTS
cdef double NEGLIGIBLE = 1e-16

cdef struct Step:
    const Law* law
    CutRenewal* cut
    Curve* density        # f, up to A
    Curve* before         # C_(n-1), or NULL
    Curve* curve
    Work* work


cdef int sample(void* context, const double* t, double* values) except -1 nogil:
    cdef const Step* step = <const Step*>context
    cdef double[ORDER] earlier, again
    cdef int i
    if step.before == NULL:
        first_failures(step.cut.renewal, t, values)
        return 0
    convolve_at(step.before, step.density, t, ORDER, values, step.work)
    if t[ORDER - 1] > step.cut.age:
        for i in range(ORDER):
            earlier[i] = t[i] - step.cut.age
        values_at(step.curve, earlier, ORDER, again)
        for i in range(ORDER):
            values[i] += exp(-step.cut.hazard) * again[i] if earlier[i] > 0 else 0
    return 0


cdef int follow(Step* step, double horizon) except -1 nogil:
    cdef Curve* curve = step.curve
    cdef const Stops* stops
    cdef double end
    curve.step = law_middle(step.law)
    while curve_end(curve) < horizon and value_at(curve, INFINITY) < 1 - 1e-13:
        stops = next_stops(step.cut, curve, &end)
        end = min(end, horizon, curve_end(curve) + step.cut.age if step.cut.hazard < 40 else INFINITY)
        if not fit_next(curve, sample, step, Tolerance(1e-12, 0.1, False), stops, end, step.work):
            curve.error = INFINITY
            break
    return append_constant(curve, 1e306, value_at(curve, INFINITY), step.work)


cdef Entry* stored_counts(const Law* law, CutRenewal* cut, double horizon, Work* work) except NULL nogil:
    """Its block holds the curves C_1, C_2, ..., until one is negligible within the horizon, and then NULL."""
    cdef Key key
    start_key(&key, &COUNTS)
    key_address(&key, cut)
    key_number(&key, horizon)
    cdef Entry* entry = recall(work, &key)
    if entry.ready:
        return entry
    if horizon * cut.renewal.rate > MOST_LIVES:
        refuse(work, "t must be at most {:,.0f} mean times between replacements, and is {:.3g}; forecast has no such "
               "limit", MOST_LIVES, horizon * cut.renewal.rate)
    cdef const Sum* life = single(scratch_entry(work), law, usual_tolerance(), work)
    cdef Step step = Step(law, cut, scratch_curve(work), NULL, NULL, work)
    cdef int n = 0
    truncate(step.density, life.pdf, min(cut.age, 1e300), work)
    while n == 0 or value_at(step.curve, INFINITY) > NEGLIGIBLE:
        if n == MOST_FAILURES:
            refuse(work, "t must be shorter: one unit could fail more than {:,.0f} times", MOST_FAILURES)
        step.before, step.curve, n = step.curve, new_curve(entry, work), n + 1
        follow(&step, horizon)
        step.curve.error += step.before.error / 2 if n > 1 else life.error
    cdef Curve** curves = <Curve**>attach(entry, (n + 1) * sizeof(Curve*), work)
    curves[n] = NULL
    while n:
        n -= 1
        curves[n], step.curve = step.curve, step.curve.sibling
    entry.ready = True
    return entry


cdef double* unit_chances(const Unit* unit, double t, double horizon, int* size, double* error,
                          Work* work) except NULL nogil:
    """The chances of 0, 1, ... failures."""
    cdef double scale = unit.asset.life.scale, reached = 1, further
    cdef Law law = open_law(&unit.asset.life, scale, work)
    cdef Curve** curves = <Curve**>stored_counts(&law, cut_renewal(&law, unit.age / scale, work), horizon / scale,
                                                 work).block
    cdef Curve* density = scratch_curve(work)
    cdef FirstLife first
    cdef int n = 0
    t /= scale
    follow_first_life(&first, &law, unit, t, INFINITY, 0.1, work)
    differentiate(density, first.failed, 1, work)
    error[0] = max(error[0], first.error)
    while curves[n] != NULL:
        error[0], n = max(error[0], curves[n].error), n + 1
    cdef double* chances = <double*>scratch(work, (n + 2) * sizeof(double))
    size[0] = 0
    while reached > NEGLIGIBLE and size[0] <= n + 1:
        further = 0
        if size[0] == 0:
            chances_of_failure(&first, &t, 1, &further)
        elif size[0] <= n:
            further = convolve(curves[size[0] - 1], density, t, work)
        if size[0] < n and t > first.wait:
            further += first.spared * value_at(curves[size[0]], t - first.wait)
        further = max(0., min(further, reached))
        chances[size[0]], reached = reached - further, further
        size[0] += 1
    return chances


def failure_chances(Workspace space not None, list columns not None, double t, double horizon, Py_ssize_t start,
                    Py_ssize_t stop):
    """For these units together: the least count that is not negligible, the chances from it on, and their error."""
    cdef double error = 0
    cdef const double* own
    cdef const double* before
    cdef double* after
    cdef Py_ssize_t i, j, low, high, n = 1, least = 0
    cdef int size
    cdef Source source
    open_source(&source, columns, stop)
    chances = np.ones(1)
    for i in range(start, stop):
        with nogil:
            own = unit_chances(fetch(&source, i), t, horizon, &size, &error, &space.work)
        more = np.zeros(n + size - 1)
        before, after = doubles(chances, n), doubles(more, n + size - 1)
        with nogil:
            for j in range(size):
                if own[j] > 0:
                    block_add_multiple(own[j], before, n, after + j)
            low, high = 0, n + size - 1
            while after[low] < 1e-24 and low < high - 1:
                low += 1
            while after[high - 1] < 1e-24 and low < high - 1:
                high -= 1
            finish_asset(&space.work)
            poll(&space.work)
        chances, n, least = more[low:high], high - low, least + low
    return least, chances, error
