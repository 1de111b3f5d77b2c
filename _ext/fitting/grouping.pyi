import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

def by_unit(unit: _Floats, by_age: _Floats, units: int) -> _Floats: ...
