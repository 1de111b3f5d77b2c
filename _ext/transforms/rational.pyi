from typing import Any

from numpy.typing import NDArray

def expand_ratio(
    numerator: NDArray[Any], denominator: NDArray[Any], roots: NDArray[Any]
) -> tuple[NDArray[Any], float]: ...
