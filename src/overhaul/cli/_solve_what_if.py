"""What the objective becomes if one input, or one variable of the policy, is a tenth off.

Each change is priced in full. That takes a fraction of the evaluations that a derivative does, and it holds where a
derivative would mislead: on a steep curve, or at the corner where a best policy often lies.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from overhaul._core import collected_misses
from overhaul._files import figure
from overhaul.cli._report import Line, table
from overhaul.models._internal import inputs_of

_FACTORS = 0.9, 1.1
_MOST_TRIED, _MOST_SHOWN = 60, 5
_NIL, _VISIBLE = 1e-9, 5e-5  # shares of the objective
_ZERO = 1e-80  # what is left of a cost that is spread over a cycle without end


class Trial(NamedTuple):
    at: float
    value: float
    """The objective there."""


class Row(NamedTuple):
    """A trial is None if it is out of range, or cannot be priced."""

    name: str
    less: Trial | None
    more: Trial | None

    def reach(self, value: float) -> float:
        return max((abs(trial.value - value) for trial in (self.less, self.more) if trial), default=0.0)

    def as_json(self) -> dict[str, Any]:
        return {"name": self.name, "less": self.less and self.less._asdict(), "more": self.more and self.more._asdict()}


def _trial(price: Callable[[float], float], at: float) -> Trial | None:
    try:
        with collected_misses() as misses:
            value = float(price(at))
    except ValueError:
        return None
    return None if misses or math.isnan(value) else Trial(at, value if abs(value) > _ZERO else 0.0)


@dataclass(frozen=True)
class WhatIf:
    model: Any
    value: float
    inputs: list[Row]
    """Those that move the objective, the largest effect first."""
    variables: list[Row]
    is_cut: bool
    """Whether the numbers in lists were left out."""

    def as_json(self) -> dict[str, Any]:
        return {"inputs": [row.as_json() for row in self.inputs], "policy": [row.as_json() for row in self.variables]}

    def lines(self) -> Iterator[Line]:
        if shown := [row for row in self.inputs if row.reach(self.value) > _VISIBLE * abs(self.value)][:_MOST_SHOWN]:
            objective = "mean utility" if self.model._chooses else self.model._objective.replace("_", " ")
            text = f"the change in this policy's {objective} if an input is off, largest first"
            yield Line("What matters", text + "; the listed stages, parts or points are too many to try" * self.is_cut)
            rows = [[_label(row.name), self._cell(row.less), self._cell(row.more)] for row in shown]
            yield from table("", [["", "10% less", "10% more"], *rows], left=1)
        for place, row in enumerate(self.variables):
            spell = "{:,.0f}".format if self.model._policy[row.name].whole else figure
            losses = (f"{spell(trial.at)} {self._loss(trial)}" for trial in (row.less, row.more) if trial)
            yield Line("" if place else "Off the best", f"{row.name} {', and '.join(losses)}")

    def _size(self, trial: Trial) -> str:
        """Of the change, or nothing if it is too small to show. A share of 0 or of a loss would say nothing."""
        change = abs(trial.value - self.value)
        if change <= _VISIBLE * abs(self.value):
            return ""
        if change == math.inf:
            return "infinitely"
        if self.value <= 0:
            return figure(change)
        percent = 100 * change / self.value
        return f"{percent:,.{0 if percent >= 100 else 1 if percent >= 1 else 2}f}%" if percent < 1e6 else "vastly"

    def _cell(self, trial: Trial | None) -> str:
        if trial is None:
            return "n/a"
        size, rises = self._size(trial), trial.value > self.value
        return f"{size} {'more' if rises else 'less'}" if size.isalpha() else f"{'-+'[rises]}{size}" if size else "0"

    def _loss(self, trial: Trial) -> str:
        verb, size = "earns" if self.model._maximises else "costs", self._size(trial)
        return f"{verb} {size} {'more' if trial.value > self.value else 'less'}" if size else f"{verb} about the same"


def _label(name: str) -> str:
    return name.removesuffix("mu") + "median" if name.endswith(".mu") else name


def _has_a_tenth(name: str, value: float) -> bool:
    """A mixture's main weight is what the others leave, and a tenth of it could be several times theirs."""
    return name.endswith(".mu") or (value != 0 and not (".weights[" in name and value > 0.5))


def _input(number: Any, policy: Mapping[str, float]) -> Row:
    """A tenth of a lognormal law's mu would depend on the unit of time, so it is its median that moves."""
    value = float(number.value)
    places = (value + math.log(factor) if number.name.endswith(".mu") else value * factor for factor in _FACTORS)
    return Row(number.name, *(_trial(lambda x: number.put(x)._value(1, **policy), at) for at in places))


def _variable(model: Any, policy: Mapping[str, float], name: str, bounds: Mapping[str, float]) -> Row:
    best, low, high = policy[name], bounds.get(f"{name}.low", 0), bounds.get(f"{name}.high", math.inf)
    places = (best - 1, best + 1) if model._policy[name].whole else (best * factor for factor in _FACTORS)

    def price(at: float) -> Any:
        return model._value(1, **{**policy, name: at})

    return Row(name, *(_trial(price, at) if low <= at <= high and at != best else None for at in places))


def what_if(model: Any, policy: Mapping[str, float], searched: list[str], bounds: Mapping[str, float]) -> WhatIf | None:
    """`bounds` has keys such as "age.low". There is nothing to say of an objective that is infinite."""
    now = _trial(lambda _: model._value(1, **policy), 0.0)
    if now is None or math.isinf(value := now.value):
        return None
    numbers = [number for number in inputs_of(model) if _has_a_tenth(number.name, number.value)]
    tried = numbers if len(numbers) <= _MOST_TRIED else [number for number in numbers if "[" not in number.name]
    inputs = sorted((_input(number, policy) for number in tried), key=lambda row: -row.reach(value))
    variables = [_variable(model, policy, name, bounds) for name in searched]
    inputs, variables = ([row for row in rows if row.reach(value) > _NIL * abs(value)] for rows in (inputs, variables))
    return WhatIf(model, value, inputs, variables, len(tried) < len(numbers))
