"""Pack the bursts in a file, and say where each went."""

import argparse
import json
from collections import Counter, defaultdict
from pathlib import Path

from obbp_core.cli import traffic
from obbp_core.cli.pack_files import as_csv, as_pcap, as_plot, check_mcs, printable
from obbp_core.cli.plotting import load_matplotlib
from obbp_core.formats import pack_bursts, read_bursts
from obbp_core.formats.bursts import PackedBursts, check_takes, takes
from obbp_core.formats.dl_map import check_signallable
from obbp_core.formats.roles import ON_REQUEST, ROLES, Columns, columns_from
from obbp_core.model.packing import Packing
from obbp_core.packers import PACKERS, is_ours, pack

NAMED_BURSTS = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    traffic.add_traffic(parser, [role for role in ROLES if role != "time"], map_room="grows")
    add = parser.add_argument
    add(
        "--algorithm",
        default="obbp",
        metavar="NAME",
        help=f"{', '.join(PACKERS)}, or module:function",
    )
    add("--json", action="store_true", help="print one JSON object for each frame")
    add("--csv", type=Path, metavar="OUT", help="write a row for each burst")
    add("--excel", action="store_true", help="mark the CSV as UTF-8, which Excel needs")
    add("--plot", type=Path, metavar="OUT", help="draw the frames as .png, .svg or .pdf")
    add("--pcap", type=Path, metavar="OUT", help="write each frame's FCH and DL-MAP")


def run(arguments: argparse.Namespace) -> int:
    frame = traffic.frame_of(arguments)
    options = traffic.options_given(arguments, ours=is_ours(arguments.algorithm))
    if arguments.pcap:
        check_signallable(frame)
    if arguments.excel and not arguments.csv:
        raise ValueError("--excel says how to write --csv OUT, so it needs that too")
    outputs = traffic.checked_outputs(arguments, ("csv", "pcap", "plot"))
    if arguments.plot:
        load_matplotlib()  # before a user's packer can
    pack([], frame, arguments.algorithm, **options)  # refuses a bad packer before a long read
    sources = read_bursts(
        traffic.source_of(arguments),
        columns=_columns(arguments.column, arguments.algorithm),
        mcs=arguments.mcs,
        apart=arguments.apart,
    )
    if arguments.pcap:
        check_mcs(sources)

    kept, totals = [], Counter[str]()
    for source in sources:
        packed = pack_bursts(source, frame, arguments.algorithm, **options)
        print(json.dumps(packed.as_dict()) if arguments.json else _summary(packed), flush=True)
        totals.update(_counts(packed.packing))
        if outputs:
            kept.append(packed)
    if len(sources) > 1 and not arguments.json:
        print(_closing_summary(totals), flush=True)
    contents = []  # all are made before any is written
    if arguments.csv:
        contents.append(as_csv(kept, excel=arguments.excel))
    if arguments.pcap:
        contents.append(as_pcap(kept))
    if arguments.plot:
        contents.append(as_plot(kept, arguments.plot.suffix.lower()[1:]))
    traffic.write_outputs(outputs, contents)
    return 0


def _columns(pairs: list[str], algorithm: str) -> Columns:
    columns = columns_from(pairs)
    for role in ON_REQUEST:
        if columns.get(role):
            check_takes(algorithm, role)
        elif not takes(algorithm, role):  # so there is no call to warn of such a column
            columns[role] = ""
    return columns


def _counts(packing: Packing) -> dict[str, int]:
    open_slots = packing.frame.slots - packing.reserved_slots
    return {
        "frames": 1,
        "frames short": bool(packing.unplaced),
        "bursts": len(packing.sizes),
        "placed": len(packing.placements),
        "offered": sum(packing.sizes),
        "payload": packing.payload_slots,
        "open": open_slots,
        "for data": open_slots - packing.overhead_slots,
    }


def _closing_summary(totals: Counter[str]) -> str:
    return (
        f"\nAll {totals['frames']:,} frames: {totals['placed']:,} of {totals['bursts']:,} bursts "
        f"placed, efficiency {totals['payload'] / totals['for data']:.1%}, "
        f"goodput {totals['payload'] / totals['open']:.1%}\n"
        f"  {totals['payload']:,} of {totals['offered']:,} slots sent; "
        f"bursts were left out of {totals['frames short']:,} of the frames"
    )


def _summary(packed: PackedBursts) -> str:
    result, packing = packed.as_dict(), packed.packing
    title = "Frame" if result["frame"] is None else f"Frame {printable(result['frame'])}"
    reserved = f"{packing.reserved_slots} reserved + " if packing.reserved_slots else ""
    lines = [
        f"{title}: {len(packing.placements)} of {len(packing.sizes)} bursts placed, "
        f"efficiency {packing.efficiency:.1%}",
        f"  {packing.frame.slots} slots = {packing.payload_slots} payload + "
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
        groups[f"left out, {burst['reason']}"].append(burst["burst"])
    for heading, indices in (groups | {"idle": result["idle"]}).items():
        names = []
        for index in indices[:NAMED_BURSTS]:
            slots, name, *_ = packed.source.bursts[index]
            names.append(printable(name or f"burst {index}") + f" ({slots} slots)" * bool(slots))
        if len(indices) > NAMED_BURSTS:
            names.append(f"and {len(indices) - NAMED_BURSTS} more")
        if names:
            lines.append(f"  {heading}: {', '.join(names)}")
    return "\n".join(lines)
