"""Work out the settings that the paper's missing Table 1 must have given.

A reading is one way to settle what the paper leaves open. We first survey the paper's claims under
every reading, and then fit the largest burst size to each reading.
"""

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
from obbp_lab.experiment.intervals import Estimate, estimate, interval_columns
from obbp_lab.experiment.studies import claims
from obbp_lab.experiment.studies.claims import PLATEAU, RANGES
from obbp_lab.experiment.studies.samples import Samples
from obbp_lab.experiment.study import DEFAULT_OPTIONS, Study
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
    "lowest_at_load_1": ("At load 1, efficiency ranges from 89%", RANGES[1].lowest),
    "lowest_at_load_2": ("At load 2, efficiency ranges from 95%", RANGES[2].lowest),
}
LEAST_BIG = 21  # the paper counts a burst of up to 20 slots as small
LARGEST_SIZES = (*range(22, 50, 2), *range(50, 401, 10))
ROUNDING = 0.5  # the paper gives 89 and 95 in whole percent
# §4.2.3 has the map extend into the free space at the top left. With these `map_room`s it does not.
AGAINST_THE_TEXT = ("columns", "area")
_VERDICTS = ["replicates", "unclear", "does not replicate"]  # from the best to the worst


class Reading(NamedTuple):
    """One way to settle all of CHOICES."""

    map_room: MapRoom
    factors: str
    overflow: str
    bsr_reading: BsrReading

    def study(self, largest: int, frames: int, seed: int) -> Study:
        """Return OBBP on the paper's frame under this reading, with big bursts up to `largest`."""
        options = {"factors": self.factors, "overflow": self.overflow}
        changed = {name: value for name, value in options.items() if value != DEFAULT_OPTIONS[name]}
        return Study(
            frame=Frame.preset("paper", map_room=self.map_room),
            options=changed,
            big=(LEAST_BIG, largest),
            bsr_reading=self.bsr_reading,
            frames=frames,
            seed=seed,
        )

    @property
    def distance(self) -> tuple[bool, int]:
        """A sort key: whether it contradicts the paper, and how many of our defaults it changes."""
        default = ALL_READINGS[0]
        changes = sum(value != usual for value, usual in zip(self, default, strict=True))
        return self.map_room in AGAINST_THE_TEXT, changes


ALL_READINGS = [Reading(*values) for values in product(*CHOICES.values())]


def readings_in(table: pd.DataFrame) -> list[Reading]:
    """Return the reading of each row."""
    return [Reading(*row) for row in table[list(CHOICES)].itertuples(index=False)]


def share(frames: int, parts: int) -> int:
    """Return the frames divided by `parts`, but at least the two that an interval needs."""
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

    To save time, the claims are measured at fewer loads and BSRs than the figures have.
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
    of_the_numbers = surveyed[surveyed["claim"].isin([claim for claim, _ in NUMBERS.values()])]
    worst = of_the_numbers.groupby(SURVEYED)["verdict"].agg(_worst)
    together = pd.DataFrame({"claim": "99.2%, 89% and 95% all at once", "verdict": list(worst)})
    verdicts = pd.concat([surveyed, together]).groupby("claim", sort=False)["verdict"]
    shares = verdicts.value_counts(normalize=True).unstack(fill_value=0)
    order = [*surveyed["claim"].unique(), *together["claim"].unique()]
    return shares.reindex(order, columns=_VERDICTS, fill_value=0.0).reset_index()


def _worst(verdicts: Iterable[str]) -> str:
    return max(verdicts, key=_VERDICTS.index)


def three_numbers(verdicts: pd.DataFrame, by: Sequence[str] = tuple(SURVEYED)) -> pd.DataFrame:
    """Return the paper's three numbers from tables of claims, with a row for each setting."""
    parts = []
    for name, (claim, _) in NUMBERS.items():
        rows = verdicts[verdicts["claim"] == claim].set_index(names(by))
        ours = rows[interval_columns("ours")]
        parts.append(ours.set_axis(interval_columns(name), axis="columns"))
    return pd.concat(parts, axis="columns").reset_index()


def side_by_side(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Return a table of `column`, with the values of `map_room` across and other CHOICES down."""
    down = [name for name in CHOICES if name != "map_room"]
    wide = table.pivot(index=down, columns="map_room", values=column)
    order = pd.MultiIndex.from_frame(table[down].drop_duplicates())
    return wide.reindex(index=order, columns=table["map_room"].unique()).reset_index()


def lowest(samples: Samples, study: Study, load: float, glance: int) -> Estimate:
    """Return the lowest point of Figure 8 at a load, without packing every point in full.

    Every point is first measured roughly, on `glance` frames. Only the one that looks lowest gets
    all the frames, along with the points at BSR 0, where §5.2 says that the lowest point is.
    """
    rough_points = claims.figure_8(study.but(frames=glance), [load])
    rough_means = samples.percent(rough_points).mean(axis=1)
    points = claims.figure_8(study, [load])
    candidates = [points[rough_means.argmin()]]
    candidates += [point for point in points if point.bsr == 0]
    return min(estimate(row) for row in samples.percent(candidates))


class Fit(NamedTuple):
    """The fitted size of the largest burst, which gives the efficiency closest to the paper's 89%.

    `least` and `most` are the range of the sizes that also agree with 89%.
    """

    largest: int
    least: int
    most: int
    lowest_at_load_1: Estimate


def fit_largest(samples: Samples, reading: Reading, frames: int, seed: int, glance: int) -> Fit:
    """Fit the largest burst size to the lowest point at load 1, and to nothing else.

    Efficiency falls as the size grows, so bisection on `glance` frames finds a size to start from.
    Then larger and smaller sizes are tried with all the frames, until the 95% interval holds no
    value that rounds to 89.
    """
    target = RANGES[1].lowest

    def measure(size: int, count: int) -> Estimate:
        return lowest(samples, reading.study(size, count, seed), load=1, glance=glance)

    def looks_too_large(size: int) -> bool:
        return measure(size, glance).mean < target

    # The first size that looks too large, or else the last of all
    start = bisect_left(LARGEST_SIZES[:-1], True, key=looks_too_large)
    tried = {}
    for size in LARGEST_SIZES[start:]:
        tried[size] = measure(size, frames)
        if tried[size].high < target - ROUNDING:
            break
    for size in reversed(LARGEST_SIZES[: start + 1]):
        tried[size] = measure(size, frames)
        if tried[size].low > target + ROUNDING:
            break
    best = min(tried, key=lambda size: abs(tried[size].mean - target))
    alike = [best]
    for size, ours in tried.items():
        if ours.low - ROUNDING <= target <= ours.high + ROUNDING:
            alike.append(size)
    return Fit(best, min(alike), max(alike), tried[best])


def fit_every_reading(samples: Samples, frames: int, seed: int, glance: int) -> pd.DataFrame:
    """Return a row for each reading: its fitted size, its two predictions, and its worst `miss`.

    The size is fitted to one of the paper's three NUMBERS, so the other two are predictions. They
    vary less from frame to frame, so they get a third of the frames. `miss` is the largest
    difference from the paper among the three.
    """
    rows = []
    for reading in ALL_READINGS:
        fit = fit_largest(samples, reading, frames, seed, glance)
        study = reading.study(fit.largest, share(frames, parts=3), seed)
        ours = {
            "plateau": claims.plateau(samples, study),
            "lowest_at_load_1": fit.lowest_at_load_1,
            "lowest_at_load_2": lowest(samples, study, load=2, glance=glance),
        }
        row = reading._asdict()
        row.update(largest=fit.largest, least=fit.least, most=fit.most)
        for name in NUMBERS:
            row.update(zip(interval_columns(name), ours[name], strict=True))
        row["miss"] = max(abs(ours[name].mean - paper) for name, (_, paper) in NUMBERS.items())
        rows.append(row)
    return pd.DataFrame(rows)


def closest_first(fits: pd.DataFrame) -> pd.DataFrame:
    """Return the readings that miss by no more than ROUNDING, the closest to the text first.

    If no reading fits that well, return the one with the least miss.
    """
    alike = fits[fits["miss"] <= max(ROUNDING, fits["miss"].min())]
    readings = readings_in(alike)
    misses = list(alike["miss"])
    order = sorted(range(len(alike)), key=lambda row: (readings[row].distance, misses[row]))
    return alike.iloc[order]


# The next two functions are kept for a released version of notebook 13, which calls them.
def least_miss(numbers: pd.DataFrame) -> pd.DataFrame:
    """Return, for each reading, its worst miss of the three numbers at the size that suits it best.

    Between the sizes that were surveyed, each number is interpolated against the size's logarithm.
    """
    rows = []
    for reading, part in numbers.groupby(list(CHOICES), sort=False):
        part = part.sort_values("largest")
        known = np.log(part["largest"].to_numpy())
        between = np.linspace(known[0], known[-1], 200)
        misses = [
            np.interp(between, known, part[name]) - paper for name, (_, paper) in NUMBERS.items()
        ]
        worst_by_size = np.abs(misses).max(axis=0)
        rows.append([*reading, worst_by_size.min()])
    return pd.DataFrame(rows, columns=[*CHOICES, "miss"])


def direction_gaps(
    samples: Samples, fits: pd.DataFrame, frames: int, seed: int, tolerance: float = 1.0
) -> pd.DataFrame:
    """Return the widest gap between the directions under each reading, at its fitted size.

    One point where the directions differ too much is enough to refute the claim that they are
    equal. So the work grows in steps, and stops at the first such point: load 1 with a tenth of the
    frames, then with all of them, and then load 2 as well.
    """
    steps = [(share(frames, parts=10), [1]), (frames, [1]), (frames, [1, 2])]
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
