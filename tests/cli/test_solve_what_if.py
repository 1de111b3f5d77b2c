"""What `overhaul solve` says of inputs and policies that are a tenth off."""

import json
from pathlib import Path

import pytest

from overhaul.cli import main
from truth import close

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.toml"))
# The cost rate is 1 / T + 4 T / scale², which is least at T = 500.
MINIMAL = 'model = "MinimalRepair"\npreventive_cost = 1\nrepair_cost = 4\n'
WEARING = MINIMAL + 'life = { family = "weibull", shape = 2, scale = 1000 }\n'
REPAIRS = (
    'model = "ImperfectRepair"\nlife = { family = "exponential", rate = 0.1 }\nrepair_time = 1\nlife_ratio = 0.5\n'
)


@pytest.fixture
def solved(tmp_path, capsys):
    def solve(study):
        """The lines of the report from the first about a change, and the JSON."""
        if isinstance(study, str):
            (tmp_path / "study.toml").write_text(study, encoding="utf-8")
            study = tmp_path / "study.toml"
        assert main(["solve", str(study)]) == 0
        report = capsys.readouterr().out.partition("\nStatus")[0]
        assert main(["solve", str(study), "--json"]) == 0
        lines = "".join(report.partition("What matters")[1:]).splitlines()
        return [" ".join(line.split()) for line in lines], json.loads(capsys.readouterr().out)

    return solve


def by_name(found, part):
    return {row["name"]: row for row in found["what_if"][part]}


def test_against_a_closed_form(solved):
    lines, found = solved(WEARING)
    inputs = by_name(found, "inputs")
    assert list(inputs)[:2] == ["life.scale", "life.shape"]
    assert inputs["life.scale"]["less"] == close({"at": 900, "value": 1 / 500 + 2000 / 900**2})
    assert inputs["repair_cost"]["more"] == close({"at": 4.4, "value": 0.0042})
    assert by_name(found, "policy")["interval"]["more"] == close({"at": 550, "value": 1 / 550 + 0.0022})
    assert lines[2] == "life.scale +11.7% -8.7%"
    assert lines[-1] == "Off the best interval 450.0 costs 0.56% more, and 550.0 costs 0.45% more"


@pytest.mark.parametrize("study", EXAMPLES, ids=lambda path: path.stem)
def test_no_neighbour_of_an_example_is_better(solved, study):
    lines, found = solved(study)
    sign = -1 if found["model"] == "ImperfectRepair" else 1
    trials = [row[side] for row in found["what_if"]["policy"] for side in ("less", "more") if row[side]]
    assert all(sign * trial["value"] > sign * found["value"] for trial in trials)
    assert bool(trials) == ("strategies" not in found) and 4 <= len(lines) <= 9


@pytest.mark.parametrize(
    ("more", "sides"),
    [("[bounds]\ninterval = [0, 400]", [True, False]), ("[bounds]\ninterval = [480, 600]", [False, True])],
)
def test_bounds_are_kept(solved, more, sides):
    row = by_name(solved(WEARING + more)[1], "policy")["interval"]
    assert [row[side] is not None for side in ("less", "more")] == sides


@pytest.mark.parametrize(
    "study", [WEARING + "[policy]\ninterval = 300", MINIMAL + 'life = { family = "exponential", rate = 1 }']
)
def test_a_policy_that_is_held_or_never_is_not_moved(solved, study):
    lines, found = solved(study)
    assert found["what_if"]["policy"] == [] and "repair_cost" in by_name(found, "inputs")
    assert not any("Off the best" in line for line in lines)


@pytest.mark.parametrize("study", [WEARING + "[policy]\ninterval = inf", WEARING.replace("cost = 1", "cost = 0")])
def test_a_cost_that_stays_infinite_or_zero_has_nothing(solved, study):
    lines, found = solved(study)
    assert lines == [] and found["what_if"] == {"inputs": [], "policy": []}


def test_a_change_without_limit_and_one_out_of_range(solved):
    lines, found = solved(WEARING.replace("Minimal", "Partial") + "repair_effect = 1\n[policy]\ninterval = inf")
    assert lines[2] == "repair_effect infinitely more n/a"
    assert by_name(found, "inputs")["repair_effect"]["less"] == {"at": 0.9, "value": None}


def test_a_count_moves_by_one_and_a_loss_by_amounts(solved):
    """With no repair the profit rate is -20 / 10, and with one it is -(20 + 44) / 16."""
    lines, found = solved(REPAIRS + "replacement_cost = 20\nrepair_cost_rate = 44")
    assert found["repairs"] == 0 and lines[-1] == "Off the best repairs 1 earns 2.000 less"
    assert "replacement_cost +0.2000 -0.2000" in lines


def test_a_cycle_without_end_leaves_no_rounding(solved):
    assert list(by_name(solved(REPAIRS + "replacement_cost = 20")[1], "inputs")) == ["repair_ratio"]


def test_a_lognormal_law_is_the_same_in_any_unit(solved):
    life = 'life = {{ family = "lognormal", mu = {}, sigma = 0.2 }}'
    study = 'model = "AgeReplacement"\npreventive_cost = 1\nfailure_cost = 4\n'
    tables = [solved(study + life.format(mu))[0][:-1] for mu in (0, 20)]
    assert tables[0] == tables[1] and tables[0][2].startswith("life.median +")


def test_a_mixture_moves_by_its_lesser_weights(solved):
    laws = '[{ family = "exponential", rate = 1 }, { family = "weibull", shape = 3, scale = 9 }]'
    _, found = solved(
        MINIMAL + f'life = {{ family = "mixture", laws = {laws}, weights = [0.1, 0.9] }}\n[policy]\ninterval = 5'
    )
    assert [name for name in by_name(found, "inputs") if "weights" in name] == ["life.weights[0]"]


def test_long_lists_are_left_out_and_the_report_says_so(solved):
    lives = ", ".join(f'{{ family = "exponential", rate = {stage} }}' for stage in range(1, 200))
    lines, found = solved(
        f'model = "ImperfectRepair"\nlife = [{lives}]\nrepair_time = 0.1\nrevenue_rate = 9\nreplacement_cost = 5'
    )
    assert "too many to try" in " ".join(lines) and "revenue_rate" in by_name(found, "inputs")
    assert not any("[" in name for name in by_name(found, "inputs"))
