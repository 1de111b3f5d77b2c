"""Which settings a model has. They are read from its own rules and traits, so a new model needs no entry."""

import dataclasses
import inspect
from typing import Any

from overhaul import models
from overhaul._core import NON_NEGATIVE, Domain
from overhaul.laws import FAMILIES
from overhaul.models._internal import Choice, DurationRule, LawRule, Model
from overhaul.studies._settings import ENDS, Settings

PARAMETERS = tuple(dict.fromkeys(name for law in FAMILIES.values() for name in law._rules))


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
