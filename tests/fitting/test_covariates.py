"""Columns of every kind. The truth is least squares on the logarithms, which is the lognormal fit of exact failures."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import overhaul as oh

RNG = np.random.default_rng(1)
LOAD, SITE, FLAG = RNG.normal(size=60), RNG.choice(["north", "east", "west"], 60), RNG.random(60) < 0.4
TIME = np.exp(2 - 0.5 * LOAD + 0.3 * (SITE == "west") + 0.4 * RNG.normal(size=60))
MATRIX = np.column_stack([np.ones(60), LOAD, SITE == "north", SITE == "west", FLAG])
TRUTH = np.linalg.lstsq(MATRIX, np.log(TIME), rcond=None)[0]
COLUMNS = {"load": LOAD, "site": SITE, "flag": FLAG}
FIRST = np.arange(60) == 0


@pytest.mark.parametrize(
    "covariates",
    [
        COLUMNS,
        {name: column.tolist() for name, column in COLUMNS.items()},
        COLUMNS | {"load": [Decimal(x) for x in LOAD]},
        pd.DataFrame(COLUMNS),
        pd.DataFrame(COLUMNS).convert_dtypes(),
        pd.DataFrame(COLUMNS).astype(object),
        pd.DataFrame(COLUMNS | {"site": pd.Categorical(SITE, ["west", "unused", "north", "east"])}),
    ],
)
def test_any_kind_of_column(covariates):
    fit = oh.fit(TIME, family="lognormal", covariates=covariates)
    assert list(fit.coefficients) == ["load", "site=north", "site=west", "flag"]
    assert list(fit.coefficients.values()) == pytest.approx(TRUTH[1:], rel=1e-7)
    assert fit.distribution.mu == pytest.approx(np.log(TIME).mean())
    assert fit.at(**COLUMNS).mu == pytest.approx(MATRIX @ TRUTH)


@pytest.mark.parametrize(("factor", "offset"), [(1e-200, 0), (1e200, 0), (1, 1e7)])
def test_any_unit(factor, offset):
    fit = oh.fit(TIME, family="lognormal", covariates=COLUMNS | {"load": LOAD * factor + offset})
    squares = ((np.log(TIME) - MATRIX @ TRUTH) ** 2).sum()
    reach = np.sqrt(np.expm1(3.841458820694124 / 60) * squares * np.linalg.inv(MATRIX.T @ MATRIX)[1, 1])
    assert np.multiply(fit.interval("load"), factor) == pytest.approx([TRUTH[1] - reach, TRUTH[1] + reach], rel=1e-6)
    if factor != 1:
        with pytest.raises(ValueError, match="change its unit"):
            fit.interval("load", method="wald")


@pytest.mark.parametrize("family", ["exponential", "weibull", "gamma", "gompertz", "loglogistic", "weibull_mixture"])
def test_at_stretches_time(family):
    fit = oh.fit(TIME, family=family, covariates={"load": LOAD})
    factors = np.exp(fit.coefficients["load"] * (np.array([-1, 2]) - LOAD.mean()))
    assert fit.at(load=[-1, 2]).sf(7 * factors) == pytest.approx([fit.distribution.sf(7)] * 2)


def test_a_record_of_no_weight_is_nothing():
    fit = oh.fit(TIME, count=~FIRST, covariates={"load": np.where(FIRST, 1e300, LOAD)})
    assert fit.parameters == pytest.approx(oh.fit(TIME[1:], covariates={"load": LOAD[1:]}).parameters)


def test_a_fixed_level_needs_no_failures():
    site = np.where(FLAG, "b", "a")
    for failed in (FLAG, ~FLAG):
        fit = oh.fit(TIME, failed=failed, family="exponential", covariates={0: site}, fixed={"0=b": 0.3})
        assert fit.at(**{"0": "a"}).rate == pytest.approx(failed.sum() / (TIME * np.exp(-0.3 * FLAG)).sum())


@pytest.mark.parametrize(
    ("covariates", "failed", "message"),
    [
        (LOAD, 1, "data frame or a dict"),
        ({"x": LOAD[1:]}, 1, "'x' must have the shape"),
        ({"x": [[1], [1, 2]]}, 1, "'x' must have the shape"),
        ({"x": np.ones(60)}, 1, "'x' is the same"),
        ({"x": ["a"] * 60}, 1, "'x' is the same"),
        ({"x": LOAD, "f": FLAG, "y": 2 * LOAD + 1}, 1, "'y' follows from 'x',"),
        ({"s": SITE, "y": SITE == "east"}, 1, "'y' follows from 's',"),
        ({"shape": LOAD, "mu": FLAG}, 1, "name of another or of a parameter"),
        ({"x": [None, *LOAD[1:]]}, 1, "'x' must be finite"),
        ({"x": np.ma.array(LOAD, mask=FIRST)}, 1, "'x' must be finite"),
        ({"s": np.ma.array(SITE, mask=FIRST)}, 1, "'s' has no value at index 0"),
        ({"s": [np.nan, *SITE[1:]]}, 1, "'s' has no value at index 0"),
        ({"x": ["n/a", *LOAD[1:].round()]}, 1, "'x' has both numbers and words"),
        ({"s": SITE}, SITE != "east", "'s' has no failures at its level 'east'"),
        ({"s": SITE}, SITE != "west", "'s' has no failures at its level 'west'"),
        ({"x": LOAD, "f": FLAG}, FLAG, "'f' grows without limit"),
        ({"x": np.log(TIME)}, 1, "foretell every failure"),
    ],
)
@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_bad_columns(family, covariates, failed, message):
    with pytest.raises(ValueError, match=message):
        oh.fit(TIME, failed=failed, family=family, covariates=covariates)


@pytest.mark.parametrize(
    "values", [{"speed": 1}, {"site": "south"}, {"load": np.nan}, {"load": [1, 2], "site": ["east"] * 3}]
)
def test_bad_values(values):
    with pytest.raises(ValueError, match=next(iter(values))):
        oh.fit(TIME, covariates=COLUMNS).at(**values)
