"""Reasons to distrust the process that was fitted to a log, or the plan that rests on it."""

import math
from collections.abc import Iterator

import numpy as np

from overhaul._core import counted
from overhaul._files import Doubt, RepairLog, figure, option
from overhaul._planning.cautions import few_failures, misfit_words
from overhaul._planning.fits import family_name
from overhaul._planning.processes import Process, fit_log, shows_overhauls
from overhaul._planning.repair_plans import RepairPlan, longest
from overhaul.fitting import RepairFit
from overhaul.fitting._internal import misfit_is_at_ends, poor_repair_fit, quiet_youth, units_differ

_UNUSUAL, _RARE, _VERY_RARE = 0.05, 0.01, 0.001
_FEW_AGES, _TIED = 25, 3  # distinct ages of failure, and the mean number of failures at each
_STEEPEST_SHAPE = 8
_FAR = 3  # times the oldest age on record
_WIDE = 0.5  # of an effect


def process_cautions(log: RepairLog, process: Process) -> Iterator[Doubt]:
    fit = process.fit
    misfit = poor_repair_fit(fit)
    if misfit and any(doubt.kind == "no_ends" for doubt in log.doubts) and misfit_is_at_ends(fit):
        yield from (_bent(doubt, process) if doubt.kind == "no_ends" else doubt for doubt in log.doubts)
        misfit = None
    else:
        yield from log.doubts
    if misfit:
        text = misfit_words(f"The {family_name(fit.family)} process does not fit", misfit, log.time_unit, "virtual age")
        cure = f"Look at the plot, try another {option('family')}, and check that the log is complete at those ages."
        yield Doubt("poor_fit", f"{text} {cure}", "the fitted process does not match the log")
    yield from few_failures(log.failures)
    if units_differ(fit) < _RARE:
        yield Doubt(
            "units_differ",
            "Some units fail far more often than others, beyond what luck would give. The fit is for an average unit, "
            "and its intervals are too narrow. Look for a cause, such as the site, the make or the duty.",
        )
    if process.is_bursty:
        yield Doubt(
            "bursts",
            "Failures come in bursts: a unit is more likely to fail just after a repair than later. No model here has "
            "that, so the intervals are too narrow. Check for repairs that fail, and for one failure logged twice.",
        )
    yield from _coarse_ages(log)
    if not log.count("start") and not any(doubt.kind == "late_start" for doubt in log.doubts):
        yield from (doubt for doubt in _quiet_youth(log, process) if not (misfit and doubt.kind == "poor_fit"))
    if log.count("start") and log.count("overhaul") + log.count("replacement"):
        yield Doubt(
            "late_start",
            "Units that were not watched from new were taken to have had no overhaul or replacement before their "
            "records start. If they had, the wear is faster than the fit shows.",
        )


def _coarse_ages(log: RepairLog) -> Iterator[Doubt]:
    ages = len(np.unique(log.time[log.event == "failure"]))
    if ages <= _FEW_AGES and log.failures >= _TIED * ages:
        yield Doubt(
            "coarse_ages",
            f"The {log.failures:,} failures fall on only {counted(ages, 'age')}, and each was taken as exact. If those "
            "are the ends of periods in which failures were counted, the wear looks steeper than it is: give the "
            "middle of each period instead, and a row for each unit's end.",
        )


def _quiet_youth(log: RepairLog, process: Process) -> Iterator[Doubt]:
    fit = process.fit
    luck = quiet_youth(fit)
    if fit.life_ratio and luck < _UNUSUAL and _age_explains_youth(log, fit.family):
        if luck < _RARE:
            yield Doubt(
                "poor_fit",
                "The geometric process does not fit: new units last longer than it allows. Wear with age explains "
                "them, so try MinimalRepair, PartialRepair or PeriodicOverhaul.",
                "the fitted process does not match the log" * (luck < _VERY_RARE),
            )
    elif (luck < _UNUSUAL and process.shows_wear) or _is_too_steep(fit):
        yield Doubt(
            "late_start",
            "Young units have very few failures in this log. If it was begun when they were already old, that wear is "
            f"not real: give the age or the date from which each was watched, with {option('entry_column')}.",
            "the log seems to lack the units' early years" * (luck < _VERY_RARE and process.shows_wear),
        )


def _age_explains_youth(log: RepairLog, family: str) -> bool:
    try:
        fit = fit_log(log, family, overhaul_effect=None if shows_overhauls(log) else 1)
    except ValueError:
        return False
    return quiet_youth(fit) >= _UNUSUAL and not _is_too_steep(fit)


def _is_too_steep(fit: RepairFit) -> bool:
    return fit.family == "weibull" and fit.parameters["shape"] > _STEEPEST_SHAPE


def _bent(no_ends: Doubt, process: Process) -> Doubt:
    text = f"{no_ends.text} The log shows signs of that: too many failures come at the very end of a record."
    return Doubt(no_ends.kind, text, "the missing ends seem to have bent the fit" * process.shows_wear)


def no_trend(process: Process) -> str:
    """A clause that says what the log shows in place of wear."""
    trend = process.trend
    if trend.direction == "falling":
        return f"failures come less often as units age (p {chance(trend.p_value)})"
    return f"the log shows no trend in the rate of failures (p {chance(trend.p_value)})"


def chance(p_value: float) -> str:
    return f"= {p_value:.2g}" if p_value > 1e-4 else "< 0.0001"


def repair_plan_cautions(log: RepairLog, plan: RepairPlan) -> list[Doubt]:
    found = list(process_cautions(log, plan.process))
    if not plan.process.shows_wear:
        return [*found, *_without_wear(plan)]
    if plan.breakdown:
        found += [*_beyond(log, plan), *_effects(log, plan)]
    return found


def _without_wear(plan: RepairPlan) -> Iterator[Doubt]:
    process, interval = plan.process, plan.fitted.policy["interval"]
    text = f"No planned work is advised, since {no_trend(process)}."
    if process.repairs_help:
        text += (
            " Units do wear between failures, but each repair may leave them as good as new. Replacing a unit by its "
            "time since the last repair may then pay: plan on those times as lives."
        )
    elif process.trend.direction == "none":
        text += " A short log can miss a slow rise, so plan again when there are more failures."
        if interval < math.inf and plan.fitted.status == "optimal":
            text += f" The fitted process, taken as it stands, has a best interval of {figure(interval)}."
    yield Doubt("no_trend", text)


def _beyond(log: RepairLog, plan: RepairPlan) -> Iterator[Doubt]:
    """An overhaul hides the ages beyond it from a plan that has none."""
    policy = plan.best.policy
    stretch, oldest = longest(log, "overhaul", "replacement"), longest(log, "replacement")
    if policy["interval"] > stretch:
        what = "any unit on record ran without an overhaul" if log.count("overhaul") else "the oldest age on record"
        text = f"The best interval is longer than {what} ({figure(stretch)}), so it rests on the law's form."
        gravely = "the best interval lies far past the ages in the log" * bool(policy["interval"] > _FAR * stretch)
        yield Doubt("beyond_records", text, gravely)
    elif oldest < plan.cycle < math.inf:
        yield Doubt(
            "beyond_records",
            f"The plan keeps a unit until age {figure(plan.cycle)}, past the oldest on record ({figure(oldest)}). The "
            "number of overhauls rests on each one doing as well as those in the log, so review it as units age.",
        )


def _effects(log: RepairLog, plan: RepairPlan) -> Iterator[Doubt]:
    process, is_periodic = plan.process, "overhauls" in plan.best.policy
    if is_periodic and process.repairs_help and process.repairs:
        yield Doubt(
            "effect_left_out",
            f"The log shows that a repair takes back about {process.repairs.value:.0%} of the age gained since the "
            "last event, but PeriodicOverhaul has repairs that take back none. Its fit imitates them with slower "
            "wear, so the interval and the cost are approximate.",
        )
    if not is_periodic and log.count("overhaul"):
        yield Doubt(
            "effect_left_out",
            f"The log has {counted(log.count('overhaul'), 'overhaul')}, but this plan has none, as their cost is not "
            f"known. To see whether they pay, give {option('overhaul_cost')}.",
        )
    effect = process.parameters.get("overhaul_effect")
    if is_periodic and effect and effect.interval:
        low, high = effect.interval
        if high - low > _WIDE or high == 1:
            yield Doubt(
                "effect_unsure",
                f"An overhaul may take back anything from {low:.0%} to {high:.0%}, and the number of overhauls before "
                f"a replacement hangs on that. To see how, try {option('fixed', f'overhaul_effect={low:.2f}')}.",
                "the log does not show that an overhaul does any good" * (low == 0 < plan.best.policy["overhauls"]),
            )
