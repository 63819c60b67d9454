"""Decide what will run, and refuse bad parameters before anything does."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from obbp_core.checks import unknown
from obbp_lab.runner.catalog import Notebook
from obbp_lab.runner.values import Text, convert

Check = Callable[[Mapping[str, Any]], list[str]]
"""Raises on parameters that are out of range, and returns warnings."""


class Run(NamedTuple):
    """One notebook, and the parameters to inject into it."""

    name: str
    notebook: Notebook
    injected: dict[str, Any]
    outside: str = ""
    """A hash of the files that its parameters name: the user's packers, and any file of sizes."""
    inputs: str | None = None
    """A hash of the files that the batch file names as its inputs."""
    named: Sequence[Path] = ()
    """The files of both kinds."""

    @property
    def parameters(self) -> dict[str, Any]:
        """Every parameter's value, defaults included."""
        return self.notebook.defaults | self.injected

    @property
    def settings(self) -> str:
        """The injected parameters, for a reader."""
        return ", ".join(f"{name}={value!r}" for name, value in self.injected.items())


class Settings(NamedTuple):
    """How to run, whichever notebooks are run."""

    jobs: int
    timeout: float | None = None
    """The seconds that each run may take."""
    html: bool = False
    pdf: bool = False
    observed: bool = False
    """Whether to note which of the user's files each run reads."""


def typed(name: str, text: Text, notebooks: Sequence[Notebook]) -> Any:
    """Return a parameter's value in the type that the notebooks declare for it."""
    kinds = {key: p.kind for notebook in notebooks for key, p in notebook.parameters.items()}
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
    warnings: dict[str, None] = {}
    for run in runs:
        try:
            warnings |= dict.fromkeys(check(run.parameters))
        except (TypeError, ValueError, ImportError) as error:
            raise ValueError(f"{run.notebook.name}: {error}") from None
    return list(warnings)
