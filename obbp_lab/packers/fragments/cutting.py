"""Let any packer place the whole bursts, and fill the rest of the frame with pieces."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from obbp_core.checks import burst_sizes, whole
from obbp_core.model.area import admit, set_columns_aside
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing, Placement
from obbp_core.model.placement import box_of
from obbp_core.packer import Packer, check_frame, pack
from obbp_lab._support.arguments import switch
from obbp_lab.packers.fragments.pouring import Piece
from obbp_lab.packers.fragments.result import Fragments
from obbp_lab.packers.fragments.search import Layout, Search, score

SLACKS = (12, 4)  # the slots left free by the easy offer and by the tight one: see `_offers`
# How many pieces the search may lay. It gets LIGHT_EFFORT if the packer placed its whole offer,
# since there is then little to mend.
EFFORT = 160
LIGHT_EFFORT = 45
SPARE_ENTRIES = 2  # the first map that is tried has this many more entries than admitted bursts
NOT_WITH_CUTS = {
    "widths": "a cut burst has no one width",
    "values": "the queue is sent in order, whatever a burst is worth",
}


def pack_fragments(
    sizes: Iterable[int],
    frame: Frame,
    algorithm: str | Packer = "obbp",
    *,
    header: int = 1,
    **options: Any,
) -> Fragments:
    """Return a frame that sends the front of the queue, and cuts bursts where that sends more.

    Every piece takes a map entry, and every piece of a burst that is cut or sent in part spends
    `header` slots on a header. The other arguments are those of `pack`. The frame never sends less
    than the packer alone would send ahead of the first burst that it leaves out.
    """
    offered = burst_sizes(sizes)
    check_frame(frame)
    check_options(options)
    return cut_to_fit(offered, frame, partial(pack, algorithm=algorithm, **options), header)


def check_options(options: Mapping[str, Any]) -> None:
    for name, reason in NOT_WITH_CUTS.items():
        if options.get(name) is not None:
            raise ValueError(f"{name} cannot be used when bursts are cut: {reason}")


def header_of(fragment: bool, header: int | None) -> int | None:
    """Return the header's slots if bursts may be cut, and None if they may not."""
    if switch(fragment, "fragment"):
        return 1 if header is None else whole(header, "header", least=0)
    if header is not None:
        raise ValueError("header is what a piece of a cut burst pays, so it needs fragment too")
    return None


def cut_to_fit(
    sizes: Sequence[int],
    frame: Frame,
    pack_whole: Callable[[Sequence[int], Frame], Packing],
    header: int,
) -> Fragments:
    """Do the work of `pack_fragments`, for sizes and options that have already been checked."""
    header = whole(header, "header", least=0)
    frame = set_columns_aside(sizes, frame)
    queue = tuple(sizes)
    admitted = admit(sizes, frame)

    def pieces_of(packing: Packing) -> list[Piece]:
        """Return the admitted bursts that the packing has placed, each as one piece."""
        return [
            Piece(placement.burst, sizes[placement.burst], box_of(placement))
            for placement in packing.placements
            if placement.burst < admitted
        ]

    def serves(packing: Packing) -> bool:
        """Return whether the packing has every admitted burst, and any stand-in from `_offers`."""
        needed = admitted if packing.sizes == queue else admitted + 1
        return all(burst >= needed for burst in packing.unplaced)

    easy_offer, tight_offer = _offers(queue, frame, admitted)
    easy = pack_whole(easy_offer, frame)
    if admitted == len(sizes) and serves(easy):
        return _checked(sizes, frame, header, pieces_of(easy))
    start = easy
    if tight_offer != easy_offer and serves(easy):
        tight = pack_whole(tight_offer, frame)
        if serves(tight):
            start = tight

    search = Search(sizes, frame, header)
    layout = search.complete(pieces_of(start), admitted + SPARE_ENTRIES)
    layout = search.improve(layout, LIGHT_EFFORT if serves(start) else EFFORT)
    score_with_no_cuts = sum(sizes[:admitted]), 0  # the best that whole bursts could do
    if score(layout) < score_with_no_cuts:
        alone = easy if easy_offer == queue else pack_whole(queue, frame)
        layout = max(layout, _uncut(pieces_of(alone)), key=score)
    return _checked(sizes, frame, header, layout.pieces)


def _offers(queue: tuple[int, ...], frame: Frame, admitted: int) -> list[tuple[int, ...]]:
    """Return an easy offer for the packer and a tight one, which may be the same.

    An offer is the admitted bursts, and a stand-in for the burst that will be sent in part. The
    stand-in is removed after packing, which leaves one rectangular hole for that burst. If there is
    no room for a stand-in, or no need for one, the offer is the queue itself.
    """
    front = queue[:admitted]
    room = frame.capacity(admitted + 1) - sum(front) if admitted < len(queue) else 0
    return [(*front, room - slack) if room > slack else queue for slack in SLACKS]


def _uncut(whole_bursts: list[Piece]) -> Layout:
    """Return a layout of only the bursts that come ahead of the first one that is missing."""
    kept = [piece for burst, piece in enumerate(sorted(whole_bursts)) if piece.burst == burst]
    sent = sum(piece.slots for piece in kept)
    return Layout(kept, holes=[], poured=[], sent=sent, cuts=0, entries_wanted=len(kept))


def _checked(sizes: Sequence[int], frame: Frame, header: int, pieces: list[Piece]) -> Fragments:
    """Return the pieces as `Fragments`, which checks them."""
    pieces = sorted(pieces, key=lambda piece: piece.burst)
    placements = []
    for number, piece in enumerate(pieces):
        top, left, bottom, right = piece.box
        placements.append(Placement(number, top, left, bottom - top, right - left))
    packing = Packing([piece.slots for piece in pieces], frame, placements)
    return Fragments(sizes, packing, [piece.burst for piece in pieces], header)
