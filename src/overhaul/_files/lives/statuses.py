"""Cells to statuses."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from overhaul._files.cells import MISSING, Column
from overhaul._files.messages import option, quote

_FAILED = frozenset({"f", "fail", "fails", "failed", "failure", "broken", "dead", "died", "event", "exact"})
_RUNNING = frozenset(
    {"s", "susp", "suspend", "suspended", "suspension", "c", "cens", "censor", "censored", "right", "right censored"}
    | {"running", "working", "operating", "in service", "active", "alive", "ok", "survived", "survivor"}
    | {"not failed", "unfailed", "no failure", "still running", "still in service", "in operation", "preventive"}
)
_ANSWERS = {"yes": True, "y": True, "true": True, "no": False, "n": False, "false": False}
_BIT = re.compile(r"\+?([01])(?:[.,]0*)?(?:e[-+]?0+)?")


def status_word(cell: str) -> bool | None:
    """Whether a word such as "failed" or "S" means a failure. None for any other text."""
    word = " ".join(re.split(r"[\s_-]+", unicodedata.normalize("NFKC", cell).casefold().rstrip(".")))
    return True if word in _FAILED else False if word in _RUNNING else None


def answer(cell: str) -> bool | None:
    """The meaning of yes, no, true, false, 1 or 0. None for any other text."""
    bit = _BIT.fullmatch(cell.casefold())
    return bit[1] == "1" if bit else _ANSWERS.get(cell.casefold())


def statuses(column: Column, yes_means_failed: bool | None) -> NDArray[np.bool_]:
    """Which rows are failures. Words keep their own meaning; that of yes and 1 is the caller's, if it is known."""
    meaning: dict[str, bool] = {}
    for cell in column.distinct():
        if (word := status_word(cell)) is not None:
            meaning[cell] = word
        elif (yes := answer(cell)) is None:
            hint = f"; list the values that mean a failure with {option('failed_values')}" if cell else ""
            raise column.fault_at(cell, "is not a status such as failed, suspended, F, S, 1 or 0" + hint)
        elif yes_means_failed is None:
            raise column.fault_at(
                cell,
                f"may mean failed or censored under this name; name the column with {option('failed_column')} "
                f"if 1 or yes is a failure, and otherwise with {option('censored_column')}",
            )
        else:
            meaning[cell] = yes == yes_means_failed
    return np.fromiter(map(meaning.__getitem__, column.cells), np.bool_, len(column.cells))


def with_running(column: Column, in_service: Sequence[bool]) -> Column:
    """A unit that was never removed needs no status."""
    pairs = zip(column.cells, in_service, strict=True)
    return replace(column, cells=["running" if on and cell.casefold() in MISSING else cell for cell, on in pairs])


def listed_statuses(column: Column, failed_values: Collection[str]) -> NDArray[np.bool_]:
    """Which rows hold one of `failed_values`, in any case. Every other row is a suspension."""

    def key(cell: str) -> str:
        return re.sub(r"(?<=\d)[.,]0*$", "", cell.strip().casefold())

    present = {cell: key(cell) for cell in column.distinct()}
    wanted = set(map(key, failed_values))
    for value in failed_values:
        if key(value) not in present.values():
            raise ValueError(f"the failed value {quote(value)} does not occur in column {quote(column.name)}")
    return np.fromiter((present[cell] in wanted for cell in column.cells), np.bool_, len(column.cells))
