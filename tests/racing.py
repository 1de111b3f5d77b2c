"""Threads that get in each other's way as often as they can."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor

THREADS = 4


def at_once(function):
    """The results of function(0), function(1), ... from threads that start together and switch often."""
    barrier = threading.Barrier(THREADS)

    def start(i):
        barrier.wait()
        return function(i)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(THREADS) as pool:
            return list(pool.map(start, range(THREADS)))
    finally:
        sys.setswitchinterval(interval)
