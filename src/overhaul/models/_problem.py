"""A model as a problem for `scipy.optimize.minimize`, whose tolerances and first steps suit only numbers near 1."""

from collections.abc import Mapping
from math import exp, inf, isfinite, log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import FINITE, Array, describe, one_of

_REACH = 1e6  # the search stops at such a factor where the end of a range, 0 or inf, has no useful slope
_STEPS = 4  # in the range of a threshold, so that a first step of 1 does not cross it
_TOLERANCE = 1e-9  # any finer, and a line search can report failure in the noise at the very optimum


class _Variable(NamedTuple):
    """The optimiser sees it as a multiple of `unit`, or a time as the logarithm of that."""

    name: str
    unit: float
    is_time: bool
    low: float
    high: float

    def scaled(self, value: float) -> float:
        return log(value / self.unit) if self.is_time else value / self.unit

    def value(self, x: float) -> float:
        """Rounding must not carry it past an end, and nor must a method that ignores bounds."""
        if not self.scaled(self.low) < x < self.scaled(self.high):
            return self.low if x <= self.scaled(self.low) else self.high
        return min(max(self.unit * (exp(x) if self.is_time else x), self.low), self.high)


class Problem(dict[str, Any]):
    """The keywords of `scipy.optimize.minimize`, with the way back from its `x` to a policy."""

    def __init__(self, model: Any, start: Any, bounds: Any, held: dict[str, Any]) -> None:
        given = _checked(model, start, held)
        fixed = {name: None if name in start else value for name, value in given.items()}
        ends = {} if bounds is None else model._check_bounds(bounds, fixed)
        if shape := model._fleet.shape(*given.items(), *(end for pair in ends.values() for end in pair)):
            raise ValueError(
                f"problem takes one asset and single numbers, not shape {shape}; optimize solves a whole fleet at once"
            )
        self._model, self._given = model, given
        self._variables = [_variable(model, name, given, ends.get(name)) for name in start]
        size = model._value(1, **given)
        if not isfinite(size):
            raise ValueError(f"start must have a finite {model._objective}, got {size} under {given}")
        self._size = (abs(size) or 1.0) * (-1 if model._maximises else 1)
        super().__init__(
            fun=self._objective,
            x0=np.array([each.scaled(given[each.name]) for each in self._variables]),
            jac=True,
            bounds=[(each.scaled(each.low), each.scaled(each.high)) for each in self._variables],
            tol=_TOLERANCE,
        )

    def policy(self, x: ArrayLike) -> dict[str, float]:
        """Every policy variable in its own unit, at a point of the optimiser's."""
        point = np.ravel(FINITE.check("x", x)).tolist()
        if len(point) != len(self._variables):
            raise ValueError(f"x must have a number for each of the {len(self._variables)} in start, got {len(point)}")
        return self._given | {each.name: each.value(at) for each, at in zip(self._variables, point, strict=True)}

    def _objective(self, x: ArrayLike) -> tuple[float, Array]:
        model, policy = self._model, self.policy(x)
        value, _, *outputs = model._run(model._kernels.evaluate, model._objective, 1, policy, ("", 1.0))
        slopes = dict(zip((name for name, domain in model._policy.items() if not domain.whole), outputs, strict=False))
        scaled = [slopes[each.name] * (policy[each.name] if each.is_time else each.unit) for each in self._variables]
        return value / self._size, np.array(scaled) / self._size


def _checked(model: Any, start: Any, held: dict[str, Any]) -> dict[str, Any]:
    """The whole policy at the start."""
    if not isinstance(start, Mapping) or not start:
        example = f"{{{next(iter(model._policy))!r}: 100}}"
        raise ValueError(f"start must be a dict of first guesses, such as {example}, got {describe(start)}")
    for name in start:
        if model._policy[one_of("each key of start", name, model._policy)].whole:
            raise ValueError(f"{name} is a whole number, which has no slope; hold it fixed, or use optimize")
        if name in held:
            raise ValueError(f"{name} is held fixed, so it cannot also be in start")
    if missing := [name for name in model._policy if name not in start and name not in held]:
        raise TypeError(f"problem needs {missing[0]} too, either in start or held fixed by its name")
    return dict(model._check_policy({**start, **held}))


def _variable(model: Any, name: str, given: dict[str, float], ends: list[tuple[str, float]] | None) -> _Variable:
    start, (least, most) = given[name], model._whole_range(name)
    low, high = (least, most) if ends is None else (float(end) for _, end in ends)
    if not low <= start <= high:
        raise ValueError(f"the start of {name} must lie within its bounds, {low:g} to {high:g}, got {start!r}")
    if model._policy[name].cap:
        if low == 0 and not isfinite(model._gradient(1, **given | {name: 0.0})[name]):
            low = high / _REACH
        return _Variable(name, most / _STEPS, False, low, high)
    if not 0 < start < inf:
        raise ValueError(f"the start of {name} sets its scale, so it must be positive and finite, got {start!r}")
    if is_time := name in model._times:
        low, high = low if low > least else start / _REACH, high if high < inf else start * _REACH
    return _Variable(name, start, is_time, low, high)
