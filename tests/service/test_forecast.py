"""Forecasts and spares against closed forms, the renewal function, the long run and a simulation."""

import pickle
import tracemalloc

import numpy as np
import pytest
from numpy import inf
from scipy import stats

import overhaul as oh
from overhaul.numerics import convolution_cdf, renewal_function
from service_truth import area, simulate
from truth import close, twin

LIVES = [
    oh.Weibull(3, 1),
    oh.Weibull(0.6, 1),
    oh.Gamma(40, 0.025),
    oh.Lognormal(0, 0.8),
    oh.Uniform(0.3, 1.9),
    oh.Weibull(0.8, 1, location=0.45),
    stats.triang(0.3, scale=2),
]
each_life = pytest.mark.parametrize("life", LIVES, ids=lambda life: type(life).__name__)


def model(life, discount=0.0):
    return oh.AgeReplacement(life=life, preventive_cost=1, failure_cost=5, discount_rate=discount)


@pytest.mark.parametrize("discount", [0, 1e-9, 0.3, 40])
@pytest.mark.parametrize(("age", "wait"), [(0.7, 0), (0.7, 0.2), (0.05, 3.01), (2, inf), (inf, 1), (inf, inf)])
def test_an_exponential_life(discount, age, wait):
    """Failures are a Poisson process. A planned replacement comes k ages after one, or after the wait, if none does."""
    t = np.array([0, 1e-9, 0.13, 1.03, 7.77, 60.01])
    found = model(oh.Exponential(1), discount).forecast(t, 3, age, wait)
    k = np.arange(3000)[:, None]
    steps = np.where(k, k * min(age, 1e9), 0)

    def present(time, rate):
        return -np.expm1(-rate * time) / rate if rate else time

    def planned(rate):
        after = np.exp(-(1 + rate) * steps[1:]) * present(np.maximum(t - steps[1:], 0), rate)
        return after.sum(axis=0) + (np.exp(-(1 + rate) * (wait + steps)) * (wait + steps < t)).sum(axis=0)

    assert (found.failures, found.planned) == (close(t, abs=1e-14), close(planned(0), abs=1e-14))
    assert found.cost == close(5 * present(t, discount) + planned(discount), abs=1e-13)
    assert (abs(found.cost - 5 * present(t, discount) - planned(discount)) <= found.error).all()


@each_life
def test_running_to_failure_is_the_renewal_function(life):
    t = np.array([0.5, 1.1, 9, 1e6])
    assert model(life).forecast(t, age=inf).failures == close(renewal_function(life, t), abs=1e-14)
    more = 1 - model(life).spares(4.0, age=inf).probabilities.cumsum()[:5]
    assert more == close(convolution_cdf(life, np.arange(1, 6), 4.0), 0, abs=1e-10)


@each_life
@pytest.mark.parametrize("age", [0.5, 1.2])
def test_the_long_run(life, age):
    parts, units = model(life).breakdown(age), model(life, 0.05)
    if parts["failures"] > 1e-3:
        found = units.forecast([1e6, 2e6], 0.2, age)
        assert np.diff([found.failures, found.planned])[:, 0] * parts["cycle"] / 1e6 == close(
            [parts["failures"], parts["planned"]]
        )
    assert units.forecast(700, age=age).cost == close(units.cost_rate(age) / 0.05)


@each_life
def test_the_first_life_by_quadrature(life):
    """A unit in service is followed by a new one, whenever it goes."""
    units, law, (t, now, wait) = model(life, 0.2), twin(life), (2.9, 0.6, 0.8)
    points = [t - 0.7 * k - kink for k in range(5) for kink in (0, 0.2, 0.3, 0.45, 0.6)]

    def after(x, name, rate, failure):
        return np.exp(-rate * x) * (failure + getattr(units.forecast([t - x, t], age=0.7), name)[0])

    found = units.forecast(t, now, 0.7, wait)
    for name, rate, failure, planned in ("failures", 0, 1, 0), ("planned", 0, 0, 1), ("cost", 0.2, 5, 1):
        failed = area(lambda x, a=(name, rate, failure): law.pdf(now + x) * after(x, *a), 0, wait, points)
        expected = (failed + law.sf(now + wait) * after(wait, name, rate, planned)) / law.sf(now)
        assert getattr(found, name) == close(expected, 1e-9)


@each_life
@pytest.mark.parametrize(("now", "age", "wait"), [(0, 0.8, 0.8), (1.1, 0.9, 0), (0.5, 0.6, 1.2)])
def test_against_a_simulation(life, now, age, wait):
    failures, planned, *present = simulate(twin(life), 4.1, now, age, wait, 0.1, 20_000)
    found = model(life, 0.1).forecast(4.1, now, age, wait)
    for value, sample in (
        (found.failures, failures),
        (found.planned, planned),
        (found.cost, 5 * present[0] + present[1]),
    ):
        assert abs(value - sample.mean()) < 4 * stats.sem(sample) + 1e-4
    chances = model(life).spares(4.1, now, age, wait=wait).probabilities
    assert chances @ np.arange(len(chances)) == close(found.failures, 1e-9)
    seen = np.bincount(failures.astype(int), minlength=len(chances)) / len(failures)
    assert (abs(seen - chances) < 4 * np.sqrt(chances / len(failures)) + 1e-4).all()


def test_planned_replacements_are_counted_exactly():
    units = model(oh.Uniform(5, 6))
    assert units.forecast([0, 1e-300, 0.1, 0.3, 0.30001, 1e6], age=0.1, wait=0).planned.tolist() == [0, 1, 1, 3, 4, 1e7]
    assert units.forecast(0.8, 0.2, age=0.1, wait=0.7).planned == 1
    assert units.forecast(1e6, age=0.1).failures == 0


@pytest.mark.parametrize(("life", "wait"), [(oh.Weibull(3, 1), 0), (oh.Uniform(1, 2), inf)])
def test_too_many_planned_replacements_in_step(life, wait):
    with pytest.warns(oh.AccuracyWarning, match="forecast did not converge"):
        assert np.isnan(model(life).forecast(3, age=1e-9, wait=wait).cost)


def test_the_defaults_are_the_best_age_and_wait():
    units, now = model(oh.Lognormal(0, 0.6)), np.array([0.1, 1, 30])
    best = units.optimize().policy["age"]
    assert units.forecast(2, now).cost == close(units.forecast(2, now, best, [best - 0.1, 0, inf]).cost, 1e-14)
    assert units.forecast(2, now, 0.5).cost == close(units.forecast(2, now, 0.5, [0.4, 0, 0]).cost, 1e-14)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_units_of_time(unit):
    first, second = (model(oh.Weibull(2.5, s), 0.1 / s).forecast(3.3 * s, 0.2 * s) for s in (1, unit))
    assert (second.failures, second.planned, second.cost) == close((first.failures, first.planned, first.cost))


def test_shapes_totals_and_threads():
    rng = np.random.default_rng(0)
    units, now, t = model(oh.Weibull([[2], [3.5]], 1), 0.1), rng.uniform(0, 1, 700), np.linspace(0, 3, 5)
    each = units.forecast(t, now)
    assert each.cost.shape == (2, 700, 5) and units.forecast(3, now).cost.shape == (2, 700)
    assert each.cost[1, 5] == close(model(oh.Weibull(3.5, 1), 0.1).forecast(t, now[5]).cost)
    total = units.forecast(t, now, total=True)
    assert total.planned == close(each.planned.sum(axis=(0, 1)), 1e-13)
    assert units.forecast(t, now, total=True, workers=3).cost.tolist() == total.cost.tolist()
    assert type(units.forecast(3, now, total=True).cost) is float
    assert pickle.loads(pickle.dumps(total)).cost.tolist() == total.cost.tolist()
    spares = units.spares(t, now, workers=3)
    assert np.arange(len(spares.probabilities)) @ spares.probabilities == close(total.failures, 1e-9)
    assert spares.stock.tolist() == [units.spares(time, now).stock for time in t]


@pytest.mark.parametrize(
    "life",
    [*LIVES[:-1], oh.Mixture([oh.Weibull(2, 1), oh.Lognormal(-0.7, 1e-4)], [0.99, 0.01])],
    ids=lambda life: type(life).__name__,
)
@pytest.mark.parametrize("age", [1, inf])
def test_many_units_of_one_kind_get_what_each_would_alone(life, age):
    """They are interpolated across their ages. Round ages put planned replacements exactly on the times."""
    now = np.append(np.random.default_rng(0).uniform(0, 1.2, 20_000), np.arange(13) / 10)
    now = np.append(now, np.exp(-0.7) - np.linspace(0, 2e-3, 20))
    units, t, some = model(life, 0.2), [0, 1e-3, 0.3, 1, 2.5], np.r_[:300, -33:0]
    many, few = units.forecast(t, now, age), units.forecast(t, now[some], age)
    total = units.forecast(t, now, age, total=True)
    for name in ("failures", "planned", "cost"):
        assert getattr(many, name)[some] == close(getattr(few, name), abs=2e-12)
        assert getattr(total, name) == close(getattr(many, name).sum(axis=0))
    assert (abs(many.cost[some] - few.cost) <= many.error[some] + few.error).all()


@pytest.mark.parametrize(("size", "own"), [(20_000, True), (400_000, False)])
def test_a_total_holds_no_row_for_each_unit(size, own):
    """Units of one kind take the special path, and those with costs of their own do not."""
    now = np.linspace(0, 0.5, size)
    units = oh.AgeReplacement(life=oh.Weibull(3, 1), preventive_cost=1, failure_cost=5 + now if own else 5)
    tracemalloc.start()
    units.forecast(np.linspace(0, 0.3, 100), now, total=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * now.nbytes


def test_no_units_and_no_times():
    units = model(oh.Weibull(3, 1))
    assert units.forecast([1, 2], []).cost.shape == (0, 2) and units.forecast([], [1, 2]).cost.shape == (2, 0)
    assert units.forecast(1, [], total=True).cost == 0
    assert (units.spares(1, []).stock, units.spares(0, [1, 2]).probabilities.tolist()) == (0, [1])


@pytest.mark.parametrize(("size", "t"), [(1, 0.01), (3, 40), (5000, 2)])
@pytest.mark.parametrize("confidence", [0.5, 0.95, 0.99999])
def test_exponential_lives_need_a_poisson_stock(size, t, confidence):
    spares = model(oh.Exponential(1)).spares(t, np.linspace(0, 3, size), 0.9, confidence)
    expected = stats.poisson(size * t)
    assert spares.probabilities == close(expected.pmf(np.arange(len(spares.probabilities))), 0, abs=1e-10)
    assert spares.stock == expected.ppf(confidence)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda units: units.forecast(-1), "t must be finite and not negative"),
        (lambda units: units.forecast([[1, 2]]), "t must be a number or a list"),
        (lambda units: units.forecast(1, age=0), "age must be positive"),
        (lambda units: units.forecast(1, wait=-1), "wait must be zero or more"),
        (lambda units: units.forecast(1, [1, 2], wait=[1, 2, 3]), r"current_age \(2,\), wait \(3,\)"),
        (lambda units: units.spares(1, confidence=95), "confidence must be"),
        (lambda units: units.spares(1e9), "t must be at most 1,000 mean times"),
        (lambda units: oh.AgeReplacement(life=units.life, preventive_cost=0, failure_cost=1).forecast(1), "age must"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call(model(oh.Weibull(3, 1)))
