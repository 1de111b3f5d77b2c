import sys
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import overhaul as oh
from overhaul.cli import main
from overhaul.cli._figures import save, save_savings_figure, save_study_figure
from overhaul.plots._savings import Tally

PUMPS = Path(__file__).parents[2] / "examples" / "pumps.csv"
WEAR = oh.StateDependentWear(initial_state=10, wear_rate=5, visit_cost=1, replacement_cost=20, down_cost_rate=50)
WEAR_PANELS = ["cost rate", "cost rate", "long-run density", "mean remaining life"]
REPAIR = oh.ImperfectRepair(life=oh.Exponential(1), repair_time=oh.Exponential(9), revenue_rate=9, replacement_cost=3)


def plan(records, *flags):
    return main(["plan", str(records), "--preventive-cost", "1200", "--failure-cost", "9000", *map(str, flags)])


@pytest.fixture
def panels(monkeypatch):
    """The Axes of the figures that are saved, which are not rendered."""
    saved = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: saved.extend(figure.axes))
    return saved


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")])
def test_formats(tmp_path, name, start):
    save(tmp_path / name, [lambda ax: ax.set_axis_off()])
    assert (tmp_path / name).read_bytes().startswith(start)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_plan_draws_what_it_reports(tmp_path, capsys, panels):
    assert plan(PUMPS, "--plot", tmp_path / "a.png") == 0
    fit, cost = panels
    assert len(fit.lines[0].get_xdata()) == 33
    assert f"Replace at age {cost.lines[1].get_xdata()[0]:,.0f} hours," in capsys.readouterr().out


def test_labels_from_a_file_stay_text_and_groups_without_a_plan_are_left_out(tmp_path, capsys):
    (tmp_path / "r.csv").write_text("time,failed,site\n1,1,$x^$서울\n2,1,$x^$서울\n4,1,$x^$서울\n3,0,idle\n", "utf-8")
    assert plan(tmp_path / "r.csv", "--by", "site", "--plot", tmp_path / "a.svg") == 1
    picture = (tmp_path / "a.svg").read_text("utf-8")
    assert "$x^$서울: Fit" in picture and "idle" not in picture
    assert capsys.readouterr().err.count("the font lacks") == 1


@pytest.mark.parametrize(
    ("name", "message"), [("a.txt", ".png, .svg or .pdf"), ("gone/a.png", "no folder"), ("out.svg", "would replace")]
)
def test_a_bad_target_is_refused_before_the_records_are_read(tmp_path, capsys, name, message):
    assert plan(tmp_path / "absent.csv", "--plot", tmp_path / name, "--output", tmp_path / "out.svg") == 2
    assert message in capsys.readouterr().err


def test_a_missing_extra_is_bad_input(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert plan(PUMPS, "--plot", tmp_path / "a.png") == 2
    assert "pip install matplotlib" in capsys.readouterr().err


def test_a_failure_leaves_the_old_picture(tmp_path, monkeypatch):
    def fail(figure, file, **_):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Figure, "savefig", fail)
    (tmp_path / "a.png").write_bytes(b"old")
    with pytest.raises(OSError, match="No space"):
        save_savings_figure(tmp_path / "a.png", Tally())
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("model", "fixed", "labels"),
    [
        (WEAR, {"threshold": 4}, WEAR_PANELS),
        (oh.StateDependentWear(initial_state=1, wear_rate=1, visit_cost=1), {}, WEAR_PANELS),
        (REPAIR, {}, ["profit rate", "availability"]),
        (oh.AgeReplacement(life=oh.Weibull([2, 3], 1), preventive_cost=1, failure_cost=5), {}, ["assets"]),
    ],
)
def test_a_study_gets_the_panels_of_its_model(tmp_path, panels, model, fixed, labels):
    save_study_figure(tmp_path / "a.png", model, model.optimize(**fixed), fixed)
    assert [ax.get_ylabel() for ax in panels] == labels
    held = [line for ax in panels for line in ax.lines if line.get_label().startswith("held")]
    assert [line.get_xdata()[0] for line in held] == list(fixed.values())


def test_a_standby_study_names_its_strategies(tmp_path, panels):
    weights = {"downtime_weight": 60, "downtime_aversion": 0.1, "cost_weight": 40, "cost_aversion": 4}
    model = oh.StandbySystem(life=oh.Exponential(0.1), repair_time=1, **weights)
    strategies = {"delay": [0, 7], "fixed_cost": [0.5, 0], "repair_cost_rate": 0.2}
    save_study_figure(tmp_path / "a.png", model, model.choose(**strategies), strategies)
    assert panels[0].get_xticklabels()[1].get_text() == "1\ndelay 7\nfixed cost 0\nrepair cost rate 0.2"


def test_fleet_savings_add_up_over_chunks(tmp_path, panels):
    savings = Tally()
    savings.add([1, float("nan")], [2, 2], False)
    savings.add([3], [6], False)
    save_savings_figure(tmp_path / "a.png", savings)
    assert panels[0].get_title() == "2 assets: total saving 4 per unit time (50.0%)"
