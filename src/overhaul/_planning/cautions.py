"""Reasons to distrust a fit, or the plan that rests on it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from overhaul._core import collected_misses, counted
from overhaul._files import HOURS_A_YEAR, Doubt, figure, given_unit, option, per_unit, quote
from overhaul._planning.plans import Costs, Plan
from overhaul.fitting import Fit, Records
from overhaul.fitting._internal import differing_groups, poor_fit
from overhaul.laws._internal import median
from overhaul.models import AgeReplacement

_FEW_FAILURES, _VERY_FEW_FAILURES = 10, 5
_HIGHEST_YEARLY_RATE = 0.3
_HEAVY_DISCOUNTING = math.log(1000)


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


def fit_cautions(records: Records, fit: Fit, file_has_survivors: bool = False) -> Iterator[Doubt]:
    """`file_has_survivors` is for a group: whether any other group has."""
    yield from reading_cautions(records)
    if misfit := poor_fit(records, fit):
        unit = f" {records.time_unit}" if records.time_unit else ""
        pace = f"{misfit.factor:.2g} times as often as" if misfit.factor > 0.01 else "far less often than"
        yield Doubt(
            "poor_fit",
            f"The {fit.family.capitalize()} law does not fit: from age {figure(misfit.start)} to {figure(misfit.end)}"
            f"{unit}, units fail {pace} it says (p {f'= {misfit.chance:.1g}' if misfit.chance > 1e-4 else '< 0.0001'})."
            " The records may mix kinds of unit, or early failures with wear-out. Look at the probability plot, and "
            "plan for each kind or failure mode by itself.",
            "the fitted law does not match the records",
        )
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
        failures = counted(records.failures, "failure")
        gravely = f"it rests on only {failures}" if records.failures < _VERY_FEW_FAILURES else ""
        yield Doubt("few_failures", f"With only {failures}, the law and the interval are rough.", gravely)


def plan_cautions(records: Records, plan: Plan, costs: Costs, file_has_survivors: bool) -> list[Doubt]:
    found = [
        *discounting(costs.model(plan.fit.distribution), records.time_unit),
        *fit_cautions(records, plan.fit, file_has_survivors),
    ]
    for name, labels in records._factors:
        if pair := differing_groups(records, plan.fit, labels):
            text = (
                f"Units differ by column {quote(name)}: those in {quote(pair[0])} fail clearly sooner than those in "
                f"{quote(pair[1])}, so one age does not suit them all. For a plan each, give {option('by', name)}."
            )
            found.append(Doubt("groups_differ", text))
            break
    low, high = plan.age_interval or (0, math.inf)
    rivals = [other for other in plan.compared if plan.allows(other)]
    if high < math.inf and (other := next((x for x in rivals if not low <= x.age <= high), None)):
        best = "running to failure is best" if other.age == math.inf else f"the best age is {figure(other.age)}"
        text = f"The {other.fit.family.capitalize()} law fits about as well, and under it {best}."
        gravely = "a law that fits about as well favours running to failure" * (other.age == math.inf)
        found.append(Doubt("family_matters", text, gravely))
    if (oldest := records.time[records.count > 0].max()) < plan.age < math.inf:
        text = f"The best age is beyond the oldest unit on record ({figure(oldest)}), so it rests on the law's form."
        found.append(Doubt("beyond_records", text))
    return found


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
