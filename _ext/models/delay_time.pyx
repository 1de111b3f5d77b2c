"""Visits that look for a defect before it becomes a failure. Time is in units of the scale of the defect's law.

    C(T) = (cv visits + cp r chances + cf failures) / (mean time to a defect + exposure)

The parts come from delay_cycle.pyx, and the slope from differences.
"""

from libc.math cimport INFINITY, ceil, fabs, log1p, sqrt

from overhaul._ext.curves.grids cimport kink_stops
from overhaul._ext.curves.search cimport (
    Best, Outcome, Range, Rate, conclude, derivative, least_margin, on_bound, scaled, sharpen, unscaled,
)
from overhaul._ext.curves.survival cimport mean_error
from overhaul._ext.equations.lattice_sums cimport open_lattice
from overhaul._ext.laws.draws cimport Stream, count_event, expect_events, uniform
from overhaul._ext.laws.law cimport Law, LawRow, law_draw, law_middle, law_sf, open_law
from overhaul._ext.models.delay_cycle cimport Course, Defects, Parts, follow_cycle
from overhaul._ext.models.simulation cimport Cycle, Estimate, Run, simulate_cycles
from overhaul._ext.models.teeth cimport (
    Feature, Spot, Toothed, find_features, kink_intervals, search_teeth, tooth_density,
)
from overhaul._ext.runtime.fleet cimport ZEROS, kernel
from overhaul._ext.runtime.work cimport RAISED, Work

cdef double RTOL = 3e-12
cdef double ROUGH = 1e-5   # enough to see that an interval is far from the best

cdef struct Asset:
    LawRow defect, delay
    double visit_cost, preventive_cost, failure_cost, detection

cdef struct Evaluation:
    Asset asset
    double interval, with_gradient

cdef struct Policy:
    Asset asset
    double interval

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
    double cycle, error, failures, planned, visits

cdef struct Problem:
    Defects defects
    double cv, cp, cf
    double mean_error
    double error      # relative, of the last cost
    double least      # of the costs so far
    Course course     # of the last cost
    Toothed teeth
    Work* work


cdef int pose(Problem* p, const Asset* asset, Work* work) except -1 nogil:
    cdef Law defect = open_law(&asset.defect, asset.defect.scale, work)
    cdef Law delay = open_law(&asset.delay, asset.defect.scale, work)
    open_lattice(&p.defects.defect, &defect, work)
    open_lattice(&p.defects.delay, &delay, work)
    p.defects.defect_kinks, p.defects.delay_kinks = kink_stops(&defect, work), kink_stops(&delay, work)
    p.defects.detection, p.least, p.work = asset.detection, INFINITY, work
    p.cv, p.cp, p.cf = asset.visit_cost, asset.preventive_cost, asset.failure_cost
    p.mean_error = mean_error(&defect, work) + mean_error(&delay, work)
    return 0


cdef bint settle_ends(Problem* p, double T) noexcept nogil:
    """Set the course if it needs no sums: with no visits, or visits all the time, or a cycle with no mean."""
    cdef const Defects* d = &p.defects
    cdef bint unseen = T == INFINITY or d.detection == 0 or d.delay.mean == 0
    cdef Parts none = Parts(0, 0, 0)
    if 1e-290 < T < INFINITY and not (d.detection == 0 and d.delay.mean == INFINITY):
        return False
    p.course = Course(none, none, none, d.defect.mean / T if T < INFINITY else 0, 0)
    p.course.mean = Parts(0, 1 / d.detection, 0)
    if unseen:
        p.course.mean = Parts(1, d.delay.mean / T if T < INFINITY and d.delay.mean > 0 else 0, d.delay.mean)
    return True


cdef inline double found_share(const Problem* p) noexcept nogil:
    return p.defects.detection * p.course.mean.chances if p.defects.detection > 0 else 0


cdef double price(Problem* p, double T, double rtol) except? RAISED nogil:
    cdef const Course* c = &p.course
    cdef double mean = p.defects.defect.mean, each = p.cv + p.defects.detection * p.cp
    cdef double least = max(p.cv * max(mean / T - 1, 0.) + min(p.cp, p.cf), 1e-30 * max(each, p.cf))
    p.defects.floor, p.error = Parts(min(1., least / p.cf), min(1e30, least / each), mean), p.mean_error
    if mean < INFINITY and not settle_ends(p, T):
        follow_cycle(&p.defects, T, rtol, &p.course)
    if mean == INFINITY or c.mean.exposure == INFINITY:
        return p.cv / T if p.cv > 0 else 0
    cdef double length = mean + c.mean.exposure, total = p.cp * found_share(p) + p.cf * c.mean.failures
    total += p.cv * (c.early_visits + c.mean.chances) if p.cv > 0 else 0
    if 0 < total < INFINITY:
        p.error += (p.cf * c.error.failures + each * c.error.chances) / total + c.error.exposure / length
    return total / length


cdef double cost(void* context, double T) except? RAISED nogil:
    return price(<Problem*>context, T, RTOL)


cdef int find_teeth(Problem* p) except -1 nogil:
    p.teeth.n_laws = 2
    find_features(&p.teeth.laws[0], &p.defects.defect.law, INFINITY, p.work)
    return find_features(&p.teeth.laws[1], &p.defects.delay.law, 2 - 20 / log1p(-p.defects.detection), p.work)


cdef double slope_at(Problem* p, double T) except? RAISED nogil:
    cdef double step = 2e-3
    cdef const Feature* feature
    cdef int i
    if T == INFINITY or (T < 1e-150 and p.cv > 0):
        return -p.cv / T / T
    find_teeth(p)
    if T == 0:
        return derivative(cost, p, 0, 1e-5 * min(p.defects.defect.mean, law_middle(&p.defects.delay.law) or 1.), NULL,
                          Range(0, INFINITY))
    for i in range(2):
        step = min(step, 0.03 / tooth_density(&p.teeth.laws[i], T))
        for feature in p.teeth.laws[i].at[:p.teeth.laws[i].n]:
            if feature.mass > 0.03 and feature.width < T < 2 * feature.end:
                step = min(step, 0.01 * feature.width / feature.end)
    step = max(step, 1e-7) * T
    return derivative(cost, p, T, step, kink_intervals(&p.teeth, Range(T - 4 * step, T + 4 * step), p.work),
                      Range(0, INFINITY))


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef double unit = job.asset.defect.scale, T = job.interval / unit
    cdef Problem p
    pose(&p, &job.asset, work)
    cdef double slope = slope_at(&p, T) if job.with_gradient else 0, value = cost(&p, T)
    (<Gradient*>out)[0] = Gradient(Rate(value / unit, p.error), slope / unit / unit)
    return 0


cdef int breakdown_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Policy* job = <const Policy*>row
    cdef double unit = job.asset.defect.scale, T = job.interval / unit
    cdef Problem p
    pose(&p, &job.asset, work)
    cdef const Course* c = &p.course
    p.defects.floor = Parts(1e-12, 1e-12, law_middle(&p.defects.defect.law))
    if not settle_ends(&p, T):
        follow_cycle(&p.defects, T, RTOL, &p.course)
    cdef double cycle = p.defects.defect.mean + c.mean.exposure
    cdef double error = max(c.error.failures / max(c.mean.failures, 1e-2), c.error.chances / max(c.mean.chances, 1e-2))
    (<Breakdown*>out)[0] = Breakdown(cycle * unit, p.mean_error + error + c.error.exposure / cycle, c.mean.failures,
                                     found_share(&p), c.early_visits + c.mean.chances)
    return 0


cdef int survey(void* context, Spot* sample) except -1 nogil:
    cdef Problem* p = <Problem*>context
    cdef const Course* c = &p.course
    cdef double value = price(p, sample.x, ROUGH)
    if value * (1 - 100 * p.error) < 1.001 * p.least and p.error > 1e-11:
        value = cost(p, sample.x)
    cdef double length = p.defects.defect.mean + c.mean.exposure
    p.least, sample.value = min(p.least, value), value
    sample.falling = (p.cv * (c.early_visits + c.mean.chances + 1) + value * c.mean.exposure
                      + max(p.cp - p.cf, 0.) * found_share(p)) / length
    sample.depth = 3 * c.unevenness * (fabs(p.cf - p.cp) * c.range.failures + p.cv * (1 + c.range.chances)
                                       + value * c.range.exposure) / length + 10 * p.error * value
    return 0


cdef double cost_floor(void* context, const Spot* left, const Spot* right) noexcept nogil:
    """A short interval brings visits. With a long one, the unit mostly fails before the first."""
    cdef const Problem* p = <const Problem*>context
    cdef const Defects* d = &p.defects
    cdef double share = law_middle(&d.defect.law) / (law_middle(&d.defect.law) + law_middle(&d.delay.law))
    share = max(0.3, min(share, 0.7))
    cdef double seen = min(law_sf(&d.defect.law, share * left.x) + law_sf(&d.delay.law, (1 - share) * left.x), 1.)
    cdef double ending = p.cf - max(p.cf - p.cp, 0.) * seen * (d.detection > 0)
    cdef double saved = p.cf - max(p.cf - p.cp - p.cv, 0.) * seen   # a visit that finds a defect is paid for
    cdef double total = max(ending + p.cv * max(d.defect.mean / right.x - 1, 0.), saved if d.detection > 0 else p.cf)
    return total / (d.defect.mean + min(d.delay.mean, right.x / d.detection))


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef double unit = job.asset.defect.scale, start
    cdef Range around, span = scaled(job.interval, unit)
    cdef bint is_sure = True
    cdef Best best
    cdef Problem p
    pose(&p, &job.asset, work)
    cdef double baseline = cost(&p, INFINITY), mean = p.defects.defect.mean
    best.x = span.high
    if span.low < span.high and mean < INFINITY:
        p.teeth.context, p.teeth.value, p.teeth.survey, p.teeth.floor = &p, cost, survey, cost_floor
        p.teeth.margin, p.teeth.budget = max(1e-11, least_margin(p.mean_error)), 30000
        find_teeth(&p)
        start = law_middle(&p.defects.delay.law)
        start = min(start, sqrt(start * mean * max(p.cv / p.cf, 1e-6))) if start > 0 else mean
        is_sure = search_teeth(&p.teeth, span, start, &best, &around, work)
        if around.low < best.x < around.high:
            sharpen(cost, &p, &best, around, kink_intervals(&p.teeth, around, work))
    best.value = cost(&p, best.x)
    result.interval = unscaled(best.x, job.interval, unit)
    conclude(&result.outcome, best.value / unit, baseline / unit, p.error if is_sure else INFINITY,
             result.interval == INFINITY, on_bound(result.interval, job.interval, 0, INFINITY))
    return 0


cdef int play(const void* row, const Law* laws, Stream* stream, Cycle* cycle) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef double defect = law_draw(laws, stream), failure = defect + law_draw(laws + 1, stream)
    cdef double visit = max(ceil(defect / job.interval), 1.)
    while visit * job.interval < failure:
        count_event(stream)
        if uniform(stream) < job.asset.detection:
            cycle[0] = Cycle(visit * job.asset.visit_cost + job.asset.preventive_cost, visit * job.interval)
            return 0
        visit += 1
    cycle[0] = Cycle((visit - 1) * job.asset.visit_cost + job.asset.failure_cost, failure)
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef Law laws[2]
    laws[0], laws[1] = open_law(&job.asset.defect, 1, work), open_law(&job.asset.delay, 1, work)
    expect_events(min(law_middle(&laws[1]) / job.interval, 1 / job.asset.detection) / 2)
    return simulate_cycles(play, job, laws, job.run, out, work)


evaluate = kernel(evaluate_asset, (<Evaluation*>ZEROS)[0], (<Gradient*>ZEROS)[0])
optimize = kernel(optimize_asset, (<Search*>ZEROS)[0], (<Optimum*>ZEROS)[0])
breakdown = kernel(breakdown_asset, (<Policy*>ZEROS)[0], (<Breakdown*>ZEROS)[0])
simulate = kernel(simulate_asset, (<Simulation*>ZEROS)[0], (<Estimate*>ZEROS)[0])
