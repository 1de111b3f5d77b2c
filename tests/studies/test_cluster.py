"""Tables on a Dask cluster that the tests start on loopback."""

import logging
import os
import signal
import socket
import sys
from pathlib import Path

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import overhaul as oh
from overhaul.cli import _solve_table, _writers, main

STUDY = Path(__file__).parents[2] / "examples" / "age-replacement.toml"
TABLE = pd.DataFrame({"tag": np.arange(3000), "life.shape": np.linspace(-0.5, 4, 3000)})


@pytest.fixture
def solve(tmp_path):
    TABLE.to_csv(tmp_path / "fleet.csv", index=False)
    return lambda *flags: main(["solve", str(STUDY), "--table", str(tmp_path / "fleet.csv"), *map(str, flags)])


@pytest.fixture
def client():
    with dask.config.set({"distributed.comm.timeouts.connect": "5s"}):  # how long a dead worker is waited for
        yield from two_workers()


def two_workers():
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


def test_a_cluster_that_loses_a_worker_gives_the_local_result(client, solve, tmp_path, monkeypatch):
    lazy = oh.optimize_table(STUDY, dd.from_pandas(TABLE, npartitions=4))
    pd.testing.assert_frame_equal(client.compute(lazy).result(), oh.optimize_table(STUDY, TABLE), check_dtype=False)

    monkeypatch.setattr(_solve_table, "_ROWS", 100)
    monkeypatch.setattr(_solve_table, "_ROWS_A_TASK", 100)
    assert solve("--output", tmp_path / "local.csv") == 1
    workers = client.run(os.getpid)
    victim, written, write = next(iter(workers)), [], _writers.CsvWriter.write

    def write_and_kill(*arguments):
        written.append(write(*arguments))
        if len(written) == 5:
            os.kill(workers[victim], getattr(signal, "SIGKILL", signal.SIGTERM))

    monkeypatch.setattr(_writers.CsvWriter, "write", write_and_kill)
    assert solve("--output", tmp_path / "cluster.csv", "--scheduler", client.scheduler.address) == 1
    assert len(workers) == 2 and len(written) == 30 and victim not in client.nthreads()
    assert (tmp_path / "cluster.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()
    client.wait_for_workers(2)  # a worker that is still restarting cannot be closed cleanly


def test_an_unreachable_scheduler(solve, capsys):
    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        closed.bind(("127.0.0.1", 0))
        assert solve("--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}") == 2
    out, err = capsys.readouterr()
    assert not out and "cannot reach a Dask scheduler" in err


def test_the_missing_extra(solve, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert solve("--scheduler", "") == 2
    assert "dask[dataframe,distributed]" in capsys.readouterr().err
