"""Which settings a model has. They are read from its own rules and traits, so a new model needs no entry."""

import dataclasses
import re

from overhaul import models
from overhaul._core import Domain, Rule
from overhaul.laws import FAMILIES, Law
from overhaul.laws._internal import COMPOSITES, PROCESSES
from overhaul.models._internal import Model
from overhaul.studies._settings import ENDS, Settings

LAWS: dict[str, type[Law]] = {**FAMILIES, **COMPOSITES}
"""By the word that a study gives as `family`."""
PARAMETERS = tuple(dict.fromkeys(name for law in LAWS.values() for name, rule in law._rules.items() if rule.numbers))
"""Those that are numbers, which a table can give."""
WEAR_RULES: dict[str, Rule] = {name: rule for wear in PROCESSES.values() for name, rule in wear._rules.items()}
"""Those of the arguments of every process of wear."""
EVERYDAY_WORDS = ("location", "age")
"""The parameters whose names a register uses for other things: a site, and a unit's own age."""
_UNIT = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\])\s*$")


def plain(title: str) -> str:
    """A name without its case, its unit and its choice of separators."""
    return re.sub(r"[\s._-]+", "_", _UNIT.sub("", title[:200]).casefold()).strip("_")


def model_classes() -> dict[str, type[Model]]:
    exported = {name: getattr(models, name) for name in models.__all__}
    return {name: item for name, item in exported.items() if isinstance(item, type) and issubclass(item, Model)}


def all_rules(model: type[Model]) -> dict[str, Rule]:
    """Those of a model's arguments, and under dotted names those of its wear."""
    rules = dict(model._rules)
    for name, rule in model._rules.items():
        if rule.takes_wear:
            rules |= {f"{name}.{key}": own for key, own in WEAR_RULES.items()}
    return rules


def column_names(model: type[Model]) -> dict[str, tuple[str, ...]]:
    """The settings that one cell can hold, each with the words that it takes, or none if it takes a number."""
    names: dict[str, tuple[str, ...]] = {}
    for name, rule in all_rules(model).items():
        if rule.takes_wear:
            names[f"{name}.process"] = tuple(PROCESSES)
        if rule.words or rule.numbers:
            names[name] = rule.words
        if rule.takes_law:
            names[f"{name}.family"] = tuple(FAMILIES)
            names |= {f"{name}.{parameter}": () for parameter in PARAMETERS}
    for name in model._policy:
        names[f"policy.{name}"] = ()
        if not model._chooses:
            names |= {f"bounds.{name}.{end}": () for end in ENDS}
    return names


def required(model: type[Model]) -> list[str]:
    """The arguments that have no default, and the policy variables that cannot be searched."""
    fields = dataclasses.fields(model)  # type: ignore[arg-type]
    names = [field.name for field in fields if field.default is field.default_factory and field.name in model._rules]
    return names + [f"policy.{name}" for name in model._policy if model._chooses]


def needed(family: type[Law]) -> list[str]:
    """The parameters that have no default."""
    return [name for name in family._rules if name not in family._optional]


def domains(model: type[Model], settings: Settings) -> dict[str, Domain]:
    """The ranges of those settings whose range depends on no other number."""
    found = {f"policy.{name}": domain for name, domain in model._policy.items()}
    for name, rule in all_rules(model).items():
        if rule.numbers:
            found[name] = rule.numbers
        if law := LAWS.get(settings.get(f"{name}.family", "")):
            found |= {f"{name}.{parameter}": own.numbers for parameter, own in law._rules.items() if own.numbers}
    return found
