"""Catching the AccuracyWarnings of one thread, so that they can become statuses.

`warnings.catch_warnings` changes the whole process, and threads that overlap in it restore each other's state. Dask
solves partitions on threads, so they all share one, which the first enters and the last leaves.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from overhaul.results import AccuracyWarning

_lock = threading.Lock()
_shared = ExitStack()
_caught: dict[int, list[str]] = {}


@contextmanager
def caught_inaccuracy() -> Iterator[list[str]]:
    """A list that receives the text of each AccuracyWarning that this thread issues in the block."""
    with _lock:
        if not _caught:
            _divert()
        texts = _caught[threading.get_ident()] = []
    try:
        yield texts
    finally:
        with _lock:
            del _caught[threading.get_ident()]
            if not _caught:
                _shared.close()


def _divert() -> None:
    _shared.enter_context(warnings.catch_warnings(action="always", category=AccuracyWarning))
    show = warnings.showwarning

    def sort(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if category is AccuracyWarning and (texts := _caught.get(threading.get_ident())) is not None:
            texts.append(str(message))
        else:
            show(message, category, *place)

    warnings.showwarning = sort  # type: ignore[assignment]
