# What a family gives, so that it can be fitted: the terms of a log-likelihood, with their derivatives.
#
# Ages are held as x = log(t / reference), where the reference is the geometric mean age at failure, so nothing depends
# on the unit of time. A family has two working parameters that range over all reals: u sets its shape, k = exp(u), and
# v grows as lives get shorter.

from libc.math cimport exp

from overhaul._ext.simd.vector cimport BLOCK, block_exp

cdef struct Jet:         # a function of (u, v), with its first and second derivatives
    double value, u, v, uu, uv, vv

cdef struct Working:
    double u, v, k
    bint derivatives     # when false, only the values of jets need be right

cdef struct Start:       # of a search. It comes filled in for a law that depends on v + k x
    double u, v
    double least, most   # of u: beyond them, a law cannot be told from the family's limit, or computed accurately

ctypedef void (*JetBlock)(const Working* p, const double* x, int n, Jet* out) noexcept nogil   # for n <= BLOCK
ctypedef Jet (*JetSum)(const Working* p, const double* x, const double* weight, int n) noexcept nogil

cdef struct Estimator:
    int parameters               # 2, or 1 if u stays at 0
    JetBlock log_cumulative      # log H
    JetBlock log_density         # that of x, which is t f(t)
    void (*own_parameters)(double u, double v, double log_reference, Jet* out) noexcept nogil   # first derivatives too
    # u and v as functions of the logarithms of the standard form's shape, and of its scale over the reference.
    void (*working)(double log_shape, double log_scale, Jet* u, Jet* v) noexcept nogil

    # The rest may be left at 0.
    JetSum cumulative_sum, log_density_sum                      # weighted sums, where those have a quicker way
    void (*adjust)(Start* start, double last_alive) noexcept nogil   # given the greatest x that a unit survived
    double (*level_unit)(double u) noexcept nogil               # a change in v that matters, if it is not 1
    bint is_proportional                                        # the hazard is exp(v) times a function of u and x
    bint is_log_linear                                          # log H is v + k x, and the shape is k
    double highest_level                                        # a v beyond which the law is its limit as u falls


cdef inline Jet constant_jet(double value) noexcept nogil:
    return Jet(value, 0, 0, 0, 0, 0)


cdef inline void add_jet(Jet* total, double weight, Jet a) noexcept nogil:
    total.value += weight * a.value
    total.u += weight * a.u
    total.v += weight * a.v
    total.uu += weight * a.uu
    total.uv += weight * a.uv
    total.vv += weight * a.vv


cdef inline Jet chain(Jet a, double value, double first, double second) noexcept nogil:
    """g(a), given g and its two derivatives at a.value."""
    return Jet(
        value,
        first * a.u,
        first * a.v,
        first * a.uu + second * a.u * a.u,
        first * a.uv + second * a.u * a.v,
        first * a.vv + second * a.v * a.v,
    )


cdef inline Jet score(const Working* p, double x) noexcept nogil:
    return Jet(p.v + p.k * x, p.k * x, 1, p.k * x, 0, 0)


cdef inline void exponentiate(Jet* jets, int n) noexcept nogil:
    cdef double[BLOCK] value
    cdef int i
    for i in range(n):
        value[i] = jets[i].value
    block_exp(value, n, value)
    for i in range(n):
        jets[i] = chain(jets[i], value[i], value[i], value[i])


cdef inline void power_working(double log_shape, double log_scale, Jet* u, Jet* v) noexcept nogil:
    """For a law that depends on (t / scale) ** shape."""
    cdef double k = exp(log_shape), level = -k * log_scale
    u[0], v[0] = Jet(log_shape, 1, 0, 0, 0, 0), Jet(level, level, -k, level, -k, 0)


cdef inline void shape_and_scale(double u, double v, double log_reference, Jet* out) noexcept nogil:
    """The own parameters of a law that depends on (t / scale) ** shape = exp(v + k x)."""
    cdef double k = exp(u), scale = exp(log_reference - v / k)
    out[0], out[1] = Jet(k, k, 0, 0, 0, 0), Jet(scale, scale * v / k, -scale / k, 0, 0, 0)
