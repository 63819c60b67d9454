"""The folder `obbp_core` works by itself, in another program and under any name."""

import shutil
import subprocess
import sys

import pytest
from oracles import ROOT


@pytest.fixture(params=["obbp_core", "simulator.radio.packing"])
def in_a_copy(request, tmp_path):
    """Run a program beside a copy that it knows as `core`, with only the standard library."""
    place = request.param
    folder = tmp_path.joinpath(*place.split("."))
    shutil.copytree(ROOT / "obbp_core", folder, ignore=shutil.ignore_patterns("__pycache__"))

    def run(program):
        start = f"import sys; hooks = [*sys.meta_path]; import {place} as core\n"
        start += f"from {place} import *\n"
        command = [sys.executable, "-E", "-S", "-W", "error", "-c", start + program]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return run


def test_a_copy_packs_with_the_papers_packers_and_a_function(in_a_copy):
    result = in_a_copy(
        "import pickle, pydoc\n"
        "for packer in ('obbp', 'best-fit', lambda sizes, frame: [(0, 0, 0, 2, 2)]):\n"
        "    packing = pack([4], Frame(2, 2), packer)\n"
        "    assert pickle.loads(pickle.dumps(packing)) == packing\n"
        "    print(*packing.placements[0])\n"
        "assert 'Workload' in pydoc.render_doc(core)\n"
        "assert sys.meta_path == hooks"
    )
    assert (result.stdout, result.stderr) == ("0 0 0 2 2\n" * 3, "")


@pytest.mark.parametrize(
    "program",
    [
        "pack([4], Frame(2, 2), 'eocsa')",
        "pack([4], Frame(2, 2))._repr_png_()",
        "core.pack_many",
        "core.pack_fragments",
        "core.plots",
    ],
)
def test_a_copy_names_the_lab_when_it_is_needed(in_a_copy, program):
    error = in_a_copy(program).stderr
    last_line = error.splitlines()[-1]
    assert error.count("Traceback") == 1
    assert last_line.startswith("ImportError") and "obbp_lab" in last_line


def test_a_renamed_copy_does_not_borrow_a_lab_that_is_installed(tmp_path):
    shutil.copytree(ROOT / "obbp_core", tmp_path / "packing")
    program = "import obbp_lab; from packing import *; pack([4], Frame(2, 2), 'eocsa')"
    result = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert b"packing is a copy of the core" in result.stderr


def test_the_paper_is_packed_without_loading_the_lab():
    program = (
        "import sys; from obbp_core import Frame, pack; from obbp_core.model import carve;"
        "from obbp_core.obbp import trace; pack([4], Frame(2, 2), 'best-fit');"
        "assert 'obbp_lab' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
