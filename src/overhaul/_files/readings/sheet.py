"""One table to wear readings."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from overhaul._core import counted
from overhaul._files import dates, numerals
from overhaul._files.ages import bare_numbers, holds_ages
from overhaul._files.cells import Column, Floats, Mask, labels
from overhaul._files.gather import Sheet
from overhaul._files.headers import name_kind, parsed
from overhaul._files.messages import Doubt, again_with, listing, option, repeated, spelled_lines
from overhaul._files.phrases import header
from overhaul._files.readings import levels
from overhaul._files.readings.paths import Paths, checked
from overhaul._files.readings.restarts import restarts, with_restarts
from overhaul._files.roles import ColumnRoles, find_column
from overhaul._files.tracks import order
from overhaul._files.tracks.opening import only_records
from overhaul._files.tracks.options import Options
from overhaul._files.tracks.timeline import Timeline, choose_times, is_dated, read_timeline
from overhaul._files.tracks.units import Places, Units, find_units, numbered
from overhaul._files.wear_readings import Readings

_MOST_REMARKS = 2000


def read_sheet(sheet: Sheet, options: Options, renewals: bool) -> Readings:
    notes: list[str] = []
    if "time" not in options.named:
        levels.refuse_times_across(sheet)
    sheet = only_records(sheet, notes)
    spoken_for = [find_column(sheet.columns, x) for x in (*options.ignored, *options.unit_columns)]
    gauges = [column for column in sheet.columns if levels.is_gauge(column) and column not in spoken_for]
    options = replace(options, ignored=[*options.ignored, *(column.name for column in gauges)])
    roles, units = find_units(sheet.columns, options, notes, _is_no_name)
    beside = choose_times(roles, units, options)
    for role in ("entry", "removed"):  # the watch of a unit is shown by its readings
        roles.columns.pop(role, None)
    time, columns = roles.columns["time"], levels.choose_levels(roles, units)
    sheet.refuse_short_rows([column for column in sheet.columns if column.name == time.name])
    sheet.grid.check_above([place for place, column in enumerate(sheet.columns) if column.name == time.name])

    bare, level_unit = levels.take_apart(columns, gauges)
    numbers = [*([] if is_dated(roles, time) else bare_numbers(time)), *bare]
    decimal = options.decimal or numerals.decimal_mark([numbers], sheet.grid.delimiter, notes) or "."
    timeline = read_timeline(roles, sheet.grid.delimiter, replace(options, decimal=decimal), notes)
    time.refuse(timeline.marked, "is not a number")
    table = np.array([levels.read_levels(column, decimal) for column in bare])
    is_replaced = np.zeros(len(units), np.bool_)
    if not (timeline.is_dated or options.ages or parsed(time.name).has("between")):
        ranked, starts = restarts(timeline.values["time"], table[0], units, beside)
        if starts.any():
            _refuse_points(roles, units, timeline.values["time"], table[0])
            units, is_replaced = with_restarts(time, units, ranked, starts, renewals, notes)
    are_gaps = order.make_running(time, timeline, units, beside, options, notes)
    is_read = ~np.isnan(table)
    _note_blanks(time, is_read, notes)
    when = timeline.values["time"]
    time.refuse(np.isnan(when) & is_read.any(axis=0), f"is not {'a date' if timeline.is_dated else 'an age'}")
    age, is_aged = _ages(roles, units, timeline, options, notes)
    _refuse_ties(roles, units, when, table)

    side, row = np.nonzero(is_read)
    unit = units.of_row[row] * len(columns) + side
    ranked = np.lexsort((age[row], unit))
    side, row, unit = side[ranked], row[ranked], unit[ranked]
    names = _names(units, columns)
    if unused := [column.name for column in roles.unused if not (are_gaps and column is beside)]:
        notes.append(f"Columns not used: {listing(unused)}.")
    _note_counts(unit, names, notes)
    found = Readings(
        unit=unit,
        time=age[row],
        level=table[side, row],
        line=np.asarray(time.lines)[row],
        day=when[row] if timeline.is_dated else None,
        place=time.place,
        names=names,
        labels=units.groups and [label for label in units.groups for _ in columns],
        is_aged=np.repeat(is_aged, len(columns)),
        is_replaced=np.repeat(is_replaced, len(columns)),
        columns=_sources(roles, units, columns, timeline),
        time_unit=None if timeline.unit is None else str(timeline.unit),
        level_unit=level_unit,
        notes=tuple(notes),
        doubts=() if renewals else tuple(_remarks(roles)),
    )
    found.require_changes()
    return checked(Paths(found, lambda place, why: columns[side[place]].describe(row[place], why)), renewals)


def _is_no_name(column: Column) -> bool:
    """Levels repeat too, but names are not fractions."""
    is_measured = name_kind(column.name) == "reading" or any("." in x.rstrip("0")[:-1] for x in column.distinct[:20])
    return is_measured and levels.holds_levels(column)


def _names(units: Units, columns: list[Column]) -> list[str]:
    if len(columns) == 1:
        return units.names
    return [" / ".join(filter(None, (name, column.name))) for name in units.names for column in columns]


def _sources(roles: ColumnRoles, units: Units, columns: list[Column], timeline: Timeline) -> dict[str, str]:
    found = {"units": units.source, "dates" if timeline.is_dated else "ages": roles.columns["time"].name}
    found["levels"] = columns[0].name if len(columns) == 1 else f"{len(columns):,} columns"
    others = {"installed": "commissioning", "group": "groups"}
    found |= {word: roles.columns[role].name for role, word in others.items() if role in roles.columns}
    return {role: name for role, name in found.items() if name}


def _note_blanks(time: Column, is_read: Mask, notes: list[str]) -> None:
    if not is_read.any():
        raise ValueError("no row has a level")
    if not is_read.all():
        lines = spelled_lines(time.place, np.asarray(time.lines)[~is_read.all(axis=0)].tolist())
        notes.append(f"Left out {counted(int((~is_read).sum()), 'blank reading')}: {lines}.")


def _ages(
    roles: ColumnRoles, units: Units, timeline: Timeline, options: Options, notes: list[str]
) -> tuple[Floats, Mask]:
    """The time of each row, and for each unit whether that counts from new."""
    when = timeline.values["time"]
    if not timeline.is_dated:
        return when, np.ones(len(units), np.bool_)
    new = np.full(len(units), options.days.get("new_on", np.nan))
    if column := roles.columns.get("installed"):
        given = units.one_each(column, timeline.values["installed"], "; give each new unit a name of its own")
        new = np.where(np.isnan(given), new, given)
        if dates.holds_years(column):  # the middle of a year may come after a reading, and shows no age of 0
            new = np.where(abs(units.least(when) - new) <= dates.DAYS_A_YEAR / 2, np.nan, new)
    roles.columns["time"].refuse(when < new[units.of_row], "is before the unit was new, so its age is negative")
    notes.append(f"Times are in {timeline.unit}.")
    length = (timeline.unit.hours or 24) / 24 if timeline.unit else 1
    origin = np.where(np.isnan(new), units.least(when), new)
    return dates.between(origin[units.of_row], when) / length, ~np.isnan(new)


def _ties(keys: Places, when: Floats, rows: Places) -> tuple[Places, Places]:
    """The rows that have the key and the time of an earlier one, after those earlier ones."""
    rows = rows[np.lexsort((when[rows], keys[rows]))]
    same = (np.diff(keys[rows]) == 0) & (np.diff(when[rows]) == 0)
    return rows[:-1][same], rows[1:][same]


def _tie(time: Column, first: Places, second: Places) -> str:
    return f"is also the time of the unit's reading in {time.place} {time.lines[first[second.argmin()]]}"


def _refuse_points(roles: ColumnRoles, units: Units, when: Floats, level: Floats) -> None:
    """Several readings at one time may be of several points, each of which wears by itself."""
    time, rows = roles.columns["time"], np.flatnonzero(~np.isnan(level))
    first, second = _ties(units.of_row, when, rows)
    if 10 * len(first) <= len(rows) and len(first) < max(2, len(units) / 2):
        return
    naming = [column.name for role, column in roles.columns.items() if role.startswith("unit ")]
    others = [x for x in roles.unused if 2 * len(x.distinct) <= len(rows) and roles.kinds[x] != "remark"][:8]
    for chosen in [*combinations(others, 1), *combinations(others, 2)]:
        keys = numbered(list(zip(units.of_row.tolist(), *(labels(x.cells) for x in chosen), strict=True)))
        if not len(_ties(keys, when, rows)[0]):
            names = [column.name for column in chosen]
            again = again_with(repeated("unit_column", [*naming, *names]))
            reason = f"{_tie(time, first, second)}; if {listing(names)} tells what was measured, {again}"
            raise time.fault(int(second.min()), reason)


def _refuse_ties(roles: ColumnRoles, units: Units, when: Floats, table: Floats) -> None:
    time = roles.columns["time"]
    for level in table:
        first, second = _ties(units.of_row, when, np.flatnonzero(~np.isnan(level)))
        if not len(first):
            continue
        _refuse_points(roles, units, when, level)
        reason = _tie(time, first, second)
        if (level[first] == level[second]).all():
            time.refuse(np.isin(np.arange(len(when)), second), f"{reason}, which it repeats")
        raise time.fault(int(second.min()), f"{reason}; keep one of them, or their mean")


def _note_counts(unit: Places, names: list[str], notes: list[str]) -> None:
    counts = np.bincount(unit, minlength=len(names))
    single = [names[place] for place in np.flatnonzero(counts == 1).tolist()]
    if single:
        notes.append(f"With one reading, these add nothing to the fit: {listing(single)}.")
    if unread := [names[place] for place in np.flatnonzero(counts == 0).tolist()]:
        notes.append(f"With no reading, these were left out: {listing(unread)}.")


def _remarks(roles: ColumnRoles) -> Iterator[Doubt]:
    """Work on a unit takes back wear, which makes it look slower."""
    for column in roles.unused:
        if holds_ages(column) or len(column.distinct) == 1 or parsed(column.name).has("date"):
            continue
        told = [cell for cell in column.distinct[:_MOST_REMARKS] if _tells_of_work(cell)]
        if told:
            text = column.describe(column.cells.index(told[0]), "tells of work or of a failure")
            yield Doubt(
                "work_done",
                f"In {text}, but the unit's readings were taken as one path. If it was renewed, give its later "
                f"readings another name; if it is out of service, pass over it in the list. To confirm that the "
                f"column does not matter, give {option('ignore_columns', [column.name])}.",
            )
            return


def _tells_of_work(cell: str) -> bool:
    said = header(cell, "status", "event")
    return said.has("remove", "failed", "repair", "overhaul", "replacement") and not said.has("not")
