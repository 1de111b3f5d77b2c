"""Cells, columns and their names."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from overhaul._files.messages import quote

Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]

_ACCENTS = re.compile("[\u0300-\u036f]")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W_]+")


class Stored(str):
    """A number that a workbook or a frame holds as one, so that no decimal mark is in doubt."""

    __slots__ = ()


def stored(value: float) -> str:
    return Stored(repr(value).removesuffix(".0")) if math.isfinite(value) else str(value)


class BadRowsError(ValueError):
    """Some rows are faulty, and the others may be read without them. The message is about the first."""

    def __init__(self, message: str, lines: Sequence[int] = ()) -> None:
        super().__init__(message)
        self.lines = lines


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: Sequence[str]
    lines: Sequence[int]
    place: str = "line"
    """What stands before a line's number in a message."""
    unit: str = ""
    """The cell under the header, in a row of units."""
    legend: str = ""
    """Lines above the header that explain codes."""
    day_zero: int = date(1899, 12, 30).toordinal()
    """The ordinal of the date that a spreadsheet numbers 0."""
    owners: Sequence[str] = ()
    """In a log, the name of the unit that each row is about."""

    def describe(self, row: int, reason: str) -> str:
        cell = quote(self.cells[row]) if self.cells[row] else "an empty cell"
        owner = f"unit {quote(self.owners[row])}, " if self.owners else ""
        return f"{owner}{self.place} {self.lines[row]}, column {quote(self.name)}: {cell} {reason}"

    def fault(self, row: int, reason: str) -> ValueError:
        """An error about the whole file, which this row shows."""
        return ValueError(self.describe(row, reason))

    def fault_at(self, cell: str, reason: str) -> ValueError:
        return self.fault(self.cells.index(cell), reason)

    def refuse(self, rows: Mask, reason: str) -> None:
        """Raise if any row is marked, as a fault of those rows alone."""
        if rows.any():
            raise BadRowsError(self.describe(int(rows.argmax()), reason), list(compress(self.lines, rows)))

    @cached_property
    def distinct(self) -> list[str]:
        """Each text once, in order of appearance."""
        return list(dict.fromkeys(self.cells))

    def among(self, cells: Sequence[str] | set[str]) -> Mask:
        """Which rows hold one of these texts."""
        return np.fromiter(map(set(cells).__contains__, self.cells), np.bool_, len(self.cells))


def keep_rows(columns: Sequence[Column], rows: Mask) -> list[Column]:
    kept = rows.tolist()
    lines = list(compress(columns[0].lines, kept))
    return [replace(column, cells=list(compress(column.cells, kept)), lines=lines) for column in columns]


def fold(text: str) -> str:
    """Text without its case and accents."""
    if text.isascii():
        return text.lower()
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", text))).casefold()


def words(name: str) -> str:
    """A name without its case, accents and punctuation."""
    name = name[:200]
    folded = fold(name if name.islower() else _HUMP.sub(" ", name))
    return folded if folded.isalnum() else " ".join(_WORD.findall(folded))


def header_words(name: str) -> str:
    """The same, and without a unit in brackets."""
    return words(re.sub(r"\([^)]*\)|\[[^]]*\]", " ", name[:200]))


def strip(cell: str) -> str:
    return cell if type(cell) is Stored else cell.strip()


def labels(cells: Sequence[str], endings: str = "") -> list[str]:
    """Labels that differ only in case, spacing or such last characters, all spelled as the first of them is."""
    first: dict[str, str] = {}
    spelled = {
        cell: first.setdefault(
            " ".join(unicodedata.normalize("NFKC", cell).casefold().split()).rstrip(endings), cell[:]
        )
        for cell in dict.fromkeys(cells)
    }
    return list(map(spelled.__getitem__, cells))
