import csv
import io
import tracemalloc

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from overhaul._files.table import open_table
from overhaul.data import read_records

seeded = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))


@pytest.fixture
def save(tmp_path):
    def save(content):
        (path := tmp_path / "fleet.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def whole(path, size=2, expected=("life.scale",), **options):
    """The header, the rows, and the numbers and faults of the last column by line."""
    rows, values, faults = [], [], {}
    with open_table(path, expected=expected, **options) as table:
        for chunk in table.chunks(size):
            assert 0 < len(chunk) <= size
            numbers, bad = chunk.numbers(len(table.header) - 1)
            rows += map(list, zip(*chunk.columns, strict=True))
            values += numbers.tolist()
            faults |= {chunk.lines[row]: message for row, message in bad.items()}
        assert table.progress() == 1
    return table.header, rows, values, faults


@pytest.mark.parametrize(
    "content",
    [
        "tag,life.scale\n007,1200.5\n008,800\n1e3,2\n",
        '"tag","life.scale"\r\n"007","1,200.5"\r\n"008",800\r\n"1e3",2',
        "Register;;;\n;;;\n;tag;;Life.Scale (h)\n;007;;1.200,5\n;;;\n;008;;800\n;1e3;;2\n",
        "tag  life.scale\n---  ---\n007  1 200.5\n008  800\ntag  life.scale\n1e3  2\n",
        "tag\tlife.scale\n007\t1200,5\n008\t800\n1e3\t2\n".encode("utf-16"),
    ],
)
def test_spellings_of_one_table(save, content):
    header, rows, values, faults = whole(save(content))
    assert (header[0], [row[0] for row in rows]) == ("tag", ["007", "008", "1e3"])
    assert (len(header), values, faults) == (2, [1200.5, 800, 2], {})


def test_bad_and_ragged_rows_are_reported_one_by_one(save):
    _, rows, values, faults = whole(save("tag,life.scale\na,1\nb,x\n\nc\nd,1,5\ne,\nf,inf\ng,1e999\nh,1_0\n-,-\n"))
    assert [row[0] for row in rows] == list("abcdefgh-")
    np.testing.assert_array_equal(values, [1, *[np.nan] * 4, np.inf, *[np.nan] * 3])
    assert faults.keys() == {3, 5, 6, 9, 10, 11}
    assert faults[3] == "line 3, column 'life.scale': 'x' is not a number"
    assert faults[5] == "line 5 has 1 cell, but the table has 2 columns"


def test_the_decimal_mark_is_settled_for_the_whole_file(save):
    start = "version;life.scale\n1.5;1.234\n" + "1.5;7\n" * 5000
    assert whole(save(start + "1.5;2,5\n"), size=500)[2][0] == 1234
    with pytest.raises(ValueError, match=r"fleet\.csv: line 2, column 'life.scale'.* decimal="):
        whole(save(start))
    assert whole(save(start), size=500, decimal=".")[2][0] == 1.234
    assert "decimal=" in whole(save("count;life.scale\n1;1.234\n"), expected=["count"])[3][2]


def test_one_slip_does_not_set_the_decimal_mark(save):
    _, _, values, faults = whole(save("tag;life.scale\na;2,5\nb;1.234\nc;2.5\nd;3.5\n"))
    assert (values[1:], list(faults)) == ([1.234, 2.5, 3.5], [2])


def test_headers(save):
    assert whole(save("tag,life.scale\n"))[:2] == (["tag", "life.scale"], [])
    assert whole(save("tag,site\nA,North\nB,7\n"))[:2] == (["tag", "site"], [["A", "North"], ["B", "7"]])
    assert whole(save("tag\nA\nB\n"))[1] == [["A"], ["B"]]
    with pytest.raises(ValueError, match="no header"):
        whole(save("1,2\n3,4\n"))
    with pytest.raises(ValueError, match="line 1 looks like a record"):
        whole(save("a,1\ntag,life.scale\nb,2\n"))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("펌프 1호기", "cp949"),
        ("북", "cp949"),
        ("Größe Müller", "cp1252"),
        ("Télémécanique", "cp1252"),
        ("µm", "cp1252"),
    ],
)
def test_code_pages(save, name, encoding):
    assert whole(save(f"tag,life.scale\n{name},1\n".encode(encoding)))[1] == [[name, "1"]]


def test_limits(save):
    with pytest.raises(ValueError, match="line 3 has a cell longer than 100,000"):
        whole(save(f"tag,life.scale\na,1\n{'x' * 100_001},2\n"))
    with pytest.raises(ValueError, match="line 2 is longer than 1,000,000"):
        whole(save("tag,life.scale\n" + "x" * 2_000_000))
    with pytest.raises(ValueError, match="the limit is 16,384"):
        whole(save("life.scale" + ",a" * 16_384))


def test_memory_does_not_grow_with_the_file(save):
    def peak(rows):
        path = save("tag,life.scale\n" + f"{'pump' * 20},1234\n" * rows)
        tracemalloc.start()
        try:
            with open_table(path, expected=["life.scale"]) as table:
                assert sum(chunk.numbers(1)[0].sum() for chunk in table.chunks(1000)) == 1234 * rows
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(30_000) < 1.3 * peak(10_000)


@settings(seeded, max_examples=100)
@given(
    st.lists(st.tuples(st.text('a0é ,;\t"\n-', max_size=6), st.floats(-1e300, 1e300)), min_size=1, max_size=6),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.integers(1, 4),
)
def test_what_csv_writes_is_read_back(save, rows, delimiter, quoting, size):
    csv.writer(file := io.StringIO(), delimiter=delimiter, quoting=quoting).writerows([("tag", "life.scale"), *rows])
    _, cells, values, faults = whole(save(file.getvalue()), size, decimal=".")
    assert (list(zip((row[0] for row in cells), values, strict=True)), faults) == (rows, {})


STARTS = ["", "time,status\n", "tag;life.scale\n", "installed,removed\n", "installed;removed;status;entry;n\n"]
PIECES = ["time", "life.scale", "F", "S", "0", "1", "2.5", "1,234", "1.234", "1e999", "---", "é", "²", "\0", "sep="]
PIECES += ["2020-01-31", "03/04/20", "31.12.2019", "Mar", " 25:00", "43894", *',,;;\t "|\n\n\n\r']


@settings(seeded, max_examples=200)
@given(
    st.sampled_from(STARTS).map(str.encode),
    st.binary() | st.lists(st.sampled_from(PIECES), min_size=3).map("".join).map(str.encode),
    st.sampled_from([None, "2024-01-01"]),
)
def test_any_file_gives_a_result_or_a_message(save, start, rest, as_of):
    path = save(start + rest)
    try:
        header, rows, values, _ = whole(path)
    except ValueError as error:
        assert str(error).startswith(f"{path}: ")
    else:
        assert [len(row) for row in rows] == [len(header)] * len(values)
    try:
        records = read_records(path, as_of=as_of)
    except ValueError as error:
        assert str(error).startswith(f"{path}: ")
    else:
        assert np.isfinite(records.time).all() and (records.time >= records.entry).all()
