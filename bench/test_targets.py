"""Times the sides of each job. Only accuracy is asserted, and not a peer's; conftest.py prints the ratios."""

import pytest

from jobs import JOBS
from timing import measure


@pytest.mark.parametrize("key", JOBS)
def test_target(results, key):
    records, gap = measure(key)
    results[key] = JOBS[key], records
    assert records["ours"].error < 1e-9
    assert "program" not in records or records["program"].error < 1e-9
    assert gap < 2e-9
