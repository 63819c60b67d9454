"""A run that says "done" is done, whatever a user's packer does by accident."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from processes import has_ended, wait_until

from obbp_lab.cli import main

PACKERS = """
import os, subprocess, sys
from pathlib import Path
print("loading")
os.chdir(Path(__file__).parent / "elsewhere")

def quits(sizes, frame):
    if sizes:
        sys.exit()
    return []

def quits_lazily(sizes, frame):
    for _ in sizes:
        yield sys.exit(0)

def untidy(sizes, frame):
    print("thinking", sys.stdin.read())
    os.write(1, b"raw \\xff")
    subprocess.run([sys.executable, "-c", "print('a helper')"])
    width = int(Path("width.txt").read_text())
    os.chdir("elsewhere")
    sys.stdout = None
    return [(0, 0, 0, frame.rows, width)] if sizes else []
"""
USE = """
from pathlib import Path
from obbp_core import Frame, pack
width = pack([4], Frame(4, 4), algorithm).placements[0].width
Path("out/figures").mkdir(parents=True)
Path("out/figures/a.csv").write_text(f"width\\n{width}\\n")
"""
START_A_CHILD = """
import subprocess, sys, time
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
open(record, "w").write(str(child.pid))
"""


@pytest.fixture
def mine(write_notebook, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("elsewhere").mkdir()
    Path("untidy_packers.py").write_text(PACKERS)
    Path("width.txt").write_text("2")
    write_notebook("01_a", 'algorithm: str = "obbp"', USE)
    yield
    sys.modules.pop("untidy_packers", None)


def obbp_pack(packer, *flags):
    command = [sys.executable, "-m", "obbp_core", "pack", "-", "--frame", "4x4", "--algorithm"]
    command += [f"untidy_packers:{packer}", *flags]
    return subprocess.run(command, input="4", capture_output=True, text=True, errors="replace")


@pytest.mark.parametrize(
    ("ending", "cell"),
    [
        ("import sys; sys.exit()", 3),
        ("import os; os._exit(0)", 3),
        ("raise KeyboardInterrupt", 3),
        ("exit()\nimport time; time.sleep(1)", "[34]"),
    ],
)
def test_however_a_kernel_ends(write_notebook, capsys, ending, cell):
    write_notebook("01_a", "seed: int = 1", "print('so far')", ending, "import time; time.sleep(3)")
    assert main(["reproduce"]) == 1
    assert re.search(rf"01_a failed: cell In \[{cell}\]", capsys.readouterr().err)
    saved = json.loads(Path("out/failed/01_a.ipynb").read_text("utf-8"))["cells"]
    assert ["so far\n"] in [output.get("text") for c in saved for output in c.get("outputs", ())]
    assert not Path("out/notebooks").exists()


def test_an_exit_in_the_last_cell_fails_a_batch(write_notebook):
    write_notebook("01_a", "seed: int = 1", "raise SystemExit(0)")
    Path("batch.yaml").write_text("notebooks: [01_a]")
    assert main(["batch", "batch.yaml", "--out", "out"]) == 1


@pytest.mark.slow
def test_a_timeout_fails_one_run_and_ends_its_processes(write_notebook, capsys, tmp_path):
    record = tmp_path / "pid"
    write_notebook("01_a", f"record: str = {str(record)!r}", START_A_CHILD, "time.sleep(600)")
    write_notebook("02_b", "seed: int = 1")
    assert main(["reproduce", "--timeout", "20"]) == 1
    error = capsys.readouterr().err
    assert "01_a: started" in error and "02_b: done" in error
    assert "cell In [3] was still running" in error and "time.sleep(600)" in error
    assert wait_until(lambda: has_ended(int(record.read_text())))


def test_a_dead_kernels_children_are_ended(write_notebook, tmp_path):
    record = tmp_path / "pid"
    detached = START_A_CHILD.replace('"])', '"], start_new_session=True)')
    write_notebook("01_a", f"record: str = {str(record)!r}", detached, "import os; os._exit(1)")
    assert main(["reproduce"]) == 1
    assert wait_until(lambda: has_ended(int(record.read_text())))


@pytest.mark.parametrize("text", ["0", "-1", "nan", "inf", "soon"])
def test_a_bad_timeout(text, capsys):
    with pytest.raises(SystemExit):
        main(["reproduce", f"--timeout={text}"])
    assert "expected seconds" in capsys.readouterr().err


@pytest.mark.parametrize("packer", ["quits", "quits_lazily"])
def test_pack_fails_if_the_packer_exits(mine, packer):
    result = obbp_pack(packer)
    assert result.returncode == 1 and "called sys.exit(" in result.stderr


def test_a_script_that_exits_as_it_loads_is_refused(mine, capsys):
    Path("script_that_exits.py").write_text("import sys\nsys.exit(0)")
    assert main(["reproduce", "-p", "algorithm", "script_that_exits:f"]) == 2
    assert "called sys.exit(0)" in capsys.readouterr().err


def test_prints_and_changes_of_folder_spoil_nothing(mine):
    result = obbp_pack("untidy", "--json", "--csv", "placed.csv")
    assert json.loads(result.stdout)["placements"][0]["width"] == 2
    assert "thinking" in result.stderr and Path("placed.csv").exists()


def test_a_missing_file_says_where_it_was_sought(mine):
    Path("width.txt").unlink()
    result = obbp_pack("untidy")
    assert result.returncode == 1
    assert str(Path.cwd()) in result.stderr and "Path(__file__).parent" in result.stderr


@pytest.mark.slow
def test_a_batch_finds_the_packers_file_and_reruns_when_it_changes(mine, capsys):
    def width(*flags):
        assert main(["batch", "batch.yaml", "--out", "out", "--reuse", *flags]) == 0
        reused = "1 were reused" in capsys.readouterr().out
        return int(Path("out/results.csv").read_text().split(",")[-1]), reused

    text = "notebooks: [01_a]\nparameters: {algorithm: 'untidy_packers:untidy'}\n"
    Path("batch.yaml").write_text(text + "inputs: ['*.txt']")
    assert (width(), width()) == ((2, False), (2, True))
    Path("width.txt").write_text("3")
    assert (width(), width("--force")) == ((3, False), (3, False))
    Path("batch.yaml").write_text(text + "inputs: [widht.txt]")
    assert main(["batch", "batch.yaml", "--out", "out"]) == 2
    assert "line 3: the input 'widht.txt' matches no file" in capsys.readouterr().err


def test_a_notebook_that_needs_a_missing_library_is_left_out(write_notebook, capsys, monkeypatch):
    monkeypatch.setattr("obbp_lab.cli.reproduce.has_numba", lambda: False)
    write_notebook("01_frame", "seed: int = 1")
    write_notebook("12_beyond", "seed: int = 1", "import no_such_library")
    assert main(["reproduce"]) == 0
    assert "Left out: 12_beyond" in capsys.readouterr().err
    assert main(["reproduce", "--only", "12"]) == 1
