"""Volterra equations whose kernel is a smooth Python function, by Nystrom's method on a fixed mesh.

The kernel is sampled in one call, and the samples serve every forcing and every start. Those with y in one panel are
its column: first the triangle under the diagonal, and then a square for each later panel. A solve gathers the errors
of its quadratures, finds how the equation amplifies them, and declines unless they are far inside the tolerance.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport fabs

from overhaul._ext.curves.curves cimport append, last_terms, misfit, node_basis, node_fractions, node_weights
from overhaul._ext.equations.solutions cimport SolvedFunction
from overhaul._ext.runtime.fleet cimport doubles
from overhaul._ext.simd.panels cimport ORDER, Panel, series_solve, series_transform, series_values
from overhaul._ext.simd.vector cimport block_dot

import numpy as np

cdef enum:
    PANELS = 12   # so that every stretch of a hundredth of the range holds a node
    SQUARE = ORDER * ORDER

cdef double TRIANGLE[ORDER][SQUARE]   # [i][j * ORDER + m] is T_m at node j of the stretch up to node i
cdef double MARGIN = 0.02             # the share of the tolerance that the estimated error may take

cdef struct Mesh:
    double edges[PANELS + 1]
    const double* columns[PANELS]
    int first                         # the panel in which the solution starts
    double inside                     # how far nodes keep from an edge, and from the diagonal


cdef void make_triangle() noexcept:
    cdef double z
    cdef double* terms
    cdef int i, j, m
    for i in range(ORDER):
        for j in range(ORDER):
            z, terms = 2 * node_fractions()[i] * node_fractions()[j] - 1, &TRIANGLE[i][j * ORDER]
            terms[0], terms[1] = 1, z
            for m in range(2, ORDER):
                terms[m] = 2 * z * terms[m - 1] - terms[m - 2]


make_triangle()


cdef void place_nodes(const Mesh* mesh, int panel, double* x) noexcept nogil:
    cdef double a = mesh.edges[panel], b = mesh.edges[panel + 1]
    cdef int i
    for i in range(ORDER):
        x[i] = a + (b - a) * node_fractions()[i]
    x[0], x[ORDER - 1] = a + 2 * mesh.inside, b - mesh.inside


cdef void place_column(const Mesh* mesh, int source, double* x, double* y) noexcept nogil:
    cdef double[ORDER] own, later
    cdef double a = mesh.edges[source] + mesh.inside
    cdef int i, j, panel
    place_nodes(mesh, source, own)
    for panel in range(source, PANELS):
        place_nodes(mesh, panel, later)
        for i in range(ORDER):
            for j in range(ORDER):
                x[j], y[j] = later[i], own[j]
            for j in range(ORDER if panel == source else 0):
                y[j] = a + max(own[i] - mesh.inside - a, 0.) * node_fractions()[j]
            x += ORDER
            y += ORDER


cdef void solve_mesh(const Mesh* mesh, const double* forcing, double* u, Panel* panels) noexcept nogil:
    """Fill u at the nodes, and its series."""
    cdef double[PANELS * ORDER] masses
    cdef double[ORDER] product, z
    cdef double matrix[SQUARE]
    cdef const double* samples
    cdef const double* weights = node_weights()
    cdef double width, reach
    cdef int i, j, panel, source, at
    for panel in range(mesh.first, PANELS):
        width, at = mesh.edges[panel + 1] - mesh.edges[panel], panel * ORDER
        for i in range(ORDER):
            samples, reach = mesh.columns[panel] + i * ORDER, width * node_fractions()[i]
            for j in range(ORDER):
                product[j] = -reach * weights[j] * samples[j]
            series_transform(TRIANGLE[i], product, matrix + i * ORDER)
            for j in range(ORDER):
                matrix[i * ORDER + j] += node_basis()[i * ORDER + j]
            panels[panel].c[i], z[i] = forcing[at + i], 2 * node_fractions()[i] - 1
            for source in range(mesh.first, panel):
                panels[panel].c[i] += block_dot(mesh.columns[source] + (panel - source) * SQUARE + i * ORDER,
                                                masses + source * ORDER, ORDER)
        series_solve(matrix, panels[panel].c)
        series_values(panels[panel].c, z, ORDER, u + at)
        for i in range(ORDER):
            masses[at + i] = width * weights[i] * u[at + i]


cdef double quadrature_error(const double* samples, const double* u, double width) noexcept nogil:
    cdef double product[ORDER]
    cdef int j
    for j in range(ORDER):
        product[j] = samples[j] * u[j]
    return width * (0.1 * misfit(product) + 2 * DBL_EPSILON * (fabs(product[2]) + fabs(product[ORDER - 3])))


cdef void find_slack(const Mesh* mesh, const double* forcing, const double* u, const Panel* panels,
                     double* slack) noexcept nogil:
    """How far each equation may be out."""
    cdef double[ORDER] z, inner
    cdef int i, j, panel, source, at
    for panel in range(mesh.first, PANELS):
        for i in range(ORDER):
            at = panel * ORDER + i
            for j in range(ORDER):
                z[j] = 2 * node_fractions()[i] * node_fractions()[j] - 1
            series_values(panels[panel].c, z, ORDER, inner)
            slack[at] = last_terms(panels + panel) + 4 * DBL_EPSILON * (fabs(forcing[at]) + fabs(u[at]))
            slack[at] += quadrature_error(mesh.columns[panel] + i * ORDER, inner,
                                          (mesh.edges[panel + 1] - mesh.edges[panel]) * node_fractions()[i])
            for source in range(mesh.first, panel):
                slack[at] += quadrature_error(mesh.columns[source] + (panel - source) * SQUARE + i * ORDER,
                                              u + source * ORDER, mesh.edges[source + 1] - mesh.edges[source])


cdef double vouch(const Mesh* mesh, const double* forcing, Panel* panels, double rtol) noexcept nogil:
    """Solve, and return the error; or -1 if anywhere it is too large for the solution so far."""
    cdef double[PANELS * ORDER] u, slack, moved
    cdef Panel unused[PANELS]
    cdef double size = 0, error = 0
    cdef int i, panel
    solve_mesh(mesh, forcing, u, panels)
    find_slack(mesh, forcing, u, panels, slack)
    solve_mesh(mesh, slack, moved, unused)
    for panel in range(mesh.first, PANELS):
        for i in range(panel * ORDER, (panel + 1) * ORDER):
            if not fabs(u[i]) + fabs(moved[i]) < 1e280:
                return -1
            size, error = max(size, fabs(u[i])), max(error, 4 * max(fabs(moved[i]), slack[i]))
        if not error <= MARGIN * rtol * size:
            return -1
    return error


cdef class SmoothKernel:
    """Functions map arrays to float64 arrays."""

    cdef Mesh mesh
    cdef object kernel, samples

    def __cinit__(self, kernel, double a, double b):
        cdef int panel
        self.kernel, self.mesh.first, self.mesh.inside = kernel, 0, DBL_EPSILON * max(fabs(a), fabs(b))
        for panel in range(PANELS + 1):
            self.mesh.edges[panel] = b if panel == PANELS else a + (b - a) * panel / <double>PANELS
        self.samples = sample_columns(kernel, &self.mesh, PANELS)

    def solve(self, double start, forcing, double rtol):
        """u = forcing + K u from `start` on, with its absolute error. None if it needs a mesh of its own."""
        cdef Mesh mesh = self.mesh
        cdef Panel panels[PANELS]
        cdef double given[PANELS * ORDER]
        cdef int i, panel
        while mesh.first < PANELS - 1 and mesh.edges[mesh.first + 1] <= start:
            mesh.first += 1
        if not mesh.edges[mesh.first + 1] - start > 1e4 * mesh.inside:
            return None
        samples = self.samples
        if start != mesh.edges[mesh.first]:
            mesh.edges[mesh.first] = start
            samples = sample_columns(self.kernel, &mesh, mesh.first + 1)
        cdef int n = (PANELS - mesh.first) * ORDER
        points = np.empty(n)
        cdef double* x = doubles(points, n)
        for panel in range(mesh.first, PANELS):
            place_nodes(&mesh, panel, x + (panel - mesh.first) * ORDER)
        returned = forcing(points)
        x = doubles(returned, n)
        for i in range(n):
            given[mesh.first * ORDER + i] = x[i]
        cdef SolvedFunction solution = SolvedFunction()
        with nogil:
            solution.a, solution.error = start, vouch(&mesh, given, panels, rtol)
            for panel in range(mesh.first, PANELS):
                panels[panel].a, panels[panel].b = mesh.edges[panel] - start, mesh.edges[panel + 1] - start
                append(solution.u, 0, 0, solution.work)[0] = panels[panel]
        del samples
        return solution if solution.error >= 0 else None


cdef object sample_columns(kernel, Mesh* mesh, int stop):
    """Those from the first up to `stop`. They last as long as what this returns."""
    cdef int source
    cdef Py_ssize_t n = 0
    for source in range(mesh.first, stop):
        n += (PANELS - source) * SQUARE
    xs, ys = np.empty(n), np.empty(n)
    cdef double* x = doubles(xs, n)
    cdef double* y = doubles(ys, n)
    for source in range(mesh.first, stop):
        place_column(mesh, source, x, y)
        x += (PANELS - source) * SQUARE
        y += (PANELS - source) * SQUARE
    samples = kernel(xs, ys).copy()   # the function may write to that array again
    cdef const double* values = doubles(samples, n)
    for source in range(mesh.first, stop):
        mesh.columns[source] = values
        values += (PANELS - source) * SQUARE
    return samples
