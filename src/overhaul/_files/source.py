"""A file of any kind to a grid."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from overhaul._files.grid import Grid, Recognizer
from overhaul._files.messages import option
from overhaul._files.rows import text_grid
from overhaul._files.text import Text
from overhaul._files.workbook import SIGNATURES, sheet_grid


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
        signature = file.read(4)
        if signature.startswith(SIGNATURES):
            yield sheet_grid(file, sheet, recognized, needs_header, notes)
        elif signature.startswith(b"\x1f\x8b"):
            raise ValueError("this is a compressed file; unpack it first")
        elif sheet is not None:
            raise ValueError(f"this is text and not a workbook; leave out {option('sheet')}")
        else:
            yield text_grid(Text(file, encoding, notes), recognized, decimal, needs_header)
