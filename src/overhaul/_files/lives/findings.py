"""One age or two bounds, with what was found, to the arguments `time`, `failed` and `after` of a fit."""

from typing import NamedTuple

import numpy as np

from overhaul._core import counted
from overhaul._files.ages import Ages, Form, read_cell
from overhaul._files.cells import Column, Floats, Mask
from overhaul._files.headers import parsed
from overhaul._files.lives.options import Options
from overhaul._files.lives.roles import Roles
from overhaul._files.lives.statuses import Findings, Found
from overhaul._files.messages import option, quote

_NUMBERS = (Form.PLAIN, Form.CLOCK)
_OPEN = (Form.EMPTY, Form.STAR, Form.INFINITE)
_MARKS = {Form.BEYOND: Found.RUNNING, Form.BEFORE: Found.LEFT, Form.FAILED: Found.FAILED, Form.RANGE: Found.INTERVAL}
# The days of a spreadsheet from 1954 to 2036, and the years that plants have dates in.
_DATES = ((20_000, 50_000), (1850, 2100))


class Lives(NamedTuple):
    time: Floats
    failed: Mask
    after: Floats


def self_evident(time: Ages, after: Ages | None) -> Mask:
    """The rows whose ages alone say what was found."""
    return time.are(*_MARKS) | (time.open if after is not None else False)


def with_marks(time: Ages, after: Ages | None, findings: Findings | None, options: Options) -> Findings:
    """The findings of a status column, if there is one, joined to those that the ages show."""
    marks = np.zeros(len(time.form), np.int8)
    for form, found in _MARKS.items():
        marks[time.form == form] = found
    if after is not None and findings is None:
        marks[time.open] = Found.RUNNING
    if options.all_failed and (running := marks == Found.RUNNING).any():
        raise time.column.fault(
            int(running.argmax()), f"marks a unit that has not failed; leave out {option('all_failed', True)}"
        )
    if findings is None:
        if time.are(Form.FAILED).any():
            time.column.refuse(marks == Found.UNSAID, "has no status, though other ages have one")
        return np.where(marks == Found.UNSAID, Found.FAILED, marks).astype(np.int8)
    differs = (marks > 0) & (findings > 0) & ((marks >= Found.FAILED) != (findings >= Found.FAILED))
    time.column.refuse(differs, "contradicts the status")
    return np.maximum(np.maximum(marks, findings), Found.RUNNING).astype(np.int8)


def from_one_age(time: Ages, findings: Findings, roles: Roles, notes: list[str]) -> Lives:
    time.require(*_NUMBERS, *_MARKS)
    if (unbounded := (findings == Found.INTERVAL) & np.isnan(time.low)).any():
        raise time.column.fault(
            int(unbounded.argmax()),
            f"is one end of an interval; name the start with {option('after_column')} and the end with "
            f"{option('time_column')}, or write both in the cell, as in 500-1000",
        )
    inspected = [time.column] * (roles.kind("time") == "found") + [column for column, _ in roles.statuses]
    inspected = [
        x for x in inspected if parsed(x.name).has("inspect") or (x is not time.column and parsed(x.name).has("found"))
    ]
    if inspected and (findings == Found.FAILED).any():
        findings = np.where(findings == Found.FAILED, Found.LEFT, findings)
        notes.append(
            f"As column {quote(inspected[0].name)} speaks of an inspection, each failure was placed at some earlier "
            "age. The status Exact would place it at the age given."
        )
    if (beyond := time.are(Form.BEYOND)).any():
        example = time.column.cells[int(beyond.argmax())]
        notes.append(f"Read {counted(beyond.sum(), 'age')} marked like {quote(example)} as still working.")
    return Lives(time.value, findings >= Found.FAILED, np.where(findings == Found.LEFT, 0.0, time.low))


def refuse_unknown_ends(upper: Column) -> None:
    """A sign such as "?" for an open end marks the survivors, which must not be left out as bad rows."""
    for cell in upper.distinct:
        if not any(map(str.isdigit, cell)) and read_cell(cell).form == Form.BAD:
            raise upper.fault_at(cell, "is not a number; if the unit had not failed, leave the cell empty")


def from_bounds(
    upper: Ages, lower: Ages, findings: Findings, roles: Roles, options: Options, notes: list[str]
) -> Lives:
    upper.require(*_NUMBERS, *_OPEN, Form.BEYOND, Form.BEFORE)
    lower.require(*_NUMBERS, *_OPEN, Form.BEYOND)
    low, high = lower.value, upper.value
    running, is_guess = findings == Found.RUNNING, "after" not in options.named
    is_pair = roles.kind("after") in ("lower", "start") and roles.kind("time") in ("upper", "end", "found")
    if is_pair:  # a bound that does not apply is often written as 0
        high = np.where(
            (high == 0) & (low > 0) & np.isin(findings, (Found.RUNNING, Found.EXACT, Found.LEFT)), np.nan, high
        )
    if is_guess and roles.kind("after") == "start":
        _refuse_unless_intervals(upper, lower, findings, roles)
    no_low, no_high = np.isnan(low), np.isnan(high)
    apart = (low > 0) & (low < high)
    refuse, other = upper.column.refuse, quote(lower.column.name)
    refuse(no_low & no_high, f"gives no age, and nor does column {other}")
    refuse(high < low, f"is below the age in column {other}")
    refuse(no_high & np.isin(findings, (Found.FAILED, Found.INTERVAL)), "gives no age, though the unit failed")
    refuse((findings == Found.INTERVAL) & (low == high), f"is also the age in column {other}, so it ends no interval")
    refuse(apart & (findings == Found.LEFT), f"differs from column {other}, though the status gives one age")
    if is_pair:
        refuse(apart & (findings == Found.EXACT), f"differs from column {other}, though the status gives one age")
    if is_guess and roles.kind("after") == "lower" and (unclear := apart & running).any() and not roles.is_stacked:
        raise upper.column.fault(
            int(unclear.argmax()),
            f"is the upper bound of a unit that has not failed; if it stands for no bound, leave it empty, and if the "
            f"unit worked until then, give {option('after_column', lower.column.name)}",
        )

    # Under "last inspected", an empty cell is a failure that was seen as it happened. Among bounds it is an open end.
    blank = no_low & (findings == Found.FAILED)
    is_open = is_pair or no_high.any() or roles.kind("time") == "found"
    left = (
        (findings == Found.LEFT) | (no_low & (findings == Found.INTERVAL)) | (blank & (is_open | lower.are(Form.STAR)))
    )
    after = np.where(left, 0.0, np.where((findings == Found.EXACT) | (running & no_high), np.nan, low))
    if (exact := blank & ~left).any():
        notes.append(f"Took {counted(exact.sum(), 'failure')} with nothing in column {other} as exact.")
    return Lives(np.where(no_high, low, high), ~running, after)


def _refuse_unless_intervals(upper: Ages, lower: Ages, findings: Findings, roles: Roles) -> None:
    """A start and an end may also be the ages between which a unit was watched, readings of a meter, or dates."""
    low, high = lower.value, upper.value
    both = np.concatenate([low, high])
    both = both[np.isfinite(both)]
    marked = lower.open.any() or upper.are(Form.STAR, Form.INFINITE).any() or (findings >= Found.EXACT).any()
    may_be_dates = any(((first <= both) & (both <= last)).all() for first, last in _DATES)
    watched = ((findings == Found.RUNNING) & (low < high) & (low > 0)).any() and not roles.is_stacked
    on_a_grid = np.isin(high, low).any() or np.isin(low[low > 0], high).any()
    is_grouped = "count" in roles.columns and (not roles.statuses or roles.is_stacked)
    ends_alike = (upper.open.any() and (on_a_grid or (low == 0).any())) or (low == high).any()
    if marked or (not watched and not may_be_dates and (ends_alike or (is_grouped and on_a_grid))):
        return
    start, end = lower.column.name, upper.column.name
    dates = f"; if they are dates, {option('installed_column', start)} {option('removed_column', end)}"
    raise ValueError(
        f"columns {quote(start)} and {quote(end)} may mean several things: if a failure lies between the two ages, "
        f"give {option('after_column', start)} {option('time_column', end)}; if the unit was watched from the one "
        f"to the other, {option('entry_column', start)} {option('time_column', end)}{dates if may_be_dates else ''}; "
        "and if they are readings of a meter, put their difference in a column Age in their place"
    )
