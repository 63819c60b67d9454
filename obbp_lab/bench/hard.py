"""The `strips` packers on hard cases, beside the least that we accept of them."""

from collections.abc import Collection
from math import isnan

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_lab.experiment import sweep_awkward, sweep_known_fits, sweep_values
from obbp_lab.packers import COMPILED

Target = tuple[str, float, float]
"""A name, the least that will do, and what was measured."""


def check_hard_cases(packers: Collection[str], frames: int, seed: int) -> pd.DataFrame:
    """Return the targets that need frames of their own: known fits, primes and values."""
    targets = []
    modes = [mode for mode in COMPILED if mode in packers]
    if modes:
        targets += _known_fits(modes, frames, seed)
    if "strips" in packers:
        targets.append(_primes(frames, seed))
    if "strips-fill" in packers and "exact" in packers:
        targets.append(_values(frames, seed))
    return met_or_not(targets)


def _known_fits(modes: list[str], frames: int, seed: int) -> list[Target]:
    fits = sweep_known_fits(modes, frames=frames, seed=seed)
    by_case = fits.groupby(["packer", "grid", "bursts"])["refitted"].mean()
    worst = 100 * by_case.groupby("packer").min()
    return [(f"{mode}: known fits placed whole, worst case", 95.0, worst[mode]) for mode in modes]


def _primes(frames: int, seed: int) -> Target:
    awkward = sweep_awkward("strips", Frame(60, 28), frames=5 * frames, seed=seed)
    served = awkward.loc[awkward["kind"] == "primes", "served_in_order"].mean()
    return "strips: served in order, primes on 60x28", 99.0, 100 * served


def _values(frames: int, seed: int) -> Target:
    proved = sweep_values(frames=frames, seed=seed).query("proved and packer == 'strips-fill'")
    share = proved["share_of_value"].mean()
    return "strips-fill: share of exact's value, where proved", 99.5, 100 * share


def met_or_not(targets: list[Target]) -> pd.DataFrame:
    """Return a row for each target that was measured, which says whether it was met."""
    rows = [
        (name, least, measured, measured >= least)
        for name, least, measured in targets
        if not isnan(measured)
    ]
    return pd.DataFrame(rows, columns=["target", "at least", "measured", "met"])
