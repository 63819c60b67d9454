"""The rows of a batch: every table of every run, joined into results.csv."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from obbp_lab._support.table_notes import TableNote
from obbp_lab._support.writing import write_whole
from obbp_lab.runner.cells import Cells, cell_text, point_of, read_csv
from obbp_lab.runner.plan import Run

ORIGIN = ("run", "notebook", "table")  # the columns that say where a row is from
USUAL_KEYS = ("packer", "policy", "load", "bsr")  # only to describe a row, if no keys are declared


class Table(NamedTuple):
    """One table of one run."""

    name: str
    run: Run
    columns: Sequence[str]
    """Its own, without those that results.csv adds."""
    note: TableNote


class Row(NamedTuple):
    cells: Cells
    """As in results.csv: its origin, the run's parameters, and the table's own columns."""
    table: Table

    @property
    def point(self) -> str:
        """What tells it from the other rows of its table, for a reader."""
        return point_of(self.cells, self.table.note.keys or USUAL_KEYS)

    @property
    def place(self) -> str:
        return f"{self.table.name} of {self.table.run.title}"

    def saying(self, fact: str) -> str:
        """Return a sentence that states a fact of this row, and says which row it is."""
        sentence = f"{fact} in {self.place}."
        return f"{self.point}: {sentence}" if self.point else sentence


def rows_in(text: str, name: str, run: Run, note: TableNote) -> list[Row]:
    """Return the rows of a run's CSV file. A column hides a parameter of the same name."""
    content = read_csv(text)
    table = Table(name, run, content.columns, note)
    parameters = {key: cell_text(value) for key, value in run.parameters.items()}
    origin = {"run": run.name, "notebook": run.notebook.name, "table": name}
    return [Row(parameters | cells | origin, table) for cells in content.rows]


def columns_of(rows: Iterable[Row]) -> list[str]:
    """Return every column that one of the rows has, in the order of their first use."""
    return list(dict.fromkeys(column for row in rows for column in row.cells))


def write_results(path: Path, runs: Sequence[Run], rows: Sequence[Row]) -> None:
    parameters = [name for run in runs for name in run.parameters]
    columns = dict.fromkeys([*ORIGIN, *parameters, *columns_of(rows)])
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(row.cells for row in rows)
    write_whole(path, text.getvalue())
