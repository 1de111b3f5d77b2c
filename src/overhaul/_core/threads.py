"""Sharing a range of assets among threads.

Threads are made for each call. A pool that outlived the call, like OpenMP's, would hang a forked child.
"""

import os
import threading
from collections import deque
from collections.abc import Callable
from itertools import pairwise
from operator import index
from typing import Any

from overhaul._core.checks import describe
from overhaul._ext.runtime.fleet import Workspace

_MOST_WORKERS = 256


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


def _chunks(size: int, threads: int) -> list[tuple[int, int]]:
    """Ever shorter ranges, so that the threads seldom need the GIL and yet finish together."""
    edges = [0, size] if threads == 1 else [0]
    while edges[-1] < size:
        edges.append(min(edges[-1] + max((size - edges[-1]) // (4 * threads), size // (128 * threads), 1), size))
    return list(pairwise(edges))


def share(
    solve: Callable[[Workspace, int, int], None], size: int, workspaces: list[Workspace], meanwhile: Callable[[], None]
) -> None:
    """Hand out chunks of range(size) to this thread and one more for each further workspace.

    This thread first calls `meanwhile`, which may hold the GIL while the others are at work without it.
    """
    # Each thread ends on a None. Without the GIL, an iterator could give one chunk to two threads.
    chunks = deque([*_chunks(size, len(workspaces)), *[None] * len(workspaces)])
    failures: list[BaseException] = []

    def fail(error: BaseException) -> None:
        failures.append(error)
        for workspace in workspaces:
            workspace.cancel()

    def work(workspace: Workspace) -> None:
        try:
            while not failures and (chunk := chunks.popleft()):
                solve(workspace, *chunk)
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
        meanwhile()
        work(workspaces[0])
        for thread in threads:
            thread.join()
    except BaseException as error:
        fail(error)
        for thread in threads:
            thread.join()
    if failures:
        raise failures[0]
