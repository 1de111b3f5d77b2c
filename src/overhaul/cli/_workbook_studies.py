"""The workbooks of `solve`: for one study, and for a table, whose rows are written as they are solved."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from overhaul._core import Array, counted
from overhaul._files import Stored, per_unit
from overhaul.cli._report import Line
from overhaul.cli._solve_report import PUBLISHED, study_lines
from overhaul.cli._workbook import Workbook, workbook
from overhaul.cli._workbook_cells import Cell, Column, with_unit
from overhaul.cli._writers import Output
from overhaul.studies._internal import Study

_MOST_DIGITS = 15  # a spreadsheet would round a longer serial number
_TITLE = "Maintenance plan"
_STATUSES = {
    "optimal": "with a best policy",
    "never": "where no finite policy does better",
    "at_bound": "where the search stopped at [bounds], and wider ones may do better",
    "not_converged": "where the search did not converge, so do not rely on it",
    "invalid": "that could not be solved",
}


def write_study(
    output: str, study: Study, report: Iterable[Line], row: Mapping[str, Any], strategies: Sequence[Mapping[str, Any]]
) -> None:
    with workbook(output) as book:
        book.summary(_TITLE, report)
        book.table("Results", [_column(study, key) for key in row], [list(row.values())])
        if strategies:
            columns = [_column(study, key) for key in ("strategy", *strategies[0])]
            book.table("Strategies", columns, ([place, *each.values()] for place, each in enumerate(strategies)))


def _column(study: Study, key: str) -> Column:
    """Its title is the key that a CSV file has, with the unit."""
    model, unit = study.model, study.time_unit
    if key in model._times:
        return Column(with_unit(key, unit))
    is_rate = key in ("value", "baseline", "exact_value", "error") and not model._chooses
    measure = model._objective.replace("_rate", f" {per_unit(unit)}") if is_rate else None
    return Column(with_unit(key, measure), infinite="no limit")


class SheetWriter:
    """A cell that was read as a number is one, and so is one that was stored as a number. Any other is text."""

    def __init__(self, book: Workbook, study: Study, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        self._study, self._summary = study, book.summary_for_later()
        columns = [*(Column(title, "General") for title in inputs), *(_column(study, key) for key in outputs)]
        self._table = book.table("Results", columns)

    def write(self, cells: Sequence[Sequence[str]], numbers: Mapping[int, Array], results: Sequence[Output]) -> None:
        columns: list[Iterable[Cell]] = [
            map(_read, numbers[index].tolist(), column) if index in numbers else map(_unread, column)
            for index, column in enumerate(cells)
        ]
        columns += [x.tolist() if isinstance(x, np.ndarray) else x for x in results]
        self._table.write(zip(*columns, strict=True))

    def summarise(self, paths: tuple[str, str], notes: Iterable[str], statuses: Counter[str], failure: str) -> None:
        """`paths` are those of the study and the table, and `failure` is the message of the first row to fail."""
        sheets = self._table.sheets
        where = "the sheet Results" if sheets == 1 else f"the sheets Results to Results {sheets}"
        lines = [Line("Results", f"{counted(statuses.total(), 'row')}, on {where}", "bold")]
        lines += [
            Line("", f"{status}: {counted(n, 'row')} {_STATUSES[status]}") for status, n in statuses.most_common()
        ]
        lines += [Line("First to fail", failure, "red")] * bool(failure)
        lines += [Line(), *study_lines(paths[0], self._study)]
        lines += [Line("Table", f"{paths[1]}: a column that names a setting overrides the study's value above")]
        lines += [Line("", _sentence(note)) for note in notes]
        lines += [Line("Caution", caution.text, "yellow") for caution in self._study.cautions]
        if self._study.settings.get("method") == "published":
            lines.append(Line("Caution", _sentence(PUBLISHED), "yellow"))
        self._summary(_TITLE, lines)


def _sentence(note: str) -> str:
    return f"{note[0].upper()}{note[1:].removesuffix('.')}."


def _read(value: float, cell: str) -> Cell:
    return value if math.isfinite(value) else _unread(cell)


def _unread(cell: str) -> Cell:
    is_number = type(cell) is Stored and (len(cell) <= _MOST_DIGITS or not cell.lstrip("-").isdigit())
    return float(cell) if is_number else cell
