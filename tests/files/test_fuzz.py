"""Any bytes give a result or a clear refusal. `python tests/files/test_fuzz.py text 600` runs one for 600 seconds."""

import random
import sys
import tempfile
import time
import warnings
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

from overhaul import read_records
from overhaul._files.table import open_table

HEADERS = (
    "Hours|Age (h)|time|Status|Event|C|Failed|Failures|Suspensions|Count|Number|Lower|Upper|Start|End|Machine|Site"
)
HEADERS += (
    "|Installed|Removed|Failure date|Year installed|Entry|Last inspected|Unit|Type|Mode|Week|Wear|TruncType|상태||Work"
)
HEADERS += "|Status (0=failed)|Inspected|Duration|Work order|Date|Number failed|Cumulative hours|Time between failures"
CELLS = [
    "0|1|2|7|410|900|1600|2.5|1998|2011|43894|",
    "1,234|1.234|1e308|1e999|-3|900+|>9|<5|5-9|4 h|3 d|12:30|*|inf|NA|---|0|7|²|1e-320",
    "F|S|Left|Right|Interval|PM|CM|End|Repair|yes|no|0|1|",
    "A|B|C|Total|North|north |h|days|é|",
    "2020-01-31|2021-03-04 08:10|03/04/20|31.12.2019|9999-12-31|1998|24 Mar 2020|43894|---|",
]
KEYWORDS = {"all_failed": True, "skip_bad_rows": True, "as_of": "2024-12-31", "kind": "lives", "time_column": "1"}
KEYWORDS |= {"group_column": "2", "failed_values": ["F"], "decimal": ",", "time_unit": "days", "after_column": "2"}
NOISE = [*b',;\t |"\n\r\0-+.:e0123456789', 0xFF, 0xC3, 0xA0]


def mutated(text, rng, most):
    content = bytearray(text.encode())
    for _ in range(rng.randrange(most + 1)):
        place = rng.randrange(len(content) + 1)
        content[place : place + rng.randrange(2)] = rng.choices([*NOISE, rng.randrange(256)], k=rng.randrange(3))
    return bytes(content)


def checked(path, content, **keywords):
    """The records, or None for a refusal."""
    path.write_bytes(content)
    try:
        records = read_records(path, **keywords)
    except ValueError as error:
        # Only our own errors have a file's name, but one of NumPy's or Python's would be given it too.
        cause = error
        while cause.__context__ is not None and str(cause.__context__) in str(cause):
            cause = cause.__context__
        frame = cause.__traceback__
        while frame.tb_next:
            frame = frame.tb_next
        source = Path(frame.tb_frame.f_code.co_filename).read_text(encoding="utf-8").splitlines()[frame.tb_lineno - 1]
        assert "raise " in source and "overhaul" in frame.tb_frame.f_code.co_filename, (content, keywords, cause)
        return None
    assert np.isfinite(records.time).all() and (records.entry <= records.time).all(), (content, keywords)
    assert (records.time[records.failed] > 0).all() and not (records.after > records.time).any(), (content, keywords)
    return records


def text(path, rng):
    names = rng.sample(HEADERS.split("|"), rng.randint(1, 5))
    pools = [rng.choice(CELLS[:1] + CELLS).split("|") for _ in names]
    pools = [rng.sample(pool, rng.randint(1, len(pool))) for pool in pools]
    rows = [names] + [[rng.choice(pool) for pool in pools] for _ in range(rng.randint(0, 9))]
    delimiter = rng.choice([",", ";", ";", "\t", "  "])
    content = mutated("\n".join(map(delimiter.join, rows)), rng, rng.choice([0, 0, 3, 30]))
    keywords = dict(rng.sample(sorted(KEYWORDS.items()), rng.randrange(3)))
    if "all_failed" in keywords:
        keywords.pop("failed_values", None)
    found = checked(path, content, **keywords)
    try:
        with open_table(path, expected=["hours"]) as table:
            assert all(len(chunk.numbers(0)[0]) == len(chunk) for chunk in table.chunks(3) if table.header)
    except ValueError as error:
        assert str(error).startswith(str(path))
    return found


def numbers(path, rng):
    """A number in any spelling is read as itself or refused, and a damaged one does no harm."""
    value, mark = round(10 ** rng.uniform(-2, 9), rng.randrange(2, 5)), rng.choice(".,")
    spelled = rng.choice([f"{value:,}", f"{value}", f"{value:.15e}"])
    spelled = spelled.translate({ord("."): mark, ord(","): rng.choice(" '\u00a0" + ".,".replace(mark, ""))})
    cell = rng.choice(["{}", "{}+", ">{}", "{} h", "<{}", "0-{}"]).format(spelled)
    status = "S" if cell[-1] == "+" or cell[0] == ">" else "F"
    found = checked(path, f"Age;Status\n{cell};{status}\n7{mark}5;F\n".encode())
    assert found is not None and found.time[0] == pytest.approx(value, rel=1e-14), cell
    return checked(
        path, b"Age;Entry\n" + mutated(cell, rng, 4) + b";" + mutated("0", rng, 2) + b"\n8;1\n", all_failed=True
    )


def dates(path, rng):
    """A date in any spelling gives its own age or a refusal, and a damaged one does no harm."""
    start, age = date(1960, 1, 1) + timedelta(rng.randrange(20_000)), rng.randrange(1, 3000)
    form = rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%y/%m/%d", "%d %b %Y", "%B %d, %Y", "%Y%m%d"])
    cells = [
        day.strftime(form + rng.choice(["", " 00:00"]) * (form != "%Y%m%d")) for day in (start, start + timedelta(age))
    ]
    found = checked(path, f"Installed;Removed\n{';'.join(cells)}\n".encode())
    assert found is None or found.time.tolist() == [age], cells
    return checked(path, b"Installed;Removed\n" + mutated(";".join(cells), rng, 4), as_of="2024-12-31")


@pytest.mark.parametrize("reader", [text, numbers, dates])
def test_any_bytes(reader, tmp_path):
    rng = random.Random(1)
    assert {reader(tmp_path / "a.csv", rng) is None for _ in range(600)} == {True, False}


@pytest.mark.parametrize("seed", [10730, 15354, 17700, 73312])
def test_what_longer_runs_found(seed, tmp_path):
    found = text(tmp_path / "a.csv", random.Random(seed))
    assert found is None or found.units > 0


if __name__ == "__main__":
    warnings.simplefilter("error")
    stop, trials, faults = time.monotonic() + float(sys.argv[2]), 0, 0
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < stop:
            trials += 1
            try:
                globals()[sys.argv[1]](path := Path(folder, "a.csv"), random.Random(trials))
            except Exception as error:
                faults += 1
                print(f"seed {trials}: {error!r:.300} in {path.read_bytes()!r:.300}")
    print(f"{trials:,} trials, {faults} faults")
