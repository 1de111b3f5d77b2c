"""From settings to a model, and to its answer."""

from math import inf
from typing import Any, TypeVar

from overhaul.laws import Law
from overhaul.laws._internal import PROCESSES, Wear
from overhaul.models._internal import Model
from overhaul.studies._names import LAWS, all_rules, needed, required
from overhaul.studies._settings import Settings, parts

_Value = TypeVar("_Value", bound=Law | Wear)


def check_complete(model: type[Model], settings: Settings) -> None:
    """Raise unless the names of the settings describe one whole model. Their values are not looked at."""
    for name, rule in all_rules(model).items():
        if rule.takes_wear and (wear := parts(settings, name)):
            _process(name, wear)
        elif law := parts(settings, name):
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
        raise ValueError(f"{name}.family is missing; it is one of {', '.join(LAWS)}")
    family = LAWS[law["family"]]
    takes = f"the {law['family']} family takes {' and '.join(needed(family))}"
    for parameter in law:
        if parameter != "family" and parameter not in family._rules:
            raise ValueError(f"{name}.{parameter} does not apply: {takes}")
    for parameter in needed(family):
        if parameter not in law:
            raise ValueError(f"{name}.{parameter} is missing: {takes}")
    return family


def _process(name: str, wear: Settings) -> type[Wear]:
    if "process" not in wear:
        raise ValueError(f"{name}.process is missing; it is one of {', '.join(PROCESSES)}")
    process, given = PROCESSES[wear["process"]], {key.partition(".")[0] for key in wear} - {"process"}
    takes = f"the process {wear['process']} takes {' and '.join(process._rules)}"
    if others := sorted(given - set(process._rules)):
        raise ValueError(f"{name}.{others[0]} does not apply: {takes}")
    if missing := [key for key in process._rules if key not in given]:
        raise ValueError(f"{name}.{missing[0]} is missing: {takes}")
    return process


def _made(name: str, kind: type[_Value], arguments: Settings) -> _Value:
    try:
        return kind(**{key: arguments[key] for key in kind._rules if key in arguments})
    except ValueError as error:
        names_its_cause = str(error).startswith(tuple(kind._rules))
        raise ValueError(f"{name}{'.' if names_its_cause else ': '}{error}") from None


def make_law(name: str, law: Settings) -> Law:
    return _made(name, _family(name, law), law)


def make_wear(name: str, wear: Settings) -> Wear:
    process = _process(name, wear)
    laws = {key: make_law(f"{name}.{key}", law) for key in process._rules if (law := parts(wear, key))}
    return _made(name, process, {**wear, **laws})


def spelled_out(law: Law) -> dict[str, Any]:
    """The settings that make a law."""
    listed = [name for name, rule in law._rules.items() if rule.each]
    given = {name: tuple(value) if name in listed else value for name, value in law._parameters().items()}
    return {"family": next(word for word, family in LAWS.items() if isinstance(law, family)), **given}


def make_model(model: type[Model], settings: Settings) -> Any:
    arguments = {name: settings[name] for name in model._rules if name in settings}
    for name, rule in model._rules.items():
        if found := parts(settings, name):
            arguments[name] = (make_wear if rule.takes_wear else make_law)(name, found)
    return model(**arguments)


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
    if model._chooses:
        return model.choose(**policy, workers=workers)
    return model.optimize(**policy, bounds=make_bounds(type(model), settings), workers=workers)
