"""Imports run one way, as docs/architecture.md draws them."""

import ast
import re
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.util import resolve_name

import pytest
from oracles import NOTEBOOKS, ROOT
from released.record import imports_shown

from obbp_core.bridge import LAB_FOLDERS
from obbp_lab._support.old_paths import new_path

CORE = ROOT / "obbp_core"
LAB = ROOT / "obbp_lab"
# Each folder of the lab may import the core, the folders that it names, and whatever they may.
STANDS_ON = {
    "_support": [],
    "parallel": ["_support"],
    "packers": ["parallel"],
    "trials": ["packers"],
    "formats": ["packers"],
    "scheduler": ["packers"],
    "cells": ["formats", "scheduler"],
    "experiment": ["cells", "trials"],
    "plots": ["experiment"],
    "bench": ["experiment"],
    "teaching": ["plots"],
    "runner": ["_support"],
    "cli": ["bench", "plots", "runner"],
}


def import_statements(path):
    """Return all of a file's, inside functions too."""
    nodes = ast.walk(ast.parse(path.read_text("utf-8")))
    return [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]


def imports_of(path):
    """Yield the full name of all that a file imports."""
    package = ".".join(path.parent.relative_to(ROOT).parts)
    for node in import_statements(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        else:
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def imports_in(folder):
    """Yield each file's path inside the folder, with each name that it imports."""
    for path in folder.rglob("*.py"):
        yield from ((path.relative_to(folder).as_posix(), name) for name in imports_of(path))


def test_the_core_holds_the_paper_and_the_lab_only_known_folders():
    loose = {"__init__", "__main__", "bridge", "checks", "packer", "version"}
    assert {path.stem for path in CORE.glob("*.py")} == loose
    assert {path.parent.name for path in CORE.glob("*/*.py")} == {"model", "obbp"}
    assert {path.stem for path in LAB.glob("*.py")} == {"__init__"}
    assert {path.parent.name for path in LAB.glob("*/*.py")} == set(STANDS_ON)
    assert set(LAB_FOLDERS) <= set(STANDS_ON)


def test_the_core_is_plain_python_and_only_its_bridge_names_the_lab():
    beyond_python = set()
    for path in CORE.rglob("*.py"):
        for node in import_statements(path):
            if isinstance(node, ast.Import):
                modules = [alias.name for alias in node.names]
            else:
                modules = [] if node.level else [node.module]
            packages = {module.partition(".")[0] for module in modules}
            beyond_python |= {(path.name, name) for name in packages - sys.stdlib_module_names}
    assert beyond_python == {("bridge.py", "obbp_lab")}


def test_the_model_knows_nothing_of_the_algorithm():
    used = {name.split(".")[1] for _, name in imports_in(CORE / "model") if "obbp_core." in name}
    assert used == {"bridge", "checks", "model"}


def test_the_labs_imports_run_one_way():
    allowed = {}
    for folder in TopologicalSorter(STANDS_ON).static_order():  # which refuses a cycle
        allowed[folder] = {folder}.union(*(allowed[lower] for lower in STANDS_ON[folder]))
    against_the_grain = {
        (f"{folder}/{file}", name)
        for folder in STANDS_ON
        for file, name in imports_in(LAB / folder)
        if name.startswith("obbp_lab.") and name.split(".")[1] not in allowed[folder]
    }
    # A frame with cuts draws itself, but only when a notebook asks for the picture.
    assert against_the_grain == {
        ("packers/fragments/result.py", "obbp_lab.plots.frames.packing_png")
    }


@pytest.mark.parametrize(
    "package", ["obbp_core.model", "obbp_core.obbp", "obbp_lab.packers", "obbp_lab.cells"]
)
def test_no_two_parts_of_a_folder_import_each_other(package):
    """A part is a file or a subfolder. The folder's own `__init__.py` may import any."""
    uses = defaultdict(set)
    for file, name in imports_in(ROOT.joinpath(*package.split("."))):
        part = file.split("/")[0].removesuffix(".py")
        if name.startswith(f"{package}."):
            uses[part] |= {name.split(".")[2]} - {part}
    assert uses
    TopologicalSorter(uses).prepare()  # which refuses a cycle


def test_nothing_of_ours_uses_an_old_path():
    names = {name for folder in (LAB, ROOT / "tools") for _, name in imports_in(folder)}
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*.py")]:
        names |= set(imports_shown(path))
    assert [name for name in names if name.startswith("obbp_core.") and new_path(name)] == []


@pytest.mark.needs("numba")
def test_the_notebooks_import_only_what_a_documented_package_exports():
    documented = re.findall(r"`(obbp_[\w.]*)`", (ROOT / "docs/api.md").read_text("utf-8"))
    for path in NOTEBOOKS:
        for module, names in imports_shown(path).items():
            assert module in documented, path.name
            assert names - set(import_module(module).__all__) == set(), path.name


def test_the_map_has_every_folder():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    folders = ["model", "obbp", *STANDS_ON]
    assert [folder for folder in folders if f"| `{folder}/` |" not in page] == []


def test_the_diagram_has_exactly_these_arrows():
    arrows = re.findall(r'<path id="(\w+)-(\w+)"', (ROOT / "docs/architecture.svg").read_text())
    in_the_lab = {(upper, lower) for upper in STANDS_ON for lower in STANDS_ON[upper]}
    assert set(arrows) == in_the_lab | {("obbp", "model"), ("lab", "core")}
