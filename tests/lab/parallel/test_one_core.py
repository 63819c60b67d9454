"""A user's code stays in this process, unless they ask for more."""

import os
from functools import partial
from types import SimpleNamespace

import pandas as pd
import pytest

from obbp_core import Frame, pack
from obbp_lab import parallel
from obbp_lab.experiment import sweep
from obbp_lab.parallel import one_core, run_tasks

GRID = Frame(30, 12)


@pytest.fixture(autouse=True)
def two_spare_cores(monkeypatch):
    monkeypatch.delenv("OBBP_JOBS", raising=False)
    monkeypatch.setenv("OBBP_SPARE_CORES", "2")


def test_only_a_request_takes_it_to_another_process(monkeypatch):
    here = os.getpid()
    calls = []

    def work(task):
        calls.append(os.getpid() == here)  # which is seen only if it is done here
        return task

    tasks = list(range(9))
    assert list(run_tasks(work, tasks)) == tasks and len(calls) == 9
    calls.clear()
    assert list(run_tasks(work, tasks, jobs=2, samples=[4])) == tasks and len(calls) == 1
    monkeypatch.setenv("OBBP_JOBS", "2")
    assert list(run_tasks(work, tasks, samples=[4])) == tasks and len(calls) == 2


def test_our_packers_in_the_same_sweep_still_get_the_workers(monkeypatch):
    def mine(sizes, frame):
        return pack(sizes[:3], frame).placements

    def watched(work, tasks, jobs):
        sent.append(repr(work))
        return in_processes(work, tasks, jobs)

    sent, in_processes = [], parallel.in_processes
    monkeypatch.setattr(parallel, "in_processes", watched)
    run = partial(sweep, frame=GRID, loads=[1, 2], frames=101)
    table = run({"gsa": "gsa", "mine": mine, "eocsa": "eocsa"})
    (work,) = sent
    assert "eocsa" in work and "mine" not in work
    for label, packer in {"gsa": "gsa", "mine": mine, "eocsa": "eocsa"}.items():
        alone = run(packer, jobs=1).drop(columns="packer")
        among = table[table["packer"] == label].drop(columns="packer").reset_index(drop=True)
        pd.testing.assert_frame_equal(among, alone)


def test_a_long_wait_is_told_once_how_to_ask(monkeypatch, caplog):
    clock = iter(range(0, 1000, 3))  # each task takes three seconds
    monkeypatch.setattr(one_core, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    monkeypatch.setattr(one_core, "_seconds_waited", 0.0)
    for sweeps_so_far in range(1, 5):
        list(run_tasks(lambda task: task, range(2)))
        assert caplog.text.count("jobs=-1, --jobs -1 or OBBP_JOBS=-1") == min(sweeps_so_far - 1, 1)
