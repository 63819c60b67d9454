"""Stage I: who is admitted, and which shapes each burst can take."""

from collections.abc import Iterator

from obbp_core.model.frame import Frame
from obbp_core.model.shapes import Shape, exact_shapes
from obbp_core.obbp.packing_sets import Overflow
from obbp_core.obbp.prepacking import Factors, Prepacked
from obbp_lab._support.words import count, listed
from obbp_lab.packers.story.steps import Queue, Shapes, Step
from obbp_lab.packers.story.words import bursts_of, sentences


def tell_stage_one(prepacked: Prepacked, factors: Factors, overflow: Overflow) -> Iterator[Step]:
    sizes = prepacked.sizes
    if not sizes:
        return
    groups = {
        "admitted": [sizes[burst] for burst in prepacked.admitted],
        "waiting": [sizes[burst] for burst in prepacked.waiting],
        "too large": [size for size in sizes if not prepacked.shapes[size]],
    }
    shapes = {size: _shapes_of(size, prepacked, factors) for size in set(sizes)}
    queue = Queue(groups, shapes)
    sentence = _admission(prepacked.frame, groups, overflow)
    yield Step("", placed=0, heading="Stage I: who is admitted?", sentence=sentence, view=queue)

    padded = [size for size in sizes if _padding(size, prepacked)]
    sentence = _rule_for_shapes(prepacked.frame, factors, padded)
    view = queue._replace(chosen=padded[0] if padded else max(sizes))
    yield Step("", placed=0, heading="Stage I: which shapes?", sentence=sentence, view=view)


def _padding(size: int, prepacked: Prepacked) -> int:
    """Return the slots that a size is padded by. All of its shapes have the same area."""
    shapes = prepacked.shapes[size]
    return shapes[0].slots - size if shapes else 0


def _rule_for_shapes(frame: Frame, factors: Factors, padded: list[int]) -> str:
    parts = [
        "Each burst gets its orientation factors: the shapes, as height×width, that it can take."
    ]
    if factors == "listing":
        shorter = min(frame.rows, frame.columns)
        parts.append(f"No side may pass {shorter}, which is the frame's shorter side.")
    else:
        parts.append("Any shape that fits the frame counts.")
    if preamble := _preamble(frame):
        parts.append(f"{preamble}.")
    parts.append("A burst with no such shape is padded until it has one.")
    parts.append(f"That happens to {bursts_of(padded)}." if padded else "None needs that here.")
    return sentences(*parts)


def _admission(frame: Frame, groups: dict[str, list[int]], overflow: Overflow) -> str:
    admitted, waiting, too_large = groups["admitted"], groups["waiting"], groups["too large"]
    where = "that the overhead leaves" if frame.overhead else "in the frame"
    room = f"{count(frame.capacity(len(admitted)), 'slot')} {where}"
    parts = ["Bursts are admitted from the front of the queue, for as long as they fit by area."]
    if admitted:
        parts.append(
            f"That admits {count(len(admitted), 'burst')}, with {sum(admitted):,} of the {room}."
        )
    if waiting:
        is_full = len(admitted) == frame.max_bursts
        cause = "would be one more than the frame can list" if is_full else "would not fit"
        behind = f", with the {len(waiting) - 1:,} behind it" if len(waiting) > 1 else ""
        parts.append(f"The next, of {count(waiting[0], 'slot')}, {cause}, so it waits{behind}.")
        if overflow == "stage2":
            parts.append("With this option, those that wait still join Stage II.")
    elif admitted:
        parts.append("None has to wait.")
    if too_large:
        parts.append(f"The frame has no room for {bursts_of(too_large)} in any shape.")
        parts.append("Such a burst is left out at once, and holds up no other.")
    return sentences(*parts)


def _shapes_of(size: int, prepacked: Prepacked, factors: Factors) -> Shapes:
    """Return a size's shapes, and a sentence or two on why they are these."""
    frame = prepacked.frame
    shapes = prepacked.shapes[size]
    burst = f"A burst of {count(size, 'slot')}"
    if not shapes:
        return Shapes((), f"{burst} has no shape that fits this frame, however it is padded.")

    parts = []
    longest_side = max(frame.rows, frame.columns)
    if factors == "listing":
        shorter = min(frame.rows, frame.columns)
        if max(shapes[0].height, shapes[0].width) <= shorter:
            longest_side = shorter
        else:
            parts.append(f"No shape within {shorter}×{shorter} will do, so any that fits counts.")
    kept = listed(shapes, "or")
    padding = _padding(size, prepacked)
    if padding:
        parts.append(f"{burst} has no usable shape of its own.")
    else:
        parts.append(f"{burst} can be {kept}.")
    dropped = [shape for shape in exact_shapes(size) if shape not in shapes]
    parts += _why_dropped(dropped, frame, longest_side)
    if padding:
        parts.append(f"With {count(padding, 'slot')} of padding it can be {kept}.")
    return Shapes(shapes, sentences(*parts))


def _why_dropped(dropped: list[Shape], frame: Frame, longest_side: int) -> list[str]:
    """Return up to two sentences: one on shapes with too long a side, and one on blocked shapes.

    A shape is blocked if its sides are in range, but the overhead or a reserved region is in the
    way.
    """
    tallest = min(longest_side, frame.rows)
    widest = min(longest_side, frame.columns)
    blocked = [shape for shape in dropped if shape.height <= tallest and shape.width <= widest]
    too_long = [shape for shape in dropped if shape not in blocked]
    parts = []
    if too_long:
        verb = "is" if len(too_long) == 1 else "are"
        parts.append(f"{listed(too_long)} {verb} out of range.")
    if blocked:
        verb = "does" if len(blocked) == 1 else "do"
        parts.append(f"{listed(blocked)} {verb} not fit, because {_obstacle(blocked, frame)}.")
    return parts


def _preamble(frame: Frame) -> str:
    """Return a clause on the column that the preamble takes, or "" if it takes none."""
    has_one = frame.overhead and frame.overhead.preamble and frame.map_room != "area"
    return f"the preamble leaves {count(frame.columns - 1, 'column')}" if has_one else ""


def _obstacle(shapes: list[Shape], frame: Frame) -> str:
    """Return the words that follow "because", for shapes that are in range but do not fit."""
    if _preamble(frame) and all(shape.width == frame.columns for shape in shapes):
        return _preamble(frame)
    causes = []
    if frame.overhead:
        causes.append("the overhead")
    if frame.reserved:
        causes.append("the reserved regions")
    return f"of {listed(causes)}"
