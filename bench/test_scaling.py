"""Fleets of every model and family of law, and growth at ten times the usual size. conftest.py prints the tables."""

import ctypes
import os
import pickle
import resource
import time
from functools import partial

import numpy as np
import pytest
from scipy import stats

import calls
import inputs
import overhaul as oh

ASSETS = int(os.environ.get("OVERHAUL_ASSETS", "10000"))
FEW = 300  # for a search that takes a millisecond

# Every asset has its own shape, scale and cost, but for one fleet. The SciPy law has no built-in twin.
LAWS = {
    "Weibull": oh.Weibull,
    "gamma": lambda shape, scale: oh.Gamma(shape, scale / shape),
    "lognormal": lambda shape, scale: oh.Lognormal(np.log(scale), 1 / shape),
    "SciPy, 20 shapes": lambda shape, scale: stats.exponweib(1.5, np.resize(shape[:20], len(shape)), scale=scale),
    "SciPy": lambda shape, scale: stats.exponweib(1.5, shape, scale=scale),
}


def age(law, cost, discount=0):
    return oh.AgeReplacement(life=law, preventive_cost=1, failure_cost=cost, discount_rate=discount).optimize().value


def minimal(law, cost):
    return oh.MinimalRepair(life=law, preventive_cost=1, repair_cost=cost).optimize().value


def block(law, cost):
    return oh.BlockReplacement(life=law, preventive_cost=1, failure_cost=cost).optimize().value


def minor(law, cost):
    laws = {"life": law, "minor_failure": oh.Exponential(3), "update_interval": oh.Exponential(5)}
    return oh.MinorFailureReplacement(**laws, nuisance_cost_rate=cost, preventive_cost=1).optimize().value


def shock(law, cost):
    costs = {"visit_cost": 1, "repair_unit_cost": 1, "degraded_cost_rate": cost}
    return oh.ShockInspection(shock_rate=1, damage=law, initial_state=5, **costs).optimize(threshold=1).value


def wear(law, cost):
    return oh.StateDependentWear(initial_state=4, wear_rate=1, repair_amount=law, visit_cost=1, down_cost_rate=cost)


def imperfect(law, cost):
    model = oh.ImperfectRepair(life=law, repair_time=0.1, life_ratio=0.8, revenue_rate=cost, replacement_cost=3)
    return model.optimize().value


def standby(law, cost):
    tastes = {"downtime_weight": cost, "downtime_aversion": 1, "cost_weight": 1, "cost_aversion": 1}
    return oh.StandbySystem(life=law, repair_time=oh.Exponential(5), **tastes).utility(0.3, 0.1, 1).mean


def partly(law, cost):
    return oh.PartialRepair(life=law, preventive_cost=1, repair_cost=cost, repair_effect=0.6).optimize().value


def overhauled(law, cost):
    costs = {"repair_cost": cost, "overhaul_cost": 1, "replacement_cost": 5}
    return oh.PeriodicOverhaul(life=law, overhaul_effect=0.7, **costs).optimize().value


def hidden(law, cost):
    return oh.HiddenFailure(life=law, visit_cost=0.1, replacement_cost=1, down_cost_rate=cost).optimize().value


def delayed(law, cost):
    costs = {"visit_cost": 0.02, "preventive_cost": 1, "failure_cost": cost}
    return oh.DelayTime(defect=law, delay=oh.Exponential(5), **costs).optimize().value


FLEETS = {
    "`AgeReplacement`": (ASSETS, age),
    "the same, discounted": (ASSETS, partial(age, discount=0.1)),
    "`MinimalRepair`": (ASSETS, minimal),
    "`BlockReplacement`": (ASSETS, block),
    f"`PartialRepair`, {FEW} assets": (FEW, partly),
    "`PeriodicOverhaul`": (ASSETS, overhauled),
    "`HiddenFailure`": (ASSETS, hidden),
    f"`DelayTime`, {FEW} assets": (FEW, delayed),
    "`MinorFailureReplacement`": (ASSETS, minor),
    "`ShockInspection`, threshold fixed": (ASSETS, shock),
    "`StateDependentWear`, `cost_rate`": (ASSETS, lambda law, cost: wear(law, cost).cost_rate(1, 2)),
    f"the same, `optimize`, {FEW} assets": (FEW, lambda law, cost: wear(law, cost).optimize().value),
    "`ImperfectRepair`": (ASSETS, imperfect),
    "`StandbySystem`, `utility`": (ASSETS, standby),
}


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("model", FLEETS)
def test_fleet(benchmark, fleets, model, law):
    size, solve = FLEETS[model]
    rng = np.random.default_rng(0)
    shape, scale, cost = rng.uniform(1.5, 4, size), rng.uniform(0.5, 2, size), rng.uniform(3, 20, size)
    result = benchmark.pedantic(lambda: solve(LAWS[law](shape, scale), cost))
    assert np.isfinite(result).all()
    fleets.setdefault(model, {})[law] = benchmark.stats.stats.min / size


def assets(n):
    shape = np.linspace(1.5, 4, n)
    return lambda: oh.AgeReplacement(life=oh.Weibull(shape, 1), preventive_cost=1, failure_cost=5).optimize().value


def records(n):
    lives = np.random.default_rng(0).weibull(2, n)
    return lambda: oh.fit(np.minimum(lives, 1), failed=lives < 1).aic


def records_with_covariates(n):
    time, failed, entry, loads = inputs.loaded_records(np.random.default_rng(0), n)
    return lambda: calls.regression(time, failed, entry, loads)[0]


def records_of_a_mixture(n):
    rng = np.random.default_rng(0)
    lives = np.where(rng.random(n) < 0.2, 0.1 * rng.weibull(0.9, n), rng.weibull(4, n))
    return lambda: oh.fit(np.minimum(lives, 1.1), failed=lives < 1.1, family="weibull_mixture").aic


def events_in_a_log(n):
    """Ten failures of each unit, whose repairs take back half, with the rows shuffled."""
    rng, ages = np.random.default_rng(0), [np.zeros(n // 10)]
    for _ in range(10):
        ages.append(ages[-1] / 2 + np.sqrt((ages[-1] / 2) ** 2 + rng.exponential(size=n // 10)))
    order = rng.permutation(n)
    unit, age = order % (n // 10), np.concatenate(ages[1:])[order]
    return lambda: oh.fit_repairs(unit, age, repair_effect=None).repair_effect


def readings_of_wear(n, process="gamma", scatter=0.0):
    """Ten of each unit, at uneven times, with the rows shuffled."""
    rng = np.random.default_rng(0)
    spans, order = rng.uniform(0.5, 1.5, (n // 10, 10)), rng.permutation(n)
    worn = rng.gamma(4 * spans, 0.25).cumsum(axis=1)
    level = (30 - 10 * np.exp(worn / 10) if process == "state" else worn) + rng.normal(0, scatter, spans.shape)
    columns = order // 10, spans.cumsum(axis=1).ravel()[order], level.ravel()[order]
    return lambda: oh.fit_wear(*columns, process).aic


def readings_with_scatter(n):
    return readings_of_wear(n, scatter=0.3)


def readings_of_shocks(n):
    return readings_of_wear(n, "shocks")


def readings_of_a_state(n):
    return readings_of_wear(n, "state")


def units_in_a_forecast(n):
    arguments = inputs.units_in_service(np.random.default_rng(0), n)
    return lambda: calls.forecast(*arguments, total=True)


def output_points(n):
    t = np.linspace(0, 10, n)
    return lambda: oh.numerics.renewal_function(oh.Weibull(2, 1), t)


def repairs(n):
    model = oh.ImperfectRepair(life=oh.Weibull(2, 1), repair_time=oh.Lognormal(-3, 0.5), life_ratio=0.999)
    return lambda: model.availability(np.linspace(0, 2 * n, 1000), n)


def updates(n):
    laws = {"life": oh.Weibull(2, 50), "minor_failure": oh.Exponential(0.1), "update_interval": oh.Weibull(1.5, 20 / n)}
    model = oh.MinorFailureReplacement(**laws, nuisance_cost_rate=1, preventive_cost=5, update_replacement_cost=4)
    return lambda: model.optimize().value


def in_a_fresh_process(call):
    """The time of a call, and what it adds to the peak of resident memory. Linux counts that in kB."""
    ctypes.CDLL(None).malloc_trim(0)  # or the child would reuse what this process has freed, and seem to need nothing
    reader, writer = os.pipe()
    if os.fork() == 0:
        try:
            before, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.perf_counter()
            finite = bool(np.isfinite(call()).all())
            seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            os.write(writer, pickle.dumps((seconds, (peak - before) / 1000, finite)))
        finally:
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        os.wait()
        return pickle.load(pipe)


@pytest.mark.parametrize(
    ("job", "usual"),
    [
        (assets, 10**6),
        (records, 10**5),
        (records_with_covariates, 10**5),
        (records_of_a_mixture, 10**5),
        (events_in_a_log, 10**5),
        (readings_of_wear, 10**5),
        (readings_with_scatter, 10**5),
        (readings_of_shocks, 10**5),
        (readings_of_a_state, 10**5),
        (units_in_a_forecast, 10**5),
        (output_points, 10**5),
        (repairs, 20),
        (updates, 20),
    ],
)
def test_growth(growth, job, usual):
    for size in (usual, 10 * usual):
        seconds, megabytes, finite = min(in_a_fresh_process(job(size)) for _ in range(2))
        assert finite
        growth.setdefault(job.__name__.replace("_", " "), []).append((size, seconds, megabytes))
