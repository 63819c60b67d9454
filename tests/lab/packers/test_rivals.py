from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import frames

from obbp_core import Frame, Overhead, Workload, pack, pack_many
from obbp_lab.bench.measuring import peak_bytes


def test_eocsa_by_hand():
    # 25 opens a strip 3 wide and 9 tall, with 3 on top. 14 opens the next, with 5 on top.
    assert pack([3, 14, 25, 5, 2], Frame(10, 5), "eocsa").placements == (
        (2, 1, 2, 9, 3),
        (0, 0, 2, 1, 3),
        (1, 3, 0, 7, 2),
        (3, 0, 0, 3, 2),
    )


def test_eocsa_reaches_under_the_map():
    packing = pack([120, 6], Frame(20, 7, Overhead()), "eocsa")  # the map takes 13 of column 0
    assert packing.placements == ((0, 0, 1, 20, 6), (1, 14, 0, 6, 1))


def test_ocsa_takes_the_narrowest_exact_pair_and_pads_only_if_it_must():
    assert pack([25], Frame(10, 8), "ocsa").placements == ((0, 5, 3, 5, 5),)
    assert pack([24], Frame(10, 8), "ocsa").placements == ((0, 2, 5, 8, 3),)
    assert pack([13], Frame(10, 8), "ocsa").placements == ((0, 3, 6, 7, 2),)


def test_gsa_serves_in_turn_unless_told_otherwise():
    assert pack([10, 95], Frame(10, 10), "gsa").unplaced == (1,)
    assert pack([10, 95], Frame(10, 10), "gsa", order="size").unplaced == (0,)


def test_lffs_trial_sees_what_greed_does_not():
    def shortfall(sizes, name, **options):
        return sum(sizes) - pack(sizes, Frame(7, 5), name, **options).payload_slots

    splits = [[a, b, 35 - a - b] for a in range(1, 20) for b in range(1, 15)]
    gains = [shortfall(s, "gsa", order="size") - shortfall(s, "lff") for s in splits]
    assert min(gains) == 0 < max(gains)


@given(st.lists(st.integers(1, 100), max_size=30), st.sampled_from(["eocsa", "ocsa", "lff"]))
def test_largest_first_packers_do_not_depend_on_the_order(sizes, name):
    forward, backward = (pack(s, Frame(30, 12), name) for s in (sizes, sizes[::-1]))
    assert [p[1:] for p in forward.placements] == [p[1:] for p in backward.placements]


RIVALS = ["ocsa", "eocsa", "lff", "gsa"]


@pytest.mark.parametrize("name", RIVALS)
def test_admission_by_hand(name):
    # 1000 could never fit. 30 and 50 are admitted, 95 is not, and 20 fills what they leave.
    assert pack([1000, 30, 50, 95, 20], Frame(10, 10), name, admit=True).unplaced == (0, 3)


@settings(max_examples=80)
@given(st.lists(st.integers(1, 60), max_size=60), frames, st.sampled_from(RIVALS))
def test_admission_packs_the_prefix_as_if_it_were_alone(sizes, frame, name):
    sizes = [size for size in sizes if size <= frame.largest_burst]
    room = [frame.slots - frame.overhead_slots(n) for n in range(len(sizes) + 1)]
    count = max(
        n for n in range(len(sizes) + 1) if sum(sizes[:n]) <= room[n] and n <= frame.max_bursts
    )
    alone, admitted = pack(sizes[:count], frame, name), pack(sizes, frame, name, admit=True)
    assert {p.burst for p in alone.placements} <= {p.burst for p in admitted.placements}
    if frame.overhead is None:
        assert admitted.placements[: len(alone.placements)] == alone.placements


def test_admission_does_not_wall_the_map_in():
    """gsa takes bursts in order anyway, so admission should cost it nothing."""
    frame = Frame.preset("20mhz")
    offers = [Workload(2, 0.5).draw(frame, 1, index) for index in range(60)]
    plain, admitted = (pack_many(offers, frame, "gsa", admit=on).efficiency for on in (False, True))
    assert admitted.mean() > plain.mean() - 0.005


@pytest.mark.parametrize("admit", [False, True])
@pytest.mark.parametrize("name", ["ocsa", "eocsa"])
def test_memory_grows_no_faster_than_the_bursts(name, admit):
    frame, sizes = Frame(60, 28), Workload(10, 0).draw(Frame(60, 28))
    pack(sizes, frame, name, admit=admit)  # which loads the packer
    few, many = (peak_bytes(partial(pack, n * sizes, frame, name, admit=admit)) for n in (1, 10))
    assert many <= 10 * few
