"""Did anything move? Match each row with that of an earlier batch, and see how far it has gone."""

import csv
import io
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from obbp_lab._support.reading import LineError, decode, naming, read_at_most
from obbp_lab._support.words import count, listed
from obbp_lab.runner.cells import Cells, distance, point_of, shown, value_of
from obbp_lab.runner.gates.reading import Gate
from obbp_lab.runner.plan import matrix_part_of
from obbp_lab.runner.results import ORIGIN, USUAL_KEYS, Row, Table

MAX_BYTES = 2_000_000_000
ROWS_SHOWN = 3

Identity = tuple[object, ...]


class Baseline(NamedTuple):
    """The results.csv of an earlier batch."""

    path: Path
    columns: list[str]
    rows: list[Cells]


def read_baseline(name: str, beside: Path) -> Baseline:
    """Return the file of this name in the folder `beside`, or else in the working folder."""
    path = beside / name if (beside / name).exists() else Path(name)
    with naming(f"the baseline {path}"):
        lines = csv.reader(io.StringIO(decode(read_at_most(path, MAX_BYTES))))
        try:
            header = next(lines, [])
            if not set(ORIGIN) <= set(header) or len(set(header)) < len(header):
                raise ValueError(
                    "it is not the results.csv of a batch, whose first line names each column "
                    f"once, and begins with {','.join(ORIGIN)}"
                )
            rows = [_cells(line, header, lines.line_num) for line in lines if any(line)]
        except csv.Error as error:
            raise LineError(lines.line_num, str(error)) from None
    return Baseline(path, header, rows)


def _cells(line: list[str], header: list[str], number: int) -> Cells:
    if len(line) != len(header):
        raise LineError(number, f"it has {len(line)} cells for {len(header)} columns")
    return dict(zip(header, line, strict=True))


class Move(NamedTuple):
    size: Decimal
    text: str


class Moves(NamedTuple):
    """How one column differs from the baseline's."""

    moved: list[Move]
    """The rows that differ at all, with the largest move first."""
    faults: list[str]
    """Why some rows could not be compared."""
    warnings: Sequence[str] = ()


def moves_in(column: str, gate: Gate, rows: Sequence[Row], baseline: Baseline) -> Moves:
    """Compare a column of the `rows` that a gate selects with the same rows of the baseline."""
    if column not in baseline.columns:
        return Moves([], [f"The baseline {baseline.path} has no column {column}."])
    tables = {_origin(row.cells): row.table for row in rows if column in row.cells}
    for table in tables.values():
        if table.note.keys is None:
            advice = "Name the columns that tell them apart where it is saved: save(…, keys=[…])."
            return Moves([], [f"The rows of {table.name} cannot be matched. {advice}"])

    new: dict[Identity, list[Row]] = defaultdict(list)
    for row in rows:
        if column in row.cells:
            new[_identity(row.cells, row.table)].append(row)
    old: dict[Identity, list[Cells]] = defaultdict(list)
    gone = []
    for cells in filter(gate.selects, baseline.rows):
        table_now = tables.get(_origin(cells))
        if table_now is None:
            if cells[column]:  # the baseline has a value here, and this batch has no such table
                gone.append(_old_row(cells, USUAL_KEYS))
        elif _identity(cells, table_now) in new:
            old[_identity(cells, table_now)].append(cells)
        else:
            gone.append(_old_row(cells, table_now.note.keys or ()))

    added, ambiguous, pairs = [], [], []
    for identity, (row, *twins) in new.items():
        if not old[identity]:
            added.append(_new_row(row))
        elif twins or len(old[identity]) > 1:
            ambiguous.append(_new_row(row))
        else:
            pairs.append((row, old[identity][0]))
    moved = [move for row, cells in pairs if (move := _move(column, row, cells))]
    faults = [
        *_lines_on(added, "only in this batch"),
        *_lines_on(gone, "only in the baseline"),
        *_lines_on(ambiguous, "not told from others by the matrix values and the table's keys"),
    ]
    return Moves(sorted(moved, reverse=True), faults, _doubts(column, pairs))


def _doubts(column: str, pairs: list[tuple[Row, Cells]]) -> list[str]:
    """Return what may make the comparison of these rows mean less than it seems to."""
    doubts = []
    if pairs and not any(row.cells[column] or cells[column] for row, cells in pairs):
        doubts.append(f"{column} is empty in every row, here and in the baseline")
    others = {}
    for row, cells in pairs:
        for name in row.table.run.parameters.keys() - row.table.columns:
            if name in cells and distance(cells[name], row.cells[name]):
                others[name] = f"{name}={shown(cells[name])}"
    if others:
        doubts.append(f"the baseline had other parameters: {listed(sorted(others.values()))}")
    return doubts


def _origin(cells: Cells) -> tuple[str, str]:
    return cells["notebook"], cells["table"]


def _identity(cells: Cells, table: Table) -> Identity:
    """Return what matches a row: its notebook, table and matrix values, and the table's keys."""
    names = [*table.run.matrix, *(table.note.keys or ())]
    values = [value_of(cells.get(name, "")) for name in names]
    if set(table.run.matrix) & set(table.columns):
        # The table's own column hides a matrix value, which now shows only in the run's name.
        values.append(matrix_part_of(cells["run"]))
    return *_origin(cells), *values


def _move(column: str, row: Row, old: Cells) -> Move | None:
    before, now = old[column], row.cells[column]
    size = distance(before, now)
    if not size:
        return None
    return Move(size, row.saying(f"{column} was {shown(before)} and is {shown(now)}"))


def _new_row(row: Row) -> str:
    return f"{row.point or 'a row'} in {row.place}"


def _old_row(cells: Cells, keys: Sequence[str]) -> str:
    return f"{point_of(cells, keys) or 'a row'} in {cells['table']} of {cells['run']}"


def _lines_on(rows: list[str], fault: str) -> list[str]:
    """Return a line that counts these rows, and a line for each of the first few."""
    if not rows:
        return []
    heading = f"{count(len(rows), 'row is', 'rows are')} {fault}:"
    return [heading, *(f"  {row}." for row in rows[:ROWS_SHOWN])]
