"""An AccuracyWarning says which limit was met and what to change, and is the only thing that touches the warnings."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import overhaul as oh

FREE_VISITS = {"initial_state": 1, "wear_rate": 2, "down_cost_rate": 5}


def test_the_limit_of_a_search_is_named_and_its_cure_works():
    model = oh.StateDependentWear(**FREE_VISITS)
    with pytest.warns(oh.AccuracyWarning, match="3,000 visits.* lower bound"):
        assert model.optimize(threshold=0).status == "not_converged"
    assert model.optimize(threshold=0, bounds={"interval": (0.01, None)}).status == "at_bound"


def test_tables_in_threads_leave_the_filters_alone():
    study = {"model": "StateDependentWear", "policy": {"threshold": 0}} | FREE_VISITS
    before, show = list(warnings.filters), warnings.showwarning
    with ThreadPoolExecutor(4) as pool:
        results = list(
            pool.map(lambda cost: oh.optimize_table(study, pd.DataFrame({"visit_cost": [cost]})), [0, 1] * 8)
        )
    assert [result.status[0] for result in results] == ["not_converged", "optimal"] * 8
    assert (warnings.filters, warnings.showwarning) == (before, show)
