"""Broadcasting: how a kernel is run over a fleet."""

from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np

from overhaul._core.checks import Numbers, common_shape
from overhaul._core.threads import share, thread_count
from overhaul._ext.runtime.arrays import blank
from overhaul._ext.runtime.columns import Columns
from overhaul._ext.runtime.fleet import Kernel, Workspace


class Fleet(Columns):
    """The columns that describe a set of assets to the kernels, and the workspaces that remember their curves."""

    __slots__ = ()

    def shape(self, *more: tuple[str, Numbers]) -> tuple[int, ...]:
        """The shape of the fleet, broadcast with further named columns."""
        shapes = dict(self.shapes)
        for name, column in more:
            if not isinstance(column, float):
                shapes[name if shapes.get(name, column.shape) == column.shape else f"{name} (again)"] = column.shape
        return common_shape(shapes)

    def _spread(
        self,
        kernel: Kernel,
        more: list[tuple[str, Numbers]],
        workers: Any,
        prepare: Callable[[tuple[int, ...]], Any] | None,
    ) -> list[Numbers]:
        """What `run` does when columns must be broadcast, or threads are asked for.

        For arrays, what `prepare` makes of their shape follows the outputs. It is called while the threads work.
        """
        shape = self.shape(*more)
        outputs, prepared = [blank(shape) for _ in range(kernel.outputs)], []

        def solve(workspace: Workspace, columns: list[Numbers], start: int, stop: int) -> None:
            workspace.solve_range(kernel, columns, outputs, start, stop)

        def meanwhile() -> None:
            if prepare:
                prepared.append(prepare(shape))

        self.share(solve, prod(shape), more, workers, meanwhile, shape)
        return outputs + prepared if shape else [float(output) for output in outputs]

    def share(
        self,
        solve: Callable[[Workspace, list[Numbers], int, int], None],
        jobs: int,
        more: list[tuple[str, Numbers]],
        workers: Any,
        meanwhile: Callable[[], None] = lambda: None,
        shape: tuple[int, ...] | None = None,
    ) -> None:
        """Hand out ranges of so many jobs among threads, each with a workspace and all the columns, broadcast."""
        threads, shape = thread_count(workers), self.shape(*more) if shape is None else shape
        columns = [_broadcast(column, shape) for column in self.columns + [column for _, column in more]]
        workspaces = [self.take() for _ in range(max(min(threads, jobs), 1))]
        share(lambda workspace, start, stop: solve(workspace, columns, start, stop), jobs, workspaces, meanwhile)
        for workspace in workspaces:
            self.give_back(workspace)


def _broadcast(column: Numbers, shape: tuple[int, ...]) -> Numbers:
    if isinstance(column, float):
        return column
    if column.size == 1:
        return float(column.flat[0])
    return np.require(column if column.shape == shape else np.broadcast_to(column, shape), float, ["C", "A"])
