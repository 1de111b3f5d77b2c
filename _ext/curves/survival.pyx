"""Survival functions as curves, and the means that are their areas."""

from libc.math cimport INFINITY, isnan

from overhaul._ext.curves.curves cimport Stops, Tolerance, append_constant, curve_end, fit_next, integrate
from overhaul._ext.curves.grids cimport kinks_after
from overhaul._ext.laws.law cimport (
    Doubts, closed_mean, is_fixed, key_law, law_doubts, law_end, law_error, law_gained, law_hazards, law_middle,
    law_values, standard,
)
from overhaul._ext.runtime.work cimport (
    Entry, Key, attach, key_number, new_curve, recall, release, scratch_curve, start_key,
)
from overhaul._ext.simd.panels cimport ORDER
from overhaul._ext.simd.vector cimport BLOCK, block_exp

cdef char SURVIVAL, PARTIAL, ROUGH
cdef double YOUNG = 30   # up to this H, the difference of two values of H is good to 1e-14

cdef struct Discounted:
    const Law* law
    double discount
    double last      # the value at the last point sampled
    double age       # from which the life is counted
    double hazard    # H there


cdef void gained_since(const Law* law, double age, double hazard, const double* t, int n, double* H) noexcept nogil:
    cdef double[BLOCK] ages, h
    cdef int i
    if hazard > YOUNG:
        law_gained(law, age, t, n, H, h)
        return
    for i in range(n):
        ages[i] = age + t[i]
    law_hazards(law, ages, n, H, h)
    for i in range(n):
        H[i] = max(H[i] - hazard, 0.)


cdef int sample(void* context, const double* t, double* values) except -1 nogil:
    cdef Discounted* job = <Discounted*>context
    cdef int i
    gained_since(job.law, job.age, job.hazard, t, ORDER, values)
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


cdef int follow(Curve* curve, Discounted* job, double reach, double end, double rtol, Work* work) except -1 nogil:
    """Fit the curve until it has passed `reach`, or has no area left."""
    cdef const Law* law = job.law
    cdef Stops* stops = kinks_after(law, job.age, work)
    curve.step = curve.step or min(law_middle(law), 1 / job.discount)
    end = min(end, law_end(law) - job.age, 1e250)
    if job.discount == 0 and law.shift > job.age:
        append_constant(curve, min(law.shift - job.age, end), 1, work)
    while curve_end(curve) < min(end, reach) and (job.last > 1e-17 or job.last * curve_end(curve) > 1e-17 * curve.area):
        if not fit_next(curve, sample, job, Tolerance(rtol, 0, True), stops, end, work):
            curve.error = INFINITY
            break
    return 0


cdef Entry* stored(const void* tag, const Law* law, double number, Work* work) except NULL nogil:
    cdef Key key
    start_key(&key, tag)
    key_law(&key, law)
    key_number(&key, number)
    return recall(work, &key)


cdef int survival(const Law* law, double discount, Survival* out, Work* work) except -1 nogil:
    cdef Entry* entry = stored(&SURVIVAL, law, discount, work)
    cdef Discounted job = Discounted(law, discount, 1, 0, 0)
    if not entry.ready:
        out.curve, out.area = new_curve(entry, work), new_curve(entry, work)
        follow(out.curve, &job, INFINITY, INFINITY, 3e-13, work)
        integrate(out.area, out.curve, work)
        out.total = out.curve.area
        if curve_end(out.curve) >= 1e250:
            out.total += tail_area(law, min(law_end(law), 1e250), job.last)
        out.error = out.curve.error + law_error(law) + 2e-14 + (law_doubts(law).area if discount == 0 else 0)
        (<Survival*>attach(entry, sizeof(Survival), work))[0] = out[0]
        entry.ready = True
    out[0] = (<const Survival*>entry.block)[0]
    return 0


cdef Curve* survival_until(const Law* law, double reach, bint rough, Work* work) except NULL nogil:
    cdef Entry* entry = stored(&ROUGH if rough else &PARTIAL, law, reach, work)
    cdef Discounted job = Discounted(law, 0, 1, 0, 0)
    if not entry.ready:
        follow(new_curve(entry, work), &job, reach * (1 + 1e-9), INFINITY, 1e-10 if rough else 3e-13, work)
        entry.ready = True
    return entry.curves


cdef double remaining_area(const Law* law, double age, double discount, double length, double* error,
                           Work* work) except -1 nogil:
    cdef Entry* mark = work.temporary
    cdef Curve* curve = scratch_curve(work)
    cdef Discounted job = Discounted(law, discount, 1, age, 0)
    cdef double h
    law_hazards(law, &age, 1, &job.hazard, &h)
    curve.step = min(max(age, law_middle(law)), 3 / (discount + (h if h < INFINITY else 0)))
    follow(curve, &job, INFINITY, length, 1e-12, work)
    cdef double area = curve.area + (tail_area(law, 1e250, job.last) if curve_end(curve) >= 1e250 else 0)
    error[0] = curve.error + 4 * law_error(law)
    release(work, mark)
    return area


cdef Curve* survival_curve(const Law* law, Work* work) except NULL nogil:
    cdef Survival found
    survival(law, 0, &found, work)
    return found.curve


cdef double law_mean(const Law* law, Work* work) except -1 nogil:
    cdef double mean = closed_mean(law)
    if not isnan(mean):
        return mean
    cdef Law plain = standard(law)
    cdef Survival found
    survival(&plain, 0, &found, work)
    return law.shift + law.scale * found.total


cdef double chances_error(const Law* law, double t) noexcept nogil:
    cdef Doubts doubts = law_doubts(law)
    cdef double S, F
    if not law.shift < t < law_end(law):
        return 0
    law_values(law, &t, 1, &S, &F, NULL)
    return doubts.lower / max(F, 1e-40) if F < S else doubts.upper / max(S, 1e-40)


cdef double mean_error(const Law* law, Work* work) except -1 nogil:
    if is_fixed(law) or (law.family.mean != NULL and (law.data == NULL or not isnan(closed_mean(law)))):
        return 1e-14
    cdef Law plain = standard(law)
    cdef Survival found
    survival(&plain, 0, &found, work)
    return found.error
