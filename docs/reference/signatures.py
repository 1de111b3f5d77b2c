"""Let the reference show the arguments of the laws and the models.

Griffe, which reads the sources for mkdocstrings, writes the signature of a class under `@dataclass`. It does not know
that a decorator marked with `typing.dataclass_transform` makes a dataclass too, so this extension tells it. It also
keeps private fields out of those signatures, and shows no signature for a result, which only the library makes.
"""

from collections.abc import Iterator
from typing import Any

import griffe


def _transform(decorator: griffe.Decorator, package: griffe.Module) -> griffe.ExprCall | None:
    """The call of `dataclass_transform` that marks a decorator, if there is one."""
    try:
        function = package.modules_collection[decorator.callable_path]
    except KeyError:  # it is from another package
        return None
    marks = getattr(function, "decorators", ())
    return next((mark.value for mark in marks if mark.callable_path == "typing.dataclass_transform"), None)


def _is_result(cls: griffe.Class) -> bool:
    """Its docstring describes attributes in place of arguments."""
    return cls.docstring is not None and "\nAttributes\n---" in cls.docstring.value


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
            if _is_result(cls):
                cls.decorators.clear()
                cls.members.pop("__init__", None)
            for decorator in cls.decorators:
                if transform := _transform(decorator, pkg):
                    keywords_only = "kw_only_default=True" in map(str, transform.arguments)
                    option = griffe.ExprKeyword("kw_only", str(keywords_only))
                    decorator.value = griffe.ExprCall(griffe.ExprName("dataclasses.dataclass"), [option])
