"""The two Volterra equations of the wear model. S is the survival function of a repair, and s = visits / rate.

Up to the threshold a, the chance that a repair from y ends above x is S(x - y) under "clip". Under "skip" it is
k(y) = S(a - y) - S(top - y) whatever x, and for restoring repairs it is k = 1. So the density f obeys

    f(x) = s(x) (p0 + int_0^x S(x - y) f(y) dy),   or   k f = s k (p0 + int_0^x k f),

both of the form that `volterra` solves. Above the threshold no repair starts, and f is a plain integral. The slope
of the mean life obeys the adjoint equation, which has the same form in the distance down from the threshold.
"""

from libc.math cimport exp

from overhaul._ext.curves.convolution cimport convolve, convolve_at
from overhaul._ext.curves.curves cimport (
    Tolerance, add_stop, append, append_constant, breaks, count, curve_end, fit, integrate, interpolate, locate,
    new_stops, panel_area, panel_nodes, sort_stops, value_at, values_at,
)
from overhaul._ext.curves.grids cimport kink_stops
from overhaul._ext.curves.survival cimport survival_until
from overhaul._ext.equations.volterra cimport Equation, solve
from overhaul._ext.laws.law cimport law_error, law_middle, law_values
from overhaul._ext.models.wear_rate cimport Travel, slowness, travel_time
from overhaul._ext.runtime.work cimport new_curve, refuse, scratch_curve
from overhaul._ext.simd.panels cimport ORDER, Panel

cdef struct Policy:
    const Wear* wear
    double visits, threshold
    double failed       # p0
    double beyond       # the rate, over that of visits, of repairs that would end above the top
    Curve* known        # what the function being fitted is made from


cdef int pose_wear(Wear* wear, WearRate rate, int rule, Law amount, double top, bint rough, Work* work) except -1 nogil:
    wear.rate, wear.rule, wear.amount, wear.top, wear.work = rate, rule, amount, top, work
    cdef const Travel* travel = travel_time(&rate, top, work)
    wear.travel, wear.slowness = travel.time, travel.slowness
    wear.rtol = 3e-9 if rough else 1e-12
    wear.rate_kinks = breaks(rate.curve, 1, work) if rate.curve != NULL else NULL
    wear.overshoot, wear.amount_kinks, wear.error = NULL, NULL, 1e-13 + (rate.curve.error if rate.curve != NULL else 0)
    wear.error += wear.travel.error
    if rule != RESTORE:
        wear.overshoot = survival_until(&amount, top, rough, work)
        wear.amount_kinks = kink_stops(&amount, work)
        wear.error += (area_error(wear.overshoot) if rough else wear.overshoot.error) + law_error(&amount)
    return 0


cdef Stops* state_kinks(const Wear* wear, double threshold, double origin, double sign) except NULL nogil:
    cdef int i, j, n = count(wear.rate_kinks), m = count(wear.amount_kinks)
    cdef int paired = n if n * m <= 64 else 0
    cdef Stops* stops = new_stops(n + (paired + 4) * m + 2, wear.work)
    cdef double amount, middle
    for i in range(n):
        add_stop(stops, sign * (wear.rate_kinks.at[i] - origin))
    for j in range(m):
        amount = wear.amount_kinks.at[j]
        add_stop(stops, sign * (amount - origin))
        add_stop(stops, sign * (threshold + amount - origin))
        add_stop(stops, sign * (threshold - amount - origin))
        add_stop(stops, sign * (wear.top - amount - origin))
        for i in range(paired):
            add_stop(stops, sign * (wear.rate_kinks.at[i] + sign * amount - origin))
    if wear.rule == SKIP:  # k is a bump, which could lie between nodes
        middle = law_middle(&wear.amount)
        add_stop(stops, sign * (threshold - middle - origin))
        add_stop(stops, sign * (wear.top - middle - origin))
    return sort_stops(stops)


cdef void accepted(const Policy* p, const double* x, double* k) noexcept nogil:
    """k at ORDER states. It is 1 under "clip", where S is in the kernel."""
    cdef double gaps[2 * ORDER]
    cdef double sf[2 * ORDER]
    cdef double cdf[2 * ORDER]
    cdef int i
    for i in range(ORDER):
        gaps[i], gaps[ORDER + i], k[i] = p.threshold - x[i], p.wear.top - x[i], 1
    if p.wear.rule == SKIP:
        law_values(&p.wear.amount, gaps, 2 * ORDER, sf, cdf, NULL)
        for i in range(ORDER):
            k[i] = sf[i] - sf[ORDER + i] if sf[i] < 0.5 else cdf[ORDER + i] - cdf[i]


cdef int density_coefficients(void* context, const double* x, double* g, double* c) except -1 nogil:
    cdef const Policy* p = <const Policy*>context
    cdef int i
    slowness(&p.wear.rate, x, g)
    accepted(p, x, c)
    for i in range(ORDER):
        g[i] = c[i] = p.visits * g[i] * c[i]
    return 0


cdef int sample_skip_density(void* context, const double* x, double* f) except -1 nogil:
    cdef const Policy* p = <const Policy*>context
    cdef double repairs[ORDER]
    cdef int i
    slowness(&p.wear.rate, x, f)
    values_at(p.known, x, ORDER, repairs)
    for i in range(ORDER):
        f[i] *= p.visits * (p.failed + repairs[i])
    return 0


cdef int sample_high_density(void* context, const double* distance, double* f) except -1 nogil:
    cdef const Policy* p = <const Policy*>context
    cdef double x[ORDER]
    cdef double crossing[ORDER]
    cdef int i
    for i in range(ORDER):
        x[i], crossing[i] = p.threshold + distance[i], p.known.area
    slowness(&p.wear.rate, x, f)
    if p.wear.rule != RESTORE:
        convolve_at(p.known, p.wear.overshoot, x, ORDER, crossing, p.wear.work)
    for i in range(ORDER):
        f[i] *= p.visits * (p.failed + (crossing[i] - p.beyond))
    return 0


cdef int check_visits(const Wear* wear, double visits) except -1 nogil:
    if visits * wear.travel.area > MOST_VISITS:
        refuse(wear.work, "interval is too short: a new unit wears out in {:.6g}, and that may hold at most {:,.0f} "
               "visits", wear.travel.area, MOST_VISITS)
    return 0


cdef int solve_low(Equation* equation, Policy* p, Stops* stops) except -1 nogil:
    cdef const Wear* wear = p.wear
    check_visits(wear, p.visits)
    equation.context, equation.kernel = p, wear.overshoot
    if wear.rule != CLIP:
        equation.kernel = scratch_curve(wear.work)
        append_constant(equation.kernel, 2 * wear.top, 1, wear.work)
    # At most, u grows by a factor e in the wear between two visits.
    equation.u.step = min(p.threshold, 2 * wear.top / (p.visits * wear.travel.area))
    return solve(equation, stops, p.threshold, wear.work)


cdef double low_density(const Wear* wear, double visits, double threshold, Curve* density) except? RAISED nogil:
    cdef Policy p = Policy(wear, visits, threshold, 1, 0, NULL)
    cdef Equation equation = Equation(density_coefficients, NULL, NULL, wear.rtol, True, density, 0)
    solve_low(&equation, &p, state_kinks(wear, threshold, 0, 1))
    return equation.log_weight


cdef int stationary(const Wear* wear, double visits, double threshold, bint by_area, Entry* entry,
                    Stationary* out) except -1 nogil:
    cdef Policy p = Policy(wear, visits, threshold, 1, 0, NULL)
    cdef Curve* low = new_curve(entry, wear.work)
    cdef Curve* high = new_curve(entry, wear.work)
    cdef double size
    cdef Equation equation = Equation(density_coefficients, NULL, NULL, 1e-12, by_area, low, 0)
    if wear.rule == SKIP:
        equation.u, equation.by_area = scratch_curve(wear.work), True
    solve_low(&equation, &p, state_kinks(wear, threshold, 0, 1))
    p.failed = exp(equation.log_weight)
    if wear.rule == SKIP:
        p.known = scratch_curve(wear.work)
        integrate(p.known, equation.u, wear.work)
        size = p.failed + p.known.area
        fit(low, sample_skip_density, &p, Tolerance(1e-12, size if by_area else 1e-20 * size / wear.top, by_area),
            breaks(equation.u, 1, wear.work), threshold, wear.work)
        p.beyond = convolve(low, wear.overshoot, wear.top, wear.work)
    p.known = low
    size = p.failed + low.area
    cdef const Panel* beside
    if wear.rule != RESTORE and threshold < curve_end(wear.overshoot):  # it varies about as fast as S does there
        beside = wear.overshoot.panels + locate(wear.overshoot, threshold)
        high.step = max(beside.b - beside.a, (wear.top - threshold) / 4)
    fit(high, sample_high_density, &p,
        Tolerance(1e-12, size if by_area else size * (1 + 1e-2 * visits * wear.travel.area) / wear.top, by_area),
        state_kinks(wear, threshold, threshold, 1), wear.top - threshold, wear.work)
    # Over many panels of steady growth, each hands its error on to the next.
    out[0] = Stationary(p.failed, low.area, size + high.area, low, high,
                        wear.error * (1 - equation.log_weight / 10) + equation.u.error + low.error + high.error)
    return 0


cdef int mirror(Curve* out, const Curve* curve, double low, double high, Work* work) except -1 nogil:
    cdef double x[ORDER]
    cdef double values[ORDER]
    cdef Curve one = curve[0]
    cdef Panel* panel
    cdef int i, j
    for i in range(curve.n - 1, -1, -1):
        if curve.panels[i].b > low and high - max(curve.panels[i].a, low) > curve_end(out):
            one.panels, one.n = curve.panels + i, 1
            panel = append(out, curve_end(out), high - max(curve.panels[i].a, low), work)
            panel_nodes(panel, x)
            for j in range(ORDER):
                x[j] = high - x[j]
            values_at(&one, x, ORDER, values)
            interpolate(values, panel.c)
            out.area += panel_area(panel)
    return 0


cdef int life_coefficients(void* context, const double* distance, double* g, double* c) except -1 nogil:
    """rate L' = 1 + visits * (the mean time that a repair adds), of which the part above the threshold is known."""
    cdef const Policy* p = <const Policy*>context
    cdef const Wear* wear = p.wear
    cdef double x[ORDER]
    cdef double gained = p.known.area, room
    cdef int i
    for i in range(ORDER):
        x[i] = p.threshold - distance[i]
    slowness(&wear.rate, x, g)
    accepted(p, x, c)
    for i in range(ORDER):
        room = wear.top - p.threshold + distance[i]
        if wear.rule != RESTORE:
            gained = convolve(p.known, wear.overshoot, room, wear.work)
        if wear.rule == SKIP:
            gained -= value_at(wear.overshoot, room) * p.known.area if room < curve_end(wear.overshoot) else 0
        c[i] *= p.visits * g[i]
        g[i] *= 1 + p.visits * gained
    return 0


cdef int low_life(const Wear* wear, double visits, double threshold, Entry* entry, LowLife* out) except -1 nogil:
    cdef Policy p = Policy(wear, visits, threshold, 0, 0, scratch_curve(wear.work))
    cdef Equation equation = Equation(life_coefficients, NULL, NULL, 1e-12, False, scratch_curve(wear.work), 0)
    cdef Curve* slope = scratch_curve(wear.work)
    mirror(p.known, wear.slowness, threshold, wear.top, wear.work)
    solve_low(&equation, &p, state_kinks(wear, threshold, threshold, -1))
    mirror(slope, equation.u, 0, threshold, wear.work)
    out[0] = LowLife(new_curve(entry, wear.work), -equation.log_weight,
                     wear.error * (1 - equation.log_weight / 10) + equation.u.error)
    return integrate(out.curve, slope, wear.work)
