"""Units that already have an age."""

from libc.math cimport INFINITY, exp

from overhaul._ext.curves.curves cimport Stops, Tolerance, curve_end, fit_next, value_at
from overhaul._ext.curves.grids cimport kinks_after
from overhaul._ext.curves.survival cimport gained_since
from overhaul._ext.laws.law cimport (
    Doubts, law_cumulative, law_doubts, law_end, law_error, law_gained, law_hazards, law_middle, law_sf,
)
from overhaul._ext.runtime.fleet cimport doubles
from overhaul._ext.runtime.work cimport scratch_curve
from overhaul._ext.simd.panels cimport ORDER
from overhaul._ext.simd.vector cimport BLOCK, block_expm1


cdef int open_source(Source* source, list columns, Py_ssize_t stop) except -1:
    cdef double* row = <double*>&source.unit
    cdef int j
    if len(columns) != WIDTH:
        raise TypeError(f"a unit has {<int>WIDTH} columns, not {len(columns)}")
    for j in range(WIDTH):
        source.arrays[j] = NULL if isinstance(columns[j], float) else doubles(columns[j], stop)
        row[j] = columns[j] if source.arrays[j] == NULL else 0
    return 0


cdef const Unit* fetch(Source* source, Py_ssize_t i) noexcept nogil:
    cdef int j
    for j in range(WIDTH):
        if source.arrays[j] != NULL:
            (<double*>&source.unit)[j] = source.arrays[j][i] + 0.0  # not -0.0
    return &source.unit


cdef double hazard_so_far(const Law* law, double age, double unit) except -1 nogil:
    cdef double hazard = law_cumulative(law, age)
    if not hazard < 1e100:
        with gil:
            raise ValueError(f"current_age must be an age that a unit can reach under its life, got {age * unit:.15g}")
    return hazard


cdef double doubt_at(const Law* law, double age) noexcept nogil:
    cdef Doubts doubts = law_doubts(law)
    cdef double unknown = doubts.upper + (law_sf(law, doubts.last) if doubts.last < law_end(law) else 0)
    return INFINITY if age > doubts.last else unknown / law_sf(law, age) if unknown > 0 else 0


cdef void gains(const FirstLife* life, const double* t, int n, double* H) noexcept nogil:
    gained_since(life.law, life.age, life.hazard, t, n, H)


cdef void to_chances(double* H, int n) noexcept nogil:
    cdef int i
    for i in range(n):
        H[i] = -H[i]
    block_expm1(H, n, H)
    for i in range(n):
        H[i] = -H[i]


cdef void chances_of_failure(const FirstLife* life, const double* t, int n, double* chances) noexcept nogil:
    cdef double within[BLOCK]
    cdef double h
    cdef int i
    for i in range(n):
        within[i] = min(t[i], life.wait)
    gains(life, within, n, chances)
    for i in range(n):
        if within[i] == 0:
            chances[i] = 0
        elif chances[i] < 1e-4 * life.hazard:
            law_gained(life.law, life.age, within + i, 1, chances + i, &h)
    to_chances(chances, n)


cdef int sample(void* life, const double* t, double* values) except -1 nogil:
    gains(<const FirstLife*>life, t, ORDER, values)
    to_chances(values, ORDER)
    return 0


cdef int follow_first_life(FirstLife* out, const Law* law, const Unit* unit, double horizon, double widest,
                           double floor, Work* work) except -1 nogil:
    cdef double scale = unit.asset.life.scale, age = unit.current_age / scale, H, h
    out[0] = FirstLife(law, age, hazard_so_far(law, age, scale), unit.wait / scale, 1, scratch_curve(work), 0)
    if out.wait == 0:
        return 0
    gains(out, &out.wait, 1, &H)
    out.spared = exp(-H)
    law_hazards(law, &age, 1, &H, &h)
    cdef Tolerance tolerance = Tolerance(2e-12, max(floor, min(0.01 * out.hazard, 0.3)), False)
    cdef Stops* kinks = kinks_after(law, age, work)
    cdef Curve* failed = out.failed
    cdef double end = min(out.wait, horizon, law_end(law) - age), start
    failed.step = min(2 * age if age > 0 else law_middle(law) / 4, 2 / h if 0 < h < INFINITY else INFINITY)
    while curve_end(failed) < end and (failed.n == 0 or value_at(failed, INFINITY) < 1 - 1e-15):
        start = curve_end(failed)
        if not fit_next(failed, sample, out, tolerance, kinks,
                        min(end, start + widest) if start < 20 * widest else end, work):
            failed.error = INFINITY
            break
    out.error = failed.error + 4 * law_error(law) + doubt_at(law, age)
    return 0
