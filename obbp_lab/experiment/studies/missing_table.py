"""What the paper's Table 1 must have said: survey every reading, then fit one size to each."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd

from obbp_core.model.frame import Frame, MapRoom
from obbp_core.model.traffic import BsrReading
from obbp_core.obbp.options import READINGS
from obbp_lab._support.arguments import names
from obbp_lab.experiment.intervals import Estimate, estimate
from obbp_lab.experiment.studies import claims
from obbp_lab.experiment.studies.claims import PLATEAU, RANGES
from obbp_lab.experiment.studies.samples import Samples
from obbp_lab.experiment.study import Study
from obbp_lab.experiment.sweeps import distinct

# Each choice that the paper leaves open, with our default first.
CHOICES = {
    "map_room": get_args(MapRoom),
    "factors": READINGS["factors"],
    "overflow": READINGS["overflow"],
    "bsr_reading": get_args(BsrReading),
}
SURVEYED = [*CHOICES, "equal", "largest"]  # the fit leaves `equal` at its default
# The paper's three numbers: the claim that measures each, and its value.
NUMBERS = {
    "plateau": ("Up to 99.2% of the ideal at BSR 50%", PLATEAU),
    "lowest_at_load_1": ("At load 1, efficiency ranges from 89%", RANGES[1][0]),
    "lowest_at_load_2": ("At load 2, efficiency ranges from 95%", RANGES[2][0]),
}
LEAST_BIG = 21  # the paper's threshold is 20 slots
LARGEST_SIZES = (*range(22, 50, 2), *range(50, 401, 10))
ROUNDING = 0.5  # the paper gives 89 and 95 in whole percent
# §4.2.3 has the map extend into the free space at the top left. These readings do not.
AGAINST_THE_TEXT = ("columns", "area")


class Reading(NamedTuple):
    """One way to settle all of CHOICES."""

    map_room: MapRoom
    factors: str
    overflow: str
    bsr_reading: BsrReading

    def study(self, largest: int, frames: int, seed: int) -> Study:
        """Return OBBP on the paper's frame under this reading, with big bursts up to `largest`."""
        changed = {name: getattr(self, name) for name in ("factors", "overflow")}
        return Study(
            frame=Frame.preset("paper", map_room=self.map_room),
            options={name: value for name, value in changed.items() if value != READINGS[name][0]},
            big=(LEAST_BIG, largest),
            bsr_reading=self.bsr_reading,
            frames=frames,
            seed=seed,
        )

    @property
    def distance(self) -> tuple[bool, int]:
        """Whether it goes against the text, and how many of our default readings it changes."""
        changes = sum(value != CHOICES[name][0] for name, value in self._asdict().items())
        return self.map_room in AGAINST_THE_TEXT, changes


ALL_READINGS = [Reading(*values) for values in product(*CHOICES.values())]


def readings_in(table: pd.DataFrame) -> list[Reading]:
    """Return the reading of each row."""
    return [Reading(*row) for row in table[list(CHOICES)].itertuples(index=False)]


def share(frames: int, parts: int) -> int:
    """Return a share of the frames that still has an interval."""
    return max(frames // parts, 2)


def survey(
    samples: Samples,
    sizes: Iterable[int],
    frames: int,
    seed: int,
    tolerance: float = 1.0,
    equals: Sequence[str] = READINGS["equal"],
) -> pd.DataFrame:
    """Return the rows of `check_claims` for every setting: each combination of SURVEYED.

    They are measured on fewer points than the figures have.
    """
    settings = product(ALL_READINGS, names(equals), distinct(sizes, "largest_sizes"))
    studies = {
        (*reading, equal, largest): reading.study(largest, frames, seed).but(equal=equal)
        for reading, equal, largest in settings
    }
    samples.fill(point for study in studies.values() for point in claims.points_needed(study))
    tables = {
        setting: claims.check_at(claims.ROUGH, study, tolerance, samples)
        for setting, study in studies.items()
    }
    return pd.concat(tables, names=[*SURVEYED, "row"]).droplevel("row").reset_index()


def pass_rates(surveyed: pd.DataFrame) -> pd.DataFrame:
    """Return the share of settings with each verdict: by claim, and for all NUMBERS at once."""
    from_best = ["replicates", "unclear", "does not replicate"]
    numbers = surveyed[surveyed["claim"].isin([claim for claim, _ in NUMBERS.values()])]
    worst = numbers.groupby(SURVEYED)["verdict"].agg(lambda three: max(three, key=from_best.index))
    together = pd.DataFrame({"claim": "99.2%, 89% and 95% all at once", "verdict": list(worst)})
    verdicts = pd.concat([surveyed, together]).groupby("claim", sort=False)["verdict"]
    shares = verdicts.value_counts(normalize=True).unstack(fill_value=0)
    order = [*surveyed["claim"].unique(), *together["claim"].unique()]
    return shares.reindex(order, columns=from_best, fill_value=0.0).reset_index()


def three_numbers(verdicts: pd.DataFrame, by: Sequence[str] = tuple(SURVEYED)) -> pd.DataFrame:
    """Return the paper's three numbers from tables of claims, with a row for each setting."""
    parts = [
        verdicts[verdicts["claim"] == claim]
        .set_index(names(by))[["ours", "ours_low", "ours_high"]]
        .set_axis([name, f"{name}_low", f"{name}_high"], axis="columns")
        for name, (claim, _) in NUMBERS.items()
    ]
    return pd.concat(parts, axis="columns").reset_index()


def side_by_side(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Return one value for each reading: the text's readings down, and the overhead's across."""
    down = list(CHOICES)[1:]
    wide = table.pivot(index=down, columns="map_room", values=column)
    order = pd.MultiIndex.from_frame(table[down].drop_duplicates())
    return wide.reindex(index=order, columns=table["map_room"].unique()).reset_index()


def lowest(samples: Samples, study: Study, load: float, glance: int) -> Estimate:
    """Return the lowest point of Figure 8 at a load, without packing every point in full.

    The candidates are BSR 0, where §5.2 puts it, and whichever point looks lowest at a `glance`
    of that many frames.
    """
    looks = samples.percent(claims.figure_8(study.but(frames=glance), [load])).mean(axis=1)
    points = claims.figure_8(study, [load])
    candidates = [points[looks.argmin()], *(point for point in points if point.bsr == 0)]
    return min(map(estimate, samples.percent(candidates)))


class Fit(NamedTuple):
    """The largest size that comes closest to the 89%, and the range of those that fit as well."""

    largest: int
    least: int
    most: int
    lowest_at_load_1: Estimate


def fit_largest(samples: Samples, reading: Reading, frames: int, seed: int, glance: int) -> Fit:
    """Fit the largest burst size to the lowest point at load 1, and to nothing else.

    Efficiency falls as the size grows. So bisect at a glance, then step outward with all the
    frames until the interval is clear of every value that rounds to 89.
    """
    target, sizes = RANGES[1][0], LARGEST_SIZES

    def measure(size: int, count: int) -> Estimate:
        return lowest(samples, reading.study(size, count, seed), 1, glance)

    start = bisect_left(
        sizes, True, hi=len(sizes) - 1, key=lambda s: measure(s, glance).mean < target
    )
    tried = {}
    for size in sizes[start:]:
        tried[size] = measure(size, frames)
        if tried[size].high < target - ROUNDING:
            break
    for size in reversed(sizes[: start + 1]):
        tried[size] = measure(size, frames)
        if tried[size].low > target + ROUNDING:
            break
    best = min(tried, key=lambda size: abs(tried[size].mean - target))
    alike = [s for s, e in tried.items() if e.low - ROUNDING <= target <= e.high + ROUNDING]
    return Fit(best, min([best, *alike]), max([best, *alike]), tried[best])


def fit_every_reading(samples: Samples, frames: int, seed: int, glance: int) -> pd.DataFrame:
    """Return a row for each reading: its fitted size, its two predictions, and its worst `miss`.

    The predictions vary less from frame to frame, so they get a third of the frames.
    """
    rows = []
    for reading in ALL_READINGS:
        largest, least, most, fitted = fit_largest(samples, reading, frames, seed, glance)
        study = reading.study(largest, share(frames, 3), seed)
        ours = claims.plateau(samples, study), fitted, lowest(samples, study, 2, glance)
        miss = max(
            abs(e.mean - paper) for e, (_, paper) in zip(ours, NUMBERS.values(), strict=True)
        )
        rows.append([*reading, largest, least, most, *(value for e in ours for value in e), miss])
    numbers = [name + end for name in NUMBERS for end in ("", "_low", "_high")]
    return pd.DataFrame(rows, columns=[*CHOICES, "largest", "least", "most", *numbers, "miss"])


def closest_first(fits: pd.DataFrame) -> pd.DataFrame:
    """Return the readings that fit alike, the closest to the text first. If none, the best one."""
    alike = fits[fits["miss"] <= max(ROUNDING, fits["miss"].min())]
    ranks = [(r.distance, miss) for r, miss in zip(readings_in(alike), alike["miss"], strict=True)]
    return alike.iloc[sorted(range(len(ranks)), key=ranks.__getitem__)]


# Notebook 13 no longer calls the next two, but a released copy of it does.
def least_miss(numbers: pd.DataFrame) -> pd.DataFrame:
    """Return, for each reading, its worst miss of the three numbers at the size that suits it best.

    Between the sizes that were surveyed, each number is interpolated against the size's logarithm.
    """
    rows = []
    for reading, part in numbers.groupby(list(CHOICES), sort=False):
        part = part.sort_values("largest")
        known = np.log(part["largest"].to_numpy())
        between = np.linspace(known[0], known[-1], 200)
        misses = [np.interp(between, known, part[name]) - n for name, (_, n) in NUMBERS.items()]
        rows.append([*reading, np.abs(misses).max(axis=0).min()])
    return pd.DataFrame(rows, columns=[*CHOICES, "miss"])


def direction_gaps(
    samples: Samples, fits: pd.DataFrame, frames: int, seed: int, tolerance: float = 1.0
) -> pd.DataFrame:
    """Return the widest gap between the directions under each reading, at its fitted size.

    One point that is too far apart keeps a gap open, so the effort grows by steps: load 1 with a
    tenth of the frames, then with all of them, and then load 2 as well.
    """
    steps = [(share(frames, 10), [1]), (frames, [1]), (frames, [1, 2])]
    rows = []
    for reading, largest in zip(readings_in(fits), fits["largest"], strict=True):
        for count, loads in steps:
            study = reading.study(largest, count, seed)
            finding = claims.direction_gap(samples, study, tolerance, loads)
            too_wide = count == frames and abs(finding.ours.mean) > tolerance
            if too_wide or finding.verdict == "does not replicate":
                break
        rows.append([*reading, largest, count, *finding.ours, finding.verdict])
    columns = ["largest", "frames", "gap", "gap_low", "gap_high", "verdict"]
    return pd.DataFrame(rows, columns=[*CHOICES, *columns])
