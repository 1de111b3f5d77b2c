"""From dates to ages: the day on which each unit was new."""

from datetime import date

import numpy as np

from overhaul._core import counted
from overhaul._files import dates
from overhaul._files.cells import Floats, Mask
from overhaul._files.logs.events import Events
from overhaul._files.logs.meanings import Event
from overhaul._files.messages import Doubt, option, quote
from overhaul._files.roles import ColumnRoles
from overhaul._files.tracks.options import Options
from overhaul._files.tracks.timeline import Timeline
from overhaul._files.tracks.units import Units

_SILENT_SHARE, _GRAVE_SHARE = 0.25, 0.5  # of the time in service
_FEWEST_MISSED = 10


def spelled_date(day: float) -> str:
    return str(date.fromordinal(int(day)))


def origins(
    roles: ColumnRoles, units: Units, timeline: Timeline, events: Events, options: Options, doubts: list[Doubt]
) -> tuple[Floats, Mask]:
    """The date of each unit's age 0, and whether that is only the date of its first row."""
    when, time = timeline.values["time"], roles.columns["time"]
    first = units.least(when)
    is_new = events & Event.NEW > 0
    if (again := is_new & (when > units.least(when, is_new)[units.of_row])).any():
        hint = f"if a new unit took the place of the old, list the word with {option('replaced_values')}"
        raise roles.columns["event"].fault(int(again.argmax()), f"comes a second time; {hint}")
    found = units.least(when, is_new)
    if column := roles.columns.get("installed"):
        hint = f"; if each row is a life from new, give {option('kind', 'lives')}"
        given = units.one_each(column, timeline.values["installed"], hint)
        if dates.holds_years(column) and not dates.holds_years(time):  # a unit may have failed by the middle of it
            start = given - dates.DAYS_A_YEAR / 2
            given = np.where((start <= first) & (first <= given), (start + first) / 2, given)
        found = np.where(np.isnan(found), given, found)
    if "new_on" in options.days:
        found = np.where(np.isnan(found), options.days["new_on"], found)
    renewed = units.least(when, events == Event.REPLACEMENT)
    found = np.where(np.isnan(found) & (renewed == first), first, found)
    time.refuse(when < found[units.of_row], "is before the unit was new, so its age is negative")
    if not (unknown := np.isnan(found)).any():
        return found, unknown
    watched = np.fmin(
        units.least(timeline.values.get("entry", when + np.nan)), options.days.get("watched_from", np.nan)
    )
    is_started = (watched <= first) | (units.least(when, events & Event.START > 0) == first)
    found = np.where(unknown, np.fmin(watched, first), found)
    doubts.append(_no_origin(units, unknown, bool(is_started[unknown].all())))
    return found, unknown & ~is_started


def _no_origin(units: Units, unknown: Mask, is_started: bool) -> Doubt:
    name = quote(units.names[int(unknown.argmax())])
    some = f"unit {name} was" if unknown.sum() == 1 else f"{counted(int(unknown.sum()), 'unit')}, such as {name}, were"
    how = "the start of its record" if is_started else "its first row, which was not counted as a failure"
    return Doubt(
        "no_origin",
        f"The log does not say when {'the units were' if unknown.all() else some} new, "
        f"so the age of each was counted from {how}. The true ages are greater, and the wear may be faster. Add a "
        f"column of commissioning dates, or give one date for all with {option('new_on')}.",
        "the ages of the units are not known" * bool(unknown.mean() > 0.1),
    )


def silent_years(units: Units, when: Floats, events: Events, origin: Floats, end: Floats) -> Doubt | None:
    """A log that was begun long after the units were new shows a youth without failures, and so invents wear."""
    failed = events & Event.FAILURE > 0
    opened = float(np.nanmin(when[failed]))
    before, after = np.nansum(np.clip(np.minimum(opened, end) - origin, 0, None)), np.nansum(end - origin)
    share = before / after if after else 0
    # Wear keeps young units quiet too, so the silence must also cover ages at which other units are seen to fail.
    ages, quiet = (when - origin[units.of_row])[failed], np.sort(opened - origin)
    is_covered = np.mean(ages < quiet[-1]) > 0.1 or share > _GRAVE_SHARE
    is_covered &= failed.sum() >= _FEWEST_MISSED / 2
    if not (share > _SILENT_SHARE and is_covered and share * failed.sum() > _FEWEST_MISSED * (1 - share)):
        return None
    return Doubt(
        "late_start",
        f"The log has no failure before {spelled_date(opened)}, though {share:.0%} of the units' service lies before "
        "then. If it was not kept from the start, the fit shows wear that is not there: give the date on which it "
        f"was begun, as with {option('watched_from', spelled_date(opened - 1))}.",
        "the log seems to lack the units' early years",
    )
