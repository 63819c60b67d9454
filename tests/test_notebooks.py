"""The real notebooks: alone, from a wheel, and against what is committed."""

import json
import os
import subprocess
import sys
import zipfile
from importlib.metadata import version

import pandas as pd
import pytest
from oracles import ROOT

from obbp_core.cli import main
from obbp_core.experiment import Study, summarise
from obbp_core.runner.catalog import read_catalog

STALE = "is stale: run `make figures` and commit the result"


def printed(path):
    """Return each cell's source and what it printed. Pixels may differ between machines."""
    return [
        (
            cell["source"],
            [o.get("text") or o["data"]["text/plain"] for o in cell.get("outputs", [])],
        )
        for cell in json.loads(path.read_bytes())["cells"]
    ]


def assert_numbers_are_committed(out):
    tables = list(out.glob("figures/*.csv"))
    assert tables
    for path in tables:
        committed = (ROOT / "figures" / path.name).read_text("utf-8")
        assert path.read_text("utf-8") == committed, f"{path.name} {STALE}"


@pytest.mark.slow
@pytest.mark.needs("numba", "ortools")
def test_the_committed_numbers_are_current(tmp_path):
    assert f"ortools=={version('ortools')}" in (ROOT / "requirements.txt").read_text().split(), (
        "Notebook 11's optima hold for the pinned OR-Tools only. Install that to check the numbers"
    )
    assert main(["reproduce", "--out", str(tmp_path)]) == 0
    made = sorted(path.name for path in (tmp_path / "figures").iterdir())
    assert made == sorted(path.name for path in (ROOT / "figures").glob("[!.]*")), STALE
    assert {name[:5] for name in made} >= {f"fig0{number}" for number in range(1, 9)}
    assert_numbers_are_committed(tmp_path)
    for path in tmp_path.glob("notebooks/*.ipynb"):
        assert printed(path) == printed(ROOT / "notebooks" / path.name), f"{path.name} {STALE}"


@pytest.mark.slow
def test_every_notebook_takes_another_packer_and_frame(tmp_path):
    changes = {"frames": "2", "algorithm": "best-fit", "frame": "10mhz", "loads": "0.5"}
    changes |= {"largest_sizes": "60", "drops": "2"}
    arguments = [word for pair in changes.items() for word in ("-p", *pair)]
    assert main(["reproduce", "--out", str(tmp_path), *arguments]) == 0
    assert set(pd.read_csv(tmp_path / "figures/fig08_burst_size_ratio.csv")["packer"]) == {
        "best-fit"
    }


def test_paper_draws_figures_1_to_8_with_the_committed_numbers_and_nothing_else(tmp_path):
    assert main(["reproduce", "--paper", "--out", str(tmp_path)]) == 0
    committed = {path.name for path in ROOT.glob("figures/fig*") if "_fitted" not in path.name}
    assert {path.name for path in tmp_path.rglob("*") if path.is_file()} == committed
    assert_numbers_are_committed(tmp_path)


@pytest.mark.parametrize(
    ("name", "vary"), [("fig07a", "prefer"), ("fig07b", "direction"), ("fig08", "direction")]
)
def test_the_fitted_figures_have_the_committed_numbers(name, vary):
    committed = pd.read_csv(ROOT / f"figures/{name}_fitted.csv").query("scenario == 'fitted'")
    table = Study.fitted(seed=2).sweep(committed["load"].unique(), committed["bsr"].unique(), vary)
    assert list(summarise(table)["efficiency"].round(6)) == list(committed["efficiency"]), STALE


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


def test_bare_papermill(tmp_path):
    notebook = ROOT / "notebooks/07_burst_size_ratio.ipynb"
    command = [sys.executable, "-m", "papermill", notebook, "run.ipynb", "-p", "frames", "3"]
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
    assert site / "obbp_core/py.typed" in before
    assert {p.stem for p in site.glob("obbp_core/notebooks/*")} == {n.name for n in read_catalog()}
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-m", "obbp_core", "reproduce", "--only", "01"]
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
