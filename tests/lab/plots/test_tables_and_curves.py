"""A table or a chart says what its numbers are, and loses none of them without a word."""

import pandas as pd
import pytest

from obbp_core import Frame, pack, pack_fragments
from obbp_lab.experiment import Study, paired, queue_sweep, summarise, sweep
from obbp_lab.experiment.columns import holds_shares
from obbp_lab.plots import as_latex, as_table, plot_curves, plot_packing

GRID = Frame(30, 12)
TABLE = sweep(["obbp", "eocsa"], GRID, loads=[1, 2], bsrs=[0.1, 0.9], frames=4, jobs=1)


def cells(table, **options):
    header, _, *rows = as_table(table, **options).text.splitlines()
    return [[cell.strip() for cell in line[1:-1].split("|")] for line in [header, *rows]]


def test_an_index_with_labels_is_kept_and_one_that_only_counts_is_not():
    table = pd.DataFrame({"packer": ["gsa", "b"], "alpha": [0.25, 2.0], "x": [1.0, 2.0]})
    rows = [["packer", "alpha", "x"], ["GSA-like", "0.25", "1.0"], ["b", "2", "2.0"]]
    assert cells(table.set_index(["packer", "alpha"])) == rows
    assert cells(table.groupby(["packer", "alpha"], sort=False)["x"].mean()) == rows
    assert cells(table.set_index("packer", drop=False).iloc[1:]) == cells(table.iloc[1:])
    assert cells(table[["x"]].T) == [["", "0", "1"], ["x", "1.0", "2.0"]]
    two_levels = table.groupby("packer").agg({"x": ["min", "max"]})
    assert cells(two_levels)[0] == ["packer", "x min", "x max"]
    assert "GSA-like & 0.25 & 1.0" in as_latex(table.set_index(["packer", "alpha"]))


def test_the_keys_of_a_summary_are_never_scaled(caplog):
    summary = summarise(TABLE.assign(alpha=0.25), "efficiency", by=["alpha"])
    _, (alpha, efficiency) = cells(summary, percent=True)
    assert alpha == "0.25" and efficiency.startswith(f"{100 * TABLE['efficiency'].mean():.1f} (")
    assert not caplog.text and r"alpha & efficiency (\%)" in as_latex(summary, percent=True)


def test_a_pivots_headings_name_its_keys_and_a_gain_is_scaled_with_its_measure():
    summary = summarise(TABLE, baseline="obbp")
    pivot = summary.pivot(index="packer", columns=["bsr", "load"], values="efficiency")
    assert cells(pivot)[0][:2] == ["packer", "BSR 10% load 1"]
    assert cells(summary, percent="efficiency") == cells(summary, percent=True)


def test_a_guess_is_told_and_a_list_needs_none(caplog):
    table = pd.DataFrame({"efficiency": [0.925], "waste": [0.81], "speed": [3.0]})
    assert cells(table, digits=2, percent=["efficiency"])[1] == ["92.50", "0.81", "3.00"]
    assert cells(table, percent="speed")[1] == ["0.9", "0.8", "300.0"] and not caplog.text
    assert cells(table, percent=True)[1] == ["92.5", "81.0", "3.0"]
    assert "multiplies 'waste' by 100" in caplog.text
    with pytest.raises(ValueError, match="Did you mean 'efficiency'"):
        as_table(table, percent=["efficency"])


def test_our_own_measures_need_no_guess():
    for table in (TABLE, queue_sweep("obbp", GRID, frames=2, runs=1, jobs=1)):
        measures = table.select_dtypes("float").columns
        assert [name for name in measures if holds_shares(table, name) is None] == []


def test_half_an_interval_is_shown_as_a_column():
    assert cells(pd.DataFrame({"gain_low": [1.0]})) == [["gain low"], ["1.0"]]


@pytest.mark.parametrize(
    ("label", "written"),
    [
        ("[7] OBBP", "{}[7] OBBP"),
        ("*mine", "{}*mine"),
        ("\N{GREEK SMALL LETTER ALPHA} ≤ 2", r"$\alpha$ $\leq$ 2"),
        ("Δ\N{GREEK CAPITAL LETTER BETA}\N{MICRO SIGN}ω", r"$\Delta$$B$$\mu$$\omega$"),
        ("x² | é", "x$^2$ $|$ é"),
    ],
)
def test_a_label_is_written_as_pdftex_needs_it(label, written, caplog):
    assert f"\n{written} & 1" in as_latex(pd.DataFrame({"packer": [label], "x": [1]}))
    assert not caplog.text


def test_a_character_that_pdftex_lacks_is_named(caplog):
    as_latex(pd.DataFrame({"packer": ["包"]}))
    assert "pdfTeX has no 包" in caplog.text


def curves(summary, **options):
    figure = plot_curves(summary, **options)
    drawn = {line.get_label(): list(line.get_ydata()) for line in figure.axes[0].get_lines()}
    return {text.get_text().strip(): drawn[text.get_text()] for text in figure.legends[0].texts}


@pytest.mark.parametrize("stated", [True, False])
def test_each_value_of_a_key_that_varies_has_its_curve(stated):
    summary = summarise(TABLE, ["efficiency", "ideal"])
    if not stated:  # as in a summary that was read from a file
        summary.attrs = {}
    drawn = curves(summary)
    names = [f"{name}, BSR {bsr}%" for name in ("obbp", "eocsa", "ideal") for bsr in (10, 90)]
    assert sorted(drawn) == sorted(names)
    means = TABLE.query("packer == 'eocsa' and bsr == 0.9").groupby("load")["efficiency"].mean()
    assert drawn["eocsa, BSR 90%"] == pytest.approx(list(means))


def test_a_key_that_was_added_later_counts_too_and_a_name_may_start_with_an_underscore(caplog):
    summary = summarise(
        TABLE.query("packer == 'obbp'").assign(packer="_draft"), by=["packer", "load"]
    )
    assert list(curves(summary)) == ["_draft"]
    both = pd.concat([summary.assign(grid="a"), summary.assign(grid="b")])
    assert list(curves(both)) == ["_draft, grid a", "_draft, grid b"] and not caplog.text
    curves(pd.concat([summary, summary]))
    assert "several points at one load" in caplog.text


def test_a_baseline_leaves_the_plain_means_alone_and_says_what_it_lacks(caplog):
    table = TABLE.query("bsr == 0.1 and (packer == 'eocsa' or (load == 1 and index < 3))")
    summary = summarise(table, baseline="obbp")
    pd.testing.assert_frame_equal(summary.iloc[:, :6], summarise(table))
    assert "3 of the 4 of (packer eocsa, load 1.0, bsr 0.1) and none of the 4" in caplog.text
    wide = table.pivot(index=["load", "index"], columns="packer", values="efficiency")
    gains = list(summary.query("packer == 'eocsa'")["gain"])
    assert gains[0] == pytest.approx((wide["eocsa"] - wide["obbp"]).mean()) and pd.isna(gains[1])
    assert list(paired(table, "obbp")["gain"]) == gains[:1]


def test_a_size_that_is_larger_than_the_frame_is_drawn_past(caplog):
    usual = [5] * 90 + [60] * 10
    tables = [sweep("obbp", GRID, loads=1.5, sizes=usual + more, frames=9) for more in ([], [1000])]
    assert tables[0].equals(tables[1]) and len(caplog.messages) == 1
    assert "1 of the sizes are larger than the frame, and are never drawn" in caplog.text
    study = Study(frame=GRID, observed=((5, 90), (60, 10), (1000, 1)), remix=False, frames=9)
    assert study.sweep([1.5], [0.5]).equals(tables[0])
    with pytest.raises(ValueError, match="every size is larger than the frame"):
        sweep("obbp", GRID, sizes=[1000])


def test_a_load_that_falls_well_short_is_told(caplog):
    sweep("obbp", GRID, loads=[1, 5], sizes=[200], frames=2)  # one burst of 200 in 360, and nine
    (warning,) = caplog.messages
    assert ": 0.56 for 1 at BSR 0%. " in warning


@pytest.mark.parametrize("frame", [GRID, Frame.preset("5mhz", map_room="columns")])
def test_a_row_leads_back_to_its_frame(frame):
    table = sweep(["obbp", "gsa"], frame, loads=[1, 2], bsrs=[0.5, 1], frames=3, keep_sizes=True)
    for row in table.itertuples():
        packing = pack(row.sizes, frame, row.packer)
        assert (sum(row.sizes), packing.efficiency) == (row.offered, pytest.approx(row.efficiency))
    assert "sizes" not in TABLE


def test_a_picture_can_show_what_was_left_out():
    def title_of(packing):
        return " ".join(plot_packing(packing, left_out=True).axes[0].get_title().split())

    assert title_of(pack([999, 360, 7], GRID)).endswith("Left out: 999 and 7")
    assert title_of(pack([7], GRID)).endswith("Left out: none")
    assert title_of(pack_fragments([300, 100, 7], GRID)).endswith("Left out: 7")
