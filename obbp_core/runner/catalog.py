"""The notebooks, and the parameters that each declares."""

import ast
import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from obbp_core._support.checks import unknown

PACKAGE = Path(__file__).resolve().parent.parent


class Parameter(NamedTuple):
    """A line `name: kind = default  # help` of a notebook's parameters cell."""

    name: str
    kind: str
    default: Any
    help: str


class Notebook(NamedTuple):
    name: str
    path: Path
    parameters: dict[str, Parameter]
    code_cells: int
    digest: str
    """A hash of its cells, which its saved outputs do not change."""

    @property
    def defaults(self) -> dict[str, Any]:
        return {name: parameter.default for name, parameter in self.parameters.items()}


def notebook_folder() -> Path:
    """Return the package's own copy of the notebooks or, in a clone, the folder beside it."""
    carried = PACKAGE / "notebooks"
    return carried if carried.is_dir() else PACKAGE.parent / "notebooks"


def read_catalog() -> list[Notebook]:
    """Return the numbered notebooks, in order."""
    return [read_notebook(path) for path in sorted(notebook_folder().glob("[0-9][0-9]_*.ipynb"))]


def read_notebook(path: Path) -> Notebook:
    try:
        everything = json.loads(path.read_bytes())["cells"]
        sources = [(cell["cell_type"], "".join(cell["source"])) for cell in everything]
        cells = [cell for cell in everything if cell["cell_type"] == "code"]
        declared = [c for c in cells if "parameters" in c["metadata"].get("tags", [])]
        parameters = _parameters("\n".join("".join(cell["source"]) for cell in declared))
    except (ValueError, KeyError, SyntaxError) as error:
        raise ValueError(f"cannot read the parameters of {path}: {error}") from error
    digest = hashlib.sha256(json.dumps(sources).encode()).hexdigest()
    return Notebook(path.stem, path, parameters, len(cells), digest)


def _parameters(source: str) -> dict[str, Parameter]:
    lines = source.splitlines()
    parameters = {}
    for statement in ast.parse(source).body:
        # Only literals: a value derived here would keep its default when papermill injects others.
        try:
            if not (isinstance(statement, ast.AnnAssign) and statement.value):
                raise ValueError
            default = ast.literal_eval(statement.value)
        except ValueError:
            raise ValueError(f"{ast.unparse(statement)!r} is not 'name: type = literal'") from None
        name, kind = ast.unparse(statement.target), ast.unparse(statement.annotation)
        comment = lines[(statement.end_lineno or 1) - 1].partition("  # ")[2]
        parameters[name] = Parameter(name, kind, default, comment)
    return parameters


def select(catalog: list[Notebook], wanted: Iterable[str]) -> list[Notebook]:
    """Return the notebooks named, each by its number, its name or its file name."""
    chosen: dict[str, Notebook] = {}
    for text in wanted:
        name = text.strip().removesuffix(".ipynb")
        matches = [n for n in catalog if name == n.name or name.zfill(2) == n.name[:2]]
        if not matches:
            raise ValueError(unknown("notebook", text, [notebook.name for notebook in catalog]))
        chosen |= {notebook.name: notebook for notebook in matches}
    return list(chosen.values())
