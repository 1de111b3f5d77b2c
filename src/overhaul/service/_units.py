"""Units of a known age under age replacement, and when each is due."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from overhaul._core import NON_NEGATIVE, POSITIVE_AGE, TIME, Fleet, Numbers, Optimum, require
from overhaul._ext.runtime.fleet import Kernel
from overhaul._ext.service import timing

Column = tuple[str, Numbers]


@dataclass
class Units:
    """A model's fleet, with the ages of its units."""

    fleet: Fleet
    life: Any
    money: Numbers  # the cost of a failure
    optimize: Callable[..., Optimum]
    warn_of: Callable[[Numbers, Numbers, str], None]
    current_age: Any
    workers: int

    def __post_init__(self) -> None:
        self.current_age = NON_NEGATIVE.check("current_age", self.current_age)
        self.fleet.shape(("current_age", self.current_age))

    @cached_property
    def best(self) -> Optimum:
        return self.optimize(workers=self.workers)

    def _run(self, kernel: Kernel, what: str, *columns: Column) -> Numbers:
        value, error = self.fleet.run(kernel, *columns, workers=self.workers)
        self.warn_of(error <= 1e-9, error, what)
        return value

    def best_wait(self, earliest: float = 0.0) -> Numbers:
        best = ("", self.best.policy["age"]), ("", self.best.value)
        return self._run(timing.wait, "wait", *best, ("current_age", self.current_age), ("", earliest))

    def timing_cost(self, wait: Any) -> Numbers:
        waits = "wait", TIME.check("wait", wait)
        self.fleet.shape(("current_age", self.current_age), waits)
        known = ("", self.best.value), ("current_age", self.current_age), ("", self.best_wait())
        return self._run(timing.timing_cost, "timing_cost", *known, waits)

    def under(self, age: Any, wait: Any) -> list[Column]:
        """The columns that follow the model's in a unit's row."""
        given = [("current_age", self.current_age)]
        given += [] if age is None else [("age", age := POSITIVE_AGE.check("age", age))]
        given += [] if wait is None else [("wait", wait := TIME.check("wait", wait))]
        self.fleet.shape(*given)
        if age is None:
            wait, age = self.best_wait() if wait is None else wait, self.best.policy["age"]
            require(age > 0, "age", "given where the best age is 0, as replacements would have no end", age)
        elif wait is None:
            wait = np.maximum(age - self.current_age, 0.0)
        return [given[0], ("age", age), ("wait", wait if np.ndim(wait) else float(wait))]
