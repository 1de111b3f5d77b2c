from typing import Any

from numpy.typing import NDArray

def reprs(values: NDArray[Any]) -> list[str]: ...
