"""Studies whose life comes from a simulated repair log."""

import pytest

import overhaul as oh
from overhaul.studies._study import load_study
from simulated_logs import simulate, text

ROWS = simulate(3, units=25, repair=0.5, overhaul=0.7, every=1200, until=5000)
PERIODIC = {"preventive_cost": 10, "repair_cost": 2}
OVERHAUL = {"repair_cost": 2, "overhaul_cost": 1.5, "replacement_cost": 10}


@pytest.fixture
def life(tmp_path):
    def life(rows=ROWS, **keys):
        (path := tmp_path / "log.csv").write_text(text(rows), encoding="utf-8")
        return {"records": str(path), "kind": "repairs", **keys}

    return life


@pytest.mark.parametrize(
    ("model", "arguments", "options", "name"),
    [
        ("MinimalRepair", PERIODIC, {"overhaul_effect": None}, None),
        ("PartialRepair", PERIODIC, {"repair_effect": None, "overhaul_effect": None}, "repair_effect"),
        (
            "PartialRepair",
            PERIODIC | {"repair_effect": 0.3},
            {"repair_effect": 0.3, "overhaul_effect": None},
            "repair_effect",
        ),
        ("PeriodicOverhaul", OVERHAUL, {"overhaul_effect": None}, "overhaul_effect"),
        ("PeriodicOverhaul", OVERHAUL | {"overhaul_effect": 0.9}, {"overhaul_effect": 0.9}, "overhaul_effect"),
        ("ImperfectRepair", {"repair_time": 5}, {"process": "geometric"}, "life_ratio"),
    ],
)
def test_the_life_and_its_effect_come_from_one_fit(life, model, arguments, options, name):
    study = load_study({"model": model, "life": life(unit_column="Machine"), **arguments})
    built, fit = study.build(), oh.fit_repairs(*zip(*ROWS, strict=True), **options)
    assert (built.life.shape, built.life.scale) == pytest.approx((fit.life.shape, fit.life.scale), rel=1e-6)
    assert name is None or getattr(built, name) == pytest.approx(getattr(fit, name), rel=1e-6)
    assert study.time_unit == "hours"
    is_minimal = model in ("MinimalRepair", "PeriodicOverhaul")
    assert ("effect_left_out" in [caution.kind for caution in study.cautions]) == is_minimal


def test_a_log_with_no_trend_is_no_ground_for_a_study(life):
    (caution,) = load_study({"model": "MinimalRepair", "life": life(simulate(6, shape=1)), **PERIODIC}).cautions
    assert caution.kind == "no_trend" and caution.gravely


@pytest.mark.parametrize(("begun", "kinds"), [(0, ["poor_fit"]), (1800, ["poor_fit", "late_start"])])
def test_a_wrong_process_is_told_from_a_late_start(life, begun, kinds):
    """The units wear with age, so their first lives are too long for a geometric process."""
    rows = [row for row in simulate(2, units=30, shape=2.2) if row[1] >= begun]
    cautions = load_study({"model": "ImperfectRepair", "life": life(rows), "repair_time": 5}).cautions
    assert [each.kind for each in cautions if each.kind in ("poor_fit", "late_start")] == kinds


@pytest.mark.parametrize(
    ("model", "keys", "arguments", "words"),
    [
        ("AgeReplacement", {}, {}, "cannot be fitted to a repair log"),
        ("ImperfectRepair", {}, {"life_ratio": 0.9}, "leave it out"),
        ("PeriodicOverhaul", {"other_values": "overhaul"}, {}, "estimate overhaul_effect.*give it in the study"),
        ("MinimalRepair", {"unit_colum": "Machine"}, {}, "unit_column"),
        ("MinimalRepair", {"kind": "repair"}, {}, "repairs"),
        ("MinimalRepair", {"end_values": ["overhaul"]}, {}, "unit 'U1', line .*other_values"),
    ],
)
def test_refusals(life, model, keys, arguments, words):
    with pytest.raises(ValueError, match=words):
        load_study({"model": model, "life": life(**keys), **arguments})


def test_a_log_is_not_read_as_lives(life):
    with pytest.raises(ValueError, match='kind = "repairs"'):
        load_study({"model": "MinimalRepair", "life": {"records": life(simulate(1))["records"]}, **PERIODIC})
