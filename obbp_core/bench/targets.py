"""The figures that the `strips` packers set out to reach, against what a run measured."""

from collections.abc import Collection, Iterator

import pandas as pd

from obbp_core.bench.speed import CELL, by_packer
from obbp_core.experiment import sweep_awkward, sweep_known_fits, sweep_values
from obbp_core.model.frame import Frame
from obbp_core.packers import COMPILED

SHARE, ORDER = "share_of_ideal", "served_in_order"
Target = tuple[str, float, float]
"""A name, the least that will do, and what was measured."""


def check_targets(timings: pd.DataFrame) -> pd.DataFrame:
    """Return each target whose packers ran. Packers are compared on the frames that both had."""
    return _table([*_targets(timings), *_narrow_targets(timings)])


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
        primes = away.loc[away["kind"] == "primes", ORDER].mean()
        targets.append(("strips: served in order, primes on 60x28", 99.0, 100 * primes))
    if "strips-fill" in packers and "exact" in packers:
        shares = sweep_values(frames=frames, seed=seed).query("proved and packer == 'strips-fill'")
        mean = 100 * shares["share_of_value"].mean()
        targets.append(("strips-fill: share of exact's value, where proved", 99.5, mean))
    return _table(targets)


def _table(targets: list[Target]) -> pd.DataFrame:
    rows = [(name, least, got, got >= least) for name, least, got in targets if got == got]
    return pd.DataFrame(rows, columns=["target", "at least", "measured", "met"])


def _narrow_targets(timings: pd.DataFrame) -> Iterator[Target]:
    tall = timings[timings["grid"].isin(["60x28", "60x14"])]
    ours, rival = (tall[tall["packer"] == label] for label in ("strips, narrow", "eocsa, admit"))
    if len(ours) and len(rival):
        name, ratio = "strips, narrow", ours["mean_width"].mean() / rival["mean_width"].mean()
        yield f"{name}: percent narrower than eocsa, admit", -10.0, 100 * (1 - ratio)
        for measure in (SHARE, ORDER):
            lead = 100 * (ours[measure].mean() - rival[measure].mean())
            yield f"{name}: lead over it in {measure.replace('_', ' ')}", 0.0, lead


def _targets(timings: pd.DataFrame) -> Iterator[Target]:
    ours = ["strips", "strips-fill", "strips, effort 1", "strips-fill, effort 1"]
    no_rivals = [*ours, "strips, narrow", "strips-fill, narrow", "exact"]
    rivals = [label for label in timings["packer"].unique() if label not in no_rivals]
    share, order = (
        100
        * timings.pivot(index=[*CELL, "index"], columns="packer", values=measure).reindex(
            columns=list(dict.fromkeys([*ours, *rivals, "exact", "obbp"]))
        )
        for measure in (SHARE, ORDER)
    )

    def cells(values: pd.Series) -> pd.Series:
        return values.groupby(CELL).mean()

    fill = share["strips-fill"]
    for grid, least in (("60x28", 99.5), ("60x14", 99.0)):
        yield f"strips-fill: share of ideal, worst {grid} cell", least, cells(fill)[grid].min()
    yield (
        "strips-fill: lead over exact, worst 30x12 cell",
        -1.0,
        cells(fill - share["exact"])["30x12"].min(),
    )
    leads = [cells(fill - share[other]).min() for other in [*rivals, "strips"]]
    yield "strips-fill: lead over any heuristic, worst cell", -0.1, min(leads)
    for grid, least in (("60x28", 99.0), ("60x14", 98.5), ("30x12", 97.5)):
        yield (
            f"strips: served in order, worst {grid} cell",
            least,
            cells(order["strips"])[grid].min(),
        )
    yield "strips: share of ideal, mean of the cells", 97.5, cells(share["strips"]).mean()
    yield "strips: lead over obbp, worst cell", -0.1, cells(share["strips"] - share["obbp"]).min()

    speed = by_packer(timings).set_index("packer")["speed"].reindex(ours)
    for label, values in (("strips-fill", share), ("strips", order)):
        hasty = f"{label}, effort 1"
        yield f"{label}: speed", 2.0, speed[label]
        yield f"{hasty}: speed", 10.0, speed[hasty]
        lead = min(cells(values[hasty] - values[other]).mean() for other in rivals)
        yield f"{hasty}: mean lead over the best rival on its own measure", 0.0, lead
