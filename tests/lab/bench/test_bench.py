import pandas as pd
import pytest
from oracles import ROOT

from obbp_lab.bench.speed import by_packer
from obbp_lab.cli import main


def test_speed_is_the_geometric_mean_of_ratios_of_medians():
    times = {("rectpack", 1): [8, 8, 90], ("x", 1): [1, 1, 1], ("rectpack", 2): [2], ("x", 2): [1]}
    rows = [
        {"packer": p, "load": load, "index": index, "ms": ms}
        for (p, load), all_ms in times.items()
        for index, ms in enumerate(all_ms)
    ]
    fixed = {"grid": "60x28", "big": 100, "bsr": 0.0, "share_of_ideal": 1.0, "served_in_order": 1.0}
    assert list(by_packer(pd.DataFrame(rows).assign(**fixed))["speed"]) == pytest.approx([1, 4])


@pytest.mark.slow
@pytest.mark.needs("numba")
def test_the_command_runs(capsys):
    assert main(["bench", "--frames", "1", "--algorithm", "obbp", "strips"]) == 0
    output = capsys.readouterr().out
    assert "| rectpack |" in output and "| obbp |" in output
    assert "| pack_many, effort 1" in output and "| strips: known fits" in output
    assert "| pack_many: speed over rectpack" in output and "| 240x112 | 50% |" in output
    assert "| sinr_db: peak memory" in output
    assert "| strips-fill: " not in output


def test_a_target_can_be_missed_and_is_judged_on_shared_frames(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from tools.targets import check_targets

    shares = {"strips-fill": [0.95, 1.0], "lff": [0.96], "rectpack": [0.5, 0.5]}
    rows = [
        {"packer": packer, "grid": grid, "index": index, "share_of_ideal": share}
        for grid in ("60x28", "60x14", "30x12")
        for packer, values in shares.items()
        for index, share in enumerate(values)
    ]
    timings = pd.DataFrame(rows).assign(big=100, load=1.0, bsr=0.0, ms=1.0, served_in_order=1.0)
    targets = check_targets(timings).set_index("target")
    assert list(targets["measured"]) == pytest.approx([97.5, 97.5, -1, 1])
    assert not targets["met"].any()
