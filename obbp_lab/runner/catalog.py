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

# A line of IPython's own syntax, such as "%time" or "!ls", which Python cannot parse
MAGIC = re.compile(r"^[ \t]*[%!].*", re.MULTILINE)


class Demands(NamedTuple):
    """What a notebook asks of the machine."""

    paper: bool = False
    """Whether it draws one of the paper's Figures 1 to 8. Those notebooks start first."""
    turn: float = inf
    """Its place in the order of starting. One that compiles a kernel comes first, and beside it
    run those that do not need that kernel. The others follow with the slowest first."""
    numba: bool = False
    """Whether it needs numba, which some machines lack."""
    twin: bool = False
    """Whether it always compiles OBBP. If so, the notebooks run with it use that version too."""


# The book is our own series of notebooks. They are listed by name, and not found by a pattern,
# because readers may keep their own copies in the same folder under any name.
BOOK = {
    "01_frame": Demands(paper=True, turn=2),
    "02_orientation_factors": Demands(),
    "03_packing_sets": Demands(paper=True, turn=3),
    "04_best_fit": Demands(paper=True, turn=6),
    "05_whole_frames": Demands(paper=True, turn=4),
    "06_offered_load": Demands(paper=True, turn=1),
    "07_burst_size_ratio": Demands(paper=True, turn=5),
    "08_claims": Demands(turn=6),
    "09_real_frames": Demands(turn=7),
    "10_playground": Demands(),
    "11_peers": Demands(turn=4),
    "12_beyond": Demands(turn=1, numba=True),
    "13_missing_table": Demands(turn=2, twin=True),
    "14_sectors": Demands(turn=3, numba=True, twin=True),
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
    """A notebook's file. It is read only when needed, so a broken file does not stop the rest."""

    def __init__(self, path: Path, *, in_the_book: bool = True) -> None:
        self.path = path
        self.name = path.stem
        self.in_the_book = in_the_book
        self.demands = BOOK.get(self.name, Demands())

    @cached_property
    def content(self) -> bytes:
        """The file's bytes. They are read once, so a later save cannot change what is run."""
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
        """A hash of all its cells and their tags. Saved outputs are not included."""
        return hashlib.sha256(json.dumps(self._cells).encode()).hexdigest()


def notebook_folder() -> Path:
    return carried_folder("notebooks")


def notebooks_in(folder: Path) -> list[Notebook]:
    """Return a folder's notebooks, sorted by name.

    If the folder has none of those in BOOK, then the ones named like "01_name" count as its book.
    """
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
    """Return the parameter that a statement declares. Its default must be a literal.

    A default that was computed from other parameters would not change when papermill sets those.
    """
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
    """Return the wanted notebooks, without repeats. Each is given by name, file name or number."""
    return list(dict.fromkeys(_named(catalog, text) for text in wanted))


def _named(catalog: list[Notebook], text: str) -> Notebook:
    name = text.strip().removesuffix(".ipynb")
    for notebook in catalog:
        if notebook.name == name:
            return notebook
    prefix = f"{name.zfill(2)}_"  # "7" stands for a name that starts with "07_"
    numbered = [each for each in catalog if each.name[:3] == prefix]
    # If a reader's copy has the same number as a notebook of the book, choose the book's.
    matches = [each for each in numbered if each.in_the_book] or numbered
    if not matches:
        raise ValueError(unknown("notebook", text, [notebook.name for notebook in catalog]))
    if len(matches) > 1:
        listed = " and ".join(notebook.name for notebook in matches)
        raise ValueError(f"{listed} have the same number. Give the full name")
    return matches[0]
