"""The loose chain of phases behind availability, and the count of repairs that is found by adding one at a time."""

import numpy as np
import pytest
from scipy import special

import overhaul as oh
from truth import close


def gamma_availability(t, life, repair, replacement, repairs):
    """For gamma phases of scale 1 and these shapes: each phase ends at a gamma time too."""
    cycle = [life, repair] * repairs + [life, replacement]
    ends = np.cumsum(cycle * int((2 * t.max() + 60) / sum(cycle) + 1))
    ended = special.gammainc(ends, t[:, None])
    return 1 - (ended[:, ::2] - ended[:, 1::2]).sum(axis=1)


@pytest.mark.parametrize("repairs", [0, 1, 5, 19, 20])
@pytest.mark.parametrize("shapes", [(2.5, 0.5, 1.3), (0.7, 0.2, 0.4), (1.1, 1.5, 0.6), (40.5, 1.5, 3.5)], ids=str)
def test_availability_of_gamma_phases(shapes, repairs):
    life, repair, replacement = (oh.Gamma(shape, 1) for shape in shapes)
    t = shapes[0] * np.r_[1e-6, np.geomspace(0.01, 300, 60)]
    found = oh.ImperfectRepair(life=life, repair_time=repair, replacement_time=replacement).availability(t, repairs)
    assert found == close(gamma_availability(t, *shapes, repairs), 0, abs=1e-9)


@pytest.mark.parametrize("short", [1e-4, 1e-2])
def test_a_short_repair_leaves_its_mark_at_the_start(short):
    """Two states, of which the mixture hides that they are exponential."""
    life, repair = oh.Mixture([oh.Exponential(1)]), oh.Mixture([oh.Exponential(1 / short)])
    t, rate = np.geomspace(1e-7, 30, 60), 1 + 1 / short
    found = oh.ImperfectRepair(life=life, repair_time=repair, replacement_time=repair).availability(t, 2)
    assert found == close(1 + np.expm1(-rate * t) / rate, 0, abs=1e-9)


@pytest.mark.parametrize(
    ("life", "repair", "replacement", "repairs"),
    [
        (oh.Weibull(11.5, 1), 0.01, oh.Weibull(2.85, 0.01), 0),
        (oh.Weibull(6.16, 1), oh.Weibull(1.33, 0.0249), oh.Weibull(1.24, 0.0249), 1),
        (oh.Lognormal(0, 0.48), 0.01, 0, 0),
    ],
    ids=["narrow life", "short repairs", "instant replacement"],
)
def test_ordinary_laws_settle_without_a_warning(life, repair, replacement, repairs):
    model = oh.ImperfectRepair(life=life, repair_time=repair, replacement_time=replacement)
    assert model.availability(1e4, repairs) == close(model.steady_availability(repairs), 0, abs=1e-9)


@pytest.mark.parametrize("bounds", [(0, 400), (0, 5), (3, 63), (0, 64), (63, 65), (70, 400)], ids=str)
@pytest.mark.parametrize(
    ("life_ratio", "repair_ratio"), [(0.9, 1.1), (0.999, 1), (1, 1.02), (1.01, 1.03), (0.95, 0.97)]
)
def test_the_best_count_against_every_count(life_ratio, repair_ratio, bounds):
    cost, k = np.r_[0, np.geomspace(0.1, 3000, 200)], np.arange(bounds[1] + 1)[:, None]
    best = oh.ImperfectRepair(
        life=oh.Exponential(1),
        repair_time=0.1,
        life_ratio=life_ratio,
        repair_ratio=repair_ratio,
        replacement_time=0.05,
        revenue_rate=10,
        repair_cost_rate=4,
        replacement_cost=cost,
    ).optimize(bounds={"repairs": bounds})
    up, down = np.cumsum(life_ratio**k, axis=0), np.cumsum(0.1 * repair_ratio ** (k - 1.0) * (k > 0), axis=0)
    profit = (10 * up - 4 * down - cost) / (up + down + 0.05)
    assert best.value == close(profit[bounds[0] :].max(axis=0), abs=1e-11)
