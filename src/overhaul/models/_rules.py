"""The rules for arguments that are more than numbers.

`bind` checks a value and appends its columns to the fleet. `trace` says what those columns follow from, for calls from
compiled code; without it, they stay as they were bound.
"""

from typing import Annotated, Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from overhaul._core import NON_NEGATIVE, POSITIVE, PROBABILITY, Domain, Fleet, Rule, one_of
from overhaul._ext.models.model_core import LawSlot, Words
from overhaul.laws._internal import Parametric, as_wear, join_law
from overhaul.models._recipe import Tracer


class LawRule(LawSlot, Rule):
    """The rule for a built-in or SciPy law. Given a range of `numbers`, it takes one of those as a fixed amount."""

    columns: tuple[str, ...] = ".kind", ".shape", ".scale", ".shift"
    takes_law = True

    def __init__(self, measures: Literal["life", "duration", "amount"], numbers: Domain | None = None) -> None:
        super().__init__(Parametric)
        self.measures, self.numbers = measures, numbers

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.measures, self.numbers)

    def bind(self, model: Any, fleet: Fleet, name: str, value: Any) -> Any:
        """Append the argument's columns to the fleet, and return the value that the model should keep.

        The model's earlier arguments have been checked by now.
        """
        return join_law(fleet, name, value, self.numbers)

    def trace(self, model: Any, tracer: Tracer, name: str, value: Any) -> None:
        tracer.law(name, value, self.numbers)


class DurationRule(LawRule):
    """The same, where None is no time at all."""

    def bind(self, model: Any, fleet: Fleet, name: str, value: Any) -> Any:
        return super().bind(model, fleet, name, 0.0 if value is None else value)


class WearRule(Rule):
    """The rule for a process of wear. It has columns for the arguments of every process; those of the others are 0."""

    columns = ".mean_rate", ".variance_rate", ".rate", *(f".damage{column}" for column in LawRule.columns)
    takes_wear = True

    def bind(self, model: Any, fleet: Fleet, name: str, value: Any) -> Any:
        wear = as_wear(name, value)
        wear._join(fleet, f"{name}.")
        return wear

    def trace(self, model: Any, tracer: Tracer, name: str, value: Any) -> None:
        for part in ("mean_rate", "variance_rate", "rate"):
            if part in value._rules:
                tracer.number(f"{name}.{part}", value._rules[part])
            else:
                tracer.keep(name)
        tracer.law(f"{name}.damage", getattr(value, "damage", None), POSITIVE)


class Choice(Words, Rule):
    """The rule for one of some words. The kernel sees its place among them."""

    def __init__(self, words: tuple[str, ...]) -> None:
        super().__init__(words)
        self.words = words

    def __reduce__(self) -> tuple[Any, ...]:
        return Choice, (self.words,)

    def bind(self, model: Any, fleet: Fleet, name: str, value: Any) -> Any:
        fleet.add(name, self.places[one_of(name, value, self.words)])
        return value


# A life is never a bare number. That is how a mean life gets typed, and no unit fails at exactly its mean.
LIFE = LawRule("life")
DURATION = DurationRule("duration", NON_NEGATIVE)

Life: TypeAlias = Annotated[Any, LIFE]
Duration: TypeAlias = Annotated[Any, DURATION]
Amount: TypeAlias = Annotated[Any, LawRule("amount", POSITIVE)]
WearProcess: TypeAlias = Annotated[Any, WearRule()]
Share: TypeAlias = Annotated[ArrayLike, PROBABILITY]
Method: TypeAlias = Annotated[Literal["exact", "published"], Choice(("exact", "published"))]
