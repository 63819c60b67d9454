"""A run of the user's code is reused only on request, and then only if its files are unchanged."""

import csv
import json
import os
import py_compile
import sys
from hashlib import sha256
from pathlib import Path

import pytest

from obbp_lab.cli import main
from obbp_lab.runner import edits, imports

MINE = """
from pathlib import Path
def packer(sizes, frame):
    from stale_helper import WIDTH
    return [(0, 0, 0, 4, WIDTH + int(Path("more.txt").read_text()))] if sizes else []
"""
USE = """
from pathlib import Path
from obbp_core import Frame, pack
width = pack([4], Frame(4, 9), algorithm).placements[0].width
Path("out/figures").mkdir(parents=True)
Path("out/figures/a.csv").write_text(f"width\\n{width}\\n")
"""
BATCH = "notebooks: [01_a]\nparameters: {algorithm: 'stale_mine:packer'}\ninputs: more.txt\n"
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
    status = main(["batch", "batch.yaml", "--out", "out", "--jobs", "1", "--reuse", *flags])
    with Path("out/results.csv").open() as file:
        return status, [int(row["width"]) for row in csv.DictReader(file)]


@pytest.mark.slow
def test_only_our_own_code_in_our_own_notebook_is_reused_unasked(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.delitem(sys.modules, "by_variable", raising=False)
    Path("by_variable.py").write_text(
        "import os\nfrom obbp_core import pack\ndef packer(sizes, frame):\n"
        "    return pack(sizes[: int(os.environ['MOST'])], frame).placements\n"
    )
    Path("batch.yaml").write_text(
        "notebooks: [07]\nparameters: {frame: 30x12, loads: [2], bsrs: [0.5], frames: 3}\n"
        "matrix: {algorithm: [obbp, 'by_variable:packer']}\nexpect: [{efficiency: {min: 0.5}}]"
    )
    for most, status in (("100", 0), ("1", 1)):
        monkeypatch.setenv("MOST", most)
        assert main(["batch", "batch.yaml", "--out", "out"]) == status
    said = capsys.readouterr()
    assert "1 were reused" in said.out and said.err.count("--reuse would have kept them") == 1


def test_a_module_beside_the_batch_file_comes_before_one_in_the_working_folder(mine):
    mine(USE)
    Path("ci").mkdir()
    Path("ci/stale_helper.py").write_text("WIDTH = 3")
    Path("ci/batch.yaml").write_text(BATCH + GATE)
    assert main(["batch", "ci/batch.yaml", "--out", "out"]) == 1
    assert "width is 3" in Path("out/summary.md").read_text()


def test_a_notebook_of_the_users_is_their_code_too(write_notebook, capsys):
    write_notebook("07_burst_size_ratio", "seed: int = 1")
    Path("batch.yaml").write_text("notebooks: [07]")
    for _ in range(2):
        assert main(["batch", "batch.yaml", "--out", "out"]) == 0
    assert capsys.readouterr().out.count("0 were reused") == 2


@pytest.mark.slow
def test_a_late_import_counts(mine, capsys):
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
    Path("to_edit").touch()
    mark = str(Path("to_edit").resolve())
    script = f"import os; os.remove({mark!r}); open({path!r}, 'w').write({edit!r})"  # only once
    mine(
        USE,
        f"import subprocess, sys\nif seed == 1: subprocess.run([sys.executable, '-c', {script!r}])",
    )
    text = BATCH + "matrix: {seed: [1, 2]}\n"
    assert batch(text) == first
    assert f"{file} changed during the batch" in capsys.readouterr().err
    assert "changed during the batch" in Path("out/summary.md").read_text()
    Path(file).write_text(good)
    assert batch(text) == (0, [2, 2])


def test_a_named_file_that_is_edited_unseen_is_of_no_known_version(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("obbp_lab._support.our_source.PACKAGES", [tmp_path / "package"])
    named, source, result = files = [Path("a.bin"), tmp_path / "package/b.py", Path("out/c.csv")]
    for file in files:
        file.parent.mkdir(exist_ok=True)
        file.write_text("1")
    start = edits.StartOfBatch([named, result], Path("out"))
    untouched = start.used_by_a_run([named, result], {})
    assert untouched == {"a.bin": sha256(b"1").hexdigest()}
    for file in files:  # an edit that is undone
        file.write_text("1")
        os.utime(file, (0, 0))
    used = start.used_by_a_run([named, result], {})
    assert edits.changed_since(untouched) == []
    assert edits.changed_since(used) == edits.in_several_versions([used])
    assert edits.changed_since(used) == ["a.bin", source.relative_to(tmp_path).as_posix()]


def test_two_versions_in_one_run_are_neither(tmp_path):
    lines = [("a.py", "1"), ("b.py", "3"), ("a.py", "2"), ("b.py", "3"), ("a.py", "1")]
    (tmp_path / "log").write_text("\n".join(map(json.dumps, lines)))
    assert imports.versions_in(tmp_path / "log") == {
        Path("a.py"): imports.UNSURE,
        Path("b.py"): "3",
    }


@pytest.mark.slow
def test_what_only_a_worker_imports_counts_and_a_warning_reaches_the_command(mine, capsys):
    Path("stale_mine.py").write_text(
        "import random\ndef packer(sizes, frame):\n"
        "    if sum(sizes) > 400:\n        import stale_helper\n    return []\n"
        "def dice(sizes, frame):\n    return [(0, 0, 0, 30, 12)][: random.randrange(2)]\n"
    )
    mine(
        "from obbp_core import Frame\nfrom obbp_lab.experiment import sweep",
        "sweep(algorithm, Frame(30, 12), loads=[1, 2], frames=99)",
        "sweep('stale_mine:dice', Frame(30, 12), loads=[1, 2], frames=99)",
    )
    Path("batch.yaml").write_text(BATCH)
    assert main(["batch", "batch.yaml", "--out", "out", "--jobs", "2"]) == 0
    (receipt,) = Path("out/runs").glob("*/run.json")
    assert list(json.loads(receipt.read_text())["used"]) == [
        "more.txt",
        "stale_helper.py",
        "stale_mine.py",
    ]
    assert capsys.readouterr().err.count("runs on one core") == 1
