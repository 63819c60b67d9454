"""Pack the bursts in a file, and say where each went."""

import argparse
import csv
import io
import json
import sys
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

from obbp_core.files import write_whole
from obbp_core.formats import pack_bursts, read_bursts, to_pcap
from obbp_core.formats.bursts import MAX_SIDE, PackedBursts
from obbp_core.formats.dl_map import check_signallable
from obbp_core.frame import Frame
from obbp_core.packers import PACKERS, pack

PLOT_KINDS = (".png", ".svg", ".pdf")
PLOTTED_FRAMES = 12
NAMED_BURSTS = 8
CSV_COLUMNS = ("frame", "burst", "id", "slots", "status", "row", "column", "height", "width")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a list of sizes, JSON, CSV or TSV; - for standard input")
    add("--frame", default="paper", help="paper (default), 20mhz, 10mhz, 5mhz, or a grid as 60x28")
    add("--repetition", type=int, default=1, metavar="N", help="of the maps: 1, 2, 4 or 6")
    add("--uplink-grants", type=int, default=0, metavar="N", help="entries in the UL-MAP")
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
        help="an option of the packer, as in --option direction horizontal",
    )
    add("--json", action="store_true", help="print one JSON object for each frame")
    add("--csv", type=Path, metavar="OUT", help="write a row for each burst")
    add("--plot", type=Path, metavar="OUT", help="draw the frames as .png, .svg or .pdf")
    add("--pcap", type=Path, metavar="OUT", help="write each frame's FCH and DL-MAP")


def run(arguments: argparse.Namespace) -> int:
    frame = Frame.parse(
        arguments.frame,
        repetition=arguments.repetition,
        uplink_grants=arguments.uplink_grants,
        map_room=arguments.map_room,
    )
    if max(frame.rows, frame.columns) > MAX_SIDE:
        raise ValueError(f"the frame {arguments.frame} passes the limit of {MAX_SIDE:,} a side")
    options = {name: int(text) if text.isdecimal() else text for name, text in arguments.option}
    pack([], frame, arguments.algorithm, **options)  # refuses a bad packer before a long read
    outputs = _checked_outputs(arguments, frame)

    kept = []
    for source in read_bursts(sys.stdin.buffer if arguments.file == "-" else arguments.file):
        packed = pack_bursts(source, frame, arguments.algorithm, **options)
        print(json.dumps(packed.as_dict()) if arguments.json else _summary(packed))
        if outputs:
            kept.append(packed)
    for kind, path in outputs.items():
        content = {"csv": _csv, "pcap": _pcap, "plot": _plot}[kind](kept, path)
        verb = "Replaced" if path.exists() else "Wrote"
        write_whole(path, content)
        print(f"{verb} {path}", file=sys.stderr)
    return 0


def _checked_outputs(arguments: argparse.Namespace, frame: Frame) -> dict[str, Path]:
    outputs = {kind: path for kind in ("csv", "pcap", "plot") if (path := getattr(arguments, kind))}
    if arguments.pcap:
        check_signallable(frame)
    if arguments.plot and arguments.plot.suffix.lower() not in PLOT_KINDS:
        raise ValueError(f"--plot {arguments.plot} must end in one of {', '.join(PLOT_KINDS)}")
    taken = {Path(arguments.file).resolve()}
    for kind, path in outputs.items():
        if path.resolve() in taken or (path.exists() and not path.is_file()):
            raise ValueError(f"--{kind} {path} is the input, another output, or not a plain file")
        taken.add(path.resolve())
    return outputs


def _printable(name: object) -> str:
    text = str(name)[:40]
    return text if text.isprintable() else repr(text)


def _summary(packed: PackedBursts) -> str:
    result, packing = packed.as_dict(), packed.packing
    title = "Frame" if result["frame"] is None else f"Frame {_printable(result['frame'])}"
    lines = [
        f"{title}: {len(packing.placements)} of {len(packing.sizes)} bursts placed, "
        f"efficiency {packing.efficiency:.1%}",
        f"  {packing.frame.slots} slots = {packing.payload_slots} payload + "
        f"{packing.padding_slots} padding + {packing.overhead_slots} overhead + "
        f"{packing.free_slots} free",
    ]
    if packing.bound is not None:
        proof = "proved optimal" if packing.proved_optimal else "not proved optimal"
        lines.append(f"  {proof}: no packing places more than {packing.bound} slots")
    groups = defaultdict(list)
    for burst in result["left_out"]:
        groups[f"left out, {burst['reason']}"].append(burst["burst"])
    for heading, indices in (groups | {"idle": result["idle"]}).items():
        names = []
        for index in indices[:NAMED_BURSTS]:
            slots, name, *_ = packed.source.bursts[index]
            names.append(_printable(name or f"burst {index}") + f" ({slots} slots)" * bool(slots))
        if len(indices) > NAMED_BURSTS:
            names.append(f"and {len(indices) - NAMED_BURSTS} more")
        if names:
            lines.append(f"  {heading}: {', '.join(names)}")
    return "\n".join(lines)


def _as_text(value: Any) -> Any:
    """Keep a spreadsheet from running a value as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value


def _csv(frames: list[PackedBursts], _: Path) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(CSV_COLUMNS)
    for packed in frames:
        result = packed.as_dict()
        fates = {p["burst"]: p | {"status": "placed"} for p in result["placements"]}
        fates |= {b["burst"]: {"status": f"left out: {b['reason']}"} for b in result["left_out"]}
        for index, burst in enumerate(packed.source.bursts):
            row = {"frame": result["frame"], "burst": index, **burst._asdict()}
            row |= fates.get(index, {"status": "idle"})
            writer.writerow([_as_text(row.get(column)) for column in CSV_COLUMNS])
    return text.getvalue().encode()


def _pcap(frames: list[PackedBursts], _: Path) -> bytes:
    mcs = [[burst.mcs for burst in packed.bursts] for packed in frames]
    return to_pcap([packed.packing for packed in frames], mcs)


def _plot(frames: list[PackedBursts], path: Path) -> bytes:
    from obbp_core.plots import panels, plot_packing, use_style
    from obbp_core.plots.frames import frame_size
    from obbp_core.plots.style import render

    if len(frames) > PLOTTED_FRAMES:
        print(
            f"The plot shows the first {PLOTTED_FRAMES} of {len(frames)} frames.", file=sys.stderr
        )
    shown = frames[:PLOTTED_FRAMES]
    use_style()
    figure, axes = panels(len(shown), size=frame_size(shown[0].packing.frame), columns=4)
    for ax, (source, packing, bursts) in zip(axes, shown, strict=True):
        labels = [f"{_printable(b.id)}: {b.slots}" if b.id else str(b.slots) for b in bursts]
        plot_packing(packing, ax, labels=labels)
        if source.frame is not None:
            ax.set_title(f"Frame {_printable(source.frame)}\n{ax.get_title()}")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # an id in a script the font lacks
        return render(figure, path.suffix.lower()[1:], dpi=150)
