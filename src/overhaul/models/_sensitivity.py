"""How a model's objective moves with each of its numbers, by differences that are extrapolated to a step of 0.

The steps halve until two orders of Richardson's table agree, so a narrow law or a kink nearby only costs more of them.
At the edge of a number's range they go to one side. At a corner they give the mean of the two slopes, and a warning.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from overhaul._core import Array, Domain, Frozen, Numbers, Rule, collected_misses, warn_unless
from overhaul.laws import Law, Lognormal, Mixture, Uniform
from overhaul.models.piecewise import Piecewise

_ACCURACY = 1e-6
_FLOOR = 1e-4  # a number that moves the objective by less than this share of itself is held to that
_FIRST_STEP = 0.02
_LEVELS, _ROUNDS, _ORDERS = 5, 4, 4
_STACKED = 4000  # up to so many assets, one model holds the steps of a whole round


@dataclass(frozen=True)
class _Number:
    name: str
    value: Numbers
    low: Numbers
    high: Numbers
    size: Numbers  # a change of about this much matters; None if that is not known
    put: Callable[[Numbers], Any]  # the whole model, with another value in its place
    broadcasts: bool = True  # whether `put` takes an array


def _with_item(put: Callable[[Any], Any], items: tuple[Any, ...], place: int, item: Any) -> Any:
    return put((*items[:place], item, *items[place + 1 :]))


def _with_argument(put: Callable[[Any], Any], owner: Any, name: str, value: Any) -> Any:
    return put(type(owner)(**owner._arguments() | {name: value}))


def _with_share(put: Callable[[Any], Any], shares: Array, place: int, share: Numbers) -> Any:
    """The others give way in proportion, or equally if they are all 0."""
    others = np.delete(shares, place, axis=0)
    others = np.where(others.any(axis=0), others, 1.0)
    rest = [(1 - share) * other for other in others / others.sum(axis=0)]
    return put([*rest[:place], share, *rest[place:]])


def _listed(owner: Any, prefix: str, put: Callable[[Any], Any]) -> Iterator[_Number]:
    """The numbers that a mixture or a curve keeps in one array. The states of a curve only place its values."""
    if isinstance(owner, Mixture) and len(shares := np.asarray(owner.weights)) > 1:
        put = partial(_with_argument, put, owner, "weights")
        for i, share in enumerate(shares):
            yield _Number(f"{prefix}weights[{i}]", share, 0.0, 1.0, 1.0, partial(_with_share, put, shares, i))
    elif isinstance(owner, Piecewise):
        put, values = partial(_with_argument, put, owner, "values"), tuple(np.ravel(owner.values).tolist())
        for i, value in enumerate(values):
            size = value if value > 0 else max(values)
            yield _Number(
                f"{prefix}values[{i}]", value, -np.inf, np.inf, size, partial(_with_item, put, values, i), False
            )


def _within(name: str, value: Any, rule: Rule, put: Callable[[Any], Any]) -> Iterator[_Number]:
    if isinstance(value, Frozen):
        yield from () if rule.takes_curve else _numbers_of(value, name + ".", put)
        yield from _listed(value, name + ".", put)
    elif isinstance(value, tuple) and rule.each and rule.each.takes_law:
        for i, item in enumerate(value):
            yield from _within(f"{name}[{i}]", item, rule.each, partial(_with_item, put, value, i))
    elif isinstance(value, float | np.ndarray) and (domain := rule.numbers):
        size = 1.0 if domain.high == 1 else np.abs(value) if domain.low else None
        yield _Number(name, value, domain.low, domain.high, size, put)


def _numbers_of(owner: Any, prefix: str, put: Callable[[Any], Any]) -> Iterator[_Number]:
    for name, rule in owner._rules.items():
        value = getattr(owner, name)
        if name in getattr(owner, "_optional", ()) and not np.any(value):
            continue
        for number in _within(prefix + name, value, rule, partial(_with_argument, put, owner, name)):
            if isinstance(owner, Lognormal) and name == "mu":
                yield replace(number, size=np.minimum(owner.sigma, 1))
            elif isinstance(owner, Uniform):
                yield replace(number, size=np.subtract(owner.high, owner.low))
            elif isinstance(owner, Law) and number.size is None:  # a location or an age
                yield replace(number, size=owner.ppf(0.75) - owner.ppf(0.25))
            else:
                yield number


def inputs_of(model: Any) -> Iterator[_Number]:
    """Every number that can move while the others stay."""
    numbers, pinned = _numbers_of(model, "", lambda changed: changed), model._pinned()
    return (number for number in numbers if number.name not in pinned)


class _Differences:
    def __init__(self, number: _Number, objective: Callable[[Any], Numbers], value: Array) -> None:
        self.number, self.objective, self.value = number, objective, value

    def at(self, steps: Array) -> Array:
        """The objective a step away, for each step along the first axis."""
        moved = np.clip(self.number.value + steps, self.number.low, self.number.high)
        if self.number.broadcasts and self.value.size <= _STACKED:
            with suppress(ValueError):
                return np.asarray(self.objective(self.number.put(moved)))
        values = np.full(moved.shape, np.nan)
        for place, each in enumerate(moved if moved.size else ()):
            with suppress(ValueError):  # the step passes a limit of the model, and a shorter one may not
                values[place] = self.objective(self.number.put(each if self.number.broadcasts else each.flat[0]))
        return values

    def size(self) -> Array:
        """A cost, a rate or a time that is 0 or nearly so has no size of its own, so find one that matters."""
        if self.number.size is not None:
            return np.broadcast_to(self.number.size, self.value.shape)
        own = np.broadcast_to(self.number.value, self.value.shape)
        size = start = np.where(own > 1e-30, own, 1.0)
        for _ in range(8):
            moved = np.abs(self.at(_FIRST_STEP * size[None])[0] / self.value - 1) / _FIRST_STEP
            factor = np.where(
                moved < 1e-3, np.minimum(0.1 / moved, 1e6), np.where((moved > 10) & (size > own), 1e-3, 1)
            )
            if (factor == 1).all():
                break
            size = size * factor
        return np.where(moved < 1e-3, start, size)  # one that never matters keeps its own

    def slope(self) -> tuple[Array, Array]:
        """The derivative, and whether it is accurate."""
        size, x = self.size(), self.number.value
        below, above = x - self.number.low, self.number.high - x
        first = np.minimum(_FIRST_STEP * size, np.maximum(below, above) / 2)
        down, up = first * (below > first), first * (above > first)
        power = np.where(down == up, 4.0, 2.0)
        best, error = np.full(size.shape, np.nan), np.full(size.shape, np.inf)
        row: list[Array] = []
        gap, at_corner = np.zeros(size.shape), np.zeros(size.shape, bool)
        for levels in np.arange(_ROUNDS * _LEVELS).reshape(_ROUNDS, -1):
            shares = np.reshape(0.5**levels, (-1, *[1] * size.ndim))
            higher, lower = np.split(self.at(np.concatenate([up * shares, -down * shares])), 2)
            for high, low, run in zip(higher, lower, (x + up * shares) - (x - down * shares), strict=True):
                before, row = row, [(high - low) / run]
                # Between the slopes on the two sides. It halves with the step, except at a corner.
                wider, gap = gap, np.where(down == up, (high + low - 2 * self.value) / run, 0)
                stays = (abs(gap - wider) < 0.1 * abs(gap)) & (abs(gap) * run > 1e-11 * abs(self.value))
                for order, coarser in enumerate(before[:_ORDERS], 1):
                    row.append(row[-1] + (row[-1] - coarser) / (power**order - 1))
                    doubt = np.maximum(abs(row[-1] - row[-2]), abs(row[-1] - coarser)) + 1e-15 * abs(self.value) / run
                    at_corner = np.where(doubt < error, stays & (abs(gap) > _ACCURACY * abs(row[-1])), at_corner)
                    best, error = np.where(doubt < error, row[-1], best), np.fmin(doubt, error)
            scale = np.fmax(abs(best), _FLOOR * abs(self.value) / size)
            if not (error > 0.03 * _ACCURACY * scale)[np.isfinite(self.value)].any():
                break
        return best, (error <= _ACCURACY * scale) & ~at_corner | ~np.isfinite(self.value)


def sensitivity(model: Any, policy: Mapping[str, Any], workers: int) -> dict[str, Numbers]:
    def objective(changed: Any) -> Numbers:
        with collected_misses():  # the differences show whether they matter
            return changed._value(workers, **policy)

    value, held = np.asarray(model._value(workers, **policy)), dict(model._check_policy(dict(policy)))
    domains: Mapping[str, Domain] = model._policy
    least: dict[str, Numbers] = {domain.cap: held[name] for name, domain in domains.items() if domain.cap}
    slopes = {}
    for number in inputs_of(model):
        low = np.maximum(least.get(number.name, -np.inf), number.low)
        inside = replace(number, low=low, high=model._ceilings().get(number.name, number.high))
        with np.errstate(all="ignore"):
            slope, accurate = _Differences(inside, objective, value).slope()
        why = "the objective is not smooth in it here"
        warn_unless(accurate, f"the sensitivity to {number.name}", _ACCURACY, why)
        slopes[number.name] = slope if slope.ndim else float(slope)
    return slopes
