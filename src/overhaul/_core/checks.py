"""Checks on arguments. Every failure is a ValueError that names the argument, the value and its index."""

from collections.abc import Iterable, Mapping
from functools import partial
from math import inf
from sys import float_info
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from overhaul._core.rules import Rule
from overhaul._ext.runtime.domains import Interval

Array: TypeAlias = NDArray[np.float64]
Numbers: TypeAlias = Any
"""A float where every input was a scalar, and an array otherwise."""


def as_numbers(name: str, value: Any) -> Numbers:
    """Return a float for a scalar, and a contiguous float64 array for anything else."""
    if type(value) is float:
        return value
    try:
        if type(value) is int or type(value) is np.float64:
            return float(value)
        if isinstance(value, np.ma.MaskedArray):
            value = np.where(value.mask, np.nan, value.data)
        array = np.asarray(value)
        if array.dtype.kind not in "biufO" or (
            array.dtype.kind == "O" and any(item is None or isinstance(item, str | bytes) for item in array.flat)
        ):
            raise TypeError
        if array.ndim == 0:
            return float(array)
        return np.require(array, float, ["C", "A"]) if array.dtype.kind == "f" else array.astype(float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be a number or an array of numbers, got {describe(value)}") from None


def describe(value: Any) -> str:
    """A repr that is short enough for a message."""
    text = "a huge integer" if isinstance(value, int) and abs(value) > 1e308 else repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def require(holds: Any, name: str, rule: str, value: Numbers) -> None:
    """Raise unless `holds` is true for every element: "{name} must be {rule}"."""
    if holds is True or np.all(holds):
        return
    index = tuple(int(i) for i in np.unravel_index(np.argmin(holds), np.shape(holds)))
    place = f" at index {index[0] if len(index) == 1 else index}" if index else ""
    raise ValueError(f"{name} must be {rule}, got {float(np.broadcast_to(value, np.shape(holds))[index])!r}{place}")


class Cap(NamedTuple):
    """A further limit on a policy variable, which is an attribute of its model. `rule` may format that in."""

    attribute: str
    rule: str
    strict: bool = False


class Domain(Interval, Rule):
    """The values that a number may take: low <= value <= high, in words `rule`. `check` returns it as numbers."""

    _convert = staticmethod(as_numbers)

    def __init__(
        self,
        rule: str,
        low: float,
        high: float,
        *,
        whole: bool = False,
        most_finite: float = inf,
        cap: Cap | None = None,
        measures: Literal["money", "discount", ""] = "",
    ) -> None:
        super().__init__(low, high, whole, most_finite, cap.attribute if cap else None, bool(cap and cap.strict))
        self.rule, self._cap, self.numbers, self.measures = rule, cap, self, measures

    def __reduce__(self) -> tuple[Any, ...]:
        options: dict[str, Any] = {"whole": self.whole, "most_finite": self.most_finite, "measures": self.measures}
        return partial(Domain, cap=self._cap, **options), (self.rule, self.low, self.high)

    def __repr__(self) -> str:
        return f"<{self.rule}>"

    def capped(self, cap: Cap) -> "Domain":
        return Domain(self.rule, self.low, self.high, whole=self.whole, most_finite=self.most_finite, cap=cap)

    def admits(self, x: Numbers) -> Any:
        """Which of the numbers lie in the domain, leaving aside its cap."""
        inside = (self.low <= x) & (x <= self.high) & ((x <= self.most_finite) | (x == inf))
        return inside & (np.floor(x) == x) if self.whole else inside

    def _refuse(self, name: str, value: Numbers) -> None:
        require(self.admits(value), name, self.rule, value)

    def _check_cap(self, name: str, value: Numbers, limit: Numbers) -> None:
        assert self._cap is not None
        require(value < limit if self.strict else value <= limit, name, self._cap.rule.format(limit), value)

    def check_scalar(self, name: str, value: Any) -> float:
        """The same for an argument that does not broadcast."""
        number = self.check(name, value)
        if not isinstance(number, float):
            raise ValueError(f"{name} must be a single number, got an array of shape {number.shape}")
        return number


NUMBER = Domain("a number", -inf, inf)
FINITE = Domain("finite", -float_info.max, float_info.max)
POSITIVE = Domain("positive and finite", float_info.min, float_info.max)
POSITIVE_AGE = Domain("positive", 5e-324, inf)
NON_NEGATIVE = Domain("finite and not negative", 0.0, float_info.max)
MONEY = Domain(NON_NEGATIVE.rule, 0.0, float_info.max, measures="money")
TIME = Domain("zero or more", 0.0, inf)
PROBABILITY = Domain("between 0 and 1", 0.0, 1.0)
TOLERANCE = Domain("between 1e-14 and 0.1", 1e-14, 0.1)


def one_of(name: str, value: Any, options: Iterable[str]) -> str:
    """Return `value`, which must be among the options."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, got {describe(value)}")
    return value


def common_shape(shapes: Mapping[str, tuple[int, ...]]) -> tuple[int, ...]:
    """The shape that the named arguments broadcast to."""
    if len(distinct := set(shapes.values())) < 2:
        return distinct.pop() if distinct else ()
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise ValueError(f"these shapes do not broadcast together: {listed}") from None


def shapes_of(values: Mapping[str, Numbers]) -> dict[str, tuple[int, ...]]:
    """The shapes of those values that are arrays."""
    return {name: value.shape for name, value in values.items() if type(value) is not float}


def as_generator(rng: Any) -> np.random.Generator:
    """A generator from a seed, a generator or None."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(f"rng must be a seed or a numpy.random.Generator, got {describe(rng)}") from None
