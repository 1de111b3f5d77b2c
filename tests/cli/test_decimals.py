import numpy as np
import pytest

from overhaul._ext.runtime.decimals import reprs

RNG = np.random.default_rng(0)
STEPS = 1 + np.arange(-9, 10)[:, None] * 2.0**-52
NUMBERS = {
    "any size": 10 ** RNG.uniform(-8, 18, 100_000) * RNG.choice([-1, 1], 100_000),
    "any bits": RNG.integers(0, 2**64, 10_000, np.uint64).view(float),
    "typed": np.round(RNG.uniform(0, 1000, 20_000), 3),
    "few digits": np.array([float(f"{n}e{power}") for n in range(1, 200) for power in range(-9, 17)]),
    "whole": RNG.integers(0, 10**16, 20_000).astype(float),
    "ties": RNG.integers(1, 2**20, 50_000) / 2.0 ** RNG.integers(0, 30, 50_000),
    "powers of ten": (10.0 ** np.arange(-8, 18) * STEPS).ravel(),
    "powers of two": (2.0 ** np.arange(-20, 60) * STEPS).ravel(),
    "special": np.array([0.0, -0.0, np.inf, -np.inf, np.nan, 5e-324]),
    "none": np.empty(0),
}


@pytest.mark.parametrize("numbers", NUMBERS.values(), ids=NUMBERS)
def test_the_text_is_pythons(numbers):
    assert reprs(numbers) == list(map(repr, numbers.tolist()))
