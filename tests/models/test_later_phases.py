"""The Fourier series for availability, against gamma times and against the general route, which a mixture takes."""

import numpy as np
import pytest
from scipy import special

import overhaul as oh
from truth import close

LIVES = np.r_[np.geomspace(1e-3, 1, 6), np.linspace(1.3, 23.9, 40), 23.999999, 24.000001, 31]


@pytest.mark.parametrize("repairs", [2, 3, 19])
@pytest.mark.parametrize("life", [2.2, 4.5, 60.5])
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_gamma_phases_with_a_fixed_replacement(life, repairs, unit):
    """Each phase ends at a gamma time, after so many whole replacements."""
    replacement, t = 0.3 * life, LIVES * oh.Gamma(life, 1).ppf(0.5)
    shapes = ([life, 0.7] * repairs + [life, 0]) * 20
    delays = replacement * np.cumsum(np.equal(shapes, 0))
    ended = special.gammainc(np.cumsum(shapes), np.maximum(t[:, None] - delays, 0))
    model = oh.ImperfectRepair(
        life=oh.Gamma(life, unit), repair_time=oh.Gamma(0.7, unit), replacement_time=replacement * unit
    )
    assert model.availability(t * unit, repairs) == close(1 - (ended[:, ::2] - ended[:, 1::2]).sum(axis=1), 0, abs=1e-9)


@pytest.mark.parametrize(
    "life",
    [
        *(oh.Weibull(shape, 1) for shape in (1.45, 1.55, 2.1, 2.7, 2.8, 9, 22)),
        oh.Lognormal(0, 0.3),
        oh.Lognormal(0, 0.9),
        oh.Loglogistic(3, 1),
        oh.Gompertz(0.01, 0.2),
        oh.Competing([oh.Weibull(3, 1), oh.Weibull(80, 1.4)]),
    ],
    ids=repr,
)
@pytest.mark.parametrize(
    "others",
    [
        {"repair_time": oh.Lognormal(-3, 0.5), "life_ratio": 0.8},
        {"repair_time": 0.05, "replacement_time": oh.Weibull(0.8, 0.5), "repair_ratio": 1.3},
        {"repair_time": oh.Gamma(2, 3), "replacement_time": 1e4, "life_ratio": 1.2},
        {"repair_time": 0, "replacement_time": 0.2, "life_ratio": 0.3},
    ],
    ids=["short repairs", "fixed repairs", "long repairs", "no repair time"],
)
def test_it_agrees_with_convolution(life, others):
    t = LIVES * life.ppf(0.5)
    found, general = (oh.ImperfectRepair(life=x, **others).availability(t, 3) for x in (life, oh.Mixture([life])))
    assert found == close(general, 0, abs=3e-10)


def test_a_value_does_not_depend_on_the_other_times():
    def model():
        return oh.ImperfectRepair(life=oh.Weibull(3, 1), repair_time=oh.Lognormal(-3, 0.5), life_ratio=0.8)

    assert model().availability(LIVES, 3)[::5].tolist() == [model().availability(t, 3) for t in LIVES[::5]]
