"""What `obbp compare` prints."""

from textwrap import fill

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_lab.experiment.columns import as_text
from obbp_lab.experiment.own_traffic.answers import (
    FRAMES_FOR_AN_INTERVAL,
    PACKETS_FOR_A_PERCENTILE,
    rate,
)
from obbp_lab.packers import shown

WIDTH = 96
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
    if "p99_delay_ms" in table:
        return table if count >= PACKETS_FOR_A_PERCENTILE else table.drop(columns="p99_delay_ms")
    ends = [name for name in map(str, table) if name.endswith(("_low", "_high"))]
    if count < FRAMES_FOR_AN_INTERVAL:
        return table.drop(columns=ends)
    # Student's interval knows nothing of a share's bounds.
    shares = [name for name in ends if "width" not in name]
    return table.assign(**{name: table[name].clip(-("gain" in name), 1) for name in shares})


def report(table: pd.DataFrame, terms: str, frame: Frame, *, read: str, answer: str) -> str:
    if "throughput_mbps" in table:
        opening, parts = f"{read} The packets are replayed on {terms}.", _of_packets(table)
        opening += f" {TOO_LARGE}" * bool(frame.overhead and frame.overhead.preamble)
    else:
        opening, parts = f"{read} They are packed on {terms}.", _of_frames(table)
    return "\n\n".join([_wrapped(opening), *parts, _wrapped(answer)])


def _wrapped(text: str) -> str:
    """Break a paragraph into lines, but keep each flag with its value."""
    for flag in ("--frame", "--column"):
        text = text.replace(f"{flag} ", f"{flag}\0")
    return fill(text, WIDTH, break_long_words=False, break_on_hyphens=False).replace("\0", " ")


def _of_frames(table: pd.DataFrame) -> list[str]:
    means, gains = table.filter(regex="^(?!frames|.*gain)"), table.filter(regex="packer|gain")
    intervals = ", with 95% intervals" * ("goodput_low" in table)
    heading = f"Means in percent, and the width in columns{intervals}:"
    parts = [heading, as_text(means, percent=True)]
    if len(table) > 1:
        heading = f"Differences from {shown(table['packer'].iloc[0])}, frame by frame{intervals}:"
        parts += [heading, as_text(gains.iloc[1:], percent=True)]
    return parts


def _of_packets(table: pd.DataFrame) -> list[str]:
    speeds = table.filter(["packer", *SPEEDS])
    speeds = speeds.assign(**{name: table[name].map(rate) for name in SPEEDS if "mbps" in name})
    parts = speeds.rename(columns=SPEEDS), table.filter(regex="packer|bytes")
    return [as_text(part, digits=2) for part in parts]
