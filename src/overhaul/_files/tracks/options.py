"""What the user says of a log or of readings, where the file does not say it itself."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from overhaul._core import describe
from overhaul._files import dates
from overhaul._files.records import as_texts
from overhaul._files.repair_log import AGES
from overhaul._files.units import Unit, given_unit


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `read_log` or `read_readings`, checked."""

    named: dict[str, str]
    """The header or the number of the column for each role but that of the units."""
    unit_columns: list[str]
    ignored: list[str]
    listed: dict[str, list[str]] = field(default_factory=dict)
    """The words of the events, by the keyword that gives their meaning, such as "failed_values"."""
    all_failed: bool = False
    ages: str | None
    """Whether they are "running" totals, or times "between" one event and the next."""
    days: dict[str, float]
    """Those of "new_on", "watched_from" and "as_of" that were given."""
    date_order: str | None
    decimal: str | None
    time_unit: Unit | None


def checked_options(
    named: Mapping[str, str | None],
    unit_columns: Iterable[str],
    ignored: Iterable[str],
    ages: str | None,
    days: Mapping[str, str | date | None],
    date_order: str | None,
    decimal: str | None,
    time_unit: str | None,
) -> Options:
    if ages not in (None, *AGES):
        raise ValueError(f"ages must be 'running' or 'between', not {describe(ages)}")
    return Options(
        named={role: str(name) for role, name in named.items() if name is not None},
        unit_columns=as_texts(unit_columns),
        ignored=as_texts(ignored),
        ages=ages,
        days={
            key: dates.one_date(key, day, date_order, key != "as_of") for key, day in days.items() if day is not None
        },
        date_order=date_order,
        decimal=decimal,
        time_unit=None if time_unit is None else given_unit(time_unit),
    )
