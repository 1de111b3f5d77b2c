"""Silence for one thread, while it takes SciPy to the edge of its range, in a law's far tail or in a search.

`warnings.catch_warnings` swaps the filters of the whole process, and threads that overlap in it restore each other's
state. Here a thread adds one filter that matches on that thread alone, and later takes out that same filter.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np


class _OnOneThread(threading.local):
    """Stands in a filter for the pattern of the message. It matches nothing, but where a thread sets its own `match`.

    Both are built-in functions. One in Python would let threads switch while a warning is part of the way down the
    filters, and the warning would skip a filter if ours were taken out just then.
    """

    match: Any = frozenset().__contains__
    pattern = "(?!)"  # for code that copies the filters to another process


@contextmanager
def quietly() -> Iterator[None]:
    """Ignore this thread's warnings and floating-point errors."""
    here = _OnOneThread()
    here.match = id
    entry = ("ignore", here, Warning, None, 0)
    # From Python 3.14 a context may have filters of its own.
    filters: Any = getattr(warnings, "_get_filters", lambda: warnings.filters)()
    filters.insert(0, entry)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        del here.match  # another thread may have copied the list
        current: Any = warnings.filters
        for holder in (filters, current):
            with suppress(ValueError):
                holder.remove(entry)
