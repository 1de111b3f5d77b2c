"""Cells that hold an age: a number with perhaps a unit or a mark of censoring, a range, or hours and minutes."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache
from itertools import filterfalse, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from overhaul._files import numerals
from overhaul._files.cells import Column, Floats, Mask, Stored
from overhaul._files.messages import option, quote
from overhaul._files.phrases import is_missing, meanings
from overhaul._files.units import HOURS, Unit, given_unit, header_unit, unit_named


class Form(IntEnum):
    PLAIN = 0
    BEYOND = 1  # 900+, >900, 900 S
    BEFORE = 2  # <900
    FAILED = 3  # 900 F
    RANGE = 4  # 500-900
    CLOCK = 5  # 900:30
    EMPTY = 6
    STAR = 7
    INFINITE = 8
    BAD = 9


class Cell(NamedTuple):
    form: Form
    number: str = ""
    low: str = ""
    """The first number of a range."""
    unit: Unit | None = None


_LONGEST = 60
_SAMPLE = 200
_DIGITS = r"[.,]?\d(?:[\d.,' ’]*\d)?\.?(?:[eE][-+]?\d+)?"
_MARKED = re.compile(rf"(>=?|≥|<=?|≤)? ?({_DIGITS}) ?(\+)? ?(\(?[^\W\d][^\d+]*?)? ?(\+)?")
_RANGE = re.compile(rf"({_DIGITS}) ?(?:[-–—~]|\.\.|to|bis|à|a) ?({_DIGITS}) ?([^\W\d]+)?")
_BRACKETED = re.compile(rf"[(\[\]] ?({_DIGITS}) ?(?:;|, ) ?({_DIGITS}) ?[)\]\[]()")
_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?h)?", re.ASCII)


def read_cell(cell: str) -> Cell:
    if type(cell) is Stored or numerals.is_number(cell):
        return Cell(Form.PLAIN, cell)
    return _read_marked(cell) if len(cell) <= _LONGEST else Cell(Form.BAD)


@lru_cache(maxsize=4096)
def _read_marked(cell: str) -> Cell:
    text = unicodedata.normalize("NFKC", cell)
    if text == "*":
        return Cell(Form.STAR)
    if is_missing(text):
        return Cell(Form.EMPTY)
    if text.lstrip("+-−") == "∞" or (text[0] != "#" and "infinite" in meanings("cell", text)):
        return Cell(Form.STAR if text[0] in "-−" else Form.INFINITE)
    if clock := _CLOCK.fullmatch(text.removesuffix("+").removeprefix(">").strip()):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in clock.groups())
        form = Form.CLOCK if clock[0] == text else Form.BEYOND
        return Cell(form, Stored(repr(24 * days + hours + minutes / 60 + seconds / 3600)), unit=HOURS)
    if (span := _RANGE.fullmatch(text) or _BRACKETED.fullmatch(text)) and (not span[3] or unit_named(span[3])):
        found = Cell(Form.RANGE, span[2], span[1], unit_named(span[3]) if span[3] else None)
        return found if numerals.is_number(span[1]) and numerals.is_number(span[2]) else Cell(Form.BAD)
    if not (match := _MARKED.fullmatch(text)) or not numerals.is_number(match[2]):
        return Cell(Form.BAD)
    sign, number, plus, word, last_plus = match.groups("")
    forms = {Form.BEFORE if sign[0] in "<≤" else Form.BEYOND} if sign else set()
    forms |= {Form.BEYOND} if plus or last_plus else set()
    unit = unit_named(word) if word and word.strip("()") != "S" else None
    if word and unit is None:
        status = meanings("status", word)
        forms.add(Form.BEYOND if "running" in status else Form.FAILED if "failed" in status else Form.BAD)
    return Cell(Form.BAD) if len(forms) > 1 else Cell(forms.pop() if forms else Form.PLAIN, number, unit=unit)


def is_age(cell: str) -> bool:
    return read_cell(cell).form < Form.EMPTY


def _is_open(cell: str) -> bool:
    return Form.EMPTY <= read_cell(cell).form < Form.BAD


def holds_ages(column: Column) -> bool:
    """Whether most of the cells that are filled are ages."""
    filled = list(islice(filterfalse(_is_open, column.distinct), _SAMPLE))
    return 2 * sum(map(is_age, filled)) > len(filled) or (len(filled) == 2 and any(map(is_age, filled)))


def rough_values(column: Column) -> Floats:
    """Each cell's number, or NaN, without regard to the file's decimal mark. They serve only to judge the column."""
    if numerals.is_plain(column.cells) and (plain := numerals.parse_plain(column.cells, ".")) is not None:
        return plain
    values = {cell: numerals.rough_value(read_cell(cell).number) for cell in column.distinct}
    return np.fromiter(map(values.__getitem__, column.cells), np.float64, len(column.cells))


@dataclass(frozen=True, eq=False)
class Ages:
    column: Column
    value: Floats
    """NaN where there is none."""
    low: Floats
    """The start of a range, and otherwise NaN."""
    form: NDArray[np.int8]
    unit: Unit | None

    def are(self, *forms: Form) -> Mask:
        return np.isin(self.form, forms)

    @property
    def open(self) -> Mask:
        return self.form >= Form.EMPTY

    def require(self, *forms: Form) -> None:
        """Refuse every cell of another form."""
        self.column.refuse(~self.are(*forms), "is not a number")


def read_ages(columns: Sequence[Column], decimal: str | None, delimiter: str, notes: list[str]) -> list[Ages]:
    """Columns of one table, under one decimal mark."""
    parts = [_take_apart(column) for column in columns]
    if decimal is None:
        decimal = numerals.decimal_mark([[bare for _, _, *both in parts for bare in both]], delimiter, notes) or "."
    found = []
    for column, (form, unit, *both) in zip(columns, parts, strict=True):
        values = [np.full(len(form), np.nan), np.full(len(form), np.nan)]
        column.refuse(form == Form.BAD, "is not a number")
        for index, bare in enumerate(both):
            values[index], reasons = numerals.parse(bare, decimal)
            for reason in dict.fromkeys(reasons.values()):
                rows = np.zeros(len(form), np.bool_)
                rows[[row for row in reasons if reasons[row] == reason]] = True
                column.refuse(rows, reason)
        column.refuse(values[0] < 0, "is negative")
        column.refuse(values[1] > values[0], "is a range that runs backwards")
        found.append(Ages(column, values[0], values[1], form, unit))
    return found


def bare_numbers(column: Column) -> list[Column]:
    """The numbers in a column of ages, as they are written."""
    _, _, *bare = _take_apart(column)
    return bare


def _take_apart(column: Column) -> tuple[NDArray[np.int8], Unit | None, *tuple[Column, ...]]:
    """The form of each cell, the unit, and columns of the bare numbers: the ages, and the starts of any ranges."""
    if numerals.is_plain(column.cells) and not {".", ","}.intersection(column.cells):
        empty = np.zeros(len(column.cells), np.bool_) if all(column.cells) else column.among([""])
        return (empty * Form.EMPTY).astype(np.int8), column_unit(column), column
    cells = list(map(read_cell, column.cells))
    form = np.array([cell.form for cell in cells], np.int8)
    bare = [replace(column, cells=[cell.number for cell in cells])]
    if (form == Form.RANGE).any():
        bare.append(replace(column, cells=[cell.low for cell in cells]))
    return form, _one_unit(column, cells, form), *bare


def column_unit(column: Column) -> Unit | None:
    """The unit that the header gives, or the row under it."""
    above, below = header_unit(column.name), unit_named(column.unit)
    if above and below and above != below and above.base != "hours":  # in Korean, "time" is also "hours"
        raise ValueError(f"column {quote(column.name)} has {quote(column.unit)} under its header; give it one unit")
    return below or above


def _one_unit(column: Column, cells: list[Cell], form: NDArray[np.int8]) -> Unit | None:
    units = {cell.unit: row for row, cell in reversed(list(enumerate(cells))) if cell.number}
    bare, stated = units.pop(None, None), column_unit(column)
    if stated == HOURS and "시간" in column.name and units:
        stated = None
    if re.search(r"(?i)(?<![:h])\bm+:ss", column.name + column.unit) and all(c.count(":") < 2 for c in column.distinct):
        return stated  # minutes and seconds have the ratio of hours and minutes
    unit = stated or next((cell.unit for cell in cells if cell.unit), None)
    for other, row in units.items():
        if other != unit:
            raise column.fault(row, f"is in {other}, but the column is in {unit}; convert the ages to one unit")
    if bare is not None and not stated and units:
        if (form == Form.CLOCK).any():
            raise column.fault(bare, "has no unit, beside hours and minutes; if it is in hours, put (h) in the header")
        if unit == Unit("seconds"):
            raise column.fault(units[unit], "may be seconds or a suspension; mark a suspension with +, as in 900+")
    return unit


def shared_unit(ages: list[Ages], measure: Column | None, given: Unit | None) -> Unit | None:
    """`measure` is a column that gives the unit of each row, and `given` the unit that the user names."""
    stated = {f"column {quote(found.column.name)}": found.unit for found in ages if found.unit}
    if measure:
        units = {cell: given_unit(cell) for cell in measure.distinct if not is_missing(cell)}
        (first, unit), *others = units.items()
        if differing := [cell for cell, other in others if other != unit]:
            raise measure.fault_at(
                differing[0], f"is not the unit of the rows in {quote(first)}; convert the ages to one"
            )
        stated[f"column {quote(measure.name)}"] = unit
    if given:
        stated[option("time_unit")] = given
    if len(set(stated.values())) > 1:
        raise ValueError(f"{' and '.join(f'{by} gives {unit}' for by, unit in stated.items())}; the ages need one unit")
    return next(iter(stated.values()), None)
