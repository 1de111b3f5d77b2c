from typing import final

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

FAMILIES: tuple[str, ...]
OUTCOMES: tuple[str, ...]
RULES: tuple[tuple[str, str], ...]

def first_fault(
    time: _Floats, failed: _Floats, entry: _Floats, count: _Floats, after: _Floats
) -> tuple[str, str, int] | None: ...

@final
class Likelihood:
    def __init__(self, time: _Floats, failed: _Floats, entry: _Floats, count: _Floats, after: _Floats) -> None: ...
    def maximize(self, family: str) -> Maximum: ...

@final
class Maximum:
    @property
    def outcome(self) -> str: ...
    def estimate(self) -> tuple[list[float], float, list[list[float]]]: ...
    def contour(self, drop: float, turns: _Floats, first: _Floats, second: _Floats) -> None: ...
