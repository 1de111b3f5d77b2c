"""Cells, columns and their names."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from overhaul._files.messages import quote

MISSING = frozenset({"", "-", "–", "—", "na", "n/a", "nan", "nat", "null", "none"})


class Stored(str):
    """A number that a workbook holds as one, so that no decimal mark is in doubt."""

    __slots__ = ()


@dataclass(frozen=True)
class Column:
    name: str
    cells: Sequence[str]
    lines: Sequence[int]

    def fault(self, row: int, reason: str) -> ValueError:
        cell = quote(self.cells[row]) if self.cells[row] else "an empty cell"
        return ValueError(f"line {self.lines[row]}, column {quote(self.name)}: {cell} {reason}")

    def fault_at(self, cell: str, reason: str) -> ValueError:
        return self.fault(self.cells.index(cell), reason)

    def distinct(self) -> list[str]:
        """Each text once, in order of appearance."""
        return list(dict.fromkeys(self.cells))


def words(name: str) -> str:
    """A name without its case and punctuation."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name[:200]))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def header_words(name: str) -> str:
    """The same, and without a unit in brackets."""
    return words(re.sub(r"\([^)]*\)|\[[^]]*\]", " ", name[:200]))


def strip(cell: str) -> str:
    return cell if type(cell) is Stored else cell.strip()
