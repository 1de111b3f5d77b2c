"""The delay-time model against closed forms, and against quadrature over each interval in turn."""

from itertools import pairwise

import numpy as np
import pytest
from numpy import inf
from scipy import special, stats

import overhaul as oh
from truth import close, lowest, twin


def model(defect, delay, detection=1, visit_cost=0.01, failure_cost=20):
    return oh.DelayTime(
        defect=defect,
        delay=delay,
        detection=detection,
        visit_cost=visit_cost,
        preventive_cost=1,
        failure_cost=failure_cost,
    )


def rule(edges):
    """The tanh-sinh rule between each pair of edges: distances from both ends of the whole range, and weights."""
    x = np.arange(-4.25, 4.25, 1 / 128)
    s, rest = special.expit(np.pi * np.sinh(x)), special.expit(-np.pi * np.sinh(x))
    pieces = [(a + (b - a) * s, edges[-1] - b + (b - a) * rest, (b - a) * np.pi * np.cosh(x) * s * rest / 128)
              for a, b in pairwise(edges)]  # fmt: skip
    return map(np.concatenate, zip(*pieces, strict=True))


def by_quadrature(defect, delay, detection, interval, kinks=()):
    """Integrate over the wait w for the first visit after the defect, with the defect's density."""
    waits = {0, interval, *(end % interval for end in delay.support() if end < inf)}
    waits |= {-end % interval for end in (*defect.support(), *kinks) if end < inf}
    wait, since, weight = rule(sorted(waits))
    earlier = np.arange(defect.isf(1e-17) / interval + 1)[:, None]
    mass = weight * defect.pdf(earlier * interval + since)
    missed = np.arange(min(delay.isf(1e-17) / interval, 40 / detection) + 1)[:, None]
    reached, survives = (1 - detection) ** missed, delay.sf(wait + missed * interval)
    chances = mass.sum(axis=0) @ (reached * survives).sum(axis=0)
    failures = mass.sum(axis=0) @ (detection * reached * delay.cdf(wait + missed * interval)).sum(axis=0)
    shorter = (defect.sf(earlier * interval + since) - defect.sf((earlier + 1) * interval)).sum(axis=0)
    exposure = weight @ ((reached * survives).sum(axis=0) * (1 - detection * shorter))
    return {
        "cycle": defect.mean() + exposure,
        "failures": failures + (1 - detection) ** len(missed),
        "planned": detection * chances,
        "visits": (earlier * mass).sum() + chances,
    }


def price(parts, visit_cost=0.01, failure_cost=20):
    return (visit_cost * parts["visits"] + parts["planned"] + failure_cost * parts["failures"]) / parts["cycle"]


PAIRS = [
    (oh.Weibull(3, 1), oh.Lognormal(-1.6, 0.8)),
    (oh.Weibull(0.7, 0.3), oh.Gamma(0.5, 0.3)),
    (oh.Weibull(25, 1), oh.Weibull(8, 0.1)),
    (oh.Uniform(0.7, 1.3), oh.Uniform(0.05, 0.17)),
    (oh.Lognormal(0, 0.4), oh.Weibull(1.5, 0.2, location=0.07)),
    (oh.Gamma(2, 0.5), stats.nakagami(0.8, scale=0.3)),
]
each_pair = pytest.mark.parametrize(("defect", "delay"), PAIRS, ids=lambda law: type(law).__name__)


@each_pair
@pytest.mark.parametrize("detection", [1, 0.6, 0.02])
@pytest.mark.parametrize("interval", [0.031, 0.23, 1.1])
def test_the_cost_and_its_parts(defect, delay, detection, interval):
    parts, inspected = by_quadrature(twin(defect), twin(delay), detection, interval), model(defect, delay, detection)
    assert inspected.breakdown(interval) == close(parts, abs=1e-13)
    assert inspected.cost_rate(interval) == close(price(parts))


@pytest.mark.parametrize("detection", [1, 0.3, 1e-3, 1e-7, 0])
def test_exponential_laws(detection):
    """The defect comes at the rate 1, and fails at the rate 4. Each interval starts afresh, with or without one."""
    t = np.geomspace(1e-7, 1e7, 29)
    chances = np.exp(-t) * -np.expm1(-3 * t) / 3 / -np.expm1(-t) / (detection * np.exp(-4 * t) - np.expm1(-4 * t))
    planned = detection * chances
    parts = {"cycle": 1 + (1 - planned) / 4, "planned": planned, "visits": np.exp(-t) / -np.expm1(-t) + chances}
    inspected = model(oh.Exponential(1), oh.Exponential(4), detection)
    assert inspected.cost_rate(t) == close(price(parts | {"failures": 1 - planned}))


def test_a_fixed_delay():
    """With perfect visits, an interval as long as the delay is the longest that lets no failure through."""
    inspected = model(oh.Exponential(1), 0.25)
    best = inspected.optimize()
    assert best.policy["interval"] == close(0.25, 1e-14)
    assert best.value == close((0.01 - np.expm1(-0.25)) / 0.25)
    assert inspected.breakdown(0.4)["failures"] == close(np.expm1(-0.15) / np.expm1(-0.4))
    assert inspected.gradient(0.2499)["interval"] < 0 < inspected.gradient(0.2501)["interval"]


def test_the_ends_of_the_range():
    inspected = model(oh.Exponential(1), oh.Exponential(4), 0.5)
    assert inspected.cost_rate([0, inf]).tolist() == [inf, 16]
    parts = inspected.breakdown([0, inf])
    assert [parts[name].tolist() for name in parts] == [[1, 1.25], [0, 1], [1, 0], [inf, 0]]
    assert model(oh.Exponential(1), oh.Exponential(4), visit_cost=0).cost_rate(0) == 1


@pytest.mark.parametrize(
    "inspected",
    [
        model(oh.Weibull(2, 1), 0),
        model(oh.Weibull(2, 1), oh.Exponential(4), detection=0),
        model(oh.Weibull(2, 1), oh.Exponential(4), failure_cost=0.9),
        model(oh.Weibull(2, 1), oh.Exponential(4), visit_cost=19),
        model(oh.Loglogistic(0.9, 1), 0.3),
        model(oh.Weibull(2, 1), oh.Loglogistic(0.9, 1), 0.5),
    ],
    ids=["no warning", "blind", "cheap failure", "dear visit", "no mean defect", "no mean delay"],
)
def test_visits_that_cannot_pay(inspected):
    best = inspected.optimize()
    assert (best.status, best.value) == ("never", inspected.cost_rate(inf))
    assert best.value < inspected.cost_rate([0.1, 1]).min()


@pytest.mark.parametrize(
    ("defect", "delay"),
    [*PAIRS, (oh.Weibull(2, 1), 0.2), (oh.Gamma(400, 0.0025), 0.03)],
    ids=lambda x: type(x).__name__,
)
@pytest.mark.parametrize(("detection", "visit_cost"), [(1, 0.005), (0.7, 0.05), (0.9, 1.5)])
def test_the_optimum_is_global(defect, delay, detection, visit_cost):
    inspected = model(defect, delay, detection, visit_cost)
    best = inspected.optimize()
    assert best.value == close(inspected.cost_rate(**best.policy), 1e-12)
    assert best.value <= (1 + 2e-11) * lowest(inspected.cost_rate, np.geomspace(3e-3, 10, 1500))


@pytest.mark.parametrize("detection", [-0.1, 90, np.nan])
def test_a_chance_out_of_range(detection):
    with pytest.raises(ValueError, match="detection must be between 0 and 1"):
        model(oh.Exponential(1), 0.2, detection)
