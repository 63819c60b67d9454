"""A real Dask scheduler and two worker processes on loopback, each in a folder of its own."""

import json
import os
import random
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client, LocalCluster
from processes import wait_until

from obbp_core import Frame
from obbp_lab.cells import Network, Plan, VariableZones
from obbp_lab.cli import main
from obbp_lab.experiment import sweep, sweep_sectors
from obbp_lab.parallel import cluster

pytestmark = pytest.mark.slow


@pytest.fixture
def dask(tmp_path):
    started = []

    def start(name, role, *arguments):
        (tmp_path / name).mkdir()
        command = [sys.executable, "-m", "dask", role, *arguments, "--host", "127.0.0.1"]
        quiet = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        started.append(subprocess.Popen(command + quiet, cwd=tmp_path / name))
        return started[-1]

    try:
        start("scheduler", "scheduler", "--port", "0", "--scheduler-file", "address.json")
        file = tmp_path / "scheduler/address.json"
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        workers = [start(n, "worker", address, "--nthreads", "1", "--no-nanny") for n in "ab"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield address, client, workers
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_workers_with_several_threads_get_a_warning(caplog):
    settings = {"n_workers": 1, "processes": False, "dashboard_address": None, "protocol": "tcp"}
    for threads in (1, 2):
        with LocalCluster(threads_per_worker=threads, host="127.0.0.1", **settings) as local:
            cluster.check_cluster(local.scheduler_address)
        assert ("--nthreads 1" in caplog.text) == (threads > 1)


def test_drops_give_the_same_bytes_on_a_cluster(dask, monkeypatch):
    policies = {"mine": lambda view: Plan(7, view.queued > 500), "variable": VariableZones()}

    def run(**extra):
        return sweep_sectors(policies, "obbp", Network(sites=7), frames=4, warm_up=2, **extra)

    monkeypatch.setenv("OBBP_SCHEDULER", dask[0])
    assert run().to_csv() == run(jobs=1).to_csv()
    executed = dask[1].run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(executed.values()) >= 2


def test_a_sweep_survives_the_death_of_a_worker(dask, monkeypatch):
    address, client, workers = dask
    monkeypatch.setenv("OBBP_TWIN", "never")  # so that there is time to kill one

    def run(**extra):
        return sweep("obbp", Frame.preset("10mhz"), loads=[1, 2], frames=3000, **extra)

    def done():
        return client.run(lambda dask_worker: dask_worker.state.executed_count).values()

    monkeypatch.setenv("OBBP_SCHEDULER", address)
    with ThreadPoolExecutor(1) as thread:
        table = thread.submit(run)
        wait_until(lambda: min(done()) >= 2)
        workers[0].kill()
        assert not table.done()
        pd.testing.assert_frame_equal(table.result(timeout=300), run(jobs=1))


def test_results_are_the_same_bytes_everywhere(dask, tmp_path, monkeypatch):
    address, client, _ = dask
    file = tmp_path / "batch.yaml"
    file.write_text("notebooks: [07]\nparameters: {frames: 110, loads: [1], bsrs: [0, 0.5]}")
    found = set()
    for name, flags in [
        ("x", ["--jobs", "1"]),
        ("y", ["--jobs", "2"]),
        ("z", ["--scheduler", address]),
    ]:
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        assert main(["batch", str(file), "--out", name, *flags]) == 0
        found.add(Path(name, "results.csv").read_bytes())
    assert len(found) == 1 and found.pop().count(b"\n") == 5
    assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 4

    monkeypatch.setattr(cluster, "source_digest", lambda: "another")
    with pytest.raises(ValueError, match="another version of obbp"):
        cluster.check_cluster(address)


def test_a_users_packer_travels_and_leaves_the_workers_as_they_were(
    dask, tmp_path, monkeypatch, caplog
):
    def look():
        return sorted(name for name in sys.modules if "far" in name), dict(os.environ), os.getpid()

    (tmp_path / "far_helper.py").write_text("def corner(size):\n    return (0, 0, 0, 60, 28)\n")
    (tmp_path / "far.py").write_text(
        "import os, random\ndef first(sizes, frame):\n    from far_helper import corner\n"
        "    os.environ['FAR'] = '1'\n    print('on the way')\n    return [corner(sizes[0])]\n"
        "def dice(sizes, frame):\n    return first(sizes, frame)[: random.randrange(2)]\n"
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setenv("FAR", "")
    monkeypatch.setenv("OBBP_SCHEDULER", dask[0])
    before = dask[1].run(look)
    assert list(sweep("far:first", Frame(60, 28), frames=201)["placed"]) == [1] * 201
    assert "one core" not in caplog.text
    tables = []
    for jobs in (1, None):
        random.seed(1)
        tables.append(sweep("far:dice", Frame(60, 28), frames=101, jobs=jobs))
    assert tables[0].equals(tables[1]) and caplog.text.count("one core") == 1
    assert dask[1].run(look) == before


def test_a_scheduler_that_does_not_answer_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as held:  # bound but not listening, so the port is ours and closed
        held.bind(("127.0.0.1", 0))
        with pytest.raises(ValueError, match="cannot reach a Dask scheduler"):
            cluster.check_cluster(f"tcp://127.0.0.1:{held.getsockname()[1]}")
