"""One table to lives."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul._core import counted
from overhaul._files import numerals
from overhaul._files.ages import Ages, Form, bare_numbers, read_ages, shared_unit
from overhaul._files.bad_rows import read_good_rows
from overhaul._files.cells import Floats, Mask, labels
from overhaul._files.gather import Sheet
from overhaul._files.headers import DATE_KINDS, UPPER_KINDS, parsed
from overhaul._files.lives import doubts, durations, findings, histories, spans
from overhaul._files.lives.choosing import assign_roles, refuse_two_purposes
from overhaul._files.lives.covariates import Covariate, take_apart
from overhaul._files.lives.measures import find_measures
from overhaul._files.lives.modes import read_modes
from overhaul._files.lives.options import Options
from overhaul._files.lives.roles import Roles
from overhaul._files.lives.statuses import Findings, Found, read_findings, rough_findings
from overhaul._files.messages import Doubt, listing, option, quote
from overhaul._files.totals import without_totals
from overhaul._files.units import Unit

_MOST_GROUPS = 12


@dataclass
class Table:
    """Lives, an element a row, and how they were read."""

    arrays: dict[str, Floats]
    """The arguments time, entry, count and after of a fit."""
    failed: Mask
    roles: Roles
    unit: Unit | None
    notes: list[str]
    doubts: list[Doubt]
    is_assumed: bool
    """Nothing said what became of the units, so all were taken as failed."""
    skipped: list[str] = field(default_factory=list)
    """The place of each bad row that was left out."""
    modes: list[str] | None = None
    covariates: list[tuple[Covariate, NDArray[Any]]] = field(default_factory=list)
    measures: dict[str, Floats] = field(default_factory=dict)
    """The numbers in each unused column of loads or the like."""

    @property
    def sources(self) -> dict[str, str]:
        """The header that each argument came from."""
        columns = self.roles.columns
        span = [columns[role].name for role in ("time", "installed", "removed") if role in columns]
        found = {"time": " to ".join(span)}
        if self.roles.statuses:
            found["status"] = " and ".join(column.name for column, _ in self.roles.statuses)
        others = ("entry", "count", "after", "group", "mode")
        return found | {role: columns[role].name for role in others if role in columns}

    @property
    def factors(self) -> dict[str, list[str]]:
        """The labels in each unused column of sites, models or the like."""
        found = [x for x in self.roles.free("group", "type") if 1 < len(x.distinct) <= 2 * _MOST_GROUPS]
        return {column.name: labels(column.cells) for column in found[:_MOST_GROUPS]}


def read_sheet(sheet: Sheet, options: Options, survivors: bool = False) -> Table:
    """`survivors` says that the sheet lists units in service, unless its columns say otherwise."""
    table, skipped = read_good_rows(sheet, lambda rest: _read(rest, options, survivors), options.skip_bad_rows)
    table.skipped = skipped.places
    table.notes += skipped.notes
    if skipped.places and table.failed.all():
        text = (
            f"{counted(len(skipped.places), 'row')} could not be read, and all the others are failures. If any of "
            "those is a unit that had not failed, the fit makes lives look too short."
        )
        table.doubts.append(Doubt("skipped_rows", text, "the rows that were left out may be the survivors"))
    else:
        table.doubts += skipped.doubts
    return table


def _read(sheet: Sheet, options: Options, survivors: bool) -> Table:
    notes: list[str] = []
    sheet = without_totals(sheet, notes)
    sheet.refuse_headings()
    sheet.refuse_misfits()
    if not sheet.columns[0].lines:
        raise ValueError("there are no records under the header")
    roles = assign_roles(sheet.columns, options, notes)
    if not roles.kinds:
        raise ValueError("every column is empty or ignored")
    found = [durations.check_durations(roles, options)]
    found.append(histories.check_histories(roles, histories.events_of(roles, options), options))
    if not roles.has_ages:
        raise doubts.no_ages(roles)
    optional = {"after", "time"} if "after" in roles.columns else {"removed", "withdrawn"}
    used = [
        column for role, column in roles.columns.items() if role != "mode" and (role not in optional or roles.statuses)
    ]
    sheet.refuse_short_rows([*used, *(column for column, _ in roles.statuses)])
    sheet.grid.check_above([place for place, column in enumerate(sheet.columns) if column is roles.first])
    doubts.refuse_truncation(roles)
    durations.refuse_contradiction(roles, options)
    covariates = list(map(take_apart, roles.covariates))
    options = replace(options, decimal=options.decimal or _shared_decimal(sheet, roles, covariates, notes))
    table = (_from_ages if "time" in roles.columns else _from_dates)(sheet, roles, options, survivors, notes)
    table.doubts += filter(None, found)
    _check(table)
    refuse_two_purposes(roles)
    if "mode" in roles.columns:
        table.modes = read_modes(roles, table.failed, table.arrays["count"], notes)
        table.is_assumed = False
    table.covariates = [(found, found.values(options.decimal or ".")) for found in covariates]
    table.measures = find_measures(roles, table.arrays, table.failed, options.decimal, sheet.grid.delimiter)
    if unused := [column.name for column in roles.unused]:
        notes.append(f"Columns not used: {listing(unused)}.")
    return table


def _shared_decimal(sheet: Sheet, roles: Roles, covariates: list[Covariate], notes: list[str]) -> str | None:
    """The decimal mark of the ages and the covariates together, if any of those are numbers."""
    if not (numbers := [found.numbers for found in covariates if found.numbers]):
        return None
    dated = spans.dated_columns(roles.columns) if "installed" in roles.columns else {}
    ages = [roles.columns[x] for x in ("time", "after", "entry", "count") if x in roles.columns and x not in dated]
    bare = [part for column in ages for part in bare_numbers(column)]
    return numerals.decimal_mark([[*bare, *numbers]], sheet.grid.delimiter, notes)


def _numbers(sheet: Sheet, roles: Roles, wanted: Sequence[str], options: Options, notes: list[str]) -> dict[str, Ages]:
    present = [role for role in wanted if role in roles.columns]
    columns = [roles.columns[role] for role in present]
    ages = dict(zip(present, read_ages(columns, options.decimal, sheet.grid.delimiter, notes), strict=True))
    if "count" in ages:
        ages["count"].require(Form.PLAIN)
    if "entry" in ages:
        ages["entry"].require(Form.PLAIN, Form.CLOCK, Form.EMPTY, Form.STAR)
    return ages


def _from_ages(sheet: Sheet, roles: Roles, options: Options, survivors: bool, notes: list[str]) -> Table:
    if options.as_of is not None:
        raise ValueError(
            f"the ages come from column {quote(roles.first.name)}; leave out {option('as_of')}, "
            f"or name dates with {option('installed_column')}"
        )
    if roles.kind("time") in DATE_KINDS and parsed(roles.first.name).has("calendar"):
        raise ValueError(
            f"column {quote(roles.first.name)} holds dates and not ages; name the dates of installation and removal "
            f"with {option('installed_column')} and {option('removed_column')}, in place of {option('time_column')}"
        )
    doubts.refuse_possible_roles(roles)
    if "after" in roles.columns and roles.kind("time") in UPPER_KINDS:
        findings.refuse_unknown_ends(roles.first)
    ages = _numbers(sheet, roles, ("time", "after", "entry", "count"), options, notes)
    time, after = ages["time"], ages.get("after")
    unit = shared_unit(
        [found for role, found in ages.items() if role != "count"], roles.columns.get("measure"), options.time_unit
    )
    evident = findings.self_evident(time, after)
    in_service = spans.blank_rows(roles.dates_beside[1]) if roles.dates_beside else np.zeros_like(evident)
    is_bounded = after is not None and roles.kind("time") in UPPER_KINDS
    rows_say = bool(evident.any() or in_service.any() or is_bounded or survivors)
    if roles.statuses:
        said: Findings | None = read_findings(roles.statuses, evident | in_service, options, notes)
    else:
        _without_status(roles, rows_say or "mode" in roles.columns, options)
        said = _failed_unless(in_service | survivors) if survivors or in_service.any() else None
        if in_service.any() and roles.dates_beside:
            notes.append(f"Rows with no date in column {quote(roles.dates_beside[1].name)} were taken as in service.")
        if not survivors and not is_bounded:
            notes.append(f"With no status column, every {'other ' * rows_say}row was taken as a failure.")
    said = doubts.refined(roles, findings.with_marks(time, after, said, options), options, notes)
    if after is None:
        lives = findings.from_one_age(time, said, roles, notes)
    else:
        lives = findings.from_bounds(time, after, said, roles, options, notes)
    arrays = {role: found.value for role, found in ages.items()} | {"time": lives.time, "after": lives.after}
    return Table(arrays, lives.failed, roles, unit, notes, [], not roles.statuses and not rows_say)


def _from_dates(sheet: Sheet, roles: Roles, options: Options, survivors: bool, notes: list[str]) -> Table:
    rough = rough_findings(roles.statuses, options)
    if "removed" not in roles.columns and (not survivors if rough is None else (rough >= Found.FAILED).any()):
        raise doubts.missing_date(roles, "removed")
    doubts.refuse_possible_roles(roles)
    if roles.age_beside:
        notes.append(
            f"As {option('as_of')} was given, the dates were read and not column {quote(roles.age_beside.name)}."
        )
    dated = spans.dated_columns(roles.columns)
    in_service = spans.blank_rows(dated["removed"])
    if roles.statuses:
        said = np.maximum(read_findings(roles.statuses, in_service, options, notes), Found.RUNNING).astype(np.int8)
    else:
        _without_status(roles, True, options)
        if not options.all_failed:
            spans.refuse_cut_off(dated["removed"], options)
        said = _failed_unless(in_service)
        if "withdrawn" in dated:
            notes.append(f"Rows with a date only in column {quote(dated['withdrawn'].name)} were read as suspensions.")
        elif not in_service.all():
            notes.append("With no status column, every removal was taken as a failure.")
    said = doubts.refined(roles, said, options, notes)
    ages = _numbers(sheet, roles, [role for role in ("after", "entry", "count") if role not in dated], options, notes)
    if "after" in ages:
        ages["after"].require(Form.PLAIN, Form.EMPTY)
    arrays, unit = spans.ages(dated, said >= Found.FAILED, options, notes)
    arrays |= {role: found.value for role, found in ages.items()}
    arrays["after"] = np.where(said == Found.LEFT, 0.0, arrays.get("after", np.nan))
    if (unbounded := (said == Found.INTERVAL) & np.isnan(arrays["after"])).any():
        reason = f"ends an interval with no start; name the date of that with {option('after_column')}"
        raise dated["removed"].fault(int(unbounded.argmax()), reason)
    if (wanted := options.time_unit or unit) != unit:
        if wanted.hours is None or unit.hours is None:
            raise ValueError(f"ages from dates cannot be in {wanted}; leave out {option('time_unit')}")
        arrays |= {role: arrays[role] * unit.hours / wanted.hours for role in arrays.keys() - {"count"}}
    return Table(arrays, said >= Found.FAILED, roles, wanted, notes, [], False)


def _failed_unless(running: Mask) -> Findings:
    return np.where(running, Found.RUNNING, Found.FAILED).astype(np.int8)


def _without_status(roles: Roles, rows_say: bool, options: Options) -> None:
    if options.failed_values or options.left_values:
        raise ValueError(f"name the column that holds the failed values with {option('failed_column')}")
    if not options.all_failed:
        doubts.refuse_possible_status(roles, rows_say, options.are_lives)


def _check(table: Table) -> None:
    """Fill in what was not given, and refuse the rows that no fit could take."""
    arrays, columns, first = table.arrays, table.roles.columns, table.roles.first
    time = arrays["time"]
    entry, count = arrays.setdefault("entry", np.zeros_like(time)), arrays.setdefault("count", np.ones_like(time))
    if (blank := np.isnan(entry)).any():
        entry[blank] = 0
        table.notes.append(f"Took {counted(blank.sum(), 'row')} with no entry age as watched from new.")
    if (unused := table.failed & (time == 0) & (count == 0)).any():
        table.failed = table.failed & ~unused
    first.refuse(
        table.failed & (time == 0),
        "is a failure at age 0, which no law of life allows; if the age was rounded, write the age that it was under, "
        "as in <1; if the unit was dead on arrival, leave it out, as it says nothing about wear",
    )
    columns.get("entry", first).refuse(entry > time, "is past the unit's age, so it cannot be the age at entry")
    columns.get("after", first).refuse(arrays["after"] > time, "is past the age by which the unit had failed")
    columns.get("count", first).refuse((count % 1 != 0) | (count > 1e15), "is not a whole number of units, up to 1e15")
