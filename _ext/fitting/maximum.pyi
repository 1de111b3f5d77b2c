from typing import final

import numpy as np
from numpy.typing import NDArray

from overhaul._ext.fitting.sample import Lifetimes

_Floats = NDArray[np.float64]

def can_fit(kind: float) -> bool: ...

@final
class Maximum:
    def __init__(self, lifetimes: Lifetimes, kind: float) -> None: ...
    @property
    def outcome(self) -> str: ...
    def estimate(self) -> tuple[list[float], float, list[list[float]]]: ...
    def contour(self, drop: float, turns: _Floats, first: _Floats, second: _Floats) -> None: ...
