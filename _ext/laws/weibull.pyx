"""The Weibull family, and the exponential one, which is its shape 1. In a fit, log H = v + k x."""

from libc.math cimport INFINITY, M_E, M_PI, NAN, exp, fabs, log, pow, sqrt, tgamma

from overhaul._ext.laws.age_batch cimport weibull_costs, weibull_make_rules, weibull_optima
from overhaul._ext.laws.estimator cimport (
    Estimator, Jet, Working, add_jet, exponentiate, power_working, score, shape_and_scale,
)
from overhaul._ext.laws.gamma cimport gamma_law, monotone_by_shape
from overhaul._ext.laws.hazards cimport exponential_hazards, weibull_hazards
from overhaul._ext.laws.law cimport SERIES_TERMS, Batches, Family, Law, PowerSeries, register
from overhaul._ext.simd.vector cimport block_exp, block_exp_moments, block_log

cdef Family WEIBULL, EXPONENTIAL
cdef Estimator WEIBULL_FIT, EXPONENTIAL_FIT


cdef void hazards(const Law* law, const double* z, int n, double* H, double* h) noexcept nogil:
    weibull_hazards(law.shape, z, n, H, h)


cdef double inverse(const Law* law, double H) noexcept nogil:
    return pow(H, 1 / law.shape) if law.shape != 1 else H


cdef double mean(const Law* law) noexcept nogil:
    return tgamma(1 + 1 / law.shape) if law.shape != 1 else 1


cdef double stages(const Law* law) noexcept nogil:
    return 1 if law.shape == 1 else INFINITY


cdef double minimal_age(const Law* law, double ratio) noexcept nogil:
    return pow(ratio / (law.shape - 1), 1 / law.shape) if law.shape > 1 else NAN


cdef void scaled_gammas(double k, double* gamma) noexcept nogil:
    """Gamma(n k + 1) / c^n for n from 1, with a c that keeps them in range. It is Stirling's series, 10 steps on."""
    cdef double[SERIES_TERMS] z, steps
    cdef double slope = k * log(k * SERIES_TERMS / M_E + 1), r
    cdef int n
    for n in range(SERIES_TERMS):
        r = (n + 1) * k
        z[n], r = r + 11, r * (r + 11)
        steps[n] = (r + 10) * (r + 18) * (r + 24) * (r + 28) * (r + 30)
    block_log(z, SERIES_TERMS, gamma)
    for n in range(SERIES_TERMS):
        r = 1 / (z[n] * z[n])
        r = (1. / 12 - r * (1. / 360 - r * (1. / 1260 - r * (1. / 1680 - r * (1. / 1188 - r * 691. / 360360))))) / z[n]
        gamma[n] = ((z[n] - 0.5) * gamma[n] - z[n] - (n + 1) * slope) + r
    block_exp(gamma, SERIES_TERMS, gamma)
    for n in range(SERIES_TERMS):
        gamma[n] *= sqrt(2 * M_PI) / steps[n]


cdef bint renewal_series(const Law* law, PowerSeries* series) noexcept nogil:
    """That of Smith and Leadbetter, "On the renewal function for the Weibull distribution".

    The transforms of F and M are series in s^-k, so M = F + M * dF is a recurrence for their terms.
    """
    cdef double[SERIES_TERMS] gamma, of_life
    cdef double* c = series.c
    cdef double term = -1, last
    cdef int j, n
    if not 0.5 <= law.shape <= 25 or law.shape == 1:
        return False
    scaled_gammas(law.shape, gamma)
    for n in range(SERIES_TERMS):
        term *= -1. / (n + 1)
        c[n] = of_life[n] = term * gamma[n]
    for n in range(SERIES_TERMS):
        term = c[n]
        for j in range(SERIES_TERMS - 1 - n):
            c[n + 1 + j] += term * of_life[j]
    for n in range(SERIES_TERMS):
        c[n] /= gamma[n]
    last = fabs(c[SERIES_TERMS - 1]) + fabs(c[SERIES_TERMS - 2]) / 6
    series.power, series.reach, series.error = law.shape, min(pow(1e-14 / last, 1. / SERIES_TERMS), 6.), 1e-11
    return True


cdef void log_cumulative(const Working* p, const double* x, int n, Jet* out) noexcept nogil:
    cdef int i
    for i in range(n):
        out[i] = score(p, x[i])


cdef void log_density(const Working* p, const double* x, int n, Jet* out) noexcept nogil:
    cdef Jet log_hazard
    cdef int i
    log_cumulative(p, x, n, out)
    exponentiate(out, n)
    for i in range(n):
        log_hazard = score(p, x[i])
        log_hazard.value += p.u
        log_hazard.u += 1
        add_jet(&log_hazard, -1, out[i])
        out[i] = log_hazard


cdef Jet cumulative_sum(const Working* p, const double* x, const double* weight, int n) noexcept nogil:
    """The sum of weight H on a block. It is most of the work of the usual fit, and needs only three moments."""
    cdef double[3] sums
    block_exp_moments(p.v, p.k, x, weight, n, sums)
    return Jet(sums[0], p.k * sums[1], sums[0], p.k * (sums[1] + p.k * sums[2]), p.k * sums[1], sums[0])


cdef Jet log_density_sum(const Working* p, const double* x, const double* weight, int n) noexcept nogil:
    cdef double total = 0, first = 0
    cdef int i
    for i in range(n):
        total += weight[i]
        first += weight[i] * x[i]
    cdef Jet result = Jet(total * (p.u + p.v) + p.k * first, total + p.k * first, total, p.k * first, 0, 0)
    add_jet(&result, -1, cumulative_sum(p, x, weight, n))
    return result


WEIBULL_FIT.parameters, WEIBULL_FIT.own_parameters, WEIBULL_FIT.is_proportional = 2, shape_and_scale, True
WEIBULL_FIT.log_cumulative, WEIBULL_FIT.log_density = log_cumulative, log_density
WEIBULL_FIT.cumulative_sum, WEIBULL_FIT.log_density_sum = cumulative_sum, log_density_sum
WEIBULL_FIT.working, WEIBULL_FIT.is_log_linear = power_working, True
WEIBULL.hazards, WEIBULL.inverse, WEIBULL.mean = hazards, inverse, mean
WEIBULL.hazard_shape, WEIBULL.stages = monotone_by_shape, stages
WEIBULL.minimal_age, WEIBULL.batches = minimal_age, Batches(weibull_costs, weibull_optima, NULL)
WEIBULL.renewal_series, WEIBULL.estimator = renewal_series, &WEIBULL_FIT
weibull_make_rules()
KIND = register(&WEIBULL)


cdef void constant_hazards(const Law* law, const double* z, int n, double* H, double* h) noexcept nogil:
    exponential_hazards(z, n, H, h)


cdef Law erlang(const Law* law, double n) noexcept nogil:
    return gamma_law(n)


cdef void rate(double u, double v, double log_reference, Jet* out) noexcept nogil:
    cdef double value = exp(v - log_reference)
    out[0] = out[1] = Jet(value, 0, value, 0, 0, 0)


EXPONENTIAL_FIT = WEIBULL_FIT
EXPONENTIAL_FIT.parameters, EXPONENTIAL_FIT.own_parameters = 1, rate
EXPONENTIAL.hazards, EXPONENTIAL.inverse, EXPONENTIAL.mean = constant_hazards, inverse, mean
EXPONENTIAL.hazard_shape, EXPONENTIAL.stages, EXPONENTIAL.sum = monotone_by_shape, stages, erlang
EXPONENTIAL.estimator = &EXPONENTIAL_FIT
EXPONENTIAL_KIND = register(&EXPONENTIAL)
