"""A receipt names what the run really read, and no gate passes on a run of other code."""

import csv
import json
import os
import py_compile
import sys
from hashlib import sha256
from pathlib import Path

import pytest

from obbp_lab._support import used_files
from obbp_lab.cli import main
from obbp_lab.runner import inputs

MINE = """
from pathlib import Path
def packer(sizes, frame):
    from stale_helper import WIDTH
    Path("log.txt").write_text(str(sizes))
    return [(0, 0, 0, 4, WIDTH + int(Path("more.txt").read_text()))] if sizes else []
"""
USE = """
from pathlib import Path
from obbp_core import Frame, pack
width = pack([4], Frame(4, 9), algorithm).placements[0].width
Path("out/figures").mkdir(parents=True)
Path("out/figures/a.csv").write_text(f"width\\n{width}\\n")
"""
BATCH = "notebooks: [01_a]\nparameters: {algorithm: 'stale_mine:packer'}\n"
GATE = "expect: [{width: {max: 2}}]\n"


@pytest.fixture
def mine(write_notebook, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("stale_mine.py").write_text(MINE)
    Path("stale_helper.py").write_text("WIDTH = 2")
    Path("more.txt").write_text("0")
    yield lambda *cells: write_notebook("01_a", 'algorithm: str = "obbp"\nseed: int = 1', *cells)
    sys.modules.pop("stale_mine", None)


def batch(text, *flags):
    Path("batch.yaml").write_text(text)
    status = main(["batch", "batch.yaml", "--out", "out", "--jobs", "1", *flags])
    with Path("out/results.csv").open() as file:
        return status, [int(row["width"]) for row in csv.DictReader(file)]


@pytest.mark.slow
def test_a_late_import_and_a_file_that_nobody_named_count(mine, capsys):
    mine(USE)
    py_compile.compile("stale_helper.py")
    assert batch(BATCH + GATE, "--html") == batch(BATCH + GATE) == (0, [2])
    assert "1 were reused" in capsys.readouterr().out
    (receipt,) = Path("out/runs").glob("*/run.json")
    assert json.loads(receipt.read_text())["used"] == {
        name: sha256(Path(name).read_bytes()).hexdigest()
        for name in ("more.txt", "stale_helper.py", "stale_mine.py")
    }

    # An edit that keeps the size and the time, so that Python would trust the old bytecode.
    before = Path("stale_helper.py").stat()
    Path("stale_helper.py").write_text("WIDTH = 3")
    os.utime("stale_helper.py", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert batch(BATCH + GATE) == (1, [3])
    assert "these changed: stale_helper.py" in capsys.readouterr().err
    assert 'class="failed"' in Path("out/report/index.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "edit", "first"),
    [("stale_helper.py", "WIDTH = 1", (1, [1])), ("more.txt", "-1", (0, [2, 1]))],
)
def test_an_edit_during_a_batch_is_told_and_is_not_reused_once_undone(
    mine, capsys, file, edit, first
):
    good, path = Path(file).read_text(), str(Path(file).resolve())
    script = f"open({path!r}, 'w').write({edit!r})"
    mine(
        USE,
        f"import subprocess, sys\nif seed == 1: subprocess.run([sys.executable, '-c', {script!r}])",
    )
    text = BATCH + "matrix: {seed: [1, 2]}\n"
    assert batch(text) == first
    assert f"{file} changed during the batch" in capsys.readouterr().err
    assert "changed during the batch" in Path("out/summary.md").read_text()
    Path(file).write_text(good)
    assert batch(text) == (0, [2, 2]) and "1 were reused" in capsys.readouterr().out


def test_a_named_file_that_is_edited_unseen_is_of_no_known_version(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("obbp_lab._support.our_source.PACKAGES", [tmp_path / "package"])
    named, source, result = files = [Path("a.bin"), tmp_path / "package/b.py", Path("out/c.csv")]
    for file in files:
        file.parent.mkdir(exist_ok=True)
        file.write_text("1")
    foreseen = inputs.Foreseen([named, result], Path("out"))
    untouched = foreseen.beside({}, [named, result])
    assert untouched == {"a.bin": sha256(b"1").hexdigest()}
    for file in files:  # an edit that is undone
        file.write_text("1")
        os.utime(file, (0, 0))
    used = foreseen.beside({}, [named, result])
    assert inputs.changed_since(untouched) == []
    assert inputs.changed_since(used) == inputs.in_several_versions([used])
    assert inputs.changed_since(used) == ["a.bin", source.relative_to(tmp_path).as_posix()]


def test_two_versions_in_one_run_are_neither_and_its_own_output_is_no_input():
    log = [("a.py", "1"), ("a.py", "2"), ("b.py", "3"), ("b.py", used_files.WRITTEN)]
    log += [("cache", "4"), ("cache", used_files.WRITTEN)]
    assert used_files.versions_in(map(json.dumps, log)) == {
        Path("a.py"): used_files.UNSURE,
        Path("b.py"): "3",
    }


@pytest.mark.slow
def test_what_only_a_worker_imports_counts_and_a_warning_reaches_the_command(mine, capsys):
    Path("stale_mine.py").write_text(
        "import random\ndef packer(sizes, frame):\n"
        "    if sum(sizes) > 400:\n        import stale_helper\n    return []\n"
        "def dice(sizes, frame):\n    random.random()\n    return []\n"
    )
    mine(
        "from obbp_core import Frame\nfrom obbp_lab.experiment import sweep",
        "sweep(algorithm, Frame(30, 12), loads=[1, 2], frames=99)",
        "sweep('stale_mine:dice', Frame(30, 12), loads=[1, 2], frames=99)",
    )
    Path("batch.yaml").write_text(BATCH)
    assert main(["batch", "batch.yaml", "--out", "out", "--jobs", "2"]) == 0
    (receipt,) = Path("out/runs").glob("*/run.json")
    assert list(json.loads(receipt.read_text())["used"]) == ["stale_helper.py", "stale_mine.py"]
    assert capsys.readouterr().err.count("runs on one core") == 1
