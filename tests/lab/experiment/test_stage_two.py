import pandas as pd
import pytest

from obbp_core import Frame, pack
from obbp_lab.experiment import Study
from obbp_lab.experiment.studies.claims import tally
from obbp_lab.experiment.studies.stage_two import (
    CONTROL,
    FULL_SETS,
    gain_of_stage_two,
    typical_frame,
)
from obbp_lab.plots import as_table, plot_league

STUDY = Study(frame=Frame.preset("10mhz"), options={"factors": "frame"}, frames=9)
OFFERS = [STUDY.workload().draw(STUDY.frame, 1, index) for index in range(9)]


def gain(sizes, **options):
    ours = pack(sizes, STUDY.frame, factors="frame", **options)
    control = pack(sizes, STUDY.frame, "best-fit", order="size", factors="frame")
    return ours.efficiency - control.efficiency


def test_the_control_has_the_same_bursts_and_the_same_shapes():
    found = gain_of_stage_two({"mine": STUDY}, [1], [0.5]).set_index("packer")["gain"]
    assert CONTROL not in found
    assert found["obbp"] == pytest.approx(sum(map(gain, OFFERS)) / 9)
    assert found[FULL_SETS] == pytest.approx(sum(gain(s, sets="full") for s in OFFERS) / 9)


def test_the_frame_that_is_shown_is_the_median_one():
    assert gain(typical_frame(STUDY, 1, 0.5)) == sorted(map(gain, OFFERS))[4]


@pytest.mark.parametrize(("second", "count"), [("replicates", "2 of 3"), ("unclear", "1 of 3")])
def test_the_claim_about_bsr_counts_once(second, count):
    rows = [("range", "a", "replicates"), ("range", "b", "unclear"), ("bsr", "c", "replicates")]
    report = pd.DataFrame([*rows, ("bsr", "d", second)], columns=["topic", "claim", "verdict"])
    assert tally(report) == count


def test_a_notebooks_own_variables_are_not_taken_for_the_new_options():
    assert Study.of({"sets": [1, 2], "equal": True}) == Study()
    assert Study.of({"sets": "full", "equal": "once"}) == Study().but(sets="full", equal="once")


def test_rivals_built_from_summaries_are_labelled_so():
    labels, shown = ["gsa, admit", "lff", "lffx"], ["GSA-like, admit", "LFF-like", "lffx"]
    table = pd.DataFrame(
        {"packer": labels, "goodput": 0.5, "goodput_low": 0.4, "goodput_high": 0.6}
    )
    assert all(f"| {name} |" in as_table(table).text for name in shown)
    ticks = plot_league(table, ["goodput"]).axes[0].get_yticklabels()
    assert [tick.get_text() for tick in ticks] == shown
