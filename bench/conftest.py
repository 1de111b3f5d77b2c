"""Prints the tables at the end of a run, and saves our times or compares them with those of an earlier run.

pytest-benchmark's own saving would miss most of them, as the sides of a job are timed in turns by timing.py.
"""

import json
from collections import Counter
from pathlib import Path

import pytest

TARGETS, FLEETS, GROWTH, TABLES = {}, {}, {}, {}
SAVED = {}  # our times in the run that this one is compared with
RUNS = Path(__file__).parents[1] / ".benchmarks"


def pytest_addoption(parser):
    parser.addoption("--save", metavar="NAME", help="keep our times in .benchmarks/NAME.json")
    parser.addoption("--compare", metavar="NAME", help="print our times beside those that were saved as NAME")


def pytest_configure(config):
    """A wrong name is refused before the run, and not after it."""
    if (name := config.getoption("save")) and Path(name).name != name:
        raise pytest.UsageError(f"a run needs a plain name, and {name!r} is a path")
    if name := config.getoption("compare"):
        names = sorted(path.stem for path in RUNS.glob("*.json"))
        if name not in names:
            raise pytest.UsageError(f"no run was saved as {name!r}; the saved runs are: {', '.join(names) or 'none'}")
        SAVED.update(json.loads((RUNS / f"{name}.json").read_text(encoding="utf-8")))


def our_times():
    """By the title of each row. A title keeps what it has measured behind a colon, so two runs share the rest."""
    return (
        {key: records["ours"].time for key, (_, records) in TARGETS.items()}
        | {f"an asset: {model}, {law}": time for model, times in FLEETS.items() for law, time in times.items()}
        | {f"{n:,} {job}": time for job, runs in GROWTH.items() for n, time, _ in runs}
        | {title.partition(":")[0]: time for title, time in TABLES.items()}
    )


def pytest_sessionfinish(session):
    if (name := session.config.getoption("save")) and (times := our_times()):
        RUNS.mkdir(exist_ok=True)
        (RUNS / f"{name}.json").write_text(json.dumps(times, indent=1), encoding="utf-8")


@pytest.fixture
def results():
    return TARGETS


@pytest.fixture
def fleets():
    return FLEETS


@pytest.fixture
def growth():
    return GROWTH


@pytest.fixture
def tables():
    return TABLES


def duration(seconds):
    factor, unit = (1e6, "µs") if seconds < 9.995e-4 else (1e3, "ms") if seconds < 0.9995 else (1, "s")
    return f"{seconds * factor:.3g} {unit}"


def multiple(ratio):
    return f"{ratio:,.0f}×" if ratio >= 100 else f"{ratio:.{3 if ratio >= 1 else 2}g}×"


def verdict(label, ratio, target):
    return label + (", not measured" if ratio is None else ", missed" if ratio < target else "")


def target_row(job, records):
    ours, program, peer = (records.get(side) for side in ("ours", "program", "peer"))
    ratios = {side: record.time / ours.time for side, record in records.items() if side != "ours" and record.times}
    row = [job.name, duration(ours.time), f"{ours.error:.0e}"]
    row += [duration(program.time), multiple(ratios["program"])] if program else ["", ""]
    if peer:
        failures = [f"{kind} ({count})" for kind, count in Counter(peer.failures).items()]
        error = ", ".join([f"{peer.error:.0e}"] * bool(peer.errors) + failures)
        time, ratio = (duration(peer.time), multiple(ratios["peer"])) if peer.times else ("failed", "")
        row += [job.peer.name, time, error, ratio]
    else:
        row += [""] * 4
    targets = [verdict(f"{job.target}×", min(ratios.values()), job.target)] if job.target else []
    if peer and job.peer.target:
        targets.append(verdict(f"{job.peer.target}× against {job.peer.name}", ratios.get("peer"), job.peer.target))
    return [*row, "; ".join(targets)]


def change_row(title, time):
    if title not in SAVED:
        return [title, "", duration(time), ""]
    return [title, duration(SAVED[title]), duration(time), f"{time / SAVED[title] - 1:+.0%}"]


def pytest_terminal_summary(terminalreporter):
    tables = [
        (
            ["job", "ours", "error", "NumPy/SciPy", "ratio", "peer", "its time", "its error", "ratio", "target"],
            [target_row(*result) for result in TARGETS.values()],
        ),
        (
            ["time an asset", *next(iter(FLEETS.values()), [])],
            [[model, *map(duration, times.values())] for model, times in FLEETS.items()],
        ),
        (
            ["number of", "usual", "time", "memory", "ten times", "time", "memory"],
            [
                [job, *(cell for n, seconds, peak in runs for cell in (f"{n:,}", duration(seconds), f"{peak:.0f} MB"))]
                for job, runs in GROWTH.items()
            ],
        ),
        (["command", "time"], [[share, duration(time)] for share, time in TABLES.items()]),
        (["row", "saved", "now", "change"], [change_row(*each) for each in our_times().items() if SAVED]),
    ]
    for header, rows in tables:
        if rows:
            for row in [header, ["---"] * len(header), *rows]:
                terminalreporter.write_line(f"| {' | '.join(row)} |")
            terminalreporter.write_line("")
