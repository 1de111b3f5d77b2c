"""A global search of a cost with teeth.

Samples go outward in coarse steps until the model's floor rules out all that lies beyond. A cell between two of them is
then halved for as long as it might hold a better interval and a tooth might hide in it. Each valley that is left is
refined.
"""

from libc.math cimport INFINITY, ceil, isnan, log, sqrt

from overhaul._ext.curves.curves cimport add_stop, merge_stops, new_stops, sort_stops
from overhaul._ext.curves.grids cimport kink_stops
from overhaul._ext.curves.search cimport beats, minimize_values
from overhaul._ext.curves.survival cimport survival_curve
from overhaul._ext.runtime.work cimport Curve, Entry, poll, release, scratch
from overhaul._ext.simd.panels cimport ORDER, Panel

cdef enum:
    SIDE = 100   # coarse steps each way

cdef double COARSE = 1.6

cdef struct Search:
    Toothed* cost
    Best best
    Range around
    Spot before, last   # the two latest samples, in order
    Work* work


cdef int find_features(Features* out, const Law* law, double visits, Work* work) except -1 nogil:
    cdef const Curve* curve = survival_curve(law, work)
    cdef const Panel* panel
    cdef double mass
    cdef int j
    cdef Stops* kinks = kink_stops(law, work)
    out[0] = Features(<Feature*>scratch(work, curve.n * sizeof(Feature)), 0, kinks, visits)
    for panel in curve.panels[:curve.n]:
        mass = 0
        for j in range(1, ORDER, 2):
            mass -= 2 * panel.c[j]
        if mass > 1e-10:
            out.at[out.n] = Feature(panel.b, panel.b - panel.a, mass)
            out.n += 1
    while kinks.n and out.n and kinks.at[kinks.n - 1] > 1.01 * out.at[out.n - 1].end:  # where nothing survives
        kinks.n -= 1
    return 0


cdef double tooth_density(const Features* law, double interval) noexcept nogil:
    """A panel makes no teeth if many visits fall in it. A narrow one makes a tooth for each visit before it."""
    cdef double density = 0, reach = law.visits * interval
    cdef const Feature* feature
    cdef int i
    for feature in law.at[:law.n]:
        if feature.width < 10 * interval and feature.end - feature.width < reach and feature.mass > 1e-6:
            density = max(density, feature.end / max(feature.width / 5, interval / 12))
    for i in range(law.kinks.n):
        density += 8 * law.kinks.at[i] / interval if law.kinks.at[i] < reach else 0
    return density


cdef double unevenness(const Features* law, double interval) noexcept nogil:
    cdef double total = 0
    cdef const Feature* feature
    for feature in law.at[:law.n]:
        total += feature.mass * min(4 * interval / feature.width, 1.)
    return total


cdef Stops* kink_intervals(Toothed* cost, Range span, Work* work) except NULL nogil:
    cdef size_t room = 0
    cdef const Features* law
    cdef double visit
    cdef int i, _
    for law in cost.laws[:cost.n_laws]:
        room += 4 * law.kinks.n
    cdef Stops* stops = new_stops(room, work)
    for law in cost.laws[:cost.n_laws]:
        for i in range(law.kinks.n):
            visit = max(ceil(law.kinks.at[i] / span.high), 1.)
            for _ in range(4):
                if law.kinks.at[i] > visit * span.low and visit <= law.visits:
                    add_stop(stops, law.kinks.at[i] / visit)
                visit += 1
    return sort_stops(stops)


cdef inline bint may_win(const Search* search, double value) noexcept nogil:
    return beats(value, search.best.value, search.cost.margin)


cdef int take(Search* search, double x, Spot* sample) except -1 nogil:
    poll(search.work)
    sample.x = x
    search.cost.budget -= 1
    search.cost.survey(search.cost.context, sample)
    if may_win(search, sample.value):
        search.best, search.around = Best(x, sample.value), Range(x, x)
    return 0


cdef double cell_floor(const Search* search, const Spot* left, const Spot* right) noexcept nogil:
    return max(search.cost.floor(search.cost.context, left, right),
               left.value - left.falling * (1 - left.x / right.x) - max(left.depth, right.depth))


cdef int pass_on(Search* search, const Spot* sample) except -1 nogil:
    """Take the samples in order, and refine the one before if it lies in a valley."""
    cdef Spot left = search.before, middle = search.last
    cdef Range span = Range(left.x, sample.x)
    cdef Entry* mark = search.work.temporary
    cdef Stops* kinks
    cdef Stops single = Stops(&middle.x, 1)
    cdef Best found
    search.before, search.last = middle, sample[0]
    if not (span.low < span.high and middle.value <= min(left.value, sample.value)):
        return 0
    if not may_win(search, min(cell_floor(search, &left, &middle), cell_floor(search, &middle, sample))):
        if middle.x != search.best.x:
            return 0
    if left.x < middle.x < sample.x and 3 * middle.value - 2 * max(left.value, sample.value) > search.best.value:
        return 0
    kinks = kink_intervals(search.cost, span, search.work)
    minimize_values(search.cost.value, search.cost.context, merge_stops(kinks, &single, search.work), kinks, span, 0,
                    False, &found, search.work)
    search.cost.budget -= 20
    if may_win(search, found.value) or (search.best.x == middle.x and found.value <= middle.value):
        search.best, search.around = found, span
    release(search.work, mark)
    return 0


cdef int divide(Search* search, const Spot* left, const Spot* right) except -1 nogil:
    cdef double density = 0, width = log(right.x / left.x)
    cdef Spot middle
    cdef int i
    if search.cost.budget < 0 or not may_win(search, cell_floor(search, left, right)):
        return pass_on(search, right)
    for i in range(search.cost.n_laws):
        density = max(density, tooth_density(&search.cost.laws[i], left.x))
    if width * max(density, 4.) <= 1 or width < 1e-13:
        return pass_on(search, right)
    take(search, sqrt(left.x) * sqrt(right.x), &middle)
    divide(search, left, &middle)
    return divide(search, &middle, right)


cdef bint search_teeth(Toothed* cost, Range span, double start, Best* best, Range* around, Work* work) except -1 nogil:
    cdef Spot coarse[2 * SIDE + 1]
    cdef Spot zero = Spot(0, INFINITY, 0, 0, INFINITY), never = Spot(INFINITY, INFINITY, 0, 0, 1)
    cdef Search search
    cdef int i, first = SIDE, last = SIDE
    search.cost, search.work = cost, work
    search.best, search.around = Best(span.high, INFINITY), Range(span.high, span.high)
    if span.high == INFINITY or span.high == 0:
        search.best.value = cost.value(cost.context, span.high)
    if span.low == 0 and may_win(&search, cost.value(cost.context, 0)):
        search.best, search.around = Best(0, cost.value(cost.context, 0)), Range(0, 0)
    best[0], around[0] = search.best, search.around
    if span.low == INFINITY or span.high == 0:
        return True
    take(&search, max(span.low, min(start, span.high)), coarse + SIDE)
    cdef bint is_low_open = True, is_high_open = True
    while True:  # on the side that is lower first, so that the best so far soon stops the other
        is_low_open = coarse[first].x > span.low and may_win(&search, cost.floor(cost.context, &zero, coarse + first))
        is_high_open = coarse[last].x < span.high and may_win(&search, cost.floor(cost.context, coarse + last, &never))
        if is_low_open and first > 0 and (coarse[first].value <= coarse[last].value or not is_high_open
                                          or last == 2 * SIDE):
            take(&search, max(coarse[first].x / COARSE, span.low), coarse + first - 1)
            first -= 1
        elif is_high_open and last < 2 * SIDE:
            take(&search, min(coarse[last].x * COARSE, span.high), coarse + last + 1)
            last += 1
        else:
            break
    search.before = search.last = coarse[first]
    for i in range(first, last):
        divide(&search, coarse + i, coarse + i + 1)
    pass_on(&search, coarse + last)
    best[0], around[0] = search.best, search.around
    return not (is_low_open or is_high_open or cost.budget < 0 or isnan(coarse[SIDE].value))
