"""Telling the user of a result that missed its accuracy."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from overhaul._core.checks import Numbers
from overhaul._core.paths import published_in


@published_in("overhaul.results")
class AccuracyWarning(RuntimeWarning):
    """A result may be less accurate than was asked for.

    The result is still returned. The message says which limit was met, and what to change. To make it an exception,
    call `warnings.simplefilter("error", overhaul.AccuracyWarning)`.
    """


_MISSES: ContextVar[list[str] | None] = ContextVar("misses", default=None)


@contextmanager
def collected_misses() -> Iterator[list[str]]:
    """A list that receives, in place of a warning, the text of each miss of accuracy on this thread.

    `warnings.catch_warnings` changes the whole process, and threads that overlap in it restore each other's state.
    """
    texts: list[str] = []
    token = _MISSES.set(texts)
    try:
        yield texts
    finally:
        _MISSES.reset(token)


def warn(message: str) -> None:
    """Issue an AccuracyWarning that points at the first caller outside this package."""
    if (texts := _MISSES.get()) is not None:
        texts.append(message)
        return
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("overhaul."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, AccuracyWarning, stacklevel=level)


def warn_unless(accurate: Numbers, what: str, rtol: float = 1e-9, why: str = "") -> None:
    """Warn once, however many elements of `accurate` are false."""
    if accurate is True or np.asarray(accurate).all():
        return
    where = ""
    if np.ndim(accurate):
        missed = np.argwhere(~accurate)
        where = f" for {len(missed)} of {accurate.size} elements, the first at index {', '.join(map(str, missed[0]))}"
    warn(f"{what} did not converge to a relative accuracy of {rtol:g}{where}" + (why and f": {why}"))
