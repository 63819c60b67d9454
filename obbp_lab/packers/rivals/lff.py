"""Less Flexibility First, the OBBP paper's reference 3.

It is built from summaries, among them §1 of the OBBP paper; we could not get the original. Our
choices: a larger burst is less flexible; places and the greedy trial are those of `gsa`; a burst
tries only its few best places; and once the trials have made a fixed number of moves, the best of
them stands. More places or more moves would pack a little better and take longer.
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
    """Start from a greedy packing, and settle its bursts one by one where a trial does best."""
    order = sorted(bursts, key=lambda burst: sizes[burst], reverse=True)
    offered = sum(sizes[burst] for burst in bursts)
    best = place_greedily(sizes, order, free)
    best_payload = payload_of(sizes, best)
    moves = len(best)
    settled = 0  # how many of the best packing's placements are final
    while settled < len(best) and moves < TRIAL_MOVES:
        if best_payload >= min(offered, frame.capacity(len(best))):
            break
        burst = best[settled].burst
        rest = order[order.index(burst) + 1 :]
        for placement in _placements_to_try(burst, sizes[burst], free):
            if placement == best[settled]:
                continue
            placed_after = place_greedily(sizes, rest, carve(free, box_of(placement)))
            moves += 1 + len(placed_after)
            trial = [*best[:settled], placement, *placed_after]
            trial_payload = payload_of(sizes, trial)
            if trial_payload > best_payload:
                best = trial
                best_payload = trial_payload
        free = carve(free, box_of(best[settled]))
        settled += 1
    return best


def _placements_to_try(burst: int, size: int, free: list[Box]) -> list[Placement]:
    """Return a burst's few best places. Places in a corner rank ahead of those along a side."""
    places = sorted(ranked_places(size, free), key=lambda place: (_is_side(place, free), place))
    return [placed_at(burst, place) for place in places[:PLACES_TRIED]]


def _is_side(place: Place, free: list[Box]) -> bool:
    """Return whether free space goes on past the place's bottom right slot, so it is no corner."""
    _, _, minus_bottom, minus_right, _, _ = place
    row, column = -minus_bottom - 1, -minus_right - 1
    return _is_free(row + 1, column, free) or _is_free(row, column + 1, free)


def _is_free(row: int, column: int, free: list[Box]) -> bool:
    return any(top <= row < bottom and left <= column < right for top, left, bottom, right in free)
