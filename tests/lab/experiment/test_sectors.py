"""The control of `sweep_sectors`, and the labels of its loads."""

import pandas as pd

from obbp_lab.cells import FixedZones, Network, reuse_1
from obbp_lab.experiment import sector_run, sweep_sectors

SITE = Network(sites=1)
SHORT = {"drops": 1, "frames": 2, "warm_up": 0, "jobs": 1}


def test_reuse_1_has_the_same_control_in_any_form(monkeypatch):
    made = []

    class Counted(sector_run.Simulation):
        def __init__(self, *arguments, **options):
            made.append(self)
            super().__init__(*arguments, **options)

    def with_control(policy):
        made.clear()
        near = Network(sites=1, site_distance_m=300)  # so that nobody is out of reach
        table = sweep_sectors({"one": policy}, "obbp", near, control=True, **SHORT)
        return table, len(made)

    monkeypatch.setattr(sector_run, "Simulation", Counted)
    expected, _ = with_control(reuse_1)
    assert list(expected["control_mbps"]) == list(expected["sector_mbps"])
    for policy, runs in [(reuse_1, 1), (FixedZones(0), 1), (lambda view: reuse_1(view), 2)]:
        table, simulations = with_control(policy)
        pd.testing.assert_frame_equal(table, expected)
        assert simulations == runs


def test_uneven_loads_keep_labels_that_are_numbers():
    loads = {0.5: [3, 3, 0], 1.0: [6, 0, 0]}
    table = sweep_sectors({"one": reuse_1}, "obbp", SITE, offered_mbps=loads, **SHORT)
    assert list(table["offered_mbps"]) == [2, 2]
    assert list(table["traffic"]) == ["0.5", "1.0"]
