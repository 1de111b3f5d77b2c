from typing import Any

from overhaul._core import Array
from overhaul._ext.runtime.fleet import Workspace

def failure_chances(
    space: Workspace, columns: list[Any], t: float, horizon: float, start: int, stop: int
) -> tuple[int, Array, float]: ...
