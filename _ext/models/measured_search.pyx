"""The best interval and threshold for measured wear.

A cycle costs the planned replacement, plus c(y) for each interval that starts y short of failure, which lasts l(y).
So the cost rate C falls as the threshold M rises exactly where c(L - M) < C l(L - M). If a failure costs at least as
much as the replacement and the visit that it saves, c / l rises with M. Then C has one minimum in M, at which
c / l = C, and Dinkelbach's iteration finds it: solve c / l = C for M, and price that M. Other costs take a grid.

Intervals are scanned from the longest down, on a grid that resolves the teeth. A cycle outlasts the mean life V only
by its time down, and failures come no more often than 1 / V. So C >= visit / T + floor, which ends the scan.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, ceil, fabs, rint, sqrt

from overhaul._ext.curves.curves cimport Stops, add_stop, append, new_stops, sort_stops
from overhaul._ext.curves.search cimport Best, least_margin, minimize, refine_between
from overhaul._ext.equations.exceedance cimport in_steps
from overhaul._ext.equations.wear_table cimport Column, column_at, last_time, time_to_reach
from overhaul._ext.models.measured_cycle cimport Totals, move_threshold, next_interval, set_interval, visit_density
from overhaul._ext.runtime.work cimport Curve, Work, poll, scratch_curve

cdef double SHORTEST = 1e-280, LONGEST = 1e280   # intervals beyond these are priced by their limits
cdef int HALVINGS = 10

cdef struct Point:
    double interval, threshold, value, slope

cdef struct Search:
    Problem* problem
    Range thresholds
    const Stops* grid       # of thresholds, if there may be several minima
    double rate             # the cost rate last found
    double least            # among the intervals so far
    Curve* points           # those intervals, from the longest down, each in the terms of a panel
    int unread              # how many of them `minimize` has yet to ask for
    Work* work


cdef inline double risk_cost(const Problem* p) noexcept nogil:
    """What a failure adds to the cost of a cycle."""
    return p.failure - p.planned - (0 if p.hidden else p.visit)


cdef inline double length(const Problem* p, const Amounts* a) noexcept nogil:
    return a.up + a.down if p.hidden else a.up


cdef inline double surplus(const Problem* p, const Amounts* a, double rate) noexcept nogil:
    """The cost of some intervals, less what their length would cost at a rate."""
    return p.visit * a.visits + risk_cost(p) * a.failures - rate * a.up + ((p.down - rate) * a.down if p.hidden else 0)


cdef void appraise(const Problem* p, Price* out) noexcept nogil:
    cdef Totals t = p.cycles.totals
    cdef Amounts* a = &out.amounts
    if p.cycles.threshold == p.cycles.limit:
        t.value.failures, t.change.failures, t.error.failures = 1, 0, 0
    a[0] = Amounts(t.value.visits, max(0., min(t.value.failures, 1.)), t.value.up, max(t.value.down, 0.) * p.hidden)
    a.visits = a.visits if p.hidden else max(a.visits - a.failures, 0.)
    cdef double time = a.up + a.down, fixed = p.visit * a.visits + p.planned * (1 - a.failures) + p.failure * a.failures
    out.value = fixed / time + p.down * (a.down / time)
    out.change = surplus(p, &t.change, out.value) / time
    cdef double doubt = p.visit * t.error.visits + fabs(risk_cost(p)) * t.error.failures + p.down * t.error.down
    out.error = (t.error.up + t.error.down * p.hidden) / time + 1e-12
    out.error += doubt / time / out.value if 0 < doubt and out.value < INFINITY else 0


cdef int price(Problem* p, Choice choice, Price* out) except -1 nogil:
    cdef double T = choice.interval, once = p.visit + p.failure
    if T > LONGEST and p.hidden:
        out[0] = Price(p.down + once / T, p.life_error, -once / T, Amounts(T < INFINITY, 1, p.life, T))
        return 0
    if T > LONGEST:
        out[0] = Price(p.failure / p.life, p.life_error, 0, Amounts(0, 1, p.life, 0))
        return 0
    set_interval(&p.cycles, max(T, SHORTEST))
    move_threshold(&p.cycles, choice.threshold)
    appraise(p, out)
    cdef double each = p.visit + (p.planned if choice.threshold == 0 else 0)
    if T < SHORTEST and out.value < 1e-200 * p.down:  # nothing costs but the time down, which vanishes
        out.error = p.life_error
    if T < SHORTEST and each > 0:
        out.value += each / T - each / SHORTEST if T else INFINITY
        out.change = -each / T
    if T < SHORTEST and choice.threshold > 0:
        out.amounts.visits *= SHORTEST / T
    elif T < SHORTEST:
        out.amounts = Amounts(1, out.amounts.failures * (T / SHORTEST), T, 0)
    return 0


cdef double threshold_slope(Problem* p, const Price* at) except? RAISED nogil:
    cdef Totals more
    next_interval(&p.cycles, p.cycles.limit - p.cycles.threshold, &more)
    cdef double gain = surplus(p, &more.value, at.value) if p.cycles.threshold > 0 else -p.planned
    if gain == 0 or in_steps(&p.cycles.table.process):
        return 0
    return gain * visit_density(&p.cycles) / length(p, &p.cycles.totals.value)


cdef int by_room(void* context, const double* room, int n, double* value, double* slope) except -1 nogil:
    """Its slope turns positive where one more interval begins to pay."""
    cdef Search* search = <Search*>context
    cdef Totals more
    next_interval(&search.problem.cycles, room[0], &more)
    value[0], slope[0] = 0, -surplus(search.problem, &more.value, search.rate)
    return 0


cdef double break_even(Search* search) except -1 nogil:
    """The threshold at which one more interval costs just the rate."""
    cdef Cycles* cycles = &search.problem.cycles
    cdef double L = cycles.limit, value, slope
    cdef bint whole = in_steps(&cycles.table.process)
    cdef Range rooms = Range(max(L - search.thresholds.high, 0.5 if whole else DBL_EPSILON * L),
                             L - search.thresholds.low)
    cdef Best found
    if rooms.low >= rooms.high:
        return search.thresholds.high
    by_room(search, &rooms.high, 1, &value, &slope)
    if slope <= 0:
        return search.thresholds.low
    cdef double room = min(cycles.interval + 1, rooms.high / 2), bottom = rooms.low
    while rooms.high > 4 * rooms.low:  # the table is made only where it is asked, so look near the likely place first
        room = max(room, bottom)
        by_room(search, &room, 1, &value, &slope)
        if slope >= 0 and room == bottom:
            return search.thresholds.high
        rooms = Range(room, rooms.high) if slope < 0 else Range(rooms.low, room)
        room = 2 * room if slope < 0 else room * min(room / (cycles.interval + 1), 0.5)
    refine_between(by_room, search, rooms, &found, search.work)
    if found.x == bottom:
        return search.thresholds.high
    return max(search.thresholds.low, min(rint(L - found.x) if whole else L - found.x, search.thresholds.high))


cdef int by_threshold(void* context, const double* x, int n, double* value, double* slope) except -1 nogil:
    cdef Problem* p = (<Search*>context).problem
    cdef bint whole = in_steps(&p.cycles.table.process)
    cdef Totals more
    cdef Price at
    cdef int i
    for i in range(n):
        move_threshold(&p.cycles, ceil(x[i]) if whole else x[i])
        appraise(p, &at)
        next_interval(&p.cycles, p.cycles.limit - x[i], &more)
        value[i], slope[i] = at.value, 0 if whole else surplus(p, &more.value, at.value)
    return 0


cdef Stops* threshold_grid(Search* search) except NULL nogil:
    """While c / l is monotone, C has at most one minimum. So the grid need only follow the table in L - M."""
    cdef Cycles* cycles = &search.problem.cycles
    cdef double L = cycles.limit, nearest = max(L - search.thresholds.high, 1e-7 * min(L, 1.))
    cdef double room = L - search.thresholds.low
    cdef Curve* stretches = scratch_curve(search.work)
    cdef int i, j, parts = 1 if in_steps(&cycles.table.process) else 4
    while room > nearest:
        room = append(stretches, column_at(cycles.table, room).a, room, search.work).a
    cdef Stops* grid = new_stops(parts * stretches.n, search.work)
    for i in range(stretches.n):
        for j in range(parts):
            add_stop(grid, L - stretches.panels[i].b + (stretches.panels[i].b - stretches.panels[i].a) * j / parts)
    return sort_stops(grid)


cdef int best_threshold(Search* search, double interval, Point* point) except -1 nogil:
    cdef Problem* p = search.problem
    cdef double M = search.thresholds.high, before = INFINITY
    cdef Price at
    cdef Best best
    cdef int _
    poll(search.work)
    if search.thresholds.low < M and interval <= LONGEST:
        set_interval(&p.cycles, max(interval, SHORTEST))
        if search.grid != NULL:
            minimize(by_threshold, search, search.grid, search.thresholds, 1e-12, &best, search.work)
            M = ceil(best.x) if in_steps(&p.cycles.table.process) else best.x
        for _ in range(100 if search.grid == NULL else 0):
            M = break_even(search)
            move_threshold(&p.cycles, M)
            appraise(p, &at)
            before, search.rate = search.rate, at.value
            if not fabs(before - at.value) > (1e-4 if p.cycles.rough else 1e-10) * at.value:
                break
    if search.grid != NULL or before == INFINITY or interval < SHORTEST:
        price(p, Choice(interval, M), &at)
    # Where the cost is flat, the sign of a slope is only noise.
    point[0] = Point(interval, M, at.value, at.change if fabs(at.change) > 1e-12 * at.value else 0)
    search.least = min(search.least, at.value)
    return 0


cdef inline Point* point_at(const Curve* points, int i) noexcept nogil:
    return <Point*>&points.panels[i].c[0]


cdef int keep(Curve* points, Point point, Work* work) except -1 nogil:
    append(points, 0, 0, work)
    point_at(points, points.n - 1)[0] = point
    return 0


cdef double next_trial(Search* search, Point last) except -1 nogil:
    """The time t at which wear reaches a level varies by at least sqrt(t). Shorter intervals than that have no teeth,
    and longer ones have a tooth for each number of visits that fits into t.
    """
    cdef Problem* p = search.problem
    cdef double error, T = last.interval, end = last_time(column_at(p.cycles.table, p.cycles.limit))
    cdef double reach = time_to_reach(p.cycles.table, last.threshold, &error) if last.threshold > 0 else 0
    cdef double spread = 1 / sqrt(max(p.life, end - 10 * sqrt(end)))
    if T < 0.01 * min(p.life, 1.):
        return T / 4
    return T / (1 + (0.3 if T < 0.75 * sqrt(reach) else min(0.3, max(0.25 * spread, min(0.25 * T / p.life, spread)))))


cdef int scan(Search* search, Range* span, Curve* points) except -1 nogil:
    """This raises the lower end of the span, as far as the bound allows."""
    cdef Problem* p = search.problem
    cdef double floor = min(p.planned, p.failure - (0 if p.hidden else p.visit)) / p.life
    cdef double T = min(span.high, last_time(column_at(p.cycles.table, p.cycles.limit))), shortest, least = INFINITY
    cdef Point point
    floor = min(floor, p.down) if p.hidden else floor
    if span.high > T:  # past this every cycle ends in its first interval, and the cost is monotone
        best_threshold(search, span.high, &point)
        keep(points, point, search.work)
    point.value = 0
    while True:
        p.cycles.rough = point.value > 1.01 * search.least  # an interval far from the best needs few digits
        best_threshold(search, max(T, span.low), &point)
        if p.cycles.rough and point.value < 1.002 * search.least:
            p.cycles.rough, search.least = False, least
            best_threshold(search, point.interval, &point)
        p.cycles.rough, least = False, search.least
        keep(points, point, search.work)
        shortest = p.visit / (search.least - floor) if search.least > floor else INFINITY
        if point.interval <= max(shortest, span.low):
            span.low = point.interval
            return 0
        if T < (SHORTEST if p.visit > 0 else 1e-5 * min(p.life, 1.)):
            return 0
        T = next_trial(search, point)


cdef bint may_hold_best(const Search* search, const Point* high, const Point* low) noexcept nogil:
    """A valley between two points lies above their tangents. This allows it to be twice as deep."""
    cdef double fall = max(fabs(high.slope), fabs(low.slope)) * (high.interval / low.interval - 1)
    return not min(high.value, low.value) - 2 * fall >= search.least * (1 - 1e-10)


cdef int fill_in(Search* search, Point high, Point low, int depth) except -1 nogil:
    """Damage that hardly varies gives the cost a valley for each number of shocks that the threshold allows. So
    wherever the best may lie, the threshold must not move by more than half a column from one interval to the next.
    """
    cdef Cycles* cycles = &search.problem.cycles
    cdef double room = cycles.limit - min(high.threshold, low.threshold)
    cdef const Column* column
    cdef Point middle
    if depth == 0 or not (room > 0 and may_hold_best(search, &high, &low)):
        return 0
    column = column_at(cycles.table, room)
    if fabs(high.threshold - low.threshold) > (column.b - column.a) / 2:
        best_threshold(search, (high.interval + low.interval) / 2, &middle)
        fill_in(search, high, middle, depth - 1)
        keep(search.points, middle, search.work)
        fill_in(search, middle, low, depth - 1)
    return 0


cdef bint is_outdone(const Search* search, int i) noexcept nogil:
    cdef const Point* point = point_at(search.points, i)
    return (0 < i < search.points.n - 1 and point.value > 1.002 * search.least
            and not may_hold_best(search, point_at(search.points, i - 1), point)
            and not may_hold_best(search, point, point_at(search.points, i + 1)))


cdef int by_interval(void* context, const double* x, int n, double* value, double* slope) except -1 nogil:
    cdef Search* search = <Search*>context
    cdef Point point
    cdef int i
    for i in range(n):
        if search.unread and point_at(search.points, search.unread - 1).interval == x[i]:
            search.unread -= 1
            point = point_at(search.points, search.unread)[0]
            if is_outdone(search, search.unread):
                point.slope = NAN  # so that no valley beside it is refined
        else:
            search.rate = search.least
            best_threshold(search, x[i], &point)
        value[i], slope[i] = point.value, point.slope
    return 0


cdef int best_choice(Problem* p, Range intervals, Range thresholds, Choice* out) except -1 nogil:
    cdef Work* work = p.cycles.table.work
    cdef Search search = Search(p, thresholds, NULL, p.failure / p.life, INFINITY, scratch_curve(work), 0, work)
    cdef Curve* scanned = scratch_curve(work)
    cdef Best best = Best(intervals.high, NAN)
    cdef Stops* grid
    cdef Point point
    cdef int i
    if not p.hidden and risk_cost(p) <= 0 and intervals.high == INFINITY:  # no cycle is cheaper or longer than a life
        out[0] = Choice(INFINITY, thresholds.high)
        return 0
    if risk_cost(p) >= 0 and p.planned == 0:  # C is then a mean of c / l, which rises
        search.thresholds.high = thresholds.low
    if risk_cost(p) < 0 and thresholds.low < thresholds.high:
        search.grid = threshold_grid(&search)
    if intervals.low < intervals.high:
        scan(&search, &intervals, scanned)
        for i in range(scanned.n):
            if i and p.cycles.table.process.by_shocks and point_at(scanned, i - 1).interval < INFINITY:
                fill_in(&search, point_at(scanned, i - 1)[0], point_at(scanned, i)[0], HALVINGS)
            keep(search.points, point_at(scanned, i)[0], work)
        grid, search.unread = new_stops(search.points.n, work), search.points.n
        for i in range(search.points.n - 1, -1, -1):
            add_stop(grid, point_at(search.points, i).interval)
        minimize(by_interval, &search, grid, intervals, least_margin(10 * p.life_error), &best, work)
        search.rate = best.value
    best_threshold(&search, best.x, &point)
    out[0] = Choice(best.x, point.threshold if best.x < INFINITY else thresholds.high)
    return 0
