"""Means with 95% confidence intervals."""

from collections.abc import Hashable, Sequence
from math import nan, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from obbp_core.checks import choose
from obbp_lab._support.arguments import names
from obbp_lab._support.warning import warn
from obbp_lab._support.words import listed

# The columns that name a point of a sweep over loads and BSRs
POINT = ("packer", "load", "bsr")
# The columns that other sweeps vary, such as those of queues and of sectors
CASES = ("kind", "setting", "service_class", "policy", "site_distance_m", "offered_mbps", "traffic")
# The columns that say which frame a row is about
FRAME_KEYS = ("grid", "big", "load", "bsr", "index")
IS_PAIRED = "is paired"  # a column for our own use: whether the baseline packed this frame too

# Student's t by degrees of freedom, where they are too few for the expansion in `t_quantile`
TABULATED_T = {0: nan, 1: 12.706, 2: 4.303, 3: 3.182}


class Estimate(NamedTuple):
    """A mean and its 95% interval, whose ends are NaN if there is only one sample."""

    mean: float
    low: float
    high: float


def interval_columns(measure: str) -> list[str]:
    """Return the names of the columns that hold the three parts of a measure's `Estimate`."""
    return [measure, f"{measure}_low", f"{measure}_high"]


def without_interval_ends(table: pd.DataFrame) -> list[Hashable]:
    """Return a table's columns, except those that hold the ends of another's interval."""
    ends = []
    for name in table.columns:
        _, low, high = interval_columns(str(name))
        if low in table and high in table:
            ends += [low, high]
    return [name for name in table.columns if name not in ends]


def keys_of(summary: pd.DataFrame) -> list[str]:
    """Return the columns that `summarise` grouped by, as far as the table still has them."""
    return [key for key in summary.attrs.get("keys", ()) if key in summary]


def t_quantile(freedom: int) -> float:
    """Return the 97.5th percentile of Student's t, to within 0.002."""
    if freedom in TABULATED_T:
        return TABULATED_T[freedom]
    # The Cornish-Fisher expansion saves a dependency on SciPy.
    z = 1.959964  # the same percentile of the normal distribution
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return z + sum(term / freedom**power for power, term in enumerate(terms, start=1))


def estimate(samples: ArrayLike) -> Estimate:
    """Return the mean of independent samples, with Student's interval."""
    values = np.asarray(samples, dtype=float)
    count = len(values)
    mean = float(values.mean()) if count else nan
    if count < 2:
        return Estimate(mean, nan, nan)
    deviation = float(values.std(ddof=1))
    margin = t_quantile(count - 1) * deviation / sqrt(count)
    return Estimate(mean, mean - margin, mean + margin)


def summarise(
    table: pd.DataFrame,
    measures: str | Sequence[str] = "efficiency",
    by: str | Sequence[str] = POINT,
    *,
    baseline: str | None = None,
) -> pd.DataFrame:
    """Return the mean of each of the `measures` in a sweep's `table`, with its 95% interval.

    There is a row for each group of the columns in `by`, with the columns MEASURE, MEASURE_low and
    MEASURE_high. If a packer is named as the `baseline`, there is also each packer's `gain` over
    it in the first measure, taken frame by frame. A frame that the baseline lacks counts in the
    means, but not in the gain, and a warning says so.
    """
    measures = names(measures)
    by = names(by)
    for name in [*measures, *by]:
        choose(name, "column", list(table.columns))
    if baseline is not None:
        table = _with_gain(table, baseline, measures[0], by)

    rows = []
    for key, group in table.groupby(by, observed=True, sort=False):
        row: list[object] = list(key)
        for measure in measures:
            row.extend(estimate(group[measure]))
        if baseline is not None:
            row.extend(estimate(group.loc[group[IS_PAIRED], "gain"]))
        rows.append(row)
    columns = list(by)
    for measure in measures if baseline is None else [*measures, "gain"]:
        columns.extend(interval_columns(measure))

    summary = pd.DataFrame(rows, columns=columns)
    summary.attrs = {key: table.attrs[key] for key in ("gain_in", "baseline") if key in table.attrs}
    summary.attrs["keys"] = tuple(by)
    return summary


def paired(
    table: pd.DataFrame,
    baseline: str,
    measure: str = "efficiency",
    by: str | Sequence[str] = POINT,
) -> pd.DataFrame:
    """Return each other packer's `gain` in `measure` over `baseline`, taken frame by frame.

    `table` is from any sweep. `by` and the interval are as in `summarise`. If the sweep has no
    BSRs, `by` defaults to the packer and whatever else that sweep varies.
    """
    by = names(by)
    if tuple(by) == POINT and "bsr" not in table:
        by = [key for key in (*POINT, *CASES) if key in table]
    pairs = _with_gain(table, baseline, measure, by)
    return summarise(pairs[pairs[IS_PAIRED] & (pairs["packer"] != baseline)], "gain", by)


def _with_gain(table: pd.DataFrame, baseline: str, measure: str, by: list[str]) -> pd.DataFrame:
    """Return the table with each row's `gain` over the baseline, and whether the row has one."""
    choose(baseline, "baseline", list(table["packer"].unique()))
    choose(measure, "column", list(table.columns))
    baseline_rows = table[table["packer"] == baseline]
    keys = _keys_of_a_frame(baseline_rows, by)
    if baseline_rows.duplicated(keys).any():
        raise ValueError(f"{baseline} has several rows for a frame. Name in `by` what they vary in")
    references = baseline_rows[keys].assign(reference=baseline_rows[measure].astype(float))
    pairs = table.merge(references, on=keys, how="left", indicator=IS_PAIRED)
    pairs[IS_PAIRED] = pairs[IS_PAIRED] == "both"
    _warn_of_unpaired_frames(pairs, baseline, by)
    pairs["gain"] = pairs[measure] - pairs["reference"]
    pairs.attrs = {"gain_in": measure, "baseline": baseline}
    return pairs


def _warn_of_unpaired_frames(pairs: pd.DataFrame, baseline: str, by: list[str]) -> None:
    """Say in which groups the gain is taken over fewer frames than the group has, or over none."""
    if pairs[IS_PAIRED].all():
        return
    short = []
    for key, is_paired in pairs.groupby(by, observed=True, sort=False)[IS_PAIRED]:
        if not is_paired.all():
            group = ", ".join(f"{name} {value}" for name, value in zip(by, key, strict=True))
            short.append(f"{is_paired.sum() or 'none'} of the {len(is_paired)} of ({group})")
    warn(f"{baseline} lacks some of the frames, so the gain over it has {listed(short)}")


def _keys_of_a_frame(rows: pd.DataFrame, by: list[str]) -> list[str]:
    """Return the columns that tell one packer's rows apart.

    They are the FRAME_KEYS, and as many of the CASES and of `by` as are needed besides.
    """
    keys = [key for key in FRAME_KEYS if key in rows]
    candidates = list(CASES)
    if "refitted" in rows:
        # Only `sweep_known_fits` sets the number of bursts. In other sweeps it is a measure.
        candidates.append("bursts")
    candidates.extend(by)
    for key in candidates:
        if key in keys or key not in rows:
            continue
        if rows[key].nunique() > 1 and rows.duplicated(keys).any():
            keys.append(key)
    return keys
