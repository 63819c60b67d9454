"""Stage III: why this rectangle, why this shape, and why a burst finds no place."""

from collections.abc import Iterator
from itertools import groupby
from string import ascii_uppercase

from obbp_core.model.packing import Packing
from obbp_core.model.space import FreeSpace, Rectangle, why_unplaced
from obbp_core.obbp import Move, Prepacked, Trace
from obbp_core.obbp.best_fit import entries_to_allow, neatness, tightest_fits
from obbp_core.packers.story.steps import Host, Hosts, Queue, Step, Way, Ways
from obbp_core.packers.story.words import bursts_of, count, listed, sentences

# What settles a tie in the slots left over, in the order of `neatness`
TIE_BREAKS = (
    "the rectangle that reaches further right",
    "the rectangle that reaches further down",
    "the narrower shape",
    "the taller rectangle",
)


def stage_three(run: Trace, packing: Packing) -> Iterator[Step]:
    prepacked, placed = run.prepacked, len(run.stairs.placements)
    heading = "Stage III: who is left?"
    if not run.moves:
        sentence = "No burst is left over, so Stage III has nothing to do."
        yield Step("", placed, heading=heading, sentence=sentence)
        return
    waits = set(prepacked.waiting)
    admitted = [move.burst for move in run.moves if move.burst not in waits]
    waiting = [move.burst for move in run.moves if move.burst in waits]
    yield _turns(prepacked, admitted, waiting)._replace(placed=placed, heading=heading)

    space = FreeSpace(prepacked.frame, run.stairs.placements, outline=run.stairs.steps)
    reasons = why_unplaced(packing)

    def alike(turn: int) -> object:
        """Bursts that no rectangle has the area for share a step, if they share their reason."""
        burst, free, _, _ = move = run.moves[turn]
        slots = prepacked.shapes[prepacked.sizes[burst]][0].slots
        hopeless = all(rectangle.slots < slots for rectangle in move.rectangles)
        return (free, reasons[burst]) if hopeless else turn

    for _, group in groupby(range(len(run.moves)), key=alike):
        turns = list(group)
        move, sizes = run.moves[turns[-1]], [prepacked.sizes[run.moves[t].burst] for t in turns]
        view = _hosts(move, prepacked)
        entries = entries_to_allow(prepacked, space, admitted, waiting, turns[-1])
        kept = _room_kept(space, entries)
        step = Step("", len(space.placements), view=view)
        if move.placement:
            sentence = sentences(_why_this_host(view), kept)
            yield step._replace(heading="Stage III: which rectangle?", sentence=sentence)
            space.place(move.placement)
            yield _placement(move, view)._replace(placed=len(space.placements))
        else:
            sentence = sentences(
                _why_no_host(sizes, view, space),
                kept,
                f"So {'it is' if len(sizes) == 1 else 'they are'} left out.",
                f"In the finished frame the reason is: {reasons[move.burst]}.",
            )
            yield step._replace(heading="Stage III: why left out?", sentence=sentence)


def _turns(prepacked: Prepacked, admitted: list[int], waiting: list[int]) -> Step:
    groups = {
        "admitted": [prepacked.sizes[burst] for burst in admitted],
        "waiting": [prepacked.sizes[burst] for burst in waiting],
    }
    sentence = sentences(
        f"Stage III takes the remaining {count(len(admitted) + len(waiting), 'burst')} one at a "
        "time, the largest first.",
        "The admitted ones go before those that waited." if admitted and waiting else "",
        "It sees the free space as rectangles that cannot be stretched, and that may overlap.",
    )
    return Step("", 0, sentence=sentence, view=Queue(groups, shapes={}))


def _hosts(move: Move, prepacked: Prepacked) -> Hosts:
    size = prepacked.sizes[move.burst]
    shapes = prepacked.shapes[size]
    tightest = {fit.host for fit in tightest_fits(shapes, move.free)} if move.placement else ()
    hosts = []
    for number, box in enumerate(sorted(move.free)):
        lap, letter = divmod(number, len(ascii_uppercase))
        name, rectangle = f"{ascii_uppercase[letter]}{lap or ''}", Rectangle.of(box)
        holds = [fit.shape for fit in tightest_fits(shapes, [box])]
        hosts.append(
            Host(name, rectangle, rectangle.slots - shapes[0].slots, holds, box in tightest)
        )
    return Hosts(size, shapes, hosts)


def _room_kept(space: FreeSpace, entries: int) -> str:
    """Say so if the entries of other bursts make the free rectangles smaller."""
    if sorted(space.boxes(entries)) == sorted(space.boxes(1)):
        return ""
    return f"The rectangles leave the map room for {entries} more entries."


def _why_this_host(view: Hosts) -> str:
    holding = [host.name for host in view.hosts if host.holds]
    tightest = [host for host in view.hosts if host.is_tightest]
    size, padded = view.size, view.shapes[0].slots
    burst = f"the burst of {size}" + (f", which is padded to {padded}" if padded > size else "")
    spare = f"{count(tightest[0].spare, 'slot')} to spare"
    if len(holding) == 1:
        return f"Only rectangle {holding[0]} holds a shape of {burst}. It has {spare}."
    names = listed(host.name for host in tightest)
    verb = "is the tightest" if len(tightest) == 1 else "are equally tight"
    return (
        f"Rectangles {listed(holding)} each hold a shape of {burst}. {names} {verb}, with {spare}."
    )


def _placement(move: Move, view: Hosts) -> Step:
    names = {host.rectangle: host.name for host in view.hosts}
    fits = sorted(tightest_fits(view.shapes, move.free), key=neatness, reverse=True)
    ways = [Way(names[Rectangle.of(fit.host)], fit.shape, neatness(fit)[0]) for fit in fits]
    size, (best, *others) = view.size, ways
    if not others:
        why = f"It can only be {best.shape} there."
    else:
        why = (
            f"As {best.shape} it leaves a rectangle of {count(best.left_over, 'slot')} above or "
            "beside it, and no other way leaves a larger one."
        )
        if others[0].left_over == best.left_over:
            ranks = zip(TIE_BREAKS, neatness(fits[0])[1:], neatness(fits[1])[1:], strict=True)
            rule = next(rule for rule, ours, theirs in ranks if ours != theirs)
            why += f" The tie goes to {rule}."
    return Step(
        f"Stage III: {size} slots as {best.shape}",
        0,
        move.host,
        f"The burst of {size} goes into the bottom right corner of rectangle {best.host}. {why}",
        "Stage III: which shape?",
        Ways(ways),
    )


def _why_no_host(sizes: list[int], view: Hosts, space: FreeSpace) -> str:
    bursts = bursts_of(sizes)
    if not space.boxes(entries=0):
        return f"No slot is free for {bursts}."
    if not view.hosts:
        return f"Stage III has no rectangle to offer {bursts}, because the map could not grow."
    if all(host.spare < 0 for host in view.hosts):
        return f"No free rectangle has the area for {bursts}."
    if any(host.holds for host in view.hosts):  # the overhead is counted by area
        return f"A rectangle holds {bursts}, but too few slots would remain for the overhead."
    return f"There is a free rectangle with the area for {bursts}, but none that holds its shapes."
