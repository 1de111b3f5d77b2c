"""The compiled writer of rows, against the rules applied to one cell at a time."""

import io
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from overhaul.cli._writers import CsvWriter, _is_formula

CELLS = st.text(st.sampled_from("a19.,;\"'\t\r\n\0  =+--@%e＝\u00a0\u3000펌é\ud800"), max_size=20) | st.text(
    "-+1., a", max_size=10
)


def spelled(cell):
    if isinstance(cell, float):
        return "" if cell != cell else repr(cell)
    cell = "'" * _is_formula(cell) + cell
    return '"' + cell.replace('"', '""') + '"' if set(cell) & set('",;\t\r\n') else cell


def check(rows, delimiter=","):
    texts, numbers, messages = zip(*rows, strict=True)
    expected = "".join(delimiter.join(map(spelled, row)) + "\n" for row in ["abc", *rows])
    in_memory, on_disk = io.StringIO(newline=""), io.TextIOWrapper(io.BytesIO(), "ascii")
    for file in (in_memory, on_disk):
        writer = CsvWriter(file, "abc", delimiter)
        for part in (slice(1), slice(1, None)):
            writer.write([texts[part]], {}, [np.array(numbers[part]), messages[part]])
        writer.close()
    assert in_memory.getvalue() == expected
    assert on_disk.buffer.getvalue() == expected.encode(errors="backslashreplace")


@settings(derandomize=True, database=None, deadline=None, max_examples=400)
@given(st.lists(st.tuples(CELLS, st.floats(), CELLS), min_size=1, max_size=4), st.sampled_from(",\t"))
def test_any_rows(rows, delimiter):
    check(rows, delimiter)


def test_a_formula_after_any_kind_of_space():
    spaces = [letter for letter in map(chr, range(sys.maxunicode + 1)) if letter.isspace()]
    check([(space + sign + "A1", 1.0, sign + "1") for space in ["", *spaces] for sign in "=+-@＝＋－＠"])


@pytest.mark.parametrize("mark", '",;\t\r\n')
def test_a_separator_at_any_place(mark):
    check([("a" * before + mark + "b" * after, before / 7, "a" * after) for before in range(20) for after in range(10)])


def test_the_longest_cells_and_numbers():
    check([("=" + '"' * 1000, -2.2250738585072014e-308, '"' * 1000)] * 200)
