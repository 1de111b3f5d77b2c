"""Replace at an age, at an update, or at a major failure, while minor failures are put up with."""

from __future__ import annotations

from math import inf
from typing import Annotated, Any, ClassVar

from numpy.typing import ArrayLike

from overhaul._core import (
    MONEY,
    NON_NEGATIVE,
    POSITIVE,
    POSITIVE_AGE,
    TIME,
    Domain,
    Estimate,
    Fleet,
    Money,
    Numbers,
    Optimum,
    Rule,
)
from overhaul._ext.equations import sum_cdf
from overhaul._ext.models import minor_failure
from overhaul.models._model import Bounds, Model, model_class
from overhaul.models._recipe import Tracer
from overhaul.models._rules import LawRule, Life

_UPDATES = Domain(
    f"a whole number from 1 to {sum_cdf.TERM_LIMIT:,}, or inf", 1.0, inf, whole=True, most_finite=sum_cdf.TERM_LIMIT
)


class _CostOrPreventive(Rule):
    """The rule for a cost that defaults to `preventive_cost`."""

    numbers = MONEY
    measures = "money"

    def bind(self, model: Any, fleet: Fleet, name: str, value: Any) -> Any:
        cost = None if value is None else MONEY.check(name, value, copy=True)
        fleet.add(name, model.preventive_cost if cost is None else cost)
        return cost

    def trace(self, model: Any, tracer: Tracer, name: str, value: Any) -> None:
        if value is None:
            tracer.copy("preventive_cost")
        else:
            tracer.number(name, MONEY)


@model_class
class MinorFailureReplacement(Model):
    """A system is replaced at `age` T, at its N-th update (`updates`) or at a major failure, whichever is first.

    An update is any recurring occasion to replace. A minor failure costs c₁ per unit of time until the next
    replacement. With G⁽ᴺ⁾(t) the chance that update N has come by age t, and w(t) = (1 - F(t))(1 - G⁽ᴺ⁾(t)),

        C(T, N) = (c₁ ∫₀ᵀ w H + c_T P₁ + c_N P₂ + c_F P₃) / ∫₀ᵀ w,
        P₁ = w(T),  P₂ = ∫₀ᵀ (1 - F) dG⁽ᴺ⁾,  P₃ = 1 - P₁ - P₂.

    P₁, P₂ and P₃ are the chances that service ends at the age, at the update and at a major failure. T and N may each
    be infinite. The model is Lee's (2022), which has equal costs and exponential G.

    Give the arguments by name. Any number may be an array, with an element for each asset of a fleet.

    Parameters
    ----------
    life : law
        The law F of the time to a major failure. It sets the unit of time. It may be a built-in law, a continuous SciPy
        law or a `Fit`, but not a bare number.
    minor_failure : law or float or array_like
        The law H of the time to a minor failure, in units of time. It may be a built-in law, a continuous SciPy law or
        a `Fit`. A bare number is a fixed time, of 0 or more.
    update_interval : law or float or array_like
        The law G of the time between updates, in units of time. It may be a built-in law, a continuous SciPy law or a
        `Fit`. A bare number is a fixed, positive time.
    nuisance_cost_rate : float or array_like
        The running cost c₁ after a minor failure, in money per unit of time.
    preventive_cost : float or array_like
        The cost c_T of a replacement at the age T, in money.
    failure_cost : float or array_like, optional
        The cost c_F of a replacement after a major failure, in money. By default it is `preventive_cost`.
    update_replacement_cost : float or array_like, optional
        The cost c_N of a replacement at an update, in money. By default it is `preventive_cost`.

    Raises
    ------
    ValueError
        If a law or a fixed time is not suitable, a cost is negative or not finite, or the arguments do not broadcast
        together.

    Examples
    --------
    >>> import overhaul as oh
    >>> phone = oh.MinorFailureReplacement(
    ...     life=oh.Weibull(shape=2, scale=50),
    ...     minor_failure=oh.Exponential(rate=0.1),
    ...     update_interval=oh.Exponential(rate=0.2),
    ...     nuisance_cost_rate=1,
    ...     preventive_cost=5,
    ... )
    >>> phone.optimize(age=22).policy
    {'age': 22.0, 'updates': 7.0}
    """

    life: Life
    minor_failure: Annotated[Any, LawRule("life", NON_NEGATIVE)]
    update_interval: Annotated[Any, LawRule("duration", POSITIVE)]
    nuisance_cost_rate: Money
    preventive_cost: Money
    failure_cost: Annotated[ArrayLike | None, _CostOrPreventive()] = None
    update_replacement_cost: Annotated[ArrayLike | None, _CostOrPreventive()] = None

    _kernels: ClassVar[Any] = minor_failure
    _search_limit: ClassVar[str] = (
        "the best count may lie past the limit of 1,000,000 updates; give updates an upper bound, or hold it at inf"
    )
    _policy: ClassVar = {"age": TIME, "updates": _UPDATES}
    _times: ClassVar = ("age",)
    _simulated: ClassVar = {"age": POSITIVE_AGE}

    def cost_rate(self, age: ArrayLike, updates: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run cost per unit of time of a policy.

        Parameters
        ----------
        age : float or array_like
            The age at which a working system is replaced, in units of time. It is 0 or more, and `inf` sets no age.
        updates : int or array_like
            The number of the update at which the system is replaced, from 1 to 1,000,000, or `inf` to ignore updates.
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
        return self._value(workers, age=age, updates=updates)

    def gradient(self, age: ArrayLike, updates: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """How fast the cost rate changes with the age of replacement.

        Parameters
        ----------
        age : float or array_like
            The age at which a working system is replaced, in units of time. It is 0 or more, and may be `inf`.
        updates : int or array_like
            The number of the update at which the system is replaced, from 1 to 1,000,000, or `inf` to ignore updates.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "age", the change in the cost rate for each unit of time added to the age, as a float or an array.
            There is no entry for `updates`, as a count has no derivative.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the cost rate under this policy does not reach a relative accuracy of 1e-9.
        """
        return self._gradient(workers, age=age, updates=updates)

    def breakdown(self, age: ArrayLike, updates: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """What happens in one cycle, which is one system's service.

        Where the updates are random, a chance below 1e-40 may have no correct digits.

        Parameters
        ----------
        age : float or array_like
            The age at which a working system is replaced, in units of time. It is 0 or more, and `inf` sets no age.
        updates : int or array_like
            The number of the update at which the system is replaced, from 1 to 1,000,000, or `inf` to ignore updates.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "cycle" is the mean time that a system serves. "at_age", "at_update" and "failures" are the chances
            P₁, P₂ and P₃ that its service ends at the age, at the update and at a major failure. "planned" is the sum
            of the first two. Each is a float or an array.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        return self._breakdown(workers, age=age, updates=updates)

    def optimize(
        self, *, age: ArrayLike | None = None, updates: ArrayLike | None = None, bounds: Bounds = None, workers: int = 1
    ) -> Optimum:
        """Find the age and the number of updates with the lowest cost rate.

        Parameters
        ----------
        age : float or array_like, optional
            An age to hold fixed, in units of time. By default it is searched for.
        updates : int or array_like, optional
            A number of updates to hold fixed, or `inf` to ignore updates. By default it is searched for.
        bounds : dict, optional
            For any variable that is not held fixed, a pair of the lowest and the highest value to search, in that
            variable's unit. `None` leaves an end open, as in `{"updates": (None, 10)}`.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        Optimum
            The best "age" and "updates", and their cost rate in money per unit of time. The baseline is replacing at
            major failures alone.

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
        return self._optimize(bounds, workers, age=age, updates=updates)

    def simulate(
        self, age: ArrayLike, updates: ArrayLike, *, cycles: int = 100_000, rng: Any = None, workers: int = 1
    ) -> Estimate:
        """Estimate the cost rate by simulation, as a check on `cost_rate`.

        Parameters
        ----------
        age : float or array_like
            The age at which a working system is replaced, in units of time. It is positive, and `inf` sets no age.
        updates : int or array_like
            The number of the update at which the system is replaced, from 1 to 1,000,000, or `inf` to ignore updates.
        cycles : int, default 100000
            The number of cycles to simulate for each asset, from 2 to 1e12. A cycle is one system's service.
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
        return self._simulate(cycles, rng, workers, age=age, updates=updates)
