"""The units that are in service now, and those among failure records."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul._core import counted
from overhaul._files import dates
from overhaul._files.cells import Column, Floats, Mask
from overhaul._files.messages import Doubt, option, quote
from overhaul._files.phrases import header, is_missing
from overhaul._files.units import given_unit
from overhaul.fitting import Records

MOST_UNITS = 1_000_000


@dataclass(frozen=True)
class InService:
    """An element a unit."""

    names: list[str]
    places: list[str]
    """Such as "line 8"."""
    age: Floats
    covariates: dict[str, NDArray[Any]]
    start: float | None = None
    """The ordinal of the date on which they have these ages, if that is known and the ages follow the calendar."""
    notes: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    def each(self, count: Floats) -> "InService":
        """From rows that stand for so many units each."""
        if count.sum() > MOST_UNITS:
            raise ValueError(f"there are {count.sum():,.0f} units in service, and a forecast takes {MOST_UNITS:,}")
        if (count == 1).all():
            return self
        sizes = count.astype(np.intp)
        rows = np.repeat(np.arange(len(sizes)), sizes)
        return replace(
            self,
            names=[
                name + f" ({i + 1} of {size})" * (size > 1)
                for name, size in zip(self.names, sizes.tolist(), strict=True)
                for i in range(size)
            ],
            places=[self.places[row] for row in rows.tolist()],
            age=self.age[rows],
            covariates={name: values[rows] for name, values in self.covariates.items()},
        )


def unit_days(records: Records) -> float | None:
    """The length of the records' unit, if it is one of time."""
    hours = given_unit(records.time_unit).hours if records.time_unit else None
    return hours and hours / 24


def follows_calendar(records: Records) -> bool:
    """Ages in hours, or in "operating days", may count only the time that a unit ran."""
    name = records.columns.get("time", "")
    is_running = header(name).has("use") and not re.search("(?i)servic", name)
    return bool(records.unit) or ((unit_days(records) or 0) >= 1 and not is_running)


def _installed(origin: dict[str, Any], order: str | None) -> Floats:
    """NaN where there is no date, or its day and month are in doubt."""
    if origin["installed"] is None:
        return np.full(len(origin["lines"]), np.nan)
    column = Column("", origin["installed"][0], origin["lines"], day_zero=origin["installed"][1])
    if dates.holds_years(column):
        return dates.middle_of_year(column)
    try:
        return dates.read_dates([column], order, lambda _: True, [])[0]
    except ValueError:
        return np.full(len(origin["lines"]), np.nan)


def _joined(records: Records, key: str) -> Mask:
    return np.concatenate([origin[key] for origin in records._origins])


def _labels(records: Records, rows: Mask) -> Iterator[tuple[str, str]]:
    """The name and the place of each of these rows."""
    first = 0
    for origin in records._origins:
        sheet = f"sheet {quote(origin['sheet'])}, " if len(records._origins) > 1 else ""
        lines, names = origin["lines"].tolist(), origin["names"]
        for row in np.flatnonzero(rows[first : first + len(lines)]).tolist():
            place = f"{sheet}{origin['place']} {lines[row]}"
            yield place if names is None or is_missing(names[row]) else names[row], place
        first += len(lines)


def units_in_service(records: Records, as_of: float | None, date_order: str | None) -> InService:
    """The suspensions, less those that the file shows to have been taken out."""
    spared, days = ~records.failed & (records.count > 0), unit_days(records)
    gone, present, has_end = (_joined(records, key) for key in ("gone", "present", "has_end"))
    seen = np.concatenate([_installed(x, date_order) for x in records._origins]) + records.time * (days or np.nan)
    start, age = None, records.time
    if records.unit:
        start = as_of or float(np.nanmax(seen, initial=0)) or None
        # A date on which the records end is when a unit was last seen, and not when it was removed.
        is_last = seen > (start or np.inf) - 1
        has_end = has_end & ~(is_last & (has_end[spared].all() or as_of is not None))
    removed = spared & ~gone & has_end & ~present
    rows = spared & ~gone & ~removed
    notes = list(_left_out(records, spared & gone, removed))
    if not rows.any():
        why = " ".join(notes) or "Every unit in them failed."
        raise ValueError(f"the records have no units in service. {why} List those units with {option('register')}")
    if start and days and (late := rows & (seen <= start - 1)).any():
        age = np.where(late, age + (start - seen) / days, age)
        notes.append(f"Took {counted(late.sum(), 'row')} last seen working at an earlier date to have run on since.")
    if not records.unit and days and np.ptp(seen[rows]) <= max(2, days / 9) < np.ptp(age[rows]) * days / 10:
        start = float(np.round(np.median(seen[rows])))  # the dates and the ages agree, so those follow the calendar
    if (rows & ~present & (_joined(records, "has_end") | ~_has_ends(records))).any():
        notes.append(
            f"Every {'other ' * bool(notes)}suspension was taken to be in service now, at the age recorded. If some "
            f"have been removed, list the rest with {option('register')}."
        )
    names, places = map(list, zip(*_labels(records, rows), strict=True))
    columns = [origin["name_column"] for origin in records._origins if origin["name_column"]]
    notes.append(f"Units are named by {f'column {quote(columns[0])}' if columns else 'their place in the file'}.")
    covariates = {name: values[rows] for name, values in (records.covariates or {}).items()}
    return _told_apart(InService(names, places, age[rows], covariates, start, notes)).each(records.count[rows])


def _has_ends(records: Records) -> Mask:
    """The rows of tables that have a column for the date of removal."""
    return np.concatenate([np.full(len(x["lines"]), x["end_column"] is not None) for x in records._origins])


def _left_out(records: Records, gone: Mask, removed: Mask) -> Iterator[str]:
    column = next((origin["end_column"] for origin in records._origins if origin["end_column"]), "")
    for rows, why in (gone, "said to be replaced or removed"), (removed, f"with a date in column {quote(column)}"):
        if rows.any():
            number, place = counted(round(records.count[rows].sum()), "suspension"), next(_labels(records, rows))[1]
            yield f"Left out {number} {why}, as at {place}."


def _told_apart(units: InService) -> InService:
    """A tag may be that of a machine with several such parts, so in records it may repeat."""
    counts = Counter(units.names)
    if not (repeated := [name for name, count in counts.items() if count > 1]):
        return units
    text = (
        f"{counted(len(repeated), 'name')}, such as {quote(repeated[0])}, came more than once among the suspensions, "
        "and each row was counted as a unit in service. If some are earlier lives in the same place, the forecast is "
        f"too high: list the present units with {option('register')}."
    )
    names = [f"{x} ({place})" if counts[x] > 1 else x for x, place in zip(units.names, units.places, strict=True)]
    return replace(units, names=names, doubts=[Doubt("repeated_tags", text)])
