"""Each limit of the manual refuses at once, in a process whose memory is capped far below what the file would need."""

import subprocess
import sys
import zipfile

import numpy as np
import pyarrow
import pytest
from pyarrow import parquet

from files.test_workbooks import CLEAN, edited, xlsx

pytestmark = [pytest.mark.memory, pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")]

# The cap on processor time only ends a hang: each file takes a second or two.
CAPPED = """
import resource, sys, overhaul, pyarrow.parquet
held = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + 2**29, resource.RLIM_INFINITY))
for path in sys.argv[1:]:
    used = int(sum(resource.getrusage(resource.RUSAGE_SELF)[:2]))
    resource.setrlimit(resource.RLIMIT_CPU, (used + 60, resource.RLIM_INFINITY))
    try:
        print("read", overhaul.read_records(path))
    except ValueError as error:
        print(error)
"""


def repeated(start, part, times):
    def write(path):
        with path.open("w") as file:
            file.write(start)
            file.writelines(part * (times // 100) for _ in range(100))

    return write


def unpacking(path):
    path.write_bytes(xlsx({"a": CLEAN}))
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book, book.open("big.xml", "w") as part:
        for _ in range(501):
            part.write(bytes(1_000_000))


def large(path):
    with path.open("wb") as file:
        file.write(xlsx({"a": CLEAN}))
        file.truncate(100_000_001)


def far_cell(path):
    path.write_bytes(edited(xlsx({"a": CLEAN}), b'<c r="B4"', b'<c r="XFD1048576"'))


def many_rows(path):
    column = pyarrow.array(np.ones(1_000_001, np.int8))
    parquet.write_table(pyarrow.table({f"c{i}": column for i in range(50)}), path)


LIMITS = {
    "a cell longer than 100,000": repeated("time,note\n1,", "x", 200_000),
    "quotation mark out of place, or a cell longer": repeated('time,note\n1,"', "x\n", 20_000_000),
    "line 2 is longer than 1,000,000": repeated("time\n", "1", 60_000_000),
    "the row at line 2 is longer than 1,000,000": repeated('time,note\n1,"', 'x\n","', 10_000_000),
    "the limit is 16,384": repeated("time" + ",ab" * 300_000 + "\n", "1" + ",12" * 300_000 + "\n", 100),
    "but the table has 2 columns": repeated("time,note\n1,a\n2,b\n", "1" + ",12" * 30_000 + "\n", 100),
    "more than 50,000,000 cells": repeated("time" + ",a" * 9 + "\n", "12" + ",3" * 9 + "\n", 5_000_100),
    "50,000,000 cells; leave out": many_rows,
    "larger than 100 MB": large,
    "unpacks to more than 500 MB": unpacking,
    "more than 10,000,000 cells": far_cell,
}


def test_every_limit(tmp_path):
    paths = [tmp_path / str(number) for number in range(len(LIMITS))]
    for path, write in zip(paths, LIMITS.values(), strict=True):
        write(path)
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    for path in paths:
        path.unlink()
    assert done.stderr == ""
    assert [
        (words, line) for words, line in zip(LIMITS, done.stdout.splitlines(), strict=True) if words not in line
    ] == []
