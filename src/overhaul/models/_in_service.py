"""The methods of age replacement for units that already have an age."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from overhaul._core import Numbers
from overhaul.models._model import Model
from overhaul.service import Forecast, Schedule, Spares

if TYPE_CHECKING:
    from overhaul.service._internal import Units


class InService(Model):
    """Its kernels read the row of `AgeReplacement`."""

    if TYPE_CHECKING:
        optimize: Any
        life: Any
        preventive_cost: Any
        failure_cost: Any

    def _units(self, current_age: ArrayLike, workers: int) -> Units:
        from overhaul.service._internal import Units

        return Units(self._fleet, self.life, self.failure_cost, self.optimize, self._warn_of, current_age, workers)

    def wait(self, current_age: ArrayLike, *, workers: int = 1) -> Numbers:
        """The best time until the planned replacement of a unit in service.

        A unit that is younger than the best age waits for it, and an older one is mostly due now. But where the hazard
        falls again, a unit that has come through the worst is best left to fail.

        Parameters
        ----------
        current_age : float or array_like
            The age that each working unit has now, in units of time. It broadcasts with the model's arguments.
        workers : int, default 1
            The number of threads that share the units, or -1 for one on each core.

        Returns
        -------
        float or ndarray
            The wait, in units of time. It is 0 for now, and `inf` for never.

        Raises
        ------
        ValueError
            If an argument is out of its range or does not broadcast, or no unit can reach `current_age`.

        Warns
        -----
        AccuracyWarning
            If the result does not reach an accuracy of 1e-9.
        """
        return self._units(current_age, workers).best_wait()

    def timing_cost(self, current_age: ArrayLike, wait: ArrayLike, *, workers: int = 1) -> Numbers:
        """What it costs to replace a unit in service after another wait than the best.

        Too short a wait throws useful life away, and too long a one risks a failure. Later units keep to the best age.

        Parameters
        ----------
        current_age : float or array_like
            The age that each working unit has now, in units of time. It broadcasts with the model's arguments.
        wait : float or array_like
            The time until its planned replacement, in units of time. It is 0 or more, and `inf` means running to
            failure.
        workers : int, default 1
            The number of threads that share the units, or -1 for one on each core.

        Returns
        -------
        float or ndarray
            The mean extra cost, once, in money that is discounted to now. It is 0 for the best wait.

        Raises
        ------
        ValueError
            If an argument is out of its range or does not broadcast, or no unit can reach `current_age`.

        Warns
        -----
        AccuracyWarning
            If the result does not reach an accuracy of 1e-9.
        """
        return self._units(current_age, workers).timing_cost(wait)

    def forecast(
        self,
        t: ArrayLike,
        current_age: ArrayLike = 0.0,
        age: ArrayLike | None = None,
        wait: ArrayLike | None = None,
        total: bool = False,
        *,
        workers: int = 1,
    ) -> Forecast:
        """The mean failures, planned replacements and cost from now until just before a time.

        A planned replacement that is due now counts, and one that falls on `t` itself does not.

        Parameters
        ----------
        t : float or array_like
            The time from now, in units of time. A list of them becomes the last axis of the result.
        current_age : float or array_like, default 0
            The age that each working unit has now, in units of time. It broadcasts with the model's arguments.
        age : float or array_like, optional
            The age at which later units are replaced, in units of time, or `inf`. By default it is the best age.
        wait : float or array_like, optional
            The time until the planned replacement of the unit that is there now, or `inf`. By default it is the best
            wait, or if `age` is given, the time until the unit reaches that.
        total : bool, default False
            Whether to sum over the fleet. That needs no memory for each unit's own forecast.
        workers : int, default 1
            The number of threads that share the units, or -1 for one on each core.

        Returns
        -------
        Forecast
            The numbers since now. Their differences are those of each period.

        Raises
        ------
        ValueError
            If an argument is out of its range or does not broadcast, or no unit can reach `current_age`.

        Warns
        -----
        AccuracyWarning
            If the result does not reach an accuracy of 1e-9.
        """
        from overhaul.service._internal import forecast

        return forecast(self._units(current_age, workers), t, age, wait, total)

    def spares(
        self,
        t: ArrayLike,
        current_age: ArrayLike = 0.0,
        age: ArrayLike | None = None,
        confidence: float = 0.95,
        *,
        wait: ArrayLike | None = None,
        workers: int = 1,
    ) -> Spares:
        """The chances of 0, 1, 2, ... failures in the whole fleet before a time, and the stock that covers them.

        The units fail independently, and the law is taken as known.

        Parameters
        ----------
        t : float or array_like
            The time from now, in units of time. A list of them becomes the last axis of the result.
        current_age : float or array_like, default 0
            The age that each working unit has now, in units of time. It broadcasts with the model's arguments.
        age : float or array_like, optional
            The age at which later units are replaced, in units of time, or `inf`. By default it is the best age.
        confidence : float, default 0.95
            The chance with which the stock is to be enough.
        wait : float or array_like, optional
            The time until the planned replacement of the unit that is there now, or `inf`. By default it is the best
            wait, or if `age` is given, the time until the unit reaches that.
        workers : int, default 1
            The number of threads that share the units, or -1 for one on each core.

        Returns
        -------
        Spares
            The chances, and the stock.

        Raises
        ------
        ValueError
            If an argument is out of its range or does not broadcast, or no unit can reach `current_age`. Also if
            `t` is more than 1,000 mean times between replacements.

        Warns
        -----
        AccuracyWarning
            If the result does not reach an accuracy of 1e-9.
        """
        from overhaul.service._internal import spares

        return spares(self._units(current_age, workers), t, age, wait, confidence)

    def schedule(
        self,
        current_age: ArrayLike,
        budget: ArrayLike,
        period: float = 1.0,
        usage: ArrayLike | None = None,
        *,
        gap: float = 1e-4,
        time_limit: float = 60.0,
        workers: int = 1,
    ) -> Schedule:
        """Choose which units to replace in each period, so that the budgets hold and the timing costs least in all.

        A unit is replaced at the start of a period, or put off until its best time after the last. It takes its `usage`
        from that period's budget in full. Budgets are not discounted or carried over, and failures take nothing from
        them. A budget that fits nothing puts everything off.

        Parameters
        ----------
        current_age : float or array_like
            The age that each working unit has now, in units of time. It broadcasts with the model's arguments.
        budget : float or array_like
            What may be used in each period, for up to 1,000 of them. An `inf` sets no limit.
        period : float, default 1
            The length of a period, in units of time.
        usage : float or array_like, optional
            What each unit's replacement takes from a budget, such as money or hours of work. By default it is
            `preventive_cost`.
        gap : float, default 0.0001
            The search stops once no schedule can cost this share less. A small fleet is mostly solved exactly.
        time_limit : float, default 60
            The seconds after which the search stops, and gives the best schedule so far with its gap.
        workers : int, default 1
            The number of threads that share the units, or -1 for one on each core.

        Returns
        -------
        Schedule
            Each unit's wait and timing cost, what each period uses, and a proven bound.

        Raises
        ------
        ValueError
            If an argument is out of its range or does not broadcast, or no unit can reach `current_age`.

        Warns
        -----
        AccuracyWarning
            If the result does not reach an accuracy of 1e-9.
        """
        from overhaul.service._internal import schedule

        usage = self.preventive_cost if usage is None else usage
        return schedule(self._units(current_age, workers), budget, period, usage, gap, time_limit)
