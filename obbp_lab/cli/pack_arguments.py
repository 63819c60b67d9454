"""Arguments that `obbp pack` and `obbp compare` share: the input, the frame and the outputs."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from obbp_core.model.frame import Frame
from obbp_lab._support.writing import check_writable, write_whole
from obbp_lab.formats.bursts import MAX_SIDE
from obbp_lab.formats.source import Source
from obbp_lab.packers import DEMANDS

PLOT_KINDS = (".png", ".svg", ".pdf")
REGION_NUMBER = re.compile(r" *[0-9]{1,9} *")


def add_shared(parser: argparse.ArgumentParser, roles: Sequence[str], map_room: str) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a list of sizes, JSON, CSV or TSV; - for standard input")
    add(
        "--column",
        action="append",
        default=[],
        metavar="ROLE=NAME_OR_NUMBER",
        help=f"the column, by name or from 1, that holds one of: {', '.join(roles)}",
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
        metavar="NAME",
        help=f"how the map gets its room: grows, kept, columns or area (default: {map_room})",
    )
    add("--fragment", action="store_true", help="send the queue in order, and cut bursts to fit")
    add("--header", type=int, metavar="N", help="slots that a piece pays: 1, or 2 for QPSK")
    add(
        "--option",
        action="append",
        nargs=2,
        default=[],
        metavar=("NAME", "VALUE"),
        help="an option of the packer, as in --option narrow true",
    )


def _region(text: str) -> tuple[int, ...]:
    """Return the four numbers of a --reserve."""
    numbers = text.split(",")
    if len(numbers) != 4 or not all(REGION_NUMBER.fullmatch(number) for number in numbers):
        raise argparse.ArgumentTypeError(f"expected four whole numbers, as 0,4,20,3, not {text!r}")
    return tuple(int(number) for number in numbers)


def source_of(arguments: argparse.Namespace) -> Source:
    return sys.stdin.buffer if arguments.file == "-" else str(arguments.file)


def plot_kind(arguments: argparse.Namespace) -> str:
    """Return "png", "svg" or "pdf", from the suffix of the file that --plot names."""
    path: Path = arguments.plot
    return path.suffix.lower().removeprefix(".")


def frame_of(arguments: argparse.Namespace) -> Frame:
    frame = Frame.parse(
        arguments.frame,
        repetition=arguments.repetition,
        uplink_grants=arguments.uplink_grants,
        map_room="grows" if arguments.map_room is None else arguments.map_room,
        compressed=arguments.compressed,
        ul_map_entry=arguments.ul_map_entry,
        reserved=arguments.reserve,
        burst_limit=arguments.burst_limit,
    )
    if max(frame.rows, frame.columns) > MAX_SIDE:
        raise ValueError(f"the frame {arguments.frame} passes the limit of {MAX_SIDE:,} a side")
    return frame


def options_given(arguments: argparse.Namespace, *, ours: bool) -> dict[str, str | int]:
    """Return the packer's options. Digits become a number, and anything else stays text.

    `ours` says that the packer is built in. Then "true" and "false" become True and False.
    """
    options: dict[str, str | int] = {}
    for name, text in arguments.option:
        if ours and name in DEMANDS:
            raise ValueError("widths and values come from the file, as in --column width=NAME")
        if name == "header" and arguments.fragment:
            raise ValueError("with --fragment, give the header's slots as --header N")
        if ours and text.lower() in ("true", "false"):
            options[name] = text.lower() == "true"
        else:
            options[name] = int(text) if text.isdecimal() else text
    return options


def checked_outputs(arguments: argparse.Namespace, kinds: Sequence[str]) -> list[Path]:
    """Return the files to write. Refuse any that cannot be written, before the work starts."""
    paths = {kind: getattr(arguments, kind) for kind in kinds}
    outputs = {kind: path for kind, path in paths.items() if path}
    if arguments.plot and arguments.plot.suffix.lower() not in PLOT_KINDS:
        raise ValueError(f"--plot {arguments.plot} must end in one of {', '.join(PLOT_KINDS)}")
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
    """Return whether writing one would replace the other. A pipe or a device can take both."""
    if one.exists() and other.exists():
        return one.is_file() and one.samefile(other)
    return os.path.realpath(one) == os.path.realpath(other)


def write_outputs(paths: Sequence[Path], contents: Sequence[bytes]) -> None:
    for path, content in zip(paths, contents, strict=True):
        verb = "Replaced" if path.is_file() else "Wrote"
        write_whole(path, content)
        print(f"{verb} {path}", file=sys.stderr)
