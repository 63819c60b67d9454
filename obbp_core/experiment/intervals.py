"""Means with 95% confidence intervals."""

from collections.abc import Sequence
from math import nan, sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from obbp_core._support.checks import choose, names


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
    by: str | Sequence[str] = ("packer", "load", "bsr"),
) -> pd.DataFrame:
    """Return a row for each group, with the columns MEASURE, MEASURE_low and MEASURE_high."""
    measures, by = names(measures), names(by)
    for name in [*measures, *by]:
        choose(name, "column", list(table.columns))
    rows = [
        [*key, *(value for name in measures for value in estimate(group[name]))]
        for key, group in table.groupby(list(by), observed=True, sort=False)
    ]
    ends = ("", "_low", "_high")
    return pd.DataFrame(rows, columns=[*by, *(name + end for name in measures for end in ends)])


def paired(
    table: pd.DataFrame,
    baseline: str,
    measure: str = "efficiency",
    by: str | Sequence[str] = ("packer", "load", "bsr"),
) -> pd.DataFrame:
    """Return each packer's `gain` over `baseline`, with its interval, taken frame by frame."""
    choose(baseline, "baseline", list(table["packer"].unique()))
    choose(measure, "column", list(table.columns))
    keys = [key for key in ("grid", "big", "load", "bsr", "index") if key in table]
    is_baseline = table["packer"] == baseline
    reference = table.loc[is_baseline, [*keys, measure]].rename(columns={measure: "reference"})
    pairs = table[~is_baseline].merge(reference, on=keys, validate="many_to_one")
    return summarise(pairs.assign(gain=pairs[measure] - pairs["reference"]), "gain", by)
