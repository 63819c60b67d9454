"""A frame's bursts as a file lists them, and what became of each."""

from math import inf
from typing import Any, NamedTuple

from obbp_core.frame import Frame
from obbp_core.packers import Packer, pack
from obbp_core.packing import Packing
from obbp_core.space import why_unplaced

MAX_BYTES = 100_000_000
MAX_BURSTS = 100_000
MAX_SIDE = 1024
JSON_VERSION = 1


class Burst(NamedTuple):
    """One row of a file. With no slots, it is an idle connection."""

    slots: int
    id: str | None = None
    priority: int | None = None
    mcs: str | None = None


class BurstList(NamedTuple):
    """The bursts of one frame, in the file's order."""

    frame: int | str | None
    bursts: list[Burst]

    @property
    def order(self) -> list[int]:
        """The indices of the bursts that are not idle, by priority and then as in the file."""
        ranks = {
            index: inf if burst.priority is None else burst.priority
            for index, burst in enumerate(self.bursts)
            if burst.slots
        }
        return sorted(ranks, key=ranks.__getitem__)


class PackedBursts(NamedTuple):
    """A packing whose burst number n is `bursts[n]`."""

    source: BurstList
    packing: Packing
    bursts: list[Burst]

    def as_dict(self) -> dict[str, Any]:
        """Return the result for JSON. Here `burst` is an index in the file's order."""
        packing, order = self.packing, self.source.order

        def named(burst: int) -> dict[str, Any]:
            return {
                "burst": order[burst],
                "id": self.bursts[burst].id,
                "slots": packing.sizes[burst],
            }

        reasons = sorted(why_unplaced(packing).items(), key=lambda item: order[item[0]])
        placements = sorted(packing.placements, key=lambda placement: order[placement.burst])
        return {
            "format_version": JSON_VERSION,
            "frame": self.source.frame,
            "placements": [p._asdict() | named(p.burst) for p in placements],
            "unplaced": [order[burst] for burst, _ in reasons],
            "left_out": [named(burst) | {"reason": reason} for burst, reason in reasons],
            "idle": [index for index, burst in enumerate(self.source.bursts) if not burst.slots],
            "payload_slots": packing.payload_slots,
            "padding_slots": packing.padding_slots,
            "overhead_slots": packing.overhead_slots,
            "reserved_slots": packing.reserved_slots,
            "free_slots": packing.free_slots,
            "efficiency": packing.efficiency,
            "bound": packing.bound,
            "proved_optimal": packing.proved_optimal,
        }


def pack_bursts(
    source: BurstList, frame: Frame, algorithm: str | Packer = "obbp", **options: Any
) -> PackedBursts:
    """Pack a file's bursts by priority. Idle ones take no slot and no map entry."""
    bursts = [source.bursts[index] for index in source.order]
    packing = pack([burst.slots for burst in bursts], frame, algorithm, **options)
    return PackedBursts(source, packing, bursts)
