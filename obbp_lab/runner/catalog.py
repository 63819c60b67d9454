"""The notebooks, and the parameters that each declares."""

import ast
import hashlib
import json
import re
from collections.abc import Iterable
from functools import cached_property
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from obbp_core.checks import unknown
from obbp_lab._support.our_source import carried_folder

MAGIC = re.compile(r"^[ \t]*[%!].*", re.MULTILINE)


class Demands(NamedTuple):
    """What a notebook asks of the machine."""

    turn: float = inf  # the longest start first, in this order
    numba: bool = False  # it cannot run without this library, which some machines lack
    twin: bool = False  # it compiles OBBP's twin in any case, so those beside it may as well use it


# Readers keep copies beside these, under any name. So the book is this list, and no pattern.
BOOK = {
    "01_frame": Demands(),
    "02_orientation_factors": Demands(),
    "03_packing_sets": Demands(),
    "04_best_fit": Demands(),
    "05_whole_frames": Demands(),
    "06_offered_load": Demands(),
    "07_burst_size_ratio": Demands(),
    "08_claims": Demands(turn=6),
    "09_real_frames": Demands(turn=7),
    "10_playground": Demands(),
    "11_peers": Demands(turn=3),
    "12_beyond": Demands(turn=2, numba=True),
    "13_missing_table": Demands(turn=4, twin=True),
    "14_sectors": Demands(turn=1, numba=True, twin=True),
    "15_on_the_air": Demands(turn=8, numba=True),
    "16_fragments": Demands(turn=5, numba=True),
}


class Parameter(NamedTuple):
    """A line `name: kind = default  # help` of a notebook's parameters cell."""

    name: str
    kind: str
    default: Any
    help: str


class Cell(NamedTuple):
    kind: str
    source: str
    tags: list[str]


class Notebook:
    """A notebook's file. It is read when first needed, so a broken one holds up no other."""

    def __init__(self, path: Path, *, in_the_book: bool = True) -> None:
        self.path = path
        self.name = path.stem
        self.in_the_book = in_the_book
        self.demands = BOOK.get(self.name, Demands())

    @cached_property
    def content(self) -> bytes:
        """What is checked and run, whatever is saved to the file afterwards."""
        return self.path.read_bytes()

    @cached_property
    def _cells(self) -> list[Cell]:
        try:
            return [
                Cell(cell["cell_type"], "".join(cell["source"]), cell["metadata"].get("tags", []))
                for cell in json.loads(self.content)["cells"]
            ]
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(f"cannot read {self.path} as a notebook: {error}") from error

    @property
    def _code(self) -> list[Cell]:
        return [cell for cell in self._cells if cell.kind == "code"]

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        tagged = [cell for cell in self._cells if "parameters" in cell.tags]
        if len(tagged) > 1:
            raise ValueError(
                f"{self.path} has {len(tagged)} cells that are tagged `parameters`. Papermill sets "
                "values after the first, so a later one would undo them. Join them into one cell"
            )
        if not tagged or tagged[0].kind != "code":
            return {}
        try:
            return _parameters(MAGIC.sub("", tagged[0].source))
        except (ValueError, SyntaxError) as error:
            raise ValueError(f"cannot read the parameters of {self.path}: {error}") from error

    @property
    def defaults(self) -> dict[str, Any]:
        return {name: parameter.default for name, parameter in self.parameters.items()}

    @property
    def code_cells(self) -> int:
        return len(self._code)

    @cached_property
    def code_digest(self) -> str:
        """A hash of its code cells and their tags."""
        return hashlib.sha256(json.dumps(self._code).encode()).hexdigest()

    @cached_property
    def digest(self) -> str:
        """A hash of its cells and their tags, which its saved outputs do not change."""
        return hashlib.sha256(json.dumps(self._cells).encode()).hexdigest()


def notebook_folder() -> Path:
    return carried_folder("notebooks")


def notebooks_in(folder: Path) -> list[Notebook]:
    """Return a folder's notebooks in order. If none is ours, its numbered ones are a book."""
    paths = sorted(folder.glob("[!.]*.ipynb"))
    book = [path for path in paths if path.stem in BOOK]
    if not book:
        book = list(folder.glob("[0-9][0-9]_*.ipynb"))
    return [Notebook(path, in_the_book=path in book) for path in paths]


def read_catalog(*, copies: bool = False) -> list[Notebook]:
    """Return the book's notebooks in order and, with `copies`, any others that lie beside them."""
    return [each for each in notebooks_in(notebook_folder()) if each.in_the_book or copies]


def _parameters(source: str) -> dict[str, Parameter]:
    lines = source.splitlines()
    found = [_parameter(statement, lines) for statement in ast.parse(source).body]
    return {parameter.name: parameter for parameter in found}


def _parameter(statement: ast.stmt, lines: list[str]) -> Parameter:
    """Take only a literal. A derived value would keep its default when papermill injects others."""
    refusal = ValueError(f"{ast.unparse(statement)!r} is not 'name: type = literal'")
    if not isinstance(statement, ast.AnnAssign) or statement.value is None:
        raise refusal
    try:
        default = ast.literal_eval(statement.value)
    except ValueError:
        raise refusal from None
    last_line = lines[(statement.end_lineno or statement.lineno) - 1]
    _, _, comment = last_line.partition("  # ")
    return Parameter(
        ast.unparse(statement.target), ast.unparse(statement.annotation), default, comment
    )


def select(catalog: list[Notebook], wanted: Iterable[str]) -> list[Notebook]:
    """Return the notebooks named, each by its name, its file name or its number, and each once."""
    return list(dict.fromkeys(_named(catalog, text) for text in wanted))


def _named(catalog: list[Notebook], text: str) -> Notebook:
    name = text.strip().removesuffix(".ipynb")
    for notebook in catalog:
        if notebook.name == name:
            return notebook
    numbered = [each for each in catalog if each.name[:3] == f"{name.zfill(2)}_"]
    # A number means the book's notebook, if it has one.
    matches = [each for each in numbered if each.in_the_book] or numbered
    if not matches:
        raise ValueError(unknown("notebook", text, [notebook.name for notebook in catalog]))
    if len(matches) > 1:
        listed = " and ".join(notebook.name for notebook in matches)
        raise ValueError(f"{listed} have the same number. Give the full name")
    return matches[0]
