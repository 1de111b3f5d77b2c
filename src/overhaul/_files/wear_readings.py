"""Reading the levels of wear that were measured on units, from a file or a frame."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from overhaul._core import counted
from overhaul._files.cells import Floats, Mask
from overhaul._files.messages import Doubt, quote
from overhaul._files.records import as_texts, check_arguments
from overhaul._files.repair_log import rows_by_group

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, kw_only=True)
class Readings:
    """Levels in order of unit and time."""

    unit: NDArray[np.intp]
    """A place in `names`. A unit that took the place of another has the same name, and a place of its own."""
    time: Floats
    """The unit's age, or where `is_aged` denies that, the time since its first reading."""
    level: Floats
    line: NDArray[np.intp]
    day: Floats | None
    """The ordinal of each reading's date, if the times came from dates."""
    place: str
    """What the numbers in `line` count."""
    names: list[str]
    labels: list[str] | None
    """The group of each name, if there are groups."""
    is_aged: Mask
    """For each name, whether its times count from new."""
    is_replaced: Mask
    """For each name, whether a later unit took its place."""
    columns: dict[str, str]
    time_unit: str | None
    level_unit: str
    """Such as "mm", or nothing if the file does not say."""
    notes: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    skipped: tuple[str, ...] = ()

    @property
    def is_last(self) -> Mask:
        return np.asarray(np.diff(self.unit, append=-1) != 0)

    @property
    def ends(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The first and the last reading of each unit."""
        last = np.flatnonzero(self.is_last)
        return np.append(0, last[:-1] + 1), last

    @property
    def units(self) -> int:
        return int(np.count_nonzero(self.is_last))

    @property
    def change(self) -> float:
        """That of all the units together. Its sign says whether wear makes the levels rise or fall."""
        return float(np.diff(self.level)[~self.is_last[:-1]].sum())

    @property
    def when_new(self) -> Floats:
        """The levels that were read at age 0."""
        return np.asarray(self.level[(self.time == 0) & self.is_aged[self.unit]])

    def require_changes(self) -> None:
        if self.is_last.all():
            name = quote(self.names[self.unit[0]])
            raise ValueError(f"unit {name} has one reading, and no unit has more; wear shows only between two")

    def rows(self, rows: NDArray[np.intp] | Mask) -> "Readings":
        day = None if self.day is None else self.day[rows]
        return replace(
            self, unit=self.unit[rows], time=self.time[rows], level=self.level[rows], line=self.line[rows], day=day
        )

    def groups(self) -> dict[str, "Readings"]:
        return {label: self.rows(rows) for label, rows in rows_by_group(self.labels, self.unit) if len(rows)}

    def __str__(self) -> str:
        sources = (f"{role} from {name}" for role, name in self.columns.items())
        return ", ".join([counted(self.units, "unit"), counted(len(self.level), "reading"), *sources])


def read_readings(
    path: "str | os.PathLike[str] | pandas.DataFrame",
    *,
    unit_column: Iterable[str] = (),
    time_column: str | None = None,
    level_column: Iterable[str] = (),
    installed_column: str | None = None,
    group_column: str | None = None,
    ignore_columns: Iterable[str] = (),
    renewals: bool = False,
    ages: str | None = None,
    new_on: str | date | None = None,
    date_order: str | None = None,
    time_unit: str | None = None,
    skip_bad_rows: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | Iterable[str | int] | None = None,
) -> Readings:
    """The keywords are the flags of the command and the keys of a study, which docs/plan-from-readings.md explains."""
    from overhaul._files.readings.sheet import read_sheet
    from overhaul._files.tracks.opening import read_one_sheet
    from overhaul._files.tracks.options import checked_options

    check_arguments(path, date_order, time_unit)
    named = {"time": time_column, "installed": installed_column, "group": group_column}
    named |= {f"level {place}": name for place, name in enumerate(dict.fromkeys(as_texts(level_column)))}
    days = {"new_on": new_on}
    options = checked_options(named, unit_column, ignore_columns, ages, days, date_order, decimal, time_unit)
    read = partial(read_sheet, options=options, renewals=renewals)
    found, notes, skipped = read_one_sheet(path, read, "readings", options, sheet, encoding, skip_bad_rows)
    return replace(
        found,
        notes=(*notes, *found.notes, *skipped.notes),
        doubts=(*found.doubts, *skipped.doubts),
        skipped=tuple(skipped.places),
    )
