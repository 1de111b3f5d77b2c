"""Lower bounds on a law's hazard."""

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
