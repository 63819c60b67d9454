"""What a league on a user's traffic comes to, in a sentence or two."""

from dataclasses import replace
from math import sqrt
from typing import NamedTuple

import pandas as pd

from obbp_core.model.frame import Frame
from obbp_lab._support.words import listed
from obbp_lab.experiment.comparison import league
from obbp_lab.packers import shown
from obbp_lab.scheduler import FRAME_MS

FRAMES_FOR_AN_INTERVAL = 10
PACKETS_FOR_A_PERCENTILE = 100
# Smaller differences are ties.
TIE_IN_THROUGHPUT = 0.01
TIE_IN_DELAY = 0.1
LEAST_DELAY_MS = 1.0
TIE_IN_POINTS = 0.001
TIE_IN_FRAMES = 1.5  # in a short trace, one frame more at its end would look like a difference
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


class _Ranking(NamedTuple):
    """The packers' figures in one measure, by label and with the best first."""

    best: "pd.Series[float]"
    rest: "pd.Series[float]"
    """Those who would trail by more than a tie in one more replay."""
    doubtful: set[str]
    """Those who trail by more than a tie on average.

    They must not win by a later measure, or luck would choose which measure decides.
    """


def rate(mbps: float) -> str:
    """Return a throughput with two digits that count, however low it is."""
    if mbps == 0:
        return "0"
    if mbps >= 0.1:
        return f"{mbps:.2f}"
    return f"{mbps:#.2g}"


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
    fullest = rows["fullness"].max()
    if fullest < BUSY:
        return f"{CANNOT_TELL}, because it is too light. {fullness}{_advice(fullest, frame)}"
    return f"{CANNOT_TELL}, so any of them will do. {_terms(runs)} {fullness}"


def _terms(runs: pd.DataFrame) -> str:
    """Say what counts as a lead and, if the frame clock was shifted, how much that alone did."""
    if not runs["shift_ms"].any():
        return RESTS_ON
    by_packer = runs.groupby("packer")[["busy_mbps", "median_delay_ms"]]
    spreads = by_packer.max() / by_packer.min() - 1
    in_throughput, in_delay = spreads.max().fillna(0)
    return (
        f"{RESTS_ON} Shifting them by 1 to {FRAME_MS - 1} ms changed a packer's throughput by up "
        f"to {in_throughput:.1%}, and its median delay by up to {in_delay:.0%}."
    )


def clear_leads(runs: pd.DataFrame, packets: int) -> str:
    """Say who would be ahead in another replay too, or return "" if nobody would.

    The `runs` have a row for each packer and `shift_ms`.
    """
    busy_frames = max(runs["busy_frames"].iloc[0], 1)
    tie = max(TIE_IN_THROUGHPUT, TIE_IN_FRAMES / busy_frames)
    best, rest, doubtful = _ranked(runs, "busy_mbps", tie, more_is_better=True)
    by_delay = _least_delay(runs[runs["packer"].isin(best.index)], packets, doubtful)
    if rest.empty:
        return f"All carry about as much, but {by_delay}" if by_delay else ""
    best_mbps = best.iloc[0]
    next_mbps = rest.iloc[0]
    lead = f"{best_mbps / next_mbps - 1:.1%} more than" if next_mbps else "unlike"
    winners = _best(best, "throughput while busy")
    answer = f"{winners}: {rate(best_mbps)} Mbit/s, {lead} {_next(rest)}."
    if by_delay:
        answer += f" Of those, {by_delay}"
    return answer


def _least_delay(runs: pd.DataFrame, packets: int, doubtful: set[str]) -> str:
    """Say who is clearly ahead on the median delay or else its 99th percentile, if anyone is."""
    measures = {"median_delay_ms": "median delay"}
    if packets >= PACKETS_FOR_A_PERCENTILE:
        measures["p99_delay_ms"] = "the 99th percentile of delay"
    for column, name in measures.items():
        best, rest, also_doubtful = _ranked(
            runs, column, TIE_IN_DELAY, least_tie=LEAST_DELAY_MS, more_is_better=False
        )
        if not rest.empty and not doubtful.issuperset(best.index):
            figures = f"{best.iloc[0]:,.1f} ms, against {rest.iloc[0]:,.1f} for {_next(rest)}"
            return f"{_best(best, name)}: {figures}."
        doubtful = doubtful | also_doubtful
    return ""


def _ranked(
    runs: pd.DataFrame, measure: str, tie: float, *, least_tie: float = 0, more_is_better: bool
) -> _Ranking:
    """Rank the packers by the replay that was not shifted, and judge the gaps by all replays.

    `tie` is a share of the leader's figure, and `least_tie` is in the measure's own unit.
    """
    # The scores have a row for each packer and a column for each shift. More is always better.
    scores = runs.pivot(index="packer", columns="shift_ms", values=measure)
    scores = scores.loc[runs["packer"].unique()]  # so that equals stay in the order given
    if not more_is_better:
        scores = -scores
    unshifted = scores.columns[0]
    scores = scores.sort_values(by=unshifted, ascending=False, kind="stable")
    leader = scores.iloc[0]
    ties = (tie * leader.abs()).clip(lower=least_tie)

    # As a share of the larger figure, a lead that is always huge varies little.
    larger_figures = scores.abs().clip(lower=leader.abs(), axis=1)
    past_a_tie = ((leader - ties - scores) / larger_figures).T
    trails = past_a_tie.mean() > DEVIATIONS * past_a_tie.std().fillna(0)

    means = scores.mean(axis="columns")
    trails_on_average = means < means.max() - ties.mean()
    figures = scores[unshifted].abs()
    return _Ranking(figures[~trails], figures[trails], set(means.index[trails_on_average]))


def answer_for_frames(by_frame: pd.DataFrame, frame: Frame) -> str:
    """Name the packer with the best goodput, and the one that keeps the order best."""
    means = by_frame.groupby("packer", observed=True)[["goodput", "share_of_ideal"]].mean()
    frames = by_frame["index"].nunique()
    fullness = f"Data filled {_range(means['goodput'])} of a frame on average."
    if len(means) == 1:
        return f"{ALONE} {fullness}"
    leads = [_lead(by_frame, measure, frames) for measure in ("goodput", "served_in_order")]
    sentences = [lead for lead in leads if lead]
    if sentences:
        if frames < FRAMES_FOR_AN_INTERVAL:
            sentences.append(f"With fewer than {FRAMES_FOR_AN_INTERVAL} frames, that may be luck.")
        return " ".join(sentences)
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
    if rest.empty:
        return ""
    best = _best(gaps.drop(rest.index), measure.replace("_", " "))
    return f"{best}, {100 * rest.iloc[0]:.1f} points ahead of {_next(rest)}."


def _best(best: "pd.Series[float]", measure: str) -> str:
    """Say that these packers are best on a measure."""
    packers = listed(shown(label) for label in best.index)
    if len(best) > 1:
        return f"{packers} are level, and best on {measure}"
    return f"{packers} is best on {measure}"


def _next(rest: "pd.Series[float]") -> str:
    """Name the first of the packers that trail."""
    packer = shown(rest.index[0])
    return f"{packer}, the next best" if len(rest) > 1 else packer


def _range(shares: "pd.Series[float]") -> str:
    """Return the range of some shares as "40% to 60%", or as "50%" if both ends read alike."""
    least = _percent(shares.min())
    most = _percent(shares.max())
    return least if least == most else f"{least} to {most}"


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"


def _advice(fullness: float, frame: Frame) -> str:
    """Name the largest of the standard's frames that this traffic would keep busy, if any."""
    if fullness >= BUSY:
        return ""
    for name in SMALLER_FRAMES:
        smaller = Frame.preset(name)
        if _can_stand_in(smaller, frame) and fullness * frame.slots >= BUSY * smaller.slots:
            return f" Try a smaller frame, with --frame {name}."
    return " Try traffic from a busier time."


def _can_stand_in(smaller: Frame, frame: Frame) -> bool:
    """Return whether the smaller frame has room for the other's maps and reserved regions."""
    try:
        if frame.overhead:
            smaller = replace(smaller, overhead=replace(frame.overhead, preamble=False))
        replace(smaller, reserved=frame.reserved)
    except ValueError:  # a frame checks itself when it is made
        return False
    return True
