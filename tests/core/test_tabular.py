"""Results as frames and as text."""

import dataclasses
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import overhaul as oh
from cases import AGE, CASES, each_case
from truth import close

PUMPS = Path(__file__).parents[2] / "examples" / "pumps.csv"
STEADY = oh.AgeReplacement(life=oh.Exponential(0.5), preventive_cost=1, failure_cost=5)


def words(result):
    return [line.split() for line in str(result).splitlines()]


@each_case
@pytest.mark.parametrize("size", [1.0, np.ones(0), np.array([1, 1.2]), np.array([[1, 1.1], [1.2, 1.3]])], ids=np.shape)
def test_every_result_of_a_model_has_a_row_for_each_asset(case, size):
    model = case.model(size)
    best, run = case.best(model), model.simulate(**case.policy, cycles=20, rng=1)
    assert run.to_frame().to_dict("list") == {name: np.ravel(x).tolist() for name, x in vars(run).items()}
    frame = best.to_frame()
    if isinstance(best, oh.Optimum):
        assert list(frame) == [*case.policy, "value", "baseline", "error", "status"]
        for name, values in (best.policy | {"value": best.value, "status": best.status}).items():
            assert frame[name].tolist() == np.ravel(values).tolist()
    else:
        assert frame["lower"].tolist() == best.lower.ravel().tolist()
        assert frame[frame["best"]].index.get_level_values("strategy").tolist() == np.ravel(best.best).tolist()
        assert frame["dominant"].sum() == np.sum(best.dominant)
    assert all(name in str(best) for name in frame) and "standard_error" in str(run)


def test_the_columns_are_those_of_a_table():
    study = {"model": "AgeReplacement", "life": {"family": "weibull", "scale": 10}, "preventive_cost": 1}
    table = oh.optimize_table(study | {"failure_cost": 5}, pd.DataFrame({"life.shape": [2.5, 0.9]}))
    frame = AGE.model(life=oh.Weibull([2.5, 0.9], 10)).optimize().to_frame().drop(columns="error")
    pd.testing.assert_frame_equal(frame, table[list(frame)], check_names=False)


def test_the_index_follows_the_axes_and_the_frame_is_a_copy():
    best = AGE.model(np.array([[1], [2]]), failure_cost=[5, 6, 7]).optimize()
    frame = best.to_frame()
    assert frame.loc[(1, 2), "age"] == best.policy["age"][1, 2]
    frame.iloc[0, 0] = -1
    assert best.policy["age"][0, 0] > 0


def test_an_optimum_in_print():
    model = oh.MinimalRepair(life=oh.Weibull(2, 1e7), preventive_cost=4e6, repair_cost=1e6)
    best = model.optimize()
    assert words(best)[:3] == [["interval", "20000000"], ["value", "0.4"], ["baseline", "inf"]]
    assert repr(best).startswith("Optimum(policy={'interval': ")
    many = AGE.model(life=oh.Weibull(np.repeat([2.5, 0.9], [99_000, 1000]), 10)).optimize()
    lines = words(many)
    assert len(lines) == 13 and lines[1][:2] == ["0", "4.93047"] and lines[-2][:2] == ["99999", "inf"]
    assert str(many).endswith("\n100,000 assets, 99,000 optimal, 1,000 never")


def test_a_forecast_is_labelled_by_its_times():
    times = np.array([2.0, 6.0])
    each, total = (STEADY.forecast(times, [0, 1, 2], total=total) for total in (False, True))
    times[0] = 9
    assert each.to_frame().loc[(2, 6.0), "failures"] == close(3)
    assert pickle.loads(pickle.dumps(total)).to_frame()["failures"].to_dict() == close({2.0: 3, 6.0: 9})
    assert STEADY.forecast(2, [0, 1]).to_frame().index.name == "unit"
    assert words(STEADY.forecast(2))[0] == ["failures", "1"] and len(dataclasses.astuple(total)) == 4


def test_spares():
    spares = STEADY.spares([2, 6], [0, 1])
    assert spares.to_frame().loc[(3, 6.0)].tolist() == close([stats.poisson.pmf(3, 6), stats.poisson.cdf(3, 6)], 1e-8)
    assert words(spares)[2] == ["6", "10", f"{stats.poisson.cdf(10, 6):.6g}", "6"]
    assert words(STEADY.spares(2))[0] == ["stock", "3"] and STEADY.spares(2).to_frame().index.name == "failures"
    assert dataclasses.replace(spares).to_frame().shape == spares.to_frame().shape


@pytest.mark.parametrize("ages", [6, [6, 7, 1]])
def test_a_schedule(ages):
    plan = AGE.model().schedule(ages, budget=[1, 1])
    assert plan.to_frame()["wait"].tolist() == np.ravel(plan.wait).tolist()
    assert ["period", "used"] in words(plan) and words(plan)[-1][0] == "gap"


def test_a_fit_has_a_row_for_each_parameter():
    times = np.array([1.0, 2, 4, 9])
    fit = oh.fit(times, fixed={"shape": 1})
    assert fit.to_frame().loc["scale"].tolist() == close([4, 2], 1e-6)
    assert fit.to_frame().loc["shape"].isna().tolist() == [False, True] and ["scale", "4", "2"] in words(fit)


def test_the_other_fits():
    rng, unit = np.random.default_rng(1), np.repeat(np.arange(8), 10)
    rising, clock = rng.gamma(3, 1, (8, 10)).cumsum(axis=1).ravel(), np.tile(np.arange(10), 8)
    fits = [
        oh.fit(rising, covariates={"load": rng.random(80)}, mode=np.where(unit % 2, "seal", "shaft")),
        oh.fit_repairs(unit, rising, repair_effect=None),
        oh.fit_repairs(unit, rising, process="geometric"),
        oh.fit_wear(unit, clock, rising),
        oh.fit_wear(unit, clock, rising + rng.normal(0, 2, 80)),
        oh.fit_wear(unit, clock, rising, process="shocks"),
        oh.fit_wear(unit, clock, 100 - rising, process="state"),
    ]
    for fit in fits:
        frame = fit.to_frame()
        assert frame["estimate"].to_dict() == fit.parameters and all(name in str(fit) for name in fit.parameters)
        np.testing.assert_allclose(frame["standard_error"] ** 2, np.diag(fit.covariance))


def test_records_utilities_and_integrals():
    records = oh.read_records(PUMPS, group_column="Site")
    frame = dataclasses.replace(records, covariates={"count": records.time}).to_frame()
    assert list(frame) == ["time", "failed", "entry", "count", "after", "group", "input_count"]
    assert frame["failed"].sum() == records.failures
    assert list(CASES["StandbySystem"].model().utility([0, 1], 1, 1).to_frame()) == ["mean", "variance"]
    assert oh.numerics.integrate(lambda x: 2 * x, 0, [1, 2]).to_frame()["value"].tolist() == close([1, 4])


def test_solutions_say_where_they_hold():
    def kernel(x, y):
        return x - y

    assert repr(oh.numerics.solve_volterra(kernel, np.cos, 0, 2)).startswith("<VolterraSolution on [0, 2], error ")
    assert repr(oh.numerics.resolvent(kernel, 0, 2)).startswith("<KernelSolution on [0, 2], error ")


def test_only_a_frame_needs_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    best = AGE.model(np.ones(2)).optimize()
    assert "4.93047" in str(best)
    with pytest.raises(ImportError, match="pip install pandas"):
        best.to_frame()
