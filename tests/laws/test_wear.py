"""The processes of wear, as values."""

import dataclasses
import pickle

import numpy as np
import pytest
from scipy import stats

import overhaul as oh

PROCESSES = [
    oh.GammaWear(1, 2),
    oh.GammaWear([1, 2], [[2], [3]]),
    oh.ShockWear(2, 0.5),
    oh.ShockWear([2, 3], oh.Weibull([1, 2], 3)),
]


@pytest.mark.parametrize("wear", PROCESSES, ids=repr)
def test_a_process_is_a_value(wear):
    assert pickle.loads(pickle.dumps(wear)) == wear == eval(repr(wear), vars(oh) | {"array": np.array})
    assert hash(pickle.loads(pickle.dumps(wear))) == hash(wear)
    assert [other == wear for other in PROCESSES].count(True) == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        wear.rate = 1


def test_arrays_are_copied():
    rates = np.array([1.0, 2.0])
    wear = oh.GammaWear(rates, 1)
    rates[0] = 5
    assert wear.mean_rate.tolist() == [1, 2]


def test_a_fit_stands_for_the_damage():
    fit = oh.fit([1, 2, 3, 5])
    assert oh.ShockWear(1, fit).damage == fit.distribution


@pytest.mark.parametrize(
    ("process", "arguments", "message"),
    [
        (oh.GammaWear, (0, 1), "mean_rate must be positive"),
        (oh.GammaWear, (1, [1, np.nan]), "variance_rate must be positive.* at index 1"),
        (oh.GammaWear, ([1, 2], [1, 2, 3]), r"mean_rate \(2,\), variance_rate \(3,\)"),
        (oh.ShockWear, (np.inf, 1), "rate must be positive"),
        (oh.ShockWear, (1, 0), "damage must be positive"),
        (oh.ShockWear, (1, "big"), "damage must be a law"),
        (oh.ShockWear, (1, stats.norm()), "damage"),
        (oh.ShockWear, ([1, 2], oh.Exponential([1, 2, 3])), r"rate \(2,\), damage \(3,\)"),
    ],
)
def test_a_bad_argument_is_named(process, arguments, message):
    with pytest.raises(ValueError, match=message):
        process(*arguments)
