"""Global search in one variable."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, ceil, fabs, isnan, log, pow, sqrt

from overhaul._ext.curves.curves cimport add_stop, count, new_stops
from overhaul._ext.runtime.work cimport Entry, poll, release, scratch
from overhaul._ext.simd.vector cimport BLOCK

cdef int END_STEPS = 7

cdef struct Point:
    double x, value, slope

cdef struct Search:
    Objective f
    void* context
    Best best
    Work* work


cdef int probe(Search* search, double x, Point* point) except -1 nogil:
    point.x = x
    poll(search.work)
    return search.f(search.context, &x, 1, &point.value, &point.slope)


cdef double between(double low, double high) noexcept nogil:
    """Halfway, on a logarithmic scale if the ends are far apart."""
    if low == 0:
        return high / 16
    return sqrt(low) * sqrt(high) if high > 4 * low else (low + high) / 2


cdef int refine(Search* search, Point left, Point right) except -1 nogil:
    """Chandrupatla's method on the slope, which is negative at `left` and not at `right`."""
    cdef Point new = left, far = right, old = left, point
    cdef double x, share = -1, low, high, gap, xi, phi
    cdef int _
    if -INFINITY < left.slope and right.slope < INFINITY and right.x < 4 * left.x:
        share = max(0.05, min(left.slope / (left.slope - right.slope), 0.95))
    for _ in range(600):
        low, high = min(new.x, far.x), max(new.x, far.x)
        gap = 2 * DBL_EPSILON * high
        if high - low <= 2 * gap or high < 1e-300 or new.slope == 0:
            break
        x = new.x + share * (far.x - new.x) if share >= 0 else between(low, high)
        probe(search, max(low + gap, min(x, high - gap)), &point)
        if (point.slope < 0) == (new.slope < 0):
            old = new
        else:
            old, far = far, new
        new = point
        xi, phi = (new.x - far.x) / (old.x - far.x), (new.slope - far.slope) / (old.slope - far.slope)
        share = -1
        if phi * phi < xi and (1 - phi) * (1 - phi) < 1 - xi:
            share = (new.slope / (far.slope - new.slope) * old.slope / (far.slope - old.slope)
                     + (old.x - new.x) / (far.x - new.x) * new.slope / (old.slope - new.slope)
                     * far.slope / (old.slope - far.slope))
            if 0 <= share < 1e-4 and share * fabs(far.x - new.x) < 2e-14 * new.x:
                break
    # Where the slope jumps, the two sides can differ in value although they are neighbours.
    point = far if beats(far.value, new.value, 1e-13) else new
    if point.value < search.best.value:
        search.best = Best(point.x, point.value)
    return 0


cdef int refine_between(Objective f, void* context, Range span, Best* out, Work* work) except -1 nogil:
    cdef Search search = Search(f, context, Best(NAN, INFINITY), work)
    cdef Point left, right
    probe(&search, span.low, &left)
    probe(&search, span.high, &right)
    if left.slope < 0 <= right.slope:
        refine(&search, left, right)
    else:  # by rounding
        search.best = Best(left.x, left.value) if left.slope >= 0 else Best(right.x, right.value)
    out[0] = search.best
    return 0


cdef int examine(Search* search, Point left, Point right, int depth) except -1 nogil:
    """Refine a minimum between two neighbours, also one that only their values give away."""
    cdef Point middle
    if left.slope < 0 <= right.slope:
        refine(search, left, right)
    elif depth and (right.slope < 0 and beats(left.value, right.value, 1e-11) and left.slope < 0
                    or left.slope > 0 and beats(right.value, left.value, 1e-11) and right.slope > 0):
        probe(search, between(left.x, right.x), &middle)
        examine(search, left, middle, depth - 1)
        examine(search, middle, right, depth - 1)
    return 0


cdef int examine_end(Search* search, Point inner, Point end) except -1 nogil:
    """A shallow valley and the hill beside it can both lie between two points. That matters only next to an end.

    Elsewhere the objective goes on falling. For the valley to beat the end, the stretch on which the slope is
    reversed must reach three times as far from the end as it starts, so steps that shrink by less than that meet it.
    """
    cdef Point point
    cdef int i
    for i in range(END_STEPS + 1):
        point = end
        if i < END_STEPS:
            probe(search, end.x + 0.4 * (inner.x - end.x), &point)
            # A parabola that reaches 0 between these points would vary among them by more than a factor of 5.
            if 0.5 < inner.slope / end.slope < 2 and 0.5 < point.slope / end.slope < 2:
                break
        if inner.x < point.x:
            examine(search, inner, point, 0)
        else:
            examine(search, point, inner, 0)
        inner = point
    return 0


cdef double* points_in(const Stops* grid, Range span, int* n, Work* work) except NULL nogil:
    """Both ends, and the grid between them."""
    cdef double* x = <double*>scratch(work, (count(grid) + 2) * sizeof(double))
    cdef int i
    x[0] = span.low
    n[0] = 1
    for i in range(count(grid)):
        if x[n[0] - 1] < grid.at[i] < span.high:
            x[n[0]] = grid.at[i]
            n[0] += 1
    if span.high > span.low:
        x[n[0]] = span.high
        n[0] += 1
    return x


cdef Best decide(Best refined, const double* x, const double* value, int n, double margin) noexcept nogil:
    """Next to a refined minimum a grid point may look better by rounding alone, so it must win by more than that."""
    cdef int i, least = 0
    for i in range(1, n):
        if value[i] < value[least] or isnan(value[least]):
            least = i
    if not refined.value < INFINITY or beats(value[least], refined.value, 1e-13):
        refined = Best(x[least], value[least])
    if x[0] == 0 and value[0] < INFINITY and not beats(refined.value, value[0], 1e-11):
        refined = Best(0, value[0])
    if isnan(value[n - 1]):
        return Best(refined.x, NAN)
    return refined if beats(refined.value, value[n - 1], margin) else Best(x[n - 1], value[n - 1])


cdef int minimize(Objective f, void* context, const Stops* grid, Range span, double margin, Best* out,
                  Work* work) except -1 nogil:
    cdef Entry* mark = work.temporary
    cdef int i, n, end
    cdef double* x = points_in(grid, span, &n, work)
    cdef double* value = <double*>scratch(work, 2 * n * sizeof(double))
    cdef double* slope = value + n
    cdef Search search = Search(f, context, Best(NAN, INFINITY), work)
    i = 0
    while i < n:
        poll(work)
        f(context, x + i, min(<int>BLOCK, n - i), value + i, slope + i)
        i += BLOCK
    for i in range(1, n):
        if x[i] < INFINITY:
            examine(&search, Point(x[i - 1], value[i - 1], slope[i - 1]), Point(x[i], value[i], slope[i]), 6)
    out[0] = decide(search.best, x, value, n, margin)
    if grid != NULL and n > 1 and 0 < out.x < INFINITY and (out.x == x[0] or out.x == x[n - 1]):
        end = 0 if out.x == x[0] else n - 1
        i = max(end - 2, 0) if end else min(2, n - 1 - (x[n - 1] == INFINITY))
        examine_end(&search, Point(x[i], value[i], slope[i]), Point(x[end], value[end], slope[end]))
        out[0] = decide(search.best, x, value, n, margin)
    release(work, mark)
    return 0


cdef Range smooth_around(double x, const Stops* kinks, Range span) noexcept nogil:
    cdef int i
    for i in range(count(kinks)):
        if span.low < kinks.at[i] < x:
            span.low = kinks.at[i]
        elif x <= kinks.at[i] < span.high and kinks.at[i] > span.low:
            span.high = kinks.at[i]
    return span


cdef double derivative(Function f, void* context, double x, double step, const Stops* kinks,
                       Range span) except? RAISED nogil:
    span = smooth_around(x, kinks, span)
    cdef double h = min(step, (span.high - span.low) / 8)
    if span.low <= x - 2 * h and x + 2 * h <= span.high:
        return (8 * (f(context, x + h) - f(context, x - h)) - f(context, x + 2 * h) + f(context, x - 2 * h)) / (12 * h)
    if x + 4 * h > span.high:
        h = -h
    return (48 * f(context, x + h) - 36 * f(context, x + 2 * h) + 16 * f(context, x + 3 * h)
            - 3 * f(context, x + 4 * h) - 25 * f(context, x)) / (12 * h)


cdef int descend(Function f, void* context, Best left, Best* lowest, Best right, Work* work) except -1 nogil:
    """Brent's method, from the lowest of three points. Values place a minimum to about seven digits."""
    cdef Best best = lowest[0], second = left, third = right, trial
    cdef double low = left.x, high = right.x, width = high - low, step = width, before = width, gap, p, q, r
    cdef int _
    for _ in range(100):
        poll(work)
        gap = 1e-7 * width
        if max(best.x - low, high - best.x) <= 2 * gap:
            break
        r = (best.x - second.x) * (best.value - third.value)
        q = (best.x - third.x) * (best.value - second.value)
        p = ((best.x - third.x) * q - (best.x - second.x) * r) / (2 * (r - q))
        if fabs(p) < fabs(before) / 2 and low + gap < best.x + p < high - gap:
            if fabs(p) < 10 * gap and fabs(step) < 1e-3 * width:
                break
            before, step = step, p
        else:
            before = low - best.x if best.x > (low + high) / 2 else high - best.x
            step = 0.381966 * before
        trial.x = best.x + (step if fabs(step) > gap else gap if step > 0 else -gap)
        trial.value = f(context, trial.x)
        if trial.value < best.value:
            low, high = (low, best.x) if trial.x < best.x else (best.x, high)
            third, second, best = second, best, trial
        else:
            low, high = (trial.x, high) if trial.x < best.x else (low, trial.x)
            if trial.value <= second.value:
                third, second = second, trial
            elif trial.value <= third.value:
                third = trial
    lowest[0] = best
    return 0


cdef int polish(Function f, void* context, Best* best, double h, Range smooth) except -1 nogil:
    """One Newton step on differences, which see the minimum more sharply than values do."""
    if not smooth.low < best.x - 2 * h < best.x + 2 * h < smooth.high:
        return 0
    cdef double above = f(context, best.x + h), below = f(context, best.x - h)
    cdef double slope = (8 * (above - below) - (f(context, best.x + 2 * h) - f(context, best.x - 2 * h))) / 12
    cdef double step = -slope / (above - 2 * best.value + below)
    if not fabs(step) < 0.1:
        return 0
    cdef Best moved = Best(best.x + step * h, f(context, best.x + step * h))
    if not beats(best.value, moved.value, 1e-13):
        best[0] = moved
    return 0


cdef int sharpen(Function f, void* context, Best* best, Range bracket, const Stops* kinks) except -1 nogil:
    return polish(f, context, best, 3e-3 * (bracket.high - bracket.low), smooth_around(best.x, kinks, bracket))


cdef int minimize_values(Function f, void* context, const Stops* grid, const Stops* kinks, Range span, double margin,
                         bint sharp, Best* out, Work* work) except -1 nogil:
    cdef Entry* mark = work.temporary
    cdef int i, n, left, right
    cdef double* x = points_in(grid, span, &n, work)
    cdef double* value = <double*>scratch(work, n * sizeof(double))
    cdef Best best = Best(NAN, INFINITY), found
    cdef double width = 0
    for i in range(n):
        poll(work)
        value[i] = f(context, x[i])
    for i in range(n):
        left, right = max(i - 1, 0), i + 1 if i + 1 < n and x[i + 1] < INFINITY else i
        if x[i] == INFINITY or not (value[i] <= value[left] and value[i] <= value[right]):
            continue
        if not beats(value[i], max(value[left], value[right]), 1e-12):
            continue
        found = Best(x[i], value[i])
        if i == left or i == right:  # an end is a minimum unless the objective falls just inside it
            found.x += 1e-6 * (x[left] + x[right] - 2 * x[i])
            found.value = f(context, found.x)
            if not beats(found.value, value[i], 1e-14):
                continue
        descend(f, context, Best(x[left], value[left]), &found, Best(x[right], value[right]), work)
        if found.value < best.value:
            best, width = found, x[right] - x[left]
    if width and sharp:
        polish(f, context, &best, 3e-3 * width, smooth_around(best.x, kinks, span))
    out[0] = decide(best, x, value, n, margin)
    release(work, mark)
    return 0


cdef Stops* geometric_grid(double low, double high, double ratio, Work* work) except NULL nogil:
    low, high = max(low, 1e-300), min(high, 1e300)
    if not low < high:
        return new_stops(0, work)
    cdef int i, n = <int>ceil((log(high) - log(low)) / log(ratio)) + 1
    cdef Stops* grid = new_stops(n, work)
    ratio = pow(high, 1. / max(n - 1, 1)) / pow(low, 1. / max(n - 1, 1))
    for i in range(n):
        add_stop(grid, high if i == n - 1 else grid.at[i - 1] * ratio if i else low)
    return grid


cdef void conclude(Outcome* outcome, double value, double baseline, double error, bint never,
                   bint stopped) noexcept nogil:
    outcome.value, outcome.baseline = value, baseline
    outcome.error = error * fabs(value) if 0 < fabs(value) < INFINITY else 0
    outcome.status = NEVER if never else AT_BOUND if stopped else OPTIMAL
    if isnan(value) or not error <= ACCURACY:
        outcome.status = NOT_CONVERGED
        outcome.error = outcome.error if outcome.error > 0 else INFINITY
