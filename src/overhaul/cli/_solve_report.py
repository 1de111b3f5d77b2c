"""The answer to a study, put into words for a person."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from overhaul._core import Optimum, collected_misses
from overhaul._files import HOURS_A_YEAR, Doubt, per_unit, spelled_for
from overhaul._planning import discounting, units_a_year
from overhaul.cli._report import Line, table
from overhaul.cli._solve_advice import advice
from overhaul.cli._solve_breakdown import breakdown_lines
from overhaul.cli._solve_what_if import WhatIf, what_if
from overhaul.laws import Law
from overhaul.models import AgeReplacement, Decision
from overhaul.studies._internal import KINDS, NIL_UTILITY, NOT_CONVERGED, Study, parts, solve, spelled_out

PUBLISHED = 'these are the paper\'s approximate values; method = "exact" gives the true ones'
_STATUSES = {
    "optimal": "optimal",
    "never": "never: no finite policy does better",
    "at_bound": "at_bound: the search stopped at [bounds], and wider ones may do better",
}


def strategies(study: Study, decision: Decision) -> list[dict[str, float]]:
    """Each strategy's policy variables and figures."""
    columns = {name: study.settings[f"policy.{name}"] for name in study.model._policy}
    columns |= {name: getattr(decision, name) for name in ("mean", "variance", "lower", "upper")}
    rows = np.column_stack(np.broadcast_arrays(*columns.values()))
    return [dict(zip(columns, row, strict=True)) for row in rows.tolist()]


@dataclass(frozen=True)
class Answer:
    study: Study
    model: Any
    result: Optimum | Decision
    status: str
    why: str = NOT_CONVERGED
    """If it has not converged."""

    @property
    def policy(self) -> dict[str, float]:
        if isinstance(self.result, Optimum):
            return {name: float(value) for name, value in self.result.policy.items()}
        return {name: strategies(self.study, self.result)[self.result.best][name] for name in self.model._policy}

    @cached_property
    def cautions(self) -> list[Doubt]:
        found = list(self.study.cautions)
        if isinstance(self.model, AgeReplacement):
            with spelled_for("study"):
                found += discounting(self.model, self.study.time_unit)
        if isinstance(self.result, Decision) and self.result.ignores_cost:
            found.append(Doubt("nil_utility", f"T{NIL_UTILITY[1:]}.", "the costs play no part in the choice"))
        if exact := self.exact:
            found.append(self._against_the_paper(exact))
        if misses := self._breakdown[1]:
            found.append(Doubt("rough_breakdown", f"The figures for a cycle may be inexact, as {misses[0]}."))
        return found

    @property
    def breakdown(self) -> dict[str, float]:
        """It is empty for a model that has no cycle."""
        return self._breakdown[0]

    @cached_property
    def _breakdown(self) -> tuple[dict[str, float], list[str]]:
        """With its misses of accuracy, which do not touch the policy or its status."""
        if not hasattr(self.model, "breakdown") or any(map(math.isnan, self.policy.values())):
            return {}, []
        with collected_misses() as misses:
            return self.model.breakdown(**self.policy), misses

    @cached_property
    def what_if(self) -> WhatIf | None:
        if self.status == "not_converged":
            return None
        searched = [name for name in self.policy if f"policy.{name}" not in self.study.settings]
        return what_if(self.model, self.policy, searched, parts(self.study.settings, "bounds"))

    @cached_property
    def exact(self) -> "Answer | None":
        """Where the study asks for a paper's formulas, its best policy under the exact ones."""
        if self.study.settings.get("method") != "published":
            return None
        model = replace(self.model, method="exact")
        study = replace(self.study, settings={**self.study.settings, "method": "exact"}, cautions=())
        with collected_misses() as misses:
            result = solve(model, study.settings)
        return Answer(study, model, result, "not_converged" if misses else getattr(result, "status", "optimal"))

    @cached_property
    def exact_value(self) -> float | None:
        """What the paper's policy really gives."""
        if self.exact is None:
            return None
        with collected_misses():
            value = getattr(self.exact.model, self.model._objective)(**self.policy)
        return float(getattr(value, "mean", value) if isinstance(self.result, Decision) else value)

    def _against_the_paper(self, exact: "Answer") -> Doubt:
        best, value = exact.result, self.exact_value or 0.0
        if isinstance(best, Decision):
            gravely = "the exact utility prefers another strategy" * (exact.policy != self.policy)
        elif value > best.baseline * (1 + 1e-9) and (self.gain or 0) > 0:
            gravely = "the saving is the paper's approximation, and this policy really loses money"
        else:
            gravely = ""
        text = f"This is the paper's method. The exact one values this policy at {_figure(value)}, and says:"
        return Doubt("published_method", f"{text} {exact.advice}", gravely)

    @property
    def gain(self) -> float | None:
        """Over the baseline, as a share of it."""
        best = self.result
        if not isinstance(best, Optimum) or not (0 < best.baseline < math.inf and math.isfinite(best.value)):
            return None
        return float((best.value - best.baseline) / best.baseline) * (1 if self.model._maximises else -1)

    def time(self, value: float) -> str:
        return f"{_figure(value)} {self.study.time_unit or ''}".rstrip()

    @property
    def advice(self) -> str:
        sentence = advice(self.model, self.policy, self.time)
        reasons = [caution.gravely for caution in self.cautions if caution.gravely]
        if reasons := [NOT_CONVERGED] * (self.status == "not_converged") + reasons:
            return (
                f"Do not act on this yet: {'; and '.join(reasons)}. As it stands: {sentence[0].lower()}{sentence[1:]}"
            )
        if self.gain is not None and self.gain < -1e-9:
            return f"{sentence} That is worse than no planned action, which [policy] or [bounds] rules out."
        return sentence + " Wider [bounds] may do better." * (self.status == "at_bound")


def study_lines(path: str, study: Study) -> Iterator[Line]:
    yield Line("Study", f"{path}: {study.model.__name__}")
    yield from (Line("", note) for note in study.notes)
    yield from (Line(name, _spelled(law)) for name in study.model._rules if (law := parts(study.settings, name)))
    given = {name: value for name in study.model._rules if isinstance(value := study.settings.get(name), float | str)}
    costs = {name: value for name, value in given.items() if study.model._rules[name].measures == "money"}
    for label, values in (("Given", {name: given[name] for name in given if name not in costs}), ("Costs", costs)):
        if values:
            yield Line(label, _spelled(values))


def report(path: str, answer: Answer) -> Iterator[Line]:
    study, result = answer.study, answer.result
    yield from study_lines(path, study)
    yield Line()
    yield from _optimum(answer, result) if isinstance(result, Optimum) else _decision(study, result)
    if (exact := answer.exact_value) is not None:
        yield Line("Exact value", _figure(exact) + _really(exact, result))
    if answer.breakdown:
        yield from breakdown_lines(answer.breakdown, study.time_unit, answer.exact is not None)
    if answer.what_if:
        yield from answer.what_if.lines()
    yield Line("Status", _STATUSES.get(answer.status) or f"not_converged, so do not rely on it: {answer.why}")
    yield from (Line("Caution", caution.text, "yellow") for caution in answer.cautions)
    yield Line("Advice", answer.advice, "bold")


def _spelled(values: dict[str, Any]) -> str:
    return ", ".join(
        value if name in KINDS else f"{name.removesuffix('.family')} {_value(value)}" for name, value in values.items()
    )


def _value(value: Any) -> str:
    if isinstance(value, Law):
        return f"({_spelled(spelled_out(value))})"
    if isinstance(value, tuple):
        return " and ".join(map(_value, value))
    return value if isinstance(value, str) else _figure(value)


def _figure(value: float) -> str:
    if abs(value) == math.inf:
        return "without limit"
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def _optimum(answer: Answer, best: Optimum) -> Iterator[Line]:
    study, unit = answer.study, answer.study.time_unit
    for name, value in answer.policy.items():
        is_time = name in study.model._times
        text = _figure(value) if not is_time else "never" if value == math.inf else answer.time(value)
        yield Line(name, f"{text}, held fixed") if f"policy.{name}" in study.settings else Line(f"Best {name}", text)
    rate = _figure(best.value) + (f" {per_unit(unit)}" if unit else "")
    if unit and unit != "years" and (year := units_a_year(unit)) and math.isfinite(best.value):
        rate += f", or {_figure(best.value * year)} a year" + f" of {HOURS_A_YEAR:,.0f} hours" * (year > 366)
    yield Line(study.model._objective.replace("_", " ").capitalize(), rate)
    yield Line("Baseline", f"{_figure(best.baseline)}, with no planned action")
    if (gain := answer.gain) is not None:
        share = f"{abs(gain):.1%}" + ", by the paper's approximation" * (answer.exact is not None)
        yield Line("Loss" if gain < 0 else "Gain" if study.model._maximises else "Saving", share)


def _really(exact: float, result: Optimum | Decision) -> str:
    if isinstance(result, Decision) or not 0 < result.baseline < math.inf:
        return ""
    change = exact / result.baseline - 1
    return f", which is really a {'loss' if change > 0 else 'saving'} of {abs(change):.1%}"


def _decision(study: Study, decision: Decision) -> Iterator[Line]:
    listed = strategies(study, decision)
    rows = [list(listed[0]), *([_figure(value) for value in strategy.values()] for strategy in listed)]
    for number, line in enumerate(table("Strategy", rows), -1):
        yield line._replace(label=line.label or str(number))
    yield Line()
    policy = ", ".join(f"{name} {_figure(listed[decision.best][name])}" for name in study.model._policy)
    yield Line("Best strategy", f"{decision.best}: {policy}")
    reason = "mean and the lowest variance" if decision.dominant else "lower limit; none wins on both mean and variance"
    yield Line("", f"It has the highest {reason}.")
