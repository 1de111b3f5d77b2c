"""The steps from a row of arguments, as users write them, to the rows that a model's kernels take.

A model has already turned its arguments into columns. A `Tracer` goes through those in order, and each rule says what
its columns follow from. Every number on the way has a `Slot`, and arithmetic on slots writes steps, so a family of laws
needs no more than its `_columns`.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from overhaul._core import NUMBER, POSITIVE, PROBABILITY, Domain, Fleet, Numbers
from overhaul._ext.native.recipe import ACTIONS, OwnParts, Steps
from overhaul.laws import Mixture
from overhaul.laws._internal import WEIGHT_SLACK, Composite, Parametric, Remaining


class Slot(NDArrayOperatorsMixin):
    """One number of a call."""

    ndim = 1  # so that it is not taken for a float

    def __init__(self, recipe: "Recipe", place: int) -> None:
        self.recipe, self.place = recipe, place

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any) -> Any:
        if method != "__call__" or ufunc.__name__ not in ACTIONS:
            return NotImplemented
        return self.recipe.step(ufunc.__name__, *self.recipe.places(operands))


@dataclass
class Recipe:
    slots: list[float] = field(default_factory=list)
    """What each slot holds before the first call."""
    arguments: dict[str, Numbers] = field(default_factory=dict)
    """The model's own values."""
    named: dict[str, Slot] = field(default_factory=dict)
    complaints: dict[int, str] = field(default_factory=dict)
    """What it means if a slot is out of its range, with a field for its value."""
    _steps: list[tuple[str, int, int, int, Any, Any]] = field(default_factory=list)

    def constant(self, value: float) -> Slot:
        self.slots.append(float(value))
        return Slot(self, len(self.slots) - 1)

    def places(self, numbers: Any) -> list[int]:
        return [(each if isinstance(each, Slot) else self.constant(each)).place for each in numbers]

    def step(self, action: str, *operands: int, domain: Domain = NUMBER, data: Any = None) -> Slot:
        result = self.constant(np.nan)
        self._steps.append((action, result.place, operands[0], operands[-1], domain, data))
        return result

    def read(self, action: str, place: int, name: str, domain: Domain) -> Slot:
        slot = self.step(action, place, domain=domain)
        self.complaints[slot.place] = f"{name} must be {domain.rule}, got {{!r}}"
        return slot

    def argument(self, name: str, value: Numbers, domain: Domain) -> Slot:
        self.arguments[name] = value
        self.named[name] = self.read("argument", len(self.named), name, domain)
        return self.named[name]

    def require(self, slot: Slot, low: float, high: float, complaint: str) -> None:
        checked = self.step("add", *self.places([slot, 0.0]), domain=Domain(complaint, low, high))
        self.complaints[checked.place] = complaint

    def finish(self, row: list[Any]) -> Steps:
        """The steps that were written since this was last called, and the row that they lead to."""
        steps, self._steps = self._steps, []
        return Steps(steps, self.places(row))


class Tracer:
    """Each method accounts for the next columns of a fleet, and appends their slots or constants to `row`."""

    def __init__(self, recipe: Recipe, fleet: Fleet) -> None:
        self.recipe, self.columns, self.resources = recipe, fleet.columns, list(fleet.resources)
        self.row: list[Any] = []

    def _next(self, count: int) -> list[Numbers]:
        return self.columns[len(self.row) : len(self.row) + count]

    def number(self, name: str, domain: Domain) -> None:
        """A column that is an argument, as it stands."""
        self.row.append(self.recipe.argument(name, self._next(1)[0], domain))

    def copy(self, name: str) -> None:
        """A column that follows an earlier argument."""
        self.row.append(self.recipe.named[name])

    def keep(self, name: str, count: int = 1) -> None:
        """Columns that a row cannot change. If they differ between assets, it can choose among them."""
        columns = [np.ravel(column) for column in np.broadcast_arrays(*self._next(count))]
        size, shape = len(columns[0]), np.broadcast_shapes(*map(np.shape, self._next(count)))
        varies = [not size or np.any(column != column[0]) for column in columns]
        if any(varies):
            domain = Domain(f"a whole number from 0 to {size - 1:,}", 0, size - 1, whole=True)
            index = self.recipe.argument(f"{name}.index", np.arange(size, dtype=float).reshape(shape), domain)
        for column, differs in zip(columns, varies, strict=True):
            self.row.append(self.recipe.step("pick", index.place, data=column.copy()) if differs else column[0])

    def law(self, name: str, law: Any, amounts: Domain | None = None) -> None:
        """The four columns of a law, or of a fixed amount."""
        if isinstance(law, Parametric):
            self._family(name, law)
        elif isinstance(law, Composite):
            self._composite(name, law)
        elif amounts is not None and isinstance(law, float | np.ndarray):
            self.keep(name, 3)
            self.number(name, amounts)
        else:
            self.keep(name, 4)

    def _family(self, name: str, law: Parametric) -> None:
        stand_in = object.__new__(type(law))
        for part, value in law._arguments().items():
            unset = part in law._optional and not np.any(value)
            stand_in.__dict__[part] = 0.0 if unset else self.recipe.argument(f"{name}.{part}", value, law._rules[part])
        columns = stand_in._columns()
        scale: Any = columns[2]
        if scale.place not in self.recipe.complaints:
            self.recipe.require(scale, 5e-324, POSITIVE.high, f"{name} must have a positive width, got {{!r}}")
        self.row += columns

    def _composite(self, name: str, law: Composite) -> None:
        recipe, inner = self.recipe, Tracer(self.recipe, law.__dict__["_inner"])
        weights: list[Any] = [1.0] * (len(inner.columns) // 4)
        age: Any = 0.0
        for part, each in law._named_parts().items():
            inner.law(f"{name}.{part}", each)
        if isinstance(law, Remaining):
            age = recipe.argument(f"{name}.age", law.age, law._rules["age"])
        elif isinstance(law, Mixture):
            listed = enumerate(law.__dict__["weights"])
            weights = [recipe.argument(f"{name}.weights[{i}]", weight, PROBABILITY) for i, weight in listed]
            total: Any = sum(weights)
            complaint = f"the sum of {name}.weights must be 1, got {{!r}}"
            recipe.require(total, 1 - WEIGHT_SLACK, 1 + WEIGHT_SLACK, complaint)
            weights = [weight / total for weight in weights]
        numbers = [
            number for i, weight in enumerate(weights) for number in (*inner.row[4 * i : 4 * i + 4], weight, age)
        ]
        parts = OwnParts(law._kind, np.zeros((1, len(weights), 6)), tuple(inner.resources), recipe.places(numbers))
        scale, shift = recipe.constant(np.nan), recipe.constant(np.nan)
        fault = recipe.step("compose", scale.place, shift.place, domain=Domain("0", 0, 0), data=parts)
        recipe.complaints[fault.place] = (
            f"{name} must not span more than the range of floating-point numbers"
            + ", and some units must survive to its age" * isinstance(law, Remaining)
        )
        kind = self._next(1)[0]
        self.resources[int(-1 - kind)] = parts
        self.row += [kind, 0.0, scale, shift]
