"""What `fit_repairs` refuses, and how it says so."""

import pickle

import numpy as np
import pytest

import overhaul as oh
from overhaul.fitting._internal import LogRowError, expected_failures, observed_failures

F, V, R, E, S = "failure", "overhaul", "replacement", "end", "start"


@pytest.mark.parametrize(
    ("time", "event", "options", "index", "reason"),
    [
        ([5, 9, 7], [F, F, E], {}, 1, "the failure at age 9 comes after the unit's end at 7"),
        ([5, 7, 9], [F, E, V], {}, 2, "the overhaul at age 9 comes after the unit's end at 7"),
        ([5, 9, 7], [F, E, E], {}, 1, "the end at age 9 comes after the unit's end at 7"),
        ([5, 7, 9], [E, F, S], {}, 1, "the failure at age 7 comes after the unit's end at 5"),
        ([5, 7, 9], [F, S, F], {}, 0, "the failure at age 5 comes before the unit's start at 7"),
        ([5, 7, 9], [S, S, F], {}, 1, "the start at age 7 comes while the unit is watched already"),
        ([5, -1, 9], [F, F, F], {}, 1, "the age must be finite and not negative, got -1"),
        ([5, 7, np.nan], [F, F, E], {}, 2, "the age must be finite and not negative, got nan"),
        ([5, np.inf, 9], [F, E, F], {}, 1, "the age must be finite and not negative, got inf"),
        ([5, 0, 9], [F, F, F], {}, 1, "the age must be positive for a failure"),
        ([5, 7, 9], [F, "service", F], {}, 1, "the event must be one of 'failure', .* got 'service'"),
        ([5, 7, 9], [F, F, None], {}, 2, "the event must be one of .* got None"),
        ([5, 7, 9], [S, F, F], {"repair_effect": None}, 0, "the start at age 5 needs repair_effect=0"),
        ([5, 7, 9], [S, F, F], {"repair_effect": 0.2}, 0, "the start at age 5 needs repair_effect=0"),
        ([5, 7, 9], [S, F, F], {"process": "geometric"}, 0, "needs the virtual-age process"),
        ([5, 9, 9], [F, F, F], {"process": "geometric"}, 2, "tied with another, which under the geometric"),
        ([5, 9, 9], [F, F, F], {"repair_effect": 1}, 2, "tied with another, which with a repair_effect of 1"),
        ([5, 7, 9], [F, F, F], {"count": [1, 1, 0.5, 1]}, 1, "the count must be a whole number"),
        ([5, 7, 9], [F, F, F], {"count": [1, 1, 1, -1]}, 2, "the count must be a whole number"),
        ([5, 7, 9], [F, F, E], {"count": [1, 1, 1, 4]}, 2, "a count is of events and not of units"),
    ],
)
def test_a_faulty_row_is_named_with_its_unit(time, event, options, index, reason):
    with pytest.raises(LogRowError, match=f"^for unit 'P7' at index {index + 1}, .*{reason}") as caught:
        oh.fit_repairs(np.array(["P1", "P7", "P7", "P7"]), [4, *time], np.array([F, *event]), **options)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.index, error.unit) == (index + 1, "P7")
    assert str(caught.value).endswith(error.reason)


@pytest.mark.parametrize("label", [None, np.nan, " "])
def test_a_row_needs_a_unit(label):
    with pytest.raises(LogRowError, match=r"^at index 1, the unit has no label"):
        oh.fit_repairs(["A", label, "A"], [1, 2, 3])


@pytest.mark.parametrize(
    ("unit", "time", "event", "options", "message"),
    [
        ("AB", [5, 7], [E, V], {}, "the law: there are no failures"),
        ("AB", [5, 5], None, {}, "no finite estimate of the weibull law"),
        ("ABCC", [5, 7, 6, 9], [F, F, F, E], {"repair_effect": None}, "repair_effect: no unit fails again"),
        ("AAAB", [5, 6, 9, 3], [F, V, F, F], {"repair_effect": None}, "repair_effect: no unit fails again"),
        ("ABC", [5, 7, 6], None, {"process": "geometric"}, "life_ratio: no unit fails again"),
        ("AAA", [5, 7, 8], None, {"overhaul_effect": None}, "overhaul_effect: it has no overhaul"),
        ("AAAB", [5, 7, 8, 3], [F, F, V, F], {"overhaul_effect": None}, "overhaul_effect: no unit fails after"),
        ("AA", [5, 7], None, {"repair_effect": None}, "repair_effect: it has 2 failures for 3 parameters"),
        ("AAA", [5, 7, 8], None, {"repair_effect": None, "family": "exponential"}, "repair_effect cannot be"),
        ("AAAA", [5, 10, 15, 20], None, {"repair_effect": None}, "repair_effect: a law with every failure at one"),
        ("AABB", [5, 8, 5, 8], None, {"repair_effect": None}, "repair_effect: a law with every failure at one"),
        ("AAAA", [8, 12, 14, 15], None, {"process": "geometric"}, "too thin to estimate life_ratio"),
        ("AAAAAA", [1, 1, 1, 9, 9, 30], None, {"repair_effect": None}, "repair_effect: its tied failures"),
    ],
)
def test_a_thin_log_names_what_it_cannot_give(unit, time, event, options, message):
    with pytest.raises(ValueError, match=message):
        oh.fit_repairs([*unit], time, event, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"repair_effect": 1.5}, "repair_effect must be between 0 and 1"),
        ({"overhaul_effect": [0, 1]}, "overhaul_effect must be a single number"),
        ({"process": "poisson"}, "process must be one of"),
        ({"family": "weibull3"}, "family must be one of"),
        ({"process": "geometric", "repair_effect": None}, "must be left out for the geometric process"),
        ({"unit": [1, 2]}, r"unit must be one label or have the shape of time, \(3,\)"),
        ({"unit": np.ones((3, 1))}, "unit must be one label or have the shape of time"),
        ({"unit": [[1], [1], [2]]}, "unit must hold labels"),
        ({"event": [F]}, "event must be one label or have the shape of time"),
        ({"count": [1, 1]}, "count must be one number or have the shape of time"),
        ({"time": []}, "time must be a one-dimensional array"),
        ({"time": ["1", "2", "3"]}, "time must be a number or an array of numbers"),
    ],
)
def test_a_wrong_argument_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        oh.fit_repairs(**{"unit": "A", "time": [5, 7, 8]} | options)


def test_any_small_log_gives_a_sound_fit_or_an_error():
    rng, fitted = np.random.default_rng(0), 0
    choices = [{}, {"repair_effect": None}, {"repair_effect": None, "overhaul_effect": None}, {"process": "geometric"}]
    for trial in range(1200):
        n = rng.integers(1, 14)
        event = rng.choice([F, V, R, E, S], n, p=[0.7, 0.15, 0.05, 0.05, 0.05])
        time = rng.integers(0, 20, n) * rng.choice([1e-200, 1, 1e200])
        try:
            fit = oh.fit_repairs(rng.integers(0, 3, n), time, event, **choices[trial % 4])
        except ValueError as error:
            assert "this log" in str(error) or isinstance(error, LogRowError)
            continue
        fitted += 1
        numbers = [fit.aic, fit.trend.p_value, *expected_failures(fit)[1], *observed_failures(fit).high]
        assert np.isfinite(numbers).all()
    assert fitted > 150
