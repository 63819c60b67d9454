import json
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import ROOT, best_payload, frames, paint, sizes, tiny_frames

from obbp_core import Frame, Overhead, Packing, Workload, pack, pack_many
from obbp_lab.experiment import sweep_suite
from obbp_lab.experiment.studies.hard_cases import cut_frame
from obbp_lab.trials.workloads import Awkward

pytest.importorskip("numba")
import numba

from obbp_lab.packers.compiled.check import keeps_the_rules
from obbp_lab.packers.strips import IDEAS, strips_ablated
from obbp_lab.packers.strips.kernel.bounds import fullest
from obbp_lab.packers.strips.kernel.sorting import ranking

few_sizes = st.lists(st.integers(2, 17), max_size=4)


@settings(max_examples=150)
@given(few_sizes, st.builds(Frame, st.integers(1, 7), st.integers(1, 7)))
def test_fill_finds_the_optimum_of_a_few_bursts(sizes, frame):
    assert pack(sizes, frame, "strips-fill").payload_slots == best_payload(sizes, frame)


@settings(max_examples=150)
@given(few_sizes, tiny_frames)
def test_strips_finds_the_longest_prefix_of_a_few_bursts(sizes, frame):
    sizes = [size for size in sizes if size <= frame.largest_burst]
    packs = [n for n in range(len(sizes) + 1) if best_payload(sizes[:n], frame) == sum(sizes[:n])]
    assert min(pack(sizes, frame, "strips").unplaced, default=len(sizes)) == max(packs)


def test_the_two_modes_differ_as_they_should():
    frame = Frame(10, 10)
    assert pack([30, 95, 50, 20], frame, "strips").unplaced == (1,)
    assert pack([30, 95, 50], frame, "strips").unplaced == (1,)
    assert pack([30, 95, 50], frame, "strips-fill").unplaced == (0, 2)


@given(sizes, frames, st.sampled_from([(2, 20), (3, 4), (5, 50)]))
def test_more_effort_is_never_worse(sizes, frame, efforts):
    def prefix(packing):
        return min(
            (b for b in packing.unplaced if sizes[b] <= frame.largest_burst), default=len(sizes)
        )

    low, high = (pack(sizes, frame, "strips-fill", effort=effort) for effort in efforts)
    assert low.payload_slots <= high.payload_slots
    low, high = (pack(sizes, frame, "strips", effort=effort) for effort in efforts)
    assert (prefix(low), low.payload_slots) <= (prefix(high), high.payload_slots)


@given(sizes, frames, st.sets(st.sampled_from(list(IDEAS))))
def test_every_ablation_is_valid(sizes, frame, ideas):
    paint(pack(sizes, frame, strips_ablated, ideas=ideas))


@given(st.lists(st.integers(1, 400), max_size=10), st.integers(0, 700))
def test_the_bitset_bound_against_sets(sizes, limit):
    sums = {0}
    for size in sizes:
        sums |= {total + size for total in sums if total + size <= limit}
    assert fullest.py_func(np.array(sizes, int), limit) == max(sums)


@pytest.mark.parametrize("name", ["strips", "strips-fill"])
def test_sides_longer_than_a_machine_word(name):
    frame = Frame(300, 130)
    packing = pack(Workload(0.9, 0.5, big=(21, 3000)).draw(frame), frame, name)
    paint(packing)
    assert not packing.unplaced


@pytest.mark.parametrize("effort", [0, 1.5, "high"])
def test_bad_effort(effort):
    with pytest.raises((ValueError, TypeError), match="effort must be a whole number"):
        pack([4], Frame(4, 4), "strips", effort=effort)


@pytest.mark.slow
def test_it_stays_within_its_arrays(tmp_path):
    """A fresh compilation, with bounds checks, must agree with this process's."""
    setup = (
        "from obbp_core import *;"
        "frames = [Frame(60, 28), Frame(3, 90), *map(Frame.preset, ['paper', '5mhz'])];"
        "loads = [Workload(n / 20, n % 5 / 4).draw(f, 1, n) for n in range(60) for f in frames];"
        "options = lambda s: [{}, {'narrow': True}, {'widths': [n % 5 or None for n in s]}];"
        "ways = lambda s: [(a, o) for a in ('strips', 'strips-fill') for o in options(s)]"
        " + [('strips-fill', {'values': [n % 7 for n in s]})];"
        "result = hash(tuple(pack(s, f, a, **o).placements for s, f in zip(loads, 60 * frames)"
        " for a, o in ways(s)));"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_BOUNDSCHECK": "1"}
    environment["NUMBA_OPT"] = "1"  # the quickest to compile and run, taken together
    here = {}
    exec(setup, here)
    command = [sys.executable, "-c", f"{setup} print(result)"]
    run = subprocess.run(command, env=environment, text=True, capture_output=True, check=True)
    assert run.stdout == f"{here['result']}\n" and "Compiling the strips" in run.stderr


def test_no_frame_fares_worse_than_in_the_first_release():
    """The file holds what version 537ed2b reached: the prefix and payload, and the most payload."""
    for case in json.loads((ROOT / "tests/lab/packers/strips_released.json").read_text()):
        frame, workload = Frame.parse(case["frame"]), Workload(**case["workload"])
        for index, (prefix, payload, most) in enumerate(case["reached"]):
            sizes = workload.draw(frame, 1, index)
            packing = pack(sizes, frame, "strips")
            served = min(packing.unplaced, default=len(sizes))
            assert (served, packing.payload_slots) >= (prefix, payload)
            assert pack(sizes, frame, "strips-fill").payload_slots >= most


@pytest.mark.parametrize("name", ["strips", "strips-fill"])
@pytest.mark.parametrize("grid", ["60x28", "60x14", "30x12"])
def test_frames_that_are_known_to_fit(name, grid):
    frame = Frame.parse(grid)
    for count in (6, 10, 15, 25, 40):
        offers = [cut_frame(frame, count, seed=2, index=index) for index in range(100)]
        assert {(len(sizes), sum(sizes)) for sizes in offers} == {(count, frame.slots)}
        assert np.mean(pack_many(offers, frame, name).free_slots == 0) >= 0.95


def test_a_known_fit_beside_the_end_of_a_map():
    frame, whole = Frame.preset("20mhz"), 0
    for index in range(40):  # twelve bursts make the overhead 20 slots: 40 are left in its column
        sizes = [40, *cut_frame(Frame(60, 13), 11, index=index)]
        assert sum(sizes) == frame.capacity(12)
        paint(packing := pack(sizes, frame, "strips"))
        whole += not packing.unplaced
    assert whole == 40


def test_primes_are_served_in_order():
    frame = Frame(60, 28)
    offers = [Awkward(n % 2 + 1, kind="primes").draw(frame, 2, n) for n in range(2000)]
    assert pack_many(offers, frame, "strips").served_in_order.mean() >= 0.99


def test_narrow_against_eocsa_with_admission():
    field = {"eocsa": ("eocsa", {"admit": True})}
    field |= {name: (name, {"narrow": True}) for name in ("strips", "strips-fill")}
    table = sweep_suite(field, grids=["60x28", "60x14"], frames=10, seed=2, jobs=1)
    rival, ours, fill = (table[table["packer"] == p].mean(numeric_only=True) for p in field)
    assert ours["mean_width"] <= 1.1 * rival["mean_width"]
    assert ours["share_of_ideal"] > rival["share_of_ideal"]
    assert ours["served_in_order"] > rival["served_in_order"]
    assert fill["mean_width"] <= 1.2 * rival["mean_width"]
    assert fill["share_of_ideal"] > ours["share_of_ideal"]


@pytest.mark.parametrize("count", [0, 1, 16, 17, 48, 203])
def test_the_ranking_is_a_stable_sort_from_the_greatest(count):
    keys = np.random.default_rng(count).integers(20, size=count).astype(float)
    assert ranking.py_func(keys).tolist() == np.argsort(-keys, kind="stable").tolist()


side = st.integers(-1, 6)


@numba.njit
def compiled_check(rows, sizes, widths, reach, reserved):
    return keeps_the_rules(rows, sizes, widths, reach, reserved)  # which Python cannot call


@settings(max_examples=400)
@given(st.lists(st.tuples(st.integers(-1, 3), side, side, side, side), max_size=3), st.booleans())
def test_the_compiled_check_agrees_with_the_plain_one(placements, with_map):
    sizes, widths = [1, 2, 4], [5, 1, 2]
    frame = Frame(6, 6, Overhead() if with_map else None, reserved=[(5, 5, 1, 1)])
    reserved = np.zeros((6, 6), bool)
    reserved[5, 5] = True
    try:
        Packing(sizes, frame, placements, widths=widths)
        valid = True
    except ValueError:
        valid = False
    rows, reach = np.array(placements, int).reshape(-1, 5), frame.overhead_slots(len(placements))
    assert compiled_check(rows, np.array(sizes), np.array(widths), reach, reserved) == valid


@pytest.mark.parametrize(
    "second",
    [(1, 1, 1, 2, 2), (0, 2, 2, 2, 2), (1, 2, 2, 1, 3), (1, 3, 0, 1, 4), (1, 2, 3, 2, 2)],
    ids=["overlap", "twice", "too small", "too wide", "outside"],
)
def test_the_compiled_check_finds_each_fault(second):
    def check(placement):
        rows = np.array([(0, 0, 0, 2, 2), placement])
        return compiled_check(rows, np.full(2, 4), np.full(2, 3), 0, np.zeros((4, 4), bool))

    assert check((1, 2, 2, 2, 2)) and not check(second)
