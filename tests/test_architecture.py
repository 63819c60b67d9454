"""Imports run one way, as docs/architecture.md draws them."""

import ast
import re
import sys
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest
from oracles import NOTEBOOKS, ROOT
from released.record import imports_shown

PACKAGE = ROOT / "obbp_core"
# Each folder may import those that it names, and whatever they may.
STANDS_ON = {
    "_support": [],
    "model": ["_support"],
    "obbp": ["model"],
    "parallel": ["_support"],
    "packers": ["obbp", "parallel"],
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


def imports_of(path):
    """Yield the full name of all that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def imports_in(folder):
    for path in (PACKAGE / folder).rglob("*.py"):
        yield from ((path.relative_to(PACKAGE).as_posix(), name) for name in imports_of(path))


def test_every_module_is_in_a_known_folder():
    assert {path.name for path in PACKAGE.glob("*.py")} == {"__init__.py", "__main__.py"}
    assert {path.parent.name for path in PACKAGE.glob("*/*.py")} == set(STANDS_ON)


def test_imports_run_one_way():
    allowed = {}
    for folder in TopologicalSorter(STANDS_ON).static_order():  # which refuses a cycle
        allowed[folder] = {folder}.union(*(allowed[lower] for lower in STANDS_ON[folder]))
    against_the_grain = {
        (file, name)
        for folder in STANDS_ON
        for file, name in imports_in(folder)
        if name.startswith("obbp_core.") and name.split(".")[1] not in allowed[folder]
    }
    # A packing draws itself, but only when a notebook asks for the picture.
    assert against_the_grain == {
        (file, "obbp_core.plots.frames.packing_png")
        for file in ("model/packing.py", "packers/fragments/result.py")
    }


@pytest.mark.parametrize("folder", ["model", "obbp", "packers", "cells"])
def test_no_two_parts_of_a_folder_import_each_other(folder):
    """A part is a file or a subfolder. The folder's own `__init__.py` may import any."""
    uses = defaultdict(set)
    for file, name in imports_in(folder):
        part = file.split("/")[1].removesuffix(".py")
        if name.startswith(f"obbp_core.{folder}."):
            uses[part] |= {name.split(".")[2]} - {part}
    assert uses
    TopologicalSorter(uses).prepare()  # which refuses a cycle


def test_the_papers_folders_are_plain_python():
    used = {name.split(".")[0] for f in ("_support", "model", "obbp") for _, name in imports_in(f)}
    assert used - set(sys.stdlib_module_names) == {"obbp_core"}


def test_the_notebooks_import_only_what_a_documented_package_exports():
    documented = re.findall(r"`(obbp_core[\w.]*)`", (ROOT / "docs/api.md").read_text("utf-8"))
    for path in NOTEBOOKS:
        for module, names in imports_shown(path).items():
            assert module in documented, path.name
            source = PACKAGE.parent.joinpath(*module.split("."))
            text = (
                source / "__init__.py" if source.is_dir() else source.with_suffix(".py")
            ).read_text("utf-8")
            assert [name for name in names if f'"{name}"' not in text] == [], path.name


def test_the_map_has_every_folder():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    assert [folder for folder in STANDS_ON if f"| `{folder}/` |" not in page] == []


def test_the_diagram_has_exactly_these_arrows():
    arrows = re.findall(r'<path id="(\w+)-(\w+)"', (ROOT / "docs/architecture.svg").read_text())
    assert set(arrows) == {(upper, lower) for upper in STANDS_ON for lower in STANDS_ON[upper]}
