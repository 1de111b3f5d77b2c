"""The maximum of a likelihood as Python sees it: the estimate, its covariance, and the contours around it."""

from libc.math cimport INFINITY, M_PI, cos, fabs, fmax, fmin, isfinite, sin, sqrt

from overhaul._ext.fitting.ascent cimport (
    FLAT, FOUND, HIGH_BOUNDARY, LOW_BOUNDARY, NO_EXPOSURE, NO_FAILURES, ONE_AGE, OUT_OF_RANGE, maximize,
    profile_curvature, starting_point,
)
from overhaul._ext.fitting.log_likelihood cimport log_likelihood
from overhaul._ext.fitting.sample cimport Lifetimes, Sample
from overhaul._ext.laws.estimator cimport Estimator, Jet, Start
from overhaul._ext.laws.law cimport registered
from overhaul._ext.runtime.fleet cimport doubles

cdef dict OUTCOMES = {
    FOUND: "found", NO_FAILURES: "no_failures", NO_EXPOSURE: "no_exposure", ONE_AGE: "one_age",
    LOW_BOUNDARY: "low_boundary", HIGH_BOUNDARY: "high_boundary", FLAT: "flat", OUT_OF_RANGE: "out_of_range",
}


def can_fit(double kind):
    return registered(kind).estimator != NULL


cdef double edge(const Sample* s, const Estimator* family, Start limits, double u, double v, double du, double dv,
                 double peak, double drop) except? -1 nogil:
    """How many steps (du, dv) from the maximum the log-likelihood has fallen by `drop`, or u's range ends.

    The root of the fall is nearly linear in the distance, so secants on it take three or four passes.
    """
    cdef Jet at
    cdef double low = 0, high = INFINITY, limit = 1e6, last = 0, last_miss = -1, r, miss, following
    if du != 0:
        limit = fmin(limit, fmax(((limits.most if du > 0 else limits.least) - u) / du, 0))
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


cdef class Maximum:
    """Where the search of one family ended. The rest has a meaning only if `outcome` is "found"."""

    cdef Lifetimes lifetimes
    cdef const Estimator* family
    cdef int result
    cdef double u, v
    cdef Jet at

    def __cinit__(self, Lifetimes lifetimes not None, double kind):
        self.lifetimes, self.family, self.result = lifetimes, registered(kind).estimator, OUT_OF_RANGE
        if self.family == NULL:
            raise ValueError("this family cannot be fitted")
        if lifetimes.in_range or lifetimes.sample.failures == 0:
            with nogil:
                self.result = maximize(&lifetimes.sample, self.family, &self.u, &self.v, &self.at)

    cdef const Sample* sample(self) except NULL:
        if self.result != FOUND:
            raise ValueError("the likelihood has no maximum")
        return &self.lifetimes.sample

    cdef (double, double, double) axes(self) noexcept:
        """The steps (a, b) and (0, c) in (u, v) are uncorrelated, and one standard error long."""
        cdef double a = 0 if self.family.parameters == 1 else 1 / sqrt(-profile_curvature(self.at))
        return a, -a * self.at.uv / self.at.vv, 1 / sqrt(-self.at.vv)

    @property
    def outcome(self):
        return OUTCOMES[self.result]

    def estimate(self):
        """The law's parameters, the log-likelihood, and the inverse of the observed information."""
        cdef Jet[2] own
        cdef double a, b, c
        self.family.own_parameters(self.u, self.v, self.sample().log_reference, own)
        a, b, c = self.axes()
        size = self.family.parameters
        rows = [(own[i].u * a + own[i].v * b, own[i].v * c) for i in range(size)]
        covariance = [[left[0] * right[0] + left[1] * right[1] for right in rows] for left in rows]
        return [own[i].value for i in range(size)], self.at.value + self.lifetimes.density_unit, covariance

    def contour(self, double drop, turns, first, second):
        """Fill in the parameters at which the log-likelihood is `drop` below its maximum, in each direction.

        Directions are fractions of a full turn, on axes that make the contour a circle for large samples.
        """
        cdef const Sample* s = self.sample()
        cdef Jet[2] own
        cdef double a, b, c, du, dv, r, angle
        cdef Py_ssize_t i, n = len(turns)
        cdef const double* directions = doubles(turns, n)
        cdef double* firsts = doubles(first, n)
        cdef double* seconds = doubles(second, n)
        cdef Start limits = starting_point(s, self.family)
        a, b, c = self.axes()
        with nogil:
            for i in range(n):
                angle = 2 * M_PI * directions[i]
                du, dv = a * cos(angle), b * cos(angle) + c * sin(angle)
                r = edge(s, self.family, limits, self.u, self.v, du, dv, self.at.value, drop)
                self.family.own_parameters(self.u + r * du, self.v + r * dv, s.log_reference, own)
                firsts[i], seconds[i] = own[0].value, own[1].value
