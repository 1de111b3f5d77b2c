"""The failures, planned work and cost that units in service will bring."""

from math import prod
from typing import Any

import numpy as np

from overhaul._core import NON_NEGATIVE, Array, Domain, Numbers
from overhaul._ext.runtime.fleet import Workspace
from overhaul._ext.service.forecast import add_forecasts
from overhaul._ext.service.spares import failure_chances
from overhaul.service._results import Forecast, Spares
from overhaul.service._units import Units

_CONFIDENCE = Domain("above 0 and at most 0.999999999", 5e-324, 0.999999999)
# Units are summed in groups that depend on their number alone, so threads change no digit.
_GROUPS, _SPARES_GROUP = 256, 64


def _times(t: Any) -> tuple[Array, tuple[int, ...]]:
    times = NON_NEGATIVE.check("t", t)
    if np.ndim(times) > 1:
        raise ValueError(f"t must be a number or a list of numbers, got an array of shape {times.shape}")
    return np.atleast_1d(times), np.shape(times)


def _plain(values: Array, shape: tuple[int, ...]) -> Numbers:
    return values.reshape(shape) if shape else values.item()


def forecast(units: Units, t: Any, age: Any, wait: Any, total: bool) -> Forecast:
    (times, last_axis), more = _times(t), units.under(age, wait)
    shape = units.fleet.shape(*more)
    size, errors = prod(shape), [0.0]
    group = size // _GROUPS + 1 if total else 1
    outputs = [np.zeros((-(-size // group), times.size)) for _ in range(4)]

    def solve(space: Workspace, columns: list[Numbers], start: int, stop: int) -> None:
        errors.append(add_forecasts(space, columns, times, outputs, group, start * group, min(stop * group, size)))

    units.fleet.share(solve, len(outputs[0]), more, units.workers)
    units.warn_of(max(errors) <= 1e-9, max(errors), "forecast")
    if total:
        return Forecast(*(_plain(output.sum(axis=0), last_axis) for output in outputs))
    return Forecast(*(_plain(output, shape + last_axis) for output in outputs))


def _together(parts: list[tuple[int, Array]]) -> Array:
    """The law of a sum of independent counts, each given as its least value and the chances from there on."""
    while len(parts) > 1:
        joined = []
        for (first, left), (second, right) in zip(parts[::2], parts[1::2], strict=False):
            chances = np.convolve(left, right)
            low, high = np.flatnonzero(chances > 1e-24)[[0, -1]]
            joined.append((first + second + low, chances[low : high + 1]))
        parts = joined + parts[2 * len(joined) :]
    least, chances = parts[0] if parts else (0, np.ones(1))
    return np.append(np.zeros(least), chances[: np.flatnonzero(chances > 1e-17)[-1] + 1])


def _failures_by(units: Units, more: list[tuple[str, Numbers]], t: float, horizon: float) -> tuple[Array, float]:
    size = prod(units.fleet.shape(*more))
    groups: dict[int, tuple[int, Array, float]] = {}

    def solve(space: Workspace, columns: list[Numbers], start: int, stop: int) -> None:
        for first in range(start * _SPARES_GROUP, stop * _SPARES_GROUP, _SPARES_GROUP):
            groups[first] = failure_chances(space, columns, t, horizon, first, min(first + _SPARES_GROUP, size))

    units.fleet.share(solve, -(-size // _SPARES_GROUP), more, units.workers)
    chances = _together([groups[first][:2] for first in sorted(groups)])
    return chances, max((error for *_, error in groups.values()), default=0.0)


def spares(units: Units, t: Any, age: Any, wait: Any, confidence: Any) -> Spares:
    (times, last_axis), more = _times(t), units.under(age, wait)
    level = _CONFIDENCE.check_scalar("confidence", confidence)
    laws = [_failures_by(units, more, time, times.max()) for time in times]
    error = max((error for _, error in laws), default=0.0)
    units.warn_of(error <= 1e-9, error, "spares")
    table = np.zeros((max((len(chances) for chances, _ in laws), default=1), times.size))
    for column, (chances, _) in zip(table.T, laws, strict=True):
        column[: len(chances)] = chances
    beyond = table[:0:-1].cumsum(axis=0)  # the chance of more than each count, from the top down
    stock = (beyond > 1 - level + 1e-13).sum(axis=0).astype(float)
    return Spares(table if last_axis else table[:, 0], _plain(stock, last_axis))
