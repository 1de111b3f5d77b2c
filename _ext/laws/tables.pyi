from typing import Any

from numpy.typing import NDArray

from overhaul._ext.runtime.fleet import Resource

class Tables(Resource):
    def __init__(self, tables: list[Any], blends: list[tuple[Any, ...]], places: NDArray[Any]) -> None: ...
