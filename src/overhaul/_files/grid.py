"""The shape that text files and sheets share: a header, and blocks of cells under it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from overhaul._core import counted
from overhaul._files.ages import is_age
from overhaul._files.cells import Column
from overhaul._files.dates import looks_like_date
from overhaul._files.messages import listing
from overhaul._files.phrases import is_missing
from overhaul._files.units import unit_named

LONGEST_CELL = 100_000
MOST_COLUMNS = 16_384
SAMPLE_LINES = 200
_ROWS_JUDGED = 30
_BLOCK_CELLS = 2_000_000

Row = tuple[int, list[str]]
"""The number of a row's first line, and its cells."""

Recognizer = Callable[[list[str]], int]
"""Counts the cells of a row that name a column which the caller wants."""

Rank = tuple[bool, bool, int, float]


@dataclass(frozen=True)
class Block:
    lines: Sequence[int]
    columns: Sequence[Sequence[str]]
    widths: dict[int, int] = field(default_factory=dict)
    """The true number of cells in each row that was padded or cut to fit."""
    repeats: int = 0
    """How many repeats of the header were left out."""


@dataclass(frozen=True, eq=False)
class Grid:
    header: list[str] | None
    above: list[Row]
    """Rows above the header, such as a title."""
    width: int
    delimiter: str
    """Empty for a sheet."""
    aligned: bool
    """Columns are told apart by gaps, which hide where a cell is missing."""
    blocks: Callable[[int], Iterator[Block]]
    """Streams the rows that are not empty, from the start, at most so many at a time."""
    progress: Callable[[], float]
    exceeds: Callable[[int], bool] = lambda rows: False
    """Whether there are more rows than this, where that can be seen without holding them."""
    place: str = "line"
    """What the numbers in `Block.lines` count."""
    name: str = ""
    """That of a sheet."""
    day_zero: int = Column.day_zero

    def __post_init__(self) -> None:
        if self.width > MOST_COLUMNS:
            raise ValueError(f"the table has {self.width:,} columns; the limit is {MOST_COLUMNS:,}")

    def misfit(self, line: int, width: int) -> str:
        hint = "; a cell with a comma in it needs quotes" if self.delimiter == "," and width > self.width else ""
        return (
            f"{self.place} {line} has {counted(width, 'cell')}, but the table has {counted(self.width, 'column')}{hint}"
        )

    def check_above(self, positions: Sequence[int]) -> None:
        """Refuse a row above the header that has values in all of these columns."""
        for line, cells in self.above:
            if positions and len(cells) == self.width and all(is_value(cells[i]) for i in positions):
                raise ValueError(f"line {line} looks like a record, but stands above the header")


@dataclass(frozen=True)
class Source:
    """The tables of a file. Only a workbook can have several."""

    grids: list[Grid]
    """Those that were asked for, or that may be what the caller wants."""
    others: Sequence[Grid] = ()
    """Sheets with cells, but with no known header."""
    names: Sequence[str] = ()
    """Of every sheet."""

    def note_choice(self, read: Sequence[str], notes: list[str]) -> None:
        if others := [name for name in self.names if name not in read]:
            notes.append(f"Read sheet{'s' * (len(read) > 1)} {listing(read)}, and not {listing(others)}.")


def is_value(cell: str) -> bool:
    return is_age(cell) or looks_like_date(cell)


def is_unit_row(cells: Sequence[str]) -> bool:
    """Whether a row holds units, as one under a header may, and no record."""
    filled = [cell for cell in cells if not is_missing(cell)]
    return any(unit_named(cell) or "=" in cell for cell in filled) and not any(
        is_value(cell) and not unit_named(cell) for cell in filled
    )


def block_rows(size: int, width: int) -> int:
    return max(1, min(size, _BLOCK_CELLS // width))


def trimmed(rows: Iterable[Row]) -> list[Row]:
    return [(line, [cell.strip() for cell in cells]) for line, cells in rows]


def pack(rows: Iterable[Row], width: int, header: list[str] | None) -> Block:
    """Turn rows into columns, one row at a time."""
    lines: list[int] = []
    flat: list[str] = []
    widths: dict[int, int] = {}
    repeats = 0
    for line, cells in rows:
        if max(map(len, cells)) > LONGEST_CELL:
            raise ValueError(f"line {line} has a cell longer than {LONGEST_CELL:,} characters")
        if header and cells[0].strip() == header[0] and [cell.strip() for cell in cells] == header:
            repeats += 1
            continue
        if len(cells) != width:
            if len(cells) < width or "".join(cells[width:]).strip():
                widths[len(lines)] = len(cells)
            cells = cells[:width] + [""] * (width - len(cells))
        lines.append(line)
        flat += cells
    return Block(lines, [flat[i::width] for i in range(width)], widths, repeats)


def possible_headers(rows: list[Row], single: bool, recognized: Recognizer) -> Iterator[tuple[int, Rank]]:
    """Rank each row that could be the header, by the names in it and by how well the rows below line up with it."""
    numeric = [any(map(is_value, cells[:1000])) for _, cells in rows]
    full_widths = set()
    for index, (_, cells) in enumerate(rows):
        if (len(cells) == 1) != single or any(cells == earlier for _, earlier in rows[:index]):
            continue
        if single and not _may_head_one_column(cells[0][:200], rows[index + 1 :], recognized):
            continue
        if numeric[index] and not any(re.search(r"[^\W\d]{2}", cell) for cell in cells):
            continue
        below = range(index + 1, min(index + 1 + _ROWS_JUDGED, len(rows)))
        if below and not numeric[below[0]] and is_unit_row(rows[below[0]][1][:1000]):
            below = below[1:]
        names = recognized(cells)
        # A record may hold a word such as "hours" or "failed", but only a header has it above numbers.
        if names and below and (any(numeric[: index + 1]) or len(cells) in full_widths):
            under = (rows[i][1] for i in below if numeric[i])
            places = {place for row in islice(under, 5) for place, cell in enumerate(row[:1000]) if is_value(cell)}
            if places and not recognized([cell for place, cell in enumerate(cells) if place in places]):
                names = 0 if numeric[index] or len(cells) in full_widths else names
        # Under a full row of names, a row with no known name is a record that lacks its numbers.
        if names == 0 and (any(numeric[: index + 1]) or len(cells) in full_widths):
            continue
        if all(cells) and not single:
            full_widths.add(len(cells))
        fitting = sum(numeric[i] and _fits(rows[i][1], len(cells)) for i in below)
        if fitting or names:
            yield index, (fitting > 0, names > 0 and not numeric[index], names, fitting / max(len(below), 1))


def _may_head_one_column(name: str, below: list[Row], recognized: Recognizer) -> bool:
    if re.match(r"\W*\d", name):  # more likely a mistyped record than a name
        return False
    if not re.search(r"[,;\t|](?![^(]*\))", name):
        return True
    # "Life, h" is one name if no line below has a comma.
    plain = all("," not in cells[0] and is_age(cells[0]) for _, cells in below)
    return plain and ", " in name and recognized(name.split(", ")) < 2


def _fits(cells: list[str], width: int) -> bool:
    return len(cells) >= width and not any(cells[width:])
