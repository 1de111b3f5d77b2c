"""Studies whose wear comes from simulated readings."""

import pytest

import overhaul as oh
from overhaul.studies._study import load_study
from simulated_readings import simulate, text

ROWS = simulate(1)
UNIT, TIME, WEAR = map(list, zip(*ROWS, strict=True))
MEASURED = {"model": "MeasuredWear", "visit_cost": 0.3, "preventive_cost": 10, "failure_cost": 100}
SHOCKS = {"model": "ShockInspection", "visit_cost": 1, "repair_unit_cost": 1, "degraded_cost_rate": 1}
STATE = {"model": "StateDependentWear", "visit_cost": 1, "repair_cost": 10, "down_cost_rate": 1}


@pytest.fixture
def table(tmp_path):
    def table(new=25, sign=-1, **keys):
        (path := tmp_path / "wear.csv").write_text(text(ROWS, new, sign), encoding="utf-8")
        return {"records": str(path), "kind": "readings", **keys}

    return table


@pytest.mark.parametrize("process", ["gamma", "shocks"])
def test_measured_wear_takes_its_distance_from_the_levels(table, process):
    study = load_study(MEASURED | {"wear": table(process=process, failure_level=15)})
    costs = {key: value for key, value in MEASURED.items() if key != "model"}
    model = oh.MeasuredWear(wear=oh.fit_wear(UNIT, TIME, WEAR, process), failure_level=10, **costs)
    assert study.build().cost_rate(200, 7) == pytest.approx(model.cost_rate(200, 7), rel=1e-6)
    assert (study.time_unit, study.cautions) == ("hours", ())
    assert "The reading at the threshold is 25 minus the threshold." in study.notes


def test_a_models_own_failure_level_is_an_amount_of_wear(table):
    (caution,) = load_study(MEASURED | {"wear": table(), "failure_level": 10}).cautions
    assert "fails at a reading of 15" in caution.text
    assert not load_study(MEASURED | {"wear": table(0, 1), "failure_level": 10}).cautions


def test_wear_that_leads_back_to_0_needs_no_reading_at_age_0(tmp_path):
    (path := tmp_path / "later.csv").write_text(text([row for row in ROWS if row[1]]), encoding="utf-8")
    table = {"records": str(path), "kind": "readings"}
    assert not load_study(MEASURED | {"wear": table, "failure_level": 10}).cautions
    assert load_study(MEASURED | {"wear": table | {"failure_level": 10}}).build().failure_level == 10


def test_shocks_give_their_rate_and_their_damage(table):
    model = load_study(SHOCKS | {"damage": table(failure_level=15, new_level=26)}).build()
    wear = oh.fit_wear(UNIT, TIME, WEAR, "shocks").wear
    assert (model.shock_rate, model.damage.rate, model.initial_state) == pytest.approx(
        (wear.rate, wear.damage.rate, 11)
    )


@pytest.mark.parametrize(
    ("keys", "own", "state"),
    [
        ({"failure_level": 15}, {}, 10),
        ({"new": 0, "sign": 1, "failure_level": 10}, {}, 10),
        ({"new": 10}, {}, 10),
        ({"failure_level": 15}, {"initial_state": 12}, 12),
    ],
)
def test_a_state_is_the_distance_from_the_failure_level(table, keys, own, state):
    model = load_study(STATE | own | {"wear_rate": table(**keys)}).build()
    rate = oh.fit_wear(UNIT, TIME, [10 - x for x in WEAR], "state").wear
    assert model.initial_state == state
    assert model.wear_rate([1, 5, 9]) == pytest.approx(rate([1, 5, 9]), rel=1e-5)


@pytest.mark.parametrize(
    ("study", "name", "keys", "message"),
    [
        (MEASURED | {"failure_level": 10}, "wear", {"failure_level": 15}, "give either it or them"),
        (MEASURED, "wear", {"failure_level": 30}, "failure_level = 30 is on the wrong side"),
        (MEASURED, "wear", {"process": "state"}, "wear.process"),
        (MEASURED, "wear", {"level_colum": "Wear"}, "level_column"),
        (SHOCKS | {"shock_rate": 1}, "damage", {}, "shock_rate is fitted to the readings"),
        (STATE, "wear_rate", {"new": 0, "sign": 1}, "give the key failure_level"),
        (STATE, "repair_amount", {}, "repair_amount cannot be fitted to readings"),
        ({"model": "AgeReplacement"}, "life", {}, "life cannot be fitted to readings"),
    ],
)
def test_refusals(table, study, name, keys, message):
    with pytest.raises(ValueError, match=message):
        load_study(study | {name: table(**keys)})
