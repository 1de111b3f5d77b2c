"""Times both sides of each job. Only our accuracy is asserted; conftest.py prints the ratios.

The sides take turns, since the speed of a shared machine drifts within seconds.
"""

from functools import cache

import numpy as np
import pytest

from jobs import JOBS


def flat(answer):
    return np.hstack(answer) if isinstance(answer, tuple) else np.ravel(answer)


@cache
def truth(key):
    return flat(JOBS[key].truth())


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("side", ["ours", "peer"])
@pytest.mark.parametrize("turn", range(7))
@pytest.mark.parametrize("key", JOBS)
def test_target(benchmark, results, key, turn, side):
    job = JOBS[key]
    benchmark.group = job.name
    answer = flat(benchmark(getattr(job, side)))[job.pick or slice(None)]
    error = np.max(abs(answer - truth(key)) / np.maximum(abs(truth(key)), job.floor))
    results.setdefault(job.name, {}).setdefault(turn, {"job": job})[side] = benchmark.stats.stats.min, error
    # relife misses some optima of a fleet by far, so its error is reported but not held to anything.
    assert error < 1e-9 or (side == "peer" and job.peer_name == "relife")
