"""From a repair log and its costs to the best policy, and to what the plant does now."""

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from overhaul._core import Array, Optimum, collected_misses
from overhaul._files import RepairLog
from overhaul._planning.processes import Process
from overhaul.fitting._internal import FORMS
from overhaul.laws import Exponential
from overhaul.models import MinimalRepair, PartialRepair, PeriodicOverhaul

_FEWEST_SPANS = 3


class RepairCosts(NamedTuple):
    replacement: float
    repair: float
    overhaul: float | None = None

    def model(self, life: Any, effects: Mapping[str, Any]) -> Any:
        if self.overhaul is not None:
            return PeriodicOverhaul(
                life=life,
                repair_cost=self.repair,
                overhaul_cost=self.overhaul,
                replacement_cost=self.replacement,
                overhaul_effect=effects["overhaul_effect"],
            )
        shared = {"life": life, "preventive_cost": self.replacement, "repair_cost": self.repair}
        effect = effects["repair_effect"]
        return MinimalRepair(**shared) if effect is None else PartialRepair(**shared, repair_effect=effect)


class Rival(NamedTuple):
    """A policy to measure the saving against, priced by the plan's model."""

    kind: Literal["practice", "overhauls", "repairs"]
    """What the log shows; its overhauls, with the best time to replace; or no planned work for as long as any unit had
    none. The last two cost no more than what they stand for."""
    policy: dict[str, float]
    cost_rate: float


class RepairPlan(NamedTuple):
    process: Process
    model: Any
    fitted: Optimum
    """The optimum under the fitted process."""
    best: Optimum
    """The same, unless the log shows no wear. It is then to do nothing, at the log's own rate of failures."""
    interval: tuple[float, float] | None = None
    """The range of the best interval over the processes that the log allows, with the number of overhauls held."""
    breakdown: dict[str, float] | None = None
    rival: Rival | None = None

    @property
    def is_as_fitted(self) -> bool:
        return self.best is self.fitted

    @property
    def cycle(self) -> float:
        """From one replacement to the next."""
        return float(self.best.policy["interval"] * (self.best.policy.get("overhauls", 0) + 1))


def exposure(log: RepairLog) -> float:
    """The time for which the units were watched, all together."""
    return float(log.time[log.event == "end"].sum() - log.time[log.event == "start"].sum())


def steady_model(log: RepairLog, costs: RepairCosts) -> MinimalRepair:
    """That of units which fail at the log's mean rate, whatever their age."""
    life = Exponential(log.failures / exposure(log))
    return MinimalRepair(life=life, preventive_cost=costs.replacement, repair_cost=costs.repair)


def _spans(log: RepairLog, *work: str) -> tuple[Array, Array]:
    """The times from new or from such work to the next, and those that were still running when a record ended."""
    rows = np.flatnonzero(np.isin(log.event, (*work, "end")))
    is_first = np.diff(log.unit[rows], prepend=-1) != 0
    is_work = log.event[rows] != "end"
    # A pause in a record renews nothing.
    latest = np.maximum.accumulate(np.where(is_first | np.roll(is_work, 1), np.arange(len(rows)), 0))
    lengths = log.time[rows] - np.where(is_first[latest], 0, log.time[rows][latest - 1])
    return lengths[is_work & (lengths > 0)], lengths[~is_work]


def longest(log: RepairLog, *work: str) -> float:
    """The longest that any unit ran without such work."""
    return float(np.concatenate(_spans(log, *work)).max())


def repair_plan(log: RepairLog, process: Process, costs: RepairCosts) -> RepairPlan:
    fit = process.fit
    is_partial = bool(fit.repair_effect) or "repair_effect" in fit.parameters
    effects = {"repair_effect": fit.repair_effect if is_partial else None, "overhaul_effect": fit.overhaul_effect}
    model = costs.model(fit.life, effects)
    with collected_misses():  # the status tells the same
        fitted = model.optimize()
        # A hazard that falls for ever would make the long run look free.
        if not process.shows_wear or fitted.policy["interval"] == math.inf:
            rate = float(steady_model(log, costs).cost_rate(math.inf))
            if not process.shows_wear or fitted.baseline < rate:
                never = {name: math.inf if name == "interval" else 0.0 for name in fitted.policy}
                return RepairPlan(process, model, fitted, Optimum(never, rate, rate, 0.0, "never"))
        if fitted.policy["interval"] == math.inf or fitted.status == "not_converged":
            return RepairPlan(process, model, fitted, fitted)
        breakdown = {key: float(value) for key, value in model.breakdown(**fitted.policy).items()}
        rival = _practice(log, model) or _only_repairs(log, model, fitted)
    return RepairPlan(process, model, fitted, fitted, _interval(process, costs, effects, fitted), breakdown, rival)


def _interval(
    process: Process, costs: RepairCosts, effects: Mapping[str, Any], best: Optimum
) -> tuple[float, float] | None:
    """The search is on a scale from 0 to 1, on which never is a number like any other."""
    fit, own = process.fit, float(best.policy["interval"])
    form = FORMS[fit.family]
    held = {name: value for name, value in best.policy.items() if name != "interval"}

    def share(life: Any, values: Mapping[str, float]) -> float:
        moved = {name: values.get(name, value) if name in fit.parameters else value for name, value in effects.items()}
        found = costs.model(life, moved).optimize(**held)
        if found.status == "not_converged":
            raise ValueError("the log allows processes too extreme to compute with")
        return 1 - own / (own + float(found.policy["interval"]))

    try:
        with collected_misses() as misses:
            if fit.parameters.keys() & effects.keys():
                ends = fit._of_quantity(
                    lambda values: share(form.law([values[x.name] for x in form.parameters]), values),
                    0.95,
                    "likelihood",
                    None,
                )
            else:
                ends = fit.interval(lambda life: share(life, {}))
    except ValueError:
        return None
    low, high = (own * end / (1 - end) if end < 1 - 1e-6 else math.inf for end in ends)
    return None if any(miss.startswith("interval") for miss in misses) else (low, high)


def _usual(log: RepairLog, *work: str) -> float | None:
    """The median time to such work, if it is regular: most are near that, and few units are seen to run well past."""
    closed, running = _spans(log, *work)
    if len(closed) < _FEWEST_SPANS:
        return None
    usual = float(np.median(closed))
    strays = np.count_nonzero(abs(closed - usual) > usual / 2) + np.count_nonzero(running > 1.5 * usual)
    return usual if strays <= len(closed) / 4 else None


def _priced(model: Any, interval: float, overhauls: int = 0) -> tuple[dict[str, float], float]:
    policy = dict(zip(model._policy, (interval, float(overhauls)), strict=False))
    return policy, float(model.cost_rate(**policy))


def _practice(log: RepairLog, model: Any) -> Rival | None:
    age = _usual(log, "replacement")
    if not log.count("overhaul"):
        return Rival("practice", *_priced(model, age)) if age else None
    if not isinstance(model, PeriodicOverhaul) or (interval := _usual(log, "overhaul", "replacement")) is None:
        return None
    if age:
        return Rival("practice", *_priced(model, interval, max(round(age / interval) - 1, 0)))
    found: Any = model.optimize(interval=interval)
    return Rival("overhauls", found.policy, found.value)


def _only_repairs(log: RepairLog, model: Any, best: Optimum) -> Rival | None:
    """Where the baseline has no limit, a finite part of it still shows what the plan is worth."""
    age = longest(log, "overhaul", "replacement")
    is_needed = best.baseline == math.inf and age > best.policy["interval"]
    return Rival("repairs", *_priced(model, age)) if is_needed else None
