from typing import Any

from numpy.typing import NDArray

def evaluate(rows: NDArray[Any], t: NDArray[Any]) -> NDArray[Any]: ...
