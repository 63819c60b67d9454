"""Experiments over many seeded frames. Unlike `obbp_core` itself, this loads pandas.

Without `jobs`, a sweep goes to the Dask cluster at `OBBP_SCHEDULER`, or else uses `OBBP_JOBS`
cores. If neither is set, our own packers use every core, and yours run in this process.
"""

from obbp_lab._support.old_paths import keep_old_attributes
from obbp_lab.experiment.comparison import compare, league, sweep_awkward, sweep_suite
from obbp_lab.experiment.gain import Gain
from obbp_lab.experiment.intervals import paired, summarise
from obbp_lab.experiment.own_traffic.compare import compare_file
from obbp_lab.experiment.queues import queue_sweep
from obbp_lab.experiment.sectors import gains_over, sweep_boundaries, sweep_sectors
from obbp_lab.experiment.studies.claims import check_claims, regularity_sweep
from obbp_lab.experiment.studies.hard_cases import sweep_known_fits, sweep_values
from obbp_lab.experiment.studies.hindsight import leads, sweep_with_hindsight
from obbp_lab.experiment.studies.optimum import distance_to_optimum
from obbp_lab.experiment.study import Study
from obbp_lab.experiment.sweeps import sweep

__all__ = [
    "Gain",
    "Study",
    "check_claims",
    "compare",
    "compare_file",
    "distance_to_optimum",
    "gains_over",
    "leads",
    "league",
    "paired",
    "queue_sweep",
    "regularity_sweep",
    "summarise",
    "sweep",
    "sweep_awkward",
    "sweep_boundaries",
    "sweep_known_fits",
    "sweep_sectors",
    "sweep_suite",
    "sweep_values",
    "sweep_with_hindsight",
]


keep_old_attributes(__name__)
