"""A file of any kind to a grid."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from overhaul.data._grid import Grid, Recognizer
from overhaul.data._rows import text_grid
from overhaul.data._text import Text


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before the message of a `ValueError`."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{os.fsdecode(path)}: {error}") from None


@contextmanager
def open_grid(
    path: str | os.PathLike[str],
    recognized: Recognizer,
    notes: list[str],
    *,
    sheet: str | int | None,
    encoding: str | None,
    decimal: str | None,
    needs_header: bool = False,
) -> Iterator[Grid]:
    """Open text or a workbook, told apart by content. What was guessed or skipped is added to `notes`."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(open(os.fspath(path), "rb"))
        if not file.seekable():  # a pipe, which cannot be read twice
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
            file.seek(0)
        if file.read(4).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
            raise ValueError("this is a workbook or an archive, not text; save it as CSV")
        yield text_grid(Text(file, encoding, notes), recognized, decimal, needs_header)
