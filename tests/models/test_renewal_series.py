"""Block replacement and the renewal function from a Weibull life's series. A mixture of one law has no series."""

import mpmath as mp
import numpy as np
import pytest

import overhaul as oh
from overhaul.numerics import renewal_function
from truth import close, lattice_renewals, lowest, twin

SHAPES = [0.49, 0.5, 0.9, 1 - 1e-9, 1 + 1e-9, 1.05, 2, 3.5, 10, 25, 25.1]


def exact_renewals(shape, times, terms=90):
    """By Smith and Leadbetter's series, in enough digits to outlast what cancels."""
    with mp.workdps(60):
        k = mp.mpf(shape)
        moments, sums = [mp.gamma(n * k + 1) / mp.factorial(n) for n in range(terms)], [0]
        for n in range(1, terms):
            sums.append(moments[n] - mp.fdot(moments[1:n], sums[:0:-1]))
        series = [-a / mp.gamma(n * k + 1) for n, a in enumerate(sums)]
        return [float(mp.fsum(c * (-(mp.mpf(t) ** k)) ** n for n, c in enumerate(series))) for t in times]


def block(life, cost):
    return oh.BlockReplacement(life=life, preventive_cost=cost, failure_cost=1)


@pytest.mark.parametrize("shape", SHAPES)
def test_renewals_on_both_sides_of_the_end_of_the_series(shape):
    t = np.r_[1e-30, 1e-6, np.linspace(0.25, 7, 28)] ** (1 / shape)
    exact = np.array(exact_renewals(shape, t))
    assert renewal_function(oh.Weibull(shape, 50), 50 * t) == close(exact)
    assert block(oh.Weibull(shape, 50), 0.1).cost_rate(50 * t) == close((0.1 + exact) / (50 * t))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("bounds", [(0, np.inf), (0, 0.6), (0.8, 1.3), (1.1, np.inf), (0, 4)], ids=str)
def test_optima_agree_with_the_curve(shape, bounds):
    life, cost = oh.Weibull(shape, 1), np.r_[1e-12, 1e-4, np.linspace(0.02, 1.02, 21)]
    quick, general = (block(law, cost).optimize(bounds={"interval": bounds}) for law in (life, oh.Mixture([life])))
    assert quick.value == close(general.value, 1e-9)
    pays = general.value < general.baseline * (1 - 1e-6)
    assert quick.policy["interval"][pays] == close(general.policy["interval"][pays], 1e-6)
    assert list(quick.status[pays]) == list(general.status[pays])


@pytest.mark.parametrize("life", [oh.Weibull(2, 1), oh.Weibull(6, 1), oh.Gamma(3, 0.3), oh.Weibull(3, 1, location=1)])
def test_no_later_interval_is_better_where_replacement_barely_pays(life):
    renewals, grid = lattice_renewals(twin(life), 8), np.linspace(0.05, 8, 800)
    break_even = -lowest(lambda t: renewals(t) - t / life.mean(), grid)
    for cost in break_even * np.array([0.9, 0.9999, 1.0001]):
        best = block(life, cost).optimize()
        least = lowest(lambda t, cost=cost: (cost + renewals(t)) / t, grid)
        assert best.value == close(min(least, 1 / life.mean()), 1e-9)
        assert best.status == ("optimal" if cost < break_even else "never")


def test_times_in_any_order():
    life, t = oh.Weibull(2.5, 1), np.random.default_rng(0).permutation(np.linspace(0, 5, 300))
    assert renewal_function(life, t) == close(renewal_function(oh.Mixture([life]), t))
