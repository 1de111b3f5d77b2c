"""A table in a workbook, under a frozen header with filters. Rows that a sheet cannot hold go on to the next."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import islice
from numbers import Real

from overhaul.cli._workbook_cells import DARK, LONGEST_LINE, Cell, Column, Pen, decimals_for

_MOST_ROWS, _MOST_COLUMNS = 1_048_575, 16_384
_BATCH = 1_000
_NUMBER_WIDTH = 11  # that of a number in scientific notation
_BUTTON = 3  # the width of a filter's


class Table:
    """The first rows settle each column's decimals, and all of them its width."""

    def __init__(self, pen: Pen, name: str, columns: Sequence[Column]) -> None:
        if len(columns) > _MOST_COLUMNS:
            raise ValueError(
                f"a sheet holds {_MOST_COLUMNS:,} columns, and the results have {len(columns):,}; give --output a "
                ".csv or .json file"
            )
        self._pen, self._name, self._columns = pen, name, columns
        self._decimals: list[int | None] = [None] * len(columns)
        self._widths = [_title_width(column.title) for column in columns]
        self.sheets = 0
        self._start_sheet()

    def write(self, rows: Iterable[Sequence[Cell]]) -> None:
        rest, write = iter(rows), self._pen.write
        while batch := list(islice(rest, _BATCH)):
            self._measure(batch)
            formats = list(enumerate(zip(self._columns, (x or 0 for x in self._decimals), strict=True)))
            for row in batch:
                if self._row == _MOST_ROWS:
                    self._lay_out()
                    self._start_sheet()
                self._row += 1
                for cell, (place, (column, decimals)) in zip(row, formats, strict=True):
                    write(self._sheet, self._row, place, cell, column, decimals)
        self._lay_out()

    def _start_sheet(self) -> None:
        self.sheets += 1
        self._sheet, self._row = self._pen.sheet(self._name + f" {self.sheets}" * (self.sheets > 1)), 0
        self._sheet.freeze_panes(1, 1)
        self._sheet.repeat_rows(0)
        style = self._pen.style(bold=True, text_wrap=True, font_color="white", bg_color=DARK)
        lines = [
            len(textwrap.wrap(x.title[:500], width - _BUTTON))
            for x, width in zip(self._columns, self._widths, strict=True)
        ]
        self._sheet.set_row(0, 15 * max(1, *lines) + 4)
        for place, column in enumerate(self._columns):
            self._pen.text(self._sheet, 0, place, column.title, style)

    def _measure(self, batch: list[Sequence[Cell]]) -> None:
        for place, cells in enumerate(zip(*batch, strict=True)):
            numbers = [x for x in cells if isinstance(x, float | Real) and not isinstance(x, bool)]
            sizes = sorted(abs(float(x)) for x in numbers if x and math.isfinite(x))
            widths = [len(str(x)) for x in cells if isinstance(x, str | date)]
            if sizes:
                if (decimals := self._decimals[place]) is None:
                    is_whole = all(size.is_integer() for size in sizes)
                    decimals = self._decimals[place] = 0 if is_whole else min(decimals_for(sizes[len(sizes) // 2]), 9)
                widths += [_NUMBER_WIDTH, len(f"{min(sizes[-1], 1e12):,.{max(decimals, 2)}f}")]
            self._widths[place] = max(self._widths[place], min(max(widths, default=0), LONGEST_LINE) + 2)

    def _lay_out(self) -> None:
        for place, width in enumerate(self._widths):
            self._sheet.set_column(place, place, width)
        self._sheet.autofilter(0, 0, self._row, len(self._columns) - 1)


def _title_width(title: str) -> int:
    """It takes about two lines, and no word is broken."""
    longest = max(map(len, title.split()), default=0)
    return min(max(longest, len(title) // 2 + 2, 7), LONGEST_LINE) + _BUTTON
