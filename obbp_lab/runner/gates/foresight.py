"""Refuse a gate on a table or a column that cannot be there, before anything runs.

We know what our own notebooks write. What a user's notebook writes is seen only once it has run.
"""

from collections.abc import Sequence

from obbp_core.checks import unknown
from obbp_lab._support.reading import LineError
from obbp_lab.runner.gates.gains import GAIN_OF_A_SUMMARY
from obbp_lab.runner.gates.reading import Gate
from obbp_lab.runner.plan import Run
from obbp_lab.runner.published import is_as_published, tables_of
from obbp_lab.runner.results import ORIGIN

# If the parameter `beside` names any packers, the tables below also have GAIN_OF_A_SUMMARY.
TABLES_WITH_BESIDE = (
    "fig07a_fewest_or_most",
    "fig07b_vertical_or_horizontal",
    "fig08_burst_size_ratio",
)


def check_names(gate: Gate, runs: Sequence[Run]) -> None:
    """Raise a LineError if the gate names something that none of these runs can write."""
    if "notebook" in gate.where:
        runs = [run for run in runs if gate.where["notebook"].matches(run.notebook.name)]
    possible = possible_columns(runs)
    if gate.version >= 2 and not gate.tables:
        known = f" Ours here: {', '.join(possible)}" if possible else ""
        raise LineError(gate.line, f"in version 2, each expectation must name its table.{known}")
    if not all(is_as_published(run.notebook) for run in runs):
        return
    if fault := _fault(gate, possible):
        raise LineError(gate.line, fault)


def possible_columns(runs: Sequence[Run]) -> dict[str, list[str]]:
    """Return, for each table of our notebooks among these runs, the columns of its rows."""
    columns: dict[str, dict[str, None]] = {}
    for run in runs:
        for table in tables_of(run.notebook):
            names = [*table.columns]
            if table.name in TABLES_WITH_BESIDE and run.parameters.get("beside"):
                names += GAIN_OF_A_SUMMARY
            names += [*ORIGIN, *run.parameters]
            columns.setdefault(table.name, {}).update(dict.fromkeys(names))
    return {table: list(names) for table, names in columns.items()}


def _fault(gate: Gate, possible: dict[str, list[str]]) -> str | None:
    for table in gate.tables:
        if table not in possible:
            return unknown("table", table, possible)
        # Each table must have every column that selects, and at least one that is bounded.
        missing = [column for column in gate.where if column not in possible[table]]
        if not gate.bounds.keys() & possible[table]:
            missing += list(gate.bounds)
        if missing:
            return f"in {table}, {_unknown_column(missing[0], possible[table])}"

    tables = gate.tables or list(possible)
    in_any_table = [column for table in tables for column in possible[table]]
    for column in [*gate.where, *gate.bounds]:
        if column not in in_any_table:
            return _unknown_column(column, list(dict.fromkeys(in_any_table)))
    return None


def _unknown_column(column: str, possible: list[str]) -> str:
    message = unknown("column", column, possible)
    if column in GAIN_OF_A_SUMMARY and "beside" in possible:
        message += ". A gain needs packers in `beside`"
    return message
