"""What Stage II is worth: OBBP against its control, which is Stage III alone."""

from collections.abc import Iterable, Mapping

import pandas as pd

from obbp_lab.experiment.intervals import paired
from obbp_lab.experiment.study import Study
from obbp_lab.packers.arrays.space_left import CONTROL as CONTROL
from obbp_lab.trials import Variant

FULL_SETS = "obbp, full sets"
STAGE_III_ALONE: Variant = ("best-fit", {"order": "size"})


def contenders(study: Study) -> dict[str, Variant]:
    """Return three packers: OBBP, our repair of it that keeps only full sets, and the control.

    The first two get the study's options. The control gets the same `factors`, so that it chooses
    among the same shapes.
    """
    name, options = STAGE_III_ALONE
    factors = {"factors": study.options.get("factors", "listing")}
    return {
        "obbp": ("obbp", {**study.options, "sets": "all"}),
        FULL_SETS: ("obbp", {**study.options, "sets": "full"}),
        CONTROL: (name, {**options, **factors}),
    }


def gain_of_stage_two(
    studies: Mapping[str, Study],
    loads: Iterable[float],
    bsrs: Iterable[float],
    *,
    full_sets: bool = True,
) -> pd.DataFrame:
    """Return each `setting`'s paired `gain` in efficiency over the control, point by point.

    The table has OBBP's gain, and with `full_sets` that of our repair of it too.
    """
    loads = list(loads)
    bsrs = list(bsrs)
    tables = {}
    for setting, study in studies.items():
        packers = contenders(study)
        if not full_sets:
            del packers[FULL_SETS]
        tables[setting] = paired(study.sweep_of(packers, loads, bsrs), CONTROL)
    return pd.concat(tables, names=["setting"]).reset_index("setting").reset_index(drop=True)


def typical_frame(study: Study, load: float, bsr: float) -> list[int]:
    """Return the sizes of the frame in which OBBP's gain over the control is the median one."""
    table = study.sweep_of(contenders(study), [load], [bsr])
    wide = table.pivot(index="index", columns="packer", values="efficiency")
    ranked = (wide["obbp"] - wide[CONTROL]).sort_values(kind="stable")
    median_index = ranked.index[len(ranked) // 2]
    return study.workload(load, bsr).draw(study.frame, study.seed, median_index)
