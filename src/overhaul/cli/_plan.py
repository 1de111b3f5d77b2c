"""`overhaul plan`: the best replacement age from a file of failure records."""

import argparse
from collections.abc import Callable

from overhaul._files import Rate, money, option, quote, rate, shared_currency
from overhaul._planning import Costs, plan, plan_cautions, reading_cautions
from overhaul.cli._output import (
    add_output_options,
    complain,
    destination,
    output_format,
    refuse_overwriting,
    write_json,
)
from overhaul.cli._plan_report import report
from overhaul.cli._plan_result import Result
from overhaul.cli._record_options import add_record_options, read
from overhaul.cli._report import write_report
from overhaul.cli._writers import write_rows
from overhaul.fitting import Records
from overhaul.fitting._internal import CHOICES


def add_parser(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = subparsers.add_parser(
        "plan",
        help="find the best replacement age from failure records",
        description="Fit a lifetime law to failure records, and find the age at which replacement costs least.",
        usage="%(prog)s RECORDS --preventive-cost X --failure-cost Y [options]",
    )
    add = parser.add_argument
    add("records", metavar="RECORDS", help="delimited text, a workbook or a Parquet file")
    add("--preventive-cost", metavar="X", type=_typed(money), required=True, help="the cost of a planned replacement")
    add(
        "--failure-cost",
        metavar="Y",
        type=_typed(money),
        required=True,
        help="the whole cost of a failure and its repair",
    )
    add(
        "--discount-rate",
        metavar="R",
        type=_typed(rate),
        default=Rate(0.0),
        help="such as 5%%/year; a plain number is continuous, per unit of the records' time",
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


def _typed(read: Callable[[str], object]) -> Callable[[str], object]:
    """Argparse shows the message of no other error than its own."""

    def checked(text: str) -> object:
        try:
            return read(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return checked


def run(arguments: argparse.Namespace) -> int:
    refuse_overwriting(arguments.output, arguments.records)
    if arguments.plot is not None:
        from overhaul.cli._figures import check_plot_target

        check_plot_target(arguments.plot, arguments.records, arguments.output)
    form = output_format(arguments)
    currency = shared_currency(arguments.preventive_cost, arguments.failure_cost)
    records = read(arguments.records, arguments, group_column=arguments.by)
    _refuse_durations(records, arguments)
    discount = arguments.discount_rate.per(records.time_unit)
    costs = Costs(arguments.preventive_cost.amount, arguments.failure_cost.amount, discount)
    groups = {None: records}.items() if arguments.by is None else records.groups().items()
    results = [_result(label, group, costs, arguments.family, records) for label, group in groups]

    if arguments.plot is not None:
        from overhaul.cli._figures import save_plan_figure

        save_plan_figure(arguments.plot, results)
    with destination(arguments.output) as file:
        if form == "json":
            write_json([result.as_json() for result in results], file)
        elif form:
            write_rows(form, [result.as_row() for result in results], file)
        else:
            write_report(report(arguments.records, records, results, currency, arguments.discount_rate), file)
    for note in records.notes if form else ():
        complain(f"note: {note}")
    failed = [result for result in results if result.message]
    for result in failed if form or arguments.output else ():
        complain(result.message if result.group is None else f"group {quote(result.group)}: {result.message}")
    return 1 if failed else 0


def _refuse_durations(records: Records, arguments: argparse.Namespace) -> None:
    """The reader takes a lone column of repair times, since a law may be fitted to them. They give no plan."""
    for kind, text, _ in records._doubts if arguments.time_column is None and records.unit is None else ():
        if kind == "not_lives":
            hint = f"Only if these are lives, give {option('kind', 'lives')}"
            raise ValueError(f"{arguments.records}: {text[0].lower()}{text[1:]} {hint}")


def _result(label: str | None, records: Records, costs: Costs, family: str, whole: Records) -> Result:
    try:
        found = plan(records, costs, family)
    except ValueError as error:
        if label is None:
            raise
        return Result(label, records, costs, None, reading_cautions(records), str(error))
    return Result(label, records, costs, found, plan_cautions(records, found, costs, whole.failures < whole.units))
