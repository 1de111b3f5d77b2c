"""`overhaul forecast`: from failure records to a list of work, and what the coming periods will bring."""

import argparse
import math
import re
import sys
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from overhaul._core import Array
from overhaul._files import (
    Doubt,
    InService,
    LogError,
    Money,
    RegisterOptions,
    follows_calendar,
    length,
    money,
    naming,
    one_date,
    option,
    read_register,
    shared_currency,
    units_in_service,
)
from overhaul._planning import Costs, refuse_impossible_ages, work_cautions, work_list
from overhaul.cli._forecast_report import report
from overhaul.cli._forecast_result import Forecast
from overhaul.cli._help import Parser, described
from overhaul.cli._law_options import Choice, add_law_options, law_choice
from overhaul.cli._on_records import checked_outputs
from overhaul.cli._output import add_output_options, complain, destination, refuse_overwriting, typed, write_json
from overhaul.cli._plan import add_cost_options, add_discount_option, plan_result, refuse_durations
from overhaul.cli._progress import progress_bar
from overhaul.cli._record_options import add_record_options, read
from overhaul.cli._report import write_report
from overhaul.cli._writers import write_rows
from overhaul.fitting import Records
from overhaul.service._internal import MOST_PERIODS

_OF_A_REGISTER = ("tag_column", "age_column", "register_sheet")


def add_parser(subparsers: "argparse._SubParsersAction[Parser]") -> None:
    parser = subparsers.add_parser(
        "forecast",
        help="list the units that are due, and forecast failures, work, cost and spares",
        description=described(
            "Make a plan from failure records, list the units in service by when they are due, and forecast each "
            "period's failures, planned replacements, cost and spares:",
            "forecast pumps.csv --preventive-cost 1200 --failure-cost 9000 --horizon 1y --period 3mo",
        ),
        usage="%(prog)s RECORDS --preventive-cost X --failure-cost Y --horizon T --period T [options]",
    )
    add_cost_options(parser)
    add = parser.add_argument
    time: dict[str, Any] = {"metavar": "T", "type": typed(length), "required": True}
    add("--horizon", **time, help="how far ahead to look, in the records' unit or as in '10 years'")
    add("--period", **time, help=f"the length of a period; the horizon is 1 to {MOST_PERIODS:,} of them")
    add(
        "--budget",
        metavar="X",
        type=typed(_budget),
        nargs="+",
        action="extend",
        help="the most to spend on planned replacements of the present units: one amount for every period, or one each",
    )
    add("--start", metavar="DATE", help="the date on which the units have their ages (default: that of --as-of)")
    add("--kind", choices=["lives"], type=str.lower, help="read each row as a life, whatever it looks like")
    add("--plot", metavar="FILE", help="draw the periods in a .png, .svg or .pdf file")
    add_output_options(parser)
    without = "Without one, the units are those that the records show as still running."
    add = parser.add_argument_group("a register of the units in service", without).add_argument
    add("--register", metavar="FILE", help="the units in service, each with its age or its date of installation")
    add("--tag-column", metavar="COLUMN", help="the register's column that names the units")
    add("--age-column", metavar="COLUMN", help="the register's column of ages, or of dates of installation")
    add("--register-sheet", metavar="NAME", help="the register's sheet, by name or by number from 1")
    add_law_options(parser)
    add_discount_option(parser.add_argument_group("discounting", "Without it, later costs count in full."))
    add_record_options(parser, only_lives=True)
    parser.set_defaults(run=run)


def _budget(text: str) -> Money:
    """Unlike a cost, it may be nothing."""
    if re.match(r"[-−]|inf", text):
        raise ValueError(f"must be 0 or more, and finite, not {text}")
    return Money(0.0) if re.fullmatch(r"[$€£₩¥]?0+(?:[.,]0*)? ?[$€£₩¥]?", text.strip()) else money(text)


def run(arguments: argparse.Namespace) -> int:
    form = _checked_outputs(arguments)
    currency = shared_currency(arguments.preventive_cost, arguments.failure_cost)
    for amount in arguments.budget or ():
        currency = shared_currency(currency._replace(text=""), amount)
    with progress_bar(sys.stderr.isatty()) as progress:
        progress("Reading", 0)
        records = _records(arguments)
        edges = _edges(arguments, records.time_unit)
        budget = _budgets(arguments.budget, len(edges) - 1)
        discount = arguments.discount_rate.per(records.time_unit)
        costs = Costs(arguments.preventive_cost.amount, arguments.failure_cost.amount, discount)
        choice = law_choice(arguments, records)
        units = _units(arguments, records, choice)
        progress("Fitting", 0)
        result = plan_result(None, records, costs, choice, records)
        if (plan := result.plan) is None or result.message:
            raise ValueError(result.message)
        with naming(arguments.register or arguments.records):
            refuse_impossible_ages(plan.fit, units)
        work = work_list(plan.fit, costs, units, edges, budget, progress)
    result = replace(result, cautions=[*result.cautions, *work_cautions(records, work), *_joined(arguments, edges)])
    found = Forecast(result, plan, work, currency, arguments)
    if arguments.plot is not None:
        from overhaul.cli._forecast_figures import save_forecast_figure

        save_forecast_figure(arguments.plot, found)
    _deliver(found, form, arguments.output)
    return 0


def _checked_outputs(arguments: argparse.Namespace) -> str:
    form = checked_outputs(arguments)
    if arguments.register is not None:
        refuse_overwriting(arguments.output, arguments.register)
        refuse_overwriting(arguments.plot, arguments.register)
    elif given := [name for name in _OF_A_REGISTER if getattr(arguments, name) is not None]:
        raise ValueError(f"{option(given[0])} is about a register, so it needs {option('register')}")
    return form


def _records(arguments: argparse.Namespace) -> Records:
    try:
        records = read(arguments.records, arguments, group_column=None)
    except LogError as error:
        raise ValueError(f"{error}. A forecast needs lives; overhaul plan reads logs and readings") from None
    except ValueError as error:
        if f"leave out {option('as_of')}" not in str(error):
            raise
        raise ValueError(f"{error}. For the date on which the forecast starts, give {option('start')}") from None
    refuse_durations(records, arguments)
    return records


def _edges(arguments: argparse.Namespace, unit: str | None) -> Array:
    """The start of each period, and the end of the last, which without a budget may be shorter."""
    horizon, period = (getattr(arguments, name).within(unit, name) for name in ("horizon", "period"))
    number = horizon / period
    start = f"{option('horizon', arguments.horizon.text)} is {number:,.6g} of {option('period', arguments.period.text)}"
    if number > MOST_PERIODS * (1 + 1e-9):
        raise ValueError(f"{start}, and a forecast takes up to {MOST_PERIODS:,} periods")
    if abs(number - round(number)) < 1e-9 * number:
        return np.asarray(period * np.arange(round(number) + 1.0))
    if number < 1 or arguments.budget:
        whole = f"{max(math.ceil(number), 1) * arguments.period.number:.12g} {arguments.period.unit or ''}".strip()
        need = "give at least one period" if number < 1 else "a budget needs a whole number of periods"
        raise ValueError(f"{start}; {need}, as with {option('horizon', whole)}")
    return np.append(period * np.arange(math.ceil(number)), horizon)


def _budgets(amounts: list[Money] | None, periods: int) -> Array | None:
    if amounts and len(amounts) not in (1, periods):
        raise ValueError(f"--budget has {len(amounts)} amounts; give one, or one for each of the {periods:,} periods")
    return np.resize([each.amount for each in amounts], periods) if amounts else None


def _joined(arguments: argparse.Namespace, edges: Array) -> Iterator[Doubt]:
    """100,200,300 is one amount, but may have been meant as three."""
    first, *others = arguments.budget or [Money(0.0)]
    if not others and re.fullmatch(rf"\D*[1-9]\d\d(?:,[1-9]\d\d){{{len(edges) - 2}}}", first.text) and len(edges) > 2:
        yield Doubt(
            "joined_budgets",
            f"The budget {first.text} was read as one amount for every period. For one each, put spaces between them.",
        )


def _units(arguments: argparse.Namespace, records: Records, choice: Choice) -> InService:
    order = arguments.date_order
    as_of, start = (
        None if (x := getattr(arguments, name)) is None else one_date(name, x, order, opens=name == "start")
        for name in ("as_of", "start")
    )
    if arguments.register is not None:
        options = RegisterOptions(
            tag_column=arguments.tag_column,
            age_column=arguments.age_column,
            sheet=arguments.register_sheet,
            encoding=arguments.encoding,
            decimal=arguments.decimal,
            date_order=order,
            start=start or as_of,
            at=choice.at,
        )
        units = read_register(arguments.register, records, options)
    elif choice.at:
        raise ValueError("each unit in the records has its own covariates; --at is for a register that lacks one")
    else:
        with naming(arguments.records):
            units = units_in_service(records, as_of, order)
    if start is None or (units.start is not None and abs(units.start - start) <= 1):
        return replace(units, start=start or units.start)
    if units.start is not None:
        day = date.fromordinal(int(units.start))
        raise ValueError(f"the records give the ages on {day}; leave out --start, or give a --register of that date")
    if not follows_calendar(records):
        unit = f"{records.time_unit}, which need not follow the calendar" if records.time_unit else "no stated unit"
        cure = "leave it out" if records.time_unit else f"name the unit, as with {option('time_unit', 'years')}"
        raise ValueError(f"--start gives no dates, as the ages are in {unit}; {cure}")
    return replace(units, start=start)


def _deliver(found: Forecast, form: str, output: str | None) -> None:
    if output and form == "xlsx":
        from overhaul.cli._forecast_workbook import write_forecast

        with progress_bar(sys.stderr.isatty()) as progress:
            progress("Writing the workbook", 0)
            write_forecast(output, found)
    else:
        with destination(output) as file:
            if form == "json":
                write_json(found.as_json(), file)
            elif form:
                write_rows(form, found.unit_rows(), file)
            else:
                write_report(report(found, is_whole=output is not None), file)
    for note in (*found.result.records.notes, *found.unit_notes) if form else ():
        complain(f"note: {note}")
    for caution in found.result.cautions if form in ("csv", "tsv") else ():
        complain(f"caution: {caution.text}")
