"""The same lives, in the layouts and the words that plants use."""

from collections import Counter
from math import inf

import pytest

from files.lives import ALL_FAILED, FINDINGS, SIX, lives, six

PAIRS = [
    *("Lower,Upper", "lower_bound,upper_bound", "Left,Right", "L,R", "L,U", "Start,End", "From,To", "Min,Max", "lo,hi"),
    *(
        "Start time,End time",
        "time,time2",
        "tmin,tmax",
        "time1,time2",
        "t1,t2",
        "HoursL,HoursU",
        "Interval start,Interval end",
        "tL,tR",
        "LB,UB",
    ),
    *("Last good,First bad", "Last OK (h),Found failed (h)", "After,Before", "Hours (lower),Hours (upper)", "xl,xr"),
    *(
        "Left endpoint,Right endpoint",
        "From (h),To (h)",
        "Last inspection,Failed by",
        "Begin,Stop",
        "Hours from,Hours to",
    ),
    *(
        "Von,Bis",
        "Untergrenze,Obergrenze",
        "Début,Fin",
        "Borne inférieure,Borne supérieure",
        "Desde,Hasta",
        "하한,상한",
    ),
    *(
        "Límite inferior,Límite superior",
        "시작 시간,종료 시간",
        "Lower time,Upper time",
        "Last seen working,First seen failed",
    ),
]


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize(
    ("low", "high"), [("*", "*"), ("", ""), ("NA", "NA"), ("0", "inf"), ("-Inf", "Inf"), ("-", "∞")]
)
def test_two_bounds(read, pair, low, high):
    assert lives(read(f"{pair},Count|{low},500,3|500,1000,9|1000,1500,17|1500,{high},21")) == FINDINGS


@pytest.mark.parametrize(
    "words",
    [
        *("Left Interval Right", "left interval right", "L I R", "LC IC RC", "Left Interval Suspended", "L I S"),
        *("left-censored interval-censored right-censored", "LeftCensored IntervalCensored RightCensored"),
        *("left_cens int_cens right_cens", "linkszensiert intervallzensiert rechtszensiert", "좌측 구간 우측"),
        *("censuré_à_gauche censuré_par_intervalle censuré_à_droite", "izquierda intervalo derecha"),
    ],
)
@pytest.mark.parametrize("name", ["Event", "Censoring", "Type", "Censoring type", "Obs"])
@pytest.mark.parametrize("ends", ["500,500 1500,1500", ",500 1500,", "0,500 1500,inf", "500,NA 1500,0"])
def test_bounds_beside_words(read, words, name, ends):
    (left, interval, right), (first, last) = words.split(), ends.split()
    rows = f"{first},{left},3|500,1000,{interval},9|1000,1500,{interval},17|{last},{right},21"
    assert lives(read(f"Lower,Upper,{name},Count|{rows}")) == FINDINGS


@pytest.mark.parametrize(
    "content",
    [
        "Number in State,Last Inspected,State F or S,State End Time|"
        "3,0,F,500|9,500,F,1000|17,1000,F,1500|21,1500,S,1500",
        "Qty,Last inspected,Status,End time|3,0,F,500|9,500,F,1000|17,1000,F,1500|21,1000,S,1500",
        "Start,End,Status,n|0,500,F,3|500,1000,F,9|1000,1500,F,17|1500,,S,21",
        "Lower,Upper,Failed,Type,n|500,500,1,Left,3|500,1000,1,Interval,9|1000,1500,1,Interval,17|1500,1500,0,Right,21",
        "Hours,Count|<500,3|500-1000,9|1000 to 1500,17|>1500,21",
        "Hours;Count|(0, 500];3|(500, 1000];9|(1000, 1500];17|1500+;21",
        "From,To,Failures,Suspensions|0,500,3,0|500,1000,9,|1000,1500,17,21",
        "Start,End,Number failed|0,500,3|500,1000,9|1000,1500,17|1500,*,21",
        "Count,Lower,Upper|3,,500|9,500,1000|17,1000,1500|21,1500",
        "Lower,Upper,Count|h,h,|,500,3|500,1000,9|1000,1500,17|1500,,21|Total,,50",
    ],
)
def test_other_layouts_of_findings(read, content):
    assert lives(read(content)) == FINDINGS


@pytest.mark.parametrize(
    "content",
    [
        "Hours,Event,Count|10,Left,2|10,Right,8|20,Left,5|20,Right,4",
        "Hours,Found failed,Count|10,1,2|10,0,8|20,1,5|20,0,4",
        "Hours,Failed,Left censored,Count|10,1,1,2|10,0,0,8|20,1,1,5|20,0,0,4",
        "Hours,Censoring,Count|10,L,2|10,R,8|20,L,5|20,R,4",
        "Age at inspection,Result,Count|10,cracked,2|10,not cracked,8|20,cracked,5|20,OK,4",
    ],
)
def test_one_inspection_of_each_unit(read, content):
    assert lives(read(content)) == Counter({(0, 10): 2, (10, inf): 8, (0, 20): 5, (20, inf): 4})


def test_equal_bounds_and_an_empty_last_inspection_are_exact(read):
    expected = Counter([(410, 410), (500, 730), (900, inf)])
    assert lives(read("Lower,Upper|410,410|500,730|900,")) == expected
    assert lives(read("Last inspected,Hours,Status|,410,F|500,730,F|,900,S")) == expected


STATUSES = [
    *("Failed Running", "FAILURE Survived", "Breakdown Preventive", "CM PM", "Unplanned Planned", "failed not_failed"),
    *("Corrective_maintenance Preventive_maintenance", "uncensored censored", "Exact Right", "Fail Pass", "NOK OK"),
    *("ausgefallen in_Betrieb", "Ausfall nicht_ausgefallen", "defekt läuft_noch", "n.i.O. i.O.", "ja nein", "oui non"),
    *("en_panne en_service", "Défaillant Censuré", "defaillance suspendu", "correctif préventif", "sí no", "고장 정상"),
    *(
        "falla en_servicio",
        "Averiado Funcionando",
        "falló sin_falla",
        "고장 가동_중",
        "고장 중도절단",
        "고장_발생 운전_중",
        "Failed_(seal) Did_not_fail",
        "Observed Censored",
        "failure end_of_observation",
        "파손 사용중",
    ),
]


@pytest.mark.parametrize("words", STATUSES)
def test_statuses(read, words):
    failed, running = (word.replace("_", " ") for word in words.split())
    assert lives(read(six("Hours,Status", "{}," + failed, "{}," + running))) == SIX


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        *[(name, "hours") for name in ("Age (h)", "Operating hrs", "Betriebsstunden", "Laufzeit [Std.]", "사용시간")],
        *[(name, "hours") for name in ("Heures de fonctionnement", "Horas de operación", "Pump hours", "age_h")],
        *[(name, "days") for name in ("Days in service", "Alter in Tagen", "Durée de vie (jours)", "사용일수")],
        *[(name, None) for name in ("Time to failure", "Lebensdauer", "Vida útil", "수명", "Pages", "Hours/24", "TTF")],
        *[("Tiempo hasta la falla (meses)", "months"), ("Âge (ans)", "years"), ("Kilocycles", "thousand cycles")],
        *[
            ("Life (1000 h)", "thousand hours"),
            ("Millions of revolutions", "million revolutions"),
            ("Starts", "starts"),
        ],
        *[("Number of cycles", "cycles"), ("Mileage (km)", "km"), ("Widgets to failure", None), ("Month", "months")],
        *[
            ("Time, min", "minutes"),
            ("사용기간(일)", "days"),
            ("Lastwechsel", "cycles"),
            ("Hours x 100", "hundred hours"),
        ],
    ],
)
def test_names_of_ages(read, name, unit):
    records = read(six(f"Tag;{name};Status", "P{1};{0};F", "P{1};{0};S"))
    assert (lives(records), records.time_unit) == (SIX, unit)


@pytest.mark.parametrize(
    "name",
    [
        *("No. of pumps", "Number of units", "# units", "Qty", "Units", "Number", "Quantity of seals", "Num items"),
        *("Anzahl", "Stückzahl", "Anzahl Pumpen", "Nombre", "Nombre de pompes", "Cantidad", "Número de bombas", "수량"),
        *(
            "대수",
            "설비 수",
            "Number of widgets",
            "Unit count",
            "How many",
            "Freq.",
            "Units affected",
            "Total",
            "Pumps",
        ),
    ],
)
def test_names_of_counts(read, name):
    content = f"Hours,Status,{name}|410,F,1|730,F,2|900,S,1|1150,F,1|1320,F,1|1600,S,96"
    assert lives(read(content)) == SIX + Counter({(730, 730): 1, (1600, inf): 95})


@pytest.mark.parametrize(
    "content",
    [
        *(six("Hours", "{}", mark) for mark in ("{}+", "{} +", ">{}", "> {}", "≥{}", ">={}", "{} S", "{} (censored)")),
        six("Age", "{} h", "{}+ h"),
        six("Age", "{}h", "{}h+"),
        six("Site,Hours", "N,{}", "N,{}+"),
        six("Hours,Status", "{},F", "{}+,"),
        six("Age,Status", "{} hours,F", "{}h,S"),
        six("Age,Status", "{}:00,F", "{}:00:00,S"),
        six("Age,Status|h,"),
        six("Age,Status|[hours],-"),
        six("Age,Unit,Status", "{},h,F", "{},Hours,S"),
        six("Age   Status|h", "{}   F", "{}   S"),
        *(
            six(f"Hours;{name}", "{};0", "{};1")
            for name in (
                *("Status (0=failed / 1=censored)", "Status (0 = failure, 1 = still running)", "Status [1=censored]"),
                *("Status: 0=failed 1=running", "Event (failed=0, suspended=1)", "C (0: failed, 1: survived)"),
                *("Failed (0=yes, 1=no)", "Status (0 - failed, 1 - censored)", "Failed (0) / Suspended (1)"),
                *(
                    "상태(0=고장, 1=정상)",
                    "Zustand (0=ausgefallen, 1=in Betrieb)",
                    "Status (1 if censored, 0 otherwise)",
                ),
                *("Status (0/1 = failed/censored)", "Event (1 if censored)", "Status\u00a0(0=F)"),
                *("0=failed, 1=running", "Censored", "Censored?", "Zensiert", "Still running"),
            )
        ),
        six("Pump seals|Status: 0 = failed; 1 = running|Hours,Status", "{},0", "{},1"),
        six("Line 1 running hours 2020|Hours,Status", "{},1", "{},0"),
        six("0: failure 1: suspension|Hours,Status", "{},0", "{},1"),
        six("Status 0 means failed and 1 means running|Hours,Status", "{},0", "{},1"),
        six("Hours,Status|h,0=failed 1=running", "{},0", "{},1"),
        six("Hours,Status", "{},0", "{},1", "||0 = failed; 1 = censored"),
        *(six("Hours,Failed", "{}," + yes, "{}," + no) for yes, no in ["SN", "JN", "ON", "TF", "OX", ("x", "")]),
        six("Hours,Suspended", "{},", "{},x"),
        six("Hours,Status,Active", "{},F,Y", "{},S,Y"),
        six("T,E", "{},1", "{},0"),
        "Age at failure,Current age|410,900|730,1600|1150,|1320,",
        six("Tag,Age at failure,Current age", "P{1},{0},2000", "P{1},,{0}"),
        six("Hours at failure,Hours at PM", "{},", ",{}"),
        six("Hours to failure,Hours without failure", "{},", ",{}"),
        six("Tag,Hours", "P{1},{0}", "P{1},{0}+", "|All,6110"),
        six("Tag,Hours", "P{1},{0}", "P{1},{0}+", "|Total,6110|Max,1600"),
        six("Hours,Status,Blades,Weight (kg),Unit", "{},F,{},2.5,EA", "{},S,3,3,EA"),
        six("Hours,Status,Last inspection", "{0},F,2023-06-1{1}", "{0},S,2021-06-1{1}"),
        six("Years,Status,Failure date,Repair date", "{0},F,201{1}-06-13,201{1}-06-14", "{0},S,,"),
        six("Hours,Failed (0/1)", "{},1", "{},0"),
        six("Hours,Code (1=censored; 2=failed)", "{},2", "{},1"),
        six("Hours,Status (A=failed B=running)", "{},A", "{},B"),
        *(six(f"Hours,{name}", "{},1", "{},0") for name in ("Ausfall", "Panne", "Falla", "고장여부", "Failures")),
        "Failures,Suspensions|410,900|730,1600|1150,|1320",
        "Failed (h),Censored (h)|410,900|730,1600|1150,-|1320,-",
        "Ausfälle;Zensiert|410;900|730;1600|1150;|1320;",
        "No,Time to failure,Time to suspension|1,410,900|2,730,1600|3,1150,|4,1320,",
        six("Tag,Hours at failure,Running hours", "P{1},{0},", "P{1},,{0}"),
        six("Hours,Failures,Suspensions", "{},1,0", "{},0,1"),
        six("Hours,Number failed,Number censored", "{},1,", "{},,1"),
        six("Tag,Hours,Status", "P{1},{0},F", "P{1},{0},S", "|Total,6110,"),
        six("Tag,Hours,Status", "P{1},{0},F", "P{1},{0},S", "|Summe:,6110,4|Average,1018.3,"),
        six("Tag,Hours,Status", "P{1},{0},F", "P{1},{0},S", "|,6110,"),
        six("Tag,Hours,Status", "P{1},{0},F", "P{1},{0},S", "|Total (6 pumps),6110"),
        six("Hours,Status", extra="|6110,합계"),
        six("Hours,Status", extra="|Total,"),
        "Site,Hours,Status|N,410,F|N,730,F|N,900,S|N Total,2040,|S,1150,F|S,1320,F|S,1600,S"
        "|S Total,4070,|Grand Total,6110,",
        six("Site,Hours,Status", "Total,{},F", "Shell,{},S"),
        six("Hours,Status,Damage", "{},F,total", "{},S,none"),
        six("Year,Hours,Status", "201{1},{0},F", "201{1},{0},S"),
        six("Month,Running hours,Status", "{1},{0},F", "{1},{0},S"),
        six("Hours,Status,Number of repairs,Min temp,Side", "{},F,3,5,Left", "{},S,1,7,Left"),
        six("Hours,Event,A,B,C", "{},1,0,1,0", "{},0,1,1,1"),
        six("Date,Time,Hours,Status", "2020-01-1{1},08:1{1},{0},F", "2019-01-1{1},09:1{1},{0},S"),
        six("Hours,Status,Work type", "{},F,Corrective", "{},S,Preventive"),
        six("Hours,Work type", "{},CM", "{},PM"),
        six("Hours,Status,Shift", "{},F,PM", "{},S,AM"),
        six("Tag,Installed,Removed,Hours", "P{1},2020-01-0{1},2021-01-0{1},{0}", "P{1},2020-01-0{1},,{0}"),
        six("Nombre del equipo;Horas;Estado", "B{1};{0};falla", "B{1};{0};operando"),
    ],
)
def test_layouts_of_six_lives(read, content):
    assert lives(read(content)) == SIX


@pytest.mark.parametrize(
    "texts",
    [
        "SEAL BROKEN OFF/REPLACE 2 BOLTS/NOISY/LEAK/HOT/STUCK",
        "ran 3 hours hot/age and status unknown/life 2 short/failed at start/time 5 lost/shimmed 3 mm in total",
        "total loss/two bolts/in total/sum of wear/mean look/written off total",
    ],
)
@pytest.mark.parametrize("header", ["Tag,Text,Hours", "Tag,What,Zähl", "Tag;Remarks;Hours"])
def test_free_text_makes_no_header_and_no_total(read, header, texts):
    rows = (
        f"P{low},{text},{low}".replace(",", header[3]) for (low, _), text in zip(SIX, texts.split("/"), strict=True)
    )
    assert lives(read("|".join([header, *rows]), time_column="3", all_failed=True)) == ALL_FAILED


def test_counts_beside_each_list(read):
    content = "Failures,Qty,Suspensions,Qty|410,2,900,7|730,1,,"
    assert lives(read(content)) == Counter({(410, 410): 2, (730, 730): 1, (900, inf): 7})


def test_hours_and_minutes(read):
    records = read("Age;Status|410:30;F|7:15:36;S|2 days 01:30:00;F")
    assert (records.time.tolist(), records.time_unit) == ([410.5, 7.26, 49.5], "hours")


def test_left_truncation_in_words(read):
    content = "Hours,Event,TruncTime,TruncType|410,F,100,Left|900,S,0,Left"
    assert lives(read(content)) == Counter([(410, 410, 100), (900, inf)])


def test_a_listed_word_keeps_what_it_says_of_the_age(read):
    assert lives(read("Hours,Event|10,Left|20,Right", failed_values=["left"])) == Counter([(0, 10), (20, inf)])
    coded = "Lower,Upper,Event,n|500,500,2,3|500,1000,3,9|1000,1500,3,17|1500,1500,0,21"
    assert lives(read(coded, failed_values=["3"], left_values=["2"])) == FINDINGS


def test_groups_ignore_case_and_spacing(read):
    content = "Hours,Status,Site|1,F,North|2,F,north |3,F,South  Dock|4,F,SOUTH DOCK|5,F,NORTH"
    groups = read(content, group_column="Site").groups()
    assert {label: group.time.tolist() for label, group in groups.items()} == {
        "North": [1, 2, 5],
        "South  Dock": [3, 4],
    }


def test_bad_rows_are_left_out_and_named(read):
    bad = "|NA,F|,S|12O,F|-5,F|0,F|7,|8,F,extra|9"
    records = read(six("Hours,Status", extra=bad), skip_bad_rows=True)
    assert (lives(records), records.skipped) == (SIX, tuple(f"line {line}" for line in range(8, 16)))
    assert "Left out 8 bad rows of 14: lines 8-15." in records.notes


@pytest.mark.parametrize(
    "content",
    [
        "Hours,Status|410,F|730,replaced|900,S|1150,replaced|1320,F|1600,S",
        "Hours,Status|410,1|730,1|900,0|1150,2|1320,1|1600,0",
        "Age,Status|410 h,F|730 h,F|90 d,S|1150 h,F",
        "Lower,Upper,Count|0,500,3|500,1000,9|1000,?,21",
        "Tag,Hours|A,410|B,730|C,1150|Still running|E,900|F,1600",
        "Installed,Removed|2020-01-01,2021-01-01|2020-01-01,9999-12-31",
        "Installed,Removed|2020-01-01,2021-01-01|2020-01-01,",
    ],
)
def test_a_kind_of_record_is_not_a_bad_row(read, content):
    with pytest.raises(ValueError, match="line"):
        read(content, skip_bad_rows=True)
