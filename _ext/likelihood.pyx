"""Maximum likelihood for lifetimes that are censored, truncated and grouped.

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

The search is nested, with Newton's method in a bracket at both levels: v for a given u, and u on the profile.
Near the answer that takes one pass over the records a step. Far from it, it follows the curved ridges of truncated
data, and it shows when the supremum lies on the boundary, since the profile is then still rising at the end of
u's range.
"""

from libc.math cimport INFINITY, M_PI, NAN, copysign, cos, exp, expm1, fabs, fmax, fmin, isfinite, lgamma, log, log1p
from libc.math cimport sin, sqrt
from libc.stdlib cimport free, malloc
from scipy.special.cython_special cimport erfcx, hyp1f1

from overhaul._ext.laws cimport GAMMA, LOGNORMAL, family_hazards
from overhaul._ext.vector cimport BLOCK, block_exp, block_expm1, block_log


cdef enum Family:
    FIT_EXPONENTIAL
    FIT_WEIBULL
    FIT_GAMMA
    FIT_LOGNORMAL
    FIT_GOMPERTZ


cdef enum Outcome:
    FOUND
    NO_FAILURES
    NO_EXPOSURE
    ONE_AGE
    LOW_BOUNDARY
    HIGH_BOUNDARY
    FLAT
    OUT_OF_RANGE


FAMILIES = ("exponential", "weibull", "gamma", "lognormal", "gompertz")
OUTCOMES = ("found", "no_failures", "no_exposure", "one_age", "low_boundary", "high_boundary", "flat", "out_of_range")

cdef double LOG_ROOT_TWO_PI = 0.918938533204672742
cdef double ROOT_HALF = 0.707106781186547524


# A function of (u, v), with its first and second derivatives.
cdef struct Jet:
    double value, u, v, uu, uv, vv


cdef struct Point:
    Family family
    double u, v, k
    bint derivatives  # when false, only the values of jets need be right


cdef struct Terms:
    double* x
    double* weight
    Py_ssize_t n


cdef struct Sample:
    Terms exact        # each adds weight log f(x)
    Terms survived     # each adds -weight H(x); the weight of an entry is negative
    Terms interval     # each adds weight log(1 - exp(H(x - width) - H(x)))
    double* width      # inf for left censoring
    double log_reference, units, failures
    double last_alive, first_failed  # the greatest x that a unit was seen to survive, and the least x of a failure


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


cdef inline int block_size(const Terms* terms, Py_ssize_t start) noexcept nogil:
    return <int>min(terms.n - start, <Py_ssize_t>BLOCK)


cdef Jet log_likelihood(const Sample* s, Family family, double u, double v, bint derivatives) noexcept nogil:
    """With densities per reference time. It is not finite where v is so large that H overflows."""
    cdef Point p = Point(family, u, v, exp(u), derivatives)
    cdef Jet[BLOCK] jets
    cdef Jet total = constant(0)
    cdef bint is_weibull = family == FIT_WEIBULL or family == FIT_EXPONENTIAL
    cdef Py_ssize_t start
    cdef int n
    for start in range(0, s.exact.n, 256):
        n = block_size(&s.exact, start)
        if is_weibull:
            add(&total, 1, weibull_log_hazard_sum(&p, s.exact.x + start, s.exact.weight + start, n))
            add(&total, -1, weibull_cumulative_sum(&p, s.exact.x + start, s.exact.weight + start, n))
        else:
            log_density(&p, s.exact.x + start, n, jets)
            add(&total, 1, weighted_sum(jets, s.exact.weight + start, n))
    for start in range(0, s.survived.n, 256):
        n = block_size(&s.survived, start)
        if is_weibull:
            add(&total, -1, weibull_cumulative_sum(&p, s.survived.x + start, s.survived.weight + start, n))
        else:
            log_cumulative(&p, s.survived.x + start, n, jets)
            exponentiate(jets, n)
            add(&total, -1, weighted_sum(jets, s.survived.weight + start, n))
    for start in range(0, s.interval.n, 256):
        n = block_size(&s.interval, start)
        log_probability(&p, s.interval.x + start, s.width + start, n, jets)
        add(&total, 1, weighted_sum(jets, s.interval.weight + start, n))
    return total


cdef inline double profile_slope(Jet a) noexcept nogil:
    return a.u - a.v * (a.uv / a.vv)


cdef inline double profile_curvature(Jet a) noexcept nogil:
    return a.uu - a.uv * (a.uv / a.vv)


cdef bint best_level(const Sample* s, Family family, double u, double* v, Jet* at) noexcept nogil:
    """Move v toward its best value for u, until the slope of the profile is known to a tenth."""
    cdef double unit = 1 / sqrt(fmax(exp(u), 1)) if family == FIT_GAMMA else 1
    cdef double low = -INFINITY, high = INFINITY, reach = 4 * unit, last = INFINITY, step, size
    cdef bint finite, stalled
    for _ in range(200):
        at[0] = log_likelihood(s, family, u, v[0], True)
        finite = isfinite(at.value + at.u + at.v + at.uu + at.uv + at.vv)
        step = -at.v / at.vv if finite and at.vv < 0 else NAN
        size = fabs(step) / unit
        if size < 1e-9 or (size < 1e-6 and high - low < 1e-9 * unit):
            return True
        if size < 0.05 and family != FIT_EXPONENTIAL:
            if size * size * (fabs(at.uv) - at.vv * unit) * unit < 0.1 * fabs(profile_slope(at[0])):
                return True
        if finite and at.v > 0:
            low = v[0]
        else:
            high = v[0]
        if family != FIT_LOGNORMAL and family != FIT_GAMMA and step > -1:
            step = log1p(step)  # exact when the likelihood is a v - b exp(v), as it is without intervals
        stalled = not fabs(step) < 0.7 * last
        last = fabs(step) if isfinite(step) else INFINITY
        if isfinite(high - low):
            if stalled or not low < v[0] + step < high:
                step = (low + high) / 2 - v[0]
        elif stalled or fabs(step) > 4 * reach:
            step = reach if isfinite(low) else -reach
            reach *= 2
        v[0] += step
    return False


cdef double first_guess(const Sample* s) noexcept nogil:
    """The reciprocal of the spread of x."""
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(s.exact.n):
        total += s.exact.weight[i] * s.exact.x[i] ** 2
    for i in range(s.interval.n):
        total += s.interval.weight[i] * (s.interval.x[i] ** 2 + fmin(s.width[i], 2) ** 2 / 12)
    return 1 / fmax(sqrt(total / s.failures), (s.last_alive - s.first_failed) / 8)


cdef (double, double) shape_range(const Sample* s, Family family) noexcept nogil:
    """The range of u. Beyond it, a law cannot be told from the family's limit, or computed accurately."""
    if family == FIT_GOMPERTZ:
        return log(1e-6) - fmax(s.last_alive, 0), log(1e9)
    if family == FIT_GAMMA:
        return log(1e-4), log(1e7)
    return log(1e-3), log(1e9)


cdef Outcome maximize(const Sample* s, Family family, double* u, double* v, Jet* at) noexcept nogil:
    cdef double low = -INFINITY, high = INFINITY, least, most, slope, curvature, step
    if s.failures == 0:
        return NO_FAILURES
    if s.last_alive == -INFINITY:
        return NO_EXPOSURE
    u[0], v[0] = 0, 0 if family == FIT_GAMMA else log(s.failures) - log(s.units)
    if family == FIT_EXPONENTIAL:
        if not best_level(s, family, 0, v, at):
            return FLAT
        v[0] -= at.v / at.vv
        return FOUND
    if s.last_alive <= s.first_failed:
        return ONE_AGE

    least, most = shape_range(s, family)
    u[0] = log(first_guess(s)) * (2 if family == FIT_GAMMA else 1)
    if family == FIT_GOMPERTZ:
        u[0] = fmin(u[0], log(8 / expm1(fmax(s.last_alive, 1e-9))))
    u[0] = fmin(fmax(u[0], least), most)
    for _ in range(100):
        if not best_level(s, family, u[0], v, at):
            return FLAT
        slope, curvature = profile_slope(at[0]), profile_curvature(at[0])
        step = -slope / curvature if curvature < 0 else copysign(INFINITY, slope)
        if fabs(step) < 1e-8 or high - low < 1e-8:
            # A maximum that rounding could have made is no estimate.
            if not (fabs(step) < 1e-6 and -curvature > 1e-13 * (fabs(at.uu) + s.failures)):
                return FLAT
            v[0] -= (at.v + at.uv * step) / at.vv
            u[0] += step
            at.value -= at.v * (at.v / at.vv) / 2
            return FOUND
        if slope > 0:
            if u[0] >= most:
                return HIGH_BOUNDARY
            low = u[0]
        else:
            # A lognormal law a hundred standard deviations out in its tail is a Pareto law.
            if u[0] <= least or (family == FIT_LOGNORMAL and v[0] > 100 and low == -INFINITY):
                return LOW_BOUNDARY
            high = u[0]
        step = fmin(fmax(step, -1), 1)
        if not low < u[0] + step < high:
            step = (low + high) / 2 - u[0]
        v[0] -= (at.v + at.uv * step) / at.vv
        u[0] = fmin(fmax(u[0] + step, least), most)
    return FLAT


cdef void own_parameters(const Sample* s, Family family, double u, double v, Jet* out) noexcept nogil:
    """The law's two parameters and their first derivatives. The exponential law has only the first."""
    cdef double k = exp(u), a
    out[0] = Jet(k, k, 0, 0, 0, 0)
    if family == FIT_EXPONENTIAL:
        a = exp(v - s.log_reference)
        out[0] = out[1] = Jet(a, 0, a, 0, 0, 0)
    elif family == FIT_WEIBULL:
        a = exp(s.log_reference - v / k)
        out[1] = Jet(a, a * v / k, -a / k, 0, 0, 0)
    elif family == FIT_GAMMA:
        a = exp(s.log_reference - v - u)
        out[1] = Jet(a, -a, -a, 0, 0, 0)
    elif family == FIT_LOGNORMAL:
        out[0] = Jet(s.log_reference - v / k, v / k, -1 / k, 0, 0, 0)
        out[1] = Jet(1 / k, -1 / k, 0, 0, 0, 0)
    else:
        a = exp(v - k - u)
        out[0] = Jet(a, -a * (k + 1), a, 0, 0, 0)
        a = exp(s.log_reference - u)
        out[1] = Jet(a, -a, 0, 0, 0, 0)


cdef double edge(const Sample* s, Family family, double u, double v, double du, double dv, double peak,
                 double drop) noexcept nogil:
    """How many steps (du, dv) from the maximum the log-likelihood has fallen by `drop`, or u's range ends.

    The root of the fall is nearly linear in the distance, so secants on it take three or four passes.
    """
    cdef double low = 0, high = INFINITY, limit = 1e6, last = 0, last_miss = -1, r, miss, following, least, most
    least, most = shape_range(s, family)
    if du != 0:
        limit = fmin(limit, fmax(((most if du > 0 else least) - u) / du, 0))
    r = fmin(sqrt(2 * drop), limit)
    for _ in range(100):
        miss = peak - log_likelihood(s, family, u + r * du, v + r * dv, False).value
        miss = sqrt(fmax(miss, 0) / drop) - 1 if isfinite(miss) else INFINITY
        if fabs(miss) < 1e-6 or (miss < 0 and r == limit) or high - low < 1e-7 * r:
            break
        if miss < 0:
            low = r
        else:
            high = r
        following = r - miss * (r - last) / (miss - last_miss)
        if high == INFINITY:
            following = fmin(following if r < following < 2 * r else 2 * r, limit)
        elif not low < following < high or fabs(miss) > fabs(last_miss) / 2:
            following = (low + high) / 2
        last, last_miss, r = r, miss, following
    return r


cdef inline void append(Terms* terms, double age, double weight) noexcept nogil:
    terms.x[terms.n], terms.weight[terms.n] = age, weight
    terms.n += 1


cdef double take_logarithms(Terms* terms, double unit) noexcept nogil:
    """Turn ages into log(age / unit), and return their weighted sum."""
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(terms.n):
        terms.x[i] /= unit
    for i in range(0, terms.n, 256):
        block_log(terms.x + i, block_size(terms, i), terms.x + i)
    for i in range(terms.n):
        total += terms.weight[i] * terms.x[i]
    return total


cdef inline void shift(Terms* terms, double by) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(terms.n):
        terms.x[i] -= by


cdef inline int broken_rule(double time, double failed, double entry, double count, double after) noexcept nogil:
    if not 0 <= time < INFINITY:
        return 0
    if failed != 0 and failed != 1:
        return 1
    if time == 0 and failed == 1:
        return 2
    if not 0 <= entry <= time:
        return 3
    if not 0 <= count < INFINITY:
        return 4
    return 5 if after < 0 or after > time else -1


RULES = (
    ("time", "must be finite and not negative"),
    ("failed", "must be true or false (1 or 0)"),
    ("time", "must be positive for a failure"),
    ("entry", "must lie between 0 and the time"),
    ("count", "must be finite and not negative"),
    ("after", "must lie between 0 and the time"),
)


def first_fault(const double[:] time, const double[:] failed, const double[:] entry, const double[:] count,
                const double[:] after):
    """The argument, the rule and the index of the first invalid record, or None."""
    cdef Py_ssize_t i = 0, n = time.shape[0]
    cdef int rule = -1
    if not n == failed.shape[0] == entry.shape[0] == count.shape[0] == after.shape[0]:
        raise ValueError("the columns of the records differ in length")
    with nogil:
        for i in range(n):
            rule = broken_rule(time[i], failed[i], entry[i], count[i], after[i])
            if rule >= 0:
                break
    return None if rule < 0 else (*RULES[rule], i)


cdef class Likelihood:
    """The likelihood of a set of records, which `first_fault` has passed. It keeps its own copy of them."""

    cdef Sample sample
    cdef double* memory
    cdef double density_unit  # what the unit of time adds to the log-likelihood
    cdef bint in_range

    def __cinit__(self, const double[:] time, const double[:] failed, const double[:] entry, const double[:] count,
                  const double[:] after):
        cdef Py_ssize_t n = time.shape[0]
        if not n == failed.shape[0] == entry.shape[0] == count.shape[0] == after.shape[0]:
            raise ValueError("the columns of the records differ in length")
        self.memory = <double*>malloc((9 * n + 1) * sizeof(double))
        if self.memory == NULL:
            raise MemoryError()
        cdef Sample* s = &self.sample
        s.exact = Terms(self.memory, self.memory + n, 0)
        s.survived = Terms(self.memory + 2 * n, self.memory + 4 * n, 0)
        s.interval = Terms(self.memory + 6 * n, self.memory + 7 * n, 0)
        s.width = self.memory + 8 * n
        with nogil:
            self.sort_records(time, failed, entry, count, after)
            if s.failures > 0:
                self.standardize()

    def __dealloc__(self):
        free(self.memory)

    cdef void sort_records(self, const double[:] time, const double[:] failed, const double[:] entry,
                           const double[:] count, const double[:] after) noexcept nogil:
        cdef Sample* s = &self.sample
        cdef double alive, weight, last_alive = 0, first_failed = INFINITY, units = 0, failures = 0
        cdef Py_ssize_t i
        for i in range(time.shape[0]):
            alive, weight = time[i], count[i]
            if weight == 0 or (failed[i] == 0 and alive == entry[i]):
                continue
            units += weight
            if failed[i] == 0:
                append(&s.survived, alive, weight)
            else:
                failures += weight
                first_failed = min(first_failed, time[i])
                if after[i] < time[i] and entry[i] < time[i]:
                    alive = max(after[i], entry[i])
                    s.width[s.interval.n] = log1p((time[i] - alive) / alive) if alive > 0 else INFINITY
                    append(&s.interval, time[i], weight)
                    if alive == entry[i]:
                        continue  # H(entry) - H(after) is 0, and each may be huge
                    append(&s.survived, alive, weight)
                else:
                    append(&s.exact, alive, weight)
            if entry[i] > 0:
                append(&s.survived, entry[i], -weight)
            if alive > entry[i]:
                last_alive = max(last_alive, alive)
        s.units, s.failures, s.last_alive, s.first_failed = units, failures, last_alive, first_failed

    cdef void standardize(self) noexcept nogil:
        cdef Sample* s = &self.sample
        cdef double unit = s.first_failed
        cdef double exact = take_logarithms(&s.exact, unit), interval = take_logarithms(&s.interval, unit)
        cdef double centre = (exact + interval) / s.failures
        cdef Py_ssize_t i
        self.in_range = isfinite(take_logarithms(&s.survived, unit) + centre + s.units)
        self.density_unit = -exact
        for i in range(s.exact.n):
            self.density_unit -= s.exact.weight[i] * log(unit)
        shift(&s.exact, centre)
        shift(&s.survived, centre)
        shift(&s.interval, centre)
        s.log_reference = log(unit) + centre
        s.last_alive, s.first_failed = log(s.last_alive / unit) - centre, -centre

    def maximize(self, str family):
        """Search one family, and return a `Maximum`."""
        cdef Family kind = <Family><int>FAMILIES.index(family)
        cdef Maximum found = Maximum.__new__(Maximum)
        found.likelihood, found.family, found.result = self, kind, OUT_OF_RANGE
        if self.in_range or self.sample.failures == 0:
            with nogil:
                found.result = maximize(&self.sample, kind, &found.u, &found.v, &found.at)
        return found


cdef class Maximum:
    """Where the search of one family ended. The rest has a meaning only if `outcome` is "found"."""

    cdef Likelihood likelihood
    cdef Family family
    cdef Outcome result
    cdef double u, v
    cdef Jet at

    cdef const Sample* sample(self) except NULL:
        if self.likelihood is None or self.result != FOUND:
            raise ValueError("the likelihood has no maximum")
        return &self.likelihood.sample

    cdef (double, double, double) axes(self) noexcept:
        """The steps (a, b) and (0, c) in (u, v) are uncorrelated, and one standard error long."""
        cdef double a = 0 if self.family == FIT_EXPONENTIAL else 1 / sqrt(-profile_curvature(self.at))
        return a, -a * self.at.uv / self.at.vv, 1 / sqrt(-self.at.vv)

    @property
    def outcome(self):
        return OUTCOMES[<int>self.result]

    def estimate(self):
        """The law's parameters, the log-likelihood, and the inverse of the observed information."""
        cdef Jet[2] own
        cdef double a, b, c
        own_parameters(self.sample(), self.family, self.u, self.v, own)
        a, b, c = self.axes()
        size = 1 if self.family == FIT_EXPONENTIAL else 2
        rows = [(own[i].u * a + own[i].v * b, own[i].v * c) for i in range(size)]
        covariance = [[left[0] * right[0] + left[1] * right[1] for right in rows] for left in rows]
        return [own[i].value for i in range(size)], self.at.value + self.likelihood.density_unit, covariance

    def contour(self, double drop, const double[::1] turns, double[::1] first, double[::1] second):
        """Fill in the parameters at which the log-likelihood is `drop` below its maximum, in each direction.

        Directions are fractions of a full turn, on axes that make the contour a circle for large samples.
        """
        cdef const Sample* s = self.sample()
        cdef Jet[2] own
        cdef double a, b, c, du, dv, r, angle
        cdef Py_ssize_t i
        if not turns.shape[0] == first.shape[0] == second.shape[0]:
            raise ValueError("the outputs must be as long as the directions")
        a, b, c = self.axes()
        with nogil:
            for i in range(turns.shape[0]):
                angle = 2 * M_PI * turns[i]
                du, dv = a * cos(angle), b * cos(angle) + c * sin(angle)
                r = edge(s, self.family, self.u, self.v, du, dv, self.at.value, drop)
                own_parameters(s, self.family, self.u + r * du, self.v + r * dv, own)
                first[i], second[i] = own[0].value, own[1].value
