"""How one packing came about, a step at a time, with the reason for each choice.

Both playgrounds draw this account, and add nothing to it. It replays OBBP's `Trace` through the
core's own functions, so it holds no second copy of the algorithm.

    steps        what a step holds, and the views that can go with it
    stage_one    the queue, and each burst's shapes
    stage_two    the matrix, the packing sets and the stairs
    stage_three  the free rectangles, and the choice among them
    ending       the step that walls the map in, and why each burst is left out
    words        counts and lists in plain English
"""

from collections.abc import Iterator, Sequence
from inspect import signature
from typing import Any

from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing
from obbp_core.obbp import Trace, trace
from obbp_core.packers import pack
from obbp_core.packers.story.ending import last_step, with_the_wall
from obbp_core.packers.story.stage_one import stage_one
from obbp_core.packers.story.stage_three import stage_three
from obbp_core.packers.story.stage_two import stage_two
from obbp_core.packers.story.steps import Step as Step
from obbp_core.packers.story.steps import Story as Story
from obbp_core.packers.story.words import count, shape_of


def tell(sizes: Sequence[int], frame: Frame, algorithm: str, **options: Any) -> Story:
    """Return the steps of a packing. OBBP's give its reasons; another packer's, its placements."""
    packing = pack(sizes, frame, algorithm, **options)
    first = Step(
        f"{len(sizes)} bursts, {sum(sizes)} slots offered",
        0,
        heading="The offer",
        sentence=f"The frame is offered {count(len(sizes), 'burst')}, "
        f"with {count(sum(sizes), 'slot')} in all.",
    )
    if algorithm == "obbp":
        run = trace(packing.sizes, packing.frame, **options)
        parameters = signature(trace).parameters.values()
        chosen = {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY} | options
        middle = [
            *stage_one(run.prepacked, chosen.pop("factors"), chosen["overflow"]),
            *stage_two(run, **chosen),
            *stage_three(run, packing),
        ]
        stages = stages_of(run)
    else:
        middle, stages = list(_burst_by_burst(packing)), {}
    return Story(packing, [first, *with_the_wall(middle, packing), last_step(packing)], stages)


def stages_of(run: Trace) -> dict[int, str]:
    """Return "Stage II" for each burst that it placed, and "Stage III" for the others."""
    stages = dict.fromkeys(range(len(run.prepacked.sizes)), "Stage III")
    return stages | {placement.burst: "Stage II" for placement in run.stairs.placements}


def _burst_by_burst(packing: Packing) -> Iterator[Step]:
    for placed, placement in enumerate(packing.placements, start=1):
        size, shape = packing.sizes[placement.burst], shape_of(placement)
        yield Step(
            f"{size} slots as {shape}",
            placed,
            heading="The next burst",
            sentence=f"A burst of {count(size, 'slot')} is placed in the shape {shape}.",
        )
