import pickle

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import overhaul as oh
from truth import close, exact_sf, twin

LAWS = [
    oh.Exponential(0.3),
    *(oh.Weibull(k, 7) for k in (0.3, 1, 2.5, 50)),
    *(oh.Gamma(k, 0.2) for k in (0.05, 1, 4.5, 19.9, 20, 3000)),
    *(oh.Lognormal(2, sigma) for sigma in (0.05, 0.7, 3)),
    *(oh.Gompertz(c, 13) for c in (1e-6, 0.5, 900)),
    oh.Uniform(0, 4),
    *(oh.Loglogistic(k, 600) for k in (0.4, 1, 1.5, 4, 80)),
]
SHARES = np.array([1e-14, 1e-6, 0.01, 0.2, 0.5, 0.8, 0.95, 0.99, 0.999, 1 - 1e-6])


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_values_match_mpmath_in_both_tails(law):
    t = twin(law).ppf(SHARES)
    with mp.workdps(60):
        sf = exact_sf(law)
        survival = [sf(mp.mpf(x)) for x in t]
        density = [-mp.diff(sf, mp.mpf(x), h=mp.mpf(x) * 1e-20) for x in t]
        assert law.cumulative_hazard(t) == close([float(-mp.log(s)) for s in survival], 2e-12)
        assert law.cdf(t) == close([float(1 - s) for s in survival], 1e-12)
    # A gamma law's S is 1 - F as far as F / S = 19 here. F is the exponential of terms whose sizes add up to 130 at
    # a shape of 19.9, so four roundings of 1.1e-16 in each would leave 1e-12 in S. Allow twice that.
    assert law.sf(t) == close([float(s) for s in survival], 2e-12)
    assert law.pdf(t) == close([float(f) for f in density], 1e-12)
    assert law.hazard(t) == close([float(f / s) for f, s in zip(density, survival, strict=True)], 2e-12)
    assert law.ppf(SHARES) == close(t, 1e-10)
    q = SHARES[:-1]  # an older SciPy finds the log-logistic's upper tail from 1 - q
    upper = law.scale * ((1 - q) / q) ** (1 / law.shape) if isinstance(law, oh.Loglogistic) else twin(law).isf(q)
    assert law.isf(q) == close(upper, 1e-10)


@pytest.mark.parametrize("shape", [0.4, 1, 1 + 1e-9, 1.5, 2, 4, 1e6])
def test_the_mean_of_a_heavy_tail(shape):
    exact = mp.beta(1 + 1 / mp.mpf(shape), 1 - 1 / mp.mpf(shape)) if shape > 1 else mp.inf
    assert oh.Loglogistic(shape, 600).mean() == close(600 * float(exact), 1e-14)


@pytest.mark.parametrize("shape", [0.3, 1, 2.5])
def test_a_location_moves_the_whole_law(shape):
    law, t = oh.Weibull(shape, 7, location=30), np.array([30.001, 31, 37, 90])
    survival = [exact_sf(law)(mp.mpf(x)) for x in t]
    assert law.cdf(t) == close([float(1 - s) for s in survival], 1e-13)
    assert law.sf([0, 29.999, 30]).tolist() == [1, 1, 1]
    assert (law.hazard(29.999), law.ppf(0), law.isf(1)) == (0, 30, 30)
    assert law.mean() == close(30 + 7 * float(mp.gamma(1 + 1 / mp.mpf(shape))), 1e-14)


def test_a_location_shows_only_where_it_is_not_zero():
    assert repr(oh.Weibull(2, 3)) == "Weibull(shape=2.0, scale=3.0)"
    assert repr(oh.Weibull(2, 3, 1)) == "Weibull(shape=2.0, scale=3.0, location=1.0)"
    assert oh.Weibull(2, 3, 0) == oh.Weibull(2, 3) != oh.Weibull(2, 3, 1)


@pytest.mark.parametrize("law", [law for law in LAWS if not isinstance(law, oh.Loglogistic)], ids=repr)
def test_mean(law):
    edges = [0, *twin(law).ppf(SHARES), *twin(law).isf([1e-12, 1e-25, 1e-50])]
    with mp.workdps(15):
        assert law.mean() == close(float(mp.quad(exact_sf(law), edges)), 1e-11)


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_ends(law):
    t = [-np.inf, -1, 0, np.inf]
    assert law.sf(t).tolist() == [1, 1, 1, 0]
    assert law.cdf(t).tolist() == [0, 0, 0, 1]
    with np.errstate(divide="ignore"):
        assert law.pdf(t) == close([0, 0, twin(law).pdf(0), 0])
    assert law.ppf([0, 1]).tolist() == list(twin(law).support())


def test_hazard_holds_where_survival_underflows():
    t = 1e4
    assert oh.Gamma(3, 1).hazard(t) == close(t * t / (2 + 2 * t + t * t), 1e-14)
    # H is the exponential of 2 log t, and each unit in the last place of that is an error of up to eps times it.
    assert oh.Weibull(2, 1).hazard(t) == close(2 * t, 8 * np.finfo(float).eps * 2 * np.log(t))
    assert oh.Lognormal(0, 0.1).hazard(t) == close(float(mp.npdf(10 * mp.log(t)) / mp.ncdf(-10 * mp.log(t)) * 10 / t))


def test_parameters_broadcast_and_scalars_stay_scalars():
    fleet = oh.Weibull(shape=[[1], [2]], scale=[1, 2, 4])
    assert fleet.sf(2) == close(np.exp(-((2 / np.array([1, 2, 4])) ** np.array([[1], [2]]))))
    assert fleet.mean().shape == fleet.rvs(rng=0).shape == (2, 3)
    assert type(oh.Weibull(2, 1).sf(1)) is type(oh.Lognormal(0, 1).rvs()) is float


def test_draws_follow_the_law_and_the_seed():
    law = oh.Gamma(0.7, 3)
    assert stats.kstest(law.rvs(5000, rng=1), twin(law).cdf).pvalue > 0.01
    assert law.rvs(3, rng=2).tolist() == law.rvs(3, rng=np.random.default_rng(2)).tolist()


def test_laws_are_immutable_values():
    shape = np.array([2.0, 3.0])
    law = oh.Weibull(shape, 1)
    shape[0] = 9
    assert law == oh.Weibull([2, 3], 1) == pickle.loads(pickle.dumps(law)) != oh.Gamma([2, 3], 1)
    with pytest.raises(AttributeError):
        law.scale = 2
    with pytest.raises(ValueError, match="read-only"):
        law.shape[0] = 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: oh.Weibull([2, -1], 1), r"shape must be positive and at most 1e10, got -1.0 at index 1"),
        (lambda: oh.Weibull(2, [[1, np.nan]]), r"scale .* nan at index \(0, 1\)"),
        (lambda: oh.Weibull([1, 2], [1, 2, 3]), r"shape \(2,\), scale \(3,\)"),
        (lambda: oh.Exponential("3"), "rate must be a number"),
        (lambda: oh.Exponential(1j), "rate must be a number"),
        (lambda: oh.Exponential(10**400), "rate must be a number"),
        (lambda: oh.Exponential(np.ma.array([1, 2], mask=[0, 1])), "rate .* index 1"),
        (lambda: oh.Weibull(1e300, 1), "shape"),
        (lambda: oh.Gamma(1e-300, 1), "shape"),
        (lambda: oh.Lognormal(0, 1e-300), "sigma"),
        (lambda: oh.Weibull(2, 1, location=-1), "location must be finite and not negative, got -1.0"),
        (lambda: oh.Loglogistic(0, 1), "shape must be positive"),
        (lambda: oh.Exponential(1).isf(-0.1), "q must be between 0 and 1"),
        (lambda: oh.Uniform(3, 3), "high must be above low"),
        (lambda: oh.Uniform(-1, 3), "low"),
        (lambda: oh.Exponential(1).ppf(1.5), "q must be between 0 and 1"),
        (lambda: oh.Exponential(1).sf(np.nan), "t must be a number"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
