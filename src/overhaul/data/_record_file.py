"""Reading failure records from a file."""

import os
from collections.abc import Iterable, Sequence
from datetime import date
from functools import partial
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from overhaul._ext.likelihood import first_fault
from overhaul._files import dates as _dates
from overhaul._files import numbers as _numbers
from overhaul._files.cells import Column, strip
from overhaul._files.grid import Grid
from overhaul._files.lives import spans as _ages
from overhaul._files.lives import statuses as _statuses
from overhaul._files.lives.roles import Roles, assign_roles, recognized
from overhaul._files.messages import counted, listing, option, quote
from overhaul._files.source import naming, open_grid
from overhaul.data._records import Records

_MOST_CELLS = 50_000_000
_BLOCK_ROWS = 4096
_SUMMARY = "marks a summary and not a record; remove the row"
_SUMMARY_LABELS = frozenset({"total", "totals", "subtotal", "grand total", "sum", "mean", "average"})


def read_records(
    path: str | os.PathLike[str],
    *,
    time_column: str | None = None,
    failed_column: str | None = None,
    censored_column: str | None = None,
    entry_column: str | None = None,
    count_column: str | None = None,
    after_column: str | None = None,
    installed_column: str | None = None,
    removed_column: str | None = None,
    group_column: str | None = None,
    ignore_columns: Iterable[str] = (),
    failed_values: Iterable[str] = (),
    all_failed: bool = False,
    as_of: str | date | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Records:
    """Read failure records from delimited text, or from an xlsx, xls or ods workbook.

    The encoding, delimiter, decimal mark, header and columns are found from the file. Where it is ambiguous, a
    `ValueError` names the keyword that settles it. `Records.notes` lists what was assumed.

    Parameters
    ----------
    time_column, entry_column, count_column, after_column
        The columns for those arguments of `fit`, each by its header or its number, counted from 1.
    failed_column, censored_column
        The status column. Yes, true and 1 mean a failure in the first and a suspension in the second.
    installed_column, removed_column
        Dates in place of a time. The ages are then in days.
    group_column
        A column of labels, for `Records.groups`.
    ignore_columns
        Columns to leave out, whatever their headers suggest.
    failed_values
        The statuses that mean a failure. Every other one is then a suspension.
    all_failed
        Every row is a failure, and no column gives a status. With dates, every removal is.
    as_of
        The date when the records end, for units with no date of removal.
    date_order
        "dmy", "mdy" or "ymd", for dates such as 03/04/2020.
    decimal
        The decimal mark, "." or ",".
    encoding
        Any encoding that Python knows, such as "cp949".
    sheet
        The sheet of a workbook, by its name or its number, counted from 1.
    """
    given = {
        "time": time_column,
        "failed": failed_column,
        "censored": censored_column,
        "entry": entry_column,
        "count": count_column,
        "after": after_column,
        "installed": installed_column,
        "removed": removed_column,
        "group": group_column,
    }
    named = {kind: str(name) for kind, name in given.items() if name is not None}
    ignored, values = _texts(ignore_columns), _texts(failed_values)
    if date_order is not None and date_order not in _dates.ORDERS:
        raise ValueError(f"date_order must be 'dmy', 'mdy' or 'ymd', not {date_order!r}")
    last_day = None if as_of is None else _dates.one_date("as_of", as_of, date_order)
    if all_failed and (values or named.keys() & {"failed", "censored"}):
        raise ValueError(f"{option('all_failed')} cannot be given with a status column or failed values")

    notes: list[str] = []
    known = partial(recognized, named=named.values())
    with naming(path):
        with open_grid(path, known, notes, sheet=sheet, encoding=encoding, decimal=decimal) as grid:
            columns, shortest = _gather(grid, notes)
        roles = assign_roles(columns, named, ignored, all_failed)
        _check_layout(grid, columns, shortest, roles)
        arrays = _read_numbers(roles, decimal, grid.delimiter, notes)
        failed = _read_status(roles, values, notes)
        if dated := _ages.dated_roles(roles.columns):
            arrays |= _ages.ages({role: roles.columns[role] for role in dated}, failed, last_day, date_order, notes)
        elif as_of is not None:
            raise ValueError(
                f"the ages come from column {quote(roles.columns['time'].name)}; leave out {option('as_of')}, "
                f"or name dates with {option('installed_column')}"
            )
        return _assemble(roles, arrays, failed, notes)


def _texts(values: Iterable[str]) -> list[str]:
    return (
        [str(value) for value in values]
        if isinstance(values, Iterable) and not isinstance(values, str)
        else [str(values)]
    )


def _gather(grid: Grid, notes: list[str]) -> tuple[list[Column], tuple[int, int]]:
    """The table by columns, and the width and line of its shortest row."""
    lines: list[int] = []
    columns: list[list[str]] = [[] for _ in range(grid.width)]
    shortest, repeats = (grid.width, 0), 0
    for block in grid.blocks(_BLOCK_ROWS):
        for row, width in block.widths.items():
            if grid.aligned or width > grid.width:
                raise ValueError(grid.misfit(block.lines[row], width))
            shortest = min(shortest, (width, block.lines[row]))
        repeats += block.repeats
        lines += block.lines
        if len(lines) * grid.width > _MOST_CELLS:
            raise ValueError(f"there are more than {_MOST_CELLS:,} cells; leave out the columns that are not needed")
        for column, cells in zip(columns, block.columns, strict=True):
            column += map(str.strip, cells) if grid.delimiter else map(strip, cells)
    if not lines:
        raise ValueError("there are no records under the header")
    if grid.above:
        notes.append(f"Skipped {counted(len(grid.above), 'line')} above the header.")
    if repeats:
        notes.append(f"Skipped {counted(repeats, 'repeat')} of the header.")
    names = grid.header or [""] * grid.width
    return [Column(name or str(i + 1), columns[i], lines) for i, name in enumerate(names)], shortest


def _check_layout(grid: Grid, columns: Sequence[Column], shortest: tuple[int, int], roles: Roles) -> None:
    """Refuse rows that would be misread in silence: cut short, above the header, or a total."""
    used = {id(column) for column in roles.columns.values()} | {id(column) for column, _ in roles.statuses}
    width, line = shortest
    for column in columns[width:]:
        if id(column) in used:
            raise ValueError(f"line {line} ends before column {quote(column.name)}")
    grid.check_above([i for i, column in enumerate(columns) if column is roles.first])
    for column in [*roles.unused, *roles.columns.values()]:
        label = column.cells[-1]
        if label.casefold().rstrip(":") in _SUMMARY_LABELS and column.cells.count(label) == 1:
            raise column.fault(-1, _SUMMARY)
    # With no status to leave empty, a total among the records would pass for one.
    for column in () if roles.statuses else roles.unused:
        for label in column.distinct():
            if label.casefold().rstrip(":").endswith("total"):
                raise column.fault_at(label, _SUMMARY)


def _read_numbers(
    roles: Roles, decimal: str | None, delimiter: str, notes: list[str]
) -> dict[str, NDArray[np.float64]]:
    others = {"group", *_ages.dated_roles(roles.columns)}
    numeric = {role: column for role, column in roles.columns.items() if role not in others}
    decimal = decimal or _numbers.decimal_mark([list(numeric.values())], delimiter, notes) or "."
    return {role: _numbers.numbers(column, decimal, role in ("entry", "after")) for role, column in numeric.items()}


def _assemble(
    roles: Roles, arrays: dict[str, NDArray[np.float64]], failed: NDArray[np.bool_], notes: list[str]
) -> Records:
    columns, size = roles.columns, len(failed)
    arrays = {"entry": np.zeros(size), "count": np.ones(size), "after": np.full(size, np.nan)} | arrays
    if (blank := np.isnan(arrays["entry"])).any():
        arrays["entry"][blank] = 0
        notes.append(f"Took {counted(blank.sum(), 'row')} with no entry age as watched from new.")

    if fault := first_fault(failed=failed.astype(np.float64), **arrays):
        role, rule, row = fault
        raise columns.get(role, roles.first).fault(row, f"is not allowed: {role} {rule}")
    if (uneven := (arrays["count"] % 1 != 0) | (arrays["count"] > 1e15)).any():
        raise columns["count"].fault(int(uneven.argmax()), "is not a whole number of units, up to 1e15")
    if roles.unused:
        notes.append(f"Columns not used: {listing([column.name for column in roles.unused])}.")

    span = [columns[role].name for role in ("time", "installed", "removed") if role in columns]
    sources = {"time": " to ".join(span)}
    if roles.statuses:
        sources["status"] = " and ".join(column.name for column, _ in roles.statuses)
    return Records(
        **arrays,
        failed=failed,
        group=np.array(columns["group"].cells, dtype=object) if "group" in columns else None,
        columns=sources
        | {role: columns[role].name for role in ("entry", "count", "after", "group") if role in columns},
        unit=None if "time" in columns else "days",
        notes=tuple(notes),
    )


def _read_status(roles: Roles, failed_values: list[str], notes: list[str]) -> NDArray[np.bool_]:
    if failed_values:
        if len(roles.statuses) != 1:
            raise ValueError(f"name the column that holds the failed values with {option('failed_column')}")
        column = roles.statuses[0][0]
        failed = _statuses.listed_statuses(column, failed_values)
        if rest := list(dict.fromkeys(compress(column.cells, ~failed))):
            notes.append(f"In column {quote(column.name)}, these were read as suspensions: {listing(rest)}.")
        return failed
    removed = roles.columns.get("removed")
    blanks = set(filter(_dates.is_blank, removed.distinct())) if removed else set()
    in_service = [cell in blanks for cell in removed.cells] if removed else []
    if not roles.statuses:
        notes.append(f"With no status column, every {'removal' if removed else 'row'} was taken as a failure.")
        return ~np.array(in_service) if removed else np.ones(len(roles.first.cells), dtype=np.bool_)
    (first, first_meaning), *others = (
        (_statuses.with_running(column, in_service) if removed else column, meaning)
        for column, meaning in roles.statuses
    )
    failed = _statuses.statuses(first, first_meaning)
    for column, yes_means_failed in others:
        if (differs := _statuses.statuses(column, yes_means_failed) != failed).any():
            reason = f"contradicts column {quote(first.name)}; choose the status with {option('failed_column')}"
            raise column.fault(int(differs.argmax()), reason)
    if failed.any() and _statuses.answer(code := first.cells[int(failed.argmax())]) is not None:
        notes.append(f"In column {quote(first.name)}, {code} was read as a failure.")
    return failed
