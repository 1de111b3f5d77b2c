"""Inspect a system that wears at a rate which depends on its state."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf
from sys import float_info
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import (
    NON_NEGATIVE,
    NUMBER,
    POSITIVE,
    TIME,
    Array,
    Cap,
    Domain,
    Fleet,
    Money,
    Numbers,
    Positive,
    Rule,
    vectorised,
)
from overhaul._ext.models import state_dependent_wear
from overhaul._ext.models.wear_rate import RateCurve
from overhaul.laws._internal import fixed_columns
from overhaul.models._inspection import Inspection
from overhaul.models._model import model_class
from overhaul.models._recipe import Tracer
from overhaul.models._rules import Choice, LawRule
from overhaul.models.piecewise import Piecewise

_RATES = Domain("positive", 5e-324, float_info.max)


class _WearRateRule(Rule):
    """A number, a Piecewise or a function. The last two become a curve, once."""

    columns = ".factor", ".resource"
    numbers = POSITIVE
    takes_curve = True

    def bind(self, model: Any, fleet: Fleet, name: str, value: Any) -> Any:
        if not callable(value):
            value = POSITIVE.check(name, value, copy=True)
            fleet.add(name, value, -1.0)
            return value
        top, curve = self._top(model), RateCurve()
        if isinstance(value, Piecewise):
            curve.join(*self._points(name, value, top))
        else:
            curve.sample(vectorised(name, value, domain=_RATES), top)
        fleet.add(name, 1.0, fleet.add_resource(curve))
        return value

    def trace(self, model: Any, tracer: Tracer, name: str, value: Any) -> None:
        if not callable(value):
            tracer.number(name, POSITIVE)
            tracer.keep(name)
            return
        tracer.keep(name, 2)
        top = self._top(model)
        if isinstance(value, Piecewise):  # a row may start from any state up to which it is positive
            states, values = np.asarray(value.states), np.asarray(value.values)
            first_bad = states[(states > 0) & (values <= 0)].min(initial=inf)
            top = float(states[states < first_bad].max(initial=top))
            curve = tracer.resources[int(tracer.row[-1])] = RateCurve()
            curve.join(*self._points(name, value, top))
        complaint = f"initial_state must be at most {top!r}, as far as {name} is known, got {{!r}}"
        tracer.recipe.require(tracer.recipe.named["initial_state"], 0, top, complaint)

    @staticmethod
    def _top(model: Any) -> float:
        top = model.initial_state
        return top if type(top) is float else float(top.max(initial=float_info.min))

    @staticmethod
    def _points(name: str, rate: Piecewise, top: float) -> tuple[Array, Array]:
        states, values = np.asarray(rate.states), np.asarray(rate.values)
        if states[0] > 0 or states[-1] < top:
            raise ValueError(
                f"{name} must cover the states from 0 to initial_state = {top:g}, but runs from {states[0]:g} to "
                f"{states[-1]:g}"
            )
        inside = (states > 0) & (states < top)
        values = np.concatenate([[np.interp(0.0, states, values)], values[inside], [rate(top)]])
        states = np.concatenate([[0.0], states[inside], [top]])
        if values.min() <= 0:
            raise ValueError(f"{name} must be positive, but is {values.min():g} at state {states[values.argmin()]:g}")
        return states, values


class _RepairAmountRule(LawRule):
    """A law or a fixed amount, or None for repairs that restore."""

    def bind(self, model: Any, fleet: Fleet, name: str, value: Any) -> Any:
        if value is not None:
            return super().bind(model, fleet, name, value)
        fleet.add(name, *fixed_columns(0.0))
        return None


@dataclass(frozen=True)
class StationaryLaw:
    """How a wearing unit's time is shared among its states in the long run.

    `StateDependentWear.stationary` returns it. A share of the time is spent at state 0, failed, and the rest has a
    density up to the initial state.

    Attributes
    ----------
    failed_probability : float or ndarray
        The share of time that the unit is failed, between 0 and 1.
    """

    failed_probability: Numbers
    _model: StateDependentWear = field(repr=False)
    _policy: list[tuple[str, Numbers]] = field(repr=False)
    _workers: int = field(repr=False)

    def cdf(self, state: ArrayLike) -> Numbers:
        """The share of time spent at or below a state, failed time included.

        Parameters
        ----------
        state : float or array_like
            The state, in the units of `initial_state`.

        Returns
        -------
        float or ndarray
            The share, between 0 and 1.

        Raises
        ------
        ValueError
            If `state` is NaN, or does not broadcast with the model's arguments and the policy.
        """
        column = "state", NUMBER.check("state", state)
        # Its error was reported when this law was made.
        return self._model._fleet.run(state_dependent_wear.cdf, *self._policy, column, workers=self._workers)[0]

    def pdf(self, state: ArrayLike) -> Numbers:
        """The density of the state, which leaves out the time spent failed.

        Parameters
        ----------
        state : float or array_like
            The state, in the units of `initial_state`.

        Returns
        -------
        float or ndarray
            The share of time per unit of state. At a jump it takes the value from below.

        Raises
        ------
        ValueError
            If `state` is NaN, or does not broadcast with the model's arguments and the policy.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        column = "state", NUMBER.check("state", state)
        return self._model._run(state_dependent_wear.pdf, "pdf", self._workers, {}, *self._policy, column)[0]


@model_class
class StateDependentWear(Inspection):
    """The state falls from β at rate r(x) and stops at 0, failed. Visits are Poisson, at rate λ = 1 / `interval`.

    The state is any measure of health, such as millimetres of lining. A visit replaces a failed unit, repairs one in
    (0, α], where α is the `threshold`, and leaves others alone. With q(y, x) the chance that a repair from y ends above
    x, the density f of the state and the chance p₀ of being failed obey

        r(x) f(x) = λ p₀ + λ ∫₀^min(x, α) q(y, x) f(y) dy,
        C = λ (visit_cost + repair_cost P(0 < X <= α) + replacement_cost p₀) + down_cost_rate p₀.

    So the cost rate C is the mean cost of a visit times their rate, plus the cost of downtime. The process is Jiyeon
    Lee's; that paper has no costs.

    One limit is checked when a policy is priced: a new unit may see at most 20,000 visits in the time that it would
    take to wear out. `optimize` searches as far as 3,000.

    Give the arguments by name. Any number may be an array, with an element for each asset of a fleet.

    Parameters
    ----------
    initial_state : float or array_like
        The state β of a new unit, in units of state.
    wear_rate : float or array_like or Piecewise or callable
        The speed of wear r, in units of state per unit of time. A bare number is a constant speed. A `Piecewise`, or a
        function that takes an array of states, must be positive at every state from 0 to β.
    repair_amount : law or float or array_like, optional
        The law of the amount Y that a repair adds, in units of state. It may be a built-in law, a continuous SciPy law
        or a `Fit`. A bare number is a fixed, positive amount. By default a repair restores β.
    repair_rule : str, default "clip"
        Under "clip", a repair moves the state y to min(y + Y, β). Under "skip", it moves it to y + Y only if α < y + Y
        < β, but is paid for in any case. It matters only with a `repair_amount`.
    visit_cost : float or array_like, default 0
        The cost of a visit, in money.
    repair_cost : float or array_like, default 0
        The cost of a repair, on top of the visit, in money.
    replacement_cost : float or array_like, default 0
        The cost of replacing a failed unit, on top of the visit, in money.
    down_cost_rate : float or array_like, default 0
        The running cost while the unit is failed, in money per unit of time.

    Raises
    ------
    ValueError
        If `initial_state` or `wear_rate` is not positive, a `Piecewise` does not cover the states from 0 to β, a
        function is too rough to follow, `repair_amount` is not suitable, `repair_rule` is unknown, a cost is negative,
        a number is not finite, or the arguments do not broadcast together.

    Examples
    --------
    >>> import overhaul as oh
    >>> store = oh.StateDependentWear(initial_state=10, wear_rate=oh.Piecewise([0, 4, 4, 10], [10, 10, 5, 5]))
    >>> round(store.stationary(interval=0.5, threshold=4).failed_probability, 6)
    0.132156
    """

    initial_state: Positive
    wear_rate: Annotated[Any, _WearRateRule()]
    repair_amount: Annotated[Any, _RepairAmountRule("amount", POSITIVE)] = None
    repair_rule: Annotated[Literal["clip", "skip"], Choice(("clip", "skip"))] = "clip"
    visit_cost: Money = 0.0
    repair_cost: Money = 0.0
    replacement_cost: Money = 0.0
    down_cost_rate: Money = 0.0

    _kernels: ClassVar[Any] = state_dependent_wear
    _pictures: ClassVar = ("objective", "savings", "stationary", "remaining_life")
    _search_limit: ClassVar[str] = (
        "the best interval may lie past the limit of 3,000 visits while a new unit wears out; give visit_cost its true "
        "size, or give the interval a lower bound"
    )
    _policy: ClassVar = {
        "interval": Domain("positive", float_info.min, inf),
        "threshold": NON_NEGATIVE.capped(Cap("initial_state", "at most initial_state")),
    }

    def _check_bound(self, name: str, end: Any, label: str) -> Numbers:
        return TIME.check(label, end) if name == "interval" else self._check_variable(name, end, label)

    def _ceilings(self) -> dict[str, Numbers]:
        if isinstance(self.wear_rate, Piecewise):
            return {"initial_state": float(np.max(self.wear_rate.states))}
        return {"initial_state": self.initial_state} if callable(self.wear_rate) else {}

    def stationary(self, interval: ArrayLike, threshold: ArrayLike, *, workers: int = 1) -> StationaryLaw:
        """The long-run law of the state under a policy.

        Parameters
        ----------
        interval : float or array_like
            The mean time between visits, in units of time. It is positive, or `inf` for no visits.
        threshold : float or array_like
            The state at or below which a visit repairs the unit, in units of state. It runs from 0 to `initial_state`.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        StationaryLaw
            The share of time spent failed, with methods for the share spent at other states.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments. Also if a new unit
            would see more than 20,000 visits while it wears out.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        policy = self._check_policy({"interval": interval, "threshold": threshold}, True)
        failed = self._run(self._kernels.cdf, "stationary", workers, {}, *policy, ("state", 0.0))[0]
        return StationaryLaw(failed, self, policy, workers)

    def mean_life(
        self, interval: ArrayLike, threshold: ArrayLike, state: ArrayLike | None = None, *, workers: int = 1
    ) -> Numbers:
        """The mean time until a unit first fails, with the repairs that a policy gives it.

        Parameters
        ----------
        interval : float or array_like
            The mean time between visits, in units of time. It is positive, or `inf` for no visits.
        threshold : float or array_like
            The state at or below which a visit repairs the unit, in units of state. It runs from 0 to `initial_state`.
        state : float or array_like, optional
            The unit's present state, from 0 to `initial_state`. By default the unit is new.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        float or ndarray
            The mean remaining life, in units of time. It is `inf` if it is too large for a float.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments. Also if a new unit
            would see more than 20,000 visits while it wears out.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        policy = {"interval": interval, "threshold": threshold}
        state = self.initial_state if state is None else self._check_variable("threshold", state, "state")
        return self._run(self._kernels.mean_life, "mean_life", workers, policy, ("state", state))[0]
