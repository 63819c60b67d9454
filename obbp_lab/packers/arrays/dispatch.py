"""Pack many offers on this thread: in one go if the packer is compiled, and else one by one."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from itertools import chain
from typing import Any

import numpy as np

from obbp_core.model.area import sized_once
from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing
from obbp_core.packer import Packer, pack
from obbp_lab.packers import COMPILED, DEMANDS
from obbp_lab.packers.arrays.offers import Array, Frames, Offers
from obbp_lab.packers.arrays.packings import Arrays
from obbp_lab.packers.compiled.placements import PLACEMENT_FIELDS
from obbp_lab.packers.twin import choice

Blaming = Callable[[int], AbstractContextManager[None]]
"""Given an offer's number, returns a context that adds the frame's number to any error."""


def in_strips(frame: Frame, algorithm: object, options: Mapping[str, Any]) -> bool:
    """Return whether the kernel of `strips` can pack many such frames in one call."""
    return algorithm in COMPILED and not sized_once(frame) and options.keys().isdisjoint(DEMANDS)


def pack_offers(
    offers: Offers,
    frames: Frames,
    algorithm: str | Packer,
    options: Mapping[str, Any],
    demands: Mapping[str, Sequence[Any]],
    blaming: Blaming,
) -> Arrays:
    """Return what `pack` gives for each offer. `demands` may hold each one's widths and values."""
    if len(offers) == 0:  # there may be no frame to look at below
        return _one_by_one(offers, frames, algorithm, options, demands, blaming)
    frame = frames.kinds[0]
    if choice.chosen(frame, algorithm, options, len(offers.sizes)):
        return _by_the_twin(offers, frames, algorithm, options)
    if len(frames.kinds) == 1 and in_strips(frame, algorithm, options):
        arrays = _by_strips(offers, frame, algorithm, options, demands)
        if arrays is not None:
            return arrays
        # The kernel found a fault, or the frame is too large for it to check. `pack` can check a
        # frame of any size, and names the fault.
    return _one_by_one(offers, frames, algorithm, options, demands, blaming)


def _by_the_twin(
    offers: Offers, frames: Frames, algorithm: str | Packer, options: Mapping[str, Any]
) -> Arrays:
    from obbp_lab.packers.twin import calling

    sizes = offers.slots(frames.kinds[0])
    packed = calling.pack_offers(
        sizes, offers.starts, frames.kinds, frames.kind_of, algorithm, options
    )
    return _arrays(offers, packed.placements, packed.placed)


def _by_strips(
    offers: Offers,
    frame: Frame,
    algorithm: str | Packer,
    options: Mapping[str, Any],
    demands: Mapping[str, Sequence[Any]],
) -> Arrays | None:
    """Return the packings, or None if the kernel has not found them all valid."""
    from obbp_lab.packers.strips.calling import Settings, search_frames

    settings = Settings.of(in_order=algorithm == "strips", **options)
    sizes = offers.slots(frame)
    placements, placed, valid = search_frames(sizes, offers.starts, frame, settings, **demands)
    return _arrays(offers, placements, placed) if valid else None


def _one_by_one(
    offers: Offers,
    frames: Frames,
    algorithm: str | Packer,
    options: Mapping[str, Any],
    demands: Mapping[str, Sequence[Any]],
    blaming: Blaming,
) -> Arrays:
    packings: list[Packing] = []
    for number, offer in enumerate(offers.lists):
        own_demands = {name: lists[number] for name, lists in demands.items()}
        with blaming(number):
            packings.append(pack(offer, frames.of(number), algorithm, **options, **own_demands))
    rows = chain.from_iterable(packing.placements for packing in packings)
    # numpy reads plain numbers several times as quickly as it reads rows.
    placements = np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, PLACEMENT_FIELDS)
    placed = np.array([len(packing.placements) for packing in packings], np.int64)
    bounds = np.fromiter((packing.bound for packing in packings), object)
    return _arrays(offers, placements, placed)._replace(bounds=bounds)


def _arrays(offers: Offers, placements: Array, placed: Array) -> Arrays:
    """Return the offers and their placements as `Arrays`, with None for every bound."""
    bounds = np.full(len(offers), None)
    return Arrays(_compact(offers.sizes), offers.bursts, _compact(placements), placed, bounds)


def _compact(numbers: Array) -> Array:
    """Return the numbers in 16 bits if they all fit, to save memory, and otherwise unchanged."""
    return numbers.astype(np.int16) if numbers.max(initial=0) < 2**15 else numbers
