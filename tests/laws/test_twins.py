import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from overhaul.laws._scipy.twins import twin_columns
from overhaul.numerics import convolution_cdf
from truth import close, landmarks, quad

BUILT_IN = [
    stats.expon(scale=3),
    stats.weibull_min(2.5, 0, 40),
    stats.weibull_min(c=0.6, scale=1e-6),
    stats.rayleigh(scale=7),
    stats.gamma(a=3.3, scale=2),
    stats.erlang(4, scale=1e9),
    stats.chi2(5, scale=3),
    stats.lognorm(0.4, scale=20),
    stats.gompertz(0.1, scale=5),
    stats.uniform(2, 5),
]


class Stretched(type(stats.weibull_min)):
    def _cdf(self, x, c):
        return super()._cdf(x / 2, c)

    def _logsf(self, x, c):
        return super()._logsf(x / 2, c)

    def _pdf(self, x, c):
        return super()._pdf(x / 2, c) / 2

    def _logpdf(self, x, c):
        return super()._logpdf(x / 2, c) - np.log(2)

    def _ppf(self, q, c):
        return 2 * super()._ppf(q, c)


OTHERS = [stats.weibull_min(2.5, loc=1), stats.expon(2), stats.gamma(3, loc=[0, 1]), Stretched(a=0)(2), stats.fisk(3)]


@pytest.mark.parametrize("law", BUILT_IN + OTHERS)
def test_only_the_same_law_is_a_twin(law):
    t = law.ppf([[1e-6], [0.3], [0.99]])
    assert convolution_cdf(law, 1, t) == close(law.cdf(t), 1e-9)
    assert (twin_columns("law", law) is not None) == (law in BUILT_IN)


@pytest.mark.parametrize("law", BUILT_IN)
def test_a_cost_rate(law):
    age = law.ppf(0.4)
    model = oh.AgeReplacement(life=law, preventive_cost=1, failure_cost=5)
    assert model.cost_rate(age) == close(2.6 / quad(law.sf, 0, age, landmarks(law)))
    assert model.life is law


def test_a_fleet_keeps_its_shape_and_its_own_numbers():
    shape, scale = np.array([[2.0], [3.0]]), np.array([1.0, 2, 4])
    model = oh.MinimalRepair(life=stats.weibull_min(shape, [[[0]]], scale), preventive_cost=1, repair_cost=1)
    expected = scale * (shape - 1) ** (-1 / shape)
    shape[:] = scale[:] = 9
    assert model.optimize().policy["interval"] == close(expected[None])


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.weibull_min(-1), "life must be a SciPy law with valid parameters"),
        (stats.gamma(2, scale=0), "life.scale must be positive"),
        (stats.uniform(-1, 2), "life must be a law without mass below zero"),
    ],
)
def test_bad_parameters(law, message):
    with pytest.raises(ValueError, match=message):
        oh.AgeReplacement(life=law, preventive_cost=1, failure_cost=5)
