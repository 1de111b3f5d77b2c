"""The writer of workbooks. openpyxl reads back what it wrote."""

import errno
import math
import os
import tempfile
import tracemalloc
import zipfile
from datetime import date, datetime

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.escape import unescape

from overhaul.cli import _workbook_table
from overhaul.cli._report import Line, table
from overhaul.cli._workbook import Chart, workbook
from overhaul.cli._workbook_cells import Column

TEXTS = ["=1+1", "{=A1}", "+44", "-x", "@A1", "https://example.com", "007", "1e5", "TRUE", "#N/A", "'a", " a ", "a\nb"]
TEXTS += ["<r><t>a</t></r>", "a & b", "펌프 🙂", "a\x00\x1b\r\uffff", "_x0041_", "x" * 32_767]


@pytest.fixture
def path(tmp_path, monkeypatch):
    """Temporary files go beside it, where a test can see any that are left."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / "out.xlsx"


def written(path, columns, rows):
    with workbook(str(path)) as book:
        book.table("Units", columns, rows)
    assert os.listdir(path.parent) == [path.name]
    return openpyxl.load_workbook(path)


def test_text_stays_text(path):
    sheet = written(path, list(map(Column, TEXTS)), [TEXTS]).active
    for row in sheet.rows:
        assert [unescape(cell.value) for cell in row] == TEXTS
        assert {(cell.data_type, cell.hyperlink, cell.quotePrefix) for cell in row} == {("s", None, False)}


def test_each_kind_of_value(path):
    cells = [1234.5, np.int64(3), math.inf, math.nan, None, np.True_, date(2031, 5, 4), date(1850, 1, 2), "\udc80"]
    sheet = written(path, [Column("x")], [[cell] for cell in cells]).active
    found = [cell.value for cell in sheet["A"][1:]]
    assert found == [1234.5, 3, "never", None, None, "yes", datetime(2031, 5, 4), "1850-01-02", "\\udc80"]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", "A1:A10")


def test_no_format_hides_a_number(path):
    values = [4229.4, 5000.1, 6000.7, 7000.2, 0.01234, 1e-9, 3e15]
    sheet = written(path, [Column("x"), Column("share", "0.0%")], [[x, 0.5] for x in values]).active
    assert [cell.number_format for cell in sheet["A"][1:]] == ["#,##0"] * 4 + ["#,##0.00000"] + ["0.000E+00"] * 2
    assert sheet["B2"].number_format == "0.0%" and sheet.column_dimensions["A"].width > len("999,999,999,999")


@pytest.mark.parametrize(("rows", "sizes"), [(0, [0]), (3, [3]), (7, [3, 3, 1])])
def test_rows_run_on_to_further_sheets(path, monkeypatch, rows, sizes):
    monkeypatch.setattr(_workbook_table, "_MOST_ROWS", 3)
    book = written(path, [Column("n")], ([n] for n in range(rows)))
    assert book.sheetnames == ["Units", "Units 2", "Units 3"][: len(sizes)]
    assert [sheet.auto_filter.ref.split(":")[-1] for sheet in book] == [f"A{size + 1}" for size in sizes]
    assert [n for sheet in book for (n,) in list(sheet.values)[1:]] == list(range(rows))


@pytest.mark.parametrize(
    ("columns", "cell", "message"),
    [(1, "x" * 32_768, "32,767 characters"), (1, "🙂" * 16_384, "32,767 characters"), (16_385, "", "16,384 columns")],
    ids=["long", "long in UTF-16", "wide"],
)
def test_what_does_not_fit_is_refused_and_the_old_file_stays(path, columns, cell, message):
    path.write_text("old")
    with pytest.raises(ValueError, match=message):
        written(path, [Column("x")] * columns, [[cell] * columns])
    assert (path.read_text(encoding="utf-8"), os.listdir(path.parent)) == ("old", [path.name])


def test_a_locked_file(path, monkeypatch):
    def refuse(*paths):
        raise PermissionError(errno.EACCES, "Access is denied")

    path.write_text("old")
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(PermissionError, match=r"open in a spreadsheet, close it.*out\.xlsx"):
        written(path, [Column("x")], [])
    assert (path.read_text(encoding="utf-8"), os.listdir(path.parent)) == ("old", [path.name])


def test_a_summary_starts_with_the_answer_and_loses_no_text(path):
    long = "=many words " * 4000
    lines = [Line("Records", long), *table("Units", [["unit", "age"], ["007", "1,200.5"]], 1)]
    with workbook(str(path)) as book:
        book.summary("Plan", [*lines, Line("Caution", "Few."), Line("Advice", "Wait."), Line("", "Then act.")])
    sheet = openpyxl.load_workbook(path)["Summary"]
    rows = [row[:3] for row in sheet.values if any(row)]
    assert [row[:2] for row in rows[:4]] == [
        ("Plan", None),
        ("Advice", "Wait."),
        (None, "Then act."),
        ("Caution", "Few."),
    ]
    assert "".join(row[1] for row in rows[4:-2]) == long
    assert rows[-2:] == [("Units", "unit", "age"), (None, "007", 1200.5)]
    assert max(row.height for row in sheet.row_dimensions.values()) <= 409


def test_a_chart_has_its_values_and_their_range(path):
    with workbook(str(path)) as book:
        book.summary("Plan", [])
        book.charts([Chart("=A!B1", "Year", "Cost", [1, 2], np.array([5.0, 7.0]), [4, 3], [8, math.inf])])
    book = openpyxl.load_workbook(path)
    (chart,) = book["Charts"]._charts
    (series,) = chart.series
    assert chart.y_axis.scaling.min == 0 and 8 <= chart.y_axis.scaling.max <= 10

    def cells(source):
        return [cell.value for (cell,) in book["Chart data"][source.numRef.f.partition("!")[2]]]

    assert [cells(x) for x in (series.val, series.errBars.minus, series.errBars.plus)] == [[5, 7], [1, 4], [3, None]]
    with zipfile.ZipFile(path) as parts:
        drawn = parts.read("xl/charts/chart1.xml")
    assert b"<c:f>A" not in drawn and b"None" not in drawn


def test_a_printed_page_ends_between_charts(path):
    with workbook(str(path)) as book:
        book.charts([Chart("Cost", "Year", "Cost", [1], [5.0])] * 4)
    sheet = openpyxl.load_workbook(path)["Charts"]
    assert sheet.page_setup.orientation == "portrait"
    assert [x.id for x in sheet.row_breaks.brk] == [sheet._charts[3].anchor._from.row]


@pytest.mark.memory
def test_rows_are_not_kept(tmp_path):
    def peak(rows):
        tracemalloc.start()
        try:
            with workbook(str(tmp_path / "out.xlsx")) as book:
                book.table("Units", [Column("tag")], ([f"{row:0200}"] for row in range(rows)))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(12_000) < 1.5 * peak(3_000)
