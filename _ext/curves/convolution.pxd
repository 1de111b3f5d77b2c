# Convolutions of curves. Here a curve starts at 0 and is zero past its last panel.

from overhaul._ext.runtime.work cimport RAISED, Curve, Work
from overhaul._ext.simd.panels cimport Panel

cdef double convolve(Curve* f, Curve* g, double t, Work* work) except? RAISED nogil   # int_0^t f(x) g(t - x) dx
cdef int convolve_at(Curve* f, Curve* g, const double* t, int n, double* y, Work* work) except -1 nogil   # y may be t

# moments[j] = int_0^reach kernel(reach - y) T_j(2 y / width - 1) dy: what a panel's terms add to a convolution
# at a point `reach` into it.
cdef int panel_moments(Curve* kernel, double reach, double width, double* moments, Work* work) except -1 nogil

# Masses at the Gauss nodes that integrate like the curve from 0 to the end of its i-th panel. The next call may
# move them.
cdef const Panel* head(Curve* curve, int i, Work* work) except NULL nogil
cdef int panels_within(const Curve* curve, double room) noexcept nogil   # how many end by then
