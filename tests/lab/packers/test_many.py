import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import frames, frames_of_every_reading, sizes, with_regions

from obbp_core import Frame, InvalidPackingError, Workload, pack, pack_many
from obbp_lab.experiment import sweep
from obbp_lab.packers import PACKERS, find_packer

GRID = Frame(60, 28)
MEASURES = [
    *(f"{name}_slots" for name in ("payload", "padding", "overhead", "reserved", "free")),
    *("value", "efficiency", "goodput", "share_of_ideal", "served_in_order"),
    *("admitted_served", "mean_width"),
]


def assert_same(many, packings):
    assert list(many) == packings
    assert [(p.widths, p.values) for p in many] == [(p.widths, p.values) for p in packings]
    assert many.placed_bursts.tolist() == [len(p.placements) for p in packings]
    for name in MEASURES:
        assert getattr(many, name).tolist() == [getattr(p, name) for p in packings], name


@settings(max_examples=120)
@given(
    st.lists(sizes | st.just([10**30, 5]), max_size=4),
    frames | with_regions(frames | frames_of_every_reading),
    st.sampled_from(["strips", "strips-fill", "eocsa"]),
)
def test_it_gives_what_pack_gives(offers, frame, name):
    assert_same(pack_many(offers, frame, name), [pack(sizes, frame, name) for sizes in offers])


@pytest.mark.parametrize("name", [*PACKERS, lambda sizes, frame: pack(sizes, frame).placements])
def test_every_packer_and_any_jobs(name):
    frame, traffic = Frame.preset("5mhz"), Workload(1.2, big=(21, 60))
    count = 1100 if name == "strips" else 5
    offers = [traffic.draw(frame, 1, index) for index in range(count)]
    options = {"effort": 1} if name == "exact" else {}
    expected = [pack(sizes, frame, name, **options) for sizes in offers]
    for jobs in (1, 2):
        assert_same(pack_many(map(iter, offers), frame, name, jobs=jobs, **options), expected)


@pytest.mark.parametrize("name", ["strips-fill", "exact"])
def test_widths_and_values_for_each_frame(name):
    offers, frame = [[95, 30, 50], [], [21, 20], [95, 30, 50]], Frame(10, 10)
    widths, values = [None, [], [2, 2], [None, 3, 1]], [[5, 3, 3], None, None, [1.5, 2, 9]]
    expected = [
        pack(s, frame, name, widths=w, values=v)
        for s, w, v in zip(offers, widths, values, strict=True)
    ]
    assert_same(pack_many(offers, frame, name, widths=widths, values=values, jobs=2), expected)


def test_it_is_a_sequence_and_takes_arrays():
    many = pack_many(np.array([[4, 5], [6, 7], [8, 9]], np.uint8), GRID, "strips")
    assert many[-1] == many[np.int64(2)] == pack([8, 9], GRID, "strips")
    assert [p.sizes for p in many[:2]] == [(4, 5), (6, 7)]
    assert repr(many) == "<3 packings of 60x28>"
    with pytest.raises(IndexError, match="no frame 3 among 3"):
        many[3]
    with pytest.raises(ValueError, match="read-only"):
        many.payload_slots[0] = 0


@pytest.mark.parametrize("name", ["strips", "gsa"])
@pytest.mark.parametrize(
    ("offers", "options", "message"),
    [
        ([[4], [4, 0]], {}, "frame 1: the size of burst 1 must be"),
        ([[4], [True]], {}, "frame 1: the size of burst 0 must be"),
        ([[4], [2.5]], {"jobs": 2}, "frame 1: the size of burst 0 must be"),
        ([4, 5], {}, "frame 0: sizes must be a list"),
        (pd.DataFrame([[4]]), {}, "to_numpy"),
        ([[4]], {"jobs": 0}, "jobs must be"),
        ([], {"efort": 1}, "unknown .* option 'efort'"),
        ([[4], [4]], {"widths": [[1]]}, "a list for each of 2 frames, not 1"),
        ([[4], [4]], {"widths": [[1], [-1]]}, "frame 1: the width of burst 0"),
    ],
)
def test_bad_input_names_the_frame(name, offers, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        pack_many(offers, GRID, name, **options)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_packer_is_caught(jobs):
    def pile(sizes, frame):
        return [(burst, 0, 0, size, 1) for burst, size in enumerate(sizes)]

    with pytest.raises(InvalidPackingError, match=r"frame 1: pile .*overlap") as caught:
        pack_many([[5], [5, 6]], GRID, pile, jobs=jobs)
    assert caught.value.bursts == (0, 1)


def test_what_the_kernel_does_not_vouch_for_is_checked_again(monkeypatch):
    from obbp_lab.packers.strips import kernel

    pack_frames = kernel.pack_frames

    def faulty(*arguments):
        pack_frames(*arguments)
        arguments[-2][:, 1:3] = 0  # everything to the top left
        return False

    monkeypatch.setattr(kernel, "pack_frames", faulty)
    with pytest.raises(InvalidPackingError, match=r"frame 1: .*overlap"):
        pack_many([[5], [5, 6]], GRID, "strips")


@pytest.mark.parametrize("side", [400, 3000], ids=["large", "too large for the compiled check"])
@pytest.mark.parametrize("sizes", [[7, 30_000, 30_000], [7, 10**5]])
def test_large_frames(side, sizes):
    frame = Frame(side, side)
    assert_same(pack_many([sizes], frame, "strips"), [pack(sizes, frame, "strips")])


def test_a_sweep_in_bulk_equals_one_frame_by_frame():
    table = sweep(
        {"bulk": "strips", "single": find_packer("strips")},
        Frame.preset("10mhz"),
        loads=[0, 2],
        frames=30,
        jobs=1,
    )
    bulk, single = (
        rows.drop(columns="packer") for _, rows in table.groupby("packer", observed=True)
    )
    assert bulk.reset_index(drop=True).equals(single.reset_index(drop=True))
