"""Stops and grids that follow the features of a law."""

from libc.math cimport INFINITY

from overhaul._ext.curves.curves cimport (
    Tolerance, add_stop, append_constant, breaks, curve_end, fit_next, merge_stops, new_stops, value_at,
)
from overhaul._ext.curves.search cimport geometric_grid
from overhaul._ext.laws.law cimport (
    HUMPED, IRREGULAR, HazardShape, law_doubts, law_end, law_error, law_hazard_shape, law_hazards, law_middle,
    law_next_kink, law_reach,
)
from overhaul._ext.runtime.work cimport (
    Entry, Key, attach, key_address, key_number, recall, scratch, scratch_curve, start_key,
)
from overhaul._ext.simd.panels cimport ORDER
from overhaul._ext.simd.vector cimport BLOCK, block_log

cdef enum:
    MOST_FAR_PANELS = 4000

cdef char GRID


cdef Stops* kink_stops(const Law* law, Work* work) except NULL nogil:
    cdef double first = law_next_kink(law, 0), t = first
    cdef size_t room = 0
    while t < INFINITY:
        room, t = room + 1, law_next_kink(law, t)
    cdef Stops* stops = new_stops(room, work)
    t = first
    while t < INFINITY:
        add_stop(stops, t)
        t = law_next_kink(law, t)
    return stops


cdef Stops* kinks_after(const Law* law, double age, Work* work) except? <Stops*>1 nogil:
    if law_next_kink(law, age) == INFINITY:
        return NULL
    cdef Stops* kinks = kink_stops(law, work)
    cdef int i
    for i in range(kinks.n):
        kinks.at[i] -= age
    return kinks


cdef Stops* with_left_limits(Stops* grid, const Law* law, Work* work) except NULL nogil:
    if law_next_kink(law, 0) == INFINITY:
        return grid
    cdef Stops* kinks = kink_stops(law, work)
    cdef int i
    for i in range(kinks.n):
        kinks.at[i] *= 1 - 1e-12
    return merge_stops(grid, kinks, work)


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


cdef int sample_far(void* law, const double* t, double* values) except -1 nogil:
    cdef double h[ORDER]
    cdef int i
    law_hazards(<const Law*>law, t, ORDER, values, h)
    for i in range(ORDER):
        values[i] = 1 + min(values[i], 1e300)
    block_log(values, ORDER, values)
    return 0


cdef Stops* far_tail(const Law* law, Work* work) except NULL nogil:
    """Times from the middle on: several in each panel of log(1 + H), and at most a factor of 3 apart.

    H only rises, so no turn of the hazard that changes it can hide between the nodes of that mesh.
    """
    cdef double middle = law_middle(law), last = law_doubts(law).last
    cdef double end = min(last if last < INFINITY else 1e14 * law_reach(law), law_end(law), 1e300)
    cdef Tolerance tolerance = Tolerance(max(1e-10, 100 * law_error(law)), 1, False)
    cdef Stops* kinks = kink_stops(law, work)
    cdef Curve* mesh = scratch_curve(work)
    append_constant(mesh, middle, 0, work)
    mesh.step = middle
    while curve_end(mesh) < end and mesh.n < MOST_FAR_PANELS and value_at(mesh, INFINITY) < 500:
        fit_next(mesh, sample_far, <void*>law, tolerance, kinks, end, work)
    return merge_stops(breaks(mesh, 8, work), geometric_grid(middle, end, 3, work), work)


cdef const Stops* hazard_grid(const Law* law, const Curve* curve, bint far, Work* work) except NULL nogil:
    cdef HazardShape shape = law_hazard_shape(law)
    if shape != IRREGULAR:
        return breaks(curve, 4 if shape == HUMPED else 1, work)
    cdef Key key
    start_key(&key, &GRID)
    key_address(&key, curve)
    key_number(&key, far)
    cdef Entry* entry = recall(work, &key)
    cdef Stops* fine
    if not entry.ready:
        fine = breaks(curve, 8, work)
        if far:
            fine = merge_stops(fine, far_tail(law, work), work)
        thinned(law, with_left_limits(fine, law, work), entry, work)
        entry.ready = True
    return <const Stops*>entry.block
