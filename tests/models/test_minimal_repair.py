import mpmath as mp
import numpy as np
import pytest
from numpy import inf
from scipy import stats

import overhaul as oh
from own_laws import from_hazard, own_law
from truth import close, exact_sf, twin


def model(life, cp=1, cr=5):
    return oh.MinimalRepair(life=life, preventive_cost=cp, repair_cost=cr)


@pytest.mark.tabulated
@pytest.mark.parametrize(
    ("life", "cp"),
    [
        (oh.Weibull(2.5, 1000), 1),
        (oh.Weibull(1.05, 1), 500),
        (oh.Gamma(3, 2), 40),
        (oh.Gompertz(0.01, 5), 3),
        (oh.Uniform(0, 9), 20),
    ],
)
def test_optimum_matches_mpmath(life, cp):
    def cost(t):
        return (cp - 5 * mp.log(exact_sf(life)(t))) / t

    for best in (model(life, cp).optimize(), model(twin(life), cp).optimize()):
        start = mp.mpf(best.policy["interval"])
        interval = mp.findroot(lambda t: mp.diff(cost, t), (start, start * 1.0001))
        assert (best.policy["interval"], best.value) == close((float(interval), float(cost(interval))), 1e-9)


@pytest.mark.tabulated
@pytest.mark.parametrize(
    ("life", "status", "baseline"),
    [
        (oh.Weibull(2, 1), "optimal", inf),
        (oh.Weibull(0.5, 1), "never", 0),
        (oh.Exponential(3), "never", 15),
        (oh.Gamma(3, 2), "optimal", 2.5),
        (oh.Gamma(0.5, 2), "never", 2.5),
        (oh.Lognormal(0, 0.2), "never", 0),
        (stats.fisk(5), "never", 0),
        (stats.invgauss(0.5), "optimal", 10),
    ],
)
def test_the_baseline_is_the_limit_of_the_hazard(life, status, baseline):
    for law in (life, twin(life)):
        best = model(law).optimize()
        assert (best.status, best.baseline) == (status, close(baseline))


def test_bounds_bring_a_local_minimum_back():
    best = model(stats.fisk(2), 5 * (0.4 - float(mp.log(1.25)))).optimize(bounds={"interval": (0, 0.9)})
    assert (best.status, best.policy["interval"]) == ("optimal", close(0.5))


@pytest.mark.parametrize(("scale", "power"), [(1000, 3), (1e4, 2), (1e6, 4)])
def test_a_hazard_that_rises_after_its_density_has_underflowed(scale, power):
    laws = [
        from_hazard(lambda x: x + (x / scale) ** power, lambda x: 1 + power * (x / scale) ** (power - 1) / scale, logs)
        for logs in (False, True)
    ]
    with pytest.warns(oh.AccuracyWarning):
        assert model(laws[0], 5, 1).optimize().status == "not_converged"
    with pytest.warns(oh.AccuracyWarning):
        model(laws[0]).cost_rate(inf)
    interval = scale * (5 / (power - 1)) ** (1 / power)
    best = model(laws[1], 5, 1).optimize()
    assert (best.status, best.value, best.baseline) == ("optimal", close(1 + 5 * power / (power - 1) / interval), inf)


@pytest.mark.parametrize(
    "life",
    [
        from_hazard(lambda x: x**0.5 + (x / 1e9) ** 3, lambda x: 0.5 * x**-0.5 + 3 * x * x / 1e27),
        from_hazard(lambda x: x + x**0.9, lambda x: 1 + 0.9 * x**-0.1, logarithms=True),
        from_hazard(lambda x: x - 50 * np.log1p(x / 50), lambda x: x / (50 + x)),
    ],
    ids=["falls and then rises", "falls slowly to 1", "rises slowly to 1"],
)
def test_a_guessed_baseline_warns_whatever_the_bounds(life):
    for bounds in (None, {"interval": (0, 2)}):
        with pytest.warns(oh.AccuracyWarning):
            assert model(life).optimize(bounds=bounds).status == "not_converged"


@pytest.mark.parametrize(
    ("life", "limit"),
    [
        (stats.ncx2(21, 1.06), 0.5),
        (stats.geninvgauss(2, 3), 1.5),
        (stats.rice(2), inf),
        (stats.fisk(2000), 0),
        (stats.weibull_min(1.001, loc=1), inf),
        (stats.weibull_min(0.999, loc=1), 0),
        (from_hazard(lambda x: x**0.5 + x**3, lambda x: 0.5 * x**-0.5 + 3 * x * x), inf),
        (from_hazard(lambda x: np.log1p(x**3), lambda x: 3 * x * x / (1 + x**3)), 0),
    ],
)
def test_limits_that_are_established(life, limit):
    assert model(life, cr=1).cost_rate(inf) == close(limit, 1e-9)


@pytest.mark.parametrize(("shape", "shift"), [(20, 5), (200, 1000), (2, 1e4)])
def test_a_narrow_law_with_a_shift(shape, shift):
    def slope(log_z):  # log(T h) - log(cp + H)
        return mp.log((shift + mp.exp(log_z)) * shape) + (shape - 1) * log_z - mp.log(1 + mp.exp(shape * log_z))

    z = mp.exp(mp.findroot(slope, -mp.log(shift * shape) / (shape - 1)))
    best = model(stats.weibull_min(shape, loc=shift), cr=1).optimize()
    assert (best.status, best.value) == ("optimal", close(float((1 + z**shape) / (shift + z)), 1e-11))


def test_a_table_that_stops_short_of_the_end_of_the_support():
    life = own_law(b=2000, cdf=lambda x: -np.expm1(-x), sf=lambda x: np.exp(-x), pdf=lambda x: np.exp(-x))
    assert model(life).cost_rate([500, 2000]) == close([5.002, inf])
    with pytest.warns(oh.AccuracyWarning):
        model(life).cost_rate(1500)
    with pytest.warns(oh.AccuracyWarning):
        assert model(life).optimize().status == "not_converged"
