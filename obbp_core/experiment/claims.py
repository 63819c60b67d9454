"""The paper's claims, each as a number that we can measure and a range that it should fall in."""

from collections.abc import Iterable, Iterator
from functools import partial
from math import inf, nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from obbp_core._checks import real
from obbp_core.experiment.intervals import Estimate, estimate
from obbp_core.experiment.study import Study
from obbp_core.experiment.sweeps import grid, tabulate
from obbp_core.frame import Frame
from obbp_core.obbp import trace
from obbp_core.packers import pack
from obbp_core.packing import Packing
from obbp_core.space import free_rectangles, regularity

# The paper does not list its points. These are ours.
LIGHT_LOADS = (0.1, 0.3, 0.5, 0.7, 0.9)
HEAVY_LOADS = (1.25, 1.5, 2.0)
BSRS = (0.0, 0.25, 0.5, 0.75, 1.0)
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
        """Whether our 95% interval is inside the accepted range, outside it, or on its edge."""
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
        if self.most == inf:
            return f"above {self.least:g}".replace("-", "−")
        return f"{(self.least + self.most) / 2:g} ± {(self.most - self.least) / 2:g}"


def check_claims(study: Study, tolerance: float = 1.0) -> pd.DataFrame:
    """Return a row for each claim. `tolerance` is in percentage points."""
    tolerance = real(tolerance, "tolerance", 0, 100)
    findings = [
        _peak(study, tolerance),
        _linear(study, tolerance),
        _fewest(study),
        *_figure_8(study, tolerance),
        *_stairs(study),
    ]
    rows = [
        (f.topic, f.claim, f.measure, f.paper, *f.ours, f.accepted, f.verdict) for f in findings
    ]
    columns = ["topic", "claim", "measure", "paper", "ours", "ours_low", "ours_high"]
    return pd.DataFrame(rows, columns=[*columns, "accepted", "verdict"])


def _percent(table: pd.DataFrame, by: str | list[str], measure: str = "efficiency") -> pd.DataFrame:
    """Return a row for each frame number and a column for each group."""
    return 100 * table.pivot(index="index", columns=by, values=measure)


def _estimates(samples: pd.DataFrame) -> list[Estimate]:
    return [estimate(column) for column in samples.to_numpy().T]


def _furthest(samples: pd.DataFrame) -> Estimate:
    return max(_estimates(samples), key=lambda e: abs(e.mean))


def _peak(study: Study, tolerance: float) -> Finding:
    shares = _percent(study.sweep(HEAVY_LOADS, [0.5]), "load", "share_of_ideal")
    claim, measure = "Up to 99.2% of the ideal at BSR 50%", "best mean of loads 1.25, 1.5 and 2"
    best = max(_estimates(shares))
    return Finding("peak", claim, measure, best, "99.2", 99.2 - tolerance, 99.2 + tolerance)


def _linear(study: Study, tolerance: float) -> Finding:
    efficiency = _percent(study.sweep(LIGHT_LOADS, [0.5]), "load")
    slope, intercept = np.polyfit(LIGHT_LOADS, efficiency.to_numpy().T, deg=1)
    residuals = efficiency - (np.outer(slope, LIGHT_LOADS) + intercept[:, None])
    claim, measure = "Growth is linear below load 1", "furthest from a fitted line, loads 0.1–0.9"
    return Finding("linear", claim, measure, _furthest(residuals), "0", -tolerance, tolerance)


def _fewest(study: Study) -> Finding:
    gain = UNTESTED
    if study.takes("prefer"):
        table = study.sweep([1.0, *HEAVY_LOADS], [0.5], vary="prefer")
        fewest, most = _percent(table, ["packer", "load"]).T.groupby("packer").mean().to_numpy()
        gain = estimate(fewest - most)
    claim, measure = "Fewest bursts in a set beats most", "paired gain, mean of loads 1–2"
    return Finding("fewest", claim, measure, gain, "above 0", 0, inf)


def _figure_8(study: Study, tolerance: float) -> Iterator[Finding]:
    table = study.sweep([1.0, 2.0], BSRS, vary="direction")
    parts = table.groupby("packer", observed=True)
    curves = [_percent(part, ["load", "bsr"]) for _, part in parts]
    gap = _furthest(curves[0] - curves[1]) if len(curves) == 2 else UNTESTED
    claim, measure = "Vertical equals horizontal", "widest paired gap in Figure 8"
    yield Finding("direction", claim, measure, gap, "0", -tolerance, tolerance)

    for load, lowest in ((1, 89), (2, 95)):
        points = _estimates(_percent(table[table["load"] == load], ["packer", "bsr"]))
        for word, end, ours in (("from", lowest, min(points)), ("up to", 100, max(points))):
            claim = f"At load {load}, efficiency ranges {word} {end}%"
            measure = f"{'lowest' if word == 'from' else 'highest'} point in Figure 8"
            yield Finding("range", claim, measure, ours, str(end), end - tolerance, end + tolerance)

    lines = [_percent(part, "bsr") for _, part in table.groupby(["packer", "load"], observed=True)]
    rise = min(estimate(line[BSRS[-1]] - line[BSRS[0]]) for line in lines)
    claim, measure = "Efficiency rises with BSR", "least rise of a curve, BSR 0 to 100%"
    yield Finding("bsr", claim, measure, rise, "above 0", 0, inf)
    step = min(e for line in lines for e in _estimates(line.diff(axis=1).iloc[:, 1:]))
    claim, measure = "Efficiency never falls as BSR rises", "least step along a curve"
    yield Finding("bsr", claim, measure, step, "0 or more", -tolerance, inf)


def _stairs(study: Study) -> Iterator[Finding]:
    gain = UNTESTED
    if study.algorithm == "obbp":
        shares = _percent(regularity_sweep(study, [STAIRS_LOAD]), "packer", "regularity")
        gain = estimate(shares["stairs"] - shares["one by one"])
    claim = "Stairs leave more regular space than one by one"
    measure = f"paired gain in the largest free rectangle's share, load {STAIRS_LOAD}"
    yield Finding("stairs", claim, measure, gain, "above 0", 0, inf)


def regularity_sweep(study: Study, loads: Iterable[float], bsr: float = 0.5) -> pd.DataFrame:
    """Return the free space that Stage II's bursts leave, as stairs and packed one by one."""
    measures = {label: partial(_free_space, study, label) for label in ("stairs", "one by one")}
    workloads = grid(study.workload(), loads, [bsr])
    columns = {"regularity": float, "rectangles": int}
    return tabulate(measures, columns, study.frame, workloads, study.frames, study.seed)


def _free_space(study: Study, method: str, sizes: list[int], frame: Frame) -> tuple[float, int]:
    placements = trace(sizes, frame, **study.options).stairs.placements
    packing = Packing(sizes, frame, placements)
    if method == "one by one":
        same = [sizes[burst] for burst in sorted(p.burst for p in placements)]
        factors = study.options.get("factors", "listing")
        packing = pack(same, packing.frame, "best-fit", factors=factors)
    return regularity(packing), len(free_rectangles(packing))
