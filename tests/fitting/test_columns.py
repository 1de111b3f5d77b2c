"""The test of unused columns on simulated records. Run as a program, this prints the rates that the manual gives."""

from dataclasses import replace

import numpy as np
import pytest

import overhaul as oh
from overhaul.fitting._columns import explaining_columns

DESIGNS = ("suspensions", "late entry", "inspections", "wrong family")


def simulated(design, size, rng, effect=None):
    """Three columns of labels and three of numbers. That named by `effect` makes some lives 30% shorter."""
    pool = 4 * size
    labels = {
        name: rng.choice(np.array(list("abcdefgh"[:kinds]), object), pool)
        for name, kinds in [("make", 2), ("site", 4), ("crew", 8)]
    }
    numbers = {"load": rng.random(pool), "dust": rng.lognormal(0, 2, pool), "speed": rng.integers(5, size=pool) * 1.0}
    shortened = {"make": labels["make"] == "a", "load": numbers["load"]}.get(effect, 0)
    lives = (rng.lognormal(0, 0.8, pool) if design == "wrong family" else rng.weibull(2.5, pool)) * 0.7**shortened
    entry = rng.random(pool) * (rng.random(pool) < 0.5) * (design == "late entry")
    rows = np.flatnonzero(lives > entry)[:size]
    lives, entry = lives[rows], entry[rows]
    end = entry + rng.uniform(0, 2.5, size)
    failed, time, after = lives < end, np.minimum(lives, end), np.full(size, np.nan)
    if design == "inspections":
        failed = lives < 1.25
        time, after = np.where(failed, np.ceil(4 * lives) / 4, 1.25), np.where(failed, np.floor(4 * lives) / 4, np.nan)
    return oh.Records(
        time=time,
        failed=failed,
        entry=entry,
        count=np.ones(size),
        after=after,
        _factors=tuple((name, values[rows]) for name, values in labels.items()),
        _measures=tuple((name, values[rows]) for name, values in numbers.items()),
    )


def flagged(design, size, trials, effect=None):
    """The share of files in which any column is blamed, or else in which the right one comes first."""
    rng, found = np.random.default_rng(size), []
    for _ in range(trials):
        records = simulated(design, size, rng, effect)
        columns = [each.column for each in explaining_columns(records, records.fit())]
        found.append(columns[:1] == [effect] if effect else bool(columns))
    return np.mean(found)


@pytest.mark.parametrize("design", DESIGNS)
def test_irrelevant_columns_are_seldom_blamed(design):
    assert flagged(design, 100, 150) <= 0.03


@pytest.mark.parametrize("design", DESIGNS[:3])
@pytest.mark.parametrize(("column", "sooner"), [("make", "a"), ("load", "higher")])
def test_a_column_that_matters_is_named_until_it_is_used(design, column, sooner):
    records = simulated(design, 1000, np.random.default_rng(1), column)
    (effect,) = explaining_columns(records, records.fit())
    assert (effect.column, effect.sooner) == (column, sooner)
    records = replace(records, covariates={column: effect.values})
    assert explaining_columns(records, records.fit()) == []


def test_a_wrong_fixed_scale_is_not_blamed_on_a_column():
    records = simulated("suspensions", 300, np.random.default_rng(2))
    assert explaining_columns(records, records.fit(fixed={"shape": 2.5, "scale": 2})) == []


if __name__ == "__main__":
    for design in DESIGNS:
        cells = [
            " / ".join(f"{100 * flagged(design, size, trials, effect):.{digits}f}" for size in (50, 200, 1000))
            for effect, trials, digits in [(None, 2000, 1), ("make", 200, 0), ("load", 200, 0)]
        ]
        print("", design, *cells, "", sep=" | ", flush=True)
