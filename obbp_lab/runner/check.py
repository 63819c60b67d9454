"""`obbp reproduce --check`: are the tables that a run wrote those that we published?"""

from collections.abc import Collection, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from obbp_lab._support.table_notes import TableNote
from obbp_lab._support.words import count, listed
from obbp_lab.runner.cells import Cells, distance, point_of, read_csv, shown
from obbp_lab.runner.pool import Outcome
from obbp_lab.runner.published import (
    PublishedTable,
    published,
    published_folder,
    table_digest,
)


class Findings:
    """A line for each table, by what became of it."""

    def __init__(self, failed: list[str]) -> None:
        self.failed = failed
        """The notebooks that failed."""
        self.same: list[str] = []
        self.different: list[str] = []
        self.not_compared: list[str] = []
        """The tables that should have been compared, but were not."""
        self.excused: list[str] = []
        """The tables that cannot be compared: a library is lacking, or they are the user's."""

    @property
    def passed(self) -> bool:
        has_a_fault = self.different or self.not_compared or self.failed
        return bool(self.same) and not has_a_fault

    def __str__(self) -> str:
        lines = [f"Not compared: {line}" for line in self.excused + self.not_compared]
        lines += [f"Differs: {line}" for line in self.different]
        return "\n".join([*lines, self._last_sentence()])

    def _last_sentence(self) -> str:
        compared = len(self.same) + len(self.different)
        if not compared:
            sentence = "No table was compared with the published numbers"
        elif self.different:
            verb = "differs" if len(self.different) == 1 else "differ"
            tables = count(compared, "table")
            sentence = f"{len(self.different)} of {tables} {verb} from the published numbers"
        elif compared == 1:
            sentence = "The 1 table matches the published numbers"
        else:
            sentence = f"All {compared} tables match the published numbers"
        if others := len(self.excused) + len(self.not_compared):
            sentence += f", and {count(others, 'other')} could not be compared"
        if self.failed:
            sentence += f", but {listed(self.failed)} failed"
        return f"{sentence}."


class Check:
    """Holds the published tables, which it reads before the run can write over any of them."""

    def __init__(self, out: Path) -> None:
        if (out / "figures").resolve() == published_folder().resolve():
            raise ValueError(
                f"--check would write over the published tables in {published_folder()}, and then "
                "compare them with themselves. Choose another folder with --out"
            )
        self._contents = {
            table.name: table.path.read_bytes()
            for table in published().tables.values()
            if table.path.is_file()
        }

    def compare(
        self,
        outcomes: Sequence[Outcome],
        due: Collection[str],
        left_out: Collection[str] = (),
        prefix: str = "",
    ) -> Findings:
        """Account for each table that was written, or that should have been.

        A table should have been written if its notebook is `due` and its own name begins with
        `prefix`. The notebooks that are `left_out` need numba, which this machine lacks.
        """
        findings = Findings(failed=[outcome.run.name for outcome in outcomes if outcome.error])
        for outcome in outcomes:
            for name, content in outcome.tables.items():
                self._compare(name, content, outcome.notes.get(name, TableNote()), findings)
        by_notebook = {outcome.run.notebook.name: outcome for outcome in outcomes}
        for table in published().tables.values():
            if table.notebook not in due or not table.name.startswith(prefix):
                continue
            if table.notebook in left_out:
                findings.excused.append(f"{table.name}, since {table.notebook} needs numba.")
            elif table.notebook not in by_notebook:
                findings.not_compared.append(f"{table.name}, since {table.notebook} is missing.")
            elif table.name not in by_notebook[table.notebook].tables:
                _explain_absence(table.name, by_notebook[table.notebook], findings)
        return findings

    def _compare(self, name: str, content: bytes, note: TableNote, findings: Findings) -> None:
        table = published().tables.get(name)
        if table is None:
            findings.excused.append(f"{name}, since no table of that name is published.")
        elif name not in self._contents:
            findings.not_compared.append(f"{name}, since {table.path} is missing.")
        elif table_digest(self._contents[name]) != table.digest:
            findings.not_compared.append(self._on_replaced_file(table, content, note))
        elif difference := _difference(self._contents[name], content, note):
            findings.different.append(f"{name}. {difference}")
        else:
            findings.same.append(name)

    def _on_replaced_file(self, table: PublishedTable, content: bytes, note: TableNote) -> str:
        line = (
            f"{table.name}, since {table.path} is no longer the file that was published. "
            "In a clone, `git restore figures` brings it back."
        )
        if difference := _difference(self._contents[table.name], content, note):
            line += f" This run differs from that file too. {difference}"
        return line


def _explain_absence(name: str, outcome: Outcome, findings: Findings) -> None:
    notebook = outcome.run.notebook.name
    if outcome.error:
        findings.not_compared.append(f"{name}, since {notebook} failed.")
    elif outcome.omissions:
        findings.excused.append(f"{name}, since {notebook} says: {' '.join(outcome.omissions)}")
    else:
        findings.not_compared.append(f"{name}, since {notebook} did not write it.")


class _Cell(NamedTuple):
    """A cell that differs."""

    distance: Decimal
    line: int
    column: str
    before: Cells
    now: Cells


def _difference(published_file: bytes, written_file: bytes, note: TableNote) -> str | None:
    """Return how two tables differ, or None if every cell is the same."""
    before = read_csv(published_file.decode(errors="replace"))
    now = read_csv(written_file.decode(errors="replace"))
    if now.columns != before.columns:
        return f"Its columns are {', '.join(now.columns)}, and not {', '.join(before.columns)}."
    if len(now.rows) != len(before.rows):
        return f"It has {count(len(now.rows), 'row')}, and not {len(before.rows):,}."

    cells = []
    pairs = zip(before.rows, now.rows, strict=True)
    for line, (old_row, new_row) in enumerate(pairs, start=2):  # the header is line 1
        for column in now.columns:
            if apart := distance(old_row[column], new_row[column]):
                cells.append(_Cell(apart, line, column, old_row, new_row))
    if not cells:
        return None
    worst = max(cells, key=lambda cell: cell.distance)
    where = f"line {worst.line}"
    if point := point_of(worst.now, note.keys or ()):
        where += f" ({point})"
    return (
        f"Of {count(len(cells), 'cell')} that changed, the worst is {worst.column} on {where}: "
        f"{shown(worst.now[worst.column])}, and not {shown(worst.before[worst.column])}."
    )
