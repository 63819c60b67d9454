"""What `obbp pack` prints."""

from collections import Counter, defaultdict
from typing import Any

from obbp_core.model.packing import Packing
from obbp_lab._support.words import count
from obbp_lab.cli.pack_files import printable, reason_of
from obbp_lab.formats import BurstList
from obbp_lab.formats.pieces import CutBursts, Packed

NAMED_BURSTS = 8


def counts(packed: Packed) -> dict[str, int]:
    """Return what the closing summary adds up. A burst that is sent in part is not placed."""
    packing = packed.packing
    if isinstance(packed, CutBursts):
        sizes = packed.cut.sizes
        payload = packed.cut.payload_slots
        pieces = len(packed.cut.burst_of)
        placed = pieces - packed.cut.cuts  # every piece ends at a cut, or else completes a burst
    else:
        sizes = packing.sizes
        payload = packing.payload_slots
        placed = len(packing.placements)
    open_slots = packing.frame.slots - packing.reserved_slots
    return {
        "frames": 1,
        "frames short": 1 if placed < len(sizes) else 0,
        "bursts": len(sizes),
        "placed": placed,
        "offered": sum(sizes),
        "payload": payload,
        "open": open_slots,
        "for data": open_slots - packing.overhead_slots,
    }


def closing_summary(totals: Counter[str]) -> str:
    """Return the lines that follow the last frame, from the sums of each frame's `counts`."""
    return (
        f"\nAll {totals['frames']:,} frames: {totals['placed']:,} of "
        f"{count(totals['bursts'], 'burst')} placed, "
        f"efficiency {totals['payload'] / totals['for data']:.1%}, "
        f"goodput {totals['payload'] / totals['open']:.1%}\n"
        f"  {totals['payload']:,} of {count(totals['offered'], 'slot')} sent; "
        f"bursts were left out of {totals['frames short']:,} of the frames"
    )


def summary(packed: Packed) -> str:
    """Return a heading for one frame, and under it where its slots and its bursts went."""
    result = packed.as_dict()
    tally = counts(packed)
    lines = [
        _heading(packed, tally, result["efficiency"]),
        _account_of_slots(packed, tally["payload"]),
        *_value_and_bound(packed.packing),
        *_not_placed(packed.source, result),
    ]
    is_cut = isinstance(packed, CutBursts)
    lacks_a_reason_at_its_turn = any(not burst["at_its_turn"] for burst in result["left_out"])
    if lacks_a_reason_at_its_turn and not is_cut:
        lines.append("These reasons describe the finished frame.")
    return "\n  ".join(lines)


def _heading(packed: Packed, tally: dict[str, int], efficiency: float) -> str:
    heading = "Frame"
    if packed.source.frame is not None:
        heading += f" {printable(packed.source.frame)}"
    heading += f": {tally['placed']} of {_amount(tally['bursts'], 'burst')} placed"
    if isinstance(packed, CutBursts):
        heading += f" with {_amount(packed.cut.cuts, 'cut')}"
    return f"{heading}, efficiency {efficiency:.1%}"


def _account_of_slots(packed: Packed, payload: int) -> str:
    packing = packed.packing
    parts = [f"{payload} payload"]
    if isinstance(packed, CutBursts):
        parts.append(_amount(packed.cut.header_slots, "header"))
    parts.append(f"{packing.padding_slots} padding")
    parts.append(f"{packing.overhead_slots} overhead")
    if packing.reserved_slots:
        parts.append(f"{packing.reserved_slots} reserved")
    parts.append(f"{packing.free_slots} free")
    return f"{_amount(packing.frame.slots, 'slot')} = {' + '.join(parts)}"


def _value_and_bound(packing: Packing) -> list[str]:
    """Return a line for the value if the bursts have any, and one for the packer's bound."""
    lines = []
    if packing.values is not None:
        lines.append(f"value {packing.value:.10g} of {sum(packing.values):.10g} offered")
    if packing.bound is not None:
        if packing.values is None:
            most = _amount(packing.bound, "slot")
        else:
            most = f"{packing.bound:.10g} in value"
        proof = "proved optimal" if packing.proved_optimal else "not proved optimal"
        lines.append(f"{proof}: no packing places more than {most}")
    return lines


def _not_placed(source: BurstList, result: dict[str, Any]) -> list[str]:
    """Return a line for each reason why bursts were left out, and one for the idle bursts."""
    groups: dict[str, list[int]] = defaultdict(list)
    slots_left = {}
    for burst in result["left_out"]:
        groups[f"left out, {reason_of(burst)}"].append(burst["burst"])
        slots_left[burst["burst"]] = burst["slots"]
    if result["idle"]:
        groups["idle"] = result["idle"]

    lines = []
    for heading, indices in groups.items():
        names = [_named(source, at, slots_left.get(at, 0)) for at in indices[:NAMED_BURSTS]]
        if len(indices) > NAMED_BURSTS:
            names.append(f"and {len(indices) - NAMED_BURSTS} more")
        lines.append(f"{heading}: {', '.join(names)}")
    return lines


def _named(source: BurstList, index: int, slots_left: int) -> str:
    """Return a burst's id, and unless it is idle, how much of it was left out."""
    burst = source.bursts[index]
    name = printable(burst.id or f"burst {index}")
    if burst.slots == 0:
        return name
    if slots_left < burst.slots:
        return f"{name} ({slots_left} of {burst.slots} slots)"
    return f"{name} ({_amount(burst.slots, 'slot')})"


def _amount(number: float, noun: str) -> str:
    """Return "1 slot" or "1200 slots". One frame's figures have no thousands separator."""
    return f"1 {noun}" if number == 1 else f"{number} {noun}s"
