"""A study: a model's name and its settings, checked. It is data, and nothing in it is evaluated."""

import datetime
import inspect
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from overhaul._core import NUMBER, TIME, Rule, describe
from overhaul._files import Doubt, rate, read_records, spelled_for
from overhaul._planning import fit_cautions, plain_notes
from overhaul.fitting._internal import CHOICES
from overhaul.laws import Law
from overhaul.laws._internal import COMPOSITES, MOST_DEPTH, as_law, is_law
from overhaul.models import Piecewise
from overhaul.models._internal import Model
from overhaul.studies._building import check_complete, make_law, make_model, spelled_out
from overhaul.studies._names import LAWS, PARAMETERS, domains, model_classes
from overhaul.studies._settings import ENDS, Settings, parts
from overhaul.studies._spelling import nearest, unknown
from overhaul.studies._study_file import read_toml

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
        self.measures = ""
        """What the argument that is being read measures. The records of a life must be lives; others need not."""

    def load(self, study: Mapping[str, Any]) -> Study:
        _check_version(study.get("version", VERSION))
        model = _model(study)
        _check_keys(f"key for {model.__name__}", study, ["version", "model", "policy", "bounds", *model._rules])
        settings: dict[str, Any] = {}
        for name, rule in model._rules.items():
            self.measures = rule.measures
            if rule.measures == "discount" and isinstance(study.get(name), str) and "/" in study[name]:
                settings[name] = self._yearly_rate(study[name])
            elif study.get(name) is not None:
                settings |= self._argument(name, rule, study[name])
        _check_stages(settings)
        settings |= _policy(model, study.get("policy", {})) | _bounds(model, study.get("bounds", {}))
        for name, domain in domains(model, settings).items():
            if isinstance(settings.get(name), float) or (name.startswith("policy.") and name in settings):
                domain.check(name, settings[name])
        if len(self.units) > 1:
            found = " and ".join(f"{name} in {unit}" for unit, name in self.units.items())
            raise ValueError(f"the records give {found}, but a model has one unit of time; convert one of the files")
        unit = next(iter(self.units), None)
        return Study(model, settings, tuple(self.sources), tuple(self.notes), tuple(self.cautions), unit)

    def _argument(self, name: str, rule: Rule, value: Any) -> dict[str, Any]:
        if rule.words:
            return {name: _word(name, value, rule.words)}
        if rule.each and _is_list(value) and not (rule.takes_law and isinstance(value, np.ndarray)):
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
        return {name: _number(name, value)}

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
            return spelled_out(self._fit(name, law))
        if name.count(".") > MOST_DEPTH:
            raise ValueError(f"{name.partition('.')[0]} may be nested {MOST_DEPTH} deep at most")
        found = {"family": _word(f"{name}.family", law["family"], LAWS)} if "family" in law else {}
        rules = LAWS[found["family"]]._rules if found else dict.fromkeys(PARAMETERS, NUMBER)
        if not found and law.keys() & {"law", "laws"}:
            raise ValueError(f"{name}.family is missing; with parts it is one of {', '.join(COMPOSITES)}")
        _check_keys(f"key in {name}", law, ["family", *rules, "records"])
        return found | {key: self._whole(f"{name}.{key}", rule, law[key]) for key, rule in rules.items() if key in law}

    def _fit(self, name: str, law: Mapping[str, Any]) -> Law:
        defaults = {key: item.default for key, item in inspect.signature(read_records).parameters.items()}
        del defaults["path"], defaults["group_column"]
        if given := [key for key in PARAMETERS if key in law]:
            raise ValueError(f"{name} is fitted to records, so it cannot also have {given[0]}")
        _check_keys(f"key in {name}", law, ["records", "family", *defaults])
        keywords = {key: _keyword(f"{name}.{key}", law[key], defaults[key]) for key in defaults if key in law}
        family = _word(f"{name}.family", law.get("family", "weibull"), CHOICES)
        if not isinstance(law["records"], str | os.PathLike):
            raise ValueError(f"{name}.records must be the path of a file, got {describe(law['records'])}")
        if len(self.sources) == _MOST_FITS:
            raise ValueError(f"a study may fit at most {_MOST_FITS} laws to records")
        path = self.folder / law["records"]
        if not os.path.isfile(path):
            raise ValueError(f"{name}.records: there is no file {str(path)[:300]!r}")
        is_life = self.measures == "life"
        keywords.setdefault("kind", None if is_life else "lives")
        try:
            with spelled_for("study"):
                records = read_records(path, **keywords)
            fitted = records.fit(family)
        except ValueError as error:
            raise ValueError(f"{name}.records: {error}") from None
        self.sources.append(str(path))
        self.notes += [f"{name} is fitted to {path}: {records}", *plain_notes(records)]
        for caution in fit_cautions(records, fitted):
            if is_life or caution.kind not in ("no_survivors", "repeated_units"):
                self.cautions.append(caution._replace(text=f"{name}: {caution.text}"))
        if records.time_unit and self.measures != "amount":
            self.units.setdefault(records.time_unit, name)
        return fitted.distribution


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


def _check_keys(what: str, table: Mapping[str, Any], keys: list[str]) -> None:
    for key in table:
        if key not in keys:
            raise unknown(f"{what}:", key, keys)


def _check_stages(settings: Settings) -> None:
    """A model takes a list of bare numbers for a fleet, unless laws are listed beside it."""
    lists = {name: value for name, value in settings.items() if isinstance(value, tuple) and "." not in name}
    if lists and not any(is_law(stage) for stages in lists.values() for stage in stages):
        raise ValueError(f"{next(iter(lists))} lists no law; fixed durations can be listed only beside listed laws")


def _policy(model: type[Model], policy: Mapping[str, Any]) -> dict[str, Any]:
    _check_keys("key in [policy]", policy, [*model._policy, *model._choice_options])
    listed = model._chooses
    found = {
        f"policy.{name}": (_numbers if listed and name in model._policy and _is_list(value) else _number)(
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
    _check_keys("key in [bounds]", bounds, list(model._policy))
    found: dict[str, float] = {}
    for name, pair in bounds.items():
        if not _is_list(pair) or len(pair) != 2:
            raise ValueError(f"bounds.{name} must be a pair [low, high], got {describe(pair)}")
        ends = {f"bounds.{name}.{end}": value for end, value in zip(ENDS, pair, strict=True) if value is not None}
        ends = {key: TIME.check(key, _number(key, value)) for key, value in ends.items()}
        if list(ends.values()) != sorted(ends.values()):
            raise ValueError(f"bounds.{name} must be [low, high] with low at most high, got {describe(pair)}")
        found |= ends
    return found


def _piecewise(name: str, points: Mapping[str, Any]) -> Piecewise:
    _check_keys(f"key in {name}", points, list(Piecewise._rules))
    lists = {key: _numbers(f"{name}.{key}", points.get(key)) for key in Piecewise._rules}
    try:
        return Piecewise(**lists)
    except ValueError as error:
        raise ValueError(f"{name}.{error}") from None


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1)


def _number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        advice = "; a fleet belongs in a table" if _is_list(value) else ""
        advice = "; write numbers without quotes" if isinstance(value, str) else advice
        raise ValueError(f"{name} must be a number, got {describe(value)}{advice}")
    return NUMBER.check_scalar(name, value)


def _numbers(name: str, values: Any) -> tuple[float, ...]:
    if not _is_list(values):
        raise ValueError(f"{name} must be a list of numbers, got {'nothing' if values is None else describe(values)}")
    return tuple(_number(f"{name}[{i}]", value) for i, value in enumerate(values))


def _word(name: str, value: Any, options: Iterable[str]) -> str:
    words = {option.casefold(): option for option in options}
    if not isinstance(value, str) or value.strip().casefold() not in words:
        raise unknown(name, value, words.values())
    return words[value.strip().casefold()]


def _keyword(name: str, value: Any, default: Any) -> Any:
    """A keyword of `read_records`, whose default shows its type: a switch, a list of texts, or a text."""
    if isinstance(default, bool):
        if not isinstance(value, bool):
            raise ValueError(f"{name} must be true or false, got {describe(value)}")
        return value
    if isinstance(default, tuple) or (name.endswith(".sheet") and _is_list(value)):
        return [_keyword(name, item, None) for item in (value if _is_list(value) else [value])]
    if isinstance(value, bool) or not isinstance(value, str | int | datetime.date):
        raise ValueError(f"{name} must be text between quotes, got {describe(value)}")
    return str(value)
