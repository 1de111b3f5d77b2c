"""The log-likelihood of independent changes d of wear over spans t, with exact derivatives.

Gamma wear has the parameters log(mean rate) and log(variance rate). With the shape k = t mean² / variance and
q = d / (t mean), a change adds k (log q - q + 1) + (k log k - k - log Gamma(k)) - log d.

Shocks have the logarithms of their rate and of the rate b of their exponential damage. With n = t rate and
z = 2 sqrt(n b d), a change adds -n - b d + log(z I₁(z) / (2 d)), or -n if it is 0. Given d, the number of shocks has
the mean N = z I₀ / (2 I₁) and the variance N + z² / 4 - N², which are the derivatives of the logarithm.
"""

from libc.math cimport exp, expm1, log, log1p, sqrt
from scipy.special.cython_special cimport i0e, i1e

from overhaul._ext.fitting.newton cimport Landscape
from overhaul._ext.laws.estimator cimport Jet
from overhaul._ext.laws.gamma cimport gamma_constant
from overhaul._ext.runtime.fleet cimport Workspace, doubles
from overhaul._ext.runtime.work cimport Work, poll

cdef struct Changes:
    const double* spans
    const double* changes
    Py_ssize_t n
    double time, pace     # the sum of the spans, and the sum of the changes over that
    double logs, spread   # the sums of log d, and of t (log q - q + 1) at that pace
    Work* work


cdef void summarise(Changes* c) noexcept nogil:
    cdef double total = 0, q
    cdef Py_ssize_t i
    for i in range(c.n):
        c.time += c.spans[i]
        total += c.changes[i]
    c.pace = total / c.time
    for i in range(c.n):
        if c.changes[i] > 0:
            q = c.changes[i] / (c.pace * c.spans[i])
            c.logs += log(c.changes[i])
            c.spread += c.spans[i] * ((log1p(q - 1) if q > 0.5 else log(q)) - (q - 1))


cdef int gamma_surface(void* context, const double* x, double* value, double* gradient,
                       double* hessian) except -1 nogil:
    """It is found in u, the logarithm of the shape per unit of time, and v, that of the mean rate over the pace."""
    cdef Changes* c = <Changes*>context
    cdef double shape = exp(2 * x[0] - x[1]), v = x[0] - log(c.pace), last = -1
    cdef double bulk = shape * (c.spread - c.time * (v + expm1(-v))), slope = shape * c.time * expm1(-v)
    cdef Jet term, total = Jet(bulk - c.logs, bulk, slope, bulk, slope, -shape * c.time * exp(-v))
    cdef Py_ssize_t i
    for i in range(c.n):
        if c.spans[i] != last:
            poll(c.work)
            last = c.spans[i]
            term = gamma_constant(shape * last)
        total.value += term.value
        total.u += term.u
        total.uu += term.uu
    value[0], gradient[0], gradient[1] = total.value, 2 * total.u + total.v, -total.u
    hessian[0], hessian[3] = 4 * total.uu + 4 * total.uv + total.vv, total.uu
    hessian[1] = hessian[2] = -2 * total.uu - total.uv
    return 0


cdef int shock_surface(void* context, const double* x, double* value, double* gradient,
                       double* hessian) except -1 nogil:
    cdef Changes* c = <Changes*>context
    cdef double rate = exp(x[0]), b = exp(x[1]), variance = 0, root_n, root_d, z, scaled, excess
    cdef Py_ssize_t i
    value[0], gradient[0], gradient[1] = -c.logs, 0, 0
    for i in range(c.n):
        poll(c.work)
        root_n, root_d = sqrt(rate * c.spans[i]), sqrt(b * c.changes[i])
        z, excess = 2 * root_n * root_d, 0   # of N over z / 2
        value[0] -= (root_n - root_d) * (root_n - root_d)
        if c.changes[i] > 0:
            scaled = i1e(z)
            value[0] += log(z * scaled / 2)
            if z < 1e3:
                excess = z / 2 * (i0e(z) / scaled - 1)
                variance += z / 2 + excess * (1 - z - excess)
            else:
                excess = 0.25 + (3 + (3 + 63 / (16 * z)) / z) / (16 * z)
                variance += z / 4 - (3 + 6 / z) / (32 * z)
        gradient[0] += root_n * (root_d - root_n) + excess
        gradient[1] += root_d * (root_n - root_d) + excess
    hessian[0], hessian[3] = variance - rate * c.time, variance - b * c.pace * c.time
    hessian[1] = hessian[2] = variance
    return 0


cdef class Increments(Landscape):
    """Of contiguous float64 arrays. The spans are positive, and so are the changes, but for 0 under shocks."""

    cdef Changes changes
    cdef Workspace space
    cdef tuple arrays

    def __cinit__(self, spans, changes, bint has_shocks, double offset):
        cdef Py_ssize_t n = len(spans)
        self.space, self.arrays = Workspace(), (spans, changes)
        self.changes = Changes(doubles(spans, n), doubles(changes, n), n, 0, 0, 0, 0, &self.space.work)
        self.surface = shock_surface if has_shocks else gamma_surface
        self.context, self.work, self.size, self.offset = &self.changes, &self.space.work, 2, offset
        with nogil:
            summarise(&self.changes)
