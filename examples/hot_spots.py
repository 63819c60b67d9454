"""Notebook 14's verdict again: on other drops, with other packers, and other caps on a burst.

It takes about a quarter of an hour on two cores.
"""

import pandas as pd

from obbp_lab.cells import AdaptiveZones, FixedZones, HotSpots, VariableZones, reuse_1, staggered
from obbp_lab.experiment import gains_over, summarise, sweep_sectors
from obbp_lab.plots import as_table

both = {"reuse 1": reuse_1, "variable zones": VariableZones(least=10), "staggered": staggered}
even = both | {"fixed at 10": FixedZones(10)}
hot = both | {
    "variable, down to 2": VariableZones(least=2),
    "fixed at 2": FixedZones(2),
    "fixed at 4": FixedZones(4),
    "adaptive": AdaptiveZones(),
}
packers = {"obbp": "obbp", "eocsa": ("eocsa", {"admit": True}), "strips": "strips"}
runs = {"drops": 12, "frames": 60, "warm_up": 30, "seed": 3, "control": True}

for name, cap in [("strips", 8), ("eocsa", 8), ("obbp", 8), ("obbp", 7), ("obbp", 10)]:
    packer = {name: packers[name]}
    table = pd.concat(
        sweep_sectors(policies, packer, offered_mbps=load, bursts_to_fill=cap, **runs)
        for policies, load in ((even, {"even": 3}), (hot, {"hot spots": HotSpots()}))
    )
    means = summarise(table, ["sector_mbps", "unserved"], by=["traffic", "policy"])
    gains = gains_over(table, "reuse 1").filter(regex="traffic|policy|gain")
    print(f"\n{name}, and a burst takes at most 1/{cap} of its zone. Shares are in percent.\n")
    print(as_table(means.merge(gains, how="left"), 2, percent=True), flush=True)
