import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

CLEAN = "time,status\n1200.5,F\n800,S\n950.25,F\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN + "\x1a",
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", ",,\n,,,\n")),
        *(CLEAN.replace(",", gap) for gap in ("\t", ";", "|", " ", "    ", " , ", "\t\t")),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("Pompes usées\n" + CLEAN).encode("cp1252"),
        "Pump failure time and status\nExported,2024,May\n\n" + CLEAN,
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("F", "Ｆ").replace("1200.5", "１２００．５"),
        *(
            CLEAN.replace("F", failed).replace("S", running)
            for failed, running in [("failed", "suspended"), ("yes", "no"), ("TRUE", "FALSE"), ("1", "0"), ("f", "s")]
        ),
        ("펌프 고장 기록\n" + CLEAN).encode("cp949"),
        "time;status\n1'200.5;F\n800;S\n950.25;F\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Age (h);STATUS\n1.200,5;Failed\n800;Running\n950,25;failed\n",
        "Age (h);STATUS\n1\u00a0200,5;Failed\n800;In service\n950,25;failed\n",
        '"Time to failure [h]","Failed?"\n"1,200.5" ,"yes"\n800,"No"\n9.5025E+02,"YES"\n',
        "operating_hours,censored\n1200.5,0\n800,1\n950.25,0.0\n",
        "AgeHours,Censored\n1200.5,F\n800,S\n950.25,F\n",
        ",time,event\n0,1200.5,True\n1,800,False\n2,950.25,True\n",
        "time,failed,censored\n1200.5,1,0\n800,0,1\n950.25,1,0\n",
        "time,State,Event\n1200.5,Ohio,1\n800,Utah,0\n950.25,Utah,1\n",
        "time,Befund\n1200.5,F\n800,S\n950.25,F\n",
        "\tkm\tCause\t\tEvent\n\t1200.5\tSeal\t\tFailure\n\t800\tCensored\tCensored\n\t950.25\tSeal\t\tFailure\n",
        "Pump   Age (h)   State\n----   -------   -----\nP 1    1200.5    F\nP 2    800       S\nP 3    950.25    F\n",
        "| time | status |\n|---|---|\n| 1200.5 | F |\n| 800 | S |\n| 950.25 | F |\n",
        'time,status,remark\n1200.5,F,"two\nlines, ""quoted"""\n800,S\ntime,status,remark\n950.25,F,\n',
    ],
)
def test_spellings_of_one_table(read, content):
    records = read(content)
    assert records.time.tolist() == [1200.5, 800, 950.25]
    assert records.failed.tolist() == [True, False, True]


@pytest.mark.parametrize(
    "header",
    [
        "",
        "Standzeit\n",
        "Age (h)\n",
        "A title\nTime to failure\n",
        "Life (h, total)\n",
        "Life, h\n",
        "Failure\n",
        "Count\n",
    ],
)
def test_a_single_column(read, header):
    records = read(header + "1 200\n800\n950.5\n")
    assert records.time.tolist() == [1200, 800, 950.5]
    assert records.failures == 3
    assert any("every row was taken as a failure" in note for note in records.notes)


def test_decimal_commas_under_a_single_header(read):
    assert read("time\n10,1\n30,5\n").time.tolist() == [10.1, 30.5]


def test_every_role(read):
    records = read("Tag,Hours,Event,Qty,Age at entry,Last inspection\nA,10,1,2.000,1,NA\nB,20,0,3,,\nC,30,1,1,2,25\n")
    assert records.count.tolist() == [2, 3, 1]
    assert records.entry.tolist() == [1, 0, 2]
    np.testing.assert_array_equal(records.after, [np.nan, np.nan, 25])
    assert str(records).startswith("6 units, 3 failures, time from Hours, status from Event")
    assert "Columns not used: 'Tag'." in records.notes
    assert records.fit(family="gamma").family == "gamma"


def test_groups_keep_their_labels(read):
    groups = read("time,failed,Site\n1,1,007\n2,0,7\n3,1,007\n4,1,\n", group_column="site").groups()
    assert {label: group.time.tolist() for label, group in groups.items()} == {"007": [1, 3], "7": [2], "": [4]}


@pytest.mark.parametrize(
    ("content", "flag", "options", "time", "failed"),
    [
        ("hours,miles,failed\n1,2,1\n3,4,0\n", "time_column=", {"time_column": "Miles"}, [2, 4], [1, 0]),
        ("Durata,failed\n1,1\n3,0\n", "time_column=", {"time_column": "durata"}, [1, 3], [1, 0]),
        ("10,1\n30,0\n", "time_column=", {"time_column": "1", "failed_column": "2"}, [10, 30], [1, 0]),
        ("10,1\n30,5\n", "time_column=", {"decimal": ","}, [10.1, 30.5], [1, 1]),
        ("time;failed\n1.234;1\n2.500;0\n", "decimal=", {"decimal": ","}, [1234, 2500], [1, 0]),
        ("time\tfailed\n1.234\t1\n950\t0\n", "decimal=", {"decimal": "."}, [1.234, 950], [1, 0]),
        ('time,failed\n"1,234",1\n950,0\n', "decimal=", {"decimal": "."}, [1234, 950], [1, 0]),
        ("time,status\n1,2\n3,1\n", "failed_values=", {"failed_values": ["2"]}, [1, 3], [1, 0]),
        ("time,censor\n1,0\n3,1\n", "censored_column=", {"censored_column": "censor"}, [1, 3], [1, 0]),
        ("time,Guasto\n1,1\n3,0\n", "failed_column=", {"failed_column": "Guasto"}, [1, 3], [1, 0]),
        ("time,site\n1,A\n3,A\n", "all_failed=", {"all_failed": True}, [1, 3], [1, 1]),
        ("time,failed,start\n5,1,1\n6,0,2\n", "entry_column=", {"entry_column": "start"}, [5, 6], [1, 0]),
        ("time,failed,Number\n5,1,1\n6,0,9\n", "count_column=", {"ignore_columns": "number"}, [5, 6], [1, 0]),
    ],
)
def test_ambiguity_is_refused_until_an_option_settles_it(read, content, flag, options, time, failed):
    with pytest.raises(ValueError, match=flag):
        read(content)
    records = read(content, **options)
    assert (records.time.tolist(), records.failed.tolist()) == (time, failed)


def test_a_named_encoding(read):
    content = "수명,고장\n1,1\n3,0\n".encode("cp949")
    assert read(content, encoding="cp949", time_column="수명", failed_column="고장").failures == 1
    with pytest.raises(ValueError, match="line 1 is not utf-8"):
        read(content, encoding="utf-8")
    with pytest.raises(ValueError, match=r"encoding must .* 'rot13'"):
        read(content, encoding="rot13")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("time,status\n", "no records"),
        (b"PK\x03\x04", "workbook"),
        ("<html><table>", "web page"),
        (CLEAN + "\0\0\0", "line 5 holds binary data"),
        (CLEAN + "\n12O,F\n", "line 6, column 'time': '12O' is not a number"),
        (CLEAN + "1.2.3,F\n", "line 5, column 'time': '1.2.3' is not a number"),
        (CLEAN + "nan,F\n", "line 5, column 'time'"),
        (CLEAN + "1e999,F\n", "line 5, column 'time'"),
        (CLEAN + "-3,F\n", "line 5, column 'time': '-3'"),
        (CLEAN + ",F\n", "line 5, column 'time': an empty cell"),
        (CLEAN + "3,\n", "line 5, column 'status': an empty cell"),
        (CLEAN + "3,replaced\n", "line 5, column 'status': 'replaced'"),
        (CLEAN + '"3,5",F\n', "line 5, column 'time': '3,5' .* decimal mark"),
        (CLEAN + "3,5,F\n", "line 5 has 3 cells"),
        (CLEAN + '3,"F\n4,F\n', "line 5 has a quotation mark"),
        (CLEAN + "3\n", "line 5 ends before column 'status'"),
        ("id,time,status\nA,n/a,failed\nB,7,failed\nC,9,running\n", "line 2, column 'time'"),
        ("id,time,status\nA,inf,failed\nB,7,failed\nC,9,running\n", "line 2, column 'time'"),
        ("7,F\n" + CLEAN, "line 1 looks like a record"),
        ("time,failed,entry\n5,1,6\n", "line 2, column 'entry'"),
        ("time,failed,count\n5,1,1.5\n", "line 2, column 'count'"),
        ("time,failed,censored\n5,1,0\n6,1,1\n", "line 3, column 'censored': '1' contradicts"),
        ("time,failed\n5,Q\n6,F\n", "line 2, column 'failed'"),
        ("id,time\nA,5\nB,6\nTotal,17\n", "line 4, column 'id'"),
        ("id,time\nA,5\nSubtotal,9\nB,6\n", "line 3, column 'id'"),
        ("12O\n13\n14\n", "line 1, column '1'"),
        ("12\n13\nlost\n14\n15\n", "line 3, column '1'"),
        ("time\nlost\n14\n15\n", "line 2, column 'time'"),
    ],
)
def test_faults_are_located(read, content, message):
    with pytest.raises(ValueError, match=rf"records\.csv: .*{message}"):
        read(content)


PIECES = ["time", "status", "count", "entry", "F", "S", "0", "1", "2.5", "1,234", "-", "é", "\0", *',;\t "|\n\n\n\r']


@settings(max_examples=200, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.sampled_from([b"", CLEAN.encode()]), st.binary() | st.lists(st.sampled_from(PIECES)).map("".join).map(str.encode)
)
def test_any_file_gives_records_or_a_message(read, start, rest):
    try:
        records = read(start + rest)
    except ValueError as error:
        assert "records.csv: " in str(error)
    else:
        assert (records.time >= records.entry).all()
