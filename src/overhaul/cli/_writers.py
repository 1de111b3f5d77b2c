"""Rows as CSV or JSON, a chunk at a time.

The work is done by column: one search of a column's joined text shows that none of its cells needs care, which is
several times faster than the csv and json modules, which look at each row.
"""

import io
import re
from collections.abc import Mapping, Sequence
from json.encoder import encode_basestring_ascii
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array
from overhaul._ext.runtime.decimals import reprs
from overhaul.cli._output import printable

_FORMULA_START = r"[\t\r]|\s*+[=+\-@＝＋－＠]"
_FORMULA = re.compile(_FORMULA_START)
_ANY_FORMULA = re.compile(f"\0(?:{_FORMULA_START})")
_HARMLESS = re.compile(r" *+[-+](?:[.,]?\d[\d.,' \u00a0\u202f]*+(?:[eE][-+]?\d++)?%?|-*+) *+")
# A spreadsheet may split at a semicolon or a tab, which would let a formula start within a cell.
_SEPARATORS = '",;\t\r\n'
_SEPARATOR = re.compile(f"[{_SEPARATORS}]")


class CsvWriter:
    """Input cells stay as written, except that a formula gets a leading apostrophe."""

    def __init__(self, file: TextIO, header: Sequence[str], delimiter: str = ",") -> None:
        self._file, self._terminal, self._delimiter = file, file.isatty(), delimiter
        if isinstance(file, io.TextIOWrapper) and not self._terminal:
            file.reconfigure(encoding="utf-8", errors="backslashreplace", newline="")  # whatever the locale
        file.write(delimiter.join(self._texts(header)) + "\n")

    def write(self, cells: Sequence[Sequence[str]], numbers: Mapping[int, Array], results: list[NDArray[Any]]) -> None:
        """Write rows from their input cells, the values of those that were read as numbers, and their results."""
        columns = [self._texts(column) for column in cells]
        columns += [self._texts(x.tolist()) if x.dtype == object else _floats(x, np.isnan(x), "") for x in results]
        self._file.write("\n".join(map(self._delimiter.join, zip(*columns, strict=True))) + "\n")

    def close(self) -> None:
        self._file.flush()

    def _texts(self, cells: Sequence[str]) -> Sequence[str]:
        joined = "\0" + "\0".join(cells)
        if (not joined.isascii() or any(map(joined.__contains__, "=+-@\t\r"))) and _ANY_FORMULA.search(joined):
            cells = [f"'{cell}" if _FORMULA.match(cell) and not _HARMLESS.fullmatch(cell) else cell for cell in cells]
        if self._terminal:
            cells = [cell if cell.isprintable() else printable(cell) for cell in cells]
        if any(map(joined.__contains__, _SEPARATORS)):
            cells = ['"' + cell.replace('"', '""') + '"' if _SEPARATOR.search(cell) else cell for cell in cells]
        return cells


class JsonWriter:
    """A list with an object on each line. A cell that was read as a number is one, and any other is text."""

    def __init__(self, file: TextIO, header: Sequence[str]) -> None:
        self._file, self._before = file, "\n"
        keys = (encode_basestring_ascii(key).replace("%", "%%") for key in _distinct(header))
        self._template = "  {" + ", ".join(f"{key}: %s" for key in keys) + "}"
        file.write("[")

    def write(self, cells: Sequence[Sequence[str]], numbers: Mapping[int, Array], results: list[NDArray[Any]]) -> None:
        columns = [
            _read_numbers(numbers[index], column) if index in numbers else map(encode_basestring_ascii, column)
            for index, column in enumerate(cells)
        ]
        for x in results:
            columns.append(
                map(encode_basestring_ascii, x) if x.dtype == object else _floats(x, ~np.isfinite(x), "null")
            )
        self._file.write(self._before + ",\n".join(map(self._template.__mod__, zip(*columns, strict=True))))
        self._before = ",\n"

    def close(self) -> None:
        self._file.write("\n]\n")


def table_writer(form: str, file: TextIO, header: Sequence[str]) -> CsvWriter | JsonWriter:
    return JsonWriter(file, header) if form == "json" else CsvWriter(file, header, "\t" if form == "tsv" else ",")


def write_rows(form: str, rows: Sequence[Mapping[str, Any]], file: TextIO) -> None:
    """A few rows as CSV or TSV. A key that a row lacks is an empty cell."""
    header = list(dict.fromkeys(key for row in rows for key in row))
    writer = table_writer(form, file, header)
    writer.write(
        [["" if (cell := row.get(key)) is None or cell != cell else str(cell) for row in rows] for key in header],
        {},
        [],
    )
    writer.close()


def _floats(values: Array, missing: NDArray[np.bool_], blank: str) -> list[str]:
    texts = reprs(np.require(values, float, ["C", "A"]))  # arrays from a cluster may be unaligned
    for row in np.flatnonzero(missing).tolist():
        texts[row] = blank
    return texts


def _read_numbers(values: Array, cells: Sequence[str]) -> list[str]:
    texts = _floats(values, np.isinf(values), "null")
    for row in np.flatnonzero(np.isnan(values)).tolist():
        texts[row] = encode_basestring_ascii(cells[row]) if cells[row].strip() else "null"
    return texts


def _distinct(header: Sequence[str]) -> list[str]:
    """Keys for all the columns: a repeated name gets its column's number."""
    taken, keys = set(header), dict[str, None]()
    for number, name in enumerate(header, 1):
        if name in keys:
            while name in taken:
                name = f"{name}_{number}"
            taken.add(name)
        keys[name] = None
    return list(keys)
