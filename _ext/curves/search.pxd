# Global minimisation in one variable, and the layout of what `optimize` returns.
#
# The caller supplies a grid that resolves the objective's features. Every local minimum that the grid shows is
# refined, and the best is compared with both ends of the range.

from libc.math cimport nextafter

from overhaul._ext.curves.curves cimport Stops
from overhaul._ext.runtime.work cimport RAISED, Work

cdef extern from *:
    """
    #define OVERHAUL_ACCURACY 1e-9
    """
    const double ACCURACY "OVERHAUL_ACCURACY"   # relative: what every result is held to

# Values and slopes at n <= BLOCK points, which include 0 and infinity if the range does. A slope may be scaled by
# any smooth positive factor: only its sign and its roots are used.
ctypedef int (*Objective)(void* context, const double* x, int n, double* value, double* slope) except -1 nogil
ctypedef double (*Function)(void* context, double x) except? RAISED nogil

cdef struct Range:       # low == high holds a variable fixed
    double low, high

cdef struct Best:
    double x, value

cdef enum:
    OPTIMAL, NEVER, AT_BOUND, NOT_CONVERGED

cdef struct Outcome:     # how the output row of `optimize` starts; the policy follows
    double value, baseline, error, status

cdef struct Rate:        # how the output row of an objective starts; the gradient follows
    double value, error  # relative

# The top of the range wins unless another point beats it by `margin`, relative.
cdef int minimize(Objective f, void* context, const Stops* grid, Range span, double margin, Best* out,
                  Work* work) except -1 nogil

# The minimum in a positive, finite range across which the slope turns from negative to positive.
cdef int refine_between(Objective f, void* context, Range span, Best* out, Work* work) except -1 nogil

# As `minimize`, for an objective that has no slope to offer. It must be smooth between the kinks. Unless `sharp`,
# the place has only seven digits, which is enough for the value.
cdef int minimize_values(Function f, void* context, const Stops* grid, const Stops* kinks, Range span, double margin,
                         bint sharp, Best* out, Work* work) except -1 nogil

# Add the digits that `sharp` would, to a minimum that was found in a bracket.
cdef int sharpen(Function f, void* context, Best* best, Range bracket, const Stops* kinks) except -1 nogil

# Fourth-order differences, on points that stay inside the range and on one side of every kink.
cdef double derivative(Function f, void* context, double x, double step, const Stops* kinks,
                       Range span) except? RAISED nogil

cdef Stops* geometric_grid(double low, double high, double ratio, Work* work) except NULL nogil

# Fill an outcome; `error` is relative, and `stopped` says that a caller's bound held a variable back.
cdef void conclude(Outcome* outcome, double value, double baseline, double error, bint never,
                   bint stopped) noexcept nogil


cdef inline bint beats(double value, double other, double margin) noexcept nogil:
    return value < other and (other - value > margin * (value if value > 0 else -value))


cdef inline double least_margin(double error) noexcept nogil:
    """A finite policy must beat the infinite one by this share of its value."""
    return max(1e-12, min(error, 1e-9))


cdef inline Range scaled(Range span, double unit) noexcept nogil:
    return Range(span.low / unit, span.high / unit)


cdef inline double unscaled(double x, Range span, double unit) noexcept nogil:
    """Back to the user's unit, so that a point on a bound is that bound to the last digit.

    Nor may the point round upward, for it may lie just before a jump.
    """
    cdef double back = x * unit
    if back / unit > x:
        back = nextafter(back, 0)
    if x <= span.low / unit:
        return span.low
    return span.high if x >= span.high / unit else max(span.low, min(back, span.high))


cdef inline bint on_bound(double x, Range span, double least, double most) noexcept nogil:
    """Whether x lies on an end of `span` that is not an end of the variable's own range, [least, most]."""
    return span.low < span.high and (x == span.low > least or x == span.high < most)
