"""Wear that a study fits to readings, together with the arguments that go with it."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from overhaul._core import FINITE, POSITIVE
from overhaul._files import Doubt, Readings, per_unit, read_readings, spelled_for
from overhaul._planning import Scale, Wearing, scale_of, wearing, wearing_cautions
from overhaul.models import MeasuredWear, ShockInspection, StateDependentWear
from overhaul.models._internal import Model
from overhaul.studies._fitted import reader_keywords, records_path
from overhaul.studies._values import as_number, as_word


class _Use(NamedTuple):
    argument: str
    """The one that names the file."""
    processes: tuple[str, ...]
    reach: str
    """The argument that is the distance from new to failure."""


_USES = {
    MeasuredWear: _Use("wear", ("gamma", "shocks"), "failure_level"),
    ShockInspection: _Use("damage", ("shocks",), "initial_state"),
    StateDependentWear: _Use("wear_rate", ("state",), "initial_state"),
}
_LEVELS = ("failure_level", "new_level")


class FittedWear(NamedTuple):
    path: Path
    readings: Readings
    value: Any
    """That of the argument which names the file."""
    settings: dict[str, float]
    """The other arguments that come from the readings."""
    notes: list[str]
    cautions: list[Doubt]


def fit_readings(
    name: str, table: Mapping[str, Any], folder: Path, model: type[Model], study: Mapping[str, Any]
) -> FittedWear:
    """The levels in the table are in the file's own terms. The model's arguments are distances."""
    if (use := _USES.get(model)) is None or name != use.argument:
        uses = ", ".join(f"{each.argument} of {owner.__name__}" for owner, each in _USES.items())
        raise ValueError(f"{name} cannot be fitted to readings, which give one of: {uses}")
    keywords = reader_keywords(name, table, read_readings, ["records", "kind", "process", *_LEVELS])
    as_word(f"{name}.kind", table.get("kind", "readings"), ["readings"])
    process = as_word(f"{name}.process", table.get("process", use.processes[0]), use.processes)
    failure, new = (
        FINITE.check_scalar(f"{name}.{key}", as_number(f"{name}.{key}", table[key])) if key in table else None
        for key in _LEVELS
    )
    reach = study.get(use.reach)
    reach = None if reach is None else POSITIVE.check_scalar(use.reach, as_number(use.reach, reach))
    if model is ShockInspection and study.get("shock_rate") is not None:
        raise ValueError("shock_rate is fitted to the readings together with damage, so leave it out")
    if reach is not None and (new is not None or (failure is not None and process != "state")):
        raise ValueError(f"{use.reach} follows from the levels in {name}, so give either it or them")
    path = records_path(name, table, folder)
    with spelled_for("study"):
        try:
            readings = read_readings(path, **keywords)
            if process == "state" and failure is None and readings.change < 0:
                failure = 0.0  # the levels are the states themselves
            scale = scale_of(readings, failure, new, needs_new=failure is not None and reach is None)
            is_stated = scale.failure is None
            found = wearing(readings, scale if reach is None else _reaching(scale, reach, process), process)
        except ValueError as error:
            raise ValueError(f"{name}.records: {error}") from None
        cautions = list(wearing_cautions(found))
    settings = {} if is_stated or reach is not None else {use.reach: found.scale.reach}
    if model is MeasuredWear and is_stated and not _rises_from_0(readings, scale, reach):
        cautions.append(_as_an_amount(name, found.scale))
    value = found.fit.wear
    if model is ShockInspection:
        value, settings = value.damage, settings | {"shock_rate": value.rate}
    elif model is StateDependentWear:
        value = found.wear_rate(found.scale.reach)
    notes = [*readings.notes, *_notes(found, use, use.reach in settings)]
    return FittedWear(path, readings, value, settings, notes, cautions)


def _rises_from_0(readings: Readings, scale: Scale, reach: float | None) -> bool:
    """Whether an amount of wear is also a reading, so that the two cannot be confused."""
    if scale.sign > 0 and scale.new is None and reach is not None:
        with suppress(ValueError):
            scale = scale_of(readings, reach, None, needs_new=True)
    return scale.sign > 0 and scale.new == 0


def _reaching(scale: Scale, reach: float, process: str) -> Scale:
    """With the level that the study's own distance from new to failure implies."""
    if scale.failure is not None:
        return scale._replace(new=scale.level(reach), source="")
    return scale if scale.new is None or process == "state" else scale._replace(failure=scale.new + scale.sign * reach)


def _as_an_amount(name: str, scale: Scale) -> Doubt:
    means = "" if scale.failure is None else f", so that a unit fails at a reading of {scale.failure:g}"
    return Doubt(
        "levels_unsure",
        f"failure_level was taken as an amount of wear from new{means}. If it is what the gauge reads at failure, give "
        f"it as {name}.failure_level.",
    )


def _notes(found: Wearing, use: _Use, gives_reach: bool) -> list[str]:
    scale, fit = found.scale, found.fit
    notes = [fit.treatment] if fit.treatment else []
    if fit.process == "shocks" and use.argument == "damage":
        notes.append(f"shock_rate is fitted with it: {fit.wear.rate:.4g} {per_unit(found.readings.time_unit)}.")
    if scale.new is None or scale.failure is None:
        return notes
    if gives_reach:
        notes.append(
            f"{use.reach} is {scale.reach:.6g}: a new unit reads {scale.new:g}, {scale.source or 'as given'}, and "
            f"fails at {scale.failure:g}."
        )
    origin, sign = (scale.new, scale.sign) if use.argument == "wear" else (scale.failure, -scale.sign)
    if origin or sign < 0:
        notes.append(f"The reading at the threshold is {origin:g} {'plus' if sign > 0 else 'minus'} the threshold.")
    return notes
