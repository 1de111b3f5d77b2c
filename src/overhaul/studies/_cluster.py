"""Where the batches of a table are solved: on this machine's cores, or on a running Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

from overhaul.studies._batch import Batch, Results, solve_batch
from overhaul.studies._study import Study

Jobs: TypeAlias = Iterable[tuple[Batch, Any]]
"""Batches, each with something that stays here and comes back with its results."""
Solved: TypeAlias = Iterator[tuple[Batch, Any, Results]]

_MOST_IN_FLIGHT = 256


@contextmanager
def solver(study: Study, scheduler: str | None, tell: Callable[[str], None]) -> Iterator[Callable[[Jobs], Solved]]:
    """A function that solves jobs lazily and in order. `tell` takes a note for the user."""
    if scheduler is None:
        yield lambda jobs: ((batch, rest, solve_batch(study, batch, -1)) for batch, rest in jobs)
        return
    try:
        import distributed
    except ImportError:
        raise ValueError("--scheduler needs Dask: pip install 'dask[dataframe,distributed]'") from None
    if not scheduler.strip():
        raise ValueError("--scheduler needs an address, such as tcp://HOST:8786")
    try:
        client = distributed.Client(scheduler, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        try:
            yield partial(_on_cluster, client, study, tell)
        except (distributed.KilledWorker, distributed.CancelledError, distributed.comm.CommClosedError) as error:
            raise ValueError(f"the cluster at {scheduler} did not finish the table: {error}") from None
        except (ImportError, RuntimeError) as error:  # a scheduler that cannot unpickle a task raises the second
            raise ValueError(f"the cluster at {scheduler} failed; is this release installed on it? {error}") from None


def _on_cluster(client: Any, study: Study, tell: Callable[[str], None], jobs: Jobs) -> Solved:
    """Keep two batches a thread in flight. The scheduler runs again those that a lost worker held."""
    if not client.nthreads():
        tell("note: the cluster has no workers yet; waiting for one")
    flying: deque[tuple[Batch, Any, Any]] = deque()
    for batch, rest in jobs:
        flying.append((batch, rest, client.submit(partial(solve_batch, study, batch, 1), pure=False)))
        while len(flying) > min(2 * sum(client.nthreads().values()) + 2, _MOST_IN_FLIGHT):
            batch, rest, future = flying.popleft()
            yield batch, rest, future.result()
    for batch, rest, future in flying:
        yield batch, rest, future.result()
