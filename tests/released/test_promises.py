"""What worked with a release still works, and gives the same. `record.py` asked the release."""

import json
import pickle
import subprocess
import sys
from dataclasses import asdict
from importlib import import_module
from itertools import takewhile

import pytest
from oracles import ROOT
from released import record

from obbp_core import Frame, pack
from obbp_lab._support.old_paths import RENAMED
from obbp_lab.runner.gates.additions import generation

RECORDS = {
    release: json.loads((record.HERE / f"{release}.json").read_bytes())
    for release in ("537ed2b", "449a751", "098cce5", "17f0710", "d88af63")
}
FIRST, SECOND, THIRD, FOURTH, FIFTH = RECORDS.values()
each_release = pytest.mark.parametrize("release", RECORDS)
# Defaults on which two releases disagree, so that no code can keep both. The later record holds.
SUPERSEDED = {
    "537ed2b": [
        "obbp_core.experiment:league measures",
        "obbp_core.packers.strips:strips_ablated ideas",
        "obbp_core:Frame.parse repetition",  # these two now go by way of **maps
        "obbp_core:Frame.parse uplink_grants",
    ],
    "449a751": ["obbp_core.experiment:missing_table.three_numbers by", "obbp pack --map-room"],
}
# Their releases judged the claims on other points than the figures have, which was wrong.
CORRECTED = ("extra08_verdicts", "extra13_verdicts")


@pytest.mark.parametrize("frame", record.FRAMES)
def test_every_placement_is_as_released(frame):
    assert record.placements_on(frame) == FIRST["placements"][frame]


def test_every_simulation_is_as_released():
    assert record.simulations() == SECOND["simulations"]


@pytest.mark.parametrize(("newest", "released"), list(enumerate([SECOND, THIRD, FOURTH, FIFTH])))
def test_the_rows_that_a_released_gate_covers_are_as_released(newest, released):
    def is_covered(row):
        return row["table"] not in CORRECTED and generation(row) <= newest

    tables = {name: table for name, table in released["tables"].items() if name not in CORRECTED}
    assert record.tables(ROOT / "figures", tables, is_covered) == tables


def test_no_table_of_the_last_release_has_gained_a_row_or_a_column():
    released = FIFTH["tables"]
    now = record.tables(ROOT / "figures")
    assert {name: now[name] for name in released} == released


def broken_arguments(before, now):
    """Return the arguments by which a call that used to work would fail, or mean something else."""
    old, new = (
        dict(each.partition("=")[::2] for each in text.split(record.BETWEEN) if each)
        for text in (before, now)
    )
    by_place = takewhile(lambda name: name[0] != "*", old)
    moved = [name for at, name in enumerate(by_place) if [name] != list(new)[at : at + 1]]
    lost = [name for name in old if name != "*" and name not in new]
    changed = [name for name in old if old[name] and old[name] != new.get(name)]
    required = [name for name in new if name[0] != "*" and not new[name] and name not in old]
    return sorted({*moved, *lost, *changed, *required})


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        ("a=0 | b=1 | d=3 | * | e=4 | c=2", []),
        ("a | b=1 | c=2", []),
        ("a | d=3 | b=1 | * | c=2", ["b"]),
        ("a | * | b=1 | c=2", ["b"]),
        ("a | b=5 | * | c", ["b", "c"]),
        ("a | b=1 | * | d", ["c", "d"]),
    ],
)
def test_arguments_may_be_added_but_not_moved_lost_or_changed(now, broken):
    assert broken_arguments("a | b=1 | * | c=2", now) == broken


@pytest.mark.needs("numba")
@each_release
def test_every_offered_name_keeps_its_path_attributes_and_arguments(release):
    before = RECORDS[release]["names"]
    now = record.interface(path for path in before if "." not in path.partition(":")[2])
    assert [path for path in before if path not in now] == []
    broken = [f"{p} {name}" for p in before for name in broken_arguments(before[p], now[p])]
    assert [each for each in broken if each not in SUPERSEDED.get(release, ())] == []


def test_a_frame_is_parsed_with_the_first_releases_arguments():
    assert Frame.parse("paper") == Frame.parse("paper", repetition=1, uplink_grants=0)


@each_release
@pytest.mark.parametrize("kind", ["flags", "notebooks"])
def test_every_flag_and_parameter_keeps_its_default(release, kind):
    before, now = RECORDS[release][kind], getattr(record, kind)()
    broken = [name for name in before if now.get(name) != before[name]]
    assert [each for each in broken if each not in SUPERSEDED.get(release, ())] == []


@pytest.mark.needs("numba")
def test_an_old_path_is_an_attribute_of_its_package():
    for old, new in RENAMED.items():
        package, _, name = old.rpartition(".")
        assert import_module(package).__getattr__(name) is import_module(new)


def test_an_old_path_is_the_same_module_as_the_new():
    for old, new in RENAMED.items():
        assert import_module(old) is import_module(new)
        assert import_module(old).__spec__.name == new


@pytest.mark.parametrize(
    "program",
    [
        "import obbp_core.frame; obbp_core.frame.Frame(2, 2)",
        "import obbp_core; obbp_core.space.carve([], (0, 0, 1, 1))",
        "from obbp_core import signalling; signalling.dl_map_bytes(1)",
        "from obbp_core.traffic import *; Workload()",
        "import obbp_core.cells; obbp_core.cells.sector.Burst",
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


@pytest.mark.parametrize("release", ["098cce5", "17f0710", "d88af63"])
def test_what_a_later_release_stored_opens(release):
    many, cut, burst, *_ = pickle.loads((record.HERE / f"{release}.pickle").read_bytes())
    fresh, same_cut, same = record.latest_to_pickle()
    assert list(many) == list(fresh) and list(many.served_in_order) == list(fresh.served_in_order)
    assert cut == same_cut and burst.grant.slots == same.grant.slots
    (stored,), (station,) = burst.grant.shares, same.grant.shares
    assert asdict(stored) == asdict(station)


def test_released_workloads_and_packers_open():
    stored = pickle.loads((record.HERE / "d88af63.pickle").read_bytes())
    assert stored[3:] == record.workloads_to_pickle()
