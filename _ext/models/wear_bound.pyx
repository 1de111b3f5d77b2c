"""The bound on which the wear model's "never" rests.

Near break-even a search sees little but the plateau of never visiting, and can step over a valley. With L the mean
life and d the down cost rate, a policy costs less than c <= d only if

    visits * visit_cost + repair_cost * (repairs for each unit of time that the unit is up)      which rises,
    + (visit_cost + replacement_cost + (d - c) / visits) / L                                     which falls,

is below c. The first part rises and the second falls with more visits or a higher threshold, so their least values
at the corners of a box bound it there. Boxes that the bound does not rule out are halved, down to a fine lattice,
and the valleys that remain are searched. With c = d the sum is the cost while up, which has no plateau.
"""

from libc.math cimport INFINITY, NAN, exp, expm1, isnan, log, log1p
from libc.string cimport memset

from overhaul._ext.curves.curves cimport Stops, add_stop, new_stops
from overhaul._ext.curves.search cimport beats, least_margin
from overhaul._ext.models.wear_law cimport CLIP, SKIP
from overhaul._ext.models.wear_search cimport SEARCH_VISITS, Asset, cost, price, search, threshold_at, time_gained
from overhaul._ext.models.wear_shares cimport (
    Section, Shares, Sweep, make_section, make_sweep, repair_gain, section_shares, sweep_shares,
)
from overhaul._ext.runtime.work cimport Curve, scratch

cdef enum:
    ROWS = 128     # steps of the lattice in the visits,
    COLUMNS = 64   # and in the threshold
    VALLEYS = 6    # the most that are searched on it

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
    const Curve* gain       # under "clip", with a sweep for each row; otherwise NULL
    Sweep* sweeps           # `visits` is 0 until one is needed, and -1 if there can be none
    Section* sections       # under "skip", one for each column; `n` is 0 until it is needed

cdef struct Place:
    int row, column


cdef double log_interval_at(const Lattice* lattice, int row) noexcept nogil:
    cdef double step = lattice.steps.low + (lattice.steps.high - lattice.steps.low) * row / <double>ROWS
    return log(lattice.problem.wear.travel.area / expm1(step))


cdef double column_at(const Lattice* lattice, int column) noexcept nogil:
    return threshold_at(&lattice.problem.wear, lattice.thresholds, column / <double>COLUMNS, 0.5)


cdef double cost_at(Lattice* lattice, int row, int column, double interval) except -1 nogil:
    cdef Problem* p = lattice.problem
    cdef double threshold = column_at(lattice, column)
    cdef Sweep* sweep = lattice.sweeps + row
    cdef Shares time
    if p.wear.rule == SKIP and threshold > 0:
        if lattice.sections[column].n == 0:
            make_section(&p.wear, max(exp(-log_interval_at(lattice, ROWS)), 1 / p.wear.travel.area), threshold,
                         lattice.sections + column)
        time = section_shares(lattice.sections + column, 1 / interval)
        return price(p, interval, &time)
    if lattice.gain != NULL and sweep.visits == 0:
        # With many visits, only a few low thresholds are ever asked for.
        if p.wear.travel.area > 100 * interval or not make_sweep(&p.wear, 1 / interval, lattice.gain,
                                                                 lattice.thresholds.high, sweep):
            sweep.visits = -1
    if sweep.visits <= 0:
        return cost(p, interval, threshold)
    sweep_shares(&p.wear, sweep, &threshold, 1, &time)
    return price(p, interval, &time)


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
    value = cost_at(lattice, row, column, interval)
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
    if not fewest < min(most, <double>SEARCH_VISITS / W):
        return True
    lattice = Lattice(p, <Node*>scratch(p.wear.work, (ROWS + 1) * (COLUMNS + 1) * sizeof(Node)),
                      Range(log1p(fewest * W), log1p(min(most * W, <double>SEARCH_VISITS))), thresholds,
                      COLUMNS if thresholds.low < thresholds.high else 0, best.value, NULL,
                      <Sweep*>scratch(p.wear.work, (ROWS + 1) * sizeof(Sweep)),
                      <Section*>scratch(p.wear.work, (COLUMNS + 1) * sizeof(Section)))
    memset(lattice.sweeps, 0, (ROWS + 1) * sizeof(Sweep))
    memset(lattice.sections, 0, (COLUMNS + 1) * sizeof(Section))
    if p.wear.rule == CLIP and lattice.columns:
        lattice.gain = repair_gain(&p.wear, thresholds.high)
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
