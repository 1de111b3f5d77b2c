"""The methods that every built-in law has."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import (
    NON_NEGATIVE,
    NUMBER,
    PROBABILITY,
    Fleet,
    Frozen,
    Numbers,
    as_generator,
    published_in,
    warn_unless,
)
from overhaul._ext.curves import law_methods

SURVIVABLE = "one that some units survive, with a cumulative hazard below 1e100"


@published_in("overhaul.laws")
class Law(Frozen):
    """What the built-in laws share. Arguments broadcast against the parameters, and scalars in give scalars out."""

    _optional: ClassVar[tuple[str, ...]] = ()
    """The arguments that a study may leave out. One that is 0 is left out of reports too."""

    def sf(self, t: ArrayLike) -> Numbers:
        """The survival function: the chance of lasting past an age.

        Parameters
        ----------
        t : float or array_like
            The age, in the law's unit of time.

        Returns
        -------
        float or ndarray
            S(t), between 0 and 1.

        Raises
        ------
        ValueError
            If `t` is NaN, or does not broadcast with the parameters.
        """
        return self._apply("sf", "t", NUMBER.check("t", t))

    def cdf(self, t: ArrayLike) -> Numbers:
        """The chance of having failed by an age.

        Parameters
        ----------
        t : float or array_like
            The age, in the law's unit of time.

        Returns
        -------
        float or ndarray
            1 - S(t), with all its digits however small it is.

        Raises
        ------
        ValueError
            If `t` is NaN, or does not broadcast with the parameters.
        """
        return self._apply("cdf", "t", NUMBER.check("t", t))

    def pdf(self, t: ArrayLike) -> Numbers:
        """The density of the age at failure.

        Parameters
        ----------
        t : float or array_like
            The age, in the law's unit of time.

        Returns
        -------
        float or ndarray
            The share of all units that fail per unit of time, at that age.

        Raises
        ------
        ValueError
            If `t` is NaN, or does not broadcast with the parameters.
        """
        return self._apply("pdf", "t", NUMBER.check("t", t))

    def hazard(self, t: ArrayLike) -> Numbers:
        """The failure rate of the units that have reached an age.

        Parameters
        ----------
        t : float or array_like
            The age, in the law's unit of time.

        Returns
        -------
        float or ndarray
            pdf / sf, per unit of time, also where both underflow.

        Raises
        ------
        ValueError
            If `t` is NaN, or does not broadcast with the parameters.
        """
        return self._apply("hazard", "t", NUMBER.check("t", t))

    def cumulative_hazard(self, t: ArrayLike) -> Numbers:
        """The integral of the hazard: the mean number of failures by an age, if repairs are minimal.

        Parameters
        ----------
        t : float or array_like
            The age, in the law's unit of time.

        Returns
        -------
        float or ndarray
            -ln S(t), also where S underflows.

        Raises
        ------
        ValueError
            If `t` is NaN, or does not broadcast with the parameters.
        """
        return self._apply("cumulative_hazard", "t", NUMBER.check("t", t))

    def ppf(self, q: ArrayLike) -> Numbers:
        """The age by which a share of the units has failed. The B10 life is `ppf(0.1)`.

        Parameters
        ----------
        q : float or array_like
            The share, between 0 and 1.

        Returns
        -------
        float or ndarray
            The age, in the law's unit of time.

        Raises
        ------
        ValueError
            If `q` is not between 0 and 1, or does not broadcast with the parameters.
        """
        return self._apply("ppf", "q", PROBABILITY.check("q", q))

    def isf(self, q: ArrayLike) -> Numbers:
        """The age that a share of the units survives. It keeps its digits where `ppf(1 - q)` would lose them.

        Parameters
        ----------
        q : float or array_like
            The share, between 0 and 1.

        Returns
        -------
        float or ndarray
            The age, in the law's unit of time.

        Raises
        ------
        ValueError
            If `q` is not between 0 and 1, or does not broadcast with the parameters.
        """
        return self._apply("isf", "q", PROBABILITY.check("q", q))

    def mean(self) -> Numbers:
        """The mean life.

        Returns
        -------
        float or ndarray
            In the law's unit of time. It is infinite for a tail that is heavy enough.

        Warns
        -----
        AccuracyWarning
            If it needs an integral, and that does not reach a relative accuracy of 1e-9.
        """
        mean, error = self._as_fleet().run(law_methods.mean)
        warn_unless(error <= 1e-9, "mean", why="a part's own values, or rounding, allow no more")
        return mean

    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Any = None) -> Numbers:
        """Random draws.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default there is one draw for each law of the fleet.
        rng : int or numpy.random.Generator, optional
            The seed, or the generator to draw from.

        Returns
        -------
        float or ndarray
            Ages at failure, in the law's unit of time.

        Raises
        ------
        ValueError
            If `size` does not broadcast with the parameters, or `rng` is neither a seed nor a generator.
        """
        shape = self._as_fleet().shape() if size is None else size
        return self._apply("ppf", "size", NUMBER.check("size", as_generator(rng).random(shape)))

    def remaining(self, age: ArrayLike) -> Law:
        """The law of the life that is left to a unit which is still working at an age.

        Parameters
        ----------
        age : float or array_like
            The unit's present age, in the law's unit of time.

        Returns
        -------
        Law
            One whose survival function is S(age + t) / S(age). It serves wherever a law does.

        Raises
        ------
        ValueError
            If `age` is negative, no unit survives to it, or it does not broadcast with the parameters.

        Examples
        --------
        >>> import overhaul as oh
        >>> round(oh.Weibull(shape=4, scale=600).remaining(500).mean(), 3)
        139.724
        """
        checked = NON_NEGATIVE.check("age", age)
        self._as_fleet().shape(("age", checked))
        return self._remaining(checked)

    def _remaining(self, age: Numbers) -> Law:
        from overhaul.laws._composites import Remaining

        return Remaining(self, age)

    def _join(self, fleet: Fleet) -> tuple[Numbers, ...]:
        """Add to a fleet whatever resource the law needs, and return its kind, shape, scale and shift there."""
        raise NotImplementedError

    def _parameters(self) -> dict[str, Any]:
        """The arguments that a report or a study shows."""
        unset = [name for name in self._optional if np.ndim(value := getattr(self, name)) == 0 and value == 0]
        return {name: value for name, value in self._arguments().items() if name not in unset}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._parameters().items())})"

    def _as_fleet(self) -> Fleet:
        fleet = Fleet()
        fleet.add("the law", *self._join(fleet))
        return fleet

    def _apply(self, method: str, name: str, x: Numbers) -> Numbers:
        return apply(self._as_fleet(), method, name, x)


def apply(fleet: Fleet, method: str, name: str, x: Numbers) -> Numbers:
    """A method of the law whose columns are all that the fleet holds."""
    if fleet.shapes or isinstance(x, float):
        return fleet.run(law_methods.apply_each, ("method", law_methods.METHODS[method]), (name, x))[0]
    y = np.empty(x.shape)
    law_methods.apply_blocks(fleet.columns, fleet.resources, law_methods.METHODS[method], x, y)
    return y


_Class = TypeVar("_Class", bound=type[Law])


@dataclass_transform(frozen_default=True, eq_default=False)
def law_class(cls: _Class) -> _Class:
    """Make a frozen dataclass that is shown and pickled under its public path."""
    dataclass(frozen=True, eq=False, repr=False)(cls)
    return published_in("overhaul.laws")(cls)
