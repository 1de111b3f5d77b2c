from typing import final

import numpy as np
from numpy.typing import NDArray

from overhaul._ext.fitting.newton import Landscape

_Floats = NDArray[np.float64]

@final
class VirtualAge(Landscape):
    def __init__(self, arrays: tuple[_Floats, ...], kind: float, log_reference: float, by_angles: bool) -> None: ...
