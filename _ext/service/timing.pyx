"""When to replace a unit that already has an age. Time is in units of the life's scale.

With g the best cost rate and u(t) the discounted chance of lasting a further t, a wait has the relative cost

    V(w) = cp u(w) + cf (1 - u(w) - delta L) - g L,   L = int_0^w u,   V' = u ((cf - cp) h - delta cp - g).

So waiting pays while the hazard is below one level. The best wait is 0, or ends where the hazard rises past that level,
or has no end. A unit that is younger than the best age waits for it.
"""

from libc.math cimport INFINITY, exp, expm1, fabs

from overhaul._ext.curves.curves cimport Stops, add_stop, merge_stops
from overhaul._ext.curves.grids cimport hazard_grid
from overhaul._ext.curves.search cimport Range, Rate, geometric_grid, unscaled
from overhaul._ext.curves.survival cimport gained_since, remaining_area, survival_curve
from overhaul._ext.laws.law cimport (
    CONSTANT, FALLING, RISING, HazardShape, Law, key_law, law_cumulative, law_gained, law_hazard_shape, law_hazards,
    law_middle, open_law,
)
from overhaul._ext.runtime.fleet cimport ZEROS, kernel
from overhaul._ext.runtime.work cimport Entry, Key, Work, attach, key_number, recall, start_key
from overhaul._ext.service.units cimport Asset, doubt_at, hazard_so_far

cdef char RISES

cdef struct Question:
    Asset asset
    double best_age, cost_rate, current_age, earliest

cdef struct Comparison:
    Asset asset
    double cost_rate, current_age, best_wait, wait

cdef struct Problem:
    Law life
    double delta, extra   # cf - cp
    double credit         # cf delta + g
    double error          # absolute, of the last leg
    Work* work

cdef struct Leg:
    double cost           # what V gains across it, over u at its start
    double kept           # the share of u that is left at its end


cdef void pose(Problem* p, const Asset* asset, double cost_rate, Work* work) noexcept nogil:
    p.life, p.work = open_law(&asset.life, asset.life.scale, work), work
    p.delta, p.extra = asset.discount_rate * asset.life.scale, asset.failure_cost - asset.preventive_cost
    p.credit = asset.failure_cost * p.delta + cost_rate * asset.life.scale


cdef int cross(Problem* p, double age, double length, Leg* out) except -1 nogil:
    cdef double H = INFINITY, h, area = 0, error = 0
    if length < INFINITY:
        law_gained(&p.life, age, &length, 1, &H, &h)
        H += p.delta * length
    if p.credit > 0:
        area = remaining_area(&p.life, age, p.delta, length, &error, p.work)
    out[0] = Leg(-p.extra * expm1(-H) - p.credit * area, exp(-H))
    p.error = (error + 1e-12) * p.credit * area
    return 0


cdef const Stops* rises(Problem* p, double level) except NULL nogil:
    """The ages at which the hazard rises past the level."""
    cdef Key key
    start_key(&key, &RISES)
    key_law(&key, &p.life)
    key_number(&key, level)
    cdef Entry* entry = recall(p.work, &key)
    if entry.ready:
        return <const Stops*>entry.block
    cdef double middle = law_middle(&p.life), low, high, before = 0, H, h, x, rate
    cdef const Stops* grid = merge_stops(hazard_grid(&p.life, survival_curve(&p.life, p.work), True, p.work),
                                         geometric_grid(1e-3 * middle, 1e14 * middle, 2, p.work), p.work)
    cdef Stops* found = <Stops*>attach(entry, sizeof(Stops) + grid.n * sizeof(double), p.work)
    cdef bint was_below = True
    cdef int i
    found[0] = Stops(<double*>(found + 1), 0)
    for i in range(grid.n):
        low, high, before = before, grid.at[i], grid.at[i]
        law_hazards(&p.life, &high, 1, &H, &h)
        if was_below and h > level:
            while low < (low + high) / 2 < high and high > 1e-300:
                x = (low + high) / 2
                law_hazards(&p.life, &x, 1, &H, &rate)
                low, high = (low, x) if rate > level else (x, high)
            add_stop(found, low)
        was_below = h <= level
    entry.ready = True
    return found


cdef double best_end(Problem* p, double age, double cp) except -1 nogil:
    """From the last rise backward, choose between replacing there and going on. A tie is no reason to act."""
    cdef const Stops* ends = rises(p, (p.credit - p.delta * p.extra) / p.extra)
    cdef double best = INFINITY, later = INFINITY, gain = 0, start
    cdef Leg leg
    cdef int i = ends.n
    while later > age:
        i -= 1
        start = max(ends.at[i], age) if i >= 0 else age
        if not law_cumulative(&p.life, start) < 1e100:
            continue
        cross(p, start, later - start, &leg)
        gain = leg.cost + leg.kept * gain   # of going on, over replacing at the start
        if gain > 1e-13 * (cp + p.extra) or (gain > 0 and best < INFINITY):
            best, gain = start, 0
        later = start
    return best


cdef int wait_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Question* job = <const Question*>row
    cdef double unit = job.asset.life.scale, age = (job.current_age + job.earliest) / unit, end = INFINITY
    cdef double wait = job.best_age - job.current_age
    cdef Problem p
    pose(&p, &job.asset, job.cost_rate, work)
    cdef double hazard = hazard_so_far(&p.life, job.current_age / unit, unit), error = 0
    cdef HazardShape shape = law_hazard_shape(&p.life)
    if job.earliest <= wait < INFINITY or (shape == RISING and wait < INFINITY):
        wait = max(wait, job.earliest)
    else:
        if p.extra > 0 and shape != CONSTANT and shape != FALLING and law_cumulative(&p.life, age) < 1e100:
            end, error = best_end(&p, age, job.asset.preventive_cost), doubt_at(&p.life, age)
        wait = job.earliest if end == age else max(unscaled(end, Range(0, INFINITY), unit) - job.current_age,
                                                   job.earliest)
        # Where the best age is "never", so is an end that hardly a unit would reach.
        if job.best_age == INFINITY and end > age and (
                law_cumulative(&p.life, end) - hazard + p.delta * (end - age) > 20):
            wait = INFINITY
    (<Rate*>out)[0] = Rate(wait, error)
    return 0


cdef int cost_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Comparison* job = <const Comparison*>row
    cdef double unit = job.asset.life.scale, age = job.current_age / unit, sooner = min(job.wait, job.best_wait) / unit
    cdef double H, reached
    cdef Leg leg
    cdef Problem p
    pose(&p, &job.asset, job.cost_rate, work)
    cdef double hazard = hazard_so_far(&p.life, age, unit)
    (<Rate*>out)[0] = Rate(0, 0)
    if job.wait == job.best_wait:
        return 0
    gained_since(&p.life, age, hazard, &sooner, 1, &H)
    reached = exp(-H - p.delta * sooner)
    if reached > 0:
        cross(&p, age + sooner, max(job.wait, job.best_wait) / unit - sooner, &leg)
        (<Rate*>out)[0] = Rate(max(reached * (leg.cost if job.wait > job.best_wait else -leg.cost), 0.),
                               doubt_at(&p.life, age) + (reached * p.error / max(job.asset.failure_cost, p.credit,
                                                         fabs(leg.cost)) if p.error > 0 else 0))
    return 0


wait = kernel(wait_asset, (<Question*>ZEROS)[0], (<Rate*>ZEROS)[0])
timing_cost = kernel(cost_asset, (<Comparison*>ZEROS)[0], (<Rate*>ZEROS)[0])
