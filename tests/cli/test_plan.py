import csv
import errno
import io
import json
import math
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import overhaul as oh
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
    keys += " time_unit discount_rate cost_per_year baseline_per_year advice cautions"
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
        (
            PUMPS,
            [],
            [
                "60 units",
                "time from Age (h)",
                "per hour",
                "a year",
                "Weibull",
                "95% interval",
                "Saving",
                "Replace at age",
            ],
        ),
        (PUMPS, ["--failure-cost", 1000], ["does not pay", "costs no more"]),
        (weibull_quantiles(1, 50), ["--family", "exponential"], ["does not pay", "exponential"]),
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
    code, out, err = run(PUMPS.read_text(encoding="utf-8") + "P-999,East,500,running\n", "--by", "site", "--json")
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
        (PUMPS, ["--output", "missing/plan.txt"], f"{Path('missing/plan.txt')}: No such file"),
    ],
)
def test_bad_input(run, records, flags, message):
    code, out, err = run(records, *flags)
    assert (code, out) == (2, "")
    assert message in err


def test_output_is_replaced_whole_or_not_at_all(run, tmp_path, monkeypatch):
    target = tmp_path / "plan.json"
    assert run(PUMPS, "--json", "--output", target)[:2] == (0, "")
    before = target.read_text(encoding="utf-8")
    assert json.loads(before)[0]["units"] == 60

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    assert run(PUMPS, "--output", target)[0] == 2
    assert (target.read_text(encoding="utf-8"), list(tmp_path.iterdir())) == (before, [target])


def test_output_never_replaces_the_records(run, tmp_path):
    assert run("1\n2\n4\n", "--output", tmp_path / "records.csv")[0] == 2
    assert (tmp_path / "records.csv").read_text(encoding="utf-8") == "1\n2\n4\n"


@pytest.mark.skipif(not os.path.lexists("/dev/stdin"), reason="standard input has no path here")
def test_as_a_module_with_records_on_a_pipe():
    command = [sys.executable, "-m", "overhaul", "plan", "/dev/stdin", *COSTS]
    assert b"Replace at age" in subprocess.run(command, input=PUMPS.read_bytes(), capture_output=True).stdout


def test_the_library_does_not_load_what_only_the_command_needs():
    script = "import sys, overhaul, overhaul.data; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"rich", "python_calamine", "scipy.stats", "scipy.optimize"} & set(loaded)


def first(run, records, *flags):
    return json.loads(run(records, "--json", *flags)[1])[0]


def kinds(plan):
    return [caution["kind"] for caution in plan["cautions"]]


@pytest.mark.parametrize(
    "cost",
    ["$1,200.00", "1,200", "1.200,00 €", "€ 1 200", "USD 1200", "1200 EUR", "£1.2k", "1'200.-", "1200원", "R$1200"],
)
def test_costs_as_people_type_them(run, cost):
    assert first(run, PUMPS, "--preventive-cost", cost) == first(run, PUMPS)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--preventive-cost", ",200.00"], "single quotes"),
        (["--preventive-cost", "€1.200"], "thousands separator"),
        (["--preventive-cost", "12 hours"], "must be an amount"),
        (["--preventive-cost", "$5", "--failure-cost", "9 €"], "one cost is in $"),
        (["--failure-cost", "9.000"], "thousands separator"),
        (["--preventive-cost", "1.200", "--failure-cost", "9.000,00"], "thousands separator"),
        (["--discount-rate", "5%"], "5%/year"),
        (["--discount-rate", "5%/cycle"], "yearly rate"),
        (["--time-unit", "days"], "gives hours and --time-unit gives days"),
        (["--json", "--output", "plan.xlsx"], "cannot write a .xlsx workbook"),
        (["--json", "--output", "plan.ODS"], "cannot write a .ods workbook"),
    ],
)
def test_amounts_and_outputs_that_are_refused(run, flags, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, _, err = run(PUMPS, *flags)
    assert (code, os.listdir()) == (2, []) and message in err


@pytest.mark.parametrize(
    ("header", "flags", "units"),
    [("Age (h)", [], 8766), ("Months", [], 12), ("Age", ["--time-unit", "days"], 365.25), ("Age (1000 h)", [], 8.766)],
)
@pytest.mark.parametrize("rate", ["5%/year", "5 % per year", "5% p.a.", "5,0%/yr", f"{math.log(1.05)}/year"])
def test_a_yearly_rate_of_discount(run, header, flags, units, rate):
    plan = first(run, PUMPS.read_text(encoding="utf-8").replace("Age (h)", header), "--discount-rate", rate, *flags)
    assert math.exp(plan["discount_rate"] * units) == pytest.approx(1.05, rel=1e-12)
    assert plan["cost_per_year"] == pytest.approx(plan["cost_rate"] * units, rel=1e-12)
    assert kinds(plan) == []


@pytest.mark.parametrize(
    ("header", "message"), [("Age", "--time-unit hours"), ("Miles", "divide 0.04879 by the miles")]
)
def test_a_yearly_rate_needs_calendar_time(run, header, message):
    records = PUMPS.read_text(encoding="utf-8").replace("Age (h)", header)
    assert message in run(records, "--discount-rate", "5%/year")[2]
    assert first(run, records)["cost_per_year"] is None


@pytest.mark.parametrize("header", ["Age (h)", "Age", "Miles"])
def test_heavy_discounting_is_blamed_and_not_the_data(run, header):
    plan = first(run, PUMPS.read_text(encoding="utf-8").replace("Age (h)", header), "--discount-rate", 0.05)
    assert kinds(plan)[0] == "heavy_discounting" and "the best age is 4,229" in plan["cautions"][0]["text"]
    assert plan["advice"].startswith("Do not act on this yet: the discount rate")


def test_cautions_and_what_they_do_to_the_advice(run):
    quantiles = -np.log((np.arange(30) + 0.5) / 30)
    bathtub = first(run, "\n".join(map(str, [*20 * quantiles[::3], *1000 * quantiles**0.2])))
    assert kinds(bathtub) == ["poor_fit", "no_survivors"] and "does not match the records" in bathtub["advice"]
    complete = first(run, weibull_quantiles(3, 30))
    assert kinds(complete) == ["no_survivors"] and complete["advice"].startswith("If no unit that is still running")
    few = first(run, "Hours\n90\n100\n110\n120+\n")
    assert kinds(few) == ["few_failures"] and "only 3 failures" in few["advice"]
    rows = [f"{make},{scale * q**0.4},{int(q < 2)}" for make, scale in [("A", 1), ("B", 2)] for q in quantiles]
    mixed = "\n".join(["Make,Hours,Failed", *rows])
    assert "--by Make" in first(run, mixed)["cautions"][-1]["text"]
    assert kinds(first(run, mixed, "--by", "Make")) == kinds(first(run, PUMPS)) == []


def test_skipped_rows_are_listed(run):
    plan = first(run, PUMPS.read_text(encoding="utf-8") + "P-998,North,n/a,failed\n", "--skip-bad-rows")
    assert plan == first(run, PUMPS) | {"skipped": ["line 63"]}
    lost = first(run, weibull_quantiles(3, 30) + "\nn/a", "--skip-bad-rows")
    assert "may be the survivors" in lost["advice"]


def test_the_best_family_shows_its_rivals_and_keeps_the_doubt(run):
    records = weibull_quantiles(1.2, 20)
    plan, weibull = first(run, records, "--family", "best"), first(run, records)
    assert plan["family"] == plan["families"][0]["family"] == "exponential" and len(plan["families"]) == 5
    assert plan["age_interval"][0] <= weibull["age_interval"][0] and "cannot tell" in plan["advice"]
    assert all(word in run(records, "--family", "best")[1] for word in ("AIC", "Lognormal", "fits about as well"))


@pytest.mark.parametrize(("suffix", "delimiter"), [(".csv", ","), (".TSV", "\t")])
def test_the_suffix_of_the_output_gives_its_format(run, tmp_path, suffix, delimiter):
    run(PUMPS, "--by", "Site", "--output", tmp_path / "plan.json")
    run(PUMPS, "--by", "Site", "--output", tmp_path / f"plan{suffix}")
    rows = csv.DictReader((tmp_path / f"plan{suffix}").read_text(encoding="utf-8").splitlines(), delimiter=delimiter)
    assert [(row["group"], float(row["shape"]), float(row["age_high"])) for row in rows] == [
        (plan["group"], plan["parameters"]["shape"], plan["age_interval"][1])
        for plan in json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))
    ]


def test_only_a_terminal_gets_colour(run, tmp_path, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    run(PUMPS, "--output", tmp_path / "plan.txt")
    assert "Replace at age" in (text := (tmp_path / "plan.txt").read_text(encoding="utf-8")) and "\x1b" not in text
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "\x1b[1mReplace at age" in run(PUMPS)[1]


def test_a_rival_family_with_other_advice_draws_a_caution(run):
    # The best age lies far below the first failure, where only the form of the law speaks.
    lives = (-np.log((np.arange(25) + 0.5) / 25)) ** (1 / 6)
    plan = first(run, "\n".join(map(str, ["Hours", *lives, "0.01+"])), "--family", "best", "--failure-cost", 1e8)
    rival, (low, high) = plan["families"][1], plan["age_interval"]
    assert kinds(plan) == ["family_matters"] and not low < rival["age"] < high


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL])
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_closed_pipe_is_no_error(monkeypatch, capsys, number, flags):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(number, os.strerror(number))

        def writelines(self, lines):
            self.write("")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert (main(["plan", str(PUMPS), *COSTS, *flags]), capsys.readouterr().err) == (141, "")


def test_the_command_in_a_notebook_and_without_its_metadata(run, tmp_path, monkeypatch):
    monkeypatch.setattr("builtins.get_ipython", type("ZMQInteractiveShell", (), {}), raising=False)
    monkeypatch.setattr("importlib.metadata.Distribution.discover", lambda **_: iter(()))
    assert run(PUMPS, "--output", tmp_path / "plan.txt")[0] == 0
    assert "Replace at age" in (tmp_path / "plan.txt").read_text(encoding="utf-8")
    project = tomllib.loads((PUMPS.parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert (main(["--version"]), oh.__version__) == (0, project["version"])
