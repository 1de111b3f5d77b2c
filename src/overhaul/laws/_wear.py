"""Processes of wear: how a level that starts at 0 rises with time, by changes that do not depend on the past."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from overhaul._core import POSITIVE, Fleet, Frozen, Numbers, Positive, Rule, describe, published_in
from overhaul.laws._binding import fixed_columns, join_law


class _Damage(Rule):
    takes_law = True
    numbers = POSITIVE
    measures = "amount"


class Wear(Frozen):
    """What the processes share."""

    _process: ClassVar[str]
    """Its name in a study, and in `fit_wear`."""

    def __post_init__(self) -> None:
        fleet = Fleet()
        self.__dict__.update(self._join(fleet, ""))
        fleet.shape()

    def _join(self, fleet: Fleet, prefix: str) -> dict[str, Any]:
        """Append the columns of every process's arguments to a fleet, and return the values to keep of this one's."""
        kept: dict[str, Any] = {}
        for name in ("mean_rate", "variance_rate", "rate"):
            column: Numbers = 0.0
            if name in self._rules:
                column = kept[name] = POSITIVE.check(name, getattr(self, name), copy=True)
            fleet.add(prefix + name, column)
        if "damage" in self._rules:
            kept["damage"] = join_law(fleet, prefix + "damage", self.__dict__["damage"], POSITIVE)
        else:
            fleet.add(prefix + "damage", *fixed_columns(0.0))
        return kept


@published_in("overhaul.laws")
@dataclass(frozen=True, eq=False)
class GammaWear(Wear):
    """Wear that never pauses, such as corrosion or creep: over any time t it rises by a gamma amount.

    That amount has the mean `mean_rate` t and the variance `variance_rate` t, whatever came before. So its shape is
    t mean_rate² / variance_rate, and its scale variance_rate / mean_rate.

    Parameters
    ----------
    mean_rate : float or array_like
        The mean wear in one unit of time, in units of wear per unit of time.
    variance_rate : float or array_like
        The variance of the wear in one unit of time, in squared units of wear per unit of time.

    Raises
    ------
    ValueError
        If an argument is not positive and finite, or they do not broadcast together.

    Examples
    --------
    >>> import overhaul as oh
    >>> oh.GammaWear(mean_rate=0.2, variance_rate=0.01)
    GammaWear(mean_rate=0.2, variance_rate=0.01)
    """

    mean_rate: Positive
    variance_rate: Positive
    _process = "gamma"


@published_in("overhaul.laws")
@dataclass(frozen=True, eq=False)
class ShockWear(Wear):
    """Wear that comes in steps: shocks arrive at random, at a constant rate, and each adds an independent damage.

    Parameters
    ----------
    rate : float or array_like
        The mean number of shocks per unit of time.
    damage : law or float or array_like
        The law of the wear that one shock adds, in units of wear. It may be a built-in law, a continuous SciPy law or
        a `Fit`. A bare number is a fixed, positive amount.

    Raises
    ------
    ValueError
        If `rate` is not positive and finite, `damage` is not suitable, or they do not broadcast together.

    Examples
    --------
    >>> import overhaul as oh
    >>> oh.ShockWear(rate=2, damage=oh.Exponential(rate=5))
    ShockWear(rate=2.0, damage=Exponential(rate=5.0))
    """

    rate: Positive
    damage: Annotated[Any, _Damage()]
    _process = "shocks"


PROCESSES: dict[str, type[Wear]] = {process._process: process for process in (GammaWear, ShockWear)}


def as_wear(name: str, value: Any) -> Wear:
    """Anything that has a `wear`, such as a fit, stands for it."""
    wear = getattr(value, "wear", value)
    if not isinstance(wear, Wear):
        raise ValueError(
            f"{name} must be an overhaul.GammaWear, an overhaul.ShockWear or a fit of one, got {describe(wear)}"
        )
    return wear
