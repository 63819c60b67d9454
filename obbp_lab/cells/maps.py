"""A frame with zones as the FCH and DL-MAP that announce it."""

from collections.abc import Iterable, Sequence

from obbp_lab.cells.link import Mode
from obbp_lab.cells.zones import ZonedFrame
from obbp_lab.formats import dl_map
from obbp_lab.formats.pcap import capture

# The first segment uses subchannel groups 0 and 1. Each later segment uses the next two groups.
FIRST_SEGMENT = 0b110000
GROUPS_IN_A_SEGMENT = 2


def zones_to_pcap(
    frames: Iterable[ZonedFrame], modes: Sequence[Sequence[Mode]] | None = None
) -> bytes:
    """Return a capture for Wireshark. `modes[frame][burst]` is the mode of each offered burst."""
    return capture(
        (_fch(zoned), _dl_map(zoned, number, modes[number] if modes else None))
        for number, zoned in enumerate(frames)
    )


def _fch(zoned: ZonedFrame) -> bytes:
    layout = zoned.layout
    groups = dl_map.GROUP_BITMAPS[layout.frame.rows]
    if layout.boundary:
        groups &= FIRST_SEGMENT >> (GROUPS_IN_A_SEGMENT * zoned.segment)
    map_slots = layout.overhead_parts(len(zoned.placements))["DL-MAP"]
    return dl_map.fch(layout.frame, groups, map_slots)


def _dl_map(zoned: ZonedFrame, number: int, modes: Sequence[Mode] | None) -> bytes:
    frame, boundary = zoned.layout.frame, zoned.layout.boundary
    if modes is not None and len(modes) != len(zoned.sizes):
        raise ValueError(f"frame {number} has {len(modes)} modes for {len(zoned.sizes)} bursts")
    entries = []
    for index, placement in enumerate(zoned.placements):
        if modes:
            mcs, repetition = modes[placement.burst]
            entries.append(dl_map.burst_entry(frame, index, placement, mcs, repetition))
        else:
            entries.append(dl_map.burst_entry(frame, index, placement))
    if 0 < boundary < frame.columns:
        in_first_zone = sum(placement.column < boundary for placement in zoned.placements)
        entries.insert(in_first_zone, dl_map.zone_switch(boundary))
    return dl_map.message(frame, number, entries)
