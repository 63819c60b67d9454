import os
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import best_payload, paint, tiny_frames

from obbp_core import Frame, Packing, Workload, pack

pytest.importorskip("numba")
pytest.importorskip("ortools")
from obbp_lab.packers.exact import improve


@settings(max_examples=80)
@given(st.lists(st.integers(2, 17), max_size=5), tiny_frames)
def test_against_brute_force(sizes, frame):
    best = best_payload(sizes, frame)
    packing = pack(sizes, frame, "exact")
    assert (packing.payload_slots, packing.bound, packing.proved_optimal) == (best, best, True)
    # From nothing, so that the solver must find the packing as well as prove it.
    unaided = improve(sizes, frame, [], work=10)
    alone = Packing(sizes, frame, unaided.placements)
    paint(alone)
    assert alone.payload_slots == unaided.bound == best


def test_out_of_work_it_says_so_and_repeats_itself():
    frame = Frame(60, 14)
    sizes = Workload(1, 0.2).draw(frame)
    first, second = (improve(sizes, frame, [], work=0.01) for _ in range(2))
    packing = Packing(sizes, frame, first.placements, bound=first.bound)
    assert first == second and not packing.proved_optimal
    assert packing.bound >= pack(sizes, frame, "lff").payload_slots


@pytest.mark.slow
def test_without_or_tools_the_rest_is_still_drawn(tmp_path):
    (tmp_path / "ortools.py").write_text("raise ImportError")

    def obbp(*arguments):
        command = [sys.executable, "-m", "obbp_core", *arguments]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, input="4", capture_output=True, text=True
        )

    refused = obbp("pack", "-", "--algorithm", "exact")
    assert refused.returncode == 2 and 'pip install ".[exact]"' in refused.stderr
    result = obbp("reproduce", "--only", "11", "-p", "frames", "2")
    assert result.returncode == 0 and "Not drawn: the distance to the optimum" in result.stderr
    drawn = {path.stem for path in tmp_path.glob("out/figures/*.png")}
    assert "extra11_league" in drawn and "extra11_optimum" not in drawn
