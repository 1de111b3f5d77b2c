"""A table from a file, a chunk at a time, with its cells as they were written."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from overhaul._core import counted
from overhaul._ext.runtime.cells import joined
from overhaul._files import numerals
from overhaul._files.amounts import without_currency
from overhaul._files.cells import Column, header_words
from overhaul._files.grid import Grid, is_value
from overhaul._files.messages import listing, option
from overhaul._files.source import naming, open_source

_SCAN_ROWS = 4096


@dataclass(frozen=True)
class Chunk:
    header: list[str]
    lines: Sequence[int]
    columns: list[Sequence[str]]
    ragged: dict[int, str]
    """A message for each row with too many or too few cells. It was cut or padded to fit."""
    decimal: str | None
    """None if the expected columns show no decimal mark."""
    place: str
    """What the numbers in `lines` count."""

    def __len__(self) -> int:
        return len(self.lines)

    def numbers(self, index: int, is_money: bool = False) -> tuple[NDArray[np.float64], dict[int, str]]:
        """A column's values, NaN where empty or bad, and a message for each bad or ragged row. "inf" is a number."""
        column = Column(self.header[index] or str(index + 1), self.columns[index], self.lines, self.place)
        values, reasons = numerals.parse(column, self.decimal or ".", infinite=True)
        if reasons and is_money:
            column = replace(column, cells=list(map(without_currency, column.cells)))
            values, reasons = numerals.parse(column, self.decimal or ".", infinite=True)
        if self.decimal is None and any(map(joined(column.cells).__contains__, ".,")):
            reasons |= {
                row: numerals.ambiguous() for row, cell in enumerate(column.cells) if numerals.is_doubtful(cell)
            }
        faults = {row: str(column.fault(row, reason)) for row, reason in reasons.items()} | self.ragged
        values[list(faults)] = np.nan
        return values, faults


class Table:
    """An open table. `header` leaves out columns with neither a name nor a value."""

    def __init__(
        self, name: str, grid: Grid, is_expected: Callable[[str], bool], decimal: str | None, notes: list[str]
    ) -> None:
        if grid.header is None:
            raise ValueError("no header was found; the first row must name the columns")
        self._name, self._grid, self.notes = name, grid, notes
        wanted = [i for i, name in enumerate(grid.header) if is_expected(name)]
        grid.check_above(wanted)
        if grid.above:
            notes.append(f"Skipped {counted(len(grid.above), 'line')} above the header.")
        self._kept = _columns_in_use(grid, grid.header)
        self.header = [grid.header[i] for i in self._kept]
        self._decimal = decimal or self._find_decimal(grid.header, wanted)
        self._progress = 0.0

    def _find_decimal(self, header: list[str], wanted: list[int]) -> str | None:
        blocks = (
            [Column(header[i], block.columns[i], block.lines) for i in wanted or self._kept]
            for block in self._grid.blocks(_SCAN_ROWS)
        )
        try:
            return numerals.decimal_mark(blocks, self._grid.delimiter, self.notes)
        except ValueError:
            if wanted:
                raise
            return None  # the doubtful column may never be read as numbers

    def chunks(self, size: int) -> Iterator[Chunk]:
        """The rows that are not empty, from the start, at most `size` at a time. `notes` is complete at the end."""
        grid, repeats = self._grid, 0
        needed = grid.width if grid.aligned else max(self._kept, default=0) + 1
        with naming(self._name):
            for block in grid.blocks(size):
                repeats += block.repeats
                self._progress = grid.progress()
                ragged = {
                    row: grid.misfit(block.lines[row], width)
                    for row, width in block.widths.items()
                    if not needed <= width <= grid.width
                }
                if block.lines:
                    columns = [block.columns[i] for i in self._kept]
                    yield Chunk(self.header, block.lines, columns, ragged, self._decimal, grid.place)
        self._progress = 1.0
        if repeats and (note := f"Skipped {counted(repeats, 'repeat')} of the header.") not in self.notes:
            self.notes.append(note)

    def progress(self) -> float:
        """The share of the file that `chunks` has read."""
        return self._progress


def _columns_in_use(grid: Grid, header: list[str]) -> list[int]:
    empty = {i for i, name in enumerate(header) if not name}
    for block in grid.blocks(_SCAN_ROWS) if empty else ():
        if not (empty := {i for i in empty if not "".join(block.columns[i]).strip()}):
            break
    return [i for i in range(grid.width) if i not in empty]


@contextmanager
def open_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    expected: Iterable[str] = (),
    also: Callable[[str], bool] = lambda name: False,
) -> Iterator[Table]:
    """Open delimited text, a workbook or a Parquet file. Only a workbook is held in memory.

    `expected` names the columns that the caller may read as numbers, whatever their case, punctuation or unit, and
    `also` knows any others. They mark the header among title lines, and their cells settle the decimal mark.
    """
    names = set(map(header_words, expected)) - {""}
    notes: list[str] = []

    def is_expected(name: str) -> bool:
        return header_words(name) in names or (
            (len(name) > 1 or not name.isascii()) and not is_value(name) and also(name)
        )

    def recognized(cells: list[str]) -> int:
        return len({header_words(cell) for cell in cells[:1000] if is_expected(cell)})

    with ExitStack() as stack:
        with naming(path):
            sheets = [] if sheet is None else [str(sheet)]
            source = stack.enter_context(
                open_source(
                    path, recognized, notes, sheets=sheets, encoding=encoding, decimal=decimal, needs_header=True
                )
            )
            titles = [grid.name for grid in source.grids]
            if len(titles) > 1:
                raise ValueError(f"sheets {listing(titles)} could each hold the table; choose with {option('sheet')}")
            if sheet is None:
                source.note_choice(titles, notes)
            table = Table(os.fsdecode(path), source.grids[0], is_expected, decimal, notes)
        yield table
