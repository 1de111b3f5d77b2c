"""The parts of a cycle: against closed forms, quadrature, the objective, and at the ends of the ranges."""

from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from numpy import inf
from scipy import special, stats

import overhaul as oh
from cases import CASES
from truth import close, exact_sf, landmarks, own, quad, twin, visits_in_a_cycle

AGE, BLOCK, MINIMAL = (CASES[name] for name in ("AgeReplacement", "BlockReplacement", "MinimalRepair"))
MINOR, SHOCK = CASES["MinorFailureReplacement"], CASES["ShockInspection"]
WEAR, REPAIR = CASES["StateDependentWear"], CASES["ImperfectRepair"]
LIVES = [oh.Weibull(2.5, 10), oh.Weibull(0.4, 3, 1), oh.Lognormal(2, 0.6), oh.Gompertz(0.1, 4), oh.Uniform(2, 30)]


def convolved(law):
    """The same law, with no closed form for its sums."""
    return oh.Mixture([law, law], weights=[0.5, 0.5])


@pytest.mark.parametrize("life", LIVES, ids=repr)
@pytest.mark.parametrize("age", [1e-7, 4, 25])
def test_an_age_is_never_discounted(life, age):
    law = twin(life)
    expected = {"cycle": quad(law.sf, 0, age, landmarks(law)), "failures": law.cdf(age), "planned": law.sf(age)}
    assert AGE.model(life=life, discount_rate=0.3).breakdown(age) == close(expected)


def test_both_chances_of_an_age_keep_their_digits():
    parts = AGE.model(life=oh.Weibull(2, 1)).breakdown([1e-60, 20])
    assert (parts["failures"][0], parts["planned"][1]) == close((1e-120, np.exp(-400)))


@pytest.mark.parametrize("law", [oh.Gamma(2, 1), convolved(oh.Gamma(2, 1))], ids=["series", "curve"])
@pytest.mark.parametrize("interval", [1e-8, 0.3, 7, 1e6])
def test_the_failures_in_a_block(law, interval):
    with mp.workdps(50):
        failures = float(mp.mpf(interval) / 2 + mp.expm1(-2 * mp.mpf(interval)) / 4)
    assert BLOCK.model(life=law).breakdown(interval) == close({"cycle": interval, "failures": failures, "planned": 1})


@pytest.mark.parametrize("life", LIVES, ids=repr)
def test_minimal_repairs_are_the_cumulative_hazard(life):
    count = float(-mp.log(exact_sf(life)(mp.mpf(25))))
    expected = {"cycle": 25, "failures": count, "repairs": count, "planned": 1}
    assert MINIMAL.model(life=life).breakdown(25) == close(expected)


def race(life, arrival, age):
    """The parts of a cycle with minor failures, given SciPy's laws of the life and of the last update."""
    points = [*landmarks(life), *landmarks(arrival), *np.geomspace(1e-3, 1e3, 25)]
    at_age = life.sf(age) * arrival.sf(age)
    at_update = quad(lambda t: life.sf(t) * arrival.pdf(t), 0, age, points)
    return {
        "cycle": quad(lambda t: life.sf(t) * arrival.sf(t), 0, age, points),
        "failures": quad(lambda t: life.pdf(t) * arrival.sf(t), 0, age, points),
        "planned": at_age + at_update,
        "at_age": at_age,
        "at_update": at_update,
    }


@pytest.mark.parametrize(
    ("life", "shape", "age", "updates"),
    [
        (oh.Weibull(2, 50), 1, 22, 4),
        (oh.Lognormal(2, 1.5), 0.4, 900, 3),
        (oh.Weibull(2, 50), 1, 300, 2),  # few reach the age
        (oh.Weibull(2, 50), 2, 3, 7),  # the update seldom comes by then
        (oh.Weibull(3, 10), 3, 900, 13),  # nor before the failure
        (oh.Weibull(2, 50, 250), 1, 900, 3),  # few wait so long for it that they can fail
    ],
)
def test_the_three_chances_keep_their_digits(life, shape, age, updates):
    expected, update = race(twin(life), stats.gamma(shape * updates, scale=5), age), oh.Gamma(shape, 5)
    for law in (update, convolved(update)):
        assert MINOR.model(life=life, update_interval=law).breakdown(age, updates) == close(expected, 1e-9, 1e-49)


def test_updates_with_a_bounded_law():
    """Three uniform times exceed 6 - d with the chance d³ / 6."""
    parts = MINOR.model(life=oh.Exponential(0.1), update_interval=oh.Uniform(1, 2)).breakdown([5.999, inf], 3)
    survived = ((np.exp(-0.1) - np.exp(-0.2)) / 0.1) ** 3
    assert parts["at_age"] == close([np.exp(-0.5999) * 1e-9 / 6, 0], 1e-9)
    assert [parts[key][1] for key in ("at_update", "failures")] == close([survived, 1 - survived])
    assert parts["cycle"][1] == close(10 * (1 - survived))


def test_two_infinite_densities_that_start_together():
    model = MINOR.model(life=oh.Weibull(0.3, 1, 2), update_interval=oh.Weibull(0.3, 4, 2))
    assert model.breakdown(inf, 1)["failures"] == close(1 / (1 + 4**-0.3))


def test_a_fixed_update_that_falls_on_the_age_ends_the_cycle():
    life = oh.Weibull(2, 1)
    parts = MINOR.model(life=life, update_interval=0.1).breakdown([0.25, 0.3, inf], 3)
    assert parts["at_age"] == close([life.sf(0.25), 0, 0])
    assert parts["at_update"] == close([0, life.sf(0.3), life.sf(0.3)])
    assert parts["cycle"] == close(np.pi**0.5 / 2 * special.erf([0.25, 0.3, 0.3]))


@pytest.mark.parametrize("interval", [1e-9, 0.3, 2, 40])
@pytest.mark.parametrize("options", [{}, {"schedule": "random"}, {"method": "published"}])
def test_shocks(interval, options):
    chances = np.append(1, special.gammainc(2.5 * np.arange(1, 60), 6 / 0.4))
    healthy = chances.sum() / 3
    wait = interval if options.get("schedule") else interval / 2
    if not options and interval > 1e-9:
        wait = visits_in_a_cycle(chances, 3 * interval) * interval - healthy
    cycle = healthy + wait
    expected = {"cycle": cycle, "down": wait / cycle, "visits": cycle / interval, "repairs": 1}
    assert SHOCK.model(shock_rate=3, damage=oh.Gamma(2.5, 0.4), **options).breakdown(interval, 4) == close(expected)


def test_shocks_need_no_mean_damage():
    heavy = SHOCK.model(damage=oh.Loglogistic(0.8, 1), schedule="random")
    assert heavy.breakdown(2, 4)["down"] == close(replace(heavy, repair_unit_cost=0, visit_cost=0).cost_rate(2, 4) / 3)


@pytest.mark.parametrize("interval", [0.01, 1, 1e9])
@pytest.mark.parametrize("threshold", [0, 1e-9, 4, 10])
def test_wear_with_restoring_repairs(interval, threshold):
    fall = threshold / 2 / interval
    cycle = (10 - threshold) / 2 + interval
    expected = {"cycle": cycle, "down": np.exp(-fall) * interval / cycle, "failures": np.exp(-fall)}
    expected |= {"visits": cycle / interval, "repairs": -np.expm1(-fall)}
    assert WEAR.model(repair_amount=None).breakdown(interval, threshold) == close(expected, 1e-9)


@pytest.mark.parametrize("interval", [0.004, 0.05, 0.7, 30, 1e9])
@pytest.mark.parametrize("threshold", [1e-9, 4, 10])
def test_wear_with_exponential_repairs(interval, threshold):
    """At unit speed, and with p0 = 1, f' = (v - m) f + v m. Above the threshold, f - v decays at the rate m."""
    v, m, a = 1 / mp.mpf(interval), mp.mpf(2), mp.mpf(threshold)
    lifted = v * mp.expm1((v - m) * a) / (v - m)
    low = v * (a + (lifted - v * a) / (v - m))
    total = 1 + low + v * (10 - a - lifted * mp.expm1(-m * (10 - a)) / m)
    counts = {"cycle": total / v, "failures": 1, "visits": total, "repairs": low}
    expected = {key: float(count / (1 + lifted)) for key, count in counts.items()} | {"down": float(1 / total)}
    parts = WEAR.model(wear_rate=1, repair_amount=oh.Exponential(2)).breakdown(interval, threshold)
    assert parts == close(expected, 1e-9, 1e-300)


@pytest.mark.parametrize("interval", [0.01, 0.7, 1e9])
def test_wear_with_skipped_repairs(interval):
    """A repair of 3 works only from the states 1 to 4, which take 1.5 to pass."""
    missed = np.exp(-1.5 / interval)
    parts = WEAR.model(repair_amount=3, repair_rule="skip").breakdown(interval, 4)
    repairs = -np.expm1(-1.5 / interval) + missed * 0.5 / interval
    assert (parts["failures"], parts["repairs"]) == close((missed, repairs), 1e-9)


def test_imperfect_repairs():
    model = REPAIR.model(life=oh.Exponential(0.1), repair_ratio=3, replacement_time=2)
    assert model.breakdown(2) == close({"cycle": 21.5, "down": 4 / 21.5, "failures": 3, "repairs": 2})
    listed = REPAIR.model(life=[oh.Exponential(0.1), oh.Gamma(2, 2)], life_ratio=1, repair_time=[1e-20])
    assert listed.breakdown(1) == close({"cycle": 14, "down": 1e-20 / 14, "failures": 2, "repairs": 1})


@pytest.mark.parametrize(
    ("ratios", "repairs", "cycle", "down"),
    [
        ((0.5, 0.5), inf, 21, 1 / 21),
        ((0.5, 1), inf, inf, 1),
        ((1, 1), inf, inf, 1 / 21),
        ((2, 1), inf, inf, 0),
        ((1, 1), 1e200, 10.5e200, 1 / 21),
        ((1, 2), 5000, inf, 1),
    ],
)
def test_repairing_for_ever(ratios, repairs, cycle, down):
    model = REPAIR.model(life=oh.Exponential(0.1), life_ratio=ratios[0], repair_ratio=ratios[1])
    expected = {"cycle": cycle, "down": down, "failures": repairs + 1, "repairs": repairs}
    assert model.breakdown(repairs) == close(expected)


MEAN = 10 * special.gamma(1.4)
NOT_PLANNED = {"failures": 1, "planned": 0}


@pytest.mark.parametrize(
    ("case", "policy", "expected"),
    [
        (AGE, (0,), {"cycle": 0, "failures": 0, "planned": 1}),
        (AGE, (inf,), {"cycle": MEAN} | NOT_PLANNED),
        (BLOCK, (0,), {"cycle": 0, "failures": 0, "planned": 1}),
        (BLOCK, (inf,), {"cycle": inf, "failures": inf, "planned": 0}),
        (MINIMAL, (0,), {"cycle": 0, "failures": 0, "repairs": 0, "planned": 1}),
        (MINIMAL, (inf,), {"cycle": inf, "failures": inf, "repairs": inf, "planned": 0}),
        (MINOR, (0, 1), {"cycle": 0, "failures": 0, "planned": 1, "at_age": 1, "at_update": 0}),
        (MINOR, (inf, inf), {"cycle": 5 * MEAN, "at_age": 0, "at_update": 0} | NOT_PLANNED),
        (MINOR, (inf, 1e6), {"cycle": 5 * MEAN, "at_age": 0, "at_update": 0} | NOT_PLANNED),
        (SHOCK, (inf, 4), {"cycle": inf, "down": 1, "visits": 0, "repairs": 0}),
        (WEAR, (inf, 4), {"cycle": inf, "down": 1, "failures": 1, "visits": 0, "repairs": 0}),
        (REPAIR, (0,), {"cycle": MEAN, "down": 0, "failures": 1, "repairs": 0}),
    ],
)
def test_the_ends_of_the_ranges(case, policy, expected):
    assert case.model().breakdown(*policy) == close(expected)


def test_a_life_with_no_mean_and_visits_without_a_pause():
    assert AGE.model(life=oh.Loglogistic(0.8, 1)).breakdown(inf) == {"cycle": inf} | NOT_PLANNED
    assert SHOCK.model(damage=2).breakdown(0, 4) == {"cycle": 3, "down": 0, "visits": inf, "repairs": 1}


def spent(**prices):
    return lambda parts: sum(price * parts[key] for key, price in prices.items()) / parts["cycle"]


@pytest.mark.parametrize("tabulated", [False, True])
@pytest.mark.parametrize(
    ("case", "changes", "objective"),
    [
        (AGE, {}, spent(planned=1, failures=5)),
        (BLOCK, {}, spent(planned=1, failures=5)),
        (MINIMAL, {}, spent(planned=1, repairs=5)),
        (MINOR, {"nuisance_cost_rate": 0}, spent(at_age=5, at_update=3, failures=12)),
        (SHOCK, {}, lambda parts: spent(visits=1)(parts) + MEAN / 5 + 3 * parts["down"]),
        *(
            (WEAR, rules, lambda parts: spent(visits=1, repairs=4, failures=30)(parts) + 50 * parts["down"])
            for rules in ({}, {"repair_rule": "skip"}, {"wear_rate": oh.Piecewise([0, 3, 3, 10], [6, 4, 2, 1])})
        ),
        (REPAIR, {}, lambda parts: 5 * (1 - parts["down"]) - parts["down"] - 20 / parts["cycle"]),
    ],
)
def test_the_objective_follows_from_the_parts(case, changes, objective, tabulated):
    law = oh.Weibull(2.5, case.scale)
    model = case.model(**{case.law_name: own(law) if tabulated else law}, **changes)
    assert objective(case.parts(model)) == close(case.value(model), 1e-9)


def test_bad_policies_are_named():
    with pytest.raises(ValueError, match="updates must be a whole number"):
        MINOR.model().breakdown(3, 1.5)
    with pytest.raises(ValueError, match="interval is too short"):
        WEAR.model().breakdown(1e-5, 4)
    with pytest.raises(ValueError, match="finite means"):
        REPAIR.model(life=oh.Loglogistic(1, 1)).breakdown(1)
