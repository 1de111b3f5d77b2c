import io
import os
import random
import sys
import zipfile
from datetime import date, datetime, timedelta

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from files.lives import SIX, lives
from overhaul._files import workbook
from overhaul._files.table import open_table
from overhaul.data import read_records

pytestmark = pytest.mark.memory  # workbooks are read in a process whose memory is capped

CLEAN = [["Age (h)", "Failed"], [1200.5, True], [800, False], [1.234, True]]


def xlsx(sheets, merged=None, mac=False):
    book = openpyxl.Workbook()
    book.epoch = datetime(1904, 1, 1) if mac else book.epoch
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if merged:
            sheet.merge_cells(merged)
    book.save(file := io.BytesIO())
    return file.getvalue()


def xls(sheets, mac=False):
    book = xlwt.Workbook()
    book.dates_1904 = mac
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                if value == "#N/A":
                    sheet.row(i).set_cell_error(j, 42)
                elif value is not None:
                    sheet.write(i, j, value, xlwt.easyxf(num_format_str="D-MMM-YY" if isinstance(value, date) else "0"))
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods_cell(value):
    if value is None:
        return table.TableCell()
    if isinstance(value, bool):
        return table.TableCell(valuetype="boolean", booleanvalue=str(value).lower())
    if isinstance(value, timedelta):
        return table.TableCell(
            valuetype="time", timevalue=f"PT{value // timedelta(hours=1)}H{value.seconds // 60 % 60}M00S"
        )
    if isinstance(value, date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if not isinstance(value, str):
        return table.TableCell(valuetype="float", value=value)
    if value.startswith("="):
        return table.TableCell(formula="of:" + value)
    cell = table.TableCell(
        valuetype="string", **({"stringvalue": "", "formula": "of:=NA()"} if value == "#N/A" else {})
    )
    cell.addElement(text.P(text=value))
    return cell


def ods(sheets, mac=False):
    book = opendocument.OpenDocumentSpreadsheet()
    if mac:
        book.spreadsheet.addElement(settings := table.CalculationSettings())
        settings.addElement(table.NullDate(datevalue="1904-01-01"))
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(element := table.TableRow())
            for value in row or [None]:
                element.addElement(ods_cell(value))
    book.write(file := io.BytesIO())
    return file.getvalue()


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file := io.BytesIO(), "w") as target:
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return file.getvalue()


@pytest.fixture
def save(tmp_path):
    def save(content):
        (path := tmp_path / "export.dat").write_bytes(content)
        return path

    return save


formats = pytest.mark.parametrize("write", [xlsx, xls, ods])


@formats
def test_a_sheet_with_a_title_gaps_and_numbers_as_text(save, write):
    rows = [[], ["Pump hours"], [], [None, "Age (h)", None, "Failed"], [None, "1.200,5", None, True], []]
    rows += [[None, 800, None, "no"], [None, 1.234, None, 1]]
    records = read_records(save(write({"Notes": [["Hours"], ["are from the meter"]], "Pumps": rows, "Spare": []})))
    assert (records.time.tolist(), records.failed.tolist()) == ([1200.5, 800, 1.234], [True, False, True])
    assert "Read sheet 'Pumps', and not 'Notes', 'Spare'." in records.notes


@formats
def test_date_cells(save, write):
    rows = [["Installed", "Removed"], [date(2020, 3, 4), datetime(2020, 4, 3, 12)], [date(2020, 12, 1), None]]
    records = read_records(save(write({"a": rows})), as_of="2020-12-11")
    assert (records.time.tolist(), records.failed.tolist()) == ([30.5, 10], [True, False])


@formats
def test_an_error_cell_is_not_an_empty_one(save, write):
    path = save(write({"a": [], "b": [[], [None, "time", "entry"], [None, 5, 1], [None, 6, "#N/A"]]}))
    with pytest.raises(ValueError, match="line 4, column 'entry': '#N/A' is not a number"):
        read_records(path)


@pytest.mark.parametrize("write", [xlsx, ods])
def test_a_formula_with_no_saved_value(save, write):
    with pytest.raises(ValueError, match="line 2, column 'entry': '#UNCALCULATED'"):
        read_records(save(write({"a": [["time", "entry"], [5, "=1+1"]]})))


def test_a_formula_with_a_saved_value(save):
    content = edited(xlsx({"a": [["time"], [2]]}), b"<v>2</v>", b"<f>1+1</f><v>2</v>")
    assert read_records(save(content)).time.tolist() == [2]


def test_choosing_a_sheet(save):
    path = save(xlsx({"North": CLEAN, "South": [[7], [9]], "West": CLEAN}))
    with pytest.raises(ValueError, match=r"'North', 'West' .* sheet="):
        read_records(path)
    assert read_records(path, sheet="south").time.tolist() == read_records(path, sheet=2).time.tolist() == [7, 9]
    with pytest.raises(ValueError, match="no sheet 'East'; the sheets are 'North'"):
        read_records(path, sheet="East")
    with pytest.raises(ValueError, match="leave out sheet="):
        read_records(save(b"time\n1\n"), sheet=1)


def test_merged_cells(save):
    assert read_records(save(xlsx({"a": [["Failure times"], *CLEAN]}, "A1:D1"))).units == 3
    rows = [["site", "time", "entry"], ["North", 5, 1], [None, 6, None]]
    assert read_records(save(xlsx({"a": rows}, "A2:A3")), group_column="site").group.tolist() == ["North"] * 2
    with pytest.raises(ValueError, match="line 3, column 'entry': '#MERGED'"):
        read_records(save(xlsx({"a": rows}, "C2:C3")), group_column="site")


@formats
def test_a_table_keeps_its_text(save, write):
    path = save(write({"a": [["Register"], ["tag", None, "cost"], ["007", None, 1.234], [12, None, 5]]}))
    with open_table(path, expected=["cost"], decimal=",") as opened:
        (chunk,) = opened.chunks(10)
    assert (opened.header, chunk.columns, chunk.lines) == (["tag", "cost"], [["007", "12"], ["1.234", "5"]], [3, 4])
    assert chunk.numbers(1)[0].tolist() == [1.234, 5]


@pytest.mark.parametrize("corner", [b"XFD1048576", b"Z500000"])
def test_a_sheet_that_spans_too_much(save, corner):
    content = edited(xlsx({"a": CLEAN}), b'<c r="B4"', b'<c r="%b"' % corner)
    with pytest.raises(ValueError, match="more than 10,000,000 cells"):
        read_records(save(content))


def test_a_declared_size_is_not_trusted(save):
    assert read_records(save(edited(xlsx({"a": CLEAN}), b'"A1:B4"', b'"A1:XFD1048576"'))).units == 3
    repeated = b'<table:table-row table:number-rows-repeated="999999999">'
    content = edited(ods({"a": [[1]]}), b"<table:table-row>", repeated)
    content = edited(content, b"<table:table-cell ", b'<table:table-cell table:number-columns-repeated="16000" ')
    with pytest.raises(ValueError, match="more than 10,000,000 cells"):
        read_records(save(content))


def test_limits_on_size_and_time(save, monkeypatch):
    content = bytearray(xlsx({"a": CLEAN}))
    entry = content.rindex(b"PK\x01\x02")
    content[entry + 24 : entry + 28] = (600_000_000).to_bytes(4, "little")
    with pytest.raises(ValueError, match="unpacks to more than 500 MB"):
        read_records(path := save(content))
    monkeypatch.setattr(workbook, "_MOST_SECONDS", 0)
    with pytest.raises(ValueError, match="not read within"):
        read_records(path)
    with path.open("r+b") as file:
        file.truncate(100_000_001)
    with pytest.raises(ValueError, match="larger than 100 MB"):
        read_records(path)


@formats
def test_a_damaged_workbook_gives_records_or_a_message(save, write):
    whole, generator = write({"a": CLEAN}), random.Random(1)
    with pytest.raises(ValueError, match="damaged"):
        read_records(save(whole[:700]))
    for _ in range(4):
        content = bytearray(whole)
        for _ in range(3):
            content[generator.randrange(4, len(content))] = generator.randrange(256)
        try:
            times = read_records(save(content)).time.tolist()
        except ValueError as error:
            assert any(words in str(error) for words in ("is damaged", "is not an xlsx or ods", "unpacks to more than"))
        else:
            assert times == [1200.5, 800, 1.234]


@formats
@pytest.mark.parametrize(("mac", "new_year"), [(False, 43831), (True, 42369)])
def test_day_numbers_count_from_the_workbook_s_own_start(save, write, mac, new_year):
    rows = [["Installed", "Removed"], [new_year, date(2020, 1, 11)], [new_year, None]]
    assert read_records(save(write({"a": rows}, mac=mac)), as_of="2020-01-31").time.tolist() == [10, 30]


@pytest.mark.parametrize("write", [xlsx, ods])
def test_cells_of_hours_and_minutes(save, write):
    records = read_records(save(write({"a": [["Age"], [timedelta(hours=410.5)], [timedelta(hours=4.25)]]})))
    assert (records.time.tolist(), records.time_unit) == ([410.5, 4.25], "hours")


FAILURES = [["Tag", "Hours"], ["A", 410], ["B", 730], ["D", 1150], ["E", 1320]]
SURVIVORS = [["Tag", "Hours"], ["C", 900], ["F", 1600]]


def dated(rows, *header):
    """The same ages as days, with records that end on 2024-12-31."""
    end = date(2024, 12, 31)
    return [["Tag", *header], *([tag, end - timedelta(age), end][: 1 + len(header)] for tag, age in rows[1:])]


@pytest.mark.parametrize(
    ("sheets", "options"),
    [
        ({"Notes": [["Read me"]], "Removals": FAILURES, "In service": SURVIVORS}, {}),
        ({"Survivors": SURVIVORS, "Sheet1": FAILURES, "Summary": [["Count", "Status"], [4, "F"]]}, {}),
        ({"Ausfälle": FAILURES, "In Betrieb": SURVIVORS}, {"time_column": "Hours"}),
        ({"Out": [["Hours", "Reason"], *([age, "failed"] for _, age in FAILURES[1:])], "Running": SURVIVORS}, {}),
        ({"Failed": FAILURES, "Running": SURVIVORS, "Summary": [["Item", "Hours"], ["Mean", 973], ["Max", 1600]]}, {}),
        ({"Corrective": FAILURES, "Preventive": SURVIVORS}, {}),
        (
            {
                "Data": [["Hours", "Status"], *([low, int(high > low)] for low, high in SIX)],
                "Key": [[0, "failed"], [1, "running"]],
            },
            {},
        ),
        ({"1": FAILURES, "2": [["Tag", "Current hours"], *SURVIVORS[1:]]}, {}),
        ({"1": FAILURES, "2": [["Hours", "Status"], [900, "S"], [1600, "S"]]}, {}),
        (
            {"Out": dated(FAILURES, "Installed", "Removed"), "In": dated(SURVIVORS, "Installed")},
            {"as_of": "2024-12-31"},
        ),
        (
            {"Failed": FAILURES[:3], "More failed": [FAILURES[0], *FAILURES[3:]], "Running": SURVIVORS},
            {"sheet": [1, 2, 3]},
        ),
    ],
)
def test_records_on_several_sheets(save, sheets, options):
    assert lives(read_records(save(xlsx(sheets)), **options)) == SIX


@pytest.mark.parametrize(
    ("sheets", "options", "message"),
    [
        ({"Failures": FAILURES, "Other": SURVIVORS}, {}, r"sheet=\['Failures', 'Other'\]"),
        ({"Failures": FAILURES, "Other": SURVIVORS}, {"sheet": [1, 2]}, "'Other' does not say what became"),
        ({"Failures": FAILURES, "Running": [["Odometer"], [9], [7]]}, {}, "has distances"),
        ({"Failures": FAILURES, "Running": [["Days"], [9], [7]]}, {}, "'Running' is in days"),
        ({"Failures": FAILURES, "Running": [["Hours"], [9], ["x"], [7]]}, {}, "sheet 'Running', line 3"),
        ({"Failures": FAILURES, "Running": [["Tag", "Hours"], *([tag, 2000] for tag in "ABDE")]}, {}, "repair log"),
        (
            {"Out": dated(FAILURES, "Installed", "Removed"), "All": dated(FAILURES + SURVIVORS[1:], "Installed")},
            {"as_of": "2024-12-31"},
            "'A' is also on sheet 'Out'",
        ),
    ],
)
def test_sheets_that_may_not_belong_together(save, sheets, options, message):
    with pytest.raises(ValueError, match=message):
        read_records(save(xlsx(sheets)), **options)


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
@pytest.mark.parametrize("host", ["embedded", "another program", "frozen", "frozen, with no fork"])
def test_a_host_that_is_not_python(save, monkeypatch, host):
    monkeypatch.setattr(sys, "executable", None if host == "embedded" else "/bin/false")
    monkeypatch.setattr(sys, "frozen", host.startswith("frozen"), raising=False)
    if "no fork" in host:
        monkeypatch.delattr(os, "fork", raising=False)
    whole = xlsx({"a": CLEAN})
    assert read_records(save(whole)).time.tolist() == [1200.5, 800, 1.234]
    with pytest.raises(ValueError, match="damaged"):
        read_records(save(whole[:700]))
    if host == "frozen" and sys.platform == "linux":
        with pytest.raises(ValueError, match="more than 10,000,000 cells"):
            read_records(save(edited(whole, b'<c r="B4"', b'<c r="XFD1048576"')))
