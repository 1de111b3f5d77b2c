"""The race of a failure and the N-th update, up to the age T. Their CDFs are F and G, and their tails S and R.

    at_age = S(T) R(T),   at_update = int_0^T S dG,   failure = int_0^T R dF,   length = int_0^T S R

The cost needs a chance only as far as its price makes it count. Here each must keep its own digits, so all four
curves are held to a relative error, each down to a floor that is lowered until it lies below the chances that rest
on it.
"""

from libc.math cimport INFINITY, fabs

from overhaul._ext.curves.curves cimport Stops, Tolerance, add_stop, new_stops, shared_floor, value_at, values_at
from overhaul._ext.curves.survival cimport Survival, chances_error, survival
from overhaul._ext.equations.sum_tails cimport Tail, repeated_tail
from overhaul._ext.equations.sums cimport Sum, repeated, usual_tolerance
from overhaul._ext.laws.law cimport is_fixed, just_before, law_doubts, law_end, law_sf, law_sum, law_values
from overhaul._ext.runtime.work cimport Curve, poll
from overhaul._ext.simd.panels cimport ORDER, gauss_rule

cdef double LOWEST_FLOOR = 1e-39

cdef struct Clock:           # it rings after n draws, at shift + scale * Z, and by `last` for sure
    const Law* law
    double n, shift, scale, last
    Tolerance lower, upper   # of the CDF and the tail of Z, which are
    const Sum* sum
    const Tail* tail
    bint is_closed           # then `total` is the law of its time
    Law total


cdef Clock clock_of(const Law* law, double n) noexcept nogil:
    cdef Clock clock = Clock(law, n, n * law.shift, law.scale, n * law_end(law), usual_tolerance(), usual_tolerance(),
                             NULL, NULL, False, law[0])
    clock.is_closed = n == 1 or law_sum(law, n, &clock.total)
    return clock


cdef int wind(Clock* clock, Work* work) except -1 nogil:
    clock.sum = repeated(clock.law, <long>clock.n, clock.lower, work)
    clock.tail = repeated_tail(clock.law, <long>clock.n, clock.upper, work)
    return 0


cdef double silent(const Clock* clock, double t) noexcept nogil:
    """The chance that it has not rung by t."""
    if clock.is_closed:
        return law_sf(&clock.total, t)
    return max(value_at(clock.tail.sf, (t - clock.shift) / clock.scale), 0.) if t > clock.shift else 1


cdef int before(const Curve* weight, const Clock* own, const Clock* other, double T, double* total,
                Work* work) except -1 nogil:
    """The integral of a curve of one clock's Z, up to T and while the other clock is silent.

    It is taken over Z, where a density that is infinite at its start loses nothing to the rounding of a shift.
    """
    cdef double lead = other.shift - own.shift, a = 0, b
    cdef double end = min((T - own.shift) / own.scale, (lead + other.scale * other.tail.end) / own.scale,
                          weight.panels[weight.n - 1].b, own.tail.end if weight == own.tail.sf else INFINITY)
    cdef Stops* mesh = new_stops(other.tail.sf.n, work)
    cdef double[ORDER] z, rule, y, values, chances
    cdef int i, j
    for i in range(other.tail.sf.n):
        add_stop(mesh, (lead + other.scale * other.tail.sf.panels[i].a) / own.scale)
    mesh = with_all(mesh, weight, work)
    total[0] = 0
    for i in range(mesh.n):
        b = min(mesh.at[i], end)
        if not b > a:
            continue
        poll(work)
        gauss_rule(a, b, z, rule)
        for j in range(ORDER):
            y[j] = (own.scale * z[j] - lead) / other.scale
        values_at(weight, z, ORDER, values)
        values_at(other.tail.sf, y, ORDER, chances)
        for j in range(ORDER):
            total[0] += rule[j] * values[j] * (chances[j] if y[j] > 0 else 1)
        a = b
    total[0] = max(total[0], 0.)
    return 0


cdef Stops* with_all(const Stops* stops, const Curve* curve, Work* work) except NULL nogil:
    """Unlike `merge_stops`, this keeps panels that are a few floats wide, which may hold some mass."""
    cdef Stops* mesh = new_stops(stops.n + curve.n, work)
    cdef int i, j = 0
    for i in range(curve.n):
        while j < stops.n and stops.at[j] < curve.panels[i].b:
            add_stop(mesh, stops.at[j])
            j += 1
        add_stop(mesh, curve.panels[i].b)
    return mesh


cdef bint lower_floor(Tolerance* tolerance, double least) noexcept nogil:
    """Whether it had to go down. A value far below the floor is noise, so it goes in steps."""
    if not least < 0.1 * tolerance.floor or tolerance.floor <= LOWEST_FLOOR:
        return False
    tolerance.floor = shared_floor(max(least, 1e-12 * tolerance.floor))
    return True


cdef bint race(Clock* failure, Clock* arrival, double T, Endings* out, Work* work) except -1 nogil:
    """Whether it must be run again, with the lower floors that the clocks now have."""
    cdef const Clock* early = failure if failure.shift <= arrival.shift else arrival
    cdef bint again = False
    wind(failure, work)
    wind(arrival, work)
    before(arrival.sum.pdf, arrival, failure, T, &out.at_update, work)
    before(failure.sum.pdf, failure, arrival, T, &out.failure, work)
    before(early.tail.sf, early, arrival if early == failure else failure, T, &out.length, work)
    out.length = min(T, early.shift) + early.scale * out.length
    out.at_age = silent(failure, T) * silent(arrival, T)
    # Below its floor a tail has only an absolute accuracy, which tells in the length if the other is very heavy.
    cdef double end = min(T, failure.shift + failure.scale * failure.tail.end,
                          arrival.shift + arrival.scale * arrival.tail.end)
    cdef double reach = end / out.length * max(silent(failure, end), silent(arrival, end))
    out.error = (max(failure.sum.error, failure.tail.error) + max(arrival.sum.error, arrival.tail.error)
                 + fabs(out.at_age + out.at_update + out.failure - 1)
                 + 1e-10 * max(failure.upper.floor, arrival.upper.floor) * reach)
    if arrival.shift < min(T, failure.last):
        again |= lower_floor(&arrival.lower, out.at_update) | lower_floor(&failure.upper, out.at_update)
    if failure.shift < min(T, arrival.last):
        again |= lower_floor(&failure.lower, out.failure) | lower_floor(&arrival.upper, out.failure)
    if not arrival.is_closed and T < min(arrival.last, failure.last):
        again |= lower_floor(&arrival.upper, silent(arrival, T))
    return again | lower_floor(&failure.upper, 0.1 / reach) | lower_floor(&arrival.upper, 0.1 / reach)


cdef double rough_tails(const Clock* first, const Clock* second, double T, double chance) noexcept nogil:
    """The relative error in the chance that one rings first, if tails are known only from samples."""
    cdef double doubt = first.n * law_doubts(first.law).lower + second.n * law_doubts(second.law).upper
    return doubt / max(chance, LOWEST_FLOOR) if first.shift < min(T, second.last) else 0


cdef int at_fixed_age(const Law* life, double T, Endings* out, Work* work) except -1 nogil:
    cdef Survival found
    survival(life, 0, &found, work)
    law_values(life, &T, 1, &out.at_age, &out.failure, NULL)
    out.length, out.at_update = value_at(found.area, T) if T < INFINITY else found.total, 0
    out.error = found.error + chances_error(life, T)
    return 0


cdef int endings(const Law* life, const Law* update, double age, double updates, Endings* out,
                 Work* work) except -1 nogil:
    if updates == INFINITY or age == 0:
        return at_fixed_age(life, age, out, work)
    if is_fixed(update):
        at_fixed_age(life, min(age, just_before(updates * update.shift)), out, work)
        if age > just_before(updates * update.shift):
            out.at_age, out.at_update = 0, out.at_age
        return 0
    cdef Clock failure = clock_of(life, 1), arrival = clock_of(update, updates)
    while race(&failure, &arrival, age, out, work):
        poll(work)
    out.error += rough_tails(&failure, &arrival, age, out.failure) + rough_tails(&arrival, &failure, age, out.at_update)
    if out.at_age > 0:
        out.error += (law_doubts(life).upper / silent(&failure, age)
                      + updates * law_doubts(update).upper / silent(&arrival, age))
    return 0
