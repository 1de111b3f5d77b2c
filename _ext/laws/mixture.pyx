"""Mixtures: S is the weighted sum of the parts' own.

Among the units that reach an age, a part's weight is in proportion to its first weight times its S there. The sums
are kept relative to their largest term, so that the hazard holds where S underflows.
"""

from libc.math cimport INFINITY, exp, fabs, log

from overhaul._ext.laws.draws cimport Stream, uniform
from overhaul._ext.laws.hazards cimport hazards_to_values
from overhaul._ext.laws.law cimport (
    FALLING, IRREGULAR, Doubts, Family, HazardShape, Law, closed_mean, law_cumulative, law_doubts, law_draw, law_end,
    law_gained, law_inverse, register, standard,
)
from overhaul._ext.laws.parts cimport Part, all_parts, of_parts, parts_doubts, whole_of
from overhaul._ext.simd.vector cimport BLOCK, block_exp, block_log

cdef Family MIXTURE = of_parts()


cdef inline double log_weight(const Part* part, double age) noexcept nogil:
    return log(part.weight) - (law_cumulative(&part.law, age) if age > 0 else 0)


cdef void gained(const Law* law, double age, const double* z, int n, double* H, double* h) noexcept nogil:
    cdef double[BLOCK] own_H, own_h, share
    cdef double[BLOCK] top, total, rate   # log of the largest term of S; and S and f, over that term
    cdef double[BLOCK] failed             # F
    cdef double heaviest = -INFINITY, weights = 0, start, term
    cdef const Part* part
    cdef int i
    for part in whole_of(law).parts[:whole_of(law).n]:
        heaviest = max(heaviest, log_weight(part, age))
    for i in range(n):
        top[i], total[i], rate[i], failed[i], h[i] = -INFINITY, 0, 0, 0, INFINITY
    for part in whole_of(law).parts[:whole_of(law).n]:
        start = log_weight(part, age) - heaviest
        if not start > -INFINITY:
            continue
        term = exp(start)
        weights += term
        law_gained(&part.law, age, z, n, own_H, own_h)
        hazards_to_values(own_H, own_h, n, NULL, share, NULL)
        for i in range(n):
            failed[i] += term * share[i]
            h[i] = min(h[i], own_h[i])  # the limit, for where no part survives
            share[i] = -fabs(start - own_H[i] - top[i]) if own_H[i] < INFINITY else -INFINITY
        block_exp(share, n, share)
        for i in range(n):
            if start - own_H[i] > top[i]:
                top[i], total[i] = start - own_H[i], total[i] * share[i] + 1
                rate[i] = own_h[i] + (rate[i] * share[i] if share[i] > 0 else 0)
            elif share[i] > 0:
                total[i] += share[i]
                rate[i] += share[i] * own_h[i]
    for i in range(n):
        failed[i] /= weights
        share[i] = 1 - failed[i] if failed[i] < 0.5 else total[i] / weights
    block_log(share, n, own_H)
    for i in range(n):
        H[i] = (failed[i] + (share[i] - 1)) / share[i] - own_H[i] if failed[i] < 0.5 else -top[i] - own_H[i]
        h[i] = rate[i] / total[i] if total[i] > 0 else h[i]


cdef void hazards(const Law* law, const double* z, int n, double* H, double* h) noexcept nogil:
    gained(law, 0, z, n, H, h)


cdef double draw(const Law* law, Stream* stream) except -1 nogil:
    cdef const Part* part = whole_of(law).parts
    cdef double left = uniform(stream) - part.weight
    while left > 0 and part < whole_of(law).parts + whole_of(law).n - 1:
        part += 1
        left -= part.weight
    return law_draw(&part.law, stream)


cdef double mean(const Law* law) noexcept nogil:
    cdef const Part* part
    cdef double total = 0
    for part in whole_of(law).parts[:whole_of(law).n]:
        total += part.weight * closed_mean(&part.law)
    return total


cdef double end(const Law* law) noexcept nogil:
    cdef const Part* part
    cdef double last = 0
    for part in whole_of(law).parts[:whole_of(law).n]:
        last = max(last, law_end(&part.law))
    return last


cdef HazardShape hazard_shape(const Law* law) noexcept nogil:
    """The weak fail first, so even parts that all wear out can give a hazard that falls for a time."""
    return FALLING if all_parts(law, FALLING) else IRREGULAR


cdef Doubts doubts(const Law* law) noexcept nogil:
    """Past the end of its samples a part can only shrink, so it matters only once the whole is nearly as small."""
    cdef Doubts found = parts_doubts(law)
    cdef Law plain = standard(law)
    cdef const Part* part
    cdef double last
    found.last = INFINITY
    for part in whole_of(law).parts[:whole_of(law).n]:
        last = law_doubts(&part.law).last
        if last < INFINITY:
            found.last = min(found.last, max(last, law_inverse(&plain, max(law_cumulative(&part.law, last) - 40, 0.))))
    return found


MIXTURE.hazards, MIXTURE.gained, MIXTURE.draw, MIXTURE.mean, MIXTURE.end = hazards, gained, draw, mean, end
MIXTURE.hazard_shape, MIXTURE.doubts = hazard_shape, doubts
KIND = register(&MIXTURE)
