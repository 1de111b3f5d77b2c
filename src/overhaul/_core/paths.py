"""Where things are found. The paths under which classes are shown and pickled stay, wherever the source moves."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from inspect import get_annotations
from typing import Any, TypeVar

_Thing = TypeVar("_Thing")


def evaluated_annotations(cls: type) -> dict[str, Any]:
    """A class's own. Public modules keep theirs as text, which `help` shows as it was written, and does not expand."""
    hints = get_annotations(cls)
    if not cls.__module__.startswith("overhaul."):  # the text in a user's subclass is none of our business
        return hints
    names = vars(sys.modules[cls.__module__])
    for name, hint in hints.items():
        if isinstance(hint, str):
            with suppress(NameError):  # it is known only to a type checker
                hints[name] = names[hint] if hint in names else eval(hint, names)
    return hints


def published_in(module: str) -> Callable[[_Thing], _Thing]:
    """A decorator for a class or function that `module` exports."""

    def publish(thing: _Thing) -> _Thing:
        if isinstance(thing, type):  # `typing.get_type_hints` would seek their names in the new module
            if (init := vars(thing).get("__init__")) and hasattr(init, "__annotate__"):
                # From Python 3.14 a dataclass's __init__ copies them when first asked, and `help` should show the text.
                init.__annotations__ = init.__annotations__
            thing.__annotations__ = evaluated_annotations(thing)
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


@published_in("overhaul")
def get_include() -> str:
    """The folder of `overhaul.h`, for a C or C++ compiler's include path.

    Returns
    -------
    str
        An absolute path.
    """
    return os.path.join(os.path.dirname(os.path.dirname(os.path.abspath(__file__))), "include")
