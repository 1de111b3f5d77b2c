from typing import final

import numpy as np
from numpy.typing import NDArray

from overhaul._ext.fitting.sample import Lifetimes

_Floats = NDArray[np.float64]

@final
class Likelihood:
    def __init__(self, lifetimes: Lifetimes, kind: float, joining: str, covariates: _Floats) -> None: ...
    @property
    def size(self) -> int: ...
    def __call__(self, parameters: _Floats) -> tuple[float, _Floats, _Floats]: ...
    def climb(self, start: _Floats, least: _Floats, most: _Floats) -> tuple[str, _Floats]: ...
