"""The paths under which classes are shown and pickled. They stay the same wherever the source moves."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

_Thing = TypeVar("_Thing")


def published_in(module: str) -> Callable[[_Thing], _Thing]:
    """A decorator for a class or function that `module` exports."""

    def publish(thing: _Thing) -> _Thing:
        thing.__module__ = module
        return thing

    return publish


def on_demand(face: dict[str, Any], *modules: str) -> Callable[[str], Any]:
    """The `__getattr__` of a face with these globals. It seeks the rest of `__all__` in the modules, in their order."""

    def find(name: str) -> Any:
        for module in modules if name in face["__all__"] else ():
            if name in (names := vars(import_module(f"{face['__package__']}.{module}"))):
                return face.setdefault(name, names[name])
        raise AttributeError(f"module {face['__name__']!r} has no attribute {name!r}")

    return find
