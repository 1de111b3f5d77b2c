"""Columns to their roles in failure records.

A header is known by its words, without case, punctuation or a unit in brackets. A column that might change the
answer and has no clear role stops the reading, since leaving out a status, a count or an entry age gives a fit that
looks sound and is wrong.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import filterfalse, islice

from overhaul._files.cells import Column, header_words, words
from overhaul._files.dates import is_blank, looks_like_date, may_be_date
from overhaul._files.grid import is_value
from overhaul._files.lives.statuses import answer, status_word
from overhaul._files.messages import listing, option, quote
from overhaul._files.numbers import is_number

_UNIT = (
    r"(?:h|hrs?|hours?|d|days?|weeks?|months?|y|yrs?|years?|s|secs?|seconds?|mins?|minutes?"
    r"|miles?|km|kilomet(?:er|re)s?|k?cycles?|revolutions?|operations?|landings?)"
)
_AGE = rf"(?:times?|ages?|life|lifetimes?|duration|mileage|runtime|uptime|ttf|{_UNIT})"
_IN_UNIT = rf"(?: (?:in )?{_UNIT})?"
_ENTRY = r"(?:entry|entered|(?:left )?truncat(?:ion|ed))"
_AFTER = r"(?:after|failed after|last (?:inspect(?:ed|ion)|good|ok|seen working))"

# The kind of column that a name stands for. The first match holds.
_NAMES = {
    kind: re.compile(pattern)
    for kind, pattern in {
        "failed": r"(?:is |has )?(?:fail(?:ed|ure)?|broken|dead|died)(?: flag| indicator)?",
        "censored": r"(?:is |right )?(?:censored|suspended|suspension|running|survived|in service)(?: flag)?",
        "censoring": r"cens(?:or|oring)?(?: (?:code|flag|indicator|status|type))?",
        "status": r"(?:(?:unit|failure|event) )?(?:status|state|event|outcome|result|f s|f or s)(?: type| observed)?",
        "count": r"n|counts?|qty|quantity|freq|frequency|(?:number|no) (?:of units|in state)|unit count",
        "entry": rf"(?:{_ENTRY}(?: {_AGE})?|{_AGE} (?:at |of )?{_ENTRY}){_IN_UNIT}",
        "after": rf"{_AFTER}(?: {_AGE})?{_IN_UNIT}",
        "time": rf"t|(?!(?:s|d|y|year|month|week|day)$)(?:(?:operating|running|run|service|failure|survival|exit) )?"
        rf"{_AGE}(?: (?:to|at) (?:failure|event|removal|exit)| in service| run)?{_IN_UNIT}",
    }.items()
}

# These count only for a column that holds dates, and come before the names above.
_DATE_NAMES = {
    kind: re.compile(rf"(?:date (?:of )?)?(?:{pattern})(?: ?(?:date|on|at|dt))?(?: ?time)?")
    for kind, pattern in {
        "installed": r"install(?:ed|ation)?|commission(?:ed|ing)?|fitted|start(?:ed)?|(?:put )?in ?service(?: since)?",
        "removed": r"remov(?:ed|al)|replace(?:d|ment)|retire(?:d|ment)|decommission(?:ed|ing)?|end(?:ed)?"
        r"|out of service|fail(?:ed|ure)?",
    }.items()
}
_MAY_BE_A_REASON = re.compile(r".*\b(?:reason|cause|mode|why|remov\w*|fail\w*|planned|preventive|status)\b.*")
_STATUS_KINDS = ("failed", "censored", "censoring", "status")
_YES_MEANS_FAILED = {"failed": True, "status": True, "censored": False, "censoring": None}
_MAY_BE_A_START = re.compile(r".*\b(?:entry|trunc\w*|start\w*|begin\w*|from|lower|left|after|tstart|t0|initial)\b.*")
_MAY_BE_A_COUNT = re.compile(r"number|num|no|units|items|weights?|failures|suspensions|.*\b(?:count|qty|quantity)\b.*")


@dataclass(frozen=True)
class Roles:
    columns: dict[str, Column]
    """The columns for "time" or "installed", and for any of "removed", "entry", "count", "after" and "group"."""
    statuses: list[tuple[Column, bool | None]]
    """Each column that gives the status, and whether yes and 1 mean a failure in it."""
    unused: list[Column]

    @property
    def first(self) -> Column:
        """The column that every record must fill."""
        return self.columns.get("time") or self.columns["installed"]


def _kind(name: str) -> str | None:
    bare = header_words(name)
    return next((kind for kind, pattern in _NAMES.items() if pattern.fullmatch(bare)), None)


def _date_kind(name: str) -> str | None:
    bare = header_words(name)
    return next((kind for kind, pattern in _DATE_NAMES.items() if pattern.fullmatch(bare)), None)


def _dated(column: Column) -> str | None:
    """The role of a column of dates. One of removals may be empty."""
    if kind := _date_kind(column.name):
        filled = list(islice(filterfalse(is_blank, column.cells), 200))
        # Under "start" or "failure time", 43894 is more likely an age than a spreadsheet's date.
        is_date = may_be_date if re.search("date|install|commission|remov", words(column.name)) else looks_like_date
        if any(map(is_date, filled)) or (kind == "removed" and not filled and not _kind(column.name)):
            return kind
    return None


def recognized(cells: list[str], named: Collection[str]) -> int:
    """How many roles a row would give if it were the header, counting the names that the caller gave."""
    kinds = {_kind(cell) or _date_kind(cell) for cell in cells[:1000]} - {None}
    if "time" not in kinds and any(map(is_value, cells)):
        kinds.clear()  # a record, with a status such as "failed"
    wanted = {name.strip().casefold() for name in named if not is_number(name)}
    return len(kinds) + len(wanted.intersection(map(str.casefold, cells)))


def assign_roles(
    columns: Sequence[Column], named: Mapping[str, str], ignored: Sequence[str], all_failed: bool
) -> Roles:
    """Give each column its role: the one in `named`, which maps kinds to headers, or else what its header implies."""
    chosen = {kind: _find(columns, name) for kind, name in named.items()}
    taken = {id(column) for column in chosen.values()}
    if len(taken) < len(chosen):
        raise ValueError("one column was named for two purposes")
    taken.update(id(_find(columns, name)) for name in ignored)
    kinds = {id(column): _dated(column) or _kind(column.name) for column in columns}
    free = [column for column in columns if id(column) not in taken and (any(column.cells) or kinds[id(column)])]
    if len(free) == 1 and not chosen and not all(map(_is_status, free[0].cells)):
        kinds[id(free[0])] = "time"  # a single column, under any header
    has_age = "time" in chosen or any(kinds[id(column)] == "time" for column in free)
    dated = bool(chosen.keys() & _DATE_NAMES.keys()) or (
        not has_age and any(kinds[id(column)] == "installed" for column in free)
    )
    if dated and "time" in chosen:
        raise ValueError(f"{option('time_column')} cannot be given with columns of dates")

    def take(*wanted: str) -> list[Column]:
        found = [column for column in free if kinds[id(column)] in wanted]
        free[:] = [column for column in free if kinds[id(column)] not in wanted]
        return found

    # Beside dates, a last inspection is more often a remark than the start of an interval.
    for kind in ("installed", "removed", "entry", "count") if dated else ("time", "entry", "count", "after"):
        if kind not in chosen and (found := take(kind)):
            if len(found) > 1:
                rivals, role = listing([column.name for column in found]), kind + " date" * (kind in _DATE_NAMES)
                raise ValueError(f"columns {rivals} could each be the {role}; choose with {option(kind + '_column')}")
            chosen[kind] = found[0]
    names = listing([column.name for column in columns])
    if dated:
        for kind, event in (("installed", "installation"), ("removed", "removal")):
            if kind not in chosen:
                raise ValueError(
                    f"no column is named like a date of {event}; choose from {names} with {option(kind + '_column')}"
                )
    elif "time" not in chosen:
        if len(free) != 1 or len(chosen.keys() - {"group"}) or kinds[id(free[0])]:
            raise ValueError(
                f"no column is named like a time or an age; choose from {names} with {option('time_column')}, "
                f"or name dates with {option('installed_column')} and {option('removed_column')}"
            )
        chosen["time"] = free.pop()

    statuses = [(chosen.pop(kind), _YES_MEANS_FAILED[kind]) for kind in _STATUS_KINDS if kind in chosen]
    if not statuses and not all_failed:
        statuses = [(column, _YES_MEANS_FAILED[kinds[id(column)] or ""]) for column in take(*_STATUS_KINDS)]
        # Beside a real status, a "State" that holds none is something else.
        others = [column for column, _ in statuses if not any(map(_is_status, column.distinct()))]
        if len(others) < len(statuses):
            statuses = [status for status in statuses if all(status[0] is not other for other in others)]
            free += others
    if not statuses and not all_failed:
        statuses = [(column, None) for column in free if _holds_status_words(column)]
        free = [column for column in free if all(column is not status for status, _ in statuses)]
        if not statuses:
            _refuse_possible_status(free, dated)
    _refuse_possible_roles(free, chosen, dated)
    return Roles(chosen, statuses, free)


def _find(columns: Sequence[Column], name: str) -> Column:
    """The column with this header, or else at this position, counted from 1."""
    for same in (str, str.casefold, words):
        found = [column for column in columns if same(column.name) == same(name.strip())]
        if len(found) > 1:
            raise ValueError(f"{len(found)} columns are named {quote(name)}; give the column's number in its place")
        if found:
            return found[0]
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(columns):
        return columns[int(name) - 1]
    raise ValueError(f"there is no column {quote(name)}; the columns are {listing([c.name for c in columns])}")


def _is_status(cell: str) -> bool:
    return status_word(cell) is not None or answer(cell) is not None


def _holds_status_words(column: Column) -> bool:
    """Both failures and suspensions, and nothing else: a column of "C" alone may be anything."""
    return {status_word(cell) for cell in column.distinct() if cell} == {True, False}


def _refuse_possible_status(unused: Sequence[Column], dated: bool) -> None:
    for column in unused:
        values = column.distinct()
        if dated:  # the dates give a status, unless some removals were not failures
            possible = _MAY_BE_A_REASON.fullmatch(words(column.name)) or any(map(status_word, values))
            possible = possible or all(_is_status(value) for value in values if value)
        else:
            possible = len(values) < len(column.cells) or not all(values) or all(map(_is_status, values))
        if possible:
            raise ValueError(
                f"no column is named like a status, but {quote(column.name)} may be one; name the status with "
                f"{option('failed_column')}, or give {option('all_failed')} if every {'removal' if dated else 'row'} "
                "is a failure"
            )


def _refuse_possible_roles(unused: Sequence[Column], chosen: Collection[str], dated: bool) -> None:
    for column in unused:
        name = words(column.name)
        if dated and _kind(column.name) == "after" and "after" not in chosen:
            meaning = f"when a unit found failed was last known to work, {option('after_column')}"
        elif _MAY_BE_A_START.fullmatch(name) and "entry" not in chosen and "after" not in chosen:
            meaning = (
                f"the age at entry, {option('entry_column')}, or the start of an interval, {option('after_column')}"
            )
        elif _MAY_BE_A_COUNT.fullmatch(name) and "count" not in chosen and not _is_row_number(column):
            meaning = f"the number of units in each row, {option('count_column')}"
        else:
            continue
        if any(map(is_value if dated else is_number, column.cells)):
            raise ValueError(f"column {quote(column.name)} may be {meaning}; otherwise give {option('ignore_columns')}")


def _is_row_number(column: Column) -> bool:
    return len(column.cells) > 3 and all(cell == str(row) for row, cell in enumerate(column.cells, 1))
