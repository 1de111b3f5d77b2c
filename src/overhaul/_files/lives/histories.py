"""Rows that follow the same units through time: repair logs and wear readings.

Read as lives, a log's running ages are so many new units, of which the later ones all fail late. That invents wear-out.
A repeated label makes no log by itself: it may be a site or a model, or the rows may hold times between failures.
"""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from overhaul._files import dates
from overhaul._files.ages import holds_ages, rough_values
from overhaul._files.cells import Column, labels
from overhaul._files.headers import DATE_KINDS, parsed
from overhaul._files.lives import statuses
from overhaul._files.lives.layouts import is_row_number
from overhaul._files.lives.options import Options
from overhaul._files.lives.repeats import Events, Units, is_one_way
from overhaul._files.lives.roles import Roles
from overhaul._files.lives.statuses import Found
from overhaul._files.messages import Doubt, LogError, option, quote
from overhaul._files.phrases import header, is_missing

_INVENTS_WEAR = "Read as the lives of so many new units, they would show wear-out that is not there."


def events_of(roles: Roles, options: Options) -> Events:
    size = len(next(iter(roles.kinds)).cells)
    time = rough_values(roles.columns["time"]) if "time" in roles.columns else np.full(size, np.nan)
    found = statuses.rough_findings(roles.statuses, options)
    found = np.zeros(size, np.int8) if found is None else found
    ended, spared = np.zeros(size, np.bool_), found == Found.RUNNING
    for column in _event_columns(roles):
        ended |= statuses.has_meaning(column, "end") | (statuses.has_meaning(column, "running", "right") & spared)
    if "time" in roles.columns and not roles.statuses:
        ended |= roles.first.among([cell for cell in roles.first.distinct if cell[-1:] == "+" or cell[:1] == ">"])
    count = np.nan_to_num(rough_values(roles.columns["count"]), nan=1) if "count" in roles.columns else np.ones(size)
    return Events(time, ~(spared | ended), ended, spared | ended, count.clip(0, 1e15))


def _event_columns(roles: Roles) -> list[Column]:
    return [column for column, _ in roles.statuses] or roles.free("status", "type", "reason", "work", "finding")


def _labels(roles: Roles, events: Events) -> Iterator[tuple[Column, list[str], bool]]:
    """Each column that could name a unit, the units' full names, and whether its header says that it does."""
    free = [*roles.unused, *roles.covariates, *([roles.columns["group"]] if "group" in roles.columns else [])]
    named = [column for column in free if _names_units(column, roles.kinds[column])]
    others = [x for x in free if roles.kinds[x] is None and 2 * len(x.distinct) <= len(x.cells) + 2]
    others = [column for column in others if column not in roles.covariates]  # a test is often listed load by load
    parts = [
        x for x in free if roles.kinds[x] != "things" and parsed(x.name).is_just("part", beside=("number", "type"))
    ]
    places = [column for column in free if roles.kinds[column] == "group" and not holds_ages(column)]
    has_serials = not all(map(_repeats, parts))
    for column in filter(_repeats, [*named, *others]):
        names = labels(column.cells)
        if names[0] and names.count("") > len(names) / 3:  # named only on its first row
            names = [names[row] for row in accumulate((row * bool(name) for row, name in enumerate(names)), max)]
        # Pump 1 at one site is not pump 1 at another, and a machine's seal is not its bearing.
        within = [x for x in (*places[:3], *parts[:2]) if x is not column and _repeats(x) and len(x.distinct) > 1]
        for other in within if within and not Units(names, events).are_closed else ():
            pairs = zip(names, labels(other.cells), strict=True)
            names = ["" if is_missing(name) else f"{name}\0{place}" for name, place in pairs]
        yield column, names, column in named and not has_serials and not _names_kinds(column)


def _repeats(column: Column) -> bool:
    return len(column.distinct) < len(column.cells)


def _names_units(column: Column, kind: str | None) -> bool:
    is_named = kind in ("unit", "number") or (kind == "things" and not holds_ages(column))
    return is_named and not all(header(cell).is_just("thing", "part") for cell in column.distinct[:20])


def _names_kinds(column: Column) -> bool:
    """Under "Bearing" or "Position", labels with no number are more likely kinds of part than single ones."""
    name = parsed(column.name)
    is_part = name.has("part") and not name.has("serial", "thing", "number")
    return (is_part and not any(map(str.isdigit, column.distinct[0]))) or statuses.is_sides(column)


def _is_log(units: Units, is_named: bool, has_entry: bool) -> bool:
    events, repeated = units.events, units.repeated
    failures = units.total(events.failed * events.count)
    is_sorted = is_one_way(np.diff(events.time), 1)
    in_order = units.run_on and not is_sorted
    if not is_named:
        if events.spared.any():
            return units.are_closed and repeated.sum() >= (2 if in_order else 4 if is_sorted else 3)
        return in_order and repeated.sum() >= 3 and bool((events.count == 1).all())
    if has_entry:  # the rows of a unit may be stretches of one life
        return bool((failures > 1).any()) and units.run_on
    if units.are_closed:
        return True
    if repeated[units.label].mean() < 0.3:
        return False
    if (
        failures[repeated].any()
        and (failures <= 1).all()
        and units.is_last[events.failed].all()
        and (units.run_on or repeated.sum() > 2)
    ):
        return True  # every inspection of each unit, up to its failure
    if (units.total(events.ended * events.count) > 1)[repeated].mean() > 0.25:
        return False
    if (units.total(events.spared & ~units.is_last) > 0)[repeated].mean() > 0.25:
        return in_order or (units.run_on and not (events.ended & ~units.is_last).any())
    return units.run_on or bool(events.spared.any()) or not units.are_together


def _reading(roles: Roles, units: Units) -> Column | None:
    """A column of measurements: one that is named so, or that drifts one way within each unit as its age runs on."""
    numeric = [
        x
        for x in roles.unused
        if roles.kinds[x] in (None, "reading", "property") and holds_ages(x) and not is_row_number(x)
    ]
    for column in numeric:
        if roles.kinds[column] == "reading":
            return column
    for column in numeric if units.run_on and not roles.statuses else ():
        steps = units.steps(rough_values(column))
        if np.count_nonzero(steps) >= max(4, len(steps) / 2) and np.ptp(steps) > 0 and is_one_way(steps, 0.9):
            return column
    return None


def _readings_without_units(roles: Roles, events: Events, has_status: bool) -> Column | None:
    """Measurements where no column says that a unit failed, or that drift at regular ages until one unit does."""
    if (
        "after" in roles.columns
        or parsed(roles.first.name).has("fail", "life")
        or not roles.free(None, "reading", "property")
    ):
        return None
    units = Units(["one"] * len(events.time), events)
    steps = units.steps(events.time)
    is_regular = len(steps) > 3 and (steps > 0).all() and len(np.unique(steps.round(9))) <= len(steps) / 2
    reading = _reading(roles, units)
    if reading is None or not has_status:
        return reading if reading and (is_regular or roles.kinds[reading] == "reading") else None
    fails_last = is_one_way(np.diff(events.failed * 1.0), 1) and bool(events.failed[-1])
    return reading if is_regular and fails_last and is_one_way(units.steps(rough_values(reading)), 0.9) else None


def _readings_by_date(roles: Roles) -> Column | None:
    """A row for each date, as in a file with a column for each unit."""
    numeric = [x for x in roles.free(None, "reading", "unit") if holds_ages(x) and not is_row_number(x)]
    for days in (days for column in roles.free("date") for days in dates.rough_days(column)):
        for column in numeric if (np.diff(np.sort(days)) > 0).all() else ():
            values = rough_values(column)[np.argsort(days)]
            steps = np.diff(values[~np.isnan(values)])
            if np.count_nonzero(steps) >= 3 and np.ptp(steps) > 0 and is_one_way(steps, 0.8):
                return column
    return None


def _one_unit_log(roles: Roles, events: Events) -> str | None:
    """Why a file with no repeated label seems to be the history of a single unit."""
    for column in _event_columns(roles):
        if statuses.has_meaning(column, "end").any() and statuses.has_meaning(column, "repair").any():
            return f"column {quote(column.name)} holds repairs and the end of a history"
    if any(roles.kinds[column] == "unit" and len(column.distinct) > 1 for column in roles.kinds):
        return None
    if len(events.time) < 4 or not (np.diff(events.time) >= 0).all() or events.ended[:-1].any():
        return None
    if parsed(roles.first.name).has("cumulative"):
        return f"column {quote(roles.first.name)} is a running total"
    numbered = [x for x in roles.unused if parsed(x.name).has("fail", "work") and is_row_number(x)]
    if numbered and parsed(roles.first.name).has("thing"):
        return f"column {quote(numbered[0].name)} numbers the failures at rising ages"
    for column in roles.free("date", "removed") if not roles.free("installed") and len(events.time) > 4 else ():
        if any((np.diff(days) >= 0).all() and days[-1] > days[0] for days in dates.rough_days(column)):
            return f"column {quote(roles.first.name)} rises with the dates in column {quote(column.name)}"
    return None


def _findings(roles: Roles, events: Events) -> Iterator[tuple[str, bool, str | None]]:
    """What repeats, whether it makes the rows something other than lives, and the header of the units' names."""
    time = roles.columns.get("time")
    installed = roles.columns.get("installed")
    if roles.dates_beside and parsed(roles.dates_beside[0].name).has("install"):
        installed = roles.dates_beside[0]
    are_gaps = bool(installed or (time and parsed(time.name).has("between")))
    has_status = bool(roles.statuses or events.spared.any())
    for column, names, is_named in () if roles.is_stacked else _labels(roles, events):
        units, name = Units(names, events), quote(column.name)
        if not units.repeated.any():
            continue
        if installed and is_named and _share_an_installation(names, installed, events):
            what = "units that fail several times after one installation"
            yield f"column {name} names {what}, as in a repair log", True, column.name
        elif not roles.has_ages and is_named and roles.free(*DATE_KINDS) and units.repeated[units.label].mean() > 0.5:
            what = "wear readings" if _reading(roles, units) else "a repair log"
            yield f"column {name} names the same units on several dates, as in {what}", True, column.name
        elif time and not are_gaps:
            reading = _reading(roles, units) if units.run_on or is_named else None
            is_log = _is_log(units, is_named, "entry" in roles.columns)
            if reading and reading is not column and (is_log if has_status else is_named or units.run_on):
                yield (
                    f"column {quote(reading.name)} holds wear readings of the units in column {name}",
                    True,
                    column.name,
                )
            elif is_log:
                yield f"column {name} names the same units at running ages, as in a repair log", True, column.name
        if (
            is_named
            and len(column.distinct) > (not are_gaps)
            and not ("entry" in roles.columns and (units.total(events.failed) <= 1).all())
        ):
            yield f"column {name} names some units more than once", False, column.name
    if not roles.has_ages and not has_status and (reading := _readings_by_date(roles)):
        yield f"column {quote(reading.name)} drifts from date to date, as wear readings do", True, None
    if time and not are_gaps and not roles.is_stacked:
        if reading := _readings_without_units(roles, events, has_status):
            yield f"column {quote(reading.name)} holds wear readings", True, None
        if why := _one_unit_log(roles, events):
            yield f"{why}, as in the repair log of one unit", True, None


def _share_an_installation(names: list[str], installed: Column, events: Events) -> bool:
    units = Units([f"{name}\0{day}" if name else "" for name, day in zip(names, installed.cells, strict=True)], events)
    return bool(units.repeated[units.label].mean() >= 0.3 and (units.total(events.ended) <= 1).all())


def check_histories(roles: Roles, events: Events, options: Options) -> Doubt | None:
    """Refuse a log or readings, unless the user says that they are lives. Return what the plan should be wary of."""
    found = max(_findings(roles, events), key=lambda finding: finding[1], default=None)
    if found is None:
        return None
    what, is_history, unit_column = found
    sentence = what[0].upper() + what[1:]
    if not is_history:
        return Doubt(
            "repeated_units",
            f"{sentence}. Each row was read as a life from new, which holds only if the unit was replaced or made as "
            "good as new each time.",
        )
    is_log = "readings" not in what
    if roles.has_ages and (options.are_lives or options.all_failed):
        harm = "running ages, this shows wear-out that is not there" if is_log else "readings, they are no failures"
        text = f"{sentence}. Each row was read as a life from new, as asked. If the rows are {harm}."
        return Doubt("repeated_units", text, "the rows may not be the lives of separate units")
    if options.are_lives:
        return None
    as_lives = f"Only if each row is already a life from new, give {option('kind', 'lives')}"
    if is_log:
        raise LogError(f"{what}. {_INVENTS_WEAR} {as_lives}", unit_column)
    raise LogError(f"{what}. Readings are not failures. {as_lives}", unit_column, "readings")
