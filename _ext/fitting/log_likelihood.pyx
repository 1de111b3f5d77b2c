"""The log-likelihood of lifetimes that are censored, truncated and grouped.

With H the cumulative hazard and f the density, a record adds

    log f(time)                          a failure at a known age
    -H(time)                             a suspension
    log(exp(-H(after)) - exp(-H(time)))  a failure between two ages

and H(entry) if it was first seen in service. Ages are held as x = log(t / reference), where the reference is the
geometric mean age at failure, so nothing here depends on the unit of time. Each family has two working
parameters that range over all reals: u sets the shape, k = exp(u), and v grows as lives get shorter.

    Weibull      log H = v + k x, and u = 0 for the exponential law
    lognormal    the normal score is v + k x
    gamma        the shape is k, and the mean is reference exp(-v)
    Gompertz     the hazard is exp(v + k (t / reference - 1)) / reference
"""

from libc.math cimport exp, expm1, fabs, fmax, fmin, isfinite, lgamma, log, log1p, sqrt
from scipy.special.cython_special cimport erfcx, hyp1f1

from overhaul._ext.laws.laws cimport GAMMA, LOGNORMAL, family_hazards
from overhaul._ext.runtime.work cimport check_interrupt
from overhaul._ext.simd.vector cimport BLOCK, block_exp, block_expm1, block_log

cdef double LOG_ROOT_TWO_PI = 0.918938533204672742
cdef double ROOT_HALF = 0.707106781186547524


cdef struct Point:
    Family family
    double u, v, k
    bint derivatives  # when false, only the values of jets need be right


cdef inline Jet constant(double value) noexcept nogil:
    return Jet(value, 0, 0, 0, 0, 0)


cdef inline void add(Jet* total, double weight, Jet a) noexcept nogil:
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


cdef inline Jet score(const Point* p, double x) noexcept nogil:
    return Jet(p.v + p.k * x, p.k * x, 1, p.k * x, 0, 0)


cdef void lognormal_log_cumulative(const Point* p, const double* x, int n, Jet* out) noexcept nogil:
    cdef double[BLOCK] time, cumulative, hazard, value
    cdef double z, tail, rate, ratio
    cdef int i
    for i in range(n):
        time[i] = p.v + p.k * x[i]
    block_exp(time, n, time)
    family_hazards(LOGNORMAL, 1, 0, time, n, cumulative, hazard)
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


cdef void gompertz_log_cumulative(const Point* p, const double* x, int n, Jet* out) noexcept nogil:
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
    family_hazards(GAMMA, k, log_gamma, z, n, cumulative, hazard)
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


cdef void gamma_log_cumulative(const Point* p, const double* x, int n, Jet* out) noexcept nogil:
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


cdef void log_cumulative(const Point* p, const double* x, int n, Jet* out) noexcept nogil:
    """log H on a block."""
    cdef int i
    if p.family == FIT_GAMMA:
        gamma_log_cumulative(p, x, n, out)
    elif p.family == FIT_GOMPERTZ:
        gompertz_log_cumulative(p, x, n, out)
    elif p.family == FIT_LOGNORMAL:
        lognormal_log_cumulative(p, x, n, out)
    else:
        for i in range(n):
            out[i] = score(p, x[i])


cdef void exponentiate(Jet* jets, int n) noexcept nogil:
    cdef double[BLOCK] value
    cdef int i
    for i in range(n):
        value[i] = jets[i].value
    block_exp(value, n, value)
    for i in range(n):
        jets[i] = chain(jets[i], value[i], value[i], value[i])


cdef void log_density(const Point* p, const double* x, int n, Jet* out) noexcept nogil:
    """The logarithm of the density of x, which is t f(t), on a block."""
    cdef double[BLOCK] work
    cdef Jet term
    cdef double y
    cdef int i
    if p.family == FIT_GAMMA:
        term = gamma_constant(p.k)
        for i in range(n):
            work[i] = p.v + x[i]
        block_expm1(work, n, work)
        for i in range(n):
            y = p.v + x[i] - work[i]
            out[i] = term
            add(&out[i], p.k, Jet(y, y, -work[i], y, -work[i], -1 - work[i]))
    elif p.family == FIT_LOGNORMAL:
        for i in range(n):
            term = score(p, x[i])
            out[i] = chain(term, p.u - term.value * term.value / 2 - LOG_ROOT_TWO_PI, -term.value, -1)
            out[i].u += 1
    else:
        log_cumulative(p, x, n, out)
        exponentiate(out, n)
        if p.family == FIT_GOMPERTZ:
            block_expm1(x, n, work)
        for i in range(n):
            if p.family == FIT_GOMPERTZ:
                term = score(p, work[i])
                term.value += x[i]
            else:
                term = score(p, x[i])
                term.value += p.u
                term.u += 1
            add(&term, -1, out[i])
            out[i] = term


cdef inline Jet weighted_sum(const Jet* jets, const double* weight, int n) noexcept nogil:
    cdef Jet total = constant(0)
    cdef int i
    for i in range(n):
        add(&total, weight[i], jets[i])
    return total


cdef Jet weibull_cumulative_sum(const Point* p, const double* x, const double* weight, int n) noexcept nogil:
    """The sum of weight H on a block. It is most of the work of the usual fit, and needs only three moments."""
    cdef double[BLOCK] cumulative
    cdef double total = 0, first = 0, second = 0, term
    cdef int i
    for i in range(n):
        cumulative[i] = p.v + p.k * x[i]
    block_exp(cumulative, n, cumulative)
    for i in range(n):
        term = weight[i] * cumulative[i]
        total += term
        first += term * x[i]
        second += term * x[i] * x[i]
    return Jet(total, p.k * first, total, p.k * (first + p.k * second), p.k * first, total)


cdef Jet weibull_log_hazard_sum(const Point* p, const double* x, const double* weight, int n) noexcept nogil:
    cdef double total = 0, first = 0
    cdef int i
    for i in range(n):
        total += weight[i]
        first += weight[i] * x[i]
    return Jet(total * (p.u + p.v) + p.k * first, total + p.k * first, total, p.k * first, 0, 0)


cdef Jet narrow_interval(const Point* p, double x, double width) noexcept nogil:
    """The log-probability of an interval by Gauss's rule, where a difference of cumulative hazards would cancel."""
    cdef double[3] nodes, weights
    cdef Jet[3] density
    cdef Jet total
    cdef double middle
    cdef int i
    for i in range(3):
        nodes[i] = x - width / 2 * (1 + (i - 1) * sqrt(0.6))
        weights[i] = (8.0 if i == 1 else 5.0) / 18
    log_density(p, nodes, 3, density)
    middle = density[1].value
    for i in range(3):
        density[i].value -= middle
    exponentiate(density, 3)
    total = weighted_sum(density, weights, 3)
    return chain(total, middle + log(total.value * width), 1 / total.value, -1 / (total.value * total.value))


cdef void log_probability(const Point* p, const double* x, const double* width, int n, Jet* out) noexcept nogil:
    """log(1 - S(time) / S(after)) on a block, in logarithms throughout so that neither tail underflows."""
    cdef double[BLOCK] start
    cdef Jet[BLOCK] before
    cdef Jet gap
    cdef double cumulative, share, rise, ratio
    cdef int i
    for i in range(n):
        start[i] = x[i] - width[i] if isfinite(width[i]) else x[i]
    log_cumulative(p, x, n, out)
    log_cumulative(p, start, n, before)
    for i in range(n):
        if isfinite(width[i]):  # turn out[i] into log(H(time) - H(after))
            gap = out[i]
            add(&gap, -1, before[i])
            cumulative = exp(before[i].value)
            if width[i] < 0.02 and gap.value * fmax(cumulative, 1) < 0.02:
                out[i] = narrow_interval(p, x[i], width[i])
                add(&out[i], 1, chain(before[i], cumulative, cumulative, cumulative))
                continue
            share = -expm1(-gap.value)
            ratio = exp(-gap.value) / share
            add(&out[i], 1, chain(gap, log(share), ratio, -ratio * (1 + ratio)))
        rise = exp(fmin(out[i].value, 7))
        if rise < 1e-20:
            pass  # 1 - exp(-rise) is rise
        elif rise > 700:
            out[i] = constant(0)
        else:
            ratio = rise / expm1(rise)
            out[i] = chain(out[i], log(-expm1(-rise)), ratio, ratio * (1 - ratio - rise))


cdef int log_likelihood(const Sample* s, Family family, double u, double v, bint derivatives, Jet* out) except -1 nogil:
    """With densities per reference time. It is not finite where v is so large that H overflows."""
    cdef Point p = Point(family, u, v, exp(u), derivatives)
    cdef Jet[BLOCK] jets
    cdef Jet total = constant(0)
    cdef bint is_weibull = family == FIT_WEIBULL or family == FIT_EXPONENTIAL
    cdef Py_ssize_t start
    cdef int n
    for start in range(0, s.exact.n, 256):
        check_interrupt(s.work)
        n = block_size(&s.exact, start)
        if is_weibull:
            add(&total, 1, weibull_log_hazard_sum(&p, s.exact.x + start, s.exact.weight + start, n))
            add(&total, -1, weibull_cumulative_sum(&p, s.exact.x + start, s.exact.weight + start, n))
        else:
            log_density(&p, s.exact.x + start, n, jets)
            add(&total, 1, weighted_sum(jets, s.exact.weight + start, n))
    for start in range(0, s.survived.n, 256):
        check_interrupt(s.work)
        n = block_size(&s.survived, start)
        if is_weibull:
            add(&total, -1, weibull_cumulative_sum(&p, s.survived.x + start, s.survived.weight + start, n))
        else:
            log_cumulative(&p, s.survived.x + start, n, jets)
            exponentiate(jets, n)
            add(&total, -1, weighted_sum(jets, s.survived.weight + start, n))
    for start in range(0, s.interval.n, 256):
        check_interrupt(s.work)
        n = block_size(&s.interval, start)
        log_probability(&p, s.interval.x + start, s.width + start, n, jets)
        add(&total, 1, weighted_sum(jets, s.interval.weight + start, n))
    out[0] = total
    return 0
