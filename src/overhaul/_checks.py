"""Checks on arguments. Every failure is a ValueError that names the argument, the value and its index."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf
from sys import float_info
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Numbers: TypeAlias = Any
"""A float where every input was a scalar, and an array otherwise."""

_PLAIN = (float, int)


def as_numbers(name: str, value: Any, *, copy: bool = False) -> Numbers:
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
        return np.array(array, float, order="C") if copy else np.require(array, float, ["C", "A"])
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be a number or an array of numbers, got {describe(value)}") from None


def describe(value: Any) -> str:
    """A repr that is short enough for a message."""
    text = "a huge integer" if isinstance(value, int) and abs(value) > 1e308 else repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def require(holds: Any, name: str, rule: str, value: Numbers) -> None:
    """Raise unless `holds` is true for every element: "{name} must be {rule}"."""
    if holds is True or np.all(holds):
        return
    index = tuple(int(i) for i in np.unravel_index(np.argmin(holds), np.shape(holds)))
    place = f" at index {index[0] if len(index) == 1 else index}" if index else ""
    raise ValueError(f"{name} must be {rule}, got {float(np.broadcast_to(value, np.shape(holds))[index])!r}{place}")


@dataclass(frozen=True)
class Domain:
    """The values that a number may take: low <= value <= high, in words `rule`."""

    rule: str
    low: float
    high: float
    whole: bool = False

    def check(self, name: str, value: Any, *, copy: bool = False) -> Numbers:
        """Return `value` as numbers. A copy is read-only."""
        if type(value) in _PLAIN and self.low <= value <= self.high < inf and not self.whole:
            return value + 0.0
        value = as_numbers(name, value, copy=copy)
        if type(value) is float:
            inside = self.low <= value <= self.high
            value += 0.0  # -0.0 would divide to the wrong infinity
        else:
            least = value.min(initial=self.high)
            inside = self.low <= least and value.max(initial=self.low) <= self.high
            if copy:
                if least <= 0:
                    value += 0.0
                value.flags.writeable = False
        if not inside:
            require((self.low <= value) & (value <= self.high), name, self.rule, value)
        if self.whole:
            require(np.floor(value) == value, name, self.rule, value)
        return value

    def check_scalar(self, name: str, value: Any) -> float:
        """The same for an argument that does not broadcast."""
        number = self.check(name, value)
        if not isinstance(number, float):
            raise ValueError(f"{name} must be a single number, got an array of shape {number.shape}")
        return number


NUMBER = Domain("a number", -inf, inf)
FINITE = Domain("finite", -float_info.max, float_info.max)
POSITIVE = Domain("positive and finite", float_info.min, float_info.max)
NON_NEGATIVE = Domain("finite and not negative", 0.0, float_info.max)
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
    if len(shapes) < 2:
        return next(iter(shapes.values()), ())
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
