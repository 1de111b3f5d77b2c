"""The lognormal family, whose shape is sigma. In a fit, the normal score is v + k x."""

from libc.math cimport M_LN2, exp, expm1, fabs, log
from scipy.special.cython_special cimport erfcx, ndtri

from overhaul._ext.laws.age_batch cimport lognormal_costs, lognormal_optima
from overhaul._ext.laws.draws cimport Stream, normal
from overhaul._ext.laws.estimator cimport Estimator, Jet, Working, chain, score
from overhaul._ext.laws.hazards cimport lognormal_hazards
from overhaul._ext.laws.law cimport HUMPED, Batches, Family, HazardShape, Ladder, Law, register
from overhaul._ext.simd.vector cimport BLOCK, block_exp, block_log

cdef Family LOGNORMAL
cdef Estimator FIT
cdef double LOG_ROOT_TWO_PI = 0.918938533204672742
cdef double ROOT_HALF = 0.707106781186547524


cdef void hazards(const Law* law, const double* z, int n, double* H, double* h) noexcept nogil:
    lognormal_hazards(law.shape, z, n, H, h)


cdef double inverse(const Law* law, double H) noexcept nogil:
    return exp(law.shape * (ndtri(-expm1(-H)) if H < M_LN2 else -ndtri(exp(-H))))


cdef double mean(const Law* law) noexcept nogil:
    return exp(law.shape * law.shape / 2)


cdef double middle(const Law* law) noexcept nogil:
    return 1


cdef HazardShape hazard_shape(const Law* law) noexcept nogil:
    return HUMPED


cdef double draw(const Law* law, Stream* stream) except -1 nogil:
    return exp(law.shape * normal(stream))


cdef bint length_biased(const Law* law, Law* biased, Ladder* grid) noexcept nogil:
    """The hazard peaks above exp(-sigma^2)."""
    cdef double sigma = law.shape
    biased[0] = Law(&LOGNORMAL, sigma, exp(sigma * sigma), 0, 0, NULL)
    grid[0] = Ladder(exp(-sigma * (sigma + 5)), exp(9 * sigma), exp(max(sigma / 2, 1e-15)))
    return sigma < 20


cdef void log_cumulative(const Working* p, const double* x, int n, Jet* out) noexcept nogil:
    cdef double[BLOCK] time, cumulative, hazard, value
    cdef double z, tail, rate, ratio
    cdef int i
    for i in range(n):
        time[i] = p.v + p.k * x[i]
    block_exp(time, n, time)
    lognormal_hazards(1, time, n, cumulative, hazard)
    block_log(cumulative, n, value)
    for i in range(n):
        out[i] = score(p, x[i])
        z = out[i].value
        if fabs(z) < 30:
            rate = hazard[i] * time[i]
            ratio = rate / cumulative[i]
        else:  # the far tails, where the standard time overflows or H underflows
            tail = erfcx(fabs(z) * ROOT_HALF) / 2
            if z < 0:
                value[i], rate, ratio = log(tail) - z * z / 2, 0, exp(-LOG_ROOT_TWO_PI) / tail
            else:
                cumulative[i], rate = z * z / 2 - log(tail), exp(-LOG_ROOT_TWO_PI) / tail
                value[i], ratio = log(cumulative[i]), rate / cumulative[i]
        out[i] = chain(out[i], value[i], ratio, ratio * (rate - z - ratio))


cdef void log_density(const Working* p, const double* x, int n, Jet* out) noexcept nogil:
    cdef Jet z
    cdef int i
    for i in range(n):
        z = score(p, x[i])
        out[i] = chain(z, p.u - z.value * z.value / 2 - LOG_ROOT_TWO_PI, -z.value, -1)
        out[i].u += 1


cdef void own_parameters(double u, double v, double log_reference, Jet* out) noexcept nogil:
    cdef double k = exp(u)
    out[0], out[1] = Jet(log_reference - v / k, v / k, -1 / k, 0, 0, 0), Jet(1 / k, -1 / k, 0, 0, 0, 0)


cdef void working(double log_sigma, double log_scale, Jet* u, Jet* v) noexcept nogil:
    cdef double k = exp(-log_sigma), level = -k * log_scale
    u[0], v[0] = Jet(-log_sigma, -1, 0, 0, 0, 0), Jet(level, -level, -k, level, k, 0)


FIT.working = working
FIT.parameters, FIT.log_cumulative, FIT.log_density, FIT.own_parameters = 2, log_cumulative, log_density, own_parameters
FIT.highest_level = 100  # so many standard deviations out in its tail, it is a Pareto law
LOGNORMAL.hazards, LOGNORMAL.inverse, LOGNORMAL.draw = hazards, inverse, draw
LOGNORMAL.mean, LOGNORMAL.middle, LOGNORMAL.hazard_shape = mean, middle, hazard_shape
LOGNORMAL.length_biased, LOGNORMAL.batches = length_biased, Batches(lognormal_costs, lognormal_optima, NULL)
LOGNORMAL.estimator = &FIT
KIND = register(&LOGNORMAL)
