"""What became of a file's bursts, when they may be cut into pieces to fit the frame."""

from typing import Any, NamedTuple

from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing
from obbp_core.packer import Packer
from obbp_lab.formats.bursts import OPTION_OF, Burst, BurstList, DemandingBurst, PackedBursts
from obbp_lab.packers.fragments.cutting import check_options, pack_fragments
from obbp_lab.packers.fragments.result import Fragments


class CutBursts(NamedTuple):
    """Like `PackedBursts`, but the packing holds pieces. Piece n was cut from `bursts[n]`."""

    source: BurstList
    packing: Packing
    bursts: list[Burst | DemandingBurst]
    cut: Fragments

    def as_dict(self) -> dict[str, Any]:
        """Return the result for JSON. A burst's sent and left-out `slots` add up to its size."""
        cut = self.cut
        index_in_file = self.source.order

        def named(burst: int, slots: int) -> dict[str, Any]:
            index = index_in_file[burst]
            return {"burst": index, "id": self.source.bursts[index].id, "slots": slots}

        pieces = []
        for placement in self.packing.placements:
            piece = placement.burst
            header = cut.headers[piece]
            payload = self.packing.sizes[piece] - header
            pieces.append(
                placement._asdict() | named(cut.burst_of[piece], payload) | {"header": header}
            )
        pieces.sort(key=lambda item: item["burst"])

        waiting: list[dict[str, Any]] = []
        for burst, (size, sent) in enumerate(zip(cut.sizes, cut.sent, strict=True)):
            if sent < size:
                reason = "sent in part" if sent else "waits its turn"
                waiting.append(named(burst, size - sent) | {"reason": reason, "at_its_turn": None})
        waiting.sort(key=lambda item: item["burst"])

        # We start from the result for an empty packing. It has the keys in their usual order, and
        # the right values for those that do not depend on the packing, such as "idle".
        nothing_placed = Packing((), self.packing.frame, ())
        usual = PackedBursts(self.source, nothing_placed, []).as_dict()
        return usual | {
            "placements": pieces,
            "unplaced": [item["burst"] for item in waiting],
            "left_out": waiting,
            "payload_slots": cut.payload_slots,
            "padding_slots": self.packing.padding_slots,
            "overhead_slots": self.packing.overhead_slots,
            "free_slots": self.packing.free_slots,
            "efficiency": cut.efficiency,
            "bound": cut.bound,
            "proved_optimal": cut.payload_slots == cut.bound,
            "header_slots": cut.header_slots,
            "cuts": cut.cuts,
        }


Packed = PackedBursts | CutBursts


def cut_bursts(
    source: BurstList, frame: Frame, algorithm: str | Packer, header: int, **options: Any
) -> CutBursts:
    """Send a file's bursts by priority, and cut them where that sends more."""
    bursts = [source.bursts[index] for index in source.order]
    sizes = [burst.slots for burst in bursts]
    cut = pack_fragments(sizes, frame, algorithm, header=header, **options)
    return CutBursts(source, cut.packing, [bursts[burst] for burst in cut.burst_of], cut)


def check_roles(roles: list[str]) -> None:
    """Refuse a column of widths or values, which mean nothing once bursts are cut."""
    check_options({OPTION_OF[role]: role for role in roles})
