"""From the rows of a repair log to its spells: the stretches in which a unit ran, watched, from one event to the next.

The running since a unit was last replaced is of three kinds. It is `recent` if it came after the last overhaul. Before
that it is `repaired` if a repair ended it, and `overhauled` if an overhaul did. A spell starts at the virtual age

    (1 - overhaul_effect) ((1 - repair_effect) repaired + overhauled) + (1 - repair_effect) recent

so the log is walked once, whatever effects are tried. Running that nobody watched counts as recent, which is right
only for a repair effect of 0. Of tied failures, the first ends a spell, and the rest share one of no length.
"""

from libc.math cimport INFINITY

from overhaul._ext.fitting.grouping cimport group_rows
from overhaul._ext.runtime.fleet cimport doubles

import numpy as np

EVENTS = ("failure", "overhaul", "replacement", "end", "start")
COLUMNS = ("start", "end", "failures", "repaired", "overhauled", "recent", "repairs", "breaks", "row")
BREAKS = {"watch": WATCH, "overhaul": OVERHAULED, "replacement": REPLACED, "unit": UNIT}

cdef enum:
    FAILURE, OVERHAUL, REPLACEMENT, END, START, KINDS

cdef enum:   # what began since the spell before; a new unit has them all
    WATCH = 1
    OVERHAULED = 2
    REPLACED = 4
    UNIT = 8

cdef enum:
    SOUND, AFTER_END, BEFORE_START, SECOND_START

cdef tuple FAULTS = ("", "after_end", "before_start", "second_start")

cdef struct Row:
    double time, count
    Py_ssize_t index
    int event

cdef struct Moment:            # the rows of a unit that have one age
    double time, failures
    Py_ssize_t row[KINDS]      # the last of each event, or -1
    Py_ssize_t first_failure

cdef struct Unit:
    double last, repaired, overhauled, recent, repairs   # `last` is the age that these have reached
    int breaks

cdef struct Walk:
    double* out
    Py_ssize_t room, n
    Py_ssize_t late            # the first row that starts a watch past age 0, or -1
    Py_ssize_t faulty          # a row
    double mark                # the age of the start or the end with which it clashes


cdef const Row* read_moment(const Row* row, const Row* stop, Moment* now) noexcept nogil:
    """Returns the row after it."""
    cdef int kind
    now.time, now.failures, now.first_failure = row.time, 0, -1
    for kind in range(KINDS):
        now.row[kind] = -1
    while row < stop and row.time == now.time:
        if row.count > 0 or row.event >= END:
            now.row[row.event] = max(now.row[row.event], row.index)
            if row.event == FAILURE:
                now.first_failure = row.index if now.failures == 0 else min(now.first_failure, row.index)
                now.failures += row.count
        row += 1
    return row


cdef void add_spell(Walk* walk, Unit* unit, double end, double failures, Py_ssize_t row) noexcept nogil:
    cdef double[9] values = [unit.last, end, failures, unit.repaired, unit.overhauled, unit.recent, unit.repairs,
                             unit.breaks, row]
    cdef int i
    for i in range(9):
        walk.out[i * walk.room + walk.n] = values[i]
    walk.n += 1
    unit.breaks = 0


cdef inline void run_to(Unit* unit, double age) noexcept nogil:
    unit.recent += age - unit.last
    unit.last = age


cdef void maintain(Walk* walk, Unit* unit, const Moment* now, bint is_watched) noexcept nogil:
    if now.failures > 0:
        add_spell(walk, unit, now.time, 1, now.first_failure)
        run_to(unit, now.time)
        if now.failures > 1:
            unit.repairs += 1
            add_spell(walk, unit, now.time, now.failures - 1, now.row[FAILURE])
        unit.repairs += max(now.failures - 1, 1.)
    elif is_watched and now.time > unit.last:
        add_spell(walk, unit, now.time, 0, -1)
    if now.row[REPLACEMENT] >= 0:
        unit[0] = Unit(now.time, 0, 0, 0, 0, unit.breaks | REPLACED)
    elif now.row[OVERHAUL] >= 0:
        unit[0] = Unit(now.time, unit.repaired + unit.recent, unit.overhauled + (now.time - unit.last), 0, 0,
                       unit.breaks | OVERHAULED)
    else:
        run_to(unit, now.time)


cdef int walk_unit(Walk* walk, const Row* row, const Row* stop) noexcept nogil:
    """Returns a fault. Overhauls and replacements count even before a start, since they set the age there."""
    cdef Unit unit = Unit(0, 0, 0, 0, 0, WATCH | OVERHAULED | REPLACED | UNIT)
    cdef Moment now
    cdef double first_start = INFINITY, last_start = -1, first_end = INFINITY, ended = -1
    cdef Py_ssize_t i
    cdef int kind
    cdef bint is_watched, starts, ends
    for i in range(stop - row):
        if row[i].event == START:
            first_start, last_start = min(first_start, row[i].time), row[i].time
        elif row[i].event == END:
            first_end = min(first_end, row[i].time)
    is_watched = last_start < 0 or first_end < first_start or first_end == first_start < (stop - 1).time
    while row < stop:
        row = read_moment(row, stop, &now)
        starts, ends = now.row[START] >= 0, now.row[END] >= 0
        if starts and not is_watched:
            is_watched, starts = True, False
            run_to(&unit, now.time)
            unit.breaks |= WATCH
            if now.time > 0 and not 0 <= walk.late < now.row[START]:
                walk.late = now.row[START]
        elif starts and not ends:
            walk.faulty = now.row[START]
            return SECOND_START
        for kind in range(0 if is_watched else START):
            if now.row[kind] >= 0 and (kind == FAILURE or kind == END or now.time > last_start):
                walk.faulty, walk.mark = now.row[kind], first_start if ended < 0 else ended
                return BEFORE_START if ended < 0 else AFTER_END
        ends = ends and not starts
        if ends or row == stop or max(now.row[FAILURE], now.row[OVERHAUL], now.row[REPLACEMENT]) >= 0:
            maintain(walk, &unit, &now, is_watched)
        if ends:
            is_watched, ended = False, now.time
    return SOUND


def cut_into_spells(unit, time, event, count, by_age, Py_ssize_t units):
    """The `COLUMNS` of the spells, unit by unit; the first row with a start past age 0, or -1; and any fault.

    The rows are checked float64 arrays: `unit` counts from 0, `event` is a place in `EVENTS`, and `by_age` lists the
    rows in order of age. A fault is its name, its row, and the age with which that row clashes.
    """
    cdef Py_ssize_t i, row, n = len(time), room = n + np.count_nonzero(count > 1)
    cdef const double* owners = doubles(unit, n)
    cdef const double* times = doubles(time, n)
    cdef const double* events = doubles(event, n)
    cdef const double* counts = doubles(count, n)
    cdef const double* order = doubles(by_age, n)
    out, grouped, ends = np.empty((len(COLUMNS), room)), np.empty(5 * n), np.zeros(units + 1)
    cdef double* indices = doubles(grouped, 5 * n)
    cdef Row* rows = <Row*>(indices + n)
    cdef Py_ssize_t* places = <Py_ssize_t*>doubles(ends, units + 1)
    cdef Walk walk = Walk(doubles(out, out.size), room, 0, -1, -1, 0)
    cdef int fault = SOUND
    with nogil:
        group_rows(owners, order, n, units, places, indices)
        for i in range(n):
            row = <Py_ssize_t>indices[i]
            rows[i] = Row(times[row], counts[row], row, <int>events[row])
        for i in range(units):
            fault = walk_unit(&walk, rows + (places[i - 1] if i else 0), rows + places[i])
            if fault != SOUND:
                break
    return out[:, :walk.n], walk.late, (FAULTS[fault], walk.faulty, walk.mark) if fault != SOUND else None
