"""Periodic overhauls with minimal repair. Time is in units of the life's scale.

The k-th period of a cycle covers the virtual ages from k q T to k q T + T, where q = 1 - effect. With d_k the gain of H
across it,

    C(T, N) = (cr (d_0 + ... + d_N) + N co + cR) / ((N + 1) T).

C for N + 1 is a weighted mean of C for N and of (co + cr d_(N+1)) / T, the cost rate of the period that is added. So
one sweep over the periods prices every N at a row of intervals, and ends once no later period can cost less than the
best policy. A cell between two intervals is swept again, more finely, if any N might do better inside it.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, pow, sqrt

from overhaul._ext.curves.least_hazard cimport LeastHazard, least_hazard, slope_at_zero, survey_hazard
from overhaul._ext.curves.search cimport (
    NOT_CONVERGED, Best, Outcome, Range, Rate, beats, conclude, least_margin, minimize, on_bound, refine_between,
    scaled, unscaled,
)
from overhaul._ext.laws.draws cimport Stream, expect_events, exponential
from overhaul._ext.laws.law cimport (
    CONSTANT, FALLING, RISING, Law, LawRow, law_cumulative, law_error, law_hazard_limit, law_hazards, law_middle,
    law_pdf, open_law,
)
from overhaul._ext.models.minimal_repair cimport repairs_error
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.runtime.fleet cimport ZEROS, kernel
from overhaul._ext.runtime.work cimport Work, poll
from overhaul._ext.simd.vector cimport BLOCK

cdef enum:
    CELLS = 7
    MOST_SEARCHED = 100000   # overhauls, unless they have an upper bound

cdef double ACCURACY = 1e-9
cdef double COARSE = 1.4, FINE = 1.002   # the ratios of a cell's ends at first, and at most in the end
cdef double MOST_PERIODS = 4e6           # that the sweeps of a search may take, beyond what its least count needs

cdef struct Asset:
    LawRow life
    double repair_cost, overhaul_cost, replacement_cost, overhaul_effect

cdef struct Evaluation:
    Asset asset
    double interval, overhauls, with_gradient

cdef struct Policy:
    Asset asset
    double interval, overhauls

cdef struct Search:
    Asset asset
    Range interval, overhauls

cdef struct Simulation:
    Asset asset
    double interval, overhauls
    Run run

cdef struct Gradient:
    Rate rate
    double interval

cdef struct Optimum:
    Outcome outcome
    double interval, overhauls

cdef struct Breakdown:
    double cycle, error, failures, planned, repairs, overhauls

cdef struct Point:    # a cost rate, and its derivative times T^2
    double value, slope

cdef struct Problem:
    Law life
    double cr, co, cR, kept, baseline
    double count          # the N of `objective`
    Work* work
    # Only in a search:
    LeastHazard survey
    Range counts
    Best best
    double best_count, margin
    double periods        # swept so far
    double unseen         # the least that a policy with more overhauls than were swept might cost


cdef void pose(Problem* p, const Asset* asset, double count, Work* work) noexcept nogil:
    p.life = open_law(&asset.life, asset.life.scale, work)
    p.cr, p.co, p.cR = asset.repair_cost, asset.overhaul_cost, asset.replacement_cost
    p.kept, p.count, p.work = 1 - asset.overhaul_effect, count, work
    p.baseline = p.cr * law_hazard_limit(&p.life) if p.cr > 0 else 0


cdef inline double fixed_cost(const Problem* p, double count) noexcept nogil:
    """That of a period, on average."""
    return p.co if count == INFINITY else (p.cR + count * p.co) / (count + 1)


cdef void period_gains(const Problem* p, double* ages, int n, double* gain, double* growth) noexcept nogil:
    """Given n starts and then n ends, d and T d' - d for each period."""
    cdef double[BLOCK] H, h
    cdef int i
    law_hazards(&p.life, ages, 2 * n, H, h)
    for i in range(n):
        gain[i] = growth[i] = INFINITY
        if H[n + i] < INFINITY:
            gain[i] = max(H[n + i] - H[i], 0.)
            growth[i] = ages[n + i] * h[n + i] - (ages[i] * h[i] if ages[i] > 0 else 0) - gain[i]


cdef int mean_gain(const Problem* p, double T, Point* mean) except -1 nogil:
    """The means of the same over a cycle."""
    cdef double[BLOCK] ages, gain, growth
    cdef double periods = p.count + 1 if p.kept > 0 else 1
    cdef Point part
    cdef int i, n, done = 0
    mean[0] = Point(0, 0)
    if periods == INFINITY:
        mean.value = T * law_hazard_limit(&p.life)
        return 0
    while done < periods and mean.value < INFINITY:
        poll(p.work)
        n, part = <int>min(periods - done, <double>(BLOCK // 2)), Point(0, 0)
        for i in range(n):
            ages[i] = (done + i) * p.kept * T
            ages[n + i] = ages[i] + T
        period_gains(p, ages, n, gain, growth)
        for i in range(n):
            part = Point(part.value + gain[i], part.slope + growth[i])
        mean[0] = Point(mean.value + part.value / periods, mean.slope + part.slope / periods)
        done += n
    return 0


cdef inline Point price(const Problem* p, double fixed, Point gain, double T) noexcept nogil:
    return Point((fixed + p.cr * gain.value) / T, p.cr * gain.slope - fixed)


cdef int objective(void* context, const double* T, int n, double* value, double* slope) except -1 nogil:
    cdef const Problem* p = <const Problem*>context
    cdef double fixed = fixed_cost(p, p.count)
    cdef Point point
    cdef int i
    for i in range(n):
        point = Point(0, 0)
        if T[i] == INFINITY:
            point.value = p.baseline
        elif T[i] == 0:
            point = Point(INFINITY if fixed > 0 else p.baseline if p.cr == 0 or (p.count == INFINITY and p.kept > 0)
                          else p.cr * law_pdf(&p.life, 0), -fixed)
        else:
            if p.cr > 0:
                mean_gain(p, T[i], &point)
            point = price(p, fixed, point, T[i])
        value[i], slope[i] = point.value, point.slope
    return 0


cdef double error_at(const Problem* p, double T, double value) noexcept nogil:
    cdef double top = T + p.count * p.kept * T if p.kept > 0 and 0 < T < INFINITY else T
    cdef double error = repairs_error(&p.life, fixed_cost(p, p.count), p.cr, top)
    if p.cr > 0 and T < top < INFINITY and 0 < value < INFINITY:  # the rounding of the differences has no common sign
        error += 4 * DBL_EPSILON * p.cr * law_cumulative(&p.life, top) / (value * T * sqrt(p.count + 1))
    return error


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef double unit = job.asset.life.scale, T = job.interval / unit, value, slope
    cdef Problem p
    pose(&p, &job.asset, job.overhauls, work)
    objective(&p, &T, 1, &value, &slope)
    (<Gradient*>out)[0] = Gradient(Rate(value / unit, error_at(&p, T, value)), slope / job.interval / job.interval)
    if T == 0 and fixed_cost(&p, p.count) == 0:
        slope = 1 + p.count * p.kept if p.kept > 0 else 1   # the last age, in intervals
        (<Gradient*>out).interval = slope_at_zero(&p.life, p.cr * slope if slope < INFINITY else 0) / unit / unit
    return 0


cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Policy* job = <const Policy*>row
    cdef Asset counted = Asset(job.asset.life, 1, 0, 0, job.asset.overhaul_effect)
    cdef double T = job.interval / counted.life.scale, periods = job.overhauls + 1, error = 0, failures = INFINITY
    cdef Point gain = Point(0, 0)
    cdef Problem p
    pose(&p, &counted, job.overhauls, work)
    if T == 0 or (p.kept == 0 and T <= p.life.shift):
        failures = 0
    elif T < INFINITY and periods < INFINITY:
        mean_gain(&p, T, &gain)
        failures, error = periods * gain.value, error_at(&p, T, gain.value / T)
    (<Breakdown*>out)[0] = Breakdown(periods * job.interval if T > 0 else 0, error, failures,
                                     T < INFINITY and periods < INFINITY, failures, periods - 1 if T < INFINITY else 0)
    return 0


cdef inline void offer(Problem* p, Best found, double count) noexcept nogil:
    """Of policies that tie, the one found first stays."""
    if beats(found.value, p.best.value, p.margin if p.best.x == INFINITY or p.best.x == 0 else 1e-14):
        p.best, p.best_count = found, count


cdef int search_count(Problem* p, double count, Range span) except -1 nogil:
    cdef Best found
    p.count = count
    minimize(objective, p, NULL, span, 0, &found, p.work)
    offer(p, found, count)
    return 0


cdef inline double cell_floor(const Problem* p, const double* T, const Point* ends, double fixed) noexcept nogil:
    """The least that a cost rate may reach in a cell: its lower end, less its departure from a straight line."""
    cdef double width = T[1] - T[0], rise = ends[1].value - ends[0].value, ratio = T[0] / T[1]
    cdef double bend = (fabs(rise - ends[0].slope / T[0] * (width / T[0]))
                        + fabs(rise - ends[1].slope / T[1] * (width / T[1])))
    cdef double least = min(ends[0].value, ends[1].value) - bend / 2 if bend < INFINITY else 0
    if p.survey.shape == RISING:  # then the repairs' share of the rate rises with T
        return max(least, ends[0].value - fixed / T[0] * (1 - ratio))
    if p.survey.shape != FALLING and p.survey.shape != CONSTANT and ratio * FINE < 1:
        least *= ratio   # a narrow bump of the hazard may enter one period as it leaves another
    return max(least, ends[0].value * ratio * ratio / 2)


cdef inline double later_floor(const Problem* p, const double* T, const Point* added, double count) noexcept nogil:
    """The same for all the periods that follow the one that was added last."""
    if p.survey.shape == RISING:
        return cell_floor(p, T, added, p.co)
    return p.co / T[1] + p.cr * least_hazard(&p.survey, (count + 1) * p.kept * T[0])


cdef int judge(Problem* p, const double* T, const Point* gains, int n, double count, bint is_fine,
               double* floors) except -1 nogil:
    """Price one count at the ends of n cells, and lower their floors. A cell that is fine is searched."""
    cdef Point costs[CELLS + 1]
    cdef double fixed = fixed_cost(p, count), least
    cdef int i
    for i in range(n + 1):
        costs[i] = price(p, fixed, gains[i], T[i])
        offer(p, Best(T[i], costs[i].value), count)
    for i in range(n):
        least = cell_floor(p, T + i, costs + i, fixed)
        floors[i] = min(floors[i], least)
        if is_fine and beats(least, p.best.value, p.margin):
            search_count(p, count, Range(T[i], T[i + 1]))
            p.periods += count if p.kept > 0 else 0
    return 0


cdef int sweep(Problem* p, Range span) except -1 nogil:
    cdef int i, n = CELLS if span.high > span.low else 1
    cdef double[CELLS + 1] T, gain, growth, floors, later
    cdef double ages[2 * CELLS + 2]
    cdef Point[CELLS + 1] sums, means, added
    cdef double ratio = pow(span.high / span.low, 1. / n), count = 0
    cdef double most = p.counts.high if p.counts.high < INFINITY else p.counts.low + MOST_SEARCHED
    cdef bint is_open = True
    for i in range(n + 1):
        T[i] = span.high if i == n else min(T[i - 1] * ratio, span.high) if i else span.low
        sums[i], floors[i], later[i] = Point(0, 0), INFINITY, INFINITY if p.kept == 0 else 0
    while is_open and count <= most and p.periods < MOST_PERIODS:
        poll(p.work)
        for i in range(n + 1):
            ages[i] = count * p.kept * T[i]
            ages[n + 1 + i] = ages[i] + T[i]
        period_gains(p, ages, n + 1, gain, growth)
        for i in range(n + 1):
            sums[i] = Point(sums[i].value + gain[i], sums[i].slope + growth[i])
            means[i] = Point(sums[i].value / (count + 1), sums[i].slope / (count + 1))
            added[i] = price(p, p.co, Point(gain[i], growth[i]), T[i])
        if p.kept == 0:  # the periods are all alike, so the best count is at an end of its range
            judge(p, T, means, n, p.counts.low, ratio <= FINE, floors)
            judge(p, T, means, n, p.counts.high, ratio <= FINE, floors)
            break
        if count >= p.counts.low:
            judge(p, T, means, n, count, ratio <= FINE, floors)
            is_open = False
            for i in range(n):
                if beats(later[i], p.best.value, p.margin):
                    later[i] = later_floor(p, T + i, added + i, count) if count < p.counts.high else INFINITY
                    is_open |= beats(later[i], p.best.value, p.margin)
        count, p.periods = count + 1, p.periods + 1
    if p.best_count == most < p.counts.high and p.kept > 0:  # the cost still falls, and no more work will show where to
        p.periods = MOST_PERIODS
    for i in range(n):
        if ratio > FINE and p.periods < MOST_PERIODS and beats(floors[i], p.best.value, p.margin):
            sweep(p, Range(T[i], T[i + 1]))
        else:
            p.unseen = min(p.unseen, later[i], floors[i] if ratio > FINE else INFINITY)
    return 0


cdef double least_beyond(const Problem* p, double T) noexcept nogil:
    """A lower bound on C at all longer intervals: the mean hazard of the first period, or the hazard of later ones."""
    cdef double hazard = law_cumulative(&p.life, T) / T
    if p.survey.shape != RISING:
        hazard = min(hazard, least_hazard(&p.survey, p.kept * T if p.kept > 0 and p.counts.high > 0 else T))
    return p.cr * hazard


cdef int search(Problem* p, Range span) except -1 nogil:
    cdef double stride = pow(COARSE, <double>CELLS), least_fixed, least_repairs
    cdef double low = max(span.low, min(law_middle(&p.life) / sqrt(stride), span.high / stride)), high = low
    if p.kept == 1 and span.low == 0 and span.high == INFINITY:  # overhauls do nothing
        p.counts.high = p.counts.low
    p.best, p.best_count = Best(span.high, INFINITY), p.counts.low
    p.margin, p.periods, p.unseen = least_margin(4 * law_error(&p.life)), -200 * min(p.counts.low, 1e6), INFINITY
    if span.high == INFINITY or p.cr == 0 or span.high == 0:
        search_count(p, p.counts.low, Range(span.high, span.high))
    if p.counts.high == INFINITY or p.cr == 0:
        search_count(p, p.counts.high, Range(span.high, span.high))
    if p.cr == 0 or span.low == INFINITY or span.high == 0 or (p.counts.low == INFINITY and p.kept > 0):
        return 0
    if span.low == 0:
        search_count(p, p.counts.low, Range(0, 0))
        search_count(p, p.counts.high, Range(0, 0))
    survey_hazard(&p.survey, &p.life, p.work)
    least_fixed = min(fixed_cost(p, p.counts.low), fixed_cost(p, p.counts.high))
    least_repairs = p.cr * least_hazard(&p.survey, 0)
    while True:
        sweep(p, Range(high, min(high * stride, span.high)))
        high *= stride
        if high >= min(span.high, 1e280) or not beats(least_beyond(p, high), p.best.value, p.margin):
            break
    while low > max(span.low, 1e-280) and beats(least_fixed / low + least_repairs, p.best.value, p.margin):
        sweep(p, Range(max(low / stride, span.low), low))
        low /= stride
    if 0 < p.best.x < INFINITY:  # a point of a sweep may be as good as the minimum beside it, but for rounding
        p.count = p.best_count
        refine_between(objective, p, Range(max(p.best.x / 1.00001, span.low), min(p.best.x * 1.00001, span.high)),
                       &p.best, p.work)
    return 0


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef double unit = job.asset.life.scale
    cdef Problem p
    pose(&p, &job.asset, 0, work)
    p.counts = job.overhauls
    search(&p, scaled(job.interval, unit))
    p.count = result.overhauls = p.best_count
    result.interval = unscaled(p.best.x, job.interval, unit)
    conclude(&result.outcome, p.best.value / unit, p.baseline / unit,
             INFINITY if beats(p.unseen, p.best.value, ACCURACY) else error_at(&p, p.best.x, p.best.value),
             result.interval == INFINITY, on_bound(result.interval, job.interval, 0, INFINITY)
             or on_bound(result.overhauls, job.overhauls, 0, INFINITY))
    if not error_at(&p, INFINITY, p.baseline) <= ACCURACY:  # the baseline
        result.outcome.status = NOT_CONVERGED
    return 0


cdef int play(const void* row, const Law* life, Stream* stream, Cycle* cycle) except -1 nogil:
    # A minimal repair leaves the hazard as it was, so each failure comes one exponential further along it.
    cdef const Simulation* job = <const Simulation*>row
    cdef double[2] ages, H, h
    cdef int k
    ages[0] = 0
    for k in range(<int>job.overhauls + 1):
        ages[1] = ages[0] + job.interval
        law_hazards(life, ages, 2, H, h)
        H[0] += exponential(stream)
        while H[0] < H[1]:
            cycle.reward += job.asset.repair_cost
            H[0] += exponential(stream)
        cycle.reward += job.asset.overhaul_cost if k < job.overhauls else job.asset.replacement_cost
        cycle.length += job.interval
        ages[0] += (1 - job.asset.overhaul_effect) * job.interval
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef Law life = open_law(&job.asset.life, 1, work)
    cdef Point gain
    cdef Problem p
    pose(&p, &job.asset, job.overhauls, work)
    mean_gain(&p, job.interval / job.asset.life.scale, &gain)
    expect_events((job.overhauls + 1) * gain.value)
    return simulate_cycles(play, job, &life, job.run, out, work)


evaluate = kernel(evaluate_asset, (<Evaluation*>ZEROS)[0], (<Gradient*>ZEROS)[0])
optimize = kernel(optimize_asset, (<Search*>ZEROS)[0], (<Optimum*>ZEROS)[0])
breakdown = kernel(breakdown_asset, (<Policy*>ZEROS)[0], (<Breakdown*>ZEROS)[0])
simulate = kernel(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
