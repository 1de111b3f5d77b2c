"""Forecasts, stocks of spares and schedules."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from overhaul._core import Array, Numbers, Table, Tabular, listed, published_in


class _OverTime(Tabular):
    """The times label its table. They are no field, so the result still compares and unpacks as its values."""

    def _at(self, times: Array, is_list: bool) -> Self:
        if is_list:
            self.__dict__["_times"] = times.copy()
        return self

    def _time_axis(self) -> dict[str, Any]:
        return {"t": self.__dict__["_times"]} if "_times" in self.__dict__ else {}


@published_in("overhaul.service")
@dataclass(frozen=True)
class Forecast(_OverTime):
    """What units in service will bring from now until a time, as `AgeReplacement.forecast` returns it.

    Each value has the shape of the fleet, unless that was summed, and then a last axis if `t` was a list. Its frame
    has a row for each unit and time.

    Attributes
    ----------
    failures : float or ndarray
        The mean number of failures.
    planned : float or ndarray
        The mean number of planned replacements.
    cost : float or ndarray
        The mean cost of both, in money, discounted to now at the model's rate.
    error : float or ndarray
        An estimate of how far the arithmetic may have put `cost` off, in money. It covers neither chance nor any doubt
        about the law.
    """

    failures: Numbers
    planned: Numbers
    cost: Numbers
    error: Numbers

    def _table(self) -> Table:
        return Table.of(self._values(), "unit", **self._time_axis())


@published_in("overhaul.service")
@dataclass(frozen=True)
class Spares(_OverTime):
    """The law of the number of failures in a fleet, as `AgeReplacement.spares` returns it.

    Its frame has a row for each number of failures and each time, with the `probability` of that number and the
    `cumulative` one of no more. Printed, it shows the stock, the chance that this is enough, and the mean failures.

    Attributes
    ----------
    probabilities : ndarray
        The chances of 0, 1, 2, ... failures, for as long as they are not negligible. If `t` was a list, it is the last
        axis.
    stock : float or ndarray
        The fewest spares that cover the failures with the confidence that was asked for. Planned replacements need
        their own.
    """

    probabilities: Array
    stock: Numbers

    def _last_axis(self) -> dict[str, Any]:
        return self._time_axis() or ({"time": range(len(self.stock))} if np.ndim(self.stock) else {})

    def _table(self) -> Table:
        columns = {"probability": self.probabilities, "cumulative": self.probabilities.cumsum(axis=0).clip(max=1)}
        return Table({"failures": range(len(self.probabilities))} | self._last_axis(), columns)

    def __str__(self) -> str:
        counts = np.arange(len(self.probabilities))
        enough = (self.probabilities * np.less_equal.outer(counts, self.stock)).sum(axis=0)
        columns = {"stock": self.stock, "chance_enough": enough, "mean_failures": counts @ self.probabilities}
        return "\n".join(Table(self._last_axis(), columns).lines())


@published_in("overhaul.service")
@dataclass(frozen=True)
class Schedule(Tabular):
    """When to replace each unit within a budget, as `AgeReplacement.schedule` returns it.

    Its frame has the `wait` and the `timing_cost` of each unit.

    Attributes
    ----------
    wait : float or ndarray
        For each unit, the time until its planned replacement. It is the start of a period, or for a unit that is put
        off past them all, its best wait from then on, which may be `inf`.
    timing_cost : float or ndarray
        For each unit, what that wait costs over its best one, in money.
    used : ndarray
        How much of each period's budget the schedule takes.
    bound : float
        A proven lower bound on the sum of the timing costs of any schedule within the budget, in money.
    gap : float
        The share of this schedule's total timing cost that lies above `bound`, and so the most that could be saved.
    """

    wait: Numbers
    timing_cost: Numbers
    used: Array
    bound: float
    gap: float

    def _table(self) -> Table:
        return Table.of({"wait": self.wait, "timing_cost": self.timing_cost}, "unit")

    def __str__(self) -> str:
        totals = {"total timing_cost": float(np.sum(self.timing_cost)), "bound": self.bound, "gap": self.gap}
        periods = Table.of({"used": self.used}, "period")
        return "\n".join([super().__str__(), "", *periods.lines(), "", *listed(totals)])
