"""A study: a model's name and its settings, checked. It is data, and nothing in it is evaluated."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from overhaul._core import NUMBER, TIME, Rule, describe
from overhaul._files import Doubt, rate, spelled_for
from overhaul._planning import fit_cautions, plain_notes
from overhaul.laws import Law
from overhaul.laws._internal import COMPOSITES, MOST_DEPTH, PROCESSES, Wear, as_law, is_law
from overhaul.models import Piecewise
from overhaul.models._internal import Model
from overhaul.studies._building import check_complete, make_law, make_model, spelled_out
from overhaul.studies._fitted import Covariate, Fitted, fit_records, is_kind, is_readings
from overhaul.studies._names import LAWS, PARAMETERS, WEAR_RULES, column_names, domains, model_classes
from overhaul.studies._settings import ENDS, Settings, parts
from overhaul.studies._spelling import nearest, unknown
from overhaul.studies._study_file import read_toml
from overhaul.studies._values import as_number, as_numbers, as_word, check_keys, is_list

VERSION = 1
_MOST_FITS = 32


@dataclass(frozen=True)
class Study:
    """The settings may be incomplete, as a table can supply the rest."""

    model: type[Model]
    settings: Settings
    sources: tuple[str, ...] = ()
    """The files of records that laws were fitted to."""
    notes: tuple[str, ...] = ()
    """What was read from them."""
    cautions: tuple[Doubt, ...] = ()
    time_unit: str | None = None
    """That of the records, if they give one."""
    regressions: dict[str, Fitted] = field(default_factory=dict)
    """The arguments that were fitted with covariates, whose values a table may give."""

    @property
    def covariates(self) -> dict[str, Covariate]:
        """By the setting that gives each, such as "life.at.load"."""
        return {key: found for fitted in self.regressions.values() for key, found in fitted.covariates.items()}

    @property
    def columns(self) -> dict[str, tuple[str, ...]]:
        """The settings that one cell can hold, each with the words that it takes, or none if it takes a number."""
        return column_names(self.model) | {key: covariate.levels for key, covariate in self.covariates.items()}

    def placed(self, settings: Settings) -> Settings:
        """The settings, in which each law whose covariates they give is the law at those values."""
        for name, fitted in self.regressions.items():
            if any(key in settings for key in fitted.covariates):
                others = {key: value for key, value in settings.items() if not key.startswith(f"{name}.")}
                settings = others | {name: fitted.law(settings)}
        return settings

    def build(self) -> Any:
        """The model of a study that is complete by itself."""
        check_complete(self.model, self.settings)
        return make_model(self.model, self.settings)


def load_study(study: Mapping[str, Any] | str | os.PathLike[str]) -> Study:
    """Check a dict, or read a TOML file. Paths in it are relative to the working directory, or to the file."""
    if isinstance(study, Mapping):
        return _Loader(Path()).load(study)
    if not isinstance(study, str | os.PathLike):
        raise ValueError(f"study must be a dict or the path of a TOML file, got {describe(study)}")
    try:
        return _Loader(Path(study).parent).load(read_toml(study))
    except ValueError as error:
        raise ValueError(f"{os.fspath(study)}: {error}") from None


class _Loader:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.sources: list[str] = []
        self.notes: list[str] = []
        self.cautions: list[Doubt] = []
        self.units: dict[str, str] = {}
        self.regressions: dict[str, Fitted] = {}
        self.study: Mapping[str, Any] = {}
        self.estimated: dict[str, float] = {}
        """The arguments that were fitted to a log or to readings together with another."""
        self.measures = ""
        """What the argument that is being read measures. The records of a life must be lives; others need not."""

    def load(self, study: Mapping[str, Any]) -> Study:
        _check_version(study.get("version", VERSION))
        model = _model(study)
        check_keys(f"key for {model.__name__}", study, ["version", "model", "policy", "bounds", *model._rules])
        self.study = study
        settings: dict[str, Any] = {}
        for name, rule in model._rules.items():
            self.measures = rule.measures
            if rule.measures == "discount" and isinstance(study.get(name), str) and "/" in study[name]:
                settings[name] = self._yearly_rate(study[name])
            elif is_readings(rule, study.get(name)):
                settings |= self._argument(name, rule, self._fit_readings(name, study[name]))
            elif study.get(name) is not None:
                settings |= self._argument(name, rule, study[name])
        settings |= self.estimated
        _check_stages(settings)
        settings |= _policy(model, study.get("policy", {})) | _bounds(model, study.get("bounds", {}))
        for name, domain in domains(model, settings).items():
            if isinstance(settings.get(name), float) or (name.startswith("policy.") and name in settings):
                domain.check(name, settings[name])
        if len(self.units) > 1:
            found = " and ".join(f"{name} in {unit}" for unit, name in self.units.items())
            raise ValueError(f"the records give {found}, but a model has one unit of time; convert one of the files")
        unit = next(iter(self.units), None)
        return Study(
            model, settings, tuple(self.sources), tuple(self.notes), tuple(self.cautions), unit, self.regressions
        )

    def _argument(self, name: str, rule: Rule, value: Any) -> dict[str, Any]:
        if rule.words:
            return {name: as_word(name, value, rule.words)}
        if rule.takes_wear:
            return self._wear(name, getattr(value, "wear", value))
        if rule.each and is_list(value) and not (rule.takes_law and isinstance(value, np.ndarray)):
            return {name: tuple(self._whole(f"{name}[{i}]", rule.each, item) for i, item in enumerate(value))}
        if rule.takes_law:
            if isinstance(value := as_law(value), Law):
                value = spelled_out(value)
            if isinstance(value, Mapping):
                return {f"{name}.{key}": item for key, item in self._law(name, value).items()}
            if is_law(value) and np.ndim(value.cdf(1.0)) == 0:
                return {name: value}
            if not rule.numbers:
                example = '{ family = "weibull", shape = 2.5, scale = 1000 }'
                raise ValueError(f"{name} must be one law, such as {example}, got {describe(value)}")
        elif rule.each:
            raise ValueError(f"{name} must be a list, between square brackets, got {describe(value)}")
        elif rule.takes_curve:
            if isinstance(value, Mapping):
                return {name: _piecewise(name, value)}
            if callable(value):
                return {name: value}
        return {name: as_number(name, value)}

    def _wear(self, name: str, wear: Any) -> dict[str, Any]:
        if isinstance(wear, Wear):
            wear = {"process": wear._process, **wear._arguments()}
        if not isinstance(wear, Mapping):
            example = '{ process = "gamma", mean_rate = 1, variance_rate = 2 }'
            raise ValueError(f"{name} must be a process of wear, such as {example}, got {describe(wear)}")
        key = f"{name}.process"
        found = {key: as_word(key, wear["process"], PROCESSES)} if "process" in wear else {}
        rules = PROCESSES[found[key]]._rules if found else WEAR_RULES
        check_keys(f"key in {name}", wear, ["process", *rules])
        for key in filter(wear.__contains__, rules):
            self.measures = rules[key].measures
            found |= self._argument(f"{name}.{key}", rules[key], wear[key])
        return found

    def _yearly_rate(self, text: str) -> float:
        """Laws come first among the arguments, so the unit of their records is known by now."""
        if not self.units:
            raise ValueError(
                f"discount_rate {describe(text)} needs a law fitted to records in a known unit of calendar time; "
                "otherwise give a plain number, the rate for one unit of the law's time"
            )
        with spelled_for("study"):
            try:
                found = rate(text)
            except ValueError as error:
                raise ValueError(f"discount_rate {error}") from None
            return found.per(next(iter(self.units)))

    def _whole(self, name: str, rule: Rule, value: Any) -> Any:
        """An item of a list or a part of a law, which no table can complete."""
        settings = self._argument(name, rule, value)
        return settings[name] if name in settings else make_law(name, parts(settings, name))

    def _law(self, name: str, law: Mapping[str, Any]) -> dict[str, Any]:
        if "records" in law:
            return spelled_out(self._fit_log(name, law) if is_kind(law, "repairs") else self._fit(name, law))
        if name.count(".") > MOST_DEPTH:
            raise ValueError(f"{name.partition('.')[0]} may be nested {MOST_DEPTH} deep at most")
        if given := [key for key in ("at", "fixed", "mode_column", "covariate_columns") if key in law]:
            raise ValueError(f"{name}.{given[0]} is only for a law fitted to records, so give {name}.records too")
        found = {"family": as_word(f"{name}.family", law["family"], LAWS)} if "family" in law else {}
        rules = LAWS[found["family"]]._rules if found else dict.fromkeys(PARAMETERS, NUMBER)
        if not found and law.keys() & {"law", "laws"}:
            raise ValueError(f"{name}.family is missing; with parts it is one of {', '.join(COMPOSITES)}")
        check_keys(f"key in {name}", law, ["family", *rules, "records"])
        return found | {key: self._whole(f"{name}.{key}", rule, law[key]) for key, rule in rules.items() if key in law}

    def _fit(self, name: str, law: Mapping[str, Any]) -> Law:
        if len(self.sources) == _MOST_FITS:
            raise ValueError(f"a study may fit at most {_MOST_FITS} laws to records")
        is_life = self.measures == "life"
        path, records, fitted = fit_records(name, law, self.folder, is_life)
        self.sources.append(str(path))
        self.notes += [f"{name} is fitted to {path}: {records}", *plain_notes(records), *fitted.notes()]
        if fitted.covariates and name.isidentifier():  # and not a part or a stage, which no table can reach
            self.regressions[name] = fitted
        for caution in [*fit_cautions(records, fitted.fit), *fitted.cautions()]:
            if is_life or caution.kind not in ("no_survivors", "repeated_units"):
                self.cautions.append(caution._replace(text=f"{name}: {caution.text}"))
        if records.time_unit and self.measures != "amount":
            self.units.setdefault(records.time_unit, name)
        return fitted.law({})

    def _fit_log(self, name: str, law: Mapping[str, Any]) -> Law:
        from overhaul.studies._logs import fit_repair_log

        found = fit_repair_log(name, law, self.folder, _model(self.study), self.study)
        self._adopt(name, found, found.log)
        return found.process.fit.life

    def _fit_readings(self, name: str, table: Mapping[str, Any]) -> Any:
        from overhaul.studies._readings import fit_readings

        found = fit_readings(name, table, self.folder, _model(self.study), self.study)
        self._adopt(name, found, found.readings)
        return found.value

    def _adopt(self, name: str, found: Any, records: Any) -> None:
        self.sources.append(str(found.path))
        self.notes += [f"{name} is fitted to {found.path}: {records}", *found.notes]
        self.cautions += [caution._replace(text=f"{name}: {caution.text}") for caution in found.cautions]
        self.estimated = found.settings
        if records.time_unit:
            self.units.setdefault(records.time_unit, name)


def _check_version(version: Any) -> None:
    if type(version) is not int or version < 1:
        raise ValueError(f"version must be a whole number, such as {VERSION}, got {describe(version)}")
    if version > VERSION:
        raise ValueError(
            f"this study has version {describe(version)}, but this release reads up to version {VERSION}; "
            "upgrade overhaul"
        )


def _model(study: Mapping[str, Any]) -> type[Model]:
    classes = model_classes()
    if "model" not in study:
        for key in study:
            if isinstance(key, str) and nearest(key, ["model"], 0.7):
                raise unknown("key", key, ["model"])
        raise ValueError(f'a study needs a line such as model = "AgeReplacement"; the models are {", ".join(classes)}')
    if not isinstance(study["model"], str) or study["model"] not in classes:
        raise unknown("model", study["model"], classes)
    model = classes[study["model"]]
    for section in ("policy", "bounds"):
        if not isinstance(keys := study.get(section, {}), Mapping):
            raise ValueError(f"{section} must be a table, headed [{section}], got {describe(keys)}")
        if misplaced := [key for key in keys if key in model._rules]:
            raise ValueError(f"{misplaced[0]} is an argument of the model, so it belongs above [{section}]")
    if misplaced := [key for key in study if key in [*model._policy, *model._choice_options]]:
        raise ValueError(f"{misplaced[0]} belongs under [policy]")
    return model


def _check_stages(settings: Settings) -> None:
    """A model takes a list of bare numbers for a fleet, unless laws are listed beside it."""
    lists = {name: value for name, value in settings.items() if isinstance(value, tuple) and "." not in name}
    if lists and not any(is_law(stage) for stages in lists.values() for stage in stages):
        raise ValueError(f"{next(iter(lists))} lists no law; fixed durations can be listed only beside listed laws")


def _policy(model: type[Model], policy: Mapping[str, Any]) -> dict[str, Any]:
    check_keys("key in [policy]", policy, [*model._policy, *model._choice_options])
    listed = model._chooses
    found = {
        f"policy.{name}": (as_numbers if listed and name in model._policy and is_list(value) else as_number)(
            f"policy.{name}", value
        )
        for name, value in policy.items()
    }
    lengths = {name: len(value) for name, value in found.items() if isinstance(value, tuple)}
    if len(set(lengths.values())) > 1 or 0 in lengths.values():
        counts = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise ValueError(f"each list in [policy] needs one number for each strategy, but {counts}")
    return found


def _bounds(model: type[Model], bounds: Mapping[str, Any]) -> dict[str, float]:
    if bounds and model._chooses:
        raise ValueError(f"{model.__name__} chooses among the strategies in [policy], so it takes no [bounds]")
    check_keys("key in [bounds]", bounds, list(model._policy))
    found: dict[str, float] = {}
    for name, pair in bounds.items():
        if not is_list(pair) or len(pair) != 2:
            raise ValueError(f"bounds.{name} must be a pair [low, high], got {describe(pair)}")
        ends = {f"bounds.{name}.{end}": value for end, value in zip(ENDS, pair, strict=True) if value is not None}
        ends = {key: TIME.check(key, as_number(key, value)) for key, value in ends.items()}
        if list(ends.values()) != sorted(ends.values()):
            raise ValueError(f"bounds.{name} must be [low, high] with low at most high, got {describe(pair)}")
        found |= ends
    return found


def _piecewise(name: str, points: Mapping[str, Any]) -> Piecewise:
    check_keys(f"key in {name}", points, list(Piecewise._rules))
    lists = {key: as_numbers(f"{name}.{key}", points.get(key)) for key in Piecewise._rules}
    try:
        return Piecewise(**lists)
    except ValueError as error:
        raise ValueError(f"{name}.{error}") from None
