import pickle

import mpmath as mp
import numpy as np
import pytest
from scipy import optimize, special

from overhaul.data import fit

FAMILIES = ["exponential", "weibull", "gamma", "lognormal", "gompertz"]
TWO_PARAMETERS = [*FAMILIES[1:], "loglogistic"]

# Survival function and density, written from the definitions.
LAWS = {
    "exponential": (lambda t, r: mp.exp(-r * t), lambda t, r: r * mp.exp(-r * t)),
    "weibull": (
        lambda t, k, s: mp.exp(-((t / s) ** k)),
        lambda t, k, s: k / s * (t / s) ** (k - 1) * mp.exp(-((t / s) ** k)),
    ),
    "gamma": (
        lambda t, k, s: mp.gammainc(k, t / s, regularized=True),
        lambda t, k, s: (t / s) ** k * mp.exp(-t / s) / (t * mp.gamma(k)),
    ),
    "loglogistic": (
        lambda t, k, s: 1 / (1 + (t / s) ** k),
        lambda t, k, s: k * (t / s) ** k / t / (1 + (t / s) ** k) ** 2,
    ),
    "lognormal": (lambda t, m, s: mp.ncdf((m - mp.log(t)) / s), lambda t, m, s: mp.npdf(mp.log(t), m, s) / t),
    "gompertz": (
        lambda t, c, s: mp.exp(-c * mp.expm1(t / s)),
        lambda t, c, s: c / s * mp.exp(t / s - c * mp.expm1(t / s)),
    ),
}
LOWER_TAILS = {
    "weibull": lambda t, k, s: -mp.expm1(-((t / s) ** k)),
    "gamma": lambda t, k, s: mp.gammainc(k, 0, t / s, regularized=True),
    "lognormal": lambda t, m, s: mp.ncdf((mp.log(t) - m) / s),
}


def parameters(result):
    return np.array(list(result.distribution._parameters().values()), float)


def exact_log_likelihood(family, records, values):
    sf, pdf = LAWS[family]
    total = 0
    columns = [records.get(name, default) for name, default in [("failed", 1), ("entry", 0), ("count", 1)]]
    for row in np.broadcast(records["time"], *columns, records.get("after", np.nan)):
        time, failed, entry, count, after = (mp.mpf(float(cell)) for cell in row)
        if not failed:
            chance = sf(time, *values)
        elif mp.isnan(after):
            chance = pdf(time, *values)
        elif after == entry == 0 and family in LOWER_TAILS:
            chance = LOWER_TAILS[family](time, *values)
        else:
            chance = sf(max(after, entry), *values) - sf(time, *values)
        total += count * mp.log(chance / sf(entry, *values))
    return total


def assert_is_the_maximum(family, records, digits=50):
    """Newton's step on the exact likelihood is the error of the estimate."""
    result = fit(**records, family=family)
    found = parameters(result)
    size = len(found)
    with mp.workdps(digits):
        step = mp.mpf("1e-12")

        def at(*moves):
            return exact_log_likelihood(
                family, records, [p * (1 + step * m) for p, m in zip(found, moves, strict=False)]
            )

        centre, axes = at(0, 0), [(at(1, 0), at(-1, 0)), (at(0, 1), at(0, -1))][:size]
        gradient = mp.matrix([(up - down) / (2 * step) for up, down in axes])
        hessian = mp.diag([(up + down - 2 * centre) / step**2 for up, down in axes])
        if size == 2:
            diagonal = (at(1, 1) + at(-1, -1) - 2 * centre) / step**2
            hessian[0, 1] = hessian[1, 0] = (diagonal - hessian[0, 0] - hessian[1, 1]) / 2
        inverse = -(hessian**-1)
        error = np.array((inverse * gradient).tolist(), float)
        covariance = np.array(inverse.tolist(), float) * np.outer(found, found)
    assert np.abs(error).max() < 1e-9
    assert result.log_likelihood == pytest.approx(float(centre), rel=1e-11)
    assert result.aic == pytest.approx(2 * size - 2 * float(centre), rel=1e-11)
    scales = np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
    # The gamma law's curvature is a difference with a step of 1 / 512, which turns a rounding of 2e-16 into 3e-10.
    # The chance of an interval 1% wide cancels two digits more, and inverting the curvature up to one.
    np.testing.assert_allclose(result.covariance / scales, covariance / scales, rtol=0, atol=1e-6)


def mixed_records(lives, seed):
    """Simulated records with suspensions, truncation, counts, and left and interval censoring."""
    rng = np.random.default_rng(seed)
    size = len(lives)
    time = np.minimum(lives, rng.permutation(lives) * np.exp(np.log(lives).std()))
    failed = time == lives
    entry = np.where(rng.random(size) < 0.4, rng.permutation(lives), 0)
    entry[entry >= time] = 0
    after = np.where(failed & (rng.random(size) < 0.5), rng.permutation(lives), np.nan)
    after[after >= time] = 0
    return {"time": time, "failed": failed, "entry": entry, "count": rng.integers(1, 4, size), "after": after}


@pytest.mark.parametrize("family", FAMILIES)
def test_every_kind_of_record_together(family):
    assert_is_the_maximum(family, mixed_records(100 * np.random.default_rng(1).weibull(2.5, 30), seed=2))


@pytest.mark.parametrize("shape", [0.1, 500])
@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal"])
def test_extreme_shapes(family, shape):
    rng = np.random.default_rng(3)
    lives = {"weibull": rng.weibull(shape, 20), "gamma": rng.gamma(shape, 1, 20)}
    lives["lognormal"] = rng.lognormal(0, 1 / shape, 20)
    assert_is_the_maximum(family, mixed_records(1e4 * lives[family], seed=4))


@pytest.mark.parametrize("family", FAMILIES)
def test_five_failures_in_a_billion(family):
    records = {"time": [3, 6, 7, 8, 9, 10], "failed": [1] * 5 + [0], "count": [1] * 5 + [1e9]}
    assert_is_the_maximum(family, records)


@pytest.mark.parametrize("width", [1e-2, 1e-5, 1e-13])
@pytest.mark.parametrize("family", FAMILIES)
def test_narrow_intervals(family, width):
    time = np.array([3.0, 6, 7, 8, 9, 12])
    assert_is_the_maximum(family, {"time": time, "after": time * (1 - width)}, digits=60)


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal"])
def test_an_early_failure_whose_probability_underflows(family):
    records = {"time": [1, 99, 100, 101], "after": [0, np.nan, np.nan, np.nan], "count": [1, 1e4, 1e4, 1e4]}
    if family == "weibull":
        records["time"][0] = 1e-3
    assert_is_the_maximum(family, records)


def test_a_late_entry_whose_cumulative_hazard_is_huge():
    """The last unit is all but certain to fail at once under the law that the others give, and so adds nothing."""
    result = fit([0.99, 1, 1.02, 4], entry=[0, 0, 0, 3], after=[np.nan, np.nan, np.nan, 0])
    np.testing.assert_allclose(parameters(result), parameters(fit([0.99, 1, 1.02])), rtol=1e-10)


def test_nist_handbook_example():
    """NIST/SEMATECH e-Handbook of Statistical Methods, section 8.4.1.3."""
    time = [54, 187, 216, 240, 244, 335, 361, 373, 375, 386, 500]
    result = fit(time, failed=[1] * 10 + [0], count=[1] * 10 + [10])
    np.testing.assert_allclose(parameters(result), [1.7208, 606.528], rtol=1e-5)


def test_closed_forms():
    time = np.random.default_rng(5).lognormal(3, 0.7, 1000)
    mu, sigma = np.log(time).mean(), np.log(time).std()
    result = fit(time, family="lognormal")
    np.testing.assert_allclose(parameters(result), [mu, sigma], rtol=1e-12)
    np.testing.assert_allclose(result.covariance, np.diag([1, 0.5]) * sigma**2 / 1000, rtol=1e-7, atol=1e-11)

    gap = np.log(time.mean()) - mu
    shape = optimize.brentq(lambda k: np.log(k) - special.digamma(k) - gap, 0.1, 100, xtol=1e-14)
    np.testing.assert_allclose(parameters(fit(time, family="gamma")), [shape, time.mean() / shape], rtol=1e-11)

    result = fit(time, failed=time < 30, entry=time / 4, family="exponential")
    np.testing.assert_allclose(parameters(result), (time < 30).sum() / (0.75 * time.sum()), rtol=1e-12)


def test_a_million_records():
    lives = 50 * np.random.default_rng(6).weibull(3, 1_000_000)
    time, failed = np.minimum(lives, 40), lives < 40
    logs = np.log(time / 40)
    shape = optimize.brentq(
        lambda k: 1 / k + logs[failed].mean() - np.average(logs, weights=np.exp(k * logs)), 2, 4, xtol=1e-13
    )
    scale = 40 * (np.exp(shape * logs).sum() / failed.sum()) ** (1 / shape)
    np.testing.assert_allclose(parameters(fit(time, failed=failed)), [shape, scale], rtol=1e-10)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_unit_of_time_does_not_matter(family, unit):
    records = mixed_records(np.random.default_rng(7).weibull(3, 600), seed=8)
    scaled = records | {name: records[name] * unit for name in ("time", "entry", "after")}
    plain = parameters(fit(**records, family=family))
    expected = {"exponential": plain / unit, "lognormal": plain + np.array([np.log(unit), 0])}
    expected = expected.get(family, plain * [1, unit])
    np.testing.assert_allclose(parameters(fit(**scaled, family=family)), expected, rtol=1e-10)


def test_best_picks_the_family_that_made_the_data():
    rng = np.random.default_rng(9)
    assert fit(rng.lognormal(0, 1, 2000), family="best").family == "lognormal"
    assert fit(rng.weibull(0.5, 2000), family="best").family == "weibull"  # and Gompertz has no estimate
    assert fit([5, 5, 5], family="best").family == "exponential"


@pytest.mark.parametrize("family", [*FAMILIES, "best"])
@pytest.mark.parametrize(
    ("records", "reason"),
    [
        ({"time": [3, 4], "failed": [0, 0]}, "no failures"),
        ({"time": [3, 4], "failed": [1, 0], "count": [0, 1]}, "no failures"),
        ({"time": [3, 4], "after": [0, 0]}, "survived any time"),
        ({"time": [3, 4], "entry": [3, 4]}, "survived any time"),
    ],
)
def test_no_family_has_an_estimate(records, reason, family):
    with pytest.raises(ValueError, match=f"no finite estimate.*{reason}"):
        fit(**records, family=family)


@pytest.mark.parametrize("family", TWO_PARAMETERS)
@pytest.mark.parametrize(
    "records",
    [
        {"time": [7]},
        {"time": [1, 2, 7, 7], "failed": [0, 0, 1, 1]},
        {"time": [5, 6, 7], "after": [1, 2, 4]},
        {"time": [2, 3], "after": [1, 2]},
        {"time": [5, 5], "failed": [1, 0], "after": [0, np.nan]},
        # Fewer are found failed at the later inspection.
        {"time": [1, 1, 2, 2], "failed": [1, 0, 1, 0], "after": 0, "count": [6, 4, 3, 7]},
        {"time": [1, 1, 2, 2], "failed": [1, 0, 1, 0], "after": 0},
        # The hazard falls faster than 1 / t.
        {"time": [1.01, 1.02, 1.05, 1.1, 1000], "failed": [1, 1, 1, 1, 0], "entry": 1},
    ],
)
def test_supremum_on_the_boundary(records, family):
    with pytest.raises(ValueError, match=f"no finite estimate of the {family} law"):
        fit(**records, family=family)


def test_gompertz_has_an_estimate_just_when_the_variation_is_below_exponential():
    # For times 1, 1, 1, 1, x the standard deviation equals the mean at x = 6.
    assert_is_the_maximum("gompertz", {"time": [1, 1, 1, 1, 5.9]})
    for last in (6, 6.1):
        with pytest.raises(ValueError, match="no finite estimate"):
            fit([1, 1, 1, 1, last], family="gompertz")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": [1, np.nan]}, "time .* nan at index 1"),
        ({"time": [1, np.inf]}, "time .* inf at index 1"),
        ({"time": [-2, 1]}, "time .* -2.0 at index 0"),
        ({"time": [1, 0]}, "time must be positive .* index 1"),
        ({"time": np.ma.array([1, 2], mask=[0, 1])}, "time .* index 1"),
        ({"time": []}, "time must be a one-dimensional"),
        ({"time": [[1, 2]]}, "time must be a one-dimensional"),
        ({"time": ["a", "b"]}, "time must be a number"),
        ({"time": np.array([1, 2], "m8[D]")}, "time must be a number"),
        ({"time": [1e-300, 1e300]}, "floating-point"),
        ({"failed": [1, 2]}, "failed .* 2.0 at index 1"),
        ({"failed": [1]}, "failed .* shape"),
        ({"entry": [0, 3]}, "entry .* 3.0 at index 1"),
        ({"count": [-1, 1]}, "count .* -1.0 at index 0"),
        ({"after": [np.nan, 2.5]}, "after .* 2.5 at index 1"),
        ({"family": "normal"}, "family .* 'normal'"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        fit(**{"time": [1, 2]} | arguments)


def test_a_fit_survives_pickling():
    result = fit([1, 2, 4])
    assert list(parameters(pickle.loads(pickle.dumps(result)))) == list(parameters(result))
