"""Read a batch file into checked runs and gates."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from obbp_core.checks import choose
from obbp_lab._support.reading import LineError, decode, naming, read_at_most
from obbp_lab.runner import yaml_text
from obbp_lab.runner.catalog import Notebook, select
from obbp_lab.runner.gates.foresight import check_names
from obbp_lab.runner.gates.moves import Baseline, read_baseline
from obbp_lab.runner.gates.reading import Gate, read_gate
from obbp_lab.runner.inputs import one_or_more, read_inputs
from obbp_lab.runner.plan import Check, Run, check_runs, declared_by, run_name, typed
from obbp_lab.runner.values import convert
from obbp_lab.runner.yaml_text import Entry

VERSIONS = ("1", "2")
KEYS = ("version", "notebooks", "parameters", "matrix", "inputs", "baseline", "expect")
MAX_BYTES = 250_000
MAX_RUNS = 10_000
ABSENT = Entry(line=1, value="")

Axes = dict[str, list[Any]]
"""The values that each parameter takes. A fixed one has just one."""


class Batch(NamedTuple):
    name: str
    runs: list[Run]
    gates: list[Gate]
    baseline: Baseline | None
    warnings: list[str]


def read_batch(path: Path, catalog: list[Notebook], check: Check) -> Batch:
    """Return the batch in a file. An error names the file, the line and the cause."""
    with naming(path):
        text = decode(read_at_most(path, MAX_BYTES))
        top = yaml_text.parse(text).mapping("a batch file")
        version = _version(top)
        for key, entry in top.items():
            with entry.blamed():
                choose(key, "key", KEYS)

        notebooks = _notebooks(top.get("notebooks", ABSENT), catalog)
        runs, warnings = _checked_runs(top, notebooks, check)
        if top.get("inputs", ABSENT).value:
            inputs = read_inputs(top["inputs"], path.parent)
            runs = [run._replace(inputs=inputs.digest, named_files=inputs.files) for run in runs]

        gates = _gates(top.get("expect", ABSENT), notebooks, version)
        if "expect" in top and not gates:
            warnings.append("expect is empty, so no number is judged")
        if version >= 2:
            for gate in gates:
                check_names(gate, runs)
        baseline = _baseline(top.get("baseline"), gates, path.parent)
    return Batch(path.name, runs, gates, baseline, warnings)


def _version(top: dict[str, Entry]) -> int:
    if "version" not in top:
        return 1
    line, value = top["version"]
    if value not in VERSIONS:
        raise LineError(line, "this release reads batch files of versions 1 and 2 only")
    return int(value)


def _notebooks(entry: Entry, catalog: list[Notebook]) -> list[Notebook]:
    if not entry.value:
        raise ValueError("it names no notebooks. Add a line such as: notebooks: [06_offered_load]")
    chosen: list[Notebook] = []
    for item in one_or_more(entry, "notebooks"):
        with item.blamed():
            (notebook,) = select(catalog, [str(item.text())])
            if notebook in chosen:
                raise ValueError(f"{notebook.name} is listed twice")
            chosen.append(notebook)
    return chosen


def _gates(expect: Entry, notebooks: list[Notebook], version: int) -> list[Gate]:
    if not expect.value:
        return []
    return [read_gate(entry, notebooks, version) for entry in expect.items("expect")]


def _baseline(entry: Entry | None, gates: list[Gate], beside: Path) -> Baseline | None:
    needing = [gate for gate in gates if gate.needs_a_baseline]
    if entry is None:
        if needing:
            advice = "Add a line such as: baseline: accepted/results.csv"
            raise LineError(needing[0].line, f"within needs the results of a batch. {advice}")
        return None
    with entry.blamed():
        if not needing:
            raise ValueError(
                "nothing is compared with the baseline. In a file of version: 2, add a bound such "
                "as efficiency: {within: 0.002}"
            )
        return read_baseline(convert(entry.text(), "str"), beside)


# The runs


def _checked_runs(
    top: dict[str, Entry], notebooks: list[Notebook], check: Check
) -> tuple[list[Run], list[str]]:
    """Return a run for each notebook and each combination of its parameters, and any warnings."""
    fixed = top.get("parameters", ABSENT).mapping("parameters")
    matrix = top.get("matrix", ABSENT).mapping("matrix")
    axes = _axes(fixed, matrix, notebooks)
    count = sum(_count_runs(notebook, axes) for notebook in notebooks)
    if count > MAX_RUNS:
        cause = f"the matrix makes {count:,} runs. The limit is {MAX_RUNS:,}"
        raise LineError(top["matrix"].line, cause)

    runs = [run for notebook in notebooks for run in _expand(notebook, axes, list(matrix))]
    try:
        return runs, check_runs(runs, check)
    except ValueError as error:
        raise _with_its_line(error, runs, fixed | matrix, check) from None


def _axes(fixed: dict[str, Entry], matrix: dict[str, Entry], notebooks: list[Notebook]) -> Axes:
    axes: Axes = {}
    for name, entry in fixed.items():
        with entry.blamed():
            axes[name] = [typed(name, entry.text(), notebooks)]
    for name, entry in matrix.items():
        with entry.blamed():
            if name in fixed:
                raise ValueError(f"{name} is in parameters too, on line {fixed[name].line}")
            axes[name] = _axis(name, entry, notebooks)
    return axes


def _axis(name: str, entry: Entry, notebooks: Sequence[Notebook]) -> list[Any]:
    values: dict[str, Any] = {}  # by their text, since a list cannot be a key
    for item in entry.items(f"{name} in the matrix"):
        with item.blamed():
            value = typed(name, item.text(), notebooks)
            if repr(value) in values:
                raise ValueError(f"{name} has the value {value!r} twice")
            values[repr(value)] = value
    if not values:
        raise ValueError(f"{name} in the matrix has no values")
    return list(values.values())


def _count_runs(notebook: Notebook, axes: Axes) -> int:
    return prod(len(values) for values in declared_by(notebook, axes).values())


def _expand(notebook: Notebook, axes: Axes, in_the_matrix: list[str]) -> Iterator[Run]:
    """Yield a run for each combination of the parameters that this notebook has."""
    own_axes = declared_by(notebook, axes)
    matrix = [name for name in own_axes if name in in_the_matrix]
    for values in product(*own_axes.values()):
        injected = dict(zip(own_axes, values, strict=True))
        yield Run(run_name(notebook, injected, matrix), notebook, injected, matrix)


def _with_its_line(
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
