from typing import Any

from numpy.typing import NDArray

from overhaul._ext.runtime.fleet import Kernel

KINDS: dict[str, float]
METHODS: dict[str, float]
VECTOR_LEVEL: str
apply_each: Kernel

def apply_blocks(
    kind: float, shape: float, scale: float, shift: float, method: float, x: NDArray[Any], y: NDArray[Any]
) -> None: ...
