"""What `obbp pack` prints."""

from collections import Counter, defaultdict

from obbp_lab.cli.pack_files import printable
from obbp_lab.formats.pieces import CutBursts, Packed

NAMED_BURSTS = 8


def counts(packed: Packed) -> dict[str, int]:
    """Return what the closing summary adds up. A burst that is sent in part is not placed."""
    packing = packed.packing
    if isinstance(packed, CutBursts):
        sizes, payload = packed.cut.sizes, packed.cut.payload_slots
        placed = len(packed.cut.burst_of) - packed.cut.cuts
    else:
        sizes, payload, placed = packing.sizes, packing.payload_slots, len(packing.placements)
    open_slots = packing.frame.slots - packing.reserved_slots
    return {
        "frames": 1,
        "frames short": placed < len(sizes),
        "bursts": len(sizes),
        "placed": placed,
        "offered": sum(sizes),
        "payload": payload,
        "open": open_slots,
        "for data": open_slots - packing.overhead_slots,
    }


def closing_summary(totals: Counter[str]) -> str:
    return (
        f"\nAll {totals['frames']:,} frames: {totals['placed']:,} of {totals['bursts']:,} bursts "
        f"placed, efficiency {totals['payload'] / totals['for data']:.1%}, "
        f"goodput {totals['payload'] / totals['open']:.1%}\n"
        f"  {totals['payload']:,} of {totals['offered']:,} slots sent; "
        f"bursts were left out of {totals['frames short']:,} of the frames"
    )


def summary(packed: Packed) -> str:
    result, packing = packed.as_dict(), packed.packing
    title = "Frame" if result["frame"] is None else f"Frame {printable(result['frame'])}"
    reserved = f"{packing.reserved_slots} reserved + " if packing.reserved_slots else ""
    cuts = headers = ""
    if "cuts" in result:
        cuts = f" with {result['cuts']} cut" + "s" * (result["cuts"] != 1)
        headers = f"{result['header_slots']} headers + "
    count = counts(packed)
    lines = [
        f"{title}: {count['placed']} of {count['bursts']} bursts placed{cuts}, "
        f"efficiency {result['efficiency']:.1%}",
        f"  {packing.frame.slots} slots = {count['payload']} payload + {headers}"
        f"{packing.padding_slots} padding + {packing.overhead_slots} overhead + "
        f"{reserved}{packing.free_slots} free",
    ]
    if packing.values is not None:
        lines.append(f"  value {packing.value:.10g} of {sum(packing.values):.10g} offered")
    if packing.bound is not None:
        most = (
            f"{packing.bound} slots" if packing.values is None else f"{packing.bound:.10g} in value"
        )
        proof = "proved optimal" if packing.proved_optimal else "not proved optimal"
        lines.append(f"  {proof}: no packing places more than {most}")
    groups = defaultdict(list)
    for burst in result["left_out"]:
        groups[f"left out, {burst['at_its_turn'] or burst['reason']}"].append(burst["burst"])
    left_over = {burst["burst"]: burst["slots"] for burst in result["left_out"]}
    for heading, indices in (groups | {"idle": result["idle"]}).items():
        names = []
        for index in indices[:NAMED_BURSTS]:
            slots, name, *_ = packed.source.bursts[index]
            part = f"{left_over[index]} of " if left_over.get(index, slots) < slots else ""
            size = f" ({part}{slots} slots)" if slots else ""
            names.append(printable(name or f"burst {index}") + size)
        if len(indices) > NAMED_BURSTS:
            names.append(f"and {len(indices) - NAMED_BURSTS} more")
        if names:
            lines.append(f"  {heading}: {', '.join(names)}")
    if "cuts" not in result and any(not burst["at_its_turn"] for burst in result["left_out"]):
        lines.append("  These reasons describe the finished frame.")
    return "\n".join(lines)
