"""Spans that are not lives: the time that a job took, and ages that the dates beside them rule out."""

from itertools import combinations

import numpy as np

from overhaul._files import dates
from overhaul._files.ages import column_unit, read_cell, rough_values
from overhaul._files.cells import Column, Floats, Mask
from overhaul._files.headers import parsed
from overhaul._files.lives.options import Options
from overhaul._files.lives.roles import Roles
from overhaul._files.messages import Doubt, option, quote
from overhaul._files.units import HOURS_A_YEAR, Unit

_NEEDED = "A plan needs each unit's age when it failed, or its dates of installation and removal"
_UNIT_HOURS = np.array([1 / 3600, 1 / 60, 1, 24, 168, HOURS_A_YEAR / 12, HOURS_A_YEAR])


def _spans(start: Column, end: Column) -> list[tuple[Floats, Floats]]:
    """The first dates and the days to the second, under each order of day and month that could hold."""
    found = [(a, b - a) for a, b in zip(dates.rough_days(start), dates.rough_days(end), strict=True)]
    found = [(days, span) for days, span in found if np.isfinite(span).any()]
    return [(days, span) for days, span in found if not (span < 0).any()] or found


def _work_order(roles: Roles) -> tuple[str, bool] | None:
    """Why two dates seem to be the start and end of a job, and whether a header says so."""
    pairs = [tuple(roles.columns[role] for role in ("installed", "removed") if role in roles.columns)]
    if not pairs[0] and not (roles.has_ages and parsed(roles.first.name).has("age", "use", "until", "between")):
        pairs = list(combinations(roles.free("installed", "removed", "date")[:4], 2))
    is_said = any(parsed(column.name).has("work") for column in roles.kinds)
    for pair in pairs:
        if len(pair) != 2 or parsed(pair[0].name).has("install", "made"):
            continue
        for days, span in _spans(*pair):
            typical, spread = abs(float(np.nanmedian(span))), float(np.nanmax(days) - np.nanmin(days))
            if "time" in roles.columns and not _are_alike(roles.first, span):
                continue
            if (is_said and typical < 30) or (typical < 14 and typical < spread / 10):
                length = f"{typical:.3g} days" if typical > 2 else f"{24 * typical:.3g} hours"
                names = f"columns {quote(pair[0].name)} and {quote(pair[1].name)}"
                return f"{names} lie about {length} apart, like the start and end of a job and not of a life", is_said
    return None


def _are_alike(time: Column, days: Floats) -> bool:
    """Whether ages could be those spans in minutes, hours or days, or the labour that went into them."""
    ages, unit = rough_values(time), column_unit(time)
    known = np.isfinite(ages) & np.isfinite(days)
    if not known.any() or (unit and not 0 < (unit.hours or 0) <= 24):
        return False
    age, hours = float(np.median(ages[known])), 24 * float(np.median(abs(days[known])))
    return age <= max(5 * hours, 24) or abs(age - 60 * hours) < 6 * hours


def _repair_time(roles: Roles) -> str | None:
    time = roles.columns.get("time") or next(iter(roles.free("repair time")), None)
    if time is None or "installed" in roles.columns:
        return None
    name = parsed(time.name)
    if roles.kinds[time] == "repair time":
        return f"column {quote(time.name)} is named like the time that a job took, and not like a life"
    jobs = [x for x in roles.free("work") if len(x.distinct) > len(x.cells) / 2]
    is_vague = name.has("duration") or (
        bool(jobs) and not roles.statuses and (name.has("time") or name.only("unit", "elapsed"))
    )
    beside = jobs or ([] if roles.statuses or roles.dates_beside else roles.free("removed", "date"))
    if is_vague and beside and not name.has("age", "use", "until", "between"):
        return f"column {quote(time.name)}, beside column {quote(beside[0].name)}, may be the time that a job took"
    return None


def check_durations(roles: Roles, options: Options) -> Doubt | None:
    """Refuse the durations of jobs. Where the user has named the columns, or there is no other, only doubt them."""
    if options.are_lives:
        return None
    if job := _work_order(roles):
        why, is_named = job[0], "installed" in options.named and not job[1]
    elif why := _repair_time(roles) or "":
        is_named = "time" in options.named or len(roles.kinds) == 1
    else:
        return None
    if is_named:
        return Doubt("not_lives", f"{why[0].upper()}{why[1:]}. {_NEEDED}.", "the records may be the durations of jobs")
    raise ValueError(f"{why}. {_NEEDED}. Only if these are lives, give {option('kind', 'lives')}")


def refuse_contradiction(roles: Roles, options: Options) -> None:
    """Ages may be running hours, so they may fall short of the calendar. They cannot pass it, or be a speck of it."""
    time, pair = roles.columns.get("time"), roles.dates_beside
    if roles.age_beside and "removed" in roles.columns:
        time, pair = roles.age_beside, (roles.columns["installed"], roles.columns["removed"])
    if time is None or pair is None or "time" in options.named or not (spans := _spans(*pair)):
        return
    unit = options.time_unit or column_unit(time) or next((read_cell(cell).unit for cell in time.distinct[:1]), None)
    if unit and unit.hours is None:
        return
    misfits = [
        _misfits(time, 24 * span, HOURS_A_YEAR if any(map(dates.holds_years, pair)) else 24, unit) for _, span in spans
    ]
    if all(rows.any() for rows in misfits):
        row = int(misfits[0].argmax())
        raise time.fault(
            row,
            f"does not agree with the {spans[0][1][row]:,.0f} days from column {quote(pair[0].name)} to "
            f"{quote(pair[1].name)}; to use the dates, give {option('installed_column', pair[0].name)}; "
            f"only if this column is the age, and not the length of a job, give {option('time_column', time.name)}",
        )


def _misfits(time: Column, hours: Floats, blur: float, unit: Unit | None) -> Mask:
    """The dates give `hours`, to within `blur`."""
    name, ages = parsed(time.name), rough_values(time)
    known = np.isfinite(ages) & np.isfinite(hours) & (hours > 0)
    if not known.any():
        return known
    with np.errstate(all="ignore"):
        share = float(np.median(ages[known] / hours[known]))
        if unit is None or unit.hours is None:
            lengths = _UNIT_HOURS[:, None]
            is_calendar = (abs(ages * lengths - hours) <= lengths + blur + 0.05 * hours)[:, known].mean(axis=1) >= 0.8
            is_calendar &= abs(np.log(share * _UNIT_HOURS)) < 0.7
            is_running = name.has("use") or (share >= 0.01 and not name.has("duration"))
            return known & (not is_calendar.any() and not is_running)
        slack = unit.hours + blur + 0.02 * hours
        too_old = known & (ages * unit.hours > hours + slack)
        if name.has("use"):
            return too_old
        if unit.hours >= 24 or name.has("duration"):
            return too_old | (known & (ages * unit.hours < hours / 2 - slack))
        return too_old | (known & (share * unit.hours < 0.01))
