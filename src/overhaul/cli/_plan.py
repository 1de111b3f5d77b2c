"""`overhaul plan`: the best replacement age from a file of failure records."""

import argparse
import math
from typing import Any

from overhaul._files.messages import quote
from overhaul.cli._figures import check_plot_target, save_plan_figure
from overhaul.cli._output import add_output_options, complain, destination, refuse_overwriting, write_json
from overhaul.cli._plan_report import Result, parameters, write_report
from overhaul.cli._record_options import add_record_options, read
from overhaul.data import Records
from overhaul.data._fitting import CHOICES
from overhaul.data._planning import Costs, plan


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "plan",
        help="find the best replacement age from failure records",
        description="Fit a lifetime law to failure records, and find the age at which replacement costs least.",
        usage="%(prog)s RECORDS --preventive-cost X --failure-cost Y [options]",
    )
    add = parser.add_argument
    add("records", metavar="RECORDS", help="delimited text or a workbook")
    add("--preventive-cost", metavar="X", type=_positive, required=True, help="the cost of a planned replacement")
    add("--failure-cost", metavar="Y", type=_positive, required=True, help="the whole cost of a failure and its repair")
    add(
        "--discount-rate",
        metavar="R",
        type=_not_negative,
        default=0.0,
        help="continuous, per unit of the records' time",
    )
    add(
        "--family",
        metavar="F",
        type=str.lower,
        choices=CHOICES,
        default="weibull",
        help="%(choices)s (default: weibull)",
    )
    add("--by", metavar="COLUMN", help="make a plan for each value of this column")
    add("--plot", metavar="FILE", help="draw the fit and the cost curve in a .png, .svg or .pdf file")
    add_output_options(parser)
    add_record_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    refuse_overwriting(arguments.output, arguments.records)
    if arguments.plot is not None:
        check_plot_target(arguments.plot, arguments.records, arguments.output)
    costs = Costs(arguments.preventive_cost, arguments.failure_cost, arguments.discount_rate)
    records = read(arguments.records, arguments, group_column=arguments.by)
    if arguments.by is None:
        results = [Result(None, records, plan(records, costs, arguments.family))]
    else:
        results = [_plan_group(label, group, costs, arguments.family) for label, group in records.groups().items()]

    if arguments.plot is not None:
        save_plan_figure(arguments.plot, costs, results)
    with destination(arguments.output) as file:
        if arguments.json:
            write_json([_as_json(result) for result in results], file)
        else:
            write_report(arguments.records, records, costs, results, file)
    if arguments.json:
        for note in records.notes:
            complain(f"note: {note}")
    failed = [result for result in results if result.message]
    if arguments.json or arguments.output:
        for result in failed:
            complain(result.message if result.group is None else f"group {quote(result.group)}: {result.message}")
    return 1 if failed else 0


def _plan_group(label: str, records: Records, costs: Costs, family: str) -> Result:
    try:
        return Result(label, records, plan(records, costs, family))
    except ValueError as error:
        return Result(label, records, None, str(error))


def _as_json(result: Result) -> dict[str, Any]:
    found = result.plan
    return {
        "group": result.group,
        "units": result.records.units,
        "failures": result.records.failures,
        "family": found and found.fit.family,
        "parameters": found and parameters(found.fit),
        "log_likelihood": found and found.fit.log_likelihood,
        "age": found and found.age,
        "age_interval": found and found.age_interval,
        "cost_rate": found and found.cost_rate,
        "baseline": found and found.baseline,
        "status": found.status if found else "invalid",
    } | ({"message": result.message} if result.message else {})


def _not_negative(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be a plain number, such as 1200 or 0.04, not {text!r}") from None
    if not 0 <= value < math.inf:
        raise argparse.ArgumentTypeError(f"must be finite and not negative, not {text}")
    return value


def _positive(text: str) -> float:
    if (value := _not_negative(text)) == 0:
        raise argparse.ArgumentTypeError(f"must be positive, not {text}")
    return value
