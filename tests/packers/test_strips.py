import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import best_payload, frames, paint, sizes, tiny_frames

from obbp_core import Frame, Workload, pack
from obbp_core.packers.strips import IDEAS, kernel, strips_ablated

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


@given(sizes, frames)
def test_more_effort_is_never_worse(sizes, frame):
    def prefix(packing):
        return min(
            (b for b in packing.unplaced if sizes[b] <= frame.largest_burst), default=len(sizes)
        )

    low, high = (pack(sizes, frame, "strips-fill", effort=effort) for effort in (2, 20))
    assert low.payload_slots <= high.payload_slots
    low, high = (pack(sizes, frame, "strips", effort=effort) for effort in (2, 20))
    assert (prefix(low), low.payload_slots) <= (prefix(high), high.payload_slots)


@given(sizes, frames, st.sets(st.sampled_from(list(IDEAS))))
def test_every_ablation_is_valid(sizes, frame, ideas):
    paint(pack(sizes, frame, strips_ablated, ideas=ideas))


@given(st.lists(st.integers(1, 400), max_size=10), st.integers(0, 700))
def test_the_bitset_bound_against_sets(sizes, limit):
    sums = {0}
    for size in sizes:
        sums |= {total + size for total in sums if total + size <= limit}
    assert kernel._fullest.py_func(np.array(sizes, int), limit, np.empty(16, np.uint64)) == max(
        sums
    )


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


def test_it_compiles_once_outside_the_installation_and_stays_within_its_arrays(tmp_path):
    """A fresh compilation, with bounds checks, must agree with this process's."""
    setup = (
        "from obbp_core import *;"
        "frames = [Frame(60, 28), Frame(3, 90), *map(Frame.preset, ['paper', '5mhz'])];"
        "loads = [Workload(n / 20, n % 5 / 4).draw(f, 1, n) for n in range(60) for f in frames];"
        "result = hash(tuple(pack(s, f, a).placements for s, f in zip(loads, 60 * frames)"
        " for a in ('strips', 'strips-fill')));"
    )
    report = "from obbp_core.packers.strips.kernel import search as s;"
    report += "print(result, len(s.stats.cache_hits), s.stats.cache_path)"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_BOUNDSCHECK": "1"}
    here = {}
    exec(setup, here)
    for hits in (0, 1):
        command = [sys.executable, "-c", setup + report]
        run = subprocess.run(command, env=environment, text=True, capture_output=True, check=True)
        assert run.stdout.startswith(f"{here['result']} {hits} {tmp_path}")
        assert run.stderr.count("\n") == run.stderr.count("This happens once.") == 1 - hits
    assert not kernel.search.stats.cache_path.startswith(kernel.__file__.rpartition("strips")[0])
