"""The fit of notebook 13, and the store of packed frames that makes it quick."""

import json

import pandas as pd
import pytest
from oracles import ROOT

from obbp_core import Frame
from obbp_lab.experiment import Study, check_claims
from obbp_lab.experiment.intervals import Estimate
from obbp_lab.experiment.studies import missing_table
from obbp_lab.experiment.studies.missing_table import ALL_READINGS, CHOICES, Reading
from obbp_lab.experiment.studies.samples import Samples
from obbp_lab.plots import plot_figure_7, plot_figure_8

OURS = Reading("grows", "listing", "stage3", "share")


def test_study_fitted_is_what_the_notebook_finds():
    """A slow test holds the committed outputs to what the notebook prints today."""
    cells = json.loads((ROOT / "notebooks/13_missing_table.ipynb").read_bytes())["cells"]
    lines = [line for c in cells for out in c.get("outputs", ()) for line in out.get("text", ())]
    found = next(line for line in lines if line.startswith("Found: "))
    size = next(line for line in lines if line.startswith("Largest size: "))
    reading = Reading(**dict(pair.split("=") for pair in found[7:].strip().split(", ")))
    assert Study.fitted() == reading.study(int(size.split()[2]), frames=1000, seed=1)


@pytest.mark.parametrize("seed", [1001, 1002])
def test_the_fit_holds_on_seeds_that_it_never_saw(seed):
    claims = check_claims(Study.fitted(seed=seed))
    ours = claims.set_index("paper")["ours"]
    assert [ours["99.2"], ours["89"], ours["95"]] == pytest.approx([99.2, 89, 95], abs=0.6)
    assert sum(claims["verdict"] == "replicates") >= 10


def test_the_defaults_are_not_the_fit():
    assert Study() == OURS.study(100, frames=1000, seed=1) != Study.fitted()


def test_shared_frames_are_the_ones_that_each_study_would_pack(monkeypatch):
    monkeypatch.setenv("OBBP_JOBS", "1")
    samples, rows = Samples(), 0
    studies = [r.study(size, 3, 5) for r in ALL_READINGS[:24] for size in (60, 300)]
    # Here the map fills up below load 1, so bursts wait, and the readings part.
    crowded = Study(frame=Frame.preset("paper", repetition=6), frames=3)
    studies += [crowded, crowded.but(overflow="stage2"), studies[0].but(frames=7)]
    for room in ("kept", "columns"):
        frame = Frame.preset("paper", repetition=6, map_room=room)
        studies += [crowded.but(frame=frame), crowded.but(frame=frame, overflow="stage2")]
    for study in studies:
        arguments = [0.9, 1.0, 1.5], [0, 0.5, 1]
        shared, own = samples.sweep(study, *arguments), study.sweep(*arguments)
        pd.testing.assert_frame_equal(shared.drop(columns="packer"), own.drop(columns="packer"))
        rows += len(own)
    assert samples.packed < rows


def test_the_search_finds_a_known_crossing(monkeypatch):
    def straight_line(samples, study, load, glance):
        mean = 89 + (200 - study.big[1]) / 25
        return Estimate(mean, mean - 0.4, mean + 0.4)

    monkeypatch.setattr(missing_table, "lowest", straight_line)
    # Sizes fit alike while the line is within 0.5 + 0.4 of 89: 200 ± 22.5.
    assert missing_table.fit_largest(Samples(), OURS, 10, 1, 2)[:3] == (200, 180, 220)


def test_of_readings_that_fit_alike_the_closest_to_the_text_wins():
    misses = {
        OURS: 0.6,
        OURS._replace(map_room="columns"): 0.0,
        OURS._replace(map_room="kept", factors="frame"): 0.1,
        OURS._replace(map_room="kept"): 0.4,
    }
    fits = pd.DataFrame([[*r, miss] for r, miss in misses.items()], columns=[*CHOICES, "miss"])
    assert list(missing_table.closest_first(fits).index) == [3, 2, 1]
    assert list(missing_table.closest_first(fits.assign(miss=fits["miss"] + 1)).index) == [1]


def test_a_setting_passes_the_three_numbers_only_if_it_passes_each():
    verdicts = {30: "++-", 60: "+?+", 100: "+++", 150: "?--"}
    words = {"+": "replicates", "?": "unclear", "-": "does not replicate"}
    rows = [
        [*OURS, "all", size, claim, words[mark]]
        for size, marks in verdicts.items()
        for (claim, _), mark in zip(missing_table.NUMBERS.values(), marks, strict=True)
    ]
    rates = missing_table.pass_rates(
        pd.DataFrame(rows, columns=[*missing_table.SURVEYED, "claim", "verdict"])
    )
    assert list(rates["replicates"]) == [0.75, 0.5, 0.5, 0.25]
    assert list(rates.iloc[-1, 1:]) == [0.25, 0.25, 0.5]


def test_figures_7_and_8_mark_what_the_paper_states():
    rows = [
        (f"obbp, {direction}", load, bsr, 0.9, 0.9, 0.9)
        for direction in ("vertical", "horizontal")
        for load in (1.0, 2.0)
        for bsr in (0.0, 1.0)
    ]
    columns = ["packer", "load", "bsr", "efficiency", "efficiency_low", "efficiency_high"]
    summary = pd.DataFrame(rows, columns=columns)

    def stated(ax):
        return {line.get_ydata()[0] for line in ax.lines if "stated" in line.get_label()}

    assert [stated(ax) for ax in plot_figure_7(summary).axes] == [{0.992}, {0.992}]
    axes = plot_figure_8(summary).axes
    assert [stated(ax) for ax in axes] == [{0.89, 1}, {0.95, 1}]
    vertical, horizontal = (line for line in axes[0].lines if "obbp" in line.get_label())
    assert vertical.get_linestyle() != horizontal.get_linestyle()
    assert vertical.get_marker() != horizontal.get_marker()
