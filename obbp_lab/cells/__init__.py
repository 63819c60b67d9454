"""Sectorized cells: the experiment that the paper leaves as future work (§5.1, §6).

Every quantity here is our assumption, unless its docstring names a source.
"""

from obbp_lab._support.old_paths import keep_old_attributes
from obbp_lab.cells.adaptive import AdaptiveZones
from obbp_lab.cells.filling import pack_zones
from obbp_lab.cells.link import MODES, block_error_rate, effective_sinr, rate_for
from obbp_lab.cells.maps import zones_to_pcap
from obbp_lab.cells.network import Drop, Network
from obbp_lab.cells.plans import Plan, View
from obbp_lab.cells.policies import (
    FixedZones,
    VariableZones,
    reuse_1,
    reuse_3,
    staggered,
    weakest_first,
)
from obbp_lab.cells.simulation import Simulation
from obbp_lab.cells.traffic import HotSpots
from obbp_lab.cells.zones import Area, ZonedFrame

__all__ = [
    "MODES",
    "AdaptiveZones",
    "Area",
    "Drop",
    "FixedZones",
    "HotSpots",
    "Network",
    "Plan",
    "Simulation",
    "VariableZones",
    "View",
    "ZonedFrame",
    "block_error_rate",
    "effective_sinr",
    "pack_zones",
    "rate_for",
    "reuse_1",
    "reuse_3",
    "staggered",
    "weakest_first",
    "zones_to_pcap",
]

keep_old_attributes(__name__)
