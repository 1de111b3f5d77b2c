"""A likelihood of wear, whose kernel holds the logarithms of rates in the paths' own units."""

from collections.abc import Sequence

import numpy as np

from overhaul._core import Array
from overhaul._ext.fitting.newton import Landscape
from overhaul.fitting._forms import Parameter
from overhaul.fitting._problem import Surface

_FAR = 60.0  # in a logarithm, as good as infinite


def positive(names: Sequence[str]) -> tuple[Parameter, ...]:
    return tuple(Parameter(name, place, "log") for place, name in enumerate(names))


class Rates(Surface):
    """`units` has the value of each parameter that the kernel counts as 1."""

    def __init__(self, likelihood: Landscape, names: Sequence[str], units: Sequence[float]) -> None:
        self.likelihood, self.parameters, self.fixed = likelihood, positive(names), {}
        self.places = self.free = np.arange(len(names))
        self.is_free, self._origin, self._factor = np.ones(len(names), bool), np.log(units), np.ones(len(names))

    def reach(self, centre: Array) -> tuple[Array, Array]:
        moves = np.outer([-_FAR, _FAR], np.ones(len(centre)))
        return moves, moves
