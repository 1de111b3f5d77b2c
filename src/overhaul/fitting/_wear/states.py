"""A rate of wear that depends on the state, by least squares. The paths hold minus the state."""

from collections.abc import Sequence
from math import log
from typing import Any, NamedTuple

import numpy as np

from overhaul._core import FINITE, Array, counted, require, warn
from overhaul._ext.fitting.predictions import Predictions
from overhaul.fitting._wear.increments import Estimate
from overhaul.fitting._wear.paths import Paths
from overhaul.fitting._wear.surface import Rates
from overhaul.laws._internal import Piecewise

_COUNTS = (2, 3, 4, 5, 7, 9, 13)  # of states, among which AIC chooses
_MOST_STATES = 200
_FAR = log(1e5)  # a rate that is such a factor from the mean one is on its way to 0 or to infinity
_VAGUE = 10.0  # the standard error of the logarithm of a rate that the readings do not set


class _Trial(NamedTuple):
    states: Array
    point: Array
    height: float
    information: Array
    worst: int | None
    """The state whose rate the readings do not set, or do not keep positive."""

    @property
    def merit(self) -> float:
        return self.height - len(self.states) if self.worst is None else -np.inf


def checked_states(given: Any) -> Array:
    states = np.asarray(FINITE.check("states", given, copy=True))
    if states.ndim != 1 or not 2 <= len(states) <= _MOST_STATES:
        raise ValueError(f"states must be a list of 2 to {_MOST_STATES} numbers, got shape {states.shape}")
    require(np.diff(states, prepend=-np.inf) > 0, "states", "in rising order, with none repeated", states)
    return states


def as_rate(states: Array, fitted: Array, values: Sequence[float]) -> Piecewise:
    """With the values at the fitted states, and what they give at the others."""
    return Piecewise(states, np.interp(states, fitted, values))


class Falls:
    """The changes, as the kernel takes them."""

    def __init__(self, paths: Paths) -> None:
        own, self.time, self.level = paths.in_own_units()
        self.arrays, self.pace = (-own.level[own.ends - 1], -own.level[own.ends], own.spans), own.pace

    def surface(self, states: Array, names: Sequence[str]) -> Rates:
        kernel = Predictions(self.arrays, states / self.level, -len(self.arrays[0]) * log(self.level))
        return Rates(kernel, names, [self.level / self.time] * len(states))

    def trial(self, states: Array, start: _Trial | None = None) -> _Trial:
        kernel, middle = self.surface(states, [""] * len(states)).likelihood, np.full(len(states), log(self.pace))
        first = middle if start is None else np.interp(states, start.states, start.point)
        point = kernel.climb(first, middle - _FAR, middle + _FAR, 200 + 100_000 // len(self.arrays[0]))[1]
        height, gradient, hessian = kernel(point)
        sizes = np.sqrt(np.maximum(-hessian.diagonal(), 1e-30))
        inverse = np.linalg.inv(-hessian / np.outer(sizes, sizes) + 1e-12 * np.eye(len(states)))
        errors = np.sqrt(abs(inverse.diagonal())) / sizes
        is_unset = ~(errors < _VAGUE) | (inverse.diagonal() > 1e10) | (abs(point - middle) >= _FAR)
        if not is_unset.any():  # a search that has not settled is creeping along a valley
            is_unset |= not (gradient / sizes) @ inverse @ (gradient / sizes) < 1e-5
        if is_unset.any() and len(states) == 1:
            raise ValueError("level must fall with time, but no positive rate predicts these readings")
        worst = int(np.argmax(np.where(is_unset, errors, -1))) if is_unset.any() else None
        return _Trial(states, point, height, -hessian, worst)


def estimate(paths: Paths, states: Array | None) -> tuple[Estimate, Array]:
    """With the states whose rates were fitted."""
    falls = Falls(paths)
    if len(paths.spans) < 2:
        raise ValueError("level has no spread, since there is only one change; more readings are needed")
    if states is None:
        best = _chosen(falls)
        states = np.union1d(best.states, [min(0.0, -paths.level.max()), -paths.level.min()])
    else:
        best = _given(falls, states)
    rates = falls.surface(best.states, [""] * len(best.states))
    wear = as_rate(states, best.states, rates.values(best.point))
    return Estimate(wear, best.height, rates.covariance(best.point, best.information), None), best.states


def _chosen(falls: Falls) -> _Trial:
    """The states lie halfway between even steps and quantiles of the readings, so that each has some near it."""
    before, after, _ = falls.arrays
    middles = np.sort(before + after) * (falls.level / 2)
    middles[[0, -1]] = falls.level * min(before.min(), after.min()), falls.level * max(before.max(), after.max())
    best, misses = falls.trial(middles[-1:]), 0
    for count in _COUNTS:
        if 3 * count > len(middles) or misses == 2:
            break
        quantiles = np.interp(np.linspace(0, len(middles) - 1, count), np.arange(len(middles)), middles)
        trial = falls.trial((quantiles + np.linspace(middles[0], middles[-1], count)) / 2, best)
        best, misses = (trial, 0) if trial.merit > best.merit else (best, misses + 1)
    return best


def _given(falls: Falls, states: Array) -> _Trial:
    if (changes := len(falls.arrays[0])) <= len(states):
        raise ValueError(f"states has {len(states)} numbers, too many for {counted(changes, 'change')} of level")
    trial = falls.trial(states)
    while trial.worst is not None:
        trial = falls.trial(np.delete(trial.states, trial.worst))
    if len(left := np.setdiff1d(states, trial.states)):
        warn(
            f"the readings set no positive rate at {', '.join(f'{x:g}' for x in left)} in states, so the rate there is "
            "taken from the states beside; give states that have readings near them"
        )
    return trial
