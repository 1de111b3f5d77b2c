"""The picture of a repair log."""

import numpy as np
import pytest

import overhaul as oh
from overhaul import plots


def power_law(units, failures=6, **options):
    """Simulated, with a shape of 2."""
    ages = np.sqrt(np.random.default_rng(0).exponential(size=(units, failures)).cumsum(axis=1))
    return oh.fit_repairs(np.repeat(range(units), failures), ages.ravel(), **options)


def test_the_steps_the_line_and_the_band(ax, legend):
    fit = power_law(20)
    assert plots.mean_cumulative(fit, ax) is ax
    steps, line = ax.lines
    assert steps.get_drawstyle() == "steps-post"
    assert steps.get_ydata() == pytest.approx(fit.mean_cumulative(steps.get_xdata()))
    assert line.get_ydata() == pytest.approx(fit.life.cumulative_hazard(line.get_xdata()))
    (band,) = ax.collections[0].get_paths()
    assert band.contains_point((2, fit.mean_cumulative(2)))
    assert not band.contains_point((2, 2 * fit.mean_cumulative(2)))
    assert band.vertices[:, 0].max() < line.get_xdata()[-1]  # since the last units are too few
    assert legend()[1].endswith("repair effect 0 (fixed)")
    assert legend()[2].startswith("95%")


@pytest.mark.parametrize(("units", "confidence"), [(20, None), (4, 0.9)])
def test_no_band_is_drawn_unasked_or_for_few_units(ax, units, confidence):
    plots.mean_cumulative(power_law(units), ax=ax, confidence=confidence)
    assert not ax.collections


def test_a_large_log_is_thinned(ax, legend):
    plots.mean_cumulative(power_law(2000, process="geometric"), ax=ax)
    assert len(ax.lines[0].get_xdata()) < 2100
    assert "life ratio" in legend()[1]


def test_the_axis_names_a_late_start(ax):
    plots.mean_cumulative(oh.fit_repairs("A", [10, 14, 17, 19], ["start", "failure", "failure", "end"]), ax=ax)
    assert ax.get_ylabel().endswith("since age 10")


def test_wrong_arguments(ax):
    with pytest.raises(ValueError, match=r"fit must be a result of overhaul\.fit_repairs"):
        plots.mean_cumulative(oh.fit([1, 2, 3]), ax=ax)
    with pytest.raises(ValueError, match="confidence must be"):
        plots.mean_cumulative(power_law(5), ax=ax, confidence=1)
