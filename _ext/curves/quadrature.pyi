from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

def integrate(
    f: Callable[[NDArray[Any]], NDArray[Any]],
    starts: list[tuple[float, float, float, int, float]],
    half_range: float,
    rtol: float,
    atol: float,
) -> tuple[float, float, float, str, float]: ...
