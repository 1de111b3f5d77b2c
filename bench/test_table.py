"""A million simulated assets through `overhaul solve --table`, start-up, reading and writing included."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROWS = 1_000_000
STUDY = Path(__file__).parents[1] / "examples" / "age-replacement.toml"


@pytest.mark.parametrize("bad_share", [0, 0.5])
def test_a_million_rows(benchmark, tables, tmp_path, bad_share):
    rng = np.random.default_rng(1)
    bad = rng.random(ROWS) < bad_share
    shape = np.where(bad, -1, rng.uniform(1.5, 4, ROWS))
    columns = np.column_stack([np.arange(ROWS), shape, rng.uniform(500, 5000, ROWS), rng.uniform(3, 20, ROWS)])
    table, output = tmp_path / "fleet.csv", tmp_path / "plan.csv"
    np.savetxt(table, columns, "%07d,%.3f,%.1f,%.2f", header="tag,life.shape,life.scale,failure_cost", comments="")
    command = [sys.executable, "-m", "overhaul", "solve", STUDY, "--table", table, "--output", output]

    finished = benchmark.pedantic(subprocess.run, (command,), rounds=1)

    tables[f"{bad_share:.0%}"] = benchmark.stats.stats.min
    assert finished.returncode == int(bad.any())
    with output.open() as lines:
        assert sum(",optimal," in line for line in lines) == ROWS - bad.sum()
