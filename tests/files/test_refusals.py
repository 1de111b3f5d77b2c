"""What is ambiguous or is not lives is refused, and each hint is tested by following it."""

import ast
import json
import random
import re
import shlex
from collections import Counter
from math import inf

import pytest

from files.lives import ALL_FAILED, FINDINGS, SIX, lives, six
from overhaul.cli import _plan, main

DATED = "PA,2018-01-20,2021-03-14,{}|PB,2019-02-20,2022-05-14,{}|PC,2018-06-25,2020-03-17,{}"
SPANS = Counter([(1149, 1149), (1179, 1179), (631, 631)])
LOG = {"A": [250, 1250, 1900], "B": [500, 2400], "C": [], "D": [100, 900, 1300, 2900]}
JOBS = "F1,2022-02-14 08:10,2022-02-14 12:40|F2,2022-06-21 13:00,2022-06-21 19:15|F3,2022-11-17 07:30,2022-11-18 10:20"


def log(header="Machine,Hours,Event", failure="failure", end="running", order=None, names=str):
    rows = [(names(unit), age, failure) for unit, ages in LOG.items() for age in ages]
    rows += [(names(unit), 3000 + ord(unit), end) for unit in LOG if end]
    rows.sort(key=lambda row: row[1] if order == "time" else row, reverse=order == "newest")
    if order == "any":
        random.Random(1).shuffle(rows)
    return "|".join([header, *(",".join(map(str, row[: header.count(",") + 1])) for row in rows)])


@pytest.fixture
def plan(tmp_path, capsys, monkeypatch):
    """The message of `overhaul plan`, or else the records that it read and its JSON."""
    seen, reader = [], _plan.read
    monkeypatch.setattr(_plan, "read", lambda *given, **more: seen.append(reader(*given, **more)) or seen[-1])

    def plan(content, *flags):
        (path := tmp_path / "records.csv").write_text(content.replace("|", "\n"), encoding="utf-8")
        code = main(["plan", str(path), "--preventive-cost=1", "--failure-cost=5", "--json", *flags])
        out, err = capsys.readouterr()
        return err if code == 2 else (seen[-1], json.loads(out)[0])

    return plan


# A file, the words in its refusal that hold for it, and the lives that it truly has.
HINTS = [
    (six("Time,C", "{},0", "{},1"), "has not failed give", SIX),
    (six("Time,C", "{},1", "{},0"), "if 1 is a failure give", SIX),
    (six("Site,Time,Flag", "N,{},0", "N,{},1"), "has not failed give", SIX),
    (six("Hours,Censoring", "{},0", "{},1"), "has not failed give", SIX),
    (six("Hours,Running status", "{},0", "{},1"), "has not failed give", SIX),
    (six("Hours,Failed/Censored", "{},0", "{},1"), "has not failed give", SIX),
    (six("Hours,Status (1 = hale)", "{},0", "{},1"), "has not failed give", SIX),
    (six("Hours,No failure", "{},0", "{},1"), "has not failed give", SIX),
    (six("Hours,Failed,Planned", "{},1,no", "{},1,yes"), "as a suspension, give", SIX),
    ("Hours on,Hours off|0,410|100,730|0,900", "own age, give", Counter([(410, 410), (730, 730, 100), (900, 900)])),
    (six("Hours,Zone A", "{},1", "{},0"), "if it is not, give", ALL_FAILED),
    (six("Hours,Failure mode", "{0},Seal {1}", "{},Suspended"), "is a way of failing, give", SIX),
    (six("Site,Hours", "N,{}", "S,{}"), "separate unit, give", ALL_FAILED),
    (six("Hours,Side", "{},Left", "{},Right"), "if it is not, give", ALL_FAILED),
    (six("Hours,Cycles,Status", "{},5{},F", "{},5{},S"), "choose with", SIX),
    (six("Week,Age,Status", "{},4{},F", "{},4{},S"), "choose with", SIX),
    (six("Hours,Status,Work", "{},Failed,Corrective", "{},Failed,Preventive"), "as a suspension, give", SIX),
    (six("Hours,Status,Work", "{},Failed,Corrective", "{},Failed,Planned"), "had failed, give", ALL_FAILED),
    (six("Hours,Censored,Failed", "{},0,1", "{},0,0"), "not the status, with", SIX),
    (six("Hours,Status", extra="|n/a,F"), "bad rows, give", SIX),
    (six("Hours,Status", extra="|0,F"), "bad rows, give", SIX),
    (
        "Start,End,Status|0,410,F|100,730,F|200,900,S",
        "to the other,",
        Counter([(410, 410), (730, 730, 100), (900, inf, 200)]),
    ),
    ("Start,End|100,410|500,730|800,900", "two ages, give", Counter([(100, 410), (500, 730), (800, 900)])),
    ("Start,End|43831,43841|43831,43900|43832,43932", "are dates,", Counter([(10, 10), (69, 69), (100, 100)])),
    ("Lower,Upper,Event,n|0,500,F,3|500,1000,F,9|1000,1500,F,17|1200,1500,S,21", "until then, give", FINDINGS),
    (
        "Lower,Hours,Event,n|500,500,Left,3|500,1000,Interval,9|1000,1500,Interval,17|0,1500,Right,21",
        "it worked, give",
        FINDINGS,
    ),
    (
        "Start,Hours,Status|100,410,F|0,730,F|0,900,S",
        "was watched, give",
        Counter([(410, 410, 100), (730, 730), (900, inf)]),
    ),
    (
        "Hours,Status,Weight|410,F,2|730,F,3|900,S,4",
        "each row, give",
        Counter({(410, 410): 2, (730, 730): 3, (900, inf): 4}),
    ),
    (six("Hours,Status,Number of blades", "{},F,4", "{},S,6").replace("blades", "vanes"), "is not, give", SIX),
    ("Tag,Install date,Failure date,Duration (h)|" + DATED.format(4, 6.5, 3), "use the dates, give", SPANS),
    ("Tag,Installed,Removed,Duration|" + DATED.format(4, 6.5, 3), "use the dates, give", SPANS),
    ("Tag,Installed,Removed,Age (days)|" + DATED.format(1149, 117, 631), "use the dates, give", SPANS),
    ("Tag,Installed,Removed,Running hours|" + DATED.format(9000, 90000, 7000), "use the dates, give", SPANS),
    ("Bin,Failures,Suspensions|a,410,900|b,730,1600|c,1150,|d,1320,", "lists of ages, give", SIX),
    (
        "Hours,Event,TruncTime,TruncCode|410,F,0,1|730,F,100,3|900,S,0,1",
        "late, give",
        Counter([(410, 410), (730, 730, 100), (900, inf)]),
    ),
]


@pytest.mark.parametrize(("content", "clause", "truth"), HINTS)
def test_following_a_hint_on_the_command_line(plan, content, clause, truth):
    message = plan(content)
    assert not re.search(r"\b[a-z_]+=", message)
    hint = message.partition(clause)[2]
    assert lives(plan(content, *shlex.split(re.split(r"[;,] |\. | or |\n", hint)[0]))[0]) == truth


@pytest.mark.parametrize(("content", "clause", "truth"), HINTS)
def test_following_a_hint_in_python(read, content, clause, truth):
    with pytest.raises(ValueError, match=re.escape(clause)) as refusal:
        read(content)
    message = str(refusal.value).partition("records.csv")[2]
    assert not re.search(r"--[a-z]", message)
    hint = re.match(r"(?: \w+=(?:'[^']*'|\[[^]]*\]|True))+", message.partition(clause)[2])[0]
    options = {key: ast.literal_eval(value) for key, value in re.findall(r"(\w+)=('[^']*'|\[[^]]*\]|True)", hint)}
    assert lives(read(content, **options)) == truth


@pytest.mark.parametrize(
    ("content", "flags", "truth"),
    [
        (six("Hours,Status", "{},2", "{},1"), "--failed-values 2", SIX),
        (six("Hours,Status", "{},replaced", "{},S"), "--failed-values replaced", SIX),
        (six("Hours,Cause", "{},seal", "{},"), "--failed-column Cause --failed-values seal", SIX),
        (
            six("Hours,Status,Work type", "{},F,Breakdown repair", "{},F,Planned shutdown").replace(" repair", ""),
            "--failed-column 3 --failed-values Breakdown",
            SIX,
        ),
        (six("x,Status"), "--time-column x", SIX),
        ('Hours|"1,150"|"1,320"|410', "--decimal .", Counter([(1150, 1150), (1320, 1320), (410, 410)])),
        (
            "Hours,Event|10,-1|20,0|25,0|30,1",
            "--failed-values 0 --left-values -1",
            Counter([(0, 10), (20, 20), (25, 25), (30, inf)]),
        ),
    ],
)
def test_hints_that_leave_the_values_to_the_user(plan, content, flags, truth):
    message = plan(content)
    assert all(flag in message for flag in flags.split() if flag.startswith("--"))
    assert lives(plan(content, *flags.split())[0]) == truth


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (six("Hours,Mode", "{},Seal", "{},Suspended"), "--all-failed"),
        (six("Hours,Flag", "{},0", "{},1"), "--all-failed"),
        (six("Hours,Status", "{},F", ",S"), "--skip-bad-rows"),
        (log(), "--all-failed"),
    ],
)
def test_no_hint_offers_what_the_cells_rule_out(plan, content, words):
    message = plan(content)
    assert isinstance(message, str) and words not in message


LOGS = [
    *(log(order=order) for order in (None, "time", "newest", "any")),
    *(log("Machine,Hours", end="", order=order) for order in (None, "time", "newest", "any")),
    *(log(f"{name},Hours,Event") for name in ("Unit ID", "Asset", "Tag", "Anlage", "Équipement", "설비", "Kiln", "ID")),
    *(log(failure=failure, end=end) for failure, end in [("1", "0"), ("Repair", "End"), ("-1", "1"), ("F", "")]),
    log("Kiln,Hours", end=""),
    "Machine,Shift,Hours,Status|A,x,250,F|A,y,1250,F|A,z,3000,S|B,y,500,F|B,z,1500,F|B,x,3000,S",
    "Machine,Running hours,Start,End|A,200,2020-01-13,2020-09-14|A,900,2021-01-15,2021-09-16"
    "|B,300,2020-01-17,2020-09-18|B,700,2021-01-19,2021-09-20",
    log("Fleet no,Hours,Event"),
    "Machine,Hours,Status|A,250,F|,1250,F|,3000,S|B,500,F|,1500,F|,3000,S",
    log(names=lambda unit: 100 + ord(unit)),
    "Unit,Hours,Event|1,100,F|1,400,F|1,500,F|1,900,F",
    "Machine,Hours,Work|A,100,CM|A,400,PM|A,500,CM|A,900,PM|B,200,PM|B,300,CM|B,700,CM",
    "Machine,Hours,Status|A,100,OK|A,200,OK|A,300,Failed|B,100,OK|B,200,Failed|C,100,OK|C,200,OK",
    "Machine,Entry,Exit,Event|A,0,100,1|A,100,400,1|A,400,500,0|B,0,300,1|B,300,700,1",
    "Pump,Installed,Failed|A,2015-01-20,2016-03-14|A,2015-01-20,2017-05-13|B,2016-02-21,2019-01-15|B,2016-02-21,2019-08-19",
]  # fmt: skip


@pytest.mark.parametrize("content", LOGS)
def test_a_log_is_refused_until_the_user_vouches_for_it(plan, content):
    message = plan(content)
    assert f"column '{content.partition(',')[0]}'" in message and "repair log" in message and "--kind lives" in message
    flags = ["--failed-values", "Repair"] * ("Repair" in content) + ["--failed-values", "-1"] * (",-1" in content)
    _, result = plan(content, "--kind", "lives", *flags)
    assert result["cautions"][0]["kind"] == "repeated_units" and result["advice"].startswith("Do not act")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Cumulative hours|100|400|500|900", "running total"),
        ("Hours,Event|100,Repair|400,Repair|900,End", "repair log"),
        ("Date,Hours|2020-01-15,100|2020-03-17,400|2020-04-19,500|2020-09-21,900|2020-12-23,950", "'Date'"),
        ("Machine,Date,Event|A,2020-01-15,F|A,2020-03-17,F|B,2020-04-19,F|B,2020-05-19,F", "'Machine'.* repair log"),
        ("Pipe,Years,Wall|A,0,9|A,1,8.6|A,2,8.1|A,3,7.9|B,0,9|B,1,8.8|B,2,8.3|B,3,8.2", "'Wall' holds wear readings"),
        ("Hours,Vibration|100,1.2|200,1.1|300,1.9", "'Vibration' holds wear readings"),
        ("Hours,X1,X2|100,1.2,1|200,1.3,1.5|300,1.9,1.6|400,2.4,1.8|500,2.5,2.6", "'X1' holds wear readings"),
        ("Equipment,Start,End|" + JOBS, "'Start' and 'End' lie about 6.25 hours apart"),
        ("Equipment,Malfunction start,Malfunction end|" + JOBS, "'Malfunction start'"),
        ("Equipment,Raised,Done|" + JOBS, "'Raised' and 'Done'"),
        ("Anlage,Beginn,Ende|" + JOBS, "'Beginn'"),
        ("Equipment,Start,End,Hours|" + JOBS.replace("|", ",5|") + ",26", "'Start'"),
        ("Pump,Repair time (h)|A,4|B,6|C,3", "'Repair time \\(h\\)'"),
        ("Tag,Failed,Restored,Hours|" + JOBS.replace("|", ",5|") + ",26", "'Failed' and 'Restored'"),
        ("Order,Equipment,Time spent|4001,A,4|4002,B,6|4003,C,8", "'Time spent'"),
        ("Failure #,System age|1,906|2,1657|3,2204|4,3100", "'Failure #'.* repair log"),
        ("Hours,Wear,Status|250,.3,OK|500,.6,OK|750,.9,OK|1000,1.2,OK|1250,2.1,Failed", "'Wear' holds wear"),
        ("Hours,Failed,Still running|500,3,61|1000,9,52|1500,17,35", "'Still running' counts"),
        ("Hours,Failed,Suspended|500,3,61|1000,9,52|1500,17,35", "'Suspended' counts"),
        ("time,n.risk,n.event|6,40,2|12,38,4|18,34,2", "'n.risk' counts"),
        ("Months,Total,Failed|6,40,0|12,39,1|18,37,1", "'Total' counts"),
        ("Age,UOM,Status|410,H,F|730,TAG,F", "column 'UOM'"),
        ("Installed,End|2018-01-20,2021-03-14" + "|2019-02-20,2024-12-31" * 3, "where the records end"),
        ("Year installed,Year failed,Duration (h)|1958,2011,4|1931,2013,6", "'Duration \\(h\\)'.* does not agree"),
        ("Installed,Last seen,Status|2015-01-20,2017-03-14,Failed", "'Last seen', 'Status' with --removed-column"),
        ("Downtime|4|6|3", "'Downtime'"),
        ("Work order,Hours|7001,4|7002,6|7003,3", "'Hours', beside column 'Work order'"),
        ("Pump,Failure date,Duration (h)|A,2020-01-15,4|B,2019-02-15,6|C,2020-03-15,3", "'Duration \\(h\\)'"),
        ("Age,Unit,Status|410,h,F|730,h,F|900,days,S", "column 'Unit': 'days'"),
        ("Age,Status|410 h,F|30 d,F", "'30 d' is in days"),
        ("Age (h),Status|410 d,F|30 d,F", "'410 d' is in days"),
        ("Age (h),Entry (days),Status|410,1,F|730,2,F", "'Entry \\(days\\)' gives days"),
        ("Failures (h),Suspensions (days)|410,9|730,16", "differ in unit"),
        ("Age|410:30|17.5|900:00", "'17.5' has no unit"),
        ("Life|410|730|900s", "seconds or a suspension"),
        ("Time,Status|08:10,F|13:00,F|07:30,S", "named like an age"),
        ("Months,Inspected,Failed|6,40,0|12,39,1|18,37,1", "'Inspected' counts"),
        ("Age,Number tested,Number failed|6,40,0|12,39,2|18,37,5", "'Number tested' counts"),
        ("Age,n,Failures|6,40,0|12,39,2|18,37,5", "'n' counts"),
        ("Year,At risk,Deaths|1,40,1|2,39,2|3,37,5", "'At risk' counts"),
        ("Machine,Hours,Failures|A,4000,3|B,5000,0|C,3000,2", "'Failures' counts the failures of each 'Machine'"),
        ("Hours,TrunTime,TrunType|10,100,Right|20,100,Right", "'TrunType'.* truncation on the right"),
        ("Hours,Truncation time|10,100|20,100", "'Truncation time'.* truncation on the right"),
        ("Hours,Event,Right truncation|10,F,100|20,F,100", "'Right truncation'.* truncation on the right"),
        ("Hours,Event|10,F|20,right truncated|30,right truncated", "is truncation"),
        ("Hours,Event|500,Left|1000,Interval|1000,Right", "one end of an interval"),
        ("Hours,Status|410+,F|730,F|900,S", "contradicts the status"),
        ("Hours|410|730|900|1150|3190", "is the sum of the rows above"),
        ("Hours,Status|0,F|410,F|730,F", "failure at age 0.* <1.* dead on arrival"),
    ],
)
def test_what_is_not_lives_is_refused(plan, content, words):
    assert re.search(words, plan(content))


def test_all_failed_does_not_pass_over_planned_work_or_marks(plan):
    assert "'Work'" in plan(six("Hours,Work", "{},Corrective", "{},Preventive"), "--all-failed")
    assert "leave out --all-failed" in plan(six("Hours", "{}", "{}+"), "--all-failed")


def test_years_are_not_ages(plan):
    assert "holds dates and not ages" in plan("Main,Failure year|A,2011|B,2013|C,2016", "--time-column", "2")


def test_naming_the_dates_of_a_job_does_not_make_them_a_life(plan):
    flags = "--installed-column", "Raised", "--removed-column", "Done"
    assert "start and end of a job" in plan("Work order,Raised,Done|" + JOBS, *flags)
    assert plan("Fan,Raised,Done|" + JOBS, *flags)[1]["advice"].startswith("Do not act")


@pytest.mark.parametrize(
    ("content", "is_cautioned"),
    [
        *((log(f"{name},Hours,Event"), False) for name in ("Site", "Model", "Pump type", "Hersteller", "Batch")),
        (six("Kiln,Hours,Status", "A,{},F", "A,{},S"), False),
        (six("Component,Hours,Status", "Seal,{},F", "Bearing,{},S"), False),
        ("Site,Pump,Hours,Status|N,1,410,F|N,2,730,F|N,3,900,S|S,1,1150,F|S,2,1320,F|S,3,1600,S", False),
        ("Pump,Entry,Exit,Event|A,0,100,0|A,100,400,1|B,0,300,0|B,300,700,1|C,0,500,0", False),
        ("Oven,Hours,Event,n|X,100,F,1|X,400,S,30|Y,200,F,1|Y,400,S,30|Z,300,F,1|Z,400,S,9", False),
        ("i,Hours,F(t)|1,260,0.083|2,410,0.202|3,520,0.321|4,730,0.44|5,845,0.56|6,900,0.679", False),
        ("Hours,Repair cost|4100,300|7300,500|9000,420", False),
        (log("Part number,Hours,Event"), False),
        (log("Machine,Time between failures,Event"), True),
        ("Machine,Hours,Status|A,410,F|A,150,F|A,900,F|A,220,S|B,730,F|B,320,F|B,610,F|B,90,S", True),
        ("Machine,Hours,Status|A,410,F|A,150,F|A,900,F|B,730,F|B,320,F|B,810,F", True),
        ("Pump,Hours,Status|A,100,F|A,200,S|A,300,F|A,400,S|B,150,S|B,250,F|B,350,S", True),
        ("Tag,Hours,Status|A,100,F|A,200,S|B,300,F|C,400,S|D,150,F|E,250,F|F,350,S|G,500,F", True),
        ("Pump,Installed,Removed|A,2015-01-20,2016-03-14|A,2016-03-14,2017-09-13|B,2016-02-21,2019-01-15", True),
        ("Tag,Installed,Removed,Age (years)|" + DATED.format(3.1, 3.2, 1.7), False),
        ("Tag,Installed,Removed,Running hours|" + DATED.format(90, 120, 70), False),
        ("Tag,Installed,Removed,Duration|" + DATED.format(1149, 1179, 631), False),
        ("Year installed,Year failed,Age (years)|1958,2011,52.2|1931,2013,82.9", False),
        ("Tag,Installed,Removed,Cycles|" + DATED.format(4, 6, 3), False),
        ("Unit,Start,End|A,2022-02-14 08:00,2022-02-14 12:40|B,2022-02-14 08:00,2022-02-15 19:15", False),
    ],
)
def test_lives_are_not_mistaken_for_anything_else(plan, content, is_cautioned):
    records, result = plan(content)
    assert len(records.time) == content.count("|")
    assert ("repeated_units" in [caution["kind"] for caution in result["cautions"]]) == is_cautioned
