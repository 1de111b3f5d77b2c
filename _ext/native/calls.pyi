from typing import Any

from numpy.typing import NDArray

from overhaul._ext.native.recipe import Steps
from overhaul._ext.runtime.fleet import Kernel, Resource

OPTIMIZE: int
EVALUATE: int
__pyx_capi__: dict[str, Any]

class Context:
    def __init__(
        self,
        n_arguments: int,
        are_counts: list[bool],
        slots: NDArray[Any],
        resources: tuple[Resource, ...],
        arguments: Steps,
        search: Steps,
        searcher: Kernel | None,
        evaluation: Steps,
        evaluator: Kernel,
    ) -> None: ...
    @property
    def address(self) -> int: ...
    def close(self) -> bool: ...
    def last_error(self) -> int | str | None: ...
