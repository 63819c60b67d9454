"""Notebook 14's verdict again: on other drops, with other packers, and other caps on a burst.

It takes about a quarter of an hour on two cores.
"""

import sys

import pandas as pd

from obbp_lab.cells import AdaptiveZones, FixedZones, HotSpots, VariableZones, reuse_1, staggered
from obbp_lab.experiment import gains_over, summarise, sweep_sectors
from obbp_lab.plots import as_table

sys.stdout.reconfigure(encoding="utf-8")  # on Windows, a file or a pipe would lack the minus sign

on_both_loads = {
    "reuse 1": reuse_1,
    "variable zones": VariableZones(least=10),
    "staggered": staggered,
}
on_even_load = on_both_loads | {"fixed at 10": FixedZones(10)}
on_hot_spots = on_both_loads | {
    "variable, down to 2": VariableZones(least=2),
    "fixed at 2": FixedZones(2),
    "fixed at 4": FixedZones(4),
    "adaptive": AdaptiveZones(),
}
packers = {"obbp": "obbp", "eocsa": ("eocsa", {"admit": True}), "strips": "strips"}
runs = {"drops": 12, "frames": 60, "warm_up": 30, "seed": 3, "control": True}

for name, cap in [("strips", 8), ("eocsa", 8), ("obbp", 8), ("obbp", 7), ("obbp", 10)]:
    packer = {name: packers[name]}
    settings = runs | {"bursts_to_fill": cap}
    even = sweep_sectors(on_even_load, packer, offered_mbps={"even": 3}, **settings)
    hot = sweep_sectors(on_hot_spots, packer, offered_mbps={"hot spots": HotSpots()}, **settings)
    table = pd.concat([even, hot])
    means = summarise(table, ["sector_mbps", "unserved"], by=["traffic", "policy"])
    gains = gains_over(table, "reuse 1").filter(regex="traffic|policy|gain")
    print(f"\n{name}, and a burst takes at most 1/{cap} of its zone. Shares are in percent.\n")
    print(as_table(means.merge(gains, how="left"), digits=2, percent=True), flush=True)
