"""Run several packers on the traffic in a file, on equal terms, and print their league."""

import argparse
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from obbp_core.model.frame import Frame, with_map_room
from obbp_lab._support.words import count
from obbp_lab.cli import pack_arguments
from obbp_lab.cli.options import job_count, positive
from obbp_lab.cli.plotting import load_matplotlib, own_style
from obbp_lab.formats.roles import ROLES, columns_from, where_from
from obbp_lab.packers import PACKERS, is_ours, options_of

CHARTED = ("busy_mbps", "median_delay_ms", "p99_delay_ms")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pack_arguments.add_shared(parser, ROLES, map_room="kept")
    add = parser.add_argument
    add(
        "--algorithm",
        action="extend",
        nargs="+",
        metavar="NAME",
        help=f"{', '.join(PACKERS)}, or module:function. The others are set against the first. "
        "The default is obbp, its Stage III alone, eocsa, gsa and strips",
    )
    add("--time-unit", choices=("s", "ms", "us", "ns"), help="of packets' times")
    add("--times", choices=("moments", "gaps"), help="whether they are the gaps between packets")
    add(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="replay only the packets that have this value, as in event=send",
    )
    add(
        "--queue-limit", type=positive, metavar="BYTES", help="drop packets past it (default: none)"
    )
    add("--jobs", type=job_count, default=1, metavar="N", help="cores for frames; -1 is all")
    add("--csv", type=Path, metavar="OUT", help="write a row for each packer")
    add("--plot", type=Path, metavar="OUT", help="draw the league as .png, .svg or .pdf")


def run(arguments: argparse.Namespace) -> int:
    frame, packers = pack_arguments.frame_of(arguments), arguments.algorithm
    if arguments.map_room is None:
        frame = with_map_room(frame, "kept")
    options = pack_arguments.options_given(
        arguments, ours=not packers or any(map(is_ours, packers))
    )
    outputs = pack_arguments.checked_outputs(arguments, ("csv", "plot"))
    columns = columns_from(arguments.column)
    if arguments.plot:
        load_matplotlib()  # before a user's packer can

    from obbp_lab.cli.compare_text import meaningful, report
    from obbp_lab.experiment.columns import as_csv
    from obbp_lab.experiment.own_traffic.compare import MEASURES, compare_file

    with _Progress("packets" if columns.get("time") else "frames") as progress:
        table = compare_file(
            pack_arguments.source_of(arguments),
            packers,
            frame,
            columns=columns,
            mcs=arguments.mcs,
            apart=arguments.apart,
            time_unit=arguments.time_unit,
            times=arguments.times,
            where=where_from(arguments.where),
            queue_limit=arguments.queue_limit,
            options=options,
            fragment=arguments.fragment,
            header=arguments.header,
            jobs=arguments.jobs,
            progress=progress.show,
        )
    terms = _terms(frame)
    if any("admit" in (options_of(p) or ()) for p in table["packer"] if p in PACKERS):
        terms += "" if "admit" in options else ", with admission for the rivals"
    terms += ", and with cuts" * arguments.fragment
    figures = meaningful(table, progress.total)
    print(report(figures, terms, frame, **{str(k): text for k, text in table.attrs.items()}))
    contents = [as_csv(table).encode()] if arguments.csv else []
    if arguments.plot:
        with own_style():
            from obbp_lab.plots import plot_league, style

            charted = CHARTED if columns.get("time") else MEASURES
            figure = plot_league(figures, [name for name in charted if name in figures])
            figure.suptitle(f"{count(progress.total, progress.unit[:-1])} on {terms}")
            contents.append(style.render(figure, arguments.plot.suffix.lower()[1:], dpi=150))
    pack_arguments.write_outputs(outputs, contents)
    return 0


class _Progress(ExitStack):
    """A bar for each packer on a terminal, and a line for each elsewhere."""

    def __init__(self, unit: str) -> None:
        super().__init__()
        self.unit, self.total = unit, 0
        self._bar: Any = None

    def show(self, label: str, done: int, total: int) -> None:
        from tqdm import tqdm

        if not done:
            self.close()
            bar = tqdm(desc=label, total=total, unit=f" {self.unit}", leave=False, disable=None)
            self._bar, self.total = self.enter_context(bar), total
            if bar.disable:
                print(f"{label}: started", file=sys.stderr, flush=True)
        self._bar.update(done - self._bar.n)


def _terms(frame: Frame) -> str:
    room = f' with map_room "{frame.map_room}"' if frame.overhead else ""
    return f"a {frame.rows}×{frame.columns} grid{room}"
