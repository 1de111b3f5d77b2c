"""Threads that race for what is shared behind the scenes. They run truly at once on a Python without the GIL."""

import subprocess
import sys
import sysconfig
import threading
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from cases import AGE, CASES, plain
from overhaul._core.threads import share
from overhaul._ext.runtime.fleet import Workspace
from racing import THREADS, at_once


def in_a_new_python(code):
    command = [sys.executable, "-W", "error", "-c", code]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert not done.returncode, done.stderr
    return done.stdout.split()


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this Python always has the GIL")
def test_importing_leaves_the_gil_off():
    assert in_a_new_python("import sys, overhaul, overhaul.cli; print(sys._is_gil_enabled())") == ["False"]


def test_short_calls_race_for_the_idle_workspaces_of_one_model():
    shared, ages = AGE.model(), np.linspace(1, 9, 100).tolist()
    expected = [AGE.model().cost_rate(age) for age in ages]
    assert at_once(lambda _: [shared.cost_rate(age) for age in 100 * ages]) == [100 * expected] * THREADS


def test_threads_race_for_the_last_workspace():
    fleet = AGE.model()._fleet

    def take_and_give_back(_):
        kept = []
        for turn in range(20_000):
            space = fleet.take()
            if turn % 4:
                fleet.give_back(space)
            else:
                kept.append(space)
        return kept

    kept = [space for spaces in at_once(take_and_give_back) for space in spaces]
    assert len(set(map(id, kept))) == len(kept)


def test_each_asset_goes_to_one_worker():
    def hand_out():
        taken, together = [], threading.Barrier(THREADS)
        first = threading.local()

        def solve(workspace, start, stop):
            if not hasattr(first, "seen"):
                first.seen = together.wait()
            taken.extend(range(start, stop))

        share(solve, 500, [Workspace() for _ in range(THREADS)], lambda: None)
        return Counter(taken)

    assert [hand_out() for _ in range(100)] == [Counter(range(500))] * 100


def test_models_of_gamma_wear_share_their_workspaces():
    case = CASES["MeasuredWear"]

    def values(i):
        return [case.value(case.model(wear=oh.GammaWear(1 + i / 7, 0.5 + j / 50))) for j in range(40)]

    assert at_once(values) == list(map(values, range(THREADS)))


@pytest.mark.tabulated
def test_threads_tabulate_one_scipy_law():
    law = stats.exponweib(1.5, 2.5, scale=10)

    def best(i):
        return [plain(AGE.model(life=law, failure_cost=5 + i + j).optimize()) for j in range(5)]

    assert at_once(best) == list(map(best, range(THREADS)))


FIRST_USES = """
import overhaul as oh
from racing import at_once
from scipy import stats

def use(i):
    uses = [
        lambda: oh.AgeReplacement(life=stats.exponweib(1.5, 2), preventive_cost=1, failure_cost=5).optimize().value,
        lambda: oh.read_records("../examples/pumps.csv").fit().log_likelihood,
        lambda: oh.fit_repairs([1, 1, 1], [3, 5, 6], ["failure", "failure", "end"]).log_likelihood,
    ]
    return sum(sorted(each() for each in uses[i % 3 :] + uses[: i % 3]))

print(*at_once(use), use(0))
"""


def test_threads_race_to_import_what_is_loaded_on_demand():
    answers = in_a_new_python(FIRST_USES)
    assert answers == answers[-1:] * (THREADS + 1)
