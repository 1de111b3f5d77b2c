"""A pandas frame or a Parquet file to a grid. Neither pandas nor pyarrow is imported until its data are given."""

import datetime
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from numbers import Integral, Real
from typing import IO, Any

import numpy as np

from overhaul._files.cells import Stored, stored
from overhaul._files.grid import LONGEST_CELL, Block, Grid, block_rows
from overhaul._files.messages import quote

PARQUET_SIGNATURE = b"PAR1\x15"
"""The magic word, and the first byte of the structure after it, which no header in text has."""
_LARGEST_GROUP = 2_000_000_000


def is_frame(table: Any, module: str = "pandas") -> bool:
    return module in sys.modules and isinstance(table, sys.modules[module].DataFrame)


def _text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, Integral):
        return Stored(value)
    if isinstance(value, Real | Decimal):
        return stored(float(value)) if value == value else ""
    if isinstance(value, datetime.timedelta) and value >= datetime.timedelta():
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{min(seconds, 59.999999):09.6f}".removesuffix(".000000")
    return str(value)


def _texts(name: str, values: list[Any]) -> list[str]:
    cells = list(map(_text, values))
    if max(map(len, cells), default=0) > LONGEST_CELL:
        raise ValueError(f"column {quote(name)} has a cell longer than {LONGEST_CELL:,} characters")
    return cells


def _block(first: int, columns: list[list[str]]) -> Block:
    """Rows with nothing in them are left out, as they are in text."""
    lines = range(first, first + len(columns[0]))
    if any(map(all, columns)):
        return Block(lines, columns)
    rows = [row for row, cells in enumerate(zip(*columns, strict=True)) if any(cells)]
    return Block([lines[row] for row in rows], [[cells[row] for row in rows] for cells in columns])


def frame_grid(frame: Any) -> Grid:
    """An index that has a name is a column too. Rows are counted from 1."""
    levels = [level for level, name in enumerate(frame.index.names) if name is not None and name not in frame.columns]
    series = [frame.index.get_level_values(level).to_series() for level in levels]
    series += [frame.iloc[:, index] for index in range(frame.shape[1])]
    header = [" ".join(map(str, x.name)) if isinstance(x.name, tuple) else str(x.name) for x in series]
    if not header:
        raise ValueError("there are no columns")

    def cells(name: str, part: Any) -> list[str]:
        values = zip(part.tolist(), part.isna().tolist(), strict=True)
        return _texts(name, [None if missing else value for value, missing in values])

    def blocks(size: int) -> Iterator[Block]:
        size = block_rows(size, len(header))
        for start in range(0, len(frame), size):
            parts = (column.iloc[start : start + size] for column in series)
            yield _block(start + 1, list(map(cells, header, parts)))

    names = [name.strip() for name in header]
    return Grid(names, [], len(names), "", False, blocks, lambda: 1.0, len(frame).__gt__, place="row")


def parquet_grid(file: IO[bytes]) -> Grid:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise ValueError("reading Parquet needs pyarrow: pip install pyarrow") from None

    @contextmanager
    def checked() -> Iterator[None]:
        try:
            yield
        except (pyarrow.ArrowException, OSError, OverflowError, UnicodeError, KeyError) as error:
            raise ValueError(f"the Parquet file is damaged ({quote(str(error))}); save it again, or as CSV") from None

    with checked():
        metadata = parquet.read_metadata(file)
        schema = metadata.schema.to_arrow_schema()
        sizes = [metadata.row_group(index).total_byte_size for index in range(metadata.num_row_groups)]
        # A text that fills many rows is then unpacked once.
        texts = [field.name for field in schema if "string" in str(field.type) and not field.type.num_fields]
        source = parquet.ParquetFile(file, metadata=metadata, read_dictionary=texts, buffer_size=1 << 20)
    if max(sizes, default=0) > _LARGEST_GROUP:
        raise ValueError(
            f"a group of rows unpacks to more than {_LARGEST_GROUP // 10**9} GB; save it in smaller groups"
        )
    kept = [index for index, name in enumerate(schema.names) if not name.startswith("__index_level_")]
    header, done = [schema.names[index].strip() for index in kept], 0
    if not header:
        raise ValueError("there are no columns")

    def cells(name: str, array: Any) -> list[str]:
        if pyarrow.types.is_dictionary(array.type):
            places, order = np.unique(array.indices.fill_null(-1).to_numpy(), return_inverse=True)
            found = [""] * int(places[0] < 0) + cells(name, array.dictionary.take(places[places >= 0]))
            return [found[place] for place in order.tolist()]
        if getattr(array.type, "unit", "") == "ns" and not pyarrow.types.is_time(array.type):
            is_span = pyarrow.types.is_duration(array.type)  # Python's own types stop at microseconds
            array = array.cast(pyarrow.duration("us") if is_span else pyarrow.timestamp("us", array.type.tz), False)
        return _texts(name, array.to_pylist())

    def blocks(size: int) -> Iterator[Block]:
        nonlocal done
        done = 0
        with checked():
            for batch in source.iter_batches(block_rows(size, len(header)), use_threads=False):
                if batch.num_rows:
                    block = _block(done + 1, list(map(cells, header, map(batch.column, kept))))
                    done += batch.num_rows
                    yield block

    rows = metadata.num_rows
    return Grid(header, [], len(header), "", False, blocks, lambda: done / max(rows, 1), rows.__gt__, place="row")
