"""The command as a whole process: a million simulated assets through `solve --table`, and `plan` on a small file."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

ROWS = 1_000_000
EXAMPLES = Path(__file__).parents[1] / "examples"
STUDY = EXAMPLES / "age-replacement.toml"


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

    tables[f"`solve --table`, a million rows, {bad_share:.0%} of them bad"] = benchmark.stats.stats.min
    assert finished.returncode == int(bad.any())
    with output.open() as lines:
        assert sum(",optimal," in line for line in lines) == ROWS - bad.sum()


def test_start_up(tables):
    """`plan` against the import that it cannot do without. An editable install adds its check for a rebuild."""
    plan = ["-m", "overhaul", "plan", EXAMPLES / "pumps.csv", "--preventive-cost", "1200", "--failure-cost", "9000"]

    def seconds(arguments):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start

    ours, floor = np.min([(seconds(plan), seconds(["-c", "import scipy.special"])) for _ in range(7)], axis=0)

    tables[f"start-up: `plan` on a small file, {ours / floor:.2f}× `import scipy.special` (target 1.5×)"] = ours
