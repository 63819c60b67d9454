"""The committed numbers of Figures 1 to 8. CI leaves these to the slow test of every number."""

import pandas as pd
import pytest
from committed import STALE, assert_numbers_are_committed
from oracles import ROOT

from obbp_core.cli import main
from obbp_core.experiment import Study, summarise


def test_paper_draws_figures_1_to_8_with_the_committed_numbers_and_nothing_else(tmp_path):
    assert main(["reproduce", "--paper", "--out", str(tmp_path)]) == 0
    committed = {path.name for path in ROOT.glob("figures/fig*") if "_fitted" not in path.name}
    assert {path.name for path in tmp_path.rglob("*") if path.is_file()} == committed
    assert_numbers_are_committed(tmp_path)


@pytest.mark.parametrize(
    ("name", "vary"), [("fig07a", "prefer"), ("fig07b", "direction"), ("fig08", "direction")]
)
def test_the_fitted_figures_have_the_committed_numbers(name, vary):
    committed = pd.read_csv(ROOT / f"figures/{name}_fitted.csv").query("scenario == 'fitted'")
    table = Study.fitted(seed=2).sweep(committed["load"].unique(), committed["bsr"].unique(), vary)
    assert list(summarise(table)["efficiency"].round(6)) == list(committed["efficiency"]), STALE
