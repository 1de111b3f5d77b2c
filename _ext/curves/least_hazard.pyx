"""Lower bounds on a law's hazard, and its slope at age 0."""

from libc.math cimport INFINITY, NAN, copysign, fabs

from overhaul._ext.curves.curves cimport count
from overhaul._ext.curves.grids cimport hazard_grid
from overhaul._ext.curves.survival cimport survival_curve
from overhaul._ext.laws.law cimport IRREGULAR, law_hazard_limit, law_hazard_shape, law_hazards
from overhaul._ext.runtime.work cimport scratch
from overhaul._ext.simd.vector cimport BLOCK


cdef int survey_hazard(LeastHazard* out, const Law* law, Work* work) except -1 nogil:
    out[0] = LeastHazard(law, law_hazard_shape(law), law_hazard_limit(law), NULL, NULL)
    if out.shape != IRREGULAR:
        return 0
    out.grid = hazard_grid(law, survival_curve(law, work), True, work)
    cdef int i = 0, n = out.grid.n
    cdef double* h = <double*>scratch(work, 2 * (n + 1) * sizeof(double))
    cdef double H[BLOCK]
    cdef bint dips
    while i < n:
        law_hazards(law, out.grid.at + i, min(<int>BLOCK, n - i), H, h + i)
        i += BLOCK
    out.later = h + n + 1
    out.later[n] = h[n] = out.limit
    for i in range(n - 1, -1, -1):
        dips = i > 0 and h[i] < (1 - 1e-9) * min(h[i - 1], h[i + 1])   # and its bottom may lie between points
        out.later[i] = min(out.later[i + 1], 0.9 * h[i] if dips else h[i])
    return 0


cdef double least_hazard(const LeastHazard* survey, double age) noexcept nogil:
    cdef int low = 0, high = count(survey.grid), middle
    cdef double H, h
    law_hazards(survey.law, &age, 1, &H, &h)
    if survey.grid == NULL:
        return min(h, survey.limit)
    while low < high:
        middle = (low + high) // 2
        if survey.grid.at[middle] >= age:
            high = middle
        else:
            low = middle + 1
    return min(h, survey.later[low])


cdef double hazard_slope(const Law* law) noexcept nogil:
    """At age 0. The chords from there are taken to differ from their limit by a power of the age."""
    cdef double[5] t, H, h, chord
    cdef double[2] limit
    cdef double near, far
    cdef int i
    t[0] = 0
    law_hazards(law, t, 1, H, h)
    if h[0] == INFINITY:
        return -INFINITY
    for i in range(1, 5):   # a hazard that starts at 0 loses no digits, however short the chord
        t[i] = law.scale * 0.25 ** i * (1e-3 if h[0] > 0 else 1e-40)
    law_hazards(law, t, 5, H, h)
    for i in range(1, 5):
        chord[i] = (h[i] - h[0]) / t[i]
    cdef double size = fabs(chord[4]) + h[0] / law.scale
    if fabs(chord[4] - chord[1]) <= 1e-8 * size:
        return chord[1]
    for i in range(2):
        far, near = chord[i + 2] - chord[i + 1], chord[i + 3] - chord[i + 2]
        if not 0 < near / far < 3.5:   # 4 is a jump at 0, which is more likely the error of a table
            return NAN
        limit[i] = chord[i + 3] + near * near / (far - near) if near / far < 1 else copysign(INFINITY, near)
    if h[0] == 0 and fabs(limit[1]) < INFINITY and fabs(limit[1]) < 1e-3 * size:
        return 0
    return limit[1] if limit[0] == limit[1] or fabs(limit[0] - limit[1]) <= 1e-6 * size < INFINITY else NAN


cdef double slope_at_zero(const Law* law, double cost) noexcept nogil:
    return cost * hazard_slope(law) / 2 if cost > 0 else 0
