"""Maximum likelihood, in the working parameters (u, v) of log_likelihood.pyx.

The search is nested, with Newton's method in a bracket at both levels: v for a given u, and u on the profile.
Near the answer that takes one pass over the records a step. Far from it, it follows the curved ridges of truncated
data, and it shows when the supremum lies on the boundary, since the profile is then still rising at the end of
u's range.
"""

from libc.math cimport INFINITY, M_PI, NAN, copysign, cos, exp, expm1, fabs, fmax, fmin, isfinite, log, log1p, sin, sqrt
from libc.stdlib cimport free, malloc

from overhaul._ext.fitting.log_likelihood cimport (
    FIT_EXPONENTIAL, FIT_GAMMA, FIT_GOMPERTZ, FIT_LOGNORMAL, FIT_WEIBULL, Family, Jet, Sample, Terms, block_size,
    log_likelihood,
)
from overhaul._ext.runtime.fleet cimport Workspace
from overhaul._ext.simd.vector cimport block_log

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


cdef inline double profile_slope(Jet a) noexcept nogil:
    return a.u - a.v * (a.uv / a.vv)


cdef inline double profile_curvature(Jet a) noexcept nogil:
    return a.uu - a.uv * (a.uv / a.vv)


cdef bint best_level(const Sample* s, Family family, double u, double* v, Jet* at) except -1 nogil:
    """Move v toward its best value for u, until the slope of the profile is known to a tenth."""
    cdef double unit = 1 / sqrt(fmax(exp(u), 1)) if family == FIT_GAMMA else 1
    cdef double low = -INFINITY, high = INFINITY, reach = 4 * unit, last = INFINITY, step, size
    cdef bint finite, stalled
    for _ in range(200):
        log_likelihood(s, family, u, v[0], True, at)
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


cdef int maximize(const Sample* s, Family family, double* u, double* v, Jet* at) except -1 nogil:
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
                 double drop) except? -1 nogil:
    """How many steps (du, dv) from the maximum the log-likelihood has fallen by `drop`, or u's range ends.

    The root of the fall is nearly linear in the distance, so secants on it take three or four passes.
    """
    cdef Jet at
    cdef double low = 0, high = INFINITY, limit = 1e6, last = 0, last_miss = -1, r, miss, following, least, most
    least, most = shape_range(s, family)
    if du != 0:
        limit = fmin(limit, fmax(((most if du > 0 else least) - u) / du, 0))
    r = fmin(sqrt(2 * drop), limit)
    for _ in range(100):
        log_likelihood(s, family, u + r * du, v + r * dv, False, &at)
        miss = peak - at.value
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
    cdef Workspace space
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
        self.space = Workspace()
        s.work = &self.space.work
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
                found.result = <Outcome>maximize(&self.sample, kind, &found.u, &found.v, &found.at)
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
