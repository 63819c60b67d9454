import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import overhead_of

from obbp_core import Frame, Workload

GRID = Frame(60, 28)


@given(st.integers(0, 99), st.sampled_from([0.0, 0.5, 1.0]), st.sampled_from(["paper", "5mhz"]))
def test_load_one_just_fills_the_frame_with_its_own_overhead(index, bsr, name):
    frame = Frame.preset(name)
    sizes = Workload(1, bsr).draw(frame, 1, index)
    assert sum(sizes) + overhead_of(frame, len(sizes)) <= frame.slots
    assert sum(sizes) + (20 if bsr == 1 else 100) + overhead_of(frame, len(sizes) + 1) > frame.slots


@pytest.mark.parametrize(("reading", "share"), [("share", 0.5), ("ratio", 1 / 3)])
def test_sizes_and_ratio(reading, share):
    sizes = Workload(500, 0.5, bsr_reading=reading).draw(GRID)
    assert 500 * 1680 - 100 < sum(sizes) <= 500 * 1680
    assert set(sizes) == set(range(1, 101))
    assert sum(size <= 20 for size in sizes) / len(sizes) == pytest.approx(share, abs=0.015)


def test_a_frame_depends_on_its_seed_and_place_alone():
    first = Workload(1, 0.5).draw(GRID, 3, 7)
    others = [Workload(1, 0.5).draw(GRID, *key) for key in [(3, 8), (4, 7), (7, 3)]]
    assert first == Workload(1.0, 0.5).draw(GRID, 3, 7) and first not in others


@pytest.mark.parametrize(
    "bad",
    [
        {"load": -1},
        {"load": float("nan")},
        {"bsr": 50},
        {"small": (0, 5)},
        {"big": (9, 8)},
        {"big": [3]},
    ],
)
def test_bad_workloads(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Workload(**bad)
