"""Failures and suspensions in columns side by side, as ages or as counts, to one row for each."""

from dataclasses import replace

import numpy as np

from overhaul._files.ages import column_unit, holds_ages, rough_values
from overhaul._files.cells import Column, Mask, keep_rows
from overhaul._files.headers import AGE_KINDS, LOWER_KINDS, STATUS_KINDS, TIMES, UPPER_KINDS, parsed
from overhaul._files.lives.statuses import is_all_answers
from overhaul._files.messages import option, quote
from overhaul._files.phrases import header, is_missing
from overhaul._files.roles import Kinds

FROM_HEADERS = "the headers"
"""The name of the status column that stacking makes."""
_FLAGS = ("failed", "censored", "censoring", "at risk")
_COUNTS = ("failed count", "suspended count")


def is_row_number(column: Column) -> bool:
    cells = column.cells
    return (
        len(cells) > 3 and cells[0] in "01" and all(cell == str(n) for n, cell in enumerate(cells, int(cells[0] or 9)))
    )


def _filled(column: Column) -> Mask:
    return ~column.among([cell for cell in column.distinct if is_missing(cell)])


def _side(column: Column) -> str | None:
    name = parsed(column.name)
    fails, survives = name.has("fail"), name.has("suspend", "censor", "current")
    said = header(column.name, "status")
    if name.has(*TIMES) and (said.has("preventive") or (fails and said.has("not") and not name.has("number"))):
        return "suspended"  # "Hours at PM", "Hours without failure"
    return None if fails == survives else "failed" if fails else "suspended"


def _sides(kinds: Kinds, *wanted: str) -> tuple[list[Column], list[Column]]:
    found = [column for column, kind in kinds.items() if kind in wanted and holds_ages(column)]
    return [x for x in found if _side(x) == "failed"], [x for x in found if _side(x) == "suspended"]


def restack(
    kinds: Kinds, time: Column | None, traits: list[Column], notes: list[str]
) -> tuple[dict[Column, Column], Kinds]:
    """What became of each column, and the new columns with their kinds.

    `time` is the column named for it, if any. `traits` are those named as the mode or as covariates.
    """
    flags: Kinds = {column: kind for column, kind in kinds.items() if kind in _FLAGS and not is_all_answers(column)}
    ages: Kinds = {
        x: kind for x, kind in kinds.items() if kind in (*AGE_KINDS, *LOWER_KINDS, *UPPER_KINDS) and holds_ages(x)
    }
    shared = [column for column, kind in ages.items() if _side(column) is None and kind != "loose time"]
    if time is None and not shared:
        failed, suspended = _sides(flags | ages, *_FLAGS, *AGE_KINDS)
        if len(failed) == len(suspended) == 1 and (
            stacked := _stack_ages(kinds, failed[0], suspended[0], traits, notes)
        ):
            return stacked
    if time is not None or ages:
        _refuse_numbers_at_risk(kinds, flags)
        if any(kind == "status" for kind in kinds.values()):
            return {}, kinds
        if any(map(holds_ages, flags)) or any(kind in _COUNTS for kind in kinds.values()):
            failed, suspended = _sides(kinds, *_FLAGS[:3], *_COUNTS)
            if len(failed) == 1 and len(suspended) <= 1 and _are_counts([*failed, *suspended], kinds):
                return _stack_counts(kinds, failed[0], next(iter(suspended), None), notes)
    return {}, kinds


def _are_counts(columns: list[Column], kinds: Kinds) -> bool:
    """A lone column of whole numbers may as well hold a status in codes, or the failures of one machine."""
    if not all((np.nan_to_num(rough_values(column)) % 1 == 0).all() for column in columns):
        return False
    if len(columns) == 1 and kinds[columns[0]] == "failed" and not parsed(columns[0].name).has("plural"):
        return False
    machine = next((column for column, kind in kinds.items() if kind == "unit"), None)
    if machine and np.nanmax(rough_values(columns[0])) > 1:
        raise ValueError(
            f"column {quote(columns[0].name)} counts the failures of each {quote(machine.name)}, but a fit needs the "
            f"age at each failure; if each row is that many separate units, give "
            f"{option('ignore_columns', [machine.name])}"
        )
    return True


def _are_left_standing(spared: Column, failed: Column) -> bool:
    """Whether counts beside those of failures may be of all the units still working, and not of those withdrawn."""
    working, failures = np.nan_to_num(rough_values(spared)), np.nan_to_num(rough_values(failed))
    if ((working > 0) & (failures > 0)).sum() < 2:
        return False
    is_running_down = len(working) > 2 and (working[:-1] - working[1:] == failures[1:]).all()
    return bool(is_running_down or not parsed(spared.name).has("withdrawn", "censor"))


def _refuse_numbers_at_risk(kinds: Kinds, flags: Kinds) -> None:
    failed, spared = _sides(kinds, *_FLAGS[:3], *_COUNTS)
    failed = failed or [x for x, kind in kinds.items() if kind == "count" and parsed(x.name).has("status")]
    counted = [column for column in failed if column in flags or kinds[column] == "failed count"]
    for column, kind in kinds.items() if failed else ():
        if column in failed or not holds_ages(column) or is_all_answers(column):
            continue
        is_total = (counted and kind in ("count", "things")) or (
            kind == "total" and np.nanmin(rough_values(column)) > 1
        )
        if kind == "at risk" or is_total or (column in spared and _are_left_standing(column, failed[0])):
            raise ValueError(
                f"column {quote(column.name)} counts the units at each age and {quote(failed[0].name)} those that "
                "failed, which does not say whether the same units were seen again. If they were not, write two rows "
                "for each age, with the status Left for those found failed, Right for the others, and a count. If "
                "they were, write the failures between columns Lower and Upper, and each survivor once with no Upper"
            )


def _stack(
    kinds: Kinds, rows: tuple[Mask, Mask], pairs: dict[str, tuple[Column, Column]]
) -> tuple[dict[Column, Column], Kinds]:
    """The rows of the first mask as failures, and then those of the second as suspensions."""

    def joined(first: Column, second: Column) -> Column:
        (above,), (below,) = keep_rows([first], rows[0]), keep_rows([second], rows[1])
        name = first.name if first.name == second.name else f"{first.name} and {second.name}"
        return replace(first, name=name, cells=[*above.cells, *below.cells], lines=[*above.lines, *below.lines])

    paired = {column for pair in pairs.values() for column in pair}
    paired |= {column for column, kind in kinds.items() if kind == "number" and is_row_number(column)}
    became = {column: joined(column, column) for column in kinds if column not in paired}
    stacked: Kinds = {new: kinds[old] for old, new in became.items()}
    for kind, pair in pairs.items():
        column = joined(*pair)
        unit = column_unit(pair[0]) or column_unit(pair[1]) if kind == "time" else None
        stacked[replace(column, unit=str(unit or ""))] = kind
    source = next(column for column, kind in stacked.items() if kind == next(iter(pairs)))
    cells = ["failed"] * int(rows[0].sum()) + ["suspended"] * int(rows[1].sum())
    return became, {replace(source, name=FROM_HEADERS, cells=cells, unit=""): "status"} | stacked


def _stack_ages(
    kinds: Kinds, failed: Column, suspended: Column, traits: list[Column], notes: list[str]
) -> tuple[dict[Column, Column], Kinds] | None:
    rows = _filled(failed), _filled(suspended)
    order = list(kinds)
    pairs = {"time": (failed, suspended)}
    beside = [order[order.index(column) + 1] for column in (failed, suspended) if column is not order[-1]]
    if len(beside) == 2 and all(kinds[column] in ("count", *_COUNTS) for column in beside):
        pairs["count"] = beside[0], beside[1]
    if (both := rows[0] & rows[1]).any():
        name = parsed(suspended.name)
        rest = [x for x in order if x not in (failed, suspended, *pairs.get("count", ())) and any(x.cells)]
        rest = [x for x in rest if not (is_row_number(x) and (kinds[x] == "number" or x.name.isdigit()))]
        if any(kinds[x] in STATUS_KINDS for x in rest):
            return None
        if name.has("use", "current") and name.has(*TIMES) and rows[1].all():
            # Every unit has its present age, and those that failed have an age at failure too.
            if rows[0].all() or (rough_values(failed) > rough_values(suspended)).any():
                return None
            rows = rows[0], ~rows[0]
        elif traits := [column for column in traits if column not in (failed, suspended)]:
            raise suspended.fault(
                int(both.argmax()),
                f"stands beside a failure in column {quote(failed.name)}, so column {quote(traits[0].name)} could be "
                "about either; give each age a row of its own",
            )
        elif rest:
            raise suspended.fault(
                int(both.argmax()),
                f"stands beside a failure in column {quote(failed.name)}, and column {quote(rest[0].name)} suggests "
                f"that a row is one unit or one period; if the two columns are separate lists of ages, give "
                f"{option('ignore_columns', [column.name for column in rest])}",
            )
    elif any(kinds[column] in ("unit", "number") for column in order):
        failed.refuse(~rows[0] & ~rows[1], f"has no age, and nor has column {quote(suspended.name)}")
    for column, filled in zip((failed, suspended), rows, strict=True) if (rows[0] & rows[1]).any() else ():
        if (gaps := np.flatnonzero(~filled[:-1] & filled[1:])).size:
            notes.append(
                f"The list in column {quote(column.name)} has a gap at {column.place} {column.lines[gaps[0]]}."
            )
    units = column_unit(failed), column_unit(suspended)
    if all(units) and units[0] != units[1]:
        raise ValueError(
            f"columns {quote(failed.name)} and {quote(suspended.name)} differ in unit; convert one of them"
        )
    notes.append(
        f"Column {quote(failed.name)} was read as ages at failure, and {quote(suspended.name)} as suspensions."
    )
    return _stack(kinds, rows, pairs)


def _stack_counts(
    kinds: Kinds, failed: Column, suspended: Column | None, notes: list[str]
) -> tuple[dict[Column, Column], Kinds]:
    if suspended is None:
        notes.append(f"Column {quote(failed.name)} was read as the number of units in each row.")
        return {}, kinds | {failed: "count"}
    notes.append(
        f"Column {quote(failed.name)} was read as counts of failures, and {quote(suspended.name)} as counts of units "
        "that were last seen working at the row's age, or at the end of its interval."
    )
    first, second = (_filled(column) & (rough_values(column) != 0) for column in (failed, suspended))
    return _stack(kinds, (first, second), {"count": (failed, suspended)})
