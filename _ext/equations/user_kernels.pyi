from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

from overhaul._ext.equations.solutions import SolvedFunction

class Solution(SolvedFunction):
    def __init__(
        self,
        kernel: Callable[..., NDArray[Any]] | None,
        forcing: Callable[..., NDArray[Any]] | None,
        source: Solution | None,
        a: float,
        b: float,
        breakpoints: Sequence[float],
        rtol: float,
        singular: float,
        first_step: float,
        widest: float = ...,
    ) -> None: ...
