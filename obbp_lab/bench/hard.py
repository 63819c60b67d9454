"""How the `strips` packers do on hard cases, compared with the targets that we set for them."""

from collections.abc import Collection
from math import isnan

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_lab.experiment import sweep_awkward, sweep_known_fits, sweep_values
from obbp_lab.packers import COMPILED

Target = tuple[str, float, float]
"""A target's name, the least value that meets it, and the value that was measured."""


def check_hard_cases(packers: Collection[str], frames: int, seed: int) -> pd.DataFrame:
    """Measure the targets that need special frames, and return whether each is met.

    The frames have bursts that are known to fit, bursts of prime sizes, or bursts with values.
    """
    targets = []
    strips_packers = [packer for packer in COMPILED if packer in packers]
    if strips_packers:
        targets += _known_fits(strips_packers, frames, seed)
    if "strips" in packers:
        targets.append(_primes(frames, seed))
    if "strips-fill" in packers and "exact" in packers:
        targets.append(_values(frames, seed))
    return met_or_not(targets)


def _known_fits(strips_packers: list[str], frames: int, seed: int) -> list[Target]:
    fits = sweep_known_fits(strips_packers, frames=frames, seed=seed)
    by_case = fits.groupby(["packer", "grid", "bursts"])["refitted"].mean()
    worst = 100 * by_case.groupby("packer").min()
    return [
        (f"{packer}: known fits placed whole, worst case", 95.0, worst[packer])
        for packer in strips_packers
    ]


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
