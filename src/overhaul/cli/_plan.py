"""`overhaul plan`: the best replacement age from a file of failure records. `_kinds` hands over the other kinds."""

import argparse

from overhaul._files import Rate, money, option, rate, shared_currency
from overhaul._planning import Costs, plan, plan_cautions, reading_cautions
from overhaul.cli._help import Parser, described
from overhaul.cli._kinds import add_kind_option, by_kind
from overhaul.cli._law_options import Choice, add_law_options, law_choice
from overhaul.cli._on_records import checked_outputs, deliver, groups, refusal
from overhaul.cli._output import (
    add_output_options,
    typed,
)
from overhaul.cli._plan_report import report
from overhaul.cli._plan_result import Result
from overhaul.cli._record_options import add_record_options, add_records_argument, read
from overhaul.cli._wear_options import add_wear_options
from overhaul.fitting import Records


def add_parser(subparsers: "argparse._SubParsersAction[Parser]") -> None:
    parser = subparsers.add_parser(
        "plan",
        help="find when to replace, from failure records and two costs",
        description=described(
            "Find the age at which it costs least to replace a unit, from a file of failure records and two costs:",
            "plan pumps.csv --preventive-cost 1200 --failure-cost 9000",
        ),
        usage="%(prog)s RECORDS --preventive-cost X --failure-cost Y [options]",
    )
    add_cost_options(parser)
    add = parser.add_argument
    add_kind_option(parser)
    add("--by", metavar="COLUMN", help="make a plan for each value of this column")
    add("--plot", metavar="FILE", help="draw the fit and the cost curve in a .png, .svg or .pdf file")
    add_output_options(parser)
    add_law_options(parser)
    group = parser.add_argument_group("other costs", "Neither goes with --kind readings.")
    add_discount_option(group)
    add = group.add_argument
    add("--overhaul-cost", metavar="Z", type=typed(money), help="with --kind repairs, the cost of an overhaul")
    add_wear_options(parser, with_costs=True)
    add_record_options(parser)
    parser.set_defaults(run=by_kind(parser, "plan", run))


def add_cost_options(parser: argparse.ArgumentParser) -> None:
    """The records, and the two costs."""
    add = parser.add_argument
    add_records_argument(parser)
    add("--preventive-cost", metavar="X", type=typed(money), required=True, help="the cost of a planned replacement")
    add(
        "--failure-cost",
        metavar="Y",
        type=typed(money),
        required=True,
        help="the whole cost of a failure, with the new unit or the repair",
    )


def add_discount_option(group: "argparse._ArgumentGroup") -> None:
    group.add_argument(
        "--discount-rate",
        metavar="R",
        type=typed(rate),
        default=Rate(0.0),
        help="for lives, such as 5%%/year; a plain number is continuous, per unit of the records' time",
    )


def run(arguments: argparse.Namespace) -> int:
    form = checked_outputs(arguments)
    currency = shared_currency(arguments.preventive_cost, arguments.failure_cost)
    records = read(arguments.records, arguments, group_column=arguments.by)
    refuse_durations(records, arguments)
    discount = arguments.discount_rate.per(records.time_unit)
    costs = Costs(arguments.preventive_cost.amount, arguments.failure_cost.amount, discount)
    choice = law_choice(arguments, records)
    results = [plan_result(label, group, costs, choice, records) for label, group in groups(records)]

    if arguments.plot is not None:
        from overhaul.cli._figures import save_plan_figure

        save_plan_figure(arguments.plot, results)
    lines = report(arguments.records, records, results, currency, arguments.discount_rate)
    return deliver(results, lines, records, form, arguments.output, currency.currency)


def refuse_durations(records: Records, arguments: argparse.Namespace) -> None:
    """The reader takes a lone column of repair times, since a law may be fitted to them. They give no plan."""
    for kind, text, _ in records._doubts if arguments.time_column is None and records.unit is None else ():
        if kind == "not_lives":
            hint = f"Only if these are lives, give {option('kind', 'lives')}"
            raise ValueError(f"{arguments.records}: {text[0].lower()}{text[1:]} {hint}")


def plan_result(label: str | None, records: Records, costs: Costs, choice: Choice, whole: Records) -> Result:
    try:
        found = plan(records, costs, *choice)
    except ValueError as error:
        return Result(label, records, costs, None, reading_cautions(records), refusal(error, label, records))
    return Result(label, records, costs, found, plan_cautions(records, found, costs, whole.failures < whole.units))
