"""A file of any kind, or a frame, to its grids."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from overhaul._files.frames import PARQUET_SIGNATURE, frame_grid, is_frame, parquet_grid
from overhaul._files.grid import Recognizer, Source
from overhaul._files.messages import LogError, option
from overhaul._files.rows import text_grid
from overhaul._files.text import Text

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@contextmanager
def naming(path: Any) -> Iterator[None]:
    """Put the file's name before the message of a `ValueError`."""
    try:
        yield
    except ValueError as error:
        message = f"{'the frame' if is_frame(path) else os.fsdecode(path)}: {error}"
        if isinstance(error, LogError):
            raise LogError(message, error.unit_column, error.kind) from None
        raise ValueError(message) from None


@contextmanager
def open_source(
    path: Any,
    recognized: Recognizer,
    notes: list[str],
    *,
    sheets: list[str],
    encoding: str | None,
    decimal: str | None,
    needs_header: bool = False,
) -> Iterator[Source]:
    """Open text, a workbook or Parquet, told apart by content. What was guessed or skipped is added to `notes`."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    no_sheets = ValueError(f"this is not a workbook; leave out {option('sheet')}")
    if is_frame(path):
        if sheets:
            raise no_sheets
        yield Source([frame_grid(path)])
        return
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(open(os.fspath(path), "rb"))
        if not file.seekable():  # a pipe, which cannot be read twice
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
            file.seek(0)
        signature = file.read(5)
        if signature.startswith(_WORKBOOK_SIGNATURES):
            from overhaul._files.workbook import open_workbook

            yield open_workbook(file, sheets, recognized, needs_header, notes)
        elif signature.startswith(b"\x1f\x8b"):
            raise ValueError("this is a compressed file; unpack it first")
        elif sheets:
            raise no_sheets
        elif signature == PARQUET_SIGNATURE:
            yield Source([parquet_grid(file)])
        else:
            yield Source([text_grid(Text(file, encoding, notes), recognized, decimal, needs_header)])
