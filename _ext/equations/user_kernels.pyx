"""Volterra equations whose kernel is a Python function.

For each node x of a trial panel, s -> K(x, x - s) is fitted with a curve of its own, which turns the integral into
a convolution of two curves. The sixteen fits are refined together, so the function is called about once a panel.
Curves start at 0 here: their variable is x - a.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, frexp, ldexp, log2
from libc.stdlib cimport qsort
from libc.string cimport memset

from overhaul._ext.curves.convolution cimport convolve
from overhaul._ext.curves.curves cimport (
    Stops, add_stop, advance, append, curve_end, excess, interpolate, last_terms, locate, new_stops, panel_area,
    panel_nodes,
)
from overhaul._ext.equations.solutions cimport SolvedFunction
from overhaul._ext.equations.volterra cimport collocation_row, solve_panel
from overhaul._ext.runtime.fleet cimport doubles
from overhaul._ext.runtime.work cimport Curve, Entry, release, scratch_curve
from overhaul._ext.simd.panels cimport ORDER, Panel

import numpy as np

cdef enum:
    MOST_PANELS = 1500       # of a solution
    SURVEY = 16              # slices start in pieces no longer than this share of the range
    MOST_SLICE_PANELS = 4000
    MOST_POINTS = 50000000   # at which one solve calls the kernel


cdef int compare(const void* first, const void* second) noexcept nogil:
    cdef double x = (<const Panel*>first).a, y = (<const Panel*>second).a
    return (x > y) - (x < y)


cdef class Solution(SolvedFunction):
    """u = forcing + K u on [a, b]; or, given `source`, u = K source. Functions map arrays to float64 arrays."""

    cdef object kernel, forcing
    cdef Solution source
    cdef Stops* stops
    cdef double b, rtol, kernel_error, points
    cdef double singular   # 0, or the stretch by the diagonal that is extrapolated, as a share of x
    cdef double largest    # of the forcing, or of K source, at any node tried
    cdef double mass       # the integral of |u| so far
    cdef double noise      # that the rounding of y leaves in the current slices' integrals, per unit of u
    cdef double weight     # the largest integral of |K| over those slices
    cdef double blur       # a solution that starts as a power of x - a is let go this close to a

    def __cinit__(self, kernel, forcing, Solution source, double a, double b, breakpoints, double rtol,
                  double singular, double first_step, double widest=INFINITY):
        cdef const Panel* last
        cdef double unresolved = 0, noise = 0
        self.kernel, self.forcing, self.source = kernel, forcing, source
        self.a, self.b, self.rtol, self.singular = a, b, rtol, singular
        self.blur = 1e-32 * (b - a) + 4 * DBL_EPSILON * fabs(a)
        self.u.step = first_step
        self.stops = new_stops(len(breakpoints), self.work)
        for point in breakpoints:
            add_stop(self.stops, point - a)
        while curve_end(self.u) < b - a:
            if self.u.n >= MOST_PANELS or self.points > MOST_POINTS:
                raise ValueError(f"the solution needs more than {<int>MOST_PANELS:,} panels or {<int>MOST_POINTS:,} "
                                 f"values of the kernel, and stopped at x = {a + curve_end(self.u):.6g}: shorten "
                                 "[a, b], give the breakpoints of kernel and forcing, or loosen rtol")
            self.u.step = min(self.u.step, widest)
            advance(self.u, trial, <void*>self, rtol, self.stops, b - a, self.work)
            noise = max(noise, self.noise)
            last = self.u.panels + self.u.n - 1
            self.mass += (fabs(last.c[0]) + fabs(last.c[1]) / 2) * (last.b - last.a)
            if last.b - last.a < 64 * DBL_EPSILON * (fabs(a) + last.b) or (self.u.n == 1 and last.b < 1e4 * self.blur):
                unresolved += fabs(panel_area(last))
            if not fabs(last.c[0]) < 1e300:
                raise ValueError(f"the solution overflows at x = {a + curve_end(self.u):.6g}: shorten [a, b]")
            if self.u.error > 1e-3 and self.u.n > 200:
                raise ValueError(f"kernel or forcing is too singular near x = {a + curve_end(self.u):.6g}")
        self.error = self.u.error + self.kernel_error + 2 * noise + (unresolved / self.mass if unresolved else 0)
        self.kernel = self.forcing = self.source = None

    cdef object call_kernel(self, const double* x, const Curve* pending):
        """K at the nodes of the pending panels, whose `base` is the number of their row."""
        cdef Py_ssize_t n = pending.n * ORDER
        xs, ys = np.empty(n), np.empty(n)
        cdef double* first = doubles(xs, n)
        cdef double* second = doubles(ys, n)
        cdef const Panel* panel
        cdef double at, margin
        cdef int j
        for panel in pending.panels[:pending.n]:
            at = self.a + x[<int>panel.base]
            # Stay inside the panel after rounding, and so on one side of the diagonal and of each breakpoint.
            margin = min(2 * DBL_EPSILON * max(fabs(at), fabs(self.a), panel.b), (panel.b - panel.a) / 2)
            panel_nodes(panel, second)
            for j in range(ORDER):
                first[j] = at
                second[j] = max(self.a, at - max(panel.a + margin, min(second[j], panel.b - margin)))
            first += ORDER
            second += ORDER
        self.points += n
        return self.kernel(xs, ys)

    cdef double diagonal(self, double x, Curve* piece) except -1:
        """Start a slice with the mean of A s^-p + B over the stretch next to the diagonal that floats cannot sample."""
        cdef int exponent
        cdef double at = self.a + x
        frexp(max(fabs(at), fabs(self.a), x), &exponent)
        cdef double reach = ldexp(self.singular, exponent), least = ldexp(4 * DBL_EPSILON, exponent)
        cdef double far = 0, middle = 0, near = 0
        while reach > x / 8 and reach > least:
            reach /= 2
        cdef Panel* panel = append(piece, 0, min(reach, x), self.work)
        memset(panel.c, 0, ORDER * sizeof(double))
        if x >= reach:
            far, middle, near = self.kernel(np.full(3, at), at - reach * np.array([1, 0.5, 0.25]))
        cdef double rise = middle - far, ratio = (near - middle) / rise, power = log2(ratio)
        panel.c[0] = far
        if ratio >= 2 and fabs(rise) > 1e-6 * fabs(far):
            raise ValueError(f"kernel is not integrable on the diagonal near x = {at:.6g}")
        if 0.1 < ratio < 2:
            panel.c[0] += rise * (power / (ratio - 1) if fabs(power) > 1e-6 else 1 / 0.6931471805599453) / (1 - power)
        return panel.b

    cdef int fit_slices(self, const double* x, Curve** slices) except -1:
        cdef Curve* pending = scratch_curve(self.work)
        cdef Curve* waiting = scratch_curve(self.work)
        cdef double mass[ORDER]
        cdef double noise[ORDER]
        cdef const double* values
        cdef Panel* panel
        cdef double low, high, blur, cut
        cdef int i, j
        for i in range(ORDER):
            slices[i], mass[i], noise[i] = scratch_curve(self.work), 0, 0
            low = self.diagonal(x[i], slices[i]) if self.singular and x[i] > 0 else 0
            for j in range(self.stops.n - 1, -2, -1):
                high = x[i] - (self.stops.at[j] if j >= 0 else 0)
                while high > low:
                    cut = min(high, 2 * low if self.singular else high, low + (self.b - self.a) / SURVEY)
                    append(pending, low, cut, self.work).base = i
                    low = cut
        while pending.n:
            returned = self.call_kernel(x, pending)
            values = doubles(returned, pending.n * ORDER)
            with nogil:
                for j in range(pending.n):
                    interpolate(values + j * ORDER, pending.panels[j].c)
                    # Until a slice is resolved, the rough areas of wide panels must not loosen its tolerance.
                    if last_terms(pending.panels + j) < 1e-4 * fabs(pending.panels[j].c[0]):
                        mass[<int>pending.panels[j].base] += fabs(panel_area(pending.panels + j))
                for panel in pending.panels[:pending.n]:
                    i = <int>panel.base
                    blur = 4 * DBL_EPSILON * max(fabs(self.a + x[i]), fabs(self.a), x[i])
                    if self.needs_split(panel, mass[i], x[i], blur, slices[i].n + waiting.n // ORDER):
                        cut = (panel.a + panel.b) / 2
                        append(waiting, panel.a, cut, self.work).base = i
                        append(waiting, cut, panel.b, self.work).base = i
                    else:
                        append(slices[i], 0, 0, self.work)[0] = panel[0]
                        noise[i] += blur * (fabs(panel.c[1]) + fabs(panel.c[2])) / 4
                pending.n = 0
                pending, waiting = waiting, pending
        self.noise = self.weight = 0
        for i in range(ORDER):
            self.noise, self.weight = max(self.noise, noise[i]), max(self.weight, mass[i])
            if slices[i].n:
                qsort(slices[i].panels, slices[i].n, sizeof(Panel), compare)
        return 0

    cdef bint needs_split(self, const Panel* panel, double mass, double span, double blur, int so_far) noexcept nogil:
        cdef double width = panel.b - panel.a, size = fabs(panel.c[0]) + fabs(panel.c[1]) + fabs(panel.c[2])
        cdef double tail = last_terms(panel) - blur / width * (fabs(panel.c[1]) + 4 * fabs(panel.c[2]))
        # The solution may weigh a part of the slice far above its share of the mass, so little is left to that share.
        cdef double scale = size + 1e-20 * mass / span + 1e-290
        if width <= 16 * blur:  # floats cannot see inside, which matters if the kernel is infinite here
            self.kernel_error = max(self.kernel_error, 4 * size * width)
        if tail <= (self.rtol + 8 * DBL_EPSILON) * scale or width <= 2 * blur:
            return False
        if so_far < MOST_SLICE_PANELS and not (so_far > 64 and tail * width <= self.rtol * mass / so_far):
            return True
        self.kernel_error = max(self.kernel_error, tail * width / (mass + size * width))
        return False

    cdef double collocate(self, Panel* panel) except -1:
        cdef double matrix[ORDER * ORDER]
        cdef double x[ORDER]
        cdef double values[ORDER]
        cdef Curve* slices[ORDER]
        cdef Entry* mark = self.work.temporary
        cdef double least = INFINITY, most = 0, forced = 0, growth = 0, margin, width = panel.b - panel.a
        cdef bint sliver = panel.a == 0 and width < 1e4 * self.blur
        cdef const double* given
        cdef int i
        panel_nodes(panel, x)
        margin = min(2 * DBL_EPSILON * (fabs(self.a) + panel.b), width / 2)
        x[0], x[ORDER - 1] = panel.a + (max(margin, 2e-3 * width) if sliver else margin), panel.b - margin
        memset(values, 0, sizeof(values))
        if self.forcing is not None:
            returned = self.forcing(self.a + np.array([x[i] for i in range(ORDER)]))
            given = doubles(returned, ORDER)
            for i in range(ORDER):
                values[i] = given[i]
        if self.kernel is not None:
            self.fit_slices(x, slices)
        with nogil:
            if self.kernel is None or self.source is not None:
                for i in range(ORDER if self.source is not None else 0):
                    values[i] = convolve(self.source.u, slices[i], x[i], self.work)
                interpolate(values, panel.c)
            for i in range(1, ORDER):
                self.largest = max(self.largest, fabs(values[i]))
            if self.kernel is not None and self.source is None:
                for i in range(ORDER):
                    panel.c[i] = values[i] + convolve(self.u, slices[i], x[i], self.work)
                    collocation_row(slices[i], panel, i, 1, matrix + i * ORDER, self.work)
                    forced = max(forced, fabs(values[i]))
                growth = solve_panel(matrix, panel, values)
            release(self.work, mark)
        for i in range(ORDER):
            least, most = min(least, fabs(values[i])), max(most, fabs(values[i]))
        cdef double scale = max(least, 0.03 * most, 1e-3 * self.mass / panel.b, 1e-30 * self.largest, 1e-280)
        cdef const Panel* operand = panel
        if self.source is not None:
            operand = self.source.u.panels + locate(self.source.u, panel.b)
            scale += 4 * DBL_EPSILON * fabs(operand.c[0]) * self.weight / self.rtol
        # A solution that has died away is what rounding leaves of the forcing less the integral.
        scale += (self.noise * (fabs(operand.c[0]) + fabs(operand.c[1])) + 16 * DBL_EPSILON * forced) / self.rtol
        scale *= 1 + self.blur / (self.rtol * panel.b)
        return max(panel_excess(panel, values, scale, self.a, self.rtol), growth)


cdef double panel_excess(const Panel* panel, const double* values, double scale, double a, double rtol) noexcept nogil:
    cdef Panel placed = panel[0]
    placed.a += fabs(a)  # the nodes were rounded where the user's x lies
    placed.b += fabs(a)
    return excess(&placed, values, scale, rtol) if placed.a < placed.b else 0


cdef double trial(void* solution, Panel* panel) except -1 nogil:
    with gil:
        return (<Solution>solution).collocate(panel)
