from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

def running_integral(
    f: Callable[[NDArray[Any]], NDArray[Any]], edges: NDArray[Any], limits: NDArray[Any], rtol: float
) -> NDArray[Any]: ...
