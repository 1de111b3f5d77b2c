"""The sheets of an xlsx, xls or ods workbook to grids."""

import json
import math
import re
import sys
from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import IO, Any

from overhaul._files import workbook_process
from overhaul._files.cells import stored
from overhaul._files.grid import (
    SAMPLE_LINES,
    Block,
    Grid,
    Recognizer,
    Row,
    Source,
    block_rows,
    is_value,
    pack,
    possible_headers,
    trimmed,
)
from overhaul._files.isolation import run_reader
from overhaul._files.messages import listing, quote

_LARGEST_FILE = 100_000_000
_MOST_SECONDS = 120


def open_workbook(
    file: IO[bytes], wanted: list[str], recognized: Recognizer, needs_header: bool, notes: list[str]
) -> Source:
    """The sheets that are wanted, or the only one with cells, or those with a known header."""
    book = _load(file, wanted)
    if "absent" in book:
        raise ValueError(f"there is no sheet {quote(book['absent'])}; the sheets are {listing(book['names'])}")
    day_zero = date.fromisoformat(book["day_zero"]).toordinal()
    sheets = [_Sheet(recognized, **found) for found in book["sheets"]]
    if wanted and (empty := [sheet.name for sheet in sheets if not sheet.sample]):
        raise ValueError(f"sheet {quote(empty[0])} is empty")
    if not (sheets := [sheet for sheet in sheets if sheet.sample]):
        raise ValueError("every visible sheet is empty")
    likely = sheets if wanted else [sheet for sheet in sheets if sheet.is_known] or sheets
    notes += book["notes"]
    grids = {sheet.name: sheet.grid(needs_header, day_zero) for sheet in sheets}
    return Source([grids.pop(sheet.name) for sheet in likely], list(grids.values()), book["names"])


def _load(file: IO[bytes], wanted: list[str]) -> dict[str, Any]:
    if file.seek(0, 2) > _LARGEST_FILE:
        raise ValueError(f"the workbook is larger than {_LARGEST_FILE // 10**6} MB; save it as CSV")
    file.seek(0)
    request = json.dumps([list(map(str, sys.path)), wanted]).encode() + b"\n" + file.read()
    try:
        done = run_reader(request, _MOST_SECONDS)
    except TimeoutError:
        raise ValueError(f"the workbook was not read within {_MOST_SECONDS} seconds; save it as CSV") from None
    if done.failed:
        errors = done.errors.strip()
        # An ods sheet past calamine's own limit is reported as an unknown format.
        if re.search("memory allocation|MemoryError|limit exceeded|Cannot detect", errors):
            raise ValueError(
                f"the workbook is damaged, or a sheet spans more than {workbook_process.MOST_CELLS:,} cells; "
                "clear stray cells, or save it as CSV"
            )
        detail = errors.rpartition("\n")[2].split(": ", 1)[-1]
        raise ValueError(f"the workbook is damaged or has a password ({quote(detail)}); save it again, or as CSV")
    book: dict[str, Any] = json.loads(done.reply)
    if "refusal" in book:
        raise ValueError(book["refusal"])
    return book


class _Sheet:
    def __init__(
        self, recognized: Recognizer, name: str, first_line: int, rows: list[list[Any]], merged: list[list[int]]
    ) -> None:
        self.name, self._first_line, self._values = name, first_line, rows
        self._rows_read = 0
        for first, last, column in merged:
            # A label holds for each row that it spans. A number may be theirs together, so it must not be copied.
            value = rows[first][column]
            filler = "#MERGED" if not isinstance(value, str) or is_value(value.strip()) else value
            for row in rows[first + 1 : last + 1]:
                if row.count("") < len(row):
                    row[column] = filler
        self.sample = trimmed(islice(self._rows(0), SAMPLE_LINES))
        self._width = len(rows[0]) if rows else 0
        headers = possible_headers(self.sample, self._width == 1, recognized)
        self._best = max(headers, key=lambda header: header[1], default=None)
        self.is_known = self._best is not None and all(self._best[1][:2])

    def grid(self, needs_header: bool, day_zero: int) -> Grid:
        if self._best is None and (not needs_header or any(map(is_value, self.sample[0][1]))):
            above, header, start = self.sample[:0], None, 0
        else:
            *above, (line, header) = self.sample[: self._best[0] + 1 if self._best else 1]
            start = line - self._first_line + 1

        def blocks(size: int) -> Iterator[Block]:
            rows = self._rows(start)
            while batch := list(islice(rows, block_rows(size, self._width))):
                self._rows_read = batch[-1][0] - self._first_line + 1
                yield pack(batch, self._width, header)

        def progress() -> float:
            return self._rows_read / len(self._values)

        return Grid(header, above, self._width, "", False, blocks, progress, name=self.name, day_zero=day_zero)

    def _rows(self, start: int) -> Iterator[Row]:
        for line, values in enumerate(islice(self._values, start, None), self._first_line + start):
            if values.count("") < len(values):
                cells = [_text(value) for value in values]
                if "".join(cells).strip():
                    yield line, cells


def _text(value: str | float) -> str:
    return value if isinstance(value, str) else stored(value) if math.isfinite(value) else "#NUM!"
