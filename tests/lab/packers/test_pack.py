"""What every packer owes its caller."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import frames, frames_of_every_reading, paint, sizes, with_regions

from obbp_core import Frame, InvalidPackingError, ideal_efficiency, pack
from obbp_core.model.space import regularity, why_unplaced
from obbp_lab.packers import PACKERS, find_packer, is_ours

GRID = Frame(60, 28)
FACTORS = st.sampled_from(["listing", "frame"])
OPTIONS = {
    "obbp": {
        "direction": st.sampled_from(["vertical", "horizontal"]),
        "prefer": st.sampled_from(["fewest", "most"]),
        "factors": FACTORS,
        "overflow": st.sampled_from(["stage3", "stage2"]),
    },
    "best-fit": {"order": st.sampled_from(["priority", "size"]), "factors": FACTORS},
    "gsa": {"order": st.sampled_from(["priority", "size"]), "admit": st.booleans()},
    **{name: {"admit": st.booleans()} for name in ("ocsa", "eocsa", "lff")},
    "strips": {"effort": st.sampled_from([1, 3, 50]), "narrow": st.booleans()},
    "strips-fill": {"effort": st.sampled_from([1, 3, 50]), "narrow": st.booleans()},
    "exact": {"effort": st.just(1)},
}
every_packer = pytest.mark.parametrize("name", PACKERS)


@every_packer
@pytest.mark.parametrize(
    "frames",
    [frames, frames_of_every_reading, with_regions(frames | frames_of_every_reading)],
    ids=["plain", "every reading", "regions and limits"],
)
def test_every_cell_of_any_packing(name, frames):
    examples = settings(max_examples={"exact": 20, "lff": 60}.get(name, 150))
    options = st.fixed_dictionaries(OPTIONS.get(name, {}))
    examples(given(st.just(name), sizes, frames, options)(check_every_cell))()


def check_every_cell(name, sizes, frame, options):
    packing = pack(sizes, frame, name, **options)
    paint(packing)
    assert packing.efficiency <= ideal_efficiency(sizes, frame)
    assert 0 <= packing.served_in_order <= 1
    assert 0 <= packing.admitted_served <= 1
    assert 0 <= regularity(packing) <= 1
    assert tuple(why_unplaced(packing)) == packing.unplaced
    if frame.map_room != "area":  # there, some packers still leave the overhead its place
        assert bool(packing.placements) == any(
            size <= packing.frame.largest_burst for size in sizes
        )


@every_packer
def test_nothing_offered(name):
    packing = pack([], Frame.preset("paper"), name)
    assert (packing.placements, packing.unplaced, packing.efficiency) == ((), (), 0)


@every_packer
def test_a_burst_larger_than_the_frame_holds_up_no_one(name):
    assert pack([10**30, 100, 1681, 88], GRID, name).unplaced == (0, 2)


@every_packer
def test_bursts_past_the_maps_limit_stay_unplaced(name):
    assert len(pack([1] * 80, Frame.preset("paper", repetition=6), name).placements) == 50


@pytest.mark.parametrize("form", [tuple, iter, np.array, np.float32, np.uint8])
def test_any_sequence_of_whole_numbers(form):
    assert pack(form([100, 88, 200, 4]), GRID) == pack([100, 88, 200, 4], GRID)


@pytest.mark.parametrize("bad", [0, -3, 2.5, float("nan"), float("inf"), "7", None, True])
def test_bad_sizes(bad):
    with pytest.raises((ValueError, TypeError), match="size of burst 1 must be a whole number"):
        pack([4, bad], GRID)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pack([4], GRID, "obpp"), "Did you mean 'obbp'.*best-fit"),
        (lambda: pack([4], GRID, directoin="vertical"), "Did you mean 'direction'"),
        (lambda: pack([], GRID, direction="up"), "vertical, horizontal"),
        (lambda: pack([], GRID, prefer="few"), "fewest, most"),
        (lambda: pack([], GRID, factors="all"), "listing, frame"),
        (lambda: pack([], GRID, overflow=2), "stage3, stage2"),
        (lambda: pack(np.ones((2, 2)), GRID), "one dimension"),
        (lambda: pack({4, 5}, GRID), "priority order"),
        (lambda: pack([], GRID, "eocsa", admit="no"), "value of admit 'no'"),
        (lambda: pack([], GRID, "strips", narrow=2), "value of narrow 2"),
        (lambda: pack([4], "paper"), "must be a Frame"),
    ],
)
def test_bad_calls(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_a_function_is_a_packer_and_is_held_to_the_rules():
    def pile(sizes, frame):
        return [(burst, 0, 0, size, 1) for burst, size in enumerate(sizes)]

    assert pack([5], GRID, pile).placements == ((0, 0, 0, 5, 1),)
    with pytest.raises(InvalidPackingError, match=r"(?s)pile .*0 and 1 overlap.*sizes = \[5, 6\]"):
        pack([5, 6], GRID, pile)


def test_packing_loads_no_heavy_library():
    code = "import sys, obbp_core as o; o.pack([4], o.Frame(4, 4)); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "matplotlib", "pandas", "numba", "ortools", "IPython", "papermill"} & set(
        loaded
    )


@pytest.mark.needs("numba", "ortools")
@pytest.mark.parametrize("name", PACKERS)
def test_a_packer_is_ours_by_its_name_and_as_a_function(name):
    assert is_ours(name) and is_ours(find_packer(name))


@pytest.mark.needs("numba")
def test_without_or_tools_the_error_has_the_name_of_the_library(monkeypatch):
    monkeypatch.delitem(sys.modules, "obbp_lab.packers.exact", raising=False)
    monkeypatch.setitem(sys.modules, "ortools.sat.python", None)
    with pytest.raises(ImportError, match="needs OR-Tools") as raised:
        pack([4], GRID, "exact")
    assert raised.value.name == "ortools"


def test_a_namesake_is_not_ours():
    def trace(sizes, frame):
        return []

    assert not is_ours(trace) and not is_ours("mine:trace")
