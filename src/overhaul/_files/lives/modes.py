"""A column of failure modes, which may also be all that says which units failed."""

from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from overhaul._core import counted
from overhaul._files import numerals
from overhaul._files.ages import Form, read_cell
from overhaul._files.cells import Column, Floats, Mask
from overhaul._files.headers import parsed
from overhaul._files.legends import answer, code, legend_of
from overhaul._files.lives import statuses
from overhaul._files.lives.options import Options
from overhaul._files.lives.roles import Roles
from overhaul._files.lives.statuses import Found
from overhaul._files.messages import listing, option, quote
from overhaul._files.phrases import header, is_missing, is_unknown, meanings, status, terms

_MOST_MODES = 100


def as_status(roles: Roles, options: Options, notes: list[str]) -> Column | None:
    """The statuses that the modes imply, where no other column has any. None if they mark no suspensions."""
    column = roles.columns["mode"]
    filled = [cell for cell in column.distinct if not is_missing(cell)]
    if len(filled) > 10 * _MOST_MODES:
        raise _too_many(column, len(filled))
    known = statuses.meanings_of(column, None)
    running = [cell for cell in filled if known.get(cell) == Found.RUNNING]
    ways = [cell for cell in filled if cell not in running]
    blanks = [cell for cell in column.distinct if is_missing(cell)]
    is_unmarked = not running and not blanks and _ages_say_nothing(roles)
    for cell in filled:
        if code(cell) not in legend_of(column) and _is_doubtful(cell, running, ways, is_unmarked):
            raise column.fault_at(
                cell,
                f"may be a way of failing or a unit that has not failed; list all those of {listing(filled)} that "
                f"mean a failure with {option('failed_values')}",
            )
    if blanks and ways and not running and not options.is_one_of_several and _may_hold_survivors(roles):
        running = blanks
    if not running:
        return None
    spared = "the rows with no mode" if running is blanks else listing(running)
    notes.append(f"In column {quote(column.name)}, these were read as suspensions: {spared}.")
    said = dict.fromkeys(blanks, "") | dict.fromkeys(ways, "failed") | dict.fromkeys(running, "suspended")
    return replace(column, cells=list(map(said.__getitem__, column.cells)), unit="", legend="")


def _is_doubtful(cell: str, running: list[str], ways: list[str], is_unmarked: bool) -> bool:
    """`is_unmarked` if nothing in the table marks a suspension, so that any code might."""
    if not status(cell).isdisjoint(("left", "right")) and (len(cell) > 1 or cell in running):
        return len(cell.split()) == 1 and "censor" not in cell.casefold()  # perhaps the side of a machine
    if cell in running:  # beside W for wear, S may be a surge
        return len(cell) == 1 and any(len(way) == 1 and not status(way) for way in ways)
    if answer(cell) is False or (cell[0] == "-" and numerals.is_number(cell)):
        return True
    if len(cell) == 1 or numerals.is_number(cell):
        return is_unmarked
    if get_close_matches(cell[:100].casefold(), [*map(str.casefold, running), "suspended", "censored"], cutoff=0.8):
        return True  # a slip of the pen
    if "no fault" in meanings("cell", cell):
        return True
    hints = ("running", "preventive", "censored")
    return (
        any(not term.isdisjoint(hints) for term in terms(cell, "status"))
        or header(cell).has("suspend", "censor", "withdrawn", "remove", "good")
        or (header(cell).has("fail") and header(cell, "status").has("not"))
    )


def _ages_say_nothing(roles: Roles) -> bool:
    """Whether there are no dates, bounds or marks such as 900+ to tell which units still run."""
    time = roles.columns.get("time")
    if time is None or roles.dates_beside or "after" in roles.columns:
        return False
    marks = (Form.BEYOND, Form.FAILED)
    return numerals.is_plain(time.cells) or not any(read_cell(cell).form in marks for cell in time.distinct)


def _may_hold_survivors(roles: Roles) -> bool:
    """Under "Hours to failure", a row with no mode is more likely a failure whose mode was not recorded."""
    if not _ages_say_nothing(roles):
        return False
    name = parsed(roles.first.name)
    return not name.has("fail") or name.has("suspend", "censor")


def _too_many(column: Column, size: int) -> ValueError:
    return ValueError(
        f"column {quote(column.name)} has {size:,} different texts, but a fit takes {_MOST_MODES} modes at most"
    )


def read_modes(roles: Roles, failed: Mask, count: Floats, notes: list[str]) -> list[str]:
    """The mode of each failure, and an empty text for each suspension."""
    column, counts = roles.columns["mode"], failed & (count > 0)
    is_status = any(other.name == column.name for other, _ in roles.statuses)
    reason = "gives no failure mode, though the unit failed; give it one, if only a word such as unknown"
    if not roles.statuses:
        reason += f"; if such rows are suspensions, list the modes with {option('failed_values')}"
    column.refuse(counts & column.among(list(filter(is_unknown, column.distinct))), reason)
    known = statuses.meanings_of(column, None)
    running = [x for x, found in known.items() if found == Found.RUNNING and len(x) > 1 and status(x) != {"right"}]
    if not is_status:
        column.refuse(counts & column.among(running), "is no failure mode, though the row was read as a failure")
        named = [cell for cell in column.distinct if not is_missing(cell) and known.get(cell) != Found.RUNNING]
        ways = set(np.array(column.cells, dtype=object)[counts].tolist()).intersection(named)
        if not roles.is_stacked and (spared := int((~failed & column.among(ways)).sum())):
            notes.append(f"Ignored the mode of {counted(spared, 'suspension')} in column {quote(column.name)}.")
    elif vague := [x for x, found in known.items() if found >= Found.LEFT and len(x) > 1]:
        raise column.fault_at(vague[0], "says how well an age is known; give the modes a column of their own")
    cells = [cell if is_failure else "" for cell, is_failure in zip(column.cells, counts.tolist(), strict=True)]
    if (size := len({cell.casefold() for cell in set(cells)} - {""})) > _MOST_MODES:
        raise _too_many(column, size)
    return cells
