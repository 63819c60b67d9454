"""The sentence for a burst that is passed over. It must be true of the picture beside it."""

from obbp_core.model.space import FreeSpace
from obbp_core.obbp import reasons
from obbp_lab._support.words import count, listed
from obbp_lab.packers.story.steps import Hosts
from obbp_lab.packers.story.words import bursts_of


def explained(reason: str, sizes: list[int], view: Hosts, space: FreeSpace, entries: int) -> str:
    """Return a full sentence for the reason.

    `view` has the free rectangles before any room is kept for new map entries.
    """
    bursts = bursts_of(sizes)
    free = space.spare(entries=0)
    if reason == reasons.LIMIT:
        limit = count(len(space.placements), "burst")
        return f"The frame has its limit of {limit} before {bursts}."
    if reason == reasons.TOO_FEW:
        if not free:
            return f"No slot is free for {bursts}."
        return f"Only {count(free, 'slot is', 'slots are')} free, too few for {bursts}."
    if reason == reasons.NO_RECTANGLE:
        largest = count(max(host.rectangle.slots for host in view.hosts), "slot")
        return f"No free rectangle has the area for {bursts}: the largest has {largest}."
    if reason == reasons.NO_SHAPE:
        roomy = next(host.name for host in view.hosts if host.rectangle.slots >= view.size)
        return (
            f"Rectangle {roomy} has the area for {bursts}, but the burst must be "
            f"{listed(view.shapes, 'or')}, and no rectangle holds that."
        )
    if reason == reasons.TOO_FEW_PADDED:
        padded = view.shapes[0].slots
        return f"With its padding {bursts} needs {padded} slots, and the overhead leaves {free}."
    return _blaming_the_map(reason, sizes, space, entries)


def _blaming_the_map(reason: str, sizes: list[int], space: FreeSpace, entries: int) -> str:
    """Return the reason for bursts that would have had a place, were it not for the map."""
    if len(sizes) == 1:
        fits = f"There is room for {bursts_of(sizes)}"
        has = "it has"
    else:
        fits = f"There is room for each of {bursts_of(sizes)}"
        has = "they have"
    if reason == reasons.LONGEST_MAP:
        return f"{fits}, but the map can list no more bursts."
    needed = 1 if reason == reasons.OWN_ENTRY else entries
    if not space.map_can_grow(needed):
        cause = "is walled in" if needed == 1 else f"could not also grow by {needed} entries"
        return f"{fits}, but the map {cause}, so {has} no entry."
    whose = "its own map entry" if needed == 1 else f"{needed} map entries, its own and later ones"
    kept = space.spare(entries=0) - space.spare(needed)
    return f"{fits}, but not once {count(kept, 'slot is', 'slots are')} kept for {whose}."
