from collections.abc import Callable, Iterable, Sequence
from typing import Any

from numpy.typing import NDArray

class Joiner:
    def __init__(self, delimiter: str, is_formula: Callable[[str], bool] | None) -> None: ...
    def join(self, columns: Iterable[Sequence[str] | NDArray[Any]]) -> bytearray: ...
