"""Cells to numbers and statuses."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from overhaul.data._messages import option, quote

_SPACES = " \u00a0\u202f\u2009'\u2019"


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = f"[1-9][0-9]{{0,2}}(?:[{thousands}{_SPACES}][0-9]{{3}})+"
    digits = f"(?:[0-9]+|{grouped})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return re.compile(f"[-+\u2212]?(?:{digits})(?:[eE][-+]?[0-9]+)?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("\u2212", "-", "," + _SPACES),
    ",": str.maketrans("\u2212,", "-.", "." + _SPACES),
}
_NOT_PLAIN = re.compile(r"[^-+0-9.eE]")
_MISSING = frozenset({"", "-", "na", "n/a", "nan", "null", "none"})

_FAILED = frozenset({"f", "fail", "fails", "failed", "failure", "broken", "dead", "died", "event", "exact"})
_RUNNING = frozenset(
    {"s", "susp", "suspend", "suspended", "suspension", "c", "cens", "censor", "censored", "right", "right censored"}
    | {"running", "working", "operating", "in service", "active", "alive", "ok", "survived", "survivor"}
    | {"not failed", "unfailed", "no failure"}
)
_ANSWERS = {"yes": True, "y": True, "true": True, "no": False, "n": False, "false": False}
_BIT = re.compile(r"\+?([01])(?:[.,]0*)?(?:e[-+]?0+)?")


@dataclass(frozen=True)
class Column:
    name: str
    cells: Sequence[str]
    lines: Sequence[int]

    def fault(self, row: int, reason: str) -> ValueError:
        cell = quote(self.cells[row]) if self.cells[row] else "an empty cell"
        return ValueError(f"line {self.lines[row]}, column {quote(self.name)}: {cell} {reason}")

    def fault_at(self, cell: str, reason: str) -> ValueError:
        return self.fault(self.cells.index(cell), reason)

    def distinct(self) -> list[str]:
        """Each text once, in order of appearance."""
        return list(dict.fromkeys(self.cells))


def is_number(cell: str) -> bool:
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def decimal_mark(columns: Sequence[Column], delimiter: str, notes: list[str]) -> str:
    """The decimal mark of a table: that of its first cell, such as 12,5 or 1150.000, that only one mark explains."""
    doubtful: tuple[Column, str] | None = None
    for column in columns:
        for cell in column.cells:
            if "." in cell or "," in cell:
                marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
                if len(marks) == 1:
                    return marks[0]
                if marks and (doubtful is None or ("," in cell and "," not in doubtful[1])):
                    doubtful = column, cell
    if doubtful is None:
        return "."
    column, cell = doubtful
    if "." in cell and delimiter == ",":
        return "."
    # Among whole numbers, 1.234 may well be a larger one.
    if "." in cell and delimiter != ";" and not any(other.isdigit() and other != "0" for other in column.cells):
        notes.append(f"The point in numbers such as {cell} was read as a decimal point.")
        return "."
    raise column.fault_at(
        cell, f"may have a decimal mark or a thousands separator; give the decimal mark with {option('decimal')}"
    )


def numbers(column: Column, decimal: str, missing: float | None = None) -> NDArray[np.float64]:
    """The column as numbers. An empty cell is an error unless `missing` gives its value."""
    if decimal == "." and not _NOT_PLAIN.search("".join(column.cells)):
        with suppress(ValueError):  # the slow way below finds the cell
            return np.fromiter(map(float, column.cells), np.float64, len(column.cells))
    is_valid, to_plain = _NUMBER[decimal].fullmatch, _TO_PLAIN[decimal]

    def value(cell: str) -> float:
        if is_valid(cell):
            return float(cell.translate(to_plain))
        if missing is not None and cell.casefold() in _MISSING:
            return missing
        other_mark = f" when the decimal mark is {decimal!r}, as it is for this file" if is_number(cell) else ""
        raise column.fault_at(cell, "is not a number" + other_mark)

    return np.fromiter(map(value, column.cells), np.float64, len(column.cells))


def status_word(cell: str) -> bool | None:
    """Whether a word such as "failed" or "S" means a failure. None for any other text."""
    word = " ".join(re.split(r"[\s_-]+", unicodedata.normalize("NFKC", cell).casefold().rstrip(".")))
    return True if word in _FAILED else False if word in _RUNNING else None


def answer(cell: str) -> bool | None:
    """The meaning of yes, no, true, false, 1 or 0. None for any other text."""
    bit = _BIT.fullmatch(cell.casefold())
    return bit[1] == "1" if bit else _ANSWERS.get(cell.casefold())


def statuses(column: Column, yes_means_failed: bool | None) -> NDArray[np.bool_]:
    """Which rows are failures. Words keep their own meaning; that of yes and 1 is the caller's, if it is known."""
    meaning: dict[str, bool] = {}
    for cell in column.distinct():
        if (word := status_word(cell)) is not None:
            meaning[cell] = word
        elif (yes := answer(cell)) is None:
            hint = f"; list the values that mean a failure with {option('failed_values')}" if cell else ""
            raise column.fault_at(cell, "is not a status such as failed, suspended, F, S, 1 or 0" + hint)
        elif yes_means_failed is None:
            raise column.fault_at(
                cell,
                f"may mean failed or censored under this name; name the column with {option('failed_column')} "
                f"if 1 or yes is a failure, and otherwise with {option('censored_column')}",
            )
        else:
            meaning[cell] = yes == yes_means_failed
    return np.fromiter(map(meaning.__getitem__, column.cells), np.bool_, len(column.cells))


def listed_statuses(column: Column, failed_values: Collection[str]) -> NDArray[np.bool_]:
    """Which rows hold one of `failed_values`, in any case. Every other row is a suspension."""

    def key(cell: str) -> str:
        return re.sub(r"(?<=\d)[.,]0*$", "", cell.strip().casefold())

    present = {cell: key(cell) for cell in column.distinct()}
    wanted = set(map(key, failed_values))
    for value in failed_values:
        if key(value) not in present.values():
            raise ValueError(f"the failed value {quote(value)} does not occur in column {quote(column.name)}")
    return np.fromiter((present[cell] in wanted for cell in column.cells), np.bool_, len(column.cells))
