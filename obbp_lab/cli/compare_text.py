"""What `obbp compare` prints."""

from textwrap import fill

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_lab.experiment.own_traffic.answers import (
    FRAMES_FOR_AN_INTERVAL,
    PACKETS_FOR_A_PERCENTILE,
    rate,
)
from obbp_lab.experiment.text import as_text
from obbp_lab.packers import shown

WIDTH = 96
UNBREAKABLE = "\0"  # stands for a space at which no line may break
TOO_LARGE = (
    "This is the paper's frame, which holds twice what a real 20 MHz frame does, so real delays "
    "may be far longer. For a real one, give --frame 20mhz."
)
SPEEDS = {
    "throughput_mbps": "throughput (Mbit/s)",
    "busy_mbps": "while busy (Mbit/s)",
    "median_delay_ms": "median delay (ms)",
    "p99_delay_ms": "99th percentile (ms)",
}


def meaningful(table: pd.DataFrame, count: int) -> pd.DataFrame:
    """Return the table without the figures that so few frames or packets cannot support."""
    if "p99_delay_ms" in table:  # the table is of packets
        if count < PACKETS_FOR_A_PERCENTILE:
            return table.drop(columns="p99_delay_ms")
        return table
    interval_ends = [name for name in table.columns if name.endswith(("_low", "_high"))]
    if count < FRAMES_FOR_AN_INTERVAL:
        return table.drop(columns=interval_ends)
    # Student's interval can pass the limits of what it measures. A share lies from 0 to 1, and a
    # gain in a share from -1 to 1. A width is counted in columns, so it is not clipped.
    clipped = table.copy()
    for name in interval_ends:
        if "width" not in name:
            least = -1 if "gain" in name else 0
            clipped[name] = table[name].clip(least, 1)
    return clipped


def report(table: pd.DataFrame, terms: str, frame: Frame, *, read: str, answer: str) -> str:
    """Return a paragraph on what was read, then the tables, and then the answer."""
    if "throughput_mbps" in table:
        opening = f"{read} The packets are replayed on {terms}."
        # Of the named frames, only the paper's counts the preamble as part of its grid.
        is_the_papers_frame = frame.overhead and frame.overhead.preamble
        if is_the_papers_frame:
            opening += f" {TOO_LARGE}"
        parts = _of_packets(table)
    else:
        opening = f"{read} They are packed on {terms}."
        parts = _of_frames(table)
    return "\n\n".join([_wrapped(opening), *parts, _wrapped(answer)])


def _wrapped(text: str) -> str:
    """Break a paragraph into lines, but keep each flag with its value."""
    for flag in ("--frame", "--column"):
        text = text.replace(f"{flag} ", flag + UNBREAKABLE)
    lines = fill(text, WIDTH, break_long_words=False, break_on_hyphens=False)
    return lines.replace(UNBREAKABLE, " ")


def _of_frames(table: pd.DataFrame) -> list[str]:
    """Return a table of means, and a table of gains over the first packer, both with headings."""
    gain_columns = [name for name in table.columns if "gain" in name]
    means = table.drop(columns=["frames", *gain_columns])
    intervals = ", with 95% intervals" if "goodput_low" in table else ""
    heading = f"Means in percent, and the width in columns{intervals}:"
    parts = [heading, as_text(means, percent=True)]
    if len(table) > 1:
        first = table["packer"].iloc[0]
        gains = table[["packer", *gain_columns]].iloc[1:]
        heading = f"Differences from {shown(first)}, frame by frame{intervals}:"
        parts += [heading, as_text(gains, percent=True)]
    return parts


def _of_packets(table: pd.DataFrame) -> list[str]:
    """Return a table of rates and delays, and one of where the bytes went."""
    speeds = table.filter(["packer", *SPEEDS])
    rates = {name: table[name].map(rate) for name in SPEEDS if name.endswith("_mbps")}
    speeds = speeds.assign(**rates).rename(columns=SPEEDS)
    account_of_bytes = table.filter(regex="packer|bytes")
    return [as_text(speeds, digits=2), as_text(account_of_bytes, digits=2)]
