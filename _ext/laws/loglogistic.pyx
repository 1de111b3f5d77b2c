"""The log-logistic family, S = 1 / (1 + z^shape). In a fit, the logarithm of the odds of failure is v + k x."""

from libc.math cimport INFINITY, M_PI, exp, expm1, fabs, log, log1p, pow, sin

from overhaul._ext.laws.age_batch cimport loglogistic_costs, loglogistic_optima
from overhaul._ext.laws.estimator cimport Estimator, Jet, Working, chain, score, shape_and_scale, power_working
from overhaul._ext.laws.hazards cimport loglogistic_hazards
from overhaul._ext.laws.law cimport FALLING, HUMPED, Batches, Family, HazardShape, Law, register

cdef Family LOGLOGISTIC
cdef Estimator FIT


cdef void hazards(const Law* law, const double* z, int n, double* H, double* h) noexcept nogil:
    loglogistic_hazards(law.shape, z, n, H, h)


cdef double inverse(const Law* law, double H) noexcept nogil:
    return pow(expm1(H), 1 / law.shape) if H < 700 else exp(H / law.shape)


cdef double mean(const Law* law) noexcept nogil:
    """The angle is reflected into the first quadrant, so that a shape near 1 keeps its digits."""
    cdef double k = law.shape
    return M_PI / (k * sin(M_PI * min(1., k - 1) / k)) if k > 1 else INFINITY


cdef HazardShape hazard_shape(const Law* law) noexcept nogil:
    return HUMPED if law.shape > 1 else FALLING


cdef inline double cumulative_at(double log_odds) noexcept nogil:
    return max(log_odds, 0.) + log1p(exp(-fabs(log_odds)))


cdef void log_cumulative(const Working* p, const double* x, int n, Jet* out) noexcept nogil:
    cdef double H, S, ratio
    cdef int i
    for i in range(n):
        out[i] = score(p, x[i])
        if out[i].value > -40:  # below that, H is the odds
            H = cumulative_at(out[i].value)
            S, ratio = exp(-H), -expm1(-H) / H
            out[i] = chain(out[i], log(H), ratio, ratio * (S - ratio))


cdef void log_density(const Working* p, const double* x, int n, Jet* out) noexcept nogil:
    cdef Jet w
    cdef double H, S
    cdef int i
    for i in range(n):
        w = score(p, x[i])
        H = cumulative_at(w.value)
        S = exp(-H)
        out[i] = chain(w, p.u + w.value - 2 * H, 2 * S - 1, 2 * S * expm1(-H))
        out[i].u += 1


FIT.parameters, FIT.own_parameters, FIT.working = 2, shape_and_scale, power_working
FIT.log_cumulative, FIT.log_density = log_cumulative, log_density
LOGLOGISTIC.hazards, LOGLOGISTIC.inverse, LOGLOGISTIC.mean = hazards, inverse, mean
LOGLOGISTIC.hazard_shape, LOGLOGISTIC.estimator = hazard_shape, &FIT
LOGLOGISTIC.batches = Batches(loglogistic_costs, loglogistic_optima, NULL)
KIND = register(&LOGLOGISTIC)
