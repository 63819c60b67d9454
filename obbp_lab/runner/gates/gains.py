"""What a gain is taken over, and on which terms. A table declares both as it is saved."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from obbp_lab._support.table_notes import GainNote
from obbp_lab._support.words import listed
from obbp_lab.runner.results import Row

GAIN_OF_A_SUMMARY = ("gain", "gain_low", "gain_high")
HOW_TO_STATE = "save(…, gains=Gain(…))"


class Comparison(NamedTuple):
    """The gain in one column of one table, and the packers whose rows a gate judges there."""

    column: str
    note: GainNote
    labels: list[str]

    @property
    def rivals(self) -> list[str]:
        return [label for label in self.labels if label != self.note.baseline]

    @property
    def is_of_the_baseline_alone(self) -> bool:
        return bool(self.labels) and not self.rivals

    @property
    def terms(self) -> str:
        """The baseline and each side's options, in a sentence or two."""
        options = self.note.options or {}
        known = [label for label in self.rivals if label in options]
        in_dispute = {name for label in known for name in self._unequal(label)}
        baseline = self._with_options(self.note.baseline, in_dispute)
        text = f"{self.column} is over the baseline {baseline}."
        if known:
            sides = [self._with_options(label, self._unequal(label)) for label in known]
            text += f" Beside it: {'; '.join(sides)}."
        if self.note.options is None and self.note.named_in == "packer":
            text += f" The table does not state each side's options, as {HOW_TO_STATE} would."
        return text

    def _with_options(self, label: str, also: Collection[str]) -> str:
        """Return a label with its options: those that are not its defaults, and those in `also`."""
        if not self.note.options or label not in self.note.options:
            return label
        values = self.note.options[label]
        names = [name for name in values if name in self.note.changed[label] or name in also]
        settings = ", ".join(f"{name}={values[name]}" for name in names)
        return f"{label} (with {settings or 'its default options'})"

    def _unequal(self, label: str) -> list[str]:
        """Return the options in which a packer differs from the baseline.

        An option that only one of the two has counts if it is not at its default there.
        """
        options = self.note.options or {}
        if label not in options:
            return []
        baseline = self.note.baseline
        own, theirs = options[label], options[baseline]
        changed = {*self.note.changed[label], *self.note.changed[baseline]}
        unequal = []
        for name in sorted(own.keys() | theirs.keys()):
            both_have_it = name in own and name in theirs
            if own.get(name) != theirs.get(name) and (both_have_it or name in changed):
                unequal.append(name)
        return unequal

    @property
    def warnings(self) -> list[str]:
        """A sentence for each packer whose options are not those of the baseline."""
        return [
            f"the gain of {label} over {self.note.baseline} is on unequal terms, since they differ "
            f"in {listed(self._unequal(label))}"
            for label in self.rivals
            if self._unequal(label)
        ]


def undeclared_gains(rows: Sequence[Row], columns: Iterable[str]) -> list[str]:
    """Return a warning for each table that has a summary's `gain`, but does not say over what."""
    bounded = [column for column in columns if column in GAIN_OF_A_SUMMARY]
    tables = {row.table.name: row.table for row in rows}
    return [
        f"{name} does not say what its gain is over, so these rows may be the baseline's own. "
        f"State it with {HOW_TO_STATE}"
        for name, table in tables.items()
        if not table.note.gains and any(column in table.columns for column in bounded)
    ]


def comparisons(rows: Sequence[Row], columns: Iterable[str]) -> list[Comparison]:
    """Return a `Comparison` for each of these columns that is a gain, by table and run."""
    by_table: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in rows:
        by_table[row.table.run.name, row.table.name].append(row)
    found = []
    for column in columns:
        for own_rows in by_table.values():
            for gain in own_rows[0].table.note.gains:
                if column in gain.columns:
                    found.append(Comparison(column, gain, _labels(own_rows, gain.named_in)))
    return found


def _labels(rows: Sequence[Row], column: str) -> list[str]:
    return list(dict.fromkeys(row.cells[column] for row in rows if column in row.cells))
