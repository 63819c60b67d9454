"""Results frame by frame, remembered, so that studies which overlap pack no frame twice."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from obbp_core.experiment.parallel import run_tasks
from obbp_core.experiment.study import READINGS, Study
from obbp_core.experiment.sweeps import FRAMES_PER_TASK, grid, packing_measures
from obbp_core.model.frame import Frame
from obbp_core.model.traffic import Workload
from obbp_core.packers import Packer
from obbp_core.packers.trials import (
    COLUMNS,
    SPACE_COLUMNS,
    Job,
    Measure,
    measure_free_space,
    run_jobs,
)

Floats = NDArray[np.float64]


class Point(NamedTuple):
    """A study at one load and BSR."""

    study: Study
    load: float
    bsr: float
    method: str = ""
    """With "stairs" or "one by one", measure the free space that Stage II's bursts leave."""


class _Key(NamedTuple):
    """All that a point's results depend on. Points that must agree have one key."""

    packer: str | int
    options: tuple[tuple[str, str], ...]
    method: str
    frame: Frame
    workload: Workload
    seed: int


def _key(point: Point) -> _Key:
    study, load, bsr, method = point
    workload = study.workload(load, bsr)
    if bsr == 0:  # no burst is small, however BSR is read
        workload = replace(workload, bsr_reading="share")
    elif (bsr, study.bsr_reading) == (1, "share"):  # no burst is big
        workload = replace(workload, big=Workload.big)
    options = dict(study.options)
    if study.algorithm == "obbp":
        options = {name: values[0] for name, values in READINGS.items()} | options
    packer = study.algorithm if isinstance(study.algorithm, str) else id(study.algorithm)
    return _Key(packer, tuple(sorted(options.items())), method, study.frame, workload, study.seed)


def _twins(key: _Key) -> Iterator[_Key]:
    """Yield the keys under which OBBP packs alike, provided that it admits every burst.

    With no burst waiting, it cannot matter where they would join, or what room is kept for them.
    """
    frames, overhead = [key.frame], key.frame.overhead
    if overhead and overhead.map_room == "grows":
        frames.append(replace(key.frame, overhead=replace(overhead, map_room="kept")))
    for frame, overflow in product(frames, READINGS["overflow"]):
        options = dict(key.options) | {"overflow": overflow}
        yield key._replace(frame=frame, options=tuple(options.items()))


def _measure(point: Point) -> Measure:
    study = point.study
    if point.method:
        return partial(measure_free_space, dict(study.options), point.method)
    return packing_measures({"": (study.algorithm, study.own_options)})[""]


def _in_tasks(jobs: Iterable[Job]) -> Iterator[list[Job]]:
    """Gather small jobs, so that a worker is not sent a few frames at a time."""
    task: list[Job] = []
    for job in jobs:
        task.append(job)
        if sum(len(member.indices) for member in task) >= FRAMES_PER_TASK:
            yield task
            task = []
    if task:
        yield task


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
        longest = dict(sorted(keyed, key=lambda pair: pair[1].study.frames))
        owners, jobs = [], []
        for key, point in longest.items():
            self._packers[key.packer] = point.study.algorithm
            frames = point.study.frames
            for start in range(len(self._rows.get(key, ())), frames, FRAMES_PER_TASK):
                indices = range(start, min(start + FRAMES_PER_TASK, frames))
                owners.append(key)
                jobs.append(Job(_measure(point), key.frame, key.seed, key.workload, indices))
        results = chain.from_iterable(run_tasks(run_jobs, list(_in_tasks(jobs))))
        for key, rows in zip(owners, results, strict=True):
            self._add(key, np.array(rows, float))
        return [self._rows[key][: point.study.frames] for key, point in keyed]

    def _add(self, key: _Key, rows: Floats) -> None:
        self.packed += len(rows)
        self._rows[key] = rows = np.vstack([self._rows[key], rows]) if key in self._rows else rows
        if key.packer != "obbp" or key.method or key.workload.load > 1:
            return
        if rows[:, list(COLUMNS).index("bursts")].max() <= key.frame.max_bursts:
            for twin in _twins(key):
                self._rows[twin] = max(self._rows.get(twin, rows), rows, key=len)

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
            for workload in grid(study.workload(), loads, bsrs)
            for label, variant in study.variants(vary).items()
        ]
        tables = []
        for (label, point), rows in zip(labelled, self.fill(p for _, p in labelled), strict=True):
            place = {"packer": label, "load": point.load, "bsr": point.bsr}
            columns = dict(zip(COLUMNS, rows.T, strict=True))
            tables.append(pd.DataFrame({**place, "index": range(len(rows)), **columns}))
        return pd.concat(tables, ignore_index=True).astype(COLUMNS)
