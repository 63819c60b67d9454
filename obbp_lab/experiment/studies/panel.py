"""The panel: settings beyond the notebooks' own, on which every conclusion is tried again."""

from typing import Any

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_lab.experiment.study import Study
from obbp_lab.experiment.sweeps import Packers

_SMALL = tuple((size, 1) for size in range(1, 21))
# A falling triangle: each size is a little rarer than the one before, down to the last, 200.
_FALLING = tuple((size, 201 - size) for size in range(21, 201))
_MULTIPLES_OF_4 = tuple((size, 1) for size in range(4, 101, 4))

# Each kind of sizes, as the fields of a `Study` that give it
SIZES: dict[str, dict[str, Any]] = {
    "assumed": {"big": (21, 100)},
    "narrow": {"big": (21, 40)},
    "multiples of 4": {"observed": _MULTIPLES_OF_4},
    "skewed": {"observed": _SMALL + _FALLING},
    "large": {"big": (21, 300)},
}
FRAMES = ("paper", "10mhz")
LOADS = (1.0, 1.1, 2.0)
BSRS = (0.0, 0.5, 0.95)  # at 1 no burst is big, and so four kinds of sizes would be the same
STATIONS = (10, 200)  # in a cell with queues
USERS_PER_SECTOR = (3, 40)  # in a network of sectors


def with_sizes(study: Study, kind: str) -> Study:
    """Return the study with one of the panel's SIZES in place of its own."""
    uniform = {"small": (1, 20), "big": (21, 100), "observed": (), "remix": True}
    return study.but(**uniform | SIZES[kind])


def studies(frames: int, seed: int) -> dict[tuple[str, str], Study]:
    """Return a study for each frame and kind of sizes. OBBP keeps room for its map in each."""
    found = {}
    for name in FRAMES:
        study = Study(frame=Frame.preset(name, map_room="kept"), frames=frames, seed=seed)
        for kind in SIZES:
            found[name, kind] = with_sizes(study, kind)
    return found


def sweep(packers: Packers, *, frames: int = 100, seed: int = 1) -> pd.DataFrame:
    """Return a sweep's table for the whole panel, with the columns `frame` and `sizes` too."""
    tables = [
        study.sweep_of(packers, LOADS, BSRS).assign(frame=name, sizes=kind)
        for (name, kind), study in studies(frames, seed).items()
    ]
    return pd.concat(tables, ignore_index=True)
