"""A register: a row for each unit in service, with its tag and its age or its date of installation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from overhaul._files.in_service import InService
from overhaul._files.messages import listing, option
from overhaul._files.source import naming, open_source
from overhaul.fitting import Records


@dataclass(frozen=True, kw_only=True)
class RegisterOptions:
    tag_column: str | None = None
    age_column: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    start: float | None = None
    at: Mapping[str, Any] = field(default_factory=dict)
    """The values of covariates that have no column."""


def read_register(path: str, records: Records, options: RegisterOptions) -> InService:
    """The ages come in the unit of the `records`, and with their covariates."""
    from overhaul._files import headers
    from overhaul._files.gather import gather, legends_beside
    from overhaul._files.lives.register import read_units

    notes: list[str] = []
    named = list(filter(None, (options.tag_column, options.age_column)))
    known = partial(headers.recognized, named=named, kinds_too=("unit",))
    sheets = [options.sheet] if options.sheet else []
    with (
        naming(path),
        open_source(path, known, notes, sheets=sheets, encoding=options.encoding, decimal=options.decimal) as source,
    ):
        titles = [grid.name for grid in source.grids]
        if len(titles) > 1:
            hint = option("register_sheet", titles[0])
            raise ValueError(f"sheets {listing(titles)} could each hold the register; choose one, as with {hint}")
        source.note_choice(titles, notes)
        sheet = gather(source.grids[0], notes, legends_beside(source, source.grids))
        return read_units(sheet, records, options, notes)
