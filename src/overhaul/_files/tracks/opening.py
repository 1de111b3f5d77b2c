"""From a file to the records on its one sheet."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeVar

from overhaul._files.bad_rows import Skipped, read_good_rows
from overhaul._files.gather import Sheet, gather, legends_beside
from overhaul._files.headers import recognized
from overhaul._files.messages import listing, option
from overhaul._files.records import as_texts
from overhaul._files.source import naming, open_source
from overhaul._files.totals import without_totals
from overhaul._files.tracks.options import Options

_Read = TypeVar("_Read")


def read_one_sheet(
    path: Any,
    read: Callable[[Sheet], _Read],
    what: str,
    options: Options,
    sheet: str | int | Iterable[str | int] | None,
    encoding: str | None,
    may_skip: bool,
) -> tuple[_Read, list[str], Skipped]:
    """`what` is "log" or "readings". The notes that come back are those about the file."""
    notes: list[str] = []
    kinds = ("unit", "reading") if what == "readings" else ("unit",)
    known = partial(recognized, named=[*options.named.values(), *options.unit_columns], kinds_too=kinds)
    sheets = [] if sheet is None else as_texts(sheet)
    with (
        naming(path),
        open_source(path, known, notes, sheets=sheets, encoding=encoding, decimal=options.decimal) as source,
    ):
        titles = [grid.name for grid in source.grids]
        if len(titles) > 1:
            hint = f"choose one, as with {option('sheet', titles[0])}, or put all their rows on one"
            raise ValueError(f"sheets {listing(titles)} could each hold the {what}; {hint}")
        source.note_choice(titles, notes)
        table = gather(source.grids[0], notes, legends_beside(source, source.grids))
        found, skipped = read_good_rows(table, read, may_skip)
    return found, notes, skipped


def only_records(sheet: Sheet, notes: list[str]) -> Sheet:
    sheet = without_totals(sheet, notes)
    sheet.refuse_misfits()
    if not sheet.columns[0].lines:
        raise ValueError("there are no records under the header")
    return sheet
