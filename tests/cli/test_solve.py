import csv
import io
import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, special

import overhaul as oh
from overhaul._core import warn
from overhaul.cli import _solve_table, _writers, main
from overhaul.cli._solve_breakdown import breakdown_lines

EXAMPLES = Path(__file__).parents[2] / "examples"
AGE = EXAMPLES / "age-replacement.toml"


@pytest.fixture
def run(tmp_path, capsys):
    def run(study, *flags, table=None):
        if table is not None:
            (tmp_path / "fleet.csv").write_bytes(table.encode())
            flags = (*flags, "--table", tmp_path / "fleet.csv")
        return main(["solve", str(study), *map(str, flags)]), *capsys.readouterr()

    return run


def rows(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def least(cost, low, high):
    found = optimize.minimize_scalar(cost, bounds=(low, high), options={"xatol": 1e-9})
    return pytest.approx(found.x, rel=1e-6), pytest.approx(found.fun, rel=1e-9)


def age_cost(t, shape=2.5, scale=1000, planned=1, failed=5):
    z = (t / scale) ** shape
    mean = scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, z)
    return (failed - (failed - planned) * np.exp(-z)) / mean


def two_rates_cost(interval):
    at_threshold = 5 / (5 + 6 / interval)
    failed = at_threshold * np.exp(-0.4 / interval)
    return (1 + 4 * (at_threshold - failed) + 30 * failed) / interval + 50 * failed


def partial_repair_cost(interval):
    life = (1 + 10 * interval / 6) * ((7 / 3) ** (0.6 / interval) - 1) + 2
    failed = 1 / (1 + life / interval)
    return (1 + 30 * failed) / interval + 50 * failed


def printed(figure):
    return pytest.approx(float(figure), abs=0.5 * 10.0 ** -len(figure.partition(".")[2]))


def known():
    pump = oh.read_records(EXAMPLES / "pumps.csv").fit().distribution
    return {
        "age-replacement": ("age", *least(age_cost, 100, 1000)),
        "pumps": ("age", 4000, pytest.approx(age_cost(4000, pump.shape, pump.scale, 1200, 9000), rel=1e-9)),
        "block-replacement": ("interval", *least(lambda t: (1 + 10 * (t / 1000 + np.expm1(-t / 250) / 4)) / t, 1, 2e3)),
        "minimal-repair": ("interval", pytest.approx(500, rel=1e-9), pytest.approx(0.004, rel=1e-9)),
        "partial-repair": ("interval", printed("22.69166"), printed("345.371161")),
        "periodic-overhaul": ("overhauls", 3, printed("79.1059536")),
        "hidden-failure": ("interval", *least(lambda t: 2e4 + (1000 - (2e5 - 4000) * -np.expm1(-t / 10)) / t, 0.1, 9)),
        "delay-time": ("interval", printed("0.44144"), printed("474.85528")),
        "minor-failure": ("age", printed("17.018"), pytest.approx(1 - np.exp(-1.7018), abs=2e-5)),
        "shock-inspection": ("interval", printed("2.864"), printed("1.789")),
        "wear-two-rates": ("interval", *least(two_rates_cost, 0.01, 2)),
        "wear-partial-repair": ("interval", *least(partial_repair_cost, 0.05, 2)),
        "measured-wear": ("interval", printed("3.02299"), printed("0.849470316")),
        "imperfect-repair": ("repairs", 2, printed("3.6432")),
        "standby-system": ("delay", 360, printed("191.952")),
    }


@pytest.mark.parametrize("study", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_examples(run, study):
    variable, best, value = known()[study.stem]
    code, out, _ = run(study, "--json")
    result = json.loads(out)
    assert (code, result[variable], result["value"]) == (0, best, value)
    code, out, err = run(study)
    assert (code, err) == (0, "") and f"{result['value']:,.6g}" in out
    code, out, _ = run(study, "--json", table="tag\n007\n")
    (row,) = json.loads(out)
    assert (code, row["tag"], row[variable], row["value"]) == (0, "007", best, value)


def test_the_example_fleet(run):
    code, out, err = run(AGE, "--table", EXAMPLES / "fleet.csv")
    assert (code, err, rows(out)[0]["tag"]) == (0, "", "007")
    for row in rows(out):
        shape, scale, cost = (float(row[name]) for name in ("life.shape", "life.scale", "failure_cost"))
        if shape < 1:
            assert (row["age"], row["status"]) == ("inf", "never")
        else:
            expected = least(lambda t, given=(shape, scale, 1, cost): age_cost(t, *given), 1, scale)
            assert (float(row["age"]), float(row["value"])) == expected


def test_bad_rows_are_named_across_chunks(run, monkeypatch):
    monkeypatch.setattr(_solve_table, "_ROWS", 2)
    table = "tag,life.shape\na,2\nb,x\nc,0.5\nd,-2\ne,\nf,2,3\n"
    code, out, err = run(AGE, "--json", table=table)
    result = json.loads(out)
    assert [row["status"] for row in result] == ["optimal", "invalid", "never", "invalid", "optimal", "invalid"]
    assert [row["life.shape"] for row in result[:5]] == [2, "x", 0.5, -2, None]
    assert result[1]["message"].startswith("line 3") and "life.shape" in result[1]["message"]
    assert result[3]["message"] == "line 5: life.shape must be positive and at most 1e10, got -2.0"
    assert result[2]["age"] is None and code == 1 and "3 invalid" in err
    assert [row["message"] for row in rows(run(AGE, table=table)[1])] == [row["message"] for row in result]


def test_a_table_as_a_spreadsheet_saved_it(run):
    clean = rows(run(AGE, table="tag,life.shape,life.scale\n1,2.5,1200.5\n")[1])
    saved = rows(run(AGE, table="\ufeffRegister\r\n\r\nTag;Life shape;Life scale (h)\r\n1;2,5;1.200,5\r\n")[1])
    assert saved[0]["age"] == clean[0]["age"] and saved[0]["Life shape"] == "2,5"


def test_a_row_of_totals_is_pointed_out(run):
    code, out, err = run(AGE, table="tag,failure_cost\na,5\nb,6\nTotal,11\n")
    assert (code, len(rows(out))) == (0, 3) and "line 4 looks like a total" in err


def test_formulas_stay_text_and_numbers_stay_numbers(run):
    formulas = ["=1+1", "@SUM(A1)", "-2+3", "+A1", " =A1", "-1e3*A1"]
    plain = ["-5", "-1.5e-3", "-1,5", "+4", "-", 'a "b", c', "x\ny", "a-b", "a;=1", "[red]é"]
    table = io.StringIO()
    csv.writer(table).writerows([("=note", "failure_cost"), *((cell, 5) for cell in formulas + plain)])
    assert [row["'=note"] for row in rows(run(AGE, table=table.getvalue())[1])] == [f"'{x}" for x in formulas] + plain
    assert [row["=note"] for row in json.loads(run(AGE, "--json", table=table.getvalue())[1])] == formulas + plain


def test_columns_of_one_name_lose_nothing(run):
    (row,) = json.loads(run(AGE, "--json", table="status,100%s,100%s,age,failure_cost\nold,a,b,7,5\n")[1])
    assert list(row.items())[:4] == [("input_status", "old"), ("100%s", "a"), ("100%s_3", "b"), ("input_age", "7")]
    assert row["status"] == "optimal" and row["age"] > 400


def test_a_terminal_gets_no_control_codes(run, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    out = run(AGE, table="tag,failure_cost\n\x1b[31m[bold],5\n")[1]
    assert "\\x1b[31m[bold]" in out and "\x1b" not in out


def test_progress_is_shown_on_a_terminal(run, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, out, err = run(AGE, "--table", EXAMPLES / "fleet.csv")
    assert "6 rows" in err and len(rows(out)) == 6


def test_a_failure_leaves_the_old_output_whole(run, tmp_path, monkeypatch):
    output = tmp_path / "out.json"
    assert run(AGE, "--output", output, table="failure_cost\n5\n6\n")[:2] == (0, "")
    old = output.read_text(encoding="utf-8")
    assert len(json.loads(old)) == 2

    def interrupt(writer):
        raise KeyboardInterrupt

    monkeypatch.setattr(_writers.JsonWriter, "close", interrupt)
    assert run(AGE, "--output", output, table="failure_cost\n7\n")[0] == 130
    assert output.read_text(encoding="utf-8") == old and sorted(os.listdir(tmp_path)) == ["fleet.csv", "out.json"]


def test_a_search_that_does_not_converge(run, tmp_path):
    text = 'model = "StateDependentWear"\ninitial_state = 1\nwear_rate = 2\ndown_cost_rate = 5\npolicy.threshold = 0'
    (tmp_path / "free.toml").write_text(text, encoding="utf-8")
    code, out, _ = run(tmp_path / "free.toml")
    assert code == 1 and "do not rely on it" in out


@pytest.mark.parametrize("flags", [[], ["--table", EXAMPLES / "fleet.csv"]])
def test_plot(run, tmp_path, flags):
    assert run(AGE, *flags, "--plot", tmp_path / "plot.png")[0] == 0
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "table", "message"),
    [
        (["--sheet", "1"], None, "--sheet needs --table"),
        (["--table", "absent.csv"], None, "absent.csv"),
        (["--output", "out.xls"], None, "cannot write a .xls workbook"),
        (["--output", "fleet.csv"], "failure_cost\n5\n", "would replace the input"),
        (["--plot", "plot.doc"], None, "--plot takes"),
        ([], "tag,failure_cots\n1,5\n", "did you mean 'failure_cost'"),
        (["--keep", "other"], "failure_cost\n5\n", "no such column"),
    ],
)
def test_bad_input(run, flags, table, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, out, err = run(AGE, *flags, table=table)
    assert (code, out) == (2, "") and message in err


@pytest.mark.parametrize(
    "header",
    [
        "beta,eta,Breakdown cost",
        "Weibull shape,Weibull scale (h),Corrective maintenance cost",
        "β,η,c_f",
        "Formfaktor,Durée de vie caractéristique,Coût de panne",
        "beta,eta,Breakdown ($)",
        "beta,eta,CMCost",
        "Shape parameter,Characteristic life,CM cost ($)",
        "Weibull Beta,Eta [hours],Unplanned replacement cost",
        "Formparameter,Charakteristische Lebensdauer,Ausfallkosten",
        "형상모수,척도모수,고장비용",
    ],
)
def test_the_trade_s_own_names_for_settings(run, header):
    code, out, err = run(AGE, table=f"Register\ntag;{header.replace(',', ';')};PM cost\na;3,5;2.000;8;2\n")
    expected = least(lambda t: age_cost(t, 3.5, 2000, 2, 8), 1, 2000)
    assert (code, (float(rows(out)[0]["age"]), float(rows(out)[0]["value"]))) == (0, expected)
    assert "life.shape is read from column" in err


@pytest.mark.parametrize(
    "column",
    [
        "alpha",
        "MTBF (h)",
        "lambda",
        "k",
        "Failure rate",
        "Replacement cost",
        "Cost",
        "Downtime cost",
        "beta_hat",
        "Weibull b",
        "Cost ratio",
        "Expected life",
        "Interest rate",
    ],
)
def test_a_column_that_may_be_a_setting_is_refused(run, column):
    code, _, err = run(AGE, table=f"tag,{column}\na,3\n")
    assert code == 2 and f"column '{column}'" in err and "--keep" in err and "keep=" not in err
    assert run(AGE, "--keep", column, table=f"tag,{column}\na,3\n")[0] == 0


def test_other_columns_still_pass_through(run):
    table = "tag,Purchase cost,Cost centre,MTBF,beta,life.shape,life.scale\na,1,2,3,4,2.5,1000\n"
    assert run(AGE, table="tag,alpha,beta\na,2000,3\n")[0] == 2
    assert rows(run(AGE, table="beta,eta,Distribution\n3,2000,Lognormal\n")[1])[0]["status"] == "invalid"
    assert float(rows(run(AGE, table=table)[1])[0]["age"]) == least(age_cost, 100, 1000)[0]
    assert run(EXAMPLES / "block-replacement.toml", table="tag,beta\na,3\n")[0] == 2  # its law is not Weibull's


@pytest.mark.parametrize(
    ("study", "change", "words"),
    [
        ("age-replacement", "", ["preventive_cost 1, failure_cost 5", "Advice Replace at age 493.047, or at failure"]),
        ("age-replacement", "policy.age = 20", ["worse than no planned action"]),
        ("age-replacement", "bounds.age = [inf, inf]", ["Advice Run to failure"]),
        ("minimal-repair", "", ["Baseline without limit", "Overhaul at intervals of 500"]),
        ("minor-failure", "", ["Replace at age 17.0", "Updates never call for it"]),
        ("imperfect-repair", "", ["revenue_rate 5", "Repair the first 2 failures"]),
        ("pumps", "", ["per hour", "a year", "Replace at age 4,000 hours", "Wider [bounds]"]),
        ("wear-two-rates", "", ["on average, and repair a unit whose state is 4 or less"]),
        ("standby-system", "", ["after a delay of 360"]),
    ],
)
def test_the_report_echoes_the_costs_and_ends_in_advice(run, tmp_path, study, change, words):
    path = EXAMPLES / f"{study}.toml"
    if change:
        text, path = path.read_text(encoding="utf-8"), tmp_path / "study.toml"
        path.write_text(text + change, encoding="utf-8")
    out = " ".join(run(path)[1].split())
    assert [word for word in words if word not in out] == [] and " inf" not in out
    assert out.endswith(json.loads(run(path, "--json")[1])["advice"])


def test_one_study_as_a_row(run, tmp_path):
    assert run(AGE, "--output", tmp_path / "a.csv")[0] == 0
    assert float(rows((tmp_path / "a.csv").read_text(encoding="utf-8"))[0]["age"]) == least(age_cost, 100, 1000)[0]


def test_a_study_s_records_get_its_own_hints_and_the_cautions(run, tmp_path):
    (tmp_path / "r.csv").write_text("Hours,C\n90,0\n100,0\n120,1\n")
    study = 'model = "AgeReplacement"\npreventive_cost = 1\nfailure_cost = 5\nlife = { records = "r.csv"%s }'
    (path := tmp_path / "s.toml").write_text(study % "", encoding="utf-8")
    assert 'censored_column = "C"' in run(path)[2]
    path.write_text(study % ', censored_column = "C"', encoding="utf-8")
    result = json.loads(run(path, "--json")[1])
    assert result["cautions"][0]["kind"] == "few_failures" and "only 2 failures" in result["advice"]


def test_a_paper_s_approximation_stands_beside_the_exact_value(run):
    study = EXAMPLES / "shock-inspection.toml"
    result, out = json.loads(run(study, "--json")[1]), " ".join(run(study)[1].split())
    assert (result["value"], result["exact_value"]) == (printed("1.789"), printed("1.869"))
    assert "really a loss of 1.6%" in out and "says: Never inspect" in out
    assert result["advice"].startswith("Do not act") and "paper" in run(study, table="tag\n1\n")[2]


def test_costs_whose_utility_is_nil_draw_a_caution(run, tmp_path):
    text = (EXAMPLES / "standby-system.toml").read_text(encoding="utf-8").replace('"published"', '"exact"', 1)
    (study := tmp_path / "s.toml").write_text(
        text.replace("[75, 26.25, 0, 0]", "[7500, 2625, 100, 100]"), encoding="utf-8"
    )
    result = json.loads(run(study, "--json")[1])
    assert (result["best"], [caution["kind"] for caution in result["cautions"]]) == (0, ["nil_utility"])
    first, second = rows(run(study, table="cost_aversion\n3.82\n0.0003\n")[1])
    assert "utility is nil" in first["message"] and (second["message"], second["fixed_cost"]) == ("", "100.0")


def test_a_currency_in_a_table(run):
    assert len({row["age"] for row in rows(run(AGE, table='failure_cost\n"$8,000.00"\n8000\n8000 EUR\n')[1])}) == 1


def test_the_discount_rate_of_a_study(run, tmp_path):
    study = f"model = 'AgeReplacement'\npreventive_cost = 2\nfailure_cost = 9\nlife.records = '{EXAMPLES}/pumps.csv'\n"

    def solved(rate):
        (path := tmp_path / "s.toml").write_text(f"{study}discount_rate = {rate}", encoding="utf-8")
        return json.loads(run(path, "--json")[1])

    (caution,) = solved(0.05)["cautions"]
    assert caution["kind"] == "heavy_discounting" and 'discount_rate = "5%/year"' in caution["text"]
    assert solved('"5%/year"')["age"] == pytest.approx(solved(np.log(1.05) / 8766)["age"], rel=1e-9)
    assert solved('"5%/year"')["cautions"] == []


def study_with(tmp_path, name, change):
    (path := tmp_path / "study.toml").write_text(
        (EXAMPLES / f"{name}.toml").read_text(encoding="utf-8") + change, encoding="utf-8"
    )
    return path


def test_the_breakdown_is_in_json_but_not_in_a_row(run, tmp_path):
    result = json.loads(run(AGE, "--json")[1])
    reached = np.exp(-((result["age"] / 1000) ** 2.5))
    cycle = (5 - 4 * reached) / age_cost(result["age"])
    assert result["breakdown"] == pytest.approx({"cycle": cycle, "failures": 1 - reached, "planned": reached}, rel=1e-9)
    assert "breakdown" not in json.loads(run(EXAMPLES / "standby-system.toml", "--json")[1])
    never = json.loads(run(study_with(tmp_path, "minimal-repair", "policy.interval = inf"), "--json")[1])
    assert never["breakdown"] == {"cycle": None, "failures": None, "repairs": None, "planned": 0}
    run(AGE, "--output", tmp_path / "a.csv")
    assert "breakdown" not in (tmp_path / "a.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("study", "change", "words"),
    [
        ("minimal-repair", "", "Mean cycle 500, with 0.25 failures, 0.25 repairs and 1 planned replacement Long run"),
        ("minimal-repair", "", "in a time of 1,000, one asset has 0.5 failures, 0.5 repairs and 2 planned"),
        ("age-replacement", "policy.age = inf", "Mean cycle 887, with 1 failure and no planned replacements"),
        ("block-replacement", "policy.interval = inf", "without end, with failures without limit and no planned"),
        ("imperfect-repair", "", "1.85, with 3 failures, 2 repairs and 1 replacement"),
        ("imperfect-repair", "", "Down 5.41% of the time"),
        ("shock-inspection", "", "These figures are the paper's approximation"),
        ("pumps", "", "In a year one asset has 0.143 failures and 2.09 planned replacements, if a year is 8,766 hours"),
    ],
)
def test_the_report_says_what_the_policy_brings(run, tmp_path, study, change, words):
    code, out, _ = run(study_with(tmp_path, study, change) if change else EXAMPLES / f"{study}.toml")
    assert code == 0 and words in " ".join(out.split())


@pytest.mark.parametrize(
    ("parts", "unit", "texts"),
    [
        (
            {"cycle": 40, "failures": 0.2, "planned": 0.8, "at_age": 0.5, "at_update": 0.3},
            "years",
            [
                "40 years, with 0.2 failures and 0.8 planned replacements (0.5 at the age, 0.3 at an update)",
                "100 assets have 0.5 failures and 2 planned replacements (1.25 at the age, 0.75 at an update)",
            ],
        ),
        (
            {"cycle": 2e4, "failures": 3e-9, "overhauls": 3, "planned": 1},
            "km",
            [
                "20,000 km, with 3e-09 failures, 3 overhauls and 1 planned replacement",
                "in 100,000 km, one asset has 1.5e-08 failures, 15 overhauls and 5 planned replacements",
            ],
        ),
        (
            {"cycle": np.inf, "down": 1, "visits": 0, "repairs": 0},
            None,
            ["without end, with no visits and no repairs", "100% of the time is spent down or degraded"],
        ),
        ({"cycle": 0, "failures": 0, "planned": 1}, None, ["0, with no failures and 1 planned replacement"]),
    ],
)
def test_any_model_s_breakdown_is_worded_from_its_keys(parts, unit, texts):
    assert [line.text for line in breakdown_lines(parts, unit)] == texts


def test_a_rough_breakdown_is_a_caution_and_no_failure(run, monkeypatch):
    def rough(self, age):
        warn("breakdown did not converge")
        return {"cycle": 1.0, "failures": 1.0}

    monkeypatch.setattr(oh.AgeReplacement, "breakdown", rough)
    code, out, _ = run(AGE, "--json")
    result = json.loads(out)
    assert (code, result["status"], result["cautions"][0]["kind"]) == (0, "optimal", "rough_breakdown")
    assert result["advice"].startswith("Replace at age")
