"""What is imported, and when. Each check needs a fresh process."""

import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
HEAVY = {
    *("matplotlib", "rich", "pandas", "pyarrow", "dask", "distributed", "python_calamine", "xlsxwriter"),
    *("scipy.linalg", "scipy.stats", "scipy.optimize", "scipy.integrate", "scipy.interpolate", "scipy.sparse"),
    *("overhaul.laws._scipy", "overhaul.plots", "overhaul._files.workbook"),
}
OF_LOGS = {"overhaul._files.logs", "overhaul.cli._on_logs", "overhaul.studies._logs"}
OF_LOGS |= {
    "overhaul._files.tracks",
    "overhaul._files.readings",
    "overhaul._planning.scales",
    "overhaul._planning.repair_plans",
    "overhaul._planning.forecasts",
    "overhaul.service._internal",
    "overhaul.cli._on_readings",
}


def output(code, *arguments):
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, capture_output=True, check=True, cwd=EXAMPLES).stdout.decode()


@pytest.fixture(scope="module")
def unavoidable():
    """Some releases of scipy.special import scipy.linalg."""
    return set(output("import sys, scipy.special; print(*sys.modules)").split())


@pytest.mark.parametrize(
    ("command", "unused"),
    [
        ("plan pumps.csv --preventive-cost 1200 --failure-cost 9000", {"overhaul.cli._solve", *OF_LOGS}),
        ("plan pumps.csv --preventive-cost 1200 --failure-cost 9000 --family best", {"overhaul.cli._fit"}),
        ("forecast pumps.csv --preventive-cost 1 --failure-cost 9 --horizon 2 --period 1", {"overhaul.cli._solve"}),
        ("solve age-replacement.toml --table fleet.csv", {"overhaul._files.lives", "overhaul.cli._plan"}),
    ],
)
def test_a_command_imports_only_what_it_needs(command, unused, unavoidable):
    code = "import sys; from overhaul.cli import main; assert main() == 0; print(*sys.modules)"
    loaded = set(output(code, *command.split()).splitlines()[-1].split())
    assert "overhaul.models" in loaded
    assert not loaded & (HEAVY | unused) - unavoidable


def test_only_a_command_that_owns_its_process_freezes_the_collector():
    code = (
        "import gc; from overhaul.cli import main\n"
        "for argv in ['--version'], None: main(argv); print(gc.get_freeze_count() > 0)"
    )
    assert output(code, "--version").splitlines()[1::2] == ["False", "True"]


def test_threads_may_be_the_first_to_need_a_module():
    code = """if True:
        import sys, overhaul as oh, pandas
        from concurrent.futures import ThreadPoolExecutor
        from scipy import stats
        sys.setswitchinterval(1e-5)
        def model(life): return oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=5)
        calls = [(oh.read_records, "pumps.csv"), (model, stats.exponweib(2, 2)), (model, stats.gamma(2))] * 3
        calls += [(lambda table: oh.optimize_table("age-replacement.toml", table), pandas.DataFrame({"id": [1]}))] * 3
        print(len(list(ThreadPoolExecutor(12).map(lambda call: call[0](call[1]), calls))))
    """
    assert output(code).strip() == "12"
