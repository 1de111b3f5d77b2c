"""Rows as CSV or JSON, a chunk at a time.

The work is done by column, which is several times faster than the csv and json modules, which look at each row.
"""

import io
import re
from collections.abc import Mapping, Sequence
from json.encoder import encode_basestring_ascii
from typing import Any, TextIO, TypeAlias

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array
from overhaul._ext.runtime.decimals import reprs
from overhaul._ext.runtime.joining import Joiner
from overhaul.cli._output import printable

Output: TypeAlias = Array | Sequence[str]

_SURROGATE = 0xED  # the first byte of one, and of some Korean syllables
_FORMULA = re.compile(r"[\t\r]|\s*+[=+\-@＝＋－＠]")
_HARMLESS = re.compile(r" *+[-+](?:[.,]?\d[\d.,' \u00a0\u202f]*+(?:[eE][-+]?\d++)?%?|-*+) *+")


def _is_formula(cell: str) -> bool:
    return bool(_FORMULA.match(cell)) and not _HARMLESS.fullmatch(cell)


class CsvWriter:
    """Input cells stay as written, except that a formula gets a leading apostrophe."""

    def __init__(self, file: TextIO, header: Sequence[str], delimiter: str = ",") -> None:
        self._file, self._terminal = file, file.isatty()
        self._takes_bytes = False
        if isinstance(file, io.TextIOWrapper) and not self._terminal:
            file.reconfigure(encoding="utf-8", errors="backslashreplace", newline="")  # whatever the locale
            self._takes_bytes = True
        self._joiner = Joiner(delimiter, None if self._terminal else _is_formula)
        self._write([[title] for title in header])

    def write(self, cells: Sequence[Sequence[str]], numbers: Mapping[int, Array], results: Sequence[Output]) -> None:
        """Write rows from their input cells, the values of those that were read as numbers, and their results."""
        self._write([*cells, *(_aligned(x) if isinstance(x, np.ndarray) else x for x in results)])

    def _write(self, columns: Sequence[Output]) -> None:
        if self._terminal:
            columns = [x if isinstance(x, np.ndarray) else list(map(_for_terminal, x)) for x in columns]
        rows = self._joiner.join(columns)
        if self._takes_bytes and _SURROGATE not in rows:
            self._file.flush()
            self._file.buffer.write(rows)
        else:
            self._file.write(rows.decode(errors="surrogatepass"))

    def close(self) -> None:
        self._file.flush()


def _for_terminal(cell: str) -> str:
    return "'" * _is_formula(cell) + (cell if cell.isprintable() else printable(cell))


class JsonWriter:
    """A list with an object on each line. A cell that was read as a number is one, and any other is text."""

    def __init__(self, file: TextIO, header: Sequence[str]) -> None:
        self._file, self._before = file, "\n"
        keys = (encode_basestring_ascii(key).replace("%", "%%") for key in _distinct(header))
        self._template = "  {" + ", ".join(f"{key}: %s" for key in keys) + "}"
        file.write("[")

    def write(self, cells: Sequence[Sequence[str]], numbers: Mapping[int, Array], results: Sequence[Output]) -> None:
        columns = [
            _read_numbers(numbers[index], column) if index in numbers else map(encode_basestring_ascii, column)
            for index, column in enumerate(cells)
        ]
        for x in results:
            columns.append(
                _floats(x, ~np.isfinite(x), "null") if isinstance(x, np.ndarray) else map(encode_basestring_ascii, x)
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


def _aligned(values: Array) -> Array:
    return np.require(values, float, ["C", "A"])  # arrays from a cluster may be unaligned


def _floats(values: Array, missing: NDArray[np.bool_], blank: str) -> list[str]:
    texts = reprs(_aligned(values))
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
