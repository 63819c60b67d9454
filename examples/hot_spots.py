"""Notebook 14's verdict again: on other drops, and under three caps on a burst's size.

It takes about four minutes on two cores.
"""

import pandas as pd

from obbp_core.cells import AdaptiveZones, FixedZones, HotSpots, VariableZones, reuse_1, staggered
from obbp_core.experiment import gains_over, summarise, sweep_sectors
from obbp_core.plots import as_table

even = {"reuse 1": reuse_1, "variable zones": VariableZones(least=10)}
hot = even | {
    "variable, down to 2": VariableZones(least=2),
    "fixed at 2": FixedZones(2),
    "fixed at 4": FixedZones(4),
    "adaptive": AdaptiveZones(),
    "staggered": staggered,
}
runs = {"drops": 12, "frames": 60, "warm_up": 30, "seed": 3, "control": True}

for cap in (7, 8, 10):
    table = pd.concat(
        sweep_sectors(policies, offered_mbps=load, bursts_to_fill=cap, **runs)
        for policies, load in ((even, {"even": 3}), (hot, {"hot spots": HotSpots()}))
    )
    left_out = summarise(table, "unserved", by=["traffic", "policy"])
    gains = gains_over(table, "reuse 1").filter(regex="traffic|policy|gain")
    print(f"\nA burst takes at most 1/{cap} of its zone. All figures are in percent.\n")
    print(as_table(left_out.merge(gains, how="left"), percent=True), flush=True)
