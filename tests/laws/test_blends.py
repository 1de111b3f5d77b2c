"""Large fleets of SciPy laws, whose tables are interpolated across their shapes."""

import pickle

import numpy as np
import pytest
from scipy import special, stats

import overhaul as oh
from cases import cumulative_hazard, each_case, mean_life
from overhaul.laws._scipy import blend_fit, tables
from overhaul.laws._scipy.blend_fit import Grid, fit_blend
from overhaul.laws._scipy.new_style import _Family
from overhaul.laws._scipy.smooth_nodes import RoughError
from overhaul.laws._scipy.source import members
from truth import close

pytestmark = pytest.mark.tabulated

ASSETS = 3000
QUANTILES = np.array([1e-4, 0.013, 0.2, 0.45, 0.7, 0.99])[:, None]
new_style = pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs SciPy 1.15")


def between(low, high, seed=0, size=ASSETS):
    return np.random.default_rng(seed).uniform(low, high, size)


@pytest.fixture
def own_tables(monkeypatch):
    """How many laws got a table of their own."""
    counts, mesh = [], blend_fit.mesh

    def counting(name, source):
        counts.append(len(source.low))
        return mesh(name, source)

    monkeypatch.setattr(tables, "mesh", counting)
    return lambda: sum(counts)


@pytest.mark.parametrize(
    "law",
    [
        stats.weibull_min(between(1.2, 40), scale=between(1e-6, 1e9, 1)),
        stats.weibull_min(between(0.3, 0.9)),
        stats.gamma(between(0.5, 30)),
        stats.lognorm(between(0.1, 2)),
        stats.fisk(between(2, 8)),
        stats.invgauss(between(0.3, 0.55)),
        stats.truncnorm(-between(2, 6), np.inf, loc=between(2, 6)),
        stats.beta(between(2, 5), 3, loc=1),
        stats.gengamma(between(1, 3), between(1.5, 3, 1)),
    ],
    ids=lambda law: law.dist.name,
)
def test_blends_reproduce_every_law(law, own_tables):
    t = law.ppf(QUANTILES)
    np.testing.assert_allclose(cumulative_hazard(law, t), -np.log1p(-law.cdf(t)), rtol=2e-11)
    np.testing.assert_allclose(mean_life(law), law.mean(), rtol=1e-11)
    assert own_tables() < ASSETS / 5  # a sparse end of the range is not worth a blend


def test_both_far_tails():
    shape, t = between(1.5, 4), np.array([1e-9, 1e-3, 30, 1e3])[:, None]
    np.testing.assert_allclose(cumulative_hazard(stats.weibull_min(shape), t), t**shape, rtol=1e-12)
    np.testing.assert_allclose(cumulative_hazard(stats.fisk(shape), t), np.log1p(t**shape), rtol=1e-12)


def test_a_range_across_which_the_hazard_changes_its_limit():
    shape = np.append(between(0.7, 2), 1)
    best = oh.MinimalRepair(life=stats.weibull_min(shape), preventive_cost=1, repair_cost=2).optimize()
    wears = shape > 1.01
    assert (best.status[shape <= 1] == "never").all()
    assert best.baseline.tolist() == close(np.select([shape < 1, shape > 1], [0, np.inf], 2).tolist())
    np.testing.assert_allclose(best.policy["interval"][wears], ((2 * abs(shape - 1) + ~wears) ** (-1 / shape))[wears])


@each_case
def test_every_model_agrees_with_the_built_in_law(case, own_tables):
    shape = between(2, 3, size=300)
    laws = stats.gamma(shape, scale=case.scale / 2), oh.Gamma(shape, case.scale / 2)
    blended, built_in = (case.model(**{case.law_name: law}) for law in laws)
    values = case.value(blended, **case.policy)
    assert values == close(case.value(built_in, **case.policy))
    assert own_tables() == 0
    assert (case.value(pickle.loads(pickle.dumps(blended)), **case.policy, workers=3) == values).all()


def test_two_blended_laws_in_one_model():
    first, second = between(2, 3, size=300), between(2, 3, 1, size=300)
    blended, built_in = (
        oh.ImperfectRepair(life=law(first), repair_time=law(second), life_ratio=0.8, revenue_rate=9, replacement_cost=3)
        for law in (stats.weibull_min, lambda shape: oh.Weibull(shape, 1))
    )
    assert blended.optimize().value == close(built_in.optimize().value)


def test_optima_lie_within_their_errors():
    shape, ratio = between(1.5, 4), between(3, 20, 1)
    best = oh.AgeReplacement(life=stats.weibull_min(shape), preventive_cost=1, failure_cost=ratio).optimize()
    age = best.policy["age"]
    length = special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, age**shape)
    assert (abs(best.value - (1 - (ratio - 1) * np.expm1(-(age**shape))) / length) <= best.error).all()
    np.testing.assert_allclose((ratio - 1) * shape * age ** (shape - 1), best.value, rtol=1e-10)


class Odd(stats.rv_continuous):
    """A Weibull law whose shape is some function of its parameter."""

    def _logpdf(self, x, c):
        return stats.weibull_min.logpdf(x, self.shape_for(c))

    def _pdf(self, x, c):
        return np.exp(self._logpdf(x, c))

    def _cdf(self, x, c):
        return -np.expm1(-(x ** self.shape_for(c)))

    def _sf(self, x, c):
        return np.exp(-(x ** self.shape_for(c)))

    def _ppf(self, q, c):
        return (-np.log1p(-q)) ** (1 / self.shape_for(c))


def from_a_register(c):
    if (c != c.round()).any():
        raise KeyError("no such part number")
    return 2 + c / 1000


@pytest.mark.parametrize(
    "shape_for",
    [
        lambda c: np.where(c < 123, 2, 3.0),
        lambda c: np.where(c == 123, 2.000001, 2),
        lambda c: 2 + c % 2,
        from_a_register,
    ],
    ids=["jump", "one differs slightly", "alternating", "whole numbers only"],
)
def test_laws_that_are_not_smooth_in_their_shapes(shape_for):
    family = type("Family", (Odd,), {"shape_for": staticmethod(shape_for)})(a=0)
    parameter = np.arange(100.0, 400)
    assert cumulative_hazard(family(parameter), 0.3) == close(0.3 ** shape_for(parameter), 1e-12)


def test_kinks_that_move_with_the_shape():
    mode = between(0.2, 0.8, size=200)
    assert mean_life(stats.triang(mode)) == close((1 + mode) / 3, 1e-12)


@new_style
def test_new_style_fleets(own_tables):
    shape, scale = between(1.5, 4), between(1, 9, 1)
    law = stats.make_distribution(stats.weibull_min)(c=shape) * scale + 0.5
    np.testing.assert_allclose(cumulative_hazard(law, 2.0), (1.5 / scale) ** shape, rtol=1e-12)
    assert own_tables() == 0
    assert law.median() == close(0.5 + scale * np.log(2) ** (1 / shape))


@new_style
@pytest.mark.parametrize("private_route", ["works", "is gone", "gives other laws"])
def test_new_style_fleets_do_not_depend_on_private_scipy(private_route, monkeypatch):
    def member(self, shapes):
        if private_route == "is gone":
            raise AttributeError
        return stats.Uniform(a=0, b=1)

    if private_route != "works":
        monkeypatch.setattr(_Family, "_member", member)
    high = np.array([[2.0, 3], [5, 7]])
    assert mean_life(stats.Uniform(a=1, b=high)) == close((1 + high) / 2)
    assert mean_life(9 - stats.Uniform(a=1, b=high)) == close(9 - (1 + high) / 2)


@new_style
@pytest.mark.parametrize("start", [1.0, np.array([0.5, 1, 2])])
def test_truncated_new_style_laws(start):
    law = 2 * stats.truncate(stats.make_distribution(stats.gamma)(a=1), lb=start)
    assert cumulative_hazard(law, 9.0) == close(4.5 - start)


@pytest.mark.parametrize(
    ("family", "ranges"),
    [
        (stats.lognorm, [(0.4, 1.2)]),
        (stats.exponpow, [(1, 2)]),
        (stats.invgamma, [(2, 6)]),
        (stats.fatiguelife, [(0.3, 1.5)]),
        (stats.nakagami, [(1, 2)]),
        (stats.gompertz, [(0.01, 1)]),
        (stats.lomax, [(1.5, 5)]),
        (stats.loglaplace, [(2, 4)]),
        (stats.burr12, [(2, 3), (1, 2)]),
        (stats.exponweib, [(1, 2), (1.5, 2.5)]),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_small_fleets_from_their_densities_alone(family, ranges, own_tables):
    size = 100 * len(ranges) ** 2
    shapes = np.array([between(*ends, seed, size) for seed, ends in enumerate(ranges)])
    law, cost = family(*shapes), between(1, 30, 7, size)
    early, late = law.ppf(np.array([1e-12, 1e-4, 0.3])[:, None]), law.isf(np.array([0.3, 1e-4, 1e-9])[:, None])
    assert cumulative_hazard(law, early) == close(-np.log1p(-law.cdf(early)), 1e-9)
    assert cumulative_hazard(law, late) == close(-law.logsf(late), 1e-9)
    assert own_tables() == 0
    best = oh.MinimalRepair(life=law, preventive_cost=1, repair_cost=cost).optimize()
    for i in (shapes[0].argmin(), shapes[0].argmax()):
        alone = oh.MinimalRepair(life=family(*shapes[:, i]), preventive_cost=1, repair_cost=cost[i]).optimize()
        assert (best.value[i], best.baseline[i]) == close((alone.value, alone.baseline), 1e-9)
        assert best.status[i] == alone.status


def test_minimal_repair_far_in_the_tail_of_a_users_own_law(own_tables):
    family = type("Family", (Odd,), {"shape_for": staticmethod(lambda c: c)})(a=0)
    shape, cost = between(1.5, 2.5, size=64), np.geomspace(1e-6, 1e6, 64)
    best = oh.MinimalRepair(life=family(shape), preventive_cost=cost, repair_cost=1).optimize()
    interval = (cost / (shape - 1)) ** (1 / shape)
    assert best.policy["interval"] == close(interval, 1e-9)
    assert best.value == close(shape * interval ** (shape - 1), 1e-9)
    assert own_tables() == 0


class FaintPeak(stats.rv_continuous):
    """A Weibull law, but for one life in 1e12 that ends very close to 8."""

    def _logpdf(self, x, c):
        peak = np.log(1e-12) + stats.weibull_min.logpdf(x, 3000, scale=8)
        return np.logaddexp(np.log1p(-1e-12) + stats.weibull_min.logpdf(x, c), peak)

    def _pdf(self, x, c):
        return np.exp(self._logpdf(x, c))

    def _sf(self, x, c):
        return (1 - 1e-12) * np.exp(-(x**c)) + 1e-12 * np.exp(-((x / 8) ** 3000))

    def _cdf(self, x, c):
        return (1e-12 - 1) * np.expm1(-(x**c)) - 1e-12 * np.expm1(-((x / 8) ** 3000))

    def _ppf(self, q, c):
        return (-np.log1p(-q)) ** (1 / c)


def test_a_faint_peak_in_the_tail_is_left_to_the_general_route():
    grid = Grid(1, 32)
    nodes = members(FaintPeak(a=0), 2.025 + grid.nodes[:, None] / 40)
    with np.errstate(all="ignore"), pytest.raises(RoughError):
        fit_blend(nodes, grid, True)
