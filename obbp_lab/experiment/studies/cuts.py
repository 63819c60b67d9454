"""Pack the same frames twice: with whole bursts only, and with bursts that may be cut up."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import Any

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_core.model.packing import Placement
from obbp_core.model.traffic import Workload
from obbp_core.packer import Packer
from obbp_lab.experiment.sweeps import Packers, tabulate, variants
from obbp_lab.packers.fragments.cutting import check_options, cut_to_fit
from obbp_lab.packers.twin.next_frame import pack_next

COLUMNS = {"whole": float, "in_order": float, "goodput": float, "bound": float, "cuts": float}

Setting = tuple[Frame, Workload]


def no_packer(sizes: Sequence[int], frame: Frame) -> list[Placement]:
    """Place no burst, so that the cutting step does all the work. This is the control for cuts."""
    return []


def usual_settings(bsr: float = 0.5) -> dict[str, Setting]:
    """Return five kinds of frame and traffic, in which OBBP keeps room for its map."""
    small = Frame.preset("10mhz", map_room="kept")
    real = Frame.preset("10mhz", map_room="kept", compressed=True, repetition=4, uplink_grants=10)
    overload = Workload(load=2, bsr=bsr, big=(21, 140))
    return {
        "10 MHz, just full": (small, Workload(load=1, bsr=bsr, big=overload.big)),
        "10 MHz, overloaded": (small, overload),
        "10 MHz, large bursts": (small, Workload(load=2, bsr=bsr, big=(21, 300))),
        "10 MHz, a real map": (real, overload),
        "the paper's, overloaded": (Frame.preset("paper", map_room="kept"), overload),
    }


def _both_ways(
    algorithm: str | Packer, options: Mapping[str, Any], header: int, sizes: list[int], frame: Frame
) -> list[float]:
    """Return one frame's COLUMNS."""
    check_options(options)
    # The cutting step often asks for the packing of the whole queue again.
    pack_whole = cache(partial(pack_next, algorithm=algorithm, options=options))
    whole = pack_whole(tuple(sizes), frame)
    cut = cut_to_fit(sizes, frame, pack_whole, header)
    first_unplaced = min(whole.unplaced, default=len(sizes))
    in_order = sum(sizes[:first_unplaced])
    slots = frame.slots - frame.reserved_slots
    return [whole.goodput, in_order / slots, cut.goodput, cut.bound / slots, cut.cuts]


def sweep_cuts(
    packers: Packers,
    settings: Mapping[str, Setting],
    *,
    header: int = 1,
    frames: int = 200,
    seed: int = 1,
    jobs: int | None = None,
) -> pd.DataFrame:
    """Return a row for each `setting`, frame and packer. All but `cuts` are shares of the frame.

    - `whole` is the packer's goodput without cuts.
    - `in_order` is the part of `whole` that comes before the first burst that was left out.
    - `goodput` is its goodput with cuts, and `bound` is the most that this could be.
    - `cut_gain` is `goodput` minus `whole`, and `cuts` is the number of cuts.
    """
    measures = {
        label: partial(_both_ways, algorithm, options, header)
        for label, (algorithm, options) in variants(packers).items()
    }
    tables = [
        tabulate(measures, COLUMNS, frame, [workload], frames, seed, jobs).assign(setting=name)
        for name, (frame, workload) in settings.items()
    ]
    table = pd.concat(tables, ignore_index=True)
    return table.assign(cut_gain=table["goodput"] - table["whole"], header=header)
