"""The methods of the models in which visits come at an interval, and repair what is at or below a threshold."""

from typing import Any, ClassVar

from numpy.typing import ArrayLike

from overhaul._core import POSITIVE, Estimate, Numbers, Optimum
from overhaul.models._model import Bounds, Model


class Inspection(Model):
    """A model whose policy is the mean time between visits and the state that calls for a repair."""

    _times: ClassVar = ("interval",)
    _simulated: ClassVar = {"interval": POSITIVE}

    def cost_rate(self, interval: ArrayLike, threshold: ArrayLike, *, workers: int = 1) -> Numbers:
        """The long-run cost per unit time. An infinite interval means no visits."""
        return self._value(workers, interval=interval, threshold=threshold)

    def gradient(self, interval: ArrayLike, threshold: ArrayLike, *, workers: int = 1) -> dict[str, Numbers]:
        """The derivatives of the cost rate, by policy variable."""
        return self._gradient(workers, interval=interval, threshold=threshold)

    def optimize(
        self,
        *,
        interval: ArrayLike | None = None,
        threshold: ArrayLike | None = None,
        bounds: Bounds = None,
        workers: int = 1,
    ) -> Optimum:
        """The policy with the lowest cost rate. The baseline is never to visit."""
        return self._optimize(bounds, workers, interval=interval, threshold=threshold)

    def simulate(
        self, interval: ArrayLike, threshold: ArrayLike, *, cycles: int = 100_000, rng: Any = None, workers: int = 1
    ) -> Estimate:
        """The cost rate over `cycles` simulated falls to the threshold."""
        return self._simulate(cycles, rng, workers, interval=interval, threshold=threshold)
