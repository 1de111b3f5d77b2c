"""Overhaul at fixed intervals, replace after so many overhauls, and patch up failures in between."""

from __future__ import annotations

from math import inf
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from overhaul._core import POSITIVE, TIME, Domain, Estimate, Money, Numbers, Optimum
from overhaul._ext.models import periodic_overhaul
from overhaul.models._model import Bounds, Model, model_class
from overhaul.models._rules import Life, Share

_OVERHAULS = Domain("a whole number from 0 to 1,000,000, or inf", 0.0, inf, whole=True, most_finite=1e6)


@model_class
class PeriodicOverhaul(Model):
    """A unit is overhauled every `interval` T, N times (`overhauls`), and one interval later it is replaced.

    An overhaul takes back the share ε of the age gained since the last one, so after k of them the unit is as worn as
    one of age vₖ = k (1 - ε) T. A repair leaves it as worn as it was. With H = -ln S the cumulative hazard,

        C(T, N) = (cr Σₖ₌₀ᴺ (H(vₖ + T) - H(vₖ)) + N co + cR) / ((N + 1) T).

    The repairs of all N + 1 periods, the overhauls and one replacement are spread over the cycle. The baseline is
    repairing for ever, which costs cr times the limit of the hazard, and may be infinite.

    Give the arguments by name. Any number may be an array, with an element for each asset of a fleet.

    Parameters
    ----------
    life : law
        The law of the time to the first failure, with the survival function S. It sets the unit of time. It may be a
        built-in law, a continuous SciPy law or a fit, but not a bare number.
    repair_cost : float or array_like
        The cost cr of one repair, in money.
    overhaul_cost : float or array_like
        The cost co of one overhaul, in money.
    replacement_cost : float or array_like
        The cost cR of a new unit, in money.
    overhaul_effect : float or array_like
        The share ε, from 0 (an overhaul does nothing) to 1 (it makes the unit as good as new).

    Raises
    ------
    ValueError
        If `life` is not a suitable law, a cost is negative or not finite, `overhaul_effect` is not between 0 and 1, or
        the arguments do not broadcast together.

    Examples
    --------
    >>> import overhaul as oh
    >>> model = oh.PeriodicOverhaul(
    ...     life=oh.Weibull(2.5, 100), repair_cost=2, overhaul_cost=1, replacement_cost=9, overhaul_effect=0.6
    ... )
    >>> best = model.optimize()
    >>> round(best.policy["interval"], 2), best.policy["overhauls"]
    (63.21, 3.0)
    """

    life: Life
    repair_cost: Money
    overhaul_cost: Money
    replacement_cost: Money
    overhaul_effect: Share

    _kernels: ClassVar[Any] = periodic_overhaul
    _search_limit: ClassVar[str] = (
        "the best count may lie past the 100,000 overhauls that are searched; give overhauls an upper bound"
    )
    _policy: ClassVar = {"interval": TIME, "overhauls": _OVERHAULS}
    _times: ClassVar = ("interval",)
    _simulated: ClassVar = {
        "interval": POSITIVE,
        "overhauls": Domain("a whole number from 0 to 1,000,000", 0.0, 1e6, whole=True),
    }

    def cost_rate(self, interval: ArrayLike, overhauls: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run cost per unit of time of a policy.

        Parameters
        ----------
        interval : float or array_like
            The time between overhauls, in units of time. It is 0 or more, and `inf` means that nothing is planned.
        overhauls : int or array_like
            The number of overhauls before a replacement, from 0 to 1,000,000, or `inf` never to replace.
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
        return self._value(workers, interval=interval, overhauls=overhauls)

    def gradient(self, interval: ArrayLike, overhauls: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """How fast the cost rate changes with the interval.

        Parameters
        ----------
        interval : float or array_like
            The time between overhauls, in units of time. It is 0 or more, and `inf` means that nothing is planned.
        overhauls : int or array_like
            The number of overhauls before a replacement, from 0 to 1,000,000, or `inf` never to replace.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "interval", the change in the cost rate for each unit of time added to the interval, as a float or an
            array. There is no entry for `overhauls`, as a count has no derivative.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the cost rate under this policy does not reach a relative accuracy of 1e-9.
        """
        return self._gradient(workers, interval=interval, overhauls=overhauls)

    def breakdown(self, interval: ArrayLike, overhauls: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """What happens in one cycle, from a replacement to the next.

        Parameters
        ----------
        interval : float or array_like
            The time between overhauls, in units of time. It is 0 or more, and `inf` means that nothing is planned.
        overhauls : int or array_like
            The number of overhauls before a replacement, from 0 to 1,000,000, or `inf` never to replace.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "cycle" is its length. "failures" is the mean number of failures in it, and "repairs" the same.
            "overhauls" is their number, and "planned" that of replacements: 1, or 0 if the cycle never ends.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        return self._breakdown(workers, interval=interval, overhauls=overhauls)

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        overhauls: ArrayLike | None = None,
        bounds: Bounds = None,
        workers: int = 1,
    ) -> Optimum:
        """Find the interval and the number of overhauls with the lowest cost rate.

        Parameters
        ----------
        interval : float or array_like, optional
            An interval to hold fixed, in units of time. By default it is searched for.
        overhauls : int or array_like, optional
            A number of overhauls to hold fixed, or `inf` never to replace. By default it is searched for.
        bounds : dict, optional
            For any variable that is not held fixed, a pair of the lowest and the highest value to search, in that
            variable's unit. `None` leaves an end open, as in `{"overhauls": (None, 5)}`.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        Optimum
            The best "interval" and "overhauls", and their cost rate in money per unit of time. The baseline is neither
            to overhaul nor to replace.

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
        return self._optimize(bounds, workers, interval=interval, overhauls=overhauls)

    def simulate(
        self, interval: ArrayLike, overhauls: ArrayLike, *, cycles: int = 100_000, rng: Any = None, workers: int = 1
    ) -> Estimate:
        """Estimate the cost rate by simulation, as a check on `cost_rate`.

        Parameters
        ----------
        interval : float or array_like
            The time between overhauls, in units of time. It is positive and finite.
        overhauls : int or array_like
            The number of overhauls before a replacement, from 0 to 1,000,000.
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
            If an argument is out of its range or does not broadcast with the model's arguments, or one cycle takes more
            than 100,000,000 events.
        """
        return self._simulate(cycles, rng, workers, interval=interval, overhauls=overhauls)
