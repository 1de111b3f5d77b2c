from typing import Any

from numpy.typing import NDArray

def blank(shape: tuple[int, ...]) -> NDArray[Any]: ...
