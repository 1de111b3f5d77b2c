"""Columns that might change the answer and have no clear role.

They stop the reading, since leaving out a status, a count or an entry age gives a fit that looks sound and is wrong.
A hint says what each way out assumes, and never offers one that the cells rule out.
"""

import numpy as np

from overhaul._files.ages import holds_ages, rough_values
from overhaul._files.cells import Column, Mask
from overhaul._files.grid import is_value
from overhaul._files.headers import LOWER_KINDS, UPPER_KINDS, name_kind, parsed
from overhaul._files.legends import answer
from overhaul._files.lives import statuses
from overhaul._files.lives.choosing import looks_counted
from overhaul._files.lives.layouts import is_row_number
from overhaul._files.lives.options import Options
from overhaul._files.lives.roles import Roles
from overhaul._files.lives.statuses import Findings, Found
from overhaul._files.messages import listing, option, quote
from overhaul._files.phrases import header, is_missing, status, terms

_RIGHT_TRUNCATION = "which cannot be fitted; add the units that had not failed by then, and remove the column"
_MAY_COUNT = (
    "number",
    "things",
    "weight",
    "total",
    "at risk",
    "other count",
    "group count",
    "failed count",
    "suspended count",
)


def no_ages(roles: Roles) -> ValueError:
    names = listing([column.name for column in roles.kinds])
    if "removed" in roles.columns:
        return missing_date(roles, "installed")
    return ValueError(
        f"no column is named like an age; name the age at failure or survival with {option('time_column')}, or the "
        f"dates of installation and removal with {option('installed_column')} and {option('removed_column')}. "
        f"The columns are {names}"
    )


def missing_date(roles: Roles, role: str) -> ValueError:
    event = {"installed": "installation", "removed": "removal"}[role]
    names = listing([column.name for column in roles.kinds])
    return ValueError(f"no column is named like a date of {event}; choose from {names} with {option(role + '_column')}")


def refuse_truncation(roles: Roles) -> None:
    """Units that enter late can be fitted. Records that hold only the units that failed by some age cannot."""
    for column in roles.free("right truncation"):
        values = rough_values(column)
        if (limited := np.isfinite(values) & (values > 0)).any():
            raise column.fault(int(limited.argmax()), f"is truncation on the right, {_RIGHT_TRUNCATION}")
    for column in roles.free("truncation type"):
        if (right := statuses.has_meaning(column, "right", "interval")).any():
            raise column.fault(int(right.argmax()), f"is truncation on the right, {_RIGHT_TRUNCATION}")
        if codes := [cell for cell in column.distinct if not is_missing(cell) and not status(cell)]:
            hint = f"if it only marks units that entered late, give {option('ignore_columns', [column.name])}"
            raise column.fault_at(codes[0], f"is an unknown kind of truncation; {hint}")
    entry, time = roles.columns.get("entry"), roles.columns.get("time")
    if entry and time and parsed(entry.name).has("truncation"):
        late = rough_values(entry) > rough_values(time)
        if 2 * late.sum() > len(late):
            raise entry.fault(
                int(late.argmax()), f"is past the age, so it is truncation on the right, {_RIGHT_TRUNCATION}"
            )


def refuse_possible_roles(roles: Roles) -> None:
    chosen, dated = roles.columns, "installed" in roles.columns
    for column in roles.unused:
        kind, name = roles.kinds[column], parsed(column.name)
        if kind == "left flag" or not (any(map(is_value, column.distinct[:200])) if dated else holds_ages(column)):
            continue
        is_start = name.has("opening", "entry", "truncation") and not name.has("group", "property", "reading")
        if dated and name_kind(column.name) == "after" and "after" not in chosen:
            ways = {"after": "when a unit found failed was last known to work"}
        elif is_start and kind != "truncation type" and chosen.keys().isdisjoint(("entry", "after")):
            if kind in ("installed", "date") and not dated:
                continue
            ways = {"entry": "the age from which the unit was watched", "after": "the last age at which it worked"}
        elif kind == "upper" and roles.kind("entry") == "lower":
            raise ValueError(f"column {quote(column.name)} may be truncation on the right, {_RIGHT_TRUNCATION}")
        elif kind in UPPER_KINDS and not dated and ("after" in chosen or roles.kind("time") in LOWER_KINDS):
            ways = {"time": "the age by which the unit had failed"}
        elif "count" not in chosen and _may_count(column, kind):
            ways = {"count": "the number of units in each row"}
        elif kind in ("time", "censored") and not roles.statuses and _holds_suspensions(column, roles.first):
            raise ValueError(
                f"column {quote(column.name)} may hold the ages of units that have not failed; if so, leave out "
                f"{option('time_column')}, and otherwise give {option('ignore_columns', [column.name])}"
            )
        else:
            continue
        hints = [f"if it is {what}, give {option(role + '_column', column.name)}" for role, what in ways.items()]
        raise ValueError(
            f"column {quote(column.name)} may change the fit: {'; '.join(hints)}; and if it is "
            f"{'neither' if len(ways) > 1 else 'not'}, give {option('ignore_columns', [column.name])}"
        )


def _may_count(column: Column, kind: str | None) -> bool:
    values = rough_values(column)
    if kind not in _MAY_COUNT:
        return kind is None and looks_counted(values) and (values == 1).mean() >= 0.4
    is_property = kind in ("things", "total", "at risk") and not parsed(column.name).is_just("measure")
    if (np.nan_to_num(values) % 1).any() or (is_property and (values == 1).mean() < 0.4):
        return False
    is_label = kind == "number" and len(column.distinct) == len(column.cells) > 3 and np.nanmin(values) > 1
    is_named_label = kind == "number" and not parsed(column.name).has("tally")
    return not (is_row_number(column) or is_label or is_named_label)


def _holds_suspensions(column: Column, time: Column) -> bool:
    name = parsed(column.name)
    return name.has("suspend", "censor") and not name.has("use") and parsed(time.name).has("fail")


def _mentions(column: Column, *meanings: str) -> bool:
    """Whether a word within some cell's text has one of these meanings."""
    found = (terms(cell, "status") for cell in column.distinct[:200] if len(cell) > 3)
    return any(not term.isdisjoint(meanings) for cell in found for term in cell)


def refuse_possible_status(roles: Roles, rows_say: bool, are_lives: bool) -> None:
    """With no status column, one that could be it. `rows_say` if dates, marks or bounds tell which units still run."""
    dated = "installed" in roles.columns
    free = [x for x in roles.unused if roles.kinds[x] not in ("installed", "removed", "made") and any(x.cells)]
    if not rows_say or dated:
        free = sorted(free, key=lambda column: roles.kinds[column] not in ("reason", "finding", "type", "work"))
    start = "no column is named like a status, but column {} may be one: "
    row = "removal" if dated or roles.dates_beside else "row"
    every = f"if it is not, and every {row} is the failure of a separate unit, give {option('all_failed', True)}"
    for column in roles.covariates if not rows_say else ():
        if any(
            found == Found.RUNNING and status(x) != {"right"} and x[1:] for x, found in statuses.worded(column).items()
        ):
            raise ValueError(f"{start.format(quote(column.name))}if it is, it cannot also be a covariate; {every}")
    for column in free:
        ignore = f"if it is not, give {option('ignore_columns', [column.name])}"
        if roles.kinds[column] == "left flag":
            continue
        if statuses.is_all_answers(column) and len(column.distinct) > 1:
            raise ValueError(f"{start.format(quote(column.name))}{statuses.both_ways(column)}; {ignore}")
        if statuses.is_all_words(column) and statuses.is_sides(column) and not rows_say:
            hint = f"if Left means found failed and Right still working, give {option('failed_column', column.name)}"
            raise ValueError(f"{start.format(quote(column.name))}{hint}; {ignore}")
        known = {cell: found for cell, found in statuses.worded(column).items() if len(cell) > 1 or not rows_say}
        if Found.RUNNING in known.values() and not statuses.is_sides(column) and any(len(cell) > 1 for cell in known):
            raise ValueError(f"{start.format(quote(column.name))}{statuses.listing_hint(column, False)}; {ignore}")
    for column in free:
        cells = column.distinct
        may_be = _mentions(column, "preventive") or (dated and roles.kinds[column] in ("reason", "finding"))
        if roles.kinds[column] == "left flag":
            may_be = False
        elif rows_say and not dated:
            may_be = may_be or (roles.kinds[column] == "type" and holds_ages(column))
        elif not dated and not (are_lives and roles.kinds[column] not in ("reason", "finding", "type", "work")):
            may_be = may_be or len(cells) < len(column.cells) or not all(cells) or statuses.is_all_answers(column)
        if may_be:
            last = every if dated or not rows_say else f"if it is not, give {option('ignore_columns', [column.name])}"
            raise ValueError(f"{start.format(quote(column.name))}{statuses.listing_hint(column, False)}; {last}")


def refined(roles: Roles, findings: Findings, options: Options, notes: list[str]) -> Findings:
    """The findings, held against unused columns that tell planned work from failures, or say how an age is known."""
    failed = findings >= Found.FAILED
    for column in roles.described:
        planned = _planned(column, roles.kinds[column]) & failed
        if planned.any() and not options.named.keys() & {"failed", "censored"}:
            raise column.fault(int(planned.argmax()), _planned_hint(column, options))
        if planned.any():
            notes.append(f"Column {quote(column.name)} marks {planned.sum():,} of the failures as planned work.")
        if roles.kinds[column] == "left flag":
            roles.statuses.append((column, True))
            findings = np.where(_yes(column), Found.LEFT, findings).astype(np.int8)
        if not roles.statuses or column not in roles.unused or not statuses.is_all_words(column):
            continue
        more = statuses.by_row(column, statuses.worded(column))
        if (more >= Found.LEFT).any():
            agrees = ((more >= Found.FAILED) == failed) | (more == Found.UNSAID)
            if agrees.all() and (len(failed) > 5 or not statuses.is_sides(column)):
                roles.statuses.append((column, None))
                findings = np.maximum(findings, more)
            elif not statuses.is_sides(column):
                raise column.fault(int((~agrees).argmax()), statuses.contradicts(roles.statuses[0][0], column))
    return findings


def _yes(column: Column) -> Mask:
    return column.among([cell for cell in column.distinct if answer(cell)])


def _planned(column: Column, kind: str | None) -> Mask:
    """The rows of planned work. "PM" is that only beside other kinds of work, as it may be the afternoon."""
    if statuses.is_all_answers(column):
        return _yes(column) & (status(column.name.rstrip("?")) == {"preventive"})
    planned = statuses.has_meaning(column, "preventive")
    if kind in ("work", "type", "reason") and len(column.distinct) <= 30:
        said = {cell: header(cell, "status") for cell in column.distinct}
        planned |= column.among(
            [x for x, it in said.items() if it.has("preventive") > it.has("not", "corrective", "failed")]
        )
    elif planned.any() and not statuses.has_meaning(column, "corrective", "failed", "repair").any():
        planned &= np.array([len(cell) > 3 for cell in column.cells])
    return np.zeros_like(planned) if set(map(str.upper, column.distinct[:3])) == {"AM", "PM"} else planned


def _planned_hint(column: Column, options: Options) -> str:
    instead = f", in place of {option('all_failed', True)}" if options.all_failed else ""
    if statuses.is_all_words(column):
        use = f"to count planned work as a suspension, give {option('failed_column', column.name)}{instead}"
    elif statuses.is_all_answers(column):
        use = f"to count planned work as a suspension, give {option('censored_column', column.name)}{instead}"
    else:
        use = statuses.listing_hint(column, False) + instead
    return (
        f"is planned work, but the row would be read as a failure; {use}; and if those units had failed, give "
        f"{option('ignore_columns', [column.name])}"
    )
