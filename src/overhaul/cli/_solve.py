"""`overhaul solve`: the best policy for a study, or for each row of a table."""

import argparse
from typing import Any

import numpy as np

from overhaul._core import Optimum, collected_misses
from overhaul.cli._help import Parser, described
from overhaul.cli._output import (
    add_output_options,
    complain,
    destination,
    hinting,
    output_format,
    refuse_overwriting,
    write_json,
)
from overhaul.cli._record_options import add_file_options, file_options
from overhaul.cli._report import write_report
from overhaul.cli._solve_report import PUBLISHED, Answer, report, strategies
from overhaul.cli._solve_table import solve_table
from overhaul.cli._writers import write_rows
from overhaul.studies._internal import Study, load_study, model_classes, parts, solve


def add_parser(subparsers: "argparse._SubParsersAction[Parser]") -> None:
    parser = subparsers.add_parser(
        "solve",
        help="find the best policy for a study, or for each asset of a table",
        description=described(
            "Find the best policy for a study, which is a short TOML file that names a model and gives its arguments. "
            "The folder examples/ of the source has one for each model:",
            "solve examples/age-replacement.toml",
            f"The models are {', '.join(model_classes())}.",
        ),
        usage="%(prog)s STUDY [--table FLEET] [options]",
    )
    add = parser.add_argument
    add("study", metavar="STUDY", help="a TOML file with a model's name and its arguments")
    add("--table", metavar="FLEET", help="a row for each asset, with columns such as life.scale that override STUDY")
    add(
        "--keep",
        metavar="COLUMN",
        nargs="+",
        action="extend",
        default=[],
        help="columns to pass through, although they are named like settings",
    )
    add("--scheduler", metavar="ADDRESS", help="solve the table on a running Dask cluster")
    add("--plot", metavar="FILE", help="also save a picture, as .png, .svg or .pdf")
    add_output_options(parser)
    add_file_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    _check_flags(arguments)
    hint = "A study is a TOML file: give records to overhaul plan, and a table of assets with --table"
    with hinting(arguments.study, (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet"), hint):
        study = load_study(arguments.study)
    for source in filter(None, (arguments.study, arguments.table, *study.sources)):
        refuse_overwriting(arguments.output, source)
    if arguments.table is not None or output_format(arguments):
        for note in (*study.notes, *(caution.text for caution in study.cautions)):
            complain(f"note: {note}")
    if arguments.table is not None and study.settings.get("method") == "published":
        complain(f"note: {PUBLISHED}")
    return _solve_one(study, arguments) if arguments.table is None else solve_table(study, arguments)


def _check_flags(arguments: argparse.Namespace) -> None:
    if arguments.table is None:
        given = [name for name in ("scheduler", "keep") if getattr(arguments, name) not in (None, [])]
        if given := [*given, *file_options(arguments)]:
            raise ValueError(f"--{given[0]} needs --table")
    output_format(arguments)
    if arguments.plot is not None:
        from overhaul.cli._figures import check_plot_target

        check_plot_target(arguments.plot, arguments.study, arguments.table, arguments.output)


def _solve_one(study: Study, arguments: argparse.Namespace) -> int:
    try:
        with collected_misses() as doubts:
            model = study.build()
            result = solve(model, study.settings)
    except ValueError as error:
        raise ValueError(f"{arguments.study}: {error}") from None
    status = result.status if isinstance(result, Optimum) else "not_converged" if doubts else "optimal"
    answer, form = Answer(study, model, result, status, *doubts[:1]), output_format(arguments)
    _write(answer, form, arguments)
    if arguments.plot is not None:
        from overhaul.cli._figures import save_study_figure

        save_study_figure(arguments.plot, model, result, parts(study.settings, "policy"), study.time_unit)
    if status == "not_converged" and (form or arguments.output):
        complain(answer.why)
    return 1 if status == "not_converged" else 0


def _write(answer: Answer, form: str, arguments: argparse.Namespace) -> None:
    if form == "xlsx":
        from overhaul.cli._workbook_studies import write_study

        listed = _as_json(answer).get("strategies", [])
        write_study(arguments.output, answer.study, report(arguments.study, answer), _as_row(answer), listed)
        return
    with destination(arguments.output) as file:
        if form == "json":
            found = answer.what_if.as_json() if answer.what_if else {"inputs": [], "policy": []}
            write_json(_as_json(answer) | {"what_if": found}, file)
        elif form:
            write_rows(form, [_as_row(answer)], file)
        else:
            write_report(report(arguments.study, answer), file)


def _as_row(answer: Answer) -> dict[str, Any]:
    row = {key: value for key, value in _as_json(answer).items() if key not in ("strategies", "breakdown")}
    return row | {"cautions": " ".join(caution.text for caution in answer.cautions)}


def _as_json(answer: Answer) -> dict[str, Any]:
    """The results that a row of a table would have, and what more there is to say of one asset."""
    result = answer.result
    if isinstance(result, Optimum):
        found = {"value": result.value, "baseline": result.baseline, "error": result.error}
    else:
        listed = strategies(answer.study, result)
        found = {"value": listed[result.best]["mean"], "baseline": np.nan}
        found |= {"best": result.best, "dominant": result.dominant, "strategies": listed}
    return {
        "model": answer.study.model.__name__,
        **answer.policy,
        **found,
        **({} if answer.exact is None else {"exact_value": answer.exact_value}),
        **({"breakdown": answer.breakdown} if answer.breakdown else {}),
        "status": answer.status,
        "message": answer.why if answer.status == "not_converged" else "",
        "advice": answer.advice,
        "cautions": [{"kind": caution.kind, "text": caution.text} for caution in answer.cautions],
    }
