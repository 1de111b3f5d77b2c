from typing import Any

from numpy.typing import NDArray

from overhaul._ext.runtime.fleet import Resource

class Parts(Resource):
    def __init__(self, kind: float, rows: NDArray[Any], resources: tuple[Resource, ...]) -> None: ...
