"""Pack the bursts in a file, and say where each went."""

import argparse
import json
import logging
import sys
from collections import Counter
from functools import partial
from pathlib import Path

from obbp_core.packer import pack
from obbp_lab.cli import pack_arguments
from obbp_lab.cli.pack_files import as_csv, as_plot, check_mcs
from obbp_lab.cli.pack_text import closing_summary, counts, summary
from obbp_lab.cli.plotting import load_matplotlib
from obbp_lab.formats import pack_bursts, to_pcap
from obbp_lab.formats.bursts import check_takes, takes
from obbp_lab.formats.dl_map import check_signallable
from obbp_lab.formats.pieces import Packed, check_roles, cut_bursts
from obbp_lab.formats.reader import read_frames
from obbp_lab.formats.roles import ON_REQUEST, ROLES, Columns, columns_from
from obbp_lab.packers import PACKERS, is_ours
from obbp_lab.packers.fragments.cutting import header_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pack_arguments.add_shared(parser, [role for role in ROLES if role != "time"], map_room="grows")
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
    from tqdm import tqdm
    from tqdm.contrib.logging import logging_redirect_tqdm

    frame = pack_arguments.frame_of(arguments)
    options = pack_arguments.options_given(arguments, ours=is_ours(arguments.algorithm))
    header = header_of(arguments.fragment, arguments.header)
    if arguments.pcap:
        check_signallable(frame)
    if arguments.excel and not arguments.csv:
        raise ValueError("--excel says how to write --csv OUT, so it needs that too")
    outputs = pack_arguments.checked_outputs(arguments, ("csv", "pcap", "plot"))
    if arguments.plot:
        load_matplotlib()  # before a user's packer can
    columns = _columns(arguments.column, arguments.algorithm, arguments.fragment)

    is_typed = arguments.file == "-" and sys.stdin.isatty()  # a bar would be in the typist's way
    bar = partial(tqdm, unit=" frames", leave=False, disable=is_typed or None)
    say = tqdm.write if sys.stdout.isatty() else partial(print, flush=True)
    with logging_redirect_tqdm([logging.getLogger("obbp")]), bar(desc="reading") as reading:
        file = pack_arguments.source_of(arguments)
        sources = read_frames(file, columns, arguments.mcs, arguments.apart, reading.update)
        if arguments.pcap:
            check_mcs(sources)
    pack([], frame, arguments.algorithm, **options)  # this may compile, so the input came first

    kept, totals = [], Counter[str]()
    with bar(sources, "packing") as in_turn:
        for source in in_turn:
            packed: Packed
            if header is None:
                packed = pack_bursts(source, frame, arguments.algorithm, **options)
            else:
                packed = cut_bursts(source, frame, arguments.algorithm, header, **options)
            say(json.dumps(packed.as_dict()) if arguments.json else summary(packed))
            totals.update(counts(packed))
            if outputs:
                kept.append(packed)
    if len(sources) > 1 and not arguments.json:
        print(closing_summary(totals), flush=True)
    contents = []  # all are made before any is written
    if arguments.csv:
        contents.append(as_csv(bar(kept, "writing rows"), excel=arguments.excel))
    if arguments.pcap:
        mcs = [[burst.mcs for burst in packed.bursts] for packed in kept]
        contents.append(to_pcap((packed.packing for packed in bar(kept, "writing maps")), mcs))
    if arguments.plot:
        contents.append(as_plot(kept, arguments.plot.suffix.lower()[1:]))
    pack_arguments.write_outputs(outputs, contents)
    return 0


def _columns(pairs: list[str], algorithm: str, fragment: bool) -> Columns:
    columns = columns_from(pairs)
    if fragment:
        check_roles([role for role in ON_REQUEST if columns.get(role)])
    for role in ON_REQUEST:
        if columns.get(role):
            check_takes(algorithm, role)
        elif fragment or not takes(algorithm, role):  # so there is no call to warn of such a column
            columns[role] = ""
    return columns
