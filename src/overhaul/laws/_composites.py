"""Laws that are made of other laws."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import islice
from typing import Annotated, Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import (
    NON_NEGATIVE,
    PROBABILITY,
    Fleet,
    NonNegative,
    Numbers,
    Rule,
    common_shape,
    describe,
    require,
    shapes_of,
)
from overhaul._ext.laws import competing, mixture, remaining
from overhaul._ext.laws.parts import TOO_OLD, Parts
from overhaul.laws._binding import as_law, law_columns
from overhaul.laws._law import SURVIVABLE, Law, law_class

MOST_DEPTH = 8
_MOST_PARTS = 1000
WEIGHT_SLACK = 1e-9


class _Part(Rule):
    takes_law = True


class _Listed(Rule):
    def __init__(self, each: Rule) -> None:
        self.each = each


AnyLaw: TypeAlias = Annotated[Any, _Part()]
Laws: TypeAlias = Annotated[Sequence[Any], _Listed(_Part())]
Shares: TypeAlias = Annotated[ArrayLike | None, _Listed(PROBABILITY)]


class Composite(Law):
    """A subclass checks its arguments, and hands its parts to `_assemble`."""

    _kind: ClassVar[float]

    def _join(self, fleet: Fleet) -> tuple[Numbers, ...]:
        return -1 - fleet.add_resource(self.__dict__["_parts"]), *self.__dict__["_placing"]

    def _named_parts(self) -> dict[str, Any]:
        return {f"laws[{i}]": law for i, law in enumerate(self.__dict__["laws"])}

    def _open(self) -> Fleet:
        """The columns of the parts, four after four."""
        named = self._named_parts()
        inner = [part.__dict__ for part in named.values() if isinstance(part, Composite)]
        depth = 1 + max((part["_depth"] for part in inner), default=0)
        count = len(named) + sum(part["_count"] - 1 for part in inner)
        if depth > MOST_DEPTH or count > _MOST_PARTS:
            raise ValueError(
                f"{next(iter(self._rules))} may be nested {MOST_DEPTH} deep and have {_MOST_PARTS:,} parts in all, "
                f"got {depth} and {count:,}"
            )
        self.__dict__.update(_depth=depth, _count=count)
        fleet = Fleet()
        for name, part in named.items():
            fleet.add(name, *law_columns(fleet, name, part))
        fleet.shape()
        return fleet

    def _assemble(self, fleet: Fleet, weights: Sequence[Numbers], age: Numbers = 0.0) -> None:
        """A part's row is its four columns, its weight, and the age that it has survived."""
        rows = [(*fleet.columns[4 * i : 4 * i + 4], weight, age) for i, weight in enumerate(weights)]
        shape = np.broadcast_shapes(*(np.shape(column) for row in rows for column in row))
        table = np.empty((*shape, len(rows), 6))
        for i, row in enumerate(rows):
            for j, column in enumerate(row):
                table[..., i, j] = column
        parts = Parts(self._kind, table.reshape(-1, len(rows), 6), fleet.resources)
        scale, shift, fault = np.empty(shape), np.empty(shape), np.empty(shape)
        parts.arrange(scale, shift, fault)
        require(fault != TOO_OLD, "age", SURVIVABLE, age)
        if fault.any():
            raise ValueError(f"{next(iter(self._rules))} must not span more than the range of floating-point numbers")
        placing = np.arange(scale.size, dtype=float).reshape(shape), scale, shift
        self.__dict__["_placing"] = tuple(column if shape else float(column) for column in placing)
        self.__dict__.update(_parts=parts, _inner=fleet)

    def _open_listed(self) -> Fleet:
        laws = self.__dict__["laws"]
        if not isinstance(laws, Iterable) or isinstance(laws, str | Mapping) or getattr(laws, "ndim", 1) == 0:
            raise ValueError(f"laws must be a list of laws, got {describe(laws)}")
        laws = self.__dict__["laws"] = tuple(map(as_law, islice(laws, _MOST_PARTS + 1)))
        if not laws:
            raise ValueError("laws must list at least one law, got an empty list")
        return self._open()


@law_class
class Mixture(Composite):
    """A population of several kinds of unit, each with its own law: S(t) = Σ weights[i] Sᵢ(t).

    Use it where each unit is of one kind, such as a weak batch among sound ones. Where every unit can fail in each
    of several ways, use `Competing`.

    Parameters
    ----------
    laws : list of laws
        The law of each kind: built in, or continuous from SciPy. They share one unit of time.
    weights : list of float or array_like, optional
        The share of the units that is of each kind, in the order of `laws`. They sum to 1, and are equal by default.
        For a fleet, each weight may be an array.

    Raises
    ------
    ValueError
        If `laws` is empty or holds something else, or `weights` are negative, are not one for each law or do not sum
        to 1.

    Examples
    --------
    >>> import overhaul as oh
    >>> seals = oh.Mixture([oh.Weibull(shape=1, scale=100), oh.Weibull(shape=3, scale=2000)], weights=[0.1, 0.9])
    >>> round(seals.cdf(500), 4)
    0.1133
    """

    laws: Laws
    weights: Shares = None
    _kind = mixture.KIND
    _optional = ("weights",)

    def __post_init__(self) -> None:
        fleet = self._open_listed()
        weights = self.__dict__["weights"] = _checked_weights(self.weights, len(self.laws))
        total = weights.sum(axis=0)
        fleet.shape(("weights", total if total.ndim else float(total)))
        require(abs(total - 1) <= WEIGHT_SLACK, "the sum of weights", "1", total)
        self._assemble(fleet, list(weights / total))


def _checked_weights(given: Any, n: int) -> Numbers:
    """A read-only array, with the parts along its first axis."""
    given = [1 / n] * n if given is None else given
    if not isinstance(given, Iterable) or isinstance(given, str | Mapping | Set) or getattr(given, "ndim", 1) == 0:
        raise ValueError(f"weights must be a list with one for each of the {n} laws, got {describe(given)}")
    if len(listed := list(islice(given, n + 1))) != n:
        raise ValueError(f"weights must list one for each of the {n} laws, got {describe(given)}")
    each = {f"weights[{i}]": PROBABILITY.check(f"weights[{i}]", weight) for i, weight in enumerate(listed)}
    common_shape(shapes_of(each))
    return PROBABILITY.check("weights", np.array(np.broadcast_arrays(*each.values())), copy=True)


@law_class
class Competing(Composite):
    """A unit that fails at the first of several independent causes: S(t) = Π Sᵢ(t), so their hazards add.

    Parameters
    ----------
    laws : list of laws
        The law that each cause would have alone: built in, or continuous from SciPy. They share one unit of time.

    Raises
    ------
    ValueError
        If `laws` is empty, or holds something else.

    Examples
    --------
    >>> import overhaul as oh
    >>> pump = oh.Competing([oh.Exponential(rate=0.0001), oh.Weibull(shape=2, scale=1000)])
    >>> round(pump.hazard(500), 6)
    0.0011
    """

    laws: Laws
    _kind = competing.KIND

    def __post_init__(self) -> None:
        fleet = self._open_listed()
        self._assemble(fleet, [1.0] * len(self.laws))


@law_class
class Remaining(Composite):
    """What `Law.remaining` returns: the life that is left at an age, S(t) = S(age + t) / S(age).

    Parameters
    ----------
    law : law
        That of the whole life: built in, or continuous from SciPy.
    age : float or array_like
        The age that the unit has reached, in the law's unit of time.

    Raises
    ------
    ValueError
        If `age` is negative, or no unit survives to it.
    """

    law: AnyLaw
    age: NonNegative
    _kind = remaining.KIND

    def __post_init__(self) -> None:
        age = NON_NEGATIVE.check("age", self.age, copy=True)
        self.__dict__.update(law=as_law(self.law), age=age)
        fleet = self._open()
        fleet.shape(("age", age))
        self._assemble(fleet, [1.0], age)

    def _named_parts(self) -> dict[str, Any]:
        return {"law": self.law}

    def _remaining(self, age: Numbers) -> Law:
        return Remaining(self.law, self.age + age)


COMPOSITES: dict[str, type[Composite]] = {law.__name__.lower(): law for law in (Mixture, Competing, Remaining)}
