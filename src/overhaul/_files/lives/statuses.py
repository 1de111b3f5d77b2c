"""Status columns to what was found of each unit."""

import re
from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from overhaul._files.cells import Column, Mask
from overhaul._files.headers import parsed
from overhaul._files.legends import answer, code, legend_of
from overhaul._files.lives.options import Options
from overhaul._files.messages import listing, option, quote
from overhaul._files.phrases import Meanings, is_missing, spellings, status


class Found(IntEnum):
    UNSAID = 0
    RUNNING = 1
    FAILED = 2
    """Without a word on how well its age is known."""
    EXACT = 3
    LEFT = 4
    INTERVAL = 5


Findings = NDArray[np.int8]
Status = tuple[Column, bool | None]
"""A column, and whether 1 and yes mean a failure in it, if that is known."""

_WORDS = {"failed": Found.FAILED, "corrective": Found.FAILED, "exact": Found.EXACT, "left": Found.LEFT}
_WORDS |= {"interval": Found.INTERVAL} | dict.fromkeys(("running", "preventive", "right", "end"), Found.RUNNING)
_SIDES = frozenset({"left", "interval", "right", "exact"})
_MOST_LISTED = 12


def _found(said: Meanings) -> Found:
    return next((found for meaning, found in _WORDS.items() if meaning in said), Found.UNSAID)


def worded(column: Column) -> dict[str, Found]:
    """The cells whose words say what was found, under any header. L, I, R and E do so only in company."""
    said = {cell: status(cell) for cell in column.distinct[:1000]}
    sides = _SIDES.intersection(frozenset().union(*said.values()))
    has_company = len(sides) > 1 and not sides.isdisjoint(("left", "interval"))
    known = {cell: _found(it) for cell, it in said.items() if has_company or len(cell) > 1 or it.isdisjoint(_SIDES)}
    if set(known.values()) <= {Found.EXACT, Found.UNSAID} and not parsed(column.name).has("censor", "suspend"):
        return {}  # "complete" or "observed" alone may be said of anything
    return {cell: found for cell, found in known.items() if found}


def is_all_words(column: Column) -> bool:
    known = worded(column)
    return bool(known) and all(cell in known or is_missing(cell) for cell in column.distinct)


def is_all_answers(column: Column) -> bool:
    return any(column.distinct) and all(answer(cell) is not None or not cell for cell in column.distinct)


def is_sides(column: Column) -> bool:
    """Whether there is only "left" and "right", which may be the sides of a machine."""
    return all(len(cell.split()) == 1 and status(cell) in ({"left"}, {"right"}) for cell in column.distinct if cell)


def has_meaning(column: Column, *meanings: str) -> Mask:
    return column.among([cell for cell in column.distinct[:1000] if not status(cell).isdisjoint(meanings)])


def both_ways(column: Column) -> str:
    """The hint for a column of 0 and 1."""
    one = next((cell for cell in column.distinct if answer(cell)), "1")
    return (
        f"if {one} is a failure give {option('failed_column', column.name)}, "
        f"and if it is a unit that has not failed give {option('censored_column', column.name)}"
    )


def listing_hint(column: Column, named: bool = True) -> str:
    """The hint for a column with words or codes of its own. It never guesses which of them are failures."""
    known = worded(column)
    running = {cell for cell, found in known.items() if found == Found.RUNNING and code(cell) not in legend_of(column)}
    rest = [cell for cell in column.distinct if cell not in running]
    choice = "" if named else option("failed_column", column.name) + " "
    if len(rest) <= _MOST_LISTED and parsed(column.name).has("reason") and running and all(rest):
        return (
            f"if each of {listing(rest)} is a way of failing, give {choice}{option('failed_values', rest)}, "
            f"or {option('mode_column', column.name)} for a law of each"
        )
    hint = f"list all those of {listing(rest)} that mean a failure with {choice}{option('failed_values')}"
    if len(rest) > 2 or any(cell.startswith("-") for cell in rest):
        hint += f", but any that mean a failure at an unknown earlier age with {option('left_values')}"
    return hint


def meanings_of(column: Column, yes_means_failed: bool | None) -> dict[str, Found]:
    known, explained = worded(column), legend_of(column)
    if yes_means_failed is not None and (pair := _yes_and_no(column)) and not explained:
        return {
            cell: Found.FAILED if (code(cell) == pair[0]) == yes_means_failed else Found.RUNNING
            for cell in column.distinct
        }
    for cell in column.distinct[:1000]:
        yes = answer(cell)
        said = explained.get(code(cell))
        if said and (found := _found(said)):
            known[cell] = found
        elif said and not said.isdisjoint(("yes", "no")) and yes_means_failed is not None:
            known[cell] = Found.FAILED if ("yes" in said) == yes_means_failed else Found.RUNNING
        elif said is not None and any(explained.values()) and not _is_otherwise(cell, column):
            known.pop(cell, None)
        elif yes is not None and any(key.lstrip("-").isdigit() and said for key, said in explained.items()):
            if other := _opposite(explained.get("0" if yes else "1"), yes_means_failed):
                known[cell] = other
        elif yes is not None and yes_means_failed is not None:
            known[cell] = Found.FAILED if yes == yes_means_failed else Found.RUNNING
        elif cell.casefold() == "none" and parsed(column.name).has("censor", "suspend"):
            known[cell] = Found.EXACT
    return known


def _yes_and_no(column: Column) -> list[str] | None:
    """Letters that are answers only as a pair, such as J and N. Under "Failed", so are a tick and no tick."""
    cells = set(map(code, column.distinct[:5]))
    pairs = [pair.split() for pair in spellings("status yes and no")]
    if parsed(column.name).is_just("fail", "suspend", beside=("flag",)):
        pairs += [[tick, ""] for tick in "x✓✔+*"]
    return next((pair for pair in pairs if set(pair) == cells), None)


def _is_otherwise(cell: str, column: Column) -> bool:
    return bool(
        re.search(rf"(?i){re.escape(code(cell))}\W*(?:otherwise|else|other|not)\b(?! \w)", column.name + column.legend)
    )


def _opposite(said: Meanings | None, yes_means_failed: bool | None) -> Found | None:
    """What the other of 0 and 1 means, where a legend explains only one."""
    if said and (found := _found(said)):
        return {Found.FAILED: Found.RUNNING, Found.EXACT: Found.RUNNING, Found.RUNNING: Found.FAILED}.get(found)
    if said and not said.isdisjoint(("yes", "no")) and yes_means_failed is not None:
        return Found.RUNNING if ("yes" in said) == yes_means_failed else Found.FAILED
    return None


def by_row(column: Column, known: dict[str, Found]) -> Findings:
    codes = {cell: int(known.get(cell, Found.UNSAID)) for cell in column.distinct}
    return np.fromiter(map(codes.__getitem__, column.cells), np.int8, len(column.cells))


def rough_findings(statuses: Sequence[Status], options: Options) -> Findings | None:
    """What the first column says, as far as it is understood."""
    if not statuses:
        return None
    column, yes_means_failed = statuses[0]
    listed = options.failed_values or options.left_values
    return by_row(column, _listed(column, options) if listed else meanings_of(column, yes_means_failed))


def _read_one(column: Column, yes_means_failed: bool | None, excused: Mask) -> Findings:
    known = meanings_of(column, yes_means_failed)
    findings = by_row(column, known)
    unknown = [cell for cell in column.distinct if cell not in known and not is_missing(cell)]
    reason = "is not a status such as failed, suspended, F, S, 1 or 0"
    if unknown:
        if "truncation" in frozenset().union(*parsed(unknown[0]).terms):
            raise column.fault_at(unknown[0], f"is truncation, of which only {option('entry_column')} can be fitted")
        if is_all_answers(column) and not any(legend_of(column).values()):
            raise column.fault_at(unknown[0], f"may mean failed or not under this name; {both_ways(column)}")
        # A word that many rows have is a kind of record, and leaving it out would bend the fit.
        rows = column.among(unknown)
        is_slip = (findings >= Found.FAILED).any() and (
            rows.sum() <= len(rows) / 20 or rows.sum() == len(unknown) <= len(rows) / 4
        )
        if not is_slip or any(code(cell).lstrip("-") in "012" for cell in unknown):
            raise column.fault_at(unknown[0], f"{reason}; {listing_hint(column)}")
        column.refuse(rows, f"{reason}; {listing_hint(column)}")
    column.refuse((findings == Found.UNSAID) & ~excused, reason)
    return findings


def _listed(column: Column, options: Options) -> dict[str, Found]:
    """A listed word such as "Left" keeps what it says of the age."""
    failed, left = (set(map(code, values)) for values in (options.failed_values, options.left_values))
    known = meanings_of(column, None)
    found = dict.fromkeys(column.distinct, Found.RUNNING)
    for cell in column.distinct:
        word = known.get(cell, Found.UNSAID)
        if code(cell) in left:
            found[cell] = Found.LEFT
        elif code(cell) in failed or (word >= Found.FAILED and not failed):
            found[cell] = max(word, Found.FAILED)
        elif word >= Found.LEFT:
            found[cell] = Found.UNSAID
    return found


def _read_listed(column: Column, options: Options, notes: list[str]) -> Findings:
    known = _listed(column, options)
    if unlisted := [cell for cell, found in known.items() if not found]:
        raise column.fault_at(unlisted[0], f"is a failure too; list it with {option('failed_values')}")
    if rest := [cell for cell, found in known.items() if found == Found.RUNNING]:
        notes.append(f"In column {quote(column.name)}, these were read as suspensions: {listing(rest)}.")
    return by_row(column, known)


def read_findings(statuses: Sequence[Status], excused: Mask, options: Options, notes: list[str]) -> Findings:
    """What the columns say together. Rows that are `excused` say it in another way, and may leave it out."""
    (first, yes_means_failed), *others = statuses
    if options.failed_values or options.left_values:
        return _read_listed(first, options, notes)
    findings = _read_one(first, yes_means_failed, excused)
    for column, meaning in others:
        more = _read_one(column, meaning, np.ones_like(excused))
        differs = ((more >= Found.FAILED) != (findings >= Found.FAILED)) & (more > 0) & (findings > 0)
        if differs.any():
            raise column.fault(int(differs.argmax()), contradicts(first, column))
        findings = np.maximum(findings, more)
    if (failed := findings >= Found.FAILED).any() and not status(cell := first.cells[int(failed.argmax())]) - {
        "yes",
        "no",
    }:
        notes.append(f"In column {quote(first.name)}, {cell} was read as a failure.")
    return findings


def contradicts(first: Column, second: Column) -> str:
    return (
        f"contradicts column {quote(first.name)}; leave out the one that is not the status, with "
        f"{option('ignore_columns', [first.name])} or {option('ignore_columns', [second.name])}"
    )
