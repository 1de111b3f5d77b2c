"""Survival functions as curves."""

from libc.math cimport INFINITY, exp

from overhaul._ext.curves.curves cimport (
    Tolerance, add_stop, append_constant, breaks, curve_end, fit_next, integrate, merge_stops, new_stops,
)
from overhaul._ext.laws.laws cimport (
    LOGNORMAL, TABLE, family_mean, law_end, law_error, law_hazards, law_key, law_middle, standard,
)
from overhaul._ext.laws.tables cimport Table
from overhaul._ext.runtime.work cimport Entry, attach, recall, scratch
from overhaul._ext.simd.panels cimport ORDER
from overhaul._ext.simd.vector cimport BLOCK, block_exp

cdef char SURVIVAL, PARTIAL, GRID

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


cdef int follow(Curve* curve, Discounted* job, double reach, Work* work) except -1 nogil:
    """Fit the curve until it has passed `reach`, or has no area left."""
    cdef const Law* law = job.law
    cdef Stops* stops = kink_stops(law, work)
    cdef double end = min(law_end(law), 1e250)
    curve.step = min(law_middle(law), 1 / job.discount)
    if job.discount == 0 and law.shift > 0:
        append_constant(curve, law.shift, 1, work)
    while curve_end(curve) < min(end, reach) and (job.last > 1e-17 or job.last * curve_end(curve) > 1e-17 * curve.area):
        if not fit_next(curve, sample, job, Tolerance(3e-13, 0, True), stops, end, work):
            curve.error = INFINITY
            break
    return 0


cdef int survival(const Law* law, double discount, Survival* out, Work* work) except -1 nogil:
    cdef double key[5]
    law_key(law, key)
    key[4] = discount
    cdef Entry* entry = recall(work, &SURVIVAL, key, 5)
    cdef Curve* curve = entry.curves
    cdef Discounted job = Discounted(law, discount, 1)
    if not entry.ready:
        follow(curve, &job, INFINITY, work)
        integrate(curve + 1, curve, work)
        entry.notes[0] = curve.area
        if curve_end(curve) >= 1e250:
            entry.notes[0] += tail_area(law, min(law_end(law), 1e250), job.last)
        entry.ready = True
    out[0] = Survival(curve, curve + 1, entry.notes[0], curve.error + law_error(law) + 2e-14)
    if law.kind == TABLE and discount == 0:
        out.error += law.table.doubts.area
    return 0


cdef Curve* survival_until(const Law* law, double reach, Work* work) except NULL nogil:
    cdef double key[5]
    law_key(law, key)
    key[4] = reach
    cdef Entry* entry = recall(work, &PARTIAL, key, 5)
    cdef Discounted job = Discounted(law, 0, 1)
    if not entry.ready:
        follow(entry.curves, &job, reach * (1 + 1e-9), work)
        entry.ready = True
    return entry.curves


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
    return survival_curve(&plain, work).error + law_error(law) + law.table.doubts.area + 2e-14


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


cdef Stops* thinned(const Law* law, const Stops* fine, Entry* entry, Work* work) except NULL nogil:
    """Every eighth point, and those around each turn of the hazard."""
    cdef double H[BLOCK]
    cdef double* h = <double*>scratch(work, fine.n * sizeof(double))
    cdef Stops* kept = <Stops*>attach(entry, sizeof(Stops) + fine.n * sizeof(double), work)
    cdef int j, i = 0
    cdef bint rises, falls
    while i < fine.n:
        law_hazards(law, fine.at + i, min(<int>BLOCK, fine.n - i), H, h + i)
        i += BLOCK
    kept[0] = Stops(<double*>(kept + 1), 0)
    for i in range(fine.n):
        rises = falls = True
        for j in range(max(i - 2, 0), min(i + 2, fine.n - 1)):
            rises, falls = rises and h[j] <= h[j + 1], falls and h[j] >= h[j + 1]
        if i % 8 == 7 or i == fine.n - 1 or not (rises or falls):
            add_stop(kept, fine.at[i])
    return kept


cdef Stops* upper_half(const Law* law, Work* work) except NULL nogil:
    """Times from the median to the end of a table: several in each panel, and at most a factor of 3 apart."""
    cdef const Table* table = law.table
    cdef Stops* stops = new_stops(8 * table.n + <int>(table.edges[table.n] - table.edges[0]) + 2, work)
    cdef double width, z, t, last = law_middle(law)
    cdef int i, j, parts
    for i in range(table.n):
        width = table.edges[i + 1] - table.edges[i]
        parts = 8 + <int>width
        for j in range(parts - 1, -1, -1):
            z = exp(table.edges[i + 1] - width * j / parts)
            t = law.shift + law.scale * (z / (1 + z) if table.bounded else z)
            if t > last:
                add_stop(stops, t)
                last = t
    if last < law_end(law) < INFINITY:
        add_stop(stops, law_end(law))
    return stops


cdef const Stops* hazard_grid(const Law* law, const Curve* curve, bint far, Work* work) except NULL nogil:
    if law.kind != TABLE:  # the built-in hazards are monotone, but for the lognormal's one peak
        return breaks(curve, 4 if law.kind == LOGNORMAL else 1, work)
    cdef double key[2]
    key[0], key[1] = <double><size_t>curve, far
    cdef Entry* entry = recall(work, &GRID, key, 2)
    cdef Stops* fine
    if not entry.ready:
        fine = breaks(curve, 8, work)
        if far:
            fine = merge_stops(fine, upper_half(law, work), work)
        thinned(law, fine, entry, work)
        entry.ready = True
    return <const Stops*>entry.block
