"""In compiled code a record does not keep its array alive, so a kernel could read freed memory."""

import os
import subprocess
import sys

import pytest

PACK = """
from obbp_core import Frame, Workload, pack_many
from obbp_lab.packers.twin import choice

frame = Frame.preset("5mhz")
offers = [Workload(1.2, big=(21, 60)).draw(frame, 1, index) for index in range(40)]
values = [[size % 7 for size in sizes] for sizes in offers]
names = ("obbp", "best-fit", "strips", "strips-fill")
with choice.using(True):
    runs = [pack_many(offers, frame, name) for name in names]
runs.append(pack_many(offers, frame, "strips-fill", values=values))
result = hash(tuple(packing.placements for run in runs for packing in run))
"""


@pytest.mark.needs("numba")
def test_no_kernel_reads_memory_that_it_has_freed():
    here = {}
    exec(PACK, here)
    environment = os.environ | {"PYTHONMALLOC": "debug"}  # this overwrites whatever is freed
    command = [sys.executable, "-c", f"{PACK}print(result)"]
    assert int(subprocess.check_output(command, env=environment)) == here["result"]
