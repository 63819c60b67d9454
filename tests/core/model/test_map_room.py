"""The readings of how a frame finds room for its map."""

from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import (
    MAP_ROOMS,
    best_payload,
    overhead_of,
)

from obbp_core import (
    Frame,
    InvalidPackingError,
    Overhead,
    Packing,
    Workload,
    pack,
)
from obbp_core.model.area import could_follow
from obbp_core.model.space import why_unplaced
from obbp_core.obbp import trace
from obbp_lab.experiment import Study
from obbp_lab.formats import to_pcap
from obbp_lab.plots import plot_packing


def walled_in(run):
    """Whether a burst met no free rectangle at all, though it and its entry fitted by area."""
    frame = run.prepacked.frame
    for turn, move in enumerate(run.moves):
        if not move.free:
            before = run.packing(turn)
            area = min(h * w for h, w in run.prepacked.shapes[before.sizes[move.burst]])
            used = before.payload_slots + before.padding_slots
            overhead = overhead_of(frame, len(before.placements) + 1)
            corner = min(p.column * frame.rows + p.row for p in before.placements)
            if corner < overhead <= frame.slots - used - area:
                return True
    return False


@pytest.mark.parametrize("direction", ["vertical", "horizontal"])
def test_kept_never_walls_the_map_in(direction):
    def walls(room, overflow="stage3"):
        frame = Frame.preset("paper", map_room=room)
        offers = [Workload(2, 0.5).draw(frame, 1, index) for index in range(40)]
        return sum(
            walled_in(trace(offer, frame, direction=direction, overflow=overflow))
            for offer in offers
        )

    assert walls("kept") == walls("kept", "stage2") == 0 < walls("grows")


@given(st.lists(st.integers(1, 40), max_size=8), st.integers(0, 5), st.integers(0, 80))
def test_how_many_could_follow_by_brute_force(sizes, placed, used):
    frame = Frame(10, 10, Overhead())
    fitting = [
        count
        for count in range(1, len(sizes) + 1)
        for some in combinations(sizes, count)
        if used + sum(some) + overhead_of(frame, placed + count) <= 100
    ]
    assert could_follow(sizes, frame, placed, used) == max(fitting, default=0)


@pytest.mark.parametrize(("offer", "columns"), [([], 2), ([20] * 65, 2), ([20] * 66, 3)])
def test_columns_are_sized_for_the_admitted_bursts(offer, columns):
    # Preamble 60 + FCH 4 + UL-MAP 3 leave 53 slots of two columns: 318 bytes, or 65 entries.
    frame = Frame.preset("paper", map_room="columns")
    packing = Packing(offer, frame, [])
    assert packing.overhead_slots == 60 * columns
    assert pack(offer, frame).overhead_slots == 60 * columns


def test_bursts_that_wait_do_not_resize_the_columns():
    packing = pack([1500, 100] + [1] * 200, Frame.preset("paper", map_room="columns"))
    assert packing.overhead_slots == 120
    assert min(p.column for p in packing.placements) == 2


def test_a_fixed_number_of_columns_limits_the_map():
    frame = Frame(60, 28, Overhead(preamble=True, map_room="columns", columns=2))
    packing = pack([1] * 100, frame)
    assert len(packing.placements) == 65
    assert set(why_unplaced(packing).values()) == {"the map is at its longest"}


def test_by_area_a_burst_may_lie_at_the_top_left_but_the_slots_must_add_up():
    frame = Frame(10, 10, Overhead(map_room="area"))  # one burst's overhead is 4 + 5 + 3
    assert Packing([80], frame, [(0, 0, 0, 10, 8)]).free_slots == 8
    assert frame.largest_burst == 81
    with pytest.raises(InvalidPackingError, match="take 90 slots, but their overhead leaves 88"):
        Packing([80], frame, [(0, 0, 0, 10, 9)])


@settings(max_examples=25)
@given(st.lists(st.integers(1, 14), max_size=4), st.integers(4, 6), st.integers(5, 6))
def test_exact_finds_the_optimum_by_area(sizes, rows, columns):
    frame = Frame(rows, columns, Overhead(map_room="area"))
    assert pack(sizes, frame, "exact").payload_slots == best_payload(sizes, frame)


def test_a_map_with_no_place_is_never_written():
    packing = pack([4], Frame.preset("20mhz", map_room="area"))
    with pytest.raises(ValueError, match="no place in the grid"):
        to_pcap([packing])


@pytest.mark.parametrize("room", MAP_ROOMS)
def test_a_study_takes_the_reading_and_a_packing_can_be_drawn(room):
    study = Study.of({"map_room": room})
    assert study.frame == Frame(60, 28, Overhead(preamble=True, map_room=room))
    labels = {text.get_text() for text in plot_packing(pack([9], study.frame)).axes[0].texts}
    assert ("preamble" in labels) == (room != "area")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Frame.preset("paper", map_room="column"), "Did you mean 'columns'"),
        (lambda: Frame.parse("60x28", map_room="kept"), "has no maps"),
        (lambda: Overhead(columns=2), 'needs map_room="columns"'),
        (
            lambda: Frame(60, 28, Overhead(preamble=True, map_room="columns", columns=1)),
            "needs 2 columns",
        ),
    ],
)
def test_bad_readings(call, message):
    with pytest.raises(ValueError, match=message):
        call()
