"""Broadcasting and threads: how a kernel is run over a fleet.

Threads are made for each call. A pool that outlived the call, like OpenMP's, would hang a forked child.
"""

import os
import threading
from collections.abc import Callable, Iterator
from math import prod
from operator import index
from typing import Any

import numpy as np

from overhaul._checks import Numbers, common_shape, describe
from overhaul._ext.columns import Columns
from overhaul._ext.fleet import Kernel, Workspace

_MOST_WORKERS = 256
_CHUNKS_PER_WORKER = 32


def thread_count(workers: Any) -> int:
    """The number of threads that a `workers` argument asks for."""
    try:
        count = index(workers)
    except TypeError:
        count = 0
    if count == -1:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if count < 1:
        raise ValueError(f"workers must be a positive whole number, or -1 for all cores, got {describe(workers)}")
    return min(count, _MOST_WORKERS)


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

    def _spread(self, kernel: Kernel, more: list[tuple[str, Numbers]], workers: Any) -> list[Numbers]:
        """What `run` does when columns must be broadcast, or threads are asked for."""
        threads, shape = thread_count(workers), self.shape(*more)
        size = prod(shape)
        columns = [_broadcast(column, shape) for column in self.columns + [column for _, column in more]]
        outputs = [np.empty(shape) for _ in range(kernel.outputs)]
        workspaces = [self.take() for _ in range(max(min(threads, size), 1))]
        _share(lambda space, start, stop: space.solve_range(kernel, columns, outputs, start, stop), size, workspaces)
        for workspace in workspaces:
            self.give_back(workspace)
        return outputs if shape else [float(output) for output in outputs]


def _broadcast(column: Numbers, shape: tuple[int, ...]) -> Numbers:
    if isinstance(column, float):
        return column
    if column.size == 1:
        return float(column.flat[0])
    return np.ascontiguousarray(column if column.shape == shape else np.broadcast_to(column, shape))


def _share(solve: Callable[[Workspace, int, int], None], size: int, workspaces: list[Workspace]) -> None:
    """Hand out chunks of range(size) to this thread and one more for each further workspace."""
    if len(workspaces) == 1:
        solve(workspaces[0], 0, size)
        return
    chunk = -(-size // (_CHUNKS_PER_WORKER * len(workspaces)))
    starts: Iterator[int] = iter(range(0, size, chunk))
    failures: list[BaseException] = []

    def fail(error: BaseException) -> None:
        failures.append(error)
        for workspace in workspaces:
            workspace.cancel()

    def work(workspace: Workspace) -> None:
        try:
            while not failures and (start := next(starts, None)) is not None:
                solve(workspace, start, min(start + chunk, size))
        except BaseException as error:
            fail(error)

    threads = []
    try:
        for workspace in workspaces[1:]:
            thread = threading.Thread(target=work, args=(workspace,), daemon=True)
            try:
                thread.start()
            except RuntimeError:  # the system has no room for another, so the others take its share
                break
            threads.append(thread)
        work(workspaces[0])
        for thread in threads:
            thread.join()
    except BaseException as error:
        fail(error)
        for thread in threads:
            thread.join()
    if failures:
        raise failures[0]
