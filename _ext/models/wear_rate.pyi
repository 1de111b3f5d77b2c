from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from overhaul._ext.runtime.fleet import Resource

class RateCurve(Resource):
    def join(self, states: NDArray[Any], values: NDArray[Any]) -> None: ...
    def sample(self, function: Callable[[NDArray[Any]], NDArray[Any]], top: float) -> None: ...
