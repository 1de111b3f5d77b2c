"""The methods of the models that replace or inspect at fixed intervals."""

from __future__ import annotations

from typing import Any, ClassVar

from numpy.typing import ArrayLike

from overhaul._core import POSITIVE, TIME, Estimate, Numbers, Optimum
from overhaul.models._model import Bounds, Model


class Periodic(Model):
    """A model whose policy is the time between planned replacements, or between visits."""

    _policy: ClassVar = {"interval": TIME}
    _times: ClassVar = ("interval",)
    _simulated: ClassVar = {"interval": POSITIVE}

    def cost_rate(self, interval: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run cost per unit of time of an interval.

        Parameters
        ----------
        interval : float or array_like
            The time between planned replacements or visits, in units of time. It is 0 or more, and `inf` means none.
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
        return self._value(workers, interval=interval)

    def gradient(self, interval: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """How fast the cost rate changes with the interval.

        Parameters
        ----------
        interval : float or array_like
            The time between planned replacements or visits, in units of time. It is 0 or more, and may be `inf`.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "interval", the change in the cost rate for each unit of time added to the interval, as a float or an
            array. It is negative where a longer interval is cheaper.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the cost rate under this policy does not reach a relative accuracy of 1e-9.
        """
        return self._gradient(workers, interval=interval)

    def breakdown(self, interval: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """What happens in one cycle, from a new unit to the next. Under `BlockReplacement` it is one interval.

        Parameters
        ----------
        interval : float or array_like
            The time between planned replacements or visits, in units of time. It is 0 or more, and `inf` means none.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        dict
            Under "cycle" is its mean length, and under "failures" the mean number of them in it. Where they apply,
            "planned", "repairs" and "visits" are the mean numbers of planned replacements, repairs and visits, and
            "down" is the share of the time for which the unit has failed.

        Raises
        ------
        ValueError
            If an argument is out of its range, or does not broadcast with the model's arguments.

        Warns
        -----
        AccuracyWarning
            If the result does not reach a relative accuracy of 1e-9.
        """
        return self._breakdown(workers, interval=interval)

    def optimize(self, *, interval: ArrayLike | None = None, bounds: Bounds = None, workers: int = 1) -> Optimum:
        """Find the interval with the lowest cost rate.

        Parameters
        ----------
        interval : float or array_like, optional
            An interval to hold fixed, in units of time. By default it is searched for.
        bounds : dict, optional
            For any variable that is not held fixed, a pair of the lowest and the highest value to search, in that
            variable's unit. `None` leaves an end open, as in `{"interval": (None, 365)}`.
        workers : int, default 1
            The number of threads that share the assets, or -1 for one on each core.

        Returns
        -------
        Optimum
            The best "interval" and its cost rate, in money per unit of time. The baseline is to make no planned
            replacement or visit.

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
        return self._optimize(bounds, workers, interval=interval)

    def simulate(self, interval: ArrayLike, *, cycles: int = 100_000, rng: Any = None, workers: int = 1) -> Estimate:
        """Estimate the cost rate by simulation, as a check on `cost_rate`.

        Parameters
        ----------
        interval : float or array_like
            The time between planned replacements or visits, in units of time. It is positive and finite.
        cycles : int, default 100000
            The number of cycles to simulate for each asset, from 2 to 1e12. A cycle is as in `breakdown`.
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
        return self._simulate(cycles, rng, workers, interval=interval)
