"""Survival functions as curves."""

from libc.math cimport INFINITY

from overhaul._ext.curves cimport (
    Tolerance, add_stop, append_constant, breaks, curve_end, fit_next, integrate, new_stops,
)
from overhaul._ext.laws cimport (
    LOGNORMAL, TABLE, family_mean, law_end, law_error, law_hazards, law_key, law_middle, standard,
)
from overhaul._ext.panels cimport ORDER
from overhaul._ext.vector cimport block_exp
from overhaul._ext.work cimport Entry, recall

cdef char SURVIVAL

cdef struct Discounted:
    const Law* law
    double discount
    double last      # the value at the last point sampled


cdef int sample(void* context, const double* t, double* values) except -1 nogil:
    cdef Discounted* job = <Discounted*>context
    cdef double h[ORDER]
    cdef int i
    law_hazards(job.law, t, ORDER, values, h)
    for i in range(ORDER):
        values[i] = -values[i] - job.discount * t[i]
    block_exp(values, ORDER, values)
    job.last = values[ORDER - 1]
    return 0


cdef double tail_area(const Law* law, double t, double sf) noexcept nogil:
    """The area past t, where the tail is a power of t."""
    cdef double H, h
    law_hazards(law, &t, 1, &H, &h)
    return t * sf / (t * h - 1) if t * h > 1 + 1e-9 else INFINITY


cdef int survival(const Law* law, double discount, Survival* out, Work* work) except -1 nogil:
    cdef double key[5]
    law_key(law, key)
    key[4] = discount
    cdef Entry* entry = recall(work, &SURVIVAL, key, 5)
    cdef Curve* curve = entry.curves
    cdef Discounted job = Discounted(law, discount, 1)
    cdef double end = min(law_end(law), 1e250)
    cdef Stops* stops
    if not entry.ready:
        stops = kink_stops(law, work)
        curve.step = min(law_middle(law), 1 / discount)
        if discount == 0 and law.shift > 0:
            append_constant(curve, law.shift, 1, work)
        while curve_end(curve) < end and (job.last > 1e-17 or job.last * curve_end(curve) > 1e-17 * curve.area):
            if not fit_next(curve, sample, &job, Tolerance(3e-13, 0, True), stops, end, work):
                curve.error = INFINITY
                break
        integrate(curve + 1, curve, work)
        entry.notes[0] = curve.area
        if curve_end(curve) >= 1e250:
            entry.notes[0] += tail_area(law, end, job.last)
        entry.ready = True
    out[0] = Survival(curve, curve + 1, entry.notes[0], curve.error + law_error(law) + 2e-14)
    return 0


cdef Curve* survival_curve(const Law* law, Work* work) except NULL nogil:
    cdef Survival found
    survival(law, 0, &found, work)
    return found.curve


cdef double law_mean(const Law* law, Work* work) except -1 nogil:
    if law.kind != TABLE:
        return family_mean(law)
    cdef Law plain = standard(law)
    cdef Survival found
    survival(&plain, 0, &found, work)
    return law.shift + law.scale * found.total


cdef double mean_error(const Law* law, Work* work) except -1 nogil:
    if law.kind != TABLE:
        return 1e-14
    cdef Law plain = standard(law)
    return survival_curve(&plain, work).error + law_error(law) + 2e-14


cdef Stops* kink_stops(const Law* law, Work* work) except NULL nogil:
    cdef int i, inner = law.table.n_kinks if law.kind == TABLE else 0
    cdef Stops* stops = new_stops(inner + 2, work)
    if law.shift > 0:
        add_stop(stops, law.shift)
    for i in range(inner):
        add_stop(stops, law.shift + law.scale * law.table.kinks[i])
    if law.shift < law_end(law) < INFINITY:
        add_stop(stops, law_end(law))
    return stops


cdef Stops* hazard_grid(const Law* law, const Curve* curve, Work* work) except NULL nogil:
    # The built-in hazards are monotone, but for the lognormal's one peak.
    return breaks(curve, 8 if law.kind == TABLE else 4 if law.kind == LOGNORMAL else 1, work)
