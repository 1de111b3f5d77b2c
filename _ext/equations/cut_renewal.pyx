"""The renewal equation of age replacement.

A unit serves for min(life, A), which has an atom p = S(A). With u the density of the replacements that are no atoms,

    int_0^t S(t - y) 1{t - y < A} u(y) dy = 1 - p^k S(t - k A),   k = floor(t / A).

The right side is the chance of a failure by t. So this is the equation of renewal.pyx, and it looks back one period
only. u starts afresh at each multiple of A, but p^k times as strongly.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, exp, expm1, floor, fmod

from overhaul._ext.curves.curves cimport (
    MOST_PANELS, Tolerance, add_stop, append, append_constant, curve_end, integrate, interpolate, multiply, panel_nodes,
    shared_floor, sort_stops, value_at,
)
from overhaul._ext.curves.grids cimport kink_stops
from overhaul._ext.curves.survival cimport Survival, survival
from overhaul._ext.equations.renewal cimport renew_once, start_renewal
from overhaul._ext.laws.law cimport key_law, law_cumulative
from overhaul._ext.runtime.work cimport (
    Entry, Key, attach, key_address, key_number, new_curve, recall, scratch_curve, start_key,
)
from overhaul._ext.simd.panels cimport ORDER, Panel

cdef enum:
    FEW_KINKS = 128

cdef char CUT, RENEWAL, DISCOUNTED
cdef double FADED = 34   # e to the minus this is lost in rounding


cdef int truncate(Curve* out, const Curve* curve, double end, Work* work) except -1 nogil:
    cdef Curve* box = scratch_curve(work)
    append_constant(box, end, 1, work)
    return multiply(out, curve, box, work)


cdef int fold_kinks(CutRenewal* cut, Stops* own, Entry* entry, Work* work) except -1 nogil:
    cdef Stops* kinks = &cut.renewal.kinks if cut.renewal.kinks.n <= FEW_KINKS else own
    cdef double* room = <double*>attach(entry, 2 * kinks.n * sizeof(double), work)
    cdef int i
    cut.kinks, cut.current = Stops(room, 0), Stops(room + kinks.n, 0)
    for i in range(kinks.n):
        add_stop(&cut.kinks, fmod(kinks.at[i], cut.age))
    sort_stops(&cut.kinks)
    return 0


cdef inline Entry* part_of(const CutRenewal* cut, const void* tag, double number, double other,
                           Work* work) except NULL nogil:
    cdef Key key
    start_key(&key, tag)
    key_address(&key, cut)
    key_number(&key, number)
    key_number(&key, other)
    return recall(work, &key)


cdef CutRenewal* cut_renewal(const Law* law, double age, Work* work) except NULL nogil:
    cdef Key key
    start_key(&key, &CUT)
    key_law(&key, law)
    key_number(&key, age)
    cdef Entry* entry = recall(work, &key)
    cdef CutRenewal* cut = <CutRenewal*>entry.block
    if entry.ready:
        cut.renewal.law = law[0]
        return cut
    cut = <CutRenewal*>attach(entry, sizeof(CutRenewal), work)
    cut.age, cut.hazard = age, law_cumulative(law, age)
    cdef Stops* kinks = kink_stops(law, work)
    cdef Survival whole
    cdef Curve* serving = new_curve(entry, work)
    survival(law, 0, &whole, work)
    truncate(serving, whole.curve, min(age, 1e300), work)
    while kinks.n and kinks.at[kinks.n - 1] >= age:
        kinks.n -= 1
    cut.renewal = start_renewal(part_of(cut, &RENEWAL, 0, 0, work), serving, law, kinks,
                                value_at(whole.area, age) if age < INFINITY else whole.total, whole.error,
                                Tolerance(1e-12 if cut.hazard > 0.01 else 2e-13,  # then failures are a small difference
                                          max(shared_floor(-expm1(-cut.hazard)), 1e-14), False), work)
    if cut.hazard < FADED:
        cut.renewal.period, cut.renewal.period_hazard = age, cut.hazard
        fold_kinks(cut, kinks, part_of(cut, &CUT, 0, 0, work), work)
    if cut.hazard == 0:  # no unit fails
        cut.renewal.rate, cut.renewal.settled = 0, True
    entry.ready = True
    return cut


cdef const Stops* next_stops(CutRenewal* cut, Curve* curve, double* end) noexcept nogil:
    cdef double periods = floor(curve_end(curve) / cut.age * (1 + 4 * DBL_EPSILON))
    cdef int i
    if cut.hazard >= FADED or periods * cut.hazard >= FADED:
        end[0] = INFINITY
        return &cut.renewal.kinks
    curve.crawl = 0   # its panels are narrow beside the time, but that is no sign of noise
    end[0], cut.current.n = (periods + 1) * cut.age, 0
    for i in range(cut.kinks.n):
        add_stop(&cut.current, periods * cut.age + cut.kinks.at[i])
    return &cut.current


cdef int discount_curve(Curve* out, double discount, double end, Work* work) except -1 nogil:
    cdef double[ORDER] t, values
    cdef Panel* panel
    cdef int i
    while curve_end(out) < min(end, 2 * FADED / discount):
        panel = append(out, curve_end(out), (out.n + 1) * min(2 / discount, 1e300), work)
        panel_nodes(panel, t)
        for i in range(ORDER):
            values[i] = exp(-discount * t[i])
        interpolate(values, panel.c)
    return 0


cdef bint counts_until(CutRenewal* cut, double t, double discount, Counts* out, Work* work) except -1 nogil:
    cdef Renewal* renewal = cut.renewal
    cdef const Stops* stops
    cdef double end
    # Each period takes a panel at least, until the atoms have faded.
    if cut.hazard > 0 and (t > min(renewal.horizon, 1e290) or min(t / cut.age, FADED / cut.hazard) > MOST_PANELS):
        return False
    while not renewal.settled and (curve_end(renewal.density) < t or renewal.density.n == 0):
        stops = next_stops(cut, renewal.density, &end)
        if not renew_once(renewal, stops, end, work):
            return False
    if renewal.settled and curve_end(renewal.density) < 1e291:
        append_constant(renewal.density, 1e291, renewal.rate, work)
    integrate(renewal.count, renewal.density, work)
    out[0] = Counts(renewal.density, renewal.count)
    if discount == 0:
        return True
    cdef Entry* entry = part_of(cut, &DISCOUNTED, discount, renewal.density.n, work)
    cdef Curve* factor
    if not entry.ready:
        out[0], factor = Counts(new_curve(entry, work), new_curve(entry, work)), scratch_curve(work)
        discount_curve(factor, discount, curve_end(renewal.density), work)
        multiply(out.density, renewal.density, factor, work)
        integrate(out.count, out.density, work)
        (<Counts*>attach(entry, sizeof(Counts), work))[0] = out[0]
        entry.ready = True
    out[0] = (<const Counts*>entry.block)[0]
    return True
