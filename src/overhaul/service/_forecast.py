"""The failures, planned work and cost that units in service will bring."""

from math import prod
from typing import Any

import numpy as np

from overhaul._core import NON_NEGATIVE, Array, Domain, Numbers
from overhaul._ext.runtime.fleet import Workspace
from overhaul._ext.service.forecast import add_forecasts
from overhaul._ext.service.spares import failure_chances
from overhaul.laws import Law
from overhaul.service._across_ages import FEWEST, mesh_of
from overhaul.service._results import Forecast, Spares
from overhaul.service._units import Column, Units

_CONFIDENCE = Domain("above 0 and at most 0.999999999", 5e-324, 0.999999999)
# Units are summed in groups that depend on their number alone, so threads change no digit.
_GROUPS, _SPARES_GROUP = 256, 64
_MOST_VALUES = 1_000_000  # in the table of the special path, which keeps it near 100 MB


def _times(t: Any) -> tuple[Array, tuple[int, ...]]:
    times = NON_NEGATIVE.check("t", t)
    if np.ndim(times) > 1:
        raise ValueError(f"t must be a number or a list of numbers, got an array of shape {times.shape}")
    return np.atleast_1d(times), np.shape(times)


def _plain(values: Array, shape: tuple[int, ...]) -> Numbers:
    return values.reshape(shape) if shape else values.item()


class _Forecaster:
    def __init__(self, units: Units, times: Array) -> None:
        self.units, self.times, self.errors = units, times, [0.0]

    def one_by_one(self, more: list[Column], total: bool = False) -> list[Array]:
        """Failures, planned replacements, cost and error, with a row for each unit or for each group of them."""
        size = prod(self.units.fleet.shape(*more))
        group = size // _GROUPS + 1 if total else 1
        outputs = [np.zeros((-(-size // group), self.times.size)) for _ in range(4)]

        def solve(space: Workspace, columns: list[Numbers], start: int, stop: int) -> None:
            units = start * group, min(stop * group, size)
            self.errors.append(add_forecasts(space, columns, self.times, outputs, group, *units))

        self.units.fleet.share(solve, len(outputs[0]), more, self.units.workers)
        return outputs

    def across_ages(self, more: list[Column], total: bool) -> list[Array] | None:
        """The same by the special path, for those units that wait for the age of replacement."""
        (_, ages), (_, age), (_, waits) = more
        life, shape = self.units.life, self.units.fleet.shape(*more)
        if self.units.fleet.shapes or np.ndim(age) or np.shape(ages) != shape or not isinstance(life, Law):
            return None
        ages, waits = np.ravel(ages), np.broadcast_to(waits, shape).ravel()
        is_regular = (ages < age) & (waits == age - ages)
        if np.count_nonzero(is_regular) < FEWEST or not self.times.size:
            return None
        span = ages[is_regular].min(), min(ages[is_regular].max() + self.times.max(), age)
        if not (span[0] < span[1] and life.cumulative_hazard(span[1]) < 30):
            return None

        def exact(now: Array) -> list[Array]:
            return self.one_by_one([("", now), ("", age), ("", age - now)])

        jumps = age - self.times % age if age < np.inf else np.zeros(0)
        most = min(int(np.count_nonzero(is_regular)) // 2, _MOST_VALUES // self.times.size)
        mesh = mesh_of(exact, life.cumulative_hazard, span, jumps, self.units.money, most)
        if mesh is None or max(self.errors) > 1e-9:
            del self.errors[1:]
            return None
        is_regular &= mesh.holds(ages)
        rest = self.one_by_one([("", ages[~is_regular]), ("", age), ("", waits[~is_regular])], total)
        outputs = [np.zeros((1 if total else ages.size, self.times.size)) for _ in rest]
        for output, others in zip(outputs, rest, strict=True):
            output[0 if total else ~is_regular] = others.sum(axis=0) if total else others
        mesh.fill(ages, np.flatnonzero(is_regular), outputs, total)
        return outputs


def forecast(units: Units, t: Any, age: Any, wait: Any, total: bool) -> Forecast:
    (times, last_axis), more = _times(t), units.under(age, wait)
    shape, forecaster = units.fleet.shape(*more), _Forecaster(units, times)
    outputs = (prod(shape) >= FEWEST and forecaster.across_ages(more, total)) or forecaster.one_by_one(more, total)
    error = max(forecaster.errors)
    units.warn_of(error <= 1e-9, error, "forecast")
    if total:
        outputs, shape = [output.sum(axis=0) for output in outputs], ()
    return Forecast(*(_plain(output, shape + last_axis) for output in outputs))._at(times, bool(last_axis))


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


def _failures_by(units: Units, more: list[Column], t: float, horizon: float) -> tuple[Array, float]:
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
    return Spares(table if last_axis else table[:, 0], _plain(stock, last_axis))._at(times, bool(last_axis))
