"""Piecewise Chebyshev polynomials."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, M_PI, fabs, log, pow, sin
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from overhaul._ext.runtime.fleet cimport doubles
from overhaul._ext.runtime.work cimport grow, poll, scratch
from overhaul._ext.simd.panels cimport (
    ORDER, Probe, Stretch, gauss_rule, series_across, series_multiply, series_probes, series_transform,
)

import numpy as np

cdef enum:
    WAITING = 64

cdef double FRACTIONS[ORDER]
cdef double MEANS[ORDER]
cdef double BASIS[ORDER * ORDER]
cdef double TO_SERIES[ORDER * ORDER]
cdef double TO_RUNNING_MEAN[ORDER * ORDER]
cdef double VALUES_TO_MEAN[ORDER * ORDER]
cdef double TO_INTEGRALS[ORDER * ORDER]
cdef double WEIGHTS[ORDER]
cdef double TO_MASSES[ORDER * ORDER]
cdef double TO_POWERS[ORDER * ORDER]


cdef keep(double* target, array):
    array = np.ascontiguousarray(array, dtype=float)
    memcpy(target, doubles(array, array.size), array.size * sizeof(double))


cdef list mean_of_term(int j):
    """The series of the integral of T_j from -1, divided by 1 + z."""
    cdef double[ORDER + 2] integral, quotient
    cdef int i
    for i in range(ORDER + 2):
        integral[i] = quotient[i] = 0
    integral[j + 1] = 0.5 / (j + 1) if j else 1
    if j > 1:
        integral[j - 1] = -0.5 / (j - 1)
    for i in range(j + 1, 0, -1):
        quotient[i - 1] = (2 * (integral[i] - quotient[i]) - quotient[i + 1]) / (1 if i > 1 else 2)
    return [quotient[i] for i in range(ORDER)]


cdef make_matrices():
    cdef double[ORDER] z, weight
    cdef int i, j
    for i in range(ORDER):
        FRACTIONS[i] = sin(M_PI * i / (2 * (ORDER - 1))) ** 2
    degree = np.arange(ORDER)
    basis = np.cos(np.pi * (np.outer(ORDER - 1 - degree, degree) % (2 * (ORDER - 1))) / (ORDER - 1))
    keep(BASIS, basis)
    halves = np.where(degree % (ORDER - 1) == 0, 0.5, 1.0)
    to_series = basis * np.outer(halves, halves) * 2 / (ORDER - 1)
    keep(TO_SERIES, to_series)
    gauss_rule(-1, 1, z, weight)
    keep(TO_MASSES, np.linalg.inv(np.cos(np.outer(np.arccos(z), degree))))
    TO_POWERS[0] = TO_POWERS[ORDER + 1] = 1
    for j in range(2, ORDER):
        for i in range(j + 1):
            TO_POWERS[j * ORDER + i] = 2 * TO_POWERS[(j - 1) * ORDER + i - 1] * (i > 0) - TO_POWERS[(j - 2) * ORDER + i]
    running = np.zeros((ORDER, ORDER))
    for j in range(ORDER):
        MEANS[j] = 0 if j % 2 else 1. / (1 - j * j)
        running[j] = mean_of_term(j)
    keep(TO_RUNNING_MEAN, running)
    keep(VALUES_TO_MEAN, to_series @ running)
    integrals = to_series @ running @ basis.T * FRACTIONS
    keep(TO_INTEGRALS, integrals)
    keep(WEIGHTS, integrals[:, ORDER - 1])


make_matrices()


cdef const double* node_fractions() noexcept nogil:
    return FRACTIONS


cdef const double* node_basis() noexcept nogil:
    return BASIS


cdef void panel_nodes(const Panel* panel, double* t) noexcept nogil:
    cdef double width = panel.b - panel.a
    cdef int i
    for i in range(ORDER):
        t[i] = panel.a + width * FRACTIONS[i]
    t[0] = panel.a + min(DBL_EPSILON * fabs(panel.a), width / 2)
    t[ORDER - 1] = panel.b - min(DBL_EPSILON * fabs(panel.b), width / 2)


cdef inline void from_values(const double* matrix, const double* values, double* c) noexcept nogil:
    # Taking a constant out first makes a flat stretch exactly flat.
    cdef double centred[ORDER]
    cdef double level = values[ORDER // 2]
    cdef int i
    for i in range(ORDER):
        centred[i] = values[i] - level
    series_transform(matrix, centred, c)
    c[0] += level


cdef void interpolate(const double* values, double* c) noexcept nogil:
    from_values(TO_SERIES, values, c)


cdef double last_terms(const Panel* panel) noexcept nogil:
    return 0.3 * fabs(panel.c[ORDER - 3]) + fabs(panel.c[ORDER - 2]) + fabs(panel.c[ORDER - 1])


cdef double misfit(const double* values) noexcept nogil:
    # Only three terms are needed. The middle one is even about the centre of the panel, and the others are odd.
    cdef const double* row
    cdef double third = 0, second = 0, last = 0, odd
    cdef int i
    for i in range(ORDER // 2):
        row, odd = TO_SERIES + i * ORDER + ORDER - 3, values[i] - values[ORDER - 1 - i]
        third += row[0] * odd
        second += row[1] * (values[i] + values[ORDER - 1 - i])
        last += row[2] * odd
    return 0.3 * fabs(third) + fabs(second) + fabs(last)


cdef double excess(const Panel* panel, const double* values, double scale, double rtol) noexcept nogil:
    """The size of the last terms over rtol * scale, leaving out what the rounding of the nodes explains."""
    cdef double low = values[0], high = values[0]
    cdef int i
    for i in range(1, ORDER):
        low, high = min(low, values[i]), max(high, values[i])
    cdef double tail = last_terms(panel)
    cdef double rounding = 2 * DBL_EPSILON * (high - low) * (max(fabs(panel.a), fabs(panel.b)) / (panel.b - panel.a))
    if not tail < INFINITY:
        return INFINITY
    if DBL_EPSILON * max(-low, high) > rtol * scale:  # the rounding of its large values would swamp its small ones
        return DBL_EPSILON * max(-low, high) / (rtol * scale)
    if tail == 0:
        return 0
    # What is lost in the rounding of the values says little about the next panel, so it counts for little.
    tail = max(tail - rounding - DBL_EPSILON * min(fabs(low), fabs(high)), 0.) + 1e-3 * min(tail, rtol * scale)
    return tail / (rtol * scale) if tail > 0 else 0


cdef double panel_area(const Panel* panel) noexcept nogil:
    cdef double mean = 0
    cdef int j
    for j in range(ORDER - 2, -1, -2):
        mean += MEANS[j] * panel.c[j]
    return mean * (panel.b - panel.a)


cdef void running_mean(const double* c, double* mean) noexcept nogil:
    series_transform(TO_RUNNING_MEAN, c, mean)


cdef void integrate_nodes(const double* values, double* integrals) noexcept nogil:
    series_transform(TO_INTEGRALS, values, integrals)


cdef const double* node_weights() noexcept nogil:
    return WEIGHTS


cdef void to_masses(const double* moments, double* masses) noexcept nogil:
    series_transform(TO_MASSES, moments, masses)


cdef void to_powers(const double* c, double* powers) noexcept nogil:
    series_transform(TO_POWERS, c, powers)


cdef double shared_floor(double x) noexcept nogil:
    cdef double floor = 1e-2
    while floor > x and floor > 1e-39:
        floor *= 1e-2
    return floor


cdef Panel* append(Curve* curve, double a, double b, Work* work) except NULL nogil:
    if curve.n == curve.room:
        grow(work, &curve.panels, &curve.room, 0)
    cdef Panel* panel = curve.panels + curve.n
    curve.n += 1
    panel.a, panel.b, panel.base = a, b, 0
    return panel


cdef int append_constant(Curve* curve, double b, double value, Work* work) except -1 nogil:
    cdef Panel* panel = append(curve, curve_end(curve), b, work)
    memset(panel.c, 0, sizeof(panel.c))
    panel.c[0] = value
    curve.area += panel_area(panel)
    return 0


cdef double next_stop(const Stops* stops, double t, double end) noexcept nogil:
    cdef int low = 0, high = count(stops), middle
    while low < high:
        middle = (low + high) // 2
        if stops.at[middle] > t * (1 + 4 * DBL_EPSILON):
            high = middle
        else:
            low = middle + 1
    return min(stops.at[low], end) if low < count(stops) else end


cdef bint looks_smooth(const Panel* panel) noexcept nogil:
    """Whether the terms fall geometrically, and not as a power of their degree."""
    cdef const double* c = panel.c + ORDER - 6
    return fabs(c[4]) + fabs(c[5]) < 0.01 * (fabs(c[0]) + fabs(c[1]))


cdef bint advance(Curve* curve, Trial trial, void* context, double rtol, const Stops* stops, double end,
                  Work* work) except -1 nogil:
    if curve.n >= MOST_PANELS:
        return False
    cdef Panel panel
    cdef double a = curve_end(curve), stop = next_stop(stops, a, end), ratio, factor, before = INFINITY
    cdef double least = max(4 * DBL_EPSILON * a, 1e-300), wider = 0, shrunk = 0
    cdef bint refused = False
    panel.a, panel.base = a, 0
    while True:
        poll(work)
        # The fence is the end of the last panel refused. Not passing it makes the hunt for a kink a bisection.
        panel.b = a + max(curve.step, least)
        if a + least < curve.fence < panel.b:
            panel.b = curve.fence
        if panel.b + (0.1 if refused else 0.3) * (panel.b - a) > stop:
            panel.b = stop
        ratio = trial(context, &panel)
        # A mesh that crawls for longer than any kink explains, and gains nothing by shrinking, has met noise.
        if curve.crawl > 150 and 0.3 * before < ratio < 1e5:
            curve.slack = max(curve.slack, 4 * ratio)
        before, ratio = ratio, ratio / max(curve.slack, 1.)
        factor = 0.8 * pow(ratio + 1e-14, -1. / 13) if ratio < INFINITY else 0.1
        if ratio <= 1 or panel.b - a <= 2 * least:
            break
        refused = True
        # Only a panel refused by a wide margin hides a kink; one that starts at 0 may meet a singularity.
        curve.fence = panel.b if ratio > 1e3 and a > 0 and not looks_smooth(&panel) else 0
        if a > 0 or looks_smooth(&panel):
            factor, wider = max(0.1, min(factor, 0.7)), 0
        elif 3 * ratio < wider < INFINITY:  # there the error is a power of the width, which two trials give
            factor, wider = max(1e-4, min(pow(3 * ratio, log(shrunk) / log(wider / ratio)), 0.5)), 0
        else:
            factor = shrunk = max(0.1, min(pow(3 * ratio, -0.3), 0.5))
            wider = ratio
        curve.step = (panel.b - a) * factor
    if not refused:
        # Beside a singularity at 0 the right width is in proportion to the distance from it.
        # And a step that passed never shrinks, or noise just under the tolerance would bring it to a crawl.
        factor = max(min(factor * (min(panel.b / a, 2.5) if a > 0 else 1), max(factor, 3.)), 1.05)
    if a == 0 and not looks_smooth(&panel):
        factor = max(factor, 3.)
    factor = max(factor, 0.5) * (panel.b - a)
    curve.step = max(factor, curve.step) if panel.b == stop and not refused else factor
    # A panel that fails though it is a few floats wide holds a jump, which is then placed as well as it can be.
    if ratio <= 1 or a == 0 or not last_terms(&panel) < INFINITY:
        curve.error = max(curve.error, before * rtol) if ratio < INFINITY else INFINITY
    curve.crawl = curve.crawl + 1 if panel.b - a < 1e-3 * a else 0
    curve.slack = curve.slack if curve.crawl else curve.slack / 2
    curve.area += panel_area(&panel)
    append(curve, a, panel.b, work)[0] = panel
    return True


cdef struct Sampling:
    Sampler sample
    void* context
    Tolerance tolerance
    const Curve* curve


cdef double sample_panel(void* context, Panel* panel) except -1 nogil:
    cdef Sampling* job = <Sampling*>context
    cdef double t[ORDER]
    cdef double values[ORDER]
    cdef double least = INFINITY, scale
    cdef int i
    panel_nodes(panel, t)
    job.sample(job.context, t, values)
    interpolate(values, panel.c)
    for i in range(ORDER):
        least = min(least, fabs(values[i]))
    if job.tolerance.by_area:
        scale = least + (fabs(job.curve.area) + job.tolerance.floor) / (panel.b - panel.a)
        scale = min(scale, 1.) if job.tolerance.floor == 0 else scale
    else:
        scale = max(least, job.tolerance.floor)
    return excess(panel, values, scale, job.tolerance.rtol)


cdef bint fit_next(Curve* curve, Sampler sample, void* context, Tolerance tolerance, const Stops* stops, double end,
                   Work* work) except -1 nogil:
    cdef Sampling job = Sampling(sample, context, tolerance, curve)
    return advance(curve, sample_panel, &job, tolerance.rtol, stops, end, work)


cdef int fit(Curve* curve, Sampler sample, void* context, Tolerance tolerance, const Stops* stops, double end,
             Work* work) except -1 nogil:
    if curve.step == 0:
        curve.step = end
    while curve_end(curve) < end:
        if not fit_next(curve, sample, context, tolerance, stops, end, work):
            curve.error = INFINITY
            break
    return 0


cdef double value_at(const Curve* curve, double t) noexcept nogil:
    cdef double y
    values_at(curve, &t, 1, &y)
    return y


cdef void values_at(const Curve* curve, const double* t, int n, double* y) noexcept nogil:
    """Many neighbours in one panel are evaluated as a vector, and the other points side by side."""
    cdef Probe lone[WAITING]
    cdef const Panel* panel = curve.panels
    cdef double width, offset
    cdef int i = 0, j, run, waiting = 0
    if curve.n == 0:
        memset(y, 0, n * sizeof(double))
        return
    while i < n:
        if i and panel < curve.panels + curve.n - 1 and panel.b < t[i] <= (panel + 1).b:
            panel += 1
        else:
            panel = curve.panels + locate(curve, t[i])
        width = panel.b - panel.a
        run = 1
        while i + run < n and panel.a < t[i + run] <= panel.b:
            run += 1
        if run >= 8:
            series_across(panel.c, panel.a, width, &panel.base if curve.integral else NULL, t + i, run, y + i)
        else:
            for j in range(i, i + run):
                offset = max(0., min(t[j] - panel.a, width))
                lone[waiting] = Probe(&panel.c[0], offset / width * 2 - 1, 0, 1, y + j)
                if curve.integral:
                    lone[waiting].base, lone[waiting].factor = panel.base, offset
                waiting += 1
        i += run
        if waiting > WAITING - 8 or (waiting and i == n):
            series_probes(lone, waiting)
            waiting = 0


cdef Stops* new_stops(size_t room, Work* work) except NULL nogil:
    cdef Stops* stops = <Stops*>scratch(work, sizeof(Stops) + room * sizeof(double))
    stops[0] = Stops(<double*>(stops + 1), 0)
    return stops


cdef Stops* breaks(const Curve* curve, int parts, Work* work) except NULL nogil:
    cdef Stops* stops = new_stops(<size_t>curve.n * parts, work)
    cdef const Panel* panel
    cdef int i, j
    for i in range(curve.n):
        panel = curve.panels + i
        for j in range(parts):
            add_stop(stops, panel.b - (panel.b - panel.a) * ((parts - 1. - j) / parts))
    return stops


cdef int compare(const void* first, const void* second) noexcept nogil:
    cdef double x = (<const double*>first)[0], y = (<const double*>second)[0]
    return (x > y) - (x < y)


cdef Stops* sort_stops(Stops* stops) noexcept nogil:
    """Sort in place, and keep one of each run of points that differ by rounding."""
    cdef int i, j, n = stops.n
    cdef size_t moves = 0
    cdef double t
    for i in range(1, n):  # most lists are short or nearly in order, and then insertion is quickest
        t, j = stops.at[i], i
        while j and stops.at[j - 1] > t:
            stops.at[j], j = stops.at[j - 1], j - 1
        stops.at[j], moves = t, moves + i - j
        if moves > 40 * <size_t>n:
            qsort(stops.at, n, sizeof(double), compare)
            break
    stops.n = min(n, 1)
    for i in range(1, n):
        if stops.at[i] - stops.at[stops.n - 1] > 4 * DBL_EPSILON * fabs(stops.at[stops.n - 1]):
            add_stop(stops, stops.at[i])
    return stops


cdef Stops* merge_stops(const Stops* first, const Stops* second, Work* work) except NULL nogil:
    cdef Stops* stops = new_stops(<size_t>count(first) + count(second), work)
    cdef int i
    for i in range(count(first)):
        add_stop(stops, first.at[i])
    for i in range(count(second)):
        add_stop(stops, second.at[i])
    return sort_stops(stops)


cdef double gap_before(const Panel* panel) noexcept nogil:
    cdef double gap = 0
    cdef int j
    for j in range(ORDER - 1, 0, -1):
        gap += (-panel.c[j] if j % 2 else panel.c[j]) - (panel - 1).c[j]
    return gap + (panel.c[0] - (panel - 1).c[0])


cdef int differentiate(Curve* out, const Curve* curve, double sign, Work* work) except -1 nogil:
    cdef const Panel* source
    cdef Panel* panel
    cdef double factor
    cdef int j
    if out.room < curve.n:
        grow(work, &out.panels, &out.room, curve.n)
    while out.n < curve.n:
        source = curve.panels + out.n
        panel = append(out, source.a, source.b, work)
        factor = sign * 4 / (source.b - source.a)
        panel.c[ORDER - 1] = 0
        panel.c[ORDER - 2] = factor * (ORDER - 1) * source.c[ORDER - 1]
        for j in range(ORDER - 2, 0, -1):
            panel.c[j - 1] = panel.c[j + 1] + factor * j * source.c[j]
        # The nodes stop just short of a panel's ends. What the curve gains across that gap is part of the mass.
        panel.c[0] = panel.c[0] / 2 + (factor / 4 * gap_before(source) if out.n > 1 else 0)
    out.error = curve.error
    return 0


cdef int integrate(Curve* out, const Curve* curve, Work* work) except -1 nogil:
    # Storing the running mean, not the integral, keeps relative accuracy next to 0. Here `area` is the last value.
    cdef const Panel* source
    cdef Panel* panel
    out.integral = True
    while out.n < curve.n:
        source = curve.panels + out.n
        panel = append(out, source.a, source.b, work)
        running_mean(source.c, panel.c)
        panel.base = out.area
        out.area += panel_area(source)
    out.error = curve.error
    return 0


cdef inline double at_end(const Panel* panel) noexcept nogil:
    cdef double even = 0, odd = 0
    cdef int j
    for j in range(ORDER - 2, -1, -2):
        even, odd = even + panel.c[j], odd + panel.c[j + 1]
    return even + odd


cdef inline Stretch overlap(const Panel* f, const Panel* g, double a, double b) noexcept nogil:
    cdef double u = f.b - f.a, v = g.b - g.a
    return Stretch(&f.c[0], &g.c[0], (a - f.a) / u * 2 - 1, (b - f.a) / u * 2 - 1, (a - g.a) / v * 2 - 1,
                   (b - g.a) / v * 2 - 1)


cdef int multiply(Curve* out, const Curve* f, const Curve* g, Work* work) except -1 nogil:
    cdef double values[ORDER]
    cdef double a = 0, b
    cdef Stretch piece
    cdef Panel* panel
    cdef int i = 0, j = 0
    while i < f.n and j < g.n:
        b = min(f.panels[i].b, g.panels[j].b)
        piece = overlap(f.panels + i, g.panels + j, a, b)
        series_multiply(&piece, FRACTIONS, values)
        panel = append(out, a, b, work)
        from_values(&VALUES_TO_MEAN[0] if out.integral else &TO_SERIES[0], values, panel.c)
        if out.integral:
            panel.base = out.area
            out.area += (b - a) * at_end(panel)
        i += f.panels[i].b == b
        j += g.panels[j].b == b
        a = b
    out.error = f.error + g.error
    return 0


cdef int integrate_product(Curve* out, const Curve* f, const Curve* g, Work* work) except -1 nogil:
    out.integral = True
    return multiply(out, f, g, work)


cdef int complement(Curve* out, const Curve* curve, Work* work) except -1 nogil:
    cdef Panel* panel
    cdef int i, j
    for i in range(curve.n):
        panel = append(out, curve.panels[i].a, curve.panels[i].b, work)
        for j in range(ORDER):
            panel.c[j] = (j == 0) - curve.panels[i].c[j]
    out.error = curve.error
    return 0


cdef int stretch(Curve* out, const Curve* curve, double scale, double shift, Work* work) except -1 nogil:
    """out(shift + scale * t) = curve(t), and constant before the shift. Panels that round to nothing are dropped."""
    cdef double b
    cdef int i
    if shift > 0:
        append_constant(out, shift, value_at(curve, 0), work)
    for i in range(curve.n):
        b = min(shift + scale * curve.panels[i].b, 1e306)
        if b > curve_end(out):
            memcpy(append(out, curve_end(out), b, work).c, curve.panels[i].c, ORDER * sizeof(double))
    out.error = curve.error
    return 0
