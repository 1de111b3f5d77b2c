"""`plan` and `fit` on simulated wear readings."""

import csv
import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import overhaul as oh
from overhaul.cli import main
from simulated_readings import simulate, text

COSTS = ["--preventive-cost", "10", "--failure-cost", "100"]
READINGS = ["--kind", "readings"]
PLAN = [*READINGS, "--failure-level", "10", "--visit-cost", "0.3"]
ROWS = simulate(1)
CURVED = simulate(2, rate=0.003, size=0.02, growth=0.3)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The report, or the message of a command that fails."""
    monkeypatch.chdir(tmp_path)

    def run(rows, *flags, command="plan", code=0):
        Path("wear.csv").write_text(rows.replace("|", "\n") if isinstance(rows, str) else text(rows), encoding="utf-8")
        assert main([command, "wear.csv", *COSTS * (command == "plan"), *flags]) == code
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in flags and code < 2 else " ".join((out or err).split())

    return run


def kinds(result):
    return [caution["kind"] for caution in result["cautions"]]


def follow(message, *more):
    return main([*shlex.split(message.partition("run: overhaul")[2]), *more])


@pytest.mark.parametrize("down", [None, 0.5])
def test_the_plan_is_the_models_at_the_most_likely_wear(run, down):
    (result,) = run(ROWS, *PLAN, *["--down-cost-rate", "12/day"] * bool(down), "--json")
    shape, _, scale = stats.gamma.fit(np.diff(np.reshape([row[2] for row in ROWS], (12, 11))).ravel(), floc=0)
    wear = {"mean_rate": shape * scale / 100, "variance_rate": shape * scale**2 / 100}
    hidden = {"failure": "hidden", "down_cost_rate": down} if down else {}
    best = oh.MeasuredWear(
        wear=oh.GammaWear(**wear), failure_level=10, visit_cost=0.3, preventive_cost=10, failure_cost=100, **hidden
    ).optimize()
    assert (result["model"], result["units"], result["status"], result["cautions"]) == (
        "MeasuredWear",
        12,
        "optimal",
        [],
    )
    assert result["parameters"] == pytest.approx(wear, rel=1e-5)
    assert result["policy"] == pytest.approx(best.policy, rel=1e-3)
    assert (result["cost_rate"], result["baseline"]) == pytest.approx((best.value, best.baseline), rel=1e-5)
    levels = [unit["level"] for unit in result["fleet"]]
    assert levels == sorted((row[2] for row in ROWS[10::11]), reverse=True)
    assert [unit["past_limit"] for unit in result["fleet"]] == [level >= result["limit"] for level in levels]
    last = result["fleet"][-1]
    chances = stats.gamma.sf(
        10 - last["level"], shape / 100 * np.array([last["remaining_life"], *last["remaining_life_range"]]), scale=scale
    )
    assert chances == pytest.approx([0.5, 0.05, 0.95], rel=1e-4)


@pytest.mark.parametrize("process", ["gamma", "shocks", "state"])
def test_falling_levels_and_other_units_give_the_same_plan(run, process):
    flags = [*PLAN, "--process", process, "--json"]
    (rising,) = run(ROWS, *flags)
    (falling,) = run(text(ROWS[::-1], 25, -1, hours=1e-6), *flags, "--failure-level", "15")
    assert (falling["direction"], falling["new_level"]) == ("falling", 25)
    assert falling["limit"] == pytest.approx(25 - rising["limit"], rel=1e-3)
    assert falling["cost_rate"] == pytest.approx(1e6 * rising["cost_rate"], rel=1e-5)
    for one, other in zip(rising["fleet"], falling["fleet"], strict=True):
        assert (other["unit"], other["past_limit"]) == (one["unit"], one["past_limit"])
        assert other["remaining_life"] == pytest.approx(1e-6 * one["remaining_life"], rel=1e-4)
    report = run(text(ROWS, 25, -1), *flags[:-1], "--failure-level", "15")
    assert f"replace it if it reads {falling['limit']:.2f} or below" in report


def test_a_state_with_evident_failures_has_the_closed_form(run):
    """A unit takes u to reach the limit and v more to fail. The next visit comes an exponential time after u."""
    (result,) = run(CURVED, *PLAN, "--process", "state", "--json")
    grid = np.linspace(0, 10, 20_001)
    slowness = 1 / np.interp(grid, *(list(result[key].values())[::-1] for key in ("at", "parameters")))
    ages = np.append(0, np.cumsum((slowness[1:] + slowness[:-1]) / 2 * np.diff(grid)))

    def cost(interval, limit):
        u = np.interp(limit, grid, ages)
        failed = np.exp(-(ages[-1] - u) / interval)
        cycle = u + interval * (1 - failed)
        return (0.3 * cycle / interval + 10 * (1 - failed) + 100 * failed) / cycle

    best = optimize.minimize(lambda x: np.log(cost(np.exp(x[0]), x[1])), [4, 4], method="Nelder-Mead", tol=1e-10)
    assert (result["model"], result["failure"]) == ("StateDependentWear", "evident")
    assert result["cost_rate"] == pytest.approx(np.exp(best.fun), rel=1e-6)
    assert (result["policy"]["interval"], result["limit"]) == pytest.approx((np.exp(best.x[0]), best.x[1]), rel=1e-3)
    assert result["baseline"] == pytest.approx(100 / ages[-1], rel=1e-6)


@pytest.mark.parametrize("process", ["gamma", "state"])
def test_no_plan_leaves_units_down_without_a_word(run, process):
    flags = [*PLAN, "--process", process, "--json"]
    (result,) = run(ROWS, *flags, "--down-cost-rate", "0.001")
    assert (result["status"], kinds(result)[-1]) == ("never", "left_down")
    assert result["advice"].startswith("Do not act on this yet: it leaves failed units down for ever")
    (result,) = run(ROWS, *flags, "--visit-cost", "200")
    assert result["advice"].startswith("Make no visits, and replace each unit when it fails")
    assert result["cost_rate"] == result["baseline"] > 0


def test_curving_paths_get_the_command_that_fits_them(run):
    (result,) = run(CURVED, *PLAN, "--json")
    assert result["advice"].startswith("Do not act on this yet: wear speeds up")
    assert follow(result["cautions"][0]["text"], "--output", "state.json") == 0
    (result,) = json.loads(Path("state.json").read_text("utf-8"))
    assert result["process"] == "state"
    assert not {"curving", "no_curve"} & set(kinds(result))


def test_a_plan_that_the_file_contradicts_gives_way_to_a_safer_one(run):
    rows = simulate(3, units=30, readings=17, size=0.02, spread=0.3)
    (result,) = run(rows, *PLAN, "--visit-cost", "2", "--json")
    assert kinds(result) == ["units_differ", "more_failures"]
    assert result["limit"] is None
    paths = np.reshape([row[2] for row in rows], (30, 17))
    failures = sum(np.interp(result["policy"]["interval"], 100 * np.arange(17), path) > 10 for path in paths)
    assert f"would have let {failures} of the 30 units in the file fail. Since units differ" in result["advice"]
    assert result["compared_with"]["safer.interval"] < result["policy"]["interval"]


@pytest.mark.parametrize(
    ("rows", "flags", "kind"),
    [
        (ROWS, ["--failure-level", "60"], "beyond_records"),
        (ROWS, ["--failure-level", "1"], "levels_unsure"),
        (ROWS, ["--new-level", "4"], "levels_unsure"),
        ([(name, age, x + 0.5 * int(name[1:])) for name, age, x in ROWS], [], "levels_unsure"),
        (ROWS, ["--process", "state"], "no_curve"),
        (ROWS[:4], [], "few_readings"),
        ([(name, age, 2.5 * round(x / 2.5)) for name, age, x in ROWS], ["--visit-cost", "0.02"], "coarse_gauge"),
    ],
)
def test_cautions(run, rows, flags, kind):
    assert kind in kinds(run(rows, *PLAN, *flags, "--json")[0])


def test_the_report_says_what_was_done_about_the_gauge_and_stays_short(run):
    rows = [(name, age, round(x)) for name, age, x in simulate(4, units=40, readings=6)]
    report = run(rows, *PLAN)
    assert "That is put down to the gauge" in report
    assert "--json lists 30 more units" in report


def test_young_units_are_traced_back_to_new(run):
    rows = [row for row in ROWS if row[1]]
    (result,) = run(rows, *PLAN, "--json")
    assert [result] == run(rows, *PLAN, "--new-level", "0", "--json") and not kinds(result)
    (result,) = run(text(rows, new=25, sign=-1), *PLAN, "--failure-level", "15", "--json")
    assert result["new_level"] == pytest.approx(25, abs=0.35)  # two standard errors of the wear by the first visit
    assert kinds(result) == ["levels_unsure"]


@pytest.mark.parametrize(("new", "cautions"), [(0, []), (2, ["levels_unsure"])])
def test_dated_units_that_begin_alike_pass_for_new(run, new, cautions):
    rows = [f"{name},{np.datetime64('2020-01-01') + np.timedelta64(int(age), 'D')},{new + x}" for name, age, x in ROWS]
    (result,) = run("|".join(["Pipe,Date,Wear", *rows]), *PLAN, "--failure-level", str(new + 10), "--json")
    assert (result["new_level"], kinds(result)) == (new, cautions)
    assert result["policy"] == pytest.approx(run(ROWS, *PLAN, "--json")[0]["policy"], rel=1e-5)
    later = [line for line, row in zip(rows, ROWS, strict=True) if row[1] > 200]
    assert "give the level of a new unit" in run("|".join(["Pipe,Date,Wear", *later]), *PLAN, code=2)


def test_the_level_of_a_new_unit_is_not_guessed_from_old_ones(run):
    message = run(text([row for row in ROWS if row[1] > 400], new=5), *PLAN, "--failure-level", "15", code=2)
    assert "no reading is known to be of a new unit" in message
    assert follow(message) == 0


def test_a_rate_by_state_needs_readings_near_failure(run):
    top = max(x for _, _, x in ROWS)
    for share, is_given in ((0.8, True), (0.95, False)):
        (result,) = run(ROWS, *PLAN, "--process", "state", "--failure-level", str(top / share), "--json")
        assert ("beyond_records" in kinds(result)) == is_given


def test_a_last_reading_that_is_a_code_stops_the_advice(run):
    (result,) = run([*ROWS, ("P3", 1100, 999)], *PLAN, "--json")
    assert "Do not act" in result["advice"] and "one step is more than all the other wear" in result["advice"]


def test_wear_that_is_too_even_is_refused_in_plain_words(run):
    assert "fails at an age of about 1,250" in run(simulate(1, size=1e-7), *PLAN, code=2)
    message = run(simulate(1, size=1e-5), *PLAN, "--process", "shocks", code=2)
    assert "too even for shocks" in message and follow(message) == 0


def test_without_a_kind_a_dated_column_for_each_unit_gets_a_hint(run, capsys):
    rows = [f"{2010 + i}-03-15,{ROWS[i][2]},{ROWS[11 + i][2]}" for i in range(11)]
    assert follow(run("|".join(["Date,North,South", *rows]), command="fit", code=2)) == 0
    assert "2 units, 22 readings" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([*PLAN, "--failure-level", "-1"], "--failure-level -1 is on the wrong side: the levels rise from about 0"),
        ([*PLAN, "--new-level", "11"], "--failure-level 10 is on the wrong side: the levels rise from --new-level 11"),
        (READINGS, "needs --failure-level (the reading at which a unit fails) and --visit-cost"),
        ([*PLAN, "--family", "weibull"], "--family does not apply to --kind readings"),
        ([*PLAN, "--discount-rate", "5%/year"], "--discount-rate does not apply to --kind readings"),
        ([*PLAN, "--as-of", "2020-01-01"], "--as-of does not apply to --kind readings"),
        ([*PLAN, "--overhaul-cost", "3"], "--overhaul-cost does not apply to --kind readings"),
        (["--kind", "repairs", "--process", "gamma"], "--process does not apply to --kind repairs"),
        (["--kind", "lives", "--visit-cost", "1"], "--visit-cost does not apply to --kind lives"),
        ([*PLAN, "--down-cost-rate", "5/mile"], "must be an amount such as 500 or 500/day"),
    ],
)
def test_refusals(run, flags, message):
    assert message in run(ROWS, *flags, code=2)


@pytest.mark.parametrize("flags", [[], ["--unit-column", "Pipe"], ["--level-column", "Wear"]])
def test_without_a_kind_the_hint_reads_the_file(run, capsys, flags):
    assert follow(run(ROWS, *flags, command="fit", code=2)) == 0
    assert "Gamma wear" in capsys.readouterr().out
    message = run(ROWS, *flags, code=2)
    assert "add --failure-level" in message
    assert follow(message, *PLAN[2:]) == 0


def test_readings_are_not_taken_for_a_log_in_silence(run):
    (result,) = run([row for row in ROWS if row[1]], "--kind", "repairs", "--json", command="fit")
    assert "not_failures" in kinds(result)


def test_groups_files_and_pictures(run):
    lines = text(ROWS).splitlines()
    sites = [f"{line},{'North' if line < 'P5' else 'South'}" for line in lines[1:]]
    table = "|".join([lines[0] + ",Site", *sites, "Q,0,0,East"])
    message = run(table, *PLAN, "--by", "Site", "--output", "plan.csv", "--plot", "plan.svg", code=1)
    assert "group 'East': unit 'Q' has one reading" in message
    with open("plan.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["group"], row["status"]) for row in rows] == [
        ("North", "optimal"),
        ("South", "optimal"),
        ("East", "invalid"),
    ]
    assert f"limit {float(rows[0]['limit']):.3f}" in Path("plan.svg").read_text("utf-8")


def test_a_state_is_drawn_in_the_files_levels(run, monkeypatch):
    from matplotlib.figure import Figure

    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    (result,) = run(text(CURVED, 3), *PLAN, "--failure-level", "13", "--process", "state", "--plot", "a.png", "--json")
    paths, _, failure, limit = (np.asarray(line.get_ydata()) for line in figures[0].axes[0].lines)
    assert np.sort(paths[np.isfinite(paths)]) == pytest.approx(sorted(3 + row[2] for row in CURVED))
    assert (failure[0], limit[0]) == pytest.approx((13, result["limit"]))
