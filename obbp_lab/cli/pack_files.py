"""The files that `obbp pack` writes."""

import csv
import io
import sys
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from obbp_lab._support.files import warn
from obbp_lab._support.mcs import mcs_named
from obbp_lab.cli.plotting import own_style
from obbp_lab.formats import BurstList
from obbp_lab.formats.pieces import CutBursts, Packed

PLOTTED_FRAMES = 12
CSV_COLUMNS = ("frame", "burst", "id", "slots", "status", "row", "column", "height", "width")


def printable(name: object) -> str:
    text = str(name)[:40]
    return text if text.isprintable() else repr(text)


def _as_text(value: Any) -> Any:
    """Keep a spreadsheet from running a value as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value


def as_csv(frames: Iterable[Packed], *, excel: bool) -> bytes:
    """Return a row for each burst or piece. Excel takes a file for UTF-8 only if a mark says so."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(CSV_COLUMNS)
    for packed in frames:
        result = packed.as_dict()
        fates = defaultdict(list)
        for placed in result["placements"]:
            is_whole = placed["slots"] == packed.source.bursts[placed["burst"]].slots
            fates[placed["burst"]].append(placed | {"status": "placed" if is_whole else "piece"})
        for left in result["left_out"]:
            reason = left["at_its_turn"] or left["reason"]
            fates[left["burst"]].append(left | {"status": f"left out: {reason}"})
        for index, burst in enumerate(packed.source.bursts):
            for fate in fates[index] or [{"status": "idle"}]:
                row = {"frame": result["frame"], "burst": index, **burst._asdict(), **fate}
                writer.writerow([_as_text(row.get(column)) for column in CSV_COLUMNS])
    return text.getvalue().encode("utf-8-sig" if excel else "utf-8")


def check_mcs(sources: list[BurstList]) -> None:
    """Refuse an MCS that a map could not signal, and warn if only some bursts have one."""
    bursts = [(source, index) for source in sources for index in source.order]
    for source, index in bursts:
        burst = source.bursts[index]
        try:
            mcs_named(burst.mcs or "QPSK 1/2")
        except ValueError as error:
            where = "" if source.frame is None else f" of frame {printable(source.frame)}"
            raise ValueError(
                f"--pcap must signal the MCS of burst {printable(burst.id or index)}{where}: "
                f"{error}. Correct it, or give every burst one with --column mcs= --mcs NAME"
            ) from None
    without = sum(source.bursts[index].mcs is None for source, index in bursts)
    if 0 < without < len(bursts):
        warn(f"{without} bursts name no MCS, and are signalled as QPSK 1/2. --mcs NAME gives one")


def as_plot(frames: list[Packed], kind: str) -> bytes:
    if len(frames) > PLOTTED_FRAMES:
        print(
            f"The plot shows the first {PLOTTED_FRAMES} of {len(frames)} frames.", file=sys.stderr
        )
    shown = frames[:PLOTTED_FRAMES]
    with own_style():
        from obbp_lab.plots import panels, plot_packing
        from obbp_lab.plots.frames import frame_size, size_labels
        from obbp_lab.plots.style import render

        figure, axes = panels(len(shown), size=frame_size(shown[0].packing.frame), columns=4)
        for ax, packed in zip(axes, shown, strict=True):
            drawn = packed.cut if isinstance(packed, CutBursts) else packed.packing
            names = [f"{printable(burst.id)}: " if burst.id else "" for burst in packed.bursts]
            labels = [name + size for name, size in zip(names, size_labels(drawn), strict=True)]
            plot_packing(drawn, ax, labels=labels)
            if packed.source.frame is not None:
                ax.set_title(f"Frame {printable(packed.source.frame)}\n{ax.get_title()}")
        return render(figure, kind, dpi=150)
