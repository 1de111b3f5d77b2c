"""Let the reference show the arguments of the models.

Griffe, which reads the sources for mkdocstrings, writes the signature of a class under `@dataclass`. It does not know
that a decorator marked with `typing.dataclass_transform` makes a dataclass too, so this extension tells it. It also
keeps private fields out of those signatures.
"""

from collections.abc import Iterator
from typing import Any

import griffe


def _makes_dataclasses(decorator: griffe.Decorator, package: griffe.Module) -> bool:
    try:
        function = package.modules_collection[decorator.callable_path]
    except KeyError:  # it is from another package
        return False
    return any(mark.callable_path == "typing.dataclass_transform" for mark in getattr(function, "decorators", ()))


def _classes(module: griffe.Module) -> Iterator[griffe.Class]:
    for member in module.members.values():
        if isinstance(member, griffe.Module):
            yield from _classes(member)
        elif isinstance(member, griffe.Class):
            yield member


class Signatures(griffe.Extension):
    def on_package(self, *, pkg: griffe.Module, **_: Any) -> None:
        for cls in _classes(pkg):
            for name, member in list(cls.members.items()):
                if name.startswith("_") and isinstance(member, griffe.Attribute):
                    cls.del_member(name)
            for decorator in cls.decorators:
                if _makes_dataclasses(decorator, pkg):
                    keywords_only = griffe.ExprKeyword("kw_only", "True")
                    decorator.value = griffe.ExprCall(griffe.ExprName("dataclasses.dataclass"), [keywords_only])
