"""The API reference: a page for each package in docs/api.md's table, filled in by autodoc."""

import re
from importlib import import_module
from pathlib import Path
from types import ModuleType

ROW = re.compile(r"^\| \[`([\w.]+)`\]\(.+?\)(.*)", re.MULTILINE)
PAGE = "``{name}``\n{rule}\n\n.. automodule:: {name}\n   :members:\n"
OPENING = """# API reference

Drawn from the docstrings. [The manual](../docs/api.md) says what is public, and has examples.
"""


def write_reference(source: Path) -> None:
    """Write the pages, and make the table lead to them in place of the source files."""
    manual = source / "docs" / "api.md"
    folder = source / "reference"
    text = manual.read_text("utf-8")
    manual.write_text(ROW.sub(r"| [`\1`](../reference/\1.rst)\2", text), "utf-8")
    names = [name for name, _ in ROW.findall(text)]
    folder.mkdir()
    for name in names:
        rule = "=" * len(f"``{name}``")
        page = PAGE.format(name=name, rule=rule) + _constants(name)
        (folder / f"{name}.rst").write_text(page, "utf-8")
    listing = "\n".join(["```{toctree}", ":maxdepth: 1", *names, "```"])
    (folder / "index.md").write_text(f"{OPENING}\n{listing}\n", "utf-8")


def _constants(package: str) -> str:
    """Return the constants and modules that a package exports, which autodoc passes over."""
    if package.endswith(".playground"):  # it has none, and needs ipywidgets
        return ""
    module = import_module(package)
    entries = []
    for name in module.__all__:
        thing = getattr(module, name)
        if isinstance(thing, ModuleType):
            entries.append(f"\n.. data:: {name}\n\n   A module. {thing.__doc__}\n")
        elif name.isupper():
            entries.append(f"\n.. data:: {name}\n   :value: {thing!r}\n")
    return "".join(entries)
