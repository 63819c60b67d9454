"""What the columns of our tables hold: each one's unit, and its label on an axis."""

import pandas as pd

# Shares, from 0 to 1, which are shown in percent
PERCENT = {
    "bsr": "Burst size ratio",
    "efficiency": "Packing efficiency",
    "ideal": "Ideal efficiency",
    "share_of_ideal": "Share of ideal",
    "served_in_order": "Served in order",
    "admitted_served": "Admitted served",
    "refitted": "Frames placed whole",
    "goodput": "Goodput (share of all slots)",
    "regularity": "Free slots in the largest free rectangle",
    "delivered": "Bytes sent, of those offered",
    "sector_gain": "Gain in sector throughput",
    "fair_gain": "Gain at equal coverage",
    "unserved": "Users who cannot be served",
    "unserved_change": "Change in users who cannot be served",
    "share_of_optimum": "Payload, as a share of the optimum",
    "optimal": "Frames packed optimally",
    "share_of_value": "Value, as a share of the optimum",
    "whole": "Goodput with whole bursts",
    "in_order": "Goodput of whole bursts, sent in order",
    "bound": "Most goodput possible",
    "bursts_lost": "Bursts lost",
    "fullness": "Fullness of the frames",
    "delay_growth": "Growth of the delay",
}
# Differences of two shares, which are shown in points
POINTS = {
    "gain": "Paired gain in efficiency (points)",
    "cut_gain": "Goodput won by cutting (points)",
}
# Counts, times and rates, which are shown as they are
PLAIN = {
    "load": "Offered load (frames' worth)",
    "mean_width": "Mean width (columns)",
    "header": "Header of a piece (slots)",
    "repetition": "Times that the map is sent",
    "rectangles": "Maximal free rectangles",
    "placed": "Bursts placed",
    "offered": "Offered (slots)",
    "payload": "Payload (slots)",
    "padding": "Padding (slots)",
    "overhead": "Overhead (slots)",
    "reserved": "Reserved (slots)",
    "free": "Free space (slots)",
    "bursts": "Bursts in a frame",
    "throughput_mbps": "Throughput (Mbit/s)",
    "busy_mbps": "Throughput while busy (Mbit/s)",
    "median_delay_ms": "Median delay (ms)",
    "p99_delay_ms": "99th percentile of delay (ms)",
    "delay_ms": "Mean delay (ms)",
    "slots_decoded": "Slots that a station decodes",
    "offered_mbps": "Offered to a sector (Mbit/s)",
    "site_distance_m": "Distance between sites (m)",
    "sector_mbps": "Sector throughput (Mbit/s)",
    "edge_kbps": "5th percentile of users (kbit/s)",
    "edge_kbps_change": "Change in 5th percentile (kbit/s)",
    "weak_kbps_change": "Gain of the weakest fifth of the users (kbit/s each)",
    "packet_delay_ms": "Mean delay (ms)",
    "packet_delay_ms_change": "Change in delay (ms)",
    "cuts": "Cuts in a frame",
    "boundary": "Boundary (columns)",
}
AXIS_LABELS = PERCENT | POINTS | PLAIN

UNIT_ENDINGS = ("_ms", "_mbps", "_kbps")  # a name with one of these states its unit itself


def holds_shares(table: pd.DataFrame, column: object) -> bool | None:
    """Return whether a column holds shares or their differences, or None if it is not ours."""
    name = str(column)
    if name == "gain":
        name = table.attrs.get("gain_in", "")  # `summarise` says what it is a gain in
    if name not in AXIS_LABELS:
        name = name.removesuffix("_gain")
    if name in PERCENT or name in POINTS:
        return True
    if name in PLAIN or name.endswith(UNIT_ENDINGS):
        return False
    return None


def is_share(table: pd.DataFrame, column: object) -> bool:
    """Return the same. A column that is not ours counts as a share if it lies between −1 and 1."""
    declared = holds_shares(table, column)
    if declared is not None:
        return declared
    magnitudes = pd.to_numeric(table[column], errors="coerce").abs()
    return not (magnitudes > 1).any()
