"""The end of any packer's story: why bursts are left out, and which step walled the map in.

The map grows down the columns. It is *walled in* when a burst lies where its next entry would go.
"""

from collections import defaultdict

from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing
from obbp_core.model.space import free_rectangles, too_large, why_unplaced
from obbp_core.obbp.reasons import OWN_ENTRY
from obbp_lab._support.words import count
from obbp_lab.packers.story.steps import LeftOut, Step
from obbp_lab.packers.story.words import sentences

AtTurns = dict[int, str] | None
"""Why each burst was passed over at its turn, or None if the packer keeps no `Trace`."""


def last_step(packing: Packing, at_turns: AtTurns) -> Step:
    placed, unplaced = len(packing.placements), len(packing.unplaced)
    parts = [f"The frame carries {count(placed, 'burst')}, and leaves out {unplaced or 'none'}."]
    if packing.free_slots and not unplaced:
        parts.append("No more was offered, so the rest is free.")
    if _wall(packing, at_turns):
        parts.append("The map is walled in, so the free slots cannot be used.")
    return Step(
        f"Done: {unplaced} left out",
        placed,
        sentence=sentences(*parts),
        heading="The result",
        view=_left_out(packing, at_turns) if unplaced else None,
    )


def _left_out(packing: Packing, at_turns: AtTurns) -> LeftOut:
    reasons = at_turns or why_unplaced(packing)
    sizes_by_reason = defaultdict(list)
    for burst, reason in reasons.items():
        size = packing.sizes[burst]
        sizes_by_reason[_in_full(reason, size, packing.frame)].append(size)
    when = "Reason in the finished frame" if at_turns is None else "Reason at its turn"
    return LeftOut(dict(sizes_by_reason), when)


def _in_full(reason: str, size: int, frame: Frame) -> str:
    """Return the reason, but do not call a burst larger than a frame that has the slots for it."""
    if reason == too_large(frame) and size <= frame.slots:
        return f"larger than the frame's largest burst, of {count(frame.largest_burst, 'slot')}"
    return reason


def with_note_on_walled_map(steps: list[Step], packing: Packing, at_turns: AtTurns) -> list[Step]:
    """Return the steps. If the map ends walled in, the step that did it says so."""
    wall = _wall(packing, at_turns)
    if wall is None:
        return steps
    at = next(index for index, step in enumerate(steps) if step.placed >= wall)
    more = len(packing.placements) - steps[at].placed
    room = f"only {count(more, 'more entry', 'more entries')}" if more else "no further entry"
    news = (
        f"This walls the map in. The map grows down the columns, and now has room for {room}. "
        "A burst with no entry cannot be sent."
    )
    told = steps[at]._replace(sentence=f"{steps[at].sentence} {news}")
    return [*steps[:at], told, *steps[at + 1 :]]


def _wall(packing: Packing, at_turns: AtTurns) -> int | None:
    """Return the number, from 1, of the placement that keeps the map from listing another burst.

    Return None unless some burst was left out only because the map had no entry for it.
    """
    frame = packing.frame
    placed = len(packing.placements)
    could_take_more = packing.free_slots > 0 and 0 < placed < frame.max_bursts
    if not (could_take_more and _one_lacked_only_an_entry(packing, at_turns)):
        return None
    reach = frame.overhead_reach(placed + 1)
    for number, placement in enumerate(packing.placements, start=1):
        if frame.slots_before(placement.row, placement.column) < reach:
            return number
    return None


def _one_lacked_only_an_entry(packing: Packing, at_turns: AtTurns) -> bool:
    if at_turns is not None:
        return OWN_ENTRY in at_turns.values()
    largest = max((rectangle.slots for rectangle in free_rectangles(packing)), default=0)
    return any(packing.sizes[burst] <= largest for burst in packing.unplaced)
