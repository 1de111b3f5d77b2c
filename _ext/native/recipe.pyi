from typing import Any

from numpy.typing import NDArray

from overhaul._ext.laws.parts import Parts
from overhaul._ext.runtime.domains import Interval
from overhaul._ext.runtime.fleet import Resource

ACTIONS: dict[str, int]

class OwnParts(Parts):
    def __init__(self, kind: float, rows: NDArray[Any], resources: tuple[Resource, ...], places: list[int]) -> None: ...

class Steps:
    def __init__(self, steps: list[tuple[str, int, int, int, Interval, Any]], places: list[int]) -> None: ...
