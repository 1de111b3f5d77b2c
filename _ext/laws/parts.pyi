from typing import Any

from numpy.typing import NDArray

from overhaul._ext.runtime.fleet import Resource

TOO_OLD: int

class Parts(Resource):
    def __init__(self, kind: float, rows: NDArray[Any], resources: tuple[Resource, ...]) -> None: ...
    def arrange(self, scales: NDArray[Any], shifts: NDArray[Any], faults: NDArray[Any]) -> None: ...
