"""Optima and costs at the kinks and poles of a life."""

import numpy as np
import pytest

import overhaul as oh
from truth import close, lowest

COSTS = {"preventive_cost": 1, "update_replacement_cost": 0.6, "failure_cost": 6}


def least_cost(weight, low, high):
    """Of age replacement at costs 1 and 1.2, where a share of the lives is uniform and the rest exponential."""

    def cost(t):
        worn = (t - low) / (high - low)
        survival = (1 - weight) * np.exp(-t) + weight * (1 - worn)
        return (1.2 - 0.2 * survival) / ((weight - 1) * np.expm1(-t) + weight * (t - (t - low) * worn / 2))

    return lowest(cost, np.linspace(low, high, 200))


def test_a_best_age_just_before_the_hazard_drops():
    life = oh.Mixture([oh.Exponential(1), oh.Uniform(20, 30)], weights=[0.9, 0.1])
    best = oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=1.2).optimize()
    assert best.status == "optimal"
    assert best.policy["age"] == close(29.43307, 1e-6)
    assert best.value == close(least_cost(0.1, 20, 30))


def test_a_best_age_with_updates_just_before_the_hazard_drops():
    best = oh.MinorFailureReplacement(
        life=oh.Mixture([oh.Exponential(1), oh.Uniform(2, 4)]),
        minor_failure=1,
        update_interval=oh.Exponential(1),
        nuisance_cost_rate=0,
        preventive_cost=1,
        failure_cost=1.2,
    ).optimize()
    assert best.status == "optimal"
    assert best.policy["age"] == close(3.6987, 2e-5)
    assert best.value == close(least_cost(0.5, 2, 4))


def test_a_failure_and_an_update_within_rounding_of_each_other_warn():
    law = oh.Weibull(0.2, 1, location=1)
    model = oh.MinorFailureReplacement(life=law, minor_failure=1, update_interval=law, nuisance_cost_rate=0, **COSTS)
    with pytest.warns(oh.AccuracyWarning):
        model.cost_rate(np.inf, 1)


def test_an_age_past_a_sure_update_changes_nothing():
    life = oh.Weibull(0.2, 1, location=2)
    model = oh.MinorFailureReplacement(life=life, minor_failure=0.5, update_interval=0.5, nuisance_cost_rate=1, **COSTS)
    assert model.cost_rate(2 + 1e-14, 2) == close(1.1)
