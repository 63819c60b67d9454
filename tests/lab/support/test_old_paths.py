"""Every folder of the lab answers to its old path in `obbp_core`."""

import pkgutil
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec

import pytest

import obbp_lab
from obbp_core.bridge import LAB_FOLDERS, PARTLY_MOVED
from obbp_lab._support.old_paths import MOVED_NAMES


def run(program):
    subprocess.run([sys.executable, "-W", "error", "-c", program], check=True)


@pytest.mark.needs("numba", "ortools")
def test_every_module_of_a_moved_folder_is_the_same_by_both_paths():
    found = [module.name for module in pkgutil.walk_packages(obbp_lab.__path__, "obbp_lab.")]
    moved = [new for new in found if new.split(".")[1] in LAB_FOLDERS]
    assert len(moved) > 200
    for new in moved:
        module = import_module(new)
        package, _, name = new.rpartition(".")
        # Python binds a module to its package as it imports it, which must hide no function.
        assert getattr(import_module(package), name) is module
        assert import_module(new.replace("obbp_lab", "obbp_core")) is module
        assert module.__spec__.name == new


def test_a_name_that_has_moved_is_still_in_its_old_module():
    for path, new in MOVED_NAMES.items():
        old, _, name = path.rpartition(".")
        assert getattr(import_module(old), name) is getattr(import_module(new), name)
    in_the_core = {path.rpartition(".")[0] for path in MOVED_NAMES if ".model." in path}
    assert in_the_core == {f"obbp_core.{module}" for module in PARTLY_MOVED}


def test_a_path_that_never_was_is_missing_as_usual():
    assert find_spec("obbp_core.plots.nothing") is None
    assert find_spec("obbp_core.nothing") is None
    assert not hasattr(import_module("obbp_core"), "nothing")


def test_the_engine_of_sweeps_is_an_attribute_and_loads_no_pandas():
    run("import sys, obbp_core; obbp_core.trials.COLUMNS; assert 'pandas' not in sys.modules")


def test_a_folder_that_a_pull_left_behind_does_not_answer(tmp_path):
    (tmp_path / "scheduler/__pycache__").mkdir(parents=True)
    run(
        f"import obbp_core; obbp_core.__path__.append({str(tmp_path)!r});"
        "from obbp_core.scheduler import Scheduler"
    )


def test_threads_may_import_an_old_path_at_once():
    run(
        "from concurrent.futures import ThreadPoolExecutor\n"
        "import obbp_core\n"
        "def load(_):\n"
        "    from obbp_core.cells import Network\n"
        "    return Network\n"
        "assert len(set(ThreadPoolExecutor(8).map(load, range(8)))) == 1"
    )
