"""Why bursts are left out, of any packer's frame, and the step that walls the map in."""

from collections import defaultdict

from obbp_core.model.packing import Packing
from obbp_core.model.space import free_rectangles, why_unplaced
from obbp_core.obbp.reasons import OWN_ENTRY
from obbp_lab._support.words import count, sentences
from obbp_lab.packers.story.steps import LeftOut, Step

AtTurns = dict[int, str] | None
"""The reason at each burst's turn, if the packer has turns."""


def last_step(packing: Packing, at_turns: AtTurns) -> Step:
    placed, unplaced = len(packing.placements), len(packing.unplaced)
    is_walled_in = _wall(packing, at_turns)
    sentence = sentences(
        f"The frame carries {count(placed, 'burst')}, and leaves out {unplaced or 'none'}.",
        "" if unplaced or not packing.free_slots else "No more was offered, so the rest is free.",
        "The map is walled in, so the free slots cannot be used." if is_walled_in else "",
    )
    groups = defaultdict(list)
    for burst, reason in (at_turns or why_unplaced(packing)).items():
        groups[reason].append(packing.sizes[burst])
    when = "Reason in the finished frame" if at_turns is None else "Reason at its turn"
    view = LeftOut(dict(groups), when) if unplaced else None
    return Step(f"Done: {unplaced} left out", placed, None, sentence, "The result", view)


def with_the_wall(steps: list[Step], packing: Packing, at_turns: AtTurns) -> list[Step]:
    """Return the steps. If the map ends walled in, the step that did it says so."""
    if not (wall := _wall(packing, at_turns)):
        return steps
    at = next(at for at, step in enumerate(steps) if step.placed >= wall)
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

    There is none unless some burst lacked nothing but an entry.
    """
    frame, placed = packing.frame, len(packing.placements)
    if at_turns is None:
        largest = max((rectangle.slots for rectangle in free_rectangles(packing)), default=0)
        wanted = any(packing.sizes[burst] <= largest for burst in packing.unplaced)
    else:
        wanted = OWN_ENTRY in at_turns.values()
    if not (wanted and packing.free_slots and 0 < placed < frame.max_bursts):
        return None
    reach = frame.overhead_reach(placed + 1)
    in_the_way = (
        number
        for number, (_, row, column, _, _) in enumerate(packing.placements, start=1)
        if frame.slots_before(row, column) < reach
    )
    return next(in_the_way, None)
