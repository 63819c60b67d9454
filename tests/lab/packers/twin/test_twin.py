"""The compiled twin against the plain OBBP, which is the definition."""

import os
import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lab.packers.twin.long_comparison import PACKERS
from oracles import ROOT, frames, frames_of_every_reading, sizes, tiny_frames, with_regions

from obbp_core import Frame, InvalidPackingError, Overhead, Workload, pack, pack_many
from obbp_core.obbp import orientation_factors
from obbp_lab.cells import Network, VariableZones, staggered
from obbp_lab.experiment import Study, queue_sweep, regularity_sweep, sweep, sweep_sectors
from obbp_lab.packers import options_of
from obbp_lab.packers.twin import choice
from obbp_lab.packers.twin.kernel.options import MAX_SIDE, TWINS
from obbp_lab.packers.twin.next_frame import pack_next

pytest.importorskip("numba")
from obbp_lab.packers.twin import calling, tables
from obbp_lab.packers.twin.kernel import algorithm

any_frame = st.one_of(
    frames,
    frames_of_every_reading,
    tiny_frames,
    st.builds(Frame, st.integers(1, 3), st.integers(50, 200)),
    st.just(Frame(9, 30, Overhead(ul_map_entry=True, uplink_grants=9, map_room="kept"))),
    st.just(Frame(20, 12, Overhead(map_room="columns", columns=2))),
)
any_frame |= with_regions(any_frame)


@pytest.fixture
def calls(monkeypatch):
    """Count the calls of the kernel, or a test might compare the plain version with itself."""
    assert choice._loads()  # which makes a call that must not count
    made, kernel = [], algorithm.pack_frames
    monkeypatch.setattr(algorithm, "pack_frames", lambda *a: made.append(kernel(*a)))
    return made


def both_ways(function, calls):
    with choice.using(False):
        plain = function()
    assert not calls
    with choice.using(True):
        twin = function()
    assert calls
    return plain, twin


@settings(max_examples=500)
@given(st.lists(sizes | st.just([10**30, 5]), max_size=3), any_frame, st.sampled_from(PACKERS))
def test_the_same_placements_and_measures(offers, frame, packer):
    name, options = packer
    with choice.using(True):
        assert choice.chosen(frame, name, options, 0)
        many = pack_many(offers, frame, name, **options)
    expected = [pack(offer, frame, name, **options) for offer in offers]
    assert list(many) == expected
    for measure in ("efficiency", "share_of_ideal", "served_in_order", "admitted_served"):
        assert getattr(many, measure).tolist() == [getattr(p, measure) for p in expected]


@given(any_frame, st.sampled_from(["listing", "frame"]))
def test_the_same_shapes(frame, factors):
    padded, first, heights, widths = tables.orientation_factors(frame, factors == "frame")
    assert len(padded) == frame.largest_burst + 1
    for size in {*range(1, len(padded), 13), frame.largest_burst}:
        own = slice(first[padded[size]], first[padded[size] + 1])
        found = zip(heights[own].tolist(), widths[own].tolist(), strict=True)
        assert sorted(found) == sorted(orientation_factors(size, frame, factors))


@pytest.mark.parametrize("name", ["obbp", "best-fit"])
def test_it_has_every_option(name):
    assert sorted(TWINS[name].options) == sorted(options_of(name))


@pytest.mark.parametrize("room", ["grows", "kept", "columns", "area"])
def test_the_same_tables(room, calls, monkeypatch):
    monkeypatch.setenv("OBBP_JOBS", "1")
    frame = Frame.preset("10mhz", map_room=room, reserved=[(8, 11, 12, 2)])
    study = Study(frame=frame, frames=15, options={"direction": "horizontal"})

    def tables():
        return [
            sweep(["obbp", "best-fit"], frame, loads=[0, 0.8, 2], bsrs=[0, 0.9], frames=10),
            regularity_sweep(study, [0, 0.5, 2], control=True),
            queue_sweep("obbp", frame, loads=[1.2], frames=20, runs=1),
        ]

    for plain, twin in zip(*both_ways(tables, calls), strict=True):
        pd.testing.assert_frame_equal(plain, twin, check_exact=True)


def test_the_same_sectors(calls):
    policies, network = {"zones": VariableZones(), "staggered": staggered}, Network(sites=7)
    plain, twin = both_ways(
        lambda: sweep_sectors(policies, "obbp", network, drops=1, frames=6, warm_up=3, jobs=1),
        calls,
    )
    pd.testing.assert_frame_equal(plain, twin, check_exact=True)


def test_the_same_on_threads_and_in_workers():
    frame = Frame.preset("20mhz")
    offers = [Workload(2).draw(frame, index=index) for index in range(70)]
    expected = [pack(offer, frame) for offer in offers]
    with choice.using(True):
        assert list(pack_many(offers, frame, jobs=2)) == expected
        table = sweep("obbp", frame, loads=[1, 2], frames=5000, jobs=2)
    assert list(table["payload"][5000:5070]) == [packing.payload_slots for packing in expected]


@pytest.mark.parametrize("side", [MAX_SIDE, MAX_SIDE + 1])
def test_a_frame_too_large_for_it_goes_to_the_plain_version(side, calls):
    frame, offer = Frame(side, 300), [7, 30_000, 99_991, 30_000, 1024, 10**6]
    with choice.using(True):
        assert pack_many([offer], frame)[0] == pack(offer, frame)
    assert bool(calls) == (side == MAX_SIDE)


@pytest.mark.parametrize("options", [{"prefer": "some"}, {"prefer": ["most"]}, {"order": "size"}])
def test_a_bad_option_gets_the_plain_versions_message(options):
    with choice.using(True), pytest.raises(ValueError, match=r"unknown .*(prefer|order)"):
        sweep({"obbp": ("obbp", options)}, Frame(9, 9), frames=1)


@pytest.mark.parametrize("in_a_row", [False, True])
def test_every_packing_is_checked(in_a_row, monkeypatch):
    frame = Frame(10, 10, reserved=[(0, 9, 10, 1)])
    own = tables.tables_for(frame, False)
    blind = own._replace(reserved=own.reserved[:0].copy())  # Stage II no longer sees the region
    monkeypatch.setattr(calling, "tables_for", lambda *_: blind)
    with choice.using(True), pytest.raises(InvalidPackingError, match=r"twin .* a reserved region"):
        pack_next([4], frame, "obbp", {}) if in_a_row else pack_many([[], [4]], frame)


@pytest.mark.slow
def test_it_stays_within_its_arrays(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_BOUNDSCHECK": "1"}
    environment["NUMBA_OPT"] = "1"  # the quickest to compile and run, taken together
    command = [sys.executable, ROOT / "tests/lab/packers/twin/long_comparison.py", "3000"]
    run = subprocess.run(command, env=environment, text=True, capture_output=True, check=True)
    assert "3,000 of 3,000 frames agree, with bounds checks on" in run.stdout
