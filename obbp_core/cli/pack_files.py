"""The files that `obbp pack` writes."""

import csv
import io
import sys
from typing import Any

from obbp_core._support.files import warn
from obbp_core.cli.plotting import own_style
from obbp_core.formats import BurstList, to_pcap
from obbp_core.formats.bursts import PackedBursts
from obbp_core.model.signalling import mcs_named

PLOTTED_FRAMES = 12
CSV_COLUMNS = ("frame", "burst", "id", "slots", "status", "row", "column", "height", "width")


def printable(name: object) -> str:
    text = str(name)[:40]
    return text if text.isprintable() else repr(text)


def _as_text(value: Any) -> Any:
    """Keep a spreadsheet from running a value as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value


def as_csv(frames: list[PackedBursts], *, excel: bool) -> bytes:
    """Return a row for each burst. Excel takes a file for UTF-8 only if a mark says so."""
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


def as_pcap(frames: list[PackedBursts]) -> bytes:
    mcs = [[burst.mcs for burst in packed.bursts] for packed in frames]
    return to_pcap([packed.packing for packed in frames], mcs)


def as_plot(frames: list[PackedBursts], kind: str) -> bytes:
    if len(frames) > PLOTTED_FRAMES:
        print(
            f"The plot shows the first {PLOTTED_FRAMES} of {len(frames)} frames.", file=sys.stderr
        )
    shown = frames[:PLOTTED_FRAMES]
    with own_style():
        from obbp_core.plots import panels, plot_packing
        from obbp_core.plots.frames import frame_size
        from obbp_core.plots.style import render

        figure, axes = panels(len(shown), size=frame_size(shown[0].packing.frame), columns=4)
        for ax, (source, packing, bursts) in zip(axes, shown, strict=True):
            labels = [f"{printable(b.id)}: {b.slots}" if b.id else str(b.slots) for b in bursts]
            plot_packing(packing, ax, labels=labels)
            if source.frame is not None:
                ax.set_title(f"Frame {printable(source.frame)}\n{ax.get_title()}")
        return render(figure, kind, dpi=150)
