"""The files that `obbp pack` writes."""

import csv
import io
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from obbp_lab._support.mcs import mcs_named
from obbp_lab._support.warning import warn
from obbp_lab.cli.plotting import own_style
from obbp_lab.formats import BurstList
from obbp_lab.formats.pieces import CutBursts, Packed

PLOTTED_FRAMES = 12
LONGEST_NAME = 40  # characters
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
CSV_COLUMNS = ("frame", "burst", "id", "slots", "status", "row", "column", "height", "width")


def printable(name: object) -> str:
    """Return an id or a frame's name, cut short and with any control characters escaped."""
    text = str(name)[:LONGEST_NAME]
    return text if text.isprintable() else repr(text)


def as_csv(frames: Iterable[Packed], *, excel: bool) -> bytes:
    """Return a CSV file with a row for each burst or piece.

    With `excel`, it starts with a byte order mark, without which Excel does not read it as UTF-8.
    """
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(CSV_COLUMNS)
    for packed in frames:
        for row in _rows(packed):
            writer.writerow([_without_formula(row.get(column)) for column in CSV_COLUMNS])
    return text.getvalue().encode("utf-8-sig" if excel else "utf-8")


def _rows(packed: Packed) -> Iterator[dict[str, Any]]:
    """Yield one frame's rows in the file's order. A burst that is cut has several."""
    result = packed.as_dict()
    bursts = packed.source.bursts
    fates = defaultdict(list)
    for placed in result["placements"]:
        index = placed["burst"]
        status = "placed" if placed["slots"] == bursts[index].slots else "piece"
        fates[index].append(placed | {"status": status})
    for left_out in result["left_out"]:
        fates[left_out["burst"]].append(left_out | {"status": f"left out: {reason_of(left_out)}"})
    for index in result["idle"]:
        fates[index].append({"status": "idle"})
    for index, burst in enumerate(bursts):
        for fate in fates[index]:
            yield {"frame": result["frame"], "burst": index, **burst._asdict(), **fate}


def reason_of(left_out: dict[str, Any]) -> str:
    """Return why a burst did not fit at its turn, or else why it does not fit the final frame."""
    reason: str = left_out["at_its_turn"] or left_out["reason"]
    return reason


def _without_formula(value: Any) -> Any:
    """Keep a spreadsheet from running a value as a formula."""
    if isinstance(value, str) and value.startswith(FORMULA_STARTS):
        return f"'{value}"
    return value


def check_mcs(sources: list[BurstList]) -> None:
    """Refuse an MCS that a map could not signal, and warn if only some bursts have one."""
    with_mcs = without_mcs = 0
    for source in sources:
        for index in source.order:
            mcs = source.bursts[index].mcs
            if mcs is None:
                without_mcs += 1
                continue
            with_mcs += 1
            try:
                mcs_named(mcs)
            except ValueError as error:
                raise ValueError(
                    f"--pcap must signal the MCS of {_burst_called(source, index)}: {error}. "
                    "Correct it, or give every burst one with --column mcs= --mcs NAME"
                ) from None
    if with_mcs and without_mcs:
        if without_mcs == 1:
            opening = "1 burst names no MCS, and is"
        else:
            opening = f"{without_mcs} bursts name no MCS, and are"
        warn(f"{opening} signalled as QPSK 1/2. --mcs NAME gives one")


def _burst_called(source: BurstList, index: int) -> str:
    name = f"burst {printable(source.bursts[index].id or index)}"
    if source.frame is not None:
        name += f" of frame {printable(source.frame)}"
    return name


def mcs_of_bursts(packed: Packed) -> list[str | None]:
    """Return the MCS of each of the packing's bursts, as its DL-MAP needs them."""
    return [burst.mcs for burst in packed.bursts]


def as_plot(frames: list[Packed], kind: str) -> bytes:
    """Return a picture of the first frames. `kind` is "png", "svg" or "pdf"."""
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
