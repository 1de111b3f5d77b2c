"""What a column is, by its header and, where that leaves a choice, by its cells."""

import re
from collections.abc import Collection
from functools import lru_cache
from itertools import filterfalse, islice

from overhaul._files import dates
from overhaul._files.ages import column_unit, holds_ages, is_age
from overhaul._files.cells import Column
from overhaul._files.legends import legend
from overhaul._files.numerals import is_number
from overhaul._files.phrases import Header, header, meanings, status
from overhaul._files.units import YEARS

TIMES = ("age", "time", "duration", "unit")
_AGE = (*TIMES, "use", "scale")
_EVENT = ("fail", "suspend", "censor", "status", "remove")
_QUALIFIERS = ("elapsed", "cumulative", "between", "current", "thing", "part", "count", "number", "last", "install")
_BOUND = (*_AGE, "bound", "status", "inspect", "fail", "censor", "elapsed", "cumulative")
_SUBJECT = ("thing", "part")

_FLAGS = {"0", "1", "0.0", "1.0", "yes", "no", "y", "n", "true", "false", ""}

AGE_KINDS = ("time", "qualified time", "calendar", "loose time")
"""Ages, from the plainest name ("Hours") to the loosest ("Discharge time")."""
STATUS_KINDS = ("failed", "censored", "censoring", "status")
LOWER_KINDS, UPPER_KINDS = ("lower", "start", "after"), ("upper", "end", "found")
DATE_KINDS = ("installed", "made", "removed", "date")


def parsed(name: str) -> Header:
    """A header, with what brackets add to an age: "Hours (lower)", "Hours (failed)"."""
    found = header(name)
    if not found.terms:
        return header(" ".join(found.asides))
    for aside in map(header, found.asides if found.only(*_AGE) else ()):
        if not aside.has("unit") and aside.is_just("lower", "upper", "opening", "end", "from", "fail", "suspend"):
            return Header(found.terms + aside.terms, ())
    return found


@lru_cache(maxsize=4096)
def name_kind(name: str) -> str | None:
    found = parsed(name)
    if any(legend(name).values()):
        return _status_kind(parsed(re.split(r"[(\[:\d]", name)[0])) or "status"
    return _limit_kind(found) or _count_kind(found) or _status_kind(found) or _age_kind(found) or _other_kind(found)


def _limit_kind(name: Header) -> str | None:
    """The ages at which observation began, and between which a failure lies."""
    if name.has("truncation") and not name.has("censor"):
        if name.has("type", "status", "flag"):
            return "truncation type"
        if name.has("upper", "end"):
            return "right truncation"
    if name.is_just("entry", "truncation", beside=(*_AGE, "lower", "elapsed")):
        return "entry"
    if name.is_just("after", beside=(*_AGE, "fail")) or (
        name.has("last") and name.is_just("inspect", "good", beside=(*_AGE, "last", "suspend"))
    ):
        return "after"
    if name.has("found") and name.has("fail", "inspect", *TIMES) and name.only("found", *_BOUND):
        is_first_failure = name.has(*TIMES) and name.has("fail") and not name.has("inspect") and len(name.terms) > 3
        return None if is_first_failure else "found"
    if name.is_just("found") or (name.has(*TIMES, "current") and name.is_just("inspect", beside=(*_AGE, "current"))):
        return "found"
    for kind, word in (("lower", "lower"), ("upper", "upper"), ("start", "start"), ("end", "end")):
        if name.is_just(word, beside=_BOUND) and not (name.has("censor", "suspend") and not name.has(*TIMES)):
            is_unit = len(name.terms) > 1 and all(not term.isdisjoint(_AGE) for term in name.terms)  # "Time, min"
            return None if is_unit else kind
    if len(name.terms) <= 2:
        for kind, word, digit in (("start", "from", "first of two"), ("end", "until", "second of two")):
            if name.is_just(word, beside=TIMES) or (name.has(*TIMES) and name.is_just(digit, beside=TIMES)):
                return kind
    return None


def _count_kind(name: Header) -> str | None:
    if name.has("at risk") and name.only("at risk", "count", "number", *_SUBJECT):
        return "at risk"
    first = name.terms[0] if name.terms else frozenset()
    if name.has(*TIMES) or not (name.has("count") or ("number" in first and len(name.terms) > 1)):
        return None
    counting = ("count", "number", "elapsed", *_SUBJECT)
    if name.is_just("fail", beside=counting):
        return "failed count"
    if name.is_just("suspend", "censor", beside=(*counting, "upper")):
        return "suspended count"
    if name.only(*counting, "status", "group") and (name.has("count") or name.has("plural")):
        return "group count" if name.has("group") and name.has("plural") else "count"
    return "other count" if name.has("count") and not name.has("property", "work") else None


def _status_kind(name: Header) -> str | None:
    fails, suspends = name.has("fail"), name.has("suspend")
    if name.has(*TIMES) and not name.is_just("suspend"):
        return None
    if name.is_just("fail", beside=("flag", *_SUBJECT)):
        return "failed"
    if name.is_just("suspend", beside=("flag", "upper", *_SUBJECT)):
        return "censored"
    coded = ("status", "type", "flag", "finding", "fail", "suspend", "censor", "use", "upper", "current", "inspect")
    if name.only(*coded, "elapsed", "good", *_SUBJECT):
        if name.has("censor") or suspends or (name.has("use") and name.has("status")):
            return "censoring"
        if name.has("status"):
            return "status"
        if name.has("finding") and not fails:
            return "finding"
    return None


def _age_kind(name: Header) -> str | None:
    if name.is_just("downtime", beside=(*TIMES, "elapsed")):
        return "repair time"
    if not name.has(*TIMES, "cumulative") and not name.is_just("between", "elapsed", beside=_EVENT):
        # Anything counted "to failure" is an age.
        to_failure = len(name.terms) > 2 and "until" in name.terms[-2] and "fail" in name.terms[-1]
        return "qualified time" if to_failure else None
    if name.has("work") and not name.has("between", "until") and not name.is_just(*TIMES, "use"):
        return "repair time"
    if name.only("calendar", *_EVENT) and not name.has("plural", "time"):
        return "calendar"
    if name.only(*_AGE, *_EVENT):
        return "time"
    if name.is_just("elapsed") or name.has("property") > name.has("work") or name.has("statistic"):
        return None
    return "qualified time" if name.only(*_AGE, *_EVENT, *_QUALIFIERS, "work", "found") else "loose time"


def _other_kind(name: Header) -> str | None:
    if name.has("remark"):
        return "remark"
    if name.has("statistic"):
        return "statistic"
    if name.has("weight") and name.only("weight", "elapsed", *_SUBJECT):
        return "weight"
    if name.has("elapsed") and name.only("elapsed", *_SUBJECT):
        return "total"
    if name.has("reason") or (name.has("fail", "remove", "status") and not name.has("number", "date")):
        return "reason"
    if name.has("work"):
        return "property" if "property" in name.terms[-1] and "work" not in name.terms[-1] else "work"
    if name.is_just("type"):
        return "type"
    if name.has("group"):
        return "group"
    if name.has("property"):
        return "property"
    if name.has("reading"):
        return "reading"
    if name.is_just(*_SUBJECT, beside=("number", "type")):
        return "things" if len(name.terms) == 1 and name.has("plural") else "unit"
    if name.is_just("number"):
        return "number"
    return "property" if name.has("number") and name.has("fail", "status") else None


def _date_kind(name: Header) -> str | None:
    beside = ("date", "time", "calendar", "use", "status", "work", "found", *_SUBJECT)
    if name.is_just("install", "start", beside=beside) or name.is_just("from", beside=("date", "install")):
        return "installed"
    if name.is_just("remove", "end", "fail", "suspend", "censor", beside=beside) or (
        name.has("until") and name.only("date")
    ):
        return "removed"
    return "made" if name.is_just("made", beside=beside) else None


def _flag_kind(text: str, named: str | None) -> str | None:
    """Over yes and no, some names mean another thing than they do over numbers."""
    name = parsed(text)
    if named == "failed count" and re.match(r"(?i)no [a-z]+$", text):
        return "censoring"  # "No failure" is a count to some and a negation to others
    if status(text) == {"left"} and name.has("censor", "suspend"):
        return "left flag"
    return "failed" if named == "found" and name.has("fail") and not name.has(*TIMES) else None


def kind(column: Column) -> str | None:
    name = parsed(column.name)
    filled = list(islice(filterfalse(dates.is_blank, column.distinct), 200))
    named, dated = name_kind(column.name), _date_kind(name)
    # Under "start" or "failure time", 43894 and 1998 are more likely ages than dates.
    of_years = name.has("calendar") and not name.has("plural") and column_unit(column) == YEARS
    says_date = of_years or (name.has("date", "install", "remove", "made") and not name.has("age", "unit"))
    if says_date and dates.holds_years(column):
        return dated or "date"
    if any(map(dates.may_be_date if says_date or name.has("date") else dates.looks_like_date, filled)):
        if dated or not holds_ages(column) or says_date:
            return dated or ("date" if named not in ("entry", "after") else named)
    elif dated == "removed" and not filled and (says_date or named in ("end", "reason")):
        return dated
    if set(map(str.casefold, column.distinct)) <= _FLAGS and (flag := _flag_kind(column.name, named)):
        return flag
    if named == "count" and (
        (name.has("number") and not holds_ages(column)) or any(header(aside).has("property") for aside in name.asides)
    ):
        return "unit" if name.has(*_SUBJECT) else "property"
    return named


def could_end_a_life(column: Column) -> bool:
    """Beside dates of installation, whether bare numbers under a header such as "Failed" are years or days too."""
    name = parsed(column.name)
    filled = [cell for cell in column.distinct[:200] if not dates.is_blank(cell)]
    numbered = all(dates.may_be_date(cell) or dates.year(cell) for cell in filled)
    return _date_kind(name) == "removed" and not name.has(*TIMES) and numbered


def recognized(cells: list[str], named: Collection[str], kinds_too: Collection[str] = ()) -> int:
    """How many roles a row would give if it were the header, counting the names that the caller gave."""
    roles: tuple[str, ...] = (
        *AGE_KINDS[:2],
        *STATUS_KINDS,
        *LOWER_KINDS,
        *UPPER_KINDS,
        "count",
        "entry",
        "failed count",
        "at risk",
    )
    roles += tuple(kinds_too)
    names = [cell for cell in cells[:1000] if len(cell) > 1 or cell in "tTnN" or not cell.isascii()]
    names = [cell for cell in names if not re.match(r"\W*\d", cell) or any(legend(cell).values())]
    names = [
        cell for cell in names if not meanings("cell", cell) & {"infinite", "missing"} or "sup" in map(str.lower, cells)
    ]
    kinds = {found if (found := name_kind(cell)) in roles else _date_kind(parsed(cell)) for cell in names} - {None}
    if kinds.isdisjoint(AGE_KINDS) and any(is_age(cell) or dates.looks_like_date(cell) for cell in cells[:1000]):
        kinds.clear()  # a record, with a status such as "failed"
    wanted = {name.strip().casefold() for name in named if not is_number(name)}
    return len(kinds) + len(wanted.intersection(map(str.casefold, cells)))


def is_time_of_day(column: Column) -> bool:
    name = parsed(column.name)
    is_clock = all(re.fullmatch(r"(?:[01]?\d|2[0-3]):[\d:.]+", cell) for cell in column.distinct if cell)
    return is_clock and not name.has("age", "use", "duration", "elapsed", "until") and not name.asides
