"""The free space that Stage II's bursts leave: as stairs, and placed in other ways (Figure 3)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from obbp_core.checks import choose
from obbp_core.model.frame import Frame
from obbp_core.model.space import free_rectangles, regularity
from obbp_core.obbp import trace
from obbp_core.packer import pack
from obbp_lab.packers.arrays.offers import Array, Offers, starts_of, sums
from obbp_lab.packers.compiled.placements import HEIGHT, WIDTH
from obbp_lab.packers.twin import choice
from obbp_lab.packers.twin.kernel.options import STAIRS

METHODS = ("stairs", "one by one")
CONTROL = "Stage III alone"
ORDERS = {"one by one": "priority", CONTROL: "size"}  # each method's `order` for `best-fit`


def space_left(offers: Offers, frame: Frame, options: Mapping[str, Any], method: str) -> Array:
    """Return a row for each offer: its regularity, and how many free rectangles it has.

    Only the bursts that Stage II places count. With the method "stairs" they stay where it put
    them. With the other methods, `best-fit` places the same bursts again in an empty frame.
    """
    choose(method, "method", (*METHODS, CONTROL))
    best_fit_options = None  # stays None if the stairs are to be measured as they are
    if method in ORDERS:
        best_fit_options = {"factors": options.get("factors", "listing"), "order": ORDERS[method]}
    if choice.chosen(frame, STAIRS, options, len(offers.sizes)):
        return _by_the_twin(offers, frame, options, best_fit_options)
    return np.array([_plainly(sizes, frame, options, best_fit_options) for sizes in offers.lists])


def _plainly(
    sizes: list[int],
    frame: Frame,
    options: Mapping[str, Any],
    best_fit_options: dict[str, Any] | None,
) -> tuple[float, int]:
    """Return one offer's row of `space_left`, computed in plain Python."""
    packing = trace(sizes, frame, **options).packing(moves=0)  # before any move of Stage III
    if best_fit_options:
        in_the_stairs = sorted(placement.burst for placement in packing.placements)
        stair_sizes = [sizes[burst] for burst in in_the_stairs]
        packing = pack(stair_sizes, packing.frame, "best-fit", **best_fit_options)
    return regularity(packing), len(free_rectangles(packing))


def _by_the_twin(
    offers: Offers,
    frame: Frame,
    options: Mapping[str, Any],
    best_fit_options: dict[str, Any] | None,
) -> Array:
    from obbp_lab.packers.twin.calling import pack_offers

    frames = offers.set_columns_aside(frame)
    kinds, kind_of = frames
    packed = pack_offers(offers.slots(frame), offers.starts, kinds, kind_of, STAIRS, options)
    if best_fit_options:
        stair_offers = offers.only(offers.among(packed.placements, packed.placed))
        packed = pack_offers(
            stair_offers.slots(frame),
            stair_offers.starts,
            kinds,
            kind_of,
            "best-fit",
            best_fit_options,
        )
    slots = packed.placements[:, HEIGHT] * packed.placements[:, WIDTH]
    used = sums(slots, starts_of(packed.placed))
    overhead_in_grid = 0 if frame.map_room == "area" else frames.overhead_slots(packed.placed)
    blank = frame.slots - frame.reserved_slots - overhead_in_grid - used
    regularities = np.where(blank > 0, packed.largest_rectangle / np.maximum(blank, 1), 1.0)
    return np.column_stack([regularities, packed.rectangles])
