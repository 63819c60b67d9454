"""A user's packer that keeps or draws something gives the numbers of one core, on any number."""

import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import joblib
import psutil
import pytest
from oracles import ROOT
from processes import has_ended, wait_until

from obbp_core import Frame, pack_many
from obbp_lab.experiment import compare, compare_file, queue_sweep, sweep

GRID = Frame(30, 12)
PACKERS = """
import os, random
from functools import cache
from pathlib import Path
import numpy as np

DICE, CALLS, FIRST, KNOWN, SCRATCH = random.Random(1), [0], [], {}, []

def first(count, sizes):
    Path(__file__).with_name(f"{os.getpid()}.pid").touch()
    return [(b, 0, b, 30, 1) for b, size in enumerate(sizes[: count % 12]) if size <= 30]

def own_dice(sizes, frame):
    return first(DICE.randrange(12), sizes)

def global_dice(sizes, frame):
    return first(random.randrange(12), sizes)

def numpys_dice(sizes, frame):
    return first(np.random.randint(12), sizes)

def dice_only_when_overloaded(sizes, frame):
    return first(DICE.randrange(12) if sum(sizes) > 2 * frame.slots else 5, sizes)

@cache
def _hidden():
    return random.Random(1)

def hidden_dice(sizes, frame):
    return first(_hidden().randrange(12), sizes)

def tires_late(sizes, frame):
    CALLS[0] += 1
    return first(9 if CALLS[0] < 350 else 2, sizes)

def learns_from_the_first_frame(sizes, frame):
    FIRST[:] = FIRST or sizes
    return first(sum(FIRST), sizes)

def plain(sizes, frame):
    return first(frame.capacity(len(sizes)) + sum(sizes), sizes)

def with_a_memo(sizes, frame):
    return first(sum(KNOWN.setdefault(size, size * size) for size in sizes), sizes)

def with_scratch_space(sizes, frame):
    SCRATCH[:] = sorted(sizes)
    return first(SCRATCH[-1], sizes)

def seeded_by_its_bursts(sizes, frame):
    return first(random.Random(str(sizes)).randrange(12), sizes)

def seeds_the_global_dice(sizes, frame):
    random.seed(str(sizes))
    return first(random.randrange(12), sizes)

def fails_late(sizes, frame):
    return first(1 // (sum(sizes) < 2 * frame.slots), sizes)

def tires_in_a_long_sweep(sizes, frame):
    CALLS[0] += 1
    return first(9 if CALLS[0] < 900 else 2, sizes)

def rests_on_a_library(sizes, frame):
    return first(np.get_printoptions()["precision"], sizes)

def state():
    return DICE.getstate(), CALLS, FIRST, random.getstate(), np.random.get_state()[2]
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    (tmp_path / "keeping.py").write_text(PACKERS)
    monkeypatch.setattr(sys, "path", sys.path.copy())

    def fresh():
        sys.modules.pop("keeping", None)
        spec = importlib.util.spec_from_file_location("keeping", tmp_path / "keeping.py")
        module = sys.modules["keeping"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        module.random.seed(1)
        module.np.random.seed(1)
        return module

    yield fresh
    del sys.modules["keeping"]


def run(fresh, name, jobs):
    mine = fresh()
    table = sweep(getattr(mine, name), GRID, loads=[0.5, 1, 1.5, 3], bsrs=1, frames=100, jobs=jobs)
    return table.to_csv(), mine.state()


@pytest.mark.parametrize(
    "name",
    [
        "own_dice",
        "global_dice",
        "numpys_dice",
        "dice_only_when_overloaded",
        "hidden_dice",
        "tires_late",
        "learns_from_the_first_frame",
    ],
)
def test_state_gives_the_numbers_and_the_state_of_one_core_and_one_warning(fresh, name, caplog):
    assert run(fresh, name, 1) == run(fresh, name, 2)
    (warning,) = caplog.messages
    assert "runs on one core" in warning and "random.Random(str(sizes))" in warning


@pytest.mark.parametrize(
    "name",
    ["plain", "with_a_memo", "with_scratch_space", "seeded_by_its_bursts", "seeds_the_global_dice"],
)
def test_what_is_harmless_runs_in_the_workers(fresh, name, caplog, tmp_path):
    assert run(fresh, name, 1)[0] == run(fresh, name, 2)[0]
    assert not caplog.text and len(list(tmp_path.glob("*.pid"))) > 1


def test_state_that_shows_only_after_the_real_frames_is_seen_too(fresh, caplog):
    one, two = (
        sweep(fresh().tires_in_a_long_sweep, GRID, bsrs=1, frames=2500, jobs=n) for n in (1, 2)
    )
    assert one.equals(two) and "carries state" in caplog.text


def test_queues_and_frames_with_cuts_are_held_to_the_same(fresh, tmp_path):
    file = tmp_path / "bursts.csv"
    file.write_text("frame,slots\n" + "".join(f"{n // 9},{n % 29 + 20}\n" for n in range(2000)))
    for name in ("own_dice", "plain"):
        queues, cuts = [], []
        for jobs in (1, 2):
            queues.append(queue_sweep(getattr(fresh(), name), GRID, frames=9, runs=2, jobs=jobs))
            cuts.append(
                compare_file(file, [getattr(fresh(), name)], GRID, fragment=True, jobs=jobs)
            )
        assert queues[0].equals(queues[1]) and cuts[0].equals(cuts[1])


def test_many_sweeps_warn_once_and_pack_many_is_held_to_the_same(fresh, caplog):
    tables = [compare([fresh().own_dice], grids="30x12", frames=20, jobs=n) for n in (1, 2)]
    assert tables[0].equals(tables[1]) and len(caplog.messages) == 1
    one, two = (list(pack_many([[4] * 9] * 40, GRID, fresh().own_dice, jobs=n)) for n in (1, 2))
    assert one == two


def test_a_setting_in_a_library_is_seen_by_its_effect(fresh, caplog):
    with fresh().np.printoptions(precision=3):
        assert run(fresh, "rests_on_a_library", 1) == run(fresh, "rests_on_a_library", 2)
    assert "a setting in a library" in caplog.text


def test_a_fault_is_raised_as_on_one_core_and_with_no_warning(fresh, caplog):
    with pytest.raises(ZeroDivisionError):
        run(fresh, "fails_late", 2)
    assert not caplog.text


def test_the_manuals_randomised_packer_gets_every_core(caplog):
    names, page = {"__name__": "manual"}, (ROOT / "docs/your_own.md").read_text("utf-8")
    for code in re.findall(r"```python\n(.*?)```", page.partition("## A whole packer")[2], re.S):
        exec(code, names)
    one, two = (sweep(names["shuffled"], GRID, frames=101, jobs=jobs) for jobs in (1, 2))
    assert one.equals(two) and not caplog.text


def test_the_users_own_workers_hold_nothing_of_ours(fresh, monkeypatch):
    def look():
        return "keeping" in sys.modules, os.environ.get("ONLY_FOR_THE_SWEEP")

    with monkeypatch.context() as patch:
        patch.setenv("ONLY_FOR_THE_SWEEP", "1")
        run(fresh, "plain", 2)
    assert set(joblib.Parallel(2)(joblib.delayed(look)() for _ in range(4))) == {(False, None)}


@pytest.mark.skipif(os.name != "posix", reason="it sends SIGTERM")
def test_workers_end_with_a_command_that_is_terminated(tmp_path):
    (tmp_path / "slow.py").write_text(
        "import os, time\ndef packer(sizes, frame):\n"
        "    if sizes:\n        open(f'{os.getpid()}.pid', 'w').close()\n        time.sleep(600)\n"
        "    return []\n"
    )
    (tmp_path / "bursts.csv").write_text("frame,slots\n" + "".join(f"{n},9\n" for n in range(9)))
    command = [sys.executable, "-m", "obbp_core", "compare", "bursts.csv", "--jobs", "2"]
    with subprocess.Popen([*command, "--algorithm", "slow:packer"], cwd=tmp_path) as process:
        try:
            wait_until(lambda: len(list(Path(tmp_path).glob("*.pid"))) == 2)
            family = psutil.Process(process.pid).children(recursive=True)
        finally:
            process.terminate()
    wait_until(lambda: all(has_ended(member.pid) for member in family), seconds=30)
