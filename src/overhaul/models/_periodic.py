"""The methods of the models that replace at fixed intervals."""

from typing import Any, ClassVar

from numpy.typing import ArrayLike

from overhaul._core import POSITIVE, TIME, Estimate, Numbers, Optimum
from overhaul.models._model import Bounds, Model


class PeriodicReplacement(Model):
    """A model whose policy is the time between planned replacements."""

    _policy: ClassVar = {"interval": TIME}
    _times: ClassVar = ("interval",)
    _simulated: ClassVar = {"interval": POSITIVE}

    def cost_rate(self, interval: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run cost per unit time. An infinite interval means no planned replacement."""
        return self._value(workers, interval=interval)

    def gradient(self, interval: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """The derivative of the cost rate, by policy variable."""
        return self._gradient(workers, interval=interval)

    def optimize(self, *, interval: ArrayLike | None = None, bounds: Bounds = None, workers: int = 1) -> Optimum:
        """The interval with the lowest cost rate. The baseline is an infinite interval."""
        return self._optimize(bounds, workers, interval=interval)

    def simulate(self, interval: ArrayLike, *, cycles: int = 100_000, rng: Any = None, workers: int = 1) -> Estimate:
        """The cost rate over `cycles` simulated intervals."""
        return self._simulate(cycles, rng, workers, interval=interval)
