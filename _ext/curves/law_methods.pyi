from typing import Any

from numpy.typing import NDArray

from overhaul._ext.runtime.fleet import Kernel, Resource

METHODS: dict[str, float]
apply_each: Kernel
mean: Kernel
stages: Kernel

def apply_blocks(
    columns: list[float], resources: tuple[Resource, ...], method: float, x: NDArray[Any], y: NDArray[Any]
) -> None: ...
