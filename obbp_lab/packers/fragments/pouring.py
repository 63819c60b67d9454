"""Put bursts into holes in the order of the queue, and cut them where they do not fit."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from obbp_core.model.boxes import Box, slots_in
from obbp_lab.packers.shapes import tight_shapes

HOLES_COMPARED = 6  # of the largest, as the place for the last piece but one of a burst


class Piece(NamedTuple):
    burst: int
    slots: int
    """With its header, if it has one."""
    box: Box


class Prices(NamedTuple):
    """What things cost, in slots."""

    header: int
    entry: float
    padding: int
    """For each slot of it. That is nothing in a frame with room to spare."""

    @property
    def piece(self) -> float:
        return self.header + self.entry


class Poured(NamedTuple):
    pieces: list[Piece]
    sent: int
    unfinished: int | None
    """The first burst that was not sent to its end."""
    holes: list[Box]
    """Those that are left."""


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
    There it is cut once more only if its padding would cost more than that.
    """
    holes, price = sorted(holes, key=slots_in, reverse=True), prices.piece
    pieces: list[Piece] = []
    sent = 0
    for burst, rest in queue:
        header = 0  # until the burst is cut
        while rest:
            if len(pieces) >= entries or not holes:
                return Poured(pieces, sent, burst, holes)
            is_last = len(pieces) + 1 == entries
            if end := _best_fit(rest + header, holes, price):
                fit, hole = end
                payload, padding = rest, fit.height * fit.width - rest - header
                cutting = price + prices.header - header  # a whole burst would need two headers
                if padding * prices.padding > cutting and not is_last:
                    fit, header = fit._replace(width=fit.width - 1), prices.header
                    payload = fit.height * fit.width - header
                box, *left_over = _split(hole, fit)
            else:
                header = prices.header
                hole = box = holes[0] if is_last else _hole_to_fill(rest, holes, prices)
                payload, left_over = slots_in(hole) - header, []
            if payload < 1:
                return Poured(pieces, sent, burst, holes)
            pieces.append(Piece(burst, payload + header, box))
            sent, rest = sent + payload, rest - payload
            holes.remove(hole)
            holes = sorted([*holes, *filter(slots_in, left_over)], key=slots_in, reverse=True)
    return Poured(pieces, sent, None, holes)


def _best_fit(slots: int, holes: Iterable[Box], price: float) -> tuple[_Fit, Box] | None:
    """Return where a piece wastes least. Holes come largest first, and the smaller wins a tie."""
    best = None
    for hole in holes:
        top, left, bottom, right = hole
        if (bottom - top) * (right - left) < slots:
            break
        fit = _fit(slots, bottom - top, right - left, price)
        if best is None or fit.waste <= best[0].waste:
            best = fit, hole
    return best


def _hole_to_fill(payload: int, holes: list[Box], prices: Prices) -> Box:
    """Return the hole after which the burst's rest fits best into another, or else the largest."""
    price, choices = prices.piece, []
    for hole in holes[:HOLES_COMPARED]:
        rest = payload - (slots_in(hole) - prices.header)
        others = (other for other in holes if other is not hole)
        if slots_in(hole) > price and (end := _best_fit(rest + prices.header, others, price)):
            choices.append((end[0].waste, hole))
    return min(choices)[1] if choices else holes[0]


@lru_cache(maxsize=2**14)
def _fit(slots: int, rows: int, columns: int, price: float) -> _Fit:
    """Return the best shape in one hole. Each hole that it leaves will cost a piece, or be lost."""

    ways = []
    for height, width in tight_shapes(slots, rows, columns):
        padding, rest = height * width - slots, rows * columns - height * width
        for tall_rest in (True, False):
            beside = (rows if tall_rest else height) * (columns - width)
            small, large = (beside, rest - beside) if 2 * beside < rest else (rest - beside, beside)
            waste = padding + min(small, price) + min(large, price)
            ways.append((waste, -large, height, width, tall_rest))
    waste, _, height, width, tall_rest = min(ways)
    return _Fit(waste, height, width, tall_rest)


def _split(hole: Box, fit: _Fit) -> tuple[Box, Box, Box]:
    """Return the piece's box, and the two holes that it leaves. Either may be empty."""
    top, left, bottom, right = hole
    row, column = bottom - fit.height, right - fit.width
    if fit.tall_rest:
        return (row, column, bottom, right), (top, left, bottom, column), (top, column, row, right)
    return (row, column, bottom, right), (row, left, bottom, column), (top, left, row, right)
