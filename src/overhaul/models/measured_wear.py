"""Read the wear at each visit, and replace the unit once it passes a threshold."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, Literal

from numpy.typing import ArrayLike

from overhaul._core import NON_NEGATIVE, POSITIVE, TIME, Cap, Estimate, Money, Numbers, Optimum, Positive
from overhaul._ext.models import measured_wear
from overhaul.laws import GammaWear
from overhaul.models._model import Bounds, Model, model_class
from overhaul.models._rules import Choice, WearProcess

# The table of gamma wear depends on no argument, so models keep it for each other. Up to this shape it is a few MB.
_GAMMA_WORKSPACES: list[Any] = []
_MOST_SHARED_SHAPE = 1e4


@model_class
class MeasuredWear(Model):
    """Wear X rises from 0 and the unit fails at the level L. A visit that reads M or more replaces it.

    Visits come at the `interval` τ from each replacement, and M is the `threshold`. The mean number of intervals that
    start with wear below x is U(x) = 1 + Σₖ P(X(kτ) < x). So a cycle has n = U(M) intervals, and

        p = ∫₀ᴹ P(X(τ) ≥ L - x) dU(x),   up = ∫₀ᴹ ∫₀^τ P(X(s) < L - x) ds dU(x),   R = cp (1 - p) + cf p,
        C = (cv (n - p) + R) / up                  if a failure is evident, and is replaced at once,
        C = (cv n + R + cd (nτ - up)) / (nτ)       if it is hidden, and waits for the next visit.

    Here p is the chance that a cycle ends in failure, and up its mean working time.

    Two limits are checked when a policy is priced. Gamma wear must vary by more than about 0.03% at the failure level
    (L mean_rate / variance_rate is at most 1e7), and a life may take 20,000 shocks on average.

    Give the arguments by name. Any number may be an array, with an element for each asset of a fleet.

    Parameters
    ----------
    wear : GammaWear or ShockWear
        How the wear grows. Anything with a `wear`, such as the result of `fit_wear`, stands for it.
    failure_level : float or array_like
        The wear L at which the unit fails, in units of wear, counted from a new unit.
    visit_cost : float or array_like
        The cost cv of a visit, in money.
    preventive_cost : float or array_like
        The cost cp of replacing a unit that still works, in money.
    failure_cost : float or array_like
        The whole cost cf of replacing a unit that has failed, in money.
    down_cost_rate : float or array_like, default 0
        The cost cd of a hidden failure while it lasts, in money per unit of time. An evident failure takes no time.
    failure : str, default "evident"
        It is "evident" if a failure shows itself, or "hidden" if only a visit finds it.

    Raises
    ------
    ValueError
        If `wear` is not a process of wear, `failure_level` is not positive, a cost is negative, a number is not
        finite, `failure` is unknown, or the arguments do not broadcast together.

    Examples
    --------
    >>> import overhaul as oh
    >>> model = oh.MeasuredWear(
    ...     wear=oh.GammaWear(mean_rate=1, variance_rate=2), failure_level=10,
    ...     visit_cost=0.5, preventive_cost=3, failure_cost=20,
    ... )
    >>> {name: round(value, 2) for name, value in model.optimize().policy.items()}
    {'interval': 3.02, 'threshold': 4.11}
    """

    wear: WearProcess
    failure_level: Positive
    visit_cost: Money
    preventive_cost: Money
    failure_cost: Money
    down_cost_rate: Money = 0.0
    failure: Annotated[Literal["evident", "hidden"], Choice(("evident", "hidden"))] = "evident"

    _kernels: ClassVar[Any] = measured_wear
    _policy: ClassVar = {
        "interval": TIME,
        "threshold": NON_NEGATIVE.capped(Cap("failure_level", "at most failure_level")),
    }
    _times: ClassVar = ("interval",)
    _simulated: ClassVar = {"interval": POSITIVE}

    def __post_init__(self) -> None:
        super().__post_init__()
        wear, level = self.wear, self.__dict__["failure_level"]
        is_one_gamma = isinstance(wear, GammaWear) and not self._fleet.shapes
        if is_one_gamma and level * wear.mean_rate / wear.variance_rate <= _MOST_SHARED_SHAPE:
            self._fleet.share_workspaces(_GAMMA_WORKSPACES)

    def cost_rate(self, interval: ArrayLike, threshold: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run cost per unit of time of a policy.

        Parameters
        ----------
        interval : float or array_like
            The time between visits, in units of time. It may be `inf` for no visits, or 0 for a constant watch.
        threshold : float or array_like
            The wear at or above which a visit replaces the unit, in units of wear. It runs from 0 to `failure_level`.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        float or ndarray
            The cost rate, in money per unit of time.

        Raises
        ------
        ValueError
            If an argument is out of its range or does not broadcast with the model's, or the wear passes a limit.

        Warns
        -----
        AccuracyWarning
            If the cost rate does not reach a relative accuracy of 1e-9.
        """
        return self._value(workers, interval=interval, threshold=threshold)

    def gradient(self, interval: ArrayLike, threshold: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """How fast the cost rate changes with the interval and with the threshold.

        Parameters
        ----------
        interval : float or array_like
            The time between visits, in units of time. It may be `inf` for no visits, or 0 for a constant watch.
        threshold : float or array_like
            The wear at or above which a visit replaces the unit, in units of wear. It runs from 0 to `failure_level`.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "interval", the change in the cost rate for each unit of time added to the interval. Under
            "threshold", the change for each unit of wear added to the threshold. Each is a float or an array.

        Raises
        ------
        ValueError
            If an argument is out of its range or does not broadcast with the model's, or the wear passes a limit.

        Warns
        -----
        AccuracyWarning
            If the cost rate does not reach a relative accuracy of 1e-9.
        """
        return self._gradient(workers, interval=interval, threshold=threshold)

    def breakdown(self, interval: ArrayLike, threshold: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """What happens in one cycle, from a new unit to its replacement.

        Parameters
        ----------
        interval : float or array_like
            The time between visits, in units of time. It may be `inf` for no visits, or 0 for a constant watch.
        threshold : float or array_like
            The wear at or above which a visit replaces the unit, in units of wear. It runs from 0 to `failure_level`.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "cycle" is its mean length, and under "down" the share of time spent failed. "failures" and "planned"
            are the chances that it ends in each way, and "visits" is their mean number. Each is a float or an array.

        Raises
        ------
        ValueError
            If an argument is out of its range or does not broadcast with the model's, or the wear passes a limit.

        Warns
        -----
        AccuracyWarning
            If the cycle does not reach a relative accuracy of 1e-9.
        """
        return self._breakdown(workers, interval=interval, threshold=threshold)

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        threshold: ArrayLike | None = None,
        bounds: Bounds = None,
        workers: int = 1,
    ) -> Optimum:
        """Find the interval and the threshold with the lowest cost rate.

        Parameters
        ----------
        interval : float or array_like, optional
            A time between visits to hold fixed, in units of time. By default it is searched for.
        threshold : float or array_like, optional
            A threshold to hold fixed, in units of wear. By default it is searched for.
        bounds : dict, optional
            For any variable that is not held fixed, a pair of the lowest and the highest value to search, in that
            variable's unit. `None` leaves an end open, as in `{"threshold": (None, 8)}`.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        Optimum
            The best "interval" and "threshold", and their cost rate in money per unit of time. The baseline is never to
            visit. If that is best, the threshold does not matter, and is the highest allowed.

        Raises
        ------
        ValueError
            If an argument is out of its range or does not broadcast with the model's, if `bounds` names a variable that
            is unknown or held fixed or has its ends in the wrong order, or if the wear passes a limit.

        Warns
        -----
        AccuracyWarning
            If the search for any asset misses its accuracy. That asset has the status "not_converged".
        """
        return self._optimize(bounds, workers, interval=interval, threshold=threshold)

    def simulate(
        self, interval: ArrayLike, threshold: ArrayLike, *, cycles: int = 100_000, rng: Any = None, workers: int = 1
    ) -> Estimate:
        """Estimate the cost rate by simulating the wear, as a check on `cost_rate`.

        Parameters
        ----------
        interval : float or array_like
            The time between visits, in units of time. It is positive and finite.
        threshold : float or array_like
            The wear at or above which a visit replaces the unit, in units of wear. It runs from 0 to `failure_level`.
        cycles : int, default 100000
            The number of units to follow from new to their replacement, for each asset, from 2 to 1e12.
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
            If an argument is out of its range or does not broadcast with the model's, the wear passes a limit, or one
            cycle takes more than 100,000,000 events.
        """
        return self._simulate(cycles, rng, workers, interval=interval, threshold=threshold)
