"""How one packing came about, a step at a time, with the reason for each choice.

The playgrounds in the notebook and in the browser both draw these steps, and add nothing to them.
The steps come from replaying OBBP's `Trace` through the core's own functions, so there is no second
copy of the algorithm here.

    steps        what a step holds, and the views that can go with it
    stage_one    the queue, and each burst's shapes
    stage_two    the matrix, the packing sets and the stairs
    stage_three  the free rectangles, and the choice among them
    passed_over  the sentence for a burst that finds no place
    ending       the step that leaves the map no room to grow, and why each burst is left out
    words        phrases that the other files share
"""

from collections.abc import Iterator, Sequence
from inspect import signature
from typing import Any

from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing
from obbp_core.model.shapes import Shape
from obbp_core.obbp import Trace, trace, why_passed_over
from obbp_lab._support.words import count
from obbp_lab.packers.story.ending import last_step, with_note_on_walled_map
from obbp_lab.packers.story.stage_one import tell_stage_one
from obbp_lab.packers.story.stage_three import LEFT_OUT, each_turn, tell_stage_three
from obbp_lab.packers.story.stage_two import tell_stage_two
from obbp_lab.packers.story.steps import Step as Step
from obbp_lab.packers.story.steps import Story as Story
from obbp_lab.packers.traced import pack_and_trace


def tell(sizes: Sequence[int], frame: Frame, algorithm: str, **options: Any) -> Story:
    """Return the steps of a packing: with reasons for OBBP, and as bare placements for the rest."""
    packing, run = pack_and_trace(sizes, frame, algorithm, **options)
    bursts, slots = count(len(sizes), "burst"), count(sum(sizes), "slot")
    first = Step(
        f"{bursts}, {slots} offered",
        placed=0,
        heading="The offer",
        sentence=f"The frame is offered {bursts}, with {slots} in all.",
    )
    if run and algorithm == "obbp":
        middle = _stage_by_stage(run, options)
        stages = stages_of(run)
    else:
        middle = [*_burst_by_burst(packing), *_passed_over(run)]
        middle.sort(key=lambda step: step.placed)  # merges the two kinds of step in order of time
        stages = {}
    why_left_out = why_passed_over(run) if run else None
    middle = with_note_on_walled_map(middle, packing, why_left_out)
    steps = [first, *middle, last_step(packing, why_left_out)]
    return Story(packing, steps, stages)


def stages_of(run: Trace) -> dict[int, str]:
    """Return each burst's stage: "Stage II" if that stage placed it, and otherwise "Stage III"."""
    stages = dict.fromkeys(range(len(run.prepacked.sizes)), "Stage III")
    for placement in run.stairs.placements:
        stages[placement.burst] = "Stage II"
    return stages


def _stage_by_stage(run: Trace, options: dict[str, Any]) -> list[Step]:
    """Return the steps of OBBP's three stages. `options` are those that the run was given."""
    defaults = {
        name: parameter.default
        for name, parameter in signature(trace).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY
    }
    settings = defaults | options
    factors = settings.pop("factors")  # the other options are those of Stage II
    return [
        *tell_stage_one(run.prepacked, factors, settings["overflow"]),
        *tell_stage_two(run, **settings),
        *tell_stage_three(run),
    ]


def _passed_over(run: Trace | None) -> Iterator[Step]:
    """Yield the steps that say why a burst found no place. There are none without a `Trace`."""
    if run is None:
        return
    for step in each_turn(run):
        if step.heading == LEFT_OUT:
            # The usual heading names Stage III, which only OBBP has.
            yield step._replace(heading="Why left out?")


def _burst_by_burst(packing: Packing) -> Iterator[Step]:
    for placed, placement in enumerate(packing.placements, start=1):
        slots = count(packing.sizes[placement.burst], "slot")
        shape = Shape(placement.height, placement.width)
        yield Step(
            f"{slots} as {shape}",
            placed,
            heading="The next burst",
            sentence=f"A burst of {slots} is placed in the shape {shape}.",
        )
