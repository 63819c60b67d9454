"""Results frame by frame, remembered, so that studies which overlap pack no frame twice."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from obbp_core.model.frame import Frame, with_map_room
from obbp_core.model.traffic import Workload
from obbp_core.obbp.options import OPTIONS
from obbp_core.packer import Packer
from obbp_lab.experiment.study import Study
from obbp_lab.experiment.sweeps import packing_measures
from obbp_lab.trials import COLUMNS, SPACE_COLUMNS, Job, Measure, Trial, run_in_tasks

Floats = NDArray[np.float64]
BURSTS = list(COLUMNS).index("bursts")


class Point(NamedTuple):
    """A study at one load and BSR."""

    study: Study
    load: float
    bsr: float
    method: str = ""
    """With "stairs" or "one by one", measure the free space that Stage II's bursts leave."""


class _Key(NamedTuple):
    """All that a point's results depend on."""

    packer: str | int
    options: tuple[tuple[str, str], ...]
    method: str
    frame: Frame
    workload: Workload
    seed: int


def _key(point: Point) -> _Key:
    study, load, bsr, method = point
    options = dict(study.options)
    if study.algorithm == "obbp":
        options = {name: values[0] for name, values in OPTIONS.items()} | options
    packer = study.algorithm if isinstance(study.algorithm, str) else id(study.algorithm)
    workload = study.workload(load, bsr)
    if bsr == 0:  # no burst is small, however BSR is read
        workload = replace(workload, bsr_reading="share")
    elif (bsr, study.bsr_reading) == (1, "share"):  # no burst is big
        workload = replace(workload, big=Workload.big)
    return _Key(packer, tuple(sorted(options.items())), method, study.frame, workload, study.seed)


@lru_cache(maxsize=256)  # the claims of one study ask for the same points again and again
def _if_nobody_waits(key: _Key) -> _Key:
    """Return the key without the two readings that concern only the bursts that wait.

    Up to load 1 every burst is admitted, unless the map cannot list them all. `fill` checks that.
    """
    frame = key.frame
    if key.packer != "obbp" or key.method or key.workload.load > 1:
        return key
    options = dict(key.options) | {"overflow": OPTIONS["overflow"][0]}
    frame = with_map_room(frame, "grows") if frame.map_room == "kept" else frame
    return key._replace(options=tuple(options.items()), frame=frame)


def _measure(key: _Key, study: Study) -> Measure:
    if key.method:
        return Trial("obbp", study.options, key.method)
    if key.packer == "obbp":  # its key may stand for several studies
        return Trial("obbp", dict(key.options))
    return packing_measures({"": (study.algorithm, study.own_options)})[""]


class Samples:
    """A store of packed frames. Ask it for points, and it packs only the frames that it lacks."""

    def __init__(self) -> None:
        self._rows: dict[_Key, Floats] = {}
        self._packers: dict[str | int, str | Packer] = {}  # a function's id lasts while it is held
        self.packed = 0
        """How many frames have been packed so far."""

    def fill(self, points: Iterable[Point]) -> list[Floats]:
        """Return each point's rows, one a frame. Whatever is missing is packed in one go."""
        keyed = [(_key(point), point) for point in points]
        found = self._fill([(_if_nobody_waits(key), point) for key, point in keyed])
        for at, (key, point) in enumerate(keyed):
            if not key.method and found[at][:, BURSTS].max() > key.frame.max_bursts:
                (found[at],) = self._fill([(key, point)])
        return found

    def _fill(self, keyed: list[tuple[_Key, Point]]) -> list[Floats]:
        longest = dict(sorted(keyed, key=lambda pair: pair[1].study.frames))
        # Points with the same bursts and the same columns are one job, which draws them once.
        groups = defaultdict(list)
        for key, point in longest.items():
            self._packers[key.packer] = point.study.algorithm
            if missing := range(len(self._rows.get(key, ())), point.study.frames):
                groups[bool(key.method), (key.frame, key.seed, key.workload, missing)].append(key)
        owners = list(groups.values())
        jobs = [
            Job([_measure(key, longest[key].study) for key in keys], *bursts)
            for (_, bursts), keys in groups.items()
        ]
        for number, rows in run_in_tasks(jobs) if jobs else ():
            self.packed += len(rows)
            for at, key in enumerate(owners[number]):
                own = rows[at :: len(owners[number])]
                self._rows[key] = np.vstack([self._rows.get(key, own[:0]), own])
        return [self._rows[key][: point.study.frames] for key, point in keyed]

    def percent(self, points: Sequence[Point], measure: str = "efficiency") -> Floats:
        """Return a measure in percent, with a row for each point and a column for each frame."""
        column = list(SPACE_COLUMNS if points[0].method else COLUMNS).index(measure)
        return 100 * np.array([rows[:, column] for rows in self.fill(points)])

    def sweep(
        self, study: Study, loads: Iterable[float], bsrs: Iterable[float], vary: str | None = None
    ) -> pd.DataFrame:
        """Return the rows of `study.sweep`, grouped by point."""
        labelled = [
            (label, Point(variant, workload.load, workload.bsr))
            for workload in study.workloads(loads, bsrs)
            for label, variant in study.variants(vary).items()
        ]
        tables = []
        for (label, point), rows in zip(labelled, self.fill(p for _, p in labelled), strict=True):
            place = {"packer": label, "load": point.load, "bsr": point.bsr}
            columns = dict(zip(COLUMNS, rows.T, strict=True))
            tables.append(pd.DataFrame({**place, "index": range(len(rows)), **columns}))
        return pd.concat(tables, ignore_index=True).astype(COLUMNS)
