"""A cache of each frame's results, so that studies which overlap do not pack a frame twice."""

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
from obbp_core.packer import Packer
from obbp_lab.experiment.study import DEFAULT_OPTIONS, Study
from obbp_lab.experiment.sweeps import checked_packer
from obbp_lab.trials import COLUMNS, SPACE_COLUMNS, Job, Measure, Trial, run_in_tasks

Floats = NDArray[np.float64]
BURSTS = list(COLUMNS).index("bursts")  # where a row has its number of bursts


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
    """The packer's name, or its `id` if it is a function."""
    options: tuple[tuple[str, str], ...]
    method: str
    frame: Frame
    workload: Workload
    seed: int


class _Batch(NamedTuple):
    """What points must have in common to run as one job, which draws their bursts only once."""

    measures_space: bool
    frame: Frame
    seed: int
    workload: Workload
    indices: range


def _key(point: Point) -> _Key:
    """Return a key that is the same for points that differ only in what has no effect."""
    study, load, bsr, method = point
    options = dict(study.options)
    if study.algorithm == "obbp":
        options = DEFAULT_OPTIONS | options
    packer = study.algorithm if isinstance(study.algorithm, str) else id(study.algorithm)
    workload = study.workload(load, bsr)
    if bsr == 0:  # no burst is small, however BSR is read
        workload = replace(workload, bsr_reading="share")
    elif bsr == 1 and study.bsr_reading == "share":  # no burst is big
        workload = replace(workload, big=Workload.big)
    return _Key(packer, tuple(sorted(options.items())), method, study.frame, workload, study.seed)


@lru_cache(maxsize=256)  # the claims of one study ask for the same points again and again
def _if_nobody_waits(key: _Key) -> _Key:
    """Return a key that more points can share, on the assumption that OBBP admits every burst.

    The option `overflow`, and a `map_room` of "kept", matter only if some bursts are not admitted
    and so have to wait. Up to load 1 none has to, so both are set to their defaults. The exception
    is a frame with more bursts than the map can list, and `Samples.fill` checks for that.
    """
    if key.packer != "obbp" or key.method or key.workload.load > 1:
        return key
    options = dict(key.options)
    options["overflow"] = DEFAULT_OPTIONS["overflow"]
    frame = key.frame
    if frame.map_room == "kept":
        frame = with_map_room(frame, "grows")
    return key._replace(options=tuple(options.items()), frame=frame)


def _measure(key: _Key, study: Study) -> Measure:
    if key.method:
        return Trial("obbp", study.options, key.method)
    if key.packer == "obbp":  # take the options from the key, as several studies may share it
        return Trial("obbp", dict(key.options))
    return Trial(checked_packer(study.algorithm), study.own_options)


def _longest_studies(keyed: list[tuple[_Key, Point]]) -> dict[_Key, Study]:
    """Return, for each key, the study that asks for the most frames of it."""
    longest: dict[_Key, Study] = {}
    for key, point in keyed:
        if key not in longest or point.study.frames >= longest[key].frames:
            longest[key] = point.study
    return longest


class Samples:
    """A store of packed frames. Ask it for points, and it packs only the frames that it lacks."""

    def __init__(self) -> None:
        self._rows: dict[_Key, Floats] = {}
        # Keep each packer alive, so that Python cannot reuse a function's id while a key holds it.
        self._packers: dict[str | int, str | Packer] = {}
        self.packed = 0
        """How many frames have been packed so far."""

    def fill(self, points: Iterable[Point]) -> list[Floats]:
        """Return each point's rows, one for each frame. Missing frames are packed together."""
        keyed = [(_key(point), point) for point in points]
        found = self._fill([(_if_nobody_waits(key), point) for key, point in keyed])
        for at, (key, point) in enumerate(keyed):
            if key.method:
                continue
            most_bursts = found[at][:, BURSTS].max()
            if most_bursts > key.frame.max_bursts:  # some bursts had to wait, so use the exact key
                (found[at],) = self._fill([(key, point)])
        return found

    def _fill(self, keyed: list[tuple[_Key, Point]]) -> list[Floats]:
        studies = _longest_studies(keyed)
        batches: dict[_Batch, list[_Key]] = defaultdict(list)
        for key, study in studies.items():
            self._packers[key.packer] = study.algorithm
            known = len(self._rows.get(key, ()))
            if known < study.frames:
                missing = range(known, study.frames)
                batch = _Batch(bool(key.method), key.frame, key.seed, key.workload, missing)
                batches[batch].append(key)
        if batches:
            self._pack(batches, studies)
        return [self._rows[key][: point.study.frames] for key, point in keyed]

    def _pack(self, batches: dict[_Batch, list[_Key]], studies: dict[_Key, Study]) -> None:
        """Run a job for each batch, and add its rows to those of its keys."""
        jobs = []
        for batch, keys in batches.items():
            measures = [_measure(key, studies[key]) for key in keys]
            jobs.append(Job(measures, batch.frame, batch.seed, batch.workload, batch.indices))
        keys_by_job = list(batches.values())
        for number, rows in run_in_tasks(jobs):
            self.packed += len(rows)
            keys = keys_by_job[number]
            for at, key in enumerate(keys):
                own = rows[at :: len(keys)]  # each frame has one row for each key, in turn
                earlier = [self._rows[key]] if key in self._rows else []
                self._rows[key] = np.vstack([*earlier, own])

    def percent(self, points: Sequence[Point], measure: str = "efficiency") -> Floats:
        """Return a measure in percent, with a row for each point and a column for each frame."""
        columns = SPACE_COLUMNS if points[0].method else COLUMNS
        column = list(columns).index(measure)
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
        found = self.fill(point for _, point in labelled)
        tables = []
        for (label, point), rows in zip(labelled, found, strict=True):
            place = {"packer": label, "load": point.load, "bsr": point.bsr}
            columns = dict(zip(COLUMNS, rows.T, strict=True))
            tables.append(pd.DataFrame({**place, "index": range(len(rows)), **columns}))
        return pd.concat(tables, ignore_index=True).astype(COLUMNS)
