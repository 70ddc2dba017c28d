import os
import subprocess
import sys
import time

import psutil
import pytest

import qviz
from qviz.experiments.metric_choice import metric_names
from qviz.experiments.sweeps import start_sweep
from qviz.model.catalog import RESOURCES, built_ins
from qviz.model.values.ranges import read_vary
from tests.helpers import simulate


def workers():
    return [
        p
        for p in psutil.Process().children(recursive=True)
        if "loky_posix" in " ".join(p.cmdline())
    ]


def test_ranges():
    parameters = qviz.load("mm1k").parameters
    assert read_vary({"ρ": "0.5:1.5:0.1"}, parameters)["rho"] == tuple(n / 10 for n in range(5, 16))
    assert read_vary({"C": "1 Mbit/s, 2e6", "K": range(2, 4)}, parameters) == {
        "C": (1e6, 2e6),
        "K": (2, 3),
    }
    for vary, cause in [
        ({"rho": "1:0:0.1"}, "never gets"),
        ({"rho": "0:1"}, "first:last:step"),
        ({"rho": "0:1:1e-9"}, "at most 10,000 points"),
        ({"C": "1 s"}, "wrong unit"),
        ({"roh": "1"}, "Did you mean 'rho'"),
        ({}, "one or two"),
    ]:
        with pytest.raises(qviz.ModelError, match=cause):
            read_vary(vary, parameters)


def test_results_do_not_depend_on_the_workers_and_match_plain_runs():
    system, vary = qviz.load("mm1k"), {"rho": [0.5, 1.2], "K": "5,10"}
    one, three = (qviz.sweep(system, vary, until=2, seed=4, workers=n).to_dict() for n in (1, 3))
    assert one == three
    assert one["points"][3]["set"] == {"rho": 1.2, "K": 10}
    assert one["points"][3]["nodes"] == simulate(qviz.load("mm1k", {"rho": 1.2}), 4, until=2)
    assert workers() == []


def test_failed_points_are_listed_and_the_rest_kept():
    result = qviz.sweep(qviz.load("gridlock"), {"second": [1, 3, 4]}, until=50)
    assert [point["set"] for point in result.to_dict()["points"]] == [{"second": 1}]
    assert ["deadlock" in result.missing[0], "capacity is only 3" in result.missing[1]] == [
        True,
        True,
    ]


def test_a_local_worker_that_dies_is_replaced():
    system = qviz.load("M/M/1").with_run(events=30_000)
    result, batch = start_sweep(system, {"lambda": "0.1:0.8:0.1"}, workers=2)
    while not batch.finished:
        batch.collect()
        time.sleep(0.005)
    workers()[0].kill()
    batch.wait()
    assert (result.missing, workers()) == ([], [])


def test_every_built_in_sweep_names_real_metrics():
    swept = {name: system for name in built_ins() if (system := qviz.load(name)).sweep}
    assert len(swept) >= 5
    for system in swept.values():
        assert set(system.sweep.metrics) <= set(metric_names(system))


@pytest.fixture
def cluster(tmp_path):
    """A client of a scheduler on loopback, and the processes of its two workers."""
    from distributed import Client

    address, dask = tmp_path / "scheduler.json", [sys.executable, "-m", "dask"]
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        address,
    ]
    commands = [
        [*dask, "scheduler", "--port", "0", *local],
        *[[*dask, "worker", "--no-nanny", "--nthreads", "1", *local]] * 2,
    ]
    quiet = {
        "stderr": subprocess.DEVNULL,
        "env": os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)},
    }
    processes = [subprocess.Popen(command, **quiet) for command in commands]
    try:
        with Client(scheduler_file=str(address), set_as_default=False, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_dask_cluster_that_loses_a_worker(tmp_path, cluster):
    """The trace is deleted as they start, so the workers must use the copy sent to them."""
    for name in ("trace.toml", "requests.csv"):
        (tmp_path / name).write_bytes((RESOURCES / "models" / name).read_bytes())
    system, vary = qviz.load(tmp_path / "trace.toml"), {"C": "0.5e6:3e6:0.02e6"}
    expected = qviz.sweep(system, vary).to_dict()
    client, processes = cluster
    result, batch = start_sweep(system, vary, scheduler=client.scheduler.address)
    (tmp_path / "requests.csv").unlink()
    while batch.finished < 10:
        batch.collect()
        time.sleep(0.002)
    processes[0].kill()
    assert not batch.done
    batch.wait()
    assert result.to_dict() == expected


def test_cancelling_frees_a_cluster_of_runs_that_have_started(cluster):
    """Each of these runs would take days."""
    client, _ = cluster

    def wait_for(running):
        for _ in range(600):
            counts = client.run(lambda dask_worker: len(dask_worker.active_threads))
            if sum(counts.values()) == running:
                return
            time.sleep(0.1)
        pytest.fail(f"the workers are running {counts}, not {running} in all")

    system = qviz.load("M/M/1").with_run(until=1e12)
    result, batch = start_sweep(
        system, {"lambda": "0.1:0.8:0.1"}, scheduler=client.scheduler.address
    )
    wait_for(2)
    batch.close()
    wait_for(0)
    assert all(line.endswith("cancelled") for line in result.missing)


def test_a_point_cut_short_keeps_its_finished_replications():
    system = qviz.load("M/M/1").with_run(events=20_000)
    result, batch = start_sweep(system, {"lambda": [0.5, 0.6]}, replications=500, workers=1)
    batch.wait(lambda _: batch.finished < 2)
    [point] = result.to_dict()["points"]
    assert 2 <= point["replications"] == batch.finished < 500
    assert result.notes[0] == f"Only {batch.finished} of 500 replications finished."
    assert result.missing == ["lambda = 0.6: cancelled"]
