"""What a league on a user's traffic comes to, in a sentence or two."""

from contextlib import suppress
from dataclasses import replace
from math import sqrt

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_lab._support.words import listed
from obbp_lab.experiment.comparison import league
from obbp_lab.packers import shown
from obbp_lab.scheduler import FRAME_MS

FRAMES_FOR_AN_INTERVAL = 10
PACKETS_FOR_A_PERCENTILE = 100
# Smaller differences are ties.
TIE_IN_THROUGHPUT, TIE_IN_DELAY, LEAST_DELAY_MS = 0.01, 0.1, 1.0
TIE_IN_POINTS = 0.001
# A lead in one more replay falls so many standard deviations below the mean of five only once in
# twenty times. It is Student's prediction interval, with t for four degrees of freedom.
DEVIATIONS = 2.132 * sqrt(1 + 1 / 5)
BUSY = 0.6  # of a frame. Traffic that fills less leaves a packer little to do.
SMALLER_FRAMES = ("20mhz", "10mhz", "5mhz")
ALONE = "Only one packer ran, so there is nothing to compare. Name two or more with --algorithm."
CANNOT_TELL = "This traffic cannot tell the packers apart"
RESTS_ON = (
    f"A lead counts only if it is over {TIE_IN_THROUGHPUT:.0%} in throughput or {TIE_IN_DELAY:.0%} "
    "in delay, and would hold wherever the frames happen to start."
)


def rate(mbps: float) -> str:
    """Return a throughput with two digits that count, however low it is."""
    return f"{mbps:.2f}" if mbps >= 0.1 else f"{mbps:#.2g}" if mbps else "0"


def answer_for_packets(runs: pd.DataFrame, frame: Frame, packets: int, stations: int) -> str:
    """Name the packer that carries most or, if all carry the same, the one that delays least."""
    rows = runs[runs["shift_ms"] == 0]
    fullness = f"While anything waited, the frames were {_range(rows['fullness'])} full."
    if len(rows) == 1:
        return f"{ALONE} {fullness}"
    if leads := clear_leads(runs, packets):
        return f"{leads} {_terms(runs)} {fullness}"
    if stations == 1:
        return (
            f"{CANNOT_TELL}, because one station needs only one burst in a frame. {fullness} If "
            "the packets have several receivers, name their column with --column id=NAME."
        )
    if (fullest := rows["fullness"].max()) < BUSY:
        return f"{CANNOT_TELL}, because it is too light. {fullness}{_advice(fullest, frame)}"
    return f"{CANNOT_TELL}, so any of them will do. {_terms(runs)} {fullness}"


def _terms(runs: pd.DataFrame) -> str:
    """Say what counts as a lead and, if the frame clock was shifted, how much that alone did."""
    if not runs["shift_ms"].any():
        return RESTS_ON
    by_packer = runs.groupby("packer")[["busy_mbps", "median_delay_ms"]]
    in_throughput, in_delay = (by_packer.max() / by_packer.min() - 1).max().fillna(0)
    return (
        f"{RESTS_ON} Shifting them by 1 to {FRAME_MS - 1} ms changed a packer's throughput by up "
        f"to {in_throughput:.1%}, and its median delay by up to {in_delay:.0%}."
    )


def clear_leads(runs: pd.DataFrame, packets: int) -> str:
    """Say who would be ahead again. The `runs` have a row for each packer and `shift_ms`."""
    # In a short trace, one frame more at its end would look like a difference.
    tie = max(TIE_IN_THROUGHPUT, 1.5 / max(runs["busy_frames"].iloc[0], 1))
    best, rest, doubtful = _ranked(runs, "busy_mbps", tie)
    by_delay = _least_delay(runs[runs["packer"].isin(best.index)], packets, doubtful)
    if not len(rest):
        return by_delay and f"All carry about as much, but {by_delay}"
    lead = f"{best.iloc[0] / rest.iloc[0] - 1:.1%} more than" if rest.iloc[0] else "unlike"
    most = f"{_best(best, 'throughput while busy')}: {rate(best.iloc[0])} Mbit/s"
    return f"{most}, {lead} {_next(rest)}." + (by_delay and f" Of those, {by_delay}")


def _least_delay(runs: pd.DataFrame, packets: int, doubtful: set[str]) -> str:
    """Say who is clearly ahead on the median delay or else its 99th percentile, if anyone is."""
    measures = {"median_delay_ms": "median delay"}
    if packets >= PACKETS_FOR_A_PERCENTILE:
        measures["p99_delay_ms"] = "the 99th percentile of delay"
    for column, name in measures.items():
        best, rest, more = _ranked(runs, column, TIE_IN_DELAY, LEAST_DELAY_MS)
        if len(rest) and not doubtful.issuperset(best.index):
            figures = f"{best.iloc[0]:,.1f} ms, against {rest.iloc[0]:,.1f} for {_next(rest)}"
            return f"{_best(best, name)}: {figures}."
        doubtful = doubtful | more
    return ""


def _ranked(
    runs: pd.DataFrame, measure: str, tie: float, least: float = 0
) -> "tuple[pd.Series[float], pd.Series[float], set[str]]":
    """Return the figures of the best, those of the rest, and the names of the doubtful.

    The rest would trail by more than a tie in one more replay. The doubtful do so on average, and
    must not win by a later measure, or luck would choose which measure decides.
    """
    scores = runs.pivot(index="packer", columns="shift_ms", values=measure)
    scores = scores.loc[runs["packer"].unique()] * (-1 if "delay" in measure else 1)
    scores = scores.sort_values(by=scores.columns[0], ascending=False, kind="stable")
    first, figures, means = scores.iloc[0], scores[0].abs(), scores.mean(axis="columns")
    ties = (tie * first.abs()).clip(lower=least)
    # As a share of the larger figure, a lead that is always huge varies little.
    past_a_tie = ((first - ties - scores) / scores.abs().clip(lower=first.abs(), axis=1)).T
    trails = past_a_tie.mean() > DEVIATIONS * past_a_tie.std().fillna(0)
    return figures[~trails], figures[trails], set(means.index[means < means.max() - ties.mean()])


def answer_for_frames(by_frame: pd.DataFrame, frame: Frame) -> str:
    """Name the packer with the best goodput, and the one that keeps the order best."""
    means = by_frame.groupby("packer", observed=True)[["goodput", "share_of_ideal"]].mean()
    frames = by_frame["index"].nunique()
    fullness = f"Data filled {_range(means['goodput'])} of a frame on average."
    if len(means) == 1:
        return f"{ALONE} {fullness}"
    leads = [_lead(by_frame, measure, frames) for measure in ("goodput", "served_in_order")]
    if any(leads) and frames < FRAMES_FOR_AN_INTERVAL:
        leads.append(f"With fewer than {FRAMES_FOR_AN_INTERVAL} frames, that may be luck.")
    if any(leads):
        return " ".join(filter(None, leads))
    if (means["share_of_ideal"] == 1).all():
        why = ", because each placed every burst."
    else:
        why = ", because their differences are tiny, or within the luck of so few frames."
    return f"{CANNOT_TELL}{why} {fullness}{_advice(means['goodput'].max(), frame)}"


def _lead(by_frame: pd.DataFrame, measure: str, frames: int) -> str:
    """Say who is clearly ahead on a measure, frame by frame, if anyone is."""
    means = by_frame.groupby("packer", observed=True)[measure].mean()
    behind = league(by_frame, str(means.idxmax()), [measure]).set_index("packer")
    behind = behind.sort_values(measure, ascending=False, kind="stable")
    gaps = -behind[f"{measure}_gain"]
    is_clear = (behind[f"{measure}_gain_high"] < 0) | (frames < FRAMES_FOR_AN_INTERVAL)
    rest = gaps[is_clear & (gaps >= TIE_IN_POINTS)]
    if not len(rest):
        return ""
    best = _best(gaps.drop(rest.index), measure.replace("_", " "))
    return f"{best}, {100 * rest.iloc[0]:.1f} points ahead of {_next(rest)}."


def _best(best: "pd.Series[float]", measure: str) -> str:
    verb = "are level, and" if len(best) > 1 else "is"
    return f"{listed(map(shown, best.index))} {verb} best on {measure}"


def _next(rest: "pd.Series[float]") -> str:
    return shown(rest.index[0]) + ", the next best" * (len(rest) > 1)


def _range(shares: "pd.Series[float]") -> str:
    ends = (f"{end:.0%}" if end >= 0.01 else "under 1%" for end in (shares.min(), shares.max()))
    return " to ".join(dict.fromkeys(ends))


def _advice(fullness: float, frame: Frame) -> str:
    """Name the largest of the standard's frames that this traffic would keep busy, if any."""
    if fullness >= BUSY:
        return ""
    for name in SMALLER_FRAMES:
        smaller = Frame.preset(name)
        with suppress(ValueError):  # the same maps and regions may not fit it
            if frame.overhead:
                smaller = replace(smaller, overhead=replace(frame.overhead, preamble=False))
            replace(smaller, reserved=frame.reserved)
            if fullness * frame.slots >= BUSY * smaller.slots:
                return f" Try a smaller frame, with --frame {name}."
    return " Try traffic from a busier time."
