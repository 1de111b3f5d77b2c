"""`overhaul fit`, and what it shares with `overhaul plan`: the choice of law, and the cautions."""

import csv
import json
import math
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import overhaul as oh
from overhaul import plots
from overhaul.cli import main

PUMPS = Path(__file__).parents[2] / "examples" / "pumps.csv"
FIT, PLAN = ["fit"], ["plan", "--preventive-cost", "1", "--failure-cost", "5"]
both = pytest.mark.parametrize("command", [FIT, PLAN], ids=["fit", "plan"])


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, records, *flags):
        if isinstance(records, dict):
            rows = [list(records), *zip(*records.values(), strict=True)]
            records = tmp_path / "records.csv"
            records.write_text("\n".join(",".join(map(str, row)) for row in rows), encoding="utf-8")
        code = main([command[0], str(records), *command[1:], *map(str, flags)])
        out, err = capsys.readouterr()
        return code, " ".join(out.split()), err

    return run


@pytest.fixture
def first(run):
    return lambda *words: json.loads(run(*words, "--json")[1])[0]


def cautions(found):
    return {caution["kind"]: caution["text"] for caution in found["cautions"]}


def watched(lives, end, **columns):
    return {"Hours": np.minimum(lives, end).round(2), "Status": np.where(lives < end, "failed", "running"), **columns}


def loaded():
    rng = np.random.default_rng(1)
    load, site = rng.uniform(1, 3, 300).round(2), rng.choice(["North", "South"], 300)
    lives = 1000 * rng.weibull(3, 300) * np.exp(-0.8 * (load - 2) + 0.7 * (site == "South"))
    return watched(lives, 2500, Load=load, Site=site)


def bathtub():
    rng = np.random.default_rng(2)
    early, late = 3000 * rng.weibull(0.6, 200), 1000 * rng.weibull(5, 200)
    lives = np.minimum(early, late) + 0.01
    return watched(lives, 1100, Mode=np.where(lives < 1100, np.where(early < late, "seal", "wear"), ""))


def test_json_is_the_librarys_fit(first):
    found, fit = first(FIT, PUMPS, "--confidence", "90%"), oh.read_records(PUMPS).fit()
    assert (found["family"], found["status"], found["cautions"]) == ("weibull", "fitted", [])
    assert found["parameters"] == pytest.approx(fit.parameters)
    assert found["intervals"]["shape"] == pytest.approx(fit.interval("shape", 0.9))
    shape, scale = fit.parameters.values()
    assert found["b10"] == pytest.approx(scale * (-math.log(0.9)) ** (1 / shape))
    assert found["mean_life"] == pytest.approx(scale * math.gamma(1 + 1 / shape))
    assert found["b10_interval"][0] < found["b10"] < found["b10_interval"][1]
    aics = [each["aic"] for each in found["families"]]
    assert len(aics) == 9 and aics == sorted(aics)


@pytest.mark.parametrize(("shape", "words"), [(3, "wear out"), (0.5, "falls with age"), (1, "cannot tell")])
def test_the_shape_in_words(run, shape, words):
    lives = 1000 * (-np.log((np.arange(50) + 0.5) / 50)) ** (1 / shape)
    assert words in run(FIT, watched(lives, 1500))[1]


@both
@pytest.mark.parametrize(
    "family", ["exponential", "loglogistic", "weibull3", "weibull_mixture", "weibull_competing", "best"]
)
def test_every_kind_of_family_is_reported(run, command, family):
    code, out, err = run(command, PUMPS, "--family", family)
    assert (code, err) == (0, "") and "Weibull_" not in out and "laws." not in out


def test_no_failures(run, first):
    records = {"Hours": [1000] * 5, "Status": ["running"] * 5}
    for command in FIT, PLAN:
        code, _, err = run(command, records)
        assert code == 2 and "--fixed shape=X" in err
    found = first(FIT, records, "--fixed", "shape=2", "--confidence", 0.9)
    assert (found["status"], found["b10"]) == ("bound", None)
    assert found["intervals"]["scale"] == [pytest.approx(1000 * math.sqrt(5 / math.log(10))), None]


def test_a_known_shape_leaves_the_scales_doubt_in_the_best_age(first):
    fit, plan = (first(command, PUMPS, "--fixed", "shape=3") for command in (FIT, PLAN))
    assert fit["intervals"]["shape"] is None and plan["fixed"] == ["shape"]
    ratio = plan["age"] / fit["parameters"]["scale"]
    assert plan["age_interval"] == pytest.approx(ratio * np.array(fit["intervals"]["scale"]), rel=1e-5)
    assert "contradict --fixed" in cautions(first(FIT, PUMPS, "--fixed", "shape=0.7"))["poor_fit"]


@both
def test_the_hint_of_groups_that_differ_ends_the_caution(first, command):
    text = cautions(first(command, loaded()))["groups_differ"]
    flags = shlex.split(" ".join(re.findall(r"--covariate \w+", text)))
    assert sorted(flags[1::2]) == ["Load", "Site"]
    found = first(command, loaded(), *flags)
    assert not found["cautions"] and found["at"] == {"Load": pytest.approx(2, abs=0.1), "Site": None}
    assert found["coefficients"] == pytest.approx({"Load": -0.8, "Site=South": 0.7}, abs=0.1)


def test_pooling_that_hides_wear_is_serious(first):
    rng, site = np.random.default_rng(3), np.resize(["North", "South"], 100)
    found = first(PLAN, watched(100 * rng.weibull(3, 100) * np.where(site == "North", 1, 30), 4000, Site=site))
    assert "hides their wear-out" in found["advice"] and "--by Site" in cautions(found)["groups_differ"]


@both
def test_the_picture_is_drawn_at_the_given_covariates(run, command, tmp_path, monkeypatch):
    seen, draw = [], plots.probability
    monkeypatch.setattr(plots, "probability", lambda *given, **more: seen.append(more["at"]) or draw(*given, **more))
    run(command, loaded(), "--covariate", "Load", "--at", "Load=2", "--plot", str(tmp_path / "fit.svg"))
    assert seen == [{"Load": 2}]


def test_a_plan_at_other_values_of_a_covariate(run, first):
    flags = ["--covariate", "Load", "--covariate", "Site"]
    low, high = (first(PLAN, loaded(), *flags, "--at", f"load={load}", "--at", "Site=North") for load in (2, 4))
    assert high["age"] / low["age"] == pytest.approx(math.exp(2 * low["coefficients"]["Load"]))
    assert high["age_interval"][0] < high["age"] < high["age_interval"][1] < low["age_interval"][0]
    assert list(cautions(high)) == ["beyond_records"]
    assert all(
        words in run(PLAN, loaded(), *flags)[1] for words in ("its mean", "--at Load=2", "% shorter", "% longer")
    )


@both
def test_failure_modes(run, first, command):
    found = first(command, bathtub(), "--mode-column", "Mode")
    assert [each["mode"] for each in found["modes"]] == ["seal", "wear"] and not found["cautions"]
    assert sum(each["share"] for each in found["modes"]) == pytest.approx(1)
    assert found["parameters"]["seal.shape"] < 1 < found["parameters"]["wear.shape"]
    assert run(command, bathtub(), "--mode-column", "Mode", "--family", "best")[0] == 0


@both
def test_a_poor_fit_names_a_family_that_fits(first, command):
    (family,) = re.findall(r"--family (\w+)", cautions(first(command, bathtub()))["poor_fit"])
    assert "poor_fit" not in cautions(first(command, bathtub(), "--family", family))


def test_a_best_age_at_the_location(first):
    lives = 500 + 300 * np.random.default_rng(4).weibull(1.3, 300)
    assert "at_location" in cautions(first(PLAN, watched(lives, 1200), "--family", "weibull3"))


def test_the_interval_reaches_a_second_dip_that_may_win(first):
    def quantiles(size):
        return (-np.log((np.arange(size) + 0.5) / size)) ** (1 / 8)

    records = watched(np.append(350 * quantiles(26), 1000 * quantiles(54)), 1100)
    found = first(PLAN, records, "--family", "weibull_mixture")
    assert found["age_interval"][0] < 350 < 600 < found["age_interval"][1] and "two_ages" in cautions(found)


@both
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--fixed shape", "an equals sign"),
        ("--fixed slope=2", "'shape', 'scale'"),
        ("--fixed shape=-1", "--fixed shape must be"),
        ("--fixed shape=nan", "plain number"),
        ("--fixed shape=2 --fixed shape=3", "twice"),
        ("--fixed shape=2 --family best", "one --family"),
        ("--at Site=North", "--covariate Site"),
        ("--covariate Site --at Site=East", "'North', 'South'"),
    ],
)
def test_bad_options(run, command, flags, words):
    code, _, err = run(command, PUMPS, *flags.split())
    assert code == 2 and words in err


def test_groups_in_a_sheet_and_a_picture(run, tmp_path):
    records = loaded()
    records["Site"][np.flatnonzero(records["Status"] == "running")[:3]] = "West"
    code, _, err = run(FIT, records, "--by", "Site", "--output", tmp_path / "fit.csv", "--plot", tmp_path / "fit.svg")
    rows = {
        row["group"]: row for row in csv.DictReader((tmp_path / "fit.csv").read_text(encoding="utf-8").splitlines())
    }
    assert code == 1 and "'West'" in err and rows["West"]["status"] == "invalid"
    assert float(rows["North"]["shape_low"]) < float(rows["North"]["shape"]) < float(rows["North"]["shape_high"])
    assert (tmp_path / "fit.svg").stat().st_size
