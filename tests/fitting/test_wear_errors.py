"""Readings that cannot be fitted."""

import numpy as np
import pytest

import overhaul as oh
from overhaul.fitting._internal import LogRowError

SOUND = {"unit": list("AAABBB"), "time": [0, 1, 3, 0, 2, 5], "level": [9, 8, 6.5, 9, 7.5, 3]}


@pytest.mark.parametrize(
    ("change", "index", "text"),
    [
        ({"time": [0, 1, 3, 5, 2, 5]}, 5, "for unit 'B' at index 5, there are two readings at the same time, 5"),
        ({"time": [0, np.nan, 3, 0, 2, 5]}, 1, "for unit 'A' at index 1, the time must be a finite number, got nan"),
        ({"level": [9, 8, 6, 9, np.nan, 3]}, 4, "for unit 'B' at index 4, the level must be a finite number, got nan"),
        ({"level": np.ma.masked_equal([9, 8, 6, 9, 7, 3], 7)}, 4, "the level must be a finite number"),
        ({"level": [9, 8, 1e200, 9, 7, 3]}, 2, "the level must be below"),
        ({"unit": ["A", "A", None, "B", "B", "B"]}, 2, "at index 2, the unit has no label"),
    ],
)
def test_a_faulty_row_is_named(change, index, text):
    with pytest.raises(LogRowError, match=text) as caught:
        oh.fit_wear(**SOUND | change)
    assert caught.value.index == index


@pytest.mark.parametrize("process", ["gamma", "shocks", "state"])
@pytest.mark.parametrize(
    ("change", "text"),
    [
        ({"unit": list("ABCDEF")}, "unit 'A' has only one reading, as has each of the other 5"),
        ({"unit": list("AACDEF")}, "level has no spread"),
        ({"level": [9, 9, 9, 4, 4, 4]}, "level must change with time"),
        ({"level": [9, 8, 9, 4, 5, 4]}, "level must change with time"),
        ({"level": [9, 8]}, "level must have the shape of time"),
        ({"level": list("abcdef")}, "level must be a number"),
        ({"unit": ["A"]}, "unit must be one label or have the shape of time"),
        ({"unit": [], "time": [], "level": []}, "time must be a one-dimensional array"),
    ],
)
def test_readings_that_say_nothing(process, change, text):
    with pytest.raises(ValueError, match=text):
        oh.fit_wear(**SOUND | change, process=process)


@pytest.mark.parametrize(
    ("change", "text"),
    [
        ({"process": "wiener"}, "process must be"),
        ({"states": [0, 9]}, "states must be left out"),
        ({"process": "state", "level": [1, 2, 4, 1, 3, 5]}, "level must fall"),
        ({"process": "state", "states": [3]}, "states must be a list of 2"),
        ({"process": "state", "states": [3, 3, 9]}, "states must be in rising order"),
        ({"process": "state", "states": [0, np.nan]}, "states must be"),
        ({"process": "state", "states": [3, 5, 7, 9]}, "states has 4 numbers, too many for 4 changes"),
        ({"level": [0, 0.1, 0.3, 1e3, 1e3 + 0.2, 1e3 + 0.5]}, "level has no spread"),
        ({"level": [0, 1, 3, 0, 2, 5], "process": "shocks"}, "level has no spread"),
        ({"level": [5, 5.2, 5.03, 5, 4.85, 5.01]}, "no more than the gauge's scatter"),
    ],
)
def test_arguments_that_do_not_suit_the_process(change, text):
    with pytest.raises(ValueError, match=text):
        oh.fit_wear(**SOUND | change)
