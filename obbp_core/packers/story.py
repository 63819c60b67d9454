"""How one packing came about, a step at a time, in words. Both playgrounds draw from this."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing, Placement, already_checked
from obbp_core.model.shapes import Shape
from obbp_core.model.space import Rectangle
from obbp_core.obbp import Trace, trace
from obbp_core.packers import pack


class Step(NamedTuple):
    caption: str
    """A title for its picture. A step that changes nothing in the picture has none."""
    placed: int
    host: Rectangle | None = None
    sentence: str = ""


class Story(NamedTuple):
    packing: Packing
    steps: list[Step]
    stages: dict[int, str]
    """The stage of OBBP that placed each burst. Other packers have no stages."""

    def after(self, step: Step) -> Packing:
        """Return the frame as it stood after this step."""
        sizes, frame, placements = self.packing.sizes, self.packing.frame, self.packing.placements
        return already_checked(sizes, frame, placements[: step.placed])


def tell(sizes: Sequence[int], frame: Frame, algorithm: str, **options: Any) -> Story:
    """Return the steps of a packing. OBBP's are its sets and best fits; another's, its bursts."""
    packing = pack(sizes, frame, algorithm, **options)
    offer = f"The frame is offered {_bursts(len(sizes))}, with {sum(sizes)} slots in all."
    steps = [Step(f"{len(sizes)} bursts, {sum(sizes)} slots offered", 0, sentence=offer)]
    stages = {}
    if algorithm == "obbp":
        run = trace(packing.sizes, packing.frame, **options)
        steps += [_stage_one(run), *_stage_two(run, options.get("direction")), *_stage_three(run)]
        stages = stages_of(run)
    else:
        for count, placement in enumerate(packing.placements, start=1):
            size, shape = packing.sizes[placement.burst], _shape(placement)
            sentence = f"A burst of size {size} is placed in the shape {shape}."
            steps.append(Step(f"{size} slots as {shape}", count, sentence=sentence))
    placed, left_out = len(packing.placements), len(packing.unplaced)
    end = (
        f"The frame is finished. It carries {_bursts(placed)}, and leaves out {left_out or 'none'}."
    )
    return Story(
        packing, [*steps, Step(f"Done: {left_out} left out", placed, sentence=end)], stages
    )


def stages_of(run: Trace) -> dict[int, str]:
    """Return "Stage II" for each burst that it placed, and "Stage III" for the others."""
    stages = dict.fromkeys(range(len(run.prepacked.sizes)), "Stage III")
    return stages | {placement.burst: "Stage II" for placement in run.stairs.placements}


def _bursts(count: int) -> str:
    return "1 burst" if count == 1 else f"{count} bursts"


def _shape(placement: Placement) -> Shape:
    return Shape(placement.height, placement.width)


def _stage_one(run: Trace) -> Step:
    admitted, waiting = len(run.prepacked.admitted), len(run.prepacked.waiting)
    sentence = (
        f"Stage I admits {_bursts(admitted)} from the front of the queue, which is as many as fit "
        "by area, and lists the shapes that each can take."
    )
    return Step("", 0, sentence=sentence + f" That leaves {waiting} waiting." * bool(waiting))


def _stage_two(run: Trace, direction: str | None) -> Iterator[Step]:
    side, lines = ("height", "columns") if direction == "horizontal" else ("width", "rows")
    stuffed, placed = {placement.burst for placement in run.stairs.placements}, 0
    for breadth, bursts, lengths in run.stairs.sets:
        if bursts[0] in stuffed:
            placed += len(bursts)
            sizes = ", ".join(str(run.prepacked.sizes[burst]) for burst in bursts)
            sentence = (
                f"Stage II lays down a set of {_bursts(len(bursts))} ({sizes}) with a {side} of "
                f"{breadth}. The set covers {sum(lengths)} of the frame's {lines}."
            )
            caption = f"Stage II: a set of {len(bursts)}, {breadth} across, {sum(lengths)} long"
            yield Step(caption, placed, sentence=sentence)


def _stage_three(run: Trace) -> Iterator[Step]:
    placed, admitted = len(run.stairs.placements), set(run.prepacked.admitted)
    for burst, _, host, placement in run.moves:
        size = run.prepacked.sizes[burst]
        if host and placement:
            placed, shape = placed + 1, _shape(placement)
            sentence = (
                f"Stage III puts a burst of size {size}, in the shape {shape}, into the tightest "
                f"free rectangle that holds it. That is the outlined one, "
                f"of {host.height}×{host.width}."
            )
            yield Step(f"Stage III: {size} slots as {shape}", placed, host, sentence)
        elif burst in admitted:
            sentence = f"Stage III finds no room for a burst of size {size}, so it is left out."
            yield Step("", placed, sentence=sentence)
