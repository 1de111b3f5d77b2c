"""The tables of a file to one set of lives: a sheet, or several that belong together."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from overhaul._files.cells import Floats, Mask, labels
from overhaul._files.gather import Sheet, gather, legends_beside
from overhaul._files.grid import Grid, Source
from overhaul._files.headers import parsed
from overhaul._files.legends import code
from overhaul._files.lives import covariates, histories
from overhaul._files.lives.choosing import assign_roles
from overhaul._files.lives.options import Options
from overhaul._files.lives.origins import origins
from overhaul._files.lives.repeats import Events
from overhaul._files.lives.roles import Roles
from overhaul._files.lives.sheet import Table, read_sheet
from overhaul._files.lives.statuses import Found, rough_findings
from overhaul._files.messages import Doubt, listing, option, quote, repeated
from overhaul._files.phrases import header, status
from overhaul._files.roles import find_column, no_column
from overhaul._files.units import Unit


@dataclass(frozen=True)
class Reading:
    arrays: dict[str, Floats]
    failed: Mask
    group: list[str] | None
    factors: dict[str, list[str]]
    sources: dict[str, str]
    unit: Unit | None
    is_dated: bool
    doubts: list[Doubt]
    skipped: list[str]
    modes: list[str] | None
    covariates: dict[str, NDArray[Any]] | None
    measures: dict[str, Floats]
    origins: list[dict[str, Any]]


@contextmanager
def _in_sheet(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"sheet {quote(name)}, {error}") from None


def read_source(source: Source, options: Options, is_chosen: bool, notes: list[str]) -> Reading:
    """`is_chosen` if the user has named the sheets."""
    grids = source.grids if is_chosen or not source.names else _choose(source, options)
    source.note_choice([grid.name for grid in grids], notes)
    if len(grids) == 1:
        sheet = gather(grids[0], notes, legends_beside(source, grids))
        _refuse_absent([sheet], options)
        tables = [read_sheet(sheet, options)]
        notes += tables[0].notes
    else:
        tables = _read_together(grids, legends_beside(source, grids), options, notes)
    group = [cell for table in tables if "group" in table.roles.columns for cell in table.roles.columns["group"].cells]
    if (merged := labels(group)) != group:
        cell, label = next(pair for pair in zip(group, merged, strict=True) if pair[0] != pair[1])
        notes.append(f"Groups that differ only in case or spacing, such as {quote(label)} and {quote(cell)}, are one.")
    factors = [table.factors for table in tables]
    sources = {
        role: [table.sources[role] for table in tables if role in table.sources]
        for table in tables
        for role in table.sources
    }
    return Reading(
        {role: np.concatenate([table.arrays[role] for table in tables]) for role in tables[0].arrays},
        np.concatenate([table.failed for table in tables]),
        merged if "group" in options.named else None,
        {
            name: labels([x for found in factors for x in found[name]])
            for name in factors[0]
            if all(name in found for found in factors)
        },
        {role: ", and from ".join(dict.fromkeys(names)) for role, names in sources.items()},
        next((table.unit for table in tables if table.unit), None),
        all("installed" in table.roles.columns for table in tables),
        list({doubt.kind: doubt for table in reversed(tables) for doubt in table.doubts}.values()),
        [place for table in tables for place in table.skipped],
        _modes(tables, notes) if "mode" in options.named else None,
        covariates.joined([table.covariates for table in tables], notes),
        {
            name: np.concatenate([table.measures[name] for table in tables])
            for name in tables[0].measures
            if all(name in table.measures for table in tables)
        },
        [origins(x.roles, x.failed) | {"sheet": grid.name} for x, grid in zip(tables, grids, strict=True)],
    )


def _modes(tables: list[Table], notes: list[str]) -> list[str]:
    found = labels([cell for table in tables for cell in table.modes or [""] * len(table.failed)], ".")
    if ways := list(filter(None, dict.fromkeys(found))):
        notes.append(f"These were read as failure modes: {listing(ways)}.")
    return found


def _names_survivors(name: str) -> bool:
    is_said = not status(name).isdisjoint(("running", "preventive")) and len(name) > 1
    return (
        is_said
        or header(name).is_just("suspend", "current", beside=("thing", "part", "group", "use", "install"))
        or (header(name).is_just("install", beside=("thing", "part")) and not header(name).has("plural"))
    )


def _names_failures(name: str) -> bool:
    return (header(name).has("fail", "remove") and not header(name).has("suspend")) or "corrective" in status(name)


def _applicable(sheet: Sheet, options: Options) -> Options:
    """The options, without those that are about another sheet's columns."""
    named = {role: name for role, name in options.named.items() if role == "group" or find_column(sheet.columns, name)}
    ignored = [name for name in options.ignored if find_column(sheet.columns, name)]
    return replace(options, named=named, ignored=ignored, is_one_of_several=True)


def _lists_survivors(grid: Grid, roles: Roles, options: Options) -> bool:
    """Whether a sheet is of units in service, by its statuses, its columns or its name."""
    if (found := rough_findings(roles.statuses, options)) is not None:
        return bool((found == Found.RUNNING).all())
    if "installed" in roles.columns:
        return not any(roles.columns["removed"].cells) if "removed" in roles.columns else not _names_failures(grid.name)
    name = parsed(roles.first.name)
    return _names_survivors(grid.name) or name.has("current", "censor") or name.has("suspend") > name.has("use")


def _choose(source: Source, options: Options) -> list[Grid]:
    """The one sheet with ages, or one of failures together with those of survivors."""
    grids = [*source.grids, *(grid for grid in source.others if _names_survivors(grid.name))]
    grids = [grid for grid in grids if not header(grid.name).is_just("summary")] or grids
    if len(grids) == 1:
        return grids
    survivors: list[Grid] = []
    others: list[Grid] = []
    for grid in grids:
        try:
            sheet = gather(grid, [])
        except ValueError:
            continue
        # A sheet that lacks a covariate is to be refused when it is read, and not passed over here.
        roles, own = None, replace(_applicable(sheet, options), covariates=[])
        with suppress(ValueError):
            roles = assign_roles(sheet.columns, own, [])
        if roles is None or roles.has_ages:
            is_alive = _lists_survivors(grid, roles, own) if roles else _names_survivors(grid.name)
            (survivors if is_alive else others).append(grid)
        elif _names_survivors(grid.name) and len(sheet.columns[0].lines) > 1:
            survivors.append(grid)
    found = [grid for grid in grids if grid in survivors or grid in others] or grids
    if len(found) == 1 or len(others) == 1:
        return found
    names = [grid.name for grid in found]
    raise ValueError(
        f"sheets {listing(names)} could each hold the records; if they are different units of one kind, read them "
        f"together with {repeated('sheet', names[:12])}, and otherwise choose one, as with {option('sheet', names[0])}"
    )


def _refuse_absent(sheets: Sequence[Sheet], options: Options) -> None:
    """Refuse a listed status that occurs nowhere, and a named column that no sheet has."""
    for name in [*options.named.values(), *options.covariates, *options.ignored]:
        if not any(find_column(sheet.columns, name) for sheet in sheets):
            raise no_column(name, (column for sheet in sheets for column in sheet.columns))
    for value in [*options.failed_values, *options.left_values]:
        named = options.named.get("failed") or options.named.get("censored")
        columns = [
            x for sheet in sheets for x in ([find_column(sheet.columns, named)] if named else sheet.columns) if x
        ]
        if not any(code(value) in map(code, column.distinct) for column in columns):
            where = f"column {quote(named)}" if named else "any column"
            raise ValueError(f"the failed value {quote(value)} does not occur in {where}")


def _read_together(grids: list[Grid], codes: list[str], options: Options, notes: list[str]) -> list[Table]:
    sheets, tables = {}, []
    own_notes: dict[str, list[str]] = {grid.name: [] for grid in grids}
    for grid in grids:
        with _in_sheet(grid.name):
            sheets[grid.name] = gather(grid, own_notes[grid.name], codes)
    _refuse_absent(list(sheets.values()), options)
    for name, sheet in sheets.items():
        with _in_sheet(name):
            own = _applicable(sheet, options)
            roles = assign_roles(sheet.columns, own, [])
            if survivors := roles.has_ages and not roles.statuses and _lists_survivors(sheet.grid, roles, own):
                own = replace(own, failed_values=[], left_values=[], all_failed=False)
                own_notes[name].append("Every row was read as a unit still in service.")
            tables.append(table := read_sheet(sheet, own, survivors))
            if "mode" in options.named and table.modes is None and table.failed.any():
                raise no_column(options.named["mode"], sheet.columns)
        table.skipped = [f"sheet {quote(name)}, {place}" for place in table.skipped]
        notes += [f"Sheet {quote(name)}: {note}" for note in own_notes[name] + table.notes]
    named = dict(zip(sheets, tables, strict=True))
    unclear = [name for name, table in named.items() if table.is_assumed and not _names_failures(name)]
    is_said = any(_names_failures(name) or parsed(table.roles.first.name).has("fail") for name, table in named.items())
    unclear = [name for name in unclear if not parsed(named[name].roles.first.name).has("fail")]
    if unclear and is_said and not options.all_failed:
        raise ValueError(
            f"sheet {quote(unclear[0])} does not say what became of its units; name it 'In service' or give it a "
            f"status column, or if all of them failed give {option('all_failed', True)}"
        )
    if len(units := {table.unit: name for name, table in named.items() if table.unit}) > 1:
        found = " and ".join(f"sheet {quote(name)} is in {unit}" for unit, name in units.items())
        raise ValueError(f"{found}; convert the ages to one unit")
    far = [name for name, table in named.items() if parsed(table.roles.first.name).has("distance")]
    if far and any(unit.hours for unit in units):
        raise ValueError(f"sheet {quote(far[0])} has distances and another has times; convert the ages to one unit")
    if any("installed" in table.roles.columns for table in tables) and not all(table.unit for table in tables):
        raise ValueError(f"one sheet has dates and another ages in no stated unit; give it with {option('time_unit')}")
    _check_shared_units(named, options)
    return tables


def _check_shared_units(tables: dict[str, Table], options: Options) -> None:
    """The same units on several sheets may be listed twice, or be a log with its ends on a sheet of their own."""
    columns = [next(iter(table.roles.free("unit")), None) for table in tables.values()]
    if not all(columns) or options.are_lives:
        return
    seen: dict[tuple[str, str], str] = {}
    for (name, table), column in zip(tables.items(), filter(None, columns), strict=True):
        for row, key in enumerate(zip(column.cells, table.roles.first.cells, strict=True)):
            if key[0] and seen.setdefault(key, name) != name:
                with _in_sheet(name):
                    raise column.fault(row, f"is also on sheet {quote(seen[key])}; list each life once")
    if any("installed" in table.roles.columns or table.roles.dates_beside for table in tables.values()):
        return
    first = next(iter(tables.values()))
    cells = [cell for column in columns if column for cell in column.cells]
    unit = replace(next(filter(None, columns)), cells=cells, lines=range(len(cells)))
    time, count = (np.concatenate([table.arrays[role] for table in tables.values()]) for role in ("time", "count"))
    failed = np.concatenate([table.failed for table in tables.values()])
    roles = Roles({unit: "unit", first.roles.first: "time"}, {"time": first.roles.first})
    if doubt := histories.check_histories(roles, Events(time, failed, ~failed, ~failed, count), options):
        first.doubts.append(doubt)
