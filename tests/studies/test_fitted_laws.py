"""Laws that a study fits to simulated records, with modes, covariates and known parameters."""

import pickle
import re
import tomllib

import numpy as np
import pandas as pd
import pytest

import overhaul as oh
from overhaul.cli import main
from overhaul.studies._study import load_study

COSTS = {"preventive_cost": 1, "failure_cost": 10}
COVARIATES = 'mode_column = "Mode", covariate_columns = ["Load (kN)", "Site"]'
ONE_MODE = 'failed_values = ["seal", "shaft"], covariate_columns = ["Load (kN)", "Site"]'


@pytest.fixture(autouse=True)
def records(tmp_path, monkeypatch):
    random = np.random.default_rng(1)
    load, site = random.uniform(0.4, 1, 300).round(2), random.choice(["North", "South"], 300)
    lives = np.exp(0.3 * (site == "North") - load) * [1500 * random.weibull(1.3, 300), 1000 * random.weibull(5, 300)]
    time, failed = np.minimum(lives.min(axis=0), 700).round(1), lives.min(axis=0) < 700
    mode = np.where(failed, np.array(["seal", "shaft"])[lives.argmin(axis=0)], "Suspended")
    monkeypatch.chdir(tmp_path)
    pd.DataFrame({"Hours": time, "Mode": mode, "Load (kN)": load, "Site": site}).to_csv("lives.csv", index=False)
    return {"time": time, "failed": failed, "mode": mode, "covariates": {"load": load, "site": site}}


def study(keys):
    return {"model": "AgeReplacement", **COSTS} | tomllib.loads(f'life = {{ records = "lives.csv", {keys} }}')


def best_age(life):
    return pytest.approx(oh.AgeReplacement(life=life, **COSTS).optimize().policy["age"], rel=1e-6)


@pytest.mark.parametrize("family", ["loglogistic", "weibull_mixture", "weibull_competing"])
def test_families(records, family):
    life = load_study(study(f'failed_values = ["seal", "shaft"], family = "{family}"')).build().life
    assert life.mean() == oh.fit(records["time"], failed=records["failed"], family=family).distribution.mean()


@pytest.mark.parametrize("fixed", ["{ seal.shape = 1 }", '{ "seal.shape" = 1 }'])
def test_everything_together(records, fixed):
    loaded = load_study(study(f'{COVARIATES}, fixed = {fixed}, at = {{ load = 0.7, Site = "north" }}'))
    expected = oh.fit(**records, fixed={"seal.shape": 1}).at(load=0.7, site="North")
    assert loaded.build().life.mean() == pytest.approx(expected.mean(), rel=1e-9)
    assert "life is the law at Load (kN) = 0.7; Site = 'North'." in loaded.notes


def test_the_report_says_which_law_it_is(records, tmp_path, capsys):
    life = f'life = {{ records = "lives.csv", {COVARIATES}, fixed = {{ seal.shape = 1 }} }}'
    (tmp_path / "s.toml").write_text(
        f'model = "AgeReplacement"\npreventive_cost = 1\nfailure_cost = 10\n{life}', encoding="utf-8"
    )
    assert main(["solve", "s.toml"]) == 0
    report = " ".join(capsys.readouterr().out.split())
    assert f"Load (kN) = {records['covariates']['load'].mean():.4g}, its mean in the records" in report
    assert "in this order: 'seal', 'shaft'" in report and "held fixed: seal.shape 1" in report
    (tmp_path / "fleet.csv").write_text("tag;life.at.load\nA;0,5\n")
    assert main(["solve", "s.toml", "--table", "fleet.csv"]) == 0
    age = float(capsys.readouterr().out.splitlines()[1].split(",")[-5])
    assert age == best_age(oh.fit(**records, fixed={"seal.shape": 1}).at(load=0.5))


def test_a_value_beyond_the_records_draws_a_caution():
    assert "beyond_records" in [x.kind for x in load_study(study(f"{ONE_MODE}, at = {{ load = 2 }}")).cautions]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("at = { load = 1 }", "list their columns in life.covariate_columns"),
        (f"{COVARIATES}, at = 0.7", "life.at must be a table such as { load = 0.7 }"),
        (f"{COVARIATES}, at = {{ sit = 1 }}", "unknown covariate in life.at: 'sit'; did you mean 'Site'?"),
        (f'{COVARIATES}, at = {{ load = "high" }}', "life.at.load must be a number"),
        (f"{COVARIATES}, at = {{ load = [1, 2] }}", "a fleet belongs in a table"),
        (f"{COVARIATES}, at = {{ load = inf }}", "life.at.load must be finite"),
        (f"{COVARIATES}, at = {{ load = 1, LOAD = 2 }}", "gives 'Load (kN)' twice"),
        (f'{COVARIATES}, at = {{ site = "Nort" }}', "unknown life.at.site 'Nort'; did you mean 'North'?"),
        (f"{COVARIATES}, fixed = 2", "life.fixed must be a table"),
        (f'{COVARIATES}, fixed = {{ shape = "2" }}', "life.fixed.shape must be a number"),
        (f"{COVARIATES}, fixed = {{ shpe = 2 }}", "got 'shpe'"),
        (f"{COVARIATES}, shape = 2", "belongs in fixed"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        load_study(study(keys))


def test_only_a_fitted_law_has_covariates():
    written = {"model": "AgeReplacement", **COSTS, "life": {"family": "weibull", "shape": 2, "scale": 9}}
    with pytest.raises(ValueError, match=r"life\.at is only for a law fitted to records"):
        load_study(written | {"life": written["life"] | {"at": {"load": 1}}})
    with pytest.raises(ValueError, match="sets a covariate, but life is not"):
        oh.optimize_table(written, pd.DataFrame({"life.at.load": [1]}))


@pytest.mark.parametrize("keys", [COVARIATES, ONE_MODE])
def test_rows_set_covariates(records, keys):
    fit = oh.fit(**records | ({} if keys == COVARIATES else {"mode": None}))
    fleet = {
        "life.at.load": [0.5, 0.9, None, 1.2, np.inf, 0.6, 0.8, 1e9],
        "life.at.site": ["North", "south", "North", "North", "North", "East", None, "North"],
    }
    plan = oh.optimize_table(study(f"{keys}, at = {{ load = 0.7 }}"), pd.DataFrame(fleet))
    laws = fit.at(load=[0.5, 0.9, 0.7, 1.2], site=["North", "South", "North", "North"])
    assert plan.age[:4].to_numpy() == best_age(laws) and plan.age[6] == best_age(fit.at(load=0.8))
    assert np.flatnonzero(plan.status == "invalid").tolist() == [4, 5, 7]
    assert plan.message[:4].tolist() == [
        "",
        "",
        "empty, so taken from the study: life.at.load",
        "life.at.load is outside the records, which run from 0.4 to 1",
    ]


@pytest.mark.parametrize(
    ("columns", "message"),
    [(["Load"], "did you mean 'life.at.load'"), (["life.at.load", "life.scale"], "would both set life")],
)
def test_columns_that_would_mislead(columns, message):
    with pytest.raises(ValueError, match=message):
        oh.optimize_table(study(ONE_MODE), pd.DataFrame([[1] * len(columns)], columns=columns))


def test_a_study_can_be_sent_to_a_cluster():
    loaded = load_study(study(COVARIATES))
    assert pickle.loads(pickle.dumps(loaded)).columns == loaded.columns
