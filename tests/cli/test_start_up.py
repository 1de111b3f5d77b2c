"""What is imported, and when. Each check needs a fresh process."""

import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import overhaul as oh

EXAMPLES = Path(__file__).parents[2] / "examples"
HEAVY = {
    *("matplotlib", "rich", "pandas", "pyarrow", "dask", "distributed", "python_calamine"),
    *("scipy.linalg", "scipy.stats", "scipy.optimize", "scipy.integrate", "scipy.interpolate", "scipy.sparse"),
    *("overhaul.laws._scipy", "overhaul.plots", "overhaul._files.workbook"),
}


def output(code, *arguments, given=b""):
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, input=given, capture_output=True, check=True, cwd=EXAMPLES).stdout.decode()


@pytest.mark.parametrize(
    ("command", "unused"),
    [
        ("plan pumps.csv --preventive-cost 1200 --failure-cost 9000", {"overhaul.studies", "overhaul.cli._solve"}),
        ("solve age-replacement.toml --table fleet.csv", {"overhaul._files.lives", "overhaul.cli._plan"}),
    ],
)
def test_a_command_imports_only_what_it_needs(command, unused):
    code = "import sys; from overhaul.cli import main; assert main() == 0; print(*sys.modules)"
    loaded = set(output(code, *command.split()).splitlines()[-1].split())
    assert "overhaul.models" in loaded
    assert not loaded & (HEAVY | unused)


def test_only_a_command_that_owns_its_process_freezes_the_collector():
    code = (
        "import gc; from overhaul.cli import main\n"
        "for argv in ['--version'], None: main(argv); print(gc.get_freeze_count() > 0, gc.isenabled())"
    )
    assert output(code, "--version").splitlines()[1::2] == ["False True", "True True"]


def test_names_are_listed_before_they_are_loaded():
    code = "import sys, overhaul; names = dir(overhaul); assert 'numpy' not in sys.modules; print(*names)"
    public = {name for name in output(code).split() if not name.startswith("_")}
    assert public == {*oh.__all__, "fitting", "laws", "models", "studies"}


def test_threads_may_be_the_first_to_use_the_names():
    code = (
        "import overhaul, functools, concurrent.futures as futures; names = dir(overhaul)\n"
        "found = list(futures.ThreadPoolExecutor(len(names)).map(functools.partial(getattr, overhaul), names))\n"
        "from overhaul import *; print(Weibull is overhaul.laws.Weibull, hasattr(overhaul, 'Weibul'))"
    )
    assert output(code).split() == ["True", "False"]


def test_a_pickle_loads_what_it_needs():
    model = oh.AgeReplacement(life=oh.Weibull(2.5, 1000), preventive_cost=1, failure_cost=5)
    code = "import pickle, sys; model, best = pickle.load(sys.stdin.buffer); print(model.optimize() == best)"
    assert output(code, given=pickle.dumps((model, model.optimize()))).strip() == "True"
