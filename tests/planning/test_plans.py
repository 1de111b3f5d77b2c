import numpy as np
import pytest
from scipy import optimize, special, stats

from overhaul._planning.plans import Costs, plan
from overhaul.data import Records


def records_of(lives, limit):
    size = len(lives)
    return Records(
        time=np.minimum(lives, limit),
        failed=lives < limit,
        entry=np.zeros(size),
        count=np.ones(size),
        after=np.full(size, np.nan),
    )


def test_the_interval_ends_where_the_profile_likelihood_has_fallen_enough():
    records = records_of(100 * np.random.default_rng(1).weibull(3, 40), 100)
    result = plan(records, Costs(1, 5), "weibull")

    def standard_age(shape):
        def condition(z):  # h(T) times the integral of S, less F(T), is cp / (cf - cp)
            service = special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, z**shape)
            return shape * z ** (shape - 1) * service + np.expm1(-(z**shape)) - 1 / 4

        return optimize.brentq(condition, 1e-3, 50, xtol=1e-14)

    def fall(age):
        def loss(shape):
            law = {"c": shape, "scale": age / standard_age(shape)}
            terms = stats.weibull_min.logpdf(records.time, **law), stats.weibull_min.logsf(records.time, **law)
            return -np.where(records.failed, *terms).sum()

        return optimize.minimize_scalar(loss, bounds=(1.3, 10)).fun + result.fit.log_likelihood

    law = result.fit.distribution
    assert result.age == pytest.approx(law.scale * standard_age(law.shape), rel=1e-9)
    assert result.age_interval[0] < result.age < result.age_interval[1]
    for age in result.age_interval:
        assert fall(age) == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, rel=1e-4)


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal", "gompertz"])
def test_two_failures_leave_the_interval_open(family):
    result = plan(records_of(np.array([6.0, 9, 20, 20, 20]), 10), Costs(1, 5), family)
    assert 0 < result.age_interval[0] < result.age_interval[1] == np.inf


def test_a_clearly_falling_hazard_never_pays():
    result = plan(records_of(np.random.default_rng(2).weibull(0.5, 100), 3), Costs(1, 5), "weibull")
    assert (result.status, result.age_interval) == ("never", (np.inf, np.inf))
