import numpy as np
import pytest

import overhaul as oh
from truth import close, twin

PUMP = oh.AgeReplacement(life=oh.Weibull(2.5, 1000), preventive_cost=1, failure_cost=5, discount_rate=1e-3)


def test_the_standard_error_is_the_spread_of_the_estimates():
    estimates = PUMP.simulate(np.full(2000, 600.0), cycles=1000, rng=0)
    scores = (estimates.value - PUMP.cost_rate(600)) / estimates.standard_error
    assert (scores.mean(), scores.std()) == close((0, 1), 0, 0.1)


@pytest.mark.parametrize("life", [oh.Gamma(1, 1), oh.Gamma(0.7, 1), oh.Lognormal(0, 0.5), oh.Weibull(2, 1)], ids=repr)
def test_draws_have_the_right_mean(life):
    estimate = oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=1).simulate(np.inf, cycles=8e6, rng=0)
    assert abs(estimate.value - 1 / twin(life).mean()) < 3.5 * estimate.standard_error < 1.5e-3 * estimate.value


def test_the_seed_alone_decides():
    ages = np.linspace(100, 900, 50)
    first = PUMP.simulate(ages, cycles=100, rng=7)
    assert (
        first.value.tolist() == PUMP.simulate(ages, cycles=100, rng=np.random.default_rng(7), workers=3).value.tolist()
    )
    generator = np.random.default_rng(7)
    assert PUMP.simulate(500, cycles=100, rng=generator) != PUMP.simulate(500, cycles=100, rng=generator)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PUMP.simulate(500, cycles=1), "cycles"),
        (lambda: PUMP.simulate(500, cycles=2.5), "cycles"),
        (lambda: PUMP.simulate(500, rng="seven"), "rng"),
        (lambda: PUMP.simulate(0), "age, in a simulation"),
        (lambda: oh.BlockReplacement(life=PUMP.life, preventive_cost=1, failure_cost=5).simulate(np.inf), "interval"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
