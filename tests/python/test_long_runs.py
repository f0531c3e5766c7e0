"""Threads, progress, Ctrl-C and executors."""

import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import homeolab
import pytest
from distributed import Client, LocalCluster

# Each would take a minute or more.
LONG = ["lab=spiking&n=50000&duration=200s", "lab=spiking&n=5000&sweep_x=w:0:0.9:500&measure=rate"]
SWEEP = "lab=spiking&n=200&duration=4s&sweep_x=w:0:0.9:12&repeats=2&measure=rate"


@pytest.mark.parametrize("link", LONG)
def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_run(link):
    shares = []
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        # `append` is no Python code, so it neither hands the GIL over nor notices a signal.
        homeolab.run(link, progress=shares.append)
    assert shares == sorted(shares) and all(0 <= share < 0.5 for share in shares)


def test_a_long_run_shows_a_bar_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    homeolab.run("loop")
    assert capsys.readouterr().err == ""
    monkeypatch.setattr("homeolab._progress.QUIET_SECONDS", 0)
    homeolab.run("lab=spiking&n=4000&duration=20s")
    assert "s left" in capsys.readouterr().err


@pytest.mark.parametrize("shards", [1, 5, 1000])
def test_a_sweep_on_an_executor_equals_the_local_one(shards):
    with ThreadPoolExecutor(2) as pool:
        assert homeolab.run(SWEEP, executor=pool, shards=shards).to_json() == homeolab.run(SWEEP).to_json()


def test_files_and_single_runs_reach_other_processes():
    matrix = [[0.5, -0.4], [0.3, -0.1]]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for link in ["network", "lab=network&sweep_x=scale:0.1:2:7&measure=tau3_stable"]:
            assert (
                homeolab.run(link, matrix=matrix, executor=pool).to_json()
                == homeolab.run(link, matrix=matrix).to_json()
            )


def test_a_sweep_on_dask_survives_a_killed_worker():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        victim, killed_at = next(iter(client.run(os.getpid).values())), []

        def kill_in_mid_sweep(share):
            if share > 0 and not killed_at:
                os.kill(victim, signal.SIGKILL)
                killed_at.append(share)

        link = SWEEP.replace("n=200", "n=1000")
        result = homeolab.run(link, executor=client.get_executor(), progress=kill_in_mid_sweep)
        assert 0 < killed_at[0] < 1
        assert victim not in client.run(os.getpid).values()
    assert result.to_json() == homeolab.run(link).to_json()
