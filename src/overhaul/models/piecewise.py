"""A function of the state that is given by points."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import FINITE, Array, Frozen, Numbers, require


@dataclass(frozen=True, eq=False)
class Piecewise(Frozen):
    """Linear between the points (states[i], values[i]). A repeated state is a jump, where the first value holds.

    >>> Piecewise([0, 4, 4, 10], [10, 10, 5, 2])([4, 7])
    array([10. ,  3.5])
    """

    states: Annotated[ArrayLike, FINITE]
    values: Annotated[ArrayLike, FINITE]

    def __post_init__(self) -> None:
        states, values = FINITE.check("states", self.states, copy=True), FINITE.check("values", self.values, copy=True)
        if np.ndim(states) != 1 or np.shape(values) != states.shape or len(states) < 2:
            raise ValueError(
                f"states and values must be two lists of the same length, at least 2, got shapes {np.shape(states)} "
                f"and {np.shape(values)}"
            )
        require(np.diff(states, prepend=-np.inf) >= 0, "states", "in rising order", states)
        require(np.append([True, True], states[2:] > states[:-2]), "states", "repeated once at most", states)
        self.__dict__.update(states=states, values=values)

    def __call__(self, state: ArrayLike) -> Numbers:
        """The value at each state. Outside the points it is the nearest one's."""
        states: Array = self.__dict__["states"]
        values: Array = self.__dict__["values"]
        # Read from the right, interpolation takes the first of two points at one state.
        result = np.interp(-FINITE.check("state", state), -states[::-1], values[::-1])
        return result if result.ndim else float(result)
