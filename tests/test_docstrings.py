"""The docstrings of the public names, from which the manual's reference is made."""

import abc
import ast
import dataclasses
import importlib
import inspect
import pkgutil
import pydoc
import re
import typing

import pandas
import pytest
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

import overhaul
from cases import AGE

MODULES = [overhaul] + [
    importlib.import_module(f"overhaul.{module.name}")
    for module in pkgutil.iter_modules(overhaul.__path__)
    if not module.name.startswith("_")
]
EXPORTED = {
    getattr(module, name): name for module in MODULES for name in module.__all__ if callable(getattr(module, name))
}
CLASSES = {cls: name for cls, name in EXPORTED.items() if inspect.isclass(cls) and not issubclass(cls, Warning)}
METHODS = {
    method: method.__qualname__
    for cls in CLASSES
    for name, method in inspect.getmembers(cls, inspect.isfunction)
    if name == "__call__" or not name.startswith("_")
}
FUNCTIONS = {function: name for function, name in EXPORTED.items() if not inspect.isclass(function)} | METHODS
# The library makes these, so they describe their attributes, and not their arguments.
RESULTS = {
    cls: name
    for cls, name in CLASSES.items()
    if name.endswith(("Solution", "Native")) or (dataclasses.is_dataclass(cls) and not hasattr(cls, "_rules"))
}
CALLED = FUNCTIONS | {cls: name for cls, name in CLASSES.items() if cls not in RESULTS}
OPTIONAL = {"Axes": Axes, "pandas": pandas}  # the library imports them only for a type checker
SECTIONS = ["Parameters", "Attributes", "Returns", "Raises", "Warns", "See Also", "Notes", "References", "Examples"]


def each(things):
    return pytest.mark.parametrize("thing", things, ids=things.values())


def sections(thing):
    _, *parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""))
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(thing, section):
    """The unindented line and the description of each entry."""
    found = re.findall(r"(?m)^(\S.*)\n?((?:    .*\n?)*)", sections(thing).get(section, ""))
    return [(line, " ".join(description.split())) for line, description in found]


def described(thing, section):
    """The type of each name."""
    return dict(line.partition(" : ")[::2] for line, _ in entries(thing, section))


def arguments(thing):
    given = inspect.signature(thing).parameters.items()
    return {"**" * (each.kind is each.VAR_KEYWORD) + name: each for name, each in given if name != "self"}


def test_inherited_methods_and_every_module_are_covered():
    assert {"Inspection.optimize", "Expansion.__call__", "Remaining", "savings", "main"} <= set(CALLED.values())
    assert {"Optimum", "Decision", "Records", "KernelSolution"} <= set(RESULTS.values())


@each(CALLED)
def test_parameters_are_those_of_the_signature(thing):
    assert list(described(thing, "Parameters")) == list(arguments(thing))


@each(CALLED)
def test_defaults_are_those_of_the_signature(thing):
    for name, kind in described(thing, "Parameters").items():
        default = arguments(thing)[name].default
        if stated := re.search(r", default (.*)", kind):
            assert ast.literal_eval(stated[1]) == default, name
        elif kind.endswith(", optional"):
            assert default in (None, ()), name
        else:
            assert default is inspect.Parameter.empty, name


@each(FUNCTIONS)
def test_what_is_returned_is_described(thing):
    returns = inspect.signature(thing).return_annotation not in (None, "None")
    assert bool(entries(thing, "Returns")) == returns


@each(RESULTS)
def test_results_describe_every_field(thing):
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else ["error"]
    if thing is overhaul.models.Native:
        fields = list(vars(AGE.model().native()))
    assert list(described(thing, "Attributes")) == [name for name in fields if not name.startswith("_")]


@each(CLASSES)
def test_properties_are_described(thing):
    properties = inspect.getmembers(thing, lambda member: isinstance(member, property))
    assert [name for name, member in properties if not name.startswith("_") and not member.__doc__] == []


@each(EXPORTED | METHODS)
def test_the_layout_is_numpys(thing):
    assert thing.__doc__.partition("\n")[0].endswith(".")
    assert list(sections(thing)) == [title for title in SECTIONS if title in sections(thing)]
    for title in ("Parameters", "Attributes"):
        assert all(described(thing, title).values()), "every name has a type"
    for title in ("Parameters", "Attributes", "Returns", "Raises", "Warns"):
        assert [line for line, description in entries(thing, title) if not description.endswith(".")] == []


@each(CLASSES | FUNCTIONS)
def test_help_shows_short_signatures(thing):
    """A module of public names needs `from __future__ import annotations`, or else its aliases are written out."""
    for shown in filter(callable, [thing, vars(thing).get("__init__")]):
        signature = inspect.signature(shown)
        assert len(str(signature)) <= min(60 + 50 * len(signature.parameters), 900)
        assert [str(each) for each in signature.parameters.values() if len(str(each)) > 100] == []
        assert not re.search(r"numpy\.|overhaul\.|collections\.| at 0x", str(signature))


@each(CLASSES | FUNCTIONS)
def test_annotations_can_be_evaluated(thing):
    hints = typing.get_type_hints(thing, localns=None if inspect.isclass(thing) else OPTIONAL)
    assert not [hint for hint in hints.values() if isinstance(hint, str | typing.ForwardRef)]


def test_annotations_keep_their_types_and_rules():
    assert typing.get_type_hints(overhaul.AgeReplacement.cost_rate)["age"] == ArrayLike
    for cls, name in (overhaul.Weibull, "scale"), (overhaul.AgeReplacement, "failure_cost"):
        assert typing.get_args(typing.get_type_hints(cls, include_extras=True)[name]) == (ArrayLike, cls._rules[name])


@each({cls: name for cls, name in CLASSES.items() if hasattr(cls, "sensitivity")})
def test_help_on_a_model_shows_its_methods_and_no_plumbing(thing):
    text = pydoc.plain(pydoc.render_doc(thing))
    assert {"gradient", "sensitivity"} <= set(re.findall(r"(\w+)\([\s|]*self,", text))  # a long one may be wrapped
    assert not re.search(r"\b__\w+__", text)


def test_a_model_can_be_combined_with_an_abstract_class():
    class Mine(overhaul.MinimalRepair, abc.ABC):
        pass

    assert Mine(life=overhaul.Weibull(2, 1), preventive_cost=1, repair_cost=1).cost_rate(1) == pytest.approx(2)
