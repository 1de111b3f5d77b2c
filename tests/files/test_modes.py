"""Failure modes, from a column of their own or from the statuses. All the records here are invented."""

import re

import pandas as pd
import pytest

import overhaul as oh

EXPECTED = [(410, "seal"), (730, "shaft"), (900, ""), (1150, "seal")]


def modes(records):
    assert records.failed.tolist() == [bool(mode) for mode in records.mode]
    return sorted(zip(records.time.tolist(), records.mode.tolist(), strict=True))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *(
            (f"Hours,Mode|410,seal|730,shaft|900,{word}|1150,Seal ", {})
            for word in ("Suspended", "censored", "still running", "S", "not failed", "PM", "", "-", "none", "OK")
        ),
        ("Hours,Mode|410,seal|730,shaft|900|1150,seal", {}),
        ("Hours,Mode|410,seal|730,shaft|900,Suspended|1150,seal", {"failed_column": "Mode"}),
        ("Hours,Mode|410,seal|730,shaft|900,sold|1150,seal", {"failed_values": ["seal", "shaft"]}),
        ("Hours,Status|410,seal|730,shaft|900,Suspended|1150,seal", {"mode_column": 2}),
        ("Hours,Status,Mode|410,F,seal|730,F,shaft|900,S,|1150,F,seal", {}),
        ("Hours,Status,Mode|410,F,seal|730,F,shaft|900,S|1150,F,seal", {}),
        ("Hours,Censored,Mode|410,0,seal|730,0,shaft|900,1,seal|1150,0,seal", {}),
        ("Hours,Mode|410,seal|730,shaft|900+,|1150,seal", {}),
        ("Lower,Upper,Mode|400,410,seal|700,730,shaft|900,,|1100,1150,seal", {}),
        ("Failures,Suspensions,Mode|410,,seal|730,,shaft|,900,|1150,,seal", {}),
        ("Hours,Number failed,Number censored,Mode|410,2,0,seal|730,1,0,shaft|900,0,5,|1150,1,0,seal", {}),
        ("Hours,Mode|410,seal|730,shaft|oops,gear|900,Suspended|1150,seal|Total,", {"skip_bad_rows": True}),
        ("Hours,Status,Mode|410,F,seal|500,F,|730,F,shaft|900,S,|1150,F,seal", {"skip_bad_rows": True}),
        (
            "Installed,Removed,Mode|2020-01-01,2021-02-14,seal|2020-01-01,2021-12-31,shaft|2022-01-01,,"
            "|2020-01-01,2023-02-24,seal",
            {"as_of": "2024-06-19"},
        ),
    ],
)
def test_every_layout(read, text, options):
    records = read(text, **{"mode_column": "Mode"} | options)
    assert modes(records) == EXPECTED
    assert records.columns["mode"] in ("Mode", "Status")
    assert not any("not used" in note for note in records.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Hours,Status,Mode|410,F,seal|730,F,|900,S,", "line 3, column 'Mode': an empty cell gives no failure mode"),
        ("Hours,Status,Mode|410,F,seal|730,F,#N/A|900,S,", "line 3, column 'Mode': '#N/A' gives no failure mode"),
        ("Hours,Mode|410,seal|730,|900,Suspended", "line 3, column 'Mode': an empty cell"),
        ("Hours,Mode|410,seal|730,|900+,", "line 3, column 'Mode': an empty cell gives no failure mode"),
        ("Hours to failure,Mode|410,seal|730,|900,seal", "if such rows are suspensions, list the modes"),
        ("Installed,Removed,Mode|2020-01-01,2021-02-14,seal|2020-01-01,2021-12-31,", "line 3, column 'Mode'"),
        ("Hours,Status,Mode|410,F,seal|730,F,Suspended|900,S,", "line 3, column 'Mode': 'Suspended' is no failure"),
        ("Hours,Status,Mode|410,F,seal|730,F,Preventive|900,S,", "line 3, column 'Mode': 'Preventive' is planned"),
        *(
            (f"Hours,Mode|410,seal|730,{word}|900,Suspended", f"line 3, column 'Mode': '{word}' may be a way of")
            for word in ("Suspnded", "Removed", "No", "0", "Removed for PM", "Left", "Test ended", "NFF")
        ),
        ("Hours,Mode|410,W|730,S|900,W", "'S' may be a way of failing or a unit that has not failed"),
        ("Hours,Mode|410,1|730,2|900,3", "'1' may be a way of failing or a unit that has not failed"),
        ("Hours,Modes|410,seal", "there is no column 'Mode'; the columns are 'Hours', 'Modes'. Did you mean 'Modes'?"),
        ("Failures,Suspensions,Mode|410,900,seal|730,950,shaft", "column 'Mode' could be about either"),
        ("|".join(["Hours,Mode", *(f"{400 + n},way {n}" for n in range(101))]), "100 modes at most"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(text, mode_column="Mode")


def test_codes_are_modes_once_something_tells_the_suspensions(read):
    expected = [(410, "1"), (730, "2"), (900, "")]
    assert modes(read("Hours,Mode|410,1|730,2|900,0", mode_column="Mode", failed_values=[1, 2])) == expected
    assert modes(read("Hours,Mode|410,1|730,2|900,", mode_column="Mode")) == expected
    assert modes(read("Hours,Mode (0=censored; 1=seal; 2=shaft)|410,1|730,2|900,0", mode_column=2)) == expected
    assert modes(read("Hours,Mode|410,1|730,2", mode_column="Mode", all_failed=True)) == expected[:2]


def test_failures_listed_mode_by_mode_are_no_repair_log(read):
    rows = [f"{100 * n + len(mode)},{mode},North" for mode in ("seal", "shaft", "impeller") for n in range(1, 5)]
    assert read("|".join(["Hours,How,Site", *rows]), mode_column="How").failures == 12


def test_the_mode_is_not_also_the_time_or_the_group(read):
    for keyword in ("time_column", "group_column"):
        with pytest.raises(ValueError, match="two purposes"):
            read("Hours,Mode|410,seal", mode_column="Mode", **{keyword: "Mode"})


def test_a_frame_is_fitted_as_its_columns_are():
    time, mode = [410, 730, 900, 1150, 300, 1400], ["seal", "shaft", None, "seal", "shaft", None]
    records = oh.read_records(pd.DataFrame({"Hours": time, "Mode": mode}), mode_column="Mode")
    assert records.fit().parameters == oh.fit(time, failed=list(map(bool, mode)), mode=mode).parameters
