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
ORDERS = {"one by one": "priority", CONTROL: "size"}  # in which `best-fit` takes the bursts


def space_left(offers: Offers, frame: Frame, options: Mapping[str, Any], method: str) -> Array:
    """Return a row for each offer: its regularity, and how many free rectangles it has."""
    choose(method, "method", (*METHODS, CONTROL))
    one_by_one = None  # the options of `best-fit`, if it is to place Stage II's bursts again
    if method in ORDERS:
        one_by_one = {"factors": options.get("factors", "listing"), "order": ORDERS[method]}
    if choice.chosen(frame, STAIRS, options, len(offers.sizes)):
        return _by_the_twin(offers, frame, options, one_by_one)
    return np.array([_plainly(sizes, frame, options, one_by_one) for sizes in offers.lists])


def _plainly(
    sizes: list[int], frame: Frame, options: Mapping[str, Any], one_by_one: dict[str, Any] | None
) -> tuple[float, int]:
    packing = trace(sizes, frame, **options).packing(moves=0)
    if one_by_one:
        in_the_stairs = sorted(placement.burst for placement in packing.placements)
        same = [sizes[burst] for burst in in_the_stairs]
        packing = pack(same, packing.frame, "best-fit", **one_by_one)
    return regularity(packing), len(free_rectangles(packing))


def _by_the_twin(
    offers: Offers, frame: Frame, options: Mapping[str, Any], one_by_one: dict[str, Any] | None
) -> Array:
    from obbp_lab.packers.twin.calling import pack_offers

    frames = offers.set_columns_aside(frame)
    kinds, kind_of = frames
    packed = pack_offers(offers.slots(frame), offers.starts, kinds, kind_of, STAIRS, options)
    if one_by_one:
        same = offers.only(offers.among(packed.placements, packed.placed))
        packed = pack_offers(same.slots(frame), same.starts, kinds, kind_of, "best-fit", one_by_one)
    slots = packed.placements[:, HEIGHT] * packed.placements[:, WIDTH]
    used = sums(slots, starts_of(packed.placed))
    in_grid = 0 if frame.map_room == "area" else frames.overhead_slots(packed.placed)
    blank = frame.slots - frame.reserved_slots - in_grid - used
    shares = np.where(blank > 0, packed.largest_rectangle / np.maximum(blank, 1), 1.0)
    return np.column_stack([shares, packed.rectangles])
