"""Wear rates as curves."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from overhaul._ext.curves.curves cimport (
    Stops, Tolerance, add_stop, append, breaks, curve_end, excess, fit, fit_next, integrate, interpolate, locate,
    new_stops, panel_nodes, sort_stops, values_at,
)
from overhaul._ext.runtime.fleet cimport Resource, Workspace, doubles
from overhaul._ext.runtime.work cimport (
    Entry, Key, attach, key_address, key_number, new_curve, recall, scratch_curve, start_key,
)
from overhaul._ext.simd.panels cimport ORDER, Panel, series_across, series_values
from overhaul._ext.simd.vector cimport block_within

import numpy as np

cdef object empty = np.empty

cdef enum:
    PROBES = 496
    MOST_PANELS = 20000

cdef char TRAVEL
cdef double RTOL = 2e-13


cdef class RateCurve(Resource):
    cdef Workspace space
    cdef Curve* curve
    cdef object function

    def __cinit__(self):
        self.space = Workspace()
        self.data = self.curve = scratch_curve(&self.space.work)

    def join(self, states, values):
        """Be linear between the points. States rise from 0, and a repeated one is a jump."""
        cdef Py_ssize_t i, n = len(states)
        cdef const double* x = doubles(states, n)
        cdef const double* y = doubles(values, n)
        cdef Panel* panel
        for i in range(1, n):
            if x[i] > x[i - 1]:
                panel = append(self.curve, x[i - 1], x[i], &self.space.work)
                memset(panel.c, 0, ORDER * sizeof(double))
                panel.c[0], panel.c[1] = (y[i] + y[i - 1]) / 2, (y[i] - y[i - 1]) / 2
                self.curve.error = max(self.curve.error, DBL_EPSILON * max(y[i] / y[i - 1], y[i - 1] / y[i]))

    def sample(self, function, double top):
        """Follow a function on (0, top] that maps an array to a float64 array of positive numbers.

        The first call takes the nodes of one panel, which is enough for most rates, and evenly spread probes. The
        curve must pass through those, so a feature that lies between nodes is still found.
        """
        cdef Work* work = &self.space.work
        cdef Panel* whole = append(self.curve, 0, top, work)
        points = empty(ORDER + PROBES)
        cdef double* x = doubles(points, ORDER + PROBES)
        cdef double blur
        cdef int i
        panel_nodes(whole, x)
        x[0] = 1e-100 * top
        for i in range(PROBES):
            x[ORDER + i] = top * ((i + 0.5) * (1. / PROBES))
        returned = function(points)
        cdef const double* y = doubles(returned, ORDER + PROBES)
        if y[0] < 1e-12 * y[ORDER]:
            raise ValueError(f"wear_rate must be positive, but it falls to {y[0]:.3g} as the state nears 0")
        interpolate(y, whole.c)
        if panel_fits(whole, y) and meets_probes(whole, x + ORDER, y + ORDER):
            return
        self.function = function
        cdef Stops* stops = new_stops(4 * PROBES, work)
        for _ in range(4):
            self.curve.n, self.curve.step, self.curve.error = 0, top, 0
            while curve_end(self.curve) < top:
                fit_next(self.curve, call_back, <void*>self, Tolerance(RTOL, 0, False), stops, top, work)
                if self.curve.n > MOST_PANELS:
                    raise ValueError(f"wear_rate is too rough: it needs more than {<int>MOST_PANELS:,} polynomial "
                                     "pieces. Compute it in double precision, or give it as Piecewise")
            if missed(self.curve, x + ORDER, y + ORDER, stops) == 0:
                break
        self.function = None
        for whole in self.curve.panels[:self.curve.n]:
            # Next to a zero, the rounding of the state moves the rate by a good part of itself.
            blur = DBL_EPSILON * whole.b * fabs(whole.c[1]) / ((whole.b - whole.a) * whole.c[0])
            if whole.c[0] < 1e-12 * y[ORDER // 2] and blur > 1e-4:
                raise ValueError(f"wear_rate must be positive, but it falls to 0 at state {whole.a:g}")
            if whole.b - whole.a > 1e-9 * whole.b:
                self.curve.error = max(self.curve.error, blur)
        merge_panels(self.curve)


cdef int call_back(void* rate, const double* x, double* values) except -1 nogil:
    cdef double* target
    cdef int i
    with gil:
        points = empty(ORDER)
        target = doubles(points, ORDER)
        for i in range(ORDER):
            target[i] = x[i] if x[i] > 0 else 1e-100 * x[ORDER - 1]
        returned = (<RateCurve>rate).function(points)
        target = doubles(returned, ORDER)
        for i in range(ORDER):
            values[i] = target[i]
    return 0


cdef bint panel_fits(const Panel* panel, const double* values) noexcept nogil:
    cdef double least = values[0]
    cdef int i
    for i in range(ORDER):
        least = min(least, values[i])
    return excess(panel, values, least, RTOL) <= 1


cdef inline double miss(double fitted, double probe) noexcept nogil:
    return fabs(fitted - probe) - 100 * RTOL * probe


cdef bint meets_probes(const Panel* panel, const double* x, const double* y) noexcept nogil:
    cdef double fitted[PROBES]
    cdef int i
    series_across(panel.c, panel.a, panel.b - panel.a, NULL, x, PROBES, fitted)
    for i in range(PROBES):
        fitted[i] = miss(fitted[i], y[i])
    return block_within(fitted, PROBES, -INFINITY, 0, NULL)


cdef int missed(const Curve* curve, const double* x, const double* y, Stops* stops) noexcept nogil:
    """Count the probes that the curve misses, and make stops of them."""
    cdef double fitted[PROBES]
    cdef int i, n = 0
    values_at(curve, x, PROBES, fitted)
    for i in range(PROBES):
        if miss(fitted[i], y[i]) > 0:
            n += 1
            add_stop(stops, x[i])
    sort_stops(stops)
    return n


cdef void merge_panels(Curve* curve) noexcept nogil:
    """Undo the many halvings by which a kink was found, since every panel costs each solve a panel of its own."""
    cdef double x[ORDER]
    cdef double values[ORDER]
    cdef Curve rest = curve[0]
    cdef Panel merged, best
    cdef int i, kept = 0, first = 0, last
    cdef bint close
    while first < curve.n:
        best, last = curve.panels[first], first
        rest.panels, rest.n = curve.panels + first, curve.n - first
        while last + 1 < curve.n:
            merged.a, merged.b = best.a, curve.panels[last + 1].b
            panel_nodes(&merged, x)
            values_at(&rest, x, ORDER, values)
            interpolate(values, merged.c)
            close = panel_fits(&merged, values)
            for i in range(first, last + 2):
                close = close and agree(&merged, curve.panels + i)
            if not close:
                break
            best, last = merged, last + 1
        curve.panels[kept] = best
        kept, first = kept + 1, last + 1
    curve.n = kept


cdef bint agree(const Panel* merged, const Panel* part) noexcept nogil:
    cdef double z = (part.a + part.b - 2 * merged.a) / (merged.b - merged.a) - 1, middle = 0, first, second
    series_values(merged.c, &z, 1, &first)
    series_values(part.c, &middle, 1, &second)
    return fabs(first - second) <= 4 * RTOL * second


cdef WearRate open_rate(const RateRow* row, Work* work) noexcept nogil:
    cdef WearRate rate = WearRate(row.factor, NULL)
    if row.resource >= 0:
        rate.curve = <const Curve*>work.resources[<int>row.resource]
    return rate


cdef void slowness(const WearRate* rate, const double* x, double* values) noexcept nogil:
    cdef Curve one
    cdef int i
    if rate.curve != NULL:
        one = rate.curve[0]
        one.panels, one.n = rate.curve.panels + locate(rate.curve, x[ORDER // 2]), 1
        values_at(&one, x, ORDER, values)
    for i in range(ORDER):
        values[i] = 1 / (rate.factor * (values[i] if rate.curve != NULL else 1))


cdef int sample_slowness(void* rate, const double* x, double* values) except -1 nogil:
    slowness(<const WearRate*>rate, x, values)
    return 0


cdef const Travel* travel_time(const WearRate* rate, double top, Work* work) except NULL nogil:
    cdef Key key
    start_key(&key, &TRAVEL)
    key_number(&key, rate.factor)
    key_address(&key, rate.curve)
    key_number(&key, top)
    cdef Entry* entry = recall(work, &key)
    cdef Travel* travel = <Travel*>entry.block
    if not entry.ready:
        travel = <Travel*>attach(entry, sizeof(Travel), work)
        travel[0] = Travel(new_curve(entry, work), new_curve(entry, work))
        fit(travel.slowness, sample_slowness, <void*>rate, Tolerance(1e-12, 0, False),
            breaks(rate.curve, 1, work) if rate.curve != NULL else NULL, top, work)
        integrate(travel.time, travel.slowness, work)
        entry.ready = True
    return travel
