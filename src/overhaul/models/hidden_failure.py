"""Test at fixed intervals for a failure that does not show."""

from __future__ import annotations

from typing import Any, ClassVar

from numpy.typing import ArrayLike

from overhaul._core import PROBABILITY, Money, Numbers
from overhaul._ext.models import hidden_failure
from overhaul.models._model import model_class
from overhaul.models._periodic import Periodic
from overhaul.models._rules import Life


@model_class
class HiddenFailure(Periodic):
    """Only a visit finds that a unit has failed, and then it is replaced. Visits come every `interval` τ.

    A cycle has n = Σₖ₌₀^∞ S(kτ) visits on average, so the share of the time for which the unit has failed is

        U = 1 - mean / (n τ),   and   C = visit_cost / τ + replacement_cost / (n τ) + down_cost_rate U.

    The three terms are the visits, one replacement a cycle, and the time without a working unit. The baseline is never
    to visit, which costs `down_cost_rate`.

    Give the arguments by name. Any number may be an array, with an element for each asset of a fleet.

    Parameters
    ----------
    life : law
        The law of the time to failure, with the survival function S. It sets the unit of time. It may be a built-in
        law, a continuous SciPy law or a `Fit`, but not a bare number.
    visit_cost : float or array_like
        The cost of one visit or test, in money.
    replacement_cost : float or array_like
        The cost of replacing a unit that is found failed, in money.
    down_cost_rate : float or array_like
        The cost of being without a working unit, in money per unit of time. For a protective device, it is the rate of
        demands on it times the cost of one that it fails to meet.

    Raises
    ------
    ValueError
        If `life` is not a suitable law, a cost is negative or not finite, or the arguments do not broadcast together.

    Examples
    --------
    >>> import overhaul as oh
    >>> model = oh.HiddenFailure(life=oh.Exponential(rate=0.1), visit_cost=1, replacement_cost=4, down_cost_rate=20)
    >>> round(model.optimize().policy["interval"], 3), round(model.longest_interval(unavailability=0.01), 3)
    (1.046, 0.201)
    """

    life: Life
    visit_cost: Money
    replacement_cost: Money
    down_cost_rate: Money

    _kernels: ClassVar[Any] = hidden_failure
    _search_limit: ClassVar[str] = "the cost has too many teeth, or is still falling where the search ends; give bounds"

    def unavailability(self, interval: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run share of the time for which the unit has failed.

        For a protective device, this is the chance that it fails on demand.

        Parameters
        ----------
        interval : float or array_like
            The time between visits, in units of time. It is 0 or more, and `inf` means none.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        float or ndarray
            The share, from 0 to 1.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        return self._run(hidden_failure.breakdown, "unavailability", workers, {"interval": interval})[2]

    def longest_interval(self, unavailability: ArrayLike, *, workers: int = 1) -> Numbers:
        """The interval at which the unavailability first reaches a limit, so that every shorter one keeps within it.

        Under a narrow law some longer intervals meet the limit too, where a visit falls just after most failures.

        Parameters
        ----------
        unavailability : float or array_like
            The highest share of the time for which the unit may have failed, from 0 to 1.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        float or ndarray
            The interval, in units of time. It is `inf` if no interval passes the limit.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        limit = "unavailability", PROBABILITY.check("unavailability", unavailability)
        return self._run(hidden_failure.longest, "longest_interval", workers, {}, limit)[0]
