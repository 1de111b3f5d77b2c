"""Replace at failure, or at a set age."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar

from numpy.typing import ArrayLike

from overhaul._core import NON_NEGATIVE, POSITIVE_AGE, TIME, Domain, Estimate, Money, Numbers, Optimum
from overhaul._ext.models import age_replacement
from overhaul.models._in_service import InService
from overhaul.models._model import Bounds, model_class
from overhaul.models._rules import Life

_DISCOUNT = Domain(NON_NEGATIVE.rule, 0.0, NON_NEGATIVE.high, measures="discount")


@model_class
class AgeReplacement(InService):
    """A unit is replaced when it fails or reaches `age`, whichever comes first.

    With w(t) = exp(-δt) S(t) and L = ∫₀ᵀ w, the cost rate at the age T is

        C(T) = (cp w(T) + cf (1 - w(T) - δL)) / L.

    For δ = 0 this is the mean cost of ending a unit's service, over the mean time that it serves. For δ > 0 it is δ
    times the present value of all replacements, the first unit being free.

    Give the arguments by name. Any number may be an array, with an element for each asset of a fleet.

    Parameters
    ----------
    life : law
        The law of the time to failure, with the survival function S. It sets the unit of time. It may be a built-in
        law, a continuous SciPy law or a `Fit`, but not a bare number.
    preventive_cost : float or array_like
        The cost cp of a planned replacement, in money.
    failure_cost : float or array_like
        The whole cost cf of a failure, its replacement included, in money.
    discount_rate : float or array_like, default 0
        The continuous rate δ at which later money counts for less, per unit of time.

    Raises
    ------
    ValueError
        If `life` is not a suitable law, a cost or `discount_rate` is negative or not finite, or the arguments do not
        broadcast together.

    Examples
    --------
    >>> import overhaul as oh
    >>> model = oh.AgeReplacement(life=oh.Weibull(shape=2.5, scale=1000), preventive_cost=1, failure_cost=5)
    >>> round(model.optimize().policy["age"], 3)
    493.047
    """

    life: Life
    preventive_cost: Money
    failure_cost: Money
    discount_rate: Annotated[ArrayLike, _DISCOUNT] = 0.0

    _kernels: ClassVar[Any] = age_replacement
    _policy: ClassVar = {"age": TIME}
    _times: ClassVar = ("age",)
    _simulated: ClassVar = {"age": POSITIVE_AGE}

    def cost_rate(self, age: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run cost per unit of time of replacing at an age.

        Parameters
        ----------
        age : float or array_like
            The age at which a working unit is replaced, in units of time. It is 0 or more, and `inf` means running to
            failure.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        float or ndarray
            The cost rate, in money per unit of time.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        return self._value(workers, age=age)

    def gradient(self, age: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """How fast the cost rate changes with the age of replacement.

        Parameters
        ----------
        age : float or array_like
            The age at which a working unit is replaced, in units of time. It is 0 or more, and may be `inf`.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "age", the change in the cost rate for each unit of time added to the age, as a float or an array. It
            is negative where replacing later is cheaper.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the cost rate under this policy does not reach a relative accuracy of 1e-9.
        """
        return self._gradient(workers, age=age)

    def breakdown(self, age: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """What happens in one cycle, which is one unit's service. Nothing in it is discounted.

        Parameters
        ----------
        age : float or array_like
            The age at which a working unit is replaced, in units of time. It is 0 or more, and `inf` means running to
            failure.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "cycle" is the mean time that a unit serves. "failures" is the chance that it fails, and "planned" the
            chance that it reaches the age. Each is a float or an array.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        return self._breakdown(workers, age=age)

    def optimize(self, *, age: ArrayLike | None = None, bounds: Bounds = None, workers: int = 1) -> Optimum:
        """Find the age of replacement with the lowest cost rate.

        Parameters
        ----------
        age : float or array_like, optional
            An age to hold fixed, in units of time. By default it is searched for.
        bounds : dict, optional
            For any variable that is not held fixed, a pair of the lowest and the highest value to search, in that
            variable's unit. `None` leaves an end open, as in `{"age": (None, 365)}`.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        Optimum
            The best "age" and its cost rate, in money per unit of time. The baseline is running to failure.

        Raises
        ------
        ValueError
            If an argument is out of its range or does not broadcast with the model's arguments, or if `bounds` names a
            variable that is unknown or held fixed, or has its ends in the wrong order.

        Warns
        -----
        AccuracyWarning
            If the search for any asset misses its accuracy or meets a limit. That asset has the status "not_converged".
        """
        return self._optimize(bounds, workers, age=age)

    def simulate(self, age: ArrayLike, *, cycles: int = 100_000, rng: Any = None, workers: int = 1) -> Estimate:
        """Estimate the cost rate by simulation, as a check on `cost_rate`.

        Parameters
        ----------
        age : float or array_like
            The age at which a working unit is replaced, in units of time. It is positive, and `inf` means running to
            failure.
        cycles : int, default 100000
            The number of cycles to simulate for each asset, from 2 to 1e12. A cycle is one unit's service.
        rng : int or numpy.random.Generator, optional
            The seed, or the generator to draw from. By default each call gives a different estimate.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        Estimate
            The simulated cost rate and its standard error, in money per unit of time.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.
        """
        return self._simulate(cycles, rng, workers, age=age)
