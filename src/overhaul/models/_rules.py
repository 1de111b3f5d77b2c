"""The rules for arguments that are more than numbers. Each checks a value and appends its columns to the fleet."""

from typing import Annotated, Any, Literal, TypeAlias

import numpy as np

from overhaul._core import NON_NEGATIVE, Fleet, one_of
from overhaul._ext.laws.laws import KINDS
from overhaul._ext.models.model_core import LawSlot, Words
from overhaul.laws import Law
from overhaul.laws._internal import law_columns


def is_law(value: Any) -> bool:
    """Whether a value is meant as a law, be it a suitable one or not."""
    return hasattr(value, "cdf") and callable(value.cdf)


def median(law: Any) -> Any:
    """Of a law or a fixed duration. None is no time at all."""
    quantile = getattr(law, "ppf", None) or getattr(law, "icdf", None)
    return quantile(0.5) if quantile else np.asarray(0.0 if law is None else law, float)


class LawRule(LawSlot):
    """The rule for a built-in or SciPy law."""

    def __init__(self) -> None:
        super().__init__(Law)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), ()

    def bind(self, model: Any, fleet: Fleet, name: str, value: Any) -> Any:
        """Append the argument's columns to the fleet, and return the value that the model should keep.

        The model's earlier arguments have been checked by now.
        """
        fleet.add(name, *law_columns(fleet, name, value))
        return value


class DurationRule(LawRule):
    """The rule for a law or a fixed duration. None is no time at all."""

    def bind(self, model: Any, fleet: Fleet, name: str, value: Any) -> Any:
        if is_law(value):
            return super().bind(model, fleet, name, value)
        value = NON_NEGATIVE.check(name, 0.0 if value is None else value, copy=True)
        fleet.add(name, KINDS["fixed"], 0.0, 0.0, value)
        return value


class Choice(Words):
    """The rule for one of some words. The kernel sees its place among them."""

    def __init__(self, options: tuple[str, ...]) -> None:
        super().__init__(options)
        self.options = options

    def __reduce__(self) -> tuple[Any, ...]:
        return Choice, (self.options,)

    def bind(self, model: Any, fleet: Fleet, name: str, value: Any) -> Any:
        fleet.add(name, self.places[one_of(name, value, self.options)])
        return value


AnyLaw: TypeAlias = Annotated[Any, LawRule()]
Duration: TypeAlias = Annotated[Any, DurationRule()]
Method: TypeAlias = Annotated[Literal["exact", "published"], Choice(("exact", "published"))]
