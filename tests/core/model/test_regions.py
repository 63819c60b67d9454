"""Reserved regions and the burst limit."""

import json
from random import Random
from statistics import fmean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import (
    all_rectangles,
    best_payload,
    cells_of,
    overhead_of,
    reserved_cells,
    tiny_frames,
    with_regions,
)

from obbp_core import Frame, InvalidPackingError, Overhead, Packing, Workload, pack
from obbp_core.model.space import why_unplaced
from obbp_lab.cli import main
from obbp_lab.packers import PACKERS
from obbp_lab.plots import plot_packing


def test_regions_that_overlap_count_once_and_are_not_lost():
    frame = Frame(10, 10, reserved=[(0, 0, 10, 3), (0, 2, 10, 2), (3, 1, 2, 2)])
    packing = pack([60], frame)
    assert (packing.reserved_slots, packing.free_slots) == (40, 0)
    assert packing.efficiency == packing.goodput == packing.share_of_ideal == 1
    assert "reserved" in {text.get_text() for text in plot_packing(packing).axes[0].texts}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"reserved": [(25, 4, 6, 1)]}, "leaves the 30x14 frame"),
        ({"reserved": [(11, 0, 2, 2)]}, "lies on the overhead .* first 12 slots"),
        ({"reserved": [(12, 0, 18, 1), (0, 1, 30, 13)]}, "leave no slot"),
        ({"reserved": [(0, 4, 0, 1)]}, "height of a reserved region"),
        ({"reserved": (0, 4, 2, 1)}, r"is \(row, column, height, width\)"),
        ({"burst_limit": 0}, "burst_limit"),
        ({"compressed": True, "ul_map_entry": True}, "takes no ul_map_entry"),
    ],
)
def test_a_bad_frame_is_refused_with_the_cause(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Frame.preset("10mhz", **arguments)


def test_a_packing_that_breaks_either_cannot_be_built():
    with pytest.raises(InvalidPackingError, match="burst 0 covers a reserved region"):
        Packing([4], Frame(9, 9, reserved=[(1, 1, 1, 1)]), [(0, 0, 0, 2, 2)])
    two = [(0, 8, 8, 1, 1), (1, 7, 8, 1, 1)]
    with pytest.raises(InvalidPackingError, match="the burst limit is 1"):
        Packing([1, 1], Frame(9, 9, burst_limit=1), two)
    with pytest.raises(InvalidPackingError, match="the DL-MAP can list 1"):  # 12 slots, then 13
        Packing([1, 1], Frame(9, 9, Overhead(), reserved=[(3, 1, 1, 1)]), two)


@pytest.mark.parametrize("name", PACKERS)
def test_a_burst_left_out_by_the_limit_says_so(name):
    packing = pack([6] * 5, Frame.preset("10mhz", burst_limit=3), name)
    assert list(why_unplaced(packing).values()) == ["the burst limit is reached"] * 2


@given(with_regions(tiny_frames))
def test_the_largest_burst_by_brute_force(frame):
    taken, overhead = reserved_cells(frame), overhead_of(frame, 1)
    shapes = {
        (height, width)
        for row, column, height, width in all_rectangles(frame)
        if column * frame.rows + row >= overhead
        and taken.isdisjoint(cells_of(row, column, height, width))
    }
    assert frame.largest_burst == max(height * width for height, width in shapes)
    assert shapes == {(h, w) for h in range(1, 9) for w in range(1, 9) if frame.holds(h, w)}


@settings(max_examples=40)
@given(st.lists(st.integers(1, 12), max_size=4), with_regions(tiny_frames))
def test_exact_finds_the_optimum_around_regions(sizes, frame):
    assert pack(sizes, frame, "exact").payload_slots == best_payload(sizes, frame)


@pytest.mark.parametrize("name", [name for name in PACKERS if name != "exact"])
def test_no_packer_gives_up_on_the_space_around_a_region(name):
    random, filled = Random(1), []
    for index in range(10 if name == "lff" else 60):
        sides = [(random.randint(1, 22), random.randint(1, 5)) for _ in range(index % 3 + 1)]
        regions = [(random.randint(0, 60 - h), random.randint(0, 28 - w), h, w) for h, w in sides]
        frame = Frame(60, 28, reserved=regions)
        payload = pack(Workload(2, 0.5).draw(frame, 1, index), frame, name).payload_slots
        filled.append(payload / (60 * 28 - len(reserved_cells(frame))))
    assert fmean(filled) >= (0.99 if name == "strips-fill" else 0.9)


def test_the_flags(tmp_path, capsys):
    (tmp_path / "sizes").write_text("10 10 10")
    command = ["pack", str(tmp_path / "sizes"), "--frame", "10mhz", "--compressed", "--json"]
    flags = ["--repetition", "4", "--reserve", "0,4,20,3", "--burst-limit", "2"]
    assert main([*command, *flags]) == 0
    result = json.loads(capsys.readouterr().out)
    # 11 + 9 + 6 + 4 bytes are 5 slots. Four copies and the FCH make 24.
    assert (result["overhead_slots"], result["reserved_slots"]) == (24, 60)
    assert result["free_slots"] == 420 - 24 - 60 - 20
