"""Bytes to lines of text."""

import codecs
import io
from collections.abc import Iterator
from itertools import accumulate
from typing import IO

from overhaul._ext.runtime.splitting import count_lines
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


class Lines(Iterator[str]):
    """Lines to be read one at a time, without their endings, or many at once."""

    def __init__(self, passages: Iterator[tuple[str, int]]) -> None:
        self._passages = passages
        self._text, self._start, self._left = "", 0, 0

    def __next__(self) -> str:
        if not (line := self.take(1, 1)[0]):
            raise StopIteration
        return line[:-1]

    def take(self, most: int, characters: int) -> tuple[str, int]:
        """The next lines, each with a newline, and their number. There are fewer if they are very long."""
        parts, taken = [], 0
        while taken < most and characters > 0:
            if not self._left:
                self._text, self._left = next(self._passages, ("", 0))
                self._start = 0
                if not self._left:
                    break
            count = min(most - taken, self._left)
            stop = len(self._text) if count == self._left else _after_lines(self._text, self._start, count)
            parts.append(self._text[self._start : stop])
            characters -= stop - self._start - count
            self._start, self._left, taken = stop, self._left - count, taken + count
        return "".join(parts), taken


def _after_lines(text: str, start: int, count: int) -> int:
    return text.index("\n", start) + 1 if count == 1 else len(text) - len(text[start:].split("\n", count)[-1])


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

    def lines(self) -> Lines:
        """The lines from the start of the file."""
        return Lines(self._passages())

    def has_more_lines(self, most: int) -> bool:
        """Whether more than so many lines are not empty."""
        if self._size < 2 * most:
            return False
        totals = accumulate(count + 1 - text.split("\n").count("") for text, count in self._passages())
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

    def _passages(self) -> Iterator[tuple[str, int]]:
        """Runs of whole lines, each with a newline, and their number."""
        number, rest = 1, ""
        try:
            for text in self._decoded(self._encoding, "surrogateescape"):
                text = rest + text
                if "\0" in text or len(text) > LONGEST_LINE or not text.isascii():
                    lines = text.split("\n")
                    self._check(lines, number)
                    if "\ufeff" in text:
                        text = "\n".join(line.lstrip("\ufeff") for line in lines)
                stop = text.rfind("\n") + 1
                text, rest = text[:stop], text[stop:]
                if count := count_lines(text):
                    number += count
                    yield text, count
        except UnicodeError:
            raise ValueError(f"the file is not {self._encoding} text; give {option('encoding')}") from None
        if rest := rest.removesuffix("\x1a"):  # the end-of-file mark of DOS
            yield rest + "\n", 1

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
