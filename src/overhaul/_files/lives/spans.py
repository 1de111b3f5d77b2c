"""Dates of installation and removal to ages in days."""

from collections.abc import Mapping
from datetime import date

import numpy as np
from numpy.typing import NDArray

from overhaul._files.cells import Column, words
from overhaul._files.dates import Days, looks_like_date, read_dates
from overhaul._files.messages import counted, option, quote


def dated_roles(columns: Mapping[str, Column]) -> list[str]:
    """The roles whose columns hold dates. An age beside them must be in days, as theirs will be."""
    roles = [role for role in ("installed", "removed") if role in columns]
    for role in ("entry", "after") if roles else ():
        if (column := columns.get(role)) is None:
            continue
        if any(map(looks_like_date, column.distinct())):
            roles.append(role)
        elif any(column.cells) and not {"d", "day", "days"}.intersection(words(column.name).split()):
            raise ValueError(
                f"ages from dates are in days, but the unit of column {quote(column.name)} may differ; "
                "fill it with dates, or with days and put (days) in its header"
            )
    return roles


def ages(
    columns: Mapping[str, Column], failed: NDArray[np.bool_], as_of: float | None, order: str | None, notes: list[str]
) -> dict[str, Days]:
    """The arguments of `fit` that these columns of dates give: "time", and perhaps "entry" and "after"."""

    def is_possible(found: list[Days]) -> bool:
        late = any((days >= (as_of or date.today().toordinal()) + 1).any() for days in found)
        return not late and not (found[1] < found[0]).any()

    def refuse(rows: NDArray[np.bool_], role: str, reason: str) -> None:
        if rows.any():
            raise columns[role].fault(int(rows.argmax()), reason)

    days = dict(zip(columns, read_dates(list(columns.values()), order, is_possible, notes), strict=True))
    start, end = days.pop("installed"), days.pop("removed")
    in_service = np.isnan(end)
    refuse(np.isnan(start), "installed", "is not a date")
    refuse(end < start, "removed", "is before the date of installation")
    refuse(in_service & failed, "removed", "gives no date of removal, though the unit failed")
    refuse((end == start) & failed, "removed", "is a failure at age 0; add the time of day, or remove the row")
    note = "Ages are in days, so rates are per day."
    if as_of is None:
        reason = f"marks a unit still in service; give the date when the records end with {option('as_of')}"
        refuse(in_service, "removed", reason)
    else:
        last = date.fromordinal(int(as_of))
        refuse(end >= int(as_of) + 1, "removed", f"is after {last}, the date given with {option('as_of')}")
        refuse(start >= int(as_of) + 1, "installed", f"is after {last}, the date given with {option('as_of')}")
        end = np.where(in_service, np.maximum(as_of, start), end)
        note += f" {counted(in_service.sum(), 'row')} still in service ran until {last}."
    notes.append(note)
    if "after" in days:
        refuse(days["after"] < start, "after", "is before the date of installation")
    # A count of days since the year 1 holds a time to about ten microseconds, so finer digits are noise.
    spans = {role: np.round((when - start) * 86400, 3) / 86400 for role, when in (days | {"time": end}).items()}
    return {role: np.maximum(span, 0) for role, span in spans.items()}
