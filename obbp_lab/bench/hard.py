"""The `strips` packers on hard cases, beside the least that we accept of them."""

from collections.abc import Collection

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_lab.experiment import sweep_awkward, sweep_known_fits, sweep_values
from obbp_lab.packers import COMPILED

Target = tuple[str, float, float]
"""A name, the least that will do, and what was measured."""


def check_hard_cases(packers: Collection[str], frames: int, seed: int) -> pd.DataFrame:
    """Return the targets that need frames of their own: known fits, primes and values."""
    modes, targets = [mode for mode in COMPILED if mode in packers], []
    if modes:
        fits = sweep_known_fits(modes, frames=frames, seed=seed)
        worst = (
            fits.groupby(["packer", "grid", "bursts"])["refitted"].mean().groupby("packer").min()
        )
        targets += [
            (f"{m}: known fits placed whole, worst case", 95.0, 100 * worst[m]) for m in modes
        ]
    if "strips" in packers:
        away = sweep_awkward("strips", Frame(60, 28), frames=5 * frames, seed=seed)
        primes = away.loc[away["kind"] == "primes", "served_in_order"].mean()
        targets.append(("strips: served in order, primes on 60x28", 99.0, 100 * primes))
    if "strips-fill" in packers and "exact" in packers:
        shares = sweep_values(frames=frames, seed=seed).query("proved and packer == 'strips-fill'")
        mean = 100 * shares["share_of_value"].mean()
        targets.append(("strips-fill: share of exact's value, where proved", 99.5, mean))
    return met_or_not(targets)


def met_or_not(targets: list[Target]) -> pd.DataFrame:
    rows = [(name, least, got, got >= least) for name, least, got in targets if got == got]
    return pd.DataFrame(rows, columns=["target", "at least", "measured", "met"])
