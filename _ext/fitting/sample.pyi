from typing import final

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

def first_fault(
    time: _Floats, failed: _Floats, entry: _Floats, count: _Floats, after: _Floats
) -> tuple[str, str, int] | None: ...

@final
class Lifetimes:
    def __init__(self, time: _Floats, failed: _Floats, entry: _Floats, count: _Floats, after: _Floats) -> None: ...
    @property
    def in_range(self) -> bool: ...
    @property
    def log_reference(self) -> float: ...
    @property
    def failures(self) -> float: ...
