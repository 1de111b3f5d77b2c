"""What the user says of a file, where the file does not say it itself."""

from dataclasses import dataclass

from overhaul._files.units import Unit


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `read_records`, checked."""

    named: dict[str, str]
    """The header or the number of the column for each role."""
    covariates: list[str]
    ignored: list[str]
    failed_values: list[str]
    left_values: list[str]
    all_failed: bool
    are_lives: bool
    """The user vouches that the rows are lives, whatever they look like."""
    as_of: float | None
    date_order: str | None
    decimal: str | None
    time_unit: Unit | None
    skip_bad_rows: bool
    is_one_of_several: bool = False
    """Other sheets are read with this one, and may hold its survivors."""
