"""A grid to columns in memory, without the rows that are not records."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from overhaul._core import counted
from overhaul._files.cells import BadRowsError, Column, keep_rows, strip
from overhaul._files.grid import Grid, Source, is_unit_row, is_value
from overhaul._files.legends import explains_codes
from overhaul._files.messages import quote
from overhaul._files.phrases import header

MOST_CELLS = 50_000_000
_BLOCK_ROWS = 4096


@dataclass(frozen=True)
class Sheet:
    grid: Grid
    columns: list[Column]
    widths: dict[int, int]
    """The number of cells in each line that has too many or too few."""

    def without(self, lines: Sequence[int]) -> "Sheet":
        gone = set(lines)
        columns = keep_rows(self.columns, ~np.isin(self.columns[0].lines, list(gone)))
        return Sheet(self.grid, columns, {line: width for line, width in self.widths.items() if line not in gone})

    def refuse_misfits(self) -> None:
        grid = self.grid
        if lines := [line for line, width in self.widths.items() if grid.aligned or width > grid.width]:
            raise BadRowsError(grid.misfit(lines[0], self.widths[lines[0]]), lines)

    def refuse_headings(self) -> None:
        """A line such as "Still running" between the rows gives the status of those below, and is no bad row."""
        first = self.columns[0]
        for cell in first.distinct[:1000]:
            if (
                len(cell) > 3
                and not is_value(cell)
                and header(cell).is_just("suspend", "fail", beside=("thing", "part"))
            ):
                row = first.cells.index(cell)
                if not any(column.cells[row] for column in self.columns[1:]) and first.cells.count(cell) == 1:
                    raise first.fault(row, "is a heading within the table; give each row its status in a column")

    def refuse_short_rows(self, used: Sequence[Column]) -> None:
        last = max((place for place, column in enumerate(self.columns) if column in used), default=-1)
        if lines := [line for line, width in self.widths.items() if width <= last]:
            missing = next(column for column in self.columns[self.widths[lines[0]] :] if column in used)
            raise BadRowsError(f"line {lines[0]} ends before column {quote(missing.name)}", lines)


def gather(grid: Grid, notes: list[str], codes: Sequence[str] = ()) -> Sheet:
    """`codes` are legends from elsewhere in the file."""
    too_large = ValueError(f"there are more than {MOST_CELLS:,} cells; leave out the columns that are not needed")
    if grid.exceeds(MOST_CELLS // grid.width):
        raise too_large
    lines: list[int] = []
    cells: list[list[str]] = [[] for _ in range(grid.width)]
    widths: dict[int, int] = {}
    repeats = 0
    for block in grid.blocks(_BLOCK_ROWS):
        widths |= {block.lines[row]: width for row, width in block.widths.items()}
        repeats += block.repeats
        lines += block.lines
        if len(lines) * grid.width > MOST_CELLS:
            raise too_large
        for column, more in zip(cells, block.columns, strict=True):
            column += map(str.strip, more) if grid.delimiter else map(strip, more)
    if grid.above:
        notes.append(f"Skipped {counted(len(grid.above), 'line')} above the header.")
    if repeats:
        notes.append(f"Skipped {counted(repeats, 'repeat')} of the header.")
    codes = [*codes, *filter(explains_codes, (" ".join(filter(None, row)) for _, row in grid.above))]
    while len(lines) > 1 and explains_codes(footnote := " ".join(filter(None, (column[-1] for column in cells)))):
        if "=" not in footnote and ":" not in footnote:
            break
        notes.append(f"Read {grid.place} {lines[-1]} as a legend.")
        codes.append(footnote)
        widths.pop(lines.pop(), None)
        for column in cells:
            column.pop()
    names = grid.header or [""] * grid.width
    columns = [
        Column(name or str(place + 1), cells[place], lines, grid.place, legend="; ".join(codes), day_zero=grid.day_zero)
        for place, name in enumerate(names)
    ]
    sheet = _without_unit_row(Sheet(grid, columns, widths), notes) if lines else None
    if sheet is None or not sheet.columns[0].lines:
        raise ValueError("there are no records under the header")
    return sheet


def _without_unit_row(sheet: Sheet, notes: list[str]) -> Sheet:
    """A row of units stands directly under the header, and has one where the rows below have numbers."""
    line = sheet.columns[0].lines[0]
    first = [column.cells[0] for column in sheet.columns]
    numeric = [place for place, column in enumerate(sheet.columns) if any(map(is_value, column.cells[1:6]))]
    if all(set(cell) <= set("-–—") for cell in first):  # the units of numbers that have none
        return sheet.without([line])
    if sheet.grid.header is None or not is_unit_row(first):
        return sheet
    if sheet.grid.aligned and line in sheet.widths:  # the gaps hide which columns the units belong to
        units = list(filter(None, first))
        if len(units) != len(numeric) and len(set(units)) > 1:
            return sheet
        placed = dict(zip(numeric, chain(units, units[-1:] * len(numeric)), strict=False))
        first = [placed.get(place, "") for place in range(len(first))]
    if not is_unit_row([first[place] for place in numeric]) and not any(map(explains_codes, first)):
        return sheet
    notes.append(f"Read {sheet.grid.place} {line} as a row of units.")
    columns = [replace(column, unit=unit) for column, unit in zip(sheet.columns, first, strict=True)]
    return replace(sheet, columns=columns).without([line])


def legends_beside(source: Source, read: list[Grid]) -> list[str]:
    """What short sheets beside the records say of codes, in a sentence or as a code and its meaning in each row."""
    found: list[str] = []
    for grid in (grid for grid in [*source.grids, *source.others] if grid not in read):
        block = next(grid.blocks(30), None)
        rows = [
            *(cells for _, cells in grid.above),
            grid.header or [],
            *zip(*(block.columns if block else ()), strict=True),
        ]
        lines = [list(filter(None, map(str.strip, row))) for row in rows]
        pairs = [cells[-2:] for cells in lines if len(cells) in (2, 3) and cells[-2] in ("0", "1", "2")]
        texts = [" ".join(cells) for cells in lines if len(cells) < 3 and any("=" in cell for cell in cells)]
        if len({code for code, _ in pairs}) == len(pairs) > 1:
            texts.append("; ".join(map("=".join, pairs)))
        found += filter(explains_codes, texts)
    return found
