from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import overhaul as oh
from overhaul import plots
from plots.overlaps import faults


def simulated(size, effects, *, seed=0, gap=None):
    """Mode j is Weibull(1 + 2j, 10 exp(effects[j] · load)). Half of the units enter late, and all leave by age 15."""
    rng = np.random.default_rng(seed)
    load, entry = rng.uniform(-1, 1, size), rng.uniform(-6, 6, size).clip(0)
    lives = np.array([10 * np.exp(effect * load) * rng.weibull(1 + 2 * j, size) for j, effect in enumerate(effects)])
    seen = lives.min(0) > entry
    life, entry, load = lives.min(0)[seen], entry[seen], load[seen]
    time, failed, after = life.clip(max=15), life < 15, np.full(len(life), np.nan)
    if gap:
        after = entry + (time - entry) // gap * gap
        time = after + gap
        failed = life <= time
    return oh.fitting.Records(
        time=time,
        failed=failed,
        entry=entry,
        count=np.ones(len(life)),
        after=after,
        mode=np.array(["seal", "wear"], object)[lives.argmin(0)[seen]] if len(effects) > 1 else None,
        covariates={"load": load} if any(effects) else None,
    )


@pytest.mark.parametrize(("effects", "load"), [((0, 0), None), ((0.6, -0.4), None), ((0.6, -0.4), 0.5)])
def test_the_whole_and_each_mode_lie_on_their_true_laws(ax, legend, effects, load):
    records = simulated(30_000, effects)
    plots.probability(records, at=load and {"load": load}, ax=ax)
    load = load or (records.covariates["load"].mean() if records.covariates else 0)
    for line, modes in zip(ax.lines, [(0, 1), (0, 1), (0,), (0,), (1,), (1,)], strict=True):
        ages, shares = (values[line.get_xdata() < 11] for values in line.get_data())
        hazard = sum((ages / 10 / np.exp(effects[j] * load)) ** (1 + 2 * j) for j in modes)
        assert_allclose(shares, -np.expm1(-hazard), atol=0.02)
    assert [label.split(",")[0] for label in legend()[3:]] == ["mode seal", "mode wear"]
    assert len({(line.get_color(), line.get_marker()) for line in ax.lines[::2]}) == 3


def test_modes_worked_by_hand(ax):
    time = [1, 2, 3, 4, 5]
    plots.probability(time, oh.fit(time, mode=list("ababa")), ax=ax)
    assert_allclose(ax.lines[2].get_xydata(), [[1, 1 / 10], [3, 1 / 3], [5, 11 / 15]])
    assert_allclose(ax.lines[4].get_xydata(), [[2, 1 / 8], [4, 7 / 16]])


@pytest.mark.parametrize(("gap", "error"), [(None, 0.015), (2, 0.04)])
def test_ages_move_to_the_given_covariates(ax, gap, error):
    plots.probability(simulated(30_000, [1.0], gap=gap), at={"load": 0.8}, ax=ax)
    for ages, shares in (line.get_data() for line in ax.lines):
        assert_allclose(shares[ages < 40], -np.expm1(-ages[ages < 40] / 10 / np.exp(0.8)), atol=error)
    assert ax.get_legend().get_title().get_text() == "ages moved by the fit to load 0.8"


def test_labels_as_covariates(ax):
    time, site = np.array([1.0, 2, 4, 3, 6, 12]), ["north"] * 3 + ["south"] * 3
    plots.probability(time, oh.fit(time, covariates={"site": site}), at={"site": "south"}, ax=ax)
    assert_allclose(np.unique(ax.lines[0].get_xdata().round(2)), [3, 6, 12])


def test_other_records_bring_their_own_modes_and_covariates(ax):
    records = simulated(200, (0.6, -0.4))
    fit, names = records.fit(), ("time", "failed", "entry", "mode")
    backward = {name: getattr(records, name)[::-1] for name in names}
    backward = replace(records, **backward, covariates={"load": records.covariates["load"][::-1]})
    plots.probability(backward, fit, confidence=None, ax=ax)
    bare = {"failed": records.failed, "entry": records.entry, "confidence": None}
    other = plots.probability(records.time, fit, **bare, ax=Figure().subplots())
    for line, same in zip(ax.lines, other.lines, strict=True):
        assert_allclose(line.get_xydata(), same.get_xydata(), rtol=1e-8)
    with pytest.raises(ValueError, match="the covariate 'load'"):
        plots.probability(replace(backward, covariates=None), fit, ax=ax)


def test_records_without_modes_leave_each_mode_only_its_line(ax):
    plots.probability([2, 5, 9], simulated(200, (0, 0)).fit(), confidence=None, ax=ax)
    assert [line.get_xdata().size for line in ax.lines[::2]] == [3, 0, 0]


def test_only_the_commonest_modes_are_drawn_and_labels_are_plain_text(ax, legend):
    mode = np.repeat([rf"_$\bad{i}$" for i in range(8)], [3, 9, 9, 9, 3, 9, 9, 9])
    time = np.random.default_rng(0).weibull(2, len(mode))
    plots.probability(time, oh.fit(time, mode=mode), ax=ax)
    assert [label.split("bad")[1][0] for label in legend()[3:]] == list("123567")
    assert "6 of 8 modes" in ax.get_legend().get_title().get_text()
    assert faults(ax.figure) == []


@pytest.mark.parametrize(
    ("at", "words"), [(1, "a dict"), ({"load": [0, 1]}, "one value"), ({"x": 1}, "not a covariate")]
)
def test_a_bad_at(ax, at, words):
    with pytest.raises(ValueError, match=words):
        plots.probability(simulated(50, [1.0]), at=at, ax=ax)


def test_a_failure_by_another_mode_is_suspended_halfway_through_its_interval(ax):
    time, after = [1, 3, 4, 5, 6], [np.nan, np.nan, 0, np.nan, np.nan]
    plots.probability(time, oh.fit(time, after=after, mode=list("aabbb")), after=after, ax=ax)
    assert_allclose(ax.lines[2].get_xydata(), [[1, 1 / 10], [3, 1 / 3]])  # three units are at risk at age 3
