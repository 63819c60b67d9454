"""What worked with a release still works, and gives the same. `record.py` asked the release."""

import json
import pickle
import subprocess
import sys
from dataclasses import asdict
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
        assert [name for name in names.split() if not hasattr(import_module(path), name)] == [], (
            path
        )


@pytest.mark.needs("numba")
def test_all_that_was_offered_keeps_its_attributes_and_arguments():
    now = record.members(THIRD["members"])
    for name, members in THIRD["members"].items():
        assert set(members.split()) - set(now[name].split()) == set(), name


@pytest.mark.needs("numba")
def test_an_old_path_is_an_attribute_of_its_package():
    for old, new in MOVED.items():
        package, _, name = old.rpartition(".")
        assert import_module(package).__getattr__(name) is import_module(new)


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("directions", "gain_by_grid"),
        ("missing_table", "least_miss"),
        ("missing_table", "direction_gaps"),
        ("missing_table", "CHOICES"),
    ],
)
def test_what_only_an_earlier_notebook_uses_is_still_there(path, name):
    assert hasattr(import_module(f"obbp_core.experiment.{path}"), name)


def test_an_old_path_is_the_same_module_as_the_new():
    assert set(MOVED) <= {*FIRST["names"], *SECOND["names"], *THIRD["names"]}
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
        "import obbp_core.cells; obbp_core.cells.sector.Burst; obbp_core.cells.zones.pack_zones",
        "import obbp_core.experiment as e; e.claims.tally; e.missing_table.survey",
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


def test_what_the_third_release_stored_opens():
    many, cut, burst = pickle.loads((record.HERE / "098cce5.pickle").read_bytes())
    fresh, same_cut, same = record.latest_to_pickle()
    assert list(many) == list(fresh) and list(many.served_in_order) == list(fresh.served_in_order)
    assert cut == same_cut and burst.grant.slots == same.grant.slots
    (stored,), (station,) = burst.grant.shares, same.grant.shares
    assert asdict(stored) == asdict(station)
