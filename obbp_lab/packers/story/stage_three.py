"""Stage III: why this rectangle, why this shape, and why a burst finds no place."""

from collections.abc import Iterator
from string import ascii_uppercase

from obbp_core.model.space import Rectangle
from obbp_core.obbp import Move, Prepacked, Trace, reasons, why_passed_over
from obbp_core.obbp.best_fit import neatness, tightest_fits
from obbp_lab._support.words import count, listed, sentences
from obbp_lab.packers.story.passed_over import explained
from obbp_lab.packers.story.steps import Host, Hosts, Queue, Step, Way, Ways

LEFT_OUT = "Stage III: why left out?"
# What settles a tie in the slots left over, in the order of `neatness`
TIE_BREAKS = (
    "the rectangle that reaches further right",
    "the rectangle that reaches further down",
    "the narrower shape",
    "the taller rectangle",
)
# With these reasons, bursts that follow one another share a step.
SHARED = (reasons.LIMIT, reasons.TOO_FEW, reasons.NO_RECTANGLE, reasons.LONGEST_MAP)


def tell_stage_three(run: Trace) -> Iterator[Step]:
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
    yield from each_turn(run)


def each_turn(run: Trace) -> Iterator[Step]:
    why, sizes = why_passed_over(run), list[int]()
    following = [why.get(move.burst) for move in run.moves[1:]] + [None]
    for (move, space, entries), next_reason in zip(reasons.turns(run), following, strict=False):
        step = Step("", len(space.placements))
        if move.placement:
            view, kept = _hosts(move, run.prepacked), space.kept(entries) or []
            sentence = sentences(_why_this_host(view), _room_kept(kept, entries))
            heading = "Stage III: which rectangle?"
            yield step._replace(heading=heading, sentence=sentence, view=view, kept=kept)
            yield _placement(move, view)._replace(placed=step.placed + 1)
            continue
        reason, sizes = why[move.burst], [*sizes, run.prepacked.sizes[move.burst]]
        is_walled_in = reason == reasons.OWN_ENTRY and space.kept(1) is None
        if reason == next_reason and (reason in SHARED or is_walled_in):
            continue
        view = _hosts(move._replace(free=space.boxes(entries=0)), run.prepacked)
        blamed = {reasons.OWN_ENTRY: 1, reasons.OTHER_ENTRIES: entries}.get(reason, 0)
        sentence = sentences(
            explained(reason, sizes, view, space, entries),
            f"So {'it is' if len(sizes) == 1 else 'they are'} left out.",
        )
        kept, sizes = space.kept(blamed) or [], []
        yield step._replace(heading=LEFT_OUT, sentence=sentence, view=view, kept=kept)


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


def _room_kept(kept: list[tuple[int, int, int]], entries: int) -> str:
    if not (slots := sum(height for _, _, height in kept)):
        return ""
    whose = "its map entry" if entries == 1 else f"{entries} map entries, its own and later ones"
    return f"The rectangles leave out {count(slots, 'slot')}, to be kept for {whose}."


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
