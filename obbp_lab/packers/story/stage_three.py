"""Stage III: why this rectangle, why this shape, and why a burst finds no place."""

from collections.abc import Iterator
from string import ascii_uppercase

from obbp_core.model.space import FreeSpace, Rectangle
from obbp_core.obbp import Move, Prepacked, Trace, reasons, why_passed_over
from obbp_core.obbp.best_fit import Fit, neatness, tightest_fits
from obbp_lab._support.words import count, listed
from obbp_lab.packers.column_runs import kept_for_the_map
from obbp_lab.packers.story.passed_over import explained
from obbp_lab.packers.story.steps import Host, Hosts, Queue, Step, Way, Ways
from obbp_lab.packers.story.words import sentences

LEFT_OUT = "Stage III: why left out?"
# What settles a tie in the slots left over, in the order of `neatness`
TIE_BREAKS = (
    "the rectangle that reaches further right",
    "the rectangle that reaches further down",
    "the narrower shape",
    "the taller rectangle",
    "the shorter shape",
)
# Consecutive bursts that are left out for the same one of these reasons share a single step.
SHARED = (reasons.LIMIT, reasons.TOO_FEW, reasons.NO_RECTANGLE, reasons.LONGEST_MAP)


def tell_stage_three(run: Trace) -> Iterator[Step]:
    placed = len(run.stairs.placements)
    heading = "Stage III: who is left?"
    if not run.moves:
        sentence = "No burst is left over, so Stage III has nothing to do."
        yield Step("", placed, heading=heading, sentence=sentence)
        return
    sentence, queue = _who_is_left(run)
    yield Step("", placed, heading=heading, sentence=sentence, view=queue)
    yield from each_turn(run)


def each_turn(run: Trace) -> Iterator[Step]:
    """Yield two steps for each burst that is placed, and one for bursts that are passed over."""
    why = why_passed_over(run)
    next_reasons = [why.get(move.burst) for move in run.moves[1:]] + [None]
    untold: list[int] = []  # the sizes of the bursts that were passed over and have no step yet
    for (move, space, entries), next_reason in zip(reasons.turns(run), next_reasons, strict=False):
        if move.placement:
            yield from _placing(move, run.prepacked, space, entries)
            continue
        reason = why[move.burst]
        untold.append(run.prepacked.sizes[move.burst])
        is_walled_in = reason == reasons.OWN_ENTRY and not space.map_can_grow(1)
        shares_the_next_step = reason == next_reason and (reason in SHARED or is_walled_in)
        if not shares_the_next_step:
            with_no_room_kept = move._replace(free=space.boxes(entries=0))
            view = _hosts(with_no_room_kept, run.prepacked)
            yield _passing_over(reason, untold, view, space, entries)
            untold = []


def _placing(move: Move, prepacked: Prepacked, space: FreeSpace, entries: int) -> Iterator[Step]:
    """Yield the choice of a rectangle, and then the choice of a shape."""
    placed = len(space.placements)
    view = _hosts(move, prepacked)
    kept = kept_for_the_map(space, entries)
    sentence = sentences(_why_this_host(view), _room_kept(kept, entries))
    heading = "Stage III: which rectangle?"
    yield Step("", placed, heading=heading, sentence=sentence, view=view, kept=kept)
    yield _placement(move, view, placed + 1)


def _passing_over(
    reason: str, sizes: list[int], view: Hosts, space: FreeSpace, entries: int
) -> Step:
    subject = "it is" if len(sizes) == 1 else "they are"
    sentence = sentences(explained(reason, sizes, view, space, entries), f"So {subject} left out.")
    if reason == reasons.OWN_ENTRY:
        entries_to_blame = 1
    elif reason == reasons.OTHER_ENTRIES:
        entries_to_blame = entries
    else:
        entries_to_blame = 0
    kept = kept_for_the_map(space, entries_to_blame)
    placed = len(space.placements)
    return Step("", placed, heading=LEFT_OUT, sentence=sentence, view=view, kept=kept)


def _who_is_left(run: Trace) -> tuple[str, Queue]:
    """Return the sentence that opens Stage III, and its bursts in the order of their turns."""
    sizes = run.prepacked.sizes
    waits = set(run.prepacked.waiting)
    admitted = [sizes[move.burst] for move in run.moves if move.burst not in waits]
    waiting = [sizes[move.burst] for move in run.moves if move.burst in waits]
    sentence = sentences(
        f"Stage III takes the remaining {count(len(admitted) + len(waiting), 'burst')} one at a "
        "time, the largest first.",
        "The admitted ones go before those that waited." if admitted and waiting else "",
        "It sees the free space as rectangles that cannot be stretched, and that may overlap.",
    )
    return sentence, Queue({"admitted": admitted, "waiting": waiting}, shapes={})


def _hosts(move: Move, prepacked: Prepacked) -> Hosts:
    size = prepacked.sizes[move.burst]
    shapes = prepacked.shapes[size]
    tightest = {fit.host for fit in tightest_fits(shapes, move.free)} if move.placement else ()
    hosts = []
    for number, box in enumerate(sorted(move.free)):
        rectangle = Rectangle.of(box)
        spare = rectangle.slots - shapes[0].slots
        holds = [fit.shape for fit in tightest_fits(shapes, [box])]
        hosts.append(Host(_name(number), rectangle, spare, holds, is_tightest=box in tightest))
    return Hosts(size, shapes, hosts)


def _name(number: int) -> str:
    """Return A to Z for the first 26 rectangles, then A1 to Z1, and so on."""
    lap, index = divmod(number, len(ascii_uppercase))
    letter = ascii_uppercase[index]
    return f"{letter}{lap}" if lap else letter


def _room_kept(kept: list[tuple[int, int, int]], entries: int) -> str:
    slots = sum(height for _, _, height in kept)
    if not slots:
        return ""
    whose = "its map entry" if entries == 1 else f"{entries} map entries, its own and later ones"
    return f"The rectangles leave out {count(slots, 'slot')}, to be kept for {whose}."


def _why_this_host(view: Hosts) -> str:
    holding = [host.name for host in view.hosts if host.holds]
    tightest = [host for host in view.hosts if host.is_tightest]
    burst = f"the burst of {view.size}"
    padded = view.shapes[0].slots
    if padded > view.size:
        burst += f", which is padded to {padded}"
    spare = f"{count(tightest[0].spare, 'slot')} to spare"
    if len(holding) == 1:
        return f"Only rectangle {holding[0]} holds a shape of {burst}. It has {spare}."
    names = listed(host.name for host in tightest)
    verb = "is the tightest" if len(tightest) == 1 else "are equally tight"
    return (
        f"Rectangles {listed(holding)} each hold a shape of {burst}. {names} {verb}, with {spare}."
    )


def _placement(move: Move, view: Hosts, placed: int) -> Step:
    names = {host.rectangle: host.name for host in view.hosts}
    fits = sorted(tightest_fits(view.shapes, move.free), key=neatness, reverse=True)
    ways = []
    for fit in fits:
        left_over, *_ = neatness(fit)
        ways.append(Way(names[Rectangle.of(fit.host)], fit.shape, left_over))
    best = ways[0]
    if len(ways) == 1:
        why = f"It can only be {best.shape} there."
    else:
        why = (
            f"As {best.shape} it leaves a rectangle of {count(best.left_over, 'slot')} above or "
            "beside it, and no other way leaves a larger one."
        )
        if ways[1].left_over == best.left_over:
            why += f" The tie goes to {_tie_break(winner=fits[0], runner_up=fits[1])}."
    where = f"the bottom right corner of rectangle {best.host}"
    return Step(
        f"Stage III: {count(view.size, 'slot')} as {best.shape}",
        placed,
        host=move.host,
        sentence=f"The burst of {view.size} goes into {where}. {why}",
        heading="Stage III: which shape?",
        view=Ways(ways),
    )


def _tie_break(winner: Fit, runner_up: Fit) -> str:
    """Return the first of TIE_BREAKS that tells apart two fits with the same area left over."""
    _, *winners_marks = neatness(winner)
    _, *other_marks = neatness(runner_up)
    marks = zip(TIE_BREAKS, winners_marks, other_marks, strict=True)
    return next(rule for rule, ours, theirs in marks if ours != theirs)
