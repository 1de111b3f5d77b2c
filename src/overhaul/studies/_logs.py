"""A life that a study fits to a repair log, together with the effect or the ratio that goes with it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from overhaul._core import PROBABILITY
from overhaul._files import Doubt, RepairLog, read_log, spelled_for
from overhaul._planning import Process, described, fit_log, no_trend, process_cautions, shows_overhauls
from overhaul.fitting._internal import REPAIR_FAMILIES
from overhaul.models import ImperfectRepair, MinimalRepair, PartialRepair, PeriodicOverhaul
from overhaul.models._internal import Model
from overhaul.studies._fitted import reader_keywords, records_path
from overhaul.studies._values import as_number, as_word

_FITTED = {
    MinimalRepair: None,
    PartialRepair: "repair_effect",
    PeriodicOverhaul: "overhaul_effect",
    ImperfectRepair: "life_ratio",
}
"""The argument that each model takes from a log, beside its life."""


class FittedLog(NamedTuple):
    path: Path
    log: RepairLog
    process: Process
    settings: dict[str, float]
    """The argument that was estimated with the life."""
    notes: list[str]
    cautions: list[Doubt]


def fit_repair_log(
    name: str, law: Mapping[str, Any], folder: Path, model: type[Model], study: Mapping[str, Any]
) -> FittedLog:
    """An effect that the study gives is held in the fit, since the life that suits a log depends on it."""
    if name != "life" or model not in _FITTED:
        models = ", ".join(each.__name__ for each in _FITTED)
        raise ValueError(f"{name} cannot be fitted to a repair log, which gives the whole life of one of {models}")
    keywords = reader_keywords(name, law, read_log, ["records", "kind", "family"])
    family = as_word(f"{name}.family", law.get("family", "weibull"), REPAIR_FAMILIES)
    argument, path = _FITTED[model], records_path(name, law, folder)
    fixed = {}
    if argument and study.get(argument) is not None:
        if argument == "life_ratio":
            raise ValueError("life_ratio is fitted to the log together with life, so leave it out")
        fixed[argument] = PROBABILITY.check_scalar(argument, as_number(argument, study[argument]))
    with spelled_for("study"):
        try:
            log = read_log(path, **keywords)
            effects = {"repair_effect": 0, "overhaul_effect": None if shows_overhauls(log) else 1}
            options: dict[str, Any] = effects | ({argument: None} if argument else {}) | fixed
            fit = fit_log(log, family, **({"process": "geometric"} if argument == "life_ratio" else options))
            process = described(fit, fixed, only=[argument])
        except ValueError as error:
            cure = f"; if you know {argument}, give it in the study" * (
                f"estimate {argument}" in str(error) and argument != "life_ratio"
            )
            raise ValueError(f"{name}.records: {str(error).partition('; fix it')[0]}{cure}") from None
        cautions = [*process_cautions(log, process), *_trend(process), *_left_out(log, process, model)]
    settings = {argument: getattr(process.fit, argument)} if argument and argument not in fixed else {}
    return FittedLog(path, log, process, settings, [*log.notes, *_notes(process, argument)], cautions)


def _notes(process: Process, argument: str | None) -> list[str]:
    if argument not in process.parameters:
        return []
    value, interval = process.parameters[argument]
    if argument not in process.fit.parameters:
        return [f"life was fitted with {argument} held at {value:g}."]
    doubt = f" (95% interval {interval[0]:.3g} to {interval[1]:.3g})" if interval else ""
    return [f"{argument} is fitted with it: {value:.3g}{doubt}."]


def _trend(process: Process) -> list[Doubt]:
    if process.shows_wear:
        return []
    clause = no_trend(process)
    text = f"{clause[0].upper()}{clause[1:]}, so it gives no ground for planned work. Any wear in the fit may be luck."
    return [Doubt("no_trend", text, "the log does not show that units wear")]


def _left_out(log: RepairLog, process: Process, model: type[Model]) -> list[Doubt]:
    """Whether the log contradicts a model whose repairs take back nothing."""
    if model not in (MinimalRepair, PeriodicOverhaul):
        return []
    try:
        free = fit_log(log, process.fit.family, repair_effect=None, overhaul_effect=None if shows_overhauls(log) else 1)
    except ValueError:
        return []
    if not described(free, {}, only=["repair_effect"]).repairs_help:
        return []
    cure = 'Use model = "PartialRepair".' if model is MinimalRepair else "The answer is therefore approximate."
    text = f"A repair takes back about {free.repair_effect:.0%} of the age gained since the last event, but"
    return [Doubt("effect_left_out", f"{text} {model.__name__} has repairs that take back none. {cure}")]
