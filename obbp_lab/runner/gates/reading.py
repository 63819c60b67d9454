"""What a gate is, and how an item of `expect` states one."""

from collections.abc import Mapping, Sequence
from math import inf
from typing import Any, NamedTuple

from obbp_core.checks import choose
from obbp_lab.runner.catalog import Notebook, select
from obbp_lab.runner.cells import Cells, cell_text, value_of
from obbp_lab.runner.inputs import one_or_more
from obbp_lab.runner.plan import typed
from obbp_lab.runner.values import convert
from obbp_lab.runner.yaml_text import Entry

WORDS = {"min": "at least", "max": "at most", "equals": "is", "within": "within"}

Bounds = Mapping[str, Any]
"""A value for some of `min`, `max`, `equals` and `within`."""


class Wanted(NamedTuple):
    """What a gate asks of a column, to select a row."""

    shown: str
    cells: Sequence[str]
    """A row is selected if it has any of these."""

    def matches(self, cell: str) -> bool:
        return any(value_of(cell) == value_of(wanted) for wanted in self.cells)


class Gate(NamedTuple):
    where: dict[str, Wanted]
    bounds: dict[str, Bounds]
    """By column."""
    version: int
    """Of the batch file."""
    line: int

    @property
    def tables(self) -> Sequence[str]:
        """The tables that it names. In version 1 that may be none."""
        return self.where["table"].cells if "table" in self.where else ()

    @property
    def needs_a_baseline(self) -> bool:
        return any("within" in bounds for bounds in self.bounds.values())

    def selects(self, cells: Cells) -> bool:
        return all(
            column in cells and wanted.matches(cells[column])
            for column, wanted in self.where.items()
        )

    def __str__(self) -> str:
        rules = [
            f"{column} {WORDS[kind]} {value}"
            for column, bounds in self.bounds.items()
            for kind, value in bounds.items()
        ]
        text = " and ".join(rules)
        if self.where:
            conditions = [f"{column} = {wanted.shown}" for column, wanted in self.where.items()]
            text += f" where {', '.join(conditions)}"
        return text


def read_gate(entry: Entry, notebooks: list[Notebook], version: int) -> Gate:
    """Return the gate in one item of `expect`. A value selects rows, and a mapping bounds them."""
    gate = Gate(where={}, bounds={}, version=version, line=entry.line)
    for column, item in entry.mapping("an item of expect").items():
        with item.blamed():
            if isinstance(item.value, dict):
                gate.bounds[column] = _bounds(item.value, version)
            elif column == "table" and version >= 2:
                gate.where[column] = _tables(item)
            else:
                gate.where[column] = _wanted(column, item, notebooks)
    with entry.blamed():
        if not gate.bounds:
            raise ValueError("this expects nothing. Add a bound, such as efficiency: {min: 0.95}")
    return gate


def _tables(item: Entry) -> Wanted:
    names = [convert(each.text(), "str") for each in one_or_more(item, "table")]
    names = list(dict.fromkeys(names))
    return Wanted(" or ".join(names), names)


def _wanted(column: str, item: Entry, notebooks: list[Notebook]) -> Wanted:
    text = item.text()
    if column == "notebook":
        name = select(notebooks, [str(text)])[0].name
        return Wanted(name, [name])
    if not any(column in notebook.parameters for notebook in notebooks):
        if not isinstance(text, str):
            raise ValueError(f"{column} selects by one value. Write an expectation for each")
        return Wanted(text, [text])

    parameter = typed(column, text, notebooks)
    if isinstance(parameter, list) and isinstance(text, str):
        # A table may have a column that is named like this list parameter, with one item in each
        # row. So match either one item or the whole list.
        return Wanted(text, [text, cell_text(parameter)])
    return Wanted(cell_text(parameter), [cell_text(parameter)])


def _bounds(entries: dict[str, Entry], version: int) -> Bounds:
    bounds = {}
    for kind, entry in entries.items():
        choose(kind, "bound", WORDS)
        bounds[kind] = convert(entry.text(), "str" if kind == "equals" else "float")
    if not bounds or bounds.get("min", -inf) > bounds.get("max", inf):
        raise ValueError("give min, max, equals or within, with min no greater than max")
    if "within" in bounds and version < 2:
        raise ValueError("within needs a batch file of version: 2")
    if bounds.get("within", 0) < 0:
        raise ValueError("within is a distance, so it cannot be below 0")
    return bounds
