"""Run several packers on the traffic in a file, on equal terms, and print their league."""

import argparse
import sys
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from obbp_core.model.frame import Frame, with_map_room
from obbp_lab._support.words import count
from obbp_lab.cli import pack_arguments
from obbp_lab.cli.options import job_count, positive
from obbp_lab.cli.plotting import load_matplotlib, own_style
from obbp_lab.formats.pieces import check_roles
from obbp_lab.formats.roles import ON_REQUEST, ROLES, Columns, columns_from, where_from
from obbp_lab.packers import PACKERS, is_ours, options_of
from obbp_lab.packers.preflight import check_packer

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
    frame = pack_arguments.frame_of(arguments)
    if arguments.map_room is None:
        frame = with_map_room(frame, "kept")
    packers = arguments.algorithm  # None stands for the default packers, which are all ours
    any_is_ours = packers is None or any(is_ours(packer) for packer in packers)
    options = pack_arguments.options_given(arguments, ours=any_is_ours)
    outputs = pack_arguments.checked_outputs(arguments, ("csv", "plot"))
    columns = columns_from(arguments.column)
    if arguments.plot:
        load_matplotlib()  # before a user's packer can load it with the user's own settings

    # These load pandas, which the other commands do without.
    from obbp_lab.cli.compare_text import meaningful, report
    from obbp_lab.experiment.own_traffic.compare import MEASURES, compare_file
    from obbp_lab.experiment.text import as_csv

    _check_packers(packers, options, columns, arguments.fragment)
    are_packets = bool(columns.get("time"))
    unit = "packet" if are_packets else "frame"
    with closing(_Progress(unit)) as progress:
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
    terms = _terms(frame, table["packer"], options, arguments.fragment)
    figures = meaningful(table, progress.total)
    print(report(figures, terms, frame, read=table.attrs["read"], answer=table.attrs["answer"]))

    contents = []
    if arguments.csv:
        contents.append(as_csv(table).encode())
    if arguments.plot:
        with own_style():
            from obbp_lab.plots import plot_league, style

            charted = CHARTED if are_packets else MEASURES
            figure = plot_league(figures, [name for name in charted if name in figures])
            figure.suptitle(f"{count(progress.total, unit)} on {terms}")
            contents.append(style.render(figure, pack_arguments.plot_kind(arguments), dpi=150))
    pack_arguments.write_outputs(outputs, contents)
    return 0


def _check_packers(
    packers: list[str] | None, options: Mapping[str, Any], columns: Columns, fragment: bool
) -> None:
    """Refuse a bad packer or option before the file is read."""
    from obbp_lab.experiment.own_traffic.compare import on_equal_terms

    demands = [role for role in ON_REQUEST if columns.get(role)]
    if fragment:
        check_roles(demands)
    for algorithm, its_options in on_equal_terms(packers, options, demands).values():
        check_packer(algorithm, its_options)


class _Progress:
    """Shows a progress bar for each packer. With no terminal, it prints a line for each instead."""

    def __init__(self, unit: str) -> None:
        self.total = 0
        """How many frames or packets each packer has to get through."""
        self._unit = unit
        self._bar: Any = None

    def show(self, label: str, done: int, total: int) -> None:
        if done == 0:
            self._start(label, total)
        self._bar.update(done - self._bar.n)

    def _start(self, label: str, total: int) -> None:
        from tqdm import tqdm

        self.close()
        self.total = total
        self._bar = tqdm(desc=label, total=total, unit=f" {self._unit}s", leave=False, disable=None)
        if self._bar.disable:  # tqdm disables the bar if there is no terminal
            print(f"{label}: started", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _terms(frame: Frame, labels: Iterable[str], options: Mapping[str, Any], fragment: bool) -> str:
    """Return the conditions of the comparison, as in "a 60×28 grid, and with cuts"."""
    terms = f"a {frame.rows}×{frame.columns} grid"
    if frame.overhead:
        terms += f' with map_room "{frame.map_room}"'
    if "admit" not in options and any(_is_a_rival(label) for label in labels):
        terms += ", with admission for the rivals"
    if fragment:
        terms += ", and with cuts"
    return terms


def _is_a_rival(label: str) -> bool:
    """Return whether this is one of our packers that admits bursts only if it is told to."""
    return label in PACKERS and "admit" in (options_of(label) or ())
