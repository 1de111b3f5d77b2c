import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from overhaul.cli import main

PUMPS = Path(__file__).parents[2] / "examples" / "pumps.csv"
COSTS = ["--preventive-cost", "1200", "--failure-cost", "9000"]


@pytest.fixture
def run(tmp_path, capsys):
    def run(records, *flags):
        if isinstance(records, str):
            (tmp_path / "records.csv").write_text(records, encoding="utf-8")
            records = tmp_path / "records.csv"
        code = main(["plan", str(records), *COSTS, *map(str, flags)])
        out, err = capsys.readouterr()
        return code, " ".join(out.split()), err

    return run


def weibull_quantiles(shape, size):
    return "\n".join(str(t) for t in (-np.log((np.arange(size) + 0.5) / size)) ** (1 / shape))


def test_json_agrees_with_a_search_on_a_grid(run):
    code, out, _ = run(PUMPS, "--json", "--discount-rate", 1e-5)
    (plan,) = json.loads(out)
    keys = "group units failures family parameters log_likelihood age age_interval cost_rate baseline status"
    assert (code, list(plan), plan["units"], plan["status"]) == (0, keys.split(), 60, "optimal")
    ages = np.arange(50_000.0)
    weight = np.exp(-1e-5 * ages - (ages / plan["parameters"]["scale"]) ** plan["parameters"]["shape"])
    length = np.cumsum(weight[1:] + weight[:-1]) / 2
    rates = (1200 * weight[1:] + 9000 * (1 - weight[1:] - 1e-5 * length)) / length
    assert plan["age"] == pytest.approx(ages[1 + rates.argmin()], abs=1)
    assert [plan["cost_rate"], plan["baseline"]] == pytest.approx([rates.min(), rates[-1]], rel=1e-7)


@pytest.mark.parametrize(
    ("records", "flags", "words"),
    [
        (PUMPS, [], ["60 units", "time from Age (h)", "Weibull", "95% interval", "Saving", "Replace at age"]),
        (PUMPS, ["--failure-cost", 1000], ["does not pay", "costs no more"]),
        (PUMPS, ["--family", "exponential"], ["does not pay", "exponential"]),
        (weibull_quantiles(0.5, 50), [], ["does not pay", "too little wear"]),
        (weibull_quantiles(0.9, 8), [], ["cannot tell", "Running to failure is best", "only 8 failures"]),
        (weibull_quantiles(1.3, 12), [], ["cannot tell", "to never", "Replacing at age"]),
    ],
    ids=range(6),
)
def test_the_report_says_it_in_words(run, records, flags, words):
    code, out, _ = run(records, *flags)
    assert code == 0
    assert [word for word in words if word not in out] == []


def test_infinity_is_null(run):
    (plan,) = json.loads(run(weibull_quantiles(0.5, 50), "--json")[1])
    assert (plan["age"], plan["age_interval"], plan["status"]) == (None, [None, None], "never")


def test_one_group_does_not_spoil_the_others(run):
    code, out, err = run(PUMPS.read_text() + "P-999,East,500,running\n", "--by", "site", "--json")
    statuses = {plan["group"]: plan["status"] for plan in json.loads(out)}
    assert (code, statuses) == (1, {"North": "optimal", "South": "optimal", "East": "invalid"})
    assert "'East'" in err
    assert "no failures" in err


def test_grouping_by_failure_mode_draws_a_caution(run):
    assert "failure modes" in run("time,failed,mode\n5,1,seal\n7,1,seal\n9,0,none\n", "--by", "mode")[1]


def test_text_from_a_file_is_not_markup(run):
    code, out, _ = run("time,failed,site\n5,0,[/bold] :smile: \x1b[2J\n", "--by", "site")
    assert code == 1
    assert r"[/bold] :smile: \x1b[2J" in out


@pytest.mark.parametrize(
    ("records", "flags", "message"),
    [
        (Path("missing.csv"), [], "missing.csv: No such file"),
        ("time,failed\n5,0\n", [], "no failures"),
        ("time,failed\nfive,0\n", [], "line 2, column 'time'"),
        (PUMPS, ["--by", "depot"], "no column 'depot'"),
        (PUMPS, ["--failure-cost", "nan"], "--failure-cost"),
        (PUMPS, ["--discount-rate", "-1"], "--discount-rate"),
        (PUMPS, ["--family", "normal"], "--family"),
        (PUMPS, ["--output", "missing/plan.txt"], "missing/plan.txt: No such file"),
    ],
)
def test_bad_input(run, records, flags, message):
    code, out, err = run(records, *flags)
    assert (code, out) == (2, "")
    assert message in err


def test_output_is_replaced_whole_or_not_at_all(run, tmp_path, monkeypatch):
    target = tmp_path / "plan.json"
    assert run(PUMPS, "--json", "--output", target)[:2] == (0, "")
    before = target.read_text()
    assert json.loads(before)[0]["units"] == 60

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    assert run(PUMPS, "--output", target)[0] == 2
    assert (target.read_text(), list(tmp_path.iterdir())) == (before, [target])


def test_output_never_replaces_the_records(run, tmp_path):
    assert run("1\n2\n4\n", "--output", tmp_path / "records.csv")[0] == 2
    assert (tmp_path / "records.csv").read_text() == "1\n2\n4\n"


def test_as_a_module_with_records_on_a_pipe():
    command = [sys.executable, "-m", "overhaul", "plan", "/dev/stdin", *COSTS]
    assert b"Replace at age" in subprocess.run(command, input=PUMPS.read_bytes(), capture_output=True).stdout


def test_the_library_does_not_load_what_only_the_command_needs():
    script = "import sys, overhaul, overhaul.data; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"rich", "python_calamine", "scipy.stats", "scipy.optimize"} & set(loaded)
