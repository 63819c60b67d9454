"""Less Flexibility First, the OBBP paper's reference 3.

It is built from summaries, among them §1 of the OBBP paper; we could not get the original. Our
choices: a larger burst is less flexible; places and the greedy trial are those of `gsa`; a burst
tries only its few best places; and once the trials have made a fixed number of moves, the best of
them stands. More of either would pack a little better and take longer.
"""

from collections.abc import Sequence
from functools import partial

from obbp_core.model.frame import Frame
from obbp_core.model.packing import Placement
from obbp_core.model.space import Box, box_of, carve
from obbp_lab.packers.rivals.gsa import Place, place_greedily, placed_at, ranked_places
from obbp_lab.packers.rivals.map_room import in_turns, payload_of

PLACES_TRIED = 8
TRIAL_MOVES = 2000


def lff(sizes: Sequence[int], frame: Frame, *, admit: bool = False) -> list[Placement]:
    """Give the least flexible burst the corner from which a greedy trial packs the most."""
    return in_turns(sizes, frame, partial(_fill, sizes, frame), admit)


def _fill(
    sizes: Sequence[int], frame: Frame, bursts: Sequence[int], free: list[Box]
) -> list[Placement]:
    payload = partial(payload_of, sizes)
    order = sorted(bursts, key=sizes.__getitem__, reverse=True)
    offered = sum(sizes[burst] for burst in bursts)
    best = place_greedily(sizes, order, free)
    settled, moves = 0, len(best)
    while (
        settled < len(best)
        and moves < TRIAL_MOVES
        and payload(best) < min(offered, frame.capacity(len(best)))
    ):
        burst = best[settled].burst
        rest = order[order.index(burst) + 1 :]
        places = sorted(ranked_places(sizes[burst], free), key=lambda p: (_is_side(p, free), p))
        for placement in (placed_at(burst, place) for place in places[:PLACES_TRIED]):
            if placement != best[settled]:
                trial = place_greedily(sizes, rest, carve(free, box_of(placement)))
                moves += len(trial) + 1
                best = max(best, [*best[:settled], placement, *trial], key=payload)
        free = carve(free, box_of(best[settled]))
        settled += 1
    return best


def _is_side(place: Place, free: list[Box]) -> bool:
    """Return whether free space goes on past the place's bottom right slot, so it is no corner."""
    bottom, right = -place[2], -place[3]
    return any(
        box[0] <= row < box[2] and box[1] <= column < box[3]
        for row, column in ((bottom, right - 1), (bottom - 1, right))
        for box in free
    )
