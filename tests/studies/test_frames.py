"""`optimize_table`, against the models called directly."""

import subprocess
import sys
import tomllib
import warnings
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy import inf, nan

import overhaul as oh
from overhaul._core.accuracy import warn
from overhaul.studies import _batch

EXAMPLES = Path(__file__).parents[2] / "examples"


def example(name, **changes):
    return tomllib.loads((EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")) | changes


AGE = example("age-replacement")


def solved(study, columns, **keywords):
    return oh.optimize_table(study, pd.DataFrame(columns), **keywords)


def age(life, failure_cost=5, **search):
    return oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=failure_cost).optimize(**search)


def same(values):
    return pytest.approx(values, rel=1e-12, nan_ok=True)


def test_the_index_the_columns_and_their_types_are_kept():
    columns = {
        "tag": ["007", "8", "9"],
        3: pd.Categorical(["a", "b", "a"]),
        "Life Scale (h)": pd.array([500, None, 700], dtype="Int64"),
        "failure_cost": ["4", " ", "6"],
        "status": ["new", "old", "new"],
        "input_status": [1, 2, 3],
        "age": [10.0, 20.0, 30.0],
    }
    table = pd.DataFrame(columns, index=pd.Index([5, 5, 2], name="id"))
    before = table.copy()
    result = oh.optimize_table(AGE, table)
    pd.testing.assert_frame_equal(table, before)
    renamed = before.rename(columns={"status": "input_input_status", "age": "input_age"})
    pd.testing.assert_frame_equal(result.iloc[:, :7], renamed)
    best = age(oh.Weibull(2.5, [500, 1000, 700]), [4, 5, 6])
    assert list(result.columns[7:]) == ["age", "value", "baseline", "status", "message"]
    assert same(np.array([best.policy["age"], best.value, best.baseline])) == result.iloc[:, 7:10].to_numpy().T
    assert list(result.message) == ["", "empty, so taken from the study: life.scale, failure_cost", ""]


def test_each_row_may_have_its_own_family():
    result = solved(
        AGE,
        {
            "life.family": ["Gamma", None, "lognormal", "gamma", "weibull", "wiebull", "uniform"],
            "life.shape": [3, 2, nan, 3, nan, 2, nan],
            "life.scale": [10, nan, nan, nan, nan, 2, nan],
            "life.mu": [nan, nan, 1, nan, 1, nan, nan],
            "life.sigma": [nan, nan, 0.3, nan, nan, nan, nan],
            "life.low": [nan] * 6 + [3],
            "life.high": [nan] * 6 + [2],
        },
    )
    laws = oh.Gamma(3, 10), oh.Weibull(2, 1000), oh.Lognormal(1, 0.3)
    assert list(result.value) == same([age(law).value for law in laws] + [nan] * 4)
    assert list(result.message[3:]) == [
        "life.scale is missing: the gamma family takes shape and scale",
        "life.mu does not apply: the weibull family takes shape and scale",
        "unknown life.family 'wiebull'; did you mean 'weibull'?",
        "life.high must be above life.low, got 2.0",
    ]


def test_policy_and_bounds_by_row():
    result = solved(AGE, {"policy.age": [300, inf, nan, nan, nan, 1], "bounds.age.high": [nan, nan, 200, inf, -1, 2]})
    assert list(result.age) == same([300, inf, 200, age(oh.Weibull(2.5, 1000)).policy["age"], nan, nan])
    assert list(result.status[2:]) == ["at_bound", "optimal", "invalid", "invalid"]


def test_words_and_durations_by_row():
    result = solved(example("shock-inspection"), {"method": ["published", " EXACT", ""]})
    assert list(result.status) == ["optimal", "never", "optimal"]
    result = solved(example("imperfect-repair"), {"repair_time": [0.05, nan, 1], "repair_time.rate": [nan, 20, 1]})
    assert list(result.value) == pytest.approx([3.6432, 3.6432, nan], abs=5e-5, nan_ok=True)


def test_standby_rows_are_not_mistaken_for_strategies():
    study, rates, costs = example("standby-system", method="exact"), [0.1, 0.5, 1, 2], [0, 0.1, 9, 0.2]
    result = solved(study, {"life.rate": rates, "policy.fixed_cost": costs})
    weights = {key: value for key, value in study.items() if key.endswith(("weight", "aversion"))}
    for row, (rate, cost) in enumerate(zip(rates, costs, strict=True)):
        model = oh.StandbySystem(life=oh.Exponential(rate), repair_time=oh.Exponential(0.98), **weights)
        decision = model.choose(**study["policy"] | {"fixed_cost": cost})
        expected = [study["policy"]["delay"][decision.best], cost, decision.mean[decision.best]]
        assert list(result.loc[row, ["delay", "fixed_cost", "value"]]) == same(expected)


@pytest.mark.parametrize("cell", ["abc", "nan", True, pd.Timestamp(0), -1, inf, 10**400, [1]], ids=lambda x: str(x)[:9])
def test_a_bad_cell_spoils_only_its_row(cell):
    result = solved(AGE, {"failure_cost": pd.Series([5, cell, 5], dtype=object)})
    assert list(result.status) == ["optimal", "invalid", "optimal"]
    assert result.message[1].startswith("failure_cost must be") and np.isnan(result.value[1])


@pytest.mark.parametrize(
    ("study", "column", "good", "bad", "message"),
    [
        (AGE, "life.shape", 2, -1, "life.shape must be positive and at most 1e10, got -1.0"),
        (example("shock-inspection"), "initial_state", 1, 0.5, "policy.threshold must be below initial_state, got 0.7"),
    ],
)
def test_many_bad_rows_cost_no_more_calls(study, column, good, bad, message, monkeypatch):
    calls, make_model = [], _batch.make_model
    monkeypatch.setattr(_batch, "make_model", lambda *given: calls.append(1) or make_model(*given))
    result = solved(study, {column: [good, bad] * 2000})
    assert len(calls) == 2
    assert list(result.status) == ["optimal", "invalid"] * 2000 and set(result.message) == {"", message}


def test_rows_that_a_kernel_refuses():
    rates = np.where(np.arange(60) % 7 == 3, 1e9, np.linspace(4, 6, 60))
    study = example("shock-inspection", method="exact", visit_cost=0.1)
    result = solved(study, {"damage.rate": rates})
    assert list(result.status == "invalid") == list(rates == 1e9)
    assert result.message[3].startswith("damage is too small") and "index" not in result.message[3]
    assert list(result.value.dropna()) == same(list(solved(study, {"damage.rate": rates[rates < 1e9]}).value))


def test_a_row_that_does_not_converge_gets_a_status_and_no_warning():
    study = {"model": "StateDependentWear", "initial_state": 10, "wear_rate": 2, "down_cost_rate": 50}
    result = solved(study | {"policy": {"threshold": 0}}, {"visit_cost": [1, 0]})
    assert list(result.status) == ["optimal", "not_converged"] and "accuracy" in result.message[1]


def test_an_inaccurate_choice_is_traced_to_its_row(monkeypatch):
    choose = oh.StandbySystem.choose

    def doubtful(model, **policy):
        if np.any(model.cost_weight == 13):
            warn("utility did not converge")
        return choose(model, **policy)

    monkeypatch.setattr(oh.StandbySystem, "choose", doubtful)
    result = solved(example("standby-system"), {"cost_weight": range(20)})
    assert list(result.status) == ["optimal"] * 13 + ["not_converged"] + ["optimal"] * 6


@pytest.mark.parametrize(
    ("study", "column", "message"),
    [
        (AGE, "failure_cots", "did you mean 'failure_cost'"),
        (AGE, "Cost of failure", "did you mean 'failure_cost'"),
        (AGE, "shape", "did you mean 'life.shape'"),
        (AGE, "life.beta", "is not a setting"),
        (AGE, "life", "names a law"),
        (example("shock-inspection"), "threshold", "did you mean 'policy.threshold'"),
    ],
)
def test_a_column_that_is_nearly_a_setting_must_be_kept_on_purpose(study, column, message):
    with pytest.raises(ValueError, match=message):
        solved(study, {column: [0.5]})
    assert solved(study, {column: [0.5]}, keep=[column]).value[0] == solved(study, {"tag": [1]}).value[0]


def test_tables_that_cannot_be_solved():
    with pytest.raises(ValueError, match="both give failure_cost"):
        solved(AGE, {"failure_cost": [1], "Failure cost": [2]})
    with pytest.raises(ValueError, match=r"nor a column of the table gives life\.scale"):
        solved(AGE | {"life": {"family": "weibull"}}, {"life.shape": [2]})
    with pytest.raises(ValueError, match="pandas or Dask"):
        oh.optimize_table(AGE, {"failure_cost": [1]})


def test_a_dask_frame_stays_lazy():
    table = pd.DataFrame({"life.shape": np.linspace(-1, 4, 400), "value": np.arange(400)})
    read, filters = [], list(warnings.filters)
    source = dd.from_map(lambda i: read.append(i) or table[i : i + 50], range(0, 400, 50), meta=table[:0])
    lazy = oh.optimize_table(AGE, source)
    assert not read and lazy.npartitions == 8
    expected = oh.optimize_table(AGE, table)
    pd.testing.assert_frame_equal(lazy.compute(scheduler="threads"), expected, check_dtype=False)
    pd.testing.assert_series_equal(lazy["value"].compute(), expected["value"])
    assert warnings.filters == filters


def test_importing_loads_no_optional_library():
    code = "import overhaul, sys; print({'pandas', 'dask', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("version", ["2.2.3", pd.__version__])
def test_the_result_is_the_caller_s_to_change(monkeypatch, version):
    monkeypatch.setattr(pd, "__version__", version)
    table = pd.DataFrame({"failure_cost": [5.0, 6.0]})
    result = oh.optimize_table(AGE, table)
    assert version[0] != "2" or not np.shares_memory(
        result["failure_cost"].to_numpy(), table["failure_cost"].to_numpy()
    )
    result.loc[0, "failure_cost"] = 99
    assert table["failure_cost"].tolist() == [5, 6]
