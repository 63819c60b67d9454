import os
import shutil
import sys

import nbformat
import pytest
from hypothesis import HealthCheck, settings

from obbp_core.runner import catalog

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def write_notebook(tmp_path, monkeypatch):
    """Replace the book with small notebooks that the test writes, and work in an empty folder."""
    folder = tmp_path / "book"
    folder.mkdir()
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(catalog, "notebook_folder", lambda: folder)

    def write(name, parameters, *sources):
        cells = [nbformat.v4.new_code_cell(source) for source in (parameters, *sources)]
        cells[0].metadata.tags = ["parameters"]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / f"{name}.ipynb")

    return write


@pytest.fixture
def program():
    """Return the path of a program that a test needs. Without it it skips, except in Linux CI."""

    def find(name):
        if path := shutil.which(name):
            return path
        stop = pytest.fail if os.environ.get("CI") and sys.platform == "linux" else pytest.skip
        stop(f"{name} is not installed (on Debian: apt-get install {name})")

    return find
