"""Intervals against closed forms, and against profiles of a likelihood written from the definitions."""

import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import optimize, special

import overhaul as oh
from fitting.likelihoods import TRUE, centred, highest, lives, log_likelihood, observed, profile_bound

Z = special.ndtri(0.975)
SIX = [16, 34, 53, 75, 93, 120]
# The fit of SIX as release 0.1.0 stored it, but for the covariance, which is here the text of a nested list.
RELEASED = (
    b"ccopy_reg\n_reconstructor\n(coverhaul.data._fitting\nFit\nc__builtin__\nobject\nNtR(dVfamily\nVweibull\n"
    b"sVdistribution\ncoverhaul._frozen\n_rebuild\n(coverhaul.laws\nWeibull\n(dVshape\nF1.932677984984439\n"
    b"sVscale\nF73.52607418775806\nstRsVlog_likelihood\nF-29.584921614901972\n"
    b"sVcovariance\ncnumpy\narray\n(((F0.421099\nF3.272064\nl(F3.272064\nF266.644425\nlltRsb."
)


def b10(law):
    return law.ppf(0.1)


def sample(family, kind, n, seed):
    rng = np.random.default_rng(seed)
    return observed(lives(family, n, rng), kind, rng)[0]


def late_entries():
    """Lives that a power law, the limit of a Weibull law as its shape and scale fall to 0, fits nearly as well."""
    rng = np.random.default_rng(3)
    entry = rng.uniform(1, 10, 15)
    return {"time": entry * np.exp(rng.exponential(0.4, 15)), "entry": entry}


def profile(fit, records, name, sides=(-1, 1), step=0.1):
    """The bounds of a parameter, from a walk along its logarithm."""
    logs, place = np.log(list(fit.parameters.values())), list(fit.parameters).index(name)

    def truth(value, others):
        return log_likelihood(fit.family, np.exp(np.insert(others, place, value)), records)

    return [np.exp(profile_bound(truth, logs[place], np.delete(logs, place), side * step)) for side in sides]


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal", "gompertz", "loglogistic"])
def test_each_parameter(family):
    records = sample(family, "all", 40, 1)
    fit = oh.fit(**records, family=family)
    for name in TRUE[family]:
        assert fit.interval(name) == pytest.approx(profile(fit, records, name, step=0.3), rel=1e-5)


@pytest.mark.parametrize(
    ("family", "name"),
    [("weibull3", "shape"), ("weibull_mixture", "weights.0"), ("weibull_competing", "laws.1.shape")],
)
def test_a_parameter_among_many(family, name):
    records = sample(family, "suspended", 200, 2)
    fit = oh.fit(**records, family=family)
    assert fit.interval(name) == pytest.approx(profile(fit, records, name), rel=1e-5)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
@pytest.mark.parametrize("failed", [[1, 1, 0, 0, 0, 0], [0, 1, 1, 0, 1, 0]])
def test_b10_and_a_reliability_from_two_or_three_failures(failed, unit):
    records = {"time": np.array(SIX), "failed": np.array(failed)}
    fit, plain = oh.fit(records["time"] * unit, failed=failed), oh.fit(**records).distribution

    def through(age, hazard, log_shape):
        shape = np.exp(log_shape[0])
        return log_likelihood("weibull", [shape, age / hazard ** (1 / shape)], records)

    start, steps = [np.log(plain.shape)], (-0.5, 0.5)
    ages = [
        profile_bound(lambda v, z: through(np.exp(v), -np.log(0.9), z), np.log(b10(plain)), start, step)
        for step in steps
    ]
    hazards = [
        profile_bound(lambda v, z: through(40, np.exp(v), z), np.log(-np.log(plain.sf(40))), start, step)
        for step in steps
    ]
    assert np.divide(fit.interval(b10), unit) == pytest.approx(np.exp(ages), rel=1e-5)
    assert fit.interval(lambda law: law.sf(40 * unit)) == pytest.approx(np.exp(-np.exp(hazards[::-1])), rel=1e-5)


@pytest.mark.parametrize("confidence", [0.5, 0.95, 0.9999])
def test_one_parameter(confidence):
    z, rate, fit = special.ndtri((1 + confidence) / 2), 6 / sum(SIX), oh.fit(SIX, family="exponential")
    ratios = [optimize.brentq(lambda u: 12 * (u - 1 - np.log(u)) - z * z, *ends) for ends in [(1e-3, 1), (1, 99)]]
    assert fit.interval("rate", confidence) == pytest.approx(np.multiply(ratios, rate), rel=1e-7)
    assert fit.interval("rate", confidence, method="wald") == pytest.approx(rate * np.exp([-z / 6**0.5, z / 6**0.5]))


def test_ten_parameters():
    rng = np.random.default_rng(4)
    x, y = rng.normal(size=(30, 8)), rng.normal(size=30)
    fit = oh.fit(np.exp(y), family="lognormal", covariates={f"x{i}": x[:, i] for i in range(8)})
    matrix, row = np.column_stack([np.ones(30), x]), np.array([1, 2, *x.mean(axis=0)[1:]])
    coefficients, (squares,), *_ = np.linalg.lstsq(matrix, y, rcond=None)
    spread = np.sqrt(squares * row @ np.linalg.solve(matrix.T @ matrix, row)) * np.array([-1, 1])
    for method, factor in [("likelihood", np.expm1(Z * Z / 30)), ("wald", Z * Z / 30)]:
        found = fit.interval(lambda law: law.ppf(0.5), at={"x0": 2}, method=method)
        assert found == pytest.approx(np.exp(row @ coefficients + spread * np.sqrt(factor)), rel=1e-6)


def test_one_mode_among_two_and_a_fixed_parameter():
    mode = np.array(list("abaabb"))
    fit = oh.fit(SIX, mode=mode, fixed={"b.shape": 2})
    assert fit.interval("a.shape") == pytest.approx(oh.fit(SIX, failed=mode == "a").interval("shape"), rel=1e-6)
    assert fit.interval("b.shape") == fit.interval("b.shape", method="wald") == (2, 2)


def test_numbers_that_are_zero_negative_or_tiny():
    fit = oh.fit(SIX)
    low, high = profile(fit, {"time": SIX}, "shape")
    assert fit.interval(lambda law: 0) == fit.interval(lambda law: 0, method="wald") == (0, 0)
    assert fit.interval(lambda law: -law.shape) == pytest.approx((-high, -low), rel=1e-6)
    assert fit.interval(lambda law: max(law.shape - 3, 0)) == pytest.approx((0, high - 3), rel=1e-5)
    tiny = fit.interval(lambda law: 1e-200 * law.shape, method="wald")
    assert np.multiply(tiny, 1e200) == pytest.approx(fit.interval("shape", method="wald"))
    # This is negative in only a sliver of the region.
    least = profile(fit, {"time": SIX}, "scale")[0]
    assert fit.interval(lambda law: law.scale - least - 0.01)[0] == pytest.approx(-0.01, abs=1e-4)


@pytest.mark.parametrize("time", [[1, 5, 30], [1, 50, 3000]])
def test_a_mean_that_may_be_infinite(time):
    fit = oh.fit(time, family="loglogistic")

    def truth(log_mean, z):
        shape = 1 + np.exp(z[0])
        return log_likelihood("loglogistic", [shape, np.exp(log_mean) * np.sinc(1 / shape)], {"time": time})

    def room(log_mean):
        return highest(lambda z: truth(log_mean, z), [-1.0])[0] - fit.log_likelihood + Z * Z / 2

    assert fit.interval(lambda law: law.mean()) == pytest.approx((np.exp(optimize.brentq(room, 0, 6.5)), np.inf))


def test_a_best_age_that_may_be_infinite():
    def best_age(law):
        return oh.AgeReplacement(life=law, preventive_cost=1, failure_cost=10).optimize().policy["age"]

    fit = oh.fit(SIX)
    shapes, scales = np.meshgrid(np.linspace(1.1, 3.5, 60), np.linspace(40, 90, 60))
    inside = np.vectorize(lambda *p: log_likelihood("weibull", p, {"time": SIX}))(shapes, scales)
    inside = inside > fit.log_likelihood - Z * Z / 2
    least = best_age(oh.Weibull(shapes[inside], scales[inside])).min()
    low, high = fit.interval(best_age)
    assert 0.98 * least < low <= least
    assert high == np.inf


def test_an_open_ridge():
    records = late_entries()
    fit, ratios = oh.fit(**records), np.log(records["time"] / records["entry"])

    def room(power):  # of the limit, S(t) ∝ t^-power
        limit = np.sum(np.log(power / records["time"]) - power * ratios)
        return limit - fit.log_likelihood + Z * Z / 2

    assert room(1 / ratios.mean()) > 0
    assert fit.interval("shape")[0] == fit.interval("scale")[0] == fit.interval(b10)[0] == 0
    assert fit.interval(lambda law: np.log(b10(law)))[0] == -np.inf
    chance = 1.2 ** -optimize.brentq(room, 0.1, 1 / ratios.mean())
    assert fit.interval(lambda law: law.sf(12) / law.sf(10))[1] == pytest.approx(chance, rel=0.005)
    lognormal = oh.fit(**records, family="lognormal")
    assert (lognormal.interval("mu")[0], lognormal.interval("sigma")[1]) == (-np.inf, np.inf)


def test_a_coefficient_that_the_records_do_not_bound():
    records, load = late_entries(), np.random.default_rng(1).normal(size=15)
    fit = oh.fit(**records, covariates={"load": load})
    x, far = centred(records, load), []
    for value in (-20, 20):
        far.append(highest(lambda z, v=value: log_likelihood("weibull", [*np.exp(z), v], records, x), [-4.5, -500])[0])
    assert min(far) > fit.log_likelihood - Z * Z / 2
    assert fit.interval("load") == (-np.inf, np.inf)


def test_a_long_flat_ridge_is_followed_to_its_end():
    for seed in range(12):
        records = sample("gompertz", "exact", 5, seed)
        fit = oh.fit(**records, family="gompertz")
        is_open = oh.fit(**records, family="exponential").log_likelihood > fit.log_likelihood - Z * Z / 2
        truth = np.inf if is_open else profile(fit, records, "shape", [1], 0.5)[0]
        assert fit.interval("shape")[1] == pytest.approx(truth, rel=1e-4)


def test_a_location_and_a_weight_that_the_records_do_not_bound():
    records = sample("weibull", "exact", 15, 2)
    plain = oh.fit(**records).log_likelihood
    located, mixed = (oh.fit(**records, family=family) for family in ("weibull3", "weibull_mixture"))
    assert plain > max(located.log_likelihood, mixed.log_likelihood) - Z * Z / 2
    assert located.interval("location") == (0, records["time"].min())
    assert mixed.interval("weights.0") == (0, 1)


def test_very_narrow_laws():
    noise = np.random.default_rng(5).normal(size=40)
    # For lives near T, the Weibull shape over T and Gompertz's 1 / scale are both that of one law of extreme values.
    weibull, gompertz = oh.fit(1e8 + noise), oh.fit(200 + noise, family="gompertz")
    truth = profile(oh.fit(np.exp(noise)), {"time": np.exp(noise)}, "shape")
    assert np.divide(weibull.interval("shape"), 1e8) == pytest.approx(truth, rel=1e-5)
    assert np.divide(1, gompertz.interval("scale"))[::-1] == pytest.approx(truth, rel=1e-5)


def test_a_function_that_fails_away_from_the_estimate():
    fit = oh.fit(SIX)

    def shape_below(most):
        return lambda law: law.shape if law.shape < most else 1 / 0

    assert fit.interval(shape_below(3.47)) == pytest.approx(fit.interval("shape"), rel=1e-6)
    with pytest.warns(oh.AccuracyWarning, match="division by zero"):
        assert fit.interval(shape_below(3))[0] == pytest.approx(fit.interval("shape")[0], rel=1e-6)
    with pytest.raises(ZeroDivisionError):
        fit.interval(shape_below(1))


@pytest.mark.parametrize(
    ("of", "arguments", "message"),
    [
        ("form", {}, "must be one of 'shape'"),
        ("shape", {"confidence": 95}, "confidence"),
        ("shape", {"method": "bootstrap"}, "method"),
        ("shape", {"at": 3}, "at must be a dict"),
        ("shape", {"at": {"load": 3}}, "not a covariate"),
        (lambda law: law.ppf([0.1, 0.5]), {}, "one number"),
        (lambda law: np.nan, {}, "one number"),
        (lambda law: np.inf, {"method": "wald"}, "finite estimate"),
    ],
)
def test_bad_arguments(of, arguments, message):
    with pytest.raises(ValueError, match=message):
        oh.fit(SIX).interval(of, **arguments)


def test_a_fit_keeps_its_own_records_through_pickles_copies_and_threads():
    time, load, mode = np.array(SIX * 2, float), np.arange(12.0), np.array(list("abb" * 4))
    fit = oh.fit(time, covariates={"load": load}, mode=mode)
    before = fit.interval(b10)
    time[:], load[:], mode[:] = 1, 1, "a"
    fits = [fit, fit, pickle.loads(pickle.dumps(fit)), dataclasses.replace(fit, log_likelihood=0.0)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda each: each.interval(b10), fits)) == [pytest.approx(before)] * 4


def test_a_law_that_was_swapped_in_has_no_likelihood_ratio_interval():
    with pytest.raises(ValueError, match="the law that was fitted"):
        dataclasses.replace(oh.fit(SIX), distribution=oh.Weibull(2.5, 70)).interval("shape")


def test_a_fit_that_the_release_stored():
    old, new = pickle.loads(RELEASED), oh.fit(SIX)
    assert old.parameters == pytest.approx(new.parameters)
    assert old.interval(b10, method="wald") == pytest.approx(new.interval(b10, method="wald"), rel=1e-4)
    with pytest.raises(ValueError, match="needs the records"):
        old.interval("shape")
