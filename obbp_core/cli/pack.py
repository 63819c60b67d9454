"""Pack the bursts in a file, and say where each went."""

import argparse
import json
import os
import re
import sys
from collections import defaultdict
from pathlib import Path

from obbp_core._support.files import check_writable, write_whole
from obbp_core.cli.pack_files import as_csv, as_pcap, as_plot, check_mcs, printable
from obbp_core.cli.plotting import load_matplotlib
from obbp_core.formats import pack_bursts, read_bursts
from obbp_core.formats.bursts import MAX_SIDE, PackedBursts, check_takes, takes
from obbp_core.formats.dl_map import check_signallable
from obbp_core.formats.roles import ON_REQUEST, ROLES, Columns
from obbp_core.model.frame import Frame
from obbp_core.packers import DEMANDS, PACKERS, is_ours, pack

PLOT_KINDS = (".png", ".svg", ".pdf")
NAMED_BURSTS = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a list of sizes, JSON, CSV or TSV; - for standard input")
    add(
        "--column",
        action="append",
        default=[],
        metavar="ROLE=NAME_OR_NUMBER",
        help=f"the column, by name or from 1, that holds one of: {', '.join(ROLES)}",
    )
    add("--mcs", metavar="NAME", help='for bursts that name none, as in "64QAM 3/4"')
    add("--apart", choices=("merge", "split"), help="what to do where a frame's rows lie apart")
    add("--frame", default="paper", help="paper (default), 20mhz, 10mhz, 5mhz, or a grid as 60x28")
    add("--repetition", type=int, default=1, metavar="N", help="of the maps: 1, 2, 4 or 6")
    add("--uplink-grants", type=int, default=0, metavar="N", help="entries in the UL-MAP")
    add("--compressed", action="store_true", help="one compressed map, with the UL-MAP in it")
    add("--ul-map-entry", action="store_true", help="list the uncompressed UL-MAP as a burst")
    add(
        "--reserve",
        action="append",
        type=_region,
        default=[],
        metavar="ROW,COLUMN,HEIGHT,WIDTH",
        help="a region that is already taken; rows and columns count from 0",
    )
    add("--burst-limit", type=int, metavar="N", help="the most bursts in a frame")
    add(
        "--map-room",
        default="grows",
        metavar="NAME",
        help="how the map gets its room: grows (default), kept, columns or area",
    )
    add(
        "--algorithm",
        default="obbp",
        metavar="NAME",
        help=f"{', '.join(PACKERS)}, or module:function",
    )
    add(
        "--option",
        action="append",
        nargs=2,
        default=[],
        metavar=("NAME", "VALUE"),
        help="an option of the packer, as in --option narrow true",
    )
    add("--json", action="store_true", help="print one JSON object for each frame")
    add("--csv", type=Path, metavar="OUT", help="write a row for each burst")
    add("--excel", action="store_true", help="mark the CSV as UTF-8, which Excel needs")
    add("--plot", type=Path, metavar="OUT", help="draw the frames as .png, .svg or .pdf")
    add("--pcap", type=Path, metavar="OUT", help="write each frame's FCH and DL-MAP")


def _region(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"( *[0-9]{1,9} *,){4}", f"{text},"):
        raise argparse.ArgumentTypeError(f"expected four whole numbers, as 0,4,20,3, not {text!r}")
    return tuple(map(int, text.split(",")))


def run(arguments: argparse.Namespace) -> int:
    frame = Frame.parse(
        arguments.frame,
        repetition=arguments.repetition,
        uplink_grants=arguments.uplink_grants,
        map_room=arguments.map_room,
        compressed=arguments.compressed,
        ul_map_entry=arguments.ul_map_entry,
        reserved=arguments.reserve,
        burst_limit=arguments.burst_limit,
    )
    if max(frame.rows, frame.columns) > MAX_SIDE:
        raise ValueError(f"the frame {arguments.frame} passes the limit of {MAX_SIDE:,} a side")
    options = {name: _option(text, arguments.algorithm) for name, text in arguments.option}
    outputs = _checked_outputs(arguments, frame)
    if arguments.plot:
        load_matplotlib()  # before a user's packer can
    if is_ours(arguments.algorithm) and options.keys() & DEMANDS:
        raise ValueError("widths and values come from the file, as in --column width=NAME")
    pack([], frame, arguments.algorithm, **options)  # refuses a bad packer before a long read
    sources = read_bursts(
        sys.stdin.buffer if arguments.file == "-" else arguments.file,
        columns=_columns(arguments.column, arguments.algorithm),
        mcs=arguments.mcs,
        apart=arguments.apart,
    )
    if arguments.pcap:
        check_mcs(sources)

    kept = []
    for source in sources:
        packed = pack_bursts(source, frame, arguments.algorithm, **options)
        print(json.dumps(packed.as_dict()) if arguments.json else _summary(packed), flush=True)
        if outputs:
            kept.append(packed)
    contents = []  # all are made before any is written
    if arguments.csv:
        contents.append(as_csv(kept, excel=arguments.excel))
    if arguments.pcap:
        contents.append(as_pcap(kept))
    if arguments.plot:
        contents.append(as_plot(kept, arguments.plot.suffix.lower()[1:]))
    for path, content in zip(outputs, contents, strict=True):
        verb = "Replaced" if path.is_file() else "Wrote"
        write_whole(path, content)
        print(f"{verb} {path}", file=sys.stderr)
    return 0


def _option(text: str, algorithm: str) -> str | int:
    if text.lower() in ("true", "false") and is_ours(algorithm):  # a user's packer gets the text
        return text.lower() == "true"
    return int(text) if text.isdecimal() else text


def _columns(pairs: list[str], algorithm: str) -> Columns:
    columns: dict[str, str | int] = {}
    for pair in pairs:
        role, equals, column = (part.strip() for part in pair.partition("="))
        if not equals:
            raise ValueError(f"--column takes ROLE=NAME_OR_NUMBER, as in slots=3, not {pair!r}")
        if role.lower() in columns:
            raise ValueError(f"--column gives {role} twice")
        columns[role.lower()] = int(column) if column.isdecimal() and len(column) < 10 else column
    for role in ON_REQUEST:
        if columns.get(role):
            check_takes(algorithm, role)
        elif not takes(algorithm, role):  # so there is no call to warn of such a column
            columns[role] = ""
    return columns


def _checked_outputs(arguments: argparse.Namespace, frame: Frame) -> list[Path]:
    outputs = {kind: path for kind in ("csv", "pcap", "plot") if (path := getattr(arguments, kind))}
    if arguments.pcap:
        check_signallable(frame)
    if arguments.plot and arguments.plot.suffix.lower() not in PLOT_KINDS:
        raise ValueError(f"--plot {arguments.plot} must end in one of {', '.join(PLOT_KINDS)}")
    if arguments.excel and not arguments.csv:
        raise ValueError("--excel says how to write --csv OUT, so it needs that too")
    taken = [Path(arguments.file)]
    for kind, path in outputs.items():
        try:
            check_writable(path)
        except OSError as error:
            raise ValueError(f"cannot write --{kind} {path}: {error.strerror}") from None
        if any(_same_file(path, other) for other in taken):
            raise ValueError(f"--{kind} {path} is the input, or another output")
        taken.append(path)
    return list(outputs.values())


def _same_file(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.is_file() and one.samefile(other)
    return os.path.realpath(one) == os.path.realpath(other)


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
