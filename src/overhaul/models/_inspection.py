"""The methods of the models in which visits come at an interval, and repair what is at or below a threshold."""

from __future__ import annotations

from typing import Any, ClassVar

from numpy.typing import ArrayLike

from overhaul._core import POSITIVE, Estimate, Numbers, Optimum
from overhaul.models._model import Bounds, Model


class Inspection(Model):
    """A model whose policy is the mean time between visits and the state that calls for a repair."""

    _times: ClassVar = ("interval",)
    _simulated: ClassVar = {"interval": POSITIVE}

    def cost_rate(self, interval: ArrayLike, threshold: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run cost per unit of time of a policy of visits.

        Parameters
        ----------
        interval : float or array_like
            The mean time between visits, in units of time. It is positive, or `inf` for no visits. `ShockInspection`
            also takes 0.
        threshold : float or array_like
            The state at or below which a visit repairs the unit, in units of state. It runs from 0 to `initial_state`,
            and in `ShockInspection` must stay below that.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        float or ndarray
            The cost rate, in money per unit of time.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments. Also if the policy
            passes a limit that the model's own description gives.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        return self._value(workers, interval=interval, threshold=threshold)

    def gradient(self, interval: ArrayLike, threshold: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """How fast the cost rate changes with the interval and with the threshold.

        Parameters
        ----------
        interval : float or array_like
            The mean time between visits, in units of time. It is positive, or `inf` for no visits. `ShockInspection`
            also takes 0.
        threshold : float or array_like
            The state at or below which a visit repairs the unit, in units of state. It runs from 0 to `initial_state`,
            and in `ShockInspection` must stay below that.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "interval", the change in the cost rate for each unit of time added to the interval. Under
            "threshold", the change for each unit of state added to the threshold. Each is a float or an array.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments. Also if the policy
            passes a limit that the model's own description gives.

        Warns
        -----
        AccuracyWarning
            If the cost rate under this policy does not reach a relative accuracy of 1e-9.
        """
        return self._gradient(workers, interval=interval, threshold=threshold)

    def breakdown(self, interval: ArrayLike, threshold: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """What happens in one cycle, which holds one fall of the state to the threshold.

        A cycle ends at the visit that lifts the state past the threshold again, by a repair or a replacement. With no
        visits it never ends.

        Parameters
        ----------
        interval : float or array_like
            The mean time between visits, in units of time. It is positive, or `inf` for no visits. `ShockInspection`
            also takes 0.
        threshold : float or array_like
            The state at or below which a visit repairs the unit, in units of state. It runs from 0 to `initial_state`,
            and in `ShockInspection` must stay below that.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "cycle" is its mean length, and under "down" the share of time spent degraded (`ShockInspection`) or
            failed (`StateDependentWear`). "visits" and "repairs" are mean numbers in a cycle. `StateDependentWear` also
            has "failures", the chance that a cycle holds a failure. Each is a float or an array.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments. Also if the policy
            passes a limit that the model's own description gives.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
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
            A mean time between visits to hold fixed, in units of time. By default it is searched for.
        threshold : float or array_like, optional
            A threshold to hold fixed, in units of state. By default it is searched for.
        bounds : dict, optional
            For any variable that is not held fixed, a pair of the lowest and the highest value to search, in that
            variable's unit. `None` leaves an end open, as in `{"interval": (1, None)}`.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        Optimum
            The best "interval" and "threshold", and their cost rate in money per unit of time. The baseline is never to
            visit.

        Raises
        ------
        ValueError
            If an argument is out of its range or does not broadcast with the model's arguments, or if `bounds` names a
            variable that is unknown or held fixed, or has its ends in the wrong order. Also if the policy passes a
            limit that the model's own description gives.

        Warns
        -----
        AccuracyWarning
            If the search for any asset misses its accuracy or meets a limit. That asset has the status "not_converged".
        """
        return self._optimize(bounds, workers, interval=interval, threshold=threshold)

    def simulate(
        self, interval: ArrayLike, threshold: ArrayLike, *, cycles: int = 100_000, rng: Any = None, workers: int = 1
    ) -> Estimate:
        """Estimate the cost rate by simulation, as a check on `cost_rate`.

        It simulates the process itself, so it does not follow the approximation of `method="published"`.

        Parameters
        ----------
        interval : float or array_like
            The mean time between visits, in units of time. It is positive and finite.
        threshold : float or array_like
            The state at or below which a visit repairs the unit, in units of state. It runs from 0 to `initial_state`,
            and in `ShockInspection` must stay below that.
        cycles : int, default 100000
            The number of cycles to simulate for each asset, from 2 to 1e12. A cycle holds one fall of the state to the
            threshold.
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
        return self._simulate(cycles, rng, workers, interval=interval, threshold=threshold)
