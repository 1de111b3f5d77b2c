"""A function of the state that is given by points."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import FINITE, Array, Frozen, Numbers, published_in, require


@published_in("overhaul.models.piecewise")
@dataclass(frozen=True, eq=False)
class Piecewise(Frozen):
    """A function of the state that joins points with straight lines, such as a `wear_rate`.

    Parameters
    ----------
    states : array_like
        The state at each point, in rising order and in units of state. Give a state twice to make a jump, at which the
        first of its two values holds.
    values : array_like
        The value at each point. For a wear rate it is in units of state per unit of time.

    Raises
    ------
    ValueError
        If the two are not lists of at least two finite numbers and of the same length, or `states` falls or has a state
        more than twice.

    Examples
    --------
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
        """The value of the function at a state.

        Parameters
        ----------
        state : float or array_like
            The state, in the units of `states`.

        Returns
        -------
        float or ndarray
            The value, in the units of `values`. Outside the points it is that of the nearest one.

        Raises
        ------
        ValueError
            If `state` is not finite.
        """
        states: Array = self.__dict__["states"]
        values: Array = self.__dict__["values"]
        # Read from the right, interpolation takes the first of two points at one state.
        result = np.interp(-FINITE.check("state", state), -states[::-1], values[::-1])
        return result if result.ndim else float(result)
