"""Forecasts, stocks of spares and schedules."""

from __future__ import annotations

from dataclasses import dataclass

from overhaul._core import Array, Numbers, published_in


@published_in("overhaul.service")
@dataclass(frozen=True)
class Forecast:
    """What units in service will bring from now until a time, as `AgeReplacement.forecast` returns it.

    Each value has the shape of the fleet, unless that was summed, and then a last axis if `t` was a list.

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


@published_in("overhaul.service")
@dataclass(frozen=True)
class Spares:
    """The law of the number of failures in a fleet, as `AgeReplacement.spares` returns it.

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


@published_in("overhaul.service")
@dataclass(frozen=True)
class Schedule:
    """When to replace each unit within a budget, as `AgeReplacement.schedule` returns it.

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
