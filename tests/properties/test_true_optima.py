"""Values and optima for hard laws and at costs near break-even, against quadrature and brute force."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf
from scipy import stats

import overhaul as oh
from scenarios import SCENARIOS, TWO_MODES, laws, spread
from truth import close, fine_grid, integral, lowest, visits_in_a_cycle

# A price as a multiple of the one that breaks even: just either side of it, or well below.
PRICE = spread(1e-6, 0.1).map(lambda gap: 1 - gap) | spread(1e-6, 0.1).map(lambda gap: 1 + gap) | spread(1e-3, 0.9)


def check(best, name, cost, grid, baseline):
    """The value is the true cost of the policy, and no policy is better."""
    found = best.policy[name]
    assert best.status == ("optimal" if found < inf else "never")
    assert best.baseline == close(baseline, 1e-9)
    assert best.value == close(cost(np.array(found)) if found < inf else baseline, 1e-9)
    assert best.value <= min(lowest(cost, grid), baseline) * (1 + 1e-10)


@given(life=laws(), price=PRICE, nuisance=st.just(0.0) | spread(0.01, 10), minor=laws(0.1, 2))
def test_replacement_by_age(life, price, nuisance, minor):
    law, trouble = life.in_scipy(), minor.in_scipy()
    grid = fine_grid(law, trouble)
    length, troubled = integral(law.sf, grid), integral(lambda t: nuisance * law.sf(t) * trouble.cdf(t), grid)
    baseline, ages = (1 + troubled(inf)) / law.mean(), grid[(law.cdf(grid) > 0) & (law.sf(grid) > 0.01)]
    price *= max(-lowest(lambda t: (law.cdf(t) + troubled(t) - baseline * length(t)) / law.sf(t), ages), 1e-3)
    arguments = {"life": life.build(), "preventive_cost": price, "failure_cost": 1}
    if nuisance:
        model = oh.MinorFailureReplacement(
            **arguments, minor_failure=minor.build(), update_interval=oh.Exponential(1), nuisance_cost_rate=nuisance
        )
    else:
        model = oh.AgeReplacement(**arguments)

    def cost(t):
        return (price * law.sf(t) + law.cdf(t) + troubled(t)) / length(t)

    check(model.optimize(), "age", cost, grid[grid > 1e-20], baseline)


@given(modes=TWO_MODES, price=PRICE)
def test_block_replacement(modes, price):
    mean = modes.mean()
    grid = np.union1d(np.geomspace(0.01, 2, 100) * mean, [shift for shift in modes.shifts if 0 < shift < 2 * mean])
    price *= max(-lowest(lambda t: modes.renewals(t) - t / mean, grid), 1e-3)
    best = oh.BlockReplacement(life=modes.law(), preventive_cost=price, failure_cost=1).optimize()
    check(best, "interval", lambda t: (price + modes.renewals(t)) / t, grid, 1 / mean)


@given(modes=TWO_MODES, price=PRICE, shocks=spread(0.3, 12))
def test_periodic_inspection(modes, price, shocks):
    margin = shocks * modes.mean()
    chances = modes.sum_cdfs(margin)
    healthy = chances.sum()

    def cost(interval):
        return 1 + healthy * (price - 1 / visits_in_a_cycle(chances, interval)) / interval

    costs = {"visit_cost": price * healthy, "repair_unit_cost": 0, "degraded_cost_rate": 1}
    best = oh.ShockInspection(shock_rate=1, damage=modes.law(), initial_state=margin, **costs).optimize(threshold=0)
    check(best, "interval", cost, np.geomspace(0.05, 20, 80) * healthy, 1)


@given(life=laws(), minor=laws(0.1, 2), updates=spread(2, 300).map(round), mean=spread(0.2, 2), age=spread(0.2, 3))
def test_the_cost_of_replacing_at_an_update(life, minor, updates, mean, age):
    law, trouble, arrival = life.in_scipy(), minor.in_scipy(), stats.gamma(updates, scale=mean / updates)
    grid = fine_grid(law, trouble, arrival)

    def w(t):
        return law.sf(t) * arrival.sf(t)

    by_update = integral(lambda t: law.sf(t) * arrival.pdf(t), grid)(age)
    spent = 2 * integral(lambda t: w(t) * trouble.cdf(t), grid)(age) + 12 - 7 * w(age) - 9 * by_update
    model = oh.MinorFailureReplacement(
        life=life.build(),
        minor_failure=minor.build(),
        update_interval=oh.Exponential(updates / mean),
        nuisance_cost_rate=2,
        preventive_cost=5,
        update_replacement_cost=3,
        failure_cost=12,
    )
    assert model.cost_rate(age, updates) == close(spent / integral(w, grid)(age), 1e-9)


@given(scenario=SCENARIOS["minimal"])
def test_the_cost_of_minimal_repair(scenario):
    law, interval = scenario.arguments["life"].in_scipy(), scenario.policy["interval"]
    expected = (1 - scenario.arguments["repair_cost"] * law.logsf(interval)) / interval
    assert scenario.build().cost_rate(interval) == close(expected, 1e-9)


@given(scenario=SCENARIOS["imperfect"])
def test_the_best_number_of_repairs(scenario):
    given, k = scenario.arguments, np.arange(61)
    life, repair, replacing = (
        given[name] if isinstance(given[name], float) else given[name].in_scipy().mean()
        for name in ("life", "repair_time", "replacement_time")
    )
    up = life * (given["life_ratio"] ** k).cumsum()
    repairing = repair * np.append(0, (given["repair_ratio"] ** k[:-1]).cumsum())
    profits = given["revenue_rate"] * up - given["repair_cost_rate"] * repairing - given["replacement_cost"]
    profits /= up + repairing + replacing
    model, slack = scenario.build(), 1e-10 * given["revenue_rate"]
    assert model.profit_rate(k) == close(profits, 1e-10, slack)
    assert model.optimize(bounds={"repairs": (0, 60)}).value == close(profits.max(), 1e-10, slack)


@given(life=laws(), repair=spread(0.01, 3), delay=spread(1e-3, 3), aversion=spread(0.01, 300))
def test_the_utility_of_a_fixed_repair_time(life, repair, delay, aversion):
    law = life.in_scipy()
    grid = np.union1d(np.clip(delay + repair - fine_grid(law), 0, repair), np.geomspace(1e-5, 1, 60) * repair)
    # The downtime is above u if the second unit fails before delay + repair - u.
    lost = integral(lambda u: aversion * np.exp(-aversion * u) * law.cdf(delay + repair - u), np.union1d(0, grid))
    model = oh.StandbySystem(
        life=life.build(),
        repair_time=repair,
        downtime_weight=1,
        downtime_aversion=aversion,
        cost_weight=1,
        cost_aversion=1,
    )
    expected = 1 - lost(repair) + np.exp(-0.3 - 0.1 * repair / law.mean())
    assert model.utility(delay, 0.3, 0.1).mean == close(expected, 1e-9)
