"""A longer trial of AdaptiveZones than notebook 14's. It takes about seven minutes on two cores."""

import pandas as pd

from obbp_core.cells import AdaptiveZones, HotSpots, staggered
from obbp_core.experiment import gains_over, sweep_with_hindsight
from obbp_core.plots import as_table

standing = {
    "even, 1.5": 1.5,
    "even, 3": 3,
    "even, 6": 6,
    "14 scattered": HotSpots(),
    "14 gathered": HotSpots(patterns="gathered"),
    "4 scattered, at 12": HotSpots(4, 12),
}
moving = {"14 moving": HotSpots(patterns=["scattered", "gathered"], stay=60)}
policies = {"staggered": staggered, "adaptive": AdaptiveZones()}

table = pd.concat(
    sweep_with_hindsight(policies, offered_mbps=loads, drops=8, frames=frames, warm_up=30)
    for loads, frames in ((standing, 90), (moving, 240))
)
gains = gains_over(table, "best fixed")
print(as_table(gains.filter(regex="traffic|policy|sector_gain"), percent=True))
