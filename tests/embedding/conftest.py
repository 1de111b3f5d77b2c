"""Child processes, for what could end or hang the process of the tests."""

import multiprocessing
import os
import signal
import sys
import time
import warnings
from pathlib import Path

import pytest


def status_bytes(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(f"{field}:")) * 1024


@pytest.fixture
def memory():
    """A function that reads a size of this process in bytes: VmRSS, VmHWM or VmSize."""
    if sys.platform != "linux":
        pytest.skip("reads /proc")
    return status_bytes


@pytest.fixture
def in_child():
    """A function that calls another in a forked child, and returns or raises what that does.

    `spare` caps the child's address space at so many bytes above its size. With `interrupt`, the function is given
    a `ready` to call, and the child is sent a SIGINT that many seconds later.
    """
    if sys.platform != "linux":
        pytest.skip("needs fork, which the system libraries of macOS do not survive and Windows lacks")
    import resource

    def run(function, *, spare=None, interrupt=None, deadline=60):
        context = multiprocessing.get_context("fork")
        receiver, sender = context.Pipe(duplex=False)

        def child():
            signal.signal(signal.SIGINT, signal.default_int_handler)
            if spare is not None:
                hard = resource.getrlimit(resource.RLIMIT_AS)[1]
                resource.setrlimit(resource.RLIMIT_AS, (status_bytes("VmSize") + spare, hard))
            try:
                outcome = True, function() if interrupt is None else function(lambda: sender.send(None))
            except BaseException as error:
                outcome = False, RuntimeError(repr(error)) if not isinstance(error, Exception) else error
            sender.send(outcome)

        def receive():
            assert receiver.poll(deadline), f"the child did not answer in {deadline} s"
            return receiver.recv()  # an EOFError here is a crash

        process = context.Process(target=child)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "This process .* is multi-threaded", DeprecationWarning)
            process.start()
        sender.close()
        try:
            outcome = receive()
            if outcome is None:
                time.sleep(interrupt)
                os.kill(process.pid, signal.SIGINT)
                outcome = receive()
        finally:
            process.kill()
            process.join()
            receiver.close()
        returned, result = outcome
        if not returned:
            raise result
        return result

    return run
