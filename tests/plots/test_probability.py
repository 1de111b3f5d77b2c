import numpy as np
import pytest
from numpy import inf, nan
from numpy.testing import assert_allclose
from scipy import stats

import overhaul as oh
from overhaul import plots
from overhaul.fitting import _empirical

ANY_FIT = oh.fit([1, 2, 3, 5])


def estimate(time, failed=1, entry=0, count=1, after=nan):
    return _empirical.estimate(*np.array(np.broadcast_arrays(time, failed, entry, count, after), float))


def inspected(size, seed):
    """Simulated Weibull(2, 10) lives, each inspected at its own interval from its own entry until about age 15."""
    rng = np.random.default_rng(seed)
    life, entry, gap = 10 * rng.weibull(2, size), rng.uniform(2, 8, size), rng.uniform(1, 4, size)
    life, entry, gap = (column[life > entry] for column in (life, entry, gap))
    after = entry + (np.minimum(life, 15) - entry) // gap * gap
    return {"time": after + gap, "failed": life <= after + gap, "entry": entry, "after": after}


def test_suspensions_ties_and_counts_agree_with_scipy(ax):
    rng = np.random.default_rng(0)
    time, failed, count = rng.integers(1, 30, 80), rng.random(80) < 0.6, rng.integers(0, 4, 80)
    truth = stats.ecdf(stats.CensoredData.right_censored(time.repeat(count), ~failed.repeat(count))).cdf
    assert plots.probability(time, failed=failed, count=count, ax=ax) is ax
    ages, shares = ax.lines[0].get_data()
    assert list(ages) == sorted(set(time[failed & (count > 0)]))
    assert_allclose(shares, (truth.evaluate(ages - 0.5) + truth.evaluate(ages)) / 2, rtol=1e-12)


def test_truncation_agrees_with_the_product_over_risk_sets():
    rng = np.random.default_rng(1)
    entry = rng.integers(3, 12, 200)
    time, failed = entry + rng.integers(1, 15, 200), rng.random(200) < 0.7
    found = estimate(time, failed, entry)
    factors = [1 - np.sum(failed & (time == t)) / np.sum((entry < t) & (t <= time)) for t in np.unique(time[failed])]
    assert (found.start, found.left_out) == (3, 0)
    assert_allclose(found.share, 1 - np.cumprod(factors), rtol=1e-12)


def test_points_and_line_are_both_conditional_on_the_earliest_entry(ax):
    rng = np.random.default_rng(2)
    life, entry = 10 * rng.weibull(2, 40_000), rng.choice([8.0, 10, 12], 40_000)
    plots.probability(life[life > entry], entry=entry[life > entry], ax=ax)
    for ages, shares in (line.get_data() for line in ax.lines):
        assert_allclose(shares, -np.expm1((8**2 - ages**2) / 100), atol=0.015)
    assert ax.get_ylabel() == "share failed, of units that reach age 8"


@pytest.mark.parametrize("first_failed", [0, 1])
def test_an_age_that_nobody_is_seen_to_survive_moves_the_start(ax, legend, first_failed):
    plots.probability(
        [1, 2, 6, 7, 8, 9], ANY_FIT, failed=[1, first_failed, 1, 1, 1, 0], entry=[0, 0, 5, 5, 5, 5], ax=ax
    )
    assert_allclose(ax.lines[0].get_xydata(), [[6, 1 / 8], [7, 3 / 8], [8, 5 / 8]])
    assert ax.get_ylabel().endswith("age 5") and f"without {1 + first_failed} failed" in legend()[0]


@pytest.mark.parametrize("early", [[(0, 1, 1), (0, 9, 0)], [(0, 9, 0)], [(0, 2, 0)] * 200 + [(0, 4, 1), (0, 9, 0)]])
def test_a_few_units_at_early_ages_do_not_move_the_later_points(ax, legend, early):
    rng = np.random.default_rng(4)
    life = 10 * rng.weibull(2, 10_000)
    entry, time, failed = np.array(early + [(8, age, 1) for age in life[life > 8]]).T
    plots.probability(time, failed=failed, entry=entry, ax=ax)
    for ages, shares in (line.get_data() for line in ax.lines):
        assert_allclose(shares, -np.expm1((8**2 - ages**2) / 100), atol=0.025)
    assert ax.get_ylabel().endswith("age 8")
    assert ("without 1 failed" in legend()[0]) == any(row[2] for row in early)


def test_the_estimate_ends_at_a_thin_place_if_most_failures_come_before_it():
    found = estimate([1, 2, 4, 9, 10, 10], [1, 1, 1, 0, 1, 0], [0, 0, 0, 0, 8, 8], [40, 58, 1, 1, 5, 95])
    assert (found.start, list(found.time), found.left_out) == (0, [1, 2], 6)
    assert_allclose(found.share, [0.4, 0.98])


def test_late_entries_and_counts_worked_by_hand(ax):
    """At ages 2, 4 and 5 there are 6, 8 and 3 at risk, and 2, 2 and 1 fail: 2/3, 1/2 and 1/3 survive."""
    records = {"failed": [1, 1, 0, 1, 0], "entry": [0, 0, 0, 3, 3], "count": [2, 2, 2, 1, 3]}
    plots.probability([2, 4, 6, 5, 4.5], ANY_FIT, **records, ax=ax)
    assert_allclose(ax.lines[0].get_xydata(), [[2, 1 / 6], [4, 5 / 12], [5, 7 / 12]])


def test_shared_inspections_give_the_life_table(ax):
    records = {"failed": [1, 1, 0, 1, 0], "after": [0, 1, nan, 2, nan], "count": [10, 20, 30, 10, 30]}
    plots.probability([1, 2, 2, 3, 3], **records, ax=ax)
    assert_allclose(ax.lines[0].get_xydata(), [[1, 0.1], [2, 0.3], [3, 1 - 0.7 * 30 / 40]])


def test_one_inspection_each_gives_the_max_min_formula():
    rng = np.random.default_rng(3)
    time = np.sort(rng.uniform(1, 20, 60))
    failed = 10 * rng.weibull(2, 60) < time
    truth = [max(min(failed[i : j + 1].mean() for j in range(k, 60)) for i in range(k + 1)) for k in range(60)]
    found = estimate(time, failed, after=0)
    assert_allclose(np.append(0, found.share)[np.searchsorted(found.time, time, "right")], truth, atol=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_mixed_records_agree_with_turnbulls_own_iteration(seed):
    """Self-consistency on the masses of whole ages, with the unseen failures before each entry filled in."""
    rng = np.random.default_rng(seed)
    entry = rng.choice([0, 0, 2, 4], 120)
    after = entry + rng.integers(0, 5, 120)
    time, kind, count = after + rng.integers(1, 4, 120), rng.integers(0, 3, 120), rng.integers(1, 4, 120)
    left, right = np.choose(kind, [time, time - 1, after]), np.where(kind, time, inf)
    ages = np.arange(1, 14)
    inside, seen = (left[:, None] < ages) & (ages <= right[:, None]), entry[:, None] < ages
    mass = np.full(13, 1 / 13)
    for _ in range(4000):
        mass *= (count / (inside @ mass)) @ inside + (count / (seen @ mass)) @ ~seen
        mass /= mass.sum()
    found = estimate(time, kind > 0, entry, count, np.where(kind == 2, after, nan))
    ends = np.unique(found.time)
    assert_allclose(
        found.share[np.searchsorted(found.time, ends, "right") - 1], mass.cumsum()[ends.astype(int) - 1], atol=1e-5
    )


def test_staggered_entries_with_inspections_recover_the_law(ax):
    records = inspected(20_000, 0)
    plots.probability(records.pop("time"), **records, ax=ax)
    start = float(ax.get_ylabel().split()[-1])
    ages, shares = ax.lines[0].get_data()
    errors = shares + np.expm1((start**2 - ages**2) / 100)
    assert 2 < start < 2.1 and abs(errors).max() < 0.05 and abs(errors.mean()) < 0.02


def test_an_estimate_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(_empirical, "_MOST_STEPS", 1)
    with pytest.warns(oh.AccuracyWarning, match="Turnbull"):
        estimate(**inspected(300, 0))


@pytest.mark.parametrize(("family", "unit"), [("weibull", 1e-6), ("lognormal", 1e9)])
def test_the_fit_is_straight_on_its_paper(ax, family, unit):
    time = unit * np.array([3, 4, 6, 7, 9.0])
    plots.probability(time, oh.fit(time, family=family), ax=ax)
    x, y = ax.transData.transform(ax.lines[1].get_xydata()).T
    assert_allclose(y, np.interp(x, x[[0, -1]], y[[0, -1]]), atol=1e-6)
    assert all(ax.bbox.contains(*point) for point in ax.transData.transform(ax.lines[0].get_xydata()))


def test_records_that_leave_no_point_still_show_the_fit(ax):
    plots.probability([2, 3], ANY_FIT, after=[0, 1], ax=ax)
    ages, shares = ax.lines[1].get_data()
    assert ax.lines[0].get_xdata().size == 0
    assert_allclose(shares, ANY_FIT.distribution.cdf(ages))


def test_bad_arguments(ax):
    with pytest.raises(ValueError, match="no failures"):
        plots.probability([1, 2], ANY_FIT, failed=0, ax=ax)
    with pytest.raises(ValueError, match="fit must be a result"):
        plots.probability([1, 2], ANY_FIT.distribution, ax=ax)
    with pytest.raises(ValueError, match="time"):
        plots.probability([1, -2], ax=ax)
