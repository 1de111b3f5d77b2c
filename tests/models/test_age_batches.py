"""The results that are found across a batch, against special functions, quadrature and the general route."""

import mpmath as mp
import numpy as np
import pytest
from scipy import optimize, stats

import overhaul as oh
from truth import close, exact_sf

NODES, WEIGHTS = np.polynomial.legendre.leggauss(20)
RNG = np.random.default_rng(0)
RATIOS = 1 + 10 ** RNG.uniform(-0.5, 8, 70)
SHAPES = {oh.Gamma: 1 + 10 ** RNG.uniform(-1.5, 1.8, 70), oh.Lognormal: 10 ** RNG.uniform(-3.2, 0.4, 70)}


def first_root(f, grid):
    values = f(grid)
    i = np.argmax(values > 0)
    return optimize.brentq(f, grid[i - 1], grid[i], xtol=1e-300, rtol=1e-15) if i else np.inf


def true_age(family, shape, ratio):
    if family is oh.Gamma:
        law, biased = stats.gamma(shape), stats.gamma(shape + 1)
    else:
        law, biased = stats.lognorm(shape), stats.lognorm(shape, scale=np.exp(shape**2))

    def length(t):
        return t * law.sf(t) + law.mean() * biased.cdf(t)

    grid = np.geomspace(law.ppf(1e-16), law.isf(1e-14), 400)
    age = first_root(lambda t: law.pdf(t) / law.sf(t) * length(t) - law.cdf(t) - 1 / (ratio - 1), grid)
    baseline = ratio / law.mean()
    value = (law.sf(age) + ratio * law.cdf(age)) / length(age) if age < np.inf else baseline
    return (age, value, baseline) if value < baseline * (1 - 1e-12) else (np.inf, baseline, baseline)


@pytest.mark.parametrize("family", SHAPES)
def test_age_replacement(family):
    shapes = SHAPES[family]
    life = oh.Gamma(shapes, 50) if family is oh.Gamma else oh.Lognormal(np.log(50), shapes)
    best = oh.AgeReplacement(life=life, preventive_cost=2, failure_cost=2 * RATIOS).optimize()
    age, value, baseline = np.transpose([true_age(family, *asset) for asset in zip(shapes, RATIOS, strict=True)])
    assert best.policy["age"] == close(50 * age, 1e-9)
    assert best.baseline == close(baseline / 25, 1e-13)
    assert (abs(best.value - value / 25) <= best.error).all()
    assert list(best.status) == ["optimal" if x < np.inf else "never" for x in age]


@pytest.mark.parametrize("family", SHAPES)
def test_discounted_age_replacement(family):
    rng = np.random.default_rng(1)
    for _ in range(40):
        shape = rng.uniform(0.8, 12) if family is oh.Gamma else rng.uniform(0.05, 1.6)
        law = stats.gamma(shape) if family is oh.Gamma else stats.lognorm(shape)
        rate, cf = 10 ** rng.choice([-9, rng.uniform(-2, 0.7), rng.uniform(-1, 0.7)]), 1 + 10 ** rng.uniform(-0.3, 2)
        life = oh.Gamma(shape, 50) if family is oh.Gamma else oh.Lognormal(np.log(50), shape)
        model = oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=cf, discount_rate=rate / 50)
        best = model.optimize()

        def exact(age, law=law, rate=rate, cf=cf):
            """The cost rate and its slope, from integrals over log t."""
            edges = np.linspace(*np.log([law.ppf(1e-30), min(age, law.isf(1e-40))]), 400)
            t = np.exp(edges[:-1, None] + (edges[1] - edges[0]) * (NODES + 1) / 2)
            mass = law.pdf(t) * t * WEIGHTS * (edges[-1] - edges[0]) / 798
            failures, lived = (np.exp(-rate * t) * mass).sum(), (-np.expm1(-rate * t) / rate * mass).sum()
            length, w = lived - np.expm1(-rate * age) / rate * law.sf(age), np.exp(-rate * age) * law.sf(age)
            gain = law.pdf(age) / law.sf(age) * length - failures if w else 0
            return (w + cf * failures) / length / 50, ((cf - 1) * gain - 1) * w / (50 * length) ** 2

        age = law.ppf(rng.uniform(0.001, 0.999))
        value, slope = exact(age)
        assert model.cost_rate(50 * age) == close(value, 1e-12)
        assert model.gradient(50 * age)["age"] == close(slope, 1e-10)
        assert best.baseline == close(exact(np.inf)[0], 1e-12)
        assert best.value == close(exact(best.policy["age"] / 50)[0], 1e-12)
        assert best.value <= model.cost_rate(50 * law.ppf(np.linspace(0, 1, 2000))).min() * (1 + 1e-12)


def test_minimal_repair():
    shapes = SHAPES[oh.Gamma] + 0.2
    best = oh.MinimalRepair(life=oh.Gamma(shapes, 50), preventive_cost=2, repair_cost=2 * RATIOS).optimize()
    for i, (law, ratio) in enumerate(zip(map(stats.gamma, shapes), RATIOS, strict=True)):

        def exposure(t, law=law):
            return -np.log1p(-law.cdf(t)) if np.ndim(t) == 0 and t < law.mean() else -law.logsf(t)

        grid = np.geomspace(law.ppf(1e-13), 600, 400)
        t = first_root(lambda t, law=law, ratio=ratio: t * law.pdf(t) / law.sf(t) - exposure(t) - 1 / ratio, grid)
        assert best.policy["interval"][i] == close(50 * t, 1e-9)
        assert best.value[i] == close((1 + ratio * exposure(t)) / t / 25, 1e-12)
    assert best.baseline == close(RATIOS / 25)


@pytest.mark.parametrize("life", [oh.Gamma(3, 1), oh.Lognormal(1, 0.4)])
def test_bounds_still_hold(life):
    model = oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=9)
    best = model.optimize(bounds={"age": ([0, 2.5], [0.2, 9])})
    assert list(best.policy["age"]) == [0.2, 2.5] and set(best.status) == {"at_bound"}


def fleet(family, seed, size=150):
    """Assets on both sides of the limits of a batch: a maker of their models, an age for each, and its bounds."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return np.exp(rng.uniform(np.log(low), np.log(high), size))

    shape = spread(1e-13, 3) ** rng.choice([1, 0.2], size) if family is oh.Gompertz else 1 + spread(0.03, 60)
    extra = {"location": 50 * spread(1e-4, 4) * (rng.random(size) < 0.8)} if family is oh.Weibull else {}
    cost, rate = 1 + spread(0.01, 1e4), rng.choice([0, 1e-7, 1, 1], size) * spread(0.01, 6) / 50

    def model(which=slice(None), general=False):
        life = family(shape[which], 50, **{name: value[which] for name, value in extra.items()})
        life = oh.Mixture([life]) if general else life
        return oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=cost[which], discount_rate=rate[which])

    low, high = np.sort(model().life.ppf(rng.uniform(0.001, 0.999, (2, size))), axis=0)
    return model, high, np.where(rng.random(size) < 0.5, 0, low), np.where(rng.random(size) < 0.5, np.inf, high)


each_series = pytest.mark.parametrize("family", [oh.Gompertz, oh.Loglogistic, oh.Weibull])


@each_series
def test_batches_agree_with_the_general_route(family):
    model, age, low, high = fleet(family, 2)
    quick, general = model(), model(general=True)
    assert quick.cost_rate(age) == close(general.cost_rate(age), 1e-9)
    assert quick.gradient(age)["age"] * age / quick.cost_rate(age) == close(
        general.gradient(age)["age"] * age / general.cost_rate(age), 1e-8, abs=1e-9
    )
    for bounds in ({}, {"age": (low, high)}):
        best, expected = quick.optimize(bounds=bounds), general.optimize(bounds=bounds)
        assert best.value == close(expected.value, 1e-9)
        assert best.baseline == close(expected.baseline, 1e-9)
        clear = abs(expected.value / expected.baseline - 1) > 1e-6
        assert best.policy["age"][clear] == close(expected.policy["age"][clear], 1e-7)
        assert list(best.status[clear]) == list(expected.status[clear])


@each_series
def test_digits_do_not_depend_on_the_place_in_a_fleet(family):
    model, age, low, high = fleet(family, 3)
    best, cost = model().optimize(bounds={"age": (low, high)}), model().cost_rate(age)
    for which in (np.random.default_rng(0).permutation(len(age))[:101], *np.arange(20)[:, None]):
        moved = model(which).optimize(bounds={"age": (low[which], high[which])})
        assert (moved.value == best.value[which]).all() and (moved.policy["age"] == best.policy["age"][which]).all()
        assert (model(which).cost_rate(age[which]) == cost[which]).all()


@pytest.mark.parametrize("rate", [0, 0.2])
@pytest.mark.parametrize(
    "life", [oh.Gompertz(1e-4, 1), oh.Gompertz(1.4, 1), oh.Loglogistic(3, 1), oh.Weibull(1.7, 1, location=0.5)], ids=str
)
def test_optima_by_quadrature(life, rate):
    best = oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=9, discount_rate=rate).optimize()
    age, sf = mp.mpf(best.policy["age"]), exact_sf(life)
    length = mp.quad(lambda t: mp.exp(-rate * t) * sf(t), [0, getattr(life, "location", age / 2), age])
    kept = mp.exp(-rate * age) * sf(age)
    assert best.value == close(float((kept + 9 * (1 - kept - rate * length)) / length))
    assert best.value == close(float(-8 * mp.diff(sf, age) / sf(age) - rate), 1e-9)  # where the slope is 0


def test_bounds_around_the_hill_of_a_humped_hazard():
    life, cost = oh.Loglogistic(2.5, 1), np.linspace(1.5, 5, 15)[:, None, None]
    low = np.array([0, 0.5, 1.5, 3, 8])[:, None]
    bounds = {"age": (low, low + np.array([0.3, 2, 10, 100, np.inf]))}
    best, expected = (
        oh.AgeReplacement(life=law, preventive_cost=1, failure_cost=cost).optimize(bounds=bounds)
        for law in (life, oh.Mixture([life]))
    )
    assert best.value == close(expected.value, 1e-9)
    assert (best.status == expected.status).all()
