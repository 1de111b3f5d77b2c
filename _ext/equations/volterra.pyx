"""The collocation solver for Volterra equations."""

from libc.math cimport INFINITY, exp, fabs, log
from libc.string cimport memmove, memset

from overhaul._ext.curves.convolution cimport convolve_at, panel_moments
from overhaul._ext.curves.curves cimport advance, curve_end, excess, node_basis, node_fractions, panel_area, panel_nodes
from overhaul._ext.simd.panels cimport ORDER, series_solve, series_values

cdef struct Step:
    Equation* equation
    Work* work


cdef int collocation_row(Curve* kernel, const Panel* panel, int i, double factor, double* row,
                         Work* work) except -1 nogil:
    cdef const double* basis = node_basis() + i * ORDER
    cdef double width = panel.b - panel.a
    cdef int j
    panel_moments(kernel, width * node_fractions()[i], width, row, work)
    for j in range(ORDER):
        row[j] = basis[j] - factor * row[j]
    return 0


cdef double solve_panel(double* matrix, Panel* panel, double* values) noexcept nogil:
    cdef double z[ORDER]
    cdef const double* fractions = node_fractions()
    cdef double given = 0, found = 0
    cdef int i
    for i in range(ORDER):
        z[i], given = 2 * fractions[i] - 1, max(given, fabs(panel.c[i]))
    series_solve(matrix, panel.c)
    series_values(panel.c, z, ORDER, values)
    for i in range(ORDER):
        found = max(found, fabs(values[i]))
    return min(found / given, 1e6) if found > 300 * given else 0


cdef double collocate(void* context, Panel* panel) except -1 nogil:
    cdef Equation* equation = (<Step*>context).equation
    cdef double matrix[ORDER * ORDER]
    cdef double x[ORDER]
    cdef double c[ORDER]
    cdef double values[ORDER]
    cdef double weight = exp(equation.log_weight), least = INFINITY, most = 0, scale
    cdef int i
    panel_nodes(panel, x)
    equation.coefficients(equation.context, x, panel.c, c)
    convolve_at(equation.u, equation.kernel, x, ORDER, values, (<Step*>context).work)
    for i in range(ORDER):
        panel.c[i] = weight * panel.c[i] + c[i] * values[i]
        collocation_row(equation.kernel, panel, i, c[i], matrix + i * ORDER, (<Step*>context).work)
    cdef double growth = solve_panel(matrix, panel, values)
    for i in range(ORDER):
        least, most = min(least, values[i]), max(most, fabs(values[i]))
    scale = max(least, 0.03 * most, 1e-280)
    if equation.by_area:
        scale += (weight + equation.u.area) / (panel.b - panel.a)
    # A panel far too wide for the growth of u can solve to something smooth but negative.
    return max(excess(panel, values, scale, equation.rtol), growth) if least > -1e-9 * scale else 1e6


cdef void rescale(Equation* equation) noexcept nogil:
    """Bring the area back to 1, and merge the panels that have become nothing beside it into one of zeros."""
    cdef Curve* u = equation.u
    cdef double early = 0
    cdef int i, j, dropped = 0
    while early + panel_area(u.panels + dropped) < 1e-25 * u.area:
        early += panel_area(u.panels + dropped)
        dropped += 1
    if dropped:
        u.n -= dropped - 1
        memmove(u.panels, u.panels + dropped - 1, u.n * sizeof(Panel))
        memset(u.panels[0].c, 0, ORDER * sizeof(double))
        u.panels[0].a = 0
    for i in range(u.n):
        for j in range(ORDER):
            u.panels[i].c[j] /= u.area
    equation.log_weight -= log(u.area)
    u.area, u.n_heads, u.n_powers = 1, 0, 0


cdef int solve(Equation* equation, const Stops* stops, double end, Work* work) except -1 nogil:
    cdef Step step = Step(equation, work)
    cdef Curve* u = equation.u
    equation.log_weight = 0
    if u.step == 0:
        u.step = end
    while curve_end(u) < end:
        if not advance(u, collocate, &step, equation.rtol, stops, end, work) or not u.area < INFINITY:
            u.error = INFINITY
            break
        if u.area > 1e30:
            rescale(equation)
    return 0
