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
OPTION_OF = {"width": "widths", "value": "values"}
TAKEN_BY = {"width": "strips, strips-fill, gsa or exact", "value": "strips-fill or exact"}


class Burst(NamedTuple):
    """One row of a file. With no slots, it is an idle connection.

    An MCS that we do not know stays as it was written. If `columns` gives a table's widths or
    values, its bursts have `width` and `value` too.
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
    """The most columns that it may have."""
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
        return sorted(ranks, key=ranks.__getitem__)


class PackedBursts(NamedTuple):
    """A packing whose burst number n is `bursts[n]`."""

    source: BurstList
    packing: Packing
    bursts: list[Burst | DemandingBurst]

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
        at_turns = getattr(self, "at_turns", {})
        placements = sorted(packing.placements, key=lambda placement: order[placement.burst])
        return {
            "format_version": JSON_VERSION,
            "frame": self.source.frame,
            "placements": [p._asdict() | named(p.burst) for p in placements],
            "unplaced": [order[burst] for burst, _ in reasons],
            "left_out": [
                named(burst) | {"reason": reason, "at_its_turn": at_turns.get(burst)}
                for burst, reason in reasons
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
        } | ({} if packing.values is None else {"value": packing.value})


class _PackedInTurn(PackedBursts):
    """The same three fields, and the reason at its turn for each burst that was left out."""

    at_turns: dict[int, str]


def takes(algorithm: str | Packer, role: str) -> bool:
    """Return whether a packer has the option for a column of widths or values."""
    options = options_of(algorithm)
    return options is None or OPTION_OF[role] in options


def check_takes(algorithm: str | Packer, role: str) -> None:
    if not takes(algorithm, role):
        raise ValueError(
            f"the packer {name_of(algorithm)} takes no {OPTION_OF[role]}. Use {TAKEN_BY[role]}"
        )


def pack_bursts(
    source: BurstList, frame: Frame, algorithm: str | Packer = "obbp", **options: Any
) -> PackedBursts:
    """Pack a file's bursts by priority. Idle ones take no slot and no map entry.

    The result has the `packing`, its `bursts`, and `as_dict()` as in `obbp pack --json`.
    """
    bursts = [source.bursts[index] for index in source.order]
    for role, option in OPTION_OF.items():
        items = [getattr(burst, role, None) for burst in bursts]
        if any(item is not None for item in items):
            check_takes(algorithm, role)
            if options.setdefault(option, items) is not items:
                raise ValueError(f"the bursts have {option} of their own, so give no such option")
    packing, run = pack_and_trace([burst.slots for burst in bursts], frame, algorithm, **options)
    if not (run and packing.unplaced):
        return PackedBursts(source, packing, bursts)
    packed = _PackedInTurn(source, packing, bursts)
    packed.at_turns = why_passed_over(run)
    return packed
