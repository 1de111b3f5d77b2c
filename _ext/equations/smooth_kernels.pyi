from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from overhaul._ext.equations.solutions import SolvedFunction

class SmoothKernel:
    def __init__(self, kernel: Callable[..., NDArray[Any]], a: float, b: float) -> None: ...
    def solve(self, start: float, forcing: Callable[..., NDArray[Any]], rtol: float) -> SolvedFunction | None: ...
