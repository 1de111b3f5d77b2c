"""Reading a repair log from a file or a frame."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from overhaul._core import counted
from overhaul._files.cells import Floats
from overhaul._files.messages import Doubt, option
from overhaul._files.records import as_texts, check_arguments

if TYPE_CHECKING:
    import pandas

AGES = ("running", "between")


def rows_by_group(labels: list[str] | None, unit: NDArray[np.intp]) -> Iterable[tuple[str, NDArray[np.intp]]]:
    """`labels` gives the group of each unit, and `unit` the unit of each row."""
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels or ()))}
    group = np.array([numbers[label] for label in labels or ()])[unit]
    rows = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
    return zip(numbers, rows, strict=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class RepairLog:
    """Events in order of unit and age. Each unit's record has an end, and a start if that is past age 0."""

    unit: NDArray[np.intp]
    """A place in `names`."""
    time: Floats
    event: NDArray[np.str_]
    """In the words of `fit_repairs`."""
    line: NDArray[np.intp]
    place: str
    """What the numbers in `line` count."""
    names: list[str]
    labels: list[str] | None
    """The group of each name, if there are groups."""
    columns: dict[str, str]
    time_unit: str | None
    notes: tuple[str, ...]
    doubts: tuple[Doubt, ...]
    skipped: tuple[str, ...]

    def count(self, event: str) -> int:
        return int(np.count_nonzero(self.event == event))

    @property
    def units(self) -> int:
        return 1 + int(np.count_nonzero(np.diff(self.unit)))

    @property
    def failures(self) -> int:
        return self.count("failure")

    def groups(self) -> dict[str, "RepairLog"]:
        return {
            label: replace(self, unit=self.unit[x], time=self.time[x], event=self.event[x], line=self.line[x])
            for label, x in rows_by_group(self.labels, self.unit)
        }

    def __str__(self) -> str:
        work = [counted(self.count(event), event) for event in ("overhaul", "replacement") if self.count(event)]
        sources = (f"{role} from {name}" for role, name in self.columns.items())
        return ", ".join([counted(self.units, "unit"), counted(self.failures, "failure"), *work, *sources])


def read_log(
    path: "str | os.PathLike[str] | pandas.DataFrame",
    *,
    unit_column: Iterable[str] = (),
    time_column: str | None = None,
    event_column: str | None = None,
    failed_column: str | None = None,
    count_column: str | None = None,
    entry_column: str | None = None,
    installed_column: str | None = None,
    removed_column: str | None = None,
    group_column: str | None = None,
    ignore_columns: Iterable[str] = (),
    failed_values: Iterable[str] = (),
    overhaul_values: Iterable[str] = (),
    replaced_values: Iterable[str] = (),
    end_values: Iterable[str] = (),
    start_values: Iterable[str] = (),
    new_values: Iterable[str] = (),
    other_values: Iterable[str] = (),
    all_failed: bool = False,
    ages: str | None = None,
    new_on: str | date | None = None,
    watched_from: str | date | None = None,
    as_of: str | date | None = None,
    date_order: str | None = None,
    time_unit: str | None = None,
    skip_bad_rows: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | Iterable[str | int] | None = None,
) -> RepairLog:
    """The keywords are the flags of the command and the keys of a study, which docs/plan-from-a-log.md explains."""
    from overhaul._files.logs.repairs import read_repairs
    from overhaul._files.tracks.opening import read_one_sheet
    from overhaul._files.tracks.options import checked_options

    check_arguments(path, date_order, time_unit)
    if failed_column is not None and event_column not in (None, failed_column):
        raise ValueError(f"in a log, {option('failed_column')} is another name for {option('event_column')}; give one")
    event_column = failed_column if event_column is None else event_column
    named = {"time": time_column, "event": event_column, "count": count_column, "entry": entry_column}
    named |= {"installed": installed_column, "removed": removed_column, "group": group_column}
    listed = {"failed": failed_values, "overhaul": overhaul_values, "replaced": replaced_values, "end": end_values}
    listed |= {"start": start_values, "new": new_values, "other": other_values}
    days = {"new_on": new_on, "watched_from": watched_from, "as_of": as_of}
    options = replace(
        checked_options(named, unit_column, ignore_columns, ages, days, date_order, decimal, time_unit),
        listed={f"{key}_values": texts for key, values in listed.items() if (texts := as_texts(values))},
        all_failed=all_failed,
    )
    if all_failed and (options.listed or event_column is not None):
        raise ValueError(f"{option('all_failed', True)} cannot be given with a column of events or their words")

    read = partial(read_repairs, options=options)
    found, notes, skipped = read_one_sheet(path, read, "log", options, sheet, encoding, skip_bad_rows)
    return RepairLog(
        unit=found.history.unit,
        time=found.history.age,
        event=found.history.words,
        line=np.asarray(found.time.lines)[found.history.row],
        place=found.time.place,
        names=found.units.names,
        labels=found.units.groups,
        columns=found.sources,
        time_unit=None if found.unit is None else str(found.unit),
        notes=(*notes, *found.notes, *skipped.notes),
        doubts=(*found.doubts, *skipped.doubts),
        skipped=tuple(skipped.places),
    )
