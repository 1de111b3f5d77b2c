"""Lines of text to a header and a stream of numbered rows."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from overhaul.data._cells import is_number
from overhaul.data._messages import counted

Row = tuple[int, list[str]]
"""The number of a row's first line, and its cells without the space around them."""

_SAMPLE_LINES = 200
_ROWS_JUDGED = 30

# Ways to split a line, in order of preference. The last two are columns lined up with tabs or spaces.
_WHOLE_LINE, _WIDE_GAPS, _ANY_GAP = "whole line", "wide gaps", "any gap"
_SPLITS = ("\t", ";", ",", "|", _WHOLE_LINE, _WIDE_GAPS, _ANY_GAP)
_WIDE_GAP = re.compile(r"\s*\t\s*|\s{2,}")
_RULE = re.compile(r"[\s|+:]*[-=_]{3}[-=_\s|+:]*|```[a-z]*\s*")  # a ruled line, or a Markdown fence


@dataclass(frozen=True)
class Table:
    header: list[str] | None
    above: list[Row]
    """Rows above the header, such as a title."""
    rows: Iterator[Row]
    """The other rows that are not empty. None is wider than the header; some may be narrower."""
    width: int
    delimiter: str


def read_table(lines: Iterator[str], recognized: Callable[[list[str]], int], decimal: str | None) -> Table:
    """Find the delimiter and the header from the first lines, and stream the rest.

    `recognized` counts the cells of a row that name a column which the caller wants.
    """
    sample = list(islice(lines, _SAMPLE_LINES))
    splits: tuple[str, ...] = _SPLITS
    if sample and (declared := re.fullmatch(r'"?sep=([^\w"\n])"?\s*', sample[0], re.IGNORECASE)):
        sample[0], splits = "\n", (declared[1],)
    samples = {split: _sample_rows(sample, split) for split in splits}
    if not any(line.strip() for line in sample):
        raise ValueError("the file is empty" if len(sample) < _SAMPLE_LINES else "the file starts with empty lines")

    candidates = [
        (rank, -splits.index(split), -index, split)
        for split, rows in samples.items()
        for index, rank in _possible_headers(rows, split, recognized)
    ]
    if candidates:
        _, _, index, split = max(candidates)
        *above, (_, header) = islice(rows := _split(chain(sample, lines), split), 1 - index)
        return Table(header, above, _no_wider(rows, len(header), split), len(header), split)

    split = max(splits, key=lambda split: _rank_without_header(samples[split], split, decimal))
    width = len(samples[split][0][1]) if samples[split] else 1
    return Table(None, [], _no_wider(_split(chain(sample, lines), split), width, split), width, split)


def _possible_headers(
    rows: list[Row], split: str, recognized: Callable[[list[str]], int]
) -> Iterator[tuple[int, tuple[bool, bool, int, float]]]:
    """Rank each row that could be the header, by the names in it and by how well the rows below line up with it."""
    numeric = [any(map(is_number, cells)) for _, cells in rows]
    for index, (_, cells) in enumerate(rows):
        if (len(cells) == 1) != (split == _WHOLE_LINE) or any(cells == earlier for _, earlier in rows[:index]):
            continue
        # Text that starts like a number is more likely a mistyped record than a name.
        if len(cells) == 1 and re.search(r"^\W*\d|[,;\t|](?![^(]*\))", cells[0]):
            continue
        if numeric[index] and not any(re.search(r"[^\W\d]{2}", cell) for cell in cells):
            continue
        names = recognized(cells)
        if names == 0 and any(numeric[: index + 1]):
            continue
        below = range(index + 1, min(index + 1 + _ROWS_JUDGED, len(rows)))
        fitting = sum(numeric[i] and len(rows[i][1]) == len(cells) for i in below)
        if fitting or names:
            yield index, (fitting > 0, names > 0 and not numeric[index], names, fitting / max(len(below), 1))


def _rank_without_header(rows: list[Row], split: str, decimal: str | None) -> int:
    if not rows or split == decimal or (len(rows[0][1]) == 1) != (split == _WHOLE_LINE):
        return -1
    return sum(len(cells) == len(rows[0][1]) and any(map(is_number, cells)) for _, cells in rows)


def _sample_rows(sample: list[str], split: str) -> list[Row]:
    """The rows up to the first fault in quoting, which is reported later if this way of splitting is chosen."""
    rows: list[Row] = []
    try:
        rows.extend(_split(sample, split))
    except ValueError:
        return rows
    return rows


def _split(lines: Iterable[str], split: str) -> Iterator[Row]:
    if split in (_WHOLE_LINE, _WIDE_GAPS):
        for number, line in enumerate(lines, 1):
            if line.strip() and not _RULE.fullmatch(line):
                cells = _WIDE_GAP.split(line.strip()) if split == _WIDE_GAPS else [line.strip()]
                yield number, [cell[1:-1].strip() if cell[0] == '"' == cell[-1] else cell for cell in cells]
        return
    if split == _ANY_GAP:
        lines, split = (line.replace("\t", " ").strip() for line in lines), " "
    # Space after a closing quote is harmless, but strict quoting would refuse it.
    padding = re.compile(f'" +(?={re.escape(split)}|$)')
    reader = csv.reader(
        (padding.sub('"', line) if '" ' in line and split != " " else line for line in lines),
        delimiter=split,
        skipinitialspace=True,
        strict=True,
    )
    number = 1
    try:
        for raw in reader:
            cells = list(map(str.strip, raw))
            joined = "".join(cells)
            if joined and not (joined[0] in "-=_:+`" and _RULE.fullmatch(joined)):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"line {number} has a quotation mark out of place, or a huge cell ({error})") from None


def _no_wider(rows: Iterator[Row], width: int, split: str) -> Iterator[Row]:
    for number, cells in rows:
        if len(cells) != width:
            aligned = split in (_WIDE_GAPS, _ANY_GAP)  # where a gap hides which cell is missing
            if aligned or any(cells[width:]):
                hint = "; a cell with a comma in it needs quotes"
                raise ValueError(
                    f"line {number} has {counted(len(cells), 'cell')}, but the table has {counted(width, 'column')}"
                    + (hint if split == "," else "")
                )
            del cells[width:]
        yield number, cells
