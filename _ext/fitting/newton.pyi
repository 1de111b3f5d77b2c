import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

class Landscape:
    @property
    def size(self) -> int: ...
    def __call__(self, parameters: _Floats) -> tuple[float, _Floats, _Floats]: ...
    def climb(self, start: _Floats, least: _Floats, most: _Floats, steps: int = 400) -> tuple[str, _Floats]: ...
