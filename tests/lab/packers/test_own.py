import json
import shutil
import sys
from pathlib import Path

import pytest
from oracles import ROOT

from obbp_core import Frame, InvalidPackingError, Workload, pack
from obbp_lab.cli import main
from obbp_lab.experiment import compare, sweep


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "mine").mkdir()
    shutil.copy(ROOT / "examples/my_packer.py", tmp_path / "mine")
    monkeypatch.chdir(tmp_path / "mine")
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield
    sys.modules.pop("my_packer", None)


def test_on_the_command_line(capsys):
    Path("sizes.txt").write_text("61 5")
    assert main(["pack", "sizes.txt", "--algorithm", "my_packer:columns", "--json"]) == 0
    assert [p["width"] for p in json.loads(capsys.readouterr().out)["placements"]] == [2, 1]


def test_one_call_compares_names_paths_and_functions_in_workers():
    def idle(sizes, frame):
        return []

    table = compare(["eocsa", "my_packer:columns", idle], grids=["30x12"], frames=3, jobs=2)
    assert list(table["packer"]) == ["eocsa", "my_packer:columns", "idle"]
    best, own, none = table["share_of_ideal"]
    assert best > own > none == 0
    assert list(table["share_of_ideal_gain"]) == pytest.approx([0, own - best, -best])


def test_an_invalid_packing_in_a_sweep_comes_with_its_frame():
    def heap(sizes, frame):
        return [(burst, 0, 0, 60, 28) for burst in (0, 2)]

    with pytest.raises(InvalidPackingError) as caught:
        sweep(heap, Frame(60, 28), frames=101, seed=7, jobs=2)
    assert caught.value.bursts == (0, 2)
    index = int(str(caught.value).rpartition("index=")[2].rstrip(")"))
    assert str(Workload().draw(Frame(60, 28), 7, index)) in str(caught.value)


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("nowhere:f", "No module named 'nowhere'"),
        ("my_packer:rows", "no attribute 'rows'"),
        ("my_packer.py:columns", "not an import path"),
        ("my_packer:__doc__", "not a function"),
    ],
)
def test_bad_paths(path, message):
    with pytest.raises(ValueError, match=message):
        pack([4], Frame(4, 4), path)


@pytest.mark.slow
def test_a_batch_finds_it_beside_its_file_and_reruns_when_it_changes(monkeypatch, capsys):
    Path("batch.yaml").write_text(
        "notebooks: [07]\nparameters: {algorithm: 'my_packer:columns', frames: 2, bsrs: [0]}"
    )
    monkeypatch.chdir("..")
    command = ["batch", "mine/batch.yaml", "--out", "out", "--reuse"]
    assert main(command) == main(command) == 0
    assert "1 were reused" in capsys.readouterr().out
    before = Path("out/results.csv").read_text()
    Path("mine/my_packer.py").write_text("def columns(sizes, frame):\n    return []\n")
    assert main(command) == 0
    assert Path("out/results.csv").read_text() != before
