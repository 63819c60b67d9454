"""The `expect` list of a batch file: bounds that rows of results.csv must keep."""

import json
from collections.abc import Iterable, Mapping, Sequence
from math import inf, isnan
from typing import Any, NamedTuple

from obbp_core.checks import choose, unknown
from obbp_lab.runner.additions import generation
from obbp_lab.runner.catalog import Notebook, select
from obbp_lab.runner.plan import typed
from obbp_lab.runner.values import convert
from obbp_lab.runner.yaml_text import Entry

Row = Mapping[str, str]
ROWS_SHOWN, VALUES_SHOWN = 3, 12


class Gate(NamedTuple):
    where: dict[str, str]
    """The rows that it covers have these values."""
    bounds: dict[str, dict[str, Any]]
    """For each column, its `min`, `max` or `equals`."""

    def __str__(self) -> str:
        signs = {"min": "at least", "max": "at most", "equals": "is"}
        rules = [f"{c} {signs[k]} {v}" for c, rule in self.bounds.items() for k, v in rule.items()]
        where = ", ".join(f"{column} = {value}" for column, value in self.where.items())
        return " and ".join(rules) + (f" where {where}" if where else "")


class Verdict(NamedTuple):
    gate: Gate
    passed: bool
    detail: str


def cell_text(value: Any) -> str:
    """Return a parameter's value as results.csv holds it."""
    return value if isinstance(value, str) else json.dumps(value)


def read_gate(entry: Entry, notebooks: list[Notebook]) -> Gate:
    """Return the gate in one item of `expect`. A value selects rows; a mapping bounds them."""
    gate = Gate({}, {})
    for column, item in entry.mapping("an item of expect").items():
        with item.blamed():
            if isinstance(item.value, dict):
                gate.bounds[column] = _bounds(item.value)
            elif column == "notebook":
                gate.where[column] = select(notebooks, [str(item.text())])[0].name
            elif any(column in notebook.parameters for notebook in notebooks):
                gate.where[column] = cell_text(typed(column, item.text(), notebooks))
            else:
                gate.where[column] = convert(item.text(), "str")
    with entry.blamed():
        if not gate.bounds:
            raise ValueError("this expects nothing. Add a bound, such as efficiency: {min: 0.95}")
    return gate


def _bounds(entries: dict[str, Entry]) -> dict[str, Any]:
    bounds = {}
    for kind, entry in entries.items():
        choose(kind, "bound", ("min", "max", "equals"))
        bounds[kind] = convert(entry.text(), "str" if kind == "equals" else "float")
    if not bounds or bounds.get("min", float("-inf")) > bounds.get("max", float("inf")):
        raise ValueError("give min, max or equals, with min no greater than max")
    return bounds


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float("nan")  # which keeps no bound


def _same(text: str, wanted: str) -> bool:
    return text == wanted or _number(text) == _number(wanted)


def _miss(text: str, kind: str, bound: Any) -> float:
    """Return by how much a value breaks a bound, which is 0 if it keeps it."""
    if kind == "equals":
        return 0 if _same(text, bound) else inf
    beyond = bound - _number(text) if kind == "min" else _number(text) - bound
    return inf if isnan(beyond) else max(beyond, 0)


def judge(gate: Gate, rows: Iterable[Row], columns: Sequence[str]) -> Verdict:
    """Return whether every row that the gate covers keeps its bounds. It must cover one."""
    if not (rows := list(rows)):
        return Verdict(gate, False, "no row was written, so there is nothing to judge")
    for column in [*gate.where, *gate.bounds]:
        if column not in columns:
            return Verdict(gate, False, unknown("column", column, columns))
    covered = [row for row in rows if all(column in row for column in [*gate.where, *gate.bounds])]
    for column, wanted in gate.where.items():
        found = dict.fromkeys(row[column] for row in covered)
        if found and not (covered := [row for row in covered if _same(row[column], wanted)]):
            values = "; ".join(list(found)[:VALUES_SHOWN])
            return Verdict(gate, False, f"no row has {column} = {wanted}. They have: {values}")
    oldest = min(map(generation, covered), default=0)
    covered = [row for row in covered if generation(row) == oldest]
    if not covered:
        return Verdict(gate, False, "no row of results.csv matches")
    misses = [
        (miss, row, column)
        for row in covered
        for column, rule in gate.bounds.items()
        if (miss := max(_miss(row[column], kind, bound) for kind, bound in rule.items()))
    ]
    if not misses:
        return Verdict(gate, True, f"holds in all {len(covered)} rows")
    worst: dict[str, str] = {}  # two figures may hold the same point
    for _, row, column in sorted(misses, key=lambda each: -each[0]):
        worst.setdefault(_described(row, column), f" in {row['table']} of {row['run']}")
    lines = "".join(f"\n  {fault}{where}." for fault, where in list(worst.items())[:ROWS_SHOWN])
    count = f"broken {len(misses)} times in {len(covered)} rows."
    return Verdict(gate, False, f"{count} The worst:{lines}")


def _described(row: Row, column: str) -> str:
    names = {"packer": "", "policy": "", "load": "load ", "bsr": "BSR "}
    point = ", ".join(words + row[key] for key, words in names.items() if row.get(key))
    fault = f"{column} is {row[column] or 'empty'}"
    return f"{point}: {fault}" if point else fault
