"""A frame's bursts as a file lists them, and what became of each."""

from math import inf
from typing import Any, NamedTuple

from obbp_core.model.frame import Frame
from obbp_core.model.packing import Packing
from obbp_core.model.space import why_unplaced
from obbp_core.obbp import why_passed_over
from obbp_core.packer import Packer, name_of
from obbp_lab.packers import options_of
from obbp_lab.packers.traced import pack_and_trace

MAX_BYTES = 100_000_000
MAX_BURSTS = 100_000
MAX_SIDE = 1024
JSON_VERSION = 1
# A column of widths or values reaches the packer as an option. OPTION_OF names that option, and
# TAKEN_BY names the packers that have it.
OPTION_OF = {"width": "widths", "value": "values"}
TAKEN_BY = {"width": "strips, strips-fill, gsa or exact", "value": "strips-fill or exact"}


class Burst(NamedTuple):
    """One row of a file. With no slots, it is an idle connection.

    An MCS that we do not know stays as it was written. If the reader's `columns` argument names a
    column of widths or values, each burst has a `width` and a `value` too.
    """

    slots: int
    id: str | None = None
    priority: int | None = None
    mcs: str | None = None


class DemandingBurst(NamedTuple):
    """A `Burst` from a table whose columns of widths or values were asked for."""

    slots: int
    id: str | None = None
    priority: int | None = None
    mcs: str | None = None
    width: int | None = None
    """The most columns of the frame that the burst may span."""
    value: float | None = None


class BurstList(NamedTuple):
    """The bursts of one frame, in the file's order."""

    frame: int | str | None
    bursts: list[Burst | DemandingBurst]

    @property
    def order(self) -> list[int]:
        """The indices of the bursts that are not idle, by priority and then as in the file."""
        ranks = {
            index: inf if burst.priority is None else burst.priority
            for index, burst in enumerate(self.bursts)
            if burst.slots
        }
        return sorted(ranks, key=lambda index: ranks[index])


class PackedBursts(NamedTuple):
    """A packing of a file's bursts. The packing's burst number n is `bursts[n]`."""

    source: BurstList
    packing: Packing
    bursts: list[Burst | DemandingBurst]

    def as_dict(self) -> dict[str, Any]:
        """Return the result for JSON. In it, each `burst` is an index in the file's order."""
        packing = self.packing
        index_in_file = self.source.order

        def named(burst: int) -> dict[str, Any]:
            return {
                "burst": index_in_file[burst],
                "id": self.bursts[burst].id,
                "slots": packing.sizes[burst],
            }

        placements = sorted(packing.placements, key=lambda placed: index_in_file[placed.burst])
        reasons = why_unplaced(packing)
        unplaced = sorted(reasons, key=lambda burst: index_in_file[burst])
        at_turns = getattr(self, "at_turns", {})  # only a `_PackedInTurn` has them
        result = {
            "format_version": JSON_VERSION,
            "frame": self.source.frame,
            "placements": [placed._asdict() | named(placed.burst) for placed in placements],
            "unplaced": [index_in_file[burst] for burst in unplaced],
            "left_out": [
                named(burst) | {"reason": reasons[burst], "at_its_turn": at_turns.get(burst)}
                for burst in unplaced
            ],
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
        if packing.values is not None:
            result["value"] = packing.value
        return result


class _PackedInTurn(PackedBursts):
    """A `PackedBursts` that also says why each burst that was left out did not fit at its turn.

    `at_turns` is an attribute rather than a field, so that the tuple still has three items.
    """

    at_turns: dict[int, str]


def takes(algorithm: str | Packer, role: str) -> bool:
    """Return whether a packer has the option for a column of widths or values."""
    options = options_of(algorithm)  # None if the packer takes any option
    return options is None or OPTION_OF[role] in options


def check_takes(algorithm: str | Packer, role: str) -> None:
    """Refuse a packer that cannot use a column of widths or values."""
    if not takes(algorithm, role):
        raise ValueError(
            f"the packer {name_of(algorithm)} takes no {OPTION_OF[role]}. Use {TAKEN_BY[role]}"
        )


def pack_bursts(
    source: BurstList, frame: Frame, algorithm: str | Packer = "obbp", **options: Any
) -> PackedBursts:
    """Pack a file's bursts by priority. Idle bursts take no slot and no map entry.

    The result has the `packing`, its `bursts`, and `as_dict()` as in `obbp pack --json`.
    """
    bursts = [source.bursts[index] for index in source.order]
    for role, option in OPTION_OF.items():
        demands = [getattr(burst, role, None) for burst in bursts]
        if any(demand is not None for demand in demands):
            check_takes(algorithm, role)
            if option in options:
                raise ValueError(f"the bursts have {option} of their own, so give no such option")
            options[option] = demands
    sizes = [burst.slots for burst in bursts]
    packing, trace = pack_and_trace(sizes, frame, algorithm, **options)
    if trace is None or not packing.unplaced:
        return PackedBursts(source, packing, bursts)
    packed = _PackedInTurn(source, packing, bursts)
    packed.at_turns = why_passed_over(trace)
    return packed
