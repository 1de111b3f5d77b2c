"""Prints the tables at the end of a run."""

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


def median_turn(turns):
    whole = sorted(
        (turn for turn in turns.values() if len(turn) == 3), key=lambda turn: turn["peer"][0] / turn["ours"][0]
    )
    return whole[(len(whole) - 1) // 2] if whole else None


def target_row(job, ours, peer):
    ratio = peer[0] / ours[0]
    return [
        job.name,
        duration(ours[0]),
        f"{ours[1]:.0e}",
        job.peer_name,
        duration(peer[0]),
        f"{peer[1]:.0e}",
        f"{ratio:,.{0 if ratio > 20 else 1 if ratio > 2 else 2}f}×",
        f"{job.target}×{'' if ratio >= job.target else ', missed'}",
    ]


def pytest_terminal_summary(terminalreporter):
    tables = [
        (
            ["job", "ours", "error", "against", "its time", "its error", "ratio", "target"],
            [target_row(**turn) for turn in map(median_turn, TARGETS.values()) if turn],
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
        (["bad rows in a table of a million", "time"], [[share, duration(time)] for share, time in TABLES.items()]),
    ]
    for header, rows in tables:
        for row in [header, ["---"] * len(header), *rows] if rows else []:
            terminalreporter.write_line(f"| {' | '.join(row)} |")
        terminalreporter.write_line("")
