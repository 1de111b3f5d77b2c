"""The table of a register to units in service."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul._core import counted
from overhaul._files import dates, headers, numerals
from overhaul._files.ages import Form, column_unit, holds_ages, read_ages, shared_unit
from overhaul._files.cells import Column, Floats, Mask, keep_rows, labels, words
from overhaul._files.gather import Sheet
from overhaul._files.in_service import InService, follows_calendar, unit_days
from overhaul._files.legends import answer
from overhaul._files.lives.covariates import take_apart
from overhaul._files.lives.origins import flagged_gone, name_column, said_gone, said_present
from overhaul._files.lives.spans import blank_rows
from overhaul._files.lives.statuses import Found, by_row, is_all_answers, meanings_of
from overhaul._files.messages import Doubt, figure, listing, option, quote
from overhaul._files.phrases import is_missing
from overhaul._files.register import RegisterOptions
from overhaul._files.roles import ColumnRoles, choose_measure, find_column, named_column
from overhaul._files.totals import without_totals
from overhaul._files.units import Unit, given_unit
from overhaul.fitting import Records

_YES_MEANS_FAILED = {"failed": True, "censored": False}
_YOUNG = 0.05  # of the usual age on record


def _is_status(column: Column) -> bool:
    """A column of "Failures" counts those of a unit's past."""
    kind = headers.kind(column)
    return kind in headers.STATUS_KINDS and not (kind == "failed" and headers.parsed(column.name).has("plural"))


def _still_in_service(sheet: Sheet, now: float, notes: list[str]) -> Sheet:
    size = len(sheet.columns[0].lines)
    out = np.zeros(size, np.bool_)
    statuses = list(filter(_is_status, sheet.columns))
    for column in sheet.columns:
        kind, rows = headers.kind(column), flagged_gone(column)
        if column in statuses:
            rows |= said_gone([column], size, is_register=True)
            # Under "Status", 1 may as well be a unit that is running.
            yes_means_failed = words(column.name) == "event" or _YES_MEANS_FAILED.get(kind or "")
            rows |= by_row(column, meanings_of(column, yes_means_failed)) >= Found.FAILED
        elif kind == "removed":
            rows = ~blank_rows(column) & ~(np.fmin.reduce(dates.rough_days(column)) >= now + 1)  # or it is only planned
            rows &= ~said_present(statuses, size)  # or it was planned, and is overdue
        if (rows & ~out).any():
            row, number = int((rows & ~out).argmax()), counted((rows & ~out).sum(), "row")
            notes.append(f"Left out {number} as out of service, as at {column.describe(row, '').rstrip()}.")
        out |= rows
        if column in statuses and (kept := [x for x in keep_rows([column], ~out)[0].distinct if x]):
            notes.append(f"In column {quote(column.name)}, these were taken as in service: {listing(kept)}.")
    if out.all():
        raise ValueError(" ".join(["there are no units in service.", *notes[-1:]]).rstrip("."))
    return replace(sheet, columns=keep_rows(sheet.columns, ~out))


def read_units(sheet: Sheet, records: Records, options: RegisterOptions, notes: list[str]) -> InService:
    sheet = without_totals(sheet, notes)
    sheet.refuse_misfits()
    sheet = _still_in_service(sheet, options.start or date.today().toordinal(), notes)
    roles = ColumnRoles({column: headers.kind(column) for column in sheet.columns}, {})
    columns, every = roles.columns, np.ones(len(sheet.columns[0].lines), np.bool_)
    own = {name: column for name in records.covariates or () if (column := find_column(sheet.columns, name))}
    columns |= {f"covariate {name}": column for name, column in own.items()}
    if options.tag_column:
        columns["tag"] = named_column(sheet.columns, options.tag_column)
    columns["time"] = ages = _age_column(sheet, roles, records, options)
    if len(counts := roles.free("count")) == 1:
        columns["count"] = counts[0]
    if tags := columns.get("tag") or name_column(roles.free("unit", "number"), every) or _first_text(roles):
        columns["tag"] = tags
        _refuse_repeats(tags)
    is_dated = roles.kinds[ages] in headers.DATE_KINDS
    age = _from_dates(ages, records, options, notes) if is_dated else _from_ages(sheet, roles, records, options, notes)
    count = every.astype(float)
    if "count" in columns:
        (found,) = read_ages([columns["count"]], options.decimal, sheet.grid.delimiter, [])
        found.column.refuse(~found.are(Form.PLAIN) | (found.value % 1 != 0), "is not a whole number of units")
        if not (count := found.value).any():
            raise ValueError(f"there are no units in service: column {quote(found.column.name)} is all 0")
    covariates = {
        name: _covariate(sheet, own.get(name), name, known, options)
        for name, known in (records.covariates or {}).items()
    }
    places = [f"{ages.place} {line}" for line in ages.lines]
    names = [y if is_missing(x) else str(x) for x, y in zip(tags.cells, places, strict=True)] if tags else places
    roles_said = (("tag", "tags"), ("time", "ages"), ("count", "counts"))
    sources = ", ".join(f"{what} from {quote(columns[role].name)}" for role, what in roles_said if role in columns)
    notes.insert(0, f"Read {sources}.")
    if unused := [x.name for x in roles.unused if any(x.cells) and not _is_status(x)]:
        notes.append(f"Columns not used: {listing(unused)}.")
    start = options.start if is_dated or follows_calendar(records) else None
    doubts = list(_doubts(roles, age, records))
    return InService(names, places, age, covariates, start, notes, doubts).each(count)


def _doubts(roles: ColumnRoles, age: Floats, records: Records) -> Iterator[Doubt]:
    for column in filter(_is_status, roles.unused):
        if is_all_answers(column) and {True, False} <= set(map(answer, column.distinct)):
            yield Doubt(
                "unclear_register",
                f"The register's column {quote(column.name)} has {listing(list(filter(None, column.distinct)))}, and "
                "all were taken as in service. If some have gone, head that column 'In service' or 'Failed'.",
            )
    ages, usual = roles.columns["time"], float(np.median(records.time))
    for column in roles.free("date"):
        name = headers.parsed(column.name)
        if name.has("last") and name.has("remove") and roles.kinds[ages] in headers.DATE_KINDS:
            yield Doubt(
                "unclear_register",
                f"The ages count from {quote(ages.name)}. If the units were new on the dates in {quote(column.name)}, "
                f"give {option('age_column', column.name)}.",
            )
    is_bare = roles.kinds[ages] not in headers.DATE_KINDS and not column_unit(ages) and "measure" not in roles.columns
    if is_bare and 0 < age.max() < _YOUNG * usual:
        unit = f" {records.time_unit}" if records.time_unit else ""
        yield Doubt(
            "unclear_register",
            f"The oldest unit in the register was read as {figure(age.max())}{unit} old, where half of those on record "
            f"reach {figure(usual)}. If its ages are in another unit, name that in the header, as in 'Age (years)'.",
        )


def _suits(unit: Unit | None, records: Records) -> bool:
    """Whether ages in this unit can be put in that of the records."""
    if unit is None or not records.time_unit or unit == (wanted := given_unit(records.time_unit)):
        return True
    return bool(unit.hours and wanted.hours and (unit.hours >= 24) == follows_calendar(records))


def _present_ages(roles: ColumnRoles, records: Records) -> list[Column]:
    """The likeliest. "Replacement age" and "Age at installation" are other ages, and a "Life" may be one hoped for."""
    merits: dict[Column, tuple[bool, ...]] = {}
    for column in roles.free("time", "qualified time"):
        name = headers.parsed(column.name)
        is_other = name.has("fail", "remove") or (name.has("install") and not name.has("use"))
        if not is_other and not (name.has("life") and roles.free("installed")):
            merits[column] = holds_ages(column), not name.has("life"), _suits(column_unit(column), records)
    return [column for column, merit in merits.items() if merit == max(merits.values())]


def _age_column(sheet: Sheet, roles: ColumnRoles, records: Records, options: RegisterOptions) -> Column:
    if options.age_column:
        return named_column(sheet.columns, options.age_column)
    ages = _present_ages(roles, records)
    installed = roles.free("installed")
    alone = roles.unused if len(sheet.columns) == 1 else []
    found = (installed if records.unit and options.start else []) or ages or installed or alone
    if len(found) != 1:
        problem = f"columns {listing([x.name for x in found])} could each give" if found else "no column seems to give"
        raise ValueError(
            f"{problem} the present age or the date of installation; name one with {option('age_column')}"
            + f", among {listing([x.name for x in sheet.columns])}" * (not found)
        )
    return found[0]


def _first_text(roles: ColumnRoles) -> Column | None:
    """Tags under a header that is not known are still told by coming first, and mostly differing."""
    first = next(iter(roles.kinds))
    if first in roles.free("type") and len(first.distinct) == len(first.cells):  # such as "Code"
        return first
    return first if first in roles.free(None) and 2 * len(first.distinct) > len(first.cells) else None


def _refuse_repeats(tags: Column) -> None:
    seen: dict[str, int] = {}
    for row, tag in enumerate(labels(tags.cells)):
        if not is_missing(tag) and (first := seen.setdefault(tag, row)) != row:
            raise tags.fault(
                row,
                f"repeats the tag at {tags.place} {tags.lines[first]}; list each unit once, or name the column that "
                f"tells them apart with {option('tag_column')}",
            )


def _from_dates(column: Column, records: Records, options: RegisterOptions, notes: list[str]) -> Floats:
    days, start = unit_days(records), options.start
    if days is None or not follows_calendar(records):
        unit = f"{records.time_unit}, which need not follow the calendar" if records.time_unit else "no stated unit"
        cure = "give the register a column of such ages" if records.time_unit else f"give {option('time_unit')}"
        raise ValueError(f"column {quote(column.name)} has dates, but the records' ages are in {unit}; {cure}")
    if start is None:
        raise ValueError(f"column {quote(column.name)} has dates; give the forecast's first with {option('start')}")
    if in_years := dates.holds_years(column):
        installed = dates.middle_of_year(column)
        notes.append("A year stands for its middle.")
    else:
        (installed,) = dates.read_dates([column], options.date_order, lambda x: not (x[0] >= start + 1).any(), notes)
    column.refuse(np.isnan(installed), "is not a date")
    is_late: Mask = installed >= int(start) + 1 + in_years * dates.DAYS_A_YEAR / 2
    column.refuse(is_late, f"is after {date.fromordinal(int(start))}, when the forecast starts, so its age is negative")
    return np.maximum(start - installed, 0) / days


def _from_ages(
    sheet: Sheet, roles: ColumnRoles, records: Records, options: RegisterOptions, notes: list[str]
) -> Floats:
    choose_measure(roles)
    (ages,) = read_ages([roles.columns["time"]], options.decimal, sheet.grid.delimiter, notes)
    ages.require(Form.PLAIN, Form.CLOCK, Form.BEYOND)
    unit = shared_unit([ages], roles.columns.get("measure"), None)
    wanted = given_unit(records.time_unit) if records.time_unit else None
    if unit is None or wanted is None:
        if unit != wanted:
            notes.append(f"The ages in both files were taken to be in {unit or wanted}.")
        return ages.value
    if unit == wanted:
        return ages.value
    if not (unit.hours and wanted.hours and _suits(unit, records)):
        raise ValueError(
            f"column {quote(ages.column.name)} is in {unit}, and the records are in {wanted}; running time and "
            f"calendar time differ, so convert the register's ages to {wanted}"
        )
    notes.append(f"The ages were converted from {unit} to {wanted}.")
    return ages.value * unit.hours / wanted.hours


def _covariate(
    sheet: Sheet, column: Column | None, name: str, known: NDArray[Any], options: RegisterOptions
) -> NDArray[Any]:
    if name in options.at:
        if column is not None:
            raise ValueError(f"column {quote(column.name)} gives each unit's own value; leave out {option('at')}")
        return np.full(len(sheet.columns[0].lines), options.at[name], known.dtype)
    if column is None:
        raise ValueError(f"there is no column for the covariate {quote(name)}; add one, or give {option('at')}")
    if known.dtype == object:
        levels = list(dict.fromkeys(known))
        cells = labels([*levels, *column.cells], ".")[len(levels) :]
        column.refuse(~np.isin(cells, levels), f"is not among the records' labels, {listing(levels)}")
        return np.array(cells, dtype=object)
    if (found := take_apart(column)).numbers is None:
        raise column.fault(0, "is not a number, as this covariate is in the records")
    return found.values(options.decimal or numerals.decimal_mark([[found.numbers]], sheet.grid.delimiter, []) or ".")
