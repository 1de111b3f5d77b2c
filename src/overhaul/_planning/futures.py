"""Simulated futures of units in service, which give a forecast its ranges.

The plan is held, since it is what will be done whatever the true law is. Each pair of futures has a law of its own,
drawn from those that the records allow. The two of a pair differ by chance alone, and share the fit's part.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array
from overhaul._planning.plans import Costs
from overhaul.fitting import Fit
from overhaul.fitting._internal import Draws, draw_laws

_FEWEST, _MOST = 400, 2000  # futures
_LIVES = 2e7  # in all the futures, where that leaves enough of them
_BATCH = 100_000  # lives at once


class Course(NamedTuple):
    """For each unit: its age now, the wait until it is replaced, and the age at which its successors are."""

    current_age: Array
    wait: Array
    age: Array


class Futures(NamedTuple):
    """A row for each future, and a column for each period."""

    failures: Array
    planned: Array
    cost: Array

    @property
    def spreads(self) -> tuple[float, float]:
        """The standard deviations of all the failures that come from chance, and from the fit."""
        totals = self.failures.sum(axis=1)
        chance = float(np.mean((totals[::2] - totals[1::2]) ** 2)) / 2
        return math.sqrt(chance), math.sqrt(max(float(totals.var()) - chance, 0))


def simulate(
    fit: Fit,
    covariates: Mapping[str, Any],
    costs: Costs,
    course: Course,
    edges: Array,
    replacements: float,
    advance: Callable[[float], None],
) -> Futures:
    """`edges` are the starts of the periods and the end of the last, and `replacements` the mean number in them."""
    units, rng = len(course.wait), np.random.default_rng(0)
    number = 2 * int(np.clip(_LIVES / (units + replacements), _FEWEST, _MOST) / 2)
    draws = draw_laws(fit, covariates, number // 2, rng)
    found = Futures(*np.zeros((3, number, len(edges) - 1)))
    # Where the records allow a law of almost no life, its futures are far above any range before they are cut short.
    generations = round(200 + 30 * replacements / units)
    for first in range(0, number * units, _BATCH):
        future, unit = np.divmod(np.arange(first, min(first + _BATCH, number * units)), units)
        now, age, wait = np.zeros(len(unit)), course.current_age[unit], course.wait[unit]
        for _ in range(generations):
            life = _lives(draws, future // 2, unit, age, np.minimum(wait, edges[-1] - now), rng)
            failed, now = life < wait, now + np.minimum(life, wait)
            if not (rows := np.flatnonzero(now < edges[-1])).size:
                break
            future, unit, now, failed = future[rows], unit[rows], now[rows], failed[rows]
            cell = future * (len(edges) - 1) + np.searchsorted(edges, now, "right") - 1
            cost = np.where(failed, costs.failure_cost, costs.preventive_cost) * np.exp(-costs.discount_rate * now)
            for table, amount in zip(found, (failed.astype(float), 1.0 - failed, cost), strict=True):
                np.add.at(table.reshape(-1), cell, amount)
            age, wait = np.zeros(len(unit)), course.age[unit]
        advance(min((first + _BATCH) / (number * units), 1))
    return found


def _lives(
    draws: Draws, draw: NDArray[np.intp], unit: NDArray[np.intp], age: Array, limit: Array, rng: np.random.Generator
) -> Array:
    """The time until each unit fails, or infinity if that is past the limit, which spares inverting the law."""
    law: Any = draws.law(draw, unit)
    spent = law.cumulative_hazard(age) if age.any() else age
    fatal = spent + rng.standard_exponential(len(age))
    rows = np.flatnonzero((fatal < law.cumulative_hazard(age + limit)) | ((spent == np.inf) & (limit > 0)))
    life = np.full(len(age), np.inf)
    if rows.size:
        left = draws.law(draw[rows], unit[rows]).isf(np.exp(-fatal[rows])) - age[rows]
        life[rows] = np.where(np.isfinite(left), np.clip(left, 0, np.nextafter(limit[rows], 0)), 0)
    return life
