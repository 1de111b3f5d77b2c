"""One table to a repair log."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from overhaul._core import counted
from overhaul._files import dates
from overhaul._files.ages import Form, holds_ages, read_ages, rough_values
from overhaul._files.cells import Column, Floats, Mask
from overhaul._files.gather import Sheet
from overhaul._files.grid import is_value
from overhaul._files.headers import parsed
from overhaul._files.logs import watches
from overhaul._files.logs.events import Events, choose_events, read_events, void_rows
from overhaul._files.logs.meanings import Event, may_hold_events
from overhaul._files.logs.origins import origins, silent_years, spelled_date
from overhaul._files.logs.running import check_running, repeated_rows
from overhaul._files.messages import Doubt, again_with, listing, option, quote
from overhaul._files.numerals import is_number
from overhaul._files.roles import ColumnRoles
from overhaul._files.tracks import order
from overhaul._files.tracks.opening import only_records
from overhaul._files.tracks.options import Options
from overhaul._files.tracks.timeline import Timeline, choose_times, read_timeline
from overhaul._files.tracks.units import Places, Units, find_units
from overhaul._files.units import Unit

_MOST_FAILURES = 10_000_000


@dataclass
class Reading:
    """A log as it is read, step by step."""

    roles: ColumnRoles
    units: Units
    options: Options
    notes: list[str]
    doubts: list[Doubt] = field(default_factory=list)
    unit: Unit | None = None
    is_dated: bool = False
    history: watches.History = field(init=False)

    @property
    def time(self) -> Column:
        return self.roles.columns["time"]

    @property
    def sources(self) -> dict[str, str]:
        """The header that each part of the log came from."""
        roles = {"time": "dates" if self.is_dated else "ages", "event": "events", "count": "counts"}
        roles |= {"installed": "commissioning", "entry": "starts", "removed": "ends", "group": "groups"}
        found = {word: column.name for role, word in roles.items() if (column := self.roles.columns.get(role))}
        return ({"units": self.units.source} if self.units.source else {}) | found


def read_repairs(sheet: Sheet, options: Options) -> Reading:
    notes: list[str] = []
    sheet = only_records(sheet, notes)
    roles, units = find_units(sheet.columns, options, notes, partial(may_hold_events, options=options))
    log = Reading(roles, units, options, notes)
    beside = choose_times(roles, units, options)
    _choose_count(roles, options)
    choose_events(roles, units, options)
    needed = {column.name for role, column in roles.columns.items() if role in ("time", "event", "unit 0")}
    sheet.refuse_short_rows([column for column in sheet.columns if column.name in needed])
    sheet.grid.check_above([place for place, column in enumerate(sheet.columns) if column.name == log.time.name])
    _refuse_wide_rows(log)
    log.doubts += filter(None, [void_rows(roles)])

    timeline = read_timeline(roles, sheet.grid.delimiter, options, notes)
    log.unit, log.is_dated = timeline.unit, timeline.is_dated
    are_gaps = order.make_running(log.time, timeline, units, beside, options, notes)
    events = _events(log, timeline)
    events, counts = _counted(log, events, timeline.values["time"], sheet.grid.delimiter)
    if not (log.is_dated or are_gaps or beside or options.ages):
        log.doubts += filter(None, [check_running(log.time, timeline.values["time"], units, events)])
    (_from_dates if log.is_dated else _from_ages)(log, timeline, events, counts)
    log.doubts += _doubt_readings(log)
    if not are_gaps:
        log.doubts += filter(None, [repeated_rows(sheet.columns, events)])
    if unused := [column.name for column in roles.unused if not (are_gaps and column is beside)]:
        notes.append(f"Columns not used: {listing(unused)}.")
    return log


def _doubt_readings(log: Reading) -> list[Doubt]:
    """Rows with a measurement, and nothing to say that they are failures."""
    found = [x for x in log.roles.free("reading") if holds_ages(x) and not log.units.is_steady(x)]
    if not found or log.roles.columns.keys() & {"event", "count"} or log.options.all_failed:
        return []
    text = (
        f"Every row was taken as a failure, but column {quote(found[0].name)} looks like wear readings. If it is, give "
        f"{option('kind', 'readings')}. If the rows are failures, give {option('all_failed', True)}."
    )
    return [Doubt("not_failures", text, "the rows may be readings, and not failures")]


def _choose_count(roles: ColumnRoles, options: Options) -> None:
    """Under "Failures" or "Failed", 0 and 1 count as well as any other numbers."""
    tallies = (
        [] if options.listed else [x for x in roles.free("failed") if all(map(is_number, filter(None, x.distinct)))]
    )
    roles.choose("count", list(filter(holds_ages, roles.free("count", "failed count"))) or tallies)


def _refuse_wide_rows(log: Reading) -> None:
    """With a row for each unit, its failures may stand side by side."""
    for column in log.roles.unused if len(log.units) == len(log.time.cells) else ():
        if (
            parsed(column.name).has("fail", "work")
            and any(map(is_value, column.distinct[:20]))
            and column.name[-1].isdigit()
        ):
            raise ValueError(
                f"column {quote(column.name)} is one of several events in a row; give each event its own row"
            )


def _events(log: Reading, timeline: Timeline) -> Events:
    when, roles = timeline.values["time"], log.roles
    column = roles.columns.get("event")
    if column:
        events = read_events(column, log.units, when, log.options, "entry" in roles.columns, log.notes, log.doubts)
        log.time.refuse(timeline.marked & (events & Event.END == 0), "contradicts the event")
    else:
        events = np.where(timeline.marked, Event.END, Event.FAILURE * ~np.isnan(when)).astype(np.uint8)
        marked = (
            "an age marked as still running ends a unit's record, and every other" if timeline.marked.any() else "every"
        )
        if "count" not in roles.columns:
            log.notes.append(f"With no column of events, {marked} row was taken as a failure.")
    # An export may list a unit that has had no events, with nothing but its own dates.
    is_idle = (events == Event.UNKNOWN) & (np.bincount(log.units.of_row)[log.units.of_row] == 1)
    is_idle &= bool(timeline.values.keys() & {"installed", "removed"} or "new_on" in log.options.days)
    log.time.refuse(np.isnan(when) & ~is_idle, "is not a date" if log.is_dated else "is not a number")
    return np.where(is_idle, Event.OTHER, events).astype(np.uint8)


def _counted(log: Reading, events: Events, when: Floats, delimiter: str) -> tuple[Events, Places]:
    """A row with a count of 0 shows only that the unit was watched."""
    if (column := log.roles.columns.get("count")) is None:
        return events, np.ones(len(events), np.intp)
    (found,) = read_ages([column], log.options.decimal, delimiter, [])
    found.require(Form.PLAIN, Form.EMPTY)
    failed, counts = events & Event.FAILURE > 0, found.value
    column.refuse(failed & ~(counts % 1 == 0), "is not a whole number of failures")
    if (several := ~failed & (counts > 1)).any():
        hint = f"give each unit its own rows, or if the column counts something else, give {option('ignore_columns')}"
        raise column.fault(int(several.argmax()), f"counts a row that is no failure; {hint}")
    counts = np.where(failed, counts, 0)
    if counts.sum() > _MOST_FAILURES:
        raise column.fault(int(counts.argmax()), f"makes more than {_MOST_FAILURES:,} failures")
    if len(log.units) == len(counts) > 1 and counts.max() > 1:
        raise ValueError(
            f"column {quote(column.name)} gives each unit's total of failures, but a log needs the age at each of them"
        )
    rows = np.flatnonzero(failed)[np.lexsort((when[failed], log.units.of_row[failed]))]
    rises = np.diff(counts[rows])[np.diff(log.units.of_row[rows]) == 0]
    if len(rises) > 2 and (rises > 0).all() and "count" not in log.options.named:
        raise ValueError(
            f"column {quote(column.name)} rises with every row of a unit; if it counts the failures of each row, give "
            f"{option('count_column', column.name)}, and if it only numbers them, "
            + again_with(option("ignore_columns", [column.name]))
        )
    if "event" not in log.roles.columns:
        log.notes.append(f"Each row was read as the number of failures in column {quote(column.name)}, at its age.")
    return np.where(failed & (counts == 0), Event.OTHER, events).astype(np.uint8), counts.astype(np.intp)


def _from_ages(log: Reading, timeline: Timeline, events: Events, counts: Places) -> None:
    """A unit that was commissioned with hours on its meter is watched from then."""
    values = timeline.values | {"time": np.nan_to_num(timeline.values["time"])}
    events = np.where(events == Event.NEW, Event.START, events).astype(np.uint8)
    unknown = np.full(len(log.units), np.nan)
    unsaid = _assemble(log, values, events, counts, unknown, unknown)
    cure = f"Add a row with the event {quote('end')} and the present age of each unit."
    for column in log.roles.unused if unsaid.all() else ():
        if holds_ages(column) and log.units.is_steady(column) and (rough_values(column) >= values["time"]).all():
            cure += f" If column {quote(column.name)} has that age, give {option('removed_column', column.name)}."
            break
    _doubt_ends(log, unsaid, cure)


def _from_dates(log: Reading, timeline: Timeline, events: Events, counts: Places) -> None:
    units, days, when = log.units, log.options.days, timeline.values["time"]
    for keyword, outside, side in (
        ("as_of", when >= days.get("as_of", np.nan) // 1 + 1, "after"),
        ("watched_from", (when < days.get("watched_from", np.nan)) & (events != Event.NEW), "before"),
    ):
        if keyword in days:
            log.time.refuse(outside, f"is {side} {spelled_date(days[keyword])}, the date given with {option(keyword)}")
    origin, is_first_row = origins(log.roles, units, timeline, events, log.options, log.doubts)
    log.time.refuse(np.isnan(origin[units.of_row]), "is not a date")
    length = (log.unit.hours or 24) / 24 if log.unit else 1

    def age(day: Floats, start: Floats) -> Floats:
        return dates.between(start, day) / length

    values = {role: age(day, origin[units.of_row]) for role, day in timeline.values.items()}
    values["time"] = np.nan_to_num(values["time"])
    # Work on the day from which ages count has no age to take back.
    is_origin = (events == Event.NEW) | (
        (values["time"] == 0) & (is_first_row[units.of_row] | (events & Event.FAILURE == 0))
    )
    events = np.where(is_origin & (events & Event.END == 0), Event.OTHER, events).astype(np.uint8)
    start, end = (age(np.full(len(units), days.get(x, np.nan)), origin) for x in ("watched_from", "as_of"))
    if "entry" in values:
        values["entry"] = np.maximum(values["entry"], np.fmax(start, 0)[units.of_row])
    unsaid = _assemble(log, values, events, counts, start, end)
    until = f" Records with no end run until {spelled_date(days['as_of'])}." if "as_of" in days else ""
    log.notes.append(f"Ages are in {log.unit}.{until}")
    last = spelled_date(float(np.nanmax(when)))
    _doubt_ends(log, unsaid, f"Give the date on which the log ends, as with {option('as_of', last)}.")
    found = log.history
    if not (found.event == Event.START).any() and (events & Event.FAILURE).any() and "watched_from" not in days:
        ends = origin + found.age[found.is_last] * length
        log.doubts += filter(None, [silent_years(units, when, events, origin, ends)])


def _assemble(
    log: Reading, values: dict[str, Floats], events: Events, counts: Places, start: Floats, end: Floats
) -> Mask:
    """`start` and `end` are ages for the units whose rows give none. Return the units that have no end."""
    units, columns, ages = log.units, log.roles.columns, values["time"]
    log.time.refuse(
        (events & Event.FAILURE > 0) & (ages == 0),
        f"is a failure at age 0; {'add the time of day' if log.is_dated else 'give the age more closely'}, or leave it "
        "out if the unit had not run",
    )
    found = watches.history(units, ages, events, counts)
    every = np.arange(len(units))
    first_rows = units.least(np.arange(len(ages), dtype=np.float64)).astype(np.intp)
    if "entry" in values:
        entry = np.where((events == Event.OTHER) & (ages == 0), np.nan, values["entry"])
        found = watches.stretches(found, units, entry, ages, columns["entry"])
        # A unit with no events has no stretch, so its start is added with those of the whole log.
        start = np.where(np.isnan(units.least(entry)), np.fmax(units.least(values["entry"]), start), np.nan)
    is_started = units.total(events & Event.START > 0) > 0
    found = found.plus(every, np.where(is_started | ~(start > 0), np.nan, start), Event.START, first_rows)
    if "removed" in values:
        removed = units.one_each(columns["removed"], values["removed"])
        log.time.refuse(
            ages > removed[units.of_row], f"is after the unit's end, in column {quote(columns['removed'].name)}"
        )
        end = np.fmin(end, removed)
    # The row of a commissioning does not show that the log was kept from then.
    is_late = np.isin(found.unit, found.unit[found.event == Event.START])
    found = found.where(~(is_late & (found.event == Event.OTHER) & (found.age == 0)))
    log.history, unsaid = watches.closed(watches.checked(found, log.time, columns.get("event")), end)
    if not (log.history.event == Event.FAILURE).any():
        raise ValueError("the log has no failures, so there is nothing to fit")
    return unsaid


def _doubt_ends(log: Reading, unsaid: Mask, cure: str) -> None:
    found = log.history
    ends = np.flatnonzero(found.is_last)
    at_failure = unsaid & (found.age[ends - 1] == found.age[ends]) & (found.event[ends - 1] == Event.FAILURE)
    if not unsaid.any():
        return
    who = (
        "No unit's record has an end"
        if unsaid.all()
        else f"{unsaid.sum():,} of {counted(len(unsaid), 'unit')} have no end"
    )
    is_shared = not log.is_dated and len(ends) > 2 and np.ptp(found.age[ends]) == 0
    if at_failure.mean() <= 0.1 or is_shared:
        log.notes.append(f"{who}, so each of those was taken as watched until its last row.")
        return
    log.doubts.append(
        Doubt(
            "no_ends",
            f"{who}, so each was taken as watched until its last row. If units have run on since, or never failed, "
            f"then failures look more frequent than they are, and wear can appear where there is none. {cure}",
        )
    )
