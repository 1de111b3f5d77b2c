"""The base of laws and models: immutable values whose arguments are declared once, in their annotations."""

from collections.abc import Callable
from typing import Annotated, Any, ClassVar, TypeAlias, get_args, get_origin

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core.checks import MONEY, NON_NEGATIVE, POSITIVE
from overhaul._core.paths import evaluated_annotations, published_in

Positive: TypeAlias = Annotated[ArrayLike, POSITIVE]
NonNegative: TypeAlias = Annotated[ArrayLike, NON_NEGATIVE]
Money: TypeAlias = Annotated[ArrayLike, MONEY]


@published_in("overhaul._frozen")
def rebuild(cls: Callable[..., Any], arguments: dict[str, Any]) -> Any:
    return cls(**arguments)


rebuild.__qualname__ = "_rebuild"


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second)
    return bool(first == second)


class Frozen:
    """Compares by its arguments, and pickles as them: whatever was derived from them is made again."""

    _rules: ClassVar[dict[str, Any]] = {}
    """For each argument, in order, the rule that its `Annotated` type carries."""

    def __init_subclass__(cls) -> None:
        hints = evaluated_annotations(cls).items()
        annotated: object = Annotated
        cls._rules = cls._rules | {name: get_args(hint)[1] for name, hint in hints if get_origin(hint) is annotated}

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._rules}

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuild, (type(self), self._arguments())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Frozen) or type(other) is not type(self):
            return NotImplemented
        return all(map(_same, self._arguments().values(), other._arguments().values()))

    def __hash__(self) -> int:
        return hash((type(self), *(value for value in self._arguments().values() if isinstance(value, float | Frozen))))
