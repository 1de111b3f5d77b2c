"""The settings of a model by dotted name, as studies and tables spell them, and the model that they describe.

Everything here is read from the model's own signature and rules, so a new model needs no entry.
"""

import dataclasses
import difflib
import inspect
from collections.abc import Iterable, Mapping
from math import inf
from typing import Any, TypeAlias

from overhaul import models
from overhaul._checks import NON_NEGATIVE, Domain, describe
from overhaul.laws import FAMILIES, Law
from overhaul.models._model import Model
from overhaul.models._rules import Choice, DurationRule, LawRule

Settings: TypeAlias = Mapping[str, Any]
"""Values under names such as "failure_cost", "life.family", "life.shape", "policy.age" and "bounds.age.high"."""

PARAMETERS = tuple(dict.fromkeys(name for law in FAMILIES.values() for name in law._rules))
ENDS = ("low", "high")


def model_classes() -> dict[str, type[Model]]:
    exported = {name: getattr(models, name) for name in models.__all__}
    return {name: item for name, item in exported.items() if isinstance(item, type) and issubclass(item, Model)}


def chooses(model: type[Model]) -> bool:
    """Whether the model picks among listed strategies, in place of searching."""
    return not hasattr(model, "optimize")


def choice_options(model: type[Model]) -> list[str]:
    """The keywords of `choose` that are not policy variables."""
    keys = inspect.signature(model.choose).parameters.values() if hasattr(model, "choose") else ()
    return [key.name for key in keys if key.kind is key.KEYWORD_ONLY and key.name not in {"workers", *model._policy}]


def takes_law(rule: Any) -> bool:
    return isinstance(getattr(rule, "each", rule), LawRule)


def takes_number(rule: Any) -> bool:
    rule = getattr(rule, "each", rule)
    return isinstance(rule, DurationRule) or not isinstance(rule, LawRule | Choice)


def column_names(model: type[Model]) -> dict[str, tuple[str, ...]]:
    """The settings that one cell can hold, each with the words that it takes, or none if it takes a number."""
    names: dict[str, tuple[str, ...]] = {}
    for name, rule in model._rules.items():
        if isinstance(rule, Choice):
            names[name] = rule.options
        if takes_number(rule):
            names[name] = ()
        if takes_law(rule):
            names[f"{name}.family"] = tuple(FAMILIES)
            names |= {f"{name}.{parameter}": () for parameter in PARAMETERS}
    for name in model._policy:
        names[f"policy.{name}"] = ()
        if not chooses(model):
            names |= {f"bounds.{name}.{end}": () for end in ENDS}
    return names


def required(model: type[Model]) -> list[str]:
    """The arguments that have no default, and the policy variables that cannot be searched."""
    fields = dataclasses.fields(model)  # type: ignore[arg-type]
    names = [field.name for field in fields if field.default is field.default_factory and field.name in model._rules]
    return names + [f"policy.{name}" for name in model._policy if chooses(model)]


def domains(model: type[Model], settings: Settings) -> dict[str, Domain]:
    """The ranges of those settings whose range depends on no other number."""
    found = {f"policy.{name}": domain for name, domain in model._policy.items()}
    for name, rule in model._rules.items():
        if isinstance(rule, Domain):
            found[name] = rule
        elif isinstance(getattr(rule, "each", rule), DurationRule):
            found[name] = NON_NEGATIVE
        if law := FAMILIES.get(settings.get(f"{name}.family", "")):
            found |= {f"{name}.{parameter}": domain for parameter, domain in law._rules.items()}
    return found


def parts(settings: Settings, name: str) -> dict[str, Any]:
    """The settings below a name, without it."""
    return {key[len(name) + 1 :]: value for key, value in settings.items() if key.startswith(name + ".")}


def override(settings: Settings, changes: Settings) -> dict[str, Any]:
    """Settings with changes laid over them. Parameters are never carried from one family to another."""
    merged = dict(settings)
    for key, value in changes.items():
        name, _, part = key.partition(".")
        if part:
            merged.pop(name, None)
        if not part or (part == "family" and settings.get(key, value) != value):
            for old in parts(settings, name):
                merged.pop(f"{name}.{old}", None)
    return merged | dict(changes)


def check_complete(model: type[Model], settings: Settings) -> None:
    """Raise unless the names of the settings describe one whole model. Their values are not looked at."""
    for name in model._rules:
        if law := parts(settings, name):
            if name in settings:
                raise ValueError(f"{name} is given both as a number and as a law; leave one of them empty")
            _family(name, law)
    if missing := [name for name in required(model) if name not in settings and not parts(settings, name)]:
        raise ValueError(f"{model.__name__} needs {', '.join(missing)}")
    for name in model._policy:
        if f"policy.{name}" in settings and parts(settings, f"bounds.{name}"):
            raise ValueError(f"policy.{name} holds {name} fixed, so it cannot also have bounds")


def _family(name: str, law: Settings) -> type[Law]:
    if "family" not in law:
        raise ValueError(f"{name}.family is missing; it is one of {', '.join(FAMILIES)}")
    family = FAMILIES[law["family"]]
    takes = f"the {law['family']} family takes {' and '.join(family._rules)}"
    for parameter in law:
        if parameter != "family" and parameter not in family._rules:
            raise ValueError(f"{name}.{parameter} does not apply: {takes}")
    for parameter in family._rules:
        if parameter not in law:
            raise ValueError(f"{name}.{parameter} is missing: {takes}")
    return family


def make_law(name: str, law: Settings) -> Law:
    family = _family(name, law)
    try:
        return family(**{parameter: law[parameter] for parameter in family._rules})
    except ValueError as error:
        raise ValueError(f"{name}.{error}") from None


def make_model(model: type[Model], settings: Settings) -> Any:
    arguments = {name: settings[name] for name in model._rules if name in settings}
    laws = {name: make_law(name, law) for name in model._rules if (law := parts(settings, name))}
    return model(**arguments | laws)


def make_bounds(model: type[Model], settings: Settings) -> dict[str, tuple[Any, Any]]:
    """The `bounds` of `optimize`. An upper bound of inf is no bound, also for a variable that cannot be infinite."""
    bounds = {}
    for name in model._policy:
        if ends := parts(settings, f"bounds.{name}"):
            high = ends.get("high")
            bounds[name] = ends.get("low"), None if isinstance(high, float) and high == inf else high
    return bounds


def solve(model: Any, settings: Settings, workers: int = 1) -> Any:
    """The Optimum, or the Decision, of a model under the policy and bounds in the settings."""
    policy = parts(settings, "policy")
    if chooses(type(model)):
        return model.choose(**policy, workers=workers)
    return model.optimize(**policy, bounds=make_bounds(type(model), settings), workers=workers)


def nearest(word: str, options: Iterable[str], cutoff: float = 0.5) -> str | None:
    folded = {option.casefold(): option for option in options}
    matches = difflib.get_close_matches(word[:100].casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def unknown(what: str, word: Any, options: Iterable[str]) -> ValueError:
    """The error for a word that is not among the options, with the nearest one that is."""
    options = list(options)
    match = nearest(word, options) if isinstance(word, str) else None
    advice = f"did you mean {match!r}?" if match else f"the choices are {', '.join(options)}"
    return ValueError(f"unknown {what} {describe(word)}; {advice}")
