from typing import final

import numpy as np
from numpy.typing import NDArray

from overhaul._ext.fitting.newton import Landscape

_Floats = NDArray[np.float64]

@final
class Increments(Landscape):
    def __init__(self, spans: _Floats, changes: _Floats, has_shocks: bool, offset: float) -> None: ...
