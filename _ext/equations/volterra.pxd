# Volterra equations of the second kind, u(x) = g(x) + int_0^x K(x, y) u(y) dy, by collocation panel after panel.

from overhaul._ext.curves.curves cimport Stops
from overhaul._ext.runtime.work cimport Curve, Work
from overhaul._ext.simd.panels cimport Panel

# Fill g and c at the ORDER nodes of a panel.
ctypedef int (*Coefficients)(void* context, const double* x, double* g, double* c) except -1 nogil

cdef struct Equation:      # with K(x, y) = c(x) kernel(x - y), and g, c and the kernel not negative
    Coefficients coefficients
    void* context
    Curve* kernel
    double rtol
    bint by_area           # only the integral of u need be accurate
    Curve* u               # the solution times exp(log_weight), which keeps it from overflowing
    double log_weight

cdef int solve(Equation* equation, const Stops* stops, double end, Work* work) except -1 nogil

# Row i of the system for a panel: u at node i, less `factor` times the panel's share of its convolution with the
# kernel there.
cdef int collocation_row(Curve* kernel, const Panel* panel, int i, double factor, double* row,
                         Work* work) except -1 nogil

# Solve the system whose right side is in panel.c, and give the values at the nodes. Returns 0, or a ratio above 1 if
# the solution grows so much across the panel that the rounding of its large values would be carried on.
cdef double solve_panel(double* matrix, Panel* panel, double* values) noexcept nogil
