"""When each row happened: at an age or on a date."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from overhaul._files import dates
from overhaul._files.ages import Form, holds_ages, read_ages, rough_values, shared_unit
from overhaul._files.cells import Column, Floats, Mask, words
from overhaul._files.headers import DATE_KINDS, STATUS_KINDS, UPPER_KINDS, is_time_of_day, parsed
from overhaul._files.messages import again_with, listing, option, quote
from overhaul._files.roles import ColumnRoles, choose_measure
from overhaul._files.tracks.options import Options
from overhaul._files.tracks.units import Units
from overhaul._files.units import DAYS, Unit

_TIMED = ("time", "installed", "entry", "removed")
_TO_COME = frozenset({"next", "due"})


@dataclass(frozen=True)
class Timeline:
    values: dict[str, Floats]
    """For each row, the age or the date under "time", and any under "installed", "entry" and "removed"."""
    is_dated: bool
    unit: Unit | None
    """That of the ages. Dates are counts of days, whatever it is."""
    marked: Mask
    """The ages that are written like 900+, as of a unit that is still running."""


def is_dated(roles: ColumnRoles, column: Column) -> bool:
    return roles.kinds[column] in DATE_KINDS or any(map(dates.looks_like_date, column.distinct[:20]))


def _is_until(column: Column) -> bool:
    """As in "Observed until"."""
    return any("until" in term for term in parsed(column.name).terms[-1:])


def _closes_a_record(column: Column, units: Units) -> bool:
    name = parsed(column.name)
    return (
        (name.has("remove", "end", "current", "withdrawn", "censor") or _is_until(column))
        and not name.has("fail")
        and units.is_steady(column)
    )


def _ages(roles: ColumnRoles, *kinds: str | None) -> list[Column]:
    """A bare "Duration" in a log is that of the job."""
    found = [x for x in roles.free(*kinds) if holds_ages(x) and not is_time_of_day(x) and not is_dated(roles, x)]
    return [x for x in found if not parsed(x.name).has("duration") or parsed(x.name).has("age", "use", "between")]


def _openings(roles: ColumnRoles, units: Units) -> list[Column]:
    """Under a header such as "Observed from" or "Opening meter", an age for each unit, with no row below it."""
    ages = rough_values(roles.columns["time"])
    return [
        column
        for column in _ages(roles, None, *STATUS_KINDS, "reason", "loose time", "qualified time")
        if not {"from", "opening"}.isdisjoint(words(column.name).split())
        and not parsed(column.name).has("property", "between")
        and units.is_steady(column)
        and not (rough_values(column) > ages).any()
    ]


def choose_times(roles: ColumnRoles, units: Units, options: Options) -> Column | None:
    """Choose the column of ages or of dates, and those that go with it. Return any dates beside the ages."""
    dated = [column for column in roles.unused if is_dated(roles, column)]
    origins = [x for x in dated if parsed(x.name).has("install")] or [x for x in dated if roles.kinds[x] == "made"]
    dated = [x for x in dated if x not in origins and roles.kinds[x] != "made"]
    steady = [column for column in dated if units.is_steady(column)] if len(dated) > 1 else []
    days = [column for column in dated if column not in steady] or dated
    days = [column for column in days if _TO_COME.isdisjoint(words(column.name).split())] or days
    if len(days) == 2 and [parsed(column.name).has("end") for column in days] == [False, True]:
        days = days[:1]  # the start of a job
    if "time" not in roles.columns:
        _choose_time(roles, units, days, bool(options.days) or "installed" in roles.columns)
    time = roles.columns["time"]
    if is_dated(roles, time):
        roles.choose("installed", origins)
        steady = [column for column in steady if column is not time]
        roles.choose("entry", [x for x in steady if parsed(x.name).has("start", "entry", "from")])
        roles.choose("removed", [column for column in steady if _closes_a_record(column, units)])
        return None
    if asked := [*options.days, *(["installed_column"] if "installed" in roles.columns else [])]:
        raise ValueError(
            f"the ages come from column {quote(time.name)}; leave out {option(asked[0])}, or name a column of dates "
            f"with {option('time_column')}"
        )
    roles.choose("entry", _ages(roles, "entry") or _ages(roles, "start") or _openings(roles, units))
    ends = _ages(roles, "time", "qualified time", "end") + [x for x in _ages(roles, None, "status") if _is_until(x)]
    roles.choose("removed", [column for column in ends if _closes_a_record(column, units)])
    choose_measure(roles)
    return next((x for x in days if not units.is_steady(x) and not dates.holds_years(x)), None)


def _choose_time(roles: ColumnRoles, units: Units, days: list[Column], wants_dates: bool) -> None:
    """An age comes before a date, as it may count running hours, unless the user has spoken of dates."""
    plain = _ages(roles, "time", "qualified time")
    if len(plain) > 1 or days:
        plain = [column for column in plain if not units.is_steady(column)]
    plain = [column for column in plain if not parsed(column.name).has("between")] or plain
    for found in (
        days if wants_dates else [],
        plain,
        days,
        _ages(roles, "calendar"),
        _ages(roles, *UPPER_KINDS),
        _ages(roles, "loose time"),
        [x for x in roles.unused if parsed(x.name).is_just("elapsed") and holds_ages(x) and _ages(roles, "entry")],
    ):
        roles.choose("time", found)
    if "time" not in roles.columns:
        numeric = [column for column in roles.unused if holds_ages(column)]
        numeric.sort(key=lambda x: (parsed(x.name).has("reading"), -len(x.distinct)))
        start = f"no header among {listing([column.name for column in roles.kinds])} names the ages or the dates"
        if not numeric:
            raise ValueError(f"{start}; name their column with {option('time_column')}")
        again = again_with(option("time_column", numeric[0].name))
        raise ValueError(f"{start}; if column {quote(numeric[0].name)} holds the unit's age at each row, {again}")


def read_timeline(roles: ColumnRoles, delimiter: str, options: Options, notes: list[str]) -> Timeline:
    columns = {role: roles.columns[role] for role in _TIMED if role in roles.columns}
    if is_dated(roles, columns["time"]):
        if options.ages:
            raise ValueError(f"column {quote(columns['time'].name)} holds dates; leave out {option('ages')}")
        unit = options.time_unit or DAYS
        if unit.hours is None:
            raise ValueError(f"ages from dates cannot be in {unit}; leave out {option('time_unit')}")
        return Timeline(read_days(columns, options, notes), True, unit, np.zeros(len(columns["time"].cells), np.bool_))
    ages = dict(zip(columns, read_ages(list(columns.values()), options.decimal, delimiter, notes), strict=True))
    for role, found in ages.items():
        found.require(Form.PLAIN, Form.CLOCK, Form.EMPTY, *[Form.BEYOND, Form.FAILED] * (role == "time"))
    found_unit = shared_unit(list(ages.values()), roles.columns.get("measure"), options.time_unit)
    return Timeline({role: x.value for role, x in ages.items()}, False, found_unit, ages["time"].are(Form.BEYOND))


def read_days(columns: dict[str, Column], options: Options, notes: list[str]) -> dict[str, Floats]:
    days = {role: dates.middle_of_year(column) for role, column in columns.items() if dates.holds_years(column)}
    if days:
        notes.append("A year stands for its middle.")
    last = options.days.get("as_of", date.today().toordinal())

    def is_possible(found: list[Floats]) -> bool:
        return not any((when >= last + 1).any() for when in found)

    if full := {role: column for role, column in columns.items() if role not in days}:
        days |= zip(full, dates.read_dates(list(full.values()), options.date_order, is_possible, notes), strict=True)
    return days
