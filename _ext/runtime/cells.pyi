from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

def joined(cells: Sequence[str]) -> str: ...
def picked(cells: Sequence[str], places: NDArray[Any]) -> Sequence[str]: ...
