"""From the paper's frame to one that a base station sends, one change at a time."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_lab._support.warning import warning_once
from obbp_lab.experiment.intervals import summarise
from obbp_lab.experiment.study import Study
from obbp_lab.experiment.sweeps import Packers, variants
from obbp_lab.trials import Variant

CAPTURED_REPETITION = 4  # how many times the map is sent in the captured real frames


class Step(NamedTuple):
    """A frame that differs in one thing from the one before."""

    name: str
    source: str
    """Where the change comes from: "paper", "captured" or "assumed"."""
    frame: Frame


def steps_down(study: Study, repetition: int, uplink_grants: int, burst_limit: int) -> list[Step]:
    """Return the steps from the paper's frame to a real one. All have the study's `map_room`."""
    # Each step's name, its source, and the arguments of `Frame.preset` that it changes
    changes: list[tuple[str, str, dict[str, Any]]] = [
        ("the paper's 60×28", "paper", {"name": "paper"}),
        ("14 columns", "captured", {"name": "20mhz"}),
        ("a 10 MHz channel", "captured", {"name": "10mhz"}),
        (f"maps sent {repetition} times", "captured", {"repetition": repetition}),
        ("maps compressed", "captured", {"compressed": True}),
        (f"{uplink_grants} uplink grants", "assumed", {"uplink_grants": uplink_grants}),
        (f"at most {burst_limit} bursts", "assumed", {"burst_limit": burst_limit}),
    ]
    so_far: dict[str, Any] = {"map_room": study.frame.map_room}
    steps = []
    for name, source, change in changes:
        so_far.update(change)
        if "repetition" in change and repetition != CAPTURED_REPETITION:
            source = "assumed"
        steps.append(Step(name, source, Frame.preset(**so_far)))
    return steps


@warning_once()
def step_down(
    study: Study, steps: Sequence[Step], packers: Packers, load: float, bsr: float
) -> pd.DataFrame:
    """Return each packer's means at each step, and the most bursts that it placed in a frame."""
    chosen: dict[str, Variant] = {}
    for label, (algorithm, options) in variants(packers).items():
        from_the_study = study.but(algorithm=algorithm).own_options
        chosen[label] = (algorithm, {**from_the_study, **options})
    rows = []
    for step in steps:
        all_packers = study.but(frame=step.frame).sweep_of(chosen, [load], [bsr])
        for _, table in all_packers.groupby("packer", observed=True):
            row = summarise(table, ["goodput", "efficiency", "overhead"], by=["packer"])
            row.insert(0, "step", step.name)
            row.insert(1, "source", step.source)
            row["most_placed"] = table["placed"].max()
            rows.append(row)
    return pd.concat(rows, ignore_index=True)
