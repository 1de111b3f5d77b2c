from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

def reprs(values: NDArray[Any]) -> list[str]: ...
def plain_numbers(cells: Sequence[str], mark: str) -> tuple[NDArray[Any], list[int]]: ...
