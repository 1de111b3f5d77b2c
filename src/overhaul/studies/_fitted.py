"""A law that a study fits to records, with its known parameters and the values of its covariates."""

import inspect
import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from overhaul._core import FINITE, Rule, describe
from overhaul._files import Doubt, LogError, quote, read_records, spelled_for
from overhaul.fitting import Fit, Records
from overhaul.fitting._internal import CHOICES
from overhaul.laws import Law
from overhaul.studies._names import PARAMETERS, plain
from overhaul.studies._spelling import unknown
from overhaul.studies._values import as_keyword, as_number, as_word, check_keys


@dataclass(frozen=True)
class Covariate:
    header: str
    levels: tuple[str, ...] = ()
    """Its labels. It has none if it holds numbers."""
    low: float = np.nan
    high: float = np.nan
    mean: float = np.nan

    def is_outside(self, value: Any) -> Any:
        return False if self.levels else (value < self.low) | (value > self.high)

    @property
    def span(self) -> str:
        return f"from {self.low:g} to {self.high:g}"


@dataclass(frozen=True)
class Fitted:
    name: str
    """Of the law in the study, such as "life"."""
    fit: Fit
    covariates: dict[str, Covariate]
    """By the setting that gives each, such as "life.at.load"."""
    fixed: dict[str, float]
    at: dict[str, float | str]
    """The study's own values, by setting."""

    def law(self, values: Mapping[str, Any]) -> Law:
        """With these settings laid over the study's. They may be arrays."""
        given = {**self.at, **values}
        at = {covariate.header: given[key] for key, covariate in self.covariates.items() if key in given}
        try:
            return self.fit.at(**at) if at else self.fit.distribution
        except ValueError as error:
            raise ValueError(f"{self.name}.at gives no law: {error}") from None

    def notes(self) -> Iterator[str]:
        if modes := self.fit.modes:
            yield f"{self.name} ends at the first of its failure modes, in this order: {', '.join(map(quote, modes))}."
        if self.fixed:
            held = ", ".join(f"{key} {value:g}" for key, value in self.fixed.items())
            yield f"{self.name} was fitted with these held fixed: {held}."
        if self.covariates:
            advice = f" Set other values with {self.name}.at." * (len(self.at) < len(self.covariates))
            yield f"{self.name} is the law at {'; '.join(map(self._place, self.covariates))}.{advice}"

    def _place(self, key: str) -> str:
        covariate, value = self.covariates[key], self.at.get(key)
        if value is not None:
            return f"{covariate.header} = {quote(value) if isinstance(value, str) else f'{value:g}'}"
        if covariate.levels:
            return f"the records' average over the labels of {covariate.header}"
        return f"{covariate.header} = {covariate.mean:.4g}, its mean in the records"

    def cautions(self) -> Iterator[Doubt]:
        for key, value in self.at.items():
            if (covariate := self.covariates[key]).is_outside(value):
                yield Doubt(
                    "beyond_records",
                    f"{covariate.header} = {value:g} lies outside the records, which run {covariate.span}, so the law "
                    "rests on its effect going on in the same way.",
                )


def is_kind(table: Mapping[str, Any], kind: str) -> bool:
    return isinstance(table.get("kind"), str) and table["kind"].strip().casefold() == kind


def is_readings(rule: Rule, value: Any) -> bool:
    """Only a law can be fitted to other records too."""
    is_fitted = isinstance(value, Mapping) and "records" in value
    return is_fitted and (rule.takes_wear or rule.takes_curve or is_kind(value, "readings"))


def fit_records(name: str, law: Mapping[str, Any], folder: Path, is_life: bool) -> tuple[Path, Records, Fitted]:
    """Read and fit what a table such as `{ records = "pumps.csv" }` asks for."""
    if given := [key for key in PARAMETERS if key in law]:
        raise ValueError(
            f"{name} is fitted to records, so it cannot also have {given[0]}; a parameter that is known belongs in "
            "fixed, as in fixed = { shape = 2 }"
        )
    keywords = reader_keywords(name, law, read_records, ["records", "family", "fixed", "at"])
    family = as_word(f"{name}.family", law.get("family", "weibull"), CHOICES)
    fixed = _fixed(f"{name}.fixed", _table(f"{name}.fixed", law.get("fixed", {}), "shape = 2"))
    at = _table(f"{name}.at", law.get("at", {}), "load = 0.7")
    if at and not keywords.get("covariate_columns"):
        raise ValueError(f"{name}.at gives values of covariates, so list their columns in {name}.covariate_columns")
    path = records_path(name, law, folder)
    if "kind" in keywords:
        keywords["kind"] = as_word(f"{name}.kind", keywords["kind"], ["lives", "repairs"])
    keywords.setdefault("kind", None if is_life else "lives")
    try:
        with spelled_for("study"):
            records = read_records(path, **keywords)
        fit = records.fit(family, fixed=fixed or None)
    except LogError as error:
        hint = 'A model of repairs reads it as a log with kind = "repairs"'
        if error.kind == "readings":
            hint = 'A model of wear reads it with kind = "readings"'
        raise ValueError(f"{name}.records: {error}. {hint}") from None
    except ValueError as error:
        raise ValueError(f"{name}.records: {error}") from None
    fitted = Fitted(name, fit, _covariates(name, records), fixed, {})
    return path, records, replace(fitted, at=_at(fitted, at))


def reader_keywords(name: str, law: Mapping[str, Any], read: Callable[..., Any], others: list[str]) -> dict[str, Any]:
    """The keys of a law that are keywords of the reader of its file. It may have no more but the `others`."""
    defaults = {key: item.default for key, item in inspect.signature(read).parameters.items()}
    del defaults["path"], defaults["group_column"]
    check_keys(f"key in {name}", law, [*others, *defaults])
    return {key: as_keyword(f"{name}.{key}", law[key], defaults[key]) for key in defaults if key in law}


def records_path(name: str, law: Mapping[str, Any], folder: Path) -> Path:
    if not isinstance(law["records"], str | os.PathLike):
        raise ValueError(f"{name}.records must be the path of a file, got {describe(law['records'])}")
    path = folder / law["records"]
    if not os.path.isfile(path):
        raise ValueError(f"{name}.records: there is no file {str(path)[:300]!r}")
    return path


def _table(name: str, value: Any, example: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise ValueError(f"{name} must be a table such as {{ {example} }}, got {describe(value)}")
    return value


def _fixed(name: str, table: Mapping[str, Any], depth: int = 0) -> dict[str, float]:
    """TOML reads a name such as seal.shape as a table within a table."""
    found: dict[str, float] = {}
    for key, value in table.items():
        if isinstance(value, Mapping) and depth < 3:
            found |= {f"{key}.{inner}": x for inner, x in _fixed(f"{name}.{key}", value, depth + 1).items()}
        else:
            found[str(key)] = as_number(f"{name}.{key}", value)
    return found


def _covariates(name: str, records: Records) -> dict[str, Covariate]:
    """A covariate goes by its header without the unit, unless only that tells it from another."""
    found = {}
    weight = records.count * (records.failed | (records.time > records.entry))
    columns = records.covariates or {}
    for header, values in columns.items():
        is_plain = plain(header) and list(map(plain, columns)).count(plain(header)) == 1
        key = f"{name}.at." + (plain(header) if is_plain else re.sub(r"\W+", "_", header.casefold()).strip("_"))
        if key in found:
            raise ValueError(f"{name} has two covariates named like {quote(header)}; rename one of the columns")
        seen = values[weight > 0]
        if values.dtype == object:
            found[key] = Covariate(header, tuple(sorted(set(seen))))
        else:
            found[key] = Covariate(header, (), seen.min(), seen.max(), float(np.average(values, weights=weight)))
    return found


def _at(fitted: Fitted, table: Mapping[str, Any]) -> dict[str, float | str]:
    keys = {covariate.header: key for key, covariate in fitted.covariates.items()}
    found: dict[str, float | str] = {}
    for given, value in table.items():
        name = f"{fitted.name}.at.{given}"
        key = keys.get(given, f"{fitted.name}.at.{plain(str(given))}")
        if key not in fitted.covariates:
            raise unknown(f"covariate in {fitted.name}.at:", given, keys)
        if key in found:
            raise ValueError(f"{fitted.name}.at gives {quote(fitted.covariates[key].header)} twice")
        if levels := fitted.covariates[key].levels:
            found[key] = as_word(name, str(value) if isinstance(value, int) else value, levels)
        else:
            found[key] = FINITE.check_scalar(name, as_number(name, value))
    return found
