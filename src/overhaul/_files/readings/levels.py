"""Which columns hold the levels, and the numbers in them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import filterfalse, islice

import numpy as np

from overhaul._files import dates, numerals
from overhaul._files.ages import rough_values
from overhaul._files.cells import Column, Floats, fold
from overhaul._files.gather import Sheet
from overhaul._files.grid import is_value
from overhaul._files.headers import DATE_KINDS, is_time_of_day, parsed
from overhaul._files.messages import again_with, listing, option, quote, repeated
from overhaul._files.phrases import is_missing
from overhaul._files.roles import ColumnRoles
from overhaul._files.tracks.units import Units

_GAUGED = r"""mm|cm|m|[µμu]m|microns?|mils?|thou|in\.?|inch(?:es)?|"|%|ppm|mm/s|in/s|ips|g|db|[mk]?(?:Ω|ω|ohms?)|m?v"""
_GAUGE = re.compile(_GAUGED, re.IGNORECASE)
_SUFFIXED = re.compile(rf"(.*[\d.,]) ?({_GAUGED})", re.IGNORECASE)
_MOST_OFFERED = 60
_MOST_CODES = 5


def _split(cell: str) -> tuple[str, str]:
    """A cell's number, and any unit after it."""
    if is_missing(cell):
        return "", ""
    match = _SUFFIXED.fullmatch(cell) if len(cell) < 60 else None
    return (match[1], match[2]) if match else (cell, "")


def holds_levels(column: Column) -> bool:
    filled = [_split(cell)[0] for cell in islice(filterfalse(is_missing, column.distinct), 200)]
    return 2 * sum(map(numerals.is_number, filled)) > len(filled)


def is_gauge(column: Column) -> bool:
    """Whether a column gives the unit of each level, such as mm."""
    filled = list(filterfalse(is_missing, column.distinct[:20]))
    return any(len(cell) > 1 or cell == "%" for cell in filled) and all(map(_GAUGE.fullmatch, filled))


def refuse_times_across(sheet: Sheet) -> None:
    """A row for each unit, under a header of dates or ages."""
    first = sheet.grid.header or [column.cells[0] for column in sheet.columns]
    times = [cell for cell in first[1:] if is_value(cell) or dates.looks_like_date(cell.rpartition(" ")[2])]
    is_header = sheet.grid.header is not None or parsed(first[0]).is_just("thing", "part", beside=("number",))
    if is_header and len(times) > 1 and not parsed(first[0]).has("age", "time", "unit hours", "unit cycles", "date"):
        raise ValueError(
            f"the readings stand side by side, under {listing(times[:3])}; give each its own row, with its unit, its "
            "age or date, and its level"
        )


def _is_counter(column: Column, units: Units) -> bool:
    """Whether a column numbers the rows, or the visits to each unit."""
    steps = np.diff(rough_values(column)[np.argsort(units.of_row, kind="stable")])
    counts_up = np.mean(steps == 1) >= 1 - len(units) / len(column.cells)
    return parsed(column.name).has("number", "count") or bool(counts_up and len(steps) > 3)


def _is_vague(column: Column, roles: ColumnRoles) -> bool:
    """Whether a header such as "State", "y" or "Capacity loss" may stand over levels, if no other column can."""
    is_state = roles.kinds[column] in ("status", "finding", "reason") and len(column.distinct) > _MOST_CODES
    return is_state or len(column.name) == 1 or parsed(column.name).has("reading")


def choose_levels(roles: ColumnRoles, units: Units) -> list[Column]:
    """A column is taken unasked only if no other could be the level."""
    if named := [column for role, column in roles.columns.items() if role.startswith("level")]:
        return named
    numeric = [
        x for x in roles.unused if roles.kinds[x] not in DATE_KINDS and holds_levels(x) and not is_time_of_day(x)
    ]
    numeric = [x for x in numeric if not units.is_steady(x)] or numeric
    numeric = [x for x in numeric if not _is_counter(x, units)] or numeric
    said = [x for x in numeric if parsed(x.name).has("reading") and not parsed(x.name).has("property", "cumulative")]
    found = [x for x in numeric if x in said or roles.kinds[x] in (None, "lower", "upper", "unit")]
    if len(numeric) == 1 and _is_vague(numeric[0], roles):
        found = numeric
    if len(found) == 1 and (said or len(numeric) == 1):
        roles.columns["level 0"] = found[0]
        return found
    if not numeric:
        raise ValueError(f"no column among {listing([x.name for x in roles.kinds])} holds the levels that were read")
    names = [column.name for column in (found if len(found) > 1 else numeric)]
    if len(names) == 1:
        again = again_with(option("level_column", names[0]))
        raise ValueError(f"no header names the levels that were read; if column {quote(names[0])} holds them, {again}")
    start, one = (
        f"columns {listing(names)} could each hold the levels",
        option("level_column", (said or numeric)[0].name),
    )
    each = "each is a unit of its own, measured in the same way"
    if units.source or len(names) > _MOST_OFFERED:
        raise ValueError(
            f"{start}; if {each}, give {option('level_column')} for each; to choose one, " + again_with(one)
        )
    raise ValueError(f"{start}; choose one, as with {one}, or if {each}, {again_with(repeated('level_column', names))}")


def take_apart(columns: Sequence[Column], gauges: Sequence[Column]) -> tuple[list[Column], str]:
    """Columns of the bare numbers, and the one unit that they are in."""
    bare = []
    stated: dict[str, tuple[str, str]] = {}
    for column in columns:
        for aside in [*parsed(column.name).asides, column.unit]:
            if _GAUGE.fullmatch(aside := aside.strip()):
                stated.setdefault(_spelling(aside), (aside, f"column {quote(column.name)}"))
        parts = {} if numerals.is_plain(column.cells) else {cell: _split(cell) for cell in column.distinct}
        for cell, (_, unit) in parts.items():
            if unit and _spelling(unit) not in stated:
                stated[_spelling(unit)] = unit, _where(column, cell)
        changed = {cell: number for cell, (number, _) in parts.items() if number != cell}
        bare.append(replace(column, cells=[changed.get(cell, cell) for cell in column.cells]) if changed else column)
    for column in gauges:
        for cell in filterfalse(is_missing, column.distinct[:20]):
            stated.setdefault(_spelling(cell), (cell, _where(column, cell)))
    if len(stated) > 1:
        found = ", but ".join(f"{where} is in {unit}" for unit, where in list(stated.values())[:2])
        raise ValueError(f"{found}; convert the levels to one unit")
    return bare, next((unit for unit, _ in stated.values()), "")


def _spelling(unit: str) -> str:
    return re.sub(r'^(?:inch(?:es)?|in\.|")$', "in", re.sub("^(?:μm|microns?)$", "um", fold(unit))).removesuffix("s")


def _where(column: Column, cell: str) -> str:
    return f"{column.place} {column.lines[column.cells.index(cell)]}"


def read_levels(column: Column, decimal: str) -> Floats:
    """NaN where a cell is blank."""
    values, reasons = numerals.parse(column, decimal)
    for reason in dict.fromkeys(reasons.values()):
        rows = np.zeros(len(values), np.bool_)
        rows[[row for row in reasons if reasons[row] == reason]] = True
        column.refuse(rows, f"{reason}; give the level that was read, or leave the cell empty")
    column.refuse(abs(values) > 1e100, "is too large a number")
    return values
