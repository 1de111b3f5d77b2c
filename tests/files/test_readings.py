"""Files of wear readings, written by hand."""

import re

import numpy as np
import pandas as pd
import pytest

from overhaul._files import LogError, read_readings, read_records

ROWS = "A,0,9|A,100,8.6|A,250,8.1|B,0,9|B,120,8.7|B,300,7.9"
PLAIN = "Pipe,Hours,Thickness (mm)|" + ROWS
PATHS = {"A": [(0, 9), (100, 8.6), (250, 8.1)], "B": [(0, 9), (120, 8.7), (300, 7.9)]}


@pytest.fixture
def read(tmp_path):
    def read(text, reader=read_readings, **options):
        (path := tmp_path / "readings.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return reader(path, **options)

    return read


def paths(found):
    points = list(zip(found.time.tolist(), found.level.tolist(), strict=True))
    return {found.names[x]: [points[row] for row in np.flatnonzero(found.unit == x)] for x in np.unique(found.unit)}


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Wall,Pipe,Hours|7.9,B,300|8.1,A,250|9,A,0|8.7,B,120|9,B,0|8.6,A,100",
        "Maschine;Stunden;Wandstärke|" + ROWS.replace(",", ";").replace(".", ","),
        "Pipe,Hours,Min thickness|" + ROWS,
        "Pipe,Hours,Wall|" + re.sub(r"(\||$)", r" mm\1", ROWS),
        "Pipe,Hours,Wall,Unit|" + re.sub(r"(\||$)", r",mm\1", ROWS),
        "Survey|Pipe,Age,Wall|,h,mm|" + ROWS,
        "Pipe,Hours,Wall|A,0,9|,100,8.6|,250,8.1|B,0,9|,120,8.7|,300,7.9",
        "Pipe,Hours,Thickness,Nominal thickness|" + re.sub(r"(\||$)", r",9\1", ROWS),
        "Pipe,Reading no,Hours,Wall|A,1,0,9|A,2,100,8.6|A,3,250,8.1|B,1,0,9|B,2,120,8.7|B,3,300,7.9",
        "Pipe,Hours,Wear,Temperature|A,0,9,20|A,100,8.6,25|A,250,8.1,22|B,0,9,19|B,120,8.7,30|B,300,7.9,24",
        "Pipe,Hours since last,Wall|A,0,9|A,100,8.6|A,150,8.1|B,0,9|B,120,8.7|B,180,7.9",
    ],
)
def test_layouts_give_the_same_paths(read, text):
    found = read(text)
    assert paths(found) == PATHS
    assert found.time_unit == "hours"
    assert found.when_new.tolist() == [9, 9]
    assert found.change == pytest.approx(-2)


def test_workbooks_parquet_and_frames(tmp_path):
    rows = [(name, *point) for name, points in PATHS.items() for point in points]
    frame = pd.DataFrame(rows, columns=["Pipe", "Hours", "Thickness"])
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    frame.to_parquet(tmp_path / "a.parquet")
    for source in (frame, tmp_path / "a.xlsx", tmp_path / "a.parquet"):
        assert paths(read_readings(source)) == PATHS


def test_levels_may_be_negative_and_one_unit_needs_no_name(read):
    assert paths(read("Hours,Drift|0,0|10,-0.5|20,-0.5|30,−1.25")) == {
        "": [(0, 0), (10, -0.5), (20, -0.5), (30, -1.25)]
    }


def test_dates_show_a_new_unit_only_with_its_commissioning(read):
    text = "Pipe,Date,Wall|A,2020-01-01,9|A,2020-01-31,8|B,2020-01-11,8.5|B,2020-02-01,8"
    found = read(text)
    assert paths(found) == {"A": [(0, 9), (30, 8)], "B": [(0, 8.5), (21, 8)]}
    assert not len(found.when_new)
    found = read(text, new_on="2020-01-01", time_unit="hours")
    assert paths(found)["B"] == [(240, 8.5), (744, 8)]
    assert found.when_new.tolist() == [9]


def test_blank_and_lone_readings_are_told(read):
    found = read(PLAIN + "|A,300,|B,400,n/a|C,0,9|D,0,-")
    assert paths(found) == PATHS | {"C": [(0, 9)]}
    assert found.notes == (
        "Left out 3 blank readings: lines 8, 9, 11.",
        "With one reading, these add nothing to the fit: 'C'.",
        "With no reading, these were left out: 'D'.",
    )


def test_a_column_for_each_unit_is_read_only_when_asked(read):
    text = "Hours,A,B|0,9,9|100,8.6,|120,,8.7|250,8.1,|300,,7.9"
    with pytest.raises(ValueError, match=r"could each hold the levels.*level_column=\['A', 'B'\]"):
        read(text)
    assert paths(read(text, level_column=["A", "B"])) == PATHS


def test_points_of_one_pipe_are_units(read):
    text = "Pipe,Point,Hours,Wall|A,top,0,9|A,low,0,9.1|A,top,50,8.8|A,low,50,8.4"
    with pytest.raises(ValueError, match=r"unit 'A', line 3.*unit_column=\['Pipe', 'Point'\]"):
        read(text)
    assert paths(read(text, unit_column=["Pipe", "Point"]))["A / low"] == [(0, 9.1), (50, 8.4)]


def test_a_renewal_begins_a_new_unit_only_when_asked(read):
    text = PLAIN + "|A,400,7.6|A,500,9|A,600,8.7"
    with pytest.raises(ValueError, match=r"unit 'A', line 9.*steps far back from 7.6 in line 8.*renewals=True"):
        read(text)
    found = read(text, renewals=True)
    assert (found.names, found.is_replaced.tolist()) == (["A", "A", "B"], [True, False, False])
    assert found.change == pytest.approx(-2.8)
    assert len(found.when_new) == 2


@pytest.mark.parametrize("scatter", [0.02, 0.2, 1])
def test_simulated_scatter_is_no_renewal(scatter):
    rng = np.random.default_rng(1)
    level = (20 - rng.gamma(2, 0.1, (40, 12)).cumsum(1) + rng.normal(0, scatter, (40, 12))).round(2)
    frame = pd.DataFrame({"Pipe": np.arange(40).repeat(12), "Hours": np.tile(np.arange(12), 40), "Wall": level.ravel()})
    found = read_readings(frame)
    assert (found.level == level.ravel()).all()
    assert not found.doubts


def test_remarks_and_lone_leaps_are_doubted(read):
    text = "Pipe,Hours,Wall,Remark|A,0,9,|A,100,8.6,no failure|A,250,8.7,Liner replaced|B,0,9,ok|B,9,8,"
    (doubt,) = read(text).doubts
    assert doubt.kind == "work_done"
    assert "unit 'A', line 4" in doubt.text
    (doubt,) = read("Hours,Wall|" + "".join(f"{hour},{9 - hour / 10}|" for hour in range(12)) + "12,0").doubts
    assert doubt.kind == "odd_reading"
    assert "line 14" in doubt.text


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,300,no access", "unit 'A', line 8, column 'Thickness .mm.': 'no access' is not a number"),
        ("A,300,<8", "unit 'A', line 8.*is not a number"),
        ("A,,8", "unit 'A', line 8.*is not an age"),
        ("A,-5,8", "unit 'A', line 8.*is negative"),
        (",300,8", "line 8.*names no unit"),
        ("A,100,8.6", "unit 'A', line 8.*also the time of the unit's reading in line 3, which it repeats"),
        ("A,200,83", "unit 'A', line 8.*'83' is far from the unit's readings before and after"),
        ("A,200,0", "unit 'A', line 8.*'0' is far from the unit's readings before and after"),
    ],
)
def test_a_bad_row_is_named_and_may_be_left_out(read, row, message):
    with pytest.raises(ValueError, match=message):
        read(f"{PLAIN}|{row}")
    found = read(f"{PLAIN}|{row}", skip_bad_rows=True)
    assert (paths(found), found.skipped) == (PATHS, ("line 8",))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "|B,120,8.6", "unit 'B', line 8.*also the time of the unit's reading in line 6; keep one"),
        (PLAIN + "|B,400,0.3 in", "is in mm, but line 8 is in in; convert"),
        ("Pipe,Hours,Wall,UoM|A,0,9,mm|A,5,0.3,inch", "line 2 is in mm, but line 3 is in inch"),
        ("Pipe,Hours,Wall|A,10,9|B,20,8", "unit 'A' has one reading, and no unit has more"),
        ("Pipe,Hours,Wall|A,10,9|A,20,9", "no unit's level ever changes"),
        ("Pipe,Hours|A,10|A,20", "no column among 'Pipe', 'Hours' holds the levels"),
        ("Pipe,Hours,Temperature|A,10,20|A,20,25", "no header names the levels.*level_column='Temperature'"),
        ("Pipe,Hours,Depth,Wall|A,0,0,9|A,5,0.4,8.5", "'Depth', 'Wall' could each hold the levels"),
        ("Pipe,Hours,Reading,Left|A,0,0,9|A,5,0.4,8.5", "'Reading', 'Left' could each hold the levels"),
        ("Pipe,2020-01-01,2021-01-01,2022-01-01|A,9,8.5,8|B,9,8.8,8.1", "stand side by side"),
        ("Pipe,0,250,500|A,9,8.5,8|B,9,8.8,8.1", "stand side by side"),
        ("Pipe,0 h,250 h,500 h|A,9,8.5,8|B,9,8.8,8.1", "stand side by side"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text, skip_bad_rows=True)


def test_readings_are_not_lives(read):
    with pytest.raises(LogError, match="Readings are not failures") as caught:
        read(PLAIN, read_records)
    assert (caught.value.kind, caught.value.unit_column) == ("readings", "Pipe")


@pytest.mark.parametrize(
    "header", ["Liner,Hours,Wall", "Location,Hours,Wall", "Pipe,Hours,y", "Pipe,Hours,Capacity loss"]
)
def test_the_only_column_that_can_serve_needs_no_known_header(read, header):
    assert paths(read(f"{header}|{ROWS}")) == PATHS


def test_labels_that_share_one_run_of_time_are_not_taken_for_units(read):
    with pytest.raises(ValueError, match="no header names the units"):
        read("Gang,Hours,Wall|A,0,9|B,100,8.6|A,250,8.1|B,300,8|A,420,7.7|B,500,7.3")


def test_a_date_to_come_and_a_counter_are_passed_over(read):
    rows = [f"A,{i + 1},2020-0{i + 1}-15,{9 - i / 4},2021-0{i + 1}-15" for i in range(6)]
    found = read("|".join(["Pipe,Reading,Date,mm,Next inspection", *rows]))
    assert paths(found) == {"A": list(zip([0, 31, 60, 91, 121, 152], [9, 8.75, 8.5, 8.25, 8, 7.75], strict=True))}


@pytest.mark.parametrize(("is_dated", "way"), [(False, 1), (False, -1), (True, -1)])
@pytest.mark.parametrize("start", [0, 40])
def test_an_age_that_starts_again_is_another_unit(read, start, is_dated, way):
    ages, levels = [0, 100, 200, 300, start, 150, 250], [9, 8.6, 8.1, 7.8, 9, 8.5, 8.2]
    rows = [f"A,{ages[i]},{levels[i]}" + f",{2010 + i}-03-15" * is_dated for i in range(7)]
    text = "|".join(["Pipe,Hours,Wall" + ",Date" * is_dated, *rows[::way]])
    with pytest.raises(ValueError, match=r"unit 'A', line [46].*far below the age.*renewals"):
        read(text)
    found = read(text, renewals=True)
    assert (found.unit.tolist(), found.time.tolist(), found.level.tolist()) == ([0] * 4 + [1] * 3, ages, levels)
    assert found.is_replaced.tolist() == [True, False]


def test_early_readings_that_were_added_late_are_of_the_same_unit(read):
    found = read("Pipe,Hours,Wall|A,200,8.1|A,300,7.8|A,400,7.5|A,500,7|A,0,9|A,100,8.6")
    assert found.level.tolist() == [9, 8.6, 8.1, 7.8, 7.5, 7]
