"""The paths under which classes are shown and pickled. They stay the same wherever the source moves."""

from collections.abc import Callable
from typing import TypeVar

_Thing = TypeVar("_Thing")


def published_in(module: str) -> Callable[[_Thing], _Thing]:
    """A decorator for a class or function that `module` exports."""

    def publish(thing: _Thing) -> _Thing:
        thing.__module__ = module
        return thing

    return publish
