"""The columns that a batch's results can have, where that is known before anything runs."""

import re

from obbp_core.checks import unknown
from obbp_lab.runner.batch_file import Batch
from obbp_lab.runner.plan import Run
from obbp_lab.trials import COLUMNS

# All that these save is what they ask of `summarise`.
SUMMARIES = ("06_offered_load", "07_burst_size_ratio")
KEYS = ("run", "notebook", "table", "packer", "load", "bsr")


def check_gates(batch: Batch) -> None:
    """Refuse an expectation about a column that none of its notebooks can write."""
    for gate in batch.gates:
        only = gate.where.get("notebook")
        runs = [run for run in batch.runs if only in (None, run.notebook.name)]
        if all(run.notebook.name in SUMMARIES for run in runs):
            possible = dict.fromkeys(column for run in runs for column in _columns(run))
            for column in (name for name in [*gate.where, *gate.bounds] if name not in possible):
                hint = ". A gain needs packers in `beside`" * column.startswith("gain")
                raise ValueError(f"expect {gate}: {unknown('column', column, possible)}{hint}")


def _columns(run: Run) -> list[str]:
    asked = " ".join(re.findall(r"summarise\(.*?\]", run.notebook.code, re.DOTALL))
    measures = [name for name in COLUMNS if re.search(f"""["']{name}["']""", asked)]
    measures += ["gain"] * bool(run.parameters.get("beside"))
    return [*KEYS, *run.parameters, *(m + end for m in measures for end in ("", "_low", "_high"))]
