"""The committed numbers of Figures 1 to 8. CI leaves these to the slow test of every number."""

import pandas as pd
import pytest
from oracles import ROOT

from obbp_lab.cli import main
from obbp_lab.experiment import Study, summarise
from obbp_lab.experiment.studies import DRAWN

STALE = "is stale: run `make publish` and commit the result"


def test_paper_draws_figures_1_to_8_with_the_committed_numbers_and_nothing_else(tmp_path, capsys):
    assert main(["reproduce", "--paper", "--check", "--out", str(tmp_path)]) == 0
    committed = {path.name for path in ROOT.glob("figures/fig*") if "_fitted" not in path.name}
    assert {path.name for path in tmp_path.rglob("*") if path.is_file()} == committed
    assert capsys.readouterr().out.endswith("All 3 tables match the published numbers.\n")


@pytest.mark.parametrize(
    ("name", "vary"), [("fig07a", "prefer"), ("fig07b", "direction"), ("fig08", "direction")]
)
def test_the_fitted_figures_have_the_committed_numbers(name, vary):
    committed = pd.read_csv(ROOT / f"figures/{name}_fitted.csv").query("scenario == 'fitted'")
    table = Study.fitted(seed=2).sweep(committed["load"].unique(), committed["bsr"].unique(), vary)
    assert list(summarise(table)["efficiency"].round(6)) == list(committed["efficiency"]), STALE


def test_the_claims_are_judged_on_the_points_that_are_drawn():
    by_load = pd.read_csv(ROOT / "figures/fig07a_fewest_or_most.csv")
    by_bsr = pd.read_csv(ROOT / "figures/fig08_burst_size_ratio.csv")
    light, heavy, bsrs = DRAWN
    assert {*light, 1, *heavy} == set(by_load["load"])
    assert set(bsrs) == set(by_bsr["bsr"])
    curves = by_bsr.pivot(index=["load", "bsr"], columns="packer", values="efficiency")
    widest = 100 * curves.diff(axis="columns").abs().max().max()
    verdicts = pd.read_csv(ROOT / "figures/extra08_verdicts.csv", index_col=["scenario", "topic"])
    judged = verdicts["ours"].sort_index().loc["as above", "direction"]
    assert abs(judged) == pytest.approx(widest, abs=1e-3)
