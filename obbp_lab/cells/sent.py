"""What a simulation hands back."""

from typing import NamedTuple

from obbp_core.model.packing import Placement
from obbp_lab.cells.link import MODES
from obbp_lab.cells.maps import zones_to_pcap
from obbp_lab.cells.network import Floats, Ints
from obbp_lab.cells.zones import ZonedFrame
from obbp_lab.scheduler import Grant


class Burst(NamedTuple):
    """A burst that was placed. `mode` and `map_mode` are indices in MODES."""

    user: int
    sector: int
    mode: int
    map_mode: int
    placement: Placement
    grant: Grant


class Sent(NamedTuple):
    """One frame of the whole network."""

    frames: list[ZonedFrame]
    """One for each sector."""
    bursts: list[Burst]
    """The bursts that were placed, sector by sector."""
    lost: list[bool]
    """For each burst, whether its user failed to decode it or its map."""
    fullness: Floats
    """For each sector and column, the share of its subchannels in use."""
    out_of_reach: int
    """How many users could not have been sent anything."""

    def to_pcap(self) -> bytes:
        """Return a capture of each sector's FCH and DL-MAP, one after another."""
        modes = [[MODES[0]] * len(frame.sizes) for frame in self.frames]
        for burst in self.bursts:
            modes[burst.sector][burst.placement.burst] = MODES[burst.mode]
        return zones_to_pcap(self.frames, modes)


class History(NamedTuple):
    """Totals for the whole network. Each array has an item for each frame."""

    boundary: Ints
    bursts: Ints
    """How many bursts were placed."""
    lost: Ints
    out_of_reach: Ints
    fullness: Floats
    """The share of the slots in use, as a mean over sectors and columns."""
    offered_mbps: Floats
    """The load, with a row for each frame and a column for each sector."""
