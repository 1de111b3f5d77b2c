"""The test of fit on simulated records. Run as a program, this prints the rates that the manual gives."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from overhaul.fitting._goodness import poor_fit

LAWS = {
    "weibull": lambda rng: oh.Weibull(rng.uniform(0.6, 4), 1000),
    "lognormal": lambda rng: oh.Lognormal(7, rng.uniform(0.3, 1.5)),
    "gamma": lambda rng: oh.Gamma(rng.uniform(0.7, 6), 300),
    "exponential": lambda rng: oh.Exponential(1e-3),
}
DESIGNS = ("complete", "suspensions", "late entry", "inspections", "one inspection", "rounded")
RICHER = ("covariates", "modes", "weibull3", "weibull_mixture", "weibull_competing")


def right(family):
    def draw(rng, size):
        return LAWS[family](rng).rvs(size, rng)

    return draw


def bathtub(rng, size):
    """A tenth to a third fail early, and the rest wear out."""
    early = rng.random(size) < rng.uniform(0.1, 1 / 3)
    return np.where(early, 50 * rng.weibull(0.7, size), 1000 * rng.weibull(rng.uniform(3, 6), size))


def observed(draw, design, size, rng):
    lives = draw(rng, 20 * size)
    reach = np.quantile(lives, 0.9)
    entry = rng.uniform(0, reach, len(lives)) * (rng.random(len(lives)) < 0.5) * (design == "late entry")
    lives, entry = lives[lives > entry][:size], entry[lives > entry][:size]
    after, failed, time = np.full(size, np.nan), np.ones(size, bool), lives
    if design in ("suspensions", "late entry"):
        end = entry + rng.uniform(0, 2 * reach, size)
        failed, time = lives < end, np.minimum(lives, end)
    elif design == "inspections":
        failed, step = lives < reach, reach / 8
        time = np.where(failed, np.ceil(lives / step) * step, reach)
        after = np.where(failed, np.floor(lives / step) * step, np.nan)
    elif design == "one inspection":
        time = rng.uniform(0, 1.3 * reach, size)
        failed, after = lives < time, np.zeros(size)
    elif design == "rounded":
        time = np.array([float(f"{life:.2g}") for life in lives])
    return oh.Records(time=time, failed=failed, entry=entry, count=np.ones(size), after=after)


def flagged(draw, family, design, size, trials, seed=1):
    """The share of files that get the caution."""
    rng, found = np.random.default_rng(seed), []
    while len(found) < trials:
        records = observed(draw, design, size, rng)
        try:
            fit = records.fit(family)
        except ValueError:
            continue
        found.append(poor_fit(records, fit) is not None)
    return np.mean(found)


@pytest.mark.parametrize("design", DESIGNS)
def test_the_right_family_is_seldom_flagged(design):
    rates = [flagged(right(family), family, design, size, 50) for family in LAWS for size in (30, 150)]
    assert np.mean(rates) <= 0.03


@pytest.mark.parametrize("design", ["complete", "suspensions", "late entry", "inspections"])
def test_a_bathtub_is_flagged(design):
    assert flagged(bathtub, "weibull", design, 200, 40) >= 0.9


def test_counts_are_so_many_rows():
    records = observed(bathtub, "inspections", 200, np.random.default_rng(2))
    rows, count = np.unique(
        np.column_stack([records.time, records.failed, np.nan_to_num(records.after)]), axis=0, return_counts=True
    )
    grouped = oh.Records(
        time=rows[:, 0], failed=rows[:, 1] > 0, after=rows[:, 2], entry=0 * rows[:, 0], count=count * 1.0
    )
    assert poor_fit(grouped, grouped.fit()) == pytest.approx(poor_fit(records, records.fit()), rel=1e-2)


def test_a_slight_misfit_in_very_many_records_is_no_cause_for_alarm():
    lives = stats.gamma(1.5).ppf((np.arange(50_000) + 0.5) / 50_000)
    records = oh.Records(time=lives, failed=lives > 0, entry=0 * lives, count=lives**0, after=lives * np.nan)
    assert records.fit().log_likelihood < records.fit("gamma").log_likelihood - 20
    assert poor_fit(records, records.fit()) is None


def richer(kind, size, rng):
    """Records with suspensions, and the family that they come from."""
    more, family = {}, kind if kind.startswith("weibull") else "weibull"
    early, late = 3000 * rng.weibull(0.7, size), 1000 * rng.weibull(4, size)
    lives = {"weibull3": 300 + 700 * rng.weibull(1.8, size), "weibull_mixture": bathtub(rng, size)}.get(kind)
    if kind == "covariates":
        load, site = rng.normal(size=size), rng.choice(np.array(["a", "b", "c"], object), size)
        lives, more = late * np.exp(0.5 * load + 0.4 * (site == "b")), {"covariates": {"load": load, "site": site}}
    elif lives is None:
        lives = np.minimum(early, late)
        more = {"mode": np.where(early < late, "early", "late").astype(object)} if kind == "modes" else {}
    end = rng.uniform(0, 4000, size)
    plain = {"entry": np.zeros(size), "count": np.ones(size), "after": np.full(size, np.nan)}
    return oh.Records(time=np.minimum(lives, end), failed=lives < end, **plain, **more), family


def flagged_richer(kind, size, trials):
    rng, found = np.random.default_rng(4), []
    while len(found) < trials:
        records, family = richer(kind, size, rng)
        with suppress(ValueError):
            found.append(poor_fit(records, records.fit(family)) is not None)
    return np.mean(found)


@pytest.mark.parametrize("kind", RICHER)
def test_a_richer_law_that_is_right_is_seldom_flagged(kind):
    assert flagged_richer(kind, 150, 60) <= 0.05


def test_a_misfit_is_seen_through_a_covariate():
    rng = np.random.default_rng(5)
    records, _ = richer("covariates", 300, rng)
    lives = bathtub(rng, 300) * np.exp(2 * records.covariates["load"])
    records = replace(records, time=lives, failed=lives > 0)
    assert poor_fit(records, records.fit())


def test_the_mode_that_does_not_fit_is_named():
    records, _ = richer("modes", 600, np.random.default_rng(6))
    fit = records.fit(fixed={"late.shape": 1})
    assert fit.modes[poor_fit(records, fit).mode] == "late"


if __name__ == "__main__":
    for design in DESIGNS:
        sizes = (20, 50, 200, 1000)
        false = [np.mean([flagged(right(name), name, design, size, 250) for name in LAWS]) for size in sizes]
        true = [flagged(bathtub, "weibull", design, size, 500) for size in sizes]
        print(f"| {design} |", *(f"{rate:.1%} |" for rate in false), *(f"{rate:.0%} |" for rate in true))
    for kind in RICHER:
        print(kind, *(f"{flagged_richer(kind, size, 1000):.1%}" for size in (50, 200, 1000)))
