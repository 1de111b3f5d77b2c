"""The answer to a study, put into words for a person."""

import math
from collections.abc import Iterator
from typing import Any, TextIO

import numpy as np

from overhaul.cli._output import printable
from overhaul.data._batch import NOT_CONVERGED
from overhaul.data._settings import parts
from overhaul.data._study import Study
from overhaul.models import Decision
from overhaul.results import Optimum

_STATUSES = {
    "optimal": "optimal",
    "never": "never: no finite policy does better",
    "at_bound": "at_bound: the search stopped at [bounds], and wider ones may do better",
    "not_converged": f"not_converged: {NOT_CONVERGED}, so do not rely on it",
}


def strategies(study: Study, decision: Decision) -> list[dict[str, float]]:
    """Each strategy's policy variables and figures."""
    columns = {name: study.settings[f"policy.{name}"] for name in study.model._policy}
    columns |= {name: getattr(decision, name) for name in ("mean", "variance", "lower", "upper")}
    rows = np.column_stack(np.broadcast_arrays(*columns.values()))
    return [dict(zip(columns, row, strict=True)) for row in rows.tolist()]


def write_report(path: str, study: Study, result: Any, status: str, file: TextIO) -> None:
    lines = [("Study", f"{path}: {study.model.__name__}"), *(("", note) for note in study.notes)]
    lines += [(name, _law(law)) for name in study.model._rules if (law := parts(study.settings, name))]
    lines.append(("", ""))
    lines += _optimum(study, result) if isinstance(result, Optimum) else _decision(study, result)
    lines.append(("Status", _STATUSES[status]))
    width = max(14, *(len(label) for label, _ in lines)) + 2
    for label, text in lines:
        print(f"{label:{width}}{printable(text)}".rstrip(), file=file)


def _law(law: dict[str, Any]) -> str:
    return ", ".join(value if name == "family" else f"{name} {_figure(value)}" for name, value in law.items())


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def _optimum(study: Study, best: Optimum) -> Iterator[tuple[str, str]]:
    for name, value in best.policy.items():
        text = "never (inf)" if value == math.inf and not study.model._policy[name].whole else _figure(value)
        yield (name, f"{text}, held fixed") if f"policy.{name}" in study.settings else (f"Best {name}", text)
    yield study.model._objective.replace("_", " ").capitalize(), _figure(best.value)
    yield "Baseline", f"{_figure(best.baseline)}, with no planned action"
    if 0 < best.baseline < math.inf and math.isfinite(best.value):
        more = study.model._maximises()
        gain = (best.value - best.baseline if more else best.baseline - best.value) / best.baseline
        yield "Loss" if gain < 0 else "Gain" if more else "Saving", f"{abs(gain):.1%}"


def _decision(study: Study, decision: Decision) -> Iterator[tuple[str, str]]:
    listed = strategies(study, decision)
    rows = [list(listed[0]), *([_figure(value) for value in strategy.values()] for strategy in listed)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, row in zip(["Strategy", *map(str, range(len(listed)))], rows, strict=True):
        yield label, "  ".join(map(str.rjust, row, widths))
    yield "", ""
    policy = ", ".join(f"{name} {_figure(listed[decision.best][name])}" for name in study.model._policy)
    yield "Best strategy", f"{decision.best}: {policy}"
    reason = "mean and the lowest variance" if decision.dominant else "lower limit; none wins on both mean and variance"
    yield "", f"It has the highest {reason}."
