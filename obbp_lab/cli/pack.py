"""Pack the bursts in a file, and say where each went."""

import argparse
import json
import logging
import sys
from collections import Counter
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Any

from obbp_core.model.frame import Frame
from obbp_lab.cli import pack_arguments
from obbp_lab.cli.pack_files import as_csv, as_plot, check_mcs, mcs_of_bursts
from obbp_lab.cli.pack_text import closing_summary, counts, summary
from obbp_lab.cli.plotting import load_matplotlib
from obbp_lab.formats import BurstList, pack_bursts, to_pcap
from obbp_lab.formats.bursts import check_takes, takes
from obbp_lab.formats.dl_map import check_signallable
from obbp_lab.formats.pieces import Packed, check_roles, cut_bursts
from obbp_lab.formats.reader import read_frames
from obbp_lab.formats.roles import ON_REQUEST, ROLES, Columns, columns_from
from obbp_lab.packers import PACKERS, is_ours
from obbp_lab.packers.fragments.cutting import check_options, header_of
from obbp_lab.packers.preflight import check_packer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    roles = [role for role in ROLES if role != "time"]
    pack_arguments.add_shared(parser, roles, map_room="grows")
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
    # Check the arguments before reading the file, since reading it may take a long time.
    frame = pack_arguments.frame_of(arguments)
    options = pack_arguments.options_given(arguments, ours=is_ours(arguments.algorithm))
    header = header_of(arguments.fragment, arguments.header)
    if arguments.pcap:
        check_signallable(frame)
    if arguments.excel and not arguments.csv:
        raise ValueError("--excel says how to write --csv OUT, so it needs that too")
    outputs = pack_arguments.checked_outputs(arguments, ("csv", "pcap", "plot"))
    if arguments.plot:
        load_matplotlib()  # before a user's packer can load it with the user's own settings
    columns = _columns(arguments.column, arguments.algorithm, arguments.fragment)
    check_packer(arguments.algorithm, options)
    if arguments.fragment:
        check_options(options)

    sources = _read(arguments, columns)
    if arguments.pcap:
        check_mcs(sources)

    results = _packed_in_turn(sources, frame, arguments.algorithm, header, options)
    kept = []
    totals: Counter[str] = Counter()
    with _bar(arguments, "packing", results, total=len(sources)) as packing:
        for packed in packing:
            _print(json.dumps(packed.as_dict()) if arguments.json else summary(packed))
            totals.update(counts(packed))
            if outputs:
                kept.append(packed)
    if len(sources) > 1 and not arguments.json:
        print(closing_summary(totals), flush=True)
    pack_arguments.write_outputs(outputs, _contents(arguments, kept))
    return 0


def _columns(pairs: list[str], algorithm: str, fragment: bool) -> Columns:
    """Return the columns that --column gives. Refuse widths or values that could not be used."""
    columns = columns_from(pairs)
    if fragment:
        check_roles([role for role in ON_REQUEST if columns.get(role)])
    for role in ON_REQUEST:
        if columns.get(role):
            check_takes(algorithm, role)
        elif fragment or not takes(algorithm, role):
            # Say that no column has this role, so that no warning suggests one we would refuse.
            columns[role] = ""
    return columns


def _read(arguments: argparse.Namespace, columns: Columns) -> list[BurstList]:
    from tqdm.contrib.logging import logging_redirect_tqdm

    file = pack_arguments.source_of(arguments)
    with logging_redirect_tqdm([logging.getLogger("obbp")]), _bar(arguments, "reading") as reading:
        return read_frames(file, columns, arguments.mcs, arguments.apart, tick=reading.update)


def _packed_in_turn(
    sources: list[BurstList],
    frame: Frame,
    algorithm: str,
    header: int | None,
    options: dict[str, Any],
) -> Iterable[Packed]:
    """Pack the first frame now, and each of the others when it is asked for.

    A packer that needs compiling prints a notice at its first frame. So that frame is packed
    before the progress bar appears, or the notice would garble the bar.
    """

    def pack_one(source: BurstList) -> Packed:
        if header is None:  # bursts may not be cut
            return pack_bursts(source, frame, algorithm, **options)
        return cut_bursts(source, frame, algorithm, header, **options)

    first, *others = sources
    return chain([pack_one(first)], (pack_one(source) for source in others))


def _contents(arguments: argparse.Namespace, frames: list[Packed]) -> list[bytes]:
    """Return the content of each file that was asked for. All are made before any is written."""
    contents = []
    if arguments.csv:
        contents.append(as_csv(_bar(arguments, "writing rows", frames), excel=arguments.excel))
    if arguments.pcap:
        mcs = [mcs_of_bursts(packed) for packed in frames]
        packings = (packed.packing for packed in _bar(arguments, "writing maps", frames))
        contents.append(to_pcap(packings, mcs))
    if arguments.plot:
        contents.append(as_plot(frames, pack_arguments.plot_kind(arguments)))
    return contents


def _bar(
    arguments: argparse.Namespace,
    stage: str,
    frames: Iterable[Packed] | None = None,
    total: int | None = None,
) -> Any:
    """Return a progress bar. It shows only on a terminal, and not while the input is typed."""
    from tqdm import tqdm

    is_typed = arguments.file == "-" and sys.stdin.isatty()
    disable = True if is_typed else None  # with None, tqdm looks for a terminal
    return tqdm(frames, desc=stage, total=total, unit=" frames", leave=False, disable=disable)


def _print(text: str) -> None:
    """Print a result at once. On a terminal it goes above the bar."""
    from tqdm import tqdm

    if sys.stdout.isatty():
        tqdm.write(text)
    else:
        print(text, flush=True)
