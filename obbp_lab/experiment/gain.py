"""Record the baseline of a table's gains, and the options that each packer had.

A gate, which is a user's check on a number in a saved table, reports them with its result.
"""

import inspect
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass

from obbp_core.checks import choose
from obbp_core.packer import PAPERS_PACKERS, Packer
from obbp_lab._support.arguments import names
from obbp_lab._support.table_notes import GainNote
from obbp_lab.experiment.intervals import interval_columns
from obbp_lab.experiment.sweeps import Packers, variants
from obbp_lab.packers import find_packer


@dataclass(frozen=True)
class Gain:
    """Tells `save` that some columns of a table are gains, and over what.

    A gate on one of those columns then names the baseline and each packer's options. The gate also
    fails if it selects only the baseline's own rows.
    """

    columns: str | Iterable[str]
    """The columns that hold the mean gains. Their `_low` and `_high` columns are included."""
    _: KW_ONLY
    over: str
    """The baseline's label."""
    packers: Packers | None = None
    """The packers with their options, as they were given to the sweep. `{}` says that the two
    sides differ in no option."""
    named_in: str = "packer"
    """The column that has each row's label."""


def note_on(gain: Gain, table_columns: list[str]) -> GainNote:
    """Return the note that is stored about a gain. Refuse a column that the table lacks."""
    columns = []
    for mean in names(gain.columns):
        choose(mean, "column of a gain", table_columns)
        columns += [name for name in interval_columns(mean) if name in table_columns]
    baseline = str(gain.over)
    if gain.packers is None:
        return GainNote(columns, baseline, gain.named_in, options=None, changed={})

    packers = variants(gain.packers) if gain.packers else {}
    options, changed = {}, {}
    for label, (packer, given) in packers.items():
        defaults = _defaults_of(packer)
        values = defaults | {name: repr(value) for name, value in given.items()}
        options[str(label)] = values
        changed[str(label)] = [name for name in values if values[name] != defaults.get(name)]
    if packers:
        choose(baseline, "baseline of a gain", options)
    return GainNote(columns, baseline, gain.named_in, options, changed)


def _defaults_of(packer: str | Packer) -> dict[str, str]:
    """Return the default of each of a packer's options, as text."""
    parameters = inspect.signature(find_packer(packer)).parameters.values()
    defaults = {
        each.name: repr(each.default) for each in parameters if each.default is not each.empty
    }
    if isinstance(packer, str) and packer in PAPERS_PACKERS:
        defaults["admit"] = "True"  # they always admit by priority, as a rival may
    return defaults
