"""`overhaul forecast`, on simulated records."""

import csv
import json
import math
import sys
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

import overhaul as oh
from overhaul.cli import main

COSTS = ["--preventive-cost", "3", "--failure-cost", "11"]
AHEAD = ["--horizon", "6", "--period", "2"]
RNG = np.random.default_rng(5)
LIFE, WATCHED = 20 * RNG.weibull(3, 80), RNG.uniform(1, 30, 80)
AGES, FAILED = np.minimum(LIFE, WATCHED).round(2), LIFE < WATCHED
ROWS = [f"T{i},{age},{'failed' if f else 'running'}" for i, (age, f) in enumerate(zip(AGES, FAILED, strict=True))]
PAST = [row for row in ROWS if row.endswith("failed")]
HEADER = "Tag,Age (years),Status"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("records.csv", HEADER, *ROWS)


def write(name, *lines):
    Path(name).write_text("\n".join(lines) + "\n", encoding="utf-8")


@pytest.fixture
def run(capsys):
    def run(*more, code=0):
        assert main(["forecast", "records.csv", *COSTS, *AHEAD, *more]) == code, capsys.readouterr().err
        out, err = capsys.readouterr()
        return err if code else json.loads(out) if "--json" in more else " ".join(out.split())

    return run


def ages_of(found):
    return {unit["unit"]: unit["current_age"] for unit in found["units"]}


def test_the_list_has_each_survivor_and_the_cost_of_its_delay(run):
    found = run("--json")
    assert ages_of(found) == {f"T{i}": AGES[i] for i in np.flatnonzero(~FAILED)}
    law, best = stats.weibull_min(found["parameters"]["shape"], scale=found["parameters"]["scale"]), found["age"]
    rate = (3 + 8 * law.cdf(best)) / integrate.quad(law.sf, 0, best)[0]
    for unit in found["units"]:
        age, start = unit["current_age"], max(unit["current_age"], best)
        assert unit["wait"] == pytest.approx(start - age, abs=1e-6)
        delay = 8 * (law.sf(start) - law.sf(start + 2)) - rate * integrate.quad(law.sf, start, start + 2)[0]
        assert unit["delay_cost"] == pytest.approx(delay / law.sf(age), rel=1e-5)
    urgency = [(unit["wait"], -unit["delay_cost"]) for unit in found["units"]]
    assert urgency == sorted(urgency)


@pytest.mark.parametrize("budget", [[], ["--budget", "6"], ["--budget", "0", "9", "3"]])
def test_the_periods_are_the_differences_of_the_forecast_under_the_list(run, budget):
    found = run("--json", "--discount-rate", "0.04", *budget)
    life = oh.Weibull(**found["parameters"])
    model = oh.AgeReplacement(life=life, preventive_cost=3, failure_cost=11, discount_rate=0.04)
    ages, waits = ([unit[key] for unit in found["units"]] for key in ("current_age", "wait"))
    truth = model.forecast([0, 2, 4, 6], ages, wait=waits, total=True)
    assert [(row["start"], row["end"]) for row in found["periods"]] == [(0, 2), (2, 4), (4, 6)]
    for name in "failures", "planned", "cost":
        assert [row[name] for row in found["periods"]] == pytest.approx(np.diff(getattr(truth, name)), abs=1e-7)
        assert found["total"][f"{name}_range"][0] <= found["total"][name] <= found["total"][f"{name}_range"][1]
    for row in found["periods"] if budget else ():
        assert 3 * waits.count(row["start"]) == row["used"] <= row["budget"]
    if budget:
        assert found["schedule"]["timing_cost"] == pytest.approx(model.timing_cost(ages, waits).sum())
        assert 0 < found["schedule"]["cap_cost"] < found["schedule"]["timing_cost"]


def test_a_budget_that_never_binds_costs_nothing_and_one_of_nothing_puts_all_off(run):
    assert run("--json", "--budget", "1e6")["schedule"]["cap_cost"] == pytest.approx(0, abs=1e-9)
    found = run("--json", "--budget", "0")
    assert min(unit["wait"] for unit in found["units"]) == 6
    assert "backlog" in [caution["kind"] for caution in found["cautions"]]
    assert "caps only the planned replacements of the present units" in run("--budget", "0")


def test_the_report_names_the_larger_doubt_and_is_the_same_each_time(run):
    assert "Chance is the larger" in (report := run())
    assert report == run()
    write("register.csv", "Age,Count", "5,700")
    assert "The fit's uncertainty is the larger" in run("--register", "register.csv")


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_the_unit_of_time_does_not_matter(run, factor):
    usual = run("--json")["total"]
    write("records.csv", "Age,Failed", *(f"{age * factor:.12e},{f:d}" for age, f in zip(AGES, FAILED, strict=True)))
    found = run("--json", "--horizon", str(6 * factor), "--period", str(2 * factor))["total"]
    assert found["cost"] == pytest.approx(usual["cost"], rel=1e-6)
    assert found["cost_range"] == pytest.approx(usual["cost_range"], rel=0.05)


@pytest.mark.parametrize("family", ["lognormal", "exponential", "gompertz", "best"])
def test_other_families(run, family):
    total = run("--json", "--family", family)["total"]
    assert total["failures_range"][0] < total["failures"] < total["failures_range"][1]


def test_each_unit_has_the_law_of_its_covariates(run):
    rows = [f"{row},mild" for row in ROWS]
    rows += [
        f"H{i},{age / 2},{'failed' if f else 'running'},harsh"
        for i, (age, f) in enumerate(zip(AGES, FAILED, strict=True))
    ]
    write("records.csv", HEADER + ",Duty", *rows)
    ages = {unit["unit"][0]: unit["best_age"] for unit in run("--json", "--covariate", "Duty")["units"]}
    assert ages["T"] == pytest.approx(2 * ages["H"], rel=1e-5)
    write("register.csv", "Tag,Age,Duty", "A,1,Harsh", "B,1,mild")
    found = run("--json", "--covariate", "Duty", "--register", "register.csv")
    assert [unit["wait"] + 1 for unit in found["units"]] == pytest.approx([ages["H"], ages["T"]])
    write("register.csv", "Tag,Age", "A,1")
    assert "no column for the covariate" in run("--covariate", "Duty", "--register", "register.csv", code=2)
    found = run("--json", "--covariate", "Duty", "--register", "register.csv", "--at", "Duty=harsh")
    assert found["units"][0]["wait"] + 1 == pytest.approx(ages["H"])


def test_suspensions_that_were_removed_are_not_in_service(run):
    words = ["running", "PM", "Scrapped", "suspended", "Replaced", "withdrawn", "not removed", "Removed working"]
    write("records.csv", HEADER, *PAST, *(f"S{i},9,{word}" for i, word in enumerate(words)))
    assert set(ages_of(run("--json", "--failed-values", "failed"))) == {"S0", "S3", "S6"}
    report = run("--failed-values", "failed")
    assert "Left out 5 suspensions" in report
    assert "Every other suspension was taken to be in service" in report


def test_counts_are_units_and_repeated_names_are_told_apart(run):
    write("records.csv", "Age,Status,Count", "4,S,2", "7,S,0", *(row.partition(",")[2] + ",1" for row in PAST))
    assert ages_of(run("--json")) == {"line 2 (1 of 2)": 4, "line 2 (2 of 2)": 4}
    write("records.csv", HEADER, "A,4,S", "A,3,S", *PAST)
    found = run("--json", "--kind", "lives")
    assert ages_of(found) == {"A (line 2)": 4, "A (line 3)": 3}
    assert "repeated_tags" in [caution["kind"] for caution in found["cautions"]]


def dated(*rows):
    new = date(1990, 1, 1)
    past = [f"F{i},{new},{new + timedelta(round(365 * age))},failed" for i, age in enumerate(AGES[FAILED])]
    write("records.csv", "Tag,Installed,Removed,Status", *past, *rows)


def test_dates_in_the_records_give_dates_in_the_list(run):
    dated("A,2020-01-31,,suspended", "B,2001-01-01,2010-01-01,suspended", "C,2000-01-31,,running")
    found = run("--json", "--as-of", "2024-01-31", "--horizon", "3 months", "--period", "month")
    assert ages_of(found) == {"C": 8766, "A": 1461}
    assert [row["start_date"] for row in found["periods"]] == ["2024-01-31", "2024-02-29", "2024-03-31"]
    due = run("--json", "--as-of", "2024-01-31")["units"][1]["date"]
    assert due == str(date(2020, 1, 31) + timedelta(int(found["age"])))
    assert "leave out --start" in run("--as-of", "2024-01-31", "--start", "2025-01-01", code=2)


def test_without_empty_dates_only_those_seen_on_the_last_day_are_in_service(run):
    dated("A,2020-01-31,2024-01-31,suspended", "B,2001-01-01,2010-01-01,suspended")
    found = run("--json")
    assert ages_of(found) == {"A": 1461}
    assert found["periods"][0]["start_date"] == "2024-01-31"


def test_ages_that_agree_with_the_dates_beside_them_give_dates(run):
    def records(running_share):
        days = (365 * AGES).round().astype(int).tolist()
        rows = (
            f"{date(2024, 5, 1) - timedelta(x)},{24 * x * running_share},{f:d}"
            for x, f in zip(days, FAILED, strict=True)
        )
        write("records.csv", "Installed,Age (h),Failed", *rows)
        return run("--json")["periods"][0]

    assert records(1)["start_date"] == "2024-05-01"
    assert "start_date" not in records(0.5)


def test_units_on_a_sheet_of_their_own(capsys):
    book = pytest.importorskip("xlsxwriter").Workbook("records.xlsx")
    book.add_worksheet("Failures").write_column(0, 0, ["Age", *AGES[FAILED]])
    book.add_worksheet("In service").write_column(0, 0, ["Age", 4, 9])
    book.close()
    assert main(["forecast", "records.xlsx", *COSTS, *AHEAD, "--json"]) == 0
    assert ages_of(json.loads(capsys.readouterr().out)) == {
        "sheet 'In service', line 2": 4,
        "sheet 'In service', line 3": 9,
    }


def test_running_hours_give_no_dates(run):
    assert run("--json", "--start", "2025-03-01")["periods"][1]["start_date"] == "2027-03-01"
    write("records.csv", "Tag,Operating hours,Status", *ROWS)
    assert "need not follow the calendar" in run("--start", "2025-03-01", code=2)
    write("register.csv", "Tag,Installed", "A,2020-01-01")
    assert "need not follow the calendar" in run("--register", "register.csv", "--start", "2025-03-01", code=2)
    assert "taken to run all the time" in run("--horizon", "1 day", "--period", "1 day")


@pytest.mark.parametrize(
    ("lines", "ages"),
    [
        (["Asset;Age (months)", "A;18,0", "B;6"], {"A": 1.5, "B": 0.5}),
        (["Serial,Installed,Removed", "A,2021-01-01,", "B,2001-01-01,2011-01-01"], {"A": 4}),
        (["No,Tag,Age,Status", "1,A,3,Standby", "2,B,4,scrapped", "3,C,5,failed"], {"A": 3}),
        (["Tag,Age,Status", "A,3,Replacement planned", "B,4,To be replaced", "C,5,Replaced"], {"A": 3, "B": 4}),
        (["Tag,Age,Replacement date", "A,3,2031-05-20", "B,4,2021-05-20"], {"A": 3}),
        (["Tag,Years in service", "A,1", "B,0"], {"A": 1, "B": 0}),
        (["Code,Age", "A,3", "B,4"], {"A": 3, "B": 4}),
        (["Tag,Age,Replacement age,Life", "A,3,12,20"], {"A": 3}),
        (["Tag,Installed,Replacement age", "A,2021-01-01,12"], {"A": 4}),
        (["Tag,Installed,Life", "A,2021-01-01,20"], {"A": 4}),
        (["Tag,Age (years),Hours", "A,3,9000"], {"A": 3}),
        (["Tag,Age,Age unit", "A,18,months", "B,6,months"], {"A": 1.5, "B": 0.5}),
        (["Tag,Age,Failures", "A,3,0", "B,4,1", "C,5,2"], {"A": 3, "B": 4, "C": 5}),
        (["Tag,Age,Retired", "A,3,no", "B,4,yes"], {"A": 3}),
        (["Tag,Age,Replace", "A,3,no", "B,4,yes"], {"A": 3, "B": 4}),
        (["Tag,Age,Status,Replacement date", "A,3,running,2024-05-20"], {"A": 3}),
        (["Tag,Age,Event", "A,3,0", "B,4,1"], {"A": 3}),
        (["Age", "3", "0"], {"line 2": 3, "line 3": 0}),
    ],
)
def test_registers(run, lines, ages):
    write("register.csv", *lines)
    assert ages_of(run("--json", "--register", "register.csv", "--start", "2025-01-01")) == pytest.approx(ages)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["Tag,Age", "A,3", "B,-1"], "line 3, column 'Age': '-1' is negative"),
        (["Tag,Age", "A,3", "B,"], "line 3, column 'Age': an empty cell is not a number"),
        (["Tag,Age", "A,3", "B,40000"], "line 3, unit 'B': the fitted law gives no chance of reaching the age 40,000"),
        (["Tag,Age", "A,3", "B,4", "a ,5"], "line 4, column 'Tag': 'a' repeats the tag at line 2"),
        (["No,Tag,Age", "1,A,3", "2,B,4", "3,A,5"], "line 4, column 'Tag': 'A' repeats the tag at line 2"),
        (["Tag,Age,Status", "A,3,retired"], "there are no units in service"),
        (["Tag,Age (h)", "A,3"], "running time and calendar time differ"),
        (["Tag,Installed", "A,2026-01-01"], "line 2, column 'Installed': '2026-01-01' is after 2025-01-01"),
        (["Tag,Age,Years since overhaul", "A,3,1"], "could each give the present age"),
        (["Tag,Price", "A,3"], "name one with --age-column"),
        (["Age,Count", "3,2000000"], "a forecast takes 1,000,000"),
    ],
)
def test_bad_registers(run, lines, message):
    write("register.csv", *lines)
    error = run("--register", "register.csv", "--start", "2025-01-01", code=2)
    assert error.startswith("overhaul: register.csv: ")
    assert message in error


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--horizon", "1"], "at least one period, as with --horizon 2"),
        (["--budget", "-1"], "0 or more"),
        (["--horizon", "7", "--budget", "3"], "whole number of periods, as with --horizon 8"),
        (["--horizon", "1y", "--period", "1 week", "--budget", "3"], "--horizon '53 weeks'"),
        (["--period", "0.001"], "up to 1,000 periods"),
        (["--horizon", "1e6", "--period", "1e6"], "lives of a unit"),
        (["--horizon", "0"], "must be positive"),
        (["--as-of", "2025-01-01"], "the forecast starts, give --start"),
        (["--period", "2 km"], "cannot be put in years"),
        (["--budget", "1", "2"], "one for each of the 3 periods"),
        (["--tag-column", "Tag"], "needs --register"),
        (["--register", "records.csv", "--output", "records.csv"], "would replace the input"),
    ],
)
def test_bad_flags(run, flags, message):
    assert message in run(*flags, code=2)


def kinds_of(found):
    return [caution["kind"] for caution in found["cautions"]]


def test_a_flag_of_removal_takes_a_suspension_out(run):
    write("records.csv", "Tag,Age,Failed,Retired", "A,3,0,no", "B,4,0,yes", *(f"F{x},{x},1,yes" for x in AGES[FAILED]))
    assert ages_of(run("--json", "--kind", "lives")) == {"A": 3}


@pytest.mark.parametrize(
    ("lines", "is_doubted"),
    [
        (["Tag,Age", "A,3", "B,12"], True),
        (["Tag,Age (days)", "A,3", "B,12"], False),
        (["Tag,Age", "A,0"], False),
        (["Tag,Age,Status", "A,3000,1", "B,900,0"], True),
        (["Tag,Age,Status", "A,3000,1", "B,900,1"], False),
    ],
)
def test_a_register_that_may_have_been_misread_gets_a_caution(run, lines, is_doubted):
    dated()
    write("register.csv", *lines)
    assert ("unclear_register" in kinds_of(run("--json", "--register", "register.csv"))) == is_doubted


def test_a_date_of_last_replacement_is_pointed_out(run):
    write("register.csv", "Tag,Installed,Last replaced", "A,2001-01-01,2021-01-01")
    flags = "--json", "--register", "register.csv", "--start", "2025-01-01"
    assert "unclear_register" in kinds_of(run(*flags))
    found = run(*flags, "--age-column", "Last replaced")
    assert ages_of(found) == pytest.approx({"A": 4})
    assert "unclear_register" not in kinds_of(found)


def test_a_quarter_is_three_months(run):
    found = run("--json", "--horizon", "2 quarters", "--period", "quarter")
    assert [row["end"] for row in found["periods"]] == pytest.approx([0.25, 0.5])


def test_budgets_joined_by_commas_get_a_caution(run):
    assert "joined_budgets" in kinds_of(run("--json", "--budget", "300,600,900"))
    assert "joined_budgets" not in kinds_of(run("--json", "--budget", "300,000,000"))


def test_the_last_period_may_be_short(run):
    found = run("--json", "--horizon", "5", "--family", "exponential")
    assert [(row["start"], row["end"]) for row in found["periods"]] == [(0, 2), (2, 4), (4, 5)]
    a_year = (~FAILED).sum() * FAILED.sum() / AGES.sum()
    assert [row["failures"] for row in found["periods"]] == pytest.approx([2 * a_year, 2 * a_year, a_year])
    assert "3 periods of 2 years, of which the last is cut to 1 year." in run("--horizon", "5")


def test_under_a_budget_the_advice_is_the_schedule(run):
    write("register.csv", "Age,Count", "20,5")
    report = run("--register", "register.csv", "--budget", "6", "3", "3")
    assert "replace 2 units now, and 2 in later periods. That leaves 1 due at the end" in report
    assert "No period's budget pays for one replacement" in run("--register", "register.csv", "--budget", "2")


def test_records_with_no_unit_in_service(run):
    write("records.csv", HEADER, *PAST, "A,3,PM")
    assert (
        f"no units in service. Left out 1 suspension said to be replaced or removed, as at line {len(PAST) + 2}"
        in run(code=2)
    )


def test_files(run):
    calamine = pytest.importorskip("python_calamine")
    pytest.importorskip("matplotlib")
    write("register.csv", "Tag,Age", "=A1,30", "007,1")
    flags = "--register", "register.csv", "--budget", "3", "--start", "2025-01-01"
    found = run("--json", *flags)
    run(*flags, "--output", "list.csv", "--plot", "periods.svg")
    with open("list.csv", encoding="utf-8") as file:
        assert [(row["unit"], row["date"]) for row in csv.DictReader(file)] == [
            ("'=A1", "2025-01-01"),
            ("007", found["units"][1]["date"]),
        ]
    assert "Planned replacements" in Path("periods.svg").read_text(encoding="utf-8")
    run(*flags, "--output", "plan.xlsx")
    book = calamine.CalamineWorkbook.from_path("plan.xlsx")
    units, periods = (book.get_sheet_by_name(name).to_python() for name in ("Due list", "Periods"))
    assert [row[:2] for row in units] == [["Unit", "Age now (years)"], ["=A1", 30], ["007", 1]]
    costs = [row[periods[0].index("Cost")] for row in periods[1:]]
    assert math.fsum(costs) == pytest.approx(found["total"]["cost"])
    assert "The cap costs" in str(book.get_sheet_by_name("Summary").to_python())


@pytest.mark.parametrize("is_terminal", [False, True])
def test_only_a_terminal_shows_progress(capsys, monkeypatch, is_terminal):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    assert main(["forecast", "records.csv", *COSTS, *AHEAD]) == 0
    assert ("Ranges" in capsys.readouterr().err) == is_terminal
