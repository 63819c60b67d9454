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
from obbp_lab.packers.twin import choice

Blaming = Callable[[int], AbstractContextManager[None]]
"""Takes an offer's number, and says in an error which frame that is."""


def in_strips(frame: Frame, algorithm: object, options: Mapping[str, Any]) -> bool:
    """Return whether the kernel of `strips` takes these frames in one go."""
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
    frame, *others = frames.kinds
    if len(offers) and choice.chosen(frame, algorithm, options, len(offers.sizes)):
        from obbp_lab.packers.twin import calling

        packed = calling.pack_offers(
            offers.slots(frame), offers.starts, *frames, algorithm, options
        )
        return _arrays(offers, packed.placements, packed.placed)
    if len(offers) and not others and in_strips(frame, algorithm, options):
        from obbp_lab.packers.strips.calling import Settings, search_frames

        settings = Settings.of(algorithm == "strips", **options)
        sizes, starts = offers.slots(frame), offers.starts
        placements, placed, valid = search_frames(sizes, starts, frame, settings, **demands)
        if valid:  # if not, `pack` checks a frame of any size, and names any fault
            return _arrays(offers, placements, placed)
    packings: list[Packing] = []
    for number, offer in enumerate(offers.lists):
        own = {name: lists[number] for name, lists in demands.items()}
        with blaming(number):
            packings.append(pack(offer, frames.of(number), algorithm, **options, **own))
    numbers = chain.from_iterable(chain.from_iterable(p.placements for p in packings))
    placements = np.fromiter(numbers, np.int64).reshape(-1, 5)
    placed = np.array([len(packing.placements) for packing in packings], np.int64)
    bounds = np.fromiter((packing.bound for packing in packings), object)
    return _arrays(offers, placements, placed)._replace(bounds=bounds)


def _arrays(offers: Offers, placements: Array, placed: Array) -> Arrays:
    bounds = np.full(len(offers), None)
    return Arrays(_compact(offers.sizes), offers.bursts, _compact(placements), placed, bounds)


def _compact(numbers: Array) -> Array:
    """Return the numbers in a quarter of the memory, if they are small enough."""
    return numbers.astype(np.int16) if numbers.max(initial=0) < 2**15 else numbers
