"""The picture of simulated readings of wear."""

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from fitting.wear_readings import simulated
from overhaul import plots
from plots.overlaps import faults


def test_it_draws_the_readings_the_band_and_the_limits(ax, legend):
    unit, time, level = simulated(0, units=3, starts=0)
    fit = oh.fit_wear(unit, time, 30 - level)
    assert plots.wear_paths(fit, 10, 12, ax) is ax
    paths, middle, failure, threshold = ax.lines
    assert {(x, y) for x, y in paths.get_xydata() if x == x} == set(zip(time, 30 - level, strict=True))
    assert (failure.get_ydata()[0], threshold.get_ydata()[0]) == (10, 12)
    assert middle.get_ydata()[-1] <= 10 < middle.get_ydata()[-2]
    scale = fit.wear.variance_rate / fit.wear.mean_rate
    levels = 30 - stats.gamma.ppf([0.04, 0.06, 0.94, 0.96], 8 * fit.wear.mean_rate / scale, scale=scale)
    band = ax.collections[0].get_paths()[0]
    assert [band.contains_point((8, each)) for each in levels] == [False, True, True, False]
    assert legend()[0] == "readings of 3 units"


@pytest.mark.parametrize("process", ["gamma", "shocks", "state"])
def test_a_large_fleet_is_sampled_with_its_extremes(ax, legend, process):
    fit = oh.fit_wear(*simulated(1, process, units=2000), process)
    plots.wear_paths(fit, ax=ax, confidence=None)
    assert legend()[0] == "readings of 200 of 2,000 units"
    assert {fit.last_level.min(), fit.last_level.max()} <= set(ax.lines[0].get_ydata())
    assert not ax.collections
    assert not faults(ax.figure)


def test_units_that_start_worn_are_moved_to_the_mean_path(ax):
    fit = oh.fit_wear(list("AAABBC"), [5, 6, 8, 0, 1, 9], [1, 3.5, 7, 5, 7, 9])
    points = plots.wear_paths(fit, ax=ax).lines[0].get_xydata()
    assert points[np.isfinite(points[:, 0])].tolist() == [[0, 1], [1, 3.5], [3, 7], [2, 5], [3, 7], [4, 9]]
    assert "moved" in ax.get_xlabel()


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ({"fit": 3}, "fit must be a result of overhaul.fit_wear"),
        ({"failure_level": -1}, "failure_level must be above"),
        ({"failure_level": 10, "threshold": 11}, "threshold must not be above failure_level = 10"),
        ({"threshold": np.nan}, "threshold must be"),
        ({"confidence": 1}, "confidence must be"),
    ],
)
def test_bad_arguments(ax, arguments, text):
    with pytest.raises(ValueError, match=text):
        plots.wear_paths(**{"fit": oh.fit_wear(*simulated(0)), "ax": ax} | arguments)
