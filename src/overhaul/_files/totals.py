"""Rows of totals and averages, which would pass for very old units.

A label alone proves nothing, as a site or a remark may be "Total". The row must also add up, or lack what records have.
"""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from overhaul._files.ages import holds_ages, rough_values
from overhaul._files.cells import Column, Floats, Mask, fold, words
from overhaul._files.gather import Sheet
from overhaul._files.headers import STATUS_KINDS, name_kind
from overhaul._files.messages import spelled_lines
from overhaul._files.phrases import header, spellings

_LONGEST_LABEL = 60
_FEWEST_SUMMED = 4


@cache
def _spellings() -> list[str]:
    return sorted([*spellings("cell total"), *spellings("cell average")], key=len, reverse=True)


def without_totals(sheet: Sheet, notes: list[str]) -> Sheet:
    columns = sheet.columns
    labelled = {row: column for column in reversed(columns) for row in _labelled_rows(column)}
    if not labelled and not _may_end_in_a_total(columns):
        return sheet
    numeric = {column: rough_values(column) for column in columns if holds_ages(column)}
    is_record = np.ones(len(columns[0].lines), np.bool_)
    is_record[list(labelled)] = False
    texts = [column for column in columns if column not in numeric and _is_filled(column, is_record)]
    sums = [_Sums(values, is_record) for values in numeric.values()]
    totals, doubtful, start = np.zeros_like(is_record), np.zeros_like(is_record), 0
    for row, column in sorted(labelled.items()):
        others = [other.cells[row] for other in texts if other is not column]
        adds_up = any(found.match(start, row) or found.match(0, row) for found in sums)
        is_first = not any(other.cells[row] for other in columns[: columns.index(column)])
        if (
            (adds_up and (is_first or not all(others) or name_kind(column.name) in STATUS_KINDS))
            or column in numeric
            or (others and not any(others))
        ):
            totals[row], start = True, row + 1
        elif (row and totals[row - 1] and is_first) or not any(np.isfinite(values[row]) for values in numeric.values()):
            totals[row] = True
        elif is_first and (row == len(totals) - 1 or not others) and column.cells.count(column.cells[row]) == 1:
            doubtful[row] = True
    if doubtful.any():
        labelled[int(doubtful.argmax())].refuse(doubtful, "may mark a summary, though it does not add up")
    if not labelled and (
        summed := [column for column, found in zip(numeric, sums, strict=True) if found.ends_in_sum()]
    ):
        totals[-1] = True
        if not texts:
            summed[0].refuse(totals, "is the sum of the rows above; if it is a record, move it up")
    if not totals.any():
        return sheet
    lines = [columns[0].lines[row] for row in np.flatnonzero(totals).tolist()]
    notes.append(f"Skipped the totals in {spelled_lines(columns[0].place, lines)}.")
    return sheet.without(lines)


def _labelled_rows(column: Column) -> Sequence[int]:
    """The rows with "Total", "North total" or "Total hours", but not "3 mm in total"."""
    if name_kind(column.name) == "remark" and sum(map(bool, column.distinct)) > 1:
        return []
    text = fold("\n".join(column.cells))
    if not any(word.split()[-1] in text for word in _spellings()):
        return []
    short = [cell for cell in column.distinct if len(cell) <= _LONGEST_LABEL]
    known = set(map(words, short))
    found = []
    for cell in short:
        rest, times = re.subn(rf"\b(?:{'|'.join(_spellings())})\b", "", words(re.sub(r"\(.*\)", "", cell)))
        rest = rest.strip()
        if times and (not rest or rest in known or header(rest).is_just("unit", "age", "time", "thing", "part", "use")):
            found.append(cell)
    return np.flatnonzero(column.among(found)).tolist() if found else []


def _may_end_in_a_total(columns: list[Column]) -> bool:
    """Whether the last row has numbers, and no text but perhaps a label of its own."""
    filled = [column for column in columns if column.cells[-1]]
    if filled and filled[0].cells.count(filled[0].cells[-1]) == 1 and name_kind(filled[0].name) not in STATUS_KINDS:
        filled = filled[1:]
    return len(columns[0].lines) > _FEWEST_SUMMED and all(map(holds_ages, filled))


def _is_filled(column: Column, rows: Mask) -> bool:
    return bool(2 * (column.among([""]) & rows).sum() < rows.sum() - 1 or (rows.sum() == 1 and column.cells[0]))


class _Sums:
    def __init__(self, values: Floats, is_record: Mask) -> None:
        self._values, counts = values, is_record & np.isfinite(values)
        with np.errstate(over="ignore"):
            self._sums = np.append(0.0, np.cumsum(np.where(counts, values, 0)))
        self._counts = np.append(0, np.cumsum(counts))

    def match(self, start: int, row: int) -> bool:
        """Whether the value in a row is the sum or the mean of the records from `start` on, as far as it is rounded."""
        total, count = float(self._sums[row]) - float(self._sums[start]), int(self._counts[row] - self._counts[start])
        value = float(self._values[row])
        if count == 0 or not value > 1:
            return False
        return abs(total - value) <= 1e-3 * value or abs(total / count - value) <= min(0.5, 5e-3 * value)

    def ends_in_sum(self) -> bool:
        value, earlier = float(self._values[-1]), self._values[:-1]
        varied = len(np.unique(earlier[np.isfinite(earlier)])) >= _FEWEST_SUMMED
        return varied and abs(float(self._sums[-2]) - value) <= 1e-9 * value
