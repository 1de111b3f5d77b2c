"""`--output X.xlsx` says what the report and the JSON say. The examples' records are simulated."""

import json
import os
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from overhaul.cli import _solve_table, _workbook_table, main

EXAMPLES = Path(__file__).parents[2] / "examples"
PUMPS, AGE = EXAMPLES / "pumps.csv", EXAMPLES / "age-replacement.toml"
COSTS = ["--preventive-cost", "$4000", "--failure-cost", "$30000"]
LOG = [EXAMPLES / "compressors.csv", "--kind", "repairs"]
WEAR = ["--kind", "readings", "--failure-level", "6"]


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """It gives the workbook, and the JSON of the same command."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        assert main([*map(str, arguments), "--output", "out.xlsx"]) == code
        assert capsys.readouterr().out == ""
        main([*map(str, arguments), "--json"])
        return openpyxl.load_workbook("out.xlsx"), json.loads(capsys.readouterr().out)

    return run


def rows(sheet):
    header, *body = sheet.values
    assert len(set(header)) == len(header)
    return [dict(zip(header, row, strict=True)) for row in body]


def words(sheet):
    return " ".join(str(cell) for row in sheet.values for cell in row if cell)


@pytest.mark.parametrize(
    ("arguments", "keys"),
    [
        (["plan", PUMPS, *COSTS], {"Best age (hours)": "age", "Cost ($ per year)": "cost_per_year"}),
        (["plan", *LOG, *COSTS], {"Cost rate ($ per hour)": "cost_rate"}),
        (["plan", EXAMPLES / "bends.csv", *WEAR, *COSTS, "--visit-cost", 150], {"Best limit (mm)": "limit"}),
        (["fit", PUMPS, "--covariate", "Site"], {"B10 life (hours)": "b10", "AIC": "aic"}),
        (["fit", *LOG], {"Repairs take back": "repairs_take_back"}),
        (["fit", EXAMPLES / "bends.csv", *WEAR], {"New level (mm)": "new_level"}),
    ],
)
def test_each_kind_of_records(run, arguments, keys):
    book, (found,) = run(*arguments)
    (row,) = rows(book["Results"])
    assert {key: row[title] for title, key in keys.items()} == pytest.approx({x: found[x] for x in keys.values()})
    summary = words(book["Summary"])
    assert arguments[1].name in summary and all(caution["text"] in summary for caution in found["cautions"])
    if arguments[0] == "plan":
        assert book["Summary"]["B3"].value == row["Advice"] == found["advice"] and "$30,000" in summary


def test_an_interval_is_named_for_its_confidence(run):
    book, (found,) = run("fit", PUMPS, "--confidence", "80%")
    (row,) = rows(book["Results"])
    assert [row[f"Scale, 80% {end} (hours)"] for end in ("low", "high")] == pytest.approx(found["intervals"]["scale"])


def test_groups_that_never_replace_or_have_no_fit(run):
    lives = "".join(f"=A1,{hours},failed\n" for hours in (1, 2, 5, 20, 90, 400, 3000))
    Path("lives.csv").write_text(f"Site,Hours,Status\n{lives}007,50,running\n", encoding="utf-8")
    book, _ = run("plan", "lives.csv", *COSTS, "--by", "Site", code=1)
    never, none = rows(book["Results"])
    assert (never["Group"], never["Best age (hours)"], book["Results"]["A2"].data_type) == ("=A1", "never", "s")
    assert (none["Group"], none["Best age (hours)"], none["Status"]) == ("007", None, "invalid")
    assert "No plan" in words(book["Summary"])


def test_every_unit_is_listed_once_with_its_date(run):
    lines = [
        f"{unit:03},{2020 + year}-03-01,{12 - year * (1 + unit / 100) - (unit * year * year % 7) / 20:.2f}\n"
        for unit in range(1, 14)
        for year in range(4)
    ]
    Path("walls.csv").write_text("Unit,Date,Thickness (mm)\n" + "".join(lines), encoding="utf-8")
    book, (found,) = run("fit", "walls.csv", *WEAR)
    units = rows(book["Units"])
    assert sorted(unit["Unit"] for unit in units) == [f"{unit:03}" for unit in range(1, 14)]
    assert {unit["Last read on"] for unit in units} == {datetime(2023, 3, 1)}
    assert [x["Life left (days)"] for x in units] == pytest.approx([x["remaining_life"] for x in found["fleet"]])
    assert "The sheet Units lists these and 3 more units." in words(book["Summary"])


def test_one_study(run):
    book, found = run("solve", EXAMPLES / "pumps.toml")
    (row,) = rows(book["Results"])
    assert [row["age (hours)"], row["value (cost per hour)"]] == pytest.approx([found["age"], found["value"]])
    assert book["Summary"]["B3"].value == found["advice"]


def test_a_standby_study_lists_its_strategies(run):
    book, found = run("solve", EXAMPLES / "standby-system.toml")
    assert [x["mean"] for x in rows(book["Strategies"])] == pytest.approx([x["mean"] for x in found["strategies"]])


def test_a_table_over_several_chunks_and_sheets(run, monkeypatch):
    monkeypatch.setattr(_solve_table, "_ROWS", 2)
    monkeypatch.setattr(_workbook_table, "_MOST_ROWS", 3)
    Path("fleet.csv").write_text("tag;life.shape\n007;2,5\n=1+1;0,9\n-5;=2\n@x;\nhttp://example.com;3\n")
    book, found = run("solve", AGE, "--table", "fleet.csv", code=1)
    assert book.sheetnames == ["Summary", "Results", "Results 2"]
    listed = rows(book["Results"]) + rows(book["Results 2"])
    assert [(x["tag"], x["life.shape"], x["status"]) for x in listed] == [
        (x["tag"], x["life.shape"], x["status"]) for x in found
    ]
    assert [x["age"] for x in listed[:3]] == [pytest.approx(found[0]["age"]), "never", None]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)
    assert all(text in words(book["Summary"]) for text in ("5 rows", "Results 2", found[2]["message"]))


def test_numbers_from_a_workbook_stay_numbers_and_it_is_never_replaced(run, capsys):
    fleet = openpyxl.Workbook()
    for row in ["tag", "flow", "failure_cost"], ["12", 12.5, 5]:
        fleet.active.append(row)
    fleet.save("fleet.xlsx")
    book, _ = run("solve", AGE, "--table", "fleet.xlsx")
    assert list(book["Results"].values)[1][:3] == ("12", 12.5, 5)
    before = Path("fleet.xlsx").read_bytes()
    for command in ["solve", str(AGE), "--table"], ["fit"]:
        assert main([*command, "fleet.xlsx", "--output", "./fleet.xlsx"]) == 2
        assert "would replace the input" in capsys.readouterr().err
    assert Path("fleet.xlsx").read_bytes() == before


@pytest.mark.parametrize("output", ["absent/out.xlsx", "folder.xlsx"])
def test_a_path_that_cannot_be_written(run, capsys, output):
    os.mkdir("folder.xlsx")
    assert main(["solve", str(AGE), "--output", output]) == 2
    assert capsys.readouterr().err.startswith(f"overhaul: {output}: ") and os.listdir() == ["folder.xlsx"]
