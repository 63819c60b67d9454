"""Improve on a packer's layout: which bursts stay where it put them, and how long is the map?"""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from obbp_core.model.boxes import Box, slots_in
from obbp_core.model.frame import Frame
from obbp_lab.packers.fragments.holes import free_boxes, holes_beside_the_map, touch
from obbp_lab.packers.fragments.pouring import Piece, Prices, pour
from obbp_lab.packers.fragments.result import most_sent

MAP_LENGTHS = 2  # that are tried with the same whole bursts
COLUMNS_EMPTIED = 3  # for so many bursts, we try lifting all that shares a column with them


class Layout(NamedTuple):
    kept: list[Piece]
    """Whole bursts, where the packer put them."""
    holes: list[Box]
    """What they and the map leave free."""
    poured: list[Piece]
    sent: int
    cuts: int
    entries_wanted: int
    """One for each piece, and one for each hole that stayed empty for want of an entry."""

    @property
    def pieces(self) -> list[Piece]:
        return self.kept + self.poured


def score(layout: Layout) -> tuple[int, int]:
    """Of two layouts that send the same, the one with fewer cuts is better (§3)."""
    return layout.sent, -layout.cuts


class Search:
    """The layouts of one queue in one frame."""

    def __init__(self, sizes: Sequence[int], frame: Frame, header: int) -> None:
        self._sizes, self._frame, most = sizes, frame, frame.max_bursts
        entry = (frame.overhead_slots(most) - frame.overhead_slots(1)) / max(most - 1, 1)
        is_crowded = sum(sizes) + len(sizes) > frame.capacity(min(len(sizes), most))
        self._prices = Prices(header, entry, padding=int(is_crowded))
        self._bound = most_sent(sizes, frame, header)
        self._laid = 0

    def is_perfect(self, layout: Layout) -> bool:
        """Return whether no layout can send more, or the same with fewer cuts."""
        return layout.sent == self._bound and layout.cuts <= (layout.sent < sum(self._sizes))

    def complete(self, kept: list[Piece], entries: int, effort: float = inf) -> Layout:
        """Return these whole bursts with the rest poured around them.

        `entries` is a first guess at the map. No second is made once the `effort` is spent.
        """
        free = free_boxes(self._frame, (piece.box for piece in kept))
        layouts: dict[int, Layout] = {}
        most = self._frame.max_bursts  # which is right where an entry costs nothing
        for _ in range(MAP_LENGTHS):
            entries = max(min(entries, most), 1) if self._prices.entry else most
            if entries not in layouts:
                layouts[entries] = self._pour_around(kept, free, entries)
            entries = layouts[entries].entries_wanted
            if self._laid > effort:
                break
        return max(layouts.values(), key=score)

    def improve(self, layout: Layout, effort: int) -> Layout:
        """Lift some whole bursts, pour them again, and go on from there whenever that is better.

        It stops once `effort` pieces have been laid. That is a count, so results repeat anywhere.
        """
        changes = self._with_some_lifted(layout)
        while self._laid < effort and not self.is_perfect(layout):
            if (kept := next(changes, None)) is None:
                break
            changed = self.complete(kept, len(layout.pieces), effort)
            if score(changed) > score(layout):
                layout, changes = changed, self._with_some_lifted(changed)
        return layout

    def _with_some_lifted(self, layout: Layout) -> Iterator[list[Piece]]:
        """Yield the bursts that stay. We lift those that are padded, or that lie beside holes."""
        price = self._prices.piece

        def waste(piece: Piece) -> float:
            near = (hole for hole in layout.holes if touch(hole, piece.box))
            return slots_in(piece.box) - piece.slots + sum(min(slots_in(h), price) for h in near)

        wastes = {piece: waste(piece) for piece in layout.kept}
        suspects = sorted(filter(wastes.get, wastes), key=wastes.__getitem__, reverse=True)
        for _, _, (_, left, _, right) in suspects[:COLUMNS_EMPTIED]:
            yield [piece for piece in layout.kept if piece.box[1] >= right or piece.box[3] <= left]
        if len(suspects) > 1:
            yield [piece for piece in layout.kept if not wastes[piece]]
        for suspect in suspects:
            yield [piece for piece in layout.kept if piece != suspect]
        yield []

    def _pour_around(self, kept: list[Piece], free: list[Box], entries: int) -> Layout:
        """Return the layout for a map of this length. A burst is lifted if it is in the map's
        way, or if it would overtake one that is not sent to its end.
        """
        frame, reach, kept = self._frame, self._frame.overhead_reach(entries), sorted(kept)
        staying = [p for p in kept[:entries] if frame.slots_before(*p.box[:2]) >= reach]
        while True:
            if staying != kept:
                kept = staying
                free = free_boxes(frame, (piece.box for piece in kept))
            holes = holes_beside_the_map(free, frame, entries)
            placed = {piece.burst for piece in kept}
            queue = ((b, size) for b, size in enumerate(self._sizes) if b not in placed)
            poured = pour(queue, holes, entries - len(kept), self._prices)
            self._laid += len(kept) + len(poured.pieces)
            finished = len(self._sizes) if poured.unfinished is None else poured.unfinished
            if not kept or kept[-1].burst < finished:
                break
            staying = kept[:-1]
        wanted = pieces = len(kept) + len(poured.pieces)
        if pieces == entries and poured.unfinished is not None:
            wanted += sum(slots_in(hole) > self._prices.piece for hole in poured.holes)
        sent = sum(piece.slots for piece in kept) + poured.sent
        return Layout(kept, holes, poured.pieces, sent, pieces - finished, wanted)
