"""What a reader does to a clone changes none of the book's figures."""

import json
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from oracles import ROOT

from obbp_lab.cli import main
from obbp_lab.runner import catalog

WRITE = """
from pathlib import Path
Path("out/figures").mkdir(parents=True)
Path("out/figures/a.csv").write_text("{}")
"""
COPIES = ("01_frame-Copy1", "01_a_trial", "17_mine", "Untitled")


def test_the_book_is_the_readmes_list():
    readme = (ROOT / "README.md").read_text("utf-8")
    listed = re.findall(r"\d+\. \[[^]]+\?\]\(notebooks/(\w+)", readme)
    assert listed == [notebook.name for notebook in catalog.read_catalog()] == list(catalog.BOOK)


def test_a_copy_is_no_part_of_the_book_but_can_be_named(write_notebook):
    for name in ("01_frame", *COPIES):
        write_notebook(name, "seed: int = 1")
    assert [notebook.name for notebook in catalog.read_catalog()] == ["01_frame"]
    everything = catalog.read_catalog(copies=True)
    for asked, found in [("1", "01_frame"), ("17", "17_mine"), *zip(COPIES, COPIES, strict=True)]:
        assert [notebook.name for notebook in catalog.select(everything, [asked])] == [found]
    write_notebook("17_mine-Copy1", "seed: int = 1")
    with pytest.raises(ValueError, match="Give the full name"):
        catalog.select(catalog.read_catalog(copies=True), ["17"])


def test_a_notebook_does_not_take_the_needs_of_another_with_its_number():
    assert catalog.Notebook(Path("14_sectors.ipynb")).demands.numba
    assert catalog.Notebook(Path("14_my_own_idea.ipynb")).demands == catalog.Demands()


def test_the_books_figure_is_kept_and_a_clash_is_told(write_notebook, capsys):
    write_notebook("01_frame", "seed: int = 1", WRITE.format("book"))
    write_notebook(
        "01_a_trial", "seed: int = 1", "import time; time.sleep(1)", WRITE.format("copy")
    )
    (catalog.notebook_folder() / "02_broken.ipynb").write_text("{")
    assert main(["reproduce", "--list"]) == 0
    listing = capsys.readouterr()
    assert "01_a_trial" in listing.err and "01_a_trial" not in listing.out
    assert main(["reproduce", "--only", "01", "01_a_trial"]) == 0
    assert "01_frame and 01_a_trial both write a.csv" in capsys.readouterr().err
    assert Path("out/figures/a.csv").read_text() == "book"


def test_tags_magics_a_start_up_file_and_no_home_change_nothing(write_notebook, monkeypatch):
    Path("start.py").write_text("started = True")
    monkeypatch.setenv("PYTHONSTARTUP", str(Path("start.py").resolve()))
    for name in ("HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "MPLCONFIGDIR"):
        monkeypatch.setenv(name, str(Path("start.py/no/folder").resolve()))
    check = "import matplotlib\nassert 'started' not in globals()"
    cells = ["raise SystemExit", "1 / 0", check, WRITE.format("done")]
    write_notebook("01_a", "%precision 3\nseed: int = 1  # a help", *cells)
    path = catalog.notebook_folder() / "01_a.ipynb"
    notebook = nbformat.read(path, as_version=4)
    notebook.cells[1].metadata.tags = ["skip-execution"]
    notebook.cells[2].metadata.tags = ["raises-exception"]
    nbformat.write(notebook, path)
    assert main(["reproduce", "-p", "seed", "2"]) == 0
    assert Path("out/figures/a.csv").read_text() == "done"
    executed = Path("out/notebooks/01_a.ipynb").read_text("utf-8")
    assert "stderr" not in executed and len(json.loads(executed)["cells"]) == 6


def test_make_book_takes_no_copy(tmp_path):
    from tools.book.sources import lay_out

    for part in ("docs", "figures", "notebooks"):
        shutil.copytree(ROOT / part, tmp_path / "clone" / part)
    shutil.copy(ROOT / "README.md", tmp_path / "clone")
    for name in COPIES:
        shutil.copy(ROOT / "notebooks/01_frame.ipynb", tmp_path / f"clone/notebooks/{name}.ipynb")
    lay_out(tmp_path / "clone", tmp_path / "source")
    assert sorted(path.stem for path in tmp_path.glob("source/notebooks/*")) == list(catalog.BOOK)
