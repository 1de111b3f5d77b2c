"""Laws with a location or with parts, and fixed amounts, in studies and tables."""

import tomllib

import pandas as pd
import pytest

import overhaul as oh
from overhaul.cli import main
from overhaul.studies._study import load_study
from truth import close

EARLY, WEAR = oh.Weibull(0.8, 3000), oh.Weibull(4, 600)
WEAR_TEXT = '{ family = "weibull", shape = 4, scale = 600 }'
PARTS = f'laws = [{{ family = "weibull", shape = 0.8, scale = 3000 }}, {WEAR_TEXT}]'
AGE = {"model": "AgeReplacement", "preventive_cost": 1, "failure_cost": 10}
WRITTEN = [
    ('{ family = "weibull", shape = 4, scale = 600, location = 30 }', oh.Weibull(4, 600, 30), 0.004548636055246539),
    ('{ family = "loglogistic", shape = 4, scale = 600 }', oh.Loglogistic(4, 600), 0.005056036372812958),
    (f'{{ family = "competing", {PARTS} }}', oh.Competing([EARLY, WEAR]), 0.01022110593976635),
    (
        f'{{ family = "Mixture", {PARTS}, weights = [0.2, 0.8] }}',
        oh.Mixture([EARLY, WEAR], [0.2, 0.8]),
        0.005792569968558124,
    ),
]


def study(life):
    return AGE | tomllib.loads(f"life = {life}")


@pytest.mark.parametrize(("text", "law", "cost"), WRITTEN)
def test_a_law_is_written_as_it_is_made(text, law, cost):
    """The costs are from quadrature and a search in high precision."""
    assert load_study(study(text)).build().life == load_study(AGE | {"life": law}).build().life == law
    assert load_study(study(text)).build().optimize().value == close(cost)


def test_the_report_spells_out_the_parts(tmp_path, capsys):
    path = tmp_path / "study.toml"
    life = f'{{ family = "remaining", age = 50, law = {WRITTEN[3][0]} }}'
    path.write_text(
        f'model = "AgeReplacement"\npreventive_cost = 1\nfailure_cost = 10\nlife = {life}\n', encoding="utf-8"
    )
    assert main(["solve", str(path), "--plot", str(tmp_path / "cost.png")]) == 0
    assert (
        "remaining, law (mixture, laws (weibull, shape 0.8, scale 3,000) and (weibull, shape 4, scale 600), "
        "weights 0.2 and 0.8), age 50"
    ) in " ".join(capsys.readouterr().out.split())


def test_a_table_sets_a_location_an_age_and_a_fixed_amount():
    costs = {"preventive_cost": 1, "failure_cost": 10}
    found = oh.optimize_table(study(WEAR_TEXT), pd.DataFrame({"life.location": [30, None, -1]}))
    assert found.value[:2].tolist() == close([WRITTEN[0][2], oh.AgeReplacement(life=WEAR, **costs).optimize().value])
    assert "life.location must be finite and not negative" in found.message[2]
    aged = study(f'{{ family = "remaining", law = {WEAR_TEXT} }}')
    found = oh.optimize_table(aged, pd.DataFrame({"life.age": [10, 200]}))
    assert found.value.tolist() == oh.AgeReplacement(life=WEAR.remaining([10, 200]), **costs).optimize().value.tolist()
    given = {"shock_rate": 1, "initial_state": 9, "visit_cost": 1, "repair_unit_cost": 1, "degraded_cost_rate": 3}
    found = oh.optimize_table({"model": "ShockInspection", "damage": WEAR, **given}, pd.DataFrame({"damage": [2]}))
    assert found.value[0] == oh.ShockInspection(damage=2, **given).optimize().value


@pytest.mark.parametrize("title", ["Location", "Site location", "line_location", "Life location", "Age", "Life age"])
def test_a_site_or_an_age_in_a_register_passes_through(title):
    found = oh.optimize_table(study(WEAR_TEXT), pd.DataFrame({title: ["North"], "failure_cost": [10]}))
    assert (found[title][0], found.status[0]) == ("North", "optimal")


@pytest.mark.parametrize(
    ("life", "message"),
    [
        (f'{{ family = "mixture", {PARTS}, weights = [0.2, 0.7] }}', "life: the sum of weights must be 1"),
        (f'{{ family = "mixture", {PARTS}, weights = 0.2 }}', "life.weights must be a list"),
        (f'{{ family = "competing", {PARTS}, weights = [0.2, 0.8] }}', "unknown key in life: 'weights'"),
        (f"{{ {PARTS} }}", "life.family is missing"),
        ('{ family = "competing", laws = [] }', "life.laws must list at least one law"),
        ('{ family = "competing", laws = [3] }', r"life.laws\[0\] must be one law"),
        ('{ family = "competing", laws = [{ family = "gamma", shape = 2 }] }', r"life.laws\[0\].scale is missing"),
        ('{ family = "mixture" }', "life.laws is missing: the mixture family takes laws"),
        (
            '{ family = "weibull", shape = 2, scale = 1, location = -1 }',
            "life.location must be finite and not negative",
        ),
        ('{ family = "gamma", shape = 2, scale = 1, location = 1 }', "unknown key in life: 'location'"),
        ('{ family = "competing", laws = [' * 40 + WEAR_TEXT + "] }" * 40, "life may be nested 8 deep"),
    ],
)
def test_bad_laws_are_named(life, message):
    with pytest.raises(ValueError, match=message):
        load_study(study(life)).build()
