"""The process behind a repair log, and the plan that rests on it, put into words for a person."""

import math
from collections.abc import Iterator, Sequence

from overhaul._files import Money, RepairLog, figure
from overhaul._planning import EFFECTS, Estimate, Process, RepairPlan, chance, exposure, family_name
from overhaul.cli._log_result import FitResult, PlanResult
from overhaul.cli._money import cost_rate_lines, price, saving
from overhaul.cli._on_records import group_lines
from overhaul.cli._report import Line, span, table

_TRENDS = {
    "rising": "Failures come more often as units age (p {}).",
    "falling": "Failures come less often as units age (p {}).",
    "none": "The log shows no trend in the rate of failures (p {}).",
}


def fit_report(path: str, log: RepairLog, results: Sequence[FitResult]) -> Iterator[Line]:
    yield from _log_lines(path, log)
    for result in results:
        yield from group_lines(result, "No fit", _fit(result))


def plan_report(path: str, log: RepairLog, results: Sequence[PlanResult], money: Money) -> Iterator[Line]:
    costs = results[0].costs
    yield from _log_lines(path, log)
    each = {"a repair": costs.repair, "an overhaul": costs.overhaul, "a replacement": costs.replacement}
    yield Line("Costs", ", ".join(f"{price(money, cost)} for {work}" for work, cost in each.items() if cost))
    for result in results:
        yield from group_lines(result, "No plan", _plan(result, money))


def _log_lines(path: str, log: RepairLog) -> Iterator[Line]:
    yield Line("Log", f"{path}: {log}")
    yield from (Line("", note) for note in log.notes)


def _fit(result: FitResult) -> Iterator[Line]:
    if process := result.process:
        level, fit = f"{100 * result.confidence:g}%", process.fit
        yield Line("First life", f"{family_name(fit.family)} (log-likelihood {fit.log_likelihood:,.2f})")
        rows = [
            [name, figure(each.value or 0), "fixed" if name not in fit.parameters else span(each.interval)]
            for name, each in process.parameters.items()
        ]
        yield from table("Parameters", [["name", "estimate", f"{level} interval"], *rows], 1)
        yield from _process(result.records, process, level)


def _share(estimate: Estimate, level: str) -> str:
    """What follows "takes back"."""
    doubt = f" ({level} interval {estimate.interval[0]:.0%} to {estimate.interval[1]:.0%})" if estimate.interval else ""
    return f"{estimate.value:.0%}{doubt}"


def _process(log: RepairLog, process: Process, level: str = "95%") -> Iterator[Line]:
    trend = process.trend
    text = _TRENDS[trend.direction].format(chance(trend.p_value))
    if trend.direction == "none" and process.shows_wear:
        text = f"Repairs hide any trend (p {chance(trend.p_value)}), but the fit shows that age builds up."
    yield Line("Trend", text)
    yield Line("A repair", _repairs(process, level))
    if (effect := process.parameters.get("overhaul_effect")) and effect.interval == (0, 1):
        yield Line("An overhaul", "The log cannot tell how much age it takes back.")
    elif effect:
        given = ", as fixed" * ("overhaul_effect" not in process.fit.parameters)
        yield Line(
            "An overhaul", f"It takes back {_share(effect, level)} of the age built up since the last one{given}."
        )
    elif log.count("overhaul"):
        yield Line("An overhaul", "No unit fails after one, so each was taken to leave the unit as good as new.")


def _repairs(process: Process, level: str) -> str:
    gained, repairs = "of the age gained since the last event", process.repairs
    as_old = "Each is taken to leave the unit as worn as it was."
    if repairs is None and not process.reason:
        return f"It takes back {process.fit.repair_effect:.0%} {gained}, as fixed."
    if repairs is None:
        return f"The log cannot tell how much age it takes back: {process.reason}. {as_old}"
    if process.is_bursty:
        return f"It is followed by more failures, and not by fewer. {as_old}"
    if repairs.interval in (None, (0, 1)):
        return f"The log cannot tell how much age it takes back. {as_old}"
    if not process.repairs_help:
        most = f"{repairs.interval[1]:.0%}" if repairs.interval else "all"
        return f"It may take back none {gained}, or up to {most} ({level} interval). {as_old}"
    return f"It takes back {_share(repairs, level)} {gained}."


def _why(plan: RepairPlan) -> str:
    process, name = plan.process, type(plan.model).__name__
    if "overhauls" in plan.best.policy:
        refit = " Its repairs take back nothing, and so do those of this fit." * process.repairs_help
        return f"{name}, since an overhaul has a cost.{refit}"
    if process.repairs is None and not process.reason:
        return f"{name}, since the effect of a repair was fixed."
    if process.repairs_help:
        return f"{name}, since repairs clearly take back some age."
    return f"{name}, the simplest, since the log does not show that repairs take back any age."


def _plan(result: PlanResult, money: Money) -> Iterator[Line]:
    if not (plan := result.plan) or not result.advice:
        return
    process, fit, best = plan.process, plan.process.fit, plan.best
    values = "".join(f", {name} {figure(value)}" for name, value in fit.parameters.items() if name not in EFFECTS)
    yield Line("First life", f"{family_name(fit.family)}{values} (log-likelihood {fit.log_likelihood:,.2f})")
    yield from _process(result.records, process)
    yield Line("Model", _why(plan))
    unit, interval = result.records.time_unit, best.policy["interval"]
    if interval == math.inf:
        yield Line("Best interval", "never")
        yield from cost_rate_lines(money, unit, best.value, None, "")
    else:
        doubt = f" (95% interval {' to '.join(map(figure, plan.interval))})" if plan.interval else ""
        yield Line("Best interval", result.time(interval) + doubt)
        if (overhauls := best.policy.get("overhauls")) is not None:
            yield Line(
                "Overhauls", "no limit" if overhauls == math.inf else f"{overhauls:,.0f} before each replacement"
            )
        baseline = best.baseline if best.baseline < math.inf else None
        yield from cost_rate_lines(money, unit, best.value, baseline, "when only repairing")
        yield from _savings(result, plan, money)
    yield Line("Failures", _failures(result, plan))
    yield Line("Advice", result.advice, "bold")


def _savings(result: PlanResult, plan: RepairPlan, money: Money) -> Iterator[Line]:
    best, unit = plan.best, result.records.time_unit
    found = []
    if rival := plan.rival:
        interval, amount = result.time(rival.policy["interval"]), saving(money, unit, best.value, rival.cost_rate)
        what = {
            "practice": f"the log's practice, which is to {result.work(rival.policy)}",
            "overhauls": f"the log's overhauls at intervals of about {interval}",
            "repairs": f"only repairing past age {interval}, the longest that any unit ran with no planned work",
        }[rival.kind]
        found.append(f"{'at least ' * (rival.kind != 'practice' and amount[0].isdigit())}{amount}, against {what}")
    if best.baseline < math.inf:
        found.append(f"{saving(money, unit, best.value, best.baseline)}, against only repairing")
    unknown = "It has no figure: only repairing costs ever more with age, and the log shows no practice to price."
    yield from (Line("" if place else "Saving", text) for place, text in enumerate(found or [unknown]))


def _failures(result: PlanResult, plan: RepairPlan) -> str:
    log, interval = result.records, plan.best.policy["interval"]
    in_log = result.time(exposure(log) / log.failures)
    if plan.breakdown is None:
        return f"A unit fails once in {in_log}, on average in the log."
    span, failures, between = plan.cycle, plan.breakdown["failures"], "from new to replacement"
    if span == math.inf:  # every interval is then like the first
        span, failures, between = interval, plan.model.breakdown(interval, 0)["failures"], "between overhauls"
    pace = f" That is one in {result.time(span / failures)}, against one in {in_log} in the log." if failures else ""
    return f"{figure(failures)} for each unit {between}.{pace}"
