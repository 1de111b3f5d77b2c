"""`plan` and `fit` on simulated repair logs."""

import csv
import dataclasses
import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import overhaul as oh
from overhaul.cli import main
from simulated_logs import simulate, text

COSTS = ["--preventive-cost", "10", "--failure-cost", "2"]
REPAIRS = ["--kind", "repairs"]
OVERHAULED = {"units": 30, "overhaul": 0.7, "every": 1200, "until": 5000}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The report, or the message of a command that fails."""
    monkeypatch.chdir(tmp_path)

    def run(rows, *flags, command="plan", code=0):
        Path("log.csv").write_text(rows.replace("|", "\n") if isinstance(rows, str) else text(rows), encoding="utf-8")
        assert main([command, "log.csv", *COSTS * (command == "plan"), *flags]) == code
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in flags and code < 2 else " ".join((out or err).split())

    return run


def kinds(result):
    return [caution["kind"] for caution in result["cautions"]]


def test_minimal_repairs_give_the_closed_form(run):
    rows = simulate(1)
    (result,) = run(rows, *REPAIRS, "--json")
    failures, ends = (np.array([age for _, age, event in rows if event == x]) for x in ("failure", "end"))

    def scale(shape):
        return ((ends**shape).sum() / len(failures)) ** (1 / shape)

    def loss(shape):
        return -np.log(shape / scale(shape) * (failures / scale(shape)) ** (shape - 1)).sum()

    shape = minimize_scalar(loss, bounds=(1, 5), options={"xatol": 1e-9}).x
    best = scale(shape) * (10 / (2 * (shape - 1))) ** (1 / shape)
    assert (result["model"], result["status"], result["baseline"], kinds(result)) == (
        "MinimalRepair",
        "optimal",
        None,
        [],
    )
    assert result["parameters"] == pytest.approx({"shape": shape, "scale": scale(shape)}, rel=1e-5)
    assert result["policy"] == pytest.approx({"interval": best}, rel=1e-5)
    assert result["cost_rate"] == pytest.approx(10 * shape / (shape - 1) / best, rel=1e-5)
    assert result["breakdown"]["failures"] == pytest.approx(5 / (shape - 1), rel=1e-5)
    low, high = result["policy_interval"]
    assert low < 1000 * (10 / 3) ** 0.4 < high < 1.3 * low
    assert result["compared_with"]["interval"] == ends.max()


def test_repairs_that_take_back_age(run):
    rows = simulate(2, units=40, shape=3, repair=0.6, until=5000)
    (result,) = run(rows, *REPAIRS, "--json")
    fit = oh.fit_repairs(*zip(*rows, strict=True), repair_effect=None)
    assert result["model"] == "PartialRepair" and result["parameters"] == pytest.approx(fit.parameters, rel=1e-6)
    truth = oh.PartialRepair(life=oh.Weibull(3, 1000), preventive_cost=10, repair_cost=2, repair_effect=0.6)
    assert truth.cost_rate(result["policy"]["interval"]) < 1.01 * truth.optimize().value
    for effect in fit.interval("repair_effect", 0.94):  # the best fits with these are among those that the log allows
        life = oh.fit_repairs(*zip(*rows, strict=True), repair_effect=effect).life
        best = dataclasses.replace(truth, life=life, repair_effect=effect).optimize()
        assert result["policy_interval"][0] < best.policy["interval"] < result["policy_interval"][1]
    assert f"takes back {fit.repair_effect:.0%} (95% interval" in run(rows, *REPAIRS)
    assert run(rows, *REPAIRS, "--fixed", "repair_effect=0", "--json")[0]["model"] == "MinimalRepair"


def test_overhauls_are_planned_from_the_fit_that_has_minimal_repairs(run):
    rows = simulate(3, repair=0.5, **OVERHAULED)
    (result,) = run(rows, *REPAIRS, "--overhaul-cost", "1.5", "--json")
    fit = oh.fit_repairs(*zip(*rows, strict=True), repair_effect=0, overhaul_effect=None)
    assert result["model"] == "PeriodicOverhaul" and result["parameters"] == pytest.approx(fit.parameters, rel=1e-6)
    assert "effect_left_out" in kinds(result) and result["repairs_take_back_interval"][0] > 0
    assert "give --overhaul-cost" in run(rows, *REPAIRS)


def test_the_saving_is_against_regular_practice(run):
    rows = simulate(4, replaced=3600, **OVERHAULED | {"until": 9000, "every": 1300})
    (result,) = run(rows, *REPAIRS, "--overhaul-cost", "1.5", "--replaced-values", "replacement", "--json")
    costs = {"repair_cost": 2, "overhaul_cost": 1.5, "replacement_cost": 10}
    truth = oh.PeriodicOverhaul(life=oh.Weibull(2.5, 1000), overhaul_effect=0.7, **costs)
    assert truth.cost_rate(**result["policy"]) < 1.02 * truth.optimize().value
    assert result["compared_with"].pop("kind") == "practice"
    assert result["compared_with"] == pytest.approx(
        {"interval": 1200, "overhauls": 2, "cost_rate": truth.cost_rate(1200, 2)}, rel=0.1
    )


@pytest.mark.parametrize(("shape", "trend"), [(1, "none"), (0.6, "falling")])
@pytest.mark.parametrize("flags", [[], ["--overhaul-cost", "0.01", "--fixed", "overhaul_effect=1"]])
def test_a_log_with_no_wear_gets_no_planned_work(run, shape, trend, flags):
    rows = simulate(6, shape=shape, scale=400)
    (result,) = run(rows, *REPAIRS, *flags, "--json")
    rate = result["failures"] / sum(age for _, age, event in rows if event == "end")
    assert (result["status"], result["policy"]["interval"], result["trend"]) == ("never", None, trend)
    assert result["cost_rate"] == result["baseline"] == pytest.approx(2 * rate)
    assert "no_trend" in kinds(result) and "no planned overhaul" in result["advice"]


def test_an_optimum_far_past_the_log_is_not_to_be_acted_on(run):
    (result,) = run(simulate(1), *REPAIRS, "--preventive-cost", "1e4", "--json")
    assert kinds(result) == ["beyond_records"] and result["advice"].startswith("Do not act")


def test_the_plan_does_not_depend_on_the_units(run):
    rows = simulate(2, shape=3, repair=0.6, until=5000)
    (plain,) = run(rows, *REPAIRS, "--json")
    costs = ["--preventive-cost", "1e10", "--failure-cost", "2e9"]
    (scaled,) = run([(unit, age * 1e-6, event) for unit, age, event in rows], *REPAIRS, *costs, "--json")
    assert scaled["cost_rate"] == pytest.approx(plain["cost_rate"] * 1e15, rel=1e-6)
    assert scaled["policy_interval"] == pytest.approx(np.multiply(plain["policy_interval"], 1e-6), rel=1e-3)


LOG = text(simulate(1, units=5))


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (LOG, []),
        (LOG.replace("failure", "replacement"), []),
        (LOG.replace("failure", "replacement"), ["--failed-values", "replacement"]),
        (LOG.replace("failure", "-1").replace("end", "0").replace("Machine,Hours,Event", "System no,Time,Type"), []),
        (LOG.replace("failure", "Z 7"), REPAIRS),
        (LOG.replace("Machine", "Kiln").replace("Hours", "Zyx"), [*REPAIRS, "--time-column", "Zyx"]),
        (LOG.replace("Hours", "Zyx"), REPAIRS),
        (LOG, ["--unit-column", "Machine"]),
        (LOG, [*REPAIRS, "--overhaul-cost", "3"]),
    ],
)
def test_the_command_in_a_refusal_reads_the_file(run, capsys, content, flags):
    program, *arguments = shlex.split(run(content, *flags, code=2).rpartition("run: ")[2])
    assert program == "overhaul" and main([*arguments, "--json"]) == 0
    (result,) = json.loads(capsys.readouterr().out)
    assert (result["units"], result["failures"]) == (5, LOG.count("failure"))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([*REPAIRS, "--discount-rate", "5%/year"], "--discount-rate does not apply"),
        ([*REPAIRS, "--covariate", "Machine"], "--covariate does not apply"),
        ([*REPAIRS, "--censored-column", "Event"], "--censored-column does not apply"),
        ([*REPAIRS, "--family", "weibull3"], "does not apply to a log"),
        ([*REPAIRS, "--fixed", "shape=2"], "no effect 'shape'"),
        ([*REPAIRS, "--as-of", "2024-12-31"], "leave out --as-of"),
        ([*REPAIRS, "--overhaul-cost", "3"], "too thin to estimate overhaul_effect"),
        ([*REPAIRS, "--overhaul-cost", "3", "--fixed", "repair_effect=0.5"], "leave out --fixed"),
        ([*REPAIRS, "--overhaul-cost", "€3", "--failure-cost", "$2"], "give both in one"),
        (["--kind", "lives", "--overhaul-cost", "3"], "--overhaul-cost does not apply"),
    ],
)
def test_no_flag_is_ignored(run, flags, words):
    assert words in run(LOG, *flags, code=2)


def test_an_error_of_the_fit_names_the_unit_and_the_line(run):
    message = run("Unit,Hours|A,100|A,300|B,200|B,200|B,500", *REPAIRS, "--fixed", "repair_effect=1", code=2)
    assert "unit 'B', line 5" in message


def test_groups_a_sheet_and_a_picture(run):
    rows = [(site, *row) for seed, site in enumerate("NS") for row in simulate(seed, units=6)] + [
        ("W", "U1", 90, "end")
    ]
    flags = ["--by", "Site", "--output", "plan.csv", "--plot", "plan.svg"]
    assert "no failures" in run(text(rows, "Site,Machine,Hours,Event"), *REPAIRS, *flags, code=1)
    found = list(csv.DictReader(Path("plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["group"], row["status"]) for row in found] == [("N", "optimal"), ("S", "optimal"), ("W", "invalid")]
    assert float(found[0]["interval"]) == pytest.approx(
        run(simulate(0, units=6), *REPAIRS, "--json")[0]["policy"]["interval"]
    )
    assert Path("plan.svg").read_text(encoding="utf-8").count('id="axes_') == 4


def test_fit_reports_the_process(run):
    rows = simulate(3, repair=0.5, **OVERHAULED)
    (result,) = run(rows, *REPAIRS, "--confidence", "99%", "--json", command="fit")
    for name, truth in {"shape": 2.5, "scale": 1000, "repair_effect": 0.5, "overhaul_effect": 0.7}.items():
        assert result["intervals"][name][0] < truth < result["intervals"][name][1]
    assert "An overhaul It takes back" in run(rows, *REPAIRS, command="fit")


def test_a_misfit_from_missing_ends_is_put_down_to_them(run):
    """At a constant rate, records that are cut back to their last failures seem to fail faster at the oldest ages."""
    rng = np.random.default_rng(1)
    rows = [
        (f"U{x}", float(age), "failure") for x in range(150) for age in np.sort(rng.uniform(0, 3000, rng.poisson(3)))
    ]
    (result,) = run(rows, *REPAIRS, "--json")
    assert kinds(result)[0] == "no_ends" and "poor_fit" not in kinds(result)
    assert "too many failures come at the very end" in result["cautions"][0]["text"]


def test_a_log_of_ages_that_was_begun_late_does_not_invent_wear_in_silence(run):
    rng = np.random.default_rng(2)
    rows = [(f"U{x}", float(age), "failure") for x in range(12) for age in np.sort(rng.uniform(1200, 3200, 10))]
    rows += [(f"U{x}", 3200, "end") for x in range(12)]
    (result,) = run(rows, *REPAIRS, "--json")
    assert "late_start" in kinds(result) and "Do not act" in result["advice"]
    (result,) = run([(f"U{x}", 1200, "start") for x in range(12)] + rows, *REPAIRS, "--json")
    assert (result["status"], kinds(result)) == ("never", ["no_trend"])


def test_failures_counted_by_period_draw_their_own_caution(run):
    rng = np.random.default_rng(3)
    rows = [f"U{x},{250 * i},{rng.poisson(i / 4)}" for x in range(12) for i in range(1, 13)]
    (result,) = run("|".join(["Unit,Hours,Failures", *rows]), *REPAIRS, "--json")
    assert "coarse_ages" in kinds(result) and "no_ends" not in kinds(result)
