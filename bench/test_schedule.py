"""A schedule for 10,000 units over 10 periods, against the time that HiGHS takes for its linear relaxation alone."""

from time import perf_counter

import numpy as np
import pytest
from scipy import optimize, sparse

import overhaul as oh

UNITS, PERIODS = 10_000, 10


def relaxation(costs, usage, budget):
    """By the interior point method, which is the quicker here, and without the options that save nothing."""
    units, periods = np.nonzero(costs[:, :-1] < costs[:, -1:])
    entries = np.append(usage[units], np.ones(units.size))
    matrix = sparse.csc_matrix((entries, (np.append(periods, PERIODS + units), np.tile(np.arange(units.size), 2))))
    limits = np.append(budget, np.ones(matrix.shape[0] - PERIODS))
    found = optimize.linprog(costs[units, periods] - costs[units, -1], matrix, limits, method="highs-ipm")
    return found.fun + costs[:, -1].sum()


@pytest.mark.parametrize("sizes", ["five", "all different"])
def test_schedule(tables, sizes):
    rng = np.random.default_rng(0)
    usage = rng.integers(1, 6, UNITS).astype(float) if sizes == "five" else rng.uniform(1, 5, UNITS)
    life, ages = oh.Weibull(rng.uniform(2, 4, UNITS), 14), rng.uniform(0, 12, UNITS)
    budget = np.full(PERIODS, 0.2 * UNITS)

    start = perf_counter()
    model = oh.AgeReplacement(life=life, preventive_cost=usage, failure_cost=25, discount_rate=0.04)
    plan = model.schedule(ages, budget)
    ours = perf_counter() - start

    costs = model.timing_cost(ages, [*np.arange(PERIODS)[:, None] + 0 * ages, np.maximum(model.wait(ages), PERIODS)])
    start = perf_counter()
    bound = relaxation(costs.T, usage, budget)
    ratio = ours / (perf_counter() - start)
    assert bound * (1 - 1e-7) <= plan.bound <= plan.timing_cost.sum()
    name = f"`schedule`, {UNITS:,} units, {sizes} costs: a gap of {plan.gap:.0e} in {ratio:.1f}× its relaxation"
    tables[name + " (target 1e-04 in 10×)"] = ours
