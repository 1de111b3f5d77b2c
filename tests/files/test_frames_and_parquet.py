import json
import random
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from files.lives import SIX, lives
from overhaul import read_records
from overhaul.cli import main

HOURS = [410, 730, 900, 1150, 1320, 1600]
FAILED = [True, True, False, True, True, False]
START = pd.Timestamp("2020-01-01")
FRAMES = [
    pd.DataFrame({"Hours": HOURS, "Failed": FAILED}, index=[7, 3, 3, 1, 0, 9]),
    pd.DataFrame({"Hours": np.float32(HOURS), "Event": pd.array(FAILED, "Int8")}),
    pd.DataFrame({"Hours": list(map(Decimal, HOURS)), "Status": pd.Categorical(list("FFSFFS"))}),
    pd.DataFrame({"Hours": HOURS, "Status": list("FFSFFS")}).set_index("Hours"),
    pd.DataFrame({"Age": pd.to_timedelta(HOURS, "h").as_unit("ns"), "Failed": FAILED}),
    pd.DataFrame({"Hours": ["410", "730", "900+", None, "1150", "1320", ">1600"]}),
    pd.DataFrame({"Lower": HOURS, "Upper": np.where(FAILED, HOURS, [0, 0, np.nan, 0, 0, np.inf])}),
]


@pytest.mark.parametrize("frame", FRAMES)
def test_a_frame_and_its_parquet_file(frame, tmp_path):
    before = frame.copy()
    frame.to_parquet(tmp_path / "records.dat")
    assert lives(read_records(frame)) == lives(read_records(tmp_path / "records.dat")) == SIX
    pd.testing.assert_frame_equal(frame, before)


def test_dates_and_numbers_keep_their_values(tmp_path):
    frame = pd.DataFrame({"Installed": [date(2020, 1, 1)] * 2, "Removed": [START + pd.Timedelta(hours=36), pd.NaT]})
    frame.to_parquet(tmp_path / "a")
    for source in (frame, tmp_path / "a"):
        assert read_records(source, as_of="2020-01-11").time.tolist() == [1.5, 10]
    assert read_records(pd.DataFrame({"time": [1.234, 950, 1e-7]}), decimal=",").time.tolist() == [1.234, 950, 1e-7]


def test_faults_name_the_row():
    with pytest.raises(ValueError, match="the frame: row 2, column 'Hours'"):
        read_records(pd.DataFrame({"Hours": [1, np.nan, 3], "Failed": [1, 1, 0]}))
    for empty in (pd.DataFrame(), pd.DataFrame({"Hours": []}), [410, 730]):
        with pytest.raises(ValueError, match=r"no columns|no records|path must be"):
            read_records(empty)


def test_both_commands_read_parquet(tmp_path, capsys):
    examples = Path(__file__).parents[2] / "examples"
    commands = {
        "pumps.csv": ["plan", "--preventive-cost=1", "--failure-cost=5", "--json"],
        "fleet.csv": ["solve", str(examples / "age-replacement.toml"), "--json", "--table"],
    }
    for name, command in commands.items():
        pd.read_csv(examples / name, skiprows=int(name == "pumps.csv"), dtype={"tag": str}).to_parquet(tmp_path / "a")
        assert main([*command, str(examples / name)]) == 0
        expected = json.loads(capsys.readouterr().out)
        assert (main([*command, str(tmp_path / "a")]), json.loads(capsys.readouterr().out)) == (0, expected)


def test_parquet_that_is_damaged_or_cannot_be_read(tmp_path, monkeypatch):
    whole, generator, outcomes = FRAMES[2].to_parquet(), random.Random(1), set()
    for _ in range(60):
        content = bytearray(whole)
        content[generator.randrange(5, len(content))] ^= 0xFF
        (path := tmp_path / "a").write_bytes(content)
        try:
            outcomes.add(len(read_records(path).time) <= 6)
        except ValueError as error:
            outcomes.add(str(error).startswith(str(path)))
    assert outcomes == {True}
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ValueError, match="pip install pyarrow"):
        read_records(path)
