"""Reading a table again without the rows that stopped the reader, where the user allows that."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from overhaul._core import counted
from overhaul._files.cells import BadRowsError
from overhaul._files.gather import Sheet
from overhaul._files.messages import Doubt, option, spelled_lines

_Read = TypeVar("_Read")
_MOST_REASONS = 5


class Skipped(NamedTuple):
    places: list[str]
    """That of each row that was left out, such as "line 8"."""
    notes: list[str]
    doubts: list[Doubt]


def read_good_rows(sheet: Sheet, read: Callable[[Sheet], _Read], may_skip: bool) -> tuple[_Read, Skipped]:
    size, place = len(sheet.columns[0].lines), sheet.grid.place
    skipped: list[int] = []
    reasons: list[tuple[int, str]] = []
    while True:
        try:
            found = read(sheet)
            break
        except BadRowsError as error:
            lines = set(error.lines)
            if len(lines) + len(skipped) >= size:
                raise
            if not may_skip:
                raise ValueError(f"{error}{_more(len(lines), size)}") from None
            skipped += lines
            more = f" ({len(lines) - 1:,} more like it)" * (len(lines) > 1)
            reasons.append((min(lines), str(error).partition("; ")[0] + more))
            sheet = sheet.without(error.lines)
    if not skipped:
        return found, Skipped([], [], [])
    skipped.sort()
    notes = [f"Left out {counted(len(skipped), 'bad row')} of {size:,}: {spelled_lines(place, skipped)}."]
    notes += [f"{reason[0].upper()}{reason[1:]}." for _, reason in sorted(reasons)[:_MOST_REASONS]]
    text = f"{len(skipped):,} of {size:,} rows were left out. If they differ from the rest, the fit is biased."
    doubt = Doubt("skipped_rows", text, "many rows were left out" * (len(skipped) > size / 3))
    return found, Skipped([f"{place} {line}" for line in skipped], notes, [doubt] * (len(skipped) > size / 10))


def _more(bad: int, size: int) -> str:
    """Leaving rows out is offered only where they are too few to bend the fit."""
    others = f". {counted(bad - 1, 'more row')} {'is' if bad == 2 else 'are'} like it" if bad > 1 else ""
    offer = f". To leave out bad rows, give {option('skip_bad_rows', True)}"
    return others + offer * (bad <= max(1, size / 20))
