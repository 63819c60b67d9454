"""What worked with a release still works, and gives the same. `record.py` asked the release."""

import json
import pickle
import subprocess
import sys
from importlib import import_module

import pytest
from oracles import ROOT
from released import record

from obbp_core import pack
from obbp_core._support.moved import MOVED
from obbp_core.runner.additions import generation

FIRST, SECOND, THIRD = (
    json.loads((record.HERE / f"{n}.json").read_bytes()) for n in ("537ed2b", "449a751", "098cce5")
)


@pytest.mark.parametrize("frame", record.FRAMES)
def test_every_placement_is_as_released(frame):
    assert record.placements_on(frame) == FIRST["placements"][frame]


def test_every_simulation_is_as_released():
    assert record.simulations() == SECOND["simulations"]


@pytest.mark.parametrize(("newest", "tables"), [(0, SECOND["tables"]), (1, THIRD["tables"])])
def test_the_rows_that_a_released_gate_covers_are_as_released(newest, tables):
    assert record.tables(ROOT / "figures", tables, lambda row: generation(row) <= newest) == tables


def test_every_released_path_has_its_names():
    for path, names in [*FIRST["names"].items(), *SECOND["names"].items(), *THIRD["names"].items()]:
        module = import_module(path)
        assert [name for name in names.split() if not hasattr(module, name)] == [], path


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("directions", "gain_by_grid"),
        ("missing_table", "least_miss"),
        ("missing_table", "direction_gaps"),
        ("conjecture", "verdict"),
        ("hard_cases", "cut_frame"),
    ],
)
def test_what_only_a_released_notebook_calls_is_still_there(path, name):
    assert callable(getattr(import_module(f"obbp_core.experiment.{path}"), name))


def test_an_old_path_is_the_same_module_as_the_new():
    assert set(MOVED) <= {*FIRST["names"], *SECOND["names"]}
    for old, new in MOVED.items():
        assert import_module(old) is import_module(new)
        assert import_module(old).__spec__.name == new


@pytest.mark.parametrize(
    "program",
    [
        "import obbp_core.frame; obbp_core.frame.Frame(2, 2)",
        "import obbp_core; obbp_core.space.carve([], (0, 0, 1, 1))",
        "from obbp_core import signalling; signalling.dl_map_bytes(1)",
        "from obbp_core.traffic import *; Workload()",
    ],
)
def test_an_old_path_works_as_a_programs_first_import(program):
    subprocess.run([sys.executable, "-W", "error", "-c", program], check=True)


def test_a_released_pickle_opens():
    stored = pickle.loads((record.HERE / "537ed2b.pickle").read_bytes())
    assert stored == record.to_pickle()
    packing = stored[0]
    assert (packing.value, packing.unplaced) == (47, (2,))
    assert pack(packing.sizes, packing.frame) == packing


def test_released_packings_and_bursts_open():
    many, burst = pickle.loads((record.HERE / "449a751.pickle").read_bytes())
    fresh, same = record.later_to_pickle()
    assert list(many) == list(fresh) and list(many.efficiency) == [p.efficiency for p in fresh]
    assert (burst[:5], burst.grant.slots) == (same[:5], same.grant.slots)
