"""Every family on every kind of record, against a likelihood written from the definitions."""

import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from fitting.likelihoods import KINDS, TRUE, centred, derivatives, highest, lives, log_likelihood, observed

IRREGULAR = ["weibull3", "weibull_mixture", "weibull_competing"]


def sample(family, kind, n, seed, effect=0.0):
    rng = np.random.default_rng(seed)
    load = rng.normal(size=n)
    records, seen = observed(lives(family, n, rng) * np.exp(effect * load), kind, rng)
    return records, load[seen]


def in_unit(name, value, unit):
    if name.endswith(("scale", "location")):
        return value * unit
    return {"rate": value / unit, "mu": value + np.log(unit)}.get(name, value)


def assert_is_maximum(fit, family, records, x=None, fixed=()):
    values = np.array(list(fit.parameters.values()))
    free = np.array([name not in fixed for name in fit.parameters])
    errors = np.sqrt(np.diag(fit.covariance))

    def truth(moves):
        moved = values.copy()
        moved[free] += moves * errors
        return log_likelihood(family, moved, records, x)

    assert fit.log_likelihood == pytest.approx(truth(0), abs=1e-7)
    assert fit.aic == pytest.approx(2 * free.sum() - 2 * truth(0), abs=1e-6)
    if free.any():
        correlation = fit.covariance / np.outer(errors, errors)
        first, second = derivatives(truth, 0 * errors, 1e-3 / np.sqrt(np.diag(np.linalg.inv(correlation))))
        assert abs(first).max() < 1e-3
        assert np.linalg.inv(-second) == pytest.approx(correlation, abs=3e-3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("family", TRUE)
def test_the_estimate_and_its_covariance(family, kind):
    for effect, unit in [(0, 1e-6), (0.3, 1e9)]:
        records, load = sample(family, kind, 400, 1, effect)
        records |= {name: records[name] * unit for name in ("time", "entry", "after")}
        fit = oh.fit(**records, family=family, covariates={"load": load} if effect else None)
        x = centred(records, load) if effect else None
        assert_is_maximum(fit, family, records, x)
        true = [*(in_unit(name, value, unit) for name, value in TRUE[family].items()), effect]
        assert fit.log_likelihood > log_likelihood(family, np.array(true), records, x)


@pytest.mark.parametrize("family", TRUE)
def test_any_parameter_can_be_fixed(family):
    records, load = sample(family, "all", 400, 2, 0.3)
    for name, value in (TRUE[family] | {"load": 0.3}).items():
        fit = oh.fit(**records, family=family, covariates={"load": load}, fixed={name: value})
        assert fit.parameters[name] == pytest.approx(value, rel=1e-12)
        assert_is_maximum(fit, family, records, centred(records, load), [name])


def test_a_fixed_location_may_follow_a_failure_that_a_covariate_explains():
    records, load = sample("weibull3", "exact", 200, 3, 0.6)
    assert records["time"].min() < 3
    fit = oh.fit(**records, family="weibull3", covariates={"load": load}, fixed={"location": 4})
    assert_is_maximum(fit, "weibull3", records, centred(records, load), ["location"])


def test_a_narrow_gompertz_law_takes_covariates():
    rng = np.random.default_rng(4)
    records, load = {"time": 1000 + 5 * rng.normal(size=40)}, rng.normal(size=40)
    fit = oh.fit(**records, family="gompertz", covariates={"load": load})
    values = np.array(list(fit.parameters.values()))
    assert fit.log_likelihood == pytest.approx(log_likelihood("gompertz", values, records, centred(records, load)))
    assert fit.log_likelihood > oh.fit(**records, family="gompertz").log_likelihood


@pytest.mark.parametrize("count", [1e-9, 1e9])
def test_the_size_of_the_weights_does_not_move_the_estimate(count):
    records, load = sample("weibull", "exact", 40, 5, 0.3)
    one, other = (oh.fit(records["time"], count=each, covariates={"load": load}) for each in (1, count))
    assert other.parameters == pytest.approx(one.parameters, rel=1e-6)


@pytest.mark.parametrize(("n", "starts"), [(60, 4), (4000, 1)])
@pytest.mark.parametrize("family", IRREGULAR)
def test_no_start_near_the_truth_does_better(family, n, starts):
    records, _ = sample(family, "suspended", n, 6)
    fit, rng, true = oh.fit(**records, family=family), np.random.default_rng(0), np.log(list(TRUE[family].values()))
    for i in range(starts):
        start = true - 0.3 * rng.random(len(true)) * (i > 0)
        assert highest(lambda z: log_likelihood(family, np.exp(z), records), start)[0] < fit.log_likelihood + 1e-6


@pytest.mark.parametrize("n", [100, 5000])
@pytest.mark.parametrize("family", IRREGULAR)
def test_the_order_of_the_records_is_nothing_and_that_of_the_parts_is_fixed(family, n):
    records, _ = sample(family, "all", n, 7)
    found = oh.fit(**records, family=family).parameters
    backward = oh.fit(**{name: column[::-1] for name, column in records.items()}, family=family)
    assert backward.parameters == pytest.approx(found, rel=1e-6)
    if key := {"weibull_mixture": "scale", "weibull_competing": "shape"}.get(family):
        assert found[f"laws.0.{key}"] < found[f"laws.1.{key}"]


@pytest.mark.parametrize("family", IRREGULAR)
def test_few_records_give_an_interior_maximum_or_a_reason(family):
    outcomes = set()
    for seed in range(25):
        records, load = sample("weibull", "suspended", 20, seed)
        covariates = {"load": load} if seed % 2 else None
        try:
            fit = oh.fit(**records, family=family, covariates=covariates)
        except ValueError as error:
            outcomes.add("fit the weibull law" in str(error) and "refused")
            continue
        outcomes.add("found")
        assert_is_maximum(fit, family, records, covariates and centred(records, load))
        assert fit.log_likelihood > oh.fit(**records, covariates=covariates).log_likelihood
        assert all(value < 50 for name, value in fit.parameters.items() if name.endswith(".shape"))
    assert outcomes == {"found", "refused"}


def test_each_mode_has_the_others_as_suspensions():
    rng = np.random.default_rng(8)
    records, load = sample("weibull", "truncated", 200, 8, 0.3)
    mode = np.where(records["failed"], rng.choice(["seal", "axle"], len(load)), None)
    fit = oh.fit(**records, mode=mode, covariates={"load": load}, fixed={"seal.shape": 2})
    assert fit.modes == ("axle", "seal")
    names = [name for name in fit.parameters if name != "seal.shape"]

    def truth(values):
        named = dict(zip(names, values, strict=True)) | {"seal.shape": 2}
        own = {m: np.array([named[f"{m}.{name}"] for name in ("shape", "scale", "load")]) for m in fit.modes}
        x = centred(records, load)
        return sum(log_likelihood("weibull", own[m], records | {"failed": mode == m}, x) for m in fit.modes)

    values = np.array([fit.parameters[name] for name in names])
    first, second = derivatives(truth, values, 3e-3 * np.maximum(values, 1))
    assert fit.log_likelihood == pytest.approx(truth(values))
    assert abs(first).max() < 1e-4
    assert fit.covariance == pytest.approx(np.linalg.inv(-second), rel=1e-3, abs=1e-6)


def test_modes_that_are_found_at_visits_do_not_lengthen_each_other():
    rng = np.random.default_rng(9)
    seal, axle = 10 * rng.weibull(2, 40_000), 12 * rng.weibull(3, 40_000)
    visit = 3 * np.ceil(np.minimum(seal, axle) / 3)
    fit = oh.fit(visit, after=visit - 3, mode=np.where(seal < axle, "seal", "axle"))
    assert list(fit.parameters.values()) == pytest.approx([3, 12, 2, 10], rel=0.025)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize("failed", [[0, 0, 0], [1, 0, 1]])
def test_weibayes(failed, unit):
    time, entry, count = np.array([[9.0, 14, 21], [0, 5, 20], [2, 1, 3]])
    scale = (2 * count @ (time**2.5 - entry**2.5) / stats.chi2.ppf(0.8, 2 * count @ failed + 2)) ** 0.4
    law = oh.weibayes(time * unit, failed=failed, entry=entry * unit, count=count, shape=2.5, confidence=0.8)
    assert (law.shape, law.scale / unit) == pytest.approx((2.5, scale))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": "weibul"}, "family must be one of"),
        ({"fixed": 2}, "fixed must be a dict"),
        ({"fixed": {"form": 2}}, "each key of fixed"),
        ({"fixed": {0: 2}}, "each key of fixed"),
        ({"fixed": {"shape": -1}}, r"fixed\['shape'\] must be"),
        ({"fixed": {"shape": 2}, "failed": 0}, "weibayes"),
        ({"fixed": {"weights.0": 1}, "family": "weibull_mixture"}, "below 1"),
        ({"fixed": {"location": 2.02}, "family": "weibull3"}, "before the first failure"),
        ({"mode": ["a"]}, "mode must have the shape"),
        ({"mode": ["a", None, "b", "a"]}, "index 1"),
        ({"mode": np.ma.array(list("abab"), mask=[0, 0, 1, 0])}, "index 2"),
        ({"mode": list("aaab")}, "failure mode 'b'"),
        ({"mode": list("abab"), "family": "weibull_mixture"}, "without parts"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        oh.fit([2.02, 3, 5, 9], **arguments)


@pytest.mark.parametrize("arguments", [{"shape": 0}, {"shape": 2, "confidence": 90}, {"shape": 2, "entry": [1, 2]}])
def test_bad_arguments_of_weibayes(arguments):
    with pytest.raises(ValueError, match="must be"):
        oh.weibayes([1, 2], failed=0, **arguments)
