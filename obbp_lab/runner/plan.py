"""Decide what will run, and refuse bad parameters before anything does."""

import hashlib
import json
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from obbp_core.checks import unknown
from obbp_lab.runner.catalog import Notebook
from obbp_lab.runner.values import Text, convert

Check = Callable[[Mapping[str, Any]], list[str]]
"""Raises on parameters that are out of range, and returns warnings."""

LONGEST_LABEL = 70  # characters of a run's name, before its hash


class Run(NamedTuple):
    """One notebook, and the parameters to inject into it."""

    name: str
    notebook: Notebook
    injected: dict[str, Any]
    matrix: Sequence[str] = ()
    """The names of those that the batch's matrix varies."""
    names_a_packer: bool = False
    """Whether its parameters name a packer of the user's."""
    outside: str = ""
    """A hash of the files that its parameters name: the user's packers, and any file of sizes."""
    inputs: str | None = None
    """A hash of the files that the batch file names as its inputs."""
    named_files: Sequence[Path] = ()
    """The files of both kinds."""

    @property
    def parameters(self) -> dict[str, Any]:
        """Every parameter's value, defaults included."""
        return self.notebook.defaults | self.injected

    @property
    def settings(self) -> str:
        """The injected parameters, for a reader."""
        return ", ".join(f"{name}={value!r}" for name, value in self.injected.items())

    @property
    def title(self) -> str:
        """What to call it in a message: its notebook, and its values in the matrix."""
        values = ", ".join(f"{name}={self.injected[name]}" for name in self.matrix)
        return f"{self.notebook.name} ({values})" if values else self.notebook.name


def run_name(notebook: Notebook, injected: Mapping[str, Any], matrix: Sequence[str]) -> str:
    """Return the name of a batch's run: its matrix values, and a hash of all values."""
    words = [notebook.name, *(f"{name}-{injected[name]}" for name in matrix)]
    label = re.sub(r"[^A-Za-z0-9_.-]+", "-", "_".join(words))
    digest = hashlib.sha256(json.dumps(injected, sort_keys=True).encode()).hexdigest()
    return f"{label[:LONGEST_LABEL]}_{digest[:12]}"


def matrix_part_of(name: str) -> str:
    """Return as much of a run's name as is needed to tell its matrix values from any others."""
    label = name.rpartition("_")[0]
    was_cut_short = len(label) == LONGEST_LABEL
    return name if was_cut_short else label


class Settings(NamedTuple):
    """How to run, whichever notebooks are run."""

    jobs: int
    timeout: float | None = None
    """The seconds that each run may take."""
    html: bool = False
    pdf: bool = False
    jobs_are_asked_for: bool = False
    """Whether the user chose `jobs`. Only then may their own code run in workers."""
    records_imports: bool = False
    """Whether to note which of the user's modules each run imports."""


def typed(name: str, text: Text, notebooks: Sequence[Notebook]) -> Any:
    """Return a parameter's value in the type that the notebooks declare for it."""
    kinds = {
        parameter.name: parameter.kind
        for notebook in notebooks
        for parameter in notebook.parameters.values()
    }
    if name not in kinds:
        raise ValueError(unknown("parameter", name, sorted(kinds)))
    try:
        return convert(text, kinds[name])
    except ValueError as error:
        raise ValueError(f"parameter {name}: {error}") from None


def declared_by(notebook: Notebook, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of `values` that this notebook takes, in the order that it declares them."""
    return {name: values[name] for name in notebook.parameters if name in values}


def check_runs(runs: Sequence[Run], check: Check) -> list[str]:
    """Check every run's parameters, and return each distinct warning once."""
    warnings: list[str] = []
    for run in runs:
        try:
            warnings += check(run.parameters)
        except (TypeError, ValueError, ImportError) as error:
            raise ValueError(f"{run.notebook.name}: {error}") from None
    return list(dict.fromkeys(warnings))
