"""Wear at a rate that depends on the state, under Poisson visits.

    C = visits * (visit_cost + repair_cost P(0 < X <= threshold) + replacement_cost p0) + down_cost_rate p0

wear_law finds the probabilities. They have no cheap derivative, so searches and gradients use values alone.
"""

from libc.math cimport INFINITY, NAN, exp, expm1, fabs, isnan, log, log1p
from libc.string cimport memcpy

from overhaul._ext.curves cimport Stops, add_stop, count, integrate, merge_stops, new_stops, sort_stops, value_at
from overhaul._ext.fleet cimport kernel
from overhaul._ext.laws cimport FIXED, Law, LawRow, open_law
from overhaul._ext.search cimport (
    Best, Outcome, Range, Rate, beats, conclude, derivative, least_margin, minimize_values, on_bound,
)
from overhaul._ext.simulation cimport Cycle, Estimate, Run, Stream, draw, expect_events, exponential, simulate_cycles
from overhaul._ext.wear_law cimport MOST_VISITS, RESTORE, SKIP, Stationary, Wear, low_life, pose_wear, stationary
from overhaul._ext.wear_rate cimport RateRow, open_rate
from overhaul._ext.work cimport Curve, Entry, Work, attach, look_up, recall, release, scratch, scratch_entry

cdef enum:
    WALK = 48
    ROWS = 128     # steps of the lattice in the visits,
    COLUMNS = 64   # and in the threshold
    VALLEYS = 6    # the most that are searched on it
    KEY = 10   # the numbers in a System, and a policy

cdef struct System:
    double initial_state
    RateRow wear_rate
    LawRow repair_amount   # of kind FIXED if repairs restore
    double repair_rule

cdef struct Asset:
    System system
    double visit_cost, repair_cost, replacement_cost, down_cost_rate

cdef struct Evaluation:
    Asset asset
    double interval, threshold, with_gradient

cdef struct Question:
    Asset asset
    double interval, threshold, state

cdef struct Search:
    Asset asset
    Range interval, threshold

cdef struct Simulation:
    Asset asset
    double interval, threshold
    Run run

cdef struct Gradient:
    Rate rate
    double interval, threshold

cdef struct Optimum:
    Outcome outcome
    double interval, threshold

cdef struct Problem:
    Wear wear
    const Asset* asset
    double interval, threshold
    Range log_intervals
    double error, upkeep   # of the last cost; upkeep is the part for visits and repairs
    double down, up        # the shares of time failed and not
    bint while_up          # cost gives that of visits, repairs and replacements for each unit of time not failed
    Best walk[WALK]
    int walked
    bint at_floor

cdef char SHARES, DENSITY, LIFE
cdef double SEARCH_VISITS = 3000  # the most that a search tries, in the time that a new unit takes to wear out


cdef int pose(Problem* p, const Asset* asset, Work* work, bint timed=False) except -1 nogil:
    cdef const System* system = &asset.system
    cdef Law amount = open_law(&system.repair_amount, 1, work)
    p.asset, p.error, p.at_floor, p.while_up = asset, 0, False, False
    cdef int rule = RESTORE if amount.kind == FIXED else <int>system.repair_rule
    return pose_wear(&p.wear, open_rate(&system.wear_rate, work), rule, amount, system.initial_state, timed, work)


cdef const double* policy_key(const System* system, double interval, double threshold, double* key) noexcept nogil:
    memcpy(key, system, sizeof(System))
    key[KEY - 2], key[KEY - 1] = interval, threshold
    return key


cdef double cost(Problem* p, double interval, double threshold) except -1 nogil:
    """A search tries too many policies to store their laws, but one that is stored is the same to the last digit."""
    cdef double key[KEY]
    cdef const Asset* asset = p.asset
    cdef Work* work = p.wear.work
    cdef Entry* mark = work.temporary
    cdef Entry* known = look_up(work, &SHARES, policy_key(&asset.system, interval, threshold, key), KEY)
    cdef Stationary law
    if known != NULL:
        law = (<const Stationary*>known.block)[0]
    else:
        stationary(&p.wear, 1 / interval, threshold, True, scratch_entry(work), &law)
        release(work, mark)
    p.error, p.down, p.up = law.error, law.failed / law.total, (law.total - law.failed) / law.total
    p.upkeep = (asset.visit_cost + asset.repair_cost * law.repairable / law.total) / interval
    if p.while_up and interval == INFINITY:
        return (asset.visit_cost + asset.replacement_cost) / p.wear.travel.area
    if p.while_up:
        return (p.upkeep + asset.replacement_cost / interval * p.down) / p.up
    return p.upkeep + (asset.replacement_cost / interval + asset.down_cost_rate) * law.failed / law.total


cdef double by_log_interval(void* context, double log_interval) except? -1 nogil:
    return cost(<Problem*>context, exp(log_interval), (<Problem*>context).threshold)


cdef double by_threshold(void* context, double threshold) except? -1 nogil:
    return cost(<Problem*>context, (<Problem*>context).interval, threshold)


cdef Stops* threshold_kinks(const Wear* wear) except NULL nogil:
    cdef Stops* stops = new_stops(2 * count(wear.amount_kinks), wear.work)
    cdef int i
    for i in range(count(wear.amount_kinks)):
        add_stop(stops, wear.amount_kinks.at[i])
        add_stop(stops, wear.top - wear.amount_kinks.at[i])
    return merge_stops(stops, wear.rate_kinks, wear.work)


cdef int evaluate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Evaluation* job = <const Evaluation*>row
    cdef Gradient* result = <Gradient*>out
    cdef Problem p
    pose(&p, &job.asset, work)
    p.interval, p.threshold = job.interval, job.threshold
    result.rate.value = cost(&p, p.interval, p.threshold)
    result.rate.error, result.interval, result.threshold = p.error, 0, 0
    # p0 changes by a factor e when the threshold moves by the wear between two visits.
    cdef double step = 3e-3 / (1 + p.wear.travel.area / p.interval)
    if job.with_gradient and p.interval < INFINITY:
        result.interval = derivative(by_log_interval, &p, log(p.interval), step, NULL,
                                     Range(log(p.wear.travel.area / MOST_VISITS) + 1e-9, INFINITY)) / p.interval
        step *= min(p.wear.top, max(10 * min(p.threshold, p.wear.top - p.threshold), 1e-3 * p.wear.top)) / 3
        result.threshold = derivative(by_threshold, &p, p.threshold, step, threshold_kinks(&p.wear),
                                      Range(0, p.wear.top))
    return 0


cdef double scanned(void* context, double log_interval) except? -1 nogil:
    cdef Problem* p = <Problem*>context
    cdef int i
    for i in range(p.walked):
        if p.walk[i].x == log_interval:
            return p.walk[i].value
    return by_log_interval(p, log_interval)


cdef int best_interval(Problem* p, bint sharp, Best* best) except -1 nogil:
    """In the logarithm of the interval.

    Visits and repairs grow more frequent as the interval shrinks. So the grid is walked downward, and ends where
    those two alone cost more than some policy does in all.
    """
    cdef Range span = p.log_intervals
    cdef Entry* mark = p.wear.work.temporary
    cdef Stops* grid = new_stops(WALK, p.wear.work)
    cdef double centre = log(p.wear.travel.area), floor = min(centre - log(SEARCH_VISITS), span.high)
    cdef double y = min(max(centre, span.low) + 16, span.high), least = INFINITY
    p.walked = 0
    while span.low < span.high and p.walked < WALK:
        p.walk[p.walked] = Best(y, by_log_interval(p, y))
        least = min(least, p.walk[p.walked].value)
        p.walked += 1
        add_stop(grid, y)
        # Free visits can drive the cost toward 0 without end.
        p.at_floor = (p.walk[p.walked - 1].value == least and p.log_intervals.low < y
                      and (y <= floor or least < 1e-20 * p.asset.down_cost_rate))
        if p.at_floor:
            best[0] = p.walk[p.walked - 1]
            release(p.wear.work, mark)
            return 0
        if y <= max(span.low, floor) or p.upkeep > least or least == 0:
            span.low = y
            break
        y = max(y - (0.7 if y < centre + 3 else 0.5 * (y - centre)), span.low, floor)
    minimize_values(scanned, p, sort_stops(grid), NULL, span, least_margin(0), sharp, best, p.wear.work)
    release(p.wear.work, mark)
    return 0


cdef double at_best_interval(void* context, double threshold) except? -1 nogil:
    cdef Best best
    (<Problem*>context).threshold = threshold
    best_interval(<Problem*>context, False, &best)
    return best.value


cdef double threshold_at(const Wear* wear, Range span, double share, double by_time) noexcept nogil:
    """The threshold that lies a share of the way along its range: in state, in time to wear down, or in a blend."""
    cdef double low = span.low, high = span.high, x = span.low
    cdef double start = value_at(wear.travel, low), time = value_at(wear.travel, high) - start
    cdef int _
    if not 0 < share < 1 or not time > 0:
        return span.high if share >= 1 else span.low + share * (span.high - span.low)
    for _ in range(50):
        x = (low + high) / 2
        if (by_time * (value_at(wear.travel, x) - start) / time
                + (1 - by_time) * (x - span.low) / (span.high - span.low) < share):
            low = x
        else:
            high = x
    return x


cdef Stops* threshold_grid(const Wear* wear, Range span) except NULL nogil:
    """Even steps in the state, and more where a unit spends much of its life within one of them."""
    cdef Stops* grid = new_stops(26, wear.work)
    cdef double x, step = (span.high - span.low) / 12
    cdef double time = value_at(wear.travel, span.high) - value_at(wear.travel, span.low)
    cdef int i
    for i in range(1, 12):
        add_stop(grid, span.low + step * i)
        x = threshold_at(wear, span, i / 12., 1)
        if value_at(wear.travel, min(x + step / 2, span.high)) - value_at(wear.travel, x - step / 2) > time / 6:
            add_stop(grid, x)
    add_stop(grid, span.low + (span.high - span.low) / 50)
    add_stop(grid, span.high - (span.high - span.low) / 50)
    return sort_stops(grid)


cdef struct Policy:
    double log_interval, threshold, value


cdef int search(Problem* p, Range thresholds, const Stops* grid, Policy* best) except -1 nogil:
    """Over p.log_intervals and these thresholds."""
    cdef Best interval, threshold = Best(thresholds.low, 0)
    cdef Stops* kinks
    if thresholds.low < thresholds.high:
        if at_best_interval(p, thresholds.high) < 1e-20 * p.asset.down_cost_rate and p.at_floor:
            threshold.x = thresholds.high
        else:
            kinks = threshold_kinks(&p.wear)
            minimize_values(at_best_interval, p, merge_stops(grid, kinks, p.wear.work), kinks, thresholds,
                            least_margin(0), True, &threshold, p.wear.work)
    p.threshold = threshold.x
    best_interval(p, True, &interval)
    best[0] = Policy(interval.x, threshold.x, interval.value)
    return 0


# Near break-even a search sees little but the plateau of never visiting, and can step over a valley. With L the mean
# life and d the down cost rate, a policy costs less than c <= d only if
#
#     visits * visit_cost + repair_cost * (repairs for each unit of time that the unit is up)      which rises,
#     + (visit_cost + replacement_cost + (d - c) / visits) / L                                     which falls,
#
# is below c. The first part rises and the second falls with more visits or a higher threshold, so their least values
# at the corners of a box bound it there. Boxes that the bound does not rule out are halved, down to a fine lattice,
# and the valleys that remain are searched. With c = d the sum is the cost while up, which has no plateau.

cdef struct Node:
    double value            # NaN until it is needed
    double rising, falling, down_time   # the last is 1 / (visits L), and is 0 with no visits
    bint is_open            # it is a corner of a smallest box that was not ruled out

cdef struct Lattice:
    Problem* problem
    Node* nodes
    Range steps             # of log(1 + visits W), where W is the time to wear out
    Range thresholds
    int columns
    double least            # c

cdef struct Place:
    int row, column


cdef double log_interval_at(const Lattice* lattice, int row) noexcept nogil:
    cdef double step = lattice.steps.low + (lattice.steps.high - lattice.steps.low) * row / <double>ROWS
    return log(lattice.problem.wear.travel.area / expm1(step))


cdef double column_at(const Lattice* lattice, int column) noexcept nogil:
    return threshold_at(&lattice.problem.wear, lattice.thresholds, column / <double>COLUMNS, 0.5)


cdef Node* node_at(Lattice* lattice, int row, int column) except NULL nogil:
    cdef Node* node = lattice.nodes + row * (COLUMNS + 1) + column
    cdef Problem* p = lattice.problem
    cdef double interval, value, renewal = p.asset.visit_cost + p.asset.replacement_cost
    if not isnan(node.value):
        return node
    interval = exp(log_interval_at(lattice, row))
    if interval == INFINITY:
        node[0] = Node(p.asset.down_cost_rate, 0, renewal / p.wear.travel.area, 0, False)
        return node
    value = cost(p, interval, column_at(lattice, column))
    node[0] = Node(value, (p.upkeep - p.asset.visit_cost * p.down / interval) / p.up,
                   renewal * p.down / p.up / interval, p.down / p.up, False)
    lattice.least = min(lattice.least, value)
    return node


cdef int examine(Lattice* lattice, int top, int bottom, int left, int right) except -1 nogil:
    cdef Node* corners[4]
    cdef double rising = INFINITY, falling = INFINITY, saving
    cdef int i
    for i in range(4):
        corners[i] = node_at(lattice, top if i < 2 else bottom, right if i % 2 else left)
    saving = lattice.problem.asset.down_cost_rate - lattice.least
    for i in range(4):
        rising = min(rising, corners[i].rising)
        if i >= 2:
            falling = min(falling, corners[i].falling + saving * corners[i].down_time)
    # Under "skip" a higher threshold also turns repairs away, so the life may peak inside a box.
    if lattice.problem.wear.rule == SKIP and right > left:
        falling *= 0 if right - left > 8 else 1 - 0.01 * (right - left)
    if rising + falling >= lattice.least:
        return 0
    if bottom - top > 1 and bottom - top >= 2 * (right - left):
        examine(lattice, top, (top + bottom) // 2, left, right)
        examine(lattice, (top + bottom) // 2, bottom, left, right)
    elif right - left > 1 or bottom - top > 1:
        examine(lattice, top, bottom, left, (left + right) // 2)
        examine(lattice, top, bottom, (left + right) // 2, right)
    else:
        for i in range(4):
            corners[i].is_open = True
    return 0


cdef double rank(const Lattice* lattice, int row, int column) noexcept nogil:
    """A policy that pays is ranked by its cost, and ahead of all that do not."""
    if not (0 <= row <= ROWS and 0 <= column <= COLUMNS):
        return INFINITY
    cdef const Node* node = lattice.nodes + row * (COLUMNS + 1) + column
    cdef double excess = node.value - lattice.problem.asset.down_cost_rate
    if isnan(excess) or node.down_time == 0:
        return INFINITY
    return excess if excess < 0 else node.rising + node.falling


cdef bint next_valley(Lattice* lattice, Place* place) noexcept nogil:
    """The best open node that no neighbour beats, which is then closed."""
    cdef double own, least = INFINITY
    cdef int row, column, i
    for row in range(ROWS + 1):
        for column in range(lattice.columns + 1):
            own = rank(lattice, row, column) if lattice.nodes[row * (COLUMNS + 1) + column].is_open else INFINITY
            for i in range(9 if own < least else 0):
                own = INFINITY if rank(lattice, row + i // 3 - 1, column + i % 3 - 1) < own else own
                if own == INFINITY:
                    break
            if own < least:
                least, place[0] = own, Place(row, column)
    if least < INFINITY:
        lattice.nodes[place.row * (COLUMNS + 1) + place.column].is_open = False
    return least < INFINITY


cdef int search_near(Lattice* lattice, Place* place, Policy* best) except -1 nogil:
    """Around a place, and on from there while the least cost lies at the edge of the window."""
    cdef Problem* p = lattice.problem
    cdef Range whole = p.log_intervals, window
    cdef Stops* grid = new_stops(1, p.wear.work)
    cdef Policy found
    cdef int _, row = place.row, column = place.column, rows, columns
    for _ in range(ROWS // 2):
        p.log_intervals = Range(max(log_interval_at(lattice, min(row + 2, <int>ROWS)), whole.low),
                                min(log_interval_at(lattice, max(row - 2, 0)), whole.high))
        window = Range(column_at(lattice, max(column - 2, 0)), column_at(lattice, min(column + 2, lattice.columns)))
        grid.n = 0
        add_stop(grid, column_at(lattice, column))
        search(p, window, grid, &found)
        if not found.value < best.value:
            break
        best[0], place[0] = found, Place(row, column)
        rows = (2 if found.log_interval == p.log_intervals.low and row + 2 < ROWS else
                -2 if found.log_interval == p.log_intervals.high and row > 2 else 0)
        columns = (2 if found.threshold == window.high and column + 2 < lattice.columns else
                   -2 if found.threshold == window.low and column > 2 else 0)
        if not rows and not columns:
            break
        row, column = row + rows, column + columns
    p.log_intervals = whole
    return 0


cdef bint rule_out_better(Problem* p, Range thresholds, Policy* best) except -1 nogil:
    """Improve on a policy that saves little or nothing. False if a better one may lie past the limit on visits."""
    cdef const Asset* asset = p.asset
    cdef double W = p.wear.travel.area, renewal = asset.visit_cost + asset.replacement_cost
    # All life is bought by replacements and repairs, so it costs at least as much as by the cheaper of them.
    cdef double room = best.value - min(renewal / W, asset.repair_cost / time_gained(&p.wear) if thresholds.high > 0
                                        else INFINITY)
    cdef double most = min(exp(-p.log_intervals.low), room / asset.visit_cost if room > 0 else 0)
    cdef double fewest = exp(-p.log_intervals.high)
    cdef Lattice lattice
    cdef Place place
    cdef Policy trial
    cdef int i, _
    if not fewest < min(most, SEARCH_VISITS / W):
        return True
    lattice = Lattice(p, <Node*>scratch(p.wear.work, (ROWS + 1) * (COLUMNS + 1) * sizeof(Node)),
                      Range(log1p(fewest * W), log1p(min(most * W, SEARCH_VISITS))), thresholds,
                      COLUMNS if thresholds.low < thresholds.high else 0, best.value)
    for i in range((ROWS + 1) * (COLUMNS + 1)):
        lattice.nodes[i] = Node(NAN, 0, 0, 0, False)
    examine(&lattice, 0, ROWS, 0, lattice.columns)
    for _ in range(VALLEYS):
        if not next_valley(&lattice, &place):
            break
        p.while_up, trial = True, Policy(0, 0, INFINITY)
        if not node_at(&lattice, place.row, place.column).value < asset.down_cost_rate:
            search_near(&lattice, &place, &trial)
        p.while_up = False
        if not asset.down_cost_rate <= trial.value < INFINITY:
            trial.value = INFINITY
            search_near(&lattice, &place, &trial)
            best[0] = trial if beats(trial.value, best.value, least_margin(p.error)) else best[0]
    return most * W <= SEARCH_VISITS or node_at(&lattice, ROWS, 0).rising >= best.value


cdef double time_gained(const Wear* wear) noexcept nogil:
    """The most life that a repair can add on average."""
    cdef double slowest = 0
    cdef int i
    if wear.rule == RESTORE:
        return wear.travel.area
    for i in range(COLUMNS + 1):
        slowest = max(slowest, value_at(wear.travel + 1, threshold_at(wear, Range(0, wear.top), i / <double>COLUMNS,
                                                                      0.5)))
    return min(wear.travel.area, slowest * wear.overshoot.area)


cdef int optimize_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Search* job = <const Search*>row
    cdef Optimum* result = <Optimum*>out
    cdef double baseline = job.asset.down_cost_rate, value
    cdef Problem p
    cdef Policy best
    pose(&p, &job.asset, work)
    p.log_intervals = Range(log(job.interval.low), log(job.interval.high))
    cdef bint is_free = job.threshold.low < job.threshold.high
    search(&p, job.threshold, threshold_grid(&p.wear, job.threshold) if is_free else NULL, &best)
    cdef bint is_sure = not p.at_floor
    if is_sure and 0.9 * baseline < best.value <= baseline:
        is_sure = rule_out_better(&p, job.threshold, &best)
    result.threshold = best.threshold
    result.interval = (job.interval.low if best.log_interval == p.log_intervals.low else job.interval.high
                       if best.log_interval == p.log_intervals.high else exp(best.log_interval))
    value = cost(&p, result.interval, result.threshold)
    conclude(&result.outcome, value, baseline, p.error if is_sure else INFINITY, result.interval == INFINITY,
             on_bound(result.interval, job.interval, 1e-300, INFINITY)
             or on_bound(result.threshold, job.threshold, 0, p.wear.top))
    return 0


cdef Entry* stored(const Question* job, const void* tag, Work* work) except NULL nogil:
    cdef double key[KEY]
    return recall(work, tag, policy_key(&job.asset.system, job.interval, job.threshold, key), KEY)


cdef Entry* stored_law(const Question* job, bint by_area, Work* work) except NULL nogil:
    cdef Entry* entry = stored(job, &SHARES if by_area else &DENSITY, work)
    cdef Problem p
    if not entry.ready:
        pose(&p, &job.asset, work)
        stationary(&p.wear, 1 / job.interval, job.threshold, by_area, entry,
                   <Stationary*>attach(entry, sizeof(Stationary), work))
        integrate(entry.curves + 2, entry.curves, work)
        integrate(entry.curves + 3, entry.curves + 1, work)
        entry.ready = True
    return entry


cdef int cdf_row(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Question* job = <const Question*>row
    cdef const Entry* entry = stored_law(job, True, work)
    cdef const Stationary* law = <const Stationary*>entry.block
    cdef double x = job.state, top = job.asset.system.initial_state
    cdef double below = law.failed + value_at(entry.curves + 2, x) + value_at(entry.curves + 3, x - job.threshold)
    (<Rate*>out)[0] = Rate(0 if x < 0 else 1 if x >= top else min(max(below / law.total, 0.), 1.), law.error)
    return 0


cdef int pdf_row(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Question* job = <const Question*>row
    cdef const Stationary* law = <const Stationary*>stored_law(job, False, work).block
    cdef double x = job.state, top = job.asset.system.initial_state
    cdef bint low = x <= job.threshold and law.low.n
    cdef double density = value_at(law.low, x) if low else value_at(law.high, x - job.threshold)
    (<Rate*>out)[0] = Rate(max(density, 0.) / law.total if 0 <= x <= top else 0, law.error)
    return 0


cdef int life_row(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Question* job = <const Question*>row
    cdef Entry* entry = stored(job, &LIFE, work)
    cdef Problem p
    pose(&p, &job.asset, work, timed=True)
    if not entry.ready:
        low_life(&p.wear, 1 / job.interval, job.threshold, entry)
        entry.ready = True
    cdef double life = exp(entry.notes[0]) * value_at(entry.curves, job.state) if job.state > 0 else 0
    if job.state > job.threshold:
        life += value_at(p.wear.travel, job.state) - value_at(p.wear.travel, job.threshold)
    (<Rate*>out)[0] = Rate(life, entry.notes[1])
    return 0


cdef struct Machine:
    const Simulation* job
    const Wear* wear


cdef double state_at(const Curve* travel, double time_left, double high) noexcept nogil:
    """The state, below `high`, from which wear takes `time_left` to reach 0."""
    cdef double low = 0, x = high, step
    cdef int _
    for _ in range(100):
        step = (time_left - value_at(travel, x)) / value_at(travel + 1, x)
        if fabs(step) <= 1e-9 * x:
            return x + step
        low, high = (x, high) if step > 0 else (low, x)
        x = x + step if low < x + step < high else (low + high) / 2
    return x


cdef int play(const void* context, const Law* amount, Stream* stream, Cycle* cycle) except -1 nogil:
    # A cycle runs from one passage down through the threshold to the next, so it is short even if failures are rare.
    cdef const Simulation* job = (<const Machine*>context).job
    cdef const Wear* wear = (<const Machine*>context).wear
    cdef double state = job.threshold, left = value_at(wear.travel, state), start = left, gap, repaired
    while True:
        gap = job.interval * exponential(stream)
        cycle.length += gap
        cycle.reward += job.asset.visit_cost
        if gap >= left:
            cycle.reward += job.asset.down_cost_rate * (gap - left) + job.asset.replacement_cost
            state = wear.top
            break
        left -= gap
        cycle.reward += job.asset.repair_cost
        if wear.rule == RESTORE:
            state = wear.top
            break
        state = state_at(wear.travel, left, state)
        repaired = state + draw(amount, stream)
        if wear.rule != SKIP or job.threshold < repaired < wear.top:
            state = min(repaired, wear.top)
            if state >= job.threshold:
                break
            left = value_at(wear.travel, state)
    left = value_at(wear.travel, state) - start
    cycle.length += left
    gap = job.interval * exponential(stream)
    while gap < left:
        cycle.reward += job.asset.visit_cost
        gap += job.interval * exponential(stream)
    return 0


cdef int simulate_asset(const double* row, double* out, Work* work) except -1 nogil:
    cdef const Simulation* job = <const Simulation*>row
    cdef Problem p
    pose(&p, &job.asset, work, timed=True)
    cdef Machine machine = Machine(job, &p.wear)
    if p.wear.rule == RESTORE:
        expect_events((p.wear.travel.area - value_at(p.wear.travel, job.threshold)) / job.interval)
    return simulate_cycles(play, &machine, &p.wear.amount, job.run, out, work)


evaluate = kernel(evaluate_asset, sizeof(Evaluation), sizeof(Gradient))
optimize = kernel(optimize_asset, sizeof(Search), sizeof(Optimum))
simulate = kernel(simulate_asset, sizeof(Simulation), sizeof(Estimate))
cdf = kernel(cdf_row, sizeof(Question), sizeof(Rate))
pdf = kernel(pdf_row, sizeof(Question), sizeof(Rate))
mean_life = kernel(life_row, sizeof(Question), sizeof(Rate))
