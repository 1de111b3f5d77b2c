from typing import Any

from numpy.typing import NDArray

def tail_ratios(
    log_density: NDArray[Any], widths: NDArray[Any], lower: int, derivative: NDArray[Any]
) -> NDArray[Any]: ...
