"""The simplest process of failures and repairs that a log supports."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from overhaul._core import collected_misses
from overhaul._files import RepairLog, quote
from overhaul._planning.estimates import Estimate
from overhaul.fitting import RepairFit, Trend, fit_repairs
from overhaul.fitting._internal import LogRowError

EFFECTS = ("repair_effect", "overhaul_effect")


class Process(NamedTuple):
    fit: RepairFit
    """The one that a model takes its life and its effect from."""
    parameters: dict[str, Estimate]
    """Those of `fit` that were estimated, and the effects that the user fixed."""
    trend: Trend
    repairs: Estimate | None = None
    """What a repair takes back, from a fit in which that is free. `fit` may hold it at 0."""
    reason: str = ""
    """Why `repairs` is None, if the effect was not fixed."""
    is_bursty: bool = False
    """Whether a failure is more likely just after a repair than later."""

    @property
    def repairs_help(self) -> bool:
        return _is_clear(self.repairs) and not self.is_bursty

    @property
    def shows_wear(self) -> bool:
        """Good repairs weaken a trend. The fit can still show it, if it proves that they leave some age behind."""
        if self.trend.direction != "none":
            return self.trend.direction == "rising"
        return bool(self.repairs_help and self.repairs and self.repairs.interval and self.repairs.interval[1] < 1)


def _is_clear(effect: Estimate | None) -> bool:
    return bool(effect and effect.interval and effect.interval[0] > 0)


def fit_log(log: RepairLog, family: str, **options: Any) -> RepairFit:
    """`fit_repairs`, with errors that name the unit and the line."""
    try:
        return fit_repairs(log.unit, log.time, log.event, family=family, **options)
    except LogRowError as error:
        name = log.names[log.unit[error.index]]
        unit = f"unit {quote(name)}, " * bool(name)
        raise ValueError(f"{unit}{log.place} {log.line[error.index]}: {error.reason}") from None


def shows_overhauls(log: RepairLog) -> bool:
    """Whether any unit fails after an overhaul, before it is replaced. If none does, its effect cannot be told."""
    marks = np.flatnonzero(np.isin(log.event, ("overhaul", "replacement", "failure")))
    before, after = marks[:-1], marks[1:]
    follows = (log.unit[before] == log.unit[after]) & (log.event[after] == "failure")
    return bool((follows & (log.event[before] == "overhaul") & (log.time[before] > 0)).any())


def estimate(fit: RepairFit, name: str, confidence: float = 0.95) -> Estimate:
    try:
        with collected_misses() as misses:
            interval = fit.interval(name, confidence)
    except ValueError:  # the log allows laws too extreme to compute with
        return Estimate(fit.parameters[name], None)
    return Estimate(fit.parameters[name], None if misses else interval)


def described(
    fit: RepairFit, fixed: Mapping[str, float], confidence: float = 0.95, only: Collection[str | None] | None = None
) -> Process:
    """An interval takes far longer than the fit, so `only` may name the parameters that need one."""
    parameters = {
        name: estimate(fit, name, confidence) if only is None or name in only else Estimate(value, None)
        for name, value in fit.parameters.items()
    }
    given = {name: Estimate(value, None) for name, value in fixed.items()}
    repairs = parameters.get("repair_effect")
    return Process(fit, parameters | given, fit.trend, repairs, is_bursty=_is_clear(repairs) and not _wears(fit))


def _wears(fit: RepairFit) -> bool:
    """Whether the hazard is higher, on average, over the life of most units than over that of the first to fail."""
    life: Any = fit.life
    early, late = (life.cumulative_hazard(age) / age for age in life.ppf([0.1, 0.7]))
    return bool(late > early)


def process(
    log: RepairLog, family: str, fixed: Mapping[str, float], for_overhauls: bool = False, confidence: float = 0.95
) -> Process:
    """Repairs take back nothing unless the log clearly shows that they do, or in a plan `for_overhauls`."""
    is_free = for_overhauls or shows_overhauls(log)
    overhaul_effect = fixed.get("overhaul_effect", None if is_free else 1.0)

    def fit(repair_effect: float | None) -> RepairFit:
        return fit_log(log, family, repair_effect=repair_effect, overhaul_effect=overhaul_effect)

    if "repair_effect" in fixed:
        return described(fit(fixed["repair_effect"]), fixed, confidence)
    try:
        if log.count("start"):
            raise ValueError("some units were not watched from new, so their earlier repairs are unknown")
        free = fit(None)
    except ValueError as error:
        reason = str(error).partition("; fix it")[0].rpartition(": ")[2]
        return described(fit(0), fixed, confidence)._replace(reason=reason)
    repairs = estimate(free, "repair_effect", confidence)
    is_clear = _is_clear(repairs)
    if is_clear and _wears(free) and not for_overhauls:
        return described(free, fixed, confidence)
    return described(fit(0), fixed, confidence)._replace(repairs=repairs, is_bursty=is_clear and not _wears(free))
