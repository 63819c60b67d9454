"""The paper's claims, each as a number that we can measure and a range that it should fall in."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from math import inf, nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from obbp_core.checks import real
from obbp_lab._support.warning import warning_once
from obbp_lab.experiment.intervals import Estimate, estimate
from obbp_lab.experiment.studies.samples import Floats, Point, Samples
from obbp_lab.experiment.study import Study
from obbp_lab.experiment.sweeps import tabulate
from obbp_lab.packers.arrays.space_left import CONTROL, METHODS
from obbp_lab.trials import SPACE_COLUMNS, Trial


class Range(NamedTuple):
    """The efficiencies, in percent, between which the curves of a figure lie."""

    lowest: int
    highest: int


# What the paper's text states, in percent: §5.1 for Figure 7, and §5.2 for Figure 8 by load.
PLATEAU = 99.2
RANGES = {1: Range(89, 100), 2: Range(95, 100)}


class Points(NamedTuple):
    """Where the claims are measured. The paper does not list its points, so these are ours."""

    light_loads: Sequence[float]
    heavy_loads: Sequence[float]
    bsrs: Sequence[float]


# The points that our Figures 7 and 8 draw, at which `check_claims` gives its verdicts
DRAWN = Points(
    light_loads=(0.2, 0.4, 0.6, 0.8, 0.9),
    heavy_loads=(1.1, 1.25, 1.5, 1.75, 2.0),
    bsrs=[tenths / 10 for tenths in range(11)],
)
# Fewer points, for the survey and the fit in `missing_table`, which try hundreds of settings
LIGHT_LOADS = (0.1, 0.3, 0.5, 0.7, 0.9)
HEAVY_LOADS = (1.25, 1.5, 2.0)
BSRS = (0.0, 0.25, 0.5, 0.75, 1.0)
ROUGH = Points(LIGHT_LOADS, HEAVY_LOADS, BSRS)
STAIRS_LOAD = 0.75
UNTESTED = Estimate(nan, nan, nan)


class Finding(NamedTuple):
    """One claim against one measurement. Values are in percent, or percentage points."""

    topic: str
    claim: str
    measure: str
    ours: Estimate
    paper: str
    least: float
    most: float

    @property
    def verdict(self) -> str:
        """Whether our 95% interval is inside the accepted range, outside it, or partly in it."""
        mean, low, high = self.ours
        if np.isnan(mean):
            return "not applicable"
        if self.least < low and high < self.most:
            return "replicates"
        if high <= self.least or low >= self.most:
            return "does not replicate"
        return "unclear"

    @property
    def accepted(self) -> str:
        """The accepted range, in words."""
        if self.most == inf:
            return f"above {self.least:g}".replace("-", "−")
        middle = (self.least + self.most) / 2
        margin = (self.most - self.least) / 2
        return f"{middle:g} ± {margin:g}"


@warning_once()
def check_claims(
    study: Study, tolerance: float = 1.0, *, samples: Samples | None = None
) -> pd.DataFrame:
    """Return a row for each claim, judged on the points of our Figures 7 and 8.

    `tolerance` is in percentage points. Give several studies the same `samples`, and the frames
    that they have in common are packed only once.
    """
    return check_at(DRAWN, study, tolerance, samples or Samples())


def check_at(at: Points, study: Study, tolerance: float, samples: Samples) -> pd.DataFrame:
    """Return the table of `check_claims`, judged at these points."""
    tolerance = real(tolerance, "tolerance", 0, 100)
    samples.fill(points_needed(study, at))
    findings = [
        _peak(samples, study, tolerance, at),
        _linear(samples, study, tolerance, at.light_loads),
        _fewest(samples, study, at),
        direction_gap(samples, study, tolerance, at=at),
        *_ranges(samples, study, tolerance, at),
        *_rises(samples, study, tolerance, at),
        _stairs(samples, study),
    ]
    return pd.DataFrame([_as_row(finding) for finding in findings])


def _as_row(finding: Finding) -> dict[str, object]:
    return {
        "topic": finding.topic,
        "claim": finding.claim,
        "measure": finding.measure,
        "paper": finding.paper,
        "ours": finding.ours.mean,
        "ours_low": finding.ours.low,
        "ours_high": finding.ours.high,
        "accepted": finding.accepted,
        "verdict": finding.verdict,
    }


def points_needed(study: Study, at: Points = ROUGH) -> list[Point]:
    """Return every point that the claims are measured at."""
    return [
        *_figure_7(study, [*at.light_loads, *at.heavy_loads]),
        *_preferences(study, at),
        *figure_8(study, list(RANGES), at),
        *_methods(study),
    ]


def _figure_7(study: Study, loads: Sequence[float]) -> list[Point]:
    return [Point(study, load, bsr=0.5) for load in loads]


def figure_8(study: Study, loads: Sequence[float], at: Points = ROUGH) -> list[Point]:
    """Return the points of Figure 8: by direction, then by load, then by BSR."""
    directions = study.variants("direction").values()
    return [Point(each, load, bsr) for each, load, bsr in product(directions, loads, at.bsrs)]


def _preferences(study: Study, at: Points) -> list[Point]:
    """Return Figure 7's points from load 1 up: first for `prefer` "fewest", then for "most"."""
    if not study.takes("prefer"):
        return []
    points = []
    for variant in study.variants("prefer").values():
        points += _figure_7(variant, [1.0, *at.heavy_loads])
    return points


def _methods(study: Study) -> list[Point]:
    """Return the points at which Stage II's bursts are laid as stairs, and then one by one."""
    if study.algorithm != "obbp":
        return []
    return [Point(study, STAIRS_LOAD, bsr=0.5, method=method) for method in METHODS]


def _estimates(rows: Floats) -> list[Estimate]:
    """Return an estimate for each row. `min` and `max` order estimates by their means."""
    return [estimate(row) for row in rows]


def _furthest_from_zero(rows: Floats) -> Estimate:
    return max(_estimates(rows), key=lambda each: abs(each.mean))


def plateau(samples: Samples, study: Study, at: Points = ROUGH) -> Estimate:
    """Return the best share of the ideal at BSR 50%, over loads above 1."""
    shares = samples.percent(_figure_7(study, at.heavy_loads), "share_of_ideal")
    return max(_estimates(shares))


def _peak(samples: Samples, study: Study, tolerance: float, at: Points) -> Finding:
    return Finding(
        topic="peak",
        claim="Up to 99.2% of the ideal at BSR 50%",
        measure="best mean of the loads above 1",
        ours=plateau(samples, study, at),
        paper=str(PLATEAU),
        least=PLATEAU - tolerance,
        most=PLATEAU + tolerance,
    )


def _linear(samples: Samples, study: Study, tolerance: float, loads: Sequence[float]) -> Finding:
    efficiency = samples.percent(_figure_7(study, loads))
    slopes, intercepts = np.polyfit(loads, efficiency, deg=1)  # a line for each frame number
    residuals = efficiency - (np.outer(loads, slopes) + intercepts)
    return Finding(
        topic="linear",
        claim="Growth is linear below load 1",
        measure="furthest from a fitted line, below load 1",
        ours=_furthest_from_zero(residuals),
        paper="0",
        least=-tolerance,
        most=tolerance,
    )


def _fewest(samples: Samples, study: Study, at: Points) -> Finding:
    gain = UNTESTED
    if points := _preferences(study, at):
        fewest, most = np.split(samples.percent(points), 2)
        gain = estimate(fewest.mean(axis=0) - most.mean(axis=0))
    return Finding(
        topic="fewest",
        claim="Fewest bursts in a set beats most",
        measure="paired gain, mean of loads 1–2",
        ours=gain,
        paper="above 0",
        least=0,
        most=inf,
    )


def direction_gap(
    samples: Samples,
    study: Study,
    tolerance: float,
    loads: Sequence[float] = tuple(RANGES),
    at: Points = ROUGH,
) -> Finding:
    """Return the widest gap in Figure 8 at these loads, as vertical minus horizontal."""
    gap = UNTESTED
    if study.takes("direction"):
        vertical, horizontal = np.split(samples.percent(figure_8(study, loads, at)), 2)
        gap = _furthest_from_zero(vertical - horizontal)
    return Finding(
        topic="direction",
        claim="Vertical equals horizontal",
        measure="widest paired gap in Figure 8",
        ours=gap,
        paper="0",
        least=-tolerance,
        most=tolerance,
    )


def _ranges(samples: Samples, study: Study, tolerance: float, at: Points) -> Iterator[Finding]:
    for load, (lowest, highest) in RANGES.items():
        points = _estimates(samples.percent(figure_8(study, [load], at)))
        yield Finding(
            topic="range",
            claim=f"At load {load}, efficiency ranges from {lowest}%",
            measure="lowest point in Figure 8",
            ours=min(points),
            paper=str(lowest),
            least=lowest - tolerance,
            most=lowest + tolerance,
        )
        yield Finding(
            topic="range",
            claim=f"At load {load}, efficiency ranges up to {highest}%",
            measure="highest point in Figure 8",
            ours=max(points),
            paper=str(highest),
            least=highest - tolerance,
            most=highest + tolerance,
        )


def _rises(samples: Samples, study: Study, tolerance: float, at: Points) -> Iterator[Finding]:
    points = figure_8(study, list(RANGES), at)
    # There is a curve for each direction and load, with a row per BSR and a column per frame.
    curves = samples.percent(points).reshape(-1, len(at.bsrs), study.frames)
    rises = [estimate(curve[-1] - curve[0]) for curve in curves]
    yield Finding(
        topic="bsr",
        claim="Efficiency rises with BSR",
        measure="least rise of a curve, BSR 0 to 100%",
        ours=min(rises),
        paper="above 0",
        least=0,
        most=inf,
    )
    steps = []
    for curve in curves:
        steps += _estimates(np.diff(curve, axis=0))
    yield Finding(
        topic="bsr",
        claim="Efficiency never falls as BSR rises",
        measure="least step along a curve",
        ours=min(steps),
        paper="0 or more",
        least=-tolerance,
        most=inf,
    )


def _stairs(samples: Samples, study: Study) -> Finding:
    gain = UNTESTED
    if points := _methods(study):
        stairs, one_by_one = samples.percent(points, "regularity")
        gain = estimate(stairs - one_by_one)
    return Finding(
        topic="stairs",
        claim="Stairs leave more regular space than one by one",
        measure=f"paired gain in the largest free rectangle's share, load {STAIRS_LOAD}",
        ours=gain,
        paper="above 0",
        least=0,
        most=inf,
    )


def tally(report: pd.DataFrame) -> str:
    """Return how many claims replicate, as "7 of 10". The two rows on BSR count as one claim."""
    is_about_bsr = report["topic"] == "bsr"
    claim = report["claim"].mask(is_about_bsr, other="bsr")
    replicates = (report["verdict"] == "replicates").groupby(claim).all()
    return f"{replicates.sum()} of {len(replicates)}"


def regularity_sweep(
    study: Study, loads: Iterable[float], bsr: float = 0.5, *, control: bool = False
) -> pd.DataFrame:
    """Return the free space that Stage II's bursts leave, as stairs and packed one by one.

    With `control`, they are also packed largest first, as "Stage III alone".
    """
    methods = (*METHODS, CONTROL) if control else METHODS
    measures = {name: Trial("obbp", study.options, name) for name in methods}
    workloads = study.workloads(loads, [bsr])
    return tabulate(measures, SPACE_COLUMNS, study.frame, workloads, study.frames, study.seed)
