"""Covariates, and the unused columns that could be some. All the records here are invented."""

import argparse
import re

import numpy as np
import pandas as pd
import pytest

import overhaul as oh
from overhaul._files import option, spelled_for
from overhaul.cli import _record_options


def table(*cells, header="Load", mark=";"):
    rows = zip(("410", "730", "900", "1150"), "FFSF", cells, strict=True)
    return "\n".join(map(mark.join, [("Hours", "Status", header), *rows])) + "\n"


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("0.5", "-2", "1e3", "+4"), [0.5, -2, 1000, 4]),
        (("0,5", "−2", "1.234,5", "1,250"), [0.5, -2, 1234.5, 1.25]),
        (("70 °C", "-5°C", "80,5 °C", "70 °C"), [70, -5, 80.5, 70]),
        (("12V", "24V", "24 V", "48V"), [12, 24, 24, 48]),
        (("70%", "80%", "90 %", "5%"), [70, 80, 90, 5]),
        (("5 m/s2", "6 m/s2", "7 m/s2", "5 m/s2"), [5, 6, 7, 5]),
        (("North", "south", "north ", "South."), ["North", "south", "North", "south"]),
        (("none", "zinc", "none", "paint"), ["none", "zinc", "none", "paint"]),
        (("1A", "1B", "2A", "1A"), ["1A", "1B", "2A", "1A"]),
        (("X200", "300", "Z10", "X200"), ["X200", "300", "Z10", "X200"]),
        (("10-20", "20-30", "10-20", ">30"), ["10-20", "20-30", "10-20", ">30"]),
    ],
)
def test_numbers_and_labels(read, cells, expected):
    records = read(table(*cells), covariate_columns=["load"])
    assert {name: values.tolist() for name, values in records.covariates.items()} == {"Load": expected}
    assert not records._factors and not records._measures
    assert not any("not used" in note for note in records.notes)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (("1", "", "3", "4"), "line 3, column 'Load': an empty cell gives no value"),
        (("a", "n/a", "b", "a"), "line 3, column 'Load': 'n/a' gives no value"),
        (("a", "#REF!", "b", "a"), "line 3, column 'Load': '#REF!' gives no value"),
        (("1", "high", "3", "4"), "line 3, column 'Load': 'high' is not a number, though '1' is"),
        (("1", "none", "3", "4"), "line 3, column 'Load': 'none' is not a number"),
        (("1", "<5", "3", "4"), "line 3, column 'Load': '<5' is not a number"),
        (("1", "1e999", "3", "4"), "line 3, column 'Load': '1e999' is too large"),
        (("0,5", "0.7", "0,3", "4"), "line 3, column 'Load': '0.7' is not a number when the decimal mark is ','"),
    ],
)
def test_bad_cells_are_refused_or_skipped(read, cells, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(table(*cells), covariate_columns="Load")
    records = read(table(*cells), covariate_columns="Load", skip_bad_rows=True)
    assert records.skipped == ("line 3",) and records.time.tolist() == [410, 900, 1150]
    assert str(records.covariates["Load"][-1]).removesuffix(".0") == cells[-1]


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (table("5 kN", "300 N", "4 kN", "2 kN"), "Load", "line 3, column 'Load': '300 N' is not in the unit of '5 kN'"),
        (table("70%", "0.8", "60%", "50%"), "Load", "'0.8' is not in the unit of '70%'"),
        (table("1.200", "900", "800", "700"), "Load", "may have a decimal mark or a thousands separator"),
        (table("low", "high", "0.7", "low"), "Load", "all numbers or all labels"),
        (table("2020-01-05", "2021-03-04", "2020-01-05", "2020-02-05"), "Load", "is a date"),
        (table("05.01.2020", "24.03.2021", "05.01.2020", "05.02.2020"), "Load", "is a date"),
        (table(*"1234"), "Hours", "column 'Hours' gives the time, so it cannot also be a covariate"),
        (table(*"1234"), "Status", "column 'Status' gives the status, so it cannot also be a covariate"),
        (table(*"1234", header="Entry"), "Entry", "gives the age at entry"),
        (table(*"1234", header="Count"), "Count", "gives the count"),
        (table(*"1234"), "Lod", "Did you mean 'Load'?"),
        ("Failures,Suspensions|410,900|730,950", "Failures", "cannot also be a covariate"),
        ("Hours,How|410,Surge|730,Suspended|900,Wear", "How", "if it is, it cannot also be a covariate"),
        ("Failures,Suspensions,Load|410,900,1|730,950,2", "Load", "column 'Load' could be about either"),
    ],
)
def test_refusals(read, text, name, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(text, covariate_columns=[name], skip_bad_rows=True)


def test_a_unit_in_the_header_lets_cells_leave_it_out(read):
    records = read(table("5 kN", "3", "4", "2", header="Load (kN)"), covariate_columns=["Load (kN)"])
    assert records.covariates["Load (kN)"].tolist() == [5, 3, 4, 2]


def test_ages_and_covariates_share_a_decimal_mark(read):
    assert read("Hours;Load|410,5;1,250|730;2,500", covariate_columns=["Load"]).covariates["Load"][0] == 1.25
    assert read("Hours;Load|410.5;1,250|730;2,500", covariate_columns=["Load"]).covariates["Load"][0] == 1250
    assert read("Hours;Load|1.410;0,5|730;2", covariate_columns=["Load"]).time[0] == 1410


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Failures,Suspensions,Load|,900,3|410,,1|730,,2", {}),
        ("Hours,Number failed,Number censored,Load|900,0,4,3|410,2,0,1|730,3,2,2", {}),
        ("Hours,Status,Load|h,,kN|410,F,1|730,F,2|900,S,3|Total,,6", {}),
        ("Lower,Upper,Load|400,410,1|700,730,2|900,,3", {}),
        (
            "Installed,Removed,Load|2020-01-01,2021-02-14,1|2020-01-01,2021-12-31,2|2022-01-01,,3",
            {"as_of": "2024-06-19"},
        ),
    ],
)
def test_rows_stay_aligned(read, text, options):
    records = read(text, covariate_columns=["Load"], **options)
    assert set(zip(records.time, records.covariates["Load"], strict=True)) == {(410, 1), (730, 2), (900, 3)}


def test_a_test_listed_load_by_load_is_no_repair_log(read):
    rows = [f"{100 * n + volts},{volts}" for volts in (26, 28, 30) for n in range(1, 5)]
    assert read("|".join(["Minutes,kV", *rows]), covariate_columns=["kV"]).failures == 12


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as writer:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(writer, sheet_name=name, index=False)
    return path


def test_several_sheets(tmp_path):
    failures = {"Hours": [410, 730], "Mode": ["seal", "shaft"], "Load": [1.234, 2], "Site": ["North", "South"]}
    running = {"Site": ["north"], "Load": [3], "Hours": [900]}
    options = {"mode_column": "Mode", "covariate_columns": ["Load", "Site"]}
    records = oh.read_records(workbook(tmp_path / "a.xlsx", Failures=failures, Suspensions=running), **options)
    assert records.mode.tolist() == ["seal", "shaft", ""] and records.failed.tolist() == [True, True, False]
    assert [x.tolist() for x in records.covariates.values()] == [[1.234, 2, 3], ["North", "South", "North"]]
    for first, second, message in [
        (failures, {"Hours": [900], "Site": ["North"]}, "sheet 'Suspensions', there is no column 'Load'"),
        (failures, running | {"Load": ["high"]}, "numbers on one sheet and labels on another"),
        (failures | {"Mode": ["seal", None]}, running, "sheet 'Failures', line 3, column 'Mode'"),
        (failures | {"Load": ["1 kN", "2 kN"]}, running | {"Load": ["3 N"]}, "convert it to one unit"),
    ]:
        with pytest.raises(ValueError, match=message):
            oh.read_records(workbook(tmp_path / "b.xlsx", Failures=first, Suspensions=second), **options)


def test_flags(tmp_path):
    (path := tmp_path / "a.csv").write_text("Hours,Mode,Load,Site\n410,seal,1,A\n900,Suspended,2,B\n")
    _record_options.add_record_options(parser := argparse.ArgumentParser())
    parser.set_defaults(kind=None)
    flags = parser.parse_args(["--mode-column", "Mode", "--covariate", "Site", "--covariate", "3"])
    records = _record_options.read(str(path), flags, None)
    assert list(records.covariates) == ["Site", "Load"] and records.mode.tolist() == ["seal", ""]
    with spelled_for("command"):
        assert option("covariate_columns", ["Site", "a b"]) == "--covariate Site --covariate 'a b'"


@pytest.mark.parametrize("size", [40, 5000])
@pytest.mark.parametrize("decimal", [".", ","])
def test_measures_leave_out_names_and_restatements(read, size, decimal):
    random = np.random.default_rng(size)
    acid, volts = random.uniform(0.3, 1.5, size).round(2), random.choice([26, 28, 30], size)
    life, end = 3000 * np.exp(-acid) * random.weibull(3, size), random.uniform(300, 2500, size)
    time, failed = np.minimum(life, end).round(1), life < end
    entry = (time * random.uniform(0, 0.9, size)).round(1)
    columns = {"Hours": time, "Failed": failed * 1, "Entry": entry, "pHCl": acid, "Voltage": volts}
    columns |= {
        "Speed (km/h)": random.uniform(40, 90, size).round(1),
        "Site": random.choice(["North", "South"], size),
        "Serial": random.permutation(size) * 37 + 5,
        "a": np.arange(size),
        "b": random.permutation(size) + 700_000,
        "c1": random.integers(1995, 2020, size),
        "d1": random.integers(43_000, 45_000, size),
        "e1": (time / 24).round(),
        "g": (time * random.uniform(30, 40, size)).round(),
        "i": (time - entry).round(1),
        "k1": np.log(time).round(2),
        "l1": failed * random.uniform(100, 900, size).round(2),
        "m1": np.where(failed, 900, 100) + random.integers(0, 50, size),
        "p": np.full(size, 7),
        "q": np.where(np.arange(size) == size - 1, np.nan, acid),
        "Repair cost": random.uniform(100, 900, size).round(2),
        "Odometer (km)": random.uniform(100, 900, size).round(2),
    }
    text = pd.DataFrame(columns).to_csv(index=False, sep=";", decimal=decimal)
    records = read(text, time_column="Hours", group_column="Site")
    measures = dict(records._measures)
    assert list(measures) == ["pHCl", "Voltage", "Speed (km/h)"]
    assert measures["pHCl"].tolist() == acid.tolist()
    assert dict(records.groups()["North"]._measures)["pHCl"].tolist() == acid[columns["Site"] == "North"].tolist()
