"""From a plan and the units in service to a list of work, and what each period will bring."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from overhaul._core import Array, collected_misses, counted
from overhaul._files import Doubt, InService, figure, option, quote
from overhaul._planning.futures import Course, simulate
from overhaul._planning.plans import Costs
from overhaul.fitting import Fit, Records
from overhaul.models import AgeReplacement

Progress = Callable[[str, float], None]
"""It is told the present step, and the share of that which is done."""
_MOST_REPLACEMENTS = 5e6
_MOST_CYCLES = 500
_MOST_CHOICES = 2e7  # of a unit and a period


class Amount(NamedTuple):
    """An element for each period, and a last one for them all. The range holds 95% of the futures."""

    mean: Array
    low: Array
    high: Array


class Capped(NamedTuple):
    """A schedule within a budget."""

    budget: Array
    used: Array
    timing_cost: Array
    rounding: float
    """The part of the timing costs that no budget would save, as work is done at the start of a period."""
    gap: float

    @property
    def cost(self) -> float:
        return max(float(self.timing_cost.sum()) - self.rounding, 0.0)


@dataclass(frozen=True)
class WorkList:
    units: InService
    edges: Array
    course: Course
    best_wait: Array
    delay_cost: Array
    """Of replacing each unit a period after its best time."""
    capped: Capped | None
    failures: Amount
    planned: Amount
    cost: Amount
    spares: Array
    known_law_spares: float
    """For all the periods, if the fitted law were the true one."""
    spreads: tuple[float, float]
    futures: int
    misses: list[str]

    @property
    def order(self) -> NDArray[np.intp]:
        """The most urgent first."""
        return np.lexsort((-self.course.current_age, -self.delay_cost, self.best_wait, self.course.wait))

    @property
    def put_off(self) -> int:
        """The units that are due within the horizon, and that the schedule leaves until after it."""
        return int(np.sum((self.best_wait < self.edges[-1]) & (self.course.wait >= self.edges[-1])))


def refuse_impossible_ages(fit: Fit, units: InService) -> None:
    if (impossible := np.asarray(fit.at(**units.covariates).sf(units.age)) < 1e-300).any():
        row = int(impossible.argmax())
        name = f", unit {quote(units.names[row])}" * (units.names[row] != units.places[row])
        raise ValueError(
            f"{units.places[row]}{name}: the fitted law gives no chance of reaching the age {figure(units.age[row])}; "
            "check that age, and that it is in the records' unit"
        )


def work_list(
    fit: Fit, costs: Costs, units: InService, edges: Array, budget: Array | None, progress: Progress
) -> WorkList:
    """`edges` are the starts of the periods, and the end of the last. Without a budget, that one may be shorter."""
    model, ages = costs.model(fit.at(**units.covariates)), units.age
    with collected_misses() as misses:
        progress("Finding what is due", 0)
        age = np.broadcast_to(model.optimize().policy["age"], ages.shape)
        _refuse_too_long(model, age, edges[-1])
        wait = best = np.asarray(model.wait(ages))
        delay, capped = np.asarray(model.timing_cost(ages, best + edges[1])), None
        if budget is not None:
            progress("Scheduling", 0)
            wait, capped = _schedule(model, ages, budget, edges[1])
        progress("Forecasting", 0)
        mean: Any = model.forecast(edges[1:], ages, wait=wait, total=True)
        stock = float(model.spares(edges[-1], ages, wait=wait).stock)
    if not math.isfinite(replacements := mean.failures[-1] + mean.planned[-1]):
        raise ValueError(f"the forecast could not be computed so far ahead; give a shorter {option('horizon')}")
    course = Course(ages, wait, age)
    with collected_misses():
        futures = simulate(fit, units.covariates, costs, course, edges, replacements, lambda x: progress("Ranges", x))
    failures, planned, cost = map(_amount, (mean.failures, mean.planned, mean.cost), futures)
    spares = _quantile(futures.failures, 0.95)
    spares[-1] = max(spares[-1], stock)  # the exact figure for a known law is a floor that simulation may miss
    return WorkList(
        *(units, edges, course, best, delay, capped, failures, planned, cost, spares, stock),
        futures.spreads,
        len(futures.cost),
        list(dict.fromkeys(misses)),
    )


def _refuse_too_long(model: AgeReplacement, age: Array, horizon: float) -> None:
    life: Any = model.life
    cycles = horizon / np.minimum(age, life.mean())
    if cycles.max() > _MOST_CYCLES or cycles.sum() > _MOST_REPLACEMENTS:
        raise ValueError(
            f"{option('horizon')} spans about {figure(cycles.max())} lives of a unit, and {figure(cycles.sum())} in "
            f"all; a forecast takes {_MOST_CYCLES} and {_MOST_REPLACEMENTS:,.0f}. Check its unit, or shorten it"
        )


def _schedule(model: AgeReplacement, ages: Array, budget: Array, period: float) -> tuple[Array, Capped]:
    if len(ages) * len(budget) > _MOST_CHOICES:
        raise ValueError(
            f"a schedule takes up to {_MOST_CHOICES:,.0f} units times periods, not {len(ages):,} times "
            f"{len(budget):,}; give a longer {option('period')}"
        )
    found, free = (model.schedule(ages, each, period) for each in (budget, np.full(len(budget), np.inf)))
    rounding = float(np.sum(free.timing_cost))
    return np.asarray(found.wait), Capped(budget, found.used, np.asarray(found.timing_cost), rounding, found.gap)


def _quantile(futures: Array, share: float) -> Array:
    with_total = np.column_stack([futures, futures.sum(axis=1)])
    return np.asarray(np.quantile(with_total, share, axis=0, method="lower" if share < 0.5 else "higher"))


def _amount(running: Array, futures: Array) -> Amount:
    mean = np.append(np.maximum(np.diff(running, prepend=0), 0), running[-1])
    return Amount(mean, _quantile(futures, 0.025), _quantile(futures, 0.975))


def work_cautions(records: Records, work: WorkList) -> Iterator[Doubt]:
    yield from work.units.doubts
    course, oldest = work.course, records.time[records.count > 0].max()
    reached = course.current_age + np.minimum(course.wait, work.edges[-1])
    if beyond := int(np.sum(reached > 1.1 * oldest)):
        yield Doubt(
            "beyond_records",
            f"Within the horizon, {counted(beyond, 'unit')} could be well past the oldest on record "
            f"({figure(oldest)}), where the forecast rests on the law's form.",
        )
    for name, values in work.units.covariates.items():
        seen = (records.covariates or {})[name]
        if values.dtype != object and (outside := int(np.sum((values < seen.min()) | (values > seen.max())))):
            yield Doubt(
                "beyond_records",
                f"The records have {quote(name)} from {seen.min():g} to {seen.max():g}. For {counted(outside, 'unit')} "
                "outside that, the law rests on the form of its effect.",
            )
    # One that is due within the last period may wait for its end under any budget.
    if work.capped and np.any((work.best_wait <= work.edges[-2]) & (course.wait >= work.edges[-1])):
        yield Doubt(
            "backlog",
            f"The budget leaves {counted(work.put_off, 'unit')} overdue at the end of the horizon. That work is not "
            "in the periods' costs, and the cost of the cap supposes that all of it is done then.",
        )
    if work.capped and work.capped.gap > 1e-3:
        yield Doubt("rough_schedule", f"The search stopped early: a schedule may cost {work.capped.gap:.1%} less.")
    for miss in work.misses:
        yield Doubt("rough_forecast", f"{miss[0].upper()}{miss[1:].rstrip('.')}.")
