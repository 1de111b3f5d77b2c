import mpmath as mp
import numpy as np
import pytest
from numpy import inf
from scipy import optimize, special, stats

import overhaul as oh
from truth import close, own, slope

KINDS = [{"schedule": "random"}, {"method": "published"}, {}]


def model(damage, top=1, rate=1, c1=0.5, c2=0, c3=1, **options):
    return oh.ShockInspection(
        shock_rate=rate,
        damage=damage,
        initial_state=top,
        visit_cost=c1,
        repair_unit_cost=c2,
        degraded_cost_rate=c3,
        **options,
    )


def gamma_chances(shape, margin, shift=0):
    """The chance that j shocks stay within the margin, for each j at which it matters."""
    j = np.arange(1, 2 * margin / (shape + shift) + 400)
    p = np.append(1, special.gammainc(j * shape, np.maximum(margin - j * shift, 0)))
    return p[p > 1e-18]


def periodic_cost(p, c1, interval):
    """For shocks at rate 1, C2 = 0 and C3 = 1."""
    j = np.arange(len(p))
    t = interval * np.arange(1, (len(p) + 12 * len(p) ** 0.5 + 40) / interval + 1)[:, None]
    # Summed by parts, since Poisson's CDF keeps digits that the logarithms of its terms would lose.
    healthy = special.pdtr(j, t) @ -np.diff(p, append=0)
    return c1 / interval + 1 - p.sum() / (interval * (1 + healthy.sum()))


def least(f, grid):
    """Values place a flat minimum only to the square root of their rounding, about 1e-7. Its slope does better."""
    i = np.argmin([f(x) for x in grid])
    x = optimize.brentq(lambda x: slope(f, x), grid[i - 1], grid[i + 1], rtol=1e-10)
    return optimize.OptimizeResult(x=x, fun=f(x))


@pytest.mark.parametrize(
    ("damage", "margin", "p"),
    [
        (oh.Exponential(1), 1e-6, gamma_chances(1, 1e-6)),
        (oh.Exponential(1), 40, gamma_chances(1, 40)),
        (oh.Gamma(50, 1), 520, gamma_chances(50, 520)),
        (oh.Gamma(500, 1), 55_250, gamma_chances(500, 55_250)),  # at 11, the wait is all but half the interval
        (own(stats.gamma(0.2)), 3, gamma_chances(0.2, 3)),
        (own(stats.gamma(3)), 900, gamma_chances(3, 900)),
        (stats.gamma(0.5, loc=1), 6.01, gamma_chances(0.5, 6.01, 1)),
        (oh.Uniform(0, 1), 1, 1 / special.factorial(np.arange(22))),
        (oh.Uniform(2, 3), 5, np.array([1, 1, 0.5])),
        (oh.Uniform(2, 3), 1, np.array([1])),
        (stats.levy(), 100, special.erfc(np.arange(100) / 200**0.5)),
    ],
)
def test_cost_rates(damage, margin, p):
    intervals = np.array([0.3, 1, 1.01, 3.3, 11, 47, 170, 1e4])
    random, published, exact = (model(damage, 2 * margin, c1=0.01, **k).cost_rate(intervals, margin) for k in KINDS)
    assert random == close(0.01 / intervals + intervals / (p.sum() + intervals), 1e-9)
    assert published == close(0.01 / intervals + intervals / (2 * p.sum() + intervals), 1e-9)
    assert exact == close([periodic_cost(p, 0.01, interval) for interval in intervals], 1e-9)
    assert (exact < random).all()


@pytest.mark.parametrize(("time", "state"), [(1e-6, 1e9), (1, 1), (1e9, 1e-6)])
def test_an_optimum_in_any_units(time, state):
    p = gamma_chances(2.5, 12)
    truth = least(lambda x: periodic_cost(p, 0.4, x), np.geomspace(0.5, 30, 30))
    best = model(own(stats.gamma(2.5, scale=state)), 15 * state, 1 / time, 0.4, 0.7 / state, 1 / time).optimize(
        threshold=3 * state
    )
    assert best.policy["interval"] == close(truth.x * time, 1e-6)
    assert (best.value, best.baseline) == close(((truth.fun + 1.75) / time, 2.75 / time), 1e-9)


@pytest.mark.parametrize("c1", [2, 6, 20, 90, 230])
def test_the_deepest_tooth_wins(c1):
    p = gamma_chances(30, 9000)
    truth = least(lambda x: periodic_cost(p, c1, x), np.geomspace(25, 600, 200))
    best = model(oh.Gamma(30, 1), 9000, c1=c1).optimize(threshold=0)
    assert best.policy["interval"] == close(truth.x, 1e-6)
    assert best.value == close(truth.fun, 1e-9)


@pytest.mark.parametrize("longest", [25.165, 40.545])
def test_the_deepest_of_faint_teeth_wins(longest):
    p = gamma_chances(860, 860 * 170)
    truth = least(lambda x: periodic_cost(p, 1.354, x), np.linspace(18, longest, 120))
    best = model(oh.Gamma(860, 1), 860 * 170, c1=1.354).optimize(threshold=0, bounds={"interval": (0, longest)})
    assert best.value == close(truth.fun, 1e-9)


@pytest.mark.parametrize("interval", [88, 330])
def test_the_best_threshold_for_a_fixed_interval_can_be_above_zero(interval):
    truth = least(lambda x: periodic_cost(gamma_chances(1, 300 - x), 0.1, interval), np.linspace(0, 299, 100))
    best = model(oh.Exponential(1), 300, c1=0.1).optimize(interval=interval)
    assert best.status == "optimal"
    assert best.policy["threshold"] == close(truth.x, 1e-5)
    assert best.value == close(truth.fun, 1e-9)


@pytest.mark.parametrize("bounds", [(0, inf), (11, 13), (22, inf)])
@pytest.mark.parametrize("damage", [oh.Gamma(50, 0.02), oh.Uniform(0.95, 1.05)])
def test_no_policy_on_a_grid_beats_the_joint_optimum(damage, bounds):
    system = model(damage, 20, c1=0.1)
    best = system.optimize(bounds={"interval": bounds})
    intervals = np.clip(np.geomspace(0.5, 40, 20), *bounds)
    assert best.value == close(system.cost_rate(**best.policy))
    assert best.value <= system.cost_rate(intervals[:, None], np.linspace(0, 19.9, 50)).min() * (1 + 1e-12)


@pytest.mark.parametrize("kind", KINDS[:2])
def test_theorems_1_and_3_put_the_threshold_at_zero(kind):
    system = model(oh.Weibull(3, 0.2), **kind)
    assert (np.diff(system.cost_rate(2, np.linspace(0, 0.99, 30))) > 0).all()
    best = system.optimize()
    assert (best.policy["threshold"], best.status) == (0, "optimal")


def test_theorems_2_and_4_give_the_best_intervals():
    rate, mean, c1, c2, c3 = 2.5, 0.3, 0.8, 0.6, 3
    m, wear = 4 - 1 + mean, rate * mean
    random, published, exact = (
        model(oh.Exponential(1 / mean), 4, rate, c1, c2, c3, **kind).optimize(threshold=1) for kind in KINDS
    )
    root = (m * wear * c1 * c3) ** 0.5
    assert random.policy["interval"] == close(m * c1 / (root - wear * c1))
    assert random.value == close((2 * root - wear * c1) / m + wear * c2)
    interval = 2 * m * c1**0.5 / ((2 * wear * m * c3) ** 0.5 - wear * c1**0.5)
    assert published.policy["interval"] == close(interval)
    assert published.value == close(c1 / interval + wear * c2 + c3 * interval * wear / (interval * wear + 2 * m))
    assert max(exact.value, published.value) < random.value


@pytest.mark.parametrize(("kind", "limit"), list(zip(KINDS, [1, 2, 1], strict=True)))
def test_visits_pay_only_below_a_limit_on_their_cost(kind, limit):
    healthy = gamma_chances(2, 7).sum() / 4
    best = model(oh.Gamma(2, 1), 7, 4, limit * 3 * healthy * np.array([0.999, 1.001]), 0.5, 3, **kind).optimize()
    assert best.status.tolist() == ["optimal", "never"]
    assert best.policy["interval"][1] == inf
    assert best.value[0] < best.value[1] == best.baseline[1] == close(4 * 2 * 0.5 + 3)


def test_the_published_optimum_of_figure_3_loses_to_doing_nothing():
    published, exact = (model(oh.Exponential(5), 1, 6, 0.5, 0.7, **kind) for kind in KINDS[1:])
    claimed = published.optimize(threshold=0.7)
    assert (claimed.policy["interval"], claimed.value) == close((2.864, 1.789), abs=5e-4)
    truth = 0.84 + periodic_cost(gamma_chances(1, 1.5), 3, 6 * claimed.policy["interval"])
    assert exact.cost_rate(**claimed.policy) == close(truth)
    best = exact.optimize(threshold=0.7)
    assert best.status == "never" and best.value == close(1.84) and best.value < truth


@pytest.mark.parametrize("kind", KINDS)
def test_bounds(kind):
    system = model(oh.Gamma(2, 0.1), **kind)
    for bounds, name, end in [((0, 0.5), "interval", 0.5), ((40, 50), "interval", 40), ((0.2, 1), "threshold", 0.2)]:
        best = system.optimize(bounds={name: bounds})
        assert (best.policy[name], best.status) == (end, "at_bound")
        assert best.value == close(system.cost_rate(**best.policy))


@pytest.mark.parametrize("kind", KINDS)
def test_the_ends_of_the_range(kind):
    damage = oh.Uniform(0, 2)
    assert model(damage, 3, c2=2, **kind).cost_rate([0, 1e-300, 1e300, inf], 1) == close([inf, 5e299, 3, 3])
    best = model(damage, 3, c1=0, c2=2, **kind).optimize()
    assert (best.policy["interval"], best.value) == close((0, 2))
    assert model(damage, 3, c3=0, **kind).optimize().status == "never"


def test_fleets_equal_their_members():
    shapes, costs = [0.7, 4], [0.1, 1, 50]
    best = model(oh.Weibull(np.array(shapes)[:, None], 0.3), c1=costs).optimize(threshold=0.2, workers=2)
    alone = [[model(oh.Weibull(k, 0.3), c1=c1).optimize(threshold=0.2) for c1 in costs] for k in shapes]
    assert best.value.tolist() == [[one.value for one in row] for row in alone]
    assert best.status.tolist() == [["optimal", "optimal", "never"]] * 2


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("^threshold must be below initial_state", lambda law: model(law).cost_rate(1, 1)),
        ("^threshold .* at index 1", lambda law: model(law).optimize(threshold=[0, -0.1])),
        ("bounds of threshold", lambda law: model(law).optimize(bounds={"threshold": (0, 2)})),
        ("^shock_rate ", lambda law: model(law, rate=0)),
        ("^schedule ", lambda law: model(law, schedule="weekly")),
        ("^damage is too small", lambda law: model(law, 1e9).cost_rate(1, 0)),
        ("^damage must have a finite mean", lambda law: model(stats.levy(), c2=1).cost_rate(1, 0)),
    ],
)
def test_bad_input_is_named(message, call):
    with pytest.raises(ValueError, match=message):
        call(oh.Exponential(5))


def weibull_chances(shape, margin, terms=90):
    """From the power series of the law's transform in s ** -shape, raised to each power."""
    with mp.workdps(60):
        k = mp.mpf(shape)
        law = np.array([0, *(-((-1) ** n) * mp.gamma(n * k + 1) / mp.factorial(n) for n in range(1, terms))])
        inverse = [mp.mpf(margin) ** (n * k) / mp.gamma(n * k + 1) for n in range(terms)]
        power, p = law, [1.0]
        while p[-1] > 1e-17:
            p.append(float(mp.fdot(power, inverse)))
            power = np.convolve(power, law)[:terms]
    return np.array(p)


def inverse_gaussian_chances(mean, margin):
    j = np.arange(1, 3 * margin / mean + 60)
    p = np.append(1, stats.invgauss.cdf(margin, mean / j, scale=j * j))
    return p[p > 1e-18]


@pytest.mark.parametrize(
    ("damage", "margin", "p"),
    [
        *((oh.Weibull(k, 1), m, weibull_chances(k, m)) for k, m in [(0.6, 1.41), (1.5, 2), (1.5, 2.01), (3, 2.3)]),
        *((oh.Weibull(1, 1), m, gamma_chances(1, m)) for m in (1e-9, 29, 31, 255, 499, 501)),
        *((stats.invgauss(mu), n * mu, inverse_gaussian_chances(mu, n * mu)) for mu in (2, 0.01) for n in (3, 40)),
        (own(stats.gamma(2000)), 6010, gamma_chances(2000, 6010)),
        (own(stats.gamma(40_000)), 120_100, gamma_chances(40_000, 120_100)),
    ],
)
def test_smooth_damage_whether_or_not_its_transform_can_be_inverted(damage, margin, p):
    for interval in (0.7, 2.5, 1.02 * p.sum()):
        best = model(damage, margin, c1=0.01).optimize(interval=interval, threshold=0)
        rounding = 2e-16 * len(p)  # periodic_cost takes from 1 a ratio of sums with so many terms
        assert abs(best.value - periodic_cost(p, 0.01, interval)) <= best.error + rounding
        assert best.error < 1e-9 * best.value  # the promise: for the narrowest laws, SciPy's noise sets the error
