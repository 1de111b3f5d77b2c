"""Laws that lack a method, stop short of their support, reach below zero, or warn."""

import math
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import overhaul as oh
from cases import cumulative_hazard, mean_life
from own_laws import own_law
from truth import close

new_style = pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs SciPy 1.15")


def model(life, cp=1):
    return oh.AgeReplacement(life=life, preventive_cost=cp, failure_cost=10)


WEIBULL = {
    "cdf": lambda z: 1 - np.exp(-(z**2.5)),
    "sf": lambda z: np.exp(-(z**2.5)),
    "logsf": lambda z: -(z**2.5),
    "logcdf": lambda z: np.log(-np.expm1(-(z**2.5))),
    "pdf": lambda z: 2.5 * z**1.5 * np.exp(-(z**2.5)),
    "logpdf": lambda z: np.log(2.5) + 1.5 * np.log(z) - z**2.5,
}


@pytest.mark.parametrize("scale", [1e-7, 1000])
@pytest.mark.parametrize("given", [*WEIBULL, "cdf sf", "pdf sf", "logpdf logsf"])
def test_any_one_method_defines_a_law(given, scale):
    def scaled(name):
        factor, term = (1 / scale if name == "pdf" else 1), (np.log(scale) if name == "logpdf" else 0)
        return lambda x: WEIBULL[name](x / scale) * factor - term

    life, z = own_law(**{name: scaled(name) for name in given.split()}), np.array([1e-3, 0.4, 1, 2.5, np.inf])
    service = scale * special.gamma(1.4) * special.gammainc(0.4, z**2.5)
    assert model(life).cost_rate(scale * z) == close((1 - 9 * np.expm1(-(z**2.5))) / service, 1e-11)
    best = oh.MinimalRepair(life=life, preventive_cost=1.5, repair_cost=1).optimize()
    assert (best.policy["interval"], best.value) == close((scale, 2.5 / scale), 1e-9)


def test_a_fleet_of_laws_with_one_method():
    shape = np.linspace(1.5, 4, 5)
    by_sf = type("Own", (stats.rv_continuous,), {"_sf": lambda self, x, c: np.exp(-(x**c))})(a=0, shapes="c")
    assert mean_life(by_sf(shape, scale=3)) == close(3 * special.gamma(1 + 1 / shape), 1e-11)


def test_the_renewal_function_of_a_law_with_a_cdf_alone():
    t = np.array([0.1, 1, 7])
    renewals = oh.numerics.renewal_function(own_law(cdf=lambda x: 1 - (1 + x) * np.exp(-x)), t)
    assert renewals == close(t / 2 + np.expm1(-2 * t) / 4, 1e-9)


@pytest.mark.parametrize(
    "result",
    [
        lambda: oh.MinimalRepair(life=own_law(cdf=WEIBULL["cdf"]), preventive_cost=1, repair_cost=1).cost_rate(3.7),
        lambda: model(own_law(sf=WEIBULL["sf"]), cp=1e-12).cost_rate(1e-5),
        lambda: mean_life(own_law(cdf=lambda x: 1 - (1 + x) ** -1.3)),
    ],
    ids=["upper tail", "lower tail", "mean"],
)
def test_a_result_that_needs_the_lost_digits_of_a_tail_warns(result):
    with pytest.warns(oh.AccuracyWarning):
        result()


def test_a_mean_that_lies_past_the_table_warns():
    with pytest.warns(oh.AccuracyWarning):
        mean_life(stats.lognorm(15, loc=1))


@pytest.mark.parametrize(
    ("life", "message"),
    [
        (own_law(), "life .* at least one of"),
        (own_law(pdf=lambda x: 2 * np.exp(-x)), "life .* integrate to 1"),
        (own_law(cdf=lambda x: 1 - 0.9 * np.exp(-x)), "life .* jumps"),
        (own_law(sf=lambda x: np.exp(-x) * np.where(x < 1, 1, 0.9)), "life .* jumps"),
        (own_law(sf=lambda x: np.exp(-x) * (x < 3)), "life .* jumps"),
    ],
)
def test_what_is_no_law_is_refused(life, message):
    with pytest.raises(ValueError, match=message):
        model(life)


def test_an_exception_from_a_law_names_the_argument():
    with pytest.raises(TypeError, match=r"given as life.*arrays"):
        model(own_law(cdf=lambda x: -math.expm1(-x)))


@pytest.mark.parametrize(("p", "b"), [(2, 1), (-0.5, 30), (0.3, 0.01), (np.linspace(1, 2, 4), 1)])
def test_a_cdf_that_scipy_finds_by_quadrature(p, b):
    assert mean_life(stats.geninvgauss(p, b)) == close(special.kv(p + 1, b) / special.kv(p, b), 1e-11)


def test_a_narrow_law_with_a_density_alone():
    assert mean_life(own_law(pdf=stats.norm(5000, 1).pdf)) == close(5000, 1e-11)


@pytest.mark.parametrize("form", ["histogram", "cdf"])
@pytest.mark.parametrize("seed", range(4))
def test_empty_bins(seed, form):
    rng = np.random.default_rng(seed)
    counts = np.concatenate([np.zeros(seed), [3], rng.integers(1, 30, 12) * (rng.random(12) < 0.6), [1], np.zeros(5)])
    edges = np.linspace(0, 3000, len(counts) + 1)
    failed = np.append(0, np.cumsum(counts)) / counts.sum()
    life = stats.rv_histogram((counts, edges), density=False)
    if form == "cdf":
        life = own_law(cdf=lambda x: np.interp(x, edges, failed))
    exact = (1 + 9 * failed[1:]) / np.cumsum(np.diff(edges) * (1 - (failed[1:] + failed[:-1]) / 2))
    assert model(life).cost_rate(edges[1:]) == close(exact, 1e-10)
    assert model(life).optimize().value == close(exact.min(), 1e-10)  # between two edges the cost has no minimum
    assert cumulative_hazard(life, 1.001 * edges[-6]) == np.inf


def normal_cost(mu, sigma, age):
    z = (mp.mpf(age) - mu) / sigma
    return float((1 + 9 * mp.ncdf(z)) / (age - sigma * (z * mp.ncdf(z) + mp.npdf(z))))


@pytest.mark.parametrize("style", ["frozen", pytest.param("new", marks=new_style)])
def test_a_negligible_mass_below_zero_is_accepted(style):
    def normal(mu, sigma):
        return stats.norm(mu, sigma) if style == "frozen" else stats.Normal(mu=mu, sigma=sigma)

    mu, sigma = np.array([1000, 7.5, 1e5]), np.array([10, 1, 2.0])
    exact = [normal_cost(*each) for each in zip(mu, sigma, mu - 2 * sigma, strict=True)]
    assert model(normal(mu, sigma)).cost_rate(mu - 2 * sigma) == close(exact, 1e-10)
    assert [model(normal(m, s)).cost_rate(m - 2 * s) for m, s in zip(mu, sigma, strict=True)] == close(exact, 1e-10)
    with pytest.raises(ValueError, match=r"life .* below zero .*truncnorm.* index 1"):
        model(normal(np.array([100, 5.0]), 1))


def test_a_density_on_the_whole_line():
    life = own_law(a=None, pdf=lambda x: np.exp(-((x - 20) ** 2) / 2) / np.sqrt(2 * np.pi))
    assert model(life).cost_rate(18) == close(normal_cost(20, 1, 18), 1e-11)
    assert mean_life(stats.norminvgauss(2, 1, loc=50)) == close(50 + 3**-0.5, 1e-11)


@new_style
def test_truncated_laws_with_shapes():
    gamma, t = stats.make_distribution(stats.gamma)(a=3), np.array([1.001, 2, 5.9])
    left = (special.gammaincc(3, t) - special.gammaincc(3, 6)) / (special.gammaincc(3, 1) - special.gammaincc(3, 6))
    assert cumulative_hazard(stats.truncate(gamma, lb=1, ub=6), t) == close(-np.log(left), 1e-10)


def grumbling(also=lambda: None):
    def cdf(x):
        also()
        warnings.warn("far out", RuntimeWarning, stacklevel=1)
        return -np.expm1(-x)

    return own_law(cdf=cdf, pdf=lambda x: np.exp(-x))


def test_threads_hear_no_warning_of_a_law_and_leave_the_filters_alone():
    warnings.simplefilter("error")
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(mean_life, [grumbling() for _ in range(12)])) == close([1] * 12)
    assert warnings.filters == before


def test_other_threads_keep_their_warnings_while_a_law_is_sampled():
    warnings.simplefilter("error")
    inside, heard = threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        mean = pool.submit(mean_life, grumbling(lambda: (inside.set(), heard.wait())))
        try:
            assert inside.wait(60)
            with pytest.raises(oh.AccuracyWarning):
                warnings.warn("mine", oh.AccuracyWarning, stacklevel=1)
        finally:
            heard.set()
        assert mean.result() == close(1)
