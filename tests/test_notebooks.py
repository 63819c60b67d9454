"""The real notebooks: alone, from a wheel, and against what is committed."""

import json
import os
import re
import subprocess
import sys
import zipfile
from base64 import b64decode
from importlib.metadata import version
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from oracles import ROOT
from PIL import Image

from obbp_lab.cli import main
from obbp_lab.cli.reproduce import PAPER_NOTEBOOKS
from obbp_lab.runner.batch_file import read_batch
from obbp_lab.runner.catalog import read_catalog, select
from obbp_lab.runner.gates.foresight import possible_columns

STALE = "is stale: run `make publish` and commit the result"


def printed(path):
    """Return each cell's source and what it printed. Pixels may differ between machines."""
    return [
        (
            cell["source"],
            [o.get("text") or o["data"]["text/plain"] for o in cell.get("outputs", [])],
        )
        for cell in json.loads(path.read_bytes())["cells"]
    ]


@pytest.mark.slow
@pytest.mark.needs("numba", "ortools")
def test_the_committed_numbers_are_current(tmp_path, capsys):
    assert f"ortools=={version('ortools')}" in (ROOT / "requirements.txt").read_text().split(), (
        "Notebook 11's optima hold for the pinned OR-Tools only. Install that to check the numbers"
    )
    assert main(["reproduce", "--check", "--out", str(tmp_path)]) == 0, f"A table {STALE}"
    progress = capsys.readouterr().err
    before_the_news, _ = progress.split("Figures 1 to 8 are ready")
    assert set(re.findall(r"(\d\d)_\w+: done", before_the_news)) >= set(PAPER_NOTEBOOKS)
    assert set(re.findall(r"(\d\d)_\w+: started", progress)[:3]) <= set(PAPER_NOTEBOOKS)
    made = sorted(path.name for path in (tmp_path / "figures").iterdir())
    assert made == sorted(path.name for path in (ROOT / "figures").glob("[!.]*")), STALE
    assert {name[:5] for name in made} >= {f"fig0{number}" for number in range(1, 9)}
    for path in tmp_path.glob("notebooks/*.ipynb"):
        assert printed(path) == printed(ROOT / "notebooks" / path.name), f"{path.name} {STALE}"


@pytest.mark.slow
def test_every_notebook_takes_another_packer_and_frame_and_declares_its_tables(tmp_path):
    changes = {"frames": 2, "algorithm": "best-fit", "beside": ["gsa"], "frame": "10mhz"}
    changes |= {"loads": [0.5], "largest_sizes": [60], "drops": 2}
    notebooks = [notebook.name for notebook in read_catalog()]
    file = tmp_path / "batch.yaml"
    file.write_text(json.dumps({"version": 2, "notebooks": notebooks, "parameters": changes}))
    assert main(["batch", str(file), "--out", str(tmp_path)]) == 0
    (figure_8,) = tmp_path.glob("runs/*/figures/fig08_burst_size_ratio.csv")
    assert set(pd.read_csv(figure_8)["packer"]) == {"best-fit", "gsa"}

    foreseen = possible_columns(read_batch(file, read_catalog(), lambda _: []).runs)
    for path in tmp_path.glob("runs/*/figures/*.csv"):
        table = pd.read_csv(path)
        note = json.loads((path.parents[1] / "run.json").read_bytes())["tables"][path.stem]
        assert set(table) <= set(foreseen[path.stem])
        assert not table.duplicated(note["keys"]).any() and note["keys"], path.stem
        declared = {column for gain in note["gains"] for column in gain["columns"]}
        assert declared == set(table.filter(regex="gain|_change")), path.stem


def test_the_papers_figures_are_drawn_by_the_notebooks_of_the_paper():
    named = set()
    for notebook in select(read_catalog(), PAPER_NOTEBOOKS):
        sources = ("".join(source) for source, _ in printed(notebook.path))
        named |= set(re.findall(r'"(fig\d\w+)"', "".join(sources)))
    assert named == {p.stem for p in ROOT.glob("figures/fig*") if "_fitted" not in p.name}


def test_paper_runs_only_those_and_keeps_only_their_figures(write_notebook, tmp_path, capsys):
    save = "from pathlib import Path; (d := Path('out/figures')).mkdir(parents=True)\n"
    save += "for name in ('fig01_a.png', 'extra01_b.png'): (d / name).touch()"
    for number in PAPER_NOTEBOOKS:
        write_notebook(f"{number}_paper", "seed: int = 1", save)
    write_notebook("08_beyond", "seed: int = 1", "1 / 0")
    assert main(["reproduce", "--paper", "--list"]) == 0
    assert re.findall(r"^\d\d", capsys.readouterr().out, re.M) == list(PAPER_NOTEBOOKS)
    assert main(["reproduce", "--paper", "--only", "01", "--out", "drawn"]) == 0
    assert [p.name for p in tmp_path.glob("work/drawn/**/*") if p.is_file()] == ["fig01_a.png"]


@pytest.mark.slow
def test_a_readers_own_table_one(tmp_path):
    table = (ROOT / "examples/table_one.yaml").read_text("utf-8")
    table = table.replace("frames: 1000", "frames: 2").replace("room: grows", "room: columns")
    (tmp_path / "mine.yaml").write_text(table, "utf-8")
    assert main(["batch", str(tmp_path / "mine.yaml"), "--out", str(tmp_path)]) == 0
    results = pd.read_csv(tmp_path / "results.csv")
    assert {name[:6] for name in results["table"]} == {"fig07a", "fig07b", "fig08_"}
    for notebook in tmp_path.glob("runs/*/*.ipynb"):
        assert r"with overhead (map_room \"columns\")" in notebook.read_text("utf-8")


@pytest.mark.slow
def test_bare_papermill(tmp_path):
    notebook = ROOT / "notebooks/07_burst_size_ratio.ipynb"
    command = [sys.executable, "-m", "papermill", notebook, "run.ipynb", "-p", "frames", "3"]
    command += ["-p", "loads", "2", "-p", "bsrs", "[0, 1]"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "unknown parameter" not in result.stderr
    assert "3 frames a point" in (tmp_path / "run.ipynb").read_text("utf-8")
    assert (tmp_path / "out/figures/fig08_burst_size_ratio.svg").exists()


@pytest.mark.slow
def test_a_wheel_carries_the_notebooks_and_is_never_written_to(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    before = set(site.rglob("*"))
    assert {site / "obbp_core/py.typed", site / "obbp_lab/py.typed"} <= before
    assert {p.stem for p in site.glob("obbp_lab/notebooks/*")} >= {n.name for n in read_catalog()}
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-m", "obbp_core", "reproduce", "--only", "01", "--check"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "out/figures/fig01_frame_structure.png").exists()
    assert set(site.rglob("*")) == before


@pytest.mark.parametrize("notebook", read_catalog(), ids=lambda notebook: notebook.name)
def test_a_committed_notebook_is_clean_and_has_run(notebook):
    text = notebook.path.read_text("utf-8")
    assert not any(mark in text for mark in ('"papermill"', "injected-parameters", '"stderr"'))
    counts = [c["execution_count"] for c in json.loads(text)["cells"] if c["cell_type"] == "code"]
    assert counts == list(range(1, notebook.code_cells + 1))
    assert all(parameter.help for parameter in notebook.parameters.values())


@pytest.mark.parametrize("notebook", read_catalog(), ids=lambda notebook: notebook.name)
def test_no_picture_in_a_notebook_is_cut_off_at_its_edge(notebook):
    for number, cell in enumerate(json.loads(notebook.path.read_bytes())["cells"]):
        for output in cell.get("outputs", ()):
            if png := output.get("data", {}).get("image/png"):
                grey = np.array(Image.open(BytesIO(b64decode(png))).convert("L"))
                assert min(grey[[0, -1]].min(), grey[:, [0, -1]].min()) > 200, f"cell {number}"
