from typing import final

import numpy as np
from numpy.typing import NDArray

from overhaul._ext.fitting.newton import Landscape

_Floats = NDArray[np.float64]

@final
class Predictions(Landscape):
    def __init__(self, arrays: tuple[_Floats, ...], states: _Floats, offset: float) -> None: ...

def clock(levels: _Floats, states: _Floats, rates: _Floats) -> _Floats: ...
def predicted(levels: _Floats, spans: _Floats, states: _Floats, rates: _Floats) -> _Floats: ...
