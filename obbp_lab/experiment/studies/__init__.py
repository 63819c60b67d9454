"""Studies that serve a notebook or two each:

    another_rule                notebooks 4 and 13
    claims, samples, stage_two  notebook 8
    optimum                     notebook 11
    hard_cases                  notebook 12
    missing_table, directions   notebook 13
    hindsight, conjecture       notebook 14
    on_the_air                  notebook 15
    cuts                        notebook 16
    panel                       notebook 8, and the tests of every conclusion

The general tools are in `obbp_lab.experiment`.
"""

from obbp_lab.experiment.studies import directions, missing_table, panel
from obbp_lab.experiment.studies.another_rule import any_width, obbp_any_width
from obbp_lab.experiment.studies.claims import BSRS, DRAWN, HEAVY_LOADS, LIGHT_LOADS, tally
from obbp_lab.experiment.studies.cuts import no_packer, sweep_cuts, usual_settings
from obbp_lab.experiment.studies.missing_table import NUMBERS, SURVEYED, share, side_by_side
from obbp_lab.experiment.studies.on_the_air import step_down, steps_down
from obbp_lab.experiment.studies.samples import Samples
from obbp_lab.experiment.studies.stage_two import (
    CONTROL,
    FULL_SETS,
    STAGE_III_ALONE,
    contenders,
    gain_of_stage_two,
    typical_frame,
)

__all__ = [
    "BSRS",
    "CONTROL",
    "DRAWN",
    "FULL_SETS",
    "HEAVY_LOADS",
    "LIGHT_LOADS",
    "NUMBERS",
    "STAGE_III_ALONE",
    "SURVEYED",
    "Samples",
    "any_width",
    "contenders",
    "directions",
    "gain_of_stage_two",
    "missing_table",
    "no_packer",
    "obbp_any_width",
    "panel",
    "share",
    "side_by_side",
    "step_down",
    "steps_down",
    "sweep_cuts",
    "tally",
    "typical_frame",
    "usual_settings",
]
