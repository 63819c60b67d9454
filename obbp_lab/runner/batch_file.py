"""Read a batch file into checked runs and gates."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from obbp_core.checks import choose
from obbp_lab._support.files import LineError, decode, naming, read_at_most
from obbp_lab.runner import yaml_text
from obbp_lab.runner.catalog import Notebook, select
from obbp_lab.runner.gates import Gate, read_gate
from obbp_lab.runner.inputs import read_inputs
from obbp_lab.runner.plan import Check, Run, check_runs, declared_by, typed
from obbp_lab.runner.yaml_text import Entry

VERSION = 1
KEYS = ("version", "notebooks", "parameters", "matrix", "inputs", "expect")
MAX_BYTES = 250_000
MAX_RUNS = 10_000


class Batch(NamedTuple):
    name: str
    runs: list[Run]
    gates: list[Gate]
    warnings: list[str]


def read_batch(path: Path, catalog: list[Notebook], check: Check) -> Batch:
    """Return the batch in a file. An error names the file, the line and the cause."""
    with naming(path):
        root = yaml_text.parse(decode(read_at_most(path, MAX_BYTES)))
        return _batch(path, root.mapping("a batch file"), catalog, check)


def _batch(path: Path, top: dict[str, Entry], catalog: list[Notebook], check: Check) -> Batch:
    for key, entry in top.items():
        with entry.blamed():
            if key == "version" and entry.value != str(VERSION):
                raise ValueError(f"this release reads batch files of version {VERSION} only")
            choose(key, "key", KEYS)
    notebooks = _notebooks(top.get("notebooks"), catalog)
    empty = Entry(1, "")
    fixed = top.get("parameters", empty).mapping("parameters")
    matrix = top.get("matrix", empty).mapping("matrix")

    axes: dict[str, list[Any]] = {}
    for key, entry in fixed.items():
        with entry.blamed():
            axes[key] = [typed(key, entry.text(), notebooks)]
    for key, entry in matrix.items():
        with entry.blamed():
            if key in fixed:
                raise ValueError(f"{key} is in parameters too, on line {fixed[key].line}")
            axes[key] = _axis(key, entry, notebooks)

    count = sum(prod(map(len, declared_by(notebook, axes).values())) for notebook in notebooks)
    if count > MAX_RUNS:
        line = top["matrix"].line
        raise LineError(line, f"the matrix makes {count:,} runs. The limit is {MAX_RUNS:,}")
    runs = [run for notebook in notebooks for run in _expand(notebook, axes, list(matrix))]
    try:
        warnings = check_runs(runs, check)
    except ValueError as error:
        raise _at_fault(error, runs, fixed | matrix, check) from None
    expect = top.get("expect", empty)
    gates = [read_gate(entry, notebooks) for entry in expect.value and expect.items("expect")]
    if "inputs" in top and top["inputs"].value:
        digest, files = read_inputs(top["inputs"], path.parent)
        runs = [run._replace(inputs=digest, named=files) for run in runs]
    return Batch(path.name, runs, gates, warnings)


def _notebooks(entry: Entry | None, catalog: list[Notebook]) -> list[Notebook]:
    if entry is None or not entry.value:
        raise ValueError("it names no notebooks. Add a line such as: notebooks: [06_offered_load]")
    chosen: list[Notebook] = []
    for item in [entry] if isinstance(entry.value, str) else entry.items("notebooks"):
        with item.blamed():
            for notebook in select(catalog, [str(item.text())]):
                if notebook in chosen:
                    raise ValueError(f"{notebook.name} is listed twice")
                chosen.append(notebook)
    return chosen


def _axis(name: str, entry: Entry, notebooks: Sequence[Notebook]) -> list[Any]:
    values: dict[str, Any] = {}
    for item in entry.items(f"{name} in the matrix"):
        with item.blamed():
            value = typed(name, item.text(), notebooks)
            if repr(value) in values:
                raise ValueError(f"{name} has the value {value!r} twice")
            values[repr(value)] = value
    if not values:
        raise ValueError(f"{name} in the matrix has no values")
    return list(values.values())


def _expand(notebook: Notebook, axes: dict[str, list[Any]], shown: list[str]) -> Iterator[Run]:
    """Yield a run for each combination of the parameters that this notebook has."""
    own = declared_by(notebook, axes)
    for values in product(*own.values()):
        injected = dict(zip(own, values, strict=True))
        words = [notebook.name, *(f"{key}-{injected[key]}" for key in own if key in shown)]
        label = re.sub(r"[^A-Za-z0-9_.-]+", "-", "_".join(words))[:70]
        digest = hashlib.sha256(json.dumps(injected, sort_keys=True).encode()).hexdigest()
        yield Run(f"{label}_{digest[:12]}", notebook, injected)


def _at_fault(
    error: ValueError, runs: list[Run], entries: dict[str, Entry], check: Check
) -> ValueError:
    """Return the error with the line of the first parameter that brings it about."""
    for run in runs:
        so_far: dict[str, Any] = {}
        for name, value in run.injected.items():
            so_far[name] = value
            try:
                check_runs([run._replace(injected=so_far)], check)
            except ValueError as found:
                if str(found) == str(error):
                    return LineError(entries[name].line, str(error))
    return error
