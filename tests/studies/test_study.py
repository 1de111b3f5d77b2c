"""The study format, and the fuzzing of its loader."""

import codecs
import contextlib
import shutil
import tomllib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import stats

import overhaul as oh
from overhaul import models
from overhaul.studies._building import solve
from overhaul.studies._study import load_study
from overhaul.studies._study_file import MOST_BYTES

EXAMPLES = Path(__file__).parents[2] / "examples"
TEXTS = [path.read_text(encoding="utf-8") for path in sorted(EXAMPLES.glob("*.toml"))]
TEXT = (EXAMPLES / "age-replacement.toml").read_text(encoding="utf-8")
AGE = tomllib.loads(TEXT)
STANDBY = tomllib.loads((EXAMPLES / "standby-system.toml").read_text(encoding="utf-8"))
ONE = {"family": "exponential", "rate": 1}
SEEDED = settings(
    max_examples=250, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    shutil.copy(EXAMPLES / "pumps.csv", folder)

    def load(content):
        (folder / "study.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_study(folder / "study.toml")

    return load


def test_stages_durations_and_an_open_bound(load):
    study = load("""
        model = "ImperfectRepair"
        life = [{ family = "weibull", shape = 2, scale = 9 }, { family = "Exponential", rate = 0.2 }]
        repair_time = [0.5]
        replacement_time = 2
        revenue_rate = 3
        [bounds]
        repairs = [1, inf]
    """)
    lives = [oh.Weibull(2, 9), oh.Exponential(0.2)]
    assert study.build() == oh.ImperfectRepair(life=lives, repair_time=[0.5], replacement_time=2, revenue_rate=3)
    up = 9 * np.sqrt(np.pi) / 2 + 5
    assert solve(study.build(), study.settings).value == pytest.approx(3 * up / (up + 2.5), rel=1e-12)


def test_records_are_beside_the_study_and_take_the_keywords_of_the_reader(load):
    law = 'life = { records = "pumps.csv", family = "gamma", all_failed = true, ignore_columns = "Status" }\n'
    study = load('model = "MinimalRepair"\npreventive_cost = 1\nrepair_cost = 2\n' + law)
    records = oh.read_records(EXAMPLES / "pumps.csv", all_failed=True, ignore_columns=["Status"])
    assert study.build().life == records.fit("gamma").distribution
    assert "60 failures" in study.notes[0]


@pytest.mark.parametrize("law", [oh.Weibull(2.5, 1000), stats.weibull_min(2.5, scale=1000)])
def test_a_dict_may_hold_laws(law):
    assert load_study(AGE | {"life": law}).build().optimize().value == pytest.approx(
        load_study(AGE).build().optimize().value, rel=1e-9
    )


def test_a_ninth_model_needs_no_entry(monkeypatch):
    @dataclass(frozen=True, kw_only=True, eq=False)
    class Ninth(oh.AgeReplacement):
        pass

    monkeypatch.setattr(models, "Ninth", Ninth, raising=False)
    monkeypatch.setattr(models, "__all__", [*models.__all__, "Ninth"])
    assert type(load_study(AGE | {"model": "Ninth"}).build()) is Ninth


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (AGE | {"model": "AgeReplacment"}, "did you mean 'AgeReplacement'"),
        (AGE | {"model": "__import__('os')"}, "unknown model"),
        ({"modle": "AgeReplacement"}, "did you mean 'model'"),
        ({}, "needs a line such as model"),
        ({"model": "AgeReplacement"}, "needs life, preventive_cost, failure_cost"),
        (AGE | {"failure_cots": 5}, "did you mean 'failure_cost'"),
        (AGE | {"version": 2, "new": 1}, "version 2.*upgrade"),
        (AGE | {"version": True}, "version must be"),
        (AGE | {"failure_cost": "2 + 3"}, "failure_cost must be a number"),
        (AGE | {"failure_cost": True}, "failure_cost must be a number"),
        (AGE | {"failure_cost": [4, 5]}, "a fleet belongs in a table"),
        (AGE | {"failure_cost": -1}, "failure_cost must be finite and not negative"),
        (AGE | {"life": 5}, "life must be one law"),
        (AGE | {"life": oh.Weibull([1, 2], 3)}, "life.shape must be a number"),
        (AGE | {"life": stats.fisk([3, 4])}, "life must be one law"),
        (AGE | {"life": {"family": "weibul"}}, "did you mean 'weibull'"),
        (AGE | {"life": {"family": "weibull", "shpae": 1}}, "did you mean 'shape'"),
        (AGE | {"life": {"family": "weibull", "shape": 1}}, "life.scale is missing"),
        (AGE | {"life": {"family": "weibull", "shape": 0, "scale": 1}}, "life.shape must be positive"),
        (AGE | {"life": {"records": "absent.csv"}}, "life.records: there is no file"),
        (AGE | {"life": {"records": "a.csv", "shape": 2}}, "cannot also have shape"),
        (AGE | {"life": {"records": "a.csv", "time_colum": "a"}}, "did you mean 'time_column'"),
        (AGE | {"life": {"records": "a.csv", "all_failed": "no"}}, "must be true or false"),
        (AGE | {"age": 5}, r"age belongs under \[policy\]"),
        (AGE | {"policy": {"discount_rate": 1}}, r"belongs above \[policy\]"),
        (AGE | {"policy": {"agee": 1}}, "did you mean 'age'"),
        (AGE | {"policy": {"age": [1, 2]}}, "policy.age must be a number"),
        (AGE | {"policy": {"age": 1}, "bounds": {"age": [0, 2]}}, "cannot also have bounds"),
        (AGE | {"bounds": {"age": [2, 1]}}, "low at most high"),
        (AGE | {"bounds": {"age": 2}}, "must be a pair"),
        (STANDBY | {"policy": {}}, "needs policy.delay"),
        (STANDBY | {"policy": {"delay": [1, 2], "fixed_cost": [1]}}, "one number for each strategy"),
        (STANDBY | {"bounds": {"delay": [1, 2]}}, "takes no"),
        ({"model": "ImperfectRepair", "life": ONE, "repair_time": [1, 2]}, "repair_time lists no law"),
        ({"model": "StateDependentWear", "wear_rate": {"states": [0, 1]}}, "wear_rate.values must be a list"),
        ({"model": "StateDependentWear", "wear_rate": "lambda x: x"}, "wear_rate must be a number"),
    ],
)
def test_refusals(study, message):
    with pytest.raises(ValueError, match=message):
        load_study(study).build()


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        ("# Pompe à eau\n" + TEXT).encode("cp1252"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
    ],
    ids=["mark", "utf-16", "cp1252", "crlf", "cr"],
)
def test_files_as_editors_save_them(load, content):
    assert load(content) == load_study(AGE)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        pytest.param("#" * (MOST_BYTES + 1), "at most 1,048,576 bytes", id="large"),
        pytest.param("a = " + "[" * 100_000, "nested too deeply", id="deep"),
        pytest.param("a" + ".a" * 400_000 + " = 1", "too many dotted parts", id="dotted"),
        pytest.param("a = " + "9" * 10_000, "not valid TOML", id="digits"),
        (b"PK\3\4\0\0", "not a study"),
        ("a = 1\nb = 2,5\n", "line 2.*decimal point"),
        ("model = AgeReplacement", "between quotes"),
        ("model = “AgeReplacement”", "straight quotes"),
        ('life = { records = "C:\\data\\x.csv" }', "single quotes"),
    ],
)
def test_bad_files(load, content, message):
    with pytest.raises(ValueError, match=f"study.toml: .*{message}"):
        load(content)


def built_or_refused(make):
    """Any other exception than a ValueError with a message of one short line fails the test."""
    try:
        model = make().build()
    except ValueError as error:
        assert 10 < len(str(error)) < 1000 and "\n" not in str(error)
    else:
        assert model._fleet.shape() == ()


WORDS = st.sampled_from(sorted({word for text in TEXTS for word in text.replace('"', " ").split()}))
KEYS = st.sampled_from(
    [
        *("model", "version", "policy", "bounds", "family", "records", "shape", "scale", "rate", "low", "high"),
        *("states", "values", "age", "life", "repair_time", "delay", "confidence", "encoding", "sheet", "as_of"),
        *("decimal", "time_column", "failed_values", "replacement_time", "", "life.shape"),
    ]
)
VALUES = st.recursive(
    st.one_of(st.floats(), st.integers(), st.just(10**400), st.booleans(), st.dates(), st.text(max_size=5), WORDS),
    lambda inner: st.lists(inner | st.just(ONE), max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=5,
)


@SEEDED
@given(st.sampled_from(TEXTS), st.data())
def test_fuzzed_values(text, data):
    study = place = tomllib.loads(text)
    while isinstance(place.get(key := data.draw(st.sampled_from(list(place)) | KEYS)), dict) and data.draw(
        st.booleans()
    ):
        place = place[key]
    place[key] = data.draw(VALUES)
    with contextlib.chdir(EXAMPLES):
        built_or_refused(lambda: load_study(study))


@SEEDED
@given(st.sampled_from(TEXTS), st.data())
def test_fuzzed_bytes(load, text, data):
    content = bytearray(text.encode())
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content)))
        content[start : start + data.draw(st.integers(0, 8))] = data.draw(st.binary(max_size=4) | WORDS.map(str.encode))
    built_or_refused(lambda: load(bytes(content)))
