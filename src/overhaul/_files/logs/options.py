"""What the user says of a log, where the file does not say it itself."""

from dataclasses import dataclass

from overhaul._files.units import Unit


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `read_log`, checked."""

    named: dict[str, str]
    """The header or the number of the column for each role but that of the units."""
    unit_columns: list[str]
    ignored: list[str]
    listed: dict[str, list[str]]
    """The words of the events, by the keyword that gives their meaning, such as "failed_values"."""
    all_failed: bool
    ages: str | None
    """Whether they are "running" totals, or times "between" one event and the next."""
    days: dict[str, float]
    """Those of "new_on", "watched_from" and "as_of" that were given."""
    date_order: str | None
    decimal: str | None
    time_unit: Unit | None
