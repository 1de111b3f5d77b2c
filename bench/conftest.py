"""Prints the table of speed targets at the end of a run."""

import pytest

RESULTS = {}


@pytest.fixture
def results():
    return RESULTS


def duration(seconds):
    return f"{seconds * 1e6:.3g} µs" if seconds < 9.995e-4 else f"{seconds * 1e3:,.{3 if seconds < 0.9995 else 4}g} ms"


def pytest_terminal_summary(terminalreporter):
    write = terminalreporter.write_line
    write("| job | ours | error | against | its time | its error | ratio | target |")
    write("| --- | --- | --- | --- | --- | --- | --- | --- |")
    for row in RESULTS.values():
        if len(row) == 3:
            job, (ours, our_error), (peer, peer_error) = row["job"], row["ours"], row["peer"]
            ratio = peer / ours
            write(
                f"| {job.name} | {duration(ours)} | {our_error:.0e} | {job.peer_name} | {duration(peer)} "
                f"| {peer_error:.0e} | {ratio:,.{0 if ratio > 20 else 1}f}× "
                f"| {job.target}×{'' if ratio >= job.target else ', missed'} |"
            )
