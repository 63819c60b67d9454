"""What a gain is taken over, and on which terms. A table declares both as it is saved."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from obbp_lab._support.table_notes import GainNote
from obbp_lab._support.words import listed
from obbp_lab.runner.results import Row

# A rival is given this to do what OBBP does by itself. So it makes the terms equal.
EQUALISER = "admit=True"


class Comparison(NamedTuple):
    """The gain in one column of one table, and the packers whose rows a gate judges there."""

    column: str
    gain: GainNote
    labels: list[str]

    @property
    def rivals(self) -> list[str]:
        return [label for label in self.labels if label != self.gain.baseline]

    @property
    def is_of_the_baseline_alone(self) -> bool:
        return bool(self.labels) and not self.rivals

    @property
    def terms(self) -> str:
        """The baseline and each side's options, in a sentence or two."""
        text = f"{self.column} is over the baseline {self._with_options(self.gain.baseline)}."
        if known := [label for label in self.rivals if label in self.gain.options]:
            text += f" Beside it: {'; '.join(self._with_options(label) for label in known)}."
        return text

    def _with_options(self, label: str) -> str:
        if label not in self.gain.options:
            return label
        return f"{label} (with {', '.join(self.gain.options[label]) or 'its default options'})"

    @property
    def warnings(self) -> list[str]:
        """A sentence for each packer whose options are not those of the baseline."""
        baseline, options = self.gain.baseline, self.gain.options
        found = []
        for label in self.rivals:
            if label in options and baseline in options:
                unequal = {*options[label]}.symmetric_difference(options[baseline]) - {EQUALISER}
                if unequal:
                    found.append(
                        f"the gain of {label} over {baseline} is on unequal terms, since only "
                        f"one side has {listed(sorted(unequal))}"
                    )
        return found


def comparisons(rows: Sequence[Row], columns: Iterable[str]) -> list[Comparison]:
    """Return one for each of these columns that is a gain, in each table of each run."""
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
