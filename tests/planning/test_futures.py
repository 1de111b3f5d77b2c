"""The ranges of a forecast, against closed forms and against a simulation of records, fit and future."""

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from overhaul._files import InService
from overhaul._planning import Costs, futures, work_list

COSTS = Costs(1, 6, 0.05)


def forecast(fit, ages, edges, budget=None):
    units = InService([""] * len(ages), [""] * len(ages), np.asarray(ages, float), {})
    return work_list(fit, COSTS, units, np.asarray(edges, float), budget, lambda text, share: None)


def test_an_exponential_law_gives_a_poisson_count_with_a_gamma_rate():
    fit = oh.fit([10.0] * 50, family="exponential")
    work = forecast(fit, np.ones(200), [0, 5])
    truth = stats.nbinom(50, 500 / (500 + 200 * 5))
    assert [work.failures.low[0], work.failures.high[0]] == pytest.approx(truth.ppf([0.025, 0.975]), abs=3)
    assert work.spares[0] == pytest.approx(truth.ppf(0.95), abs=3)
    assert work.spreads == pytest.approx((10, 100 / 50**0.5), rel=0.08)


@pytest.mark.parametrize("budget", [None, np.full(4, 5.0)])
def test_with_a_known_law_the_futures_have_the_exact_means(budget):
    fit = oh.fit([1.0, 2.0], fixed={"shape": 2.5, "scale": 4})
    work = forecast(fit, np.linspace(0, 7, 40), 1.5 * np.arange(5), budget)
    found = futures.simulate(fit, {}, COSTS, work.course, work.edges, 100, lambda share: None)
    for simulated, exact in zip(found, (work.failures, work.planned, work.cost), strict=True):
        assert (abs(simulated.mean(axis=0) - exact.mean[:-1]) < 4 * simulated.std(axis=0) / 2000**0.5 + 1e-9).all()
    assert work.spares[-1] == pytest.approx(work.known_law_spares, abs=1)


def true_future(rng, shape, work):
    """Failures and cost under Weibull(shape, 1), one unit after another."""
    failures = cost = 0.0
    for age, wait, later in zip(*work.course, strict=True):
        now, limit, life = 0.0, wait, (age**shape + rng.exponential()) ** (1 / shape) - age
        while (now := now + min(life, limit)) < work.edges[-1]:
            failures += life < limit
            cost += (6 if life < limit else 1) * np.exp(-0.05 * now)
            limit, life = later, rng.weibull(shape)
    return failures, cost


def coverage(trials, shape, size, watched, more_units):
    rng, held = np.random.default_rng(1), []
    for _ in range(trials):
        life, seen = rng.weibull(shape, size), rng.uniform(0, watched, size)
        fit = oh.fit(np.minimum(life, seen), failed=life < seen)
        work = forecast(fit, np.append(seen[seen < life], rng.uniform(0, watched, more_units)), [0, 0.5])
        found = zip((work.failures, work.cost), true_future(rng, shape, work), strict=True)
        held.append([amount.low[0] <= truth <= amount.high[0] for amount, truth in found])
    return np.mean(held, axis=0)


def test_the_ranges_hold_the_true_future_where_the_fit_is_the_larger_doubt(monkeypatch):
    monkeypatch.setattr(futures, "_MOST", 200)
    assert (coverage(60, 2.5, 40, 1.2, 400) >= 0.85).all()
