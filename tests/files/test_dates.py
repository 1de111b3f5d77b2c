from datetime import date, datetime

import numpy as np
import pytest

from overhaul.cli import main

INSTALLED = [date(1998, 3, 24), date(2019, 1, 5), date(2020, 2, 28), date(2021, 11, 2)]
REMOVED = [date(1999, 3, 24), date(2019, 2, 5), date(2020, 3, 1), None]
AGES = [365, 31, 2, 59]
HEADER = "installed,removed,status\n"


def register(spell=str, header="installed;removed", empty=""):
    rows = (f"{spell(start)};{spell(end) if end else empty}\n" for start, end in zip(INSTALLED, REMOVED, strict=True))
    return header + "\n" + "".join(rows)


@pytest.mark.parametrize(
    "spelling",
    [
        *("{:%Y-%m-%d}", "{:%Y/%m/%d}", "{:%Y%m%d}", "{:%d/%m/%Y}", "{:%m/%d/%Y}", "{:%d.%m.%Y}", "{:%d-%m-%y}"),
        *("{:%m/%d/%y}", "{:%d-%b-%y}", "{:%d %B %Y}", "{:%b %d, %Y}", "{:%A, %B %d, %Y}", "{:%d%b%Y}"),
        *("{:%Y-%m-%d} 00:00:00", "{:%Y-%m-%d}T00:00:00.000Z", "{:%m/%d/%Y} 12:00 AM", "{0.month}/{0.day}/{0.year}"),
        *("{0.year}. {0.month}. {0.day}.", "{0.year}년 {0.month}월 {0.day}일", "{0.day}th of {0:%B %Y}"),
    ],
)
def test_spellings_of_dates(read, spelling):
    records = read(register(spelling.format), as_of="2021-12-31")
    assert records.time.tolist() == AGES
    assert records.failed.tolist() == [True, True, True, False]


def test_serial_numbers(read):
    records = read(register(lambda day: (day - date(1899, 12, 30)).days), as_of=date(2021, 12, 31))
    assert records.time.tolist() == AGES


@pytest.mark.parametrize(
    "header",
    [
        "Install Date;Removal Date",
        "date_installed;date_removed",
        "In service;Failed",
        "START;END",
        "Einbaudatum;Ausbaudatum",
        "Date de pose;Date de dépose",
        "Fecha de instalación;Fecha de falla",
        "설치일;고장일자",
        "Date from;Date to",
    ],
)
@pytest.mark.parametrize("empty", ["", "n/a", "in service", "---", "–", "not yet", "in Betrieb", "*"])
def test_headers_and_units_in_service(read, header, empty):
    records = read("Pumps, as of 2021-12-31\n" + register(header=header, empty=empty), as_of=datetime(2021, 12, 31))
    assert (records.time.tolist(), records.failures, records.unit) == (AGES, 3, "days")


def test_times_of_day_and_zones(read):
    records = read(HEADER + "2020-01-01 6:00 PM,2020-01-02 06:00,F\n2020-01-01T00:00+02:00,2020-01-01T04:00Z,S\n")
    assert records.time.tolist() == [0.5, 0.25]


def test_a_status_overrides_the_removal(read):
    records = read(HEADER + "2020-01-01,2020-01-11,S\n2020-01-01,2020-01-21,F\n2020-01-01,,\n", as_of="31 Jan 2020")
    assert (records.time.tolist(), records.failed.tolist()) == ([10, 20, 30], [False, True, False])


def test_entry_and_inspection_dates(read):
    content = "installed,removed,entry,last inspection\n2020-01-01,2020-01-31,2020-01-11,2020-01-21\n"
    content += "2020-01-15,2020-01-31,2020-01-11,\n"
    with pytest.raises(ValueError, match="after_column="):
        read(content)
    records = read(content, after_column="last inspection")
    assert records.entry.tolist() == [10, 0]
    np.testing.assert_array_equal(records.after, [20, np.nan])


def test_an_age_comes_before_dates_unless_they_are_named(read):
    content = "hours,installed,removed,status\n7,2020-01-01,2020-01-11,F\n"
    assert read(content).time.tolist() == [7]
    assert read(content, installed_column="installed").time.tolist() == [10]
    assert read(content, as_of="2021-01-01").time.tolist() == [10]
    with pytest.raises(ValueError, match="leave out as_of="):
        read(content, as_of="2021-01-01", time_column="hours")


@pytest.mark.parametrize(
    ("content", "flag", "options", "age"),
    [
        (HEADER + "03/04/2020,05/04/2020,F\n", "date_order=", {"date_order": "dmy"}, 2),
        (HEADER + "03/04/2020,05/04/2020,F\n", "date_order=", {"date_order": "mdy"}, 61),
        (HEADER + "19.03.15,20.03.16,F\n", "date_order=", {"date_order": "ymd"}, 367),
        (HEADER + "2020-03-04,2020-03-06,F\n13/01/2020,14/01/2020,F\n", "swapped", {"date_order": "dmy"}, 2),
        (HEADER + "2020-01-01,,S\n", "as_of=", {"as_of": "2020-01-05"}, 4),
        ("installed,removed,reason\n2020-01-01,2020-01-03,wear\n", "all_failed=", {"all_failed": True}, 2),
        ("installed,Smontaggio\n2020-01-01,2020-01-03\n", "removed_column=", {"removed_column": "Smontaggio"}, 2),
    ],
)
def test_ambiguity_is_refused_until_an_option_settles_it(read, content, flag, options, age):
    with pytest.raises(ValueError, match=flag):
        read(content)
    assert read(content, **options).time[0] == age


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("30/02/2020,01/03/2020,F", "'installed': '30/02/2020' is not a date"),
        ("1998,01/03/2020,F", "'installed': '1998' is not a date"),
        (",01/03/2020,F", "'installed': an empty cell"),
        ("01/01/2020,01/25/2020,F", "'removed': .* is not day/month/year, the order set by '24/03/2020' on line 2"),
        ("02/01/2020,01/01/2020,F", "'removed': .* before the date of installation"),
        ("02/01/2020,02/01/2020,F", "'removed': .* age 0"),
        ("02/01/2020,,F", "'removed': .* though the unit failed"),
        ("02/01/2020,02/01/2022,F", "'removed': .* is after 2021-01-01"),
        ("02/01/2022,,S", "'installed': .* is after 2021-01-01"),
        ("01/01/1900,02/01/2020,F", "'installed': .* not a real date"),
        ("02/01/2020,03/01/2020,", "'status': an empty cell"),
    ],
)
def test_faults_are_located(read, row, message):
    with pytest.raises(ValueError, match="line 3, column " + message):
        read(f"{HEADER}24/03/2020,25/03/2020,F\n{row}\n", as_of="2021-01-01")


def test_doubtful_arguments_and_units(read):
    with pytest.raises(ValueError, match=r"as_of= .* '03/04/2022'"):
        read(register(), as_of="03/04/2022")
    with pytest.raises(ValueError, match="date_order must"):
        read(register(), date_order="dym")
    with pytest.raises(ValueError, match="unit of column 'entry'"):
        read("installed,removed,entry\n2020-01-01,2020-01-31,3\n")
    assert read("installed,removed,entry (days)\n2020-01-01,2020-01-31,3\n").entry.tolist() == [3]


def test_the_report_gives_the_unit(tmp_path, capsys):
    (path := tmp_path / "pumps.csv").write_text(register("{:%d/%m/%Y}".format), encoding="utf-8")
    costs = ["--preventive-cost", "1", "--failure-cost", "5"]
    assert main(["plan", str(path), *costs, "--as-of", "31/12/2021", "--date-order", "dmy"]) == 0
    assert "4 units, 3 failures, time in days from installed to removed" in " ".join(capsys.readouterr().out.split())


def test_ages_of_five_digits_are_not_dates(read):
    assert read("Failure time,status\n43894,F\n45000,S\n").time.tolist() == [43894, 45000]
    with pytest.raises(ValueError, match="time_column="):
        read("start,end,event\n43894,45000,1\n")


@pytest.mark.parametrize(
    "cells", ["24. März 2019;5. Okt. 2019", "24 mars 2019;5 octobre 2019", "24 de marzo de 2019;5-oct-2019"]
)
def test_months_in_other_languages(read, cells):
    assert read(f"installed;removed|{cells}").time.tolist() == [195]


@pytest.mark.parametrize(
    "header",
    [
        "Year installed,Year failed",
        "Installed,Failed",
        "Year in,Year out",
        "Vintage,Year of first break",
        "Baujahr,Ausfalljahr",
        "설치년도,고장년도",
    ],
)
def test_years_for_dates(read, header):
    records = read(f"{header}|1958,2011|1891,2013|1972,", as_of="2020-07-02")
    assert (records.time.tolist(), records.failed.tolist(), records.unit) == (
        [53, 122, 48],
        [True, True, False],
        "years",
    )


def test_a_year_beside_a_date_is_its_middle(read):
    assert read("Year installed,Failure date|2000,2010-01-01").time == pytest.approx([9.5], abs=0.01)
    with pytest.raises(ValueError, match="failure at age 0; add the month"):
        read("Year installed,Year failed|2000,2000|2000,2001")


def test_dates_of_failure_and_of_other_removals(read):
    content = "Installed,Failure date,Removal date|2020-01-01,2020-01-11,2020-01-12|2020-01-01,,2020-01-21|2020-01-01,,"
    records = read(content, as_of="2020-01-31")
    assert (records.time.tolist(), records.failed.tolist()) == ([10, 20, 30], [True, False, False])


def test_planned_removals_are_not_failures(read):
    content = "Installed,Removed,Work|2020-01-01,2020-01-11,Corrective|2020-01-01,2020-01-21,Preventive|2020-01-01,,"
    assert read(content, as_of="2020-01-31").failed.tolist() == [True, False, False]
    with pytest.raises(ValueError, match="'Work' may be one"):
        read(content.replace("Corrective", "leak").replace("Preventive", "planned swap"), as_of="2020-01-31")


def test_ages_from_dates_in_another_unit(read):
    records = read("Installed,Removed|2020-01-01,2020-01-15", time_unit="weeks")
    assert (records.time.tolist(), records.time_unit) == ([2], "weeks")
    with pytest.raises(ValueError, match="cannot be in cycles"):
        read("Installed,Removed|2020-01-01,2020-01-15", time_unit="cycles")


def test_a_removal_before_its_installation_says_nothing_of_the_order_of_dates(read):
    with pytest.raises(ValueError, match="is before the date of installation"):
        read("Installed;Removed|1985-05-02;1983-09-09")
