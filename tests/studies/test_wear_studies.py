"""Processes of wear in studies and fleet tables."""

import numpy as np
import pandas as pd
import pytest

import overhaul as oh
from overhaul.studies._internal import load_study

COSTS = {"failure_level": 10, "visit_cost": 0.5, "preventive_cost": 3, "failure_cost": 20}
GAMMA = {"process": "gamma", "mean_rate": 1, "variance_rate": 2}
SHOCKS = {"process": "Shocks", "rate": 2, "damage": {"family": "gamma", "shape": 1.5, "scale": 0.4}}


def study(wear):
    return {"model": "MeasuredWear", "wear": wear, **COSTS}


def values(*wears):
    return pytest.approx([oh.MeasuredWear(wear=wear, **COSTS).optimize().value for wear in wears], rel=1e-12)


@pytest.mark.parametrize(
    ("given", "wear"),
    [
        (GAMMA, oh.GammaWear(1, 2)),
        (SHOCKS, oh.ShockWear(2, oh.Gamma(1.5, 0.4))),
        (SHOCKS | {"damage": 0.5}, oh.ShockWear(2, 0.5)),
    ],
)
def test_a_study_spells_out_its_wear(given, wear):
    assert load_study(study(given)).build() == load_study(study(wear)).build() == oh.MeasuredWear(wear=wear, **COSTS)


@pytest.mark.parametrize(
    ("wear", "message"),
    [
        (3, "wear must be a process of wear"),
        ({"mean_rate": 1, "variance_rate": 2}, "wear.process is missing"),
        (GAMMA | {"process": "gama"}, "wear.process.*'gamma'"),
        (GAMMA | {"rate": 1}, "key in wear.*'rate'"),
        (GAMMA | {"mean_rate": -1}, "wear.mean_rate must be positive"),
        ({"process": "shocks", "rate": 1}, "wear.damage is missing"),
        (SHOCKS | {"damage": {"family": "gamma", "shape": 1}}, "wear.damage.scale is missing"),
        (SHOCKS | {"damage": {"family": "gamma", "shape": 1, "scale": 0}}, "wear.damage.scale must be positive"),
    ],
)
def test_a_bad_key_is_named(wear, message):
    with pytest.raises(ValueError, match=message):
        load_study(study(wear)).build()


def test_a_table_sets_the_wear():
    found = oh.optimize_table(study(GAMMA), pd.DataFrame({"wear.mean_rate": [2, np.nan, -1], "location": "North"}))
    assert found["value"][:2].tolist() == values(oh.GammaWear(2, 2), oh.GammaWear(1, 2))
    assert found["message"][2] == "wear.mean_rate must be positive and finite, got -1.0"


def test_nothing_is_carried_from_one_process_or_family_to_another():
    rows = [
        {"wear.damage.shape": 3},
        {"wear.damage": 0.5},
        {"wear.damage.family": "exponential", "wear.damage.rate": 2},
        {"wear.process": "gamma", "wear.mean_rate": 1, "wear.variance_rate": 2},
        {"wear.damage.family": "weibull", "wear.damage.shape": 3},
        {"wear.mean_rate": 1},
        {"wear.damage": 0.5, "wear.damage.shape": 3},
    ]
    found = oh.optimize_table(study(SHOCKS), pd.DataFrame(rows))
    shocks = [oh.ShockWear(2, damage) for damage in (oh.Gamma(3, 0.4), 0.5, oh.Exponential(2))]
    assert found["value"][:4].tolist() == values(*shocks, oh.GammaWear(1, 2))
    starts = "wear.damage.scale is missing", "wear.mean_rate does not apply", "wear.damage is given both"
    assert all(map(str.startswith, found["message"][4:], starts))


@pytest.mark.parametrize(
    ("wear", "title", "meant"),
    [
        (GAMMA, "Mean rate", "wear.mean_rate"),
        (GAMMA, "wear", "wear.mean_rate"),
        (SHOCKS, "rate", "wear.rate"),
        (SHOCKS, "shape", "wear.damage.shape"),
        (SHOCKS, "damage.scale", "wear.damage.scale"),
    ],
)
def test_a_column_that_seems_meant_for_the_wear_is_not_passed_over(wear, title, meant):
    with pytest.raises(ValueError, match=meant):
        oh.optimize_table(study(wear), pd.DataFrame({title: [1.0]}))


def test_a_table_must_complete_the_wear():
    with pytest.raises(ValueError, match=r"neither the study nor a column of the table gives wear\.variance_rate"):
        oh.optimize_table(study({"process": "gamma"}), pd.DataFrame({"wear.mean_rate": [1.0]}))
