"""What the models return."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np

from overhaul._checks import Numbers

__all__ = ["AccuracyWarning", "Estimate", "Optimum"]


class AccuracyWarning(RuntimeWarning):
    """A result may be less accurate than was asked for."""


@dataclass(frozen=True, init=False)
class Optimum:
    """The best policy of each asset. Each field is a scalar, or an array with the shape of the fleet."""

    policy: dict[str, Numbers]
    """The value of every policy variable, also those held fixed. Counts are floats, so that they can be inf."""
    value: Numbers
    """The objective under that policy."""
    baseline: Numbers
    """The objective of doing nothing."""
    error: Numbers
    """An estimate of the absolute error of `value`."""
    status: Numbers
    """"optimal", "never" (the policy is inf), "at_bound" (stopped by `bounds`) or "not_converged"."""

    def __init__(
        self, policy: dict[str, Numbers], value: Numbers, baseline: Numbers, error: Numbers, status: Numbers
    ) -> None:
        # A frozen dataclass would set these one at a time, which takes longer than finding many an optimum.
        fields = self.__dict__
        fields["policy"], fields["value"], fields["baseline"] = policy, value, baseline
        fields["error"], fields["status"] = error, status


@dataclass(frozen=True)
class Estimate:
    """The outcome of a simulation."""

    value: Numbers
    standard_error: Numbers


_MISSES: ContextVar[list[str] | None] = ContextVar("misses", default=None)


@contextmanager
def _collected_misses() -> Iterator[list[str]]:
    """A list that receives, in place of a warning, the text of each miss of accuracy on this thread.

    `warnings.catch_warnings` changes the whole process, and threads that overlap in it restore each other's state.
    """
    texts: list[str] = []
    token = _MISSES.set(texts)
    try:
        yield texts
    finally:
        _MISSES.reset(token)


def _warn(message: str) -> None:
    """Issue an AccuracyWarning that points at the first caller outside this package."""
    if (texts := _MISSES.get()) is not None:
        texts.append(message)
        return
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("overhaul."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, AccuracyWarning, stacklevel=level)


def _warn_unless(accurate: Numbers, what: str, rtol: float = 1e-9, why: str = "") -> None:
    """Warn once, however many elements of `accurate` are false."""
    if accurate is True or np.asarray(accurate).all():
        return
    where = ""
    if np.ndim(accurate):
        missed = np.argwhere(~accurate)
        where = f" for {len(missed)} of {accurate.size} elements, the first at index {', '.join(map(str, missed[0]))}"
    _warn(f"{what} did not converge to a relative accuracy of {rtol:g}{where}" + (why and f": {why}"))
