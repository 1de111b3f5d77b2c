"""`overhaul fit`: the lifetime law behind a file of failure records, with its bounds."""

import argparse

from overhaul._files import quote
from overhaul._planning import life, life_cautions, reading_cautions
from overhaul.cli._fit_report import report
from overhaul.cli._fit_result import Result
from overhaul.cli._help import Parser, described
from overhaul.cli._kinds import add_kind_option, by_kind
from overhaul.cli._law_options import Choice, add_law_options, law_choice
from overhaul.cli._on_records import checked_outputs, deliver, groups, refusal
from overhaul.cli._output import add_output_options, typed
from overhaul.cli._record_options import add_record_options, add_records_argument, read
from overhaul.cli._wear_options import add_wear_options
from overhaul.fitting import Records
from overhaul.fitting._internal import CONFIDENCE


def add_parser(subparsers: "argparse._SubParsersAction[Parser]") -> None:
    parser = subparsers.add_parser(
        "fit",
        help="find how long units last, from failure records alone",
        description=described(
            "Fit a law, which is a probability distribution such as Weibull's, to failure records. The report has its "
            "parameters, the mean life, and B10, the age by which a tenth of units fail, each with its bounds:",
            "fit pumps.csv",
        ),
        usage="%(prog)s RECORDS [options]",
    )
    add = parser.add_argument
    add_records_argument(parser)
    add_kind_option(parser)
    add("--confidence", metavar="C", type=typed(_confidence), default=0.95, help="of the bounds (default: 95%%)")
    add("--by", metavar="COLUMN", help="fit a law for each value of this column")
    add("--plot", metavar="FILE", help="draw the probability plot in a .png, .svg or .pdf file")
    add_output_options(parser)
    add_law_options(parser)
    add_wear_options(parser, with_costs=False)
    add_record_options(parser)
    parser.set_defaults(run=by_kind(parser, "fit", run))


def _confidence(text: str) -> float:
    try:
        return CONFIDENCE.check_scalar("it", float(text.removesuffix("%")) / (100 if text.endswith("%") else 1))
    except ValueError:
        raise ValueError(f"give a chance from 1% to 99.9999%, such as 0.9 or 90%, not {quote(text)}") from None


def run(arguments: argparse.Namespace) -> int:
    form = checked_outputs(arguments)
    records = read(arguments.records, arguments, group_column=arguments.by)
    choice = law_choice(arguments, records)
    results = [_result(label, group, choice, arguments.confidence, records) for label, group in groups(records)]

    if arguments.plot is not None:
        from overhaul.cli._figures import save_fit_figure

        fits = [(result, result.life.fitted) for result in results if result.life and result.life.fitted]
        save_fit_figure(arguments.plot, fits, arguments.confidence)
    return deliver(results, report(arguments.records, records, results), records, form, arguments.output)


def _result(label: str | None, records: Records, choice: Choice, confidence: float, whole: Records) -> Result:
    try:
        found = life(records, *choice, confidence)
    except ValueError as error:
        return Result(label, records, confidence, None, reading_cautions(records), refusal(error, label, records))
    return Result(label, records, confidence, found, life_cautions(records, found, whole.failures < whole.units))
