"""Run the scheduler on random packets, and see what each service class gets."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import cycle, product
from math import log, nan
from random import Random
from typing import Any, NamedTuple

import pandas as pd

from obbp_core.checks import real, whole
from obbp_core.model.frame import Frame
from obbp_core.model.traffic import MAX_LOAD
from obbp_lab._support.mcs import BYTES_PER_SLOT
from obbp_lab.experiment.sweeps import Packers, distinct, table_of, variants
from obbp_lab.packers.twin.choice import foreseeing
from obbp_lab.parallel import run_tasks, sample_size
from obbp_lab.scheduler import FRAME_MS, PACKET_BYTES, SERVICE_CLASSES, Scheduler, Station
from obbp_lab.trials import Variant


def queue_sweep(
    packers: Packers,
    frame: Frame,
    *,
    loads: Iterable[float] = (1.0,),
    merge: bool = False,
    stations: int = 40,
    frames: int = 200,
    runs: int = 5,
    seed: int = 1,
    jobs: int | None = None,
) -> pd.DataFrame:
    """Return a row for each packer, load, run and service class, and one for the class "all".

    Each run starts from empty queues and lasts `frames` frames. Stations take the classes and the
    MCSs in turn, and each is offered an equal share of the load in slots, as Poisson arrivals. At
    load 1 the arrivals would fill the frame beside a map that lists every station.

    The columns give bytes, throughput, delay, and the slots that a station decodes.
    """
    loads = [real(load, "load", 0, MAX_LOAD) for load in distinct(loads, "loads")]
    chosen = variants(packers)
    runs = whole(runs, "runs")
    frames = whole(frames, "frames")
    points = list(product(chosen, loads))
    tasks = [(label, load, run, frames) for label, load in points for run in range(runs)]
    # Each point's first run, cut short, is the sample on which a user's packer is checked.
    samples = [(label, load, 0, sample_size(runs * frames)) for label, load in points]
    run = partial(
        _run,
        packers=chosen,
        frame=frame,
        merge=merge,
        station_count=whole(stations, "stations"),
        seed=whole(seed, "seed", least=0),
    )
    # The number of bursts decides whether it is worth loading the compiled version of OBBP.
    bursts = stations * frames * runs * len(loads)
    work = foreseeing(run, chosen.values(), bursts)
    return table_of(run_tasks(work, tasks, jobs, samples=samples))


class _Traffic(NamedTuple):
    """What one station is offered."""

    station: Station
    packets_a_frame: float
    least_bytes: int
    lengths: int
    """How many different lengths a packet may have, counting up from `least_bytes`."""


def _run(
    task: tuple[str, float, int, int],
    packers: dict[str, Variant],
    frame: Frame,
    merge: bool,
    station_count: int,
    seed: int,
) -> list[dict[str, Any]]:
    """Return the rows of one run, of one packer at one load."""
    label, load, run, frames = task
    algorithm, options = packers[label]
    stations = _stations(station_count)
    scheduler = Scheduler(stations, frame, algorithm, merge=merge, options=options)
    map_entries = min(station_count, frame.max_bursts)
    slots_each = load * frame.capacity(map_entries) / station_count
    traffic = [_traffic(station, slots_each) for station in stations]
    # The seed leaves out the packer, so that every packer is offered the same packets.
    uniform = Random(f"{seed}/{load:.9g}/{run}").random
    bursts = 0
    for now in range(frames):
        _offer_packets(traffic, now, uniform)
        bursts += len(scheduler.send_frame().placements)
    return [
        {
            "packer": label,
            "load": load,
            "index": run,
            "service_class": name,
            **_totals(members, frames),
            "bursts": bursts / frames,
        }
        for name, members in _by_class(stations).items()
    ]


def _stations(count: int) -> list[Station]:
    """Return stations that take the MCSs in turn, and the service classes too."""
    schemes = cycle(BYTES_PER_SLOT)
    classes = cycle(SERVICE_CLASSES)
    return [Station(next(schemes), next(classes)) for _ in range(count)]


def _traffic(station: Station, slots_a_frame: float) -> _Traffic:
    least, most = PACKET_BYTES[station.service_class]
    mean_bytes = (least + most) / 2
    packets_a_frame = slots_a_frame * BYTES_PER_SLOT[station.mcs] / mean_bytes
    return _Traffic(station, packets_a_frame, least, lengths=most - least + 1)


def _offer_packets(traffic: list[_Traffic], now: int, uniform: Callable[[], float]) -> None:
    """Queue one frame's Poisson arrivals at each station.

    The unit of time is the mean gap between packets, so a frame lasts `packets_a_frame` units. Each
    gap is exponential, and is drawn as `-log(1 - uniform())`. So adding the logarithm takes one gap
    off the time that is left.
    """
    for station, packets_a_frame, least_bytes, lengths in traffic:
        time_left = packets_a_frame + log(1 - uniform())
        while time_left > 0:
            station._accept(least_bytes + int(uniform() * lengths), now)
            time_left += log(1 - uniform())


def _by_class(stations: list[Station]) -> dict[str, list[Station]]:
    """Return the stations of each service class that has any, and then "all"."""
    groups = {}
    for name in SERVICE_CLASSES:
        members = [station for station in stations if station.service_class == name]
        if members:
            groups[name] = members
    groups["all"] = stations
    return groups


def _totals(stations: list[Station], frames: int) -> dict[str, float]:
    """Return the measures of these stations, taken together."""

    def total(counter: str) -> int:
        return sum(getattr(station, counter) for station in stations)

    def ratio(counter: str, per: str) -> float:
        return total(counter) / total(per) if total(per) else nan

    microseconds = frames * FRAME_MS * 1000
    return {
        "offered": total("offered"),
        "sent": total("sent"),
        "queued": total("queued"),
        "dropped": total("dropped"),
        "throughput_mbps": 8 * total("sent") / microseconds,
        "delivered": ratio("sent", per="offered"),
        "delay_ms": ratio("total_delay_ms", per="packets_accepted"),
        "slots_decoded": ratio("slots_decoded", per="frames_served"),
    }
