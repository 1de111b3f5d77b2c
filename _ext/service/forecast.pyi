from typing import Any

from overhaul._core import Array
from overhaul._ext.runtime.fleet import Workspace

def add_forecasts(
    space: Workspace, columns: list[Any], times: Array, outputs: list[Array], group: int, start: int, stop: int
) -> float: ...
