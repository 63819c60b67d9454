"""How much faster the twin is, and whether Stage II saves time as the paper says (§4).

The twin is the compiled version of OBBP, which gives the same packings as the plain Python one.
"""

from functools import partial

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_core.model.rounding import divide_up
from obbp_core.model.traffic import Workload
from obbp_lab.bench.many import FRAME, over_rectpack, suite_offers
from obbp_lab.bench.measuring import Call, seconds_each
from obbp_lab.cells import VariableZones, reuse_1
from obbp_lab.cells.plans import Policy
from obbp_lab.experiment import sweep, sweep_sectors
from obbp_lab.packers.arrays.many import pack_many
from obbp_lab.packers.twin import choice

# Each case is a frame and a BSR. The number of bursts grows from case to case: first because more
# of them are small, and then because the grid is larger.
CASES = [
    (Frame(60, 28), 0.0),
    (Frame(60, 28), 0.5),
    (Frame(60, 28), 0.9),
    (Frame(60, 28), 1.0),
    (Frame(120, 56), 0.5),
    (Frame(240, 112), 0.5),
]


def _load_the_twin() -> None:
    with choice.using(twin=True):
        pack_many([[1]], FRAME)


def _with_and_without_twin(call: Call) -> list[Call]:
    """Return two versions of a call: on the twin, and in plain Python."""

    def run(twin: bool) -> object:
        with choice.using(twin):
            return call()

    return [partial(run, twin=True), partial(run, twin=False)]


def _speed_over_plain(call: Call) -> float:
    """Return the speed of a call on the twin, as a multiple of its speed in plain Python."""
    twin, plain = seconds_each(_with_and_without_twin(call), rounds=1)
    return plain / twin


def twin_gains(frames: int, seed: int) -> pd.DataFrame:
    """Return the twin's speed as a multiple of rectpack's, and of plain Python's in sweeps."""
    _load_the_twin()
    with choice.using(twin=True):
        (speed,) = over_rectpack(suite_offers(frames, seed), partial(pack_many, frame=FRAME))
    paper = Frame.preset("paper")
    frames_per_point = 40 * frames
    policies: dict[str, Policy] = {"reuse 1": reuse_1, "variable zones": VariableZones()}

    def four_points() -> object:
        return sweep(
            "obbp", paper, loads=[1, 2], bsrs=[0, 0.5], frames=frames_per_point, seed=seed, jobs=1
        )

    def sectors() -> object:
        return sweep_sectors(
            policies, drops=2, frames=divide_up(frames, 6), warm_up=frames // 20, seed=seed, jobs=1
        )

    rows = {
        "pack_many: speed over rectpack": speed,
        f"sweep of {4 * frames_per_point:,} frames: speed over plain": _speed_over_plain(
            four_points
        ),
        "sweep_sectors: speed over plain": _speed_over_plain(sectors),
    }
    return pd.DataFrame(rows.items(), columns=["measure", "ratio"])


def stage_two_speed(frames: int, seed: int) -> pd.DataFrame:
    """Return OBBP's speed as a multiple of Stage III alone's, on the same frames at load 1."""
    _load_the_twin()
    return pd.DataFrame([_stage_two_row(frame, bsr, frames, seed) for frame, bsr in CASES])


def _stage_two_row(frame: Frame, bsr: float, frames: int, seed: int) -> dict[str, object]:
    count = max(frames * FRAME.slots // frame.slots // 3, 1)  # a larger grid gets fewer frames
    offers = [Workload(load=1, bsr=bsr).draw(frame, seed, index) for index in range(count)]
    obbp = partial(pack_many, offers, frame, "obbp")
    control = partial(pack_many, offers, frame, "best-fit", order="size")
    calls = _with_and_without_twin(obbp) + _with_and_without_twin(control)
    twin, plain, twin_control, plain_control = seconds_each(calls, rounds=3)
    return {
        "grid": f"{frame.rows}x{frame.columns}",
        "bsr": bsr,
        "bursts": round(sum(len(sizes) for sizes in offers) / count),
        "speed, plain": plain_control / plain,
        "speed, compiled": twin_control / twin,
        "gain in efficiency": 100 * obbp().efficiency.mean() - 100 * control().efficiency.mean(),
    }
