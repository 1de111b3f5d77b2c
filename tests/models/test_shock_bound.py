"""The bound that spares the shock model its search over thresholds must not hide a better one."""

import numpy as np
import pytest
from scipy import special

import overhaul as oh
from truth import close, visits_in_a_cycle


def shocks(damage, visit_cost):
    return oh.ShockInspection(
        shock_rate=1, damage=damage, initial_state=1, visit_cost=visit_cost, repair_unit_cost=0, degraded_cost_rate=1
    )


@pytest.mark.parametrize(
    ("damage", "visit_cost", "intervals"),
    [
        (0.0251, 32, (27, 32)),
        (0.0508, 10.8, (17, 17)),
        (oh.Uniform(0.0249, 0.0256), 0.2, (42, 42)),
        (oh.Gamma(28, 0.0019), 7.7, (0, 20)),
        (oh.Gamma(80, 0.00031), 30, (44, 44)),
        (oh.Weibull(9, 0.03), 23, (0, 27)),
    ],
)
def test_a_higher_threshold_is_found_where_it_is_better(damage, visit_cost, intervals):
    model, bounds = shocks(damage, visit_cost), {"interval": intervals}
    best, each = model.optimize(bounds=bounds), model.optimize(threshold=np.linspace(0, 0.99, 200), bounds=bounds)
    assert each.value.min() < each.value[0] * (1 - 1e-6)
    assert best.value <= each.value.min() * (1 + 1e-9)
    assert best.value == close(model.cost_rate(**best.policy), 1e-9)


@pytest.mark.parametrize("damage", [oh.Exponential(8), oh.Gamma(30, 0.004), oh.Uniform(0.3, 0.32), 0.07])
@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.95])
def test_no_threshold_beats_the_joint_optimum(damage, share):
    model = shocks(damage, share / (damage if isinstance(damage, float) else damage.mean()))
    bounds = {"interval": (0 if share else 0.5, np.inf)}
    each = model.optimize(threshold=np.linspace(0, 0.99, 60), bounds=bounds)
    assert model.optimize(bounds=bounds).value <= each.value.min() * (1 + 1e-9)


@pytest.mark.parametrize("count", [3, 20, 50])
def test_fixed_damage_against_every_count_of_shocks(count):
    intervals = count * np.linspace(0.3, 1.3, 41)
    best = shocks(1 / (count - 0.5), 1).optimize(interval=intervals)
    healthy = [n / (intervals * visits_in_a_cycle(np.ones(n), intervals)) for n in range(1, count + 1)]
    assert best.value == close(1 / intervals + 1 - np.max(healthy, axis=0), 1e-9)


def test_narrow_gamma_damage_against_its_sums():
    def cost(threshold):
        chances = np.r_[1, special.gammainc(80 * np.arange(1, 60), (1 - threshold) / 0.00031)]
        return 30 / 44 + 1 - chances.sum() / (44 * visits_in_a_cycle(chances, 44.0))

    best = shocks(oh.Gamma(80, 0.00031), 30).optimize(interval=44)
    assert best.value == close(cost(best.policy["threshold"]), 1e-9)
    assert best.value <= min(map(cost, np.linspace(0, 0.99, 200))) * (1 + 1e-9)
