"""Runs the sides of a job in turns, since the speed of a shared machine drifts within seconds."""

import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from time import perf_counter

import numpy as np

from jobs import JOBS

TURNS = 7
PATIENCE = 0.15  # seconds, after which a side's turn ends early


@dataclass
class Record:
    """What one side did: its median time in each turn, its errors against the truth, and why any call failed."""

    times: list = field(default_factory=list)
    errors: list = field(default_factory=list)
    failures: list = field(default_factory=list)

    @property
    def time(self):
        return np.median(self.times)

    @property
    def error(self):
        return np.max(self.errors) if self.errors else np.nan


def draws(job, turn):
    """The arguments of a turn's calls, the same for every side. Turn 0 warms up, and is checked against the truth."""
    rng = np.random.default_rng(turn)
    return [job.draw(rng) for _ in range(job.calls if turn else job.checks)]


def settle_allocator():
    """Once glibc has freed a large block, it keeps smaller ones, so NumPy's temporaries stop costing page faults."""
    np.empty(30_000_000, np.uint8)


def take_turn(key, side, turn):
    """The times and the answers of a side's calls, by draw, and the failures. Only a peer may fail."""
    job, times, answers, failures = JOBS[key], [], {}, []
    call = job.peer.call if side == "peer" else getattr(job, side)
    settle_allocator()
    with warnings.catch_warnings(action="ignore" if side == "peer" else "error"):
        for i, arguments in enumerate(draws(job, turn)):
            start = perf_counter()
            try:
                answer = call(*arguments)
            except Exception as error:
                if side != "peer":
                    raise
                failures.append(type(error).__name__)
                continue
            times.append(perf_counter() - start)
            answers[i] = answer
            if turn and sum(times) > PATIENCE:
                break
    return times, answers, failures


def take_turn_in(process, key, turn):
    """A peer's turn in another process. A crash costs it this turn and the later ones."""
    try:
        return process.submit(take_turn, key, "peer", turn).result()
    except BrokenProcessPool:
        return [], {}, ["crash"]


def measure(key):
    """A record for each side, and the largest gap between our answers and the program's on the timed draws."""
    job, gaps = JOBS[key], [0.0]
    records = {side: Record() for side in ("ours", "program", "peer") if getattr(job, side)}
    truths = [job.truth(*arguments) for arguments in draws(job, 0)]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        for turn in range(TURNS + 1):
            answers = {}
            for side, record in records.items():
                if side == "peer" and job.peer.isolated:
                    times, answers[side], failures = take_turn_in(process, key, turn)
                else:
                    times, answers[side], failures = take_turn(key, side, turn)
                record.failures += failures
                if not turn:
                    record.errors = [job.error(answer, truths[i]) for i, answer in answers[side].items()]
                elif times:
                    record.times.append(np.median(times))
            both = zip(answers.get("program", {}).values(), answers["ours"].values(), strict=False)
            gaps += [job.error(*pair) for pair in both]
    return records, np.max(gaps)
