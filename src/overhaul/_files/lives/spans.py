"""Dates of installation and removal to ages: in days, or in years where only the years are given."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from overhaul._core import counted
from overhaul._files import dates
from overhaul._files.ages import column_unit
from overhaul._files.cells import Column, Floats, Mask
from overhaul._files.headers import parsed
from overhaul._files.lives.options import Options
from overhaul._files.messages import option, quote
from overhaul._files.units import DAYS, YEARS, Unit


def blank_rows(column: Column) -> Mask:
    return column.among(list(filter(dates.is_blank, column.distinct)))


def dated_columns(columns: Mapping[str, Column]) -> dict[str, Column]:
    """The columns that hold dates, by role. An age beside them must be in days, as theirs will be."""
    found = {role: columns[role] for role in ("installed", "removed", "withdrawn") if role in columns}
    found.setdefault("removed", replace(columns["installed"], cells=[""] * len(columns["installed"].cells)))
    in_years = any(map(dates.holds_years, found.values()))
    for role in ("entry", "after"):
        if (column := columns.get(role)) is None:
            continue
        if any(map(dates.looks_like_date, column.distinct)) or (in_years and dates.holds_years(column)):
            found[role] = column
        elif any(column.cells) and column_unit(column) != (unit := YEARS if in_years else DAYS):
            raise ValueError(
                f"ages from these dates are in {unit}, but the unit of column {quote(column.name)} may differ; "
                f"fill it with dates, or with {unit} and put ({unit}) in its header"
            )
    return found


def refuse_cut_off(removed: Column, options: Options) -> None:
    """With no status, the last day of the records in a column of ends may stand for "still running"."""
    if parsed(removed.name).has("fail", "remove") or any(map(dates.is_blank, removed.distinct)):
        return
    for days in dates.rough_days(removed):
        last = days == (options.as_of or np.nanmax(days, initial=0))
        if last.sum() >= (1 if options.as_of else max(3, len(days) / 5)):
            raise removed.fault(
                int(last.argmax()),
                "is where the records end; if those units were still running, leave their cells empty and give that "
                f"date with {option('as_of')}, and if they failed that day, give {option('all_failed', True)}",
            )


def ages(
    columns: dict[str, Column], failed: Mask, options: Options, notes: list[str]
) -> tuple[dict[str, Floats], Unit]:
    """The arguments of `fit` that these columns give: "time", and perhaps "entry" and "after"."""
    days = {role: dates.middle_of_year(column) for role, column in columns.items() if dates.holds_years(column)}
    slack, unit = (dates.DAYS_A_YEAR / 2 + 1, YEARS) if days else (0.0, DAYS)
    as_of, roles = options.as_of, [role for role in columns if role not in days]

    def is_possible(found: list[Floats]) -> bool:
        both = days | dict(zip(roles, found, strict=True))
        late = any((when >= (as_of or date.today().toordinal()) + 1).any() for when in found)
        return not late and not (both["removed"] < both["installed"] - slack).any()

    if roles:
        days |= zip(
            roles, dates.read_dates([columns[x] for x in roles], options.date_order, is_possible, notes), strict=True
        )
    start, end = days.pop("installed"), days.pop("removed")
    installed, removed = columns["installed"], columns["removed"]
    installed.refuse(np.isnan(start), "is not a date")
    removed.refuse(
        np.isnan(end) & failed & np.isnan(days.get("withdrawn", end)),
        "gives no date of removal, though the unit failed",
    )
    if "withdrawn" in days:
        columns["withdrawn"].refuse(days["withdrawn"] < start - slack, "is before the date of installation")
        end = np.where(np.isnan(end), days.pop("withdrawn"), end)
    removed.refuse(end < start - slack, "is before the date of installation")
    more = "the month and day" if slack else "the time of day"
    removed.refuse((end <= start) & failed, f"is a failure at age 0; add {more}, or leave it out if it never ran")
    in_service = np.isnan(end)
    note = f"Ages are in {options.time_unit or unit}." + (" A year stands for its middle." if slack else "")
    if as_of is not None:
        last = date.fromordinal(int(as_of))
        for column, when in ((removed, end), (installed, start)):
            column.refuse(when >= int(as_of) + 1 + slack, f"is after {last}, the date given with {option('as_of')}")
        end = np.where(in_service, as_of, end)
        note += f" {counted(in_service.sum(), 'row')} still in service ran until {last}." * bool(in_service.any())
    elif in_service.any():
        raise ValueError(
            f"{installed.place} {installed.lines[int(in_service.argmax())]} is a unit still in service, with no date "
            f"of removal; give the date when the records end with {option('as_of')}"
        )
    notes.append(note)
    if "after" in days:
        columns["after"].refuse(days["after"] < start - slack, "is before the date of installation")
    spans = {role: dates.between(start, when) for role, when in (days | {"time": end}).items()}
    return {role: np.maximum(span, 0) / (dates.DAYS_A_YEAR if slack else 1) for role, span in spans.items()}, unit
