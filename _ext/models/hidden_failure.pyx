"""Visits that look for a hidden failure. Time is in units of the life's scale.

A cycle has n = sum of S(k T) visits, and is down for D = n T - mean, which lattice_sums.pyx gives without cancellation.

    C(T) = cv / T + (cr + cd D) / (mean + D),   D' = sum of (t S)' at t = k T
"""

from libc.math cimport INFINITY, ceil, fabs, sqrt

from overhaul._ext.curves.curves cimport differentiate
from overhaul._ext.curves.search cimport (
    Best, Outcome, Range, Rate, beats, conclude, least_margin, on_bound, refine_between, scaled, unscaled,
)
from overhaul._ext.curves.survival cimport mean_error, survival_curve
from overhaul._ext.equations.lattice_sums cimport Lattice, curve_excess, few_terms, open_lattice, survival_excess
from overhaul._ext.laws.draws cimport Stream
from overhaul._ext.laws.law cimport Law, LawRow, law_draw, law_values, open_law
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.models.teeth cimport Spot, Toothed, find_features, search_teeth, tooth_density, unevenness
from overhaul._ext.runtime.fleet cimport ZEROS, kernel
from overhaul._ext.runtime.work cimport RAISED, Curve, Work, poll, scratch_curve
from overhaul._ext.simd.panels cimport ORDER, Panel
from overhaul._ext.simd.vector cimport BLOCK

cdef struct Asset:
    LawRow life
    double visit_cost, replacement_cost, down_cost_rate

cdef struct Evaluation:
    Asset asset
    double interval, with_gradient

cdef struct Policy:
    Asset asset
    double interval

cdef struct Limit:
    Asset asset
    double unavailability

cdef struct Search:
    Asset asset
    Range interval

cdef struct Simulation:
    Asset asset
    double interval
    Run run

cdef struct Gradient:
    Rate rate
    double interval

cdef struct Optimum:
    Outcome outcome
    double interval

cdef struct Breakdown:
    double cycle, error, down, failures, visits

cdef struct Problem:
    Lattice life
    double cv, cr, cd
    double gain          # cd mean - cr. Only if this is positive does a unit repay its replacement
    double mean_error
    Curve* growth        # (t S)', once it is needed
    Toothed teeth
    Work* work

cdef struct Point:
    double x, down, slope


cdef int pose(Problem* p, const Asset* asset, Work* work) except -1 nogil:
    cdef Law life = open_law(&asset.life, asset.life.scale, work)
    open_lattice(&p.life, &life, work)
    p.cv, p.cr, p.cd = asset.visit_cost, asset.replacement_cost, asset.down_cost_rate * asset.life.scale
    p.gain, p.mean_error, p.growth, p.work = p.cd * p.life.mean - p.cr, mean_error(&life, work), NULL, work
    return 0


cdef double down_time(Problem* p, double T) except -1 nogil:
    cdef double offset = 0, excess
    if not (1e-290 < T < INFINITY and p.life.mean < INFINITY):
        p.life.error = 0
        return T / 2
    survival_excess(&p.life, T, &offset, 1, &excess)
    return T * max(excess, 0.)


cdef double down_error(const Problem* p, double T) noexcept nogil:
    """The absolute error of the last D."""
    if not 0 < T < INFINITY:
        return 0
    return T * p.life.error + (p.mean_error / 10 * p.life.mean if few_terms(&p.life, T) else 0)


cdef Curve* growth_curve(Problem* p) except NULL nogil:
    cdef const Curve* curve = survival_curve(&p.life.law, p.work)
    cdef Curve* out = scratch_curve(p.work)
    cdef double[ORDER + 1] slope
    cdef Panel* panel
    cdef double middle, half
    cdef int i, j
    differentiate(out, curve, 1, p.work)
    for i in range(curve.n):
        panel = out.panels + i
        middle, half, slope[ORDER] = (panel.a + panel.b) / 2, (panel.b - panel.a) / 2, 0
        for j in range(ORDER):
            slope[j] = panel.c[j]
        for j in range(ORDER):
            panel.c[j] = curve.panels[i].c[j] + middle * slope[j] + half / 2 * (
                slope[j + 1] + (0 if j == 0 else 2 * slope[0] if j == 1 else slope[j - 1]))
    return out


cdef double down_slope(Problem* p, double T) except? RAISED nogil:
    cdef double[BLOCK] t, sf, pdf
    cdef double offset = 0, total = 1
    cdef int k, terms = few_terms(&p.life, T)
    if not (1e-290 < T and p.life.mean < INFINITY):
        return 0.5
    if terms == 0:
        if p.growth == NULL:
            p.growth = growth_curve(p)
        curve_excess(p.growth, T, &offset, 1, &total, p.work)
        return total
    for k in range(terms - 1):
        t[k] = (k + 1) * T
    law_values(&p.life.law, t, terms - 1, sf, NULL, pdf)
    for k in range(terms - 1):
        total += sf[k] - t[k] * pdf[k]
    return total


cdef inline double price(const Problem* p, double T, double down) noexcept nogil:
    cdef double visits = p.cv / T if p.cv > 0 else 0
    if p.life.mean == INFINITY:
        return visits
    return visits + ((p.cr + p.cd * down) / (p.life.mean + down) if down < INFINITY else p.cd)


cdef double cost(void* context, double T) except? RAISED nogil:
    return price(<Problem*>context, T, down_time(<Problem*>context, T))


cdef int objective(void* context, const double* T, int n, double* value, double* slope) except -1 nogil:
    cdef Problem* p = <Problem*>context
    cdef double down, cycle
    cdef int i
    for i in range(n):
        down = down_time(p, T[i])
        cycle = p.life.mean + down
        value[i], slope[i] = price(p, T[i], down), -p.cv / T[i] / T[i] if p.cv > 0 else 0
        if cycle < INFINITY:
            slope[i] += p.gain / cycle * down_slope(p, T[i]) / cycle
    return 0


cdef double error_at(Problem* p, double T) except -1 nogil:
    cdef double down = down_time(p, T), cycle = p.life.mean + down, value = price(p, T, down)
    if not (cycle < INFINITY and 0 < value < INFINITY):
        return 1e-15
    return p.mean_error + fabs(p.gain) / cycle * (down_error(p, T) / cycle) / value


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef double unit = job.asset.life.scale, T = job.interval / unit, value, slope = 0
    cdef Problem p
    pose(&p, &job.asset, work)
    if job.with_gradient:
        objective(&p, &T, 1, &value, &slope)
    else:
        value = cost(&p, T)
    (<Gradient*>out)[0] = Gradient(Rate(value / unit, error_at(&p, T)), slope / unit / unit)
    return 0


cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Policy* job = <const Policy*>row
    cdef double unit = job.asset.life.scale, T = job.interval / unit
    cdef Problem p
    pose(&p, &job.asset, work)
    cdef double down = down_time(&p, T), cycle = p.life.mean + down
    cdef double share = 0 if p.life.mean == INFINITY else down / cycle if T < INFINITY else 1
    # The share is held to its own size, but not below a thousandth of what an even wait for a visit would make it.
    cdef double error = p.mean_error + (down_error(&p, T) / max(down, 1e-3 * T) if 0 < share < 1 else 0)
    (<Breakdown*>out)[0] = Breakdown(cycle * unit, error, share, 1, cycle / T if T < INFINITY else 0)
    return 0


cdef int survey(void* context, Spot* sample) except -1 nogil:
    cdef Problem* p = <Problem*>context
    cdef double T = sample.x, down = down_time(p, T), mean = p.life.mean
    sample.value, sample.visits = price(p, T, down), (mean + down) / T
    sample.falling = p.cv / T + max(-p.gain, 0.) / mean * T / mean
    sample.depth = fabs(p.gain) / mean * T / mean * unevenness(&p.teeth.laws[0], T)
    return 0


cdef double cost_floor(void* context, const Spot* left, const Spot* right) noexcept nogil:
    """The number of visits falls as the interval grows, and is at least 1."""
    cdef const Problem* p = <const Problem*>context
    if p.gain <= 0:
        return price(p, right.x, right.x)
    cdef double least = price(p, right.x, max(left.x * right.visits - p.life.mean, 0.))
    return max(least, p.cd - max(p.gain - p.cv, 0.) / left.x) if left.x > 0 else least


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef double unit = job.asset.life.scale, start, step
    cdef Range around, span = scaled(job.interval, unit)
    cdef bint is_sure = True
    cdef Best best, sharper
    cdef Problem p
    pose(&p, &job.asset, work)
    if span.low == span.high or p.life.mean == INFINITY:
        best = Best(span.high, cost(&p, span.high))
    else:
        p.teeth.context, p.teeth.value, p.teeth.survey, p.teeth.floor = &p, cost, survey, cost_floor
        p.teeth.n_laws, p.teeth.margin, p.teeth.budget = 1, least_margin(p.mean_error), 1000000
        find_features(&p.teeth.laws[0], &p.life.law, INFINITY, work)
        start = p.life.mean * sqrt(min(2 * p.cv / p.gain, 1.)) if p.gain > 0 and p.cv > 0 else p.life.mean
        is_sure = search_teeth(&p.teeth, span, start, &best, &around, work)
        if around.low < best.x < around.high:  # the slope places a minimum more sharply than values do
            step = 1e-4 * (around.high - around.low)
            refine_between(objective, &p, Range(max(best.x - step, around.low), min(best.x + step, around.high)),
                           &sharper, work)
            best = best if beats(best.value, sharper.value, 1e-13) else sharper
    result.interval = unscaled(best.x, job.interval, unit)
    conclude(&result.outcome, best.value / unit, cost(&p, INFINITY) / unit,
             error_at(&p, best.x) if is_sure else INFINITY, result.interval == INFINITY,
             on_bound(result.interval, job.interval, 0, INFINITY))
    return 0


cdef int probe(Problem* p, double T, Point* point) except -1 nogil:
    poll(p.work)
    point[0] = Point(T, down_time(p, T), down_slope(p, T))
    return 0


cdef double first_crossing(Problem* p, const Point* left, const Point* right, double allowed) except -1 nogil:
    """The last interval before D first passes what is allowed, or infinity if it does not between these two."""
    cdef double width = right.x - left.x, found, peak
    cdef Point middle
    if right.down < allowed:
        if left.down + (p.life.mean + left.down) * (width / left.x) < allowed:  # the visits only get fewer
            return INFINITY
        if right.x * (1 + unevenness(&p.teeth.laws[0], right.x)) / 2 < allowed:
            return INFINITY
        peak = max(left.down + 2 * width * fabs(left.slope), right.down + 2 * width * fabs(right.slope))
        if peak < allowed and width / left.x * max(tooth_density(&p.teeth.laws[0], left.x), 4.) <= 1:
            return INFINITY
    if width <= 1e-15 * left.x:
        return left.x if right.down >= allowed else INFINITY
    probe(p, left.x + width / 2, &middle)
    found = first_crossing(p, left, &middle, allowed)
    return found if found < INFINITY else first_crossing(p, &middle, right, allowed)


cdef int longest_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Limit* job = <const Limit*>row
    cdef Problem p
    cdef Point left, right
    pose(&p, &job.asset, work)
    cdef double allowed = p.life.mean * job.unavailability / (1 - job.unavailability), found = INFINITY, error = 0
    if p.life.mean < INFINITY and allowed < 1e-280:
        found = 2 * allowed
    elif allowed < 1e290:
        find_features(&p.teeth.laws[0], &p.life.law, INFINITY, work)
        probe(&p, allowed, &right)   # a unit is down for less than an interval
        while found == INFINITY:
            left = right
            probe(&p, 2 * left.x, &right)
            found = first_crossing(&p, &left, &right, allowed)
        down_time(&p, found)
        error = p.mean_error + down_error(&p, found) / allowed
    (<Rate*>out)[0] = Rate(found * job.asset.life.scale, error)
    return 0


cdef int play(const void* row, const Law* life, Stream* stream, Cycle* cycle) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef double failure = law_draw(life, stream), visits = max(ceil(failure / job.interval), 1.)
    cycle.length = visits * job.interval
    cycle.reward = (visits * job.asset.visit_cost + job.asset.replacement_cost
                    + (cycle.length - failure) * job.asset.down_cost_rate)
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef Law life = open_law(&job.asset.life, 1, work)
    return simulate_cycles(play, job, &life, job.run, out, work)


evaluate = kernel(evaluate_asset, (<Evaluation*>ZEROS)[0], (<Gradient*>ZEROS)[0])
optimize = kernel(optimize_asset, (<Search*>ZEROS)[0], (<Optimum*>ZEROS)[0])
breakdown = kernel(breakdown_asset, (<Policy*>ZEROS)[0], (<Breakdown*>ZEROS)[0])
longest = kernel(longest_asset, (<Limit*>ZEROS)[0], (<Rate*>ZEROS)[0])
simulate = kernel(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
