from typing import Any

from numpy.typing import NDArray

from overhaul._ext.runtime.fleet import Kernel, Resource

REPAIR_LIMIT: int
STAGE_LIMIT: int
availability: Kernel
breakdown: Kernel
evaluate: Kernel
optimize: Kernel
simulate: Kernel
steady: Kernel

def expansion(columns: list[float], resources: tuple[Resource, ...]) -> tuple[NDArray[Any], float] | None: ...
