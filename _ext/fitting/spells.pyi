import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

EVENTS: tuple[str, ...]
COLUMNS: tuple[str, ...]
BREAKS: dict[str, int]

def cut_into_spells(
    unit: _Floats, time: _Floats, event: _Floats, count: _Floats, by_age: _Floats, units: int
) -> tuple[_Floats, int, tuple[str, int, float] | None]: ...
