"""Put bursts into holes in the order of the queue, and cut them where they do not fit."""

from collections.abc import Iterable
from functools import lru_cache
from math import inf
from typing import NamedTuple

from obbp_core.model.boxes import Box, slots_in
from obbp_lab.packers.shapes import tight_shapes

HOLES_COMPARED = 6  # `_hole_to_fill` chooses among this many of the largest holes


class Piece(NamedTuple):
    burst: int
    slots: int
    """The piece's size, including its header if it has one."""
    box: Box


class Prices(NamedTuple):
    """What things cost, in slots."""

    header: int
    entry: float
    padding: int
    """The price of a slot of padding. It is 0 in a frame with room to spare, and otherwise 1."""

    @property
    def piece(self) -> float:
        return self.header + self.entry


class Poured(NamedTuple):
    pieces: list[Piece]
    sent: int
    unfinished: int | None
    """The first burst that was not sent to its end."""
    holes: list[Box]
    """The holes that are left."""


class _Fit(NamedTuple):
    """A way to put a piece into the bottom right corner of a hole."""

    waste: float
    """Its padding, and what more it will cost to fill the rest of the hole."""
    height: int
    width: int
    tall_rest: bool
    """Whether the rest of the hole is split so that the part on the left has the full height."""


def pour(
    queue: Iterable[tuple[int, int]], holes: list[Box], entries: int, prices: Prices
) -> Poured:
    """Return at most `entries` pieces for the front of a queue of (burst, size) pairs.

    A burst fills one hole after another, until there is one that holds all that is left of it.
    In that hole it is cut once more only if its padding would cost more than the extra cut.
    """
    holes = sorted(holes, key=slots_in, reverse=True)
    price = prices.piece
    pieces: list[Piece] = []
    sent = 0
    for burst, rest in queue:
        header = 0  # until the burst is cut
        while rest:
            if len(pieces) >= entries or not holes:
                return Poured(pieces, sent, burst, holes)
            is_last_entry = len(pieces) + 1 == entries
            ending = _best_fit(rest + header, holes, price)
            if ending is None:  # no hole holds the rest, so this piece fills one
                header = prices.header
                hole = holes[0] if is_last_entry else _hole_to_fill(rest, holes, prices)
                box = hole
                payload = slots_in(hole) - header
                new_holes: list[Box] = []
            else:
                fit, hole = ending
                payload = rest
                padding = fit.height * fit.width - rest - header
                # A cut adds a piece. If the burst was whole so far, this piece gains a header too.
                price_of_a_cut = price + prices.header - header
                if padding * prices.padding > price_of_a_cut and not is_last_entry:
                    fit = fit._replace(width=fit.width - 1)  # a column narrower, it has no padding
                    header = prices.header
                    payload = fit.height * fit.width - header
                box, new_holes = _split(hole, fit)
            if payload < 1:
                return Poured(pieces, sent, burst, holes)
            pieces.append(Piece(burst, payload + header, box))
            sent += payload
            rest -= payload
            holes.remove(hole)
            holes += new_holes
            holes.sort(key=slots_in, reverse=True)
    return Poured(pieces, sent, None, holes)


def _best_fit(slots: int, holes: Iterable[Box], price: float) -> tuple[_Fit, Box] | None:
    """Return where a piece wastes least. Holes come largest first, and the smaller wins a tie."""
    best = None
    least_waste = inf
    for hole in holes:
        top, left, bottom, right = hole
        rows, columns = bottom - top, right - left
        if rows * columns < slots:
            break
        fit = _fit(slots, rows, columns, price)
        if fit.waste <= least_waste:
            best = fit, hole
            least_waste = fit.waste
    return best


def _hole_to_fill(payload: int, holes: list[Box], prices: Prices) -> Box:
    """Return the hole that a burst should fill when no single hole can hold its `payload`.

    We choose the hole that leaves a remainder which fits best into a second hole. If no remainder
    fits, we choose the largest hole.
    """
    price = prices.piece
    choices = []
    for hole in holes[:HOLES_COMPARED]:
        slots = slots_in(hole)
        if slots <= price:
            continue
        rest = payload - (slots - prices.header)
        others = (other for other in holes if other is not hole)
        if ending := _best_fit(rest + prices.header, others, price):
            fit, _ = ending
            choices.append((fit.waste, hole))
    if not choices:
        return holes[0]
    _, best_hole = min(choices)
    return best_hole


@lru_cache(maxsize=2**14)
def _fit(slots: int, rows: int, columns: int, price: float) -> _Fit:
    """Return the best shape in one hole. Each hole that it leaves will cost a piece, or be lost."""
    ways = []
    for height, width in tight_shapes(slots, rows, columns):
        padding = height * width - slots
        rest = rows * columns - height * width
        for tall_rest in (True, False):
            beside = (rows if tall_rest else height) * (columns - width)
            above = rest - beside
            small, large = (beside, above) if beside < above else (above, beside)
            waste = padding + min(small, price) + min(large, price)
            ways.append((waste, -large, height, width, tall_rest))  # a larger hole wins a tie
    waste, _, height, width, tall_rest = min(ways)
    return _Fit(waste, height, width, tall_rest)


def _split(hole: Box, fit: _Fit) -> tuple[Box, list[Box]]:
    """Return the piece's box, and the holes that it leaves beside and above it."""
    top, left, bottom, right = hole
    row, column = bottom - fit.height, right - fit.width
    if fit.tall_rest:
        beside = top, left, bottom, column
        above = top, column, row, right
    else:
        beside = row, left, bottom, column
        above = top, left, row, right
    new_holes = [box for box in (beside, above) if slots_in(box)]
    return (row, column, bottom, right), new_holes
