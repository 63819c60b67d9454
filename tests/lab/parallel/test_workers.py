"""Any number of jobs gives the same numbers, and a library leaves the process as it found it."""

import csv
import importlib
import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path
from types import ModuleType

import joblib
import pytest

from obbp_core import Frame, pack, pack_many
from obbp_lab._support.environment import WORKING_FOLDER
from obbp_lab._support.own_code import users_modules
from obbp_lab.cells import FixedZones, Network, reuse_1
from obbp_lab.cli import main
from obbp_lab.experiment import league, queue_sweep, summarise, sweep, sweep_sectors, sweep_suite
from obbp_lab.formats.tables import long_cells
from obbp_lab.parallel import cores

GRID = Frame(30, 12)
MINE = """
from functools import cache
from obbp_core import pack
from obbp_lab.cells import Plan
import live_helper

MOST = {most}

def some(sizes, frame):
    return pack(sizes[:MOST], frame).placements

def helped(sizes, frame):
    return pack(sizes[:live_helper.most()], frame).placements

def late(sizes, frame):
    from live_helper import most
    return pack(sizes[:most()], frame).placements

@cache
def _most():
    return MOST

def cached(sizes, frame):
    return pack(sizes[:_most()], frame).placements

class Policy:
    def __call__(self, view):
        return Plan(boundary=4 + MOST)
"""


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(name, text, load=True):
        (tmp_path / f"{name}.py").write_text(text)
        importlib.invalidate_caches()
        return importlib.reload(importlib.import_module(name)) if load else None

    yield write
    for name in ("live", "live_helper"):
        sys.modules.pop(name, None)


def helper(most):
    return f"def most():\n    return {most}\n"


def placed(packer):
    """Return the bursts in a frame, which must be as many for any jobs and by any route."""
    found = set(pack_many([[4] * 9] * 3, GRID, packer, jobs=2).placed_bursts)
    for jobs in (1, 2):
        found |= set(sweep(packer, GRID, loads=[1, 2], bsrs=1, frames=101, jobs=jobs)["placed"])
    (count,) = found
    return count


def test_workers_run_the_users_code_as_it_stands_here(write):
    write("live_helper", helper(1))
    mine = write("live", MINE.format(most=1))
    assert [placed(p) for p in (mine.some, mine.helped, mine.late, "live:cached")] == [1] * 4

    write("live", MINE.format(most=2))
    assert (placed(mine.some), placed("live:cached")) == (2, 2)
    write("live_helper", helper(3))
    assert (placed(mine.helped), placed(mine.late)) == (3, 3)
    mine.MOST = 4
    mine._most.cache_clear()
    assert placed("live:some") == 4

    # An edit that has not been reloaded does not count here, so it must not count there.
    write("live", MINE.format(most=5), load=False)
    write("live_helper", helper(6), load=False)
    assert (placed(mine.some), placed(mine.late), placed("live:cached")) == (4, 3, 4)


def test_the_same_for_policies_and_for_queues(write):
    write("live_helper", helper(1))
    for most in (1, 2):
        mine = write("live", MINE.format(most=most))
        short = {"frames": 1, "warm_up": 0, "drops": 2, "jobs": 2}
        sectors = sweep_sectors({"mine": mine.Policy()}, "obbp", Network(sites=1), **short)
        queues = queue_sweep(mine.some, GRID, loads=5, frames=2, runs=2, jobs=2)
        assert (set(sectors["boundary"]), set(queues["bursts"])) == ({4 + most}, {most})


def test_code_that_cannot_travel_runs_here_with_a_word(caplog):
    lock = threading.Lock()

    def careful(sizes, frame):
        with lock:
            return pack(sizes[:2], frame).placements

    assert placed(careful) == 2 and "runs on one core" in caplog.text


@pytest.mark.parametrize(
    "config",
    [{"backend": "threading"}, {"backend": "multiprocessing"}, {"require": "sharedmem"}],
    ids=str,
)
def test_a_joblib_backend_of_the_users_breaks_nothing(config):
    with joblib.parallel_config(**config):
        assert placed(lambda sizes, frame: [(0, 0, 0, 30, 12)]) == 1


def test_minus_one_is_every_core(monkeypatch, capsys):
    every = joblib.cpu_count()
    assert [cores(n) for n in (-1, -2, -999, 3)] == [every, max(every - 1, 1), 1, 3]
    assert len(pack_many([[4]] * 3, GRID, jobs=-1)) == len(sweep("obbp", GRID, frames=3, jobs=-1))
    monkeypatch.setenv("OBBP_JOBS", "-1")
    assert len(sweep("obbp", GRID, frames=3)) == 3
    assert main(["reproduce", "--list", "--jobs", "-1"]) == 0


def test_one_name_serves_for_a_list_of_it():
    table = sweep_suite("obbp", grids="30x12", frames=2, jobs=1)
    assert table.equals(sweep_suite(["obbp"], grids=["30x12"], frames=2, jobs=1))
    assert summarise(table, "goodput", by="packer").equals(
        summarise(table, ["goodput"], ["packer"])
    )
    assert league(table, measures="goodput").equals(league(table, measures=["goodput"]))


def test_each_offer_is_read_as_it_is_handed_over():
    def one_buffer(lists):
        buffer = []
        for items in lists:
            buffer[:] = items
            yield buffer

    lists = [[40, 12], [90, 7], [55, 30]]
    rows = [(n, size) for n, sizes in enumerate(lists) for size in sizes]
    groups = ((size for _, size in own) for _, own in groupby(rows, key=lambda row: row[0]))
    for offers in (groups, one_buffer(lists)):
        assert list(pack_many(offers, GRID).payload_slots) == [52, 97, 85]
    widths = [[2, 1], [3, 1], [2, 4]]
    many = pack_many(lists, GRID, "gsa", widths=one_buffer(widths))
    assert [list(packing.widths) for packing in many] == widths
    placements = [[0, 0, 0, 20, 2], [1, 0, 2, 12, 1]]
    assert pack(lists[0], GRID, lambda *_: one_buffer(placements)).payload_slots == 52


@pytest.mark.parametrize("in_a_command", [False, True])
def test_threads_leave_the_streams_as_they_were(write, in_a_command, monkeypatch, capfd):
    if in_a_command:
        monkeypatch.setenv(WORKING_FOLDER, str(Path.cwd()))
    mine = write("live", "def waits(sizes, frame):\n    act(*sizes)\n    return []\n")
    first_is_in, second_is_in, first_is_out = (threading.Event() for _ in range(3))

    def act(number):  # the first in is also the first out
        print("from the packer")
        (first_is_in if number == 1 else second_is_in).set()
        assert (second_is_in if number == 1 else first_is_out).wait(30)

    mine.act, before = act, (sys.stdin, sys.stdout, sys.stderr)
    with ThreadPoolExecutor(2) as threads:
        first = threads.submit(pack, [1], GRID, "live:waits")
        assert first_is_in.wait(30)
        second = threads.submit(pack, [2], GRID, "live:waits")
        first.result()
        first_is_out.set()
        second.result()
    os.write(1, b"the total\n")
    assert (sys.stdin, sys.stdout, sys.stderr) == before
    assert capfd.readouterr().out == "from the packer\n" * 2 * (not in_a_command) + "the total\n"


def test_readers_that_overlap_put_the_csv_limit_back():
    before, first, second = csv.field_size_limit(), long_cells(), long_cells()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert csv.field_size_limit() > before
    second.__exit__(None, None, None)
    assert csv.field_size_limit() == before


PACKAGE = """
import importlib, os, sys
KEEP = 1

def first(count):
    return [(burst, 0, burst, 30, 1) for burst in range(count)]

def relative(sizes, frame):
    from . import KEEP
    return first(KEEP)

def from_a_sibling(sizes, frame):
    from .settings import KEEP
    return first(KEEP)

def by_importlib(sizes, frame):
    return first(importlib.import_module("live.settings").KEEP)

def forgiving(sizes, frame):
    return first(getattr(sys.modules.get("live.settings"), "KEEP", 1))

def from_the_environment(sizes, frame):
    return first(int(os.environ["KEEP"]))
"""


def test_a_changed_setting_counts_however_it_is_reached(write, tmp_path, monkeypatch, caplog):
    (tmp_path / "live").mkdir()
    write("live/__init__", PACKAGE, load=False)
    write("live/settings", "KEEP = 1", load=False)
    mine, settings = map(importlib.import_module, ("live", "live.settings"))
    mine.KEEP, settings.KEEP = 2, 3
    assert (placed(mine.relative), placed(mine.from_a_sibling)) == (2, 3)
    monkeypatch.setenv("KEEP", "4")  # the workers are older than this
    assert placed(mine.from_the_environment) == 4
    assert placed(mine.by_importlib) == placed(mine.forgiving) == 3 and not caplog.text
    del sys.modules["live.settings"]


def test_a_folder_of_modules_needs_no_init_file(write, tmp_path, caplog):
    (tmp_path / "live_helper").mkdir()
    write("live_helper/inner", helper(2), load=False)
    source = MINE.format(most=1).replace("live_helper\n", "live_helper.inner\n")
    mine = write("live", source.replace("live_helper.most", "live_helper.inner.most"))
    assert placed(mine.helped) == 2 and not caplog.text
    del sys.modules["live_helper.inner"]


def test_our_own_packers_and_policies_need_no_parcel(monkeypatch):
    monkeypatch.setattr("obbp_lab.parallel.twice.Parcel", None)
    assert len(pack_many([[4]] * 3, GRID, "eocsa", jobs=2)) == 3
    assert len(sweep(["gsa", "obbp"], Frame.preset("5mhz"), frames=101, jobs=2)) == 202
    policies = {"fixed": FixedZones(4), "plain": reuse_1}
    assert len(sweep_sectors(policies, "obbp", Network(sites=1), frames=1, warm_up=0, jobs=2)) == 8


@pytest.mark.skipif(os.name != "posix", reason="it needs links")
def test_the_users_modules_are_known_by_their_real_paths(tmp_path, monkeypatch):
    (tmp_path / "libraries").symlink_to(Path(joblib.__file__).parents[1])
    (tmp_path / "python").symlink_to(Path(os.__file__).parent)
    (tmp_path / "target/lib-1.dist-info").mkdir(parents=True)
    (tmp_path / "target/lib-1.dist-info/RECORD").write_text("lib/__init__.py,,\nlib/part.py,,\n")
    files = {
        "linked": ("libraries/linked/__init__.py", False),
        "standard": ("python/standard.py", False),
        "an.alias": ("python/_an_alias.py", False),  # as collections.abc is, from Python 3.13
        "lib": ("target/lib/__init__.py", False),
        "lib.part": ("target/lib/part.py", False),
        "beside_it": ("target/beside_it.py", True),
        "oddly_placed": ("my-site-packages/oddly_placed.py", True),
    }
    for name, (file, _) in files.items():
        monkeypatch.setitem(sys.modules, name, ModuleType(name))
        sys.modules[name].__file__ = str(tmp_path / file)
    found = users_modules()
    assert {name: name in found for name in files} == {
        name: own for name, (_, own) in files.items()
    }


def test_threads_can_name_a_packer_while_it_is_being_imported(write):
    slow = "import time\ntime.sleep(0.3)\ndef none(sizes, frame):\n    return []\n"
    write("live", slow, load=False)

    def name_it(turn):
        time.sleep(0.05 * turn)
        return pack([4], GRID, "live:none").unplaced

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(name_it, range(4))) == [(0,)] * 4
