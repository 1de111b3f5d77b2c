"""A replacement plan, put into words for a person."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import Any, TextIO

from rich.console import Console
from rich.text import Text

from overhaul._files.messages import counted
from overhaul.cli._output import printable
from overhaul.data import Fit, Records
from overhaul.data._planning import Costs, Plan

_FEW_FAILURES = 10
_SMALL_SAVING = 0.01
_LABEL_WIDTH = 16


@dataclasses.dataclass(frozen=True)
class Result:
    """The plan for one group of records, or the reason why there is none."""

    group: str | None
    records: Records
    plan: Plan | None
    refusal: str = ""

    @property
    def message(self) -> str:
        """What went wrong, if anything."""
        if self.plan and self.plan.status == "not_converged":
            return "the search for the best age did not converge"
        return self.refusal


def parameters(fit: Fit) -> dict[str, float]:
    law: Any = fit.distribution
    return {field.name: float(getattr(law, field.name)) for field in dataclasses.fields(law)}


def write_report(path: str, records: Records, costs: Costs, results: Sequence[Result], file: TextIO) -> None:
    console = Console(file=file, width=None if file.isatty() else 100)

    def line(label: str, text: str, style: str = "") -> None:
        # A Text is never parsed as markup.
        parts = Text(printable(text), style=style).wrap(console, max(console.width - _LABEL_WIDTH, 20))
        for number, part in enumerate(parts):
            part.rstrip()
            margin = ("" if number else label).ljust(_LABEL_WIDTH)
            console.print(Text.assemble((margin, "dim"), part), soft_wrap=True)

    line("Records", f"{path}: {records}")
    for note in records.notes:
        line("", note)
    discount = f", discount rate {costs.discount_rate:g}" if costs.discount_rate else ""
    line("Costs", f"{costs.preventive_cost:,.12g} planned, {costs.failure_cost:,.12g} on failure{discount}")
    mixed = records.failures < records.units
    for result in results:
        console.print()
        if result.group is not None:
            size = f"{counted(result.records.units, 'unit')}, {counted(result.records.failures, 'failure')}"
            line("Group", f"{result.group or '(blank)'}: {size}", "bold")
        if result.plan is None or result.message:
            line("No plan", result.message[0].upper() + result.message[1:] + ".", "red")
            continue
        for label, text in _figures(result.plan, costs):
            line(label, text)
        line("Advice", _advice(result.plan, costs), "bold")
        for caution in _cautions(result.plan, result.records, mixed):
            line("Caution", caution, "yellow")


def _figure(value: float) -> str:
    """Four significant digits, and no exponent for the sizes that people meet."""
    if value == math.inf:
        return "never"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:#.4g}".rstrip(".")


def _saving(plan: Plan) -> float:
    return 1 - plan.cost_rate / plan.baseline


def _figures(plan: Plan, costs: Costs) -> Iterator[tuple[str, str]]:
    fit = plan.fit
    values = ", ".join(f"{name} {_figure(value)}" for name, value in parameters(fit).items())
    yield "Fitted law", f"{fit.family.capitalize()}, {values} (log-likelihood {fit.log_likelihood:,.2f})"
    if plan.age_interval is None or plan.age_interval[0] == math.inf:
        yield "Best age", _figure(plan.age)
    else:
        low, high = map(_figure, plan.age_interval)
        yield "Best age", f"{_figure(plan.age)} (95% interval {low} to {high})"
    rate = f"{_figure(plan.cost_rate)} per unit of time" + (", discounted" if costs.discount_rate else "")
    if plan.age == math.inf:
        yield "Cost rate", rate
    else:
        yield "Cost rate", f"{rate}, against {_figure(plan.baseline)} when running to failure"
        yield "Saving", f"{_saving(plan):.1%}" if _saving(plan) >= 0.001 else "under 0.1%"


def _advice(plan: Plan, costs: Costs) -> str:
    if plan.age_interval is None and costs.failure_cost > costs.preventive_cost:
        return "The data cannot tell whether preventive replacement pays: they allow laws too extreme to compute with."
    low, high = plan.age_interval or (plan.age, plan.age)
    if plan.age == math.inf:
        if costs.failure_cost <= costs.preventive_cost:
            return "Run to failure. Preventive replacement does not pay, as a failure costs no more than it does."
        if plan.fit.family == "exponential":
            return "Run to failure. Preventive replacement does not pay under an exponential law, which has no wear."
        if low == math.inf:
            return "Run to failure. Preventive replacement does not pay: these records show too little wear."
        return (
            "The data cannot tell whether preventive replacement pays. Running to failure is best under the fitted "
            f"law, but the records also allow a best age as low as {_figure(low)}."
        )
    if high == math.inf:
        return (
            f"The data cannot tell whether preventive replacement pays. Replacing at age {_figure(plan.age)} is best "
            "under the fitted law, but the records also allow that running to failure is best."
        )
    advice = f"Replace at age {_figure(plan.age)}, or at failure if that comes first."
    return advice + (
        " It hardly pays: running to failure costs nearly the same." if _saving(plan) < _SMALL_SAVING else ""
    )


def _cautions(plan: Plan, records: Records, mixed: bool) -> Iterator[str]:
    if records.failures == records.units and mixed:
        yield (
            "This group has no suspensions, though the file has. If the groups are failure modes, the fit leaves out "
            "the units that survived this mode, and makes lives look too short."
        )
    if records.failures < _FEW_FAILURES:
        yield f"With only {counted(records.failures, 'failure')}, the law and the interval are rough."
    if (oldest := records.time[records.count > 0].max()) < plan.age < math.inf:
        yield f"The best age is beyond the oldest unit on record ({_figure(oldest)}), so it rests on the law's form."
