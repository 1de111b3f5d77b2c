"""A table in a workbook, under a frozen header with filters. Rows that a sheet cannot hold go on to the next."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import islice
from numbers import Real

from overhaul.cli._workbook_cells import (
    DARK,
    LINE_HEIGHT,
    LONGEST_LINE,
    MOST_LINES,
    Cell,
    Column,
    Pen,
    decimals_for,
    is_wrapped,
)

_MOST_ROWS, _MOST_COLUMNS = 1_048_575, 16_384
_BATCH = 1_000
_NUMBER_WIDTH = 11  # that of a number in scientific notation
_PADDING = 3
_PAGE = 170  # in characters, at the smallest print that is easily read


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
        self._of_figures: set[int] = set()
        self.sheets = 0
        self._start_sheet()

    def write(self, rows: Iterable[Sequence[Cell]]) -> None:
        rest, write = iter(rows), self._pen.write
        while batch := list(islice(rest, _BATCH)):
            self._measure(batch)
            if not self._row:  # a row can be written again until the next is begun
                self._write_header()
            formats = list(enumerate(zip(self._columns, (x or 0 for x in self._decimals), strict=True)))
            for row in batch:
                if self._row == _MOST_ROWS:
                    self._lay_out()
                    self._start_sheet()
                self._row += 1
                if self._row <= _BATCH:
                    self._fit_height(row)
                for cell, (place, (column, decimals)) in zip(row, formats, strict=True):
                    write(self._sheet, self._row, place, cell, column, decimals)
        self._lay_out()

    def _start_sheet(self) -> None:
        self.sheets += 1
        self._sheet, self._row = self._pen.sheet(self._name + f" {self.sheets}" * (self.sheets > 1)), 0
        self._sheet.freeze_panes(1, 1)
        self._sheet.repeat_rows(0)
        self._sheet.repeat_columns(0)
        self._write_header()

    def _write_header(self) -> None:
        """Each title stands over its cells. The last line is left to the filters' buttons."""
        lines = 1
        for place, (column, width) in enumerate(zip(self._columns, self._widths, strict=True)):
            side = {"align": "right"} if place in self._of_figures else {"align": "left", "indent": 1}
            style = self._pen.style(bold=True, text_wrap=True, font_color="white", bg_color=DARK, **side)
            self._pen.text(self._sheet, 0, place, column.title, style)
            lines = max(lines, len(textwrap.wrap(column.title[:500], width - 1)))
        self._sheet.set_row(0, LINE_HEIGHT * (lines + 1))

    def _fit_height(self, row: Sequence[Cell]) -> None:
        """Not every spreadsheet does this itself. Each height is kept in memory, so only the first rows get one."""
        texts = [x[: LONGEST_LINE * MOST_LINES] for x in row if isinstance(x, str) and is_wrapped(x)]
        if texts:
            lines = max(
                sum(len(textwrap.wrap(x, LONGEST_LINE + _PADDING)) or 1 for x in text.split("\n")) for text in texts
            )
            self._sheet.set_row(self._row, LINE_HEIGHT * min(lines, MOST_LINES) + 3)

    def _measure(self, batch: list[Sequence[Cell]]) -> None:
        for place, cells in enumerate(zip(*batch, strict=True)):
            numbers = [x for x in cells if isinstance(x, float | Real) and not isinstance(x, bool)]
            sizes = sorted(abs(float(x)) for x in numbers if x and math.isfinite(x))
            widths = [len(str(x)) for x in cells if isinstance(x, str | date)]
            if any(x == x for x in numbers) or any(isinstance(x, date) for x in cells):
                self._of_figures.add(place)
            if sizes:
                if (decimals := self._decimals[place]) is None:
                    is_whole = all(size.is_integer() for size in sizes)
                    decimals = self._decimals[place] = 0 if is_whole else min(decimals_for(sizes[len(sizes) // 2]), 9)
                widths += [_NUMBER_WIDTH, len(f"{min(sizes[-1], 1e12):,.{max(decimals, 2)}f}")]
            self._widths[place] = max(self._widths[place], min(max(widths, default=0), LONGEST_LINE) + _PADDING)

    def _lay_out(self) -> None:
        for place, width in enumerate(self._widths):
            self._sheet.set_column(place, place, width)
        self._sheet.fit_to_pages(math.ceil(sum(self._widths) / _PAGE), 0)
        self._sheet.autofilter(0, 0, self._row, len(self._columns) - 1)


def _title_width(title: str) -> int:
    """It takes about two lines, and no word is broken."""
    longest = max(map(len, title.split()), default=0)
    return min(max(longest, len(title) // 2 + 2, 7), LONGEST_LINE) + _PADDING
