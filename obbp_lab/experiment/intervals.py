"""Means with 95% confidence intervals."""

from collections.abc import Sequence
from math import nan, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from obbp_core.checks import choose
from obbp_lab._support.arguments import names

POINT = ("packer", "load", "bsr")
CASES = ("kind", "setting", "service_class", "policy", "site_distance_m", "offered_mbps", "traffic")


class Estimate(NamedTuple):
    """A mean and its 95% interval, which one sample alone leaves undefined."""

    mean: float
    low: float
    high: float


def t_quantile(freedom: int) -> float:
    """Return the 97.5th percentile of Student's t, to within 0.002."""
    if freedom < 4:
        return (nan, 12.706, 4.303, 3.182)[freedom]
    z = 1.959964  # the rest is the Cornish-Fisher expansion, which saves a dependency on SciPy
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
    mean, count = float(values.mean()), len(values)
    margin = t_quantile(count - 1) * float(values.std(ddof=1)) / sqrt(count) if count > 1 else nan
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
    it in the first measure, taken frame by frame.
    """
    measures, by = names(measures), names(by)
    for name in [*measures, *by]:
        choose(name, "column", list(table.columns))
    if baseline is not None:
        table, measures = _with_gain(table, baseline, measures[0], by), [*measures, "gain"]
    rows = [
        [*key, *(value for name in measures for value in estimate(group[name]))]
        for key, group in table.groupby(list(by), observed=True, sort=False)
    ]
    ends = ("", "_low", "_high")
    summary = pd.DataFrame(rows, columns=[*by, *(name + end for name in measures for end in ends)])
    summary.attrs = {key: table.attrs[key] for key in ["gain_in"] if key in table.attrs}
    return summary


def paired(
    table: pd.DataFrame,
    baseline: str,
    measure: str = "efficiency",
    by: str | Sequence[str] = POINT,
) -> pd.DataFrame:
    """Return each other packer's `gain` in `measure` over `baseline`, taken frame by frame.

    `table` is from any sweep. `by` and the interval are as in `summarise`. If the sweep has no
    BSRs, `by` defaults to the cases that it does have.
    """
    if by is POINT and "bsr" not in table:
        by = [key for key in (*POINT, *CASES) if key in table]
    pairs = _with_gain(table, baseline, measure, names(by))
    return summarise(pairs[pairs["packer"] != baseline], "gain", by)


def _with_gain(table: pd.DataFrame, baseline: str, measure: str, by: list[str]) -> pd.DataFrame:
    """Return the rows of the frames that the baseline packed too, with their `gain` over it."""
    choose(baseline, "baseline", list(table["packer"].unique()))
    choose(measure, "column", list(table.columns))
    own = table[table["packer"] == baseline]
    keys = [key for key in ("grid", "big", "load", "bsr", "index") if key in table]
    pieces = ["bursts"] if "refitted" in table else []  # in any other sweep it is a measure
    for key in (key for key in (*CASES, *pieces, *by) if key in table and key not in keys):
        if own[key].nunique() > 1 and own.duplicated(keys).any():
            keys.append(key)
    if own.duplicated(keys).any():
        raise ValueError(f"{baseline} has several rows for a frame. Name in `by` what they vary in")
    pairs = table.merge(own[keys].assign(reference=own[measure].astype(float)), on=keys)
    pairs["gain"], pairs.attrs = pairs[measure] - pairs["reference"], {"gain_in": measure}
    return pairs
