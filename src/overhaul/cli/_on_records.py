"""What the commands on records share: a result for each group, and its way to a report, to JSON or to a sheet."""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Protocol

from overhaul._core import counted
from overhaul._files import Doubt, Readings, RepairLog, figure, quote
from overhaul._planning import FittedLaw, failures_by_mode, plain_notes
from overhaul.cli._output import complain, destination, output_format, refuse_overwriting, write_json
from overhaul.cli._report import Line, write_report
from overhaul.cli._writers import write_rows
from overhaul.fitting import Records


class Outcome(Protocol):
    """What a command found for one group."""

    @property
    def group(self) -> str | None: ...
    @property
    def records(self) -> Records | RepairLog | Readings: ...
    @property
    def cautions(self) -> Sequence[Doubt]: ...
    @property
    def message(self) -> str: ...
    def as_json(self) -> dict[str, Any]: ...


class PolicyResult:
    """What the results for a log and for readings share."""

    records: Any
    plan: Any
    refusal: str

    @property
    def message(self) -> str:
        if self.plan and self.plan.best.status == "not_converged":
            return "the search for the best policy did not converge"
        return self.refusal

    def time(self, value: float) -> str:
        return f"{figure(value)} {self.records.time_unit or ''}".rstrip()


def checked_outputs(arguments: argparse.Namespace) -> str:
    """The form of the output, once it is known that the files can be written."""
    refuse_overwriting(arguments.output, arguments.records)
    if arguments.plot is not None:
        from overhaul.cli._figures import check_plot_target

        check_plot_target(arguments.plot, arguments.records, arguments.output)
    return output_format(arguments)


def groups(records: Records) -> Iterable[tuple[str | None, Records]]:
    return [(None, records)] if records.group is None else records.groups().items()


def refusal(error: ValueError, group: str | None, records: Records) -> str:
    """Why a group has no fit. If the records are not in groups, that is the command's error."""
    text = str(error)
    if not records.failures:
        text = text.partition("; with a known shape")[0] + "; if the Weibull shape is known, overhaul fit with "
        text += (
            "--fixed shape=X" + " and no --covariate" * bool(records.covariates) + " gives a lower bound on the life"
        )
    if group is None:
        raise ValueError(text) from None
    return text


def deliver(
    results: Sequence[Outcome],
    report: Iterable[Line],
    records: Records | RepairLog | Readings,
    form: str,
    output: str | None,
    currency: str = "",
) -> int:
    """Write the results, and return the exit code."""
    if output and form == "xlsx":
        from overhaul.cli._workbook_records import write_results

        found = [result.as_json() for result in results]
        write_results(output, report, found, list(map(_as_row, found)), currency)
    else:
        with destination(output) as file:
            if form == "json":
                write_json([result.as_json() for result in results], file)
            elif form:
                write_rows(form, [_as_row(result.as_json()) for result in results], file)
            else:
                write_report(report, file)
    for note in records.notes if form else ():
        complain(f"note: {note}")
    failed = [result for result in results if result.message]
    for result in failed if form or output else ():
        complain(result.message if result.group is None else f"group {quote(result.group)}: {result.message}")
    return 1 if failed else 0


def records_lines(path: str, records: Records) -> Iterator[Line]:
    yield Line("Records", f"{path}: {records}")
    yield from (Line("", note) for note in plain_notes(records))


def group_lines(result: Outcome, lack: str, body: Iterable[Line]) -> Iterator[Line]:
    """`lack` labels the message that takes the place of the `body`."""
    yield Line()
    if result.group is not None:
        size = ", ".join(counted(number, name.removesuffix("s")) for name, number in _sizes(result).items())
        yield Line("Group", f"{result.group or '(blank)'}: {size}", "bold")
    yield from [Line(lack, result.message[0].upper() + result.message[1:] + ".", "red")] if result.message else body
    yield from (Line("Caution", caution.text, "yellow") for caution in result.cautions)


def not_yet(cautions: Sequence[Doubt]) -> str:
    """The start of the advice, if any caution is serious."""
    reasons = [caution.gravely for caution in cautions if caution.gravely]
    return f"Do not act on this yet: {'; and '.join(reasons)}." if reasons else ""


def _sizes(result: Outcome) -> dict[str, int]:
    records = result.records
    rows = {"readings": len(records.level)} if isinstance(records, Readings) else {"failures": records.failures}
    return {"units": records.units, **rows}


def head(result: Outcome) -> dict[str, Any]:
    return {"group": result.group, **_sizes(result)}


def cautions_as_json(result: Outcome) -> list[dict[str, str]]:
    return [{"kind": caution.kind, "text": caution.text} for caution in result.cautions]


def law_details(records: Records, fitted: FittedLaw) -> dict[str, Any]:
    """The keys that only some laws have."""
    fit = fitted.fit
    modes = [
        {"mode": mode, "family": family, "failures": failures, "share": failures / max(records.failures, 1)}
        for (mode, failures), family in zip(failures_by_mode(records, fit).items(), fitted.families, strict=False)
    ]
    found = {"fixed": list(fitted.fixed), "coefficients": fit.coefficients, "at": fitted.covariates, "modes": modes}
    return {key: value for key, value in found.items() if value}


def tail(result: Outcome) -> dict[str, Any]:
    found = {"skipped": result.records.skipped, "message": result.message}
    return {key: value for key, value in found.items() if value}


def _as_row(found: dict[str, Any]) -> dict[str, Any]:
    """The same with no nesting, for a spreadsheet."""

    def column(name: str) -> str:  # a covariate may be named like a key
        return f"coefficient.{name}" if name in found.get("coefficients", ()) else name

    def ends(name: str, interval: Any) -> dict[str, Any]:
        return dict(zip((f"{name}_low", f"{name}_high"), interval or (None, None), strict=True))

    row: dict[str, Any] = {}
    for key, value in found.items():
        if key == "parameters":
            for name, number in (value or {}).items():
                row[column(name)] = number
                row |= ends(column(name), found["intervals"].get(name)) if found.get("intervals") else {}
        elif key.endswith("_interval"):
            row |= ends(key.removesuffix("_interval"), value)
        elif key == "policy":
            row |= value or {}
        elif key in ("at", "breakdown", "compared_with"):
            row |= {f"{key}.{name}": each for name, each in (value or {}).items()}
        elif key == "cautions":
            row[key] = " ".join(caution["text"] for caution in value)
        elif key not in ("families", "skipped", "intervals", "fixed", "coefficients", "modes", "fleet"):
            row[key] = value
    return row
