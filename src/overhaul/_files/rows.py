"""Lines of text to a grid."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice

from overhaul._ext.runtime.splitting import split_plain
from overhaul._files.grid import (
    LONGEST_CELL,
    SAMPLE_LINES,
    Block,
    Grid,
    Rank,
    Recognizer,
    Row,
    block_rows,
    is_value,
    pack,
    possible_headers,
    trimmed,
)
from overhaul._files.text import LONGEST_LINE, Text

# Ways to split a line, in order of preference. The last two are columns lined up with tabs or spaces.
_WHOLE_LINE, _WIDE_GAPS, _ANY_GAP = "whole line", "wide gaps", "any gap"
_SPLITS = ("\t", ";", ",", "|", _WHOLE_LINE, _WIDE_GAPS, _ANY_GAP)
_WIDE_GAP = re.compile(r"\s*\t\s*|\s{2,}")
_SAMPLE_CHARACTERS, _BATCH_CHARACTERS = 1_000_000, 8_000_000
_Candidate = tuple[Rank, int, int, str]
"""A possible header: its rank, the negated places of its split and its row, and the split."""
_RULE = re.compile(r"[\s|+:]*[-=_]{3}[-=_\s|+:]*|```[a-z]*\s*")  # a ruled line, or a Markdown fence


def text_grid(text: Text, recognized: Recognizer, decimal: str | None, needs_header: bool) -> Grid:
    """Find the delimiter and the header from the first lines."""
    sample = text.lines().take(SAMPLE_LINES, _SAMPLE_CHARACTERS)[0].split("\n")[:-1]
    if re.match(r"\s*<(\?xml|!doctype|html|table)", "".join(sample[:5]), re.IGNORECASE):
        raise ValueError("this is a web page or XML; open it in a spreadsheet, and save it as xlsx or CSV")
    splits: tuple[str, ...] = _SPLITS
    if sample and (declared := re.fullmatch(r'"?sep=([^\w"])"?\s*', sample[0], re.IGNORECASE)):
        sample[0], splits = "", (declared[1],)
    samples = {split: _sample_rows(sample, split) for split in splits}
    if not any(line.strip() for line in sample):
        raise ValueError("the file is empty" if len(sample) < SAMPLE_LINES else "the file starts with empty lines")

    candidates = [
        (rank, -splits.index(split), -index, split)
        for split, rows in samples.items()
        for index, rank in possible_headers(rows, split == _WHOLE_LINE, recognized)
    ]
    if candidates := _not_records(candidates, samples):
        _, _, index, split = max(candidates)
        *above, (start, header) = samples[split][: 1 - index]
        width = len(header)
    else:
        split = max(splits, key=lambda split: _rank_without_header(samples[split], split, decimal, needs_header))
        above, start = [], 1 + (splits != _SPLITS)
        width = len(samples[split][0][1]) if samples[split] else 1
        if needs_header and samples[split] and not any(map(is_value, samples[split][0][1])):
            start, header = samples[split][0]
        else:
            header = []
    blocks = partial(_blocks, text, split, start, width, header or None)
    aligned = split in (_WIDE_GAPS, _ANY_GAP)
    exceeds = partial(_exceeds, text, len(above) + bool(header))
    return Grid(header or None, above, width, split, aligned, blocks, text.progress, exceeds)


def _exceeds(text: Text, others: int, rows: int) -> bool:
    return text.has_more_lines(rows + others)


def _not_records(candidates: list[_Candidate], samples: dict[str, list[Row]]) -> list[_Candidate]:
    """Leave out the lines that another delimiter shows to be records, whose free text only looks like a header."""
    records: dict[int, str] = {}
    for split in samples.keys() - {_WHOLE_LINE, _ANY_GAP}:
        own = [candidate for candidate in candidates if candidate[3] == split]
        if own and (best := max(own))[0][3] >= 0.8:
            (_, header), *below = samples[split][-best[2] :]
            records |= {line: split for line, cells in below if len(cells) == len(header) and any(map(is_value, cells))}
    return [found for found in candidates if records.get(samples[found[3]][-found[2]][0], found[3]) == found[3]]


def _rank_without_header(rows: list[Row], split: str, decimal: str | None, any_text: bool) -> int:
    if not rows or split == decimal or (len(rows[0][1]) == 1) != (split == _WHOLE_LINE):
        return -1
    return sum(len(cells) == len(rows[0][1]) and (any_text or any(map(is_value, cells))) for _, cells in rows)


def _sample_rows(sample: list[str], split: str) -> list[Row]:
    """The rows up to the first fault in quoting, which is reported later if this way of splitting is chosen."""
    rows: list[Row] = []
    with suppress(ValueError):
        _split(sample, (), 1, split, rows)
    return trimmed(rows)


def _blocks(text: Text, split: str, number: int, width: int, header: list[str] | None, size: int) -> Iterator[Block]:
    lines = text.lines()
    for _ in islice(lines, number - 1):
        pass
    if header:
        number = _split(islice(lines, 1), lines, number, split, [])
    while True:
        batch, count = lines.take(block_rows(size, width), _BATCH_CHARACTERS)
        if not count:
            return
        if columns := split_plain(batch, count, "\n" if split == _WHOLE_LINE else split, width, header, LONGEST_CELL):
            yield Block(range(number, number + count), columns)
            number += count
        else:
            rows: list[Row] = []
            number = _split(batch.split("\n")[:-1], lines, number, split, rows)
            yield pack(rows, width, header)


def _split(batch: Iterable[str], more: Iterable[str], number: int, split: str, rows: list[Row]) -> int:
    """Add to `rows` those that start in `batch`, and return the next line's number. A quote may run on into `more`."""
    lines = iter(batch)
    for line in lines:
        taken = 1
        if split in (_WHOLE_LINE, _WIDE_GAPS):
            cells = _WIDE_GAP.split(line.strip()) if split == _WIDE_GAPS else [line]
            if '"' in line:
                cells = list(map(_unquoted, cells))
        elif '"' in line:
            cells, taken = _split_quoted(line, chain(lines, more), number, split)
        else:
            cells = line.split() if split in (_ANY_GAP, " ") else line.split(split)
        joined = "".join(cells).strip()
        if joined and not (joined[0] in "-=_|:+`" and _RULE.fullmatch(joined) and _RULE.search(line)):
            rows.append((number, cells))
        number += taken
    return number


def _unquoted(cell: str) -> str:
    bare = cell.strip()
    return bare[1:-1].replace('""', '"') if len(bare) > 1 and bare[0] == '"' == bare[-1] else cell


def _split_quoted(line: str, more: Iterator[str], number: int, split: str) -> tuple[list[str], int]:
    """The cells of one row, and how many lines it took."""
    lines: Iterator[str] = _one_row(line, more, number)
    if split in (_ANY_GAP, " "):
        lines, split, padded = (line.replace("\t", " ").strip() for line in lines), " ", True
    else:
        # Space around quotes is harmless, but strict quoting would refuse it.
        mark = re.escape(split)
        padded = ' "' in line and bool(re.search(f'(?:^|{mark}) +"(?!{mark}|$)', line))
        if '" ' in line and not padded:
            with suppress(csv.Error):  # the space after a mark of inches belongs to the cell
                return next(csv.reader([line], delimiter=split, strict=True)), 1
        lines = (re.sub(f'(?<!")("(?:"")*) +(?={mark}|$)', _unpadded, line) if '" ' in line else line for line in lines)
    reader = csv.reader((line + "\n" for line in lines), delimiter=split, skipinitialspace=padded, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        raise ValueError(
            f"line {number} has a quotation mark out of place, or a cell longer than {LONGEST_CELL:,} characters"
        ) from None


def _one_row(line: str, more: Iterator[str], number: int) -> Iterator[str]:
    """The lines that a row asks for, as long as their total is one that a line may have."""
    length = 0
    for part in chain([line], more):
        if (length := length + len(part) + 1) > LONGEST_LINE + 1:
            raise ValueError(f"the row at line {number} is longer than {LONGEST_LINE:,} characters")
        yield part


def _unpadded(match: re.Match[str]) -> str:
    opens = match.start() == 0 or match.string[match.start() - 1] in "\t;,|"
    return match[0] if opens else match[1]
