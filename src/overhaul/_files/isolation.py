"""Running the workbook reader apart from the caller, who may be an embedded or a frozen Python."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path
from typing import NamedTuple

from overhaul._files import workbook_process


class Outcome(NamedTuple):
    failed: bool
    reply: bytes
    errors: str


def _interpreter() -> str | None:
    """A Python of this version. In an embedding host `sys.executable` is None, or the host itself."""
    if getattr(sys, "frozen", False) or not os.path.isfile(getattr(workbook_process, "__file__", "")):
        return None
    installed = "python.exe" if os.name == "nt" else "bin/python{}.{}".format(*sys.version_info)
    for path in (sys.executable or "", os.path.join(sys.base_exec_prefix, installed)):
        if re.fullmatch(r"(?i)python[\d.]*[dtw]*(?:\.exe)?", Path(path).name) and os.access(path, os.X_OK):
            return path
    return None


def run_reader(request: bytes, seconds: float) -> Outcome:
    """In a new Python, or else in a fork of this one, or else here. Raises TimeoutError."""
    if python := _interpreter():
        command = [python, "-I", workbook_process.__file__]
        try:
            done = subprocess.run(command, input=request, capture_output=True, timeout=seconds, check=False)
        except subprocess.TimeoutExpired:
            raise TimeoutError from None
        return Outcome(done.returncode != 0, done.stdout, done.stderr.decode(errors="replace"))
    if hasattr(os, "fork"):
        return _in_a_fork(request, seconds)
    try:
        return Outcome(False, workbook_process.answer(request, is_apart=False), "")
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic of Rust's is no Exception
        return Outcome(True, b"", f"{type(error).__name__}: {error}")


def _in_a_fork(request: bytes, seconds: float) -> Outcome:
    with tempfile.TemporaryFile(buffering=0) as reply, tempfile.TemporaryFile(buffering=0) as errors:
        if (child := os.fork()) == 0:
            code = 1
            try:
                os.dup2(errors.fileno(), 2)
                with open(reply.fileno(), "wb") as file:
                    file.write(workbook_process.answer(request))
                code = 0
            except BaseException:
                errors.write(traceback.format_exc().encode())
            finally:
                os._exit(code)
        deadline, ended = time.monotonic() + seconds, (0, 0)
        try:
            while not (ended := os.waitpid(child, os.WNOHANG))[0]:
                if time.monotonic() > deadline:
                    raise TimeoutError
                time.sleep(0.005)
        finally:
            if not ended[0]:
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
        reply.seek(0)
        errors.seek(0)
        return Outcome(ended[1] != 0, reply.read(), errors.read().decode(errors="replace"))
