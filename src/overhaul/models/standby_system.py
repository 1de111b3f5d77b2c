"""Choose how soon to repair a failed unit while its twin carries the load."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from overhaul._core import (
    NON_NEGATIVE,
    TIME,
    Domain,
    Estimate,
    NonNegative,
    Numbers,
    Table,
    Tabular,
    common_shape,
    shapes_of,
)
from overhaul._ext.models import standby_system
from overhaul.laws._internal import median
from overhaul.models._model import Model, model_class
from overhaul.models._rules import Duration, Life, Method

_CONFIDENCE = Domain("at least 0 and below 1", 0.0, 1 - 1e-16)
_VARIANCE = standby_system.evaluate.results.index("variance")
_NIL = np.log(1000)
_SAMPLE_SIZE = Domain("at least 1", 1.0, np.inf)


@dataclass(frozen=True)
class Utility(Tabular):
    """The score of a strategy, as `StandbySystem.utility` returns it.

    Attributes
    ----------
    mean : float or ndarray
        The mean utility, in points. More is better.
    variance : float or ndarray
        The variance of the utility, in points squared. It says how much of a gamble the strategy is.
    """

    mean: Numbers
    variance: Numbers


@dataclass(frozen=True)
class Decision(Tabular):
    """The strategy to take, and the scores of them all, as `StandbySystem.choose` returns them.

    `mean`, `variance`, `lower` and `upper` have the strategies along their last axis. The other fields are single
    values, or for a fleet have an element for each asset. Its frame has a row for each strategy of each asset, in which
    `best`, `dominant` and `ignores_cost` can be true only of the strategy to take.

    Attributes
    ----------
    best : int or ndarray
        The index of the strategy to take, counted from 0.
    dominant : bool or ndarray
        Whether that strategy has both the highest mean and the lowest variance.
    mean : ndarray
        The mean utility of each strategy, in points.
    variance : ndarray
        The variance of each strategy's utility, in points squared.
    lower : ndarray
        The lower limit for the average utility of `sample_size` failures, in points.
    upper : ndarray
        The upper limit for that average, in points.
    ignores_cost : bool or ndarray
        Whether a cheaper strategy lost although both cost so much that they keep under a thousandth of their points for
        cost. If so, check that `cost_aversion` suits your unit of money.
    """

    best: Numbers
    dominant: Numbers
    mean: Numbers
    variance: Numbers
    lower: Numbers
    upper: Numbers
    ignores_cost: Numbers = False

    def _table(self) -> Table:
        strategies = range(np.shape(self.mean)[-1])
        is_best = np.equal.outer(self.best, strategies)
        scores = {name: getattr(self, name) for name in ("mean", "variance", "lower", "upper")}
        flags = {name: is_best & np.expand_dims(getattr(self, name), -1) for name in ("dominant", "ignores_cost")}
        return Table.of(scores | {"best": is_best} | flags, "asset", strategy=strategies)


@model_class
class StandbySystem(Model):
    """Unit 1 has just failed. Its repair, of length R, starts after `delay` d, or as soon as unit 2 fails, at T.

        downtime = max(0, min(d + R - T, R)),   cost = fixed_cost + repair_cost_rate · R / E[T],
        U = K₁ exp(-K₂ downtime) + K₃ exp(-K₄ cost).

    The utility U is a score in points. It is K₁ + K₃ with no downtime and no cost, and falls toward 0 as they grow. A
    strategy is a delay with the two costs that go with it. The model is that of Ha and Choi, who take exponential laws.

    Give the arguments by name. Any number may be an array, with an element for each asset of a fleet.

    Parameters
    ----------
    life : law
        The law of unit 2's life T. It sets the unit of time. It may be a built-in law, a continuous SciPy law or a
        `Fit`, but not a bare number.
    repair_time : law or float or array_like
        The law of the repair's duration R, in units of time. It may be a built-in law, a continuous SciPy law or a
        `Fit`. A bare number is a fixed duration.
    downtime_weight : float or array_like
        The worth K₁ of having no downtime at all, in points.
    downtime_aversion : float or array_like
        The rate K₂ at which downtime loses those points, per unit of time. It is ln 2 over the downtime that loses half
        of K₁.
    cost_weight : float or array_like
        The worth K₃ of having no cost at all, in points.
    cost_aversion : float or array_like
        The rate K₄ at which cost loses those points, per unit of money. It is ln 2 over the cost that loses half of K₃.
    method : str, default "exact"
        It is "exact" for the true mean and variance of U, or "published" for the paper's formulas.

    Raises
    ------
    ValueError
        If a law is not suitable, a number is negative or not finite, `method` is unknown or is "published" with laws
        that are not exponential, or the arguments do not broadcast together.

    Notes
    -----
    In a strategy, `delay` is a time and `fixed_cost` is money. Despite its name, `repair_cost_rate` is plain money too:
    the cost of a repair that lasted a whole mean life. For a crew at c an hour, give c times the mean life in hours.

    Examples
    --------
    >>> import overhaul as oh
    >>> link = oh.StandbySystem(
    ...     life=oh.Exponential(rate=0.11), repair_time=oh.Exponential(rate=0.98),
    ...     downtime_weight=60, downtime_aversion=0.1, cost_weight=40, cost_aversion=3.82,
    ... )
    >>> link.choose(delay=[0, 7, 31], fixed_cost=[0.5, 0.05, 0], repair_cost_rate=[0.3, 0.16, 0.14]).best
    2
    """

    life: Life
    repair_time: Duration
    downtime_weight: NonNegative
    downtime_aversion: NonNegative
    cost_weight: NonNegative
    cost_aversion: NonNegative
    method: Method = "exact"

    _kernels: ClassVar[Any] = standby_system
    _policy: ClassVar = {"delay": TIME, "fixed_cost": NON_NEGATIVE, "repair_cost_rate": NON_NEGATIVE}
    _objective: ClassVar[str] = "utility"
    _maximises: ClassVar = True
    _times: ClassVar = ("delay",)
    _chooses: ClassVar = True
    _choice_options: ClassVar = ("confidence", "sample_size")
    _pictures: ClassVar = ("strategies",)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.method == "published":  # the kernel refuses other laws than exponential ones
            self.downtime_cdf(0.0, 0.0)

    def utility(
        self, delay: ArrayLike, fixed_cost: ArrayLike, repair_cost_rate: ArrayLike, *, workers: int = 1
    ) -> Utility:
        """Score a strategy by the mean and the variance of its utility.

        Parameters
        ----------
        delay : float or array_like
            The wait before the repair starts, in units of time. It is 0 or more, and `inf` waits for unit 2 to fail.
        fixed_cost : float or array_like
            What is paid for the repair however long it takes, in money.
        repair_cost_rate : float or array_like
            The cost of a repair that lasted a whole mean life, in money. For a crew at c an hour, give c times the mean
            life in hours.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        Utility
            The mean, in points, and the variance, in points squared.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the utility does not reach a relative accuracy of 1e-9.
        """
        policy = {"delay": delay, "fixed_cost": fixed_cost, "repair_cost_rate": repair_cost_rate}
        outputs = self._run(self._kernels.evaluate, "utility", workers, policy, ("", 0.0))
        return Utility(outputs[0], outputs[_VARIANCE])

    def gradient(
        self, delay: ArrayLike, fixed_cost: ArrayLike, repair_cost_rate: ArrayLike, *, workers: int = 1
    ) -> dict[str, Numbers]:
        """How fast the mean utility changes with each value of a strategy.

        Parameters
        ----------
        delay : float or array_like
            The wait before the repair starts, in units of time. It is 0 or more, and `inf` waits for unit 2 to fail.
        fixed_cost : float or array_like
            What is paid for the repair however long it takes, in money.
        repair_cost_rate : float or array_like
            The cost of a repair that lasted a whole mean life, in money. For a crew at c an hour, give c times the mean
            life in hours.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "delay", the change in points per unit of time. Under "fixed_cost" and "repair_cost_rate", the change
            in points per unit of money. Each is a float or an array.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the utility does not reach a relative accuracy of 1e-9.
        """
        return self._gradient(workers, delay=delay, fixed_cost=fixed_cost, repair_cost_rate=repair_cost_rate)

    def downtime_cdf(self, t: ArrayLike, delay: ArrayLike, *, workers: int = 1) -> Numbers:
        """The chance that the downtime is no longer than a given time.

        Parameters
        ----------
        t : float or array_like
            The downtime, in units of time. It is 0 or more, and 0 gives the chance of no downtime.
        delay : float or array_like
            The wait before the repair starts, in units of time. It is 0 or more, and `inf` waits for unit 2 to fail.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        float or ndarray
            The chance, between 0 and 1.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the result does not reach an accuracy of 1e-9.
        """
        time = "t", TIME.check("t", t)
        return self._run(self._kernels.downtime, "downtime_cdf", workers, {"delay": delay}, time)[0]

    def choose(
        self,
        delay: ArrayLike,
        fixed_cost: ArrayLike,
        repair_cost_rate: ArrayLike,
        *,
        confidence: float = 0.95,
        sample_size: float = 30,
        workers: int = 1,
    ) -> Decision:
        """Take the strategy with the highest lower limit, mean - z √(variance / sample_size).

        One that has both the highest mean and the lowest variance always wins. Strategies lie along the last axis
        of the arguments, and every asset of a fleet is tried with each. A fleet of shape (n,) or (n, 1) gives n
        decisions.

        Here z is the two-sided normal quantile for `confidence`.

        Parameters
        ----------
        delay : float or array_like
            The wait before the repair starts, in units of time. It is 0 or more, and `inf` waits for unit 2 to fail.
        fixed_cost : float or array_like
            What is paid for the repair however long it takes, in money.
        repair_cost_rate : float or array_like
            The cost of a repair that lasted a whole mean life, in money. For a crew at c an hour, give c times the mean
            life in hours.
        confidence : float, default 0.95
            The chance that the average utility falls between the limits. It is at least 0 and below 1.
        sample_size : float, default 30
            The number of failures that the average is taken over, at least 1. A smaller one makes the choice more wary
            of a gamble.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        Decision
            The index of the strategy to take, with the mean, the variance and the limits of every strategy.

        Raises
        ------
        ValueError
            If there is no strategy, an argument is out of its range, or the strategies do not broadcast with each other
            and with the fleet.

        Warns
        -----
        AccuracyWarning
            If the utility does not reach a relative accuracy of 1e-9.
        """
        z = ndtri(0.5 + _CONFIDENCE.check_scalar("confidence", confidence) / 2)
        size = _SAMPLE_SIZE.check_scalar("sample_size", sample_size)
        given = zip(self._policy.items(), (delay, fixed_cost, repair_cost_rate), strict=True)
        policy = {name: domain.check(name, value) for (name, domain), value in given}
        shape, fleet = common_shape(shapes_of(policy)) or (1,), self._fleet.shape()
        if not shape[-1]:
            raise ValueError("delay, fixed_cost and repair_cost_rate must hold at least one strategy")
        if len(fleet) > 1 and fleet[-1] == 1:
            utility = self.utility(*(np.broadcast_to(x, shape) for x in policy.values()), workers=workers)
            mean, variance = utility.mean, utility.variance
        else:
            padded = (1,) * (len(fleet) + 1 - len(shape)) + shape
            utility = self.utility(
                *(np.moveaxis(np.broadcast_to(x, padded), -1, 0) for x in policy.values()), workers=workers
            )
            mean, variance = np.moveaxis(utility.mean, 0, -1), np.moveaxis(utility.variance, 0, -1)
        margin = z * np.sqrt(variance / size)
        leads = (mean == mean.max(axis=-1, keepdims=True)) & (variance == variance.min(axis=-1, keepdims=True))
        dominant = leads.any(axis=-1)
        best = np.where(dominant, leads.argmax(axis=-1), (mean - margin).argmax(axis=-1))
        ignored = self._ignores_cost(best, mean.shape, policy)
        return Decision(
            best if best.ndim else int(best),
            dominant if best.ndim else bool(dominant),
            mean,
            variance,
            mean - margin,
            mean + margin,
            ignored if best.ndim else bool(ignored),
        )

    def _ignores_cost(self, best: Numbers, shape: tuple[int, ...], policy: dict[str, Numbers]) -> Numbers:
        fleet = self._fleet.shape()
        by_asset = fleet if len(fleet) > 1 and fleet[-1] == 1 else (*fleet, 1)
        with np.errstate(all="ignore"):
            typical = self.cost_aversion, self.cost_weight, median(self.repair_time) / median(self.life)
            aversion, weight, share = (np.broadcast_to(x, fleet).reshape(by_asset) for x in typical)
            exponent = np.broadcast_to(aversion * (policy["fixed_cost"] + policy["repair_cost_rate"] * share), shape)
        chosen = np.take_along_axis(exponent, best[..., None], -1)
        return ((exponent < chosen) & (exponent > _NIL) & (weight > 0)).any(axis=-1)

    def simulate(
        self,
        delay: ArrayLike,
        fixed_cost: ArrayLike,
        repair_cost_rate: ArrayLike,
        *,
        cycles: int = 100_000,
        rng: Any = None,
        workers: int = 1,
    ) -> Estimate:
        """Estimate the mean utility by simulation, as a check on `utility`.

        It estimates the exact mean, whatever `method` is.

        Parameters
        ----------
        delay : float or array_like
            The wait before the repair starts, in units of time. It is 0 or more, and `inf` waits for unit 2 to fail.
        fixed_cost : float or array_like
            What is paid for the repair however long it takes, in money.
        repair_cost_rate : float or array_like
            The cost of a repair that lasted a whole mean life, in money. For a crew at c an hour, give c times the mean
            life in hours.
        cycles : int, default 100000
            The number of cycles to simulate for each asset, from 2 to 1e12. A cycle is one failure and its repair.
        rng : int or numpy.random.Generator, optional
            The seed, or the generator to draw from. By default each call gives a different estimate.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        Estimate
            The simulated mean utility and its standard error, in points.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.
        """
        return self._simulate(
            cycles, rng, workers, delay=delay, fixed_cost=fixed_cost, repair_cost_rate=repair_cost_rate
        )
