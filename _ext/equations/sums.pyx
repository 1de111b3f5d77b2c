"""Sums of independent draws.

CDFs are what is approximated. They are bounded and monotone, so no feature can hide between nodes, and an error
passes through a convolution without growing.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, hypot, sqrt

from overhaul._ext.curves.convolution cimport convolve_at
from overhaul._ext.curves.curves cimport (
    Sampler, add_stop, append_constant, count, curve_end, differentiate, fit_next, key_tolerance, locate, panel_area,
    sort_stops, stretch, value_at,
)
from overhaul._ext.curves.grids cimport kink_stops
from overhaul._ext.laws.law cimport (
    key_law, law_end, law_error, law_middle, law_next_kink, law_sum, law_values, standard,
)
from overhaul._ext.runtime.work cimport Key, attach, key_number, new_curve, recall, start_key
from overhaul._ext.simd.panels cimport ORDER, Panel

cdef char REPEATED
cdef double SMOOTH_TERMS = 14  # a sum of more has no kink that a panel would notice

cdef struct Pair:
    const Sum* first
    const Sum* second
    Work* work


cdef bint add_kinks(Stops* out, int room, const Stops* first, const Stops* second) noexcept nogil:
    cdef int i, j
    if (count(first) + 1.) * (count(second) + 1.) + out.n > room:
        return False
    for i in range(-1, count(first)):
        for j in range(-1 if i >= 0 else 0, count(second)):
            add_stop(out, (first.at[i] if i >= 0 else 0) + (second.at[j] if j >= 0 else 0))
    sort_stops(out)
    return True


cdef Sum* start(Entry* entry, double middle, double terms, Work* work) except NULL nogil:
    cdef Sum* total = <Sum*>attach(entry, sizeof(Sum), work)
    total.cdf, total.pdf = new_curve(entry, work), new_curve(entry, work)
    total.middle, total.finest, total.terms, total.left_out = middle, middle, terms, 4e-15
    total.kinks = Stops(&total.kink_room[0], 0)
    total.cdf.step = middle
    return total


cdef double mass_of(const Curve* pdf) noexcept nogil:
    cdef double mass = 0
    cdef int i
    for i in range(pdf.n):
        mass += panel_area(pdf.panels + i)
    return mass


cdef double width_near(const Sum* term, double share) noexcept nogil:
    """Of its panel at a multiple of its middle."""
    cdef const Panel* panel = term.cdf.panels + min(locate(term.cdf, share * term.middle), term.cdf.n - 2)
    return panel.b - panel.a


cdef void follow_terms(Sum* total, const Pair* pair) noexcept nogil:
    """In its bulk, a sum needs panels about as wide as those of its terms together. A wider trial would be wasted."""
    cdef Curve* cdf = total.cdf
    cdef double share = 1.2 * curve_end(cdf) / total.middle, together
    if 0.35 < share < 3:
        together = hypot(width_near(pair.first, share), width_near(pair.second, share))
        cdf.step = min(cdf.step, 1.1 * max(together, curve_end(cdf) - cdf.panels[cdf.n - 1].a))


cdef int finish(Sum* total, Sampler sample, void* context, Tolerance tolerance, const Stops* stops, double end,
                Work* work) except -1 nogil:
    cdef Curve* cdf = total.cdf
    end = min(end, 1e300)
    while curve_end(cdf) < end and value_at(cdf, INFINITY) < 1 - total.left_out:
        if total.terms > 1:
            follow_terms(total, <const Pair*>context)
        if not fit_next(cdf, sample, context, tolerance, stops, end, work):
            cdf.error = INFINITY
            break
    total.end = curve_end(cdf)
    differentiate(total.pdf, cdf, 1, work)
    if total.end >= end and end < 1e300:  # where the density is infinite, the last float holds some mass
        total.pdf.panels[cdf.n - 1].c[0] += (1 - value_at(cdf, end)) / (end - cdf.panels[cdf.n - 1].a)
    total.mass, total.error = mass_of(total.pdf), cdf.error
    if not total.mass > 1 - 1e-10:  # a tail or a peak reaches beyond the range of floats
        total.error = max(total.error, 1 - total.mass)
    return append_constant(cdf, 1e306, 1, work)


cdef int sample_law(void* context, const double* t, double* values) except -1 nogil:
    law_values(<const Law*>context, t, ORDER, NULL, values, NULL)
    return 0


cdef Sum* single(Entry* entry, const Law* law, Tolerance tolerance, Work* work) except NULL nogil:
    if entry.ready:
        return <Sum*>entry.block
    cdef Sum* total = start(entry, law_middle(law), 1, work)
    cdef Stops* kinks = kink_stops(law, work)
    add_kinks(&total.kinks, MOST_KINKS, kinks, NULL)
    finish(total, sample_law, <void*>law, tolerance, kinks, law_end(law), work)
    total.error += law_error(law)
    entry.ready = True
    return total


cdef Sum* rescaled(Entry* entry, const Law* law, Tolerance tolerance, Work* work) except NULL nogil:
    cdef bint is_plain = law_next_kink(law, 0) == INFINITY and 1e-30 < law.scale < 1e30
    cdef const Sum* plain = repeated(law, 1, tolerance, work) if is_plain else NULL
    if plain == NULL or not 1e-200 < plain.cdf.panels[0].b <= plain.end < 1e200:
        return single(entry, law, tolerance, work)
    cdef Sum* total = start(entry, plain.middle * law.scale, 1, work)
    stretch(total.cdf, plain.cdf, law.scale, 0, work)
    total.cdf.n -= 1
    total.left_out = max(total.left_out, 0.05 * tolerance.rtol * tolerance.floor)
    while value_at(total.cdf, total.cdf.panels[total.cdf.n - 1].a) > 1 - total.left_out:
        total.cdf.n -= 1
    differentiate(total.pdf, total.cdf, 1, work)
    total.end, total.mass, total.error = curve_end(total.cdf), mass_of(total.pdf), plain.error
    append_constant(total.cdf, 1e306, 1, work)
    return total


cdef int sample_pair(void* context, const double* t, double* values) except -1 nogil:
    cdef Pair* pair = <Pair*>context
    cdef int i
    convolve_at(pair.first.cdf, pair.second.pdf, t, ORDER, values, pair.work)
    for i in range(ORDER):
        values[i] /= pair.second.mass
    return 0


cdef Sum* add(Entry* entry, const Sum* first, const Sum* second, Tolerance tolerance, Work* work) except NULL nogil:
    if entry.ready:
        return <Sum*>entry.block
    cdef Sum* total = start(entry, first.middle + second.middle, first.terms + second.terms, work)
    cdef Pair pair = Pair(first, second, work)
    total.finest, total.left_out = min(first.finest, second.finest), max(first.left_out, second.left_out)
    # At 0 a sum is smoother than its terms. But the mark that a short term leaves there must not fall between nodes.
    total.cdf.step = min(total.middle / 2, 10 * max(first.cdf.panels[0].b, second.cdf.panels[0].b))
    cdef double early = value_at(first.cdf, 2 * total.finest) * value_at(second.cdf, 2 * total.finest)
    if early > tolerance.rtol * tolerance.floor:
        total.cdf.step = min(total.cdf.step, 15 * total.finest)
    if total.terms <= SMOOTH_TERMS:
        add_kinks(&total.kinks, MOST_KINKS, &first.kinks, &second.kinks)
    finish(total, sample_pair, &pair, tolerance, &total.kinks, first.end + second.end, work)
    # Errors of interpolation oscillate, so a convolution averages them away. What adds up is rounding, and the
    # tails that were cut off.
    total.error += max(first.error, second.error) + 16 * DBL_EPSILON * sqrt(total.terms) + DBL_EPSILON * total.terms / 2
    entry.ready = True
    return total


cdef Sum* delay(Entry* entry, const Sum* first, double shift, Work* work) except NULL nogil:
    cdef Sum* total = start(entry, first.middle + shift, first.terms, work)
    cdef int i
    stretch(total.cdf, first.cdf, 1, shift, work)
    total.cdf.panels[0].c[0] = 0
    total.end, total.error, total.pdf = first.end + shift, first.error, NULL
    total.finest, total.left_out = first.finest, first.left_out
    add_stop(&total.kinks, shift)
    for i in range(min(first.kinks.n, MOST_KINKS - 1)):
        add_stop(&total.kinks, first.kinks.at[i] + shift)
    return total


cdef Sum* repeated(const Law* law, long n, Tolerance tolerance, Work* work) except NULL nogil:
    cdef Law plain = standard(law)
    cdef long part = 0 if law_sum(&plain, n, &plain) else n & -n if n & (n - 1) else n // 2
    cdef Key key
    start_key(&key, &REPEATED)
    key_law(&key, &plain)
    key_number(&key, n if part else 1)
    key_tolerance(&key, tolerance)
    cdef Entry* entry = recall(work, &key)
    if entry.ready or not part:
        return single(entry, &plain, tolerance, work)
    return add(entry, repeated(law, n - part, tolerance, work), repeated(law, part, tolerance, work), tolerance, work)
