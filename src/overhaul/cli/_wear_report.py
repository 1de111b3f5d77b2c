"""The wear behind a file of readings, and the plan that rests on it, put into words for a person."""

from collections.abc import Iterator, Sequence

from overhaul._core import counted
from overhaul._files import Money, Readings, figure, per_unit
from overhaul._planning import Estimate, WearCosts, Wearing, WearPlan, units_a_year
from overhaul.cli._money import cost_rate_lines, price, saving
from overhaul.cli._on_records import group_lines
from overhaul.cli._report import Line, span, table
from overhaul.cli._wear_result import Result

_MOST_UNITS, _MOST_FAILED = 10, 3
_LONGEST_NAME = 24


def fit_report(path: str, readings: Readings, results: Sequence[Result]) -> Iterator[Line]:
    yield from _file_lines(path, readings)
    for result in results:
        yield from group_lines(result, "No fit", _fit(result))


def plan_report(
    path: str, readings: Readings, results: Sequence[Result], costs: WearCosts, money: Money
) -> Iterator[Line]:
    yield from _file_lines(path, readings)
    each = {"a visit": costs.visit, "a planned replacement": costs.preventive, "a failure": costs.failure}
    down = f", and {money.spell(figure(costs.down))} {per_unit(readings.time_unit)} down" if costs.down else ""
    yield Line("Costs", ", ".join(f"{price(money, cost)} for {what}" for what, cost in each.items()) + down)
    for result in results:
        yield from group_lines(result, "No plan", _plan(result, money))


def _file_lines(path: str, readings: Readings) -> Iterator[Line]:
    yield Line("Readings", f"{path}: {readings}")
    yield from (Line("", note) for note in readings.notes)


def _fit(result: Result) -> Iterator[Line]:
    if wearing := result.wearing:
        yield from _wear(result, wearing)
        if wearing.fit.process != "state":
            rows = [[name, figure(x.value or 0), span(x.interval)] for name, x in wearing.parameters().items()]
            yield from table("Parameters", [["name", "estimate", _sureness(wearing)], *rows], 1)
        yield from _units(result)


def _sureness(wearing: Wearing) -> str:
    return f"{100 * wearing.confidence:g}% interval"


def _doubt(wearing: Wearing, estimate: Estimate) -> str:
    return f" ({_sureness(wearing)} {span(estimate.interval)})" if estimate.interval else ""


def _wear(result: Result, wearing: Wearing) -> Iterator[Line]:
    fit, scale, unit = wearing.fit, wearing.scale, result.records.time_unit
    known = []
    if scale.new is not None:
        known.append(f"A new unit reads {result.level(scale.new, True)}, {scale.source or 'as given'}.")
    if scale.failure is not None:
        known.append(f"A unit fails at {result.level(scale.failure, True)}.")
    yield from [Line("Levels", " ".join(known))] if known else []
    if fit.process == "state":
        yield from _rates(result, wearing)
    else:
        rate = wearing.estimate("mean_rate" if fit.process == "gamma" else lambda wear: wear.rate / wear.damage.rate)
        pace, year = rate.value or 0, units_a_year(unit)
        yearly = f", or {result.level(pace * year)} a year" if year and 1 < year < 400 else ""
        mean = f"{scale.verb}s by {result.level(pace)} {per_unit(unit)}{_doubt(wearing, rate)}{yearly}"
        if fit.process == "gamma":
            yield Line("Fitted wear", f"Gamma wear, which is steady on average. The level {mean}.")
        else:
            every, step = result.time(1 / fit.wear.rate), result.level(1 / fit.wear.damage.rate)
            yield Line("Fitted wear", f"Shocks, on average one in {every}, of {step} each. The level {mean}.")
    treatment = fit.treatment.replace("the one before", "the unit's reading before")
    yield Line("Gauge", treatment or "No reading repeats or steps back, so each was taken as exact.")
    if life := wearing.new_life():
        likely = f"Nine in ten last from {figure(life.low)} to {figure(life.high)}."
        likely += " All the lives here allow for how much units differ." * bool(wearing.differs)
        yield Line("Life", f"Left alone, half of new units fail by age {result.time(life.life)}. {likely}")


def _rates(result: Result, wearing: Wearing) -> Iterator[Line]:
    rates, per = list(wearing.parameters().items())[::-1], per_unit(result.records.time_unit)
    if len(rates) == 1:
        rate = rates[0][1]
        steady = f"{result.level(rate.value or 0)} {per}{_doubt(wearing, rate)}"
        yield Line("Fitted wear", f"The level {wearing.scale.verb}s by {steady}. No level shows another rate.")
        return
    yield Line("Fitted wear", "Its rate depends on the level. It is linear between these, and constant beyond them.")
    rows = [[result.level(wearing.level_of(name)), figure(x.value or 0), span(x.interval)] for name, x in rates]
    yield from table("", [["level", f"{wearing.scale.verb} {per}", _sureness(wearing)], *rows])


def _assumptions(plan: WearPlan) -> str:
    failure = "A failure stays hidden until the next visit."
    if plan.costs.down is None:
        failure = "A failure shows itself, and is replaced at once. If only a visit finds it, give --down-cost-rate."
    if not plan.is_random:
        return f"MeasuredWear. {failure}"
    return (
        "StateDependentWear. Every unit wears at exactly the fitted rate, and visits come at random times. Visits at "
        f"equal intervals would miss fewer worn units, and fast units would fail more often. {failure}"
    )


def _plan(result: Result, money: Money) -> Iterator[Line]:
    if not (plan := result.plan) or not result.advice:
        return
    best, unit = plan.best, result.records.time_unit
    yield from _wear(result, plan.wearing)
    yield Line("Model", _assumptions(plan))
    if plan.breakdown is None:
        yield Line("Best interval", "never")
        yield from cost_rate_lines(money, unit, best.value, None, "")
    else:
        yield Line("Best interval", result.time(best.policy["interval"]) + ", on average" * plan.is_random)
        limit = "none: at these costs, it pays to replace each unit at its first visit, whatever it reads"
        limit = limit if plan.limit is None else result.level(plan.limit)
        yield Line("Best limit", limit + ", the failure level" * (plan.replaces == "failed"))
        when = "when running to failure" if plan.costs.down is None else "with no visits, and so always down"
        yield from cost_rate_lines(money, unit, best.value, best.baseline, when)
        yield from _savings(result, plan, money)
        yield Line("It brings", _brings(result, plan.breakdown))
    if safer := plan.safer:
        cost = f"{money.spell(figure(safer.best.value))} {per_unit(unit)}"
        yield Line(
            "Safer plan",
            f"With wear that spreads as widely as these units do, it is best to {result.work(safer)}. That costs "
            f"{cost}, and the policy above then costs {money.spell(figure(safer.model.cost_rate(**best.policy)))}.",
        )
    yield from _units(result)
    yield Line("Advice", result.advice, "bold")


def _savings(result: Result, plan: WearPlan, money: Money) -> Iterator[Line]:
    others = {"running to failure": plan.best.baseline} if plan.costs.down is None else {}
    for kind, interval, limit, cost_rate in plan.rivals:
        if kind == "practice":
            best = "" if limit is None else f", with their best limit of {result.level(limit)}"
            others[f"visits every {result.time(interval)}, as in the file{best}"] = cost_rate
        elif kind == "failures":
            others[f"visits every {result.time(interval)} that replace only failed units"] = cost_rate
    for place, (what, cost_rate) in enumerate((others or {"no visits": plan.best.baseline}).items()):
        amount = saving(money, result.records.time_unit, plan.best.value, cost_rate)
        yield Line("" if place else "Saving", f"{amount}, against {what}")


def _share(share: float) -> str:
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"


def _brings(result: Result, cycle: dict[str, float]) -> str:
    down = f" It is down for {_share(cycle['down'])} of the time." if result.costs and result.costs.down else ""
    return (
        f"On average, a unit is kept for {result.time(cycle['cycle'])}, and has {cycle['visits']:.3g} visits. The "
        f"chance that it fails first is {_share(cycle['failures'])}.{down}"
    )


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 9]}...{name[-6:]}"


def _units(result: Result) -> Iterator[Line]:
    readings, outlooks = result.records, result.outlooks
    failed = [readings.names[readings.unit[each.row]] for each in outlooks if result.is_failed(each.row)]
    if len(failed) > _MOST_FAILED:
        names = ", ".join(map(_short, failed[:_MOST_UNITS])) + ", ..." * (len(failed) > _MOST_UNITS)
        yield Line("Failed units", f"{len(failed):,} were last read at or past the failure level: {names}")
        outlooks = outlooks[len(failed) :]
    if not outlooks:
        return
    past = "past the age" if result.plan and result.plan.replaces == "all" else "past the limit"
    rows = [["unit", "age" if readings.day is None else "date", "reading", "life left", "90% range", ""]]
    for row, life, low, high in outlooks[:_MOST_UNITS]:
        name, unit = _short(readings.names[readings.unit[row]]), readings.unit[row]
        when = result.day(row) or (f"{readings.time[row]:,.10g}" if readings.is_aged[unit] else "unknown")
        left = ["0", ""] if result.is_failed(row) else [figure(life), span((low, high))]
        state = "failed" if result.is_failed(row) else past if result.is_past_limit(row) else ""
        rows.append([name or "-", when, f"{readings.level[row]:.10g}", *left, state.ljust(14)])
    measure = f", in {readings.time_unit}" if readings.time_unit else ""
    yield Line("Units", f"The most worn come first. Life is counted from the last reading{measure}.")
    yield from table("", rows, 1)
    if rest := outlooks[_MOST_UNITS:]:
        due = sum(bool(result.is_past_limit(each.row)) or result.is_failed(each.row) for each in rest)
        more = f", of which {due:,} {'is' if due == 1 else 'are'} {past}" * bool(due)
        yield Line("", f"--json lists {counted(len(rest), 'more unit')}{more}.")
