"""Say in a sentence or two which packer did best on a user's traffic."""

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
# A difference between two packers that is smaller than these counts as a tie.
TIE_IN_THROUGHPUT = 0.01  # as a share of the leader's throughput
TIE_IN_DELAY = 0.1  # as a share of the leader's delay
LEAST_DELAY_MS = 1.0
TIE_IN_POINTS = 0.001  # a tenth of a percentage point
TIE_IN_FRAMES = 1.5  # in a short trace, one frame more at its end would look like a difference
# A lead is measured in five replays. There is only a 5% chance that in a sixth it would be this
# many standard deviations below their mean. This is Student's one-sided prediction interval, in
# which 2.132 is t for four degrees of freedom.
DEVIATIONS = 2.132 * sqrt(1 + 1 / 5)
BUSY = 0.6  # traffic that fills less than this share of a frame leaves a packer little to do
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
    """The leader, and the packers that are not clearly behind it."""
    rest: "pd.Series[float]"
    """The packers that would very likely trail by more than a tie in one more replay too."""
    doubtful: set[str]
    """The packers that trail by more than a tie on average, whether clearly or not.

    They must not be named the winners on a later measure. If they could, luck would choose which
    measure decides.
    """


def rate(mbps: float) -> str:
    """Return a throughput with at least two significant digits, however low it is."""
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
        return f"{leads} {_what_counts_as_a_lead(runs)} {fullness}"
    if stations == 1:
        return (
            f"{CANNOT_TELL}, because one station needs only one burst in a frame. {fullness} If "
            "the packets have several receivers, name their column with --column id=NAME."
        )
    fullest = rows["fullness"].max()
    if fullest < BUSY:
        return f"{CANNOT_TELL}, because it is too light. {fullness}{_advice(fullest, frame)}"
    return f"{CANNOT_TELL}, so any of them will do. {_what_counts_as_a_lead(runs)} {fullness}"


def _what_counts_as_a_lead(runs: pd.DataFrame) -> str:
    """Say what counts as a lead. If any replays were shifted, add how much the shifts changed."""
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

    `runs` has a row for each replay of the trace: one packer, with the packets delayed by
    `shift_ms` against the starts of the frames.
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
    answer = f"{winners}: {rate(best_mbps)} Mbit/s, {lead} {_runner_up(rest)}."
    if by_delay:
        answer += f" Of those, {by_delay}"
    return answer


def _least_delay(runs: pd.DataFrame, packets: int, doubtful: set[str]) -> str:
    """Say who is clearly ahead on median delay, or else on the 99th percentile, if anyone is."""
    measures = {"median_delay_ms": "median delay"}
    if packets >= PACKETS_FOR_A_PERCENTILE:
        measures["p99_delay_ms"] = "the 99th percentile of delay"
    for column, name in measures.items():
        best, rest, also_doubtful = _ranked(
            runs, column, TIE_IN_DELAY, least_tie=LEAST_DELAY_MS, more_is_better=False
        )
        has_a_sure_winner = any(label not in doubtful for label in best.index)
        if has_a_sure_winner and not rest.empty:
            figures = f"{best.iloc[0]:,.1f} ms, against {rest.iloc[0]:,.1f} for {_runner_up(rest)}"
            return f"{_best(best, name)}: {figures}."
        doubtful = doubtful | also_doubtful
    return ""


def _ranked(
    runs: pd.DataFrame, measure: str, tie: float, *, least_tie: float = 0, more_is_better: bool
) -> _Ranking:
    """Rank the packers by the replay that was not shifted, and judge the gaps by all replays.

    A gap is a tie if it is within `tie`, which is a share of the leader's figure, or within
    `least_tie`, which is in the measure's own unit.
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

    # Take each gap, less the tie, as a share of the larger of the two figures. Then a lead that is
    # huge in every replay varies little, and so counts as clear.
    larger_figures = scores.abs().clip(lower=leader.abs(), axis=1)
    past_a_tie = ((leader - ties - scores) / larger_figures).T  # a column for each packer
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
    leader = str(means.idxmax())
    table = league(by_frame, baseline=leader, measures=[measure]).set_index("packer")
    table = table.sort_values(measure, ascending=False, kind="stable")
    gaps = -table[f"{measure}_gain"]
    # With too few frames for an interval, every gap counts, and the caller warns of luck.
    is_clear = (table[f"{measure}_gain_high"] < 0) | (frames < FRAMES_FOR_AN_INTERVAL)
    rest = gaps[is_clear & (gaps >= TIE_IN_POINTS)]
    if rest.empty:
        return ""
    best = _best(gaps.drop(rest.index), measure.replace("_", " "))
    return f"{best}, {100 * rest.iloc[0]:.1f} points ahead of {_runner_up(rest)}."


def _best(best: "pd.Series[float]", measure: str) -> str:
    """Say that these packers are best on a measure."""
    packers = listed(shown(label) for label in best.index)
    if len(best) > 1:
        return f"{packers} are level, and best on {measure}"
    return f"{packers} is best on {measure}"


def _runner_up(rest: "pd.Series[float]") -> str:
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
    """If the traffic is light, suggest the largest standard frame that it would keep busy."""
    if fullness >= BUSY:
        return ""
    for name in SMALLER_FRAMES:
        smaller = Frame.preset(name)
        if _can_stand_in(smaller, frame) and fullness * frame.slots >= BUSY * smaller.slots:
            return f" Try a smaller frame, with --frame {name}."
    return " Try traffic from a busier time."


def _can_stand_in(smaller: Frame, frame: Frame) -> bool:
    """Return whether `smaller` has room for the maps and the reserved regions of `frame`."""
    try:
        if frame.overhead:
            smaller = replace(smaller, overhead=replace(frame.overhead, preamble=False))
        replace(smaller, reserved=frame.reserved)
    except ValueError:  # a frame checks itself when it is made
        return False
    return True
