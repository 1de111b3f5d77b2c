"""Giving each column its role: the one that the user names it for, or the one that its header and cells imply."""

import re
from collections.abc import Sequence

import numpy as np

from overhaul._files import dates, headers
from overhaul._files.ages import column_unit, holds_ages, rough_values
from overhaul._files.cells import Column, Floats, words
from overhaul._files.headers import LOWER_KINDS, STATUS_KINDS, UPPER_KINDS, parsed
from overhaul._files.legends import answer, code, legend, speaks_of_codes
from overhaul._files.lives import modes, statuses
from overhaul._files.lives.layouts import is_row_number, restack
from overhaul._files.lives.options import Options
from overhaul._files.lives.roles import Roles
from overhaul._files.lives.statuses import Found
from overhaul._files.messages import listing, option, quote
from overhaul._files.phrases import is_missing
from overhaul._files.roles import choose_measure, named_column
from overhaul._files.units import YEARS

_YES_MEANS_FAILED = {"failed": True, "status": True, "censored": False}
_PURPOSES = {
    "entry": "age at entry",
    "after": "last age at which a unit worked",
    "installed": "date of installation",
    "removed": "date of removal",
    "withdrawn": "date of removal",
    "measure": "unit of the ages",
    "mode": "failure mode",
}
_CALENDAR = {"days": 31, "weeks": 53, "months": 12}


def assign_roles(columns: Sequence[Column], options: Options, notes: list[str]) -> Roles:
    """Give each column the role that it is named for, or else the one that it implies. There may be no ages."""
    chosen = {role: named_column(columns, name) for role, name in options.named.items()}
    covariates = list(dict.fromkeys(named_column(columns, name) for name in options.covariates))
    mode = chosen.get("mode")
    shared = [role for role in ("failed", "censored") if mode and chosen.get(role) is mode][:1]
    if len(set(chosen.values())) < len(chosen) - len(shared):
        raise ValueError("one column was named for two purposes")
    ignored = {named_column(columns, name) for name in options.ignored} - {*chosen.values(), *covariates}
    kinds = {column: headers.kind(column) for column in columns if column not in ignored}
    kinds = {x: kind for x, kind in kinds.items() if kind or any(x.cells) or x in (*chosen.values(), *covariates)}
    may_stack = chosen.keys() <= {"time", "group", "entry", "mode"} and not options.all_failed
    if may_stack and "installed" not in kinds.values():
        traits = [*filter(None, [mode]), *covariates]
        became, stacked = restack(kinds | dict.fromkeys(chosen.values()), chosen.get("time"), traits, notes)
        kinds = stacked | {became.get(column, column): kinds[column] for column in chosen.values()}
        chosen = {role: became.get(column, column) for role, column in chosen.items()}
        covariates = [became.get(column, column) for column in covariates]
    named_statuses = [(chosen.pop(role), _YES_MEANS_FAILED[role]) for role in ("failed", "censored") if role in chosen]
    roles = Roles(kinds, chosen, list(named_statuses))
    if not _choose_dates(roles, options):
        _choose_ages(roles)
        choose_measure(roles)
    roles.choose("entry", roles.free("entry"))
    if roles.has_ages:
        _choose_count(roles, covariates)
    if not roles.statuses and not options.all_failed:
        _choose_statuses(roles, options)
    # Until now a covariate could take any role, for a file that lost its status to one would be read as all failures.
    roles.covariates = covariates
    refuse_two_purposes(roles)
    is_listed = options.failed_values or options.left_values
    if mode and roles.has_ages and not is_listed and not options.all_failed:
        others = [(column, meaning) for column, meaning in roles.statuses if column is not mode]
        implied = None if others else modes.as_status(roles, options, notes)
        roles.statuses = [(implied, None)] if implied else others
    return roles


def refuse_two_purposes(roles: Roles) -> None:
    """Refuse a covariate that also gives the ages, the statuses or the like."""
    purposes = {column: role for role, column in roles.columns.items()}
    purposes |= {column: "status" for column, _ in roles.statuses}
    for column in roles.covariates:
        if role := purposes.get(column, "" if column in roles.kinds else "time or the count"):
            hint = {"time": option("time_column"), "status": option("failed_column")}.get(role)
            raise ValueError(
                f"column {quote(column.name)} gives the {_PURPOSES.get(role, role)}, so it cannot also be a covariate"
                + (f"; if another column gives that, name it with {hint}" if hint else "")
            )


def _rival_ages(roles: Roles) -> list[Column]:
    """The columns that are plainly named as ages, and any week or month that could as well be one."""
    found = [column for column in roles.free("time", "qualified time") if holds_ages(column)]
    found = [column for column in found if not headers.is_time_of_day(column)]
    for column in filter(holds_ages, roles.free("calendar")) if len(found) == 1 else ():
        unit, name = column_unit(column), parsed(found[0].name)
        is_date = unit is not None and np.nanmax(rough_values(column)) <= _CALENDAR.get(unit.base, 0)
        if not is_date or (not name.has("use") and column_unit(found[0]) in (None, YEARS)):
            found = [other for other in roles.kinds if other in (*found, column)]
    return found


def _choose_dates(roles: Roles, options: Options) -> bool:
    """Whether the ages come from dates. An age beside them comes first, unless the user has spoken of dates."""
    columns = roles.columns
    is_named = "installed" in columns or "removed" in columns
    if is_named and "time" in columns:
        raise ValueError(f"{option('time_column')} cannot be given with columns of dates")
    installed = [columns["installed"]] if "installed" in columns else roles.free("installed") or roles.free("made")
    if not installed and not is_named:
        return False
    removed = [columns["removed"]] if "removed" in columns else roles.free("removed")
    if not removed:
        removed = [column for column in roles.unused if headers.could_end_a_life(column)]
    ages = [columns["time"]] if "time" in columns else [] if is_named else _rival_ages(roles)
    plain = [column for column in ages if roles.kinds[column] == "time" or "time" in columns or not removed]
    if plain and (options.as_of is None or "time" in columns or not removed):
        if len(installed) == len(removed) == 1:
            roles.dates_beside = installed[0], removed[0]
        return False
    if not is_named and not removed and roles.kinds[installed[0]] == "made":
        return False
    roles.choose("installed", installed)
    failures = [column for column in removed if parsed(column.name).has("fail")]
    if len(removed) == 2 and len(failures) == 1:
        columns["withdrawn"], removed = removed[removed[0] is failures[0]], failures
    roles.choose("removed", removed)
    roles.age_beside = plain[0] if len(plain) == 1 else None
    return True


def _choose_ages(roles: Roles) -> None:
    """The time, and the start of an interval. Of the names that could be the time, the plainest holds."""
    columns, free = roles.columns, roles.unused
    is_alone = len(free) == len(roles.kinds) == 1 and roles.kinds[free[0]] not in headers.DATE_KINDS
    if is_alone and not statuses.is_all_answers(free[0]) and not statuses.is_all_words(free[0]):
        columns["time"] = free[0]  # a single column, under any header
    if "time" not in columns:
        _refuse_meter_readings(roles)
        _pair_with_second(roles)
        roles.choose("time", _rival_ages(roles))
    for column in roles.free("after"):  # beside ages, the date of a last inspection is a remark
        if any(map(dates.looks_like_date, column.distinct[:20])):
            roles.kinds[column] = "date"
    if "time" not in columns:
        upper = roles.free(*UPPER_KINDS)
        is_pair = "after" in columns or "entry" in columns or roles.free(*LOWER_KINDS, "entry")
        roles.choose("time", [x for x in upper if holds_ages(x) or (is_pair and all(map(is_missing, x.distinct)))])
    if roles.kind("time") in UPPER_KINDS and "entry" not in columns:
        roles.choose("after", roles.free("after") or roles.free(*LOWER_KINDS))
    elif roles.kind("time") in UPPER_KINDS:
        roles.choose("after", roles.free("after", "lower"))
    if "time" in columns:
        roles.choose("after", roles.free("after"))
        return
    ages = list(filter(holds_ages, roles.unused))
    for found in (
        [column for column in roles.free("time", "qualified time") if not headers.is_time_of_day(column)],
        [x for x in ages if roles.kinds[x] == "calendar" or parsed(x.name).is_just("elapsed", "use")],
        [column for column in ages if roles.kinds[column] == "loose time" and not headers.is_time_of_day(column)],
        [column for column in ages if roles.kinds[column] is None and _is_counted_unit(column)],
        [
            x
            for x in ages
            if roles.kinds[x] in ("after", "start") and parsed(x.name).has(*headers.TIMES) and len(ages) == 1
        ],
        [x for x in roles.free(None) if len(roles.unused) == 1 and columns.keys() <= {"group", "mode"}],
    ):
        roles.choose("time", found)
    if "time" in columns:
        roles.choose("after", roles.free("after"))


def _pair_with_second(roles: Roles) -> None:
    """Beside "time2", a plain "time" is the first of the two."""
    seconds = [column for column in roles.free("end") if parsed(column.name).has("second of two")]
    if seconds and len(plain := roles.free("time")) == 1 and not roles.free(*LOWER_KINDS):
        roles.kinds[plain[0]] = "start"


def _refuse_meter_readings(roles: Roles) -> None:
    def ending(*words: str) -> list[Column]:
        found = [column for column in roles.free(*headers.AGE_KINDS) if holds_ages(column)]
        return [x for x in found if not parsed(x.name).terms[-1].isdisjoint(words) or parsed(x.name).has(words[0])]

    if (first := ending("install", "on")) and (last := ending("remove", "off", "fail")) and first[0] is not last[0]:
        raise ValueError(
            f"columns {listing([first[0].name, last[0].name])} look like readings at fitting and at removal; if they "
            "are of a machine's meter, put their difference in a column Age in their place; if they are the unit's own "
            f"age, give {option('entry_column', first[0].name)} {option('time_column', last[0].name)}"
        )


def _is_counted_unit(column: Column) -> bool:
    """An unknown English plural, such as "Pages", over numbers that no other column could be."""
    return bool(re.fullmatch(r"[a-z]{3,}[^s]s", words(column.name).rpartition(" ")[2]))


def looks_counted(values: Floats) -> bool:
    """Grouped records have many rows of one or two units, and a few of very many."""
    return bool((values % 1 == 0).all() and values.min() <= 1 and values.max() >= max(10, 5 * np.median(values)))


def _choose_count(roles: Roles, covariates: list[Column]) -> None:
    """Under "Number", "Pumps" or "Number of widgets", counts are told from labels and properties by their values."""
    order = list(roles.kinds)

    def counts(column: Column) -> bool:
        values = rough_values(column) if holds_ages(column) else np.array([np.nan])
        if not (values % 1 == 0).all() or values.min() > 1 or is_row_number(column):
            return False
        if roles.kinds[column] != "number" and not parsed(column.name).is_just("measure"):
            return looks_counted(values)
        is_label = (np.diff(values) >= 0).all() and (np.diff(values) <= 1).all() and values.max() > 1
        is_late = order.index(column) > order.index(roles.first)
        return not is_label and (roles.kinds[column] == "things" or (is_late and len(column.distinct) < len(values)))

    roles.choose("count", roles.free("count"))
    found = list(filter(counts, roles.free("things", "number", "other count", "weight", "total", "at risk")))
    found = [column for column in found if column not in covariates]
    if "count" not in roles.columns and len(found) == 1:
        roles.columns["count"] = found[0]


def _choose_statuses(roles: Roles, options: Options) -> None:
    def holds_some(column: Column) -> bool:
        return bool(statuses.worded(column)) or any(answer(cell) is not None for cell in column.distinct[:50])

    named = [
        x
        for x in roles.free(*STATUS_KINDS)
        if len(x.name) > 1 or statuses.is_all_answers(x) or statuses.is_all_words(x)
    ]
    if listed := set(map(code, [*options.failed_values, *options.left_values])):
        free = [*roles.unused, *([roles.columns["mode"]] if "mode" in roles.columns else [])]
        holders = [column for column in free if not listed.isdisjoint(map(code, column.distinct[:1000]))]
        named = [column for column in named if column in holders] or ([] if len(holders) == 1 else named)
        if not named:
            named = [column for column in holders if len(holders) == 1]
        if len(named) > 1:
            choices = " or ".join(option("failed_column", column.name) for column in named[:4])
            raise ValueError(f"name the column that holds the failed values: {choices}")
    # Beside a real status, a "State" that holds none is something else, and so is a code of no known meaning.
    named = list(filter(holds_some, named)) or named
    named = [x for x in named if roles.kinds[x] != "censoring" or not statuses.is_all_answers(x)] or named
    plain = ("withdrawn", "use", "at risk")  # and not "Active", which may be said of a record
    named = [x for x in named if roles.kinds[x] != "censored" or parsed(x.name).has(*plain)] or named
    roles.statuses = [(column, _yes_means_failed(column, roles.kinds[column])) for column in named]
    if named and (listed or any(map(holds_some, named))):
        return
    if worded := [column for column in roles.unused if _speaks_for_itself(column, roles.kinds[column])]:
        roles.statuses = [(column, None) for column in worded]


def _yes_means_failed(column: Column, kind: str | None) -> bool | None:
    is_unclear = speaks_of_codes(column.name) and not any(legend(column.name).values())
    return None if is_unclear else _YES_MEANS_FAILED.get(kind or "")


def _speaks_for_itself(column: Column, kind: str | None) -> bool:
    """Statuses of more than one kind, and nothing else: a column of "C" alone may be anything."""
    if not statuses.is_all_words(column) or (kind in ("unit", "group") and max(map(len, column.distinct)) == 1):
        return False
    found = set(statuses.worded(column).values())
    is_mixed = len(found) > 1 and not found.isdisjoint((Found.RUNNING, Found.INTERVAL))
    return kind in ("finding", "reason") or (is_mixed and not statuses.is_sides(column))
