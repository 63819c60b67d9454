"""Improve on a packer's layout: which bursts stay where it put them, and how long is the map?

To *lift* a burst is to take it out of the packer's layout, so that it is poured with the rest.
"""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from obbp_core.model.boxes import Box, slots_in
from obbp_core.model.frame import Frame
from obbp_lab.packers.fragments.holes import free_boxes, holes_beside_the_map, share_a_column, touch
from obbp_lab.packers.fragments.pouring import Piece, Prices, pour
from obbp_lab.packers.fragments.result import most_sent

MAP_LENGTHS = 2  # how many lengths of the map are tried with the same whole bursts
COLUMNS_EMPTIED = 3  # for this many bursts, we try lifting every burst in the same columns


class Layout(NamedTuple):
    kept: list[Piece]
    """Whole bursts, where the packer put them."""
    holes: list[Box]
    """The space that the kept bursts and the map leave free."""
    poured: list[Piece]
    sent: int
    cuts: int
    entries_wanted: int
    """An entry for each piece, and one for each hole that stayed empty for want of an entry."""

    @property
    def pieces(self) -> list[Piece]:
        return self.kept + self.poured


def score(layout: Layout) -> tuple[int, int]:
    """Of two layouts that send the same, the one with fewer cuts is better (§3)."""
    return layout.sent, -layout.cuts


def _prices(sizes: Sequence[int], frame: Frame, header: int) -> Prices:
    """Return the prices in this frame. An entry costs its mean share of the longest map."""
    most = frame.max_bursts
    entry = (frame.overhead_slots(most) - frame.overhead_slots(1)) / max(most - 1, 1)
    with_a_slot_of_padding_each = sum(sizes) + len(sizes)
    is_crowded = with_a_slot_of_padding_each > frame.capacity(min(len(sizes), most))
    return Prices(header, entry, padding=1 if is_crowded else 0)


class Search:
    """The layouts of one queue in one frame."""

    def __init__(self, sizes: Sequence[int], frame: Frame, header: int) -> None:
        self._sizes = sizes
        self._frame = frame
        self._prices = _prices(sizes, frame, header)
        self._bound = most_sent(sizes, frame, header)
        self._laid = 0  # the pieces of every layout so far, which is the effort spent
        # The search often comes back to the same whole bursts, so it keeps what it has worked out.
        self._free: dict[tuple[Piece, ...], list[Box]] = {}
        self._layouts: dict[tuple[tuple[Piece, ...], int], Layout] = {}

    def is_perfect(self, layout: Layout) -> bool:
        """Return whether no layout can send more, or the same with fewer cuts."""
        if layout.sent != self._bound:
            return False
        fewest_cuts = 1 if layout.sent < sum(self._sizes) else 0
        return layout.cuts <= fewest_cuts

    def complete(self, kept: list[Piece], entries: int, effort: float = inf) -> Layout:
        """Return these whole bursts with the rest poured around them.

        `entries` is a first guess at the length of the map. A second length is tried only if the
        `effort` is not yet spent.
        """
        layouts: dict[int, Layout] = {}
        most = self._frame.max_bursts
        for _ in range(MAP_LENGTHS):
            # Where an entry costs nothing, the longest map is the best.
            entries = max(min(entries, most), 1) if self._prices.entry else most
            if entries not in layouts:
                layouts[entries] = self._in_order(kept, entries)
            entries = layouts[entries].entries_wanted
            if self._laid > effort:
                break
        return max(layouts.values(), key=score)

    def improve(self, layout: Layout, effort: int) -> Layout:
        """Lift some whole bursts, pour them again, and go on from there whenever that is better.

        It stops once `effort` pieces have been laid. That is a count and not a time, so every
        machine gets the same result.
        """
        changes = self._with_some_lifted(layout)
        while self._laid < effort and not self.is_perfect(layout):
            kept = next(changes, None)
            if kept is None:
                break
            changed = self.complete(kept, len(layout.pieces), effort)
            if score(changed) > score(layout):
                layout = changed
                changes = self._with_some_lifted(layout)
        return layout

    def _with_some_lifted(self, layout: Layout) -> Iterator[list[Piece]]:
        """Yield one choice after another of the whole bursts that stay where they are.

        The suspects are the bursts that are padded or lie beside holes. For each of the worst few,
        we lift every burst in its columns. Then we lift all the suspects together, then each
        suspect alone, and finally every burst.
        """
        wastes = {piece: self._waste_around(piece, layout.holes) for piece in layout.kept}
        suspects = [piece for piece, waste in wastes.items() if waste]
        suspects.sort(key=lambda piece: wastes[piece], reverse=True)
        for suspect in suspects[:COLUMNS_EMPTIED]:
            yield [piece for piece in layout.kept if not share_a_column(piece.box, suspect.box)]
        if len(suspects) > 1:
            yield [piece for piece in layout.kept if not wastes[piece]]
        for suspect in suspects:
            yield [piece for piece in layout.kept if piece != suspect]
        yield []

    def _waste_around(self, piece: Piece, holes: list[Box]) -> float:
        """Return a burst's padding, plus what it costs to fill or lose each hole beside it."""
        price = self._prices.piece
        padding = slots_in(piece.box) - piece.slots
        return padding + sum(min(slots_in(hole), price) for hole in holes if touch(hole, piece.box))

    def _in_order(self, kept: list[Piece], entries: int) -> Layout:
        """Return the layout for a map of this length.

        A burst is lifted if it is in the map's way, or if it would overtake one that is not sent
        to its end.
        """
        staying = tuple(self._clear_of_the_map(sorted(kept), entries))
        while True:
            if (staying, entries) not in self._layouts:
                self._layouts[staying, entries] = self._pour_around(staying, entries)
            layout = self._layouts[staying, entries]
            pieces = len(layout.pieces)
            self._laid += pieces
            finished = pieces - layout.cuts  # the bursts that are sent to their end
            if not staying or staying[-1].burst < finished:
                return layout
            staying = staying[:-1]  # the last one overtakes, so lift it and pour again

    def _pour_around(self, kept: tuple[Piece, ...], entries: int) -> Layout:
        """Return these whole bursts with the others poured around them, even if one overtakes."""
        if kept not in self._free:
            self._free[kept] = free_boxes(self._frame, (piece.box for piece in kept))
        holes = holes_beside_the_map(self._free[kept], self._frame, entries)
        placed = {piece.burst for piece in kept}
        queue = ((burst, size) for burst, size in enumerate(self._sizes) if burst not in placed)
        poured = pour(queue, holes, entries - len(kept), self._prices)

        pieces = len(kept) + len(poured.pieces)
        entries_wanted = pieces
        if pieces == entries and poured.unfinished is not None:
            worth_filling = [hole for hole in poured.holes if slots_in(hole) > self._prices.piece]
            entries_wanted += len(worth_filling)
        sent = sum(piece.slots for piece in kept) + poured.sent
        finished = len(self._sizes) if poured.unfinished is None else poured.unfinished
        cuts = pieces - finished
        return Layout(list(kept), holes, poured.pieces, sent, cuts, entries_wanted)

    def _clear_of_the_map(self, kept: list[Piece], entries: int) -> list[Piece]:
        """Return the bursts that a map of this length can list, and that are not in its way."""
        reach = self._frame.overhead_reach(entries)
        clear = []
        for piece in kept[:entries]:
            top, left, _, _ = piece.box
            if self._frame.slots_before(top, left) >= reach:
                clear.append(piece)
        return clear
