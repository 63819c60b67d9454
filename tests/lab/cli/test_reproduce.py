import json
import sys
from pathlib import Path

import pytest

from obbp_lab._support.our_source import CORE, LAB
from obbp_lab.cli import main
from obbp_lab.runner import catalog

WRITE = """
from pathlib import Path
Path("out/figures").mkdir(parents=True)
Path("out/figures/{}.csv").write_text(repr({}))
"""


def test_parameters_arrive_with_their_types(write_notebook):
    declared = "frames: int = 9\nloud: bool = True\nloads: list[float] = [1.0]\nnote: str = ''"
    write_notebook("01_a", declared, WRITE.format("a", "[frames, loud, loads, note]"))
    text = "{x} \"'; raise SystemExit #\n"
    arguments = ["-p", "loud", "false", "-p", "loads", "[1, 2]", "-p", "note", text]
    assert main(["reproduce", "--quick", *arguments]) == 0
    assert Path("out/figures/a.csv").read_text() == repr([20, False, [1.0, 2.0], text])


def test_a_failing_cell_is_named_and_replaces_nothing(write_notebook, capsys):
    write_notebook("01_a", "seed: int = 1", WRITE.format("a", "seed"), "1 / (seed - 2)")
    write_notebook("02_b", "seed: int = 1", WRITE.format("b", "seed"))
    assert main(["reproduce"]) == 0
    assert main(["reproduce", "-p", "seed", "2"]) == 1
    error = capsys.readouterr().err
    assert (
        "01_a failed: cell In [4] raised ZeroDivisionError" in error and "1 / (seed - 2)" in error
    )
    assert [Path(f"out/figures/{name}.csv").read_text() for name in "ab"] == ["1", "2"]
    assert Path("out/failed/01_a.ipynb").exists()
    assert main(["reproduce", "--only", "01"]) == 0 and not Path("out/failed").exists()


def test_an_error_among_the_outputs_is_a_failure(write_notebook, capsys):
    shown = "class A:\n    def _repr_png_(self):\n        raise KeyError('no ink')\ndisplay(A())"
    write_notebook("01_a", "seed: int = 1", shown, WRITE.format("a", "seed"))
    assert main(["reproduce"]) == 1
    assert "cell In [2] shows an error, KeyError: 'no ink'" in capsys.readouterr().err
    assert not Path("out/figures").exists()


def test_two_cells_of_parameters_are_refused(write_notebook, capsys):
    write_notebook("01_a", "seed: int = 1", "frames: int = 1000")
    path = catalog.notebook_folder() / "01_a.ipynb"
    notebook = json.loads(path.read_bytes())
    notebook["cells"][1]["metadata"]["tags"] = ["parameters"]
    path.write_text(json.dumps(notebook))
    assert main(["reproduce", "-p", "frames", "7"]) == 2
    assert "2 cells that are tagged `parameters`" in capsys.readouterr().err


@pytest.mark.parametrize(("flags", "jobs"), [([], ""), (["--jobs", "2"], "2")])
def test_a_notebook_is_told_whether_cores_were_asked_for(write_notebook, monkeypatch, flags, jobs):
    monkeypatch.delenv("OBBP_JOBS", raising=False)
    write_notebook(
        "01_a", "seed: int = 1", f"import os; assert os.environ['OBBP_JOBS'] == {jobs!r}"
    )
    assert main(["reproduce", *flags]) == 0


def test_a_kernel_that_dies_is_a_failure(write_notebook, capsys):
    write_notebook("01_a", "seed: int = 1", "import os; os._exit(3)")
    assert main(["reproduce"]) == 1
    assert "Kernel died" in capsys.readouterr().err


def test_the_users_kernels_are_not_used(write_notebook, tmp_path, monkeypatch):
    spec = tmp_path / "jupyter/kernels/python3/kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text(json.dumps({"argv": ["false"], "display_name": "x", "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    write_notebook("01_a", "seed: int = 1", "import sys" + WRITE.format("a", "sys.prefix"))
    assert main(["reproduce"]) == 0
    assert Path("out/figures/a.csv").read_text() == repr(sys.prefix)


def test_a_derived_parameter_is_refused(write_notebook, capsys):
    write_notebook("01_a", "seed: int = 1\nother: int = seed + 1")
    assert main(["reproduce"]) == 2
    assert "other: int = seed + 1" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-p", "frmaes", "5"], "Did you mean 'frames'"),
        (["-p", "frames", "many"], "whole number"),
        (["-p", "frames", "0"], "frames must be"),
        (["-p", "bsr", "50"], "from 0 to 1"),
        (["-p", "loads", "[]"], "at least one"),
        (["-p", "algorithm", "obpp"], "Did you mean 'obbp'"),
        (["-p", "direction", "up"], "vertical, horizontal"),
        (["-p", "seed", "1", "-p", "seed", "2"], "twice"),
        (["--only", "99"], "06_offered_load"),
        (["--out", str(CORE / "x")], "inside the installed package"),
        (["--out", str(LAB / "x")], "inside the installed package"),
    ],
)
def test_bad_input_stops_before_anything_runs(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["reproduce", *arguments]) == 2
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_list(capsys):
    assert main(["reproduce", "--list", "--only", "6"]) == 0
    assert "frames: int = 1000" in capsys.readouterr().out


def test_html(write_notebook):
    write_notebook("01_a", "seed: int = 1", "print('six times seven is', 6 * 7)")
    assert main(["reproduce", "--html"]) == 0
    assert 'href="01_a/notebook.html"' in Path("out/report/index.html").read_text("utf-8")
    assert "six times seven is 42" in Path("out/report/01_a/notebook.html").read_text("utf-8")


@pytest.mark.parametrize(("only", "twin"), [("01", "auto"), ("01,13", "always")])
def test_a_notebook_gets_the_twin_beside_one_that_compiles_it(
    write_notebook, monkeypatch, only, twin
):
    monkeypatch.delenv("OBBP_TWIN", raising=False)
    check = f"import os; assert os.environ['OBBP_TWIN'] == {twin!r}"
    write_notebook("01_frame", "seed: int = 1", check)
    write_notebook("13_missing_table", "seed: int = 1")
    assert main(["reproduce", "--only", only]) == 0


def test_a_pdf_that_a_later_run_leaves_behind_is_named(write_notebook, capsys):
    draw = "from obbp_lab.plots import panels, save; save(panels(seed)[0], 'boxes')"
    write_notebook("01_frame", "seed: int = 1", draw)
    assert main(["reproduce", "--pdf"]) == 0
    assert "PDFs" not in capsys.readouterr().err
    assert main(["reproduce", "-p", "seed", "2"]) == 0
    assert "1 PDFs in" in capsys.readouterr().err
