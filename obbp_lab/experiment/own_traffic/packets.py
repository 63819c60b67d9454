"""Packers side by side on a trace of packets, which is replayed through each."""

from array import array
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from obbp_core.model.frame import Frame
from obbp_lab.experiment.own_traffic.answers import answer_for_packets, clear_leads
from obbp_lab.formats.packets import MCS_NAMES, Packets
from obbp_lab.scheduler import FRAME_MS, SERVICE_CLASSES, Station
from obbp_lab.scheduler.replay import Packet, replay
from obbp_lab.trials import Variant

AT_ONCE = 4096  # how many frames or packets are handled between two reports of progress

Progress = Callable[[str, int, int], None]
"""A callback that gets a packer's label, how many frames or packets are done, and their total."""


def compare_on_packets(
    packets: Packets,
    packers: dict[str, Variant],
    frame: Frame,
    queue_limit: int,
    header: int | None,
    progress: Progress,
) -> pd.DataFrame:
    """Return the table of `compare_file` for a trace. With a `header`, bursts may be cut."""
    replay_through = partial(_replayed, packets, frame, queue_limit, header, progress)
    total = len(packets.length)
    rows = [replay_through(label, packer) for label, packer in packers.items()]
    unshifted = pd.DataFrame(rows)
    if clear_leads(unshifted, total):
        # A lead may be luck, so see whether it holds when the frames start at other moments.
        for label, packer in packers.items():
            for shift_ms in range(1, FRAME_MS):
                rows.append(replay_through(label, packer, shift_ms))
    station_count = len(packets.priorities)  # each station has one priority
    answer = answer_for_packets(pd.DataFrame(rows), frame, total, station_count)
    table = unshifted.drop(columns="shift_ms")
    table.attrs = {"read": packets.account, "answer": answer}
    return table


def _stations(packets: Packets, queue_limit: int) -> list[Station]:
    """Return a station for each id. The lowest priority number gets the first service class."""
    priorities = set(packets.priorities)
    ranks: list[int | None] = [*sorted(priority for priority in priorities if priority is not None)]
    if None in priorities:  # a blank priority comes last
        ranks.append(None)
    if len(ranks) > len(SERVICE_CLASSES):
        raise ValueError(
            f"the packets have {len(ranks)} priorities, but the scheduler has "
            f"{len(SERVICE_CLASSES)} classes. Merge some, or ignore them with --column priority="
        )
    class_of = dict(zip(ranks, SERVICE_CLASSES, strict=False))
    # The MCS here is only a placeholder, since each packet brings its own.
    return [Station("QPSK 1/2", class_of[priority], queue_limit) for priority in packets.priorities]


def _arrivals(
    packets: Packets, stations: list[Station], shift_ms: int, report: Callable[[int], None]
) -> Iterator[Packet]:
    """Yield the packets in turn, and now and then report how many have gone."""
    shift_microseconds = 1000 * shift_ms
    for start in range(0, len(packets.length), AT_ONCE):
        report(start)
        batch = slice(start, start + AT_ONCE)
        for time, station, length, mcs in zip(
            packets.microseconds[batch].tolist(),
            packets.station[batch].tolist(),
            packets.length[batch].tolist(),
            packets.mcs[batch].tolist(),
            strict=True,
        ):
            yield Packet(time + shift_microseconds, stations[station], length, MCS_NAMES[mcs])


def _replayed(
    packets: Packets,
    frame: Frame,
    queue_limit: int,
    header: int | None,
    progress: Progress,
    label: str,
    packer: Variant,
    shift_ms: int = 0,
) -> dict[str, Any]:
    """Return a packer's row of the league, when every packet comes `shift_ms` later."""
    stations = _stations(packets, queue_limit)
    total = len(packets.length)
    stage = f"{label}, shifted by {shift_ms} ms" if shift_ms else label

    def report(done: int) -> None:
        progress(stage, done, total)

    algorithm, options = packer
    arrivals = _arrivals(packets, stations, shift_ms, report)
    delays = array("q")  # in microseconds
    frames, busy_frames, slots = replay(arrivals, frame, algorithm, options, delays.append, header)
    report(total)

    account = {}
    for counter in ("offered", "sent", "dropped", "queued"):
        account[f"{counter}_bytes"] = sum(getattr(station, counter) for station in stations)
    megabits = 8 * account["sent_bytes"] / 1e6
    median_ms = p99_ms = np.nan
    if delays:
        median_ms, p99_ms = np.percentile(delays, [50, 99]) / 1000
    return {
        "packer": label,
        "shift_ms": shift_ms,
        "throughput_mbps": megabits / (max(frames, 1) * FRAME_MS / 1000),
        "busy_mbps": megabits / (max(busy_frames, 1) * FRAME_MS / 1000),
        "median_delay_ms": median_ms,
        "p99_delay_ms": p99_ms,
        **account,
        "busy_frames": busy_frames,
        "fullness": slots / (max(busy_frames, 1) * (frame.slots - frame.reserved_slots)),
    }
