"""The docstrings of the public names, from which the manual's reference is made."""

import ast
import dataclasses
import importlib
import inspect
import pkgutil
import re

import pytest

import overhaul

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
    if name.endswith("Solution") or (dataclasses.is_dataclass(cls) and not hasattr(cls, "_rules"))
}
CALLED = FUNCTIONS | {cls: name for cls, name in CLASSES.items() if cls not in RESULTS}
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
