"""The gamma family. In a fit, the shape is k and the mean is the reference times exp(-v)."""

from libc.math cimport INFINITY, M_LN2, exp, expm1, floor, fmax, lgamma, log, log1p, pow, sqrt
from scipy.special.cython_special cimport gammainccinv, gammaincinv, gammaln, hyp1f1

from overhaul._ext.laws.age_batch cimport AgeBatch, gamma_costs, gamma_minimal_optima, gamma_optima
from overhaul._ext.laws.draws cimport Stream, exponential, normal
from overhaul._ext.laws.estimator cimport Estimator, Jet, Start, Working, add_jet, chain
from overhaul._ext.laws.hazards cimport gamma_hazards, hazards_to_values
from overhaul._ext.laws.law cimport CONSTANT, FALLING, RISING, Batches, Family, Ladder, register
from overhaul._ext.simd.vector cimport BLOCK, block_exp, block_expm1, block_log

cdef Family GAMMA
cdef Estimator FIT
cdef double LOG_ROOT_TWO_PI = 0.918938533204672742


cdef Law gamma_law(double shape) noexcept nogil:
    return Law(&GAMMA, shape, 1, 0, gammaln(shape), NULL)


cdef void prepare(Law* law, const void* resource) noexcept nogil:
    law.constant = gammaln(law.shape)


cdef void hazards(const Law* law, const double* z, int n, double* H, double* h) noexcept nogil:
    gamma_hazards(law.shape, law.constant, z, n, H, h)


cdef void densities(const Law* law, const double* z, int n, double* f) noexcept nogil:
    cdef double H[BLOCK]
    cdef int i
    if law.shape > 200:  # the terms of the exponent would cancel
        hazards(law, z, n, H, f)
        hazards_to_values(H, f, n, NULL, NULL, f)
        return
    block_log(z, n, f)
    for i in range(n):
        f[i] = (law.shape - 1) * f[i] - z[i] - law.constant
    block_exp(f, n, f)


cdef double inverse(const Law* law, double H) noexcept nogil:
    return gammaincinv(law.shape, -expm1(-H)) if H < M_LN2 else gammainccinv(law.shape, exp(-H))


cdef double mean(const Law* law) noexcept nogil:
    return law.shape


cdef double error(const Law* law) noexcept nogil:
    return 1e-14 + 1e-15 * pow(law.shape, 0.5) + 1e-15 / law.shape


cdef HazardShape monotone_by_shape(const Law* law) noexcept nogil:
    return RISING if law.shape > 1 else FALLING if law.shape < 1 else CONSTANT


cdef double stages(const Law* law) noexcept nogil:
    return law.shape if law.shape == floor(law.shape) else INFINITY


cdef double draw_with(double shape, Stream* stream) except -1 nogil:
    """Marsaglia and Tsang, "A simple method for generating gamma variables"."""
    if shape < 1:
        return draw_with(shape + 1, stream) * exp(-exponential(stream) / shape)
    cdef double d = shape - 1. / 3, c = 1 / sqrt(9 * d), x, v
    while True:
        x = normal(stream)
        v = (1 + c * x) ** 3
        if v > 0 and -exponential(stream) < x * x / 2 + d * (1 - v + log(v)):
            return d * v


cdef double draw(const Law* law, Stream* stream) except -1 nogil:
    return draw_with(law.shape, stream)


cdef Law total(const Law* law, double n) noexcept nogil:
    return gamma_law(n * law.shape)


cdef bint length_biased(const Law* law, Law* biased, Ladder* grid) noexcept nogil:
    biased[0], grid[0] = gamma_law(law.shape + 1), Ladder(law.shape / 8, law.shape + 10 * sqrt(law.shape) + 45, 2)
    return True


cdef AgeBatch* prepared(AgeBatch* batch, int n) noexcept nogil:
    cdef int i
    for i in range(n):
        batch.log_gamma[i] = gammaln(batch.k[i] + 1)
    return batch


cdef void costs(AgeBatch* batch, int n) noexcept nogil:
    gamma_costs(prepared(batch, n), n)


cdef void optima(AgeBatch* batch, int n) noexcept nogil:
    gamma_optima(prepared(batch, n), n)


cdef void minimal_optima(AgeBatch* batch, int n) noexcept nogil:
    gamma_minimal_optima(prepared(batch, n), n)


cdef Jet gamma_constant(double k) noexcept nogil:
    """k log k - k - log Gamma(k), by Stirling's series, as its terms and their derivatives cancel for large k."""
    cdef double a = k, value = 0, first = 0, second = 0, r, s
    while a < 20:
        value += log(a)
        first += 1 / a
        second -= 1 / (a * a)
        a += 1
    if a != k:
        value += k * log(k) - k - a * log(a) + a
        first += log(k / a)
        second += 1 / k - 1 / a
    r = 1 / a
    s = r * r
    value += log(a) / 2 - LOG_ROOT_TWO_PI - r * (1. / 12 - s * (1. / 360 - s * (1. / 1260 - s / 1680)))
    first += r / 2 + s * (1. / 12 - s * (1. / 120 - s * (1. / 252 - s * (1. / 240 - s / 132))))
    second -= s / 2 + r * s * (1. / 6 - s * (1. / 30 - s * (1. / 42 - s / 30)))
    return chain(Jet(k, k, 0, k, 0, 0), value, first, second)


cdef void gamma_at_shape(double k, double v, const double* x, int n, double* value, double* slope,
                         double* curvature) noexcept nogil:
    """log H, and its two derivatives in v."""
    cdef double[BLOCK] z, cumulative, hazard
    cdef double log_k = log(k), log_gamma = lgamma(k), series
    cdef int i
    for i in range(n):
        z[i] = v + x[i]
    block_exp(z, n, z)
    for i in range(n):
        z[i] = min(k * z[i], 1e300)
    gamma_hazards(k, log_gamma, z, n, cumulative, hazard)
    block_log(cumulative, n, value)
    for i in range(n):
        if cumulative[i] > 1e-250 and z[i] > 1e-250:
            slope[i] = z[i] * hazard[i] / cumulative[i]
            curvature[i] = slope[i] * (k - z[i] + z[i] * hazard[i] - slope[i])
            continue
        # The lower tail in logarithms, where z or H underflows.
        series = hyp1f1(1.0, k + 1, z[i])
        value[i] = k * (log_k + v + x[i]) - z[i] - log_gamma - log_k + log(series)
        slope[i], hazard[i] = k / series, 0
        if value[i] > -40:
            cumulative[i] = -log1p(-exp(value[i]))
            hazard[i] = slope[i] * expm1(cumulative[i])  # times z
            value[i], slope[i] = log(cumulative[i]), hazard[i] / cumulative[i]
        curvature[i] = slope[i] * (k - z[i] + hazard[i] - slope[i])


cdef void log_cumulative(const Working* p, const double* x, int n, Jet* out) noexcept nogil:
    """The derivatives in u are five-point differences: at a fixed mean, log H is smooth in u in both tails."""
    cdef double[BLOCK] value, slope, curvature
    cdef double step = 1. / 512, first, second
    cdef int i, j
    gamma_at_shape(p.k, p.v, x, n, value, slope, curvature)
    for i in range(n):
        out[i] = Jet(value[i], 0, slope[i], 0, 0, curvature[i])
    if not p.derivatives:
        return
    for j in range(-2, 3):
        if j == 0:
            continue
        first = (8.0 * j if j * j == 1 else -0.5 * j) / (12 * step)
        second = (16.0 if j * j == 1 else -1.0) / (12 * step * step)
        gamma_at_shape(exp(p.u + j * step), p.v, x, n, value, slope, curvature)
        for i in range(n):
            out[i].u += first * (value[i] - out[i].value)
            out[i].uu += second * (value[i] - out[i].value)
            out[i].uv += first * (slope[i] - out[i].v)


cdef void log_density(const Working* p, const double* x, int n, Jet* out) noexcept nogil:
    cdef double[BLOCK] excess
    cdef Jet constant = gamma_constant(p.k)
    cdef double y
    cdef int i
    for i in range(n):
        excess[i] = p.v + x[i]
    block_expm1(excess, n, excess)
    for i in range(n):
        y = p.v + x[i] - excess[i]
        out[i] = constant
        add_jet(&out[i], p.k, Jet(y, y, -excess[i], y, -excess[i], -1 - excess[i]))


cdef void own_parameters(double u, double v, double log_reference, Jet* out) noexcept nogil:
    cdef double k = exp(u), scale = exp(log_reference - v - u)
    out[0], out[1] = Jet(k, k, 0, 0, 0, 0), Jet(scale, -scale, -scale, 0, 0, 0)


cdef void working(double log_shape, double log_scale, Jet* u, Jet* v) noexcept nogil:
    u[0], v[0] = Jet(log_shape, 1, 0, 0, 0, 0), Jet(-log_shape - log_scale, -1, -1, 0, 0, 0)


cdef void adjust(Start* start, double last_alive) noexcept nogil:
    start[0] = Start(2 * start.u, 0, log(1e-4), log(1e7))


cdef double level_unit(double u) noexcept nogil:
    return 1 / sqrt(fmax(exp(u), 1))


FIT.parameters, FIT.log_cumulative, FIT.log_density, FIT.own_parameters = 2, log_cumulative, log_density, own_parameters
FIT.working, FIT.adjust, FIT.level_unit = working, adjust, level_unit
GAMMA.hazards, GAMMA.open, GAMMA.inverse, GAMMA.draw = hazards, prepare, inverse, draw
GAMMA.mean, GAMMA.middle, GAMMA.error, GAMMA.hazard_shape, GAMMA.stages = mean, mean, error, monotone_by_shape, stages
GAMMA.sum, GAMMA.length_biased, GAMMA.batches = total, length_biased, Batches(costs, optima, minimal_optima)
GAMMA.densities, GAMMA.estimator = densities, &FIT
KIND = register(&GAMMA)
