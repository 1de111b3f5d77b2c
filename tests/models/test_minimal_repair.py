import mpmath as mp
import pytest
from numpy import inf
from scipy import stats

import overhaul as oh
from truth import close, exact_sf, twin


def model(life, cp=1, cr=5):
    return oh.MinimalRepair(life=life, preventive_cost=cp, repair_cost=cr)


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
