"""What the compiled twin of OBBP gains, and whether Stage II saves time as the paper says (§4)."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_core.model.rounding import divide_up
from obbp_core.model.traffic import Workload
from obbp_lab.bench.many import FRAME, Call, over_rectpack, seconds_each, suite_offers
from obbp_lab.cells import VariableZones, reuse_1
from obbp_lab.cells.plans import Policy
from obbp_lab.experiment import sweep, sweep_sectors
from obbp_lab.packers.arrays.many import pack_many
from obbp_lab.packers.arrays.packings import Packings
from obbp_lab.packers.twin import choice

# Bursts grow in number by getting smaller, and then by filling a larger grid.
CASES = [
    *((Frame(60, 28), bsr) for bsr in (0.0, 0.5, 0.9, 1.0)),
    *((Frame(60 * scale, 28 * scale), 0.5) for scale in (2, 4)),
]


def _with_and_without(call: Call) -> list[Call]:
    """Return the call on the twin, which is made ready here, and in plain Python."""
    with choice.using(True):
        pack_many([[1]], FRAME)
    return [partial(choice.decided(twin, lambda _: call()), None) for twin in (True, False)]


def _over_plain(call: Call) -> float:
    twin, plain = seconds_each(_with_and_without(call), rounds=1)
    return plain / twin


def twin_gains(frames: int, seed: int) -> pd.DataFrame:
    """Return the twin's speed over rectpack's, and over the plain version's in whole sweeps."""
    with choice.using(True):
        pack_many([[1]], FRAME)  # to get it ready
        (speed,) = over_rectpack(suite_offers(frames, seed), partial(pack_many, frame=FRAME))
    paper, each = Frame.preset("paper"), 40 * frames
    points = partial(sweep, "obbp", paper, loads=[1, 2], bsrs=[0, 0.5], frames=each, seed=seed)
    policies: dict[str, Policy] = {"reuse 1": reuse_1, "variable zones": VariableZones()}
    length = {"frames": divide_up(frames, 6), "warm_up": frames // 20}
    sectors: Callable[..., object] = partial(sweep_sectors, policies, drops=2, seed=seed)
    rows = {
        "pack_many: speed over rectpack": speed,
        f"sweep of {4 * each:,} frames: speed over plain": _over_plain(partial(points, jobs=1)),
        "sweep_sectors: speed over plain": _over_plain(partial(sectors, jobs=1, **length)),
    }
    return pd.DataFrame(rows.items(), columns=["measure", "ratio"])


def stage_two_speed(frames: int, seed: int) -> pd.DataFrame:
    """Return OBBP's speed as a multiple of Stage III alone's, on the same frames at load 1."""
    rows = []
    for frame, bsr in CASES:
        count = max(frames * FRAME.slots // frame.slots // 3, 1)
        offers = [Workload(1, bsr).draw(frame, seed, index) for index in range(count)]
        packers: list[Callable[[], Packings]] = [
            partial(pack_many, offers, frame, "obbp"),
            partial(pack_many, offers, frame, "best-fit", order="size"),
        ]
        calls = [call for packer in packers for call in _with_and_without(packer)]
        twin, plain, twin_control, plain_control = seconds_each(calls, rounds=3)
        ours, control = (100 * packer().efficiency.mean() for packer in packers)
        bursts = round(sum(map(len, offers)) / count)
        speeds = plain_control / plain, twin_control / twin
        rows.append((f"{frame.rows}x{frame.columns}", bsr, bursts, *speeds, ours - control))
    columns = ["grid", "bsr", "bursts", "speed, plain", "speed, compiled", "gain in efficiency"]
    return pd.DataFrame(rows, columns=columns)
