"""The verdict on one gate. Each bound is judged on every selected row that has its column."""

from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import NamedTuple

from obbp_lab._support.words import count, listed
from obbp_lab.runner.cells import INFINITE, distance, shown, value_of
from obbp_lab.runner.gates.gains import Comparison, comparisons, undeclared_gains
from obbp_lab.runner.gates.moves import ROWS_SHOWN, Baseline, moves_in
from obbp_lab.runner.gates.reading import Bounds, Gate
from obbp_lab.runner.gates.selecting import (
    CannotJudgeError,
    oldest_and_newer,
    runs_without_a_row,
    selected_rows,
)
from obbp_lab.runner.plan import Run
from obbp_lab.runner.results import Row

TERMS_SHOWN = 12


class Verdict(NamedTuple):
    gate: Gate
    passed: bool
    detail: str
    warnings: Sequence[str] = ()

    @property
    def text(self) -> str:
        """The detail, and then the warnings."""
        return "\n".join([self.detail, *(f"Warning: {warning}." for warning in self.warnings)])


class _Miss(NamedTuple):
    """A cell that breaks a bound."""

    by: Decimal
    row: Row
    column: str

    @property
    def fault(self) -> str:
        return f"{self.column} is {shown(self.row.cells[self.column])}"


def judge(
    gate: Gate,
    rows: Sequence[Row],
    baseline: Baseline | None = None,
    *,
    runs: Sequence[Run] = (),
    failed: Collection[str] = (),
) -> Verdict:
    """Return whether the rows that the gate selects keep its bounds.

    `runs` are all those of the batch, and `failed` has the names of those that wrote nothing.
    """
    try:
        selected = selected_rows(gate, rows)
        judged = selected
        passed_over: list[Row] = []
        if gate.version == 1:
            judged, passed_over = oldest_and_newer(gate, selected)
        gains = comparisons(judged, gate.bounds)
        _refuse_the_baselines_own_gain(gate, gains)
        _refuse_a_repeated_column(gate, judged)
    except CannotJudgeError as error:
        return Verdict(gate, False, str(error))

    misses = _misses(gate, judged)
    against = _against_the_baseline(gate, judged, baseline)
    absent = runs_without_a_row(gate, runs, selected)
    lost = [run.title for run in absent if run.name in failed]
    if misses:
        lines = _on_misses(misses, len(judged))
    elif not against.holds:
        lines = ["differs from the baseline."]
    elif lost:
        lines = [f"holds in {count(len(judged), 'row')}, but {listed(lost)} failed."]
    else:
        lines = [f"holds in all {len(judged)} rows." if len(judged) > 1 else "holds in its 1 row."]
    lines += against.lines
    lines += _on_missing_columns(gate, judged)
    lines += _on_terms(gains)
    lines += _on_newer_rows(gate, passed_over)

    warnings = [warning for gain in gains for warning in gain.warnings]
    warnings += undeclared_gains(judged, gate.bounds)
    warnings += against.warnings
    if silent := [run.title for run in absent if run.name not in failed]:
        warnings.append(f"no row was judged of {listed(silent)}")
    passed = against.holds and not misses and not lost
    return Verdict(gate, passed, "\n".join(lines), list(dict.fromkeys(warnings)))


def _refuse_a_repeated_column(gate: Gate, rows: Sequence[Row]) -> None:
    for row in rows:
        for column in gate.bounds:
            if row.table.columns.count(column) > 1:
                raise CannotJudgeError(f"{row.place} has several columns named {column}.")


def _refuse_the_baselines_own_gain(gate: Gate, gains: list[Comparison]) -> None:
    """Refuse a gain whose selected rows are all of the packer that it is taken over.

    Version 2 refuses if any table of any run is like that, and version 1 only if all are.
    """
    for gain in gains:
        if not gain.is_of_the_baseline_alone:
            continue
        has_a_rival = any(other.rivals for other in gains if other.column == gain.column)
        if gate.version >= 2 or not has_a_rival:
            raise CannotJudgeError(
                f"{gain.note.baseline} is the baseline, so its {gain.column} is taken over itself, "
                f"and cannot be judged. Select another {gain.note.named_in}.\n{gain.terms}"
            )


# Whether they keep the bounds


def _misses(gate: Gate, rows: Sequence[Row]) -> list[_Miss]:
    """Return the cells that break a `min`, a `max` or an `equals`, with the worst first."""
    misses = []
    for row in rows:
        for column, bounds in gate.bounds.items():
            if column in row.cells and (by := _beyond(row.cells[column], bounds)):
                misses.append(_Miss(by, row, column))
    return sorted(misses, key=lambda miss: miss.by, reverse=True)


def _beyond(cell: str, bounds: Bounds) -> Decimal:
    """Return by how much a cell breaks these bounds, which is 0 if it keeps them."""
    if "equals" in bounds and distance(cell, bounds["equals"]):
        return INFINITE
    if "min" not in bounds and "max" not in bounds:
        return Decimal(0)
    value = value_of(cell)
    if isinstance(value, str):  # a cell that is not a number breaks any min or max
        return INFINITE
    least = Decimal(str(bounds.get("min", "-inf")))
    most = Decimal(str(bounds.get("max", "inf")))
    if value < least:
        return least - value
    if value > most:
        return value - most
    return Decimal(0)


class _Against(NamedTuple):
    """How the rows stand against those of the baseline."""

    holds: bool
    lines: list[str]
    warnings: list[str]


def _against_the_baseline(gate: Gate, rows: Sequence[Row], baseline: Baseline | None) -> _Against:
    """Return whether every `within` holds, and what has moved."""
    holds = True
    lines = []
    warnings: list[str] = []
    for column, bounds in gate.bounds.items():
        if "within" not in bounds:
            continue
        if baseline is None:
            return _Against(False, ["There is no baseline."], [])
        moved, faults, doubts = moves_in(column, gate, rows, baseline)
        warnings += doubts
        too_far = [move for move in moved if move.size > Decimal(str(bounds["within"]))]
        if too_far or faults:
            holds = False
        lines += faults
        if moved:
            lines.append(
                f"{column} moved in {count(len(moved), 'row')}, and too far in {len(too_far)}. "
                "The largest moves:"
            )
            lines += [f"  {move.text}" for move in moved[:ROWS_SHOWN]]
    return _Against(holds, lines, warnings)


# What the verdict says


def _on_misses(misses: list[_Miss], rows: int) -> list[str]:
    worst: dict[tuple[str, ...], str] = {}
    for miss in misses:
        row, fault = miss.row, miss.fault
        # Two tables of one run may hold the same point, which is then shown once.
        worst.setdefault((row.table.run.name, row.point, fault), f"  {row.saying(fault)}")
    heading = f"broken {count(len(misses), 'time')} in {count(rows, 'row')}. The worst:"
    return [heading, *list(worst.values())[:ROWS_SHOWN]]


def _on_missing_columns(gate: Gate, rows: Sequence[Row]) -> list[str]:
    lines = []
    for column in gate.bounds:
        lacking = [row for row in rows if column not in row.cells]
        if lacking:
            tables = listed(dict.fromkeys(row.table.name for row in lacking))
            lines.append(f"{column} is no column of {count(len(lacking), 'row')}, in {tables}.")
    return lines


def _on_terms(gains: list[Comparison]) -> list[str]:
    lines = list(dict.fromkeys(gain.terms for gain in gains))
    if len(lines) > TERMS_SHOWN:
        lines[TERMS_SHOWN:] = [f"There are {len(lines) - TERMS_SHOWN} more sets of terms."]
    return lines


def _on_newer_rows(gate: Gate, rows: list[Row]) -> list[str]:
    if not rows:
        return []
    misses = _misses(gate, rows)
    if misses:
        worst = misses[0]
        outcome = f"The bound is broken there. {worst.row.saying(worst.fault)}"
    else:
        outcome = "None of them breaks the bound."
    newer = count(len(rows), "newer row was", "newer rows were")
    return [f"{newer} not judged. {outcome} With version: 2, every selected row is judged."]
