"""Bytes to lines of text."""

import codecs
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from overhaul.data._messages import option

LONGEST_LINE = 1_000_000

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")


@contextmanager
def open_lines(path: str | os.PathLike[str], encoding: str | None, notes: list[str]) -> Iterator[Iterator[str]]:
    """Stream the lines of a text file, each ending in a plain newline. A guessed code page is added to `notes`."""
    with open(os.fspath(path), "rb") as file:
        source = file if file.seekable() else io.BytesIO(file.read())
        name = encoding or _detect_encoding(source, notes)
        try:
            text = io.TextIOWrapper(source, encoding=name, errors="surrogateescape")
        except LookupError:
            raise ValueError(f"encoding must name a text encoding, such as 'cp1252', not {name!r}") from None
        with text:
            yield _lines(text, name)


def _detect_encoding(source: BinaryIO, notes: list[str]) -> str:
    head = source.read(4096)
    source.seek(0)
    if head.startswith(_SIGNATURES):
        raise ValueError("this is a workbook or an archive, not text; save the records as CSV")
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if even or odd or _is_utf8(source):
        return "utf-8"
    notes.append(f"The file is not UTF-8 and was read as cp1252; if names look wrong, give {option('encoding')}.")
    return "cp1252"


def _is_utf8(source: BinaryIO) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while chunk := source.read(1 << 20):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    finally:
        source.seek(0)
    return True


def _lines(text: io.TextIOWrapper, encoding: str) -> Iterator[str]:
    number = 1
    try:
        while line := text.readline(LONGEST_LINE + 1):
            if "\0" in line:
                raise ValueError(f"line {number} holds binary data; if the file is text, give {option('encoding')}")
            if len(line) > LONGEST_LINE:
                raise ValueError(f"line {number} is longer than {LONGEST_LINE:,} characters")
            if not line.isascii():
                line.encode()  # bytes that did not decode fail here, where their line is known
                line = line.lstrip("\ufeff")
            if line != "\x1a":  # the end-of-file mark of DOS
                yield line
            number += 1
    except UnicodeEncodeError:
        raise ValueError(f"line {number} is not {encoding} text; give {option('encoding')}") from None
    except UnicodeError:
        raise ValueError(f"the file is not {encoding} text; give {option('encoding')}") from None
