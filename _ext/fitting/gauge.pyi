import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

def whitened(arrays: tuple[_Floats, ...], residuals: _Floats, ratio: float) -> tuple[float, float]: ...
def precisions(arrays: tuple[_Floats, ...], variance_rate: float, noise: float) -> _Floats: ...
