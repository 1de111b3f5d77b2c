"""The compiled readers either decline, or give what the general ones give."""

import io
import sys

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from overhaul._ext.runtime.cells import joined, picked
from overhaul._ext.runtime.decimals import plain_numbers
from overhaul._ext.runtime.splitting import count_lines, split_plain
from overhaul._files import numerals, rows, text
from overhaul._files.cells import Column, Stored
from overhaul._files.grid import LONGEST_CELL, pack
from overhaul._files.table import open_table

seeded = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
SPACES = [letter for letter in map(chr, range(sys.maxunicode + 1)) if letter.isspace() and letter not in "\r\n"]
PIECES = [*'"""   ,;\t|-=_+:`.a7é펌\u00a0\u3000\x1c', "---", "```", '""', "tag", "cost", "12", "1,5", "1.5"]
CELLS = st.lists(st.sampled_from(PIECES), max_size=4).map("".join)
WRITTEN = st.one_of(CELLS, CELLS.map(lambda cell: '"' + cell.replace('"', '""') + '"'), st.just("7"))
NUMERALS = st.one_of(
    st.text("0123456789.,-+eE _\t\n−１'", max_size=8),
    st.from_regex(r" ?[-+]?[0-9]{0,20}[.,]?[0-9]{0,20}([eE][-+]?[0-9]{0,4})? ?", fullmatch=True),
    st.floats().map(repr),
    st.floats(allow_nan=False, allow_infinity=False).map(repr).map(Stored),
    st.sampled_from(
        ["0x10", "1d5", "1e999", "-0", "9" * 15, "9007199254740993", "0." + "0" * 70 + "1", "1\0", "\ud800"]
    ),
)


def quick(lines, delimiter, width, header=None):
    return split_plain("".join(f"{line}\n" for line in lines), len(lines), delimiter, width, header, LONGEST_CELL)


@settings(seeded, max_examples=1500)
@given(st.data(), st.sampled_from(",;\t|:\n"), st.integers(1, 3), st.booleans())
def test_lines_are_split_alike(data, delimiter, width, has_header):
    width = 1 if delimiter == "\n" else width
    row = st.lists(WRITTEN, min_size=width, max_size=width).map(delimiter.join)
    lines = data.draw(st.lists(row, min_size=1, max_size=2))
    header = ["tag", "", "cost"][:width] if has_header else None
    if (columns := quick(lines, delimiter, width, header)) is not None:
        found = []
        rows._split(lines, (), 1, rows._WHOLE_LINE if delimiter == "\n" else delimiter, found)
        block = pack(found, width, header)
        assert (list(map(list, columns)), block.widths, len(block.lines)) == (block.columns, {}, len(lines))


@pytest.mark.parametrize(
    ("line", "cells"),
    [
        ("007,-1.5", ["007", "-1.5"]),
        ('"a,b","say ""no"""', ["a,b", 'say "no"']),
        ('6" pipe, 2 ', ['6" pipe', " 2 "]),
        ('pipe 6"  ,2', ['pipe 6"  ', "2"]),
        ('펌프,""', ["펌프", ""]),
        ("tagged,12345", ["tagged", "12345"]),
    ],
)
def test_ordinary_lines_are_not_declined(line, cells):
    assert [column[0] for column in quick([line], ",", 2, ["tag", "cost"])] == cells
    rows._split([line], (), 1, ",", found := [])
    assert found == [(1, cells)]


@pytest.mark.parametrize(
    "line",
    ["", "1", "1,2,3", '"1,2', '"1"2,3', '1, "2"', '"1" ,2', "---,---", "```csv,", " tag ,cost", "1," + "2" * 100_001],
    ids=lambda line: line[:12],
)
def test_other_lines_are_declined(line):
    assert quick(["1,2", line, "3,4"], ",", 2, ["tag", "cost"]) is None


def test_a_line_of_any_kind_of_space_is_declined():
    assert not any(quick([f"{space},{space}"], ",", 2) for space in SPACES)


@pytest.mark.parametrize(("content", "count"), [("1,2\n", 2), ("1,2\n3,4\n", 1), ("1,2", 1), ("", 0), ("1,2\n", 2**62)])
def test_a_wrong_count_of_lines_is_declined(content, count):
    assert split_plain(content, count, ",", 2, None, LONGEST_CELL) is None


@settings(seeded, max_examples=1000)
@given(NUMERALS, st.sampled_from(".,"))
@example("-0,0", ",")
def test_numbers_are_read_alike(cell, mark):
    values, others = plain_numbers([cell], mark)
    value, reason = (np.nan, "") if others else numerals._read(cell, mark, infinite=False)
    assert (repr(values.item()), reason) == (repr(value), "")


@pytest.mark.parametrize("form", [".0f", ".3f", ".9f", ".15g", ".16g", ".17g", "+.4E"])
def test_plain_numbers_are_not_declined_and_are_exact(form):
    rng = np.random.default_rng(0)
    cells = [format(x, form) for x in rng.normal(size=20_000) * 10 ** rng.uniform(-8, 18, 20_000)]
    for mark in ".,":
        values, others = plain_numbers([cell.replace(".", mark) for cell in cells], mark)
        assert (values.tolist(), others) == (list(map(float, cells)), [])


def test_a_bad_cell_leaves_the_others_as_they_are():
    cells = ["1e999", "1.5", "n/a", "", "1,200", "inf"]
    values, reasons = numerals.parse(Column("cost", cells, range(6)), ".", infinite=True)
    np.testing.assert_equal(values, [np.nan, 1.5, np.nan, np.nan, 1200, np.inf])
    assert list(reasons.items()) == [(2, "is not a number"), (0, "is too large a number")]


def whole(path, size):
    try:
        with open_table(path, expected=["cost"]) as table:
            found = [
                (list(chunk.lines), list(map(list, chunk.columns)), repr(values.tolist()), faults)
                for chunk in table.chunks(size)
                for values, faults in [chunk.numbers(len(table.header) - 1)]
            ]
            return table.header, found, table.notes
    except ValueError as error:
        return str(error)


@settings(seeded, max_examples=200)
@given(
    st.lists(st.tuples(WRITTEN | st.just('"a\nb"'), CELLS | st.sampled_from(["1.25", "1,25", '"1,250"'])), max_size=8),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252", "cp949"]),
    st.integers(1, 3),
    st.sampled_from([16, 1 << 16]),
)
def test_files_are_read_alike(tmp_path, body, delimiter, ending, encoding, size, read_size):
    content = ending.join(map(delimiter.join, [("tag", "cost"), ("a", "1"), *body]))
    (path := tmp_path / "fleet.csv").write_bytes(content.encode(encoding, "replace"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "_READ_SIZE", read_size)
        found = whole(path, size)
        patch.setattr(rows, "split_plain", lambda *_: None)
        patch.setattr(numerals, "plain_numbers", lambda cells, _: (np.full(len(cells), np.nan), range(len(cells))))
        assert found == whole(path, size)


@settings(seeded, max_examples=200)
@given(st.text("a펌\r\n", max_size=30), st.integers(1, 8), st.lists(st.integers(1, 5), max_size=5))
def test_lines_are_the_same_however_they_are_taken(content, read_size, counts):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "_READ_SIZE", read_size)
        lines, found = text.Text(io.BytesIO(content.encode()), "utf-8", []).lines(), []
        for most in counts:
            taken, count = lines.take(most, 100)
            assert count == taken.count("\n") <= most
            found += taken.splitlines()
        assert [*found, *lines] == content.splitlines()


@pytest.mark.parametrize("size", [0, 1, 239, 240, 241, 1000])
def test_newlines_are_counted(size):
    assert count_lines("\n" * size) == count_lines("é\n" * size) == size


def test_packed_cells_are_a_sequence():
    cells = picked(["a", "", "펌\ud800\0"], np.array([2, 0, 1, 0]))
    assert (list(cells), cells[-1], cells[1:3], cells.index("")) == (["펌\ud800\0", "a", "", "a"], "a", ["a", ""], 2)
    assert joined(cells) == "\0" + "\0".join(cells) + "\0"
    for wrong in (lambda: cells[4], lambda: picked(["a"], np.array([1])), lambda: picked(["a"], np.array([-1]))):
        with pytest.raises(IndexError):
            wrong()
