"""The parts of a cycle, against simulations in NumPy that follow the models' descriptions."""

import numpy as np
import pytest

import overhaul as oh
from cases import CASES

CYCLES = 100_000


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def assert_means(parts, **samples):
    """The sample of "down" is the time spent down in each cycle."""
    assert parts.keys() == samples.keys()
    for key, sample in samples.items():
        expected = parts[key] * (parts["cycle"] if key == "down" else 1)
        assert abs(np.mean(sample) - expected) <= 4 * np.std(sample) / CYCLES**0.5, key


def test_minor_failures(rng):
    failure, update = 50 * rng.weibull(2.5, CYCLES), rng.lognormal(2, 0.8, (4, CYCLES)).sum(axis=0)
    end = np.minimum(np.minimum(failure, update), 40)
    parts = CASES["MinorFailureReplacement"].model(update_interval=oh.Lognormal(2, 0.8)).breakdown(40, 4)
    assert_means(
        parts, cycle=end, failures=end == failure, planned=end < failure, at_age=end == 40, at_update=end == update
    )


@pytest.mark.parametrize("schedule", ["periodic", "random"])
def test_shocks(rng, schedule):
    damage = 2 * rng.weibull(2.5, (CYCLES, 20)).cumsum(axis=1)
    degraded = rng.gamma(1 + (damage < 6).sum(axis=1))
    end, visits = np.zeros((2, CYCLES))
    while (waiting := end < degraded).any():
        end[waiting] += 2 if schedule == "periodic" else rng.exponential(2, waiting.sum())
        visits += waiting
    parts = CASES["ShockInspection"].model(schedule=schedule).breakdown(2, 4)
    assert_means(parts, cycle=end, down=end - degraded, visits=visits, repairs=1)


@pytest.mark.parametrize("rule", ["clip", "skip", None])
def test_wear(rng, rule):
    """Each unit runs through two cycles. The first gives the second the state from which it starts."""
    state = np.full(CYCLES, 10.0)
    for _ in range(2):
        cycle, down, failures, visits, repairs = np.zeros((5, CYCLES))
        running = np.arange(CYCLES)
        while running.size:
            gap = rng.exponential(0.8, running.size)
            found = state[running] - 2 * gap
            raised = found + (3 * rng.weibull(2.5, running.size) if rule else 10)
            raised = np.where((raised > 7) & (raised < 10), raised, found) if rule == "skip" else np.minimum(raised, 10)
            state[running] = np.where(found <= 0, 10, np.where(found <= 7, raised, found))
            cycle[running] += gap
            down[running] += np.maximum(-found / 2, 0)
            visits[running] += 1
            failures[running] += found <= 0
            repairs[running] += (found > 0) & (found <= 7)
            running = running[(found > 7) | (state[running] <= 7)]
    amount = oh.Weibull(2.5, 3) if rule else None
    parts = CASES["StateDependentWear"].model(repair_amount=amount, repair_rule=rule or "clip").breakdown(0.8, 7)
    assert_means(parts, cycle=cycle, down=down, failures=failures, visits=visits, repairs=repairs)


def test_imperfect_repairs(rng):
    up = 10 * rng.weibull(2.5, (CYCLES, 3)) @ [1, 0.5, 0.25]
    down = rng.exponential(0.5, (CYCLES, 2)) @ [1, 1.5] + rng.gamma(2, 1, CYCLES)
    parts = CASES["ImperfectRepair"].model(repair_ratio=1.5, replacement_time=oh.Gamma(2, 1)).breakdown(2)
    assert_means(parts, cycle=up + down, down=down, failures=3, repairs=2)
