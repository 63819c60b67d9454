"""Stage I: who is admitted, and which shapes each burst can take."""

from collections.abc import Iterator

from obbp_core.model.frame import Frame
from obbp_core.model.shapes import Shape, exact_shapes
from obbp_core.obbp.packing_sets import Overflow
from obbp_core.obbp.prepacking import Factors, Prepacked
from obbp_lab._support.words import bursts_of, count, listed, sentences
from obbp_lab.packers.story.steps import Queue, Shapes, Step


def tell_stage_one(prepacked: Prepacked, factors: Factors, overflow: Overflow) -> Iterator[Step]:
    sizes = prepacked.sizes
    if not sizes:
        return
    groups = {
        "admitted": [sizes[burst] for burst in prepacked.admitted],
        "waiting": [sizes[burst] for burst in prepacked.waiting],
        "too large": [size for size in sizes if not prepacked.shapes[size]],
    }
    queue = Queue(groups, {size: _shapes_of(size, prepacked, factors) for size in set(sizes)})
    sentence = _admission(prepacked, groups, overflow)
    yield Step("", 0, heading="Stage I: who is admitted?", sentence=sentence, view=queue)

    padded = [s for s in sizes if prepacked.shapes[s] and prepacked.shapes[s][0].slots > s]
    shorter = min(prepacked.frame.rows, prepacked.frame.columns)
    sentence = sentences(
        "Each burst gets its orientation factors: the shapes, as height×width, that it can take.",
        f"No side may pass {shorter}, which is the frame's shorter side."
        if factors == "listing"
        else "Any shape that fits the frame counts.",
        f"{preamble}." if (preamble := _preamble(prepacked.frame)) else "",
        "A burst with no such shape is padded until it has one.",
        f"That happens to {bursts_of(padded)}." if padded else "None needs that here.",
    )
    view = queue._replace(chosen=padded[0] if padded else max(sizes))
    yield Step("", 0, heading="Stage I: which shapes?", sentence=sentence, view=view)


def _admission(prepacked: Prepacked, groups: dict[str, list[int]], overflow: Overflow) -> str:
    admitted, waiting, too_large = groups.values()
    frame = prepacked.frame
    room = f"{frame.capacity(len(admitted)):,} slots"
    room += " that the overhead leaves" if frame.overhead else " in the frame"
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
    shapes, frame = prepacked.shapes[size], prepacked.frame
    burst = f"A burst of {count(size, 'slot')}"
    if not shapes:
        return Shapes((), f"{burst} has no shape that fits this frame, however it is padded.")
    kept, padding = listed(shapes, "or"), shapes[0].slots - size
    dropped = [shape for shape in exact_shapes(size) if shape not in shapes]
    shorter = min(frame.rows, frame.columns)
    parts: list[str] = []
    if factors == "listing" and max(shapes[0]) > shorter:
        parts.append(f"No shape within {shorter}×{shorter} will do, so any that fits counts.")
    longest = shorter if factors == "listing" and not parts else max(frame.rows, frame.columns)
    within = min(longest, frame.rows), min(longest, frame.columns)
    blocked = [s for s in dropped if s.height <= within[0] and s.width <= within[1]]
    too_long = [shape for shape in dropped if shape not in blocked]
    parts.append(
        f"{burst} has no usable shape of its own." if padding else f"{burst} can be {kept}."
    )
    if too_long:
        parts.append(f"{listed(too_long)} {'is' if len(too_long) == 1 else 'are'} out of range.")
    if blocked:
        verb = "does" if len(blocked) == 1 else "do"
        parts.append(f"{listed(blocked)} {verb} not fit, because {_obstacle(blocked, frame)}.")
    if padding:
        parts.append(f"With {count(padding, 'slot')} of padding it can be {kept}.")
    return Shapes(shapes, sentences(*parts))


def _preamble(frame: Frame) -> str:
    has_one = frame.overhead and frame.overhead.preamble and frame.map_room != "area"
    return f"the preamble leaves {count(frame.columns - 1, 'column')}" if has_one else ""


def _obstacle(shapes: list[Shape], frame: Frame) -> str:
    if _preamble(frame) and all(shape.width == frame.columns for shape in shapes):
        return _preamble(frame)
    causes = ["the overhead"] * bool(frame.overhead) + ["the reserved regions"] * bool(
        frame.reserved
    )
    return f"of {listed(causes)}"
