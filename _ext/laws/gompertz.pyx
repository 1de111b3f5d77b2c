"""The Gompertz family. In a fit, the hazard is exp(v + k (t / reference - 1)) / reference."""

from libc.math cimport exp, expm1, fmax, fmin, log, log1p
from scipy.special.cython_special cimport exp1

from overhaul._ext.laws.age_batch cimport gompertz_costs, gompertz_optima
from overhaul._ext.laws.estimator cimport Estimator, Jet, Start, Working, add_jet, exponentiate, score
from overhaul._ext.laws.hazards cimport gompertz_hazards
from overhaul._ext.laws.law cimport RISING, Batches, Family, HazardShape, Law, register
from overhaul._ext.simd.vector cimport BLOCK, block_exp, block_expm1, block_log

cdef Family GOMPERTZ
cdef Estimator FIT


cdef void hazards(const Law* law, const double* z, int n, double* H, double* h) noexcept nogil:
    gompertz_hazards(law.shape, z, n, H, h)


cdef double inverse(const Law* law, double H) noexcept nogil:
    return log1p(H / law.shape)


cdef double mean(const Law* law) noexcept nogil:
    cdef double k = law.shape, series = 1
    cdef int j
    if k < 500:
        return exp(k) * exp1(k)
    for j in range(9, 0, -1):
        series = 1 - j * series / k
    return series / k


cdef HazardShape hazard_shape(const Law* law) noexcept nogil:
    return RISING


cdef void log_cumulative(const Working* p, const double* x, int n, Jet* out) noexcept nogil:
    """log H = v + k (exp(x) - 1) + x + log((1 - exp(-y)) / y), where y = k exp(x)."""
    cdef double[BLOCK] excess, y, fraction, log_fraction
    cdef double q, square
    cdef int i
    block_expm1(x, n, excess)
    block_exp(x, n, y)
    for i in range(n):
        y[i] = max(p.k * y[i], 1e-300)
        fraction[i] = -y[i]
    block_expm1(fraction, n, fraction)
    for i in range(n):
        log_fraction[i] = -fraction[i] / y[i]
    block_log(log_fraction, n, log_fraction)
    for i in range(n):
        if y[i] < 0.03:  # q = y / expm1(y) - 1
            square = y[i] * y[i]
            q = square * (1. / 12 - square * (1. / 720 - square / 30240)) - y[i] / 2
        else:
            q = -y[i] * (1 + fraction[i]) / fraction[i] - 1
        excess[i] *= p.k
        out[i] = Jet(
            p.v + excess[i] + x[i] + log_fraction[i], excess[i] + q, 1, excess[i] - (q + 1) * (q + y[i]), 0, 0
        )


cdef void log_density(const Working* p, const double* x, int n, Jet* out) noexcept nogil:
    cdef double[BLOCK] excess
    cdef Jet log_hazard
    cdef int i
    log_cumulative(p, x, n, out)
    exponentiate(out, n)
    block_expm1(x, n, excess)
    for i in range(n):
        log_hazard = score(p, excess[i])
        log_hazard.value += x[i]
        add_jet(&log_hazard, -1, out[i])
        out[i] = log_hazard


cdef void own_parameters(double u, double v, double log_reference, Jet* out) noexcept nogil:
    cdef double k = exp(u), shape = exp(v - k - u), scale = exp(log_reference - u)
    out[0], out[1] = Jet(shape, -shape * (k + 1), shape, 0, 0, 0), Jet(scale, -scale, 0, 0, 0, 0)


cdef void working(double log_shape, double log_scale, Jet* u, Jet* v) noexcept nogil:
    cdef double k = exp(-log_scale)
    u[0], v[0] = Jet(-log_scale, 0, -1, 0, 0, 0), Jet(log_shape + k - log_scale, 1, -k - 1, 0, 0, k)


cdef void adjust(Start* start, double last_alive) noexcept nogil:
    start.u, start.least = fmin(start.u, log(8 / expm1(fmax(last_alive, 1e-9)))), log(1e-6) - fmax(last_alive, 0)


FIT.parameters, FIT.log_cumulative, FIT.log_density, FIT.own_parameters = 2, log_cumulative, log_density, own_parameters
FIT.working, FIT.adjust, FIT.is_proportional = working, adjust, True
GOMPERTZ.hazards, GOMPERTZ.inverse, GOMPERTZ.mean = hazards, inverse, mean
GOMPERTZ.hazard_shape, GOMPERTZ.estimator = hazard_shape, &FIT
GOMPERTZ.batches = Batches(gompertz_costs, gompertz_optima, NULL)
KIND = register(&GOMPERTZ)
