"""Which rows a gate judges, and which it leaves out."""

from collections.abc import Sequence

from obbp_core.checks import unknown
from obbp_lab.runner.cells import cell_text
from obbp_lab.runner.gates.additions import generation
from obbp_lab.runner.gates.reading import Gate
from obbp_lab.runner.plan import Run
from obbp_lab.runner.results import Row, columns_of

VALUES_SHOWN = 12


class CannotJudgeError(Exception):
    """The gate has nothing to judge. That is a failure, or a mistyped gate would always pass."""


def selected_rows(gate: Gate, rows: Sequence[Row]) -> list[Row]:
    """Return the rows that the gate selects, and that have a column that it bounds."""
    if not rows:
        raise CannotJudgeError("no row was written, so there is nothing to judge.")
    if gate.version == 1:
        selected = _narrowed(gate, rows)
    else:
        selected = [row for table in gate.tables for row in _in_table(gate, table, rows)]
    columns = columns_of(selected)
    for column in gate.bounds:
        if column not in columns:
            raise CannotJudgeError(f"in the rows selected, {unknown('column', column, columns)}")
    return selected


def _in_table(gate: Gate, table: str, rows: Sequence[Row]) -> list[Row]:
    """Return the selected rows of one table. Each table that a gate names must have some."""
    own_rows = [row for row in rows if row.table.name == table]
    if not own_rows:
        written = dict.fromkeys(row.table.name for row in rows)
        raise CannotJudgeError(f"no run wrote a row of {table}: {unknown('table', table, written)}")
    try:
        return _narrowed(gate, own_rows)
    except CannotJudgeError as error:
        raise CannotJudgeError(f"in {table}, {error}") from None


def _narrowed(gate: Gate, rows: Sequence[Row]) -> list[Row]:
    """Apply one condition after another, so as to say which of them leaves no row."""
    kept = [row for row in rows if gate.bounds.keys() & row.cells.keys()]
    if not kept:
        raise CannotJudgeError(unknown("column", next(iter(gate.bounds)), columns_of(rows)))
    for column, wanted in gate.where.items():
        values = list(dict.fromkeys(row.cells[column] for row in kept if column in row.cells))
        if not values:
            raise CannotJudgeError(unknown("column", column, columns_of(kept)))
        kept = [row for row in kept if column in row.cells and wanted.matches(row.cells[column])]
        if not kept:
            found = "; ".join(values[:VALUES_SHOWN])
            raise CannotJudgeError(f"no row has {column} = {wanted.shown}. They have: {found}")
    return kept


def oldest_and_newer(gate: Gate, rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Return the rows that version 1 judges, and the newer ones that it does not.

    A row is judged if it is among the oldest that have one of the bounded columns. So a further
    bound can only add to the rows that are judged.
    """
    oldest = {
        column: min(generation(row.cells) for row in rows if column in row.cells)
        for column in gate.bounds
    }
    judged, passed_over = [], []
    for row in rows:
        own_columns = gate.bounds.keys() & row.cells.keys()
        if any(generation(row.cells) == oldest[column] for column in own_columns):
            judged.append(row)
        else:
            passed_over.append(row)
    return judged, passed_over


def runs_without_a_row(gate: Gate, runs: Sequence[Run], selected: Sequence[Row]) -> list[Run]:
    """Return the runs that the gate applies to, but that have no selected row.

    Only a notebook that has a selected row in some other run counts.
    """
    tables = {row.table.run.notebook.name: row.table for row in selected}
    with_a_row = {row.table.run.name for row in selected}
    absent = []
    for run in runs:
        table = tables.get(run.notebook.name)
        if table is None or run.name in with_a_row:
            continue
        cells = {name: cell_text(value) for name, value in run.parameters.items()}
        cells["run"] = run.name
        # A column hides a parameter of the same name, which then cannot rule the run out.
        deciding = (gate.where.keys() & cells.keys()).difference(table.columns)
        if all(gate.where[name].matches(cells[name]) for name in deciding):
            absent.append(run)
    return absent
