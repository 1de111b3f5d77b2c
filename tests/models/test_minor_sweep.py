"""The joint search over ages and updates on one mesh. Any bound sends a search by the general route."""

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from truth import close, integral, lowest, quad

USUAL = {
    "life": oh.Weibull(2.5, 1),
    "minor_failure": oh.Exponential(2),
    "update_interval": oh.Gamma(3, 0.05),
    "nuisance_cost_rate": 2,
    "preventive_cost": 1,
    "failure_cost": 6,
    "update_replacement_cost": 0.7,
}
EDGES = {
    "usual": {},
    "no nuisance": {"nuisance_cost_rate": 0},
    "great nuisance": {"nuisance_cost_rate": 1e9},
    "sudden nuisance": {"minor_failure": oh.Lognormal(-1, 0.003), "nuisance_cost_rate": 30},
    "falling hazard": {"life": oh.Weibull(0.6, 1)},
    "narrow life": {"life": oh.Weibull(40, 1)},
    "narrow peak": {"life": oh.Mixture([oh.Weibull(2.5, 1), oh.Lognormal(-1, 1e-3)], weights=[0.9, 0.1])},
    "faint peak": {"life": oh.Mixture([oh.Weibull(2.5, 1), oh.Lognormal(-2, 1e-4)], weights=[1 - 1e-7, 1e-7])},
    "two valleys": {"life": oh.Mixture([oh.Weibull(8, 1), oh.Weibull(8, 4)], weights=[0.3, 0.7])},
    "punctual updates": {"update_interval": oh.Gamma(1e4, 1e-5)},
    "erratic updates": {"update_interval": oh.Gamma(0.5, 0.2)},
    "rare updates": {"update_interval": oh.Exponential(0.05)},
    "updates barely cheaper": {"update_replacement_cost": 0.9999},
    "updates dearer": {"update_replacement_cost": 1.5},
    "failure cheaper": {"failure_cost": 0.5},
    **{f"cost ratio {r}": {"failure_cost": 0.7 * r} for r in (199, 201)},
    **{f"update ratio {r}": {"update_replacement_cost": 6 / r} for r in (199, 201)},
    **{f"updates at rate {r}": {"update_interval": oh.Exponential(r)} for r in (50, 80, 90, 100, 110, 300)},
}


@pytest.mark.parametrize("edge", EDGES)
def test_the_sweep_agrees_with_the_general_search(edge):
    model = oh.MinorFailureReplacement(**USUAL | EDGES[edge])
    best, general = model.optimize(), model.optimize(bounds={"age": (1e-100, np.inf)})
    assert best.value == close(general.value, 1e-9)
    assert best.baseline == close(general.baseline, 1e-9)
    assert best.policy["updates"] == general.policy["updates"]
    assert best.value == close(model.cost_rate(**best.policy), 1e-9)


@pytest.mark.parametrize("rate", [3, 20, 90])
def test_the_optimum_by_quadrature(rate):
    life, grid = stats.weibull_min(2.5), np.r_[0, np.geomspace(1e-6, 0.05, 30), np.linspace(0.06, 4.5, 150)]

    def least(count):
        update = stats.gamma(count, scale=1 / rate)

        def spending(t):
            running = -2 * np.expm1(-2 * t) * life.sf(t) + 5 * life.pdf(t)
            return running * update.sf(t) - 0.3 * life.sf(t) * update.pdf(t)

        spent, length = integral(spending, grid), integral(lambda t: life.sf(t) * update.sf(t), grid)
        return lowest(lambda t: (1 + spent(t)) / length(t), grid[1:])

    best = oh.MinorFailureReplacement(**USUAL | {"update_interval": oh.Exponential(rate)}).optimize()
    count = int(best.policy["updates"])
    assert best.value == close(least(count), 1e-9)
    assert all(least(other) > best.value for other in {1, count - 1, count + 1, 2 * count} - {0, count})


def test_a_faint_peak_of_costly_failures():
    weight, costs = 2.8e-11, {"nuisance_cost_rate": 0, "failure_cost": 199, "update_replacement_cost": 1}
    life = oh.Mixture([oh.Weibull(10, 1), oh.Lognormal(-3, 1e-3)], weights=[1 - weight, weight])
    best = oh.MinorFailureReplacement(**USUAL | costs | {"life": life}).optimize()
    age = best.policy["age"]
    length = (1 - weight) * quad(lambda t: np.exp(-(t**10)), 0, age) + weight * np.exp(-3)
    assert best.value == close((199 - 198 * (1 - weight) * np.exp(-(age**10))) / length, 1e-9)


def test_a_great_nuisance_in_the_tail_of_the_life():
    laws = {"life": oh.Gamma(3.9, 0.256), "minor_failure": oh.Gamma(42.8, 0.533)}
    best = oh.MinorFailureReplacement(**laws, update_interval=1, nuisance_cost_rate=5e12, preventive_cost=1).optimize()
    life, minor = stats.gamma(3.9, scale=0.256), stats.gamma(42.8, scale=0.533)
    troubled = integral(lambda t: life.sf(t) * minor.cdf(t), np.linspace(0, 40, 200))(np.inf)
    assert best.baseline == close((1 + 5e12 * troubled) / life.mean(), 1e-9)
