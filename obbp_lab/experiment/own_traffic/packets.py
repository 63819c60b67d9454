"""A trace of packets, replayed through one packer."""

from array import array
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from obbp_core.model.frame import Frame
from obbp_lab.formats.packets import MCS_NAMES, Packets
from obbp_lab.scheduler import FRAME_MS, SERVICE_CLASSES, Station
from obbp_lab.scheduler.replay import Packet, replay
from obbp_lab.trials import Variant

AT_ONCE = 4096  # frames or packets, between two reports of progress

Progress = Callable[[str, int, int], None]
"""Is told a packer's label, and how many of how many frames or packets it has done."""


def _stations(packets: Packets, limit: int) -> list[Station]:
    """Return a station for each id. Its class is its priority's rank, with a blank last."""
    ranks = sorted(set(packets.priorities), key=lambda rank: (rank is None, rank))
    if len(ranks) > len(SERVICE_CLASSES):
        raise ValueError(
            f"the packets have {len(ranks)} priorities, but the scheduler has "
            f"{len(SERVICE_CLASSES)} classes. Merge some, or ignore them with --column priority="
        )
    return [Station("QPSK 1/2", SERVICE_CLASSES[ranks.index(p)], limit) for p in packets.priorities]


def replayed(
    packets: Packets,
    frame: Frame,
    limit: int,
    header: int | None,
    progress: Progress,
    label: str,
    packer: Variant,
    shift_ms: int = 0,
) -> dict[str, Any]:
    """Return a packer's row of the league, with every packet so much later by the frame clock."""
    stations, total, delays = _stations(packets, limit), len(packets.length), array("q")
    stage = f"{label}, shifted by {shift_ms} ms" if shift_ms else label

    def in_turn() -> Iterator[Packet]:
        for start in range(0, total, AT_ONCE):
            progress(stage, start, total)
            some = (numbers[start : start + AT_ONCE].tolist() for numbers in packets[:4])
            for time, station, length, mcs in zip(*some, strict=True):
                yield Packet(time + 1000 * shift_ms, stations[station], length, MCS_NAMES[mcs])

    frames, busy_frames, slots = replay(in_turn(), frame, *packer, delays.append, header)
    progress(stage, total, total)
    counters = ("offered", "sent", "dropped", "queued")
    account = {f"{name}_bytes": sum(getattr(s, name) for s in stations) for name in counters}
    megabits = 8 * account["sent_bytes"] / 1e6
    median, p99 = np.percentile(delays, [50, 99]) / 1000 if delays else (np.nan, np.nan)
    return {
        "packer": label,
        "shift_ms": shift_ms,
        "throughput_mbps": megabits / (max(frames, 1) * FRAME_MS / 1000),
        "busy_mbps": megabits / (max(busy_frames, 1) * FRAME_MS / 1000),
        "median_delay_ms": median,
        "p99_delay_ms": p99,
        **account,
        "busy_frames": busy_frames,
        "fullness": slots / (max(busy_frames, 1) * (frame.slots - frame.reserved_slots)),
    }
