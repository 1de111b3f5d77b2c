"""A wait for each unit in service, within a budget for each period."""

from typing import Any

import numpy as np

from overhaul._core import MONEY, POSITIVE, PROBABILITY, TIME, Array
from overhaul.service._results import Schedule
from overhaul.service._units import Units

MOST_PERIODS = 1000


def _budgets(budget: Any) -> Array:
    budgets = np.atleast_1d(TIME.check("budget", budget))
    if budgets.ndim > 1 or not 0 < budgets.size <= MOST_PERIODS:
        raise ValueError(f"budget must list 1 to {MOST_PERIODS:,} periods, got an array of shape {budgets.shape}")
    return budgets


def schedule(units: Units, budget: Any, period: Any, usage: Any, gap: Any, time_limit: Any) -> Schedule:
    from overhaul.service._assignment import assign

    budgets, length = _budgets(budget), POSITIVE.check_scalar("period", period)
    gap, time_limit = PROBABILITY.check_scalar("gap", gap), TIME.check_scalar("time_limit", time_limit)
    usage = MONEY.check("usage", usage)
    shape = units.fleet.shape(("current_age", units.current_age), ("usage", usage))
    waits = np.empty((budgets.size + 1, *shape))
    waits[:-1] = (length * np.arange(budgets.size)).reshape(-1, *[1] * len(shape))
    waits[-1] = units.best_wait(earliest=length * budgets.size)
    costs = units.timing_cost(waits).reshape(len(waits), -1).T
    usage = np.broadcast_to(usage, shape).ravel()
    places, bound = assign(costs, usage, budgets, gap, time_limit)
    each = np.arange(len(costs))
    wait, cost = waits.reshape(len(waits), -1)[places, each].reshape(shape), costs[each, places].reshape(shape)
    total = float(cost.sum())
    bound = min(bound, total)
    used = np.bincount(places, usage, len(waits))[:-1].astype(float)
    left = 1 - bound / total if total else 0.0
    return Schedule(wait, cost, used, bound, left) if shape else Schedule(float(wait), total, used, bound, left)
