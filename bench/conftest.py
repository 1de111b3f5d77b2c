"""Prints the tables at the end of a run."""

from collections import Counter

import pytest

TARGETS, FLEETS, GROWTH, TABLES = {}, {}, {}, {}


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
    ]
    for header, rows in tables:
        if rows:
            for row in [header, ["---"] * len(header), *rows]:
                terminalreporter.write_line(f"| {' | '.join(row)} |")
            terminalreporter.write_line("")
