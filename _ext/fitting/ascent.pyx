"""Maximum likelihood, in the working parameters (u, v) of laws/estimator.pxd.

The search is nested, with Newton's method in a bracket at both levels: v for a given u, and u on the profile.
Near the answer that takes one pass over the records a step. Far from it, it follows the curved ridges of truncated
data, and it shows when the supremum lies on the boundary, since the profile is then still rising at the end of
u's range.
"""

from libc.math cimport INFINITY, NAN, copysign, fabs, fmax, fmin, isfinite, log, log1p, sqrt

from overhaul._ext.fitting.log_likelihood cimport log_likelihood


cdef bint best_level(const Sample* s, const Estimator* family, double u, double* v, Jet* at) except -1 nogil:
    """Move v toward its best value for u, until the slope of the profile is known to a tenth."""
    cdef double unit = family.level_unit(u) if family.level_unit != NULL else 1
    cdef double low = -INFINITY, high = INFINITY, reach = 4 * unit, last = INFINITY, step, size
    cdef bint finite, stalled
    for _ in range(200):
        log_likelihood(s, family, u, v[0], True, at)
        finite = isfinite(at.value + at.u + at.v + at.uu + at.uv + at.vv)
        step = -at.v / at.vv if finite and at.vv < 0 else NAN
        size = fabs(step) / unit
        if size < 1e-9 or (size < 1e-6 and high - low < 1e-9 * unit):
            return True
        if size < 0.05 and family.parameters > 1:
            if size * size * (fabs(at.uv) - at.vv * unit) * unit < 0.1 * fabs(profile_slope(at[0])):
                return True
        if finite and at.v > 0:
            low = v[0]
        else:
            high = v[0]
        if family.is_proportional and step > -1:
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


cdef Start starting_point(const Sample* s, const Estimator* family) noexcept nogil:
    cdef Start start = Start(log(first_guess(s)), log(s.failures) - log(s.units), log(1e-3), log(1e9))
    if family.adjust != NULL:
        family.adjust(&start, s.last_alive)
    start.u = fmin(fmax(start.u, start.least), start.most)
    return start


cdef int maximize(const Sample* s, const Estimator* family, double* u, double* v, Jet* at) except -1 nogil:
    cdef double low = -INFINITY, high = INFINITY, slope, curvature, step
    if s.failures == 0:
        return NO_FAILURES
    if s.last_alive == -INFINITY:
        return NO_EXPOSURE
    u[0], v[0] = 0, log(s.failures) - log(s.units)
    if family.parameters == 1:
        if not best_level(s, family, 0, v, at):
            return FLAT
        v[0] -= at.v / at.vv
        return FOUND
    if s.last_alive <= s.first_failed:
        return ONE_AGE

    cdef Start start = starting_point(s, family)
    u[0], v[0] = start.u, start.v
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
            if u[0] >= start.most:
                return HIGH_BOUNDARY
            low = u[0]
        else:
            if u[0] <= start.least or (0 < family.highest_level < v[0] and low == -INFINITY):
                return LOW_BOUNDARY
            high = u[0]
        step = fmin(fmax(step, -1), 1)
        if not low < u[0] + step < high:
            step = (low + high) / 2 - u[0]
        v[0] -= (at.v + at.uv * step) / at.vv
        u[0] = fmin(fmax(u[0] + step, start.least), start.most)
    return FLAT
