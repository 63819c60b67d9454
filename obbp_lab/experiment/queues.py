"""Run the scheduler on random packets, and see what each service class gets."""

from collections.abc import Iterable
from functools import partial
from itertools import product
from math import log, nan
from random import Random
from typing import Any

import pandas as pd

from obbp_core.checks import real, whole
from obbp_core.model.frame import Frame
from obbp_core.model.traffic import MAX_LOAD
from obbp_lab._support.mcs import BYTES_PER_SLOT
from obbp_lab.experiment.sweeps import Packers, distinct, variants
from obbp_lab.packers.twin.choice import foreseeing
from obbp_lab.parallel import run_tasks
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
    tasks = list(product(chosen, loads, range(whole(runs, "runs"))))
    counts = whole(stations, "stations"), whole(frames, "frames"), whole(seed, "seed", least=0)
    bursts = stations * frames * runs * len(loads)
    work = foreseeing(partial(_run, chosen, frame, merge, *counts), chosen.values(), bursts)
    results = run_tasks(work, tasks, jobs)
    return pd.DataFrame([row for rows in results for row in rows])


def _run(
    packers: dict[str, Variant],
    frame: Frame,
    merge: bool,
    count: int,
    frames: int,
    seed: int,
    task: tuple[str, float, int],
) -> list[dict[str, Any]]:
    label, load, run = task
    algorithm, options = packers[label]
    rates = list(BYTES_PER_SLOT)
    stations = [
        Station(rates[n % len(rates)], SERVICE_CLASSES[n % len(SERVICE_CLASSES)])
        for n in range(count)
    ]
    scheduler = Scheduler(stations, frame, algorithm, merge=merge, options=options)
    slots_each = load * frame.capacity(min(count, frame.max_bursts)) / count
    uniform = Random(f"{seed}/{load:.9g}/{run}").random  # the packer has no part in it
    bursts = 0
    traffic = []
    for station in stations:
        least, most = PACKET_BYTES[station.service_class]
        packets = slots_each * BYTES_PER_SLOT[station.mcs] / ((least + most) / 2)
        traffic.append((station, packets, least, most - least + 1))
    for now in range(frames):
        for station, expected, least, lengths in traffic:
            while (expected := expected + log(1 - uniform())) > 0:
                station._accept(least + int(uniform() * lengths), now)
        bursts += len(scheduler.send_frame().placements)
    groups = {name: [s for s in stations if s.service_class == name] for name in SERVICE_CLASSES}
    return [
        {"packer": label, "load": load, "index": run, "service_class": name}
        | _totals(group, frames)
        | {"bursts": bursts / frames}
        for name, group in (groups | {"all": stations}).items()
        if group
    ]


def _totals(stations: list[Station], frames: int) -> dict[str, float]:
    def total(counter: str) -> int:
        return sum(getattr(station, counter) for station in stations)

    def ratio(counter: str, per: str) -> float:
        return total(counter) / total(per) if total(per) else nan

    return {
        **{counter: total(counter) for counter in ("offered", "sent", "queued", "dropped")},
        "throughput_mbps": 8 * total("sent") / (frames * FRAME_MS * 1000),
        "delivered": ratio("sent", per="offered"),
        "delay_ms": ratio("total_delay_ms", per="packets_accepted"),
        "slots_decoded": ratio("slots_decoded", per="frames_served"),
    }
