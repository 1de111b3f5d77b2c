"""The status "never" on each side of the price at which a policy starts to pay, against brute force."""

import numpy as np
import pytest
from numpy import inf
from scipy import special, stats

import overhaul as oh
from truth import (
    TwoModes,
    close,
    fine_grid,
    integral,
    lattice_renewals,
    lowest,
    mixture,
    twin,
    visits_in_a_cycle,
)

# Prices as multiples of the one that breaks even.
PRICES = 1 + np.array([-1e-2, -1e-4, -1e-6, 1e-6, 1e-4, 1e-2])


def bump(at, width):
    return stats.lognorm(width, scale=at)


def with_bumps(base, bumps):
    return mixture((1 - sum(weight for weight, *_ in bumps), base), *((weight, bump(*at)) for weight, *at in bumps))


SMOOTH = {
    "lognormal": oh.Lognormal(0, 0.6),
    "heavy tail": stats.burr12(3, 1),
    "bump": mixture((0.97, stats.expon()), (0.03, bump(0.7, 0.004))),
    "faint bump": mixture((0.999, stats.expon()), (0.001, bump(2.3, 0.004))),
    "bump in a heavy tail": mixture((0.7, stats.lomax(2.5)), (0.3, bump(0.9, 0.01))),
    "two bumps": mixture((0.8, stats.expon()), (0.1, bump(0.5, 0.01)), (0.1, bump(0.83, 0.003))),
}
ROUGH = {
    "wide lognormal": oh.Lognormal(0, 1.2),
    "needle": mixture((0.9999, stats.expon()), (0.0001, bump(1.7, 1e-5))),
    "very heavy tail": mixture((0.98, stats.weibull_min(5)), (0.02, stats.lomax(1.2))),
    "shift": stats.weibull_min(0.6, loc=0.3),
    "step": mixture((0.9, stats.expon()), (0.1, stats.uniform(1, 0.01))),
}
LIVES = SMOOTH | ROUGH


def check(best, baseline, least, reached):
    """Given the least cost of a finite policy at each price, and the true cost of each finite policy that was found."""
    pays = PRICES < 1
    assert ((np.array(least) < baseline) == pays).all()
    assert best.status.tolist() == np.where(pays, "optimal", "never").tolist()
    assert best.baseline == close(baseline)
    assert best.value == close(np.minimum(least, baseline))
    assert best.value[pays] == close(reached)


def ages_to_try(law, grid):
    return grid[(grid > 0) & (law.sf(grid) > 1e-4)]


@pytest.mark.parametrize("discount", [0, 0.02])
@pytest.mark.parametrize("life", LIVES.values(), ids=LIVES)
def test_age_replacement(life, discount):
    law = twin(life)
    grid = fine_grid(law, stats.expon(scale=50))
    length, ages = integral(lambda t: np.exp(-discount * t) * law.sf(t), grid), ages_to_try(law, grid)
    failing = integral(lambda t: np.exp(-discount * t) * law.cdf(t), grid)
    baseline = 1 / length(inf) - discount if discount else 1 / law.mean()

    def terms(age):
        kept = np.exp(-discount * age)
        return kept * law.sf(age), kept * law.cdf(age) + discount * failing(age), length(age)

    def cost(age, price):
        planned, failed, length = terms(age)
        return (price * planned + failed) / length

    def loss(age):
        planned, failed, length = terms(age)
        return (failed - baseline * length) / planned

    prices = -lowest(loss, ages) * PRICES
    best = oh.AgeReplacement(life=life, preventive_cost=prices, failure_cost=1, discount_rate=discount).optimize()
    least = [lowest(lambda age, price=price: cost(age, price), ages) for price in prices]
    check(best, baseline, least, cost(best.policy["age"][:3], prices[:3]))


@pytest.mark.parametrize("sigma", [4, 10, 12])
def test_a_valley_far_down_the_lower_tail(sigma):
    law = stats.lognorm(sigma)

    def cost(score):
        age = np.exp(sigma * score)
        return (price + special.ndtr(score)) / (age * law.sf(age) + law.mean() * special.ndtr(score - sigma))

    price = np.exp(-3.2 * sigma**2)
    best = oh.AgeReplacement(life=oh.Lognormal(0, sigma), preventive_cost=price, failure_cost=1).optimize()
    assert (best.status, best.value) == ("optimal", close(lowest(cost, np.linspace(-2.6 * sigma - 1, 0, 200))))


@pytest.mark.parametrize(("height", "frequency"), [(1e-4, 40), (1e-6, 5), (1e-6, 12)])
def test_faint_ripples_in_a_constant_hazard(height, frequency):
    def ripple(t):
        return height / frequency * np.exp(1j * frequency * t - 4 * (t - 1) ** 2)

    class Rippled(stats.rv_continuous):
        def _sf(self, t):
            return np.exp(-t - ripple(t).imag)

        def _cdf(self, t):
            return -np.expm1(-t - ripple(t).imag)

        def _pdf(self, t):
            return self._sf(t) * (1 + (ripple(t) * (1j * frequency - 8 * (t - 1))).imag)

    law, grid = Rippled(a=0)(), np.r_[0:4:0.01, 4:40]
    length, prices = integral(law.sf, grid), height / frequency * np.array([0.02, 0.15, 0.4, 0.7, 1.1])
    best = oh.AgeReplacement(life=law, preventive_cost=prices, failure_cost=1).optimize()
    least = [lowest(lambda t, price=price: (price * law.sf(t) + law.cdf(t)) / length(t), grid[1:]) for price in prices]
    assert best.value == close(least)


def check_block_replacement(life, mean, renewals, intervals):
    prices = -lowest(lambda t: renewals(t) - t / mean, intervals) * PRICES
    best = oh.BlockReplacement(life=life, preventive_cost=prices, failure_cost=1).optimize()
    least = [lowest(lambda t, price=price: (price + renewals(t)) / t, intervals) for price in prices]
    found = best.policy["interval"][:3]
    check(best, 1 / mean, least, (prices[:3] + renewals(np.minimum(found, intervals[-1]))) / found)


@pytest.mark.parametrize("life", SMOOTH.values(), ids=SMOOTH)
def test_block_replacement(life):
    law = twin(life)
    check_block_replacement(life, law.mean(), lattice_renewals(law, 3, 2**15), np.linspace(1e-3, 3, 3000))


MODES = [TwoModes(0.2, (40, 300)), TwoModes(0.5, (0.5, 1), (2, 7)), TwoModes(0.1, (1, 2), (0, 30))]


@pytest.mark.parametrize("modes", MODES, ids=str)
def test_block_replacement_with_two_modes(modes):
    intervals = np.union1d(np.linspace(0.01, 3, 200) * modes.mean(), np.trim_zeros(modes.shifts))
    check_block_replacement(modes.law(), modes.mean(), modes.renewals, intervals)


def minor_model(life, update, nuisance, by_age, by_update):
    return oh.MinorFailureReplacement(
        life=life,
        minor_failure=oh.Exponential(2),
        update_interval=update,
        nuisance_cost_rate=nuisance,
        preventive_cost=by_age,
        update_replacement_cost=by_update,
        failure_cost=1,
    )


def minor_baseline(law, nuisance):
    untroubled = integral(lambda t: law.sf(t) * np.exp(-2 * t), fine_grid(law, stats.expon(scale=0.5)))(inf)
    return nuisance + (1 - nuisance * untroubled) / law.mean()


@pytest.mark.parametrize("life", LIVES.values(), ids=LIVES)
def test_minor_failure_replacement_by_age(life):
    law, nuisance = twin(life), 0.2
    grid, baseline = fine_grid(law, stats.expon(scale=0.5)), minor_baseline(law, nuisance)
    length, troubled = integral(law.sf, grid), integral(lambda t: -law.sf(t) * np.expm1(-2 * t), grid)

    def cost(age, price):
        return (price * law.sf(age) + law.cdf(age) + nuisance * troubled(age)) / length(age)

    ages = ages_to_try(law, grid)
    prices = -lowest(lambda age: (cost(age, 0) - baseline) * length(age) / law.sf(age), ages) * PRICES
    best = minor_model(life, oh.Exponential(1), nuisance, prices, prices).optimize()
    least = [lowest(lambda age, price=price: cost(age, price), ages) for price in prices]
    check(best, baseline, least, cost(best.policy["age"][:3], prices[:3]))


@pytest.mark.parametrize(
    ("name", "rate", "shape"),
    [
        ("lognormal", 12, 1),
        ("lognormal", 130, 1),
        ("heavy tail", 60, 3),
        ("bump", 300, 40),
        ("two bumps", 200, 1),
        ("two bumps", 400, 100),
        ("shift", 500, 2),
        ("very heavy tail", 100, 0.5),
    ],
)
def test_minor_failure_replacement_by_updates(name, rate, shape):
    """A replacement by age costs too much to be of use."""
    law, nuisance = twin(LIVES[name]), 0.02
    grid, baseline = fine_grid(law, stats.expon(scale=0.5)), minor_baseline(law, nuisance)
    length, troubled = integral(law.sf, grid), integral(lambda t: -law.sf(t) * np.expm1(-2 * t), grid)
    # A policy is a mixture of fixed ages, with the density of the time of the last update.
    nodes, weights = special.roots_sh_legendre(10)
    edges = np.union1d(grid[grid < 16], np.r_[0:3:0.004, 3:16:0.1])
    t, weights = (edges[:-1, None] + np.diff(edges)[:, None] * nodes).ravel(), np.outer(np.diff(edges), weights).ravel()
    counts = np.arange(max(1, 4 // shape), 1.5 * rate)
    weights = weights * stats.gamma.pdf(t, shape * counts[:, None], scale=1 / rate / shape)
    planned, spent, lasting = (weights @ x for x in (law.sf(t), law.cdf(t) + nuisance * troubled(t), length(t)))

    prices = ((baseline * lasting - spent) / planned).max() * PRICES
    costs = (prices[:, None] * planned + spent) / lasting
    best = minor_model(LIVES[name], oh.Gamma(shape, 1 / rate / shape), nuisance, 100, prices).optimize()
    check(best, baseline, costs.min(axis=1), costs.min(axis=1)[:3])
    assert best.policy["updates"][:3].tolist() == counts[costs.argmin(axis=1)[:3]].tolist()


@pytest.mark.parametrize(
    ("base", "bumps", "rate", "shape", "costs"),
    [
        (stats.weibull_min(2), [(0.2, 0.18, 0.0069), (0.014, 0.21, 0.066)], 27, 1300, (0.02, 0.52, 0.179)),
        (
            stats.lognorm(0.8),
            [(0.0099, 0.11, 0.0032), (0.11, 1.8, 0.049), (0.076, 0.56, 0.22)],
            180,
            1,
            (0.02, 0.52, 0.179),
        ),
        (stats.expon(), [(0.035, 0.084, 0.004), (0.01, 1.8, 0.0082)], 77, 2100, (0, 0.028, 0.0276)),
    ],
    ids=["a later valley wins", "irregular updates", "an early age hides a late count"],
)
def test_the_best_of_several_valleys_in_the_count(base, bumps, rate, shape, costs):
    model = minor_model(with_bumps(base, bumps), oh.Gamma(shape, 1 / rate / shape), *costs)
    best, each = model.optimize(), model.optimize(updates=np.arange(1, 2 * rate))
    assert (best.policy["updates"], best.value) == close((1 + each.value.argmin(), each.value.min()))


@pytest.mark.parametrize(
    ("base", "bumps", "price", "oldest"),
    [
        (stats.lomax(3), [(0.2, 0.16, 0.24), (0.012, 0.38, 0.14), (0.018, 0.57, 0.0034)], 0.2533, 0.1649),
        (stats.lognorm(0.8), [(0.0075, 1.4, 0.006), (0.029, 0.15, 0.072), (0.12, 0.39, 0.25)], 0.2256, 0.4212),
    ],
)
def test_a_valley_that_only_the_values_on_a_grid_give_away(base, bumps, price, oldest):
    law = with_bumps(base, bumps)
    grid = fine_grid(law, stats.expon(scale=0.5))
    length, troubled = integral(law.sf, grid), integral(lambda t: -law.sf(t) * np.expm1(-2 * t), grid)

    def cost(age):
        return (price * law.sf(age) + law.cdf(age) + 0.1 * troubled(age)) / length(age)

    best = minor_model(law, oh.Exponential(1), 0.1, price, price).optimize(bounds={"age": (0, oldest)})
    assert best.value == close(lowest(cost, np.linspace(0.01, oldest, 300)))


@pytest.mark.parametrize("threshold", [{"threshold": 0}, {}], ids=["fixed", "free"])
@pytest.mark.parametrize(
    ("damage", "margin", "chances"),
    [
        (oh.Gamma(50, 1), 2020, special.gammainc(50 * np.arange(60), 2020)),
        (oh.Uniform(2, 3), 1, np.ones(1)),
        (stats.levy(), 30, special.erfc(np.arange(50) / 60**0.5)),
        (MODES[0].law(), 700, MODES[0].sum_cdfs(700)),
        (MODES[1].law(), 9.5, MODES[1].sum_cdfs(9.5)),
    ],
    ids=["narrow", "one shock", "heavy tail", "two modes", "shifts"],
)
def test_periodic_inspection(damage, margin, chances, threshold):
    def cost(interval, price):
        return 1 + (price - chances.sum() / visits_in_a_cycle(chances, interval)) / interval

    prices, intervals = chances.sum() * PRICES, np.geomspace(0.5, 20, 60) * chances.sum()
    best = oh.ShockInspection(
        shock_rate=1, damage=damage, initial_state=margin, visit_cost=prices, repair_unit_cost=0, degraded_cost_rate=1
    ).optimize(**threshold)
    least = [lowest(lambda interval, price=price: cost(interval, price), intervals) for price in prices]
    check(best, 1, least, cost(best.policy["interval"][:3], prices[:3]))


@pytest.mark.parametrize("modes", MODES, ids=str)
def test_random_inspection(modes):
    """The saving is the square of the distance from break-even, so it takes wider steps to show."""
    margin = 2.6 * modes.mean()
    healthy = 1 + modes.renewals(margin)
    prices = healthy * (1 + np.array([-1e-2, -1e-3, -1e-5, 1e-6, 1e-4, 1e-2]))
    best = oh.ShockInspection(
        shock_rate=1,
        damage=modes.law(),
        initial_state=margin,
        visit_cost=prices,
        repair_unit_cost=0,
        degraded_cost_rate=1,
        schedule="random",
    ).optimize()
    intervals, found = np.geomspace(1, 1e8, 100), best.policy["interval"][:3]
    least = [lowest(lambda x, price=price: price / x + x / (healthy + x), intervals) for price in prices]
    check(best, 1, least, prices[:3] / found + found / (healthy + found))
