"""`overhaul fit` and `overhaul plan` with `--kind readings`."""

import argparse
from collections.abc import Callable

from overhaul._files import Readings, read_readings, shared_currency
from overhaul._planning import WearCosts, scale_of, wear_plan, wear_plan_cautions, wearing, wearing_cautions
from overhaul.cli._kinds import lacking
from overhaul.cli._on_records import checked_outputs, deliver
from overhaul.cli._record_options import reader_options
from overhaul.cli._wear_report import fit_report, plan_report
from overhaul.cli._wear_result import Result


def fit(arguments: argparse.Namespace) -> int:
    form = checked_outputs(arguments)
    readings = read_readings(arguments.records, **reader_options(arguments, "readings"))

    def result(label: str | None, part: Readings) -> Result:
        scale = scale_of(part, arguments.failure_level, arguments.new_level, needs_new=False)
        found = wearing(part, scale, arguments.process or "gamma", arguments.confidence)
        return Result(label, part, None, found, None, list(wearing_cautions(found)))

    results = _each(readings, result, None, arguments)
    return deliver(results, fit_report(arguments.records, readings, results), readings, form, arguments.output)


def plan(arguments: argparse.Namespace) -> int:
    form = checked_outputs(arguments)
    if missing := lacking(arguments):
        raise ValueError(f"a plan from readings needs {missing}")
    amounts, down = (arguments.visit_cost, arguments.preventive_cost, arguments.failure_cost), arguments.down_cost_rate
    currency = shared_currency(*amounts)
    currency = shared_currency(down.money._replace(text=""), currency._replace(text="")) if down else currency
    readings = read_readings(arguments.records, **reader_options(arguments, "readings"))
    costs = WearCosts(*(each.amount for each in amounts))._replace(down=down and down.per(readings.time_unit))

    def result(label: str | None, part: Readings) -> Result:
        scale = scale_of(part, arguments.failure_level, arguments.new_level, needs_new=True)
        found = wear_plan(wearing(part, scale, arguments.process or "gamma"), costs)
        return Result(label, part, costs, found.wearing, found, wear_plan_cautions(found))

    results = _each(readings, result, costs, arguments)
    lines = plan_report(arguments.records, readings, results, costs, currency)
    return deliver(results, lines, readings, form, arguments.output, currency.currency)


def _each(
    readings: Readings,
    result: Callable[[str | None, Readings], Result],
    costs: WearCosts | None,
    arguments: argparse.Namespace,
) -> list[Result]:
    """The result for each group, with any picture saved. If there are no groups, a refusal is the command's error."""
    results = []
    for label, part in [(None, readings)] if readings.labels is None else readings.groups().items():
        try:
            results.append(result(label, part))
        except ValueError as error:
            if label is None:
                raise ValueError(f"{arguments.records}: {error}") from None
            results.append(Result(label, part, costs, None, None, part.doubts, str(error)))
    if arguments.plot is not None:
        from overhaul.cli._wear_figures import save_figure

        save_figure(arguments.plot, results)
    return results
