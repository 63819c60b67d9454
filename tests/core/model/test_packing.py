import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import cells_of

from obbp_core import Frame, InvalidPackingError, Overhead, Packing, Placement

GRID = Frame(10, 10)


def test_measures_by_hand():
    packing = Packing([19, 30, 40, 50], GRID, [(0, 0, 0, 10, 2), (2, 0, 2, 10, 4)])
    assert packing.unplaced == (1, 3)
    assert (packing.payload_slots, packing.padding_slots, packing.free_slots) == (59, 1, 40)
    assert packing.efficiency == packing.goodput == packing.share_of_ideal == 0.59
    assert packing.served_in_order == 19 / 89


def test_measures_with_overhead():
    packing = Packing([50], Frame(10, 10, Overhead()), [(0, 0, 5, 10, 5)])
    assert packing.overhead_slots == 12
    assert (packing.efficiency, packing.goodput, packing.share_of_ideal) == (50 / 88, 0.5, 1)


@pytest.mark.parametrize(
    ("placements", "message", "bursts"),
    [
        ([(0, 0, 0, 2, 2), (1, 1, 1, 2, 2)], "overlap", (0, 1)),
        ([(0, 9, 0, 2, 2)], "leaves", (0,)),
        ([(0, 0, 9, 2, 2)], "leaves", (0,)),
        ([Placement(0, -1, 0, 2, 2)], "leaves", (0,)),
        ([Placement(0, 5, 5, -2, -2)], "too few", (0,)),
        ([(1, 0, 0, 1, 3)], "too few", (1,)),
        ([(0, 0, 0, 2, 2), (0, 5, 5, 2, 2)], "twice", (0,)),
        ([(2, 0, 0, 2, 2)], "does not exist", (2,)),
        ([(0, 0.5, 0, 2, 2)], "five whole numbers", ()),
        ([(0, 0, 2, 2)], "five whole numbers", ()),
        (None, "list of placements", ()),
    ],
)
def test_an_invalid_packing_cannot_be_built(placements, message, bursts):
    with pytest.raises(InvalidPackingError, match=message) as caught:
        Packing([4, 4], GRID, placements)
    assert caught.value.bursts == bursts


def test_a_second_burst_can_push_the_map_onto_the_first():
    frame = Frame(10, 10, Overhead())  # 12 slots for one burst, 13 for two
    beside_the_map = (0, 2, 1, 1, 1)
    assert Packing([1, 1], frame, [beside_the_map]).unplaced == (1,)
    with pytest.raises(InvalidPackingError, match="burst 0 covers the overhead"):
        Packing([1, 1], frame, [beside_the_map, (1, 9, 9, 1, 1)])


def test_more_bursts_than_the_map_can_list():
    placements = [(burst, burst, 27, 1, 1) for burst in range(51)]
    with pytest.raises(InvalidPackingError, match="can list 50"):
        Packing([1] * 51, Frame.preset("paper", repetition=6), placements)


@given(st.lists(st.tuples(*[st.integers(0, 6)] * 2, *[st.integers(1, 4)] * 2), max_size=4))
def test_overlap_is_refused_exactly_when_cells_are_shared(boxes):
    cells = [cell for box in boxes for cell in cells_of(*box)]
    placements = [(burst, *box) for burst, box in enumerate(boxes)]
    if len(set(cells)) == len(cells):
        assert Packing([1] * len(boxes), GRID, placements).free_slots == 100 - len(cells)
    else:
        with pytest.raises(InvalidPackingError, match="overlap"):
            Packing([1] * len(boxes), GRID, placements)


def test_mean_width_and_admitted_served_by_hand():
    # The first three fit by area, and the first of them is missed.
    packing = Packing(
        [4, 6, 3, 9, 1], Frame(4, 4), [(1, 0, 0, 2, 3), (2, 0, 3, 3, 1), (4, 3, 0, 1, 1)]
    )
    assert (packing.served_in_order, packing.admitted_served) == (0, 2 / 3)
    assert packing.mean_width == 5 / 3
    nothing = Packing([], Frame(4, 4), [])
    assert (nothing.admitted_served, nothing.mean_width) == (1, 0)
