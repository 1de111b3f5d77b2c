"""Cells to numbers, under one decimal mark for the whole file."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from overhaul._ext.runtime.decimals import plain_numbers
from overhaul._files.cells import Column, Stored
from overhaul._files.messages import option

_SPACES = " \u00a0\u202f\u2009'\u2019"


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    plain = f"(?:[0-9]+(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    grouped = rf"[1-9][0-9]{{0,2}}([{thousands}{_SPACES}])[0-9]{{3}}(?:\1[0-9]{{3}})*"
    lakhs = "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if thousands == "," else ""
    return re.compile(f"[-+\u2212]?(?:{plain}|(?:{grouped}{lakhs})(?:[{decimal}][0-9]*)?)")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_TO_PLAIN = {
    ".": str.maketrans("\u2212", "-", "," + _SPACES),
    ",": str.maketrans("\u2212,", "-.", "." + _SPACES),
}
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．＋－", "0123456789.+-")
_EITHER = r"[-+\u2212]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_DOUBTFUL = re.compile(_EITHER)
_TELLING = re.compile(rf"\n(?!{_EITHER}\n)([-+\u2212]?[0-9{_SPACES}]*[.,].*)")
_WHOLE = re.compile(r"\n[1-9][0-9]*\n")
_VOTES = 1000
_TOO_LARGE = "is too large a number"


def ambiguous() -> str:
    return f"may have a decimal mark or a thousands separator; give the decimal mark with {option('decimal')}"


def _narrow(text: str) -> str:
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def is_number(cell: str) -> bool:
    cell = _narrow(cell)
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def rough_value(cell: str) -> float:
    """A number under whichever decimal mark explains it, or NaN. It serves to judge a column, never to read one."""
    cell = _narrow(cell)
    value = next((float(cell.translate(_TO_PLAIN[mark])) for mark in ".," if _NUMBER[mark].fullmatch(cell)), np.nan)
    return min(max(value, -1e100), 1e100)  # so that no sum overflows


def is_plain(cells: Sequence[str]) -> bool:
    """Whether the cells hold nothing but digits and marks, which is quickly seen."""
    text = "\n".join(cells)
    return text.isascii() and not text.encode().translate(None, b"0123456789.,\n")


def is_doubtful(cell: str) -> bool:
    """Whether the cell, like 1.234, is a different number under each decimal mark."""
    return type(cell) is not Stored and bool(_DOUBTFUL.fullmatch(_narrow(cell.strip())))


def decimal_mark(blocks: Iterable[Sequence[Column]], delimiter: str, notes: list[str]) -> str | None:
    """The decimal mark of a table, or None if no cell has one.

    It is voted for by cells that only one mark explains, such as 12,5 or 1150.000, in the first block that has any.
    """
    doubts: dict[tuple[int, str], ValueError] = {}
    with_whole_numbers = set()
    for columns in blocks:
        votes: Counter[str] = Counter()
        for position, column in enumerate(columns):
            typed = column.cells
            if Stored in set(map(type, typed)):
                typed = [cell for cell in typed if type(cell) is not Stored]
            text = _narrow("\n".join(["", *typed, ""]))
            if _WHOLE.search(text) or len(typed) < len(column.cells):
                with_whole_numbers.add(position)
            if "." not in text and "," not in text:
                continue
            text = _narrow("\n".join(["", *map(str.strip, typed), ""]))
            found = ([mark for mark in ".," if _NUMBER[mark].fullmatch(match[1])] for match in _TELLING.finditer(text))
            votes.update(islice((marks[0] for marks in found if len(marks) == 1), _VOTES))
            for mark in ".,":
                if not votes and mark in text and (position, mark) not in doubts:
                    rows = (row for row, cell in enumerate(column.cells) if mark in _narrow(cell) and is_doubtful(cell))
                    if (row := next(rows, None)) is not None:
                        doubts[position, mark] = column.fault(row, ambiguous())
        if votes:
            return votes.most_common(1)[0][0]
    for (position, mark), doubt in doubts.items():
        # Among whole numbers, 1.234 may well be a larger one.
        if mark == "," or delimiter == ";" or (delimiter != "," and position in with_whole_numbers):
            raise doubt
    if doubts and delimiter != ",":
        notes.append("The point in numbers with three digits after it was read as a decimal point.")
    return "." if doubts else None


def parse(column: Column, decimal: str, infinite: bool = False) -> tuple[NDArray[np.float64], dict[int, str]]:
    """The column as numbers, with NaN for empty and bad cells, and what is wrong with each bad one."""
    values, others = plain_numbers(column.cells, decimal)
    reasons = {}
    for row in others:
        values[row], reason = _read(column.cells[row], decimal, infinite)
        if reason:
            reasons[row] = reason
    # Text that is no number is reported before a number that is too large.
    return values, dict(sorted(reasons.items(), key=lambda item: item[1] == _TOO_LARGE))


def _read(cell: str, decimal: str, infinite: bool) -> tuple[float, str]:
    """The number in any cell, or NaN, and what is wrong with it."""
    if type(cell) is Stored:
        value = float(cell)
    elif _NUMBER[decimal].fullmatch(cell := _narrow(cell.strip())):
        value = float(cell.translate(_TO_PLAIN[decimal]))
    elif not cell:
        return math.nan, ""
    elif infinite and cell.casefold() in ("inf", "+inf", "infinity", "∞"):
        return math.inf, ""
    else:
        other_mark = f" when the decimal mark is {decimal!r}, as it is for this file" if is_number(cell) else ""
        return math.nan, "is not a number" + other_mark
    return (math.nan, _TOO_LARGE) if math.isinf(value) else (value, "")


def parse_plain(cells: Sequence[str], decimal: str) -> NDArray[np.float64] | None:
    """All the numbers at once, if each cell is empty or holds one with no separators."""
    values, others = plain_numbers(cells, decimal)
    return None if others else values
