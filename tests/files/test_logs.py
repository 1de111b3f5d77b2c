"""Repair logs, as plants export them. All the logs here are invented."""

import random
from datetime import date, timedelta

import pandas as pd
import pytest

from overhaul._files import read_log

ROWS = [("A", 100, "failure"), ("A", 400, "overhaul"), ("A", 650, "failure"), ("A", 650, "failure"), ("A", 900, "end")]
ROWS += [("B", 300, "failure"), ("B", 700, "end"), ("C", 500, "end")]
NEW = {"A": date(2019, 1, 14), "B": date(2019, 8, 2), "C": date(2020, 2, 18)}  # so that all end on 2021-07-02


def day(unit, age):
    return NEW[unit] + timedelta(age)


def table(header="Machine,Hours,Event", words=("failure", "overhaul", "end"), pattern="{u},{t},{e}", rows=ROWS):
    said = dict(zip(("failure", "overhaul", "end"), words, strict=True))
    cells = [{"u": u, "t": t, "e": said[e], "d": day(u, t), "new": NEW[u]} for u, t, e in rows]
    return "|".join([header, *(pattern.format(**each) for each in cells)])


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (path := tmp_path / "log.csv").write_text(content.replace("|", "\n") + "\n", encoding="utf-8")
        return read_log(path, **options)

    return read


def rows(log):
    found = zip(log.unit.tolist(), log.time.tolist(), log.event.tolist(), strict=True)
    return sorted((log.names[unit], age, event) for unit, age, event in found)


def kinds(log):
    return [doubt.kind for doubt in log.doubts]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Machine,Hours,Event", ("Breakdown", "Major overhaul", "Still running")),
        ("Asset ID,Meter reading (h),Work type", ("CM", "OH", "End of observation")),
        ("Tag,Age,Activity", ("Bearing failure", "Rebuilt", "Scrapped")),
        ("Anlage,Betriebsstunden,Ereignis", ("Störung", "Generalüberholung", "Stichtag")),
        ("Équipement,Heures,Évènement", ("Dépannage", "Révision", "Fin d'observation")),
        ("Equipo,Horas,Evento", ("Avería", "Revisión general", "En servicio")),
        ("설비,가동시간,구분", ("고장", "오버홀", "관측종료")),
        ("Unit,Time,Code (1=repair; 2=overhaul; 3=end)", ("1", "2", "3")),
    ],
)
def test_the_words_of_a_plant(read, header, words):
    log = read(table(header, words))
    assert rows(log) == sorted(ROWS) and not log.doubts


@pytest.mark.parametrize("seed", range(5))
def test_rows_come_in_any_order(read, seed):
    log = read(table(rows=random.Random(seed).sample(ROWS, len(ROWS))))
    assert rows(log) == sorted(ROWS) and not log.doubts


def test_signed_codes_are_read_with_a_caution_until_confirmed(read):
    content = table("System,Time,Type", ("-1", "1", "0"))
    assert rows(log := read(content)) == sorted(ROWS) and kinds(log) == ["event_words"]
    assert not read(content, failed_values="-1", overhaul_values="1", end_values="0").doubts
    with pytest.raises(ValueError, match="'-1' is not a known event"):
        read(content, failed_values="1", end_values="0")


@pytest.mark.parametrize(
    ("name", "failure", "end"), [("Event", "1", "0"), ("Censored", "0", "1"), ("Status", "F", ""), ("Type", "-1", "1")]
)
def test_a_code_that_closes_every_history_is_its_end(read, name, failure, end):
    plain = [row for row in ROWS if row[2] != "overhaul"]
    assert rows(read(table(f"Unit,Hours,{name}", (failure, "", end), rows=plain))) == sorted(plain)


def test_vague_words_are_stated_and_can_be_overridden(read):
    content = table(words=("Repair", "PM", "End"))
    assert rows(log := read(content)) == sorted(ROWS) and "other_values=['PM']" in log.doubts[0].text
    assert rows(read(content, other_values="pm")) == sorted(row for row in ROWS if row[2] != "overhaul")
    both = read(table(words=("Repair", "Swap", "End")), failed_values="Swap", replaced_values="Swap")
    assert {("A", 400, "failure"), ("A", 400, "replacement")} <= set(rows(both))


def test_counts_are_ties_and_a_count_of_0_is_a_watch(read):
    log = read("Unit,Hours,Failures|A,100,1|A,650,2|A,900,0|B,300,1|B,700,0|C,500,0")
    assert rows(log) == sorted(row for row in ROWS if row[2] != "overhaul") and not log.doubts


def test_with_no_events_every_row_is_a_failure_and_the_missing_ends_are_said(read):
    log = read("Pump,Hours|A,100|A,650|B,300|B,900+")
    assert [event for *_, event in rows(log)] == ["failure", "end", "failure", "failure", "end"]
    assert kinds(log) == ["no_ends"] and "1 of 2 units" in log.doubts[0].text


WORK = [row for row in ROWS if row[2] != "end"]
COMMISSIONED = "".join(f"|{unit},{new},Commissioned" for unit, new in NEW.items())


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (table("Machine,Commissioned,Date,Event", pattern="{u},{new},{d},{e}"), {}),
        (table("Machine,Date,Event", pattern="{u},{d},{e}") + COMMISSIONED, {}),
        (table("Machine,Date,Event", pattern="{u},{d},{e}", rows=WORK) + COMMISSIONED, {"as_of": "2021-07-02"}),
        (
            table("Machine,Installed,Date,Event", pattern="{u},{new:%d/%m/%Y},{d:%d/%m/%Y},{e}", rows=WORK)
            + "|C,18/02/2020,,",
            {"as_of": "2021-07-02"},
        ),
        (table("Machine,Installed,Retired,Date,Event", pattern="{u},{new},2021-07-02,{d},{e}"), {}),
        (table("Machine,Date,Age (days),Event", pattern="{u},{d},{t},{e}"), {}),
        (table("Order,Machine,Installed,Start,End,Duration (h),Type", pattern="7{t},{u},{new},{d},{d},4,{e}"), {}),
    ],
)
def test_dates_become_ages(read, content, options):
    log = read(content, **options)
    assert rows(log) == sorted(ROWS) and log.time_unit == "days" and not log.doubts


def test_dates_in_another_unit_and_one_origin_for_all(read):
    log = read("Pump,Date|A,2020-01-15|A,2020-01-29", new_on="2020", as_of="2020-02-12", time_unit="weeks")
    assert rows(log) == [("A", 2, "failure"), ("A", 4, "failure"), ("A", 6, "end")]


def test_with_no_origin_ages_run_from_the_first_row_and_that_is_serious(read):
    log = read("Pump,Date|A,2020-01-15|A,2020-01-29|B,2020-03-14|B,2020-03-24", as_of="2020-03-31")
    assert rows(log) == [("A", 14, "failure"), ("A", 76, "end"), ("B", 10, "failure"), ("B", 17, "end")]
    assert kinds(log) == ["no_origin"] and log.doubts[0].gravely


def test_a_log_begun_long_after_the_units_were_new(read):
    content = "Pump,Installed,Date" + "".join(
        f"|P{i % 4},2001-01-01,{date(2020, 1, 9) + timedelta(30 * i)}" for i in range(20)
    )
    (doubt,) = read(content, as_of="2021-12-31").doubts
    assert doubt.kind == "late_start" and doubt.gravely and "watched_from='2020-01-08'" in doubt.text
    log = read(content, as_of="2021-12-31", watched_from="2020-01-01")
    assert (
        not log.doubts and log.time[log.event == "start"].tolist() == [(date(2020, 1, 1) - date(2001, 1, 1)).days] * 4
    )


@pytest.mark.parametrize(
    "content",
    [
        "Unit,Hours,Event|A,50,start|A,100,failure|A,200,end|A,300,start|A,350,failure|A,400,end",
        "Unit,Start,Stop,Event|A,50,100,1|A,100,150,0|A,150,200,0|A,300,350,1|A,350,400,0",
        "Unit,Entry,Hours,Event|A,50,100,failure|A,50,200,end|A,300,350,failure|A,300,400,end",
    ],
)
def test_units_that_were_watched_for_a_part_of_their_lives(read, content):
    found = [(age, event) for _, age, event in rows(read(content))]
    assert found == [(50, "start"), (100, "failure"), (200, "end"), (300, "start"), (350, "failure"), (400, "end")]


GAPS = "A,100,failure|A,300,overhaul|A,250,failure|A,0,failure|A,250,end|B,300,failure|B,400,end|C,500,end"


def test_times_between_events_are_added_up_or_refused(read):
    assert rows(read("Unit,Time between events,Event|" + GAPS)) == sorted(ROWS)
    assert rows(read("Unit,Hours,Event|" + GAPS, ages="between")) == sorted(ROWS)
    for content in ("Unit,Hours,Event|" + GAPS, "Unit,Hours|A,410|A,150|A,900|B,730|B,320|B,610"):
        with pytest.raises(ValueError, match=r"unit 'A', line \d.*ages='between'"):
            read(content)
    assert kinds(read("Unit,Hours|A,900|A,410|A,150|B,730|B,320"))[0] == "unordered_ages"
    assert kinds(read("Unit,Hours|A,410|B,730|A,150|B,320|A,900|B,610"))[0] == "unordered_ages"


def test_groups_and_names_that_sites_share(read):
    content = "Site,Pump,Hours|N,1,100|N,1,200|S,1,150|S,1,300"
    with pytest.raises(ValueError, match=r"unit_column=\['Pump', 'Site'\]"):
        read(content)
    assert read(content, unit_column=["Pump", "Site"]).names == ["1 / N", "1 / S"]
    parts = read(content, group_column="Site").groups()
    assert {label: part.time.tolist() for label, part in parts.items()} == {"N": [100, 200, 200], "S": [150, 300, 300]}


def test_frames_parquet_and_workbooks(tmp_path):
    frame = pd.DataFrame([(u, pd.Timestamp(NEW[u]), pd.Timestamp(day(u, t)), e) for u, t, e in ROWS])
    frame.columns = ["Machine", "Commissioned", "Date", "Event"]
    frame.to_parquet(tmp_path / "log.parquet")
    frame.to_excel(tmp_path / "log.xlsx", index=False, startrow=2)
    for source in (frame, tmp_path / "log.parquet", tmp_path / "log.xlsx"):
        assert rows(read_log(source)) == sorted(ROWS)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (table() + "|B,800,failure", "unit 'B', line 10, column 'Hours': '800' is after the unit's end, on line 8"),
        (table() + "|B,-5,failure", "unit 'B', line 10, column 'Hours': '-5' is negative"),
        (table() + "|B,0,failure", "unit 'B', line 10.*age 0"),
        (table() + "|B,,failure", "unit 'B', line 10.*is not a number"),
        (table() + "|B,350,start", "unit 'B', line 7.*before the start of the unit's record, on line 10"),
        (table() + "|B,350,", "unit 'B', line 10.*is not an event"),
        (table() + "|,350,failure", "line 10.*names no unit"),
        *(
            (table() + f"|B,350,{word}", f"unit 'B', line 10, column 'Event': '{word}' is not a known event")
            for word in ("XQ", "seal replaced", "planned repair", "replaced after failure", "near failure", "2")
        ),
        (table(words=("replacement", "overhaul", "end")), r"no failure.*failed_values=\['replacement'\]"),
        ("Pump,Installed,Date|A,2020-03-14,2020-01-15|A,2020-03-14,2020-05-15", "unit 'A', line 2.*age is negative"),
        ("Pump,Installed,Date|A,2019-03-14,2020-01-15|A,2020-01-15,2020-05-15", "line 3.*differs from line 2"),
        ("Pump,Date,Hours|A,2020-01-15,6|A,2020-02-15,4|A,2020-03-15,5", "time_column='Date'"),
        ("Pump,Hours since overhaul|A,100|A,300", "starts again at each overhaul"),
        ("Machine,Hours,Failures|A,4000,3|B,5000,0|C,3000,2", "each unit's total"),
        ("Unit,Hours,Event,Count|A,100,failure,1|A,200,end,5", "line 3.*counts a row that is no failure"),
        ("Kiln,Hours|B,50|B,70|A,100|A,200", "unit_column='Kiln'"),
        ("Truck,Engine,Hours|A,1,100|A,2,200|B,1,50|B,1,70", "could each name the unit"),
        ("Unit,Hours,Event|A,100,1|A,200,0|A,300,1|A,400,0", "'1' is not a known event"),
        ("Unit,Hours,Planned|A,100,yes|A,200,no|B,50,yes|B,70,no", "'yes' is not a known event"),
        ("Unit,Hours,Status|A,1,OK|A,2,OK|A,3,F|B,1,OK|B,2,F", r"other_values=\['OK'\]"),
        (
            "Unit,Hours,Event"
            + "".join(f"|A,{age},failure" for age in range(10, 300, 10))
            + "|A,310,replaced|A,45,failure",
            "line 32.*a meter was reset",
        ),
        ("Unit,Failure 1,Failure 2,End|A,100,200,400|B,50,,500", "give each event its own row"),
        ("Unit,Failures,Hours|A,1,100|A,2,200|A,3,250|B,1,50|B,2,300", "only numbers them"),
        ("Unit,Repair time (h)|A,4|A,6", "names the ages or the dates"),
    ],
)
def test_refusals(read, content, words):
    with pytest.raises(ValueError, match=words):
        read(content)


def test_bad_rows_can_be_left_out(read):
    log = read(table() + "|B,800,failure|A,x,failure", skip_bad_rows=True)
    assert rows(log) == sorted(ROWS) and log.skipped == ("line 10", "line 11")


def test_work_orders_that_were_cancelled_are_pointed_out(read):
    content = table("Machine,Hours,Work type,Status", pattern="{u},{t},{e},Closed") + "|B,350,failure,Cancelled"
    assert kinds(read(content)) == ["void_rows"]


@pytest.mark.parametrize("header", ["Loco,Hours,Event", "Serial,Hours,Record"])
def test_the_only_column_that_can_name_units_does(read, header):
    assert rows(read(table(header))) == sorted(ROWS)


def test_an_unknown_word_that_closes_each_record_is_offered_as_its_end(read):
    with pytest.raises(ValueError, match=r"if 'EOS' ends a unit's record, give end_values=\['EOS'\]"):
        read(table(words=("failure", "overhaul", "EOS")))


def test_a_column_of_ends_is_read_or_offered(read):
    content = "Unit,Hours,{}|A,100,900|A,650,900|B,300,700|B,420,700"
    assert [x for x in rows(read(content.format("Observed until"))) if x[2] == "end"] == [ROWS[4], ROWS[6]]
    (doubt,) = read(content.format("Total hours")).doubts
    assert "removed_column='Total hours'" in doubt.text


@pytest.mark.parametrize("header", ["Observed from", "Opening meter"])
def test_a_column_of_starts_under_a_loose_header(read, header):
    log = read(f"Unit,{header},Hours|A,80,100|A,80,650|B,200,300|B,200,420")
    assert [x for x in rows(log) if x[2] == "start"] == [("A", 80, "start"), ("B", 200, "start")]


def test_one_meter_that_was_reset_draws_a_caution(read):
    long = [(unit, 100 * i, "failure") for unit in "AB" for i in range(1, 15)]
    content = table(rows=[*long, ("B", 50, "failure"), ("B", 170, "failure")])
    assert "unit 'B', line 30" in read(content).doubts[0].text and read(content).doubts[0].gravely
    assert "unordered_ages" not in kinds(read(content, ages="running"))
    assert "unordered_ages" not in kinds(read(table(rows=[*long, ("B", 50, "failure")])))


def test_exports_that_overlap_draw_a_caution(read):
    long = [*(("A", 100 * i, "failure") for i in range(1, 15)), ("A", 2000, "end")]
    for twice in (long[:10] + long[4:], sorted(long + long)):
        assert kinds(read(table(rows=twice), ages="running")) == ["repeated_rows"]
    assert not kinds(read(table(rows=sorted(long + long[:8]))))
