"""Bytes to lines of text."""

import codecs
import io
from collections.abc import Iterator
from itertools import accumulate, chain
from typing import IO

from overhaul._files.messages import option

LONGEST_LINE = 1_000_000
_READ_SIZE = 1 << 16

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Text:
    """A text file that can be streamed any number of times. A guessed code page is added to `notes`."""

    def __init__(self, file: IO[bytes], encoding: str | None, notes: list[str]) -> None:
        self._file = file
        self._size = file.seek(0, io.SEEK_END)
        self._encoding = encoding or self._detect_encoding(notes)
        try:
            io.TextIOWrapper(io.BytesIO(), encoding=self._encoding)
        except LookupError:
            raise ValueError(f"encoding must name a text encoding, such as 'cp1252', not {encoding!r}") from None

    def lines(self) -> Iterator[str]:
        """The lines from the start of the file, without their endings."""
        return chain.from_iterable(self._batches())

    def has_more_lines(self, most: int) -> bool:
        """Whether more than so many lines are not empty."""
        if self._size < 2 * most:
            return False
        totals = accumulate(len(lines) - lines.count("") for lines in self._batches())
        return any(total > most for total in totals)

    def progress(self) -> float:
        return min(self._file.tell() / max(self._size, 1), 1.0)

    def _bytes(self) -> Iterator[bytes]:
        for position in range(0, self._size, _READ_SIZE):
            self._file.seek(position)
            yield self._file.read(_READ_SIZE)

    def _decoded(self, encoding: str, errors: str) -> Iterator[str]:
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), translate=True)
        yield from map(decoder.decode, self._bytes())
        yield decoder.decode(b"", final=True)

    def _detect_encoding(self, notes: list[str]) -> str:
        head = next(self._bytes(), b"")[:4096]
        for mark, name in _MARKS:
            if head.startswith(mark):
                return name
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
            return "utf-16-be" if even > odd else "utf-16-le"
        if even or odd or self._is_utf8():
            return "utf-8"
        name = "cp949" if self._is_korean() else "cp1252"
        notes.append(f"The file is not UTF-8 and was read as {name}; if names look wrong, give {option('encoding')}.")
        return name

    def _is_utf8(self) -> bool:
        try:
            for _ in self._decoded("utf-8", "strict"):
                pass
        except UnicodeDecodeError:
            return False
        return True

    def _is_korean(self) -> bool:
        """Western text may decode as cp949 too, but into rare syllables: an accented letter joined to a plain one."""
        common = total = 0
        try:
            for text in self._decoded("cp949", "strict"):
                if total < 10_000 and not text.isascii():
                    codes = [letter.encode("cp949") for letter in text if letter.isalpha() and not letter.isascii()]
                    common += sum(0xB0 <= first <= 0xC8 and second > 0xA0 for first, second in codes)
                    total += len(codes)
        except UnicodeError:
            return False
        return common > total / 2

    def _batches(self) -> Iterator[list[str]]:
        number, rest = 1, ""
        try:
            for text in self._decoded(self._encoding, "surrogateescape"):
                text = rest + text
                lines = text.split("\n")
                if "\0" in text or len(text) > LONGEST_LINE or not text.isascii():
                    self._check(lines, number)
                    lines = [line.lstrip("\ufeff") for line in lines]
                rest = lines.pop()
                number += len(lines)
                yield lines
        except UnicodeError:
            raise ValueError(f"the file is not {self._encoding} text; give {option('encoding')}") from None
        if rest := rest.removesuffix("\x1a"):  # the end-of-file mark of DOS
            yield [rest]

    def _check(self, lines: list[str], first: int) -> None:
        for number, line in enumerate(lines, first):
            if "\0" in line:
                raise ValueError(f"line {number} holds binary data; if the file is text, give {option('encoding')}")
            if len(line) > LONGEST_LINE:
                raise ValueError(f"line {number} is longer than {LONGEST_LINE:,} characters")
            try:
                line.encode()  # bytes that did not decode fail here, where their line is known
            except UnicodeEncodeError:
                raise ValueError(f"line {number} is not {self._encoding} text; give {option('encoding')}") from None
