"""Repair a unit several times, each time less well, before replacing it."""

from __future__ import annotations

from math import inf
from typing import Annotated, Any, ClassVar

from numpy.typing import ArrayLike

from overhaul._core import TIME, Cap, Domain, Estimate, Fleet, Money, Numbers, Optimum, Positive, Rule, require, warn
from overhaul._ext.models import imperfect_repair
from overhaul.laws._internal import exponential_stages, is_law
from overhaul.models._model import Bounds, Model, model_class
from overhaul.models._recipe import Tracer
from overhaul.models._rules import DURATION, LIFE, Duration, LawRule
from overhaul.numerics import Expansion
from overhaul.numerics._internal import expansion_from

_MOST_LISTED = imperfect_repair.REPAIR_LIMIT + 1
_LISTED = Cap("_most_repairs", "at most {:g}, for which the listed stages are enough")


class _StagesRule(Rule):
    """One law, or a list with one for each stage. A list of bare numbers is a fleet, unless the lives are listed."""

    each: LawRule
    takes_law = True

    def __init__(self, each: LawRule) -> None:
        self.each, self.numbers, self.measures = each, each.numbers, each.measures
        self.columns = ".listed", *(f".first{column}" for column in each.columns)

    def bind(self, model: Any, fleet: Fleet, name: str, value: Any) -> Any:
        if not isinstance(value, list | tuple) or not (isinstance(model.life, list | tuple) or any(map(is_law, value))):
            fleet.add(name, 0.0)
            return self.each.bind(model, fleet, name, value)
        if not 0 < len(value) <= _MOST_LISTED:
            raise ValueError(f"{name} must list from 1 to {_MOST_LISTED:,} stages, got {len(value):,}")
        fleet.add(name, float(len(value)))
        return tuple(self.each.bind(model, fleet, f"{name}[{i}]", law) for i, law in enumerate(value))

    def trace(self, model: Any, tracer: Tracer, name: str, value: Any) -> None:
        tracer.keep(name)
        stages = {f"{name}[{i}]": law for i, law in enumerate(value)} if isinstance(value, tuple) else {name: value}
        for stage, law in stages.items():
            self.each.trace(model, tracer, stage, law)


@model_class
class ImperfectRepair(Model):
    """A unit is repaired a set number of times, each time less well, and is replaced at the failure after that.

    A cycle is life T₁, repair D₁, ..., repair D_k, life T_(k+1), and then a replacement; k is `repairs`. With `up` and
    `down` the mean times in a cycle,

        steady availability = up / (up + down),
        profit rate = (revenue_rate · up - repair_cost_rate · Σ E[Dᵢ] - replacement_cost) / (up + down).

    The profit rate is what one unit earns, less its repairs and its replacement, spread over the cycle. The model is
    that of Kim and Son (2016), who take exponential laws and an instant replacement.

    Give the arguments by name. Any number may be an array, with an element for each asset of a fleet.

    Parameters
    ----------
    life : law or list of laws
        The law of the first life T₁, or a list with the law of each life in turn. It sets the unit of time. A law may
        be built in, a continuous SciPy law or a `Fit`, but not a bare number. A list of n lives allows n - 1 repairs.
    repair_time : law or float or array_like or list
        The law of the first repair's duration D₁, in units of time, or a list with one for each repair. A SciPy law or
        a `Fit` can stand for a law, and a bare number is a fixed duration. A list of bare numbers is a fleet, unless
        `life` is a list too.
    life_ratio : float or array_like, default 1
        Each life is this pure number times the one before. It must be 1 if the lives are listed.
    repair_ratio : float or array_like, default 1
        Each repair takes this pure number times as long as the one before. It must be 1 if the repairs are listed.
    replacement_time : law or float or array_like, default 0
        The law of a replacement's duration, in units of time. It may be a built-in law, a continuous SciPy law or a
        `Fit`. A bare number is a fixed duration.
    revenue_rate : float or array_like, default 0
        What the unit earns while it works, in money per unit of time.
    repair_cost_rate : float or array_like, default 0
        What is paid during repairs, in money per unit of time.
    replacement_cost : float or array_like, default 0
        The cost of a replacement, in money.

    Raises
    ------
    ValueError
        If a law is not suitable, a list is empty or has more than 2,001 stages, a ratio is not positive or is not 1
        beside a list, a duration or a sum of money is negative, a number is not finite, or the arguments do not
        broadcast together.

    Examples
    --------
    >>> import overhaul as oh
    >>> machine = oh.ImperfectRepair(life=oh.Exponential(rate=1), repair_time=oh.Exponential(rate=1), life_ratio=0.5)
    >>> print(machine.expansion(repairs=1))
    0.6 + (0.4 cos(1 t) - 0.2 sin(1 t)) exp(-2 t)
    """

    life: Annotated[Any, _StagesRule(LIFE)]
    repair_time: Annotated[Any, _StagesRule(DURATION)]
    life_ratio: Positive = 1.0
    repair_ratio: Positive = 1.0
    replacement_time: Duration = 0.0
    revenue_rate: Money = 0.0
    repair_cost_rate: Money = 0.0
    replacement_cost: Money = 0.0

    _kernels: ClassVar[Any] = imperfect_repair
    _policy: ClassVar = {"repairs": Domain("a whole number from 0, or inf", 0.0, inf, whole=True, cap=_LISTED)}
    _objective: ClassVar[str] = "profit_rate"
    _maximises: ClassVar = True
    _simulated: ClassVar = {"repairs": Domain("at most 1,000,000", 0.0, 1e6)}
    _pictures: ClassVar = ("objective", "savings", "availability")

    def __post_init__(self) -> None:
        super().__post_init__()
        for laws, ratio in (("life", "life_ratio"), ("repair_time", "repair_ratio")):
            if isinstance(getattr(self, laws), tuple):
                require(getattr(self, ratio) == 1, ratio, f"1 when {laws} is a list", getattr(self, ratio))
        lives, repairs = (len(laws) if isinstance(laws, tuple) else inf for laws in (self.life, self.repair_time))
        self.__dict__["_most_repairs"] = float(min(lives - 1, repairs))

    def _pinned(self) -> list[str]:
        ratios = {"life_ratio": self.life, "repair_ratio": self.repair_time}
        return [name for name, laws in ratios.items() if isinstance(laws, tuple)]

    def profit_rate(self, repairs: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run profit per unit of time for a number of repairs.

        Parameters
        ----------
        repairs : int or array_like
            The number of repairs before a replacement, from 0 to as many as any listed stages allow. If none are
            listed, `inf` gives the limit of repairing for ever.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        float or ndarray
            The profit rate, in money per unit of time. A loss is negative.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments. Also if a life or a
            duration has no finite mean.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        return self._value(workers, repairs=repairs)

    def gradient(self, repairs: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """The derivatives of the profit rate, of which there are none, as the policy is a count.

        It is here so that every model can be called alike.

        Parameters
        ----------
        repairs : int or array_like
            The number of repairs before a replacement, from 0 to as many as any listed stages allow. If none are
            listed, `inf` gives the limit of repairing for ever.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            It is always empty.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments. Also if a life or a
            duration has no finite mean.
        """
        return self._gradient(workers, repairs=repairs)

    def breakdown(self, repairs: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """What happens in one cycle, from one new unit to the next.

        Parameters
        ----------
        repairs : int or array_like
            The number of repairs before a replacement, from 0 to as many as any listed stages allow. If none are
            listed, `inf` gives the limit of repairing for ever.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "cycle" is its mean length, and under "down" the share of time spent in repairs and the replacement.
            "repairs" is their number, and "failures" one more, as the last brings the replacement. Each is a float or
            an array.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments. Also if a life or a
            duration has no finite mean.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        return self._breakdown(workers, repairs=repairs)

    def optimize(self, *, repairs: ArrayLike | None = None, bounds: Bounds = None, workers: int = 1) -> Optimum:
        """Find the number of repairs with the highest profit rate.

        Parameters
        ----------
        repairs : int or array_like, optional
            A number of repairs to hold fixed. By default it is searched for.
        bounds : dict, optional
            The fewest and the most repairs to search. `None` leaves an end open, as in `{"repairs": (None, 5)}`.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        Optimum
            The best "repairs" and its profit rate, in money per unit of time. The baseline is replacing at every
            failure. The status "never" means always repairing and never replacing.

        Raises
        ------
        ValueError
            If an argument is out of its range or does not broadcast with the model's arguments, or if `bounds` names a
            variable that is unknown or held fixed, or has its ends in the wrong order. Also if a life or a duration has
            no finite mean.

        Warns
        -----
        AccuracyWarning
            If the search for any asset misses its accuracy or meets a limit. That asset has the status "not_converged".
        """
        return self._optimize(bounds, workers, repairs=repairs)

    def simulate(self, repairs: ArrayLike, *, cycles: int = 100_000, rng: Any = None, workers: int = 1) -> Estimate:
        """Estimate the profit rate by simulation, as a check on `profit_rate`.

        Parameters
        ----------
        repairs : int or array_like
            The number of repairs before a replacement, from 0 to as many as any listed stages allow. It is at most
            1,000,000.
        cycles : int, default 100000
            The number of cycles to simulate for each asset, from 2 to 1e12. A cycle runs from one new unit to the next.
        rng : int or numpy.random.Generator, optional
            The seed, or the generator to draw from. By default each call gives a different estimate.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        Estimate
            The simulated profit rate and its standard error, in money per unit of time.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.
        """
        return self._simulate(cycles, rng, workers, repairs=repairs)

    def steady_availability(self, repairs: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run share of time that the unit is working.

        Parameters
        ----------
        repairs : int or array_like
            The number of repairs before a replacement, from 0 to as many as any listed stages allow. If none are
            listed, `inf` gives the limit of repairing for ever.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        float or ndarray
            The share, between 0 and 1.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments. Also if a life or a
            duration has no finite mean.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        return self._run(self._kernels.steady, "steady_availability", workers, {"repairs": repairs})[0]

    def availability(self, t: ArrayLike, repairs: ArrayLike, *, workers: int = 1) -> Numbers:
        """The chance that a unit which was new at time 0 is working at a later time.

        With infinitely many repairs, if lives and repairs both shrink, they end in a finite time, and the replacement
        follows.

        Parameters
        ----------
        t : float or array_like
            The time since new, in units of time. It is 0 or more, and `inf` gives the steady availability, for which
            the laws must have finite means.
        repairs : int or array_like
            The number of repairs before a replacement, from 0 to as many as any listed stages allow. If none are
            listed, `inf` gives the limit of repairing for ever.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        float or ndarray
            The chance, between 0 and 1.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments. Also if more than
            2,000 repairs of one cycle can have happened by `t`, or 10,000 where `repairs` is `inf`.

        Warns
        -----
        AccuracyWarning
            If the result does not reach an absolute accuracy of 1e-9.
        """
        time = "t", TIME.check("t", t)
        return self._run(self._kernels.availability, "availability", workers, {"repairs": repairs}, time)[0]

    def expansion(self, repairs: int) -> Expansion:
        """The availability as a formula: a constant plus terms that die away.

        It needs one asset, for which every life, repair and replacement that takes any time is exponential, or gamma
        with a whole shape. For anything else, use `availability`.

        Parameters
        ----------
        repairs : int
            The number of repairs before a replacement, from 0 to as many as any listed stages allow.

        Returns
        -------
        Expansion
            The availability as a function of the time since new, which you can call and print. Its `constant` is the
            steady availability.

        Raises
        ------
        ValueError
            If `repairs` is out of its range or is an array, the model is a fleet, a law is of another kind, or a cycle
            has more than 2,000 exponential stages. A gamma law counts as many stages as its shape.

        Warns
        -----
        AccuracyWarning
            If the terms cancel each other so far that their sum may be off by more than 1e-9.
        """
        ((_, count),) = self._check_policy({"repairs": repairs})
        if shape := self._fleet.shape(("repairs", count)):
            raise ValueError(
                f"expansion takes one asset and one number of repairs, not shape {shape}; use availability"
            )
        used = {"life": count + 1, "repair_time": count, "replacement_time": float(count < inf)}
        for name, stages in used.items():
            laws = getattr(self, name)
            for law in laws[: int(stages)] if isinstance(laws, tuple) else [laws][: int(stages > 0)]:
                _require_rational(name, law)
        found = self._kernels.expansion([*self._fleet.columns, count], self._fleet.resources)
        if found is None:
            raise ValueError(
                f"repairs is too large for an expansion, which takes at most {self._kernels.STAGE_LIMIT:,} exponential "
                "stages with means from 1e-200 to 1e200; use availability"
            )
        rows, error = found
        constant = (rows[:, 0] == 0) & (rows[:, 1] == 0)
        if not error <= 1e-9:
            warn(
                f"the terms of this expansion cancel beyond the digits of floats, so it may be off by {error:.1g}; "
                "take fewer repairs, or ask for values, as availability is accurate"
            )
        return expansion_from(rows[~constant], error, float(rows[constant, 2].sum()))


def _require_rational(name: str, law: Any) -> None:
    if exponential_stages(name, law) < inf:
        return
    raise ValueError(
        f"{name} has no rational transform, so there is no expansion: that needs an exponential law, or a gamma law "
        "with a whole shape, from overhaul or frozen from scipy.stats, and with no shift. Use availability, which "
        "takes any law"
    )
