"""`overhaul fit` and `overhaul plan` with `--kind repairs`."""

import argparse
from collections.abc import Iterable

from overhaul._core import PROBABILITY
from overhaul._files import RepairLog, again_with, option, read_log, shared_currency
from overhaul._planning import (
    EFFECTS,
    RepairCosts,
    process,
    process_cautions,
    repair_plan,
    repair_plan_cautions,
)
from overhaul.cli._law_options import fixed_values
from overhaul.cli._log_report import fit_report, plan_report
from overhaul.cli._log_result import FitResult, PlanResult
from overhaul.cli._on_records import checked_outputs, deliver
from overhaul.cli._record_options import reader_options
from overhaul.fitting._internal import REPAIR_FAMILIES


def fit(arguments: argparse.Namespace) -> int:
    form, fixed = checked_outputs(arguments), _fixed(arguments)
    log = read_log(arguments.records, **reader_options(arguments, "repairs"))

    def result(label: str | None, part: RepairLog) -> FitResult:
        try:
            found = process(part, arguments.family, fixed, confidence=arguments.confidence)
        except ValueError as error:
            return FitResult(label, part, arguments.confidence, None, part.doubts, _refusal(error, label, arguments))
        return FitResult(label, part, arguments.confidence, found, list(process_cautions(part, found)))

    results = [result(label, part) for label, part in _groups(log)]
    if arguments.plot is not None:
        from overhaul.cli._log_figures import save_fit_figure

        save_fit_figure(arguments.plot, results)
    return deliver(results, fit_report(arguments.records, log, results), log, form, arguments.output)


def plan(arguments: argparse.Namespace) -> int:
    form, fixed = checked_outputs(arguments), _fixed(arguments)
    replacement, repair, overhaul = arguments.preventive_cost, arguments.failure_cost, arguments.overhaul_cost
    currency = shared_currency(*filter(None, (repair, overhaul, replacement)))
    costs = RepairCosts(replacement.amount, repair.amount, overhaul and overhaul.amount)
    if overhaul and fixed.get("repair_effect"):
        raise ValueError("--overhaul-cost plans for repairs that take back nothing; leave out --fixed repair_effect")
    log = read_log(arguments.records, **reader_options(arguments, "repairs"))

    def result(label: str | None, part: RepairLog) -> PlanResult:
        try:
            found = repair_plan(part, process(part, arguments.family, fixed, bool(overhaul)), costs)
        except ValueError as error:
            return PlanResult(label, part, costs, None, part.doubts, _refusal(error, label, arguments))
        return PlanResult(label, part, costs, found, repair_plan_cautions(part, found))

    results = [result(label, part) for label, part in _groups(log)]
    if arguments.plot is not None:
        from overhaul.cli._log_figures import save_plan_figure

        save_plan_figure(arguments.plot, results)
    lines = plan_report(arguments.records, log, results, currency)
    return deliver(results, lines, log, form, arguments.output, currency.currency)


def _fixed(arguments: argparse.Namespace) -> dict[str, float]:
    if arguments.family not in REPAIR_FAMILIES:
        raise ValueError(
            f"--family {arguments.family} does not apply to a log; give one of {', '.join(REPAIR_FAMILIES)}"
        )
    return dict(fixed_values(arguments.fixed, dict.fromkeys(EFFECTS, PROBABILITY), "--fixed: a log has no effect"))


def _groups(log: RepairLog) -> Iterable[tuple[str | None, RepairLog]]:
    return [(None, log)] if log.labels is None else log.groups().items()


def _refusal(error: ValueError, group: str | None, arguments: argparse.Namespace) -> str:
    """Why a group has no fit. If the log is not in groups, that is the command's error."""
    text = str(error).partition("; fix it")[0]
    if "estimate overhaul_effect" in text:
        known = option("fixed", "overhaul_effect=0.8")
        text += "; if you know the share of age that an overhaul takes back, say 80%, "
        text += again_with(known) if group is None else f"give {known}"
    if group is None:
        raise ValueError(f"{arguments.records}: {text}") from None
    return text
