"""Reasons to distrust a fit, or the plan that rests on it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from overhaul._core import collected_misses, counted
from overhaul._files import HOURS_A_YEAR, Doubt, figure, given_unit, option, per_unit, quote
from overhaul._planning.age_intervals import dips
from overhaul._planning.fits import FittedLaw, Ranking, failures_by_mode, family_name, ranking
from overhaul._planning.groups import differing_groups
from overhaul._planning.plans import Costs, Plan
from overhaul.fitting import Fit, Records
from overhaul.fitting._internal import FORMS, Misfit, poor_fit
from overhaul.laws._internal import median
from overhaul.models import AgeReplacement

_FEW_FAILURES, _VERY_FEW_FAILURES = 10, 5
_HIGHEST_YEARLY_RATE = 0.3
_HEAVY_DISCOUNTING = math.log(1000)
_CLEARLY_LOWER = 2  # of an AIC
_WORTH_PLANNING = 0.95  # of the cost of running to failure

ROUGH = Doubt(
    "rough_interval",
    "The search for an end of an interval did not converge, so it may be too narrow. A simpler family is safer.",
)


def units_a_year(unit: str | None) -> float | None:
    """How many of a unit make a year, if it is of the calendar."""
    hours = given_unit(unit).hours if unit else None
    return hours and HOURS_A_YEAR / hours


def reading_cautions(records: Records) -> list[Doubt]:
    return [Doubt(*doubt) for doubt in records._doubts]


def plain_notes(records: Records) -> list[str]:
    """The reader's notes, less those that a report gives as cautions."""
    doubts = {doubt.text for doubt in reading_cautions(records)}
    return [note for note in records.notes if note not in doubts]


def fit_cautions(
    records: Records, fit: Fit, file_has_survivors: bool = False, ranked: Ranking | None = None
) -> Iterator[Doubt]:
    """`file_has_survivors` is for a group: whether any other group has. `ranked` spares fitting every family again."""
    yield from reading_cautions(records)
    if misfit := poor_fit(records, fit):
        text = f"{_misfit(records, fit, misfit)} {_better_family(records, fit, ranked)}"
        yield Doubt("poor_fit", text, "the fitted law does not match the records")
    if records.failures == records.units and file_has_survivors:
        yield Doubt(
            "no_survivors",
            "This group has no suspensions, though the file has. If the groups are failure modes, the fit leaves out "
            "the units that survived this mode, and makes lives look too short.",
            "the units that survived are missing from this group",
        )
    elif records.failures == records.units:
        yield Doubt(
            "no_survivors",
            "Every unit in the records failed. If others are still running, or were removed before failing, add them "
            "as suspensions: without them lives look too short, and wear-out can appear where there is none.",
        )
    if records.failures < _FEW_FAILURES:
        yield from few_failures(records.failures)
    elif rare := [mode for mode, failures in failures_by_mode(records, fit).items() if failures < _FEW_FAILURES]:
        modes = f"mode {quote(rare[0])} has" if len(rare) == 1 else f"modes {', '.join(map(quote, rare))} each have"
        yield Doubt("few_failures", f"The {modes} under ten failures, so that part of the law is rough.")


def few_failures(number: int) -> Iterator[Doubt]:
    if number < _FEW_FAILURES:
        failures = counted(number, "failure")
        gravely = f"it rests on only {failures}" if number < _VERY_FEW_FAILURES else ""
        yield Doubt("few_failures", f"With only {failures}, the law and the interval are rough.", gravely)


def _misfit(records: Records, fit: Fit, misfit: Misfit) -> str:
    mode = f" the mode {quote(fit.modes[misfit.mode])}" if fit.modes else ""
    start = f"The {family_name(fit._basis.families[misfit.mode])} law does not fit{mode}"
    return misfit_words(
        start, misfit, records.time_unit, "age", " at the means of the covariates" * bool(fit.coefficients)
    )


def misfit_words(start: str, misfit: Misfit, unit: str | None, age: str, where: str = "") -> str:
    pace = f"{misfit.factor:.2g} times as often as" if misfit.factor > 0.01 else "far less often than"
    return (
        f"{start}: from {age} {figure(misfit.start)} to {figure(misfit.end)}{f' {unit}' if unit else ''}{where}, units "
        f"fail {pace} it says (p {f'= {misfit.chance:.1g}' if misfit.chance > 1e-4 else '< 0.0001'})."
    )


def _better_family(records: Records, fit: Fit, ranked: Ranking | None) -> str:
    """The one with the lowest AIC among those that the records do not contradict."""
    mixed = "The records may mix kinds of unit, or early failures with wear-out."
    if fit._basis.fixed and fit.family != "best":
        with suppress(ValueError):
            if not poor_fit(records, records.fit(fit.family)):
                return f"It fits if nothing is fixed, so the records contradict {option('fixed')}."
    for other in (ranked or ranking(records, fit)).fits:
        if other.aic < fit.aic - _CLEARLY_LOWER and not poor_fit(records, other):
            flags = option("family", other.family) + f" without {option('fixed')}" * bool(fit._basis.fixed)
            cure = f"The {family_name(other.family)} law fits, with an AIC lower by {fit.aic - other.aic:,.0f}"
            return f"{mixed} " * FORMS[other.family].has_parts + f"{cure}: give {flags}."
    return (
        f"No other family is found to fit. {mixed} Look at the probability plot, and plan for each kind or failure "
        "mode by itself."
    )


def plan_cautions(records: Records, plan: Plan, costs: Costs, file_has_survivors: bool) -> list[Doubt]:
    found = [
        *discounting(costs.model(plan.fitted.law), records.time_unit),
        *fit_cautions(records, plan.fit, file_has_survivors),
    ]
    if groups := differing_groups(records, plan.fit):
        with collected_misses():
            apart = groups.fit and plan.age == math.inf and costs.model(groups.fit.distribution).optimize()
        is_hidden = bool(apart and apart.value < _WORTH_PLANNING * apart.baseline)
        found.append(groups.doubt._replace(gravely="pooling unlike units hides their wear-out" * is_hidden))
    low, high = plan.age_interval or (0, math.inf)
    rivals = [other for other in plan.compared if plan.allows(other)]
    if high < math.inf and (other := next((x for x in rivals if not low <= x.age <= high), None)):
        best = "running to failure is best" if other.age == math.inf else f"the best age is {figure(other.age)}"
        text = f"The {family_name(other.fit.family)} law fits about as well, and under it {best}."
        gravely = "a law that fits about as well favours running to failure" * (other.age == math.inf)
        found.append(Doubt("family_matters", text, gravely))
    if (oldest := records.time[records.count > 0].max()) < plan.age < math.inf:
        text = f"The best age is beyond the oldest unit on record ({figure(oldest)}), so it rests on the law's form."
        found.append(Doubt("beyond_records", text))
    return [*found, *beyond_covariates(records, plan.fitted), *_jumps(plan, costs), *[ROUGH] * plan.is_rough]


def beyond_covariates(records: Records, fitted: FittedLaw) -> Iterator[Doubt]:
    for name, value in fitted.at.items():
        seen = (records.covariates or {})[name][records.count > 0]
        if not isinstance(value, str) and not seen.min() <= value <= seen.max():
            yield Doubt(
                "beyond_records",
                f"The records have {quote(name)} from {seen.min():g} to {seen.max():g}, so the law at {value:g} rests "
                "on the form of its effect.",
            )


def _jumps(plan: Plan, costs: Costs) -> Iterator[Doubt]:
    """A location makes a corner in the cost, and parts can give it several dips."""
    law: Any = plan.fitted.law
    if plan.age == math.inf or plan.status != "optimal":
        return
    if any(abs(plan.age - getattr(part, "location", 0)) < 0.05 * plan.age for part in getattr(law, "laws", [law])):
        yield Doubt(
            "at_location",
            "The best age is close to the location, before which the law allows no failure at all. Records cannot "
            "prove that, so rely on it only if you know why a younger unit cannot fail.",
        )
    if hasattr(law, "laws") and plan.age_interval:
        with collected_misses():
            others = [dip for dip in dips(costs.model(law)) if not dip.bounds[0] < plan.age < dip.bounds[1]]
        if other := next((x for x in others if plan.age_interval[0] <= x.age <= plan.age_interval[1]), None):
            yield Doubt(
                "two_ages",
                f"The cost has another dip at age {figure(other.age)}, where it is "
                f"{other.cost_rate / plan.cost_rate - 1:.1%} higher. The interval spans both dips, but an age between "
                "them can cost more than either.",
            )


def discounting(model: AgeReplacement, unit: str | None) -> Iterator[Doubt]:
    """A yearly rate that was given as one for each hour makes every later cost vanish."""
    rate, year = float(np.max(model.discount_rate)), units_a_year(unit)
    over_a_life = rate * float(median(model.life))
    is_heavy = rate * year > math.log1p(_HIGHEST_YEARLY_RATE) and over_a_life > 0.1 if year else None
    if not (over_a_life > _HEAVY_DISCOUNTING if is_heavy is None else is_heavy):
        return
    with collected_misses():
        age = float(replace(model, discount_rate=0).optimize().policy["age"])
    without = "running to failure is best" if age == math.inf else f"the best age is {figure(age)}"
    yearly = option("discount_rate", f"{100 * rate:g}%/year" if 0.005 <= rate <= _HIGHEST_YEARLY_RATE else "5%/year")
    cure = f"Divide a yearly rate by the {unit or 'units of time'} that a unit runs in a year."
    if year:
        cure = f"For a yearly rate, give it as in {yearly}."
    elif not unit:
        cure += f" For records in calendar time, {option('time_unit')} with {yearly} does that."
    yield Doubt(
        "heavy_discounting",
        f"The discount rate is {rate:.3g} {per_unit(unit)}, so money loses half its worth in "
        f"{figure(math.log(2) / rate)} {unit or 'units of time'}. {cure} Without discounting, {without}.",
        "the discount rate is so high that it decides the answer by itself",
    )
